"""The moves that lead from the goals of a case to its head.

The search notes only which clauses it used. The adding and building between them is found here.
"""

from __future__ import annotations

from collections.abc import Container
from typing import NamedTuple

from xorcert.errors import Undecided
from xorcert.logic.saturation.clauses import Derived, Finish, Uses
from xorcert.logic.saturation.engine import Saturation
from xorcert.logic.span import Span
from xorcert.logic.store import Bindings, Replacer, Sum
from xorcert.logic.variants import EQUALITY
from xorcert.unify.bits import positions


class Used(NamedTuple):
    """A generator or a lemma is applied. A variable that `values` lacks stays as it is."""

    clause: Derived
    values: Bindings


class Added(NamedTuple):
    space: int
    terms: list[Sum]


class Differs(NamedTuple):
    left: Sum
    right: Sum


Move = Used | Added | Differs


def ending(search: Saturation, generators: Container[Derived], finish: Finish) -> list[Move]:
    case = _Case(search, generators, finish)
    case.use(finish.uses, {})
    case.require(finish.head)
    return case.moves


class _Case:
    def __init__(self, search: Saturation, generators: Container[Derived], finish: Finish) -> None:
        self.store, self.knowledge = search.store, search.knowledge
        self.dif, self.generators = search.assumptions.dif, generators
        self.goals, self.known = set(finish.goals), dict.fromkeys(finish.goals)
        self.moves: list[Move] = []

    def use(self, uses: Uses, outer: Bindings) -> None:
        alone, replace = self.store.alone, Replacer(self.store, outer)
        for clause, inner in uses:
            variables = self.store.variables(clause.mask) if inner or outer else []
            values = {x: replace.sum(inner.get(x, alone[x])) for x in variables}
            self.apply(clause, {x: term for x, term in values.items() if term != alone[x]})

    def apply(self, clause: Derived, values: Bindings) -> None:
        replace = Replacer(self.store, values)
        head = replace.literal(clause.head)
        if head in self.known:
            return
        if clause in self.generators or clause.inversion:
            for goal in clause.goals:
                self.require(replace.literal(goal))
            self.moves.append(Used(clause, values))
            self.known[head] = None
        elif clause.uses is None:
            raise Undecided("left a case of the invariant open")
        else:
            self.use(clause.uses, values)
            self.require(head)

    def require(self, literal: int) -> None:
        store = self.store
        symbol, args = store.symbol[literal], store.args[literal]
        if literal in self.known or (store.symbols[symbol] == EQUALITY and args[0] == args[1]):
            return
        if symbol == self.dif:
            if store.atom(symbol, args[::-1]) not in self.known:
                self.moves.append(Differs(*args))
                self.known[literal] = None
        elif symbol not in self.knowledge.spans:
            raise Undecided("left a goal of the invariant open")
        elif not self._directly(symbol, args[0]):
            self._by_elimination(symbol, args[0])

    def _directly(self, space: int, term: Sum) -> bool:
        """Make a term known from its own summands, and their arguments, if that is enough."""
        store = self.store
        if store.atom(space, (term,)) in self.known or self._include(space, term, self.goals):
            return True
        if len(term) != 1:
            atoms = [store.alone[atom] for atom in term]
            if not all(self._directly(space, each) for each in atoms):
                return False
            self._add(space, term, atoms)
        elif (atom := min(term)) in self.knowledge.spans[space].atoms:
            self.apply(self.knowledge.rows[space, atom], {})
        elif not self.knowledge.builds(space, atom):
            return False
        elif all(self._directly(space, each) for each in store.args[atom]):
            self._build(space, atom)
        else:
            return False
        return True

    def _include(self, space: int, term: Sum, among: Container[int]) -> bool:
        """Carry a known term over from a space that this one includes.

        The case's own goals come first: in the proof of an inclusion, only they are smaller.
        """
        store = self.store
        for inclusion in self.knowledge.inclusions:
            below = store.atom(store.symbol[inclusion.known[0]], (term,))
            if store.symbol[inclusion.head] == space and below in among:
                self.apply(inclusion, {min(store.args[inclusion.head][0]): term})
                return True
        return False

    def _build(self, space: int, atom: int) -> None:
        store = self.store
        constructor = self.knowledge.constructors[space, store.symbol[atom]]
        patterns = store.args[min(store.args[constructor.head][0])]
        self.apply(constructor, dict(zip(map(min, patterns), store.args[atom], strict=True)))

    def _add(self, space: int, term: Sum, terms: list[Sum]) -> None:
        if (literal := self.store.atom(space, (term,))) not in self.known:
            self.moves.append(Added(space, terms))
            self.known[literal] = None

    def _by_elimination(self, space: int, term: Sum) -> None:
        """Span all that is known and all that can be built, and then take what is needed."""
        store, knowledge = self.store, self.knowledge
        ground, span = knowledge.spans[space], Span(store)
        lower = {each for each, above in knowledge.above.items() if space in above}
        rows = [store.args[each][0] for each in self.known if store.symbol[each] in lower]
        for number, row in enumerate(rows):
            span.add(ground.reduce(row), 1 << number)

        def has(wanted: Sum) -> bool:
            return not span.reduce(ground.reduce(wanted))

        given = len(rows)
        sums = [term, *(row for row in rows if len(row) > 1), *map(ground.reduce, [term, *rows])]
        atoms = [
            a for a in store.below(a for each in sums for a in each) if knowledge.builds(space, a)
        ]
        labels: dict[Sum, int] = {}  # as they were when first needed, so that none is circular
        while not has(term):
            count = len(rows)
            for atom in atoms:
                if all(map(has, store.args[atom])) and not has(store.alone[atom]):
                    for each in store.args[atom]:
                        labels.setdefault(each, span.label(ground.reduce(each)))
                    span.add(ground.reduce(store.alone[atom]), 1 << len(rows))
                    rows.append(store.alone[atom])
            if len(rows) == count:
                raise Undecided("left a sum of the invariant open")

        def show(wanted: Sum, label: int) -> None:
            terms, left = [], wanted
            for number in positions(label):
                if number < given:
                    if not self._directly(space, rows[number]):
                        self._include(space, rows[number], self.known)
                elif store.atom(space, (rows[number],)) not in self.known:
                    for each in store.args[min(rows[number])]:
                        show(each, labels[each])
                    self._build(space, min(rows[number]))
                terms.append(rows[number])
                left ^= rows[number]
            for pivot in sorted(atom for atom in left if atom in ground.labels):
                self.apply(knowledge.rows[space, pivot], {})
                terms.append(ground.row(pivot))
            self._add(space, wanted, terms)

        show(term, span.label(ground.reduce(term)))
