"""Ground instances of clauses, put in order by forward chaining and elimination."""

from collections import defaultdict, deque
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import reduce
from itertools import chain
from typing import NamedTuple

from xorcert.algebra.rewriting import applier_in
from xorcert.algebra.signatures import Signature
from xorcert.clauses.literals import Literal, variables_of
from xorcert.errors import Undecided
from xorcert.logic.matching import Redexes
from xorcert.logic.saturation.engine import Saturation
from xorcert.logic.spaces import Closure, move_of
from xorcert.logic.span import Span
from xorcert.logic.store import NOTHING, Replacer, Sum, Translation
from xorcert.logic.variants import EQUALITY, Variant, as_written
from xorcert.programs import REFLEXIVITY
from xorcert.terms import Term
from xorcert.unify.bits import positions

Literals = tuple[Literal, ...]  # a clause, as `head, *body`


class Instances:
    """Makes ground instances of the clauses as they were written, in normal form.

    `written` has some of the clauses as stored. The query, once it is asked, comes after them all.
    """

    def __init__(
        self, clauses: Sequence[Literals], written: Mapping[int, Variant], redexes: Redexes
    ) -> None:
        self.literals, self.redexes = [*clauses, ()], redexes
        self.store = store = redexes.store
        self.translation = Translation(store)
        self.normalise = applier_in(Signature(store.theory, {}))
        self._clauses = dict(written)
        self._names: dict[int, list[str]] = {}
        self._normals: dict[Sum, Sum] = {}

    def ask(self, query: Literals) -> None:
        self.literals[-1] = query
        self._clauses.pop(len(self.literals) - 1, None)
        self._names.pop(len(self.literals) - 1, None)

    def is_query(self, instance: Variant) -> bool:
        return instance.clause == len(self.literals) - 1

    def clause(self, number: int) -> Variant:
        if number not in self._clauses:
            self._clauses[number] = as_written(self.literals[number], number, self.store)
        return self._clauses[number]

    def of(self, variant: Variant, values: dict[int, Sum]) -> Variant:
        store = self.store
        unbound = dict.fromkeys(store.variables(variant.mask(store)), NOTHING)
        return self.at(
            variant.clause, list(map(Replacer(store, unbound | values).sum, variant.values))
        )

    def at(self, number: int, values: Sequence[Sum]) -> Variant:
        store = self.store
        found = self.clause(number).at(store, values)
        if self.redexes.first_in([found.head, *found.body, *chain(*found.values)]) is None:
            return found
        head, *body = (
            store.atom(store.symbol[each], tuple(map(self._normal, store.args[each])))
            for each in (found.head, *found.body)
        )
        return Variant(head, tuple(body), number, tuple(map(self._normal, found.values)))

    def is_well_sorted(self, instance: Variant) -> bool:
        if not self.store.theory.sorts:
            return True
        sorts = (self.store.sort(min(x)) for x in self.clause(instance.clause).values)
        return all(map(self.store.fits, instance.values, sorts))

    def substitution(self, instance: Variant, plain: Callable[[Sum], Term]) -> dict[str, Term]:
        if (number := instance.clause) not in self._names:
            self._names[number] = variables_of(self.literals[number])
        return dict(zip(self._names[number], map(plain, instance.values), strict=True))

    def plain(self, term: Sum) -> Term:
        return self.normalise(self.translation.plain(term))

    def _normal(self, term: Sum) -> Sum:
        if term not in self._normals:
            self._normals[term] = self.translation.stored(self.plain(term))
        return self._normals[term]


class Step(NamedTuple):
    instance: Variant
    premises: tuple[int, ...]


