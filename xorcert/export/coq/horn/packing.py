"""Evidence as the numbers that Unpacking.v reads. Nothing here is trusted."""

from collections.abc import Callable, Collection, Iterable, Mapping
from itertools import chain
from typing import TypeVar

from xorcert.clauses.literals import Clause, Literal, arguments_of
from xorcert.errors import InputError
from xorcert.export.coq.source import Source
from xorcert.export.coq.statement import Vocabulary
from xorcert.terms import Atom, Term, atoms_in

# coqc recurses on the digits of a literal.
_DIGITS = 500
# Coq walks each term as a tree. This bounds the atoms of all those that the evidence mentions.
MAX_UNSHARED = 20_000_000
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
        self._sizes: dict[Atom, int] = {}
        self._unshared = 0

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
                arguments = many(lambda t: [len(t), *map(self._atoms.__getitem__, t)], inner.args)
                self._table += self.name(inner) + ([0] if inner.is_variable else [1, *arguments])
                self._atoms[inner] = len(self._atoms) + 1
        self._count(atom)
        return [self._atoms[atom]]

    def mention(self, literals: Collection[Literal]) -> None:
        """Count what Coq takes from the statement. Unlisted names would be slow to compare."""
        for literal in literals:
            self.predicate(literal.predicate)
        for atom in atoms_in(arguments_of(literals)):
            self.name(atom)
        for atom in chain(*arguments_of(literals)):
            self._count(atom)

    def _count(self, atom: Atom) -> None:
        if atom not in self._sizes:
            for inner in atoms_in([[atom]], self._sizes):
                self._sizes[inner] = 1 + sum(map(self._sizes.__getitem__, chain(*inner.args)))
        self._unshared += self._sizes[atom]
        if self._unshared > MAX_UNSHARED:
            raise InputError(
                f"cannot export to Coq: written out, the invariant's terms have over "
                f"{MAX_UNSHARED:,} atoms; `check` and `--to smtlib` keep subterms shared"
            )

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
