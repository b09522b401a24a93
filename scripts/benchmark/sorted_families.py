"""Seeded random problems in ten theories with sorts, commutative symbols and rules."""

import random
import re
from collections.abc import Iterator
from typing import Any

import xorcert
from xorcert.algebra.signatures import Signature, signature_of

Document = dict[str, Any]

_NNSET = {"sorts": {"Name": ["NNSet"], "Nonce": ["NNSet"], "NNSet": []}, "sums": ["NNSet"]}
_NAMES = {"a": "Name", "b": "Name"}

# Each has a theory, the symbols to draw with the sorts of their arguments, and variables' sorts.
FAMILIES: dict[str, tuple[Document, str, str]] = {
    "atoms": (
        {"sorts": {"Fresh": [], "Pub": []}, "symbols": {"a": "Pub", "b": "Pub", "n": "Fresh"}},
        "a b n(Pub) h(Msg) pair(Msg,Msg)",
        "Fresh Fresh Pub Msg",
    ),
    "diamond": (
        {
            "sorts": {"Honest": ["Name"], "Name": ["Key", "Public"], "Tag": ["Key", "Public"]}
            | {"Key": [], "Public": []},
            "symbols": {"a": "Honest", "i": "Name", "t": "Tag", "k": "Key", "p": "Public"},
        },
        "a i t p k(Msg) pair(Msg,Msg)",
        "Key Key Public Public Name Honest Msg",
    ),
    "sums": (
        _NNSET | {"symbols": _NAMES | {"n": "Nonce"}},
        "a b n(Msg) h(Msg) pair(Msg,Msg)",
        "NNSet NNSet Nonce Name Msg",
    ),
    "public-key": (
        _NNSET
        | {"symbols": _NAMES | {"n": "Nonce"}}
        | {"rules": ["pk(A:Name, sk(A, M)) -> M", "sk(A:Name, pk(A, M)) -> M"]},
        "a b n(Name) pk(Name,Msg) sk(Name,Msg) pair(Msg,Msg)",
        "NNSet Nonce Name Name Msg Msg",
    ),
    "key-types": (
        {
            "sorts": {"Null": ["Type"], "Type": ["Key", "Public"], "Name": ["Public"]}
            | {"Key": [], "Public": []},
            "sums": ["Null", "Key"],
            "symbols": {"data": "Type", "pin": "Type", "km": "Key", "a": "Name"},
            "rules": ["d(K:Key, e(K, M)) -> M", "e(K:Key, d(K, M)) -> M", "data -> 0"],
        },
        "data pin km a e(Key,Msg) d(Key,Msg)",
        "Type Public Key Key Msg",
    ),
    "layers": (
        {
            "sorts": {"Zero": ["Bits"], "Nonce": ["Block"], "Block": ["Bits"], "Bits": ["Field"]}
            | {"Field": []},
            "sums": ["Zero", "Bits"],
            "symbols": {"c": "Nonce", "fr": "Nonce", "enc": "Block", "mac": "Field"},
        },
        "c fr(Msg) enc(Msg) mac(Field) pair(Msg,Msg)",
        "Nonce Block Bits Field Field Msg",
    ),
    "destructors": (
        {
            "sorts": {"Fresh": [], "Pub": []},
            "symbols": {"a": "Pub"},
            "rules": [
                "fst(pair(X, Y)) -> X",
                "snd(pair(X, Y)) -> Y",
                "sdec(senc(M, K), K) -> M",
                "adec(aenc(M, pub(K)), K) -> M",
                "verify(sign(M, K), M, pub(K)) -> yes",
            ],
        },
        "a yes pair(Msg,Msg) fst(Msg) snd(Msg) senc(Msg,Msg) sdec(Msg,Msg) pub(Msg) adec(Msg,Msg) "
        "verify(Msg,Msg,Msg)",
        "Fresh Pub Msg Msg",
    ),
    "commutative": (
        {
            "sorts": {"Name": [], "Key": []},
            "symbols": _NAMES | {"key": "Key"},
            "commutative": ["key", "mix"],
            "rules": ["d(K:Key, e(K, M)) -> M"],
        },
        "a b key(Name,Name) mix(Msg,Msg) e(Key,Msg) d(Key,Msg)",
        "Name Name Key Msg",
    ),
    "rules": (
        {
            "sorts": {"Name": []},
            "symbols": _NAMES,
            "commutative": ["same"],
            "rules": [
                "same(X, X) -> b",
                "fold(pair(X, Y)) -> X + Y",
                "flip(pair(X, Y)) -> pair(Y, X)",
                "inv(inv(X)) -> X",
                "test(0) -> a",
                "both(X) -> pair(inv(X), test(X))",
            ],
        },
        "a b same(Msg,Msg) fold(Msg) flip(Msg) inv(Msg) test(Msg) both(Msg) pair(Msg,Msg)",
        "Name Msg Msg",
    ),
    "sorted-rules": (
        _NNSET
        | {"symbols": _NAMES | {"n": "Nonce", "owner": "Name", "left": "NNSet"}}
        | {"rules": ["owner(n(A:Name)) -> A", "left(pair(S:NNSet, X)) -> S"]},
        "a b n(Msg) owner(Msg) left(Msg) pair(Msg,Msg)",
        "Name Nonce NNSet Msg Msg",
    ),
}


