"""From a solved query to the instances of the program's clauses behind it.

The search records only substitutions, so a variable that nothing has bound is free.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from xorcert.logic.saturation.clauses import Derived, Origin
from xorcert.logic.store import VARIABLE, Bindings, Store, Sum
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


def sources(
    store: Store, origins: Iterable[Origin], choose: Choose, seen: set[object], rows: list[int]
) -> Iterator[tuple[Variant, list[Sum]]]:
    """Yield the variants behind these clauses, each with ground values for its clause.

    `seen` has the derivations that have been followed, and gains these. `rows` gains the rows
    of spans that they use, which stand for sums of ground facts.
    """
    stack: list[tuple[Origin | Variant, Bindings]] = [(each, {}) for each in origins]
    stack.reverse()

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
