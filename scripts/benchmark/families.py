"""Seeded problems. The linear ones have a planted solution over eight constants."""

import random
from functools import reduce
from operator import xor

CONSTANTS = [f"c{number}" for number in range(1, 9)]


def linear(family: str, size: int, seed: int = 1) -> list[str]:
    """Return `size` equations.

    A dense one holds half of the variables, a sparse one three, and a chain links neighbours in
    shuffled order. The first two have a tenth more variables than equations.
    """
    rng = random.Random(seed)
    variables = range(size + (1 if family == "chain" else max(1, size // 10)))
    if family == "dense":
        rows = [[x for x in variables if rng.getrandbits(1)] for _ in range(size)]
    elif family == "sparse":
        rows = [rng.sample(variables, 3) for _ in range(size)]
    else:
        rows = [[x, x + 1] for x in range(size)]
        rng.shuffle(rows)
    solution = [rng.getrandbits(len(CONSTANTS)) for _ in variables]
    return [_equation(row, reduce(xor, (solution[x] for x in row), 0)) for row in rows]


def _equation(row: list[int], value: int) -> str:
    sides = [f"X{x}" for x in row], [c for bit, c in enumerate(CONSTANTS) if value >> bit & 1]
    return " = ".join(" + ".join(side) or "0" for side in sides)


def small(count: int) -> list[list[str]]:
    """Return separate problems of four equations."""
    return [linear("sparse", 4, seed) for seed in range(count)]


def pairings(hashes: int) -> list[str]:
    """Return a sum of hashes, which has a unifier for each way to pair them."""
    return [" + ".join(f"f(X{number})" for number in range(1, hashes + 1)) + " = 0"]
