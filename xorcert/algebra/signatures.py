"""What a theory says of an atom: its sort, whether it is rigid, and what it may equal.

The checker relies on this. It is meant for theories that `checker.admission` has admitted.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Protocol

from xorcert.errors import InputError
from xorcert.messages import quoted
from xorcert.substitutions import FROZEN
from xorcert.terms import Atom, Term, same_symbol
from xorcert.theories import FREE, TOP, UNIT, Rule, Theory, sort_of_variable, unknown_sort


class InTheory(Protocol):
    """A problem, or anything else whose terms are read in a theory."""

    @property
    def theory(self) -> Theory: ...

    @property
    def sorts(self) -> Mapping[str, str]: ...


_Rules = dict[str, list[tuple[int, Rule]]]


def subsorts(theory: Theory) -> dict[str, frozenset[str]]:
    """Map each sort to those at or below it."""
    direct: dict[str, list[str]] = {TOP: []} | {sort: [] for sort, _ in theory.sorts}
    for sort, supersorts in theory.sorts:
        for above in (*supersorts, TOP):
            direct[above].append(sort)
    below = {}
    for sort in direct:
        found, waiting = {sort}, [sort]
        while waiting:
            waiting += (new := set(direct[waiting.pop()]) - found)
            found |= new
        below[sort] = frozenset(found)
    return below


@lru_cache(maxsize=64)
def _tables(
    theory: Theory,
) -> tuple[dict[str, frozenset[str]], dict[str, str | None], str, dict[str, str], _Rules]:
    below = subsorts(theory)
    sums = sorted({*theory.sums, TOP}, key=lambda sort: -len(below[sort]))
    core = {sort: next((s for s in sums if s in below[sort]), None) for sort in below}
    symbols = dict(theory.symbols)
    rules: _Rules = {}
    for number, rule in enumerate(theory.rules, 1):
        rules.setdefault(rule.left[0].name, []).append((number, rule))
    return below, core, symbols.pop(UNIT, sums[-1]), symbols, rules


class Signature:
    """A theory, with the sorts of a problem's variables.

    `core` maps each sort to the greatest sort at or below it that is closed under XOR, if any.
    `zero` is the least sort of 0. `rules` holds each symbol's rules with their numbers.
    `refined` says whether there are any sorts, commutative symbols or rules.
    """

    def __init__(self, theory: Theory, sorts: Mapping[str, str] = {}) -> None:
        self.theory = theory
        self.sorts = sorts
        self.refined = bool(theory.sorts or theory.commutative or theory.rules)
        self._known: dict[Atom, str] = {}
        self.below, self.core, self.zero, self._symbols, self.rules = _tables(theory)

    def sort(self, atom: Atom) -> str:
        """Return an atom's least sort. A frozen variable keeps its own."""
        if not self.theory.sorts:
            return TOP
        return self._known.get(atom) or self._known.setdefault(atom, self._sort(atom))

    def _sort(self, atom: Atom) -> str:
        name = atom.name
        if not atom.is_variable and not name.startswith(FROZEN):
            return self._symbols.get(name, TOP)
        name = name if atom.is_variable else name.removeprefix(FROZEN)
        if (sort := sort_of_variable(name, self.theory, self.sorts)) not in self.below:
            raise InputError(
                f"the variable {quoted(name)} names the {unknown_sort(sort, self.theory)}"
            )
        return sort

    def holds_zero(self, sort: str) -> bool:
        return self.zero in self.below[sort]

    def fits(self, normal: Sequence[Atom], sort: str) -> bool:
        """Say whether a normal form has this sort."""
        if sort == TOP:
            return True
        if not normal:
            return self.holds_zero(sort)
        bound = sort if len(normal) == 1 else self.core[sort]
        return bound is not None and self.below[bound].issuperset(map(self.sort, normal))

    def rigid(self, atom: Atom) -> bool:
        """Say whether every value is one atom, and for an application one with the same symbol."""
        if atom.is_variable:
            return not self.holds_zero(self.sort(atom))
        return atom.name not in self.rules and atom.name != self.theory.homomorphism

    def may_equal(self, left: Atom, right: Atom) -> bool:
        """Say whether symbols and sorts allow two rigid atoms to be equal."""
        if not left.is_variable and not right.is_variable:
            return same_symbol(left, right)
        x, other = (left, right) if left.is_variable else (right, left)
        others = self.below[self.sort(other)] if other.is_variable else (self.sort(other),)
        return not self.below[self.sort(x)].isdisjoint(others)

    def meets(self, atom: Atom, others: Iterable[Atom]) -> list[str]:
        """List by name the greatest sorts that are at or below `atom`'s, and one of `others`'."""
        below = self.below
        common = below[self.sort(atom)] & set().union(*(below[self.sort(u)] for u in others))
        greatest: list[str] = []
        while common:
            greatest.append(max(common, key=lambda sort: len(below[sort])))
            common -= below[greatest[-1]]
        return sorted(greatest)

    def commutes(self, atom: Atom) -> bool:
        return atom.name in self.theory.commutative and len(atom.args) == 2

    def orders(self, atom: Atom) -> list[tuple[Term, ...]]:
        """List the ways to write an application's arguments: straight, and perhaps crossed."""
        return [atom.args, atom.args[::-1]] if self.commutes(atom) else [atom.args]

    def oriented(self, atom: Atom) -> Atom:
        """Put the arguments of a commutative symbol in order."""
        crossed = self.commutes(atom) and atom.args[1] < atom.args[0]
        return Atom(atom.name, atom.args[::-1]) if crossed else atom


PLAIN = Signature(FREE)


def signature_of(problem: InTheory) -> Signature:
    if isinstance(problem, Signature):
        return problem
    return PLAIN if problem.theory is FREE else Signature(problem.theory, problem.sorts)
