"""Maude's terms as parsed, and walks over them that do not recurse."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from xorcert.languages.maude.parsing.tokens import Token
from xorcert.languages.maude.signatures.signature import Operator, Variable

T = TypeVar("T")
Head = Operator | Variable


@dataclass(eq=False, repr=False, slots=True)
class Tree:
    """`token` is the first one of the term."""

    head: Head
    args: tuple[Tree, ...]
    token: Token


def operands(tree: Tree) -> list[Tree]:
    """List the arguments, looking through nested uses of an associative operator."""
    if isinstance(tree.head, Variable) or "assoc" not in tree.head.attributes:
        return list(tree.args)
    found, stack = [], [tree]
    while stack:
        top = stack.pop()
        if top.head is tree.head:
            stack += reversed(top.args)
        else:
            found.append(top)
    return found


def subtrees(trees: Iterable[Tree]) -> Iterator[Tree]:
    """Yield each tree and then those in it, from left to right."""
    stack = list(trees)[::-1]
    while stack:
        yield (tree := stack.pop())
        stack += reversed(tree.args)


def fold(tree: Tree, combine: Callable[[Tree, list[T]], T]) -> T:
    """Give each subtree the value that `combine` makes from those of its operands."""
    values: list[T] = []
    stack = [(tree, -1)]
    while stack:
        top, count = stack.pop()
        if count < 0 and top.args:
            inner = operands(top)
            stack.append((top, len(inner)))
            stack += [(each, -1) for each in reversed(inner)]
        else:
            start = len(values) - max(count, 0)
            values[start:] = [combine(top, values[start:])]
    return values[0]
