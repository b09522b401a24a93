"""Makes an attack shorter by trial: each simpler plan that still breaks the query is kept."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from xorcert.attacks.execution import Execution
from xorcert.attacks.places import Spot, ways_to
from xorcert.attacks.plans import Plan, Read, merged, substituted, unified
from xorcert.attacks.scenes import Scene
from xorcert.attacks.slicing import needed_steps
from xorcert.errors import Rejected, Undecided
from xorcert.protocols import processes as p
from xorcert.protocols import runs as r
from xorcert.substitutions import rewriter
from xorcert.terms import ZERO, Atom, Term, arguments_in, atoms_in
from xorcert.theories import TOP
from xorcert.translation.origins import Applied

# Steps that all trials may take together. It bounds the time, and leaves the result repeatable.
MAX_STEPS = 10_000


class Cost(NamedTuple):
    sessions: int
    actions: int
    zeros: int
    computations: int


class Success(NamedTuple):
    """An execution, and what its breaches need of it. `heard` has the honest messages."""

    execution: Execution
    cost: Cost
    plan: Plan
    heard: tuple[Term, ...]


def success_of(execution: Execution) -> Success:
    scene, moments = execution.scene, execution.world.moments
    planned = scene.names.planned
    goals, reads, applied, heard = [], [], [], []
    sessions = actions = zeros = computations = 0
    for number in needed_steps(moments, execution.breaches):
        moment, moves = moments[number - 1], execution.moves[number - 1]
        step, terms = moment.step, tuple(map(planned, moment.terms))
        sessions += isinstance(moment.node, p.Replicate)
        if isinstance(moment.node, p.Input | p.Output | p.Event | p.Insert | p.Get):
            actions += 1
            goals += [reached for _, reached in moves]
        if isinstance(step, r.Receive | r.Pass | r.Fetch):
            reads.append(Read(moves[-1][0], terms if isinstance(step, r.Fetch) else terms[1:]))
        if isinstance(step, r.Send):
            heard.append(terms[1])
        elif isinstance(step, r.Compute):
            computations += 1
            zeros += moment.learnt == ZERO
            if step.operation != scene.operations.xor:
                applied.append(Applied(step.operation, terms))
    answers = [{x: planned(t) for x, t in each.values.items()} for each in execution.breaches]
    plan = Plan(tuple(goals), tuple(reads), tuple(applied), tuple(answers))
    cost = Cost(sessions, actions, zeros, computations)
    return Success(execution, cost, substituted(plan, {}, scene.equations), tuple(heard))


def shortened(execution: Execution) -> Execution:
    """Stop with half of the time left, which the checker may need."""
    scene, best = execution.scene, success_of(execution)
    reserve, steps = scene.budget.remaining() / 2, 0
    failed: set[object] = set()
    trials = _simpler(scene, best)
    try:
        while steps < MAX_STEPS and scene.budget.remaining() >= reserve:
            if (plan := next(trials, None)) is None:
                break
            if (key := (frozenset(plan.goals), frozenset(plan.reads))) in failed:
                continue
            failed.add(key)
            trial = Execution(scene, plan)
            if trial.run() and (success := success_of(trial)).cost < best.cost:
                best, trials = success, _simpler(scene, success)
            steps += len(trial.moves) + len(plan.applied)
    except (Rejected, Undecided):  # a trial met a limit, but the attack stands
        pass
    return best.execution


def _simpler(scene: Scene, best: Success) -> Iterator[Plan]:
    plan = best.plan
    for _, sessions in plan.sessions():
        others = [goal for goal in plan.goals if goal.sessions[: len(sessions)] != sessions]
        yield _up_to(scene, plan, others)
    yield from merged(plan, scene.equations)
    ahead = ways_to(plan.goals)
    for last in reversed(plan.goals):
        if last not in ahead:
            yield _up_to(scene, plan, [goal for goal in plan.goals if goal != last])
    yield from _forwarding(scene, best)
    if best.cost.zeros:
        yield from _without_zeros(scene, plan)
    yield from _with_shorter_sums(scene, plan)


def _up_to(scene: Scene, plan: Plan, goals: Iterable[Spot]) -> Plan:
    """Keep only these goals. The attacker puts names of his own for those no longer made."""
    goals, names = tuple(goals), scene.names
    ahead = ways_to(goals)

    def replace(atom: Atom) -> tuple[Atom, ...]:
        if atom.name in names.places and Spot(names.places[atom.name], atom.args) not in ahead:
            return scene.equations.variable(scene.equations.signature.sort(atom))
        return (atom,)

    reads = tuple(read for read in plan.reads if read.spot in ahead)
    plan = plan._replace(goals=goals, reads=reads).changed(rewriter(replace, reduce=replace))
    return substituted(plan, {}, scene.equations)


def _forwarding(scene: Scene, best: Success) -> Iterator[Plan]:
    """Yield plans in which a forged message becomes an honest one."""
    for _, terms in best.plan.reads:
        is_lone = len(terms) == 1 and len(terms[0]) == 1 and not terms[0][0].is_variable
        if is_lone and any(map(scene.names.is_choice, atoms_in(terms))):
            for message in best.heard:
                if message != terms[0] and len(message) == 1:
                    yield from islice(unified(best.plan, [(terms[0], message)], scene.equations), 1)


def _without_zeros(scene: Scene, plan: Plan) -> Iterator[Plan]:
    """Yield plans with a name for 0: in all reads, and then in each."""
    name = scene.equations.variable((*scene.protocol.theory.sums, TOP)[0])

    def filled(atom: Atom) -> tuple[Atom]:
        return (Atom(atom.name, tuple(argument or name for argument in atom.args)),)

    fill = rewriter(lambda atom: (atom,), reduce=filled)
    everywhere = plan.changed(lambda term: fill(term) or name)
    yield substituted(everywhere, {}, scene.equations)
    for index, (spot, terms) in enumerate(plan.reads):
        reads = list(plan.reads)
        reads[index] = Read(spot, tuple(fill(term) or name for term in terms))
        yield substituted(plan._replace(reads=tuple(reads)), {}, scene.equations)


def _with_shorter_sums(scene: Scene, plan: Plan) -> Iterator[Plan]:
    """Where a free choice is a summand, let it stand for the whole sum, or vanish."""
    terms = [term for read in plan.reads for term in read.terms]
    terms += [term for answer in plan.answers for term in answer.values()]
    signature = scene.equations.signature
    for total in dict.fromkeys([*terms, *arguments_in(atoms_in(terms))]):
        for x in filter(scene.names.is_choice, total if len(total) > 1 else ()):
            for value in (total, ZERO):
                if signature.fits(value, signature.sort(x)):
                    yield substituted(plan, {x.name: value}, scene.equations)
