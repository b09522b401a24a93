"""Coq text, in pieces small enough for coqc's stack."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeVar

from xorcert.errors import InputError

# coqc recurses on the length of a list, a sum or a string.
MAX_RUN = 200
MAX_NAME_BYTES = 1_000
# Elements of all lists and sums in one part of the file. docs/performance.md gives their cost.
MAX_ITEMS = 500_000

T = TypeVar("T")


class Proof(NamedTuple):
    """What one certificate puts into an exported file."""

    files: tuple[str, ...]  # of proofs/coq/; those that they import are added
    statement: str  # what the user reads
    run: str  # the evidence, and the checker's run on it
    theorems: Mapping[str, tuple[str, str]]  # by name: the claim, and the tactic that proves it


def quoted(text: str) -> str:
    """Return a string literal. Distinct texts give distinct strings, and none spans lines."""
    visible = "".join(c if c.isprintable() and c != "\\" else f"\\u{{{ord(c):x}}}" for c in text)
    if len(visible.encode()) > MAX_NAME_BYTES:
        raise InputError(
            f"cannot export to Coq: the name '{visible[:40]}...' is over {MAX_NAME_BYTES:,} bytes"
        )
    return '"' + visible.replace('"', '""') + '"'


class Source:
    """A list of definitions. Long lists and sums become definitions named after `prefix`."""

    def __init__(self, prefix: str) -> None:
        self.lines: list[str] = []
        self._prefix = prefix
        self._parts = 0
        self._items = 0

    def define(self, name: str, body: str, kind: str = "") -> str:
        typed = f"{name} : {kind}" if kind else name
        space = "" if body.startswith("\n") else " "
        self.lines.append(f"Definition {typed} :={space}{body}.")
        return name

    def record(self, name: str, fields: Mapping[str, str], kind: str) -> None:
        lines = (f"  {field} := {text}".replace(" \n", "\n") for field, text in fields.items())
        self.define(name, "{|\n" + ";\n".join(lines) + " |}", kind)

    def part(self, body: str, kind: str = "") -> str:
        self._parts += 1
        return self.define(f"{self._prefix}{self._parts}", body, kind)

    def list_of(self, elements: Iterable[str], kind: str, tall: bool = False) -> str:
        """Return a list of `kind`, with an element a line if it is `tall`."""
        items = self._counted(elements)
        if len(items) > MAX_RUN:
            runs = (items[i : i + MAX_RUN] for i in range(0, len(items), MAX_RUN))
            parts = [self.part(_brackets(run, tall), f"list ({kind})") for run in runs]
            # The recursion is logarithmic.
            return f"(List.concat {self.list_of(parts, f'list ({kind})')})"
        return _brackets(items, tall)

    def sum_of(self, summands: Iterable[str | int]) -> str:
        """Return the sum, nested to the left however it is cut. A number is a bit pattern."""
        first, *rest = self._counted(summands) or ["T0"]
        text = first if isinstance(first, str) else f"numeral {_numeral(first)}"
        for count, item in enumerate(rest, 1):
            text = text if count % MAX_RUN else self.part(text)
            text += f" +' {item}" if isinstance(item, str) else f" +# {_numeral(item)}"
        return text

    def _counted(self, elements: Iterable[T]) -> list[T]:
        items = list(elements)
        self._items += len(items)
        if self._items > MAX_ITEMS:
            raise InputError(
                f"cannot export to Coq: it would take over {MAX_ITEMS:,} summands and premises"
            )
        return items


def _numeral(number: int) -> str:
    return str(number) if number < 256 else hex(number)


def _brackets(items: list[str], tall: bool) -> str:
    if tall and len(items) > 1:
        return "\n  [" + ";\n   ".join(items) + "]"
    return "[" + "; ".join(items) + "]"
