"""The simplest clauses from which a case follows.

To drop a goal is always sound. What is dropped from a head can be built or added back.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from xorcert.logic.saturation.clauses import Derived, Goals
from xorcert.logic.saturation.knowledge import Assumptions, Given, Knowledge
from xorcert.logic.saturation.selection import Loops
from xorcert.logic.store import Bindings, Replacer, Sum
from xorcert.logic.unifier import is_sheltered

# Drops from a space's sum what generators give from a set of atoms.
Thin = Callable[[int, Sum, set[int]], Sum]


class Simplified(NamedTuple):
    """Each of `shifts` is a change of variable X := X + t, which is its own inverse."""

    clauses: list[Derived]
    shifts: list[Bindings]


class Simplifier:
    def __init__(self, knowledge: Knowledge, assumptions: Assumptions, loops: Loops) -> None:
        self.store, self.unify = knowledge.store, knowledge.matcher.unify
        self.knowledge, self.assumptions = knowledge, assumptions
        self.spans, self.loops = knowledge.spans, loops

    def __call__(
        self, head: int, marks: Goals, thin: Thin | None = None, may_join: bool = False
    ) -> Simplified:
        """Return clauses in whose goals no space has a loose variable in a sum.

        With `may_join`, a tuple stays one head while there are goals, so that they are solved once.
        """
        is_first = thin is None  # a second pass would undo a change of variable that did not help
        store, thin = self.store, thin or self.knowledge.unbuilt
        shifts: list[Bindings] = []
        goals: Sequence[int] = list(marks)
        while True:
            body, known, assumed, given = self._reduced(goals, thin)
            if (shift := self._shift(body, known, shifts if is_first else None)) is None:
                break
            shifts.append(shift)
            thin = self.knowledge.unbuilt  # the other knows only the old variables
            replace = Replacer(store, shift).literal
            head, goals = replace(head), list(map(replace, (*body, *known, *assumed)))
            marks = {replace(literal): mark for literal, mark in marks.items() if mark}
        clauses = []
        pieces = [each for each in self._heads(head, body, given, thin) if each not in body]
        if may_join and body and len(pieces) > 1 and len(store.args[head][0]) == 1:
            for piece in pieces:
                self.loops.learn(piece, body)
            pieces = [head]
        for piece in pieces:
            clauses.append(self._clause(piece, body, known, assumed))
            clauses[-1].marks = marks
        return Simplified(clauses, shifts)

    def _reduced(
        self, goals: Sequence[int], thin: Thin
    ) -> tuple[list[int], list[int], list[int], Given]:
        """Sort the goals into their kinds, and drop from the sums what the variables give."""
        store, spans = self.store, self.spans
        symbols, is_assumed = store.symbol, self.assumptions.symbols
        assumed = [each for each in goals if symbols[each] in is_assumed]
        body = [each for each in goals if symbols[each] not in is_assumed]
        known: list[int] = []
        store.work += 4 + 3 * len(goals)
        while True:
            new = [each for each in body if symbols[each] in spans and self._is_variable(each)]
            known += new
            given = self.knowledge.given(known)
            rest: dict[int, None] = {}
            is_stable = True
            for literal in body:
                if (space := symbols[literal]) not in spans:
                    rest[literal] = None
                    continue
                (term,) = store.args[literal]
                left = thin(space, term, given[space])
                if not left or (len(left) > 1 and not spans[space].reduce(left)):
                    continue
                if left is not term:
                    literal = store.atom(space, (left,))
                    is_stable = is_stable and not self._is_variable(literal)
                rest[literal] = None
            body = list(rest)
            if is_stable:
                return body, self._lowest(known), assumed, given

    def _is_variable(self, literal: int) -> bool:
        return self.store.lone_variable(self.store.args[literal][0]) is not None

    def _lowest(self, known: list[int]) -> list[int]:
        """Leave out a variable's literal in a space that includes another one with it."""
        if not self.knowledge.inclusions:
            return known
        store, above = self.store, self.knowledge.above
        implied = {
            (space, store.args[each])
            for each in known
            for space in above[store.symbol[each]][1:]
            if store.symbol[each] not in above[space]
        }
        return [each for each in known if (store.symbol[each], store.args[each]) not in implied]

    def _shift(
        self, body: Sequence[int], known: Sequence[int], done: Sequence[Bindings] | None
    ) -> Bindings | None:
        """Find a change of variable that makes a sum one variable, or else lets it be inverted.

        The latter is not tried without `done`, nor on a variable that has changed in it.
        """
        store = self.store
        sums = [store.args[each][0] for each in body if store.symbol[each] in self.spans]
        sums = [term for term in sums if len(term) > 1 and not store.open.isdisjoint(term)]
        if not sums:
            return None
        fixed = store.mask_of(known)
        for term in sums:
            if (x := self.unify.loose(term, fixed)) is not None and self._adds(x):
                return {x: term}
        if done is None:
            return None
        fixed |= store.mask_of(x for shift in done for x in shift)
        for term in sums:
            loose = term & store.open
            if any(is_sheltered(store, atom, loose) for atom in term - loose):
                continue
            for atom in reversed(store.below(term)):
                for argument in store.args[atom]:
                    x = self.unify.loose(argument, fixed | ~store.mask_of(loose))
                    if len(argument) > 1 and x is not None and self._adds(x):
                        return {x: argument}
        return None

    def _adds(self, x: int) -> bool:
        """Say whether a variable's sort is closed under XOR."""
        return self.store.signature.core[self.store.sort(x)] == self.store.sort(x)

    def _heads(self, head: int, body: Sequence[int], given: Given, thin: Thin) -> list[int]:
        """Return what a head comes to, without what is known and with tuples taken apart."""
        store, space = self.store, self.store.symbol[head]
        if space not in self.spans:
            return [head]
        rows = [store.args[each][0] for each in body if store.symbol[each] == space]
        atoms = given[space].union(*(row for row in rows if len(row) == 1))
        found, todo, opened = [], [store.args[head][0]], set()
        while todo:
            term = todo.pop()
            store.work += 1 + len(term) // 8
            term = self._without_variables(term, rows)
            term = thin(space, self.spans[space].reduce(thin(space, term, atoms)), atoms)
            if len(term) == 1 and self._is_data(space, min(term)):
                if term not in opened:
                    todo += reversed(store.args[min(term)])
                opened.add(term)
            elif term:
                found.append(store.atom(space, (term,)))
        return list(dict.fromkeys(found))

    def _without_variables(self, term: Sum, rows: Sequence[Sum]) -> Sum:
        """Add goals to a head if that rids it of loose variables. Less could go in a circle."""
        loose, rest = self.store.open, term
        for row in rows:
            if len(row) > 1 and not loose.isdisjoint(row & rest):
                rest ^= row
        return rest if loose.isdisjoint(rest) else term

    def _is_data(self, space: int, atom: int) -> bool:
        is_data = (space, self.store.symbol[atom]) in self.knowledge.data
        return is_data and self.knowledge.builds(space, atom)

    def _clause(
        self, head: int, body: Sequence[int], known: Sequence[int], assumed: Sequence[int]
    ) -> Derived:
        """Drop the goals that speak of nothing else in the clause."""
        store, assumptions = self.store, self.assumptions
        symbols, masks = store.symbol, store.mask
        used = store.mask_of((head, *body))
        if assumed:
            assumed = self._linked(assumed, used)
            used |= store.mask_of(a for a in assumed if symbols[a] not in assumptions.guards)
            assumed = [
                each
                for each in assumed
                if symbols[each] not in assumptions.guards
                or not (masks[each] & ~used or assumptions.is_safe(each))
            ]
        known = [each for each in known if masks[each] & used or not self._is_inhabited(each)]
        return Derived(store, head, tuple(body), tuple(known), tuple(assumed))

    def _linked(self, assumed: Sequence[int], used: int) -> Sequence[int]:
        """Drop a functional literal whose key only such literals speak of. Chains would not end."""
        store, functional = self.store, self.assumptions.functional
        if not functional:
            return assumed
        used |= store.mask_of(each for each in assumed if store.symbol[each] not in functional)
        return [
            each
            for each in assumed
            if store.symbol[each] not in functional
            or not store.mask_of(store.args[each][0]) & ~used
        ]

    def _is_inhabited(self, literal: int) -> bool:
        store, (x,) = self.store, self.store.args[literal][0]
        if x in store.open:
            return True
        sorts = store.signature.below[store.sort(x)]
        return any((store.symbol[literal], sort) in self.knowledge.inhabited for sort in sorts)
