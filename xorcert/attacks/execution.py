"""Carries out a plan greedily. A step that could spoil the attack waits until no other is left."""

from collections.abc import Iterator
from typing import NamedTuple

from xorcert.attacks.breaking import Instance, find_breaches, instances_in
from xorcert.attacks.knowledge import Knowledge
from xorcert.attacks.places import Spot, ways_to
from xorcert.attacks.plans import Plan
from xorcert.attacks.scenes import Scene
from xorcert.checker.models.runs import Thread
from xorcert.protocols import processes as p
from xorcert.protocols import runs as r
from xorcert.terms import Term, variables_in
from xorcert.translation.origins import Applied
from xorcert.translation.parts import facts_of


class Standstill(NamedTuple):
    """The threads that were left when a phase could go no further, and those that had to wait."""

    threads: dict[Spot, Thread]
    waiting: list[Spot]


class Execution:
    """`moves` has, for each step, the spots that it left and those that it reached."""

    def __init__(self, scene: Scene, plan: Plan) -> None:
        self.scene, self.plan = scene, plan
        self.world = scene.world()
        self.spots = {1: Spot(scene.root)}
        self.ahead = ways_to(plan.goals)
        self.moves: list[list[tuple[Spot, Spot]]] = []
        self.standstills: list[Standstill] = []
        self.instances: list[Instance] = []
        self.breaches: tuple[r.Breach, ...] = ()
        self.knowledge = Knowledge(scene.operations, self.take)
        ground = scene.names.ground
        self.reads = {spot: tuple(map(ground, terms)) for spot, terms in plan.reads}
        self.answers = [{x: ground(t) for x, t in each.items()} for each in plan.answers]
        self.knowledge.consider(Applied(n, tuple(map(ground, args))) for n, args in plan.applied)
        self._ranks = _ranks(scene.query)
        self._terms: dict[Spot, tuple[Term, ...]] = {}

    def run(self) -> bool:
        """Say whether the plan leads to a breach of the query."""
        while True:
            self._advance_all()
            self.instances = instances_in(self.scene, self.world, self.knowledge, self.answers)
            self.breaches = find_breaches(self.scene, self.world, self.knowledge, self.instances)
            if self.breaches:
                return True
            if not (self._pass(exact=True) or self._release() or self._improvise()):
                threads = {self.spots[n]: thread for n, thread in self.world.threads.items()}
                self.standstills.append(Standstill(threads, [self.spots[n] for n in self._busy()]))
                if not self._begin_phase():
                    return False

    def take(self, step: r.Step, *moves: tuple[int, Spot]) -> int:
        """Take a step that brings these threads to these spots, and return its number."""
        self.world.take(step)
        self.moves.append([(self.spots[number], spot) for number, spot in moves])
        for number, spot in moves:
            self.ahead.pop(self.spots[number], None)
            self.spots[number] = spot
        if isinstance(step, r.Send | r.Pass) and step.channel is not None:
            self.knowledge.hear(self.world.known(len(self.moves)), len(self.moves))
        return len(self.moves)

    def _go(self, step: r.ThreadStep, index: int = 0) -> bool:
        self.take(step, (step.thread, self.spots[step.thread].next(index)))
        return True

    def _busy(self) -> list[int]:
        return [number for number in self.world.threads if self.spots[number] in self.ahead]

    def _advance_all(self) -> None:
        """Threads read in the plan's order, so that one pass goes all the way along a chain."""
        steps, order = -1, {spot: index for index, spot in enumerate(self.reads)}
        while steps < len(self.moves):
            steps = len(self.moves)
            for number in sorted(self._busy(), key=lambda n: order.get(self.spots[n], -1)):
                while self.spots[number] in self.ahead and self._advance(number):
                    pass

    def _advance(self, number: int) -> bool:
        """Take a thread's next step, if it is possible and can do no harm."""
        (node, values), spot = self.world.threads[number], self.spots[number]
        match node:
            case p.Parallel() | p.Replicate():
                self._start(number, node)
            case p.New():
                names = self.scene.names
                return self._go(r.Create(number, names.ground(names.made_at(spot))[0]))
            case p.Match():
                if (outcome := self.scene.outcome(node, values)) is not None:
                    return self._go(r.Decide(number, outcome), isinstance(outcome, r.Unmatched))
            case p.Output():
                return not self._is_awaited(number) and self._send(number)
            case p.Input():
                return spot in self.reads and self._receive(number, self.reads[spot][0])
            case p.Get():
                return self._get(number, node, exact=True)
            case _ if self._rank(node) is None and self._can_proceed(node):
                return self._go(r.Proceed(number))
        return False

    def _can_proceed(self, node: p.Process) -> bool:
        return not isinstance(node, p.Phase) or node.number == self.world.phase

    def _start(self, number: int, node: p.Parallel | p.Replicate) -> None:
        spot = self.spots[number]
        following = self.ahead.pop(spot)
        if isinstance(node, p.Parallel):
            groups = [[spot.next(index) for index in range(len(node.parts))]]
        else:
            groups = [[each] for each in following]
        for group in groups:
            self.take(r.Proceed(number))
            self.spots.update(zip(self.world.moments[-1].started, group, strict=True))

    def _channel(self, number: int) -> Term:
        return self._communicated(number)[0]

    def _communicated(self, number: int) -> tuple[Term, ...]:
        """Return the channel of a thread's `Input`, or the channel and message of its `Output`."""
        (node, values), spot = self.world.threads[number], self.spots[number]
        if spot not in self._terms and isinstance(node, p.Input | p.Output):
            terms = [node.channel, node.message] if isinstance(node, p.Output) else [node.channel]
            self._terms[spot] = self.world.values.evaluate(values, terms)
        return self._terms[spot]

    def _is_awaited(self, number: int) -> bool:
        """A passive attacker hands nothing on, so he must leave a message to its reader."""
        if not self.scene.protocol.passive:
            return False
        message = self._communicated(number)[1:]
        return any(terms == message and spot in self.ahead for spot, terms in self.reads.items())

    def _send(self, number: int) -> bool:
        if not self.knowledge.has(channel := self._channel(number)):
            return False
        return self._go(r.Send(number, self.knowledge.cite(channel)))

    def _receive(self, number: int, message: Term) -> bool:
        terms = self._channel(number), message
        if self.scene.protocol.passive or not self._fits(number, message):
            return False
        if not all(map(self.knowledge.has, terms)):
            return False
        return self._go(r.Receive(number, *map(self.knowledge.cite, terms)))

    def _fits(self, number: int, message: Term) -> bool:
        node, signature = self.world.threads[number].node, self.world.values.signature
        return isinstance(node, p.Input) and signature.fits(message, signature.sort(node.variable))

    def _at(self, kind: type) -> list[int]:
        return [n for n, thread in self.world.threads.items() if isinstance(thread.node, kind)]

    def _pass(self, exact: bool) -> bool:
        """Let two threads meet. Unless `exact`, one that has no other use may take part."""
        writers = sorted(self._at(p.Output), key=lambda n: self.spots[n] not in self.ahead)
        for reader in sorted(self._at(p.Input), key=lambda n: self.spots[n] not in self.ahead):
            spot = self.spots[reader]
            for writer in writers:
                channel, message = self._communicated(writer)
                if exact:
                    is_due = spot in self.ahead and self.reads.get(spot) == (message,)
                else:
                    is_due = spot in self.ahead or self.spots[writer] in self.ahead
                is_possible = channel == self._channel(reader) and self._fits(reader, message)
                if is_due and is_possible and self._meet(writer, reader, channel):
                    return True
        return False

    def _meet(self, writer: int, reader: int, channel: Term) -> bool:
        """What an active attacker can read goes by way of him."""
        is_public = self.knowledge.has(channel)
        if is_public and not self.scene.protocol.passive:
            return False
        step = r.Pass(writer, reader, self.knowledge.cite(channel) if is_public else None)
        self.take(step, (writer, self.spots[writer].next()), (reader, self.spots[reader].next()))
        return True

    def _get(self, number: int, node: p.Get, exact: bool) -> bool:
        spot, values = self.spots[number], self.world.threads[number].values
        rows = self.world.rows(node)
        if spot.next(0) in self.ahead[spot]:
            for step, row in rows.items():
                is_due = not exact or row == self.reads.get(spot)
                if is_due and self.scene.tests(node, values, row) is None:
                    return self._go(r.Fetch(number, step))
        if spot.next(1) in self.ahead[spot]:
            unfit = self.scene.misses(node, values, rows.values())
            if unfit is not None:
                return self._go(r.Miss(number, unfit), 1)
        return False

    def _rank(self, node: p.Process) -> int | None:
        """Return how long to put off an event of the conclusion, or a row that should be missed."""
        if isinstance(node, p.Event):
            return self._ranks.get(node.name)
        if isinstance(node, p.Insert):
            for spot, following in self.ahead.items():
                get = spot.place.process
                if isinstance(get, p.Get) and get.table == node.table and spot.next(1) in following:
                    return len(self._ranks) + 1
        return None

    def _release(self) -> bool:
        ranks = {number: self._rank(self.world.threads[number].node) for number in self._busy()}
        due = [(rank, number) for number, rank in ranks.items() if rank is not None]
        return bool(due) and self._go(r.Proceed(min(due)[1]))

    def _improvise(self) -> bool:
        """Take a step that the plan does not foresee."""
        for number in self._busy():
            node, spot = self.world.threads[number].node, self.spots[number]
            if isinstance(node, p.Get) and self._get(number, node, exact=False):
                return True
            if isinstance(node, p.Input) and spot not in self.reads:
                guesses = self._guesses(spot, node)
                if any(self._receive(number, message) for message in guesses):
                    return True
        if self._pass(exact=False):
            return True
        return any(self._send(n) for n in self._at(p.Output) if self.spots[n] in self.ahead)

    def _guesses(self, spot: Spot, node: p.Input) -> Iterator[Term]:
        """What another session reads here is likely to pass the tests."""
        for other, terms in self.reads.items():
            if other.place is spot.place:
                yield terms[0]
        yield self.scene.names.invented(self.world.values.signature.sort(node.variable))

    def _begin_phase(self) -> bool:
        nodes = [self.world.threads[number].node for number in self._busy()]
        premises = self.scene.query.premises
        phases = [node.number for node in nodes if isinstance(node, p.Phase)]
        phases += [fact.phase for fact in premises if isinstance(fact, p.Sent)]
        if not (later := [phase for phase in phases if phase > self.world.phase]):
            return False
        for fact in premises:
            if isinstance(fact, p.Knows) and fact.phase < min(later):
                self._cite_in_time(fact.term)
        self.take(r.Begin(min(later)))
        return True

    def _cite_in_time(self, term: Term) -> None:
        for answer in self.answers:
            if answer.keys() >= set(variables_in([term])):
                (value,) = self.world.values.evaluate(answer, [term])
                if self.knowledge.has(value):
                    self.knowledge.cite(value)


def _ranks(query: p.Query) -> dict[str, int]:
    """Events of the premises come first, and then the outer ones of the conclusion."""
    ends = {fact.event for fact in query.premises if isinstance(fact, p.Happened)}
    ranks: dict[str, int] = {}
    formulas, depth = [query.conclusion], 1
    while formulas:
        events = [f for each in formulas for f in facts_of(each) if isinstance(f, p.Happened)]
        ranks |= {fact.event: 0 if fact.event in ends else depth for fact in events}
        formulas, depth = [fact.after for fact in events if fact.after is not None], depth + 1
    return ranks
