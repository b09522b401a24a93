"""The part of a system that is triangular as it stands. It needs no Euclid, and no fill-in."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from xorcert.algebra.polynomials import Vector, add_to
from xorcert.limits import Budget
from xorcert.terms import Atom
from xorcert.unify.homomorphism.basis import History

# A pivot that is in more equations than this would only lengthen them.
COMMON = 8
# A history with more facts, or a higher degree, becomes a fact of its own. Otherwise Z3 would meet
# each power of each variable in a chain.
LONG = 64


class Pivot(NamedTuple):
    """Fact number `fact` is `variable + value`. The value holds only later pivots."""

    fact: int
    variable: Atom
    value: Vector


def triangle(
    equations: Sequence[Vector], variables: Sequence[Atom], budget: Budget
) -> dict[Atom, Pivot]:
    """Choose pivots among `variables`: the rarest first, and then the earliest.

    Other equations that hold a pivot are left to Euclid's algorithm.
    """
    place = {x: index for index, x in enumerate(variables)}
    holders: dict[Atom, set[int]] = defaultdict(set)
    for index, equation in enumerate(equations):
        if any(p == 1 and x in place for x, p in equation.items()):
            for x in equation.keys() & place.keys():
                holders[x].add(index)
    waiting = [(len(indices), place[x]) for x, indices in holders.items()]
    heapify(waiting)
    pivots: dict[Atom, Pivot] = {}
    while waiting:
        budget.remaining()
        x = variables[heappop(waiting)[1]]
        if len(holders[x]) > COMMON:
            continue
        if not (units := [index for index in holders[x] if equations[index][x] == 1]):
            continue
        chosen = min(units, key=lambda index: (len(equations[index]), index))
        value = {atom: p for atom, p in equations[chosen].items() if atom is not x}
        pivots[x] = Pivot(chosen + 1, x, value)
        rarer: set[Atom] = set()
        for index in list(holders[x]):
            rarer |= (held := equations[index].keys() & place.keys())
            for y in held:
                holders[y].discard(index)
        for y in rarer:
            if holders[y]:
                heappush(waiting, (len(holders[y]), place[y]))
    return pivots


def substituted(
    equations: Mapping[int, Vector],
    pivots: dict[Atom, Pivot],
    derive: Callable[[History, Vector], int],
    budget: Budget,
) -> list[tuple[Vector, History]]:
    """Replace all pivots in these numbered equations, and say which facts add up to each result.

    `derive` logs a sum of facts as a new one, and returns its number.
    """
    solved: dict[Atom, tuple[Vector, History]] = {}

    def replaced(vector: Vector, fact: int) -> tuple[Vector, History]:
        budget.remaining()
        result, history = {a: p for a, p in vector.items() if a not in pivots}, {fact: 1}
        for x, p in vector.items():
            if x in pivots:
                add_to(result, solved[x][0], p)
                add_to(history, solved[x][1], p)
        return result, history

    needed = set().union(*equations.values())
    for x, pivot in pivots.items():
        if x in needed:
            needed.update(pivot.value)
    for fact, x, value in reversed(pivots.values()):
        if x in needed:
            value, history = replaced(value, fact)
            if len(history) > LONG or max(history.values()).bit_length() > LONG:
                history = {derive(history, {x: 1} | value): 1}
            solved[x] = value, history
    return [replaced(equation, fact) for fact, equation in equations.items()]
