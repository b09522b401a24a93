"""Tokens of the two languages for programs, Prolog's and TPTP's."""

import re
from bisect import bisect_right
from typing import NamedTuple

from xorcert.errors import InputError, Place
from xorcert.limits import Budget
from xorcert.messages import quoted

# Both languages write comments and quoted names alike. A comment also ends at Unicode's line ends.
COMMON = r"""
    (?P<skip>\s+|%[^\n\x85\u2028\u2029]*|/\*(?s:.*?)\*/)
  | (?P<unclosed>/\*)
  | (?P<quoted>'(?:[^'\\\n]|''|\\.)*+')
  | (?P<string>"(?:[^"\\\n]|\\.)*+")
"""
_BARE = re.compile(r"[a-z][A-Za-z0-9_]*")


class Token(NamedTuple):
    kind: str
    text: str
    at: int


class Tokens:
    """A text, read one token at a time. The last has the kind "end", and is never passed."""

    def __init__(self, pattern: re.Pattern[str], text: str, place: Place, budget: Budget) -> None:
        self.text, self.place, self.budget = text, place, budget
        self._matches = pattern.finditer(text)
        self._lines = [found.end() for found in re.finditer("\n", text)]
        self._end = 0
        self.next = self._read()

    def _read(self) -> Token:
        for found in self._matches:
            if found.lastgroup == "unclosed":
                raise self.place.error_at(self.text, found.start(), "this comment never ends")
            if found.lastgroup != "skip":
                self._end = found.end()
                return Token(found.lastgroup or "", found[0], found.start())
        return Token("end", "", self._end)

    def take(self) -> Token:
        self.budget.remaining()
        token, self.next = self.next, self._read()
        return token

    def accept(self, *texts: str) -> bool:
        if found := self.next.text in texts:
            self.take()
        return found

    def expect(self, text: str, expected: str = "") -> None:
        if not self.accept(text):
            raise self.unexpected(self.next, expected or f"'{text}'")

    def line(self, token: Token) -> int:
        return bisect_right(self._lines, token.at) + 1

    def error(self, token: Token, cause: str) -> InputError:
        return self.place.error_at(self.text, token.at, cause)

    def unexpected(self, token: Token, expected: str) -> InputError:
        found = "but the text ends here" if token.kind == "end" else f"found {quoted(token.text)}"
        hint = "; this quote is never closed" * (token.text in ("'", '"', "`"))
        return self.error(token, f"expected {expected}, {found}{hint}")

    def name(self, token: Token) -> str:
        """Return the name that a token spells. Quotes stay only where they are needed."""
        if token.kind != "quoted":
            return token.text
        inner = token.text[1:-1]
        if not inner or not inner.isprintable() or re.search(r"['`\\]", inner):
            raise self.error(token, "a quoted name must be printable, without quotes or escapes")
        return inner if _BARE.fullmatch(inner) else token.text
