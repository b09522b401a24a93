"""The predicates and symbols of the translation. No model may use a name that begins as they do."""

from collections.abc import Iterable, Sequence

from xorcert.clauses.literals import DIF, EQUALS, Clause, Literal
from xorcert.errors import Rejected
from xorcert.terms import ZERO, Atom, Term, atoms_in, variable_term
from xorcert.theories import TOP, Theory, sort_of_variable

RESERVED = "$"
X, Y, Z = (variable_term(RESERVED + name) for name in "XYZ")


def own(symbol: str, *args: Term) -> Term:
    return Term((Atom(RESERVED + symbol, args),))


def own_variable(name: str) -> Term:
    return variable_term(RESERVED + name)


def together(terms: Sequence[Term]) -> Term:
    return terms[0] if len(terms) == 1 else own(f"all{len(terms)}", *terms)


def variables(terms: Iterable[Term]) -> frozenset[Atom]:
    """Return the variables of a model's terms, whose names must be none of ours."""
    atoms = atoms_in(terms)
    for atom in atoms:
        if atom.name.startswith(RESERVED):
            raise Rejected(f"the name {atom.name} is reserved, as it begins with '{RESERVED}'")
    return frozenset(atom for atom in atoms if atom.is_variable)


def listed(atoms: Iterable[Atom]) -> tuple[Term, ...]:
    return tuple(Term((atom,)) for atom in sorted(atoms))


def knows(term: Term, phase: int) -> Literal:
    return Literal(f"attacker{phase}", (term,))


def sent(channel: Term, message: Term, phase: int) -> Literal:
    """A process or the attacker sends the message."""
    return Literal(f"mess{phase}", (channel, message))


def stored(table: str, row: Sequence[Term], phase: int) -> Literal:
    return Literal(f"table{phase}_{table}", tuple(row))


def ended(event: str, args: Sequence[Term], where: Term) -> Literal:
    return Literal(f"end_{event}", (*args, where))


def begun(event: str, args: Sequence[Term], where: Term | None) -> Literal:
    """Assumed: the event has happened so far."""
    if where is None:
        return Literal(f"begin_{event}", tuple(args))
    return Literal(f"inj_{event}", (*args, where))


def once(where: Term, message: Term) -> Literal:
    """Assumed: this is what an input has read."""
    return Literal("once", (where, message))


def is_assumed(literal: Literal) -> bool:
    return literal.predicate.startswith(("begin_", "inj_", "once", "unmatched"))


def equal(left: Term, right: Term) -> Literal:
    return Literal(EQUALS, (left, right))


def different(left: Term, right: Term) -> Literal:
    return Literal(DIF, (left, right))


READ_ONCE = Clause(equal(Y, Z), (once(X, Y), once(X, Z)))


class Vocabulary:
    """Collects the axioms that some clauses need, and the sorts of their new symbols."""

    def __init__(self, theory: Theory) -> None:
        self.theory = theory
        self.axioms: dict[object, Clause] = {}
        self.symbols: dict[str, str] = {}

    def sort(self, variable: Atom) -> str:
        return sort_of_variable(variable.name, self.theory, {})

    def sorts(self) -> list[str]:
        return list(dict.fromkeys([TOP, *(sort for sort, _ in self.theory.sorts)]))

    def name(self, symbol: str, sort: str, *args: Term) -> Term:
        if sort != TOP:
            self.symbols[RESERVED + symbol] = sort
        return own(symbol, *args)

    def unmatched(self, terms: tuple[Term, ...], patterns: tuple[Term, ...]) -> Literal:
        """Assumed: no values for the variables of the patterns make them equal the terms."""
        if patterns not in self.axioms:
            match = Literal(f"unmatched{len(self.axioms)}", patterns)
            self.axioms[patterns] = Clause(different(ZERO, ZERO), (match,))
        return self.axioms[patterns].body[0]._replace(args=terms)

    def once(self, where: Term, message: Term) -> Literal:
        self.axioms["once"] = READ_ONCE
        return once(where, message)
