"""Perfect matchings in a graph, by Edmonds' blossom algorithm.

A set of vertices is an integer with a bit for each, and a graph maps each vertex to its neighbours.
"""

from collections.abc import Mapping
from typing import NamedTuple

from xorcert.limits import Budget
from xorcert.unify.bits import positions

Graph = Mapping[int, int]


class Barrier(NamedTuple):
    """Without `removed`, the graph falls into more odd `groups` than that, with no edge between."""

    removed: int
    groups: list[int]


def complete(graph: Graph, mate: dict[int, int], budget: Budget) -> Barrier | None:
    """Extend the matching `mate` until it is perfect, or say why none is."""
    single = sum(1 << vertex for vertex in graph if vertex not in mate)
    for vertex in sorted(positions(single), key=lambda each: graph[each].bit_count()):
        if vertex in mate:
            continue
        if free := graph[vertex] & single:
            end = (free & -free).bit_length() - 1
            mate[vertex], mate[end] = end, vertex
        else:
            tree = _Tree(graph, mate, vertex)
            if (found := tree.augment(budget)) is None:
                return tree.barrier()
            end = found
        single ^= 1 << vertex | 1 << end
    return None


class _Tree:
    """The alternating paths from one unmatched vertex. Odd cycles shrink to their base."""

    def __init__(self, graph: Graph, mate: dict[int, int], root: int) -> None:
        self.graph = graph
        self.mate = mate
        self.parent: dict[int, int] = {}
        self.base = {root: root}  # of each vertex at an even distance
        self.members = {root: 1 << root}  # of each base
        self.odd = 0
        self.queue = [root]

    def augment(self, budget: Budget) -> int | None:
        """Flip a path that ends at another unmatched vertex, and return that vertex."""
        for vertex in self.queue:  # grows as it goes
            budget.remaining()
            for other in positions(self.graph[vertex] & ~self.odd & ~self._blossom(vertex)):
                if other in self.base:
                    if self.base[other] != self.base[vertex]:
                        self._shrink(vertex, other)
                elif other in self.mate:
                    self.parent[other] = vertex
                    self.odd |= 1 << other
                    self._reach(self.mate[other])
                else:
                    self._flip(vertex, other)
                    return other
        return None

    def barrier(self) -> Barrier:
        groups = sorted(self.members.values(), key=int.bit_count)
        rest = sum(1 << vertex for vertex in self.graph) & ~sum(groups) & ~self.odd
        if rest.bit_count() % 2:
            return Barrier(self.odd, [*groups, rest])
        return Barrier(self.odd, [*groups[:-1], groups[-1] | rest])

    def _blossom(self, vertex: int) -> int:
        return self.members[self.base[vertex]]

    def _reach(self, vertex: int) -> None:
        self.base[vertex], self.members[vertex] = vertex, 1 << vertex
        self.queue.append(vertex)

    def _flip(self, vertex: int, end: int) -> None:
        while (earlier := self.mate.get(vertex)) is not None:
            self.mate[vertex], self.mate[end] = end, vertex
            vertex, end = self.parent[earlier], earlier
        self.mate[vertex], self.mate[end] = end, vertex

    def _bases_above(self, vertex: int) -> list[int]:
        path = [self.base[vertex]]
        while path[-1] in self.mate:
            path.append(self.base[self.parent[self.mate[path[-1]]]])
        return path

    def _shrink(self, left: int, right: int) -> None:
        above = set(self._bases_above(left))
        top = next(base for base in self._bases_above(right) if base in above)
        absorbed = set()
        for vertex, child in ((left, right), (right, left)):
            while self.base[vertex] != top:
                partner = self.mate[vertex]
                if partner not in self.base:
                    self.odd ^= 1 << partner
                    self._reach(partner)
                absorbed |= {self.base[vertex], self.base[partner]}
                self.parent[vertex] = child
                vertex, child = self.parent[partner], partner
        for base in absorbed:
            members = self.members.pop(base)
            self.members[top] |= members
            self.base.update(dict.fromkeys(positions(members), top))
