"""Leaves out the terms that clash with a given one, many at a time."""

from collections.abc import Hashable, Iterable
from typing import Generic, TypeVar

T = TypeVar("T")

BLOCK = 1024  # entries, so that no set takes much memory

# Some positions of a term, each with the symbol there.
Symbols = Iterable[tuple[Hashable, Hashable]]
# Sets of a block's entries, as bits: those with any symbol at a position, and with a given one.
Block = tuple[dict[Hashable, int], dict[tuple[Hashable, Hashable], int]]


class Sieve(Generic[T]):
    def __init__(self) -> None:
        self.entries: list[T] = []
        self._blocks: list[Block] = []

    def add(self, symbols: Symbols, entry: T) -> None:
        if not (index := len(self.entries) % BLOCK):
            self._blocks.append(({}, {}))
        self.entries.append(entry)
        fixed, having = self._blocks[-1]
        for position, symbol in symbols:
            fixed[position] = fixed.get(position, 0) | 1 << index
            having[position, symbol] = having.get((position, symbol), 0) | 1 << index

    def find(self, symbols: Symbols) -> list[T]:
        """List in order the entries that have no other symbol at any of these positions."""
        symbols, found = list(symbols), []
        for number, (fixed, having) in enumerate(self._blocks):
            start = number * BLOCK
            left = (1 << min(BLOCK, len(self.entries) - start)) - 1
            for position, symbol in symbols:
                left &= ~fixed.get(position, 0) | having.get((position, symbol), 0)
            while left:
                lowest = left & -left
                found.append(self.entries[start + lowest.bit_length() - 1])
                left ^= lowest
        return found
