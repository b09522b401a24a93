"""What the attacker can compute from ground messages, and a cheap recipe for it.

All that he has is a vector space over the atoms. Computations wait until their arguments are in
it. Only those that could build a wanted atom, or open a known one, are ever considered.
"""

from collections.abc import Callable, Iterable
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import NamedTuple

from xorcert.attacks.operations import Operations
from xorcert.errors import Rejected
from xorcert.protocols import runs as r
from xorcert.terms import Atom, Term, depth_of
from xorcert.theories import TOP
from xorcert.translation.origins import Applied
from xorcert.unify.bits import positions

# Rules can lead on for ever. So many computations in a row may bring up atoms that are not inside
# those before.
MAX_DETOUR = 4


class Entry(NamedTuple):
    """A term that was heard, is invented, or is computed. A label is a set of entries, as bits."""

    term: Term
    cost: int
    applied: Applied | None = None
    labels: tuple[int, ...] = ()


class Task(NamedTuple):
    applied: Applied
    detour: int
    opens: bool  # whether its result is worth taking apart


class Knowledge:
    """`take` adds a step to the run, and returns its number. `cited` has the terms with a step."""

    def __init__(self, operations: Operations, take: Callable[[r.Step], int]) -> None:
        self.operations, self.take = operations, take
        self.cited: dict[Term, int] = {}
        self._heard: set[Term] = set()
        self._entries: list[Entry] = []
        self._costs: dict[Term, int] = {}
        self._bits: dict[Atom | Term, int] = {}
        self._rows: dict[int, tuple[int, int]] = {}  # a vector and its label, by its highest bit
        self._relations: list[int] = []  # labels whose sum is 0
        self._considered: set[Applied | tuple[Atom, bool]] = set()
        self._new: list[Task] = []
        self._blocked: dict[int, list[Task]] = {}  # by the bit that no row has
        self._ready: list[tuple[int, int, Task, tuple[int, ...]]] = []
        self._order = count()
        self.consider(operations.constants)

    def consider(
        self, computations: Iterable[Applied], detour: int = 0, opens: bool = True
    ) -> None:
        for applied in computations:
            if applied not in self._considered:
                self._considered.add(applied)
                self._new.append(Task(applied, detour, opens))

    def hear(self, term: Term, step: int) -> None:
        if term not in self._heard:
            self._heard.add(term)
            self.cited[term] = step
            self._add(Entry(term, 1), 0, opens=True)

    def has(self, term: Term) -> bool:
        if term in self.cited:
            return True
        self._want(term, 0)
        self._saturate()
        return not self._reduced(term)[0]

    def cite(self, term: Term) -> int:
        """Take the steps that give a term which the attacker `has`. Return the last."""
        if term not in self.cited:
            self._sum(self._reduced(term)[1], None)
        return self.cited[term]

    def _reduced(self, term: Term) -> tuple[int, int]:
        """Return what is left of the term's vector, and the label that was taken from it."""
        vector = label = 0
        keys = term if self.operations.xor else (term,)
        for key in keys:
            vector ^= 1 << self._bits.setdefault(key, len(self._bits))
        while vector and (row := self._rows.get(vector.bit_length())):
            vector, label = vector ^ row[0], label ^ row[1]
        return vector, label

    def _want(self, term: Term, detour: int) -> None:
        if term not in self._costs:
            for atom in term:
                self._look_at(atom, detour, building=True)

    def _look_at(self, atom: Atom, detour: int, building: bool) -> None:
        if (atom, building) in self._considered or detour > MAX_DETOUR:
            return
        self._considered.add((atom, building))
        if building and atom in self.operations.names.own:
            self._add(Entry(Term((atom,)), 2), detour, opens=False)
        for applied in self.operations.uses(atom, building):
            is_inside = not building or applied.arguments == atom.args
            self.consider([applied], detour if is_inside else detour + 1, opens=not building)

    def _add(self, entry: Entry, detour: int, opens: bool) -> None:
        term = entry.term
        if entry.cost < self._costs.get(term, entry.cost + 1):
            self._costs[term] = entry.cost
            vector, label = self._reduced(term)
            label ^= 1 << len(self._entries)
            self._entries.append(entry)
            if vector:
                self._rows[vector.bit_length()] = vector, label
                self._new += self._blocked.pop(vector.bit_length(), ())
            else:
                self._relations.append(label)
        if opens:
            for atom in term:
                self._look_at(atom, detour, building=False)
                if len(term) > 1:  # to cancel it
                    self._look_at(atom, detour, building=True)
        if (h := self.operations.homomorphism) and len(term) > 1 and detour < MAX_DETOUR:
            self.consider([Applied(h, (term,))], detour + 1)

    def _saturate(self) -> None:
        while self._new or self._ready:
            self.operations.equations.budget.remaining()
            if self._new:
                self._examine(self._new.pop())
                continue
            cost, _, (applied, detour, opens), labels = heappop(self._ready)
            if (result := self.operations.result(applied)) is not None:
                if opens and depth(result.term) >= max(map(depth, applied.arguments), default=0):
                    detour += 1
                self._add(Entry(result.term, cost, applied, labels), detour, opens)

    def _examine(self, task: Task) -> None:
        labels = []
        for argument in task.applied.arguments:
            self._want(argument, task.detour)
            vector, label = self._reduced(argument)
            if vector:
                self._blocked.setdefault(vector.bit_length(), []).append(task)
                return
            labels.append(label)
        cost = 2 + sum(self._entries[index].cost for label in labels for index in positions(label))
        heappush(self._ready, (cost, next(self._order), task, tuple(labels)))

    def _price(self, label: int, below: int | None) -> float:
        """An entry may only be built from cheaper ones, or its recipe could be a circle."""
        price = 0.0
        for index in positions(label):
            entry = self._entries[index]
            if entry.term in self.cited:
                price += 2 if entry.term in self._heard else 2.5
            elif below is None or entry.cost < below:
                price += entry.cost + 1
            else:
                return inf
        return price

    def _cheapest(self, label: int, below: int | None) -> int:
        while True:
            others = [label ^ relation for relation in self._relations if relation & label]
            best = min([label, *others], key=lambda each: self._price(each, below))
            if best == label:
                return label
            label = best

    def _sum(self, label: int, below: int | None) -> Term:
        """Give the sum of a label a step, and return it."""
        terms = [self._built(self._entries[i]) for i in positions(self._cheapest(label, below))]
        if not terms:
            return self._zero()
        total = terms[0]
        for term in terms[1:]:
            total = self._computed(Applied(self.operations.xor or 0, (total, term)))
        return total

    def _built(self, entry: Entry) -> Term:
        if entry.term in self.cited:
            return entry.term
        if entry.applied is None:
            self.cited[entry.term] = self.take(r.Invent(entry.term[0]))
            return entry.term
        for argument, label in zip(entry.applied.arguments, entry.labels, strict=True):
            if argument not in self.cited:
                self._sum(label, entry.cost)
        return self._computed(entry.applied)

    def _zero(self) -> Term:
        for entry in self._entries:
            if not entry.term and not entry.labels:
                return self._built(entry)
        theory = self.operations.equations.signature.theory
        name = self._built(Entry(self.operations.names.invented((*theory.sums, TOP)[0]), 2))
        return self._computed(Applied(self.operations.xor or 0, (name, name)))

    def _computed(self, applied: Applied) -> Term:
        if (result := self.operations.result(applied)) is None:
            raise Rejected("the attacker's XOR does not take these terms")
        if result.term not in self.cited:
            arguments = tuple(self.cited[argument] for argument in applied.arguments)
            step = r.Compute(applied.operation, arguments, result.outcomes)
            self.cited[result.term] = self.take(step)
        return result.term


def depth(term: Term) -> int:
    return max(map(depth_of, term), default=0)
