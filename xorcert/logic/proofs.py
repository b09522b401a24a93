"""From instances of clauses to a proof, or to the hint for an attack.

Forward chaining and elimination put the instances in order, and keep those that the query needs.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import reduce
from itertools import pairwise
from random import Random
from typing import NamedTuple

from xorcert.errors import Undecided
from xorcert.invariants import Attack, Instance
from xorcert.literals import DIF, Literal, arguments_of, variables_of
from xorcert.logic.derivations import Choose, sources
from xorcert.logic.saturation.clauses import Origin
from xorcert.logic.saturation.engine import Saturation
from xorcert.logic.spaces import Closure, move_of
from xorcert.logic.span import Span
from xorcert.logic.store import NOTHING, Replacer, Store, Sum, Symbol, Translation
from xorcert.logic.variants import EQUALITY, Variant, as_written
from xorcert.programs import REFLEXIVITY, Proof, ProofStep
from xorcert.rewriting import applier_in
from xorcert.signatures import Signature
from xorcert.substitutions import FROZEN, rewriter
from xorcert.terms import Atom, Term, atoms_in
from xorcert.theories import sorted_variable
from xorcert.unify.bits import positions

# Free variables get other values this many times, if those before did not satisfy a `dif`.
MAX_CHOICES = 60
Clauses = Sequence[tuple[Literal, ...]]  # each is `head, *body`, and the query comes last


def proof_of(clauses: Clauses, search: Saturation, origin: Origin) -> Proof | None:
    """Return a proof of the query, if values can be found for the free variables."""
    instances = _Instances(clauses, search.store)
    for choose in _choices(clauses, search):
        chaining = _Chaining(search, instances, ())
        found = _ground(search, instances, origin, choose)
        if last := chaining.run(found, [each for each in found if instances.is_query(each)][:1]):
            return _proof(instances, _needed(chaining.steps, last))
    return None


def attack_of(clauses: Clauses, search: Saturation, origin: Origin) -> Attack | None:
    """Return the instances that the query needs. Each free variable stays one, and is known."""
    store, free = search.store, dict[int, Atom]()

    def choose(x: int) -> Sum:
        variable = sorted_variable(f"_{len(free) + 1}", store.sort(x))
        constant = store.atom(store.number(Symbol(FROZEN + variable.name, 0)))
        free[constant] = variable
        return store.alone[constant]

    instances = _Instances(clauses, store)
    found = _ground(search, instances, origin, choose)
    chaining = _Chaining(search, instances, free)
    last = chaining.run(found, list(filter(instances.is_query, found)))
    if not last:
        return None
    thawed = {FROZEN + x.name: x for x in free.values()}
    thaw = rewriter(lambda atom: (thawed.get(atom.name, atom),))
    answers, used = [], []
    for instance, _ in _needed(chaining.steps, last):
        if instance.clause >= 0:
            sigma = {x: thaw(term) for x, term in instances.substitution(instance).items()}
            if instances.is_query(instance):
                answers.append(sigma)
            else:
                used.append(Instance(instance.clause + 1, sigma))
    return Attack(tuple(answers), tuple(used))


def _choices(clauses: Clauses, search: Saturation) -> Iterator[Choose]:
    """Yield ways to fill in free variables: by a known constant or 0, and then at random."""
    store, knowledge = search.store, search.knowledge
    known = [store.alone[atom] for span in search.spans.values() for atom in sorted(span.atoms)]
    known.sort(key=lambda term: store.rank(min(term)))
    constants = [Symbol(name, 0) for name, _ in store.theory.symbols]
    arities = {name: arity for name, arity, is_predicate in store.symbols if not is_predicate}
    named = [store.alone[store.atom(store.number(c))] for c in constants if not arities.get(c.name)]

    def first(pool: Sequence[Sum]) -> Choose:
        return lambda x: next((t for t in pool if store.fits(t, store.sort(x))), NOTHING)

    if len(search.spans) == 1 and known and not store.args[min(known[0])]:
        # A constant that the program names only once, such as nil, is not mistaken for an agent.
        uses = Counter(atom.name for each in clauses for atom in atoms_in(arguments_of(each)))
        idle = [
            t
            for t in known
            if not store.args[min(t)] and uses[store.symbols[store.symbol[min(t)]].name] == 1
        ]
        yield first([*idle, *known, NOTHING, *named])
    yield first([NOTHING, *known, *named])
    if not store.theory.sorts and not any(g.predicate == DIF for each in clauses for g in each):
        return
    pool = [NOTHING, *known, *(row for span in search.spans.values() for row in span.rows())]
    for generator in [each for space in search.spans for each in search.generators[space]]:
        for value in pool[:3]:
            values = dict.fromkeys(store.variables(generator.mask), value)
            pool.append(Replacer(store, values).sum(store.args[generator.head][0]))
    for (_, symbol), _ in knowledge.constructors.items():
        pool += [store.apply(symbol, (t,) * store.symbols[symbol].arity) for t in pool[-4:]]
    pool += [s ^ t for s, t in pairwise(pool)]
    # A variable that no goal restricts may be any term, even one that the program never names.
    others = [store.alone[store.atom(store.number(Symbol(f"any_{n}", 0)))] for n in (1, 2, 3)]
    chance = Random(0)

    def at_random(values: Sequence[Sum]) -> Callable[[int], Sum]:
        return lambda x: first(chance.sample(values, len(values)))(x)

    for attempt in range(MAX_CHOICES):
        yield at_random(pool if attempt % 3 else [*pool, *named, *others])


def _ground(
    search: Saturation, instances: "_Instances", origin: Origin, choose: Choose
) -> list[Variant]:
    """Return the instances behind a clause and the ground facts, and all that builds or splits."""
    store, prepared = search.store, search.prepared
    origins = [Origin(0, seed) for seed in prepared.seeds.values()]
    origins += [*(fact.origin for fact in search.facts), origin]
    found = [instances.at(each.clause, values) for each, values in sources(store, origins, choose)]
    literals = [literal for each in found for literal in (each.head, *each.body)]
    terms = dict.fromkeys(term for literal in literals for term in store.args[literal])
    for atom in store.below(atom for term in terms for atom in term):
        terms |= dict.fromkeys([store.alone[atom], *store.args[atom]])
        for space in prepared.spaces:
            place = space, store.symbol[atom]
            if place in prepared.constructors and search.knowledge.builds(space, atom):
                ways = [prepared.constructors[place], *prepared.projections.get(place, {}).values()]
                for variant, pattern in ways:
                    values = dict(zip(map(min, store.args[pattern]), store.args[atom], strict=True))
                    found.append(instances.of(variant, values))
    for variant in prepared.inclusions:
        found += [instances.of(variant, {min(store.args[variant.head][0]): t}) for t in terms]
    return list(dict.fromkeys(found))


class _Instances:
    """Makes ground instances of the clauses as they were written, in normal form."""

    def __init__(self, literals: Clauses, store: Store) -> None:
        self.store, self.literals = store, literals
        self.translation = Translation(store)
        self.normalise = applier_in(Signature(store.theory, {}))
        self._clauses: dict[int, Variant] = {}
        self._normals: dict[Sum, Sum] = {}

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
        if not store.theory.rules:
            return found
        head, *body = (
            store.atom(store.symbol[each], tuple(map(self._normal, store.args[each])))
            for each in (found.head, *found.body)
        )
        return Variant(head, tuple(body), number, tuple(map(self._normal, found.values)))

    def is_well_sorted(self, instance: Variant) -> bool:
        sorts = (self.store.sort(min(x)) for x in self.clause(instance.clause).values)
        return all(map(self.store.fits, instance.values, sorts))

    def substitution(self, instance: Variant) -> dict[str, Term]:
        names = variables_of(self.literals[instance.clause])
        return dict(zip(names, map(self.plain, instance.values), strict=True))

    def plain(self, term: Sum) -> Term:
        return self.normalise(self.translation.plain(term))

    def _normal(self, term: Sum) -> Sum:
        if term not in self._normals:
            self._normals[term] = self.translation.stored(self.plain(term))
        return self._normals[term]


class _Step(NamedTuple):
    instance: Variant
    premises: tuple[int, ...]


class _Chaining:
    """Takes each instance once its body is proved. Sums and moves are made as they are needed."""

    def __init__(self, search: Saturation, instances: _Instances, free: Collection[int]) -> None:
        self.prepared, self.unify, self.instances = search.prepared, search.unify, instances
        self.store = store = search.store
        self.assumptions = search.assumptions
        self.steps: list[_Step] = []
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
            clause = self.instances.clause(each.clause)
            move = move_of(store, clause) if predicate in self.prepared.moves else None
            start = clause.body.index(move.start) if move else None
            needed = (literal for n, literal in enumerate(each.body) if n != start)
            if (obstacle := next(filter(None, map(self._obstacle, needed)), None)) is not None:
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
        return store.symbols[store.symbol[fact]] == EQUALITY and len(set(store.args[fact])) == 1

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
            self.steps.append(_Step(instance, premises))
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
            self.steps.append(_Step(self.instances.at(number, store.args[fact][:1]), ()))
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
        for sigma in self.unify(sums, closure.variant.mask(self.store)):
            return self._state(self.instances.of(closure.variant, sigma))
        raise Undecided("added terms of sorts that no clause adds")


def _needed(steps: Sequence[_Step], last: Sequence[int]) -> list[_Step]:
    """Keep the steps that these need, and count them from 1."""
    order: dict[int, int] = {}
    stack = list(reversed(last))
    while stack:  # depth first, so that a fact stands close to its use
        missing = [each for each in steps[stack[-1]].premises if each not in order]
        if missing:
            stack += reversed(missing)
        else:
            order.setdefault(stack.pop(), len(order) + 1)
    return [
        _Step(steps[n].instance, tuple(order[each] for each in steps[n].premises)) for n in order
    ]


def _proof(instances: _Instances, steps: Sequence[_Step]) -> Proof:
    written = []
    for instance, premises in steps:
        predicate = instances.literals[instance.clause][0].predicate
        fact = Literal(predicate, tuple(map(instances.plain, instances.store.args[instance.head])))
        sigma = instances.substitution(instance)
        written.append(ProofStep(fact, instance.clause + 1, sigma, premises))
    *body, (_, _, answer, goals) = written
    return Proof(answer, tuple(body), goals)
