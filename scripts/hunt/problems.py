"""Seeded small problems, in shapes on which a search through cases may go astray."""

import random
import re
from typing import Any, NamedTuple


class Setting(NamedTuple):
    theory: dict[str, Any]
    arities: dict[str, int]
    sorts: list[str]  # those of the variables are drawn from here


SETTINGS = {
    "free": Setting({}, {"f": 1, "h": 1, "g": 2}, ["Msg"]),
    "atoms": Setting(
        {"sorts": {"Fresh": ["Msg"], "Pub": ["Msg"]}, "symbols": {"a": "Pub", "n": "Fresh"}},
        {"h": 1, "n": 1, "g": 2},
        ["Fresh", "Fresh", "Pub", "Msg", "Msg"],
    ),
    "nonces": Setting(
        {
            "sorts": {"Name": ["Set", "Key"], "Nonce": ["Set"], "Set": ["Msg"], "Key": ["Msg"]},
            "sums": ["Set"],
            "symbols": {"a": "Name", "b": "Name", "c": "Key", "n": "Nonce"},
        },
        {"h": 1, "n": 1, "g": 2},
        ["Name", "Nonce", "Key", "Set", "Set", "Msg"],
    ),
    "commutative": Setting({"commutative": ["key"]}, {"h": 1, "key": 2}, ["Msg"]),
    "rules": Setting(
        {"rules": ["dec(enc(M, K), K) -> M", "fst(g(M, N)) -> M"]},
        {"h": 1, "fst": 1, "g": 2, "enc": 2, "dec": 2},
        ["Msg"],
    ),
}
WEIGHTS = {"free": 6, "atoms": 1, "nonces": 1, "commutative": 1, "rules": 1}


class Drawing:
    """Terms over a few variables and constants."""

    def __init__(self, rng: random.Random, setting: Setting, suffix: str = "") -> None:
        self.rng = rng
        self.arities = setting.arities
        self.variables = [f"{x}{suffix}" for x in "XYZUVWPQ"[: rng.randint(2, 8)]]
        self.constants = list("abcdklmr"[: rng.randint(1, 8)])
        self.ground = rng.choice((0.1, 0.4, 0.6, 0.8))

    def leaf(self) -> str:
        return self.rng.choice(
            self.constants if self.rng.random() < self.ground else self.variables
        )

    def application(self, depth: int, symbol: str = "") -> str:
        symbol = symbol or self.rng.choice(list(self.arities))
        return f"{symbol}({', '.join(self.term(depth - 1) for _ in range(self.arities[symbol]))})"

    def atom(self, depth: int) -> str:
        return self.application(depth) if depth and self.rng.random() < 0.6 else self.leaf()

    def term(self, depth: int, widths: tuple[int, ...] = (1, 1, 1, 1, 2, 3)) -> str:
        return " + ".join(self.atom(depth) for _ in range(self.rng.choice(widths)))

    def varied(self, text: str, share: float) -> str:
        """Replace some leaves, which gives a term that is likely to unify with the first."""
        return re.sub(
            r"\b\w+\b(?!\()", lambda old: self.leaf() if self.rng.random() < share else old[0], text
        )

    def sides(self, summands: list[str]) -> str:
        cut = self.rng.randint(1, len(summands))
        return f"{' + '.join(summands[:cut])} = {' + '.join(summands[cut:]) or 0}"


def terms(draw: Drawing) -> list[str]:
    count = draw.rng.randint(1, 3)
    return [f"{draw.term(3, (1, 2))} = {draw.term(2, (1, 2, 3))}" for _ in range(count)]


def lookalikes(draw: Drawing) -> list[str]:
    lefts = [draw.term(3, (1, 2, 3)) for _ in range(draw.rng.randint(1, 2))]
    return [f"{left} = {draw.varied(left, 0.4)}" for left in lefts]


def hashes(draw: Drawing, most: int = 14) -> list[str]:
    """A sum of applications of one or two symbols."""
    rng = draw.rng
    symbols, depth = rng.sample(list(draw.arities), rng.choice((1, 1, 2))), rng.choice((1, 1, 2))
    summands = [draw.application(depth, rng.choice(symbols)) for _ in range(rng.randint(2, most))]
    return [draw.sides(summands + [draw.leaf() for _ in range(rng.choice((0, 0, 0, 1, 2)))])]


def copies(draw: Drawing) -> list[str]:
    """A sum of variations on one application, as in a MAC over several blocks."""
    block = draw.application(draw.rng.randint(1, 3))
    return [draw.sides([draw.varied(block, 0.7) for _ in range(2 * draw.rng.randint(1, 6))])]


def system(draw: Drawing) -> list[str]:
    """Short sums that share their variables."""
    return [line for _ in range(draw.rng.randint(2, 5)) for line in short_sum(draw)]


def short_sum(draw: Drawing) -> list[str]:
    symbol = draw.rng.choice(list(draw.arities))
    return [draw.sides([draw.application(1, symbol) for _ in range(draw.rng.choice((2, 4, 4, 6)))])]


def cycles(draw: Drawing) -> list[str]:
    """Variables that equal sums of applications to themselves."""
    rng, symbol = draw.rng, draw.rng.choice(list(draw.arities))
    bound = draw.variables[: rng.randint(1, 3)]
    draw.variables = draw.variables[: len(bound) + rng.randint(0, 2)]
    return [
        f"{x} = {' + '.join(draw.application(1, symbol) for _ in range(rng.randint(1, 7)))}"
        for x in bound
    ]


def leaves(draw: Drawing) -> list[str]:
    """Linear equations, which sorts make hard."""
    count = draw.rng.randint(1, 4)
    return [draw.sides([draw.leaf() for _ in range(draw.rng.randint(2, 9))]) for _ in range(count)]


SHAPES = (terms, lookalikes, hashes, copies, system, cycles, leaves)


def problem(seed: int, number: int) -> dict[str, Any]:
    """Return a problem as JSON. One in five has several parts, with few or no shared variables."""
    rng = random.Random(f"{seed}/{number}")
    (name,) = rng.choices(list(WEIGHTS), list(WEIGHTS.values()))
    setting, shape = SETTINGS[name], rng.choice(SHAPES)
    lines = shape(Drawing(rng, setting))
    for part in range(rng.randint(1, 4) if rng.random() < 0.2 else 0):
        draw = Drawing(rng, setting, str(part))
        if rng.random() < 0.3:
            draw.variables += ["X"]
        lines += short_sum(draw)
    rng.shuffle(lines)
    used = sorted(set(re.findall(r"\b[A-Z]\w*", " ".join(lines))))
    found: dict[str, Any] = {"name": f"{name}-{shape.__name__}-{seed}-{number}", "equations": lines}
    if setting.theory:
        found["theory"] = setting.theory
    if "sorts" in setting.theory:
        found["variables"] = {x: rng.choice(setting.sorts) for x in used}
    return found
