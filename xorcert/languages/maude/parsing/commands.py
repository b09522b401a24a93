"""The parts of a `variant unify` or `variant match` command, as written and as Maude echoes it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from xorcert.languages.maude.parsing.tokens import Token, outermost, texts

_OPENING = re.compile(r"(?:debug )?(?P<verb>(?:filtered )?variant unify|variant match) ")
_BOUND = re.compile(r"\[ ([1-9][0-9]{0,17}) \]")


class Command(NamedTuple):
    token: Token
    verb: str
    bound: int | None
    module: str | None
    body: Sequence[Token]

    @property
    def is_match(self) -> bool:
        return self.verb == "variant match"

    def require_unconstrained(self) -> None:
        words = texts(self.body)
        for at, word in enumerate(words if words[-1:] == ["irreducible"] else ()):
            if word == "s.t." or words[at : at + 2] == ["such", "that"]:
                raise self.body[at].error(
                    "an irreducibility constraint drops unifiers; this is not plain XOR unification"
                )


def read_command(tokens: Sequence[Token]) -> Command | None:
    """Take a command without its period. Return None if it poses no problem of ours."""
    if not (opening := _OPENING.match(" ".join([*texts(tokens[:4]), ""]))):
        return None
    rest, bound = tokens[opening[0].count(" ") :], None
    if match := _BOUND.fullmatch(" ".join(texts(rest[:3]))):
        rest, bound = rest[3:], int(match[1])
    return Command(tokens[0], opening["verb"], bound, *named_module(rest))


def named_module(tokens: Sequence[Token]) -> tuple[str | None, Sequence[Token]]:
    """Split `in MODULE : term`."""
    colons = outermost(tokens, ":") if texts(tokens[:1]) == ["in"] else []
    if not colons:
        return None, tokens
    return " ".join(texts(tokens[1 : colons[0]])), tokens[colons[0] + 1 :]
