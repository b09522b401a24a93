"""Which goal of a clause is inverted, and at which summand."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from xorcert.logic.preparation import Prepared
from xorcert.logic.saturation.clauses import Derived
from xorcert.logic.saturation.knowledge import Knowledge
from xorcert.logic.store import VARIABLE, Sum
from xorcert.logic.unifier import is_sheltered, partners

# A generator whose head is a sum leaves more to be cancelled.
SUM_WAYS = 3
MAX_OPTIONS = 12  # summands of one goal that are compared


class Selected(NamedTuple):
    """Outside a space `atom` is the literal. With None, a variable takes each generator's head.

    `is_exhaustive` says that the cases cover all derivations, as an invariant requires.
    """

    literal: int
    atom: int | None
    is_exhaustive: bool = True


class Selector:
    """`sources` lists the generators that could give an atom in a space."""

    def __init__(
        self,
        prepared: Prepared,
        knowledge: Knowledge,
        sources: Callable[[int, int], list[tuple[Derived, int]]],
        in_order: bool,
    ) -> None:
        self.store, self.endless = prepared.store, prepared.endless
        self.spans, self.sources, self.in_order = knowledge.spans, sources, in_order
        self.matcher = knowledge.matcher

    def __call__(self, clause: Derived, is_query: bool) -> Selected | None:
        """Return None if the clause is solved. A query keeps no goal that it can lose."""
        store, spans = self.store, self.spans
        plain = [each for each in clause.body if store.symbol[each] not in spans]
        rows = [each for each in clause.body if store.symbol[each] in spans]
        if ready := [each for each in plain if not self._is_open(each)]:
            literal = min(ready, key=lambda each: self._rank(clause, each))
            return Selected(literal, literal)
        if selected := self._summand(clause, rows, is_query):
            return selected
        # p(X), for an endless p, is left for whoever uses the head to instantiate.
        deferred = 0 if is_query else store.mask[clause.head]
        loose = self._loose_in_head(clause)
        for literal in plain:
            if not store.mask[literal] & deferred or store.mask[literal] & loose:
                return Selected(literal, literal)
        if is_query and rows:
            return self._forced(rows[0])
        for literal in clause.known:
            # A summand from another space, or under the homomorphism: that is linear in it.
            if store.mask[literal] & loose:
                return Selected(literal, None, is_exhaustive=False)
        return None

    def _is_open(self, literal: int) -> bool:
        store = self.store
        is_endless = store.symbol[literal] in self.endless
        return is_endless and store.lone_variable(store.args[literal][0]) is not None

    def _rank(self, clause: Derived, literal: int) -> tuple[bool, ...]:
        is_recursive = self.store.symbol[literal] == self.store.symbol[clause.head]
        is_ground = not self.store.mask[literal]
        return not is_ground, is_recursive and not is_ground and not self.in_order

    def _loose_in_head(self, clause: Derived) -> int:
        store = self.store
        if store.symbol[clause.head] not in self.spans:
            return 0
        return store.mask_of(store.args[clause.head][0] & store.open)

    def _summand(self, clause: Derived, rows: list[int], is_query: bool) -> Selected | None:
        """Choose the summand that has the fewest cases, and if there are any, in a smaller goal."""
        store, best, least = self.store, None, (3, 0, 0)
        for literal in rows:
            space, (term,) = store.symbol[literal], store.args[literal]
            if not is_query and self._is_loop(clause, literal):
                continue
            pivots = self.spans[space].labels
            has_pivot = any(atom in pivots for atom in term)
            rigid = term - store.open
            for atom in self._options(term, space):
                ways = len(partners(store, atom, rigid)) if len(term) > 1 else 0
                for generator, _ in self.sources(space, atom):
                    ways += 1 if len(store.args[generator.head][0]) == 1 else SUM_WAYS
                if not ways:
                    return Selected(literal, atom)
                # Any other summand would bring in the pivots that this one takes out.
                if has_pivot and atom not in pivots and self._is_in_a_row(space, atom):
                    continue
                key = 1 if clause.marks.get(literal) else 2, ways, -store.size[atom]
                if key < least:
                    best, least = Selected(literal, atom), key
        return best

    def _options(self, term: Sum, space: int) -> list[int]:
        store, pivots = self.store, self.spans[space].labels
        loose = term & store.open
        atoms = [atom for atom in term - loose if store.symbol[atom] != VARIABLE]
        atoms = [atom for atom in atoms if is_sheltered(store, atom, loose)]
        atoms.sort(key=lambda atom: (atom not in pivots, -store.size[atom], -atom))
        return atoms[:MAX_OPTIONS]

    def _is_in_a_row(self, space: int, atom: int) -> bool:
        return any(not generator.mask for generator, _ in self.sources(space, atom))

    def _is_loop(self, clause: Derived, literal: int) -> bool:
        """Say whether the head is a larger instance of the goal, so that it would feed itself."""
        store = self.store
        if store.symbol[literal] != store.symbol[clause.head] or not store.mask[literal]:
            return False
        if len(store.args[literal][0]) > 1 or store.lasting[literal] & ~store.signs[clause.head]:
            return False
        copy = clause.apart(store).literal(literal)
        match = self.matcher.extended(({}, ()), copy, clause.head)
        if match is None or match[1]:
            return False
        variables = store.variables(store.mask[literal])
        images = ((x, match[0][min(store.twin[x])]) for x in variables)
        return any(x not in image and store.mask[x] & store.mask_of(image) for x, image in images)

    def _forced(self, literal: int) -> Selected:
        """No summand is sure to come from a generator, so guess that the largest does."""
        store, (term,) = self.store, self.store.args[literal]
        atom = max(term - store.open or term, key=store.rank)
        return Selected(literal, atom, is_exhaustive=term.isdisjoint(store.open))
