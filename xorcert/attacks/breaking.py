"""Finds where a run breaks a query."""

from collections.abc import Iterator, Sequence
from itertools import combinations, islice
from typing import NamedTuple

from xorcert.attacks.equations import Pairs
from xorcert.attacks.knowledge import Knowledge
from xorcert.attacks.scenes import Scene
from xorcert.checker.models.breaches import Goal, Partner, Way, ways_after, witnessed
from xorcert.checker.models.runs import Moment, World
from xorcert.protocols import processes as p
from xorcert.protocols import runs as r
from xorcert.substitutions import Substitution, applier
from xorcert.terms import ZERO, Term, atoms_in, variables_in
from xorcert.unify.search import unify

MAX_INSTANCES = 200
MAX_SUBSETS = 5_000


class Instance(NamedTuple):
    """Values for which the premises hold, and their steps. With 0, the attacker is yet to act."""

    values: Substitution
    premises: tuple[int, ...]


class Candidate(NamedTuple):
    """An instance with its cases. A `Way` stands for a case that only injectivity ends."""

    values: Substitution
    premises: tuple[int, ...]
    cases: tuple[r.Case | Way, ...]


def instances_in(
    scene: Scene, world: World, knowledge: Knowledge, answers: Sequence[Substitution]
) -> list[Instance]:
    instances = []
    for unifier, steps in islice(_witnesses(scene, world.moments, 0, {}), MAX_INSTANCES):
        for values in _completions(scene, unifier, answers):
            if _can_hold(scene, world, knowledge, values, steps):
                instances.append(Instance(values, steps))
    return instances


def find_breaches(
    scene: Scene, world: World, knowledge: Knowledge, instances: Sequence[Instance]
) -> tuple[r.Breach, ...]:
    """If there are breaches, take the attacker's steps that they still need, and return them."""
    found = []
    for values, steps, cases in breaches_among(scene, world.moments, instances):
        for atom in atoms_in(values.values()):
            if atom in scene.names.own and knowledge.has(Term((atom,))):
                knowledge.cite(Term((atom,)))
        premises = zip(scene.query.premises, steps, strict=True)
        cited = [step or _cite(world, knowledge, fact, values) for fact, step in premises]
        found.append(r.Breach(values, tuple(cited), cases))
    return tuple(found)


def _witnesses(
    scene: Scene, moments: Sequence[Moment], index: int, unifier: Substitution
) -> Iterator[tuple[Substitution, tuple[int, ...]]]:
    """Choose steps for the premises from `index` on."""
    if index == len(scene.query.premises):
        yield unifier, ()
        return
    fact, equations = scene.query.premises[index], scene.equations
    terms = list(map(equations.applier(unifier), p.terms_of(fact)))
    choices: list[tuple[int, list[tuple[Term, Term]]]] = []
    if isinstance(fact, p.Happened | p.Stored | p.Sent):
        for number, moment in enumerate(moments, 1):
            if (found := witnessed(fact, moment)) is not None:
                choices.append((number, list(zip(terms, found, strict=True))))
    if isinstance(fact, p.Equal):
        choices.append((0, [(terms[0], terms[1])]))
    elif isinstance(fact, p.Knows | p.Sent | p.Different):
        choices.append((0, []))
    for number, pairs in choices:
        for more in equations.unifiers(pairs):
            both = equations.composed(more, unifier)
            for whole, steps in _witnesses(scene, moments, index + 1, both):
                yield whole, (number, *steps)


def _completions(
    scene: Scene, unifier: Substitution, answers: Sequence[Substitution]
) -> Iterator[Substitution]:
    """Give the variables that are left the values of an answer, or else new names."""
    equations = scene.equations
    terms = [term for fact in scene.query.premises for term in p.terms_of(fact)]
    images = {x.name: unifier.get(x.name, Term((x,))) for x in atoms_in(terms) if x.is_variable}
    unknown = {x for x, term in images.items() if variables_in([term])}
    guesses: list[Substitution] = []
    if unknown:
        for answer in answers:
            guesses += equations.unifiers(
                [(images[x], t) for x, t in answer.items() if x in unknown]
            )
    for guess in [*guesses, {}]:
        apply = equations.applier(guess)
        yield {x: scene.names.ground(apply(term)) for x, term in images.items()}


def _can_hold(
    scene: Scene, world: World, knowledge: Knowledge, values: Substitution, steps: Sequence[int]
) -> bool:
    names = filter(r.is_name, atoms_in(values.values()))
    if not all(name in world.values.names or name in scene.names.own for name in names):
        return False
    for fact, step in zip(scene.query.premises, steps, strict=True):
        terms = world.values.evaluate(values, p.terms_of(fact))
        if isinstance(fact, p.Different):
            holds = scene.equations.refutation([(terms[0], terms[1])]) is not None
        elif isinstance(fact, p.Knows) and fact.phase < world.phase:
            step = knowledge.cited.get(terms[0], 0)
            holds = step > 0 and world.moments[step - 1].phase <= fact.phase
        elif isinstance(fact, p.Sent) and not step:
            can_send = fact.phase == world.phase and not scene.protocol.passive
            holds = can_send and all(map(knowledge.has, terms))
        else:
            holds = not isinstance(fact, p.Knows) or knowledge.has(terms[0])
        if not holds:
            return False
    return True


