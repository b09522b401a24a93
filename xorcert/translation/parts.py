"""A query as parts without nesting, from which it follows.

`A ==> (B ==> C)` has the parts `A ==> B && C`, and `B ==> C` for each B that agrees with some A.
The second must hold for all values of the variables that C shares with the rest of the query.
"""

from collections.abc import Iterator
from itertools import count, product
from math import prod
from typing import NamedTuple

from xorcert.errors import Undecided
from xorcert.protocols import processes as p
from xorcert.terms import Atom, Term
from xorcert.translation import vocabulary as v

MAX_ALTERNATIVES = 1_000


class Premise(NamedTuple):
    """If the fact is an event, the variable `where` stands for its place and sessions."""

    fact: p.Fact
    where: Term


class Part(NamedTuple):
    """When the `premises` hold, so does the `conclusion`, with its nesting read as `&&`.

    That is asked only if the `context` holds sooner or later. The conclusion may choose no value
    for a variable in `fixed`. Its injective events must differ whenever those of `ends` do.
    """

    context: tuple[Premise, ...]
    premises: tuple[Premise, ...]
    conclusion: p.Formula
    fixed: frozenset[Atom]
    ends: tuple[Term, ...]


def parts_of(query: p.Query) -> list[Part]:
    numbers = count(1)

    def premise(fact: p.Fact) -> Premise:
        return Premise(fact, v.own_variable(f"At{next(numbers)}"))

    def inner(part: Part, formula: p.Formula, outside: frozenset[Atom]) -> Iterator[Part]:
        if isinstance(formula, p.AllOf | p.AnyOf):
            for index, each in enumerate(formula.parts):
                others = formula.parts[:index] + formula.parts[index + 1 :]
                shared = _variables(p.AllOf(others if isinstance(formula, p.AllOf) else ()))
                yield from inner(part, each, outside | shared)
        elif isinstance(formula, p.Happened) and formula.after is not None:
            event, fixed = (
                premise(formula._replace(after=None)),
                outside | v.variables(formula.args),
            )
            ends = (event.where,) if formula.injective else part.ends
            nested = Part(part.context + part.premises, (event,), formula.after, fixed, ends)
            yield nested
            yield from inner(nested, formula.after, fixed)

    premises = tuple(map(premise, query.premises))
    events = [(fact, where) for fact, where in premises if isinstance(fact, p.Happened)]
    # With no injective premise, all events count. That asks the most.
    ends = [where for fact, where in events if fact.injective] or [where for _, where in events]
    _variables(query.conclusion)
    whole = Part((), premises, query.conclusion, _variables(p.AllOf(query.premises)), tuple(ends))
    return [*_turned(whole), *inner(whole, whole.conclusion, whole.fixed)]


def _turned(part: Part) -> list[Part]:
    """Turn `s <> t` at the top of a conclusion into the premise `s = t`, which a search can refute.

    `A ==> B || s <> t` is `A && s = t ==> B`.
    `A ==> B && s <> t` is `A ==> B`, and `A && s = t ==> false`.
    """
    top = (
        part.conclusion
        if isinstance(part.conclusion, p.AllOf | p.AnyOf)
        else p.AnyOf((part.conclusion,))
    )
    equations, others = [], []
    for each in top.parts:
        if isinstance(each, p.Different) and _variables(each) <= part.fixed:
            equations.append(Premise(p.Equal(*each), Term()))
        else:
            others.append(each)
    rest = part._replace(conclusion=type(top)(tuple(others))) if equations else part
    if isinstance(top, p.AnyOf):
        return [rest._replace(premises=(*part.premises, *equations))]
    never = part._replace(conclusion=p.AnyOf(()))
    return [rest, *(never._replace(premises=(*part.premises, each)) for each in equations)]


def facts_of(formula: p.Formula) -> Iterator[p.Fact]:
    if isinstance(formula, p.AllOf | p.AnyOf):
        for each in formula.parts:
            yield from facts_of(each)
    else:
        yield formula
        if isinstance(formula, p.Happened) and formula.after is not None:
            yield from facts_of(formula.after)


def _variables(formula: p.Formula) -> frozenset[Atom]:
    return v.variables(term for fact in facts_of(formula) for term in p.terms_of(fact))


# A fact, with the number of its slot in the conclusion.
Slot = tuple[int, p.Fact]


def alternatives(formula: p.Formula, slots: Iterator[int]) -> list[tuple[Slot, ...]]:
    """Return the disjunctive normal form."""
    if isinstance(formula, p.AnyOf):
        return [way for each in formula.parts for way in alternatives(each, slots)]
    if isinstance(formula, p.Happened) and formula.after is not None:
        formula = p.AllOf((formula._replace(after=None), formula.after))
    if not isinstance(formula, p.AllOf):
        return [((next(slots), formula),)]
    factors = [alternatives(each, slots) for each in formula.parts]
    if prod(map(len, factors)) > MAX_ALTERNATIVES:
        raise Undecided(f"the conclusion passes the limit of {MAX_ALTERNATIVES:,} alternatives")
    return [sum(ways, ()) for ways in product(*factors)]
