"""From a solved query to the instances of the program's clauses behind it.

The search records only substitutions, so a variable that nothing has bound is free.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator
from functools import reduce
from operator import xor

from xorcert.logic.saturation.clauses import Derived, Origin
from xorcert.logic.store import NOTHING, VARIABLE, Bindings, Store, Sum
from xorcert.logic.variants import Variant

Choose = Callable[[int], Sum]  # a ground value for a free variable


class _Values(dict[int, Sum]):
    """Ground values of atoms: under `step`, and then under `outer` or else free choices."""

    def __init__(self, store: Store, step: Bindings, outer: _Values | Choose) -> None:
        self.store, self.step, self.outer = store, step, outer

    def __missing__(self, atom: int) -> Sum:
        store, outer = self.store, self.outer
        if not store.mask[atom]:
            value = store.alone[atom]
        elif store.symbol[atom] != VARIABLE:
            value = store.apply(store.symbol[atom], tuple(map(self.sum, store.args[atom])))
        elif not isinstance(outer, _Values):
            value = self.step[atom] if atom in self.step else outer(atom)
        else:
            value = outer.sum(self.step[atom]) if atom in self.step else outer[atom]
        self[atom] = value
        return value

    def sum(self, term: Sum) -> Sum:
        if len(term) == 1:
            (atom,) = term
            return self[atom]
        total: Sum = frozenset()
        for atom in term:
            total ^= self[atom]
        return total


class Choices:
    """Values for free variables. Each of `constants` may yet turn out to stand for a hidden name.

    Names are restored by a guess, which the chaining of the instances puts to the test.
    """

    def __init__(self, store: Store, choose: Choose, constants: Container[int] = ()) -> None:
        self.store, self.choose, self.constants = store, choose, constants
        self.names: dict[int, Sum] = {}

    def restore(self, hidden: Bindings, given: Bindings) -> Bindings:
        """Add values for the variables of hidden names, so that each name is what was given."""
        store, values = self.store, _Values(self.store, {}, self.choose)
        values.update(given)
        waiting, seen = [(name, given[x]) for x, name in hidden.items() if x in given], set()
        while waiting:
            pattern, term = pair = waiting.pop()
            if pair in seen:
                continue
            seen.add(pair)
            if (x := store.lone_variable(pattern)) is not None:
                values.setdefault(x, term)
            elif len(term) != 1 or (atom := min(term)) not in self.constants:
                waiting += self._arguments(pattern, term)
            elif atom in self.names:
                waiting.append((pattern, self.names[atom]))
            else:
                self.names[atom] = values.sum(pattern)
        return {x: term for x, term in values.items() if store.symbol[x] == VARIABLE}

    def _arguments(self, pattern: Sum, term: Sum) -> Iterator[tuple[Sum, Sum]]:
        """Pair the arguments of summands that only each other can match."""
        symbols, args = self.store.symbol, self.store.args
        for atom in pattern:
            alike = [each for each in term if symbols[each] == symbols[atom]]
            if len(alike) == 1:
                yield from zip(args[atom], args[alike[0]], strict=True)

    def restored(self, terms: Iterable[Sum]) -> dict[Sum, Sum]:
        """Map each term to itself with the names in the place of their constants."""
        store, images = self.store, dict[int, Sum]()

        def total(term: Sum) -> Sum:
            return reduce(xor, map(images.__getitem__, term), NOTHING)

        def take_in(term: Sum) -> Sum:
            for atom in store.below(term, seen):
                images[atom] = store.apply(store.symbol[atom], tuple(map(total, store.args[atom])))
            return total(term)

        seen: set[int] = set()
        for constant, name in reversed(self.names.items()):  # the innermost are met last
            images[constant] = take_in(name)
            seen.add(constant)
        return {term: take_in(term) for term in terms}


def sources(
    store: Store, origins: Iterable[Origin], choices: Choices, seen: set[object], rows: list[int]
) -> Iterator[tuple[Variant, list[Sum]]]:
    """Yield the variants behind these clauses, each with ground values for its clause.

    `seen` has the derivations that have been followed, and gains these. `rows` gains the rows
    of spans that they use, which stand for sums of ground facts.
    """
    stack: list[tuple[Origin | Variant, Bindings]] = [(each, {}) for each in origins]
    stack.reverse()
    choose = choices.choose

    def follow(clause: Derived, values: Bindings) -> None:
        if hasattr(clause, "origin"):
            stack.append((clause.origin, values))
        else:
            rows.append(clause.head)

    while stack:
        origin, given = stack.pop()
        if isinstance(origin, Variant):
            values = _Values(store, given, choose)
            yield origin, list(map(values.sum, origin.values))
            continue
        key = id(origin), tuple(given.items())
        if key in seen:
            continue
        seen.add(key)
        if origin.hidden:
            given = choices.restore(origin.hidden, given)
        values = _Values(store, given, choose)
        for step in reversed(origin.steps):
            if step:
                values = _Values(store, step, values)
        parent = origin.parent
        mask = parent.mask(store) if isinstance(parent, Variant) else parent.mask
        stack.append((parent, {x: values[x] for x in store.variables(mask)}))
        if partner := origin.partner:
            variables = store.variables(partner.mask)
            follow(partner, {x: values[min(store.twin[x])] for x in variables})
        for helper, sigma in origin.helpers:
            follow(helper, {x: values.sum(term) for x, term in sigma.items()})
