"""The ways in which work ends without an answer, and where in a file a fault lies."""

from __future__ import annotations

import unicodedata
from typing import NamedTuple

from xorcert.messages import STRAY, WINDOW, is_stray, printable

# What comes along when text is pasted from elsewhere.
_PASTED = {"```": "remove the Markdown fence", "//": "'//' starts no comment here"}


class Place(NamedTuple):
    """A file, a line of it, a path into a value such as ('equation 2',), and a column.

    Any of them may be missing. The column is in the value if there is a path, else in the line.
    """

    file: str = ""
    line: int = 0
    path: tuple[str, ...] = ()
    column: int = 0

    def __str__(self) -> str:
        head = printable(self.file)
        if self.file and self.line:
            head += f":{self.line}"
        if self.column and self.file and not self.path:
            return f"{head}:{self.column}"
        column = f"column {self.column}" if self.column else ""
        return ", ".join(filter(None, (head, *self.path, column)))

    def inside(self, part: str) -> Place:
        return Place(self.file, self.line, (*self.path, part))

    def error(self, cause: str) -> InputError:
        return InputError(cause, self)

    def error_at(self, text: str, offset: int, cause: str) -> InputError:
        """Show the line of `text` that holds `offset`, and point at the column."""
        hints = [hint for mark, hint in _PASTED.items() if text.startswith(mark, offset)]
        word = text[offset : offset + WINDOW].split(None, 1)
        if word and any(map(is_stray, word[0])):
            hints.append(STRAY)
        cause = "; ".join([cause, *hints])
        start = text.rfind("\n", 0, offset) + 1
        place = self._replace(column=offset - start + 1)
        if self.file and not self.path:
            place = place._replace(line=max(self.line, 1) + text.count("\n", 0, start))
        before = text[max(start, offset - WINDOW) : offset].replace("\t", " ")
        after = text[offset : offset + WINDOW].partition("\n")[0].replace("\t", " ")
        if offset - start > WINDOW:
            before = f"...{before}"
        if len(after) == WINDOW:
            after = f"{after}..."
        before, after = printable(before), printable(after)
        return InputError(cause, place, f"    {before}{after}\n    {' ' * _width(before)}^")


def _width(text: str) -> int:
    visible = [char for char in text if not unicodedata.combining(char)]
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in visible)


class InputError(ValueError):
    """Input that cannot be read. The message names the place and the cause.

    `place` is text, and `at` is the same place as data.
    """

    def __init__(self, cause: str, place: Place | str = "", excerpt: str = "") -> None:
        self.cause = cause
        self.place = str(place)
        self.excerpt = excerpt
        if isinstance(place, str):
            place = Place(path=(place,)) if place else Place()
        self.at = place
        super().__init__(cause, self.place, excerpt)

    def __str__(self) -> str:
        head = f"{self.place}: {self.cause}" if self.place else self.cause
        return f"{head}\n{self.excerpt}" if self.excerpt else head


class Undecided(Exception):
    """A time-out, a limit, or Z3 gave no verdict. Nothing is known about the answer."""


class Rejected(Exception):
    """The checker refused a certificate. The message names the step or claim, and why."""
