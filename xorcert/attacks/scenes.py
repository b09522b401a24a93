"""All that the runs of one search share."""

from copy import copy

from xorcert.attacks.blurring import find_blur
from xorcert.attacks.equations import Equations
from xorcert.attacks.operations import Operations
from xorcert.attacks.places import Names, Place
from xorcert.attacks.trusting import Trusting
from xorcert.checker.models.runs import World
from xorcert.limits import Budget
from xorcert.protocols import processes as p


class Scene:
    """Steps are taken by the checker's own semantics, with nothing proved."""

    def __init__(self, protocol: p.Protocol, query: p.Query, budget: Budget) -> None:
        self.protocol, self.query, self.budget = protocol, query, budget
        values = Trusting(protocol, (), budget)
        self.blur = find_blur(protocol, values)
        if self.blur:
            values = Trusting(protocol, self.blur, budget)
        self.equations = Equations(values, budget)
        self.names = Names(self.equations)
        self.operations = Operations(protocol.operations, self.names)
        self.root = Place(protocol.process)

    def world(self) -> World:
        """Return the state before any step. Terms that were laid out before stay so."""
        values = copy(self.equations.values)
        values.names, values.layout.size = set(), 0
        return World(self.protocol, values)
