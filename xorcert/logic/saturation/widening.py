"""Keeps names from nesting all the way along a chain of roles.

A name has the inputs before it as arguments, so it holds the names in those, and so on. If a clause
speaks of a deep name only within others, a variable there seldom lets more be derived. The clause
is then more general, which is sound, but what follows from it may have no derivation.
"""

from collections.abc import Collection

from xorcert.logic.saturation.clauses import Derived
from xorcert.logic.store import SIGNS, Bindings, Store, Sum

HEIGHT = 4  # of names within names, from which one is left out


class Widener:
    """`names` has the symbols of names. A literal of a `functional` predicate only recalls them."""

    def __init__(self, store: Store, names: Collection[str], functional: Collection[int]) -> None:
        self.store, self.functional = store, functional
        self.names = {number for number, each in enumerate(store.symbols) if each.name in names}
        self.signs = sum({1 << symbol % SIGNS for symbol in self.names})
        self.heights: dict[int, int] = {}
        self._seen: set[int] = set()

    def hidden(self, clause: Derived) -> Bindings:
        """Return the names to leave out of a clause, each as the value of a new variable."""
        store, found, taken = self.store, {}, clause.mask
        if (clause.signs & self.signs).bit_count() <= HEIGHT:
            return {}
        literals = [
            g for g in (clause.head, *clause.goals) if store.symbol[g] not in self.functional
        ]
        outer = self._outermost(literals)
        inner = self._outermost([a for name in outer for term in store.args[name] for a in term])
        for name in sorted(inner - outer):
            if store.mask[name] and self._height(name) >= HEIGHT:
                x = store.fresh(taken, store.sort(name))
                found[x], taken = store.alone[name], taken | store.mask[x]
        return found

    def without(self, hidden: Bindings, literals: Collection[int]) -> list[int]:
        """Put each variable in the place of its name."""
        store = self.store
        images: dict[int, Sum] = {min(name): store.alone[x] for x, name in hidden.items()}

        def total(term: Sum) -> Sum:
            return frozenset(min(images[atom]) for atom in term)

        for atom in store.below(literals, set(images)):
            args = tuple(map(total, store.args[atom]))
            images[atom] = store.apply(store.symbol[atom], args) if args else store.alone[atom]
        return [min(images[literal]) for literal in literals]

    def _outermost(self, atoms: Collection[int]) -> set[int]:
        """Return the names in these atoms that have no name above them."""
        store, waiting, seen = self.store, list(atoms), set(atoms)
        for atom in waiting:  # grows as it goes
            if store.symbol[atom] not in self.names:
                new = {inner for term in store.args[atom] for inner in term} - seen
                seen |= new
                waiting += new
        return {atom for atom in seen if store.symbol[atom] in self.names}

    def _height(self, name: int) -> int:
        store, heights = self.store, self.heights
        for atom in store.below([name], self._seen):
            inner = [heights[each] for term in store.args[atom] for each in term]
            heights[atom] = max(inner, default=0) + (store.symbol[atom] in self.names)
        return heights[name]
