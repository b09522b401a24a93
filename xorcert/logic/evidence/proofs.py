"""From instances of clauses to a proof, or to the hint for an attack.

Forward chaining and elimination put the instances in order, and keep those that the query needs.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from random import Random

from xorcert.clauses.invariants import Attack, Instance
from xorcert.clauses.literals import DIF, Literal, arguments_of
from xorcert.errors import Undecided
from xorcert.logic.evidence.chaining import Chaining, Clauses, Instances, Step
from xorcert.logic.evidence.derivations import Choose, sources
from xorcert.logic.preparation import Prepared
from xorcert.logic.saturation.clauses import Origin
from xorcert.logic.saturation.engine import Saturation
from xorcert.logic.store import NOTHING, Replacer, Sum, Symbol
from xorcert.logic.variants import Variant
from xorcert.programs import Proof, ProofStep
from xorcert.substitutions import FROZEN, rewriter
from xorcert.terms import Atom, atoms_in
from xorcert.theories import sorted_variable

# Free variables get other values this many times, if those before did not satisfy a `dif`.
MAX_CHOICES = 60
MAX_FREE = 2_000  # a derivation that uses each step twice would double them at each


def proof_of(clauses: Clauses, search: Saturation, origin: Origin) -> Proof | None:
    """Return a proof of the query, if values can be found for the free variables."""
    instances = Instances(clauses, search.redexes)
    for choose in _choices(clauses, search):
        chaining = Chaining(search, instances, ())
        found = _ground(search, instances, origin, choose)
        if last := chaining.run(found, [each for each in found if instances.is_query(each)][:1]):
            return _proof(instances, _needed(chaining.steps, last))
    return None


def attack_of(clauses: Clauses, search: Saturation, origin: Origin) -> Attack | None:
    """Return the instances that the query needs. Each free variable stays one, and is known."""
    store, free = search.store, dict[int, Atom]()

    def choose(x: int) -> Sum:
        if len(free) >= MAX_FREE:
            raise Undecided(f"found a derivation with over {MAX_FREE:,} sessions and choices")
        variable = sorted_variable(f"_{len(free) + 1}", store.sort(x))
        constant = store.atom(store.number(Symbol(FROZEN + variable.name, 0)))
        free[constant] = variable
        return store.alone[constant]

    instances = Instances(clauses, search.redexes)
    found = _ground(search, instances, origin, choose)
    chaining = Chaining(search, instances, free)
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
    search: Saturation, instances: Instances, origin: Origin, choose: Choose
) -> list[Variant]:
    """Return the instances behind a clause and the ground facts, and all that builds or splits."""
    store, prepared = search.store, search.prepared
    origins = [Origin(0, seed) for seed in prepared.seeds.values()]
    origins += [*(fact.origin for fact in search.facts), origin]
    found = []
    for variant, values in sources(store, origins, choose):
        search.unify.budget.remaining()
        found.append(instances.at(variant.clause, values))
    literals = [literal for each in found for literal in (each.head, *each.body)]
    terms = [store.args[each][0] for each in literals if store.symbol[each] in search.spans]
    terms, seen = list(dict.fromkeys(terms)), set(terms)
    for term in terms:  # grows as it goes
        parts = [store.alone[atom] for atom in term]
        for space in search.spans:
            if len(term) == 1 and search.knowledge.builds(space, atom := min(term)):
                found += _building(prepared, space, atom)
                parts = list(store.args[atom])
        terms += [each for each in dict.fromkeys(parts) if each not in seen]
        seen.update(parts)
        for each in prepared.inclusions:
            found.append(each.instance(Replacer(store, {min(store.args[each.head][0]): term})))
    return list(dict.fromkeys(found))


def _building(prepared: Prepared, space: int, atom: int) -> Iterator[Variant]:
    """Yield the instances that build an application in a space, and that take it apart."""
    store, place = prepared.store, (space, prepared.store.symbol[atom])
    ways = [prepared.constructors[place], *prepared.projections.get(place, {}).values()]
    for variant, pattern in ways:
        values = dict.fromkeys(store.variables(variant.mask(store)), NOTHING)
        values.update(zip(map(min, store.args[pattern]), store.args[atom], strict=True))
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
        sigma = instances.substitution(instance)
        written.append(ProofStep(fact, instance.clause + 1, sigma, premises))
    *body, (_, _, answer, goals) = written
    return Proof(answer, tuple(body), goals)
