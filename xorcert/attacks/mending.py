"""Changes to a plan whose execution got stuck, or did not break the query."""

from collections import deque
from collections.abc import Iterator
from itertools import islice, pairwise

from xorcert.attacks.breaking import differences_that_hold
from xorcert.attacks.execution import Execution, Standstill
from xorcert.attacks.places import Spot
from xorcert.attacks.plans import Plan, Read, merged, unified
from xorcert.protocols import processes as p
from xorcert.substitutions import Substitution, applier
from xorcert.terms import Atom, Term, is_ground
from xorcert.translation.outline import below

MAX_PARTNERS = 4  # tried for one thread that waits on a private channel
MAX_LOOKAHEAD = 5_000  # places


def mended(execution: Execution) -> Iterator[Plan]:
    scene, plan = execution.scene, execution.plan
    is_competing = not execution.ahead  # whether fewer sessions could help
    for standstill in execution.standstills:
        for spot in standstill.waiting:
            node, values = standstill.threads[spot]
            is_competing |= isinstance(node, p.Get)
            if isinstance(node, p.Input | p.Output):
                (channel,) = execution.world.values.evaluate(values, [node.channel])
                if scene.protocol.passive or not execution.knowledge.has(channel):
                    is_competing = True
                    kind = p.Input if isinstance(node, p.Output) else p.Output
                    yield from islice(
                        _partnered(execution, standstill, kind, channel), MAX_PARTNERS
                    )
    for pairs in differences_that_hold(scene, execution.world.moments, execution.instances):
        planned = [(scene.names.planned(s), scene.names.planned(t)) for s, t in pairs]
        yield from unified(plan, planned, scene.equations)
    if is_competing:
        yield from merged(plan, scene.equations)


def _partnered(
    execution: Execution, standstill: Standstill, kind: type, channel: Term
) -> Iterator[Plan]:
    """Yield plans in which an idle thread goes on to use the channel: the nearest first."""
    values = execution.world.values
    idle = [spot for spot in standstill.threads if spot not in standstill.waiting]
    waiting = deque(zip(idle, idle, strict=True))
    for _ in range(MAX_LOOKAHEAD):
        if not waiting:
            return
        start, spot = waiting.popleft()
        node, bound = spot.place.process, standstill.threads[start].values
        if isinstance(node, p.Input | p.Output) and isinstance(node, kind):
            (used,) = values.evaluate(bound, [node.channel])
            if used == channel or not all(map(is_ground, used)):
                yield from islice(_reaching(execution, start, bound, spot, channel), 1)
        if isinstance(node, p.Replicate):
            waiting.append((start, spot.copy(execution.scene.names.session())))
        else:
            waiting += [(start, spot.next(index)) for index in range(len(below(node)))]


def _reaching(
    execution: Execution, start: Spot, bound: Substitution, goal: Spot, channel: Term
) -> Iterator[Plan]:
    """Yield plans for the way from `start` to `goal`, with inputs that pass its tests."""
    names, equations, plan = execution.scene.names, execution.scene.equations, execution.plan
    way = [goal]
    while way[-1] != start and (before := way[-1].previous()) is not None:
        way.append(before)
    values = {x: names.planned(term) for x, term in bound.items()}
    reads = []
    pairs: list[tuple[Term, Term]] = []
    for spot, following in pairwise([*reversed(way), goal.next()]):
        node = spot.place.process
        variables = () if following.place.index else _variables(node)
        terms = tuple(equations.variable(equations.signature.sort(x)) for x in variables)
        values |= {x.name: term for x, term in zip(variables, terms, strict=True)}
        if isinstance(node, p.New):
            values[node.variable.name] = names.made_at(spot)
        elif isinstance(node, p.Input | p.Get) and terms:
            reads.append(Read(spot, terms))
        elif isinstance(node, p.Match) and not following.place.index:
            pairs += zip(node.terms, node.patterns, strict=True)
        if spot == goal and isinstance(node, p.Input | p.Output):
            pairs.append((node.channel, names.planned(channel)))
    apply = applier(values)
    plan = plan._replace(goals=(*plan.goals, goal.next()), reads=(*plan.reads, *reads))
    return unified(plan, [(apply(s), apply(t)) for s, t in pairs], equations)


def _variables(node: p.Process) -> tuple[Atom, ...]:
    """Return the variables that a process binds to what it reads or matches."""
    if isinstance(node, p.Input):
        return (node.variable,)
    return node.variables if isinstance(node, p.Get | p.Match) else ()
