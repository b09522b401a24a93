"""The syntax of sorts, and of operators with their attributes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from xorcert.languages.maude.parsing.tokens import (
    SPECIALS,
    STRING,
    Token,
    closing,
    outermost,
    texts,
    without_parentheses,
)
from xorcert.messages import quoted

_SHORT = {
    "associative": "assoc",
    "commutative": "comm",
    "idempotent": "idem",
    "identity:": "id:",
    "iterated": "iter",
    "precedence": "prec",
    "gathering": "gather",
    "constructor": "ctor",
    "strategy": "strat",
    "configuration": "config",
    "object": "obj",
    "message": "msg",
    "polymorphic": "poly",
}
_FLAGS = {"assoc", "comm", "idem", "iter", "ctor", "memo", "ditto", "config", "obj", "msg"}
_FLAGS |= {"portal", "pconst"}
_WITH_WORD = {"prec", "metadata", "rpo"}
_WITH_LIST = {"gather", "format", "strat", "frozen", "special", "poly", "latex"}
_ATTRIBUTES = {*_SHORT, *_FLAGS, *_WITH_WORD, *_WITH_LIST, "id:", "left", "right"}
_PIECE = re.compile(rf"[_()\[\]{{}},]|(?:{STRING}|[^_`()\[\]{{}},])++")


class Declaration(NamedTuple):
    """An operator. `pieces` are the tokens of its syntax, with `_` for each argument."""

    token: Token
    pieces: tuple[str, ...]
    domain: tuple[str, ...]
    result: str
    attributes: Mapping[str, Sequence[Token]]


def read_sorts(tokens: Sequence[Token]) -> list[str]:
    sorts, start = [], 0
    while start < len(tokens):
        first = tokens[start]
        if first.text != "[" and (
            first.text in SPECIALS or re.search("[.:]|^([-~]>|`+)$", first.text)
        ):
            raise first.error(f"expected a sort, found {quoted(first.text)}; is a period missing?")
        end = closing(tokens, start) + 1 if first.text == "[" else start + 1
        while end < len(tokens) and tokens[end].text == "{":
            end = closing(tokens, end) + 1
        sorts.append("".join(texts(tokens[start:end])).replace("`", ""))
        start = end
    return sorts


def read_sort(keyword: Token, tokens: Sequence[Token]) -> str:
    sorts = read_sorts(tokens)
    if len(sorts) != 1:
        raise (tokens[0] if tokens else keyword).error("expected one sort; is a period missing?")
    return sorts[0]


def at_colon(keyword: Token, body: Sequence[Token]) -> tuple[Sequence[Token], Sequence[Token]]:
    colon = next(filter(None, outermost(body, ":")), None)
    if colon is None:
        raise keyword.error("expected ':' with a space on each side")
    return body[:colon], body[colon + 1 :]


def read_operators(keyword: Token, body: Sequence[Token]) -> Iterator[Declaration]:
    names, rest = at_colon(keyword, body)
    arrow = next((at for at, token in enumerate(rest[:-1]) if token.text in ("->", "~>")), None)
    if arrow is None:
        raise keyword.error("expected '->' and a sort, with a space on each side")
    end = next((at for at in range(arrow + 2, len(rest)) if rest[at].text == "["), len(rest))
    sorts = [*read_sorts(rest[:arrow]), read_sort(keyword, rest[arrow + 1 : end])]
    if rest[arrow].text == "~>":
        sorts = [sort if sort[0] == "[" else f"[{sort}]" for sort in sorts]
    if end < len(rest) and (close := closing(rest, end)) != len(rest) - 1:
        raise rest[close].error("expected a period after this")
    attributes = read_attributes(rest[end + 1 : -1])
    declared = _names(names) if keyword.text == "ops" else [names]
    for name in declared:
        pieces = read_name(name, keyword)
        yield Declaration(name[0], pieces, tuple(sorts[:-1]), sorts[-1], attributes)


def read_name(tokens: Sequence[Token], near: Token) -> tuple[str, ...]:
    written = without_parentheses(tokens)
    if not (pieces := tuple(piece for token in written for piece in pieces_of(token.text))):
        raise (tokens[0] if tokens else near).error("expected an operator's name")
    return pieces


def pieces_of(name: str) -> tuple[str, ...]:
    return tuple(_PIECE.findall(name))


def _names(tokens: Sequence[Token]) -> Iterator[Sequence[Token]]:
    start = 0
    while start < len(tokens):
        end = closing(tokens, start) + 1 if tokens[start].text == "(" else start + 1
        yield tokens[start:end]
        start = end


def read_attributes(tokens: Sequence[Token]) -> dict[str, Sequence[Token]]:
    found: dict[str, Sequence[Token]] = {}
    at = 0
    while at < len(tokens):
        token = tokens[at]
        word = _SHORT.get(token.text, token.text)
        start = at = at + 1
        if word in ("left", "right") and texts(tokens[at : at + 1]) in (["id:"], ["identity:"]):
            word = f"{word} id:"
            start = at = at + 1
        if word in ("id:", "left id:", "right id:"):
            while at < len(tokens) and (at == start or tokens[at].text not in _ATTRIBUTES):
                at = closing(tokens, at) + 1 if tokens[at].text == "(" else at + 1
        elif word in _WITH_WORD:
            at += 1
        elif word in _WITH_LIST:
            at = closing(tokens, at) + 1 if texts(tokens[at : at + 1]) == ["("] else at
        elif word not in _FLAGS:
            raise token.error(f"unknown attribute {quoted(token.text)}")
        found[word] = tokens[start:at]
        if not _is_well_formed(word, "".join(texts(found[word]))):
            raise token.error(f"the value of '{word}' cannot be read")
    return found


def _is_well_formed(attribute: str, value: str) -> bool:
    if attribute == "prec":
        return bool(re.fullmatch("[0-9]{1,3}", value)) and int(value) <= 127
    if attribute == "gather":
        return bool(re.fullmatch(r"\([eE&]+\)", value))
    return bool(value) or not attribute.endswith("id:")
