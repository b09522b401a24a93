"""A program's text, and places in it."""

import re
from bisect import bisect_right
from typing import NamedTuple

from xorcert.errors import InputError, Place
from xorcert.messages import is_stray, quoted


class Token(NamedTuple):
    """`text` is as written, and `value` is what a quoted name or a number means."""

    kind: str
    text: str
    at: int
    value: str = ""

    @property
    def end(self) -> int:
        return self.at + len(self.text)


class Listing:
    def __init__(self, text: str, place: Place) -> None:
        self.text, self.whole = text, place
        self.notes: list[str] = []
        self._lines = [found.end() for found in re.finditer("\n", text)]

    def place(self, at: int) -> Place:
        if not self.whole.file:
            return self.whole
        return self.whole._replace(line=bisect_right(self._lines, at) + 1)

    def error(self, at: int, cause: str) -> InputError:
        return self.whole.error_at(self.text, at, cause)

    def unexpected(self, token: Token, expected: str) -> InputError:
        if token.kind == "end":
            return self.error(
                len(self.text.rstrip()), f"expected {expected}, but the text ends here"
            )
        hint = "; this quote is never closed" if token.text in ("'", '"', "`") else ""
        return self.error(token.at, f"expected {expected}, found {quoted(token.text)}{hint}")

    def require_decoded(self, start: int, end: int) -> None:
        """Only a comment may hold bytes that are no text."""
        for at in range(start, end):
            if is_stray(self.text[at]):
                raise self.error(at, "this name cannot be read")

    def note_line_ends(self, start: int, end: int) -> None:
        """An editor may show what follows one of Unicode's line ends as no part of a comment."""
        found = _HIDDEN_LINE.search(self.text, start, end)
        if found and not self.notes:
            self.notes.append(
                f"{self.place(found.start())}: U+{ord(found[0][0]):04X} does not end a comment, so "
                "what follows it was not read; end the line with a line feed"
            )


_HIDDEN_LINE = re.compile("[\x85\u2028\u2029] *[^\\s%]")
