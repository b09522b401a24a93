"""When one clause subsumes another, and which of a clause's parts the generators give anyway."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from operator import and_

from xorcert.logic.matching import Match
from xorcert.logic.saturation.clauses import Derived
from xorcert.logic.saturation.knowledge import Assumptions, Givers, Knowledge
from xorcert.logic.store import VARIABLE, Bindings, Replacer, Sum
from xorcert.logic.unifier import Unifier

# Subsumption is NP-complete. Past this much work on one pair, the clause is kept.
SUBSUMPTION_WORK = 4_000
GIVER_DEPTH = 3


def prepare(clause: Derived, knowledge: Knowledge, assumptions: Assumptions) -> None:
    """Make a clause ready to subsume others. The largest goals bind most, so they come first."""
    store, apart = knowledge.store, clause.apart(knowledge.store)
    goals = [*clause.body, *(a for a in clause.assumed if store.symbol[a] != assumptions.dif)]
    clause.lasting = store.lasting[clause.head]
    if store.symbol[clause.head] in knowledge.spans:  # no head is 0, so some summand lasts
        clause.lasting |= reduce(and_, [store.lasting[a] for a in store.args[clause.head][0]])
    for literal in goals:
        clause.lasting |= store.lasting[literal]
    goals.sort(key=lambda each: (store.symbol[each] in knowledge.spans, -store.size[each]))
    clause.patterns = list(map(apart.literal, goals))


class Subject:
    """A clause, as what others are matched to. `helpers` lists the generators that `thin` used."""

    def __init__(self, clause: Derived, knowledge: Knowledge, assumptions: Assumptions) -> None:
        self.clause, self.knowledge, self.assumptions = clause, knowledge, assumptions
        self.store = store = knowledge.store
        self.matcher = knowledge.matcher
        self.literals: dict[int, list[int]] = defaultdict(list)
        for literal in clause.body + clause.assumed:
            self.literals[store.symbol[literal]].append(literal)
        rows = [each for each in clause.body if store.symbol[each] in knowledge.spans]
        atoms = [each for each in rows if len(store.args[each][0]) == 1]
        self.given = knowledge.given([*clause.known, *atoms])
        self.helpers: list[tuple[Derived, Bindings]] = []
        self._ungiven: set[tuple[int, int]] = set()
        self._limit = 0

    def matchers(self, general: Derived) -> Iterator[Unifier]:
        """Yield values for the copy's variables under which `general` gives this clause."""
        head = general.apart(self.store).literal(general.head)
        if match := self.matcher.begun(head, self.clause.head):
            for sigma in self.covers(general, match):
                if self._gives_known(general, sigma) and self._is_irreducible(general, sigma):
                    yield sigma

    def matcher_of(self, general: Derived) -> Unifier | None:
        return next(self.matchers(general), None)

    def _is_irreducible(self, general: Derived, sigma: Unifier) -> bool:
        """A clause speaks of irreducible instances only. In a sum, a reducible one may cancel."""
        store = self.store
        if general.defined is None:
            general.defined = self._defined(general)
        if not general.defined:
            return True
        if self.clause.defined is None:
            self.clause.defined = self._defined(self.clause)
        replace, apart = Replacer(store, sigma), general.apart(store)
        return all(
            replace.literal(apart.literal(a)) in self.clause.defined for a in general.defined
        )

    def _defined(self, clause: Derived) -> frozenset[int]:
        store, defined = self.store, self.store.defined
        if not clause.signs & store.defined_signs:
            return frozenset()
        inside = store.below([clause.head, *clause.goals])
        return frozenset([atom for atom in inside if store.symbol[atom] in defined])

    def covers(self, general: Derived, match: Match) -> Iterator[Unifier]:
        """Extend a match so that all goals but those in `known` follow from this clause's."""
        store = self.store
        self._limit = store.work + SUBSUMPTION_WORK
        differences = [
            each for each in general.assumed if store.symbol[each] == self.assumptions.dif
        ]
        for whole in self._covers(general.patterns, match):
            for sigma in self.matcher.completions(whole, general.mask << 1, self.clause.mask):
                images = (self._image(general, each, sigma) for each in differences)
                if all(map(self._differs, images)):
                    yield sigma

    def _covers(self, patterns: Sequence[int], match: Match) -> Iterator[Match]:
        if not patterns:
            yield match
            return
        store, pattern, rest = self.store, patterns[0], patterns[1:]
        for literal in self.literals.get(store.symbol[pattern], ()):
            if store.work > self._limit:
                return
            if not store.lasting[pattern] & ~store.signs[literal] and (
                extended := self.matcher.extended(match, pattern, literal)
            ):
                yield from self._covers(rest, extended)
        if store.symbol[pattern] in self.knowledge.spans and self._is_spare(pattern, match[0]):
            yield from self._covers(rest, match)

    def _is_spare(self, pattern: int, images: Unifier) -> bool:
        """Say whether a space's goal is fixed already, and holds without a goal of its own."""
        store = self.store
        variables = store.variables(store.mask[pattern])
        if not all(x in images for x in variables):
            return False
        replace = Replacer(store, {x: images[x] for x in variables})
        return self._holds(store.symbol[pattern], replace.sum(store.args[pattern][0]))

    def _holds(self, space: int, term: Sum) -> bool:
        store, knowledge = self.store, self.knowledge
        store.work += 4
        left = knowledge.unbuilt(space, term, self.given[space])
        if not knowledge.spans[space].reduce(left):
            return True
        rows = [store.args[each][0] for each in self.literals.get(space, ())]
        return any(knowledge.unbuilt(space, row, self.given[space]) == left for row in rows)

    def _gives_known(self, general: Derived, sigma: Unifier) -> bool:
        store = self.store
        return all(
            self._holds(store.symbol[each], sigma[min(store.twin[min(store.args[each][0])])])
            for each in general.known
        )

    def _image(self, general: Derived, literal: int, sigma: Unifier) -> int:
        return Replacer(self.store, sigma).literal(general.apart(self.store).literal(literal))

    def _differs(self, literal: int) -> bool:
        store, stated = self.store, self.literals.get(self.assumptions.dif, ())
        sides = set(store.args[literal])
        if any(sides == set(store.args[each]) for each in stated):
            return True
        return len(sides) == 2 and self.assumptions.is_safe(literal)

    def thin(self, space: int, term: Sum, given: set[int]) -> Sum:
        """Drop the summands that generators give from `given`, and from the assumed goals."""
        dropped = [atom for atom in term if self._is_given(space, atom, given, GIVER_DEPTH)]
        return term.difference(dropped) if dropped else term

    def _is_given(self, space: int, atom: int, given: set[int], depth: int) -> bool:
        store, knowledge = self.store, self.knowledge
        if atom in given or atom in knowledge.spans[space].atoms:
            return True
        if store.symbol[atom] == VARIABLE or (id(given), atom) in self._ungiven:
            return False
        is_given = knowledge.builds(space, atom) and all(
            self._is_sum_given(space, term, given, depth) for term in store.args[atom]
        )
        if not is_given and depth:
            givers = self._fitting(knowledge.givers, space, atom)
            is_given = any(self._gives(*each, atom, given, depth - 1) for each in givers)
        if is_given:
            given.add(atom)
        else:
            self._ungiven.add((id(given), atom))
        return is_given

    def _is_sum_given(self, space: int, term: Sum, given: set[int], depth: int) -> bool:
        if len(term) == 1:
            (atom,) = term
            return self._is_given(space, atom, given, depth)
        left = frozenset(a for a in term if not self._is_given(space, a, given, depth))
        return not left or not self.knowledge.spans[space].reduce(left)

    def _fitting(self, table: Givers, space: int, atom: int) -> list[tuple[Derived, int]]:
        """List the generators in the table whose summands have only symbols of `atom`."""
        if (entries := table.get((space, self.store.symbol[atom]))) is None:
            return []
        return [each for each in entries.within(self.store.signs[atom]) if not each[0].is_gone]

    def _gives(
        self, generator: Derived, summand: int, atom: int, given: set[int], depth: int
    ) -> bool:
        values = next(self._instances(generator, summand, atom, given, depth), None)
        if values is not None:
            self.helpers.append((generator, values))
        return values is not None

    def _instances(
        self, generator: Derived, summand: int, atom: int, given: set[int], depth: int
    ) -> Iterator[Bindings]:
        """Yield values that make a summand of a generator's head `atom`, and its goals hold."""
        store, space = self.store, self.store.symbol[generator.head]
        pattern = generator.apart(store).literal(summand)
        if match := self.matcher.begun(pattern, atom):
            for sigma in self.covers(generator, match):
                values = generator.values(store, sigma)
                goals = generator.known
                are_given = all(self._gives_goal(space, g, values, given, depth) for g in goals)
                if are_given and self._is_irreducible(generator, sigma):
                    yield values

    def lowered_head(self) -> int:
        """Trade summands of a solved head for smaller ones, as elimination does with facts.

        Otherwise a value that is masked anew n times takes n steps to trace back.
        """
        store, head = self.store, self.clause.head
        if self.clause.body or (space := store.symbol[head]) not in self.knowledge.spans:
            return head
        (term,) = store.args[head]
        while len(term) > 1 and (row := self._row_for(space, term)):
            term ^= row
        return store.atom(space, (term,))

    def _row_for(self, space: int, term: Sum) -> Sum | None:
        store = self.store
        for atom in term:
            for generator, summand in self._fitting(self.knowledge.masks, space, atom):
                for values in self._instances(generator, summand, atom, self.given[space], 0):
                    row = Replacer(store, values).sum(store.args[generator.head][0])
                    if row and max(row, key=store.rank) == atom:
                        self.helpers.append((generator, values))
                        return row
        return None

    def _gives_goal(
        self, space: int, literal: int, values: Bindings, given: set[int], depth: int
    ) -> bool:
        own, value = self.store.symbol[literal], values[min(self.store.args[literal][0])]
        if own != space:
            given = self.knowledge.given(self.clause.known)[own]
        return self._is_sum_given(own, value, given, depth)


