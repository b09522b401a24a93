"""Prolog's terms as they are written, before they mean anything."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")

# A recursive function that yields its calls, and is sent their results. `unwound` runs it.
Walk = Generator[Any, Any, T]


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
        return self.atom == name and len(self.args) == arity


def unwound(walk: Walk[T]) -> T:
    """Run a walk without Python's stack, which a long list or body would overflow."""
    stack: list[Walk[Any]] = [walk]
    result: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as done:
            stack.pop()
            result = done.value
    return result  # type: ignore[no-any-return]


def subterms(node: Node) -> Iterator[Node]:
    stack = [node]
    while stack:
        yield (node := stack.pop())
        stack += reversed(node.args)


def operands(node: Node, *operators: str) -> Iterator[Node]:
    """Take `a, b, c` apart, however it is bracketed."""
    stack = [node]
    while stack:
        node = stack.pop()
        if node.atom in operators and len(node.args) == 2:
            stack += reversed(node.args)
        else:
            yield node
