"""The search for a run: carry out the attack's plan, and mend it where it gets stuck."""

from heapq import heappop, heappush
from itertools import count, islice
from typing import NamedTuple

from xorcert.attacks.execution import Execution
from xorcert.attacks.mending import mended
from xorcert.attacks.places import Place
from xorcert.attacks.plans import Plan, plan_of, settled
from xorcert.attacks.scenes import Scene
from xorcert.attacks.shortening import shortened
from xorcert.attacks.slicing import sliced
from xorcert.clauses.invariants import Attack
from xorcert.limits import Budget
from xorcert.protocols import processes as p
from xorcert.protocols.runs import Run
from xorcert.translation.origins import Path
from xorcert.translation.translator import Translation

MAX_READINGS = 8  # ways to settle the inputs that are used twice


class Effort(NamedTuple):
    """How many plans are tried, and how many if the attack on the clauses uses an input twice.

    Clauses that forbid that will give a better plan than mending does.
    """

    plans: int = 80
    doubtful_plans: int = 16
    shortens: bool = True


FULL = Effort()


class NoRun(NamedTuple):
    """`twice` has the inputs that the attack on the clauses uses for several messages.

    `barred` has the places that it needs, behind an output or a table that let no thread through.
    """

    reason: str
    twice: tuple[Path, ...] = ()
    barred: frozenset[Path] = frozenset()


def find_run(
    protocol: p.Protocol,
    query: p.Query,
    translation: Translation,
    attack: Attack,
    budget: Budget,
    effort: Effort = FULL,
) -> Run | NoRun:
    """Return a short run that breaks the query. It means nothing until it has been checked."""
    budget.activity = "turning the attack into a run"
    scene = Scene(protocol, query, budget)
    twice: set[Place] = set()
    plan = plan_of(scene.root, scene.names, translation, attack)
    plans = list(islice(settled(plan, scene.equations, twice), MAX_READINGS))
    execution = carried_out(scene, plans, effort.doubtful_plans if twice else effort.plans)
    if not execution.breaches:
        paths = sorted(place.path for place in twice)
        barred = frozenset() if twice else _barred(execution)
        return NoRun(_reason(execution, twice), tuple(paths), barred)
    if effort.shortens:
        budget.activity = "shortening the run"
        execution = shortened(execution)
    return sliced(scene, execution.world.moments, execution.breaches)


def carried_out(scene: Scene, plans: list[Plan], limit: int) -> Execution:
    """Return an execution with breaches, or else the first. Plans that got further go first."""
    order = count()
    waiting = [(0, next(order), iter(plans))]
    first: Execution | None = None
    tried: set[object] = set()
    while waiting and len(tried) < limit:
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
        heappush(waiting, (len(execution.ahead), next(order), mended(execution)))
    return first or Execution(scene, plans[0])


def _barred(execution: Execution) -> frozenset[Path]:
    found: set[Path] = set()
    for standstill in execution.standstills:
        for spot in standstill.waiting:
            if isinstance(spot.place.process, p.Output | p.Get):
                found.update(each.place.path for each in execution.ahead.get(spot, ()))
    return frozenset(found)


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