def condensed(clause: Derived, knowledge: Knowledge, assumptions: Assumptions) -> Bindings | None:
    """Find values for the variables outside the head that fold an assumed goal onto another."""
    store = knowledge.store
    kinds = [store.symbol[each] for each in clause.assumed]
    fixed = store.mask[clause.head]
    matcher, apart = knowledge.matcher, clause.apart(store)
    for literal, kind in zip(clause.assumed, kinds, strict=True):
        if kind == assumptions.dif or kinds.count(kind) < 2 or not store.mask[literal] & ~fixed:
            continue
        start: Match = {min(store.twin[x]): store.alone[x] for x in store.variables(fixed)}, ()
        for other in clause.assumed:
            if other == literal or store.symbol[other] != kind:
                continue
            match = matcher.extended(start, apart.literal(literal), other)
            if match and (values := _folding(clause, literal, match, knowledge, assumptions)):
                return values
    return None


def _folding(
    clause: Derived, literal: int, match: Match, knowledge: Knowledge, assumptions: Assumptions
) -> Bindings | None:
    store = knowledge.store
    assumed = tuple(each for each in clause.assumed if each != literal)
    rest = Derived(store, clause.head, clause.body, clause.known, assumed)
    if not clause.patterns:
        prepare(clause, knowledge, assumptions)
    subject = Subject(rest, knowledge, assumptions)
    goals = set(rest.goals)
    for sigma in subject.covers(clause, match):
        values = clause.values(store, sigma)
        if goals.issuperset(map(Replacer(store, values).literal, clause.goals)):
            return values
    return None
