"""Which goal of a clause is inverted, and at which summand."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from xorcert.logic.matching import Matcher, twins
from xorcert.logic.saturation.clauses import Derived
from xorcert.logic.saturation.knowledge import Knowledge
from xorcert.logic.store import VARIABLE, Sum
from xorcert.logic.unifier import is_sheltered, partners

# A generator whose head is a sum leaves more to be cancelled.
SUM_WAYS = 3
SECRET_DEPTH = 6
MAX_OPTIONS = 12  # summands of one goal that are compared


class Selected(NamedTuple):
    """Outside a space `atom` is the literal. With None, a variable takes each generator's head.

    `is_exhaustive` says that the cases cover all derivations, as an invariant requires.
    """

    literal: int
    atom: int | None
    is_exhaustive: bool = True


class Loops:
    """The goals of clauses whose heads are larger instances of them, as in p(h(X)) :- p(X)."""

    def __init__(self, matcher: Matcher) -> None:
        self.matcher, self.store = matcher, matcher.store
        # For each predicate, copies of such goals, each with the variables that grow.
        self.patterns: dict[int, dict[int, list[int]]] = {}

    def learn(self, head: int, body: Sequence[int]) -> None:
        store = self.store
        for literal in body:
            mask = store.mask[literal]
            if store.symbol[literal] != store.symbol[head] or not mask & store.mask[head]:
                continue
            if store.lasting[literal] & ~store.signs[head] or self.among([literal]):
                continue
            copy = twins(store, mask).literal(literal)
            match = self.matcher.begun(copy, head)
            if match is None or match[1]:
                continue
            images = {x: match[0][min(store.twin[x])] for x in store.variables(mask)}
            growing = [x for x, t in images.items() if store.mask[x] & store.mask_of(t - {x})]
            if growing:
                self.add(literal, growing)

    def add(self, literal: int, growing: Sequence[int]) -> None:
        store = self.store
        copy = twins(store, store.mask[literal]).literal(literal)
        patterns = self.patterns.setdefault(store.symbol[copy], {})
        patterns[copy] = [min(store.twin[x]) for x in growing]

    def among(self, goals: Sequence[int]) -> list[int]:
        """List the goals that are such a one, with variables still where it grows."""
        store, found = self.store, []
        for literal in goals:
            for copy, growing in self.patterns.get(store.symbol[literal], {}).items():
                match = self.matcher.begun(copy, literal)
                if match and not match[1] and all(self._is_variable(match[0][y]) for y in growing):
                    found.append(literal)
                    break
        return found

    def _is_variable(self, term: Sum) -> bool:
        return self.store.lone_variable(term) is not None


class Selector:
    """`sources` lists the generators that could give an atom in a space."""

    def __init__(
        self,
        knowledge: Knowledge,
        sources: Callable[[int, int], list[tuple[Derived, int]]],
        in_order: bool,
    ) -> None:
        self.store, self.loops = knowledge.store, Loops(knowledge.matcher)
        self.knowledge = knowledge
        self.is_under_way = False  # whether the program's own facts are in
        self.spans, self.sources, self.in_order = knowledge.spans, sources, in_order

    def __call__(self, clause: Derived, is_query: bool) -> Selected | None:
        """Return None if the clause is solved. A query keeps no goal that it can lose."""
        store, spans = self.store, self.spans
        self.loops.learn(clause.head, clause.body)
        # A goal that would feed on itself is left for whoever uses the head to instantiate.
        loose, later = self._loose_in_head(clause), self.loops.among(clause.body)
        now = [each for each in clause.body if each not in later]
        due = [each for each in later if is_query or self._is_due(clause, each, loose)]
        for goals in now, due:
            if plain := [each for each in goals if store.symbol[each] not in spans]:
                literal = min(plain, key=lambda each: self._rank(clause, each))
                return Selected(literal, literal)
            if selected := self._summand(clause, goals):
                return selected
        if is_query and clause.body:
            return self._forced(clause.body[0])
        for literal in clause.known:
            # A summand from another space, or under the homomorphism: that is linear in it.
            if store.mask[literal] & loose:
                return Selected(literal, None, is_exhaustive=False)
        return None

    def in_passing(self, goals: Iterable[int]) -> Selected | None:
        """Find a goal that needs no lemma: one with a secret as a summand, or a tuple."""
        store, knowledge, found = self.store, self.knowledge, None
        for literal in goals:
            if (space := store.symbol[literal]) not in self.spans:
                continue
            (term,) = store.args[literal]
            if len(term) > MAX_OPTIONS or not store.open.isdisjoint(term):
                continue
            for atom in term:
                depth = SECRET_DEPTH if len(term) == 1 else 0
                if (
                    self.is_under_way
                    and self._is_secret(space, atom, depth)
                    and not partners(store, atom, term)
                ):
                    return Selected(literal, atom)
            if found is None and len(term) == 1:
                is_data = (space, store.symbol[atom]) in knowledge.data
                found = (
                    Selected(literal, atom) if is_data and knowledge.builds(space, atom) else None
                )
        return found

    def _is_secret(self, space: int, atom: int, depth: int) -> bool:
        """Say whether nothing gives an atom so far, but perhaps a constructor from a secret."""
        store, knowledge = self.store, self.knowledge
        if store.symbol[atom] == VARIABLE or atom in store.open or atom in self.spans[space].atoms:
            return False
        if (space, store.symbol[atom]) not in knowledge.constructors:
            return not self.sources(space, atom)
        if not depth or not knowledge.builds(space, atom) or len(self.sources(space, atom)) > 1:
            return False
        parts = [min(term) for term in store.args[atom] if len(term) == 1]
        return any(self._is_secret(space, part, depth - 1) for part in parts)

    def may_defer(self, clause: Derived, literal: int) -> bool:
        return not self._is_due(clause, literal, self._loose_in_head(clause))

    def _is_due(self, clause: Derived, literal: int, loose: int) -> bool:
        """Say whether no user of the head could instantiate a goal, or its head would be loose."""
        mask = self.store.mask[literal]
        return not mask & self.store.mask[clause.head] or bool(mask & loose)

    def _rank(self, clause: Derived, literal: int) -> tuple[bool, ...]:
        is_recursive = self.store.symbol[literal] == self.store.symbol[clause.head]
        is_ground = not self.store.mask[literal]
        return not is_ground, is_recursive and not is_ground and not self.in_order

    def _loose_in_head(self, clause: Derived) -> int:
        store = self.store
        if store.symbol[clause.head] not in self.spans:
            return 0
        return store.mask_of(store.args[clause.head][0] & store.open)

    def _summand(self, clause: Derived, rows: list[int]) -> Selected | None:
        """Choose the summand that has the fewest cases, and if there are any, in a smaller goal."""
        store, best, least = self.store, None, (3, 0, 0)
        for literal in rows:
            space, (term,) = store.symbol[literal], store.args[literal]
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

    def _forced(self, literal: int) -> Selected:
        """No summand is sure to come from a generator, so guess that the largest does."""
        store, (term,) = self.store, self.store.args[literal]
        atom = max(term - store.open or term, key=store.rank)
        return Selected(literal, atom, is_exhaustive=term.isdisjoint(store.open))
