"""A discrimination tree: it finds the entries whose atoms may unify with a given one."""

from collections.abc import Iterator
from typing import Any, Generic, TypeVar

from xorcert.logic.store import VARIABLE, Store, Sum

T = TypeVar("T")

# What stands at a position, and how many positions lie directly below it.
Key = tuple[object, int]
ANY: Key = (None, 0)
DEPTH = 6
WIDTH = 200  # later positions are not looked at


class Paths(dict[int, list[Key]]):
    """Each atom's positions in preorder. A sum with a variable in it could become anything."""

    def __init__(self, store: Store) -> None:
        self.store = store

    def __missing__(self, atom: int) -> list[Key]:
        store = self.store
        path: list[Key] = []
        stack: list[tuple[Sum, int]] = [(store.alone[atom], 0)]
        while stack:
            term, depth = stack.pop()
            if depth > DEPTH or len(path) > WIDTH:
                path.append(ANY)
            elif len(term) != 1:
                path.append(ANY if store.mask_of(term) else (term, 0))
            elif (top := min(term)) in store.open or store.symbol[top] == VARIABLE:
                path.append(ANY)
            else:
                symbol = store.symbol[top]
                args = () if symbol in store.commutative else store.args[top]
                path.append((symbol, len(args)))
                stack += [(argument, depth + 1) for argument in reversed(args)]
        self[atom] = path
        return path


class Index(Generic[T]):
    def __init__(self, paths: Paths) -> None:
        self.paths = paths
        # A node maps keys to nodes. Under None it has its entries, by their ground arguments,
        # which tell apart the terms that differ only below `DEPTH`.
        self.root: dict[Any, Any] = {}

    def add(self, atom: int, entry: T) -> None:
        node = self.root
        for key in self.paths[atom]:
            node = node.setdefault(key, {})
        ground = self._ground(atom)
        by_values = node.setdefault(None, {}).setdefault(tuple(ground), {})
        by_values.setdefault(tuple(ground.values()), []).append(entry)

    def _ground(self, atom: int) -> dict[int, Sum]:
        store = self.paths.store
        args = () if store.symbol[atom] in store.commutative else store.args[atom]
        is_long = store.size[atom] > DEPTH and atom not in store.open
        return {at: term for at, term in enumerate(args) if is_long and not store.mask_of(term)}

    def find(self, atom: int, only_general: bool = False) -> list[T]:
        """List the entries that may unify with `atom`, or just those that it may instantiate."""
        if not self.root:
            return []
        path = self.paths[atom]
        after = _ends(path)
        ground = self._ground(atom)
        found: list[T] = []
        stack = [(self.root, 0, 0)]  # with the position in `path`, and the subterms to pass first
        visits = len(path)
        while stack:
            node, at, skip = stack.pop()
            visits += 1
            if skip:
                stack += [(child, at, skip - 1 + key[1]) for key, child in node.items()]
            elif at == len(path):
                found += _agreeing(node[None], ground)
            elif path[at] is ANY and not only_general:
                stack.append((node, at + 1, 1))
            else:
                if ANY in node:
                    stack.append((node[ANY], after[at], 0))
                if path[at] is not ANY and path[at] in node:
                    stack.append((node[path[at]], at + 1, 0))
        self.paths.store.work += visits // 4
        return found


def _agreeing(
    entries: dict[tuple[int, ...], dict[tuple[Sum, ...], list[T]]], ground: dict[int, Sum]
) -> Iterator[T]:
    for positions, by_values in entries.items():
        if all(at in ground for at in positions):
            yield from by_values.get(tuple(ground[at] for at in positions), ())
            continue
        for values, some in by_values.items():
            if all(
                ground.get(at, term) == term for at, term in zip(positions, values, strict=True)
            ):
                yield from some


def _ends(path: list[Key]) -> list[int]:
    """Return, for each position, the one that follows its subterm."""
    ends = [0] * len(path)
    for at in reversed(range(len(path))):
        end = at + 1
        for _ in range(path[at][1]):
            end = ends[end]
        ends[at] = end
    return ends