def draw(family: tuple[Document, str, str], rng: random.Random) -> Document:
    """Return one or two equations. The right side often shares the left side's symbols."""
    theory, profiles, sorts = family
    signature: Signature = signature_of(xorcert.parse_problem({"theory": theory, "equations": []}))
    variables = {x: rng.choice(sorts.split()) for x in "UVWXYZ"[: rng.randint(4, 6)]}
    symbols = {name: inner for name, *inner in map(re.compile(r"\w+").findall, profiles.split())}
    result = theory.get("symbols", {})

    def summand(sort: str, depth: int) -> tuple[str, str]:
        below = signature.below[sort]
        leaves = [x for x in variables if variables[x] in below] * 2
        heads = [f for f in symbols if result.get(f, "Msg") in below]
        leaves += [f for f in heads if not symbols[f]]
        left, right = (rng.choice(leaves or ["0"]) for _ in "lr")
        if depth and heads and rng.random() < 0.7 and symbols[f := rng.choice(heads)]:
            arguments = zip(*(term(inner, depth - 1, 0.2) for inner in symbols[f]), strict=True)
            left, twin = (f"{f}({', '.join(each)})" for each in arguments)
            right = twin if rng.random() < 0.75 else right
        return left, right

    def term(sort: str, depth: int, odds: float) -> tuple[str, str]:
        if (core := signature.core[sort]) is None or rng.random() > odds:
            return summand(sort, depth)
        parts = zip(*(summand(core, depth) for _ in range(rng.choice((2, 2, 3)))), strict=True)
        left, right = map(" + ".join, parts)
        return left, right

    equations = []
    for _ in range(rng.choice((1, 1, 1, 2))):
        left, right = term("Msg", rng.choice((1, 2, 2)), 0.5)
        equations.append(f"{left} = {right if rng.random() < 0.6 else term('Msg', 1, 0.4)[0]}")
    used = {x: sort for x, sort in variables.items() if x in " ".join(equations)}
    return {"theory": theory, "variables": used, "equations": equations}


def problems(seed: int, count: int) -> Iterator[Document]:
    """Yield small problems, in each theory by turns. A quarter are as drawn.

    The rest are drawn again until they have a unifier; a third of those, until they have two.
    """
    for number in range(count):
        name = list(FAMILIES)[number % len(FAMILIES)]
        rng = random.Random(f"{seed} {number}")
        least = rng.choice((0, 1, 1, 2))
        while True:
            document = draw(FAMILIES[name], rng)
            words = re.findall(r"\w+|\+", " ".join(document["equations"]))
            if len(document["variables"]) < 3 or not 6 <= len(words) <= 20 or words.count("+") > 4:
                continue
            if not least or len(xorcert.solve(xorcert.parse_problem(document)).unifiers) >= least:
                break
        yield {"name": f"{name}-{seed}-{number}", **document}
