"""The syntax that a signature gives its terms: precedence, gathering and kinds."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from xorcert.languages.maude.parsing.tokens import Token, texts
from xorcert.languages.maude.signatures.signature import (
    Operator,
    Signature,
    gather_letters,
    reachable,
)
from xorcert.limits import MAX_NESTING

ANY_PRECEDENCE = 127
PREFIX_ARGUMENT = 95
# No token is empty or holds a space.
END, A_TERM = "", "a term"
# The equations of a command are parsed as one term, since `/\` may also be an operator.
SYSTEM = Operator(("=?",), (), "a system")
MATCHING = Operator(("<=?",), (), "a matching")


class Level(NamedTuple):
    """All that decides where a term may stand. `chain` is its operator, if associative infix."""

    kind: str
    precedence: int = 0
    chain: Operator | None = None


class Hole(NamedTuple):
    kind: str
    bound: int = ANY_PRECEDENCE
    bars: Operator | None = None

    def takes(self, level: Level) -> bool:
        fits = level.kind == self.kind and level.precedence <= self.bound
        return fits and (self.bars is None or self.bars is not level.chain)


@dataclass(frozen=True, eq=False)
class Rule:
    """A way to write a term. Without a `head` it is a bracket. `times` is the 3 of `f^3(X)`."""

    items: tuple[str | Hole, ...]
    level: Level
    head: Operator | None = None
    variadic: bool = False
    times: int = 1


class Grammar:
    def __init__(self, signature: Signature) -> None:
        self.signature = signature
        self.rules = list(_brackets(signature))
        for operator in signature.operators:
            self.rules += _rules(operator, signature)
        self.words = {item for rule in self.rules for item in rule.items if isinstance(item, str)}
        self.trailing: list[tuple[Hole, Rule]] = []  # the rules that begin with an argument
        self._leading: dict[str, list[Rule]] = defaultdict(list)
        for rule in self.rules:
            if isinstance(first := rule.items[0], Hole):
                self.trailing.append((first, rule))
            else:
                self._leading[first].append(rule)
        self._followers: dict[Level, set[str]] = {}
        self._outer: dict[Level, list[Level]] = {}

    def leading(self, word: str) -> list[Rule]:
        """List the rules that begin with this token."""
        declared = self._leading.get(word, [])
        if "^" not in word or not (power := re.fullmatch(r"(.+)\^([1-9][0-9]*)", word)):
            return declared
        times = min(int(power[2][:9]), MAX_NESTING + 1)  # enough to be refused as too deep
        return declared + [
            Rule((word, *rule.items[1:]), rule.level, head, times=times)
            for rule in self._leading.get(power[1], ())
            if (head := rule.head) and "iter" in head.attributes
            if head.domain == (head.kind,) and rule.items[:2] == (head.prefix, "(")
        ]

    def followers(self, level: Level) -> set[str]:
        """Return the tokens that can come after such a term, and `A_TERM` if another can."""
        if level not in self._followers:
            levels = reachable([level], lambda inner: self._around(inner, -1))
            self._followers[level] = {END} | {
                A_TERM if isinstance(after, Hole) else after
                for rule in self.rules
                for hole, after in zip(rule.items, rule.items[1:], strict=False)
                if isinstance(hole, Hole) and any(map(hole.takes, levels))
            }
        return self._followers[level]

    def outer(self, level: Level) -> list[Level]:
        """List the levels of the terms that can begin with such a term."""
        if level not in self._outer:
            self._outer[level] = reachable([level], lambda inner: self._around(inner, 0))
        return self._outer[level]

    def _around(self, level: Level, end: int) -> list[Level]:
        ends = ((rule.items[end], rule.level) for rule in self.rules)
        return [outer for item, outer in ends if isinstance(item, Hole) and item.takes(level)]


def glued(tokens: Sequence[Token], signature: Signature) -> list[Token]:
    """Make one token of `X:[Msg]`, of `X:Set{Msg}` and of the qualifier in `(a).[Msg]`."""
    words = texts(tokens)
    result, at = [], 0
    while at < len(tokens):
        token, end = tokens[at], at + 1
        if words[end : end + 1] in (["["], ["{"]):
            name, _, sort = token.text.rpartition(":")
            if token.text[0] == "." and at and words[at - 1] == ")":
                name, sort = ".", token.text[1:]
            for last in range(end, min(end + 40, len(tokens)) if name else end):
                if words[last] in ("]", "}"):
                    rest = "".join(words[at + 1 : last + 1])
                    if known := signature.resolve(sort + rest):
                        start = "." if name == "." else f"{name}:"
                        token, end = tokens[at]._replace(text=start + known), last + 1
        result.append(token)
        at = end
    return result


def _brackets(signature: Signature) -> Iterator[Rule]:
    for sort, kind in signature.kinds.items():
        term = Hole(kind)
        yield Rule(("(", term, ")", f".{sort}"), Level(kind))
        if sort == kind:
            yield Rule(("(", term, ")"), Level(kind))
            for system in (SYSTEM, MATCHING):
                pair, level = (term, system.name, term), Level(system.kind)
                yield Rule(pair, level, system)
                yield Rule((Hole(system.kind), "/\\", *pair), level, system)


def _rules(operator: Operator, signature: Signature) -> Iterator[Rule]:
    pieces, domain = operator.pieces, operator.domain
    is_assoc = "assoc" in operator.attributes and domain == (operator.kind,) * 2
    arguments = [item for kind in domain for item in (",", Hole(kind, PREFIX_ARGUMENT))]
    call = ("(", *arguments[1:], ")") if domain else ()
    yield Rule((operator.prefix, *call), Level(operator.kind), operator, is_assoc)
    if len(pieces) == 1 or pieces.count("_") != len(domain):
        return
    precedence = _precedence(operator)
    bounds = {"e": max(precedence - 1, 0), "E": precedence, "&": ANY_PRECEDENCE}
    gather = _gather(operator, precedence, signature)
    holes = [Hole(kind, bounds[letter]) for kind, letter in zip(domain, gather, strict=True)]
    chain = None
    if is_assoc and pieces[0] == pieces[-1] == "_" and gather[0] == gather[1]:
        # Both groupings of a * b * c would parse. They are equal, so one is enough.
        chain = operator
        holes[0] = holes[0]._replace(bars=operator)
    items = tuple(holes.pop(0) if piece == "_" else piece for piece in pieces)
    yield Rule(items, Level(operator.kind, precedence, chain), operator)


def _precedence(operator: Operator) -> int:
    if operator.domain and "prec" in operator.attributes:
        return int(operator.attributes["prec"][0].text)
    if "_" not in (operator.pieces[0], operator.pieces[-1]):
        return 0
    return 15 if len(operator.domain) == 1 else 41


def _gather(operator: Operator, precedence: int, signature: Signature) -> list[str]:
    """Return the operator's gathering pattern, or the one that Maude gives it by default."""
    pieces, domain = operator.pieces, operator.domain
    if len(given := gather_letters(operator.attributes)) == len(domain):
        return given
    padded = ("_", *pieces, "_")
    gather = [
        "E" if "_" in (padded[at], padded[at + 2]) else "&"
        for at, piece in enumerate(pieces)
        if piece == "_"
    ]
    if precedence and pieces[0] == pieces[-1] == "_" and domain[0] == domain[-1] == operator.kind:
        results = {sort for _, result in operator.ranks for sort in signature.above(result)}
        left, right = (any(rank[0][at] in results for rank in operator.ranks) for at in (0, -1))
        if "assoc" in operator.attributes or (right and not left):
            gather[0] = "e"
        elif left and not right:
            gather[-1] = "e"
    return gather
