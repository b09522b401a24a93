"""Records as JSON whose terms are in a table of atoms, where each cites earlier ones from 1.

That suits terms which are shared widely, and names which do not suit our own notation.
"""

from collections.abc import Container, Mapping, Sequence
from typing import Any

from xorcert.clauses.invariants import Add, Invariant, Span
from xorcert.clauses.literals import DIF, Literal
from xorcert.errors import Place
from xorcert.formats.records import Reader, Writer
from xorcert.limits import MAX_NESTING, Budget
from xorcert.messages import quoted
from xorcert.syntax.names import MAX_BITS, Scope
from xorcert.syntax.printer import Printer
from xorcert.syntax.strict_json import expect
from xorcert.terms import Atom, Term, atoms_in, depth_of
from xorcert.theories import BIT

# `xorcert/3` calls the guard `dif`, and so writes a predicate of that name in backticks.
WRITTEN = {DIF: "dif", "dif": "`dif`"}
PREDICATES = {written: name for name, written in WRITTEN.items()}


class TableWriter(Writer):
    def __init__(self, tagged: Container[type]) -> None:
        super().__init__(Printer(()), tagged=tagged)
        self.atoms: list[Any] = []
        self.numbers: dict[Atom, int] = {}

    def write(self, value: Any) -> Any:
        if isinstance(value, Term | Atom):
            return self.term(value if isinstance(value, Term) else [value])
        if isinstance(value, Mapping):
            return {_key(key): self.write(each) for key, each in value.items()}
        if isinstance(value, Literal):
            value = value._replace(predicate=WRITTEN.get(value.predicate, value.predicate))
        return super().write(value)

    def term(self, term: Sequence[Atom]) -> int | list[int]:
        if not all(atom in self.numbers for atom in term):
            for atom in atoms_in([term], self.numbers):
                entry = atom.name if atom.is_variable else [atom.name, *map(self.term, atom.args)]
                self.atoms.append(entry)
                self.numbers[atom] = len(self.atoms)
        return self.numbers[term[0]] if len(term) == 1 else [self.numbers[atom] for atom in term]


def _key(key: str | tuple[str, int]) -> str:
    return key if isinstance(key, str) else f"{key[0]}/{key[1]}"


class TableReader(Reader):
    def __init__(self, budget: Budget | None) -> None:
        super().__init__(Scope(), budget)
        self.terms: list[Term] = []

    def read_atoms(self, atoms: Any, place: Place) -> None:
        for number, entry in enumerate(expect(atoms, list, place, "'atoms'"), 1):
            self.terms.append(Term((self._entry(entry, place.inside(f"atom {number}")),)))

    def _entry(self, entry: Any, place: Place) -> Atom:
        self.budget.remaining()
        name, *args = entry if isinstance(entry, list) and entry else [entry]
        if not isinstance(name, str):
            raise place.error("an atom is a variable's name, or lists a symbol and its arguments")
        terms = tuple(self.term(each, place) for each in args)
        atom = Atom(_shown(name, place), terms, isinstance(entry, str))
        if depth_of(atom) > MAX_NESTING:
            raise place.error(f"this is nested past the limit of {MAX_NESTING:,}")
        return atom

    def record(self, kind: Any, value: Any, place: Place, what: str, *tag: str) -> Any:
        match found := super().record(kind, value, place, what, *tag):
            case Literal(name, args):
                return Literal(PREDICATES.get(name) or _shown(name, place), args)
            case Add(space) | Span(space):
                _shown(space, place)
            case Invariant(spaces):
                for space in spaces:
                    _shown(space, place)
        return found

    def name(self, value: Any, place: Place) -> str:
        return str(expect(value, str, place, "this"))

    def term(self, value: Any, place: Place) -> Term:
        if isinstance(value, list):
            return Term(cited(self.terms, each, place, "atom")[0] for each in value)
        term: Term = cited(self.terms, value, place, "atom")
        return term

    def substitution(self, value: Any, place: Place) -> dict[str, Term]:
        bindings = expect(value, dict, place, "a substitution")
        return {_shown(name, place): self.term(term, place) for name, term in bindings.items()}


def _shown(name: str, place: Place) -> str:
    """Return a name that a message can show. A bit is shown as its value."""
    if not name or not name.isprintable():
        raise place.error(f"{quoted(name)} is not a name")
    position = name.removeprefix(BIT)
    if position != name and position.isdecimal() and float(position) >= MAX_BITS:
        raise place.error(f"{quoted(name)} is past the limit of {MAX_BITS:,} bits")
    return name


def cited(table: Sequence[Any], number: Any, place: Place, what: str) -> Any:
    if type(number) is not int or not 1 <= number <= len(table):
        raise place.error(f"this must be the number of an earlier {what}")
    return table[number - 1]
