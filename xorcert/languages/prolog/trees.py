"""Prolog's terms as they are written, before they mean anything."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

MAX_DEPTH = 250_000  # of brackets and operators that are open at once
# Trees are read by plain recursion, with no call through C in it: that takes no machine stack.
FRAMES = 4 * MAX_DEPTH + 100


class Node(NamedTuple):
    """A term, and where it stands in the text. Its `kind` says how it was written:

    - "word", "symbol", "quoted" or "operator": the atom `name`, with any arguments;
    - "own": one of our own names, in backticks, or such as k' and F(x), which Prolog lacks;
    - "variable", with its sort as an argument if it has one; "number"; "string";
    - "list": its items and then its tail, or nothing for `[]`; "tuple": `<s, t>`.
    """

    kind: str
    name: str
    args: tuple[Node, ...]
    at: int

    @property
    def atom(self) -> str | None:
        return self.name if self.kind in ("word", "symbol", "quoted", "operator") else None

    def is_(self, name: str, arity: int) -> bool:
        return self.name == name and len(self.args) == arity and self.atom is not None


def subterms(node: Node) -> list[Node]:
    """List a tree's nodes, level by level."""
    found = [node]
    for each in found:  # grows as it goes
        found += each.args
    return found


def operands(node: Node, *operators: str) -> Iterator[Node]:
    """Take `a, b, c` apart, however it is bracketed."""
    stack = [node]
    while stack:
        node = stack.pop()
        if node.atom in operators and len(node.args) == 2:
            stack += reversed(node.args)
        else:
            yield node
