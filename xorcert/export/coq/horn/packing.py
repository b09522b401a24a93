"""Evidence as the numbers that Unpacking.v reads. Nothing here is trusted."""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import TypeVar

from xorcert.export.coq.source import Source
from xorcert.export.coq.statement import Vocabulary
from xorcert.literals import Clause, Literal
from xorcert.terms import Atom, Term, atoms_in

# coqc recurses on the digits of a literal.
_DIGITS = 500
# The constructors of `step` in Closure.v, as Unpacking.v numbers them.
KINDS = (
    *("Close", "Bind", "Add", "Generate", "Cite", "Assume", "Invert", "InvertAt", "Cancel"),
    *("Commute", "Solve", "Equate", "Differ", "Rename", "Unfold", "Reducible", "Span"),
)

T = TypeVar("T")
Numbers = list[int]


def many(write: Callable[[T], Numbers], items: Collection[T]) -> Numbers:
    numbers = [len(items)]
    for item in items:
        numbers += write(item)
    return numbers


class Packer:
    """Numbers names and atoms as they are written. Each atom comes after those in its arguments."""

    def __init__(self, statement: Vocabulary) -> None:
        self.statement = statement
        self._strings: dict[str, int] = {}
        self._atoms: dict[Atom, int] = {}
        self._table: Numbers = []

    def _string(self, text: str) -> Numbers:
        return [self._strings.setdefault(text, len(self._strings) + 1)]

    def name(self, atom: Atom) -> Numbers:
        return self._string(self.statement.string(atom))

    def rule_variable(self, variable: Atom) -> Numbers:
        return self._string(self.statement.rule_string(variable))

    def predicate(self, name: str) -> Numbers:
        return self.name(Atom(name))

    def atom(self, atom: Atom) -> Numbers:
        if atom not in self._atoms:
            for inner in atoms_in([[atom]], self._atoms):
                shape = [0] if inner.is_variable else [1, *self.terms(inner.args)]
                self._table += self.name(inner) + shape
                self._atoms[inner] = len(self._atoms) + 1
        return [self._atoms[atom]]

    def term(self, atoms: Collection[Atom]) -> Numbers:
        return many(self.atom, atoms)

    def terms(self, terms: Collection[Term]) -> Numbers:
        return many(self.term, terms)

    def literal(self, literal: Literal) -> Numbers:
        return self.predicate(literal.predicate) + self.terms(literal.args)

    def clause(self, clause: Clause) -> Numbers:
        return self.literal(clause.head) + many(self.literal, clause.body)

    def bindings(self, values: Mapping[str, Term], name: Callable[[Atom], Numbers]) -> Numbers:
        return many(lambda x: name(Atom(x, (), True)) + self.term(values[x]), values)

    def define(self, source: Source, numbers: Numbers) -> None:
        """Define `names`, and as `evidence` the table of atoms followed by these numbers."""
        chunks = _chunks([len(self._atoms), *self._table, *numbers])
        source.define("evidence", f"unpack {source.list_of(chunks, 'packed', tall=True)}")
        names = source.list_of((f"{text}%string" for text in self._strings), "string")
        source.define("names", f"count_from_one {names}")


def _chunks(numbers: Numbers) -> Iterable[str]:
    digits = ""
    for number in numbers:
        *high, low = list(f"{number:o}")
        digits += "".join(f"{int(digit) + 8:x}" for digit in high) + low
        if len(digits) >= _DIGITS:
            yield f"0x{digits}%packed"
            digits = ""
    if digits:
        yield f"0x{digits}%packed"
