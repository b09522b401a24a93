"""A model's text, and the tree that is read from it."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from xorcert.errors import InputError, Place
from xorcert.languages.proverif.limits import MAX_CHARACTERS


class Node(NamedTuple):
    """A construct. `at` is its position in the `Sources`."""

    kind: str
    text: str
    parts: tuple[Node, ...]
    at: int


# The kinds whose text is an identifier.
NAMED = frozenset(
    ("name", "call", "bind", "may fail", "get", "event", "insert", "run", "time", "fresh", "with")
)


def listed(parts: Sequence[Node], at: int) -> Node:
    return Node("list", "", tuple(parts), at)


def nodes_in(node: Node) -> Iterator[Node]:
    waiting = [node]
    while waiting:
        yield (node := waiting.pop())
        waiting += reversed(node.parts)


class Sources:
    """The libraries and, last, the model. Positions run on from each text to the next."""

    def __init__(self, files: Sequence[tuple[str, Place]]) -> None:
        self.places = [place for _, place in files]
        if (size := sum(len(text) for text, _ in files)) > MAX_CHARACTERS:
            cause = f"the model has {size:,} characters with its libraries"
            raise self.places[-1].error(f"{cause}; the limit is {MAX_CHARACTERS:,}")
        self.texts = [text.replace("\r\n", "\n").replace("\r", "\n") for text, _ in files]
        self.starts = [0, *accumulate(len(text) + 1 for text in self.texts[:-1])]
        lengths = (len(line) + 1 for line in self.texts[-1].split("\n"))
        self._lines = list(accumulate(lengths, initial=self.starts[-1]))

    def line(self, at: int) -> int:
        """Return the line in the model, or 0 for a position in a library."""
        return bisect_right(self._lines, at)

    def where(self, at: int) -> str:
        """Name a position in a note."""
        if line := self.line(at):
            return f"line {line}"
        place = self.error(at, "").at
        return f"line {place.line} of {place.file}" if place.file else "a library"

    def error(self, at: int, cause: str) -> InputError:
        file = bisect_right(self.starts, at) - 1
        return self.places[file].error_at(self.texts[file], at - self.starts[file], cause)
