"""From instances of clauses to a proof, or to the hint for an attack.

Forward chaining and elimination put the instances in order, and keep those that the query needs.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise, product
from random import Random

from xorcert.clauses.invariants import Attack, Instance
from xorcert.clauses.literals import DIF, Clause, Literal, arguments_of
from xorcert.errors import Undecided
from xorcert.logic.evidence.chaining import Chaining, Instances, Literals, Step
from xorcert.logic.evidence.derivations import Choices, Choose, sources
from xorcert.logic.preparation import Prepared
from xorcert.logic.saturation.clauses import Origin
from xorcert.logic.saturation.engine import Saturation
from xorcert.logic.store import NOTHING, Replacer, Sum, Symbol, Translation
from xorcert.logic.variants import Variant
from xorcert.programs import Proof, ProofStep
from xorcert.substitutions import FROZEN
from xorcert.terms import Atom, atoms_in
from xorcert.theories import sorted_variable
from xorcert.unify.bits import positions

# Free variables get other values this many times, if those before did not satisfy a `dif`.
MAX_CHOICES = 60
MAX_FREE = 2_000  # a derivation that uses each step twice would double them at each


class Deriver:
    """Finds the derivations of one search. What they have in common is made once."""

    def __init__(
        self, clauses: Sequence[Literals], written: Mapping[int, Variant], search: Saturation
    ) -> None:
        self.search, self.store = search, search.store
        self.instances = Instances(clauses, written, search.redexes)
        self.translation = Translation(self.store)  # of hints
        self._routines: dict[Sum, tuple[list[Variant], list[Sum]]] = {}

    def proof(self, query: Clause, origin: Origin) -> Proof | None:
        """Return a proof of the query, if values can be found for the free variables."""
        instances = self.instances
        instances.ask((query.head, *query.body))
        for choose in _choices(instances.literals, self.search):
            found = self._ground(origin, Choices(self.store, choose))
            queries = list(filter(instances.is_query, found))
            chaining = Chaining(self.search, instances, ())
            if last := chaining.run(found, queries[:1]):
                return _proof(instances, _needed(chaining.steps, last))
        return None

    def attack(self, query: Clause, origin: Origin) -> Attack | None:
        """Return the instances that the query needs. Each free variable stays one, and is known."""
        store, instances, free = self.store, self.instances, dict[int, Atom]()

        def choose(x: int) -> Sum:
            if len(free) >= MAX_FREE:
                raise Undecided(f"found a derivation with over {MAX_FREE:,} sessions and choices")
            variable = sorted_variable(f"_{len(free) + 1}", store.sort(x))
            constant = store.atom(store.named(FROZEN + variable.name, 0))
            free[constant] = variable
            self.translation.write_as(constant, variable)
            return store.alone[constant]

        instances.ask((query.head, *query.body))
        found = self._ground(origin, Choices(store, choose, free))
        chaining = Chaining(self.search, instances, free)
        last = chaining.run(found, list(filter(instances.is_query, found)))
        if not last:
            return None
        answers, used = [], []
        for instance, _ in _needed(chaining.steps, last):
            if instance.clause >= 0:
                sigma = instances.substitution(instance, self.translation.plain)
                if instances.is_query(instance):
                    answers.append(sigma)
                else:
                    used.append(Instance(instance.clause + 1, sigma))
        return Attack(tuple(answers), tuple(used))

    def _ground(self, origin: Origin, choices: Choices) -> list[Variant]:
        """Return the instances behind a clause and the facts it may need, with routine ones."""
        search, seen, rows = self.search, set[object](), list[int]()

        def behind(*origins: Origin) -> list[Variant]:
            found = []
            for variant, values in sources(self.store, origins, choices, seen, rows):
                search.unify.budget.remaining()
                found.append((variant.clause, values))
            if choices.names:
                images = choices.restored(term for _, values in found for term in values)
                found = [(number, [images[term] for term in values]) for number, values in found]
                choices.names.clear()
            return [self.instances.at(*each) for each in found]

        seeds = behind(*(Origin(0, each) for each in search.prepared.seeds.values()))
        own = behind(origin)
        # Where clauses were changed, the instances do not show the terms of each space.
        wanted = 0 if search.prepared.is_faithful else (1 << len(search.facts)) - 1
        new, followed, terms = seeds + own, 0, dict[Sum, None]()
        found: dict[int, list[Variant]] = {}
        while new or rows:
            literals = [literal for each in new for literal in (each.head, *each.body)]
            for term in self._new_terms(literals + rows, terms):
                for span, atom in product(search.spans.values(), term):
                    wanted |= span.labels.get(atom, 0)
            new = []
            rows.clear()
            for number in positions(wanted & ~followed):
                found[number] = behind(search.facts[number].origin)
                new += found[number]
            followed = wanted
        facts = [each for number in sorted(found) for each in found[number]]
        routines = [each for term in terms for each in self._routines[term][0]]
        return list(dict.fromkeys([*seeds, *facts, *own, *routines]))

    def _new_terms(self, literals: Sequence[int], terms: dict[Sum, None]) -> list[Sum]:
        """Add to `terms` those that these literals have in a space, and their parts."""
        store, spaces, new = self.store, self.search.spans, []
        waiting = [store.args[each][0] for each in literals if store.symbol[each] in spaces]
        for term in waiting:  # grows as it goes
            if term not in terms:
                terms[term] = None
                new.append(term)
                if term not in self._routines:
                    self._routines[term] = self._routines_for(term)
                waiting += self._routines[term][1]
        return new

    def _routines_for(self, term: Sum) -> tuple[list[Variant], list[Sum]]:
        """Return the instances that build, split or carry over a term, and the term's parts."""
        store, search, found = self.store, self.search, list[Variant]()
        parts = [store.alone[atom] for atom in term]
        for space in search.spans:
            if len(term) == 1 and search.knowledge.builds(space, atom := min(term)):
                found += _building(search.prepared, space, atom)
                parts = list(store.args[atom])
        for each in search.prepared.inclusions:
            found.append(each.instance(Replacer(store, {min(store.args[each.head][0]): term})))
        return found, parts


def _choices(clauses: Sequence[Literals], search: Saturation) -> Iterator[Choose]:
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


def _building(prepared: Prepared, space: int, atom: int) -> Iterator[Variant]:
    """Yield the instances that build an application in a space, and that take it apart."""
    store, place = prepared.store, (space, prepared.store.symbol[atom])
    ways = [prepared.constructors[place], *prepared.projections.get(place, {}).values()]
    for variant, pattern in ways:
        values = dict(zip(map(min, store.args[pattern]), store.args[atom], strict=True))
        if unbound := variant.mask(store) & ~store.mask[pattern]:
            values.update(dict.fromkeys(store.variables(unbound), NOTHING))
        yield variant.instance(Replacer(store, values))


def _needed(steps: Sequence[Step], last: Sequence[int]) -> list[Step]:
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
        Step(steps[n].instance, tuple(order[each] for each in steps[n].premises)) for n in order
    ]


def _proof(instances: Instances, steps: Sequence[Step]) -> Proof:
    written = []
    for instance, premises in steps:
        predicate = instances.literals[instance.clause][0].predicate
        fact = Literal(predicate, tuple(map(instances.plain, instances.store.args[instance.head])))
        sigma = instances.substitution(instance, instances.plain)
        written.append(ProofStep(fact, instance.clause + 1, sigma, premises))
    *body, (_, _, answer, goals) = written
    return Proof(answer, tuple(body), goals)
