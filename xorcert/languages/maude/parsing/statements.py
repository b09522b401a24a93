"""Finding where each statement of a module ends, and the module itself, as Maude's lexer does.

A term may hold periods, and even `endfm`: the meta-level writes modules as terms.
"""

from typing import NamedTuple

from xorcert.errors import InputError
from xorcert.languages.maude.parsing.tokens import Cursor, Token, without_period
from xorcert.messages import quoted

ENDS = {
    **{kind: f"end{kind}" for kind in ("fth", "th", "sth", "oth")},
    **{f"{prefix}mod": f"end{prefix}m" for prefix in ("f", "", "s", "o")},
    "obj": "endo",
    "view": "endv",
}
IMPORTS = {"protecting", "pr", "extending", "ex", "including", "inc", "using", "us"}
IMPORTS |= {"generated-by", "gb"}
OBJECTS = {"class", "classes", "subclass", "subclasses", "msg", "msgs"}

# Statements that hold terms, with the words that must come before a period can end them.
_AWAITED = {
    **{"eq": ["="], "ceq": ["=", "if"], "cq": ["=", "if"], "mb": [":"], "cmb": [":", "if"]},
    **{"rl": ["=>"], "crl": ["=>", "if"], "sd": [":="], "csd": [":=", "if"]},
}
# Declarations that begin with names, which may be or hold periods.
_NAMING = {"op", "ops", "var", "vars", "msg", "msgs"}
KEYWORDS = {"sort", "sorts", "subsort", "subsorts", "strat", "strats"}
KEYWORDS |= {*_AWAITED, *_NAMING, *IMPORTS, *OBJECTS}
_END_WORDS = {*ENDS.values(), "jbo"}
_BEGINNINGS = KEYWORDS | _END_WORDS


class Definition(NamedTuple):
    """A module or a view, cut into statements without their periods. `header` ends before `is`."""

    header: list[Token]
    statements: list[list[Token]]
    last: Token
    fault: InputError | None
    is_closed: bool


def read_definition(first: Token, cursor: Cursor) -> Definition:
    """Read up to the closing word, or if that is missing up to the next module."""
    header = [first]
    statements: list[list[Token]] = []
    faults: list[InputError] = []
    for token in cursor:
        if token.text == "is" and len(header) > 1:
            break
        if token.text in _BEGINNINGS and len(header) > 1 and first.text != "view":
            faults.append(header[1].error("expected 'is' after the module's name"))
            cursor.position = token.start
            break
        header.append(token)
    unclosed = f"this is never closed by '{ENDS[first.text]}'"
    for token in cursor:
        if token.text in _END_WORDS:
            return Definition(header, statements, token, next(iter(faults), None), True)
        if token.text in ENDS and cursor.peek(2)[1:] == ["is"]:
            cursor.position = token.start
            return Definition(header, statements, token, first.error(unclosed), False)
        read = _with_terms if token.text in _AWAITED else _declaration
        if statement := read(token, cursor, faults):
            statements.append(statement)
    return Definition(header, [], first, first.error(f"{unclosed}; is the file cut off?"), False)


def _with_terms(keyword: Token, cursor: Cursor, faults: list[InputError]) -> list[Token]:
    """A period ends such a statement only outside parentheses, and before a keyword."""
    tokens, awaited, depth = [keyword], list(_AWAITED[keyword.text]), 0
    for token in cursor:
        tokens.append(token)
        word = token.text
        if word == "(":
            depth += 1
        elif word == ")":
            depth = max(depth - 1, 0)
        elif depth:
            continue
        elif awaited and word == awaited[0]:
            del awaited[0]
        elif word[-1] == "." and _BEGINNINGS.intersection(cursor.peek()):
            if not awaited:
                return without_period(tokens)
            if not faults:
                cause = f"{quoted(awaited[0])} is missing, so Maude reads on past the period"
                faults.append(keyword.error(cause))
    return tokens


def _declaration(keyword: Token, cursor: Cursor, faults: list[InputError]) -> list[Token]:
    tokens, is_naming, depth = [keyword], keyword.text in _NAMING, 0
    if keyword.text == ".":
        return tokens
    for token in cursor:
        word = token.text
        if word in _END_WORDS and not is_naming:
            faults.append(tokens[-1].error("expected a period after this"))
            cursor.position = token.start
            break
        tokens.append(token)
        depth = max(depth + (word == "(") - (word == ")"), 0)
        if word == ":" and not depth and len(tokens) > 2:
            is_naming = False
        may_end = word[-1] == "." and not depth
        if may_end and (not is_naming or _BEGINNINGS.intersection(cursor.peek())):
            return without_period(tokens)
    return tokens
