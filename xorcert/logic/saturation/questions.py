"""One query on a search: its clauses, and what becomes of them once they are solved."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xorcert.clauses import invariants as i
from xorcert.clauses.literals import EQUALS, Clause, Literal, variables_of
from xorcert.logic.saturation import subsumption
from xorcert.logic.saturation.cases import after, consistent
from xorcert.logic.saturation.clauses import UNRELATED, Derived, Origin, Scope, State
from xorcert.logic.saturation.engine import Saturation
from xorcert.logic.saturation.subsumption import Subject
from xorcert.logic.store import Bindings, Replacer, Sum, Symbol
from xorcert.logic.variants import EQUALITY, Case, Variant, as_written, unfolded


class Alternative(NamedTuple):
    """A generator of the goal that the checker writes, with the names of its variables.

    `pattern` is one instance that solves its equations, and lacks its owners. `variant` has those.
    """

    generator: Derived
    names: dict[int, str]
    pattern: Derived
    variant: Variant


class Owner(NamedTuple):
    """A generator that says which end a begin event is for, and the solved query that gave it."""

    generator: Derived
    query: Derived


class Question:
    """`breaches` gains the origins of solved queries that no alternative excuses."""

    def __init__(
        self, search: Saturation, query: tuple[Literal, ...], claim: i.Claim, number: int
    ) -> None:
        self.search, self.store, self.number = search, search.store, number
        store = self.store
        self.clauses, generators = i.goal_clauses(query, claim)
        self.token = Derived(store, store.atom(store.number(Symbol("asking", 0, True))))
        self.scope = Scope(None, (self.token,))
        self.owner = store.number(Symbol(i.OWNER, 2, is_predicate=True))
        self.goal = store.number(Symbol(*self.clauses[0].head.signature, is_predicate=True))
        self.written = [self._written(each) for each in generators]
        self.alternatives = [each for found in self.written for each in found[1]]
        self.owners: list[Owner] = []
        self.lemmas: list[Derived] = []
        self.breaches: list[Origin] = []
        self.is_broken = self.is_reached = False
        self.unfolded = [
            unfolded((head, *body), number + n, search.redexes)
            for n, (head, body, *_) in enumerate(self.clauses)
        ]
        search.takers = {self.goal: self._take, store.number(EQUALITY): self._take}

    def cases(self) -> list[Case]:
        return [case for each in self.unfolded for case in each.cases]

    def close(self) -> None:
        """Leave the search as if the query had never been asked."""
        for clause in (self.token, *self.lemmas, *(each.generator for each in self.owners)):
            clause.is_gone = True

    def _written(self, clause: Clause) -> tuple[Derived, list[Alternative]]:
        store, search = self.store, self.search
        literals = clause.head, *clause.body
        variant = as_written(literals, 0, store)
        generator = Derived(store, variant.head, variant.body)
        names = dict(zip(map(min, variant.values), variables_of(literals), strict=True))
        equations = [g for g in variant.body if store.symbols[store.symbol[g]].name == EQUALS]
        sums = [store.args[each][0] ^ store.args[each][1] for each in equations]
        found = []
        for sigma in search.unify(sums, variant.mask(store)):
            instance = variant.instance(Replacer(store, sigma))
            goals = [g for g in instance.body if store.symbol[g] in search.assumptions.symbols]
            pattern = Derived(store, instance.head, assumed=tuple(goals))
            subsumption.prepare(pattern, search.knowledge, search.assumptions)
            found.append(Alternative(generator, names, pattern, instance))
        return generator, found

    def _take(self, clause: Derived, is_solved: bool) -> bool:
        conflict = None
        self.is_reached |= is_solved
        if self.store.symbol[clause.head] == self.goal:
            for alternative, values in self._witnesses(clause):
                owned = self._owners(clause, alternative, values)
                if owned and not is_solved:
                    continue
                if (found := self._conflict(owned)) is None:
                    self._excuse(clause, alternative, values, owned)
                    return True
                conflict = conflict or found
        if not is_solved:
            self.lemmas.append(clause)
            return False
        self.is_broken = True
        if self.store.symbol[clause.head] == self.goal:
            self.breaches.append(conflict or clause.origin)
        return True

    def _witnesses(self, clause: Derived) -> Iterator[tuple[Alternative, Bindings]]:
        store, search = self.store, self.search
        if not self.alternatives:
            return
        subject = Subject(clause, search.knowledge, search.assumptions)
        for alternative in self.alternatives:
            for sigma in subject.matchers(alternative.pattern):
                yield alternative, alternative.pattern.values(store, sigma)

    def _owners(self, clause: Derived, alternative: Alternative, values: Bindings) -> list[Owner]:
        store, assumptions = self.store, self.search.assumptions
        kinds = {*assumptions.functional, *assumptions.guards}
        assumed = tuple(each for each in clause.assumed if store.symbol[each] in kinds)
        owners = []
        for literal in alternative.variant.body:
            if store.symbol[literal] == self.owner:
                generator = Derived(
                    store, Replacer(store, values).literal(literal), (), (), assumed
                )
                generator.origin, generator.scope = clause.origin, self.scope
                owners.append(Owner(generator, clause))
        return owners

    def _conflict(self, new: Sequence[Owner]) -> Origin | None:
        """Find two instances of the query that share a begin event, but not their end."""
        store, search = self.store, self.search
        for one in new:
            for other in (*new, *self.owners):
                search.unify.budget.remaining()
                apart = other.query.apart(store)
                (begin, end), theirs = store.args[one.generator.head], other.generator.head
                their_begin, their_end = map(apart.sum, store.args[theirs])
                head = store.atom(store.number(EQUALITY), (end, their_end))
                goals = [*one.query.goals, *map(apart.literal, other.query.goals)]
                taken = one.query.mask | other.query.mask << 1
                marks = dict.fromkeys(goals, UNRELATED)
                state = State(head, marks, taken, [], one.query.origin, self.scope)
                for leaf in search.unify.logged([begin ^ their_begin], taken, []):
                    case = after(store, state, leaf, other.query)
                    if left := next(consistent(case, search.assumptions, search.redexes), None):
                        return left.origin
        return None

    def _excuse(
        self, clause: Derived, alternative: Alternative, values: Bindings, owned: Sequence[Owner]
    ) -> None:
        replace = Replacer(self.store, values)
        images: list[Sum] = list(map(replace.sum, alternative.variant.values))
        sigma = dict(zip(alternative.names, images, strict=True))
        clause.uses = [*((each.generator, {}) for each in owned), (alternative.generator, sigma)]
        self.owners += owned
        for each in owned:
            self.search.add_generator(each.generator)
