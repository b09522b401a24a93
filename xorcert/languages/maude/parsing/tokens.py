"""Maude's tokens. Only ASCII white space, brackets and commas end a name, so `a*b` is one token."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, Self

from xorcert.errors import InputError, Place
from xorcert.limits import Budget

SPECIALS = frozenset("()[]{},")
STRING = r'"(?:[^\x00-\x08\x0a-\x1f\x7f"\\]|\\[^\x00-\x09\x0b-\x1f\x7f])*+"'
# How a command that poses a problem begins, in text that is not read as commands.
POSES_PROBLEM = re.compile(r"(?<!\S)variant\s+(?:unify|match)\s")

# What matches nothing here Maude skips: control characters, and a stray quote or backquote.
_LETTER = r'[^\x00-\x20\x7f()\[\]{},`"]'
_TOKEN = re.compile(
    rf"""(?:(?:{_LETTER}++|{STRING})(?:(?<!_)`(?!_)(?={_LETTER}|{STRING}))?|`[()\[\]{{}},])++
      | [()\[\]{{}},]""",
    re.VERBOSE,
)
_COMMENT_MARKS = ("***", "---")
_OPENING = re.compile(r"[ \t\r)]*+\(")
_REST_OF_LINE = re.compile(r"[^\n\f]*")
_PARENTHESIS = re.compile(r"`[()]|[()]")
_LAST_ON_LINE = re.compile(r"[ \t\r\f\v]*+(?:\n|\Z|(?<!\.)(?:\*\*\*|---))")
_CHECKED_EVERY = 20_000  # characters


class File:
    """A text, with the means to say where an offset lies in it, and the time left to read it."""

    def __init__(self, name: str, text: str, budget: Budget | None = None) -> None:
        self.name = name
        self.text = text
        self.budget = budget or Budget()
        self._starts = [0, *(match.end() for match in re.finditer("\n", text))]
        self._form_feeds = [match.start() for match in re.finditer("\f", text)]

    def place(self, offset: int) -> Place:
        return Place(self.name, bisect_right(self._starts, offset))

    def counted_line(self, offset: int) -> int:
        """Return the line as Maude's warnings give it: a form feed counts as a line."""
        return self.place(offset).line + bisect_right(self._form_feeds, offset)

    def error(self, offset: int, cause: str) -> InputError:
        place = self.place(offset)
        start = self._starts[place.line - 1]
        end = self._starts[place.line] if place.line < len(self._starts) else len(self.text)
        return place.error_at(self.text[start:end].rstrip("\r\n"), offset - start, cause)


class Token(NamedTuple):
    text: str
    start: int
    file: File

    @property
    def place(self) -> Place:
        return self.file.place(self.start)

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def ends_command(self) -> bool:
        """Say whether it ends in a period with at most a comment after it on its line."""
        return self.text[-1] == "." and bool(_LAST_ON_LINE.match(self.file.text, self.end))

    def error(self, cause: str) -> InputError:
        return self.file.error(self.start, cause)


class Cursor:
    """The tokens between two offsets, without the comments. `position` may be moved."""

    def __init__(self, file: File, start: int = 0, end: int | None = None) -> None:
        self.file = file
        self.position = start
        self._end = len(file.text) if end is None else end
        self._next_check = start

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Token:
        file = self.file
        while match := _TOKEN.search(file.text, self.position, self._end):
            word, start, self.position = match[0], match.start(), match.end()
            if start >= self._next_check:
                self._next_check = start + _CHECKED_EVERY
                file.budget.remaining()
            # The longer match wins, so `---"two words"` is a name.
            if not word.startswith(_COMMENT_MARKS) or " " in word or "\t" in word:
                return Token(word, start, file)
            self._skip_comment(start)
        self.position = self._end
        raise StopIteration

    def peek(self, count: int = 1) -> list[str]:
        position = self.position
        words = [token.text for _, token in zip(range(count), self, strict=False)]
        self.position = position
        return words

    def rest_of_line(self) -> str:
        match = _REST_OF_LINE.match(self.file.text, self.position, self._end)
        self.position = match.end() if match else self.position
        return match[0] if match else ""

    def _skip_comment(self, start: int) -> None:
        text = self.file.text
        self.position = start + 3
        if not (opening := _OPENING.match(text, self.position, self._end)):
            self.rest_of_line()
            return
        depth, self.position = 1, self._end
        for match in _PARENTHESIS.finditer(text, opening.end(), self._end):
            depth += (match[0] == "(") - (match[0] == ")")
            if not depth:
                self.position = match.end()
                return
        if POSES_PROBLEM.search(text, start, self._end):
            cause = "a comment that opens with '(' runs to the matching ')', and this one has none"
            raise self.file.error(start, cause)


def texts(tokens: Sequence[Token]) -> list[str]:
    return [token.text for token in tokens]


def without_period(tokens: Sequence[Token]) -> list[Token]:
    """Drop the final period, which Maude lets stick to the word before it."""
    *body, last = tokens
    return body if last.text == "." else [*body, last._replace(text=last.text[:-1])]


def outermost(tokens: Sequence[Token], word: str, brackets: str = "()") -> list[int]:
    """List the positions of `word` outside all these brackets, each opener before its closer."""
    openers, closers = tuple(brackets[::2]), tuple(brackets[1::2])
    found, depth = [], 0
    for position, token in enumerate(tokens):
        if token.text == word and not depth:
            found.append(position)
        depth += (token.text in openers) - (token.text in closers)
    return found


def closing(tokens: Sequence[Token], position: int) -> int:
    """Return the position of the bracket that closes the one at `position`."""
    opener = tokens[position].text
    closer = {"(": ")", "[": "]", "{": "}"}[opener]
    depth = 0
    for at in range(position, len(tokens)):
        depth += (tokens[at].text == opener) - (tokens[at].text == closer)
        if not depth:
            return at
    raise tokens[position].error(f"this is never closed by '{closer}'")


def separated(tokens: Sequence[Token], cuts: Iterable[int]) -> list[Sequence[Token]]:
    """List the parts that lie between the tokens at these positions."""
    return [tokens[start + 1 : end] for start, end in pairwise([-1, *cuts, len(tokens)])]


def without_parentheses(tokens: Sequence[Token]) -> Sequence[Token]:
    is_enclosed = tokens and tokens[0].text == "(" and closing(tokens, 0) == len(tokens) - 1
    return tokens[1:-1] if is_enclosed else tokens
