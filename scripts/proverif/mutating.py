"""Seeded slips in a model's text."""

import re
from random import Random

_TOKEN = re.compile(r"inj-event|==>|<>|&&|\|\||[\w']+|\S")
_COMMENT = re.compile(r"\(\*.*?\*\)", re.DOTALL)
_EXTRA = """
    ( ) [ ] { } , ; . : | ! = <> && || ==> + - < <= <- <-R @ * / _ 0 1 (* *) " in out new if then
    else let letfun fun reduc otherwise fail or not event inj-event phase get insert suchthat query
    secret attacker mess table forall type const free def expand process true nat bool time data
"""


def mutated(text: str, random: Random) -> str:
    """Drop, add, swap or replace a token or a few."""
    lines = [_TOKEN.findall(line) for line in _COMMENT.sub(" ", text).split("\n")]
    tokens = [token for line in lines for token in (*line, "\n")]
    words = [token for token in tokens if token[0].isalpha()]
    places = [index for index, token in enumerate(tokens) if token != "\n"]
    for _ in range(random.choice([1, 1, 1, 2])):
        at, other = random.choice(places), random.choice(places)
        match random.randrange(6):
            case 0:
                tokens[at] = ""
            case 1:
                tokens[at] += " " + random.choice(_EXTRA.split())
            case 2:
                tokens[at] = random.choice(_EXTRA.split())
            case 3:
                tokens[at], tokens[other] = tokens[other], tokens[at]
            case 4 if tokens[at] == "(":
                _drop_parentheses(tokens, at)
            case _:
                named = [index for index in places if tokens[index][:1].isalpha()]
                tokens[random.choice(named)] = random.choice(words)
    return " ".join(tokens)


def _drop_parentheses(tokens: list[str], start: int) -> None:
    depth = 0
    for index in range(start, len(tokens)):
        depth += (tokens[index] == "(") - (tokens[index] == ")")
        if not depth:
            tokens[start] = tokens[index] = ""
            return
