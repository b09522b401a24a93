"""Module expressions as written: `A + B`, `A * (sort S to T, op f to g)` and `A{V}`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from xorcert.languages.maude.parsing.declarations import (
    read_attributes,
    read_name,
    read_sort,
    read_sorts,
)
from xorcert.languages.maude.parsing.tokens import Token, closing, outermost, separated, texts
from xorcert.messages import quoted

MAX_DEPTH = 100
_MAPPINGS = {"sort", "op", "label", "strat", "class", "attr", "msg"}


class OperatorMapping(NamedTuple):
    """`rank` is the sorts of the arguments and of the result, if they pick among namesakes."""

    token: Token
    old: tuple[str, ...]
    rank: tuple[str, ...] | None
    new: tuple[str, ...]
    attributes: Mapping[str, Sequence[Token]]


@dataclass(frozen=True, eq=False)
class Sum:
    token: Token
    summands: tuple[Expression, ...]


@dataclass(frozen=True, eq=False)
class Renamed:
    token: Token
    inner: Expression
    sorts: Mapping[str, str]
    operators: tuple[OperatorMapping, ...]


@dataclass(frozen=True, eq=False)
class Instance:
    token: Token
    inner: Expression
    views: tuple[Expression, ...]  # each a name, or an instance of a parameterised view


Expression = Token | Sum | Renamed | Instance


def first_token(expression: Expression) -> Token:
    return expression if isinstance(expression, Token) else expression.token


def read_expression(tokens: Sequence[Token], near: Token, depth: int = 0) -> Expression:
    if depth > MAX_DEPTH:
        raise near.error(f"this module expression is nested past the limit of {MAX_DEPTH}")
    parts = separated(tokens, outermost(tokens, "+", "(){}"))
    summands = tuple(_summand(part, near, depth) for part in parts)
    return summands[0] if len(summands) == 1 else Sum(tokens[0], summands)


def _summand(tokens: Sequence[Token], near: Token, depth: int) -> Expression:
    if not tokens:
        raise near.error("expected a module after this")
    first = tokens[0]
    at = closing(tokens, 0) + 1 if first.text == "(" else 1
    found = read_expression(tokens[1 : at - 1], first, depth + 1) if at > 1 else first
    while at < len(tokens):
        token = tokens[at]
        if token.text == "{":
            end = closing(tokens, at)
            views = separated(inside := tokens[at + 1 : end], outermost(inside, ",", "(){}"))
            found = Instance(
                first, found, tuple(read_expression(v, token, depth + 1) for v in views)
            )
        elif texts(tokens[at : at + 2]) == ["*", "("]:
            end = closing(tokens, at + 1)
            found = _renamed(first, found, tokens[at + 2 : end])
        else:
            raise token.error(f"did not expect {quoted(token.text)}; is a period missing?")
        at = end + 1
    return found


def _renamed(first: Token, inner: Expression, tokens: Sequence[Token]) -> Renamed:
    commas = [at for at in outermost(tokens, ",") if _MAPPINGS & {*texts(tokens[at + 1 : at + 2])}]
    sorts: dict[str, str] = {}
    operators = []
    for mapping in separated(tokens, commas):
        keyword, *body = mapping or [first]
        if keyword.text == "sort":
            sorts.setdefault(*read_sort_mapping(keyword, body))
        elif keyword.text == "op":
            operators.append(read_operator_mapping(keyword, body))
        elif keyword.text not in ("label", "strat"):
            raise keyword.error("expected 'sort', 'op', 'label' or 'strat' in this renaming")
    return Renamed(first, inner, sorts, tuple(operators))


def read_sort_mapping(keyword: Token, body: Sequence[Token]) -> tuple[str, str]:
    old, new = _at_to(keyword, body)
    return read_sort(keyword, old), read_sort(keyword, new)


def _at_to(keyword: Token, body: Sequence[Token]) -> tuple[Sequence[Token], Sequence[Token]]:
    if (at := next(filter(None, outermost(body, "to")), None)) is None:
        raise keyword.error("expected 'to' in this mapping")
    return body[:at], body[at + 1 :]


def read_operator_mapping(keyword: Token, body: Sequence[Token]) -> OperatorMapping:
    old, new = _at_to(keyword, body)
    rank = None
    if colon := next(filter(None, outermost(old, ":")), None):
        sorts = [token for token in old[colon + 1 :] if token.text not in ("->", "~>")]
        old, rank = old[:colon], tuple(read_sorts(sorts))
    bracket = next(filter(None, outermost(new, "[")), len(new))
    attributes = read_attributes(new[bracket + 1 : -1])
    names = read_name(old, keyword), read_name(new[:bracket], keyword)
    return OperatorMapping(keyword, names[0], rank, names[1], attributes)