class Chaining:
    """Takes each instance once its body is proved. Sums and moves are made as they are needed."""

    def __init__(self, search: Saturation, instances: Instances, free: Collection[int]) -> None:
        self.prepared, self.unify, self.instances = search.prepared, search.unify, instances
        self.store = store = search.store
        self.assumptions, self.equality = search.assumptions, store.number(EQUALITY)
        self.steps: list[Step] = []
        self.where: dict[int, int] = {}  # the step of each fact
        self.spans: dict[int, Span] = defaultdict(lambda: Span(store))  # of spaces, and of moves
        self.facts: dict[int, list[int]] = defaultdict(list)  # the steps of each of those
        self.moves: list[Variant] = []
        self.blocked: dict[object, list[Variant]] = defaultdict(list)
        self.queue: deque[Variant] = deque()
        for space in sorted(search.spans):
            for atom in free:  # as facts of no clause
                fact = store.atom(space, (store.alone[atom],))
                self._learn(fact, self._state(Variant(fact, (), -1, ())))

    def run(self, instances: Sequence[Variant], queries: Sequence[Variant]) -> list[int]:
        """Return the steps of these instances of the query, or none if one is not proved."""
        store, reached = self.store, []
        self.queue += filter(self.instances.is_well_sorted, instances)
        while self.queue:
            self.unify.budget.remaining()
            each = self.queue.popleft()
            predicate = store.symbol[each.head]
            needed, start = each.body, None
            if predicate in self.prepared.moves:
                clause = self.instances.clause(each.clause)
                if move := move_of(store, clause):
                    start = clause.body.index(move.start)
                    needed = needed[:start] + needed[start + 1 :]
            if obstacle := next(filter(None, map(self._obstacle, needed)), None):
                self.blocked[obstacle].append(each)
            elif start is not None:
                step = store.args[each.head][0] ^ store.args[each.body[start]][0]
                if self.spans[predicate].add(step, 1 << len(self.moves)) is not None:
                    self.moves.append(each)
                    self._wake(("moved", predicate))
            elif each in queries:
                self.where.pop(each.head, None)
                reached.append(self._state(each))
                if len(reached) == len(queries):
                    return reached
            elif self._obstacle(each.head) and not self.instances.is_query(each):
                self._learn(each.head, self._state(each))
        return []

    def _obstacle(self, fact: int) -> object:
        """Return what has to happen before `fact` can be proved, or None if it can be."""
        store = self.store
        if fact in self.where or self._is_identity(fact):
            return None
        if store.symbol[fact] in self.assumptions.symbols:
            is_false = (
                store.symbol[fact] == self.assumptions.dif and len(set(store.args[fact])) == 1
            )
            return ("fact", fact) if is_false else None
        if located := self.prepared.located.locate(fact):
            space, (term,) = store.symbol[located[0]], store.args[located[0]]
            if not self.facts[space]:
                return "some", space
            rest = self.spans[space].reduce(term)
            return ("pivot", space, max(rest, key=store.rank)) if rest else None
        if store.symbol[fact] in self.prepared.moves:
            return ("moved", store.symbol[fact]) if self._origin(fact) is None else None
        return "fact", fact

    def _is_identity(self, fact: int) -> bool:
        store = self.store
        return store.symbol[fact] == self.equality and len(set(store.args[fact])) == 1

    def _learn(self, fact: int, number: int) -> None:
        store = self.store
        if located := self.prepared.located.locate(fact):
            space, (term,) = store.symbol[located[0]], store.args[located[0]]
            pivot = self.spans[space].add(term, 1 << len(self.facts[space]))
            self.facts[space].append(number)
            self._wake(("some", space), ("pivot", space, pivot))
        elif store.symbol[fact] in self.prepared.moves:
            self.facts[store.symbol[fact]].append(number)
            self._wake(("moved", store.symbol[fact]))
        self._wake(("fact", fact))

    def _wake(self, *events: object) -> None:
        for event in events:
            self.queue += self.blocked.pop(event, ())

    def _state(self, instance: Variant) -> int:
        if instance.head not in self.where:
            assumed, symbols = self.assumptions.symbols, self.store.symbol
            premises = tuple(self._prove(g) for g in instance.body if symbols[g] not in assumed)
            self.where[instance.head] = len(self.steps)
            self.steps.append(Step(instance, premises))
        return self.where[instance.head]

    def _origin(self, fact: int) -> int | None:
        """Find a step from whose fact some moves lead to `fact`."""
        predicate = self.store.symbol[fact]
        for number in self.facts[predicate]:
            if not self.spans[predicate].reduce(self._term(number) ^ self.store.args[fact][0]):
                return number
        return None

    def _term(self, number: int) -> Sum:
        return self.store.args[self.steps[number].instance.head][0]

    def _prove(self, fact: int) -> int:
        store = self.store
        if fact in self.where:
            return self.where[fact]
        if self._is_identity(fact):
            number = self.instances.literals.index((REFLEXIVITY.head,))
            self.where[fact] = len(self.steps)
            self.steps.append(Step(self.instances.at(number, store.args[fact][:1]), ()))
            return self.where[fact]
        if located := self.prepared.located.locate(fact):
            space, (term,) = store.symbol[located[0]], store.args[located[0]]
            chosen = positions(self.spans[space].label(term)) or [0, 0]
            numbers = [self.facts[space][each] for each in chosen]
            return reduce(lambda i, j: self._add(located[1], i, j), numbers)
        number = self._origin(fact) or 0
        label = self.spans[store.symbol[fact]].label(self._term(number) ^ store.args[fact][0])
        for move in map(self.moves.__getitem__, positions(label)):
            clause = self.instances.clause(move.clause)
            start = [store.args[each.start][0] for each in filter(None, [move_of(store, clause)])]
            pairs = zip(clause.values, move.values, strict=True)
            values = [self._term(number) if x in start else value for x, value in pairs]
            number = self._state(self.instances.at(move.clause, values))
        return number

    def _add(self, closure: Closure, first: int, second: int) -> int:
        facts = self.steps[first].instance.head, self.steps[second].instance.head
        pairs = zip(closure.variant.body, facts, strict=True)
        sums = [frozenset(pair) for pair in pairs]
        unifiers = self.unify(sums, closure.variant.mask(self.store))
        if not unifiers:
            raise Undecided("added terms of sorts that no clause adds")
        return self._state(self.instances.of(closure.variant, unifiers[0]))
