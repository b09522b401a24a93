"""Either outcome of the matching algorithm is its own evidence, so each is checked in full."""

import random
from itertools import combinations

from xorcert.limits import Budget
from xorcert.unify.bits import positions
from xorcert.unify.learning.blossoms import complete


def random_graph(rng):
    vertices = rng.sample(range(40), rng.randint(1, 16))
    density = rng.choice([0.1, 0.2, 0.3, 0.5])
    edges = [pair for pair in combinations(vertices, 2) if rng.random() < density]
    graph, mate = dict.fromkeys(vertices, 0), {}
    rng.shuffle(edges)
    for u, v in edges:
        graph[u] |= 1 << v
        graph[v] |= 1 << u
        if u not in mate and v not in mate and rng.random() < 0.7:
            mate[u], mate[v] = v, u
    return graph, mate


def test_every_graph_gets_a_perfect_matching_or_a_barrier():
    rng = random.Random(1)
    outcomes = set()
    for _ in range(4000):
        graph, mate = random_graph(rng)
        barrier = complete(graph, mate, Budget())
        assert all(mate[v] == u and graph[u] >> v & 1 for u, v in mate.items())
        if barrier is None:
            assert mate.keys() == graph.keys()
            outcomes.add("matched")
            continue
        removed, groups = barrier
        assert sorted(v for part in (removed, *groups) for v in positions(part)) == sorted(graph)
        assert len(groups) > removed.bit_count()
        for group in groups:
            assert group.bit_count() % 2
            assert not any(graph[v] & ~group & ~removed for v in positions(group))
        outcomes.add("hall" if removed else "parity")
    assert outcomes == {"matched", "hall", "parity"}
