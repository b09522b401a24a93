"""An index of atoms: it finds the entries that may unify with a given one."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import islice
from typing import Generic, NamedTuple, TypeVar

from xorcert.checker.programs.sieve import Sieve
from xorcert.logic.store import VARIABLE, Store, Sum
from xorcert.unify.bits import positions as bits

T = TypeVar("T")

WIDTH = 48  # later positions are not looked at
SHORT = 12  # so few entries are just gone through
LONG = 100  # from so many, a sieve is quicker than comparing prints


class Print(NamedTuple):
    """Bits for the positions whose symbols no substitution changes, and for those symbols there."""

    positions: int
    symbols: int


class Prints(dict[int, Print]):
    """The prints of atoms, over their topmost positions. A ground sum counts as a symbol."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._positions: dict[tuple[int, int], range] = {}  # of arguments, by position and arity
        self._last = 0
        self._symbols: dict[tuple[int, int | Sum], int] = {}
        self._keys: list[tuple[int, int | Sum]] = []  # of `_symbols`, in order
        self.sums = 0  # the bits of `symbols` that stand for sums

    def __missing__(self, atom: int) -> Print:
        store, below, known = self.store, self._positions, self._symbols
        symbol_of, loose = store.symbol, store.open
        positions = symbols = 0
        waiting = [(0, store.alone[atom])]
        for position, term in waiting:  # grows as it goes
            if len(term) == 1:
                (top,) = term
                key = symbol_of[top]
                if key == VARIABLE or top in loose:
                    continue
                symbol = known.setdefault((position, key), len(known))
                if (
                    (args := store.args[top])
                    and len(waiting) < WIDTH
                    and key not in store.commutative
                ):
                    if (above := (position, len(args))) not in below:
                        below[above] = range(self._last + 1, self._last + 1 + len(args))
                        self._last += len(args)
                    waiting += zip(below[above], args, strict=True)
            elif store.mask_of(term):
                continue
            else:
                symbol = known.setdefault((position, term), len(known))
                self.sums |= 1 << symbol
            positions |= 1 << position
            symbols |= 1 << symbol
        store.work += len(waiting) // 4
        found = self[atom] = Print(positions, symbols)
        return found

    def listed(self, symbols: int) -> list[tuple[int, int | Sum]]:
        """List the position and the symbol that each of these bits stands for."""
        keys = self._keys
        keys += reversed(list(islice(reversed(self._symbols), len(self._symbols) - len(keys))))
        return [keys[bit] for bit in bits(symbols)]


class _Group(Generic[T]):
    """The entries for one symbol. For each argument, they are also sorted by its ground value."""

    def __init__(self, arity: int) -> None:
        self.entries: list[tuple[int, int, T]] = []
        self.by_value: list[dict[Sum | None, list[tuple[int, int, T]]]] = [{} for _ in range(arity)]
        self._sieve: Sieve[tuple[int, int, T]] | None = None

    def sieved(self, prints: Prints, atom: int) -> list[tuple[int, int, T]]:
        sieve = self._sieve = self._sieve or Sieve()
        for item in self.entries[len(sieve.entries) :]:
            sieve.add(prints.listed(item[1]), item)
        return sieve.find(prints.listed(prints[atom].symbols))


class Index(Generic[T]):
    def __init__(self, prints: Prints) -> None:
        self.prints, self.store = prints, prints.store
        # By the symbols at the top: one, or for a literal on one application, two.
        self.groups: dict[int, dict[int, _Group[T]]] = {}

    def __bool__(self) -> bool:
        return bool(self.groups)

    def _keys(self, atom: int) -> tuple[int, int, list[Sum | None]]:
        store = self.store
        outer = inner = VARIABLE if atom in store.open else store.symbol[atom]
        args = store.args[atom]
        if outer != VARIABLE and len(args) == 1:
            inner = VARIABLE
            if len(args[0]) == 1 and (below := min(args[0])) not in store.open:
                inner, args = store.symbol[below], store.args[below]
        if inner == VARIABLE or inner in store.commutative:
            args = ()
        return outer, inner, [None if store.mask_of(term) else term for term in args]

    def add(self, atom: int, entry: T) -> None:
        outer, inner, values = self._keys(atom)
        groups = self.groups.setdefault(outer, {})
        group = groups.get(inner) or groups.setdefault(inner, _Group(len(values)))
        item = (*self.prints[atom], entry)
        group.entries.append(item)
        for by_value, value in zip(group.by_value, values, strict=True):
            by_value.setdefault(value, []).append(item)

    def find(self, atom: int, only_general: bool = False) -> list[T]:
        """List the entries that may unify with `atom`, or just those that it may instantiate."""
        items = self._items(atom)
        if not items:
            return []
        self.store.work += 1 + len(items) // 16
        at, own = self.prints[atom]
        if only_general and self.store.size[atom] < WIDTH:  # else its print may lack positions
            return [entry for _, symbols, entry in items if symbols & own == symbols]
        return [
            entry
            for positions, symbols, entry in items
            if (positions & at).bit_count() == (symbols & own).bit_count()
        ]

    def _items(self, atom: int) -> list[tuple[int, int, T]]:
        outer, inner, values = self._keys(atom)
        found: list[tuple[int, int, T]] = []
        for groups in _under(self.groups, outer):
            for group in _under(groups, inner):
                items = group.entries
                if len(items) > SHORT and len(values) == len(group.by_value):
                    for by_value, value in zip(group.by_value, values, strict=True):
                        if value is not None:
                            some, others = by_value.get(value, []), by_value.get(None, [])
                            if len(some) + len(others) < len(items):
                                items = some + others
                if items is group.entries and len(items) > LONG:
                    items = group.sieved(self.prints, atom)
                found += items
        return found


class BySigns(Generic[T]):
    """Finds the entries whose signs are among given ones. Each is filed under its rarest sign."""

    def __init__(self) -> None:
        self.entries: list[tuple[int, T]] = []
        self._numbers: dict[int, list[int]] = defaultdict(list)
        self._filed = 0

    def add(self, signs: int, entry: T) -> None:
        self.entries.append((signs, entry))

    def within(self, signs: int) -> list[T]:
        entries, numbers, absent = self.entries, self._numbers, ~signs
        if len(entries) > LONG:
            for number in range(self._filed, len(entries)):
                min(map(numbers.__getitem__, bits(entries[number][0])), key=len).append(number)
            self._filed = len(entries)
            entries = [entries[n] for n in sorted(n for sign in bits(signs) for n in numbers[sign])]
        return [entry for own, entry in entries if not own & absent]


def _under(table: dict[int, T], symbol: int) -> Iterable[T]:
    if symbol == VARIABLE:
        return table.values()
    return [table[key] for key in (symbol, VARIABLE) if key in table]
