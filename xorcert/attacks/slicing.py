"""Keeps only the steps of a run on which its breaches depend, in an order that reads well."""

from collections.abc import Mapping, Sequence

from xorcert.attacks.breaking import Instance, breaches_among
from xorcert.attacks.scenes import Scene
from xorcert.checker.models.runs import Moment
from xorcert.protocols import processes as p
from xorcert.protocols import runs as r
from xorcert.terms import atoms_in
from xorcert.translation.parts import facts_of

_EFFECTS = p.Output, p.Event, p.Insert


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


def _needs(moments: Sequence[Moment]) -> dict[int, list[int]]:
    """Map each step to the earlier ones that it cites, or that bring its threads to it."""
    needs: dict[int, list[int]] = {}
    last = {0: 0, 1: 0}  # by thread, the step that brought it to where it is
    begin = 0
    for number, moment in enumerate(moments, 1):
        threads = [moment.thread, *([moment.reader.thread] if moment.reader else [])]
        if isinstance(moment.step, r.Begin):
            begin, needs[number] = number, []
        else:
            earlier = [begin, *(last[thread] for thread in threads), *_cited(moment.step)]
            needs[number] = [step for step in earlier if step]
        if moment.thread and not isinstance(moment.node, p.Replicate):
            last.update(dict.fromkeys(threads, number))
        last.update(dict.fromkeys(moment.started, number))
    return needs


def needed_steps(moments: Sequence[Moment], breaches: Sequence[r.Breach]) -> list[int]:
    """List in order the numbers of the steps without which the breaches would not be there."""
    needed = {step for breach in breaches for step in breach.premises}
    atoms = set(atoms_in(term for breach in breaches for term in breach.values.values()))
    for number, needs in reversed(_needs(moments).items()):
        step = moments[number - 1].step
        if number in needed or (isinstance(step, r.Create | r.Invent) and step.name in atoms):
            needed.update([number, *needs])
    return sorted(needed - {0})


def _constraints(
    query: p.Query, moments: Sequence[Moment], steps: Sequence[int]
) -> dict[int, list[int]]:
    """Map each step to those that must stay before it: also where only their order matters."""
    kinds: tuple[type, ...] = (p.Insert,)
    facts = facts_of(query.conclusion)
    if any(isinstance(fact, p.Happened) and fact.after is not None for fact in facts):
        kinds += (p.Event,)
    needs = _needs(moments)
    ordered: list[int] = []
    for index, number in enumerate(steps):
        moment = moments[number - 1]
        if isinstance(moment.step, r.Begin):
            needs[number] += steps[:index]
        elif isinstance(moment.node, kinds) or isinstance(moment.step, r.Miss):
            needs[number] += ordered[-1:]
            ordered.append(number)
    return {number: needs[number] for number in steps}


def _in_reading_order(moments: Sequence[Moment], before: Mapping[int, list[int]]) -> list[int]:
    """Let a thread go on until it must wait for another. It reads only once it can go on."""
    actions = [number for number in before if isinstance(moments[number - 1].node, _EFFECTS)]
    order: dict[int, None] = {}

    def missing(number: int) -> list[int]:
        """List the steps that taking this one would take, each after those that it needs."""
        found: dict[int, None] = {}
        waiting = [number]
        while waiting:
            earlier = (n for n in before[waiting[-1]] if n not in order and n not in found)
            if (first := next(earlier, None)) is None:
                found[waiting.pop()] = None
            else:
                waiting.append(first)
        return list(found)

    thread = 0
    while actions:
        own = next((n for n in actions if moments[n - 1].thread == thread), actions[0])
        if not set(steps := missing(own)[:-1]).isdisjoint(actions):
            own, steps = actions[0], missing(actions[0])
        order |= dict.fromkeys([*steps, own])
        actions.remove(own)
        thread = moments[own - 1].thread
    return list(order | dict.fromkeys(before))


def sliced(scene: Scene, moments: Sequence[Moment], breaches: Sequence[r.Breach]) -> r.Run:
    world = scene.world()
    steps, threads = {0: 0}, {1: 1}  # the new number for each old one
    before = _constraints(scene.query, moments, needed_steps(moments, breaches))
    for number in _in_reading_order(moments, before):
        moment = moments[number - 1]
        step = _renumbered(moment.step, steps, threads)
        if isinstance(step, r.Miss) and isinstance(moment.node, p.Get):
            rows = [row for row in _inserts(moments, moment.node.table) if row < number]
            kept = [tests for row, tests in zip(rows, step.rows, strict=True) if row in steps]
            step = step._replace(rows=tuple(kept))
        world.take(step)
        steps[number] = len(world.moments)
        threads.update(zip(moment.started, world.moments[-1].started, strict=True))
    instances = [Instance(each.values, tuple(steps[n] for n in each.premises)) for each in breaches]
    return scene.run(world, breaches_among(scene, world.moments, instances))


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
