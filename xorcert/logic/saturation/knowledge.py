"""What the spaces are known to hold so far, and what the assumed predicates obey."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from xorcert.clauses.literals import DIF, EQUALS, Clause, Signature
from xorcert.logic.index import BySigns
from xorcert.logic.matching import Matcher, twins
from xorcert.logic.preparation import Place, Prepared
from xorcert.logic.saturation.clauses import Derived
from xorcert.logic.span import Span
from xorcert.logic.store import NOTHING, VARIABLE, Sum, Symbol
from xorcert.logic.variants import Variant, as_written

# For each space, the atoms that a clause's goals put in it.
Given = dict[int, set[int]]
# Generators, each with a summand of its head, by that summand's place.
Givers = dict[Place, BySigns[tuple[Derived, int]]]


class Knowledge:
    """Ground facts in echelon form, constructors, and the other generators of one atom."""

    def __init__(self, prepared: Prepared, matcher: Matcher) -> None:
        self.store = store = prepared.store
        self.matcher, self.data = matcher, prepared.data
        self.spans = {space: Span(store) for space in sorted(prepared.spaces)}
        self.rows: dict[Place, Derived] = {}  # the spans' rows as generators, by their pivots
        self.constructors: dict[Place, Derived] = {}
        self._fitting: dict[tuple[int, int], bool] = {}
        # Generators of sums, each with a largest summand that has all the head's variables.
        self.masks: Givers = defaultdict(BySigns)
        self.givers: Givers = defaultdict(BySigns)
        self.inclusions: list[Derived] = []  # lemmas, each of which may cite those before it
        self.above: dict[int, list[int]] = {space: [space] for space in self.spans}
        for space, found in self.above.items():
            for lower in found:  # grows as it goes
                for each in prepared.inclusions:
                    upper = store.symbol[each.head]
                    if store.symbol[each.body[0]] == lower and upper not in self.above[space]:
                        found.append(upper)
        self.inhabited = {
            (store.symbol[each.head], store.sort(min(store.args[each.head][0])))
            for each in prepared.clauses
            if not each.body and store.symbol[each.head] in self.spans
            if len(store.args[each.head][0]) == 1
        }
        self.inhabited |= {(up, sort) for space, sort in self.inhabited for up in self.above[space]}

    def include(self, stated: Sequence[Derived]) -> list[Derived]:
        """Take in inclusions of spaces, and return them with those that follow, smallest first."""
        store, above = self.store, self.above
        found = {(store.symbol[each.known[0]], store.symbol[each.head]): each for each in stated}
        for (lower, upper), first in list(found.items()):
            for space in above[upper]:
                if space != lower and (lower, space) not in found:
                    head = store.atom(space, store.args[first.head])
                    found[lower, space] = clause = Derived(store, head, known=first.known)
                    clause.origin, clause.scope = first.origin, first.scope
        order = sorted(found, key=lambda pair: [-len(above[space]) for space in pair])
        self.inclusions += [found[pair] for pair in order]
        return [found[pair] for pair in order]

    def given(self, literals: Iterable[int]) -> Given:
        """Return the atoms that these literals, each of one atom, put in each space."""
        store = self.store
        found: Given = {space: set() for space in self.spans}
        for literal in literals:
            for space in self.above[store.symbol[literal]]:
                found[space] |= store.args[literal][0]
        return found

    def is_fact(self, clause: Derived) -> bool:
        return self.store.symbol[clause.head] in self.spans and not clause.mask and not clause.goals

    def is_routine(self, clause: Derived) -> bool:
        """Say whether a generator is a row of a span or a constructor, which are kept here."""
        store = self.store
        if not clause.known or store.symbol[clause.head] not in self.spans:
            return self.is_fact(clause)
        place = store.symbol[clause.head], store.symbol[min(store.args[clause.head][0])]
        return self.constructors.get(place) is clause

    def note(self, generator: Derived) -> None:
        """Take in a generator for a space, if it can simplify other clauses."""
        store, space = self.store, self.store.symbol[generator.head]
        (term,) = store.args[generator.head]
        top = max(term, key=store.rank)
        if generator.body or store.symbol[top] == VARIABLE or self.is_routine(generator):
            return
        if len(term) == 1:
            self.givers[space, store.symbol[top]].add(store.lasting[top], (generator, top))
        elif store.mask[top] == store.mask[generator.head]:
            self.masks[space, store.symbol[top]].add(store.lasting[top], (generator, top))

    def builds(self, space: int, atom: int) -> bool:
        """Say whether a constructor gives this application from its arguments."""
        store = self.store
        constructor = self.constructors.get((space, store.symbol[atom]))
        if constructor is None or not self.matcher.has_sorts:
            return constructor is not None
        if (found := self._fitting.get((constructor.head, atom))) is None:
            patterns = store.args[min(store.args[constructor.head][0])]
            pairs = zip(store.args[atom], patterns, strict=True)
            found = all(store.fits(term, store.sort(min(x))) for term, x in pairs)
            self._fitting[constructor.head, atom] = found
        return found

    def is_built(self, space: int, atom: int, given: set[int]) -> bool:
        """Say whether constructors give an atom from `given`, which takes in what they give."""
        if atom in given or atom in self.spans[space].atoms:
            return True
        if not self.builds(space, atom):
            return False
        for term in self.store.args[atom]:
            if len(term) == 1:
                (inner,) = term
                if inner not in given and not self.is_built(space, inner, given):
                    return False
            elif self.spans[space].reduce(self.unbuilt(space, term, given)):
                return False
        given.add(atom)
        return True

    def unbuilt(self, space: int, term: Sum, given: set[int]) -> Sum:
        if len(term) == 1:
            (atom,) = term
            return NOTHING if self.is_built(space, atom, given) else term
        built = [atom for atom in term if self.is_built(space, atom, given)]
        return term.difference(built) if built else term


class Assumptions:
    """The assumed predicates. An axiom makes one functional, or denies one shape of it."""

    def __init__(
        self, matcher: Matcher, assumed: Collection[Signature], axioms: Sequence[Clause]
    ) -> None:
        self.matcher = matcher
        self.store = store = matcher.store
        self.dif = store.number(Symbol(DIF, 2, is_predicate=True))
        self.symbols = {self.dif, *(store.number(Symbol(*each, True)) for each in assumed)}
        self.axioms = [(head, *body) for head, body, *_ in axioms]
        self.functional: dict[int, Variant] = {}
        self.denials: dict[int, list[tuple[Variant, int]]] = defaultdict(list)  # with the copy
        for number, literals in enumerate(self.axioms):
            axiom = as_written(literals, number, store)
            if literals[0].predicate == EQUALS:
                self.functional[store.symbol[axiom.body[0]]] = axiom
            else:
                copy = twins(store, axiom.mask(store)).literal(axiom.body[0])
                self.denials[store.symbol[copy]].append((axiom, copy))
        self.guards = {self.dif, *self.denials}
        self._is_safe: dict[int, bool] = {}

    def is_safe(self, guard: int) -> bool:
        """Say whether no instance of a `dif`, or of a literal with denials, can fail."""
        if (found := self._is_safe.get(guard)) is None:
            store = self.store
            if store.symbol[guard] == self.dif:
                sums = [store.args[guard][0] ^ store.args[guard][1]]
            else:
                copies = [copy for _, copy in self.denials[store.symbol[guard]]]
                sums = [store.alone[guard] ^ {c} for c in copies if not store.clash(guard, c)]
            unify = self.matcher.unify
            found = self._is_safe[guard] = not any(
                unify([term], store.mask_of(term)) for term in sums
            )
        return found