def _cite(world: World, knowledge: Knowledge, fact: p.Fact, values: Substitution) -> int:
    if not isinstance(fact, p.Knows | p.Sent):
        return 0
    steps = list(map(knowledge.cite, world.values.evaluate(values, p.terms_of(fact))))
    return steps[0] if isinstance(fact, p.Knows) else knowledge.take(r.Echo(*steps))


def breaches_among(
    scene: Scene, moments: Sequence[Moment], instances: Sequence[Instance]
) -> list[r.Breach]:
    """Choose as few instances of the premises as have too few partners."""
    candidates = []
    for values, steps in instances:
        if not isinstance(cases := _cases(scene, moments, values), Way):
            candidates.append(Candidate(values, steps, cases))
            if not any(isinstance(case, Way) for case in cases):
                candidates = candidates[-1:]
                break
    ways = [case for each in candidates for case in each.cases if isinstance(case, Way)]
    goals = max((len(way.partners) for way in ways), default=1)
    for size in range(1, len(candidates) + 1):
        for chosen in islice(combinations(candidates, size), MAX_SUBSETS // len(candidates)):
            if len({_end(scene.query, each.premises) for each in chosen}) < size:
                continue
            for goal in range(1, goals + 1):
                partners: set[Partner] = set()
                breaches = [_sharing(each, goal, partners) for each in chosen]
                if len(partners) < size:
                    return breaches
    return []


def _end(query: p.Query, steps: Sequence[int]) -> tuple[int, ...]:
    pairs = zip(query.premises, steps, strict=True)
    return tuple(step for fact, step in pairs if isinstance(fact, p.Happened) and fact.injective)


def _sharing(candidate: Candidate, goal: int, partners: set[Partner]) -> r.Breach:
    """End each open case at its injective goal of this number, and add that to `partners`."""
    cases: list[r.Case] = []
    for case in candidate.cases:
        if isinstance(case, Way):
            number = min(goal, len(case.partners))
            partners.add(case.partners[number - 1])
            cases.append(r.Shared(number))
        else:
            cases.append(case)
    return r.Breach(candidate.values, candidate.premises, tuple(cases))


def _cases(
    scene: Scene, moments: Sequence[Moment], values: Substitution
) -> tuple[r.Case | Way, ...] | Way:
    """Go through the ways in which the conclusion could hold. If it does, return how."""
    cases: list[r.Case | Way] = []
    waiting = [Way((Goal(scene.query.conclusion, len(moments)),))]
    while waiting:
        scene.budget.remaining()
        way = waiting.pop()
        if (refuted := _refuted(scene, way, values)) is not None:
            cases.append(refuted)
        elif way.goals:
            cases.append(r.Split())
            waiting += reversed(ways_after(way, moments))
        elif way.partners:
            cases.append(way)
        else:
            return way
    return tuple(cases)


def differences_that_hold(
    scene: Scene, moments: Sequence[Moment], instances: Sequence[Instance]
) -> Iterator[Pairs]:
    """Yield equations under which the conclusion would no longer hold as it does."""
    for values, _ in instances:
        if isinstance(way := _cases(scene, moments, values), Way):
            apply = applier(values)
            for difference in way.differences:
                yield [(apply(left), apply(right)) for left, right in (*way.equations, difference)]


def _refuted(scene: Scene, way: Way, values: Substitution) -> r.Refuted | None:
    equations, normal = scene.equations, scene.equations.values.normal
    layout = equations.values.layout
    apply = layout.under(values)
    pairs = [(apply(left), apply(right)) for left, right in way.equations]
    differences = [apply(left ^ right) for left, right in way.differences]
    if not all(map(normal, differences)):
        return r.Refuted()
    if not equations.unifiers(pairs) and (unmatched := equations.refutation(pairs)) is not None:
        return r.Refuted(unmatched.derivation)
    if way.goals or not differences or not equations.values.is_exact:
        return None
    terms = equations.values.with_unknowns([*(left ^ right for left, right in pairs), *differences])
    facts, differences = [(term, ZERO) for term in terms[: len(pairs)]], terms[len(pairs) :]
    unifiers, derive = unify(equations.problem(facts, variables_in(differences)), scene.budget)
    for unifier in unifiers:
        if all(map(normal, map(layout.under(unifier), differences))):
            return None
    return r.Refuted(derive(None), unifiers)
