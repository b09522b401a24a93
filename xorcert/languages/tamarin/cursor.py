"""Tamarin's lexemes. As in its parser, what a lexeme is depends on what the grammar asks for."""

import re

from xorcert.errors import InputError, Place
from xorcert.limits import Budget
from xorcert.spelling import lazy_pattern

MAX_DEPTH = 200

WORD = r"[^\W_]\w*"
IDENTIFIER = rf"(?!(?:in|let|rule|diff)\b){WORD}"
CONSTANT = r"'[^'\n]+'"

_BLANK = lazy_pattern(r"(?:\s+|//[^\n]*)*")
_IN_COMMENT = lazy_pattern(r"/\*|\*/")
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


class Cursor:
    """A position in one file. It always stands past white space and comments."""

    def __init__(self, text: str, place: Place, budget: Budget) -> None:
        # Only a line feed ends a comment, but an old editor's file has none.
        self.text = text if "\n" in text else text.replace("\r", "\n")
        self.place = place
        self.budget = budget
        self.at = 0
        self.move(0)

    def move(self, at: int) -> None:
        self.budget.remaining()
        while True:
            blank = _BLANK.match(self.text, at)
            self.at = blank.end() if blank else at
            if not self.text.startswith("/*", self.at):
                return
            at = self._after_comment()

    def _after_comment(self) -> int:
        depth = 0
        for mark in _IN_COMMENT.finditer(self.text, self.at):
            depth += 1 if mark[0] == "/*" else -1
            if not depth:
                return mark.end()
        raise self.error("this is never closed by */")

    def has_ended(self) -> bool:
        return self.at == len(self.text)

    def peek(self, pattern: str) -> str:
        found = re.compile(pattern).match(self.text, self.at)
        return found[0] if found else ""

    def take(self, pattern: str) -> str:
        """Return the lexeme that fits, and move past it; or return nothing, and stay."""
        if lexeme := self.peek(pattern):
            self.move(self.at + len(lexeme))
        return lexeme

    def word(self, choices: str) -> str:
        return self.take(rf"(?:{choices})\b")

    def expect(self, pattern: str, what: str) -> str:
        if lexeme := self.take(pattern):
            return lexeme
        raise self.error(f"expected {what}")

    def mark(self, mark: str) -> None:
        self.expect(re.escape(mark), f"'{mark}'")

    def follows(self, *patterns: str) -> bool:
        """Say whether these lexemes come next."""
        start = self.at
        found = all(map(self.take, patterns))
        self.at = start
        return found

    def group(self, opener: str) -> bool:
        """Move past a pair of brackets, if one comes next. Only its brackets must be in order."""
        if not self.text.startswith(opener, self.at):
            return False
        opened: list[int] = []
        while True:
            start = self.at
            if self.has_ended():
                raise self.error("this is never closed", opened[-1])
            lexeme = self.take(rf"""[^][(){{}}'"/]+|{CONSTANT}|"[^"]*"|.""")
            if lexeme in _CLOSERS:
                opened.append(start)
            elif lexeme in _CLOSERS.values():
                if lexeme != (due := _CLOSERS[self.text[opened.pop()]]):
                    raise self.error(f"expected '{due}'", start)
                if not opened:
                    return True

    def require_group(self, opener: str) -> None:
        if not self.group(opener):
            raise self.error(f"expected '{opener}'")

    def require_depth(self, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise self.error(f"this is nested past the limit of {MAX_DEPTH}")

    def error(self, cause: str, at: int | None = None) -> InputError:
        return self.place.error_at(self.text, self.at if at is None else at, cause)

    def line(self, at: int) -> Place:
        return self.place._replace(line=self.text.count("\n", 0, at) + 1)
