"""Equations that a theory cannot hold: which are tied together, and their truth on two values."""

from collections.abc import Container, Iterable, Mapping, Sequence
from functools import reduce
from itertools import chain
from operator import and_, or_, xor
from typing import TypeVar

from xorcert.algebra.signatures import Signature
from xorcert.limits import Budget
from xorcert.terms import Atom, Term, arguments_in, atoms_in, cancel
from xorcert.theories import Rule, Theory

MAX_VARIABLES = 12  # of an equation that is evaluated

# Begins with its two sides.
Law = TypeVar("Law", bound=tuple[Term, Term, *tuple[object, ...]])

# For each function, the rows of its truth table that give 1. Bit k of a row is argument k, from 0.
Tables = Mapping[str, frozenset[int]]


def functions_in(terms: Iterable[Term]) -> set[str]:
    return {atom.name for atom in atoms_in(terms) if not atom.is_variable}


def has_xor(terms: Sequence[Term]) -> bool:
    """0 counts, as the empty sum."""
    return any(len(term) != 1 for term in (*terms, *arguments_in(atoms_in(terms))))


def mentions(terms: Iterable[Term], functions: Container[str]) -> bool:
    return any(name in functions for name in functions_in(terms))


def groups_of(laws: Iterable[Law]) -> list[tuple[set[str], list[Law]]]:
    """Return the functions that equations tie to each other, with those equations."""
    groups: list[tuple[set[str], list[Law]]] = []
    for law in laws:
        names = functions_in(law[:2])
        tied = [group for group in groups if names & group[0]]
        groups = [group for group in groups if not names & group[0]]
        members = [law, *chain.from_iterable(members for _, members in tied)]
        groups.append((names.union(*(others for others, _ in tied)), members))
    return groups


def holds(left: Term, right: Term, tables: Tables, budget: Budget | None = None) -> bool:
    """Say whether the sides agree on all values. With too many variables, that is not shown."""
    atoms = atoms_in([left, right])
    variables = [atom for atom in atoms if atom.is_variable]
    if len(variables) > MAX_VARIABLES:
        return False
    # A value has a bit for each assignment to the variables.
    values: dict[Atom, int] = {}
    width = 1
    for variable in variables:
        values = {x: column | column << width for x, column in values.items()}
        values[variable] = ((1 << width) - 1) << width
        width *= 2
    always = (1 << width) - 1

    def value(term: Term) -> int:
        return reduce(xor, map(values.__getitem__, term), 0)

    def on_row(row: int, args: Sequence[int]) -> int:
        if budget:
            budget.remaining()
        return reduce(and_, (x if row >> k & 1 else ~x for k, x in enumerate(args)), always)

    for atom in atoms:
        if not atom.is_variable:
            args = list(map(value, atom.args))
            values[atom] = reduce(or_, (on_row(row, args) for row in tables[atom.name]), 0)
    return value(left) == value(right)


def keeps_grade(law: Rule, signature: Signature) -> bool:
    """The summands must be of one sort. Unless that holds sums, one of them must equal another."""
    summands = cancel(law.left ^ law.right)
    sorts = set(map(signature.sort, summands))
    hold_sums = all(signature.core[sort] == sort for sort in sorts)
    return len(sorts) <= 1 and (len(summands) == 2 or hold_sums)


def remaining(theory: Theory, gone: Container[str]) -> Theory:
    return theory._replace(
        rules=tuple(rule for rule in theory.rules if not mentions(rule, gone)),
        commutative=tuple(name for name in theory.commutative if name not in gone),
        homomorphism=None if theory.homomorphism in gone else theory.homomorphism,
    )
