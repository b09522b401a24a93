"""All that the runs of one search share."""

from collections.abc import Collection, Sequence
from copy import copy

from xorcert.attacks.blurring import find_meanings
from xorcert.attacks.equations import Equations
from xorcert.attacks.operations import Operations
from xorcert.attacks.places import Names, Place
from xorcert.attacks.trusting import Trusting
from xorcert.checker.models.runs import World
from xorcert.limits import Budget
from xorcert.protocols import processes as p
from xorcert.protocols import runs as r
from xorcert.substitutions import Substitution
from xorcert.terms import Term


class Scene:
    """Steps are taken by the checker's own semantics, with nothing proved."""

    def __init__(self, protocol: p.Protocol, query: p.Query, budget: Budget) -> None:
        self.protocol, self.query, self.budget = protocol, query, budget
        values = Trusting(protocol, (), budget)
        self.played, self.blur = find_meanings(protocol, query, values)
        if self.played or self.blur:
            values = Trusting(protocol, self.blur, budget, self.played)
        self.equations = Equations(values, budget)
        self.names = Names(self.equations)
        self.operations = Operations(protocol.operations, self.names)
        self.root = Place(protocol.process)

    def world(self) -> World:
        """Return the state before any step. Terms that were laid out before stay so."""
        values = copy(self.equations.values)
        values.names, values.layout.size = set(), 0
        return World(self.protocol, values)

    def run(self, world: World, breaches: Sequence[r.Breach]) -> r.Run:
        steps = tuple(moment.step for moment in world.moments)
        return r.Run(steps, tuple(breaches), self.blur, self.played)

    def outcome(self, node: p.Match, values: Substitution) -> r.Outcome | None:
        """Return how a test ends for a thread with these values, if that can be shown."""
        sides = [self.equations.values.evaluate(values, s) for s in (node.patterns, node.terms)]
        pairs = list(zip(*sides, strict=True))
        return self.equations.outcome(pairs, [x.name for x in node.variables])

    def tests(
        self, node: p.Get, values: Substitution, row: Sequence[Term]
    ) -> tuple[r.Outcome, ...] | None:
        """Return the outcomes that lead a row to `Unfit`, if it is unfit."""
        values = {**values, **{x.name: t for x, t in zip(node.variables, row, strict=True)}}
        test, outcomes = node.then, []
        while isinstance(test, p.Match) and (outcome := self.outcome(test, values)) is not None:
            outcomes.append(outcome)
            if isinstance(outcome, r.Matched):
                test, values = test.then, {**values, **outcome.values}
            else:
                test = test.otherwise
        return tuple(outcomes) if isinstance(test, p.Unfit) else None

    def misses(
        self, node: p.Get, values: Substitution, rows: Collection[Sequence[Term]]
    ) -> tuple[tuple[r.Outcome, ...], ...] | None:
        """Return the tests of each row, if all are unfit."""
        tests = [self.tests(node, values, row) for row in rows]
        unfit = tuple(each for each in tests if each is not None)
        return unfit if len(unfit) == len(rows) else None
