"""The semantics of processes. It replays a run, and knows nothing of clauses."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple, TypeVar

from xorcert.checker.models.ground import Values
from xorcert.checker.obligations import Demand
from xorcert.checker.rules import pick
from xorcert.errors import Rejected
from xorcert.limits import Budget
from xorcert.protocols import processes as p
from xorcert.protocols import runs as r
from xorcert.substitutions import Substitution
from xorcert.terms import Atom, Term, variables_in

T = TypeVar("T")


class Thread(NamedTuple):
    node: p.Process
    values: Substitution


class Moment(NamedTuple):
    """What a step did. The attacker is thread 0, and has no node.

    `values` are the thread's after the step. `terms` are the values of the node's terms: channel
    and message, arguments, the name, what is matched, or the row; for `Compute`, its arguments.
    `learnt` is what the attacker knows by the step. `reader` is the other side of a `Pass`.
    """

    step: r.Step
    phase: int
    thread: int = 0
    node: p.Process | None = None
    values: Substitution = MappingProxyType({})
    terms: tuple[Term, ...] = ()
    learnt: Term | None = None
    started: tuple[int, ...] = ()
    reader: Moment | None = None


class World:
    """The state of a run."""

    def __init__(self, protocol: p.Protocol, values: Values) -> None:
        self.protocol, self.values = protocol, values
        self.phase = 0
        self.threads = {1: Thread(protocol.process, {})}
        self.started = 1
        self.moments: list[Moment] = []

    def take(self, step: r.Step) -> None:
        self.values.budget.remaining()
        self.values.label = f"step {len(self.moments) + 1} of the run"
        try:
            if type(step) not in _RULES:
                raise Rejected("this is no step of a run")
            self.moments.append(_RULES[type(step)](self, step))
        except Rejected as reason:
            raise Rejected(f"{self.values.label}: {reason}") from None

    def known(self, number: int) -> Term:
        if (term := pick(self.moments, number, "earlier step").learnt) is None:
            raise Rejected(f"the attacker learns nothing by step {number}")
        return term

    def rows(self, node: p.Get) -> dict[int, tuple[Term, ...]]:
        found = {}
        for number, moment in enumerate(self.moments, 1):
            if isinstance(moment.node, p.Insert) and moment.node.table == node.table:
                found[number] = moment.terms
        return found

    def thread(self, number: int) -> Thread:
        if number not in self.threads:
            raise Rejected(f"there is no thread {number}")
        return self.threads[number]

    def at(self, number: int, kind: type[T]) -> tuple[T, Substitution]:
        node, values = self.thread(number)
        if not isinstance(node, kind):
            raise Rejected(f"thread {number} is at {type(node).__name__}, not at {kind.__name__}")
        return node, values

    def move(self, step: r.Step, number: int, to: Thread, terms: Sequence[Term] = ()) -> Moment:
        node, self.threads[number] = self.threads[number].node, to
        return Moment(step, self.phase, number, node, to.values, tuple(terms))

    def start(self, parts: Sequence[p.Process], values: Substitution) -> tuple[int, ...]:
        numbers = range(self.started + 1, self.started + len(parts) + 1)
        self.threads.update(zip(numbers, [Thread(part, values) for part in parts], strict=True))
        self.started += len(parts)
        return tuple(numbers)

    def bind(
        self, values: Substitution, variables: Sequence[Atom], terms: Sequence[Term]
    ) -> Substitution:
        names = [x.name for x in variables]
        if len(set(names)) != len(names) or len(names) != len(terms):
            raise Rejected(f"{len(terms)} values need as many distinct variables")
        return {**values, **self.values.bind(names, dict(zip(names, terms, strict=True)))}

    def require_active(self) -> None:
        if self.protocol.passive:
            raise Rejected("a passive attacker sends nothing")


def invent(world: World, step: r.Invent) -> Moment:
    return Moment(step, world.phase, learnt=world.values.create(step.name))


def compute(world: World, step: r.Compute) -> Moment:
    operation = pick(world.protocol.operations, step.operation, "operation")
    arguments = tuple(map(world.known, step.arguments))
    for (patterns, result), outcome in zip(operation.rewrites, step.outcomes, strict=False):
        values = _match(world, arguments, patterns, variables_in(patterns), {}, outcome)
        if values is not None:
            if result is None:
                break
            (learnt,) = world.values.evaluate(values, [result])
            return Moment(step, world.phase, terms=arguments, learnt=learnt)
    raise Rejected(f"{operation.label} gives no result")


def echo(world: World, step: r.Echo) -> Moment:
    world.require_active()
    return Moment(step, world.phase, terms=(world.known(step.channel), world.known(step.message)))


def begin(world: World, step: r.Begin) -> Moment:
    if step.phase <= world.phase:
        raise Rejected(f"phase {step.phase} does not come after phase {world.phase}")
    world.phase = step.phase
    for number, (node, _) in list(world.threads.items()):
        if not isinstance(node, p.Phase) or node.number < step.phase:
            del world.threads[number]
    return Moment(step, world.phase)


def proceed(world: World, step: r.Proceed) -> Moment:
    node, values = thread = world.thread(step.thread)
    match node:
        case p.Parallel():
            moment = world.move(step, step.thread, Thread(p.Stop(), values))
            return moment._replace(started=world.start(node.parts, values))
        case p.Replicate():
            moment = world.move(step, step.thread, thread)
            return moment._replace(started=world.start([node.then], values))
        case p.Event() | p.Insert():
            terms = world.values.evaluate(values, node.args)
            return world.move(step, step.thread, Thread(node.then, values), terms)
        case p.Phase() if node.number != world.phase:
            raise Rejected(f"thread {step.thread} waits for phase {node.number}")
        case p.Call() | p.Phase():
            return world.move(step, step.thread, Thread(node.then, values))
    raise Rejected(f"thread {step.thread} cannot just proceed at {type(node).__name__}")


def create(world: World, step: r.Create) -> Moment:
    node, values = world.at(step.thread, p.New)
    name, sort = world.values.create(step.name), world.values.signature.sort
    if sort(step.name) != sort(node.variable):
        raise Rejected(f"the name must have the sort {sort(node.variable)}")
    values = {**values, node.variable.name: name}
    return world.move(step, step.thread, Thread(node.then, values), [name])


def _write(world: World, step: r.Send | r.Pass) -> Moment:
    node, values = world.at(step.thread, p.Output)
    channel, message = terms = world.values.evaluate(values, [node.channel, node.message])
    moment = world.move(step, step.thread, Thread(node.then, values), terms)
    if step.channel is None:
        return moment
    world.values.require_equal([(channel, world.known(step.channel))])
    return moment._replace(learnt=message)


def _read(world: World, step: r.Step, number: int, channel: Term, message: Term) -> Moment:
    node, values = world.at(number, p.Input)
    (own,) = world.values.evaluate(values, [node.channel])
    world.values.require_equal([(own, channel)])
    values = world.bind(values, [node.variable], [message])
    return world.move(step, number, Thread(node.then, values), [channel, message])


def send(world: World, step: r.Send) -> Moment:
    if (moment := _write(world, step)).learnt is None:
        raise Rejected("the attacker must know the channel")
    return moment


def receive(world: World, step: r.Receive) -> Moment:
    world.require_active()
    return _read(world, step, step.thread, world.known(step.channel), world.known(step.message))


def pass_(world: World, step: r.Pass) -> Moment:
    if step.reader == step.thread:
        raise Rejected("a thread cannot read its own output")
    moment = _write(world, step)
    return moment._replace(reader=_read(world, step, step.reader, *moment.terms))


def _match(
    world: World,
    terms: Sequence[Term],
    patterns: Sequence[Term],
    variables: Sequence[str],
    values: Substitution,
    outcome: r.Outcome,
) -> Substitution | None:
    """Return `values` with those of `variables`, or None if no values match."""
    if len(terms) != len(patterns):
        raise Rejected(f"{len(patterns)} patterns cannot take {len(terms)} terms")
    if isinstance(outcome, r.Matched):
        values = {**values, **world.values.bind(variables, outcome.values)}
        instances = world.values.evaluate(values, patterns)
        world.values.require_equal(zip(instances, terms, strict=True))
        return values
    others = world.values.layout.under({x: t for x, t in values.items() if x not in variables})
    world.values.require_unsolvable(list(zip(map(others, patterns), terms, strict=True)), outcome)
    return None


def _branch(world: World, node: p.Match, values: Substitution, outcome: r.Outcome) -> Thread:
    terms, variables = world.values.evaluate(values, node.terms), [x.name for x in node.variables]
    matched = _match(world, terms, node.patterns, variables, values, outcome)
    return Thread(node.otherwise, values) if matched is None else Thread(node.then, matched)


def decide(world: World, step: r.Decide) -> Moment:
    node, values = world.at(step.thread, p.Match)
    terms = world.values.evaluate(values, node.terms)
    return world.move(step, step.thread, _branch(world, node, values, step.outcome), terms)


def fetch(world: World, step: r.Fetch) -> Moment:
    node, values = world.at(step.thread, p.Get)
    if (row := world.rows(node).get(step.row)) is None:
        raise Rejected(f"step {step.row} inserts no row into {node.table}")
    values = world.bind(values, node.variables, row)
    return world.move(step, step.thread, Thread(node.then, values), row)


def miss(world: World, step: r.Miss) -> Moment:
    node, values = world.at(step.thread, p.Get)
    rows = world.rows(node)
    if len(rows) != len(step.rows):
        raise Rejected(f"{node.table} has {len(rows)} rows, not {len(step.rows)}")
    for (number, row), outcomes in zip(rows.items(), step.rows, strict=True):
        test = Thread(node.then, world.bind(values, node.variables, row))
        for outcome in outcomes:
            if not isinstance(test.node, p.Match):
                raise Rejected(f"the row of step {number} has too many outcomes")
            test = _branch(world, test.node, test.values, outcome)
        if not isinstance(test.node, p.Unfit):
            raise Rejected(f"the row of step {number} is not shown to be unfit")
    return world.move(step, step.thread, Thread(node.otherwise, values))


_RULES: Mapping[type, Callable[[World, Any], Moment]] = {
    r.Invent: invent,
    r.Compute: compute,
    r.Echo: echo,
    r.Begin: begin,
    r.Proceed: proceed,
    r.Create: create,
    r.Send: send,
    r.Receive: receive,
    r.Pass: pass_,
    r.Decide: decide,
    r.Fetch: fetch,
    r.Miss: miss,
}


def world_after(
    protocol: p.Protocol, run: r.Run, others: object, demand: Demand, budget: Budget | None = None
) -> World:
    """Take all steps. `others` holds any further terms that the caller will lay out."""
    values = Values(protocol, run.blur, (run, others), demand, budget, run.played)
    world = World(protocol, values)
    for step in run.steps:
        world.take(step)
    return world


def replay(protocol: p.Protocol, run: r.Run, demand: Demand = lambda _: None) -> list[Moment]:
    """Tell what each step does. That is so only once all that is demanded has been proved."""
    return world_after(protocol, run, (), demand).moments
