"""TPTP's formulas as clauses. The conjecture is negated, and so becomes the query."""

import os
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, count, product
from typing import NamedTuple

from xorcert.errors import InputError, Place
from xorcert.languages.tptp.formulas import (
    CONJECTURES,
    NEGATED,
    Annotated,
    Compound,
    Formula,
    negation,
)
from xorcert.limits import Budget
from xorcert.programs import EQUALS, Literal
from xorcert.substitutions import applier
from xorcert.terms import Atom, Term, variable_term

MAX_LITERALS = 100_000  # in the clauses of one formula

# Each literal is asserted (True) or denied.
Disjunction = tuple[tuple[bool, Literal], ...]


class Sequent(NamedTuple):
    """If all of `body` holds, one of `heads` does. `is_goal` marks the negated conjecture's."""

    heads: tuple[Literal, ...]
    body: tuple[Literal, ...]
    place: Place
    label: str
    is_goal: bool


def sequents(
    formulas: Sequence[Annotated], main: str, skolem: Iterator[str], budget: Budget
) -> Iterator[Sequent]:
    """Yield the clauses, but for those that always hold."""
    conjectures = [each for each in formulas if each.role in CONJECTURES]
    assumed = [each for each in formulas if each.role not in CONJECTURES]
    for first in conjectures[:1]:  # all are to be proved
        together = Compound("&", tuple(each.formula for each in conjectures))
        assumed.append(first._replace(formula=negation(together), role=NEGATED))
    for name, role, formula, place, *_ in assumed:
        label = name if place.file == main else f"{name} in {os.path.basename(place.file)}"
        try:
            clauses = _Clausifier(skolem, budget).clauses(formula, True, {}, ())
        except InputError as error:
            raise place.error(error.cause) from None
        for clause in clauses:
            heads = dict.fromkeys(literal for sign, literal in clause if sign)
            body = tuple(literal for sign, literal in clause if not sign)
            if heads.keys().isdisjoint(body) and not any(map(_is_identity, heads)):
                yield Sequent(tuple(heads), body, place, label, role == NEGATED)


def _is_identity(literal: Literal) -> bool:
    return literal.predicate == EQUALS and literal.args[0] == literal.args[1]


class _Clausifier:
    """Puts one formula in conjunctive normal form, with Skolem terms for what is said to exist."""

    def __init__(self, skolem: Iterator[str], budget: Budget) -> None:
        self.skolem, self.budget = skolem, budget
        self.used: set[str] = set()
        self.size = 0

    def clauses(
        self, formula: Formula, sign: bool, values: Mapping[str, Term], outer: tuple[Term, ...]
    ) -> list[Disjunction]:
        """`values` has what each bound name stands for, and `outer` the universal variables."""
        self.grow(1)
        if isinstance(formula, Literal):
            args = tuple(map(applier(values), formula.args))
            return [((sign, Literal(formula.predicate, args)),)]
        connective, parts, variables = formula
        if connective == "~":
            return self.clauses(parts[0], not sign, values, outer)
        if connective in "!?":
            is_universal = (connective == "!") == sign
            new = {
                x: self.variable(x) if is_universal else Term((Atom(next(self.skolem), outer),))
                for x in variables
            }
            inner = outer + tuple(new.values()) * is_universal
            return self.clauses(parts[0], sign, {**values, **new}, inner)
        if connective == "<=>":
            s, t = parts[0], parts[1] if sign else negation(parts[1])
            both = Compound("|", (negation(s), t)), Compound("|", (s, negation(t)))
            return self.clauses(Compound("&", both), True, values, outer)
        found = [self.clauses(part, sign, values, outer) for part in parts]
        if (connective == "&") == sign:
            return list(chain.from_iterable(found))
        result = []
        for choice in product(*found):
            result.append(tuple(chain.from_iterable(choice)))
            self.grow(len(result[-1]) + 1)
        return result

    def variable(self, name: str) -> Term:
        names = chain([name], (f"{name}_{number}" for number in count(2)))
        self.used.add(name := next(each for each in names if each not in self.used))
        return variable_term(name)

    def grow(self, size: int) -> None:
        self.budget.remaining()
        self.size += size
        if self.size > MAX_LITERALS:
            raise InputError(
                f"as clauses, this formula passes the limit of {MAX_LITERALS:,} literals"
            )
