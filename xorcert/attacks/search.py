"""The search for a run: carry out the attack's plan, and mend it where it gets stuck."""

from collections import deque
from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count, islice
from typing import NamedTuple

from xorcert import processes as p
from xorcert.attacks.execution import Execution, Standstill
from xorcert.attacks.places import Place, Spot
from xorcert.attacks.plans import Plan, merged, plan_of, settled
from xorcert.attacks.scenes import Scene
from xorcert.attacks.shortening import shortened
from xorcert.attacks.slicing import sliced
from xorcert.invariants import Attack
from xorcert.limits import Budget
from xorcert.runs import Run
from xorcert.terms import Term, is_ground
from xorcert.translation.origins import Path
from xorcert.translation.outline import below
from xorcert.translation.translator import Translation

MAX_READINGS = 8  # ways to settle the inputs that are used twice
MAX_PLANS = 80
MAX_PARTNERS = 4  # tried for one thread that waits on a private channel
MAX_LOOKAHEAD = 5_000  # places


class NoRun(NamedTuple):
    """`twice` has the inputs that the attack on the clauses uses for several messages."""

    reason: str
    twice: tuple[Path, ...] = ()


def find_run(
    protocol: p.Protocol, query: p.Query, translation: Translation, attack: Attack, budget: Budget
) -> Run | NoRun:
    """Return a short run that breaks the query. It means nothing until it has been checked."""
    budget.activity = "turning the attack into a run"
    scene = Scene(protocol, query, budget)
    twice: set[Place] = set()
    plan = plan_of(scene.root, scene.names, translation, attack)
    plans = list(islice(settled(plan, scene.equations, twice), MAX_READINGS))
    execution = carried_out(scene, plans)
    if not execution.breaches:
        paths = sorted(place.path for place in twice)
        return NoRun(_reason(execution, twice), tuple(paths))
    budget.activity = "shortening the run"
    execution = shortened(execution)
    return sliced(scene, execution.world.moments, execution.breaches)


def carried_out(scene: Scene, plans: list[Plan]) -> Execution:
    """Return an execution with breaches, or else the first. Plans that got further go first."""
    order = count()
    waiting = [(0, next(order), iter(plans))]
    first: Execution | None = None
    tried: set[object] = set()
    while waiting and len(tried) < MAX_PLANS:
        left, _, alternatives = heappop(waiting)
        if (plan := next(alternatives, None)) is None:
            continue
        heappush(waiting, (left, next(order), alternatives))
        if (key := (frozenset(plan.goals), frozenset(plan.reads))) in tried:
            continue
        tried.add(key)
        execution = Execution(scene, plan)
        if execution.run():
            return execution
        first = first or execution
        heappush(waiting, (len(execution.ahead), next(order), _mended(execution)))
    return first or Execution(scene, plans[0])


def _mended(execution: Execution) -> Iterator[Plan]:
    scene, plan = execution.scene, execution.plan
    for standstill in execution.standstills:
        for spot in standstill.waiting:
            node, values = standstill.threads[spot]
            if isinstance(node, p.Input | p.Output):
                (channel,) = execution.world.values.evaluate(values, [node.channel])
                if scene.protocol.passive or channel not in execution.knowledge.cited:
                    kind = p.Input if isinstance(node, p.Output) else p.Output
                    partners = _partners(execution, standstill, kind, channel)
                    for partner in islice(partners, MAX_PARTNERS):
                        yield plan._replace(goals=(*plan.goals, partner.next()))
    yield from merged(plan, scene.equations)


def _partners(
    execution: Execution, standstill: Standstill, kind: type, channel: Term
) -> Iterator[Spot]:
    """Yield spots that threads could go on to, and there use the channel: the nearest first."""
    values = execution.world.values
    waiting = deque(
        (spot, thread.values)
        for spot, thread in standstill.threads.items()
        if spot not in standstill.waiting and not isinstance(thread.node, p.Stop)
    )
    for _ in range(MAX_LOOKAHEAD):
        if not waiting:
            return
        spot, bound = waiting.popleft()
        node = spot.place.process
        if isinstance(node, p.Input | p.Output) and isinstance(node, kind):
            used = values.normal(values.layout.under(bound)(node.channel))
            if used == channel or not all(map(is_ground, used)):
                yield spot
        if isinstance(node, p.Replicate):
            waiting.append((spot.copy(execution.scene.names.session()), bound))
        else:
            waiting += [(spot.next(index), bound) for index in range(len(below(node)))]


def _reason(execution: Execution, twice: set[Place]) -> str:
    """Say why the attack on the clauses is no run."""
    if twice:
        line = min(place.process.line for place in twice)
        return f"it needs one session to read two messages on line {line}"
    for standstill in reversed(execution.standstills):
        for spot in standstill.waiting:
            node = spot.place.process
            if type(node) in _WAITS:
                return f"{_WAITS[type(node)]} on line {node.line}"
    for spot, following in execution.ahead.items():
        before = spot.previous()
        if following and before is not None and before not in execution.ahead:
            return f"it needs a branch that is not taken, on line {before.place.process.line}"
    if execution.scene.protocol.omitted:
        return "its steps do not break the query, or an omitted equation could undo that"
    return "its steps can be taken, but they do not break the query"


_WAITS = {
    p.Output: "no process reads the output",
    p.Input: "the message that it needs cannot be sent to the input",
    p.Get: "the table is not as it needs to be",
    p.Match: "an omitted equation could change the outcome of the test",
}
