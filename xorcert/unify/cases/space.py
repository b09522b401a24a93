"""Coordinates: a bit for each atom that elimination left, and one in a history for each fact.

A term is `located` at (vector, history) when it equals the sum of those atoms and those facts.
A fact is solved for its highest atom, so the less an atom can hold, the lower its bit:

| bits below | atoms |
| --- | --- |
| `rigid` | rigid applications, constants lowest; then rigid variables, low sorts lowest |
| `applications` | applications that a rule may yet rewrite |
| `variables` | the other variables, low sorts lowest |
| the end | atoms that are gone: each equals something else that has its sort |
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from heapq import heappop, heappush
from itertools import chain, count, filterfalse

from xorcert.algebra.signatures import PLAIN, Signature
from xorcert.certificates import Case
from xorcert.limits import Budget
from xorcert.terms import Atom, Term, atoms_in, depth_of, ordered
from xorcert.theories import sorted_variable
from xorcert.unify.bits import positions
from xorcert.unify.elimination import Log
from xorcert.unify.unifications import fresh_names

Located = tuple[int, int]


class Space:
    """The coordinates that branches share, until a theory's case changes them.

    `atoms` must list inner applications first. `new` holds the variables that cases brought in.
    """

    def __init__(
        self,
        atoms: Sequence[Atom],
        log: Log,
        budget: Budget,
        signature: Signature = PLAIN,
        made_rigid: frozenset[Atom] = frozenset(),
        gone: frozenset[Atom] = frozenset(),
        new: frozenset[Atom] = frozenset(),
    ) -> None:
        self.log = log
        self.budget = budget
        self.signature = signature
        self.made_rigid = made_rigid
        self.gone = gone
        self.new = new
        self.atoms: list[Atom] = []
        free = []
        for atom in atoms:
            if not atom.is_variable:
                self.atoms.append(atom)
            elif atom not in log.pivots:
                free.append(atom)
        self.rigid = self.applications = len(self.atoms)
        self.atoms += reversed(ordered(free))
        self.variables = len(self.atoms)
        if signature.theory.sorts or signature.rules:
            self._arrange()
        self.bit = dict(zip(self.atoms, count()))
        self.arguments: dict[int, list[Located]] = {}
        for bit, atom in enumerate(self.atoms[: self.applications]):
            if atom.args:
                budget.remaining()
                self.arguments[bit] = list(map(self.locate, atom.args))
        self._within: dict[str, int] = {}

    def _arrange(self) -> None:
        signature = self.signature
        parts: list[list[Atom]] = [[], [], [], [], []]
        for atom in self.atoms:
            if atom in self.gone:
                parts[4].append(atom)
            else:
                is_rigid = atom in self.made_rigid or signature.rigid(atom)
                parts[atom.is_variable if is_rigid else 2 + atom.is_variable].append(atom)
        for variables in parts[1], parts[3]:
            if self.new:  # the user's are to stay, rather than new ones
                variables.sort(key=self.new.__contains__)
            if signature.theory.sorts and len(variables) > 1:
                variables.sort(key=lambda x: len(signature.below[signature.sort(x)]))
        self.atoms = list(chain(*parts))
        self.rigid = len(parts[0]) + len(parts[1])
        self.applications = self.rigid + len(parts[2])
        self.variables = self.applications + len(parts[3])

    def changed(self, facts: list[Term], rigid: Collection[Atom], gone: Collection[Atom]) -> Space:
        """Return the coordinates with the atoms of `facts` too, and these `rigid` and `gone`."""
        inside = atoms_in(facts, self.bit) if facts else []
        added = list(filterfalse(self.log.pivots.__contains__, inside))
        return Space(
            sorted(self.atoms + added, key=depth_of),
            self.log,
            self.budget,
            self.signature,
            self.made_rigid.union(rigid),
            self.gone.union(gone).difference(rigid),
            self.new.union([atom for atom in added if atom.is_variable]),
        )

    def new_variables(self, sorts: Iterable[str]) -> tuple[Atom, ...]:
        names = fresh_names([*self.atoms, *self.log.pivots], "_v")
        return tuple(map(sorted_variable, names, sorts))

    def within(self, sort: str) -> int:
        """Return the atoms whose sort is at or below this one."""
        if sort not in self._within:
            below, sorts = self.signature.below[sort], map(self.signature.sort, self.atoms)
            self._within[sort] = sum(1 << bit for bit, each in enumerate(sorts) if each in below)
        return self._within[sort]

    @cached_property
    def holders(self) -> list[tuple[int, int]]:
        """Pair sets of variables with the applications that can be summands of just those."""
        variables = (1 << self.variables) - (1 << self.applications)
        if not self.signature.theory.sorts:
            return [(variables, (1 << self.applications) - 1)]
        sorts = list(map(self.signature.sort, self.atoms))
        below = [(1 << bit, self.signature.below[sort]) for bit, sort in enumerate(sorts)]
        above = {s: sum(bit for bit, held in below if s in held) for s in dict.fromkeys(sorts)}
        groups: dict[int, int] = {}
        for bit in self.arguments:
            holders = above[sorts[bit]] & variables
            groups[holders] = groups.get(holders, 0) | 1 << bit
        return list(groups.items())

    def locate(self, term: Iterable[Atom]) -> Located:
        """Apply the logged substitutions to a sum, earliest first."""
        vector = history = 0
        waiting: list[tuple[int, Term]] = []
        while True:
            for atom in term:
                if atom in self.bit:
                    vector ^= 1 << self.bit[atom]
                else:
                    heappush(waiting, self.log.pivots[atom])
            if not waiting:
                return vector, history
            self.budget.remaining()
            fact, term = heappop(waiting)
            if waiting and waiting[0][0] == fact:
                heappop(waiting)
                term = ()
            else:
                history |= 1 << fact

    def term(self, vector: int) -> Term:
        return Term(ordered(map(self.atoms.__getitem__, positions(vector))))

    def pair(self, case: Case) -> int:
        return 1 << self.bit[case.left] ^ 1 << self.bit[case.right]
