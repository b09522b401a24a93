"""Keeps only the steps of a run on which its breaches depend."""

from collections.abc import Mapping, Sequence

from xorcert import processes as p
from xorcert import runs as r
from xorcert.attacks.breaking import breaches_among
from xorcert.attacks.scenes import Scene
from xorcert.checker.runs import Moment
from xorcert.terms import Atom, atoms_in


def _cited(step: r.Step) -> Sequence[int]:
    match step:
        case r.Compute():
            return step.arguments
        case r.Echo() | r.Receive():
            return step.channel, step.message
        case r.Send() | r.Pass():
            return () if step.channel is None else (step.channel,)
        case r.Fetch():
            return (step.row,)
    return ()


def needed_steps(moments: Sequence[Moment], breaches: Sequence[r.Breach]) -> list[int]:
    """List in order the numbers of the steps without which the breaches would not be there."""
    needs: list[list[int]] = []
    last = {0: 0, 1: 0}  # by thread, the step that brought it to where it is
    makers: dict[Atom, int] = {}
    begin = 0
    for number, moment in enumerate(moments, 1):
        threads = [moment.thread, *([moment.reader.thread] if moment.reader else [])]
        needs.append([*_cited(moment.step), *(last[thread] for thread in threads), begin])
        if moment.thread and not isinstance(moment.node, p.Replicate):
            last.update(dict.fromkeys(threads, number))
        last.update(dict.fromkeys(moment.started, number))
        if isinstance(moment.step, r.Create | r.Invent):
            makers[moment.step.name] = number
        elif isinstance(moment.step, r.Begin):
            begin, needs[-1] = number, []
    needed = {step for breach in breaches for step in breach.premises}
    for atom in atoms_in(term for breach in breaches for term in breach.values.values()):
        needed.add(makers.get(atom, 0))
    for number in range(len(moments), 0, -1):
        if number in needed:
            needed.update(needs[number - 1])
    return sorted(needed - {0})


def sliced(scene: Scene, moments: Sequence[Moment], breaches: Sequence[r.Breach]) -> r.Run:
    world = scene.world()
    steps, threads = {0: 0}, {1: 1}  # the new number for each old one
    for number in needed_steps(moments, breaches):
        moment = moments[number - 1]
        step = _renumbered(moment.step, steps, threads)
        if isinstance(step, r.Miss) and isinstance(moment.node, p.Get):
            rows = [row for row in _inserts(moments, moment.node.table) if row < number]
            kept = [tests for row, tests in zip(rows, step.rows, strict=True) if row in steps]
            step = step._replace(rows=tuple(kept))
        world.take(step)
        steps[number] = len(world.moments)
        threads.update(zip(moment.started, world.moments[-1].started, strict=True))
    instances = [(each.values, tuple(steps[n] for n in each.premises)) for each in breaches]
    found = breaches_among(scene, world.moments, instances)
    return r.Run(tuple(moment.step for moment in world.moments), tuple(found), scene.blur)


def _inserts(moments: Sequence[Moment], table: str) -> list[int]:
    nodes = enumerate((moment.node for moment in moments), 1)
    return [number for number, node in nodes if isinstance(node, p.Insert) and node.table == table]


def _renumbered(step: r.Step, steps: Mapping[int, int], threads: Mapping[int, int]) -> r.Step:
    fields = step._asdict()
    for key, value in fields.items():
        if key in ("thread", "reader"):
            fields[key] = threads[value]
        elif key in ("channel", "message", "row") and value is not None:
            fields[key] = steps[value]
        elif key == "arguments":
            fields[key] = tuple(steps[each] for each in value)
    return type(step)(**fields)
