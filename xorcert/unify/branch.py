"""One branch of the case analysis, and the steps that need no split: Decompose and Congruence.

A vector has a bit for each application (constants lowest), and above them for each variable that
elimination left free. A history has a bit for each fact. A term is `located` at (vector, history)
when it equals the sum of those atoms and those facts.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from heapq import heappop, heappush

from xorcert.certificates import (
    Cancel,
    Case,
    Clash,
    Congruence,
    Decompose,
    Overlap,
    Premises,
    Step,
)
from xorcert.limits import Budget
from xorcert.terms import Atom, Term, ordered, same_symbol
from xorcert.unify.bits import positions
from xorcert.unify.elimination import Log

Located = tuple[int, int]


class Space:
    """The coordinates that all branches of one problem share."""

    def __init__(self, atoms: Sequence[Atom], log: Log, budget: Budget) -> None:
        self.log = log
        self.budget = budget
        self.atoms = [atom for atom in atoms if not atom.is_variable]
        self.applications = len(self.atoms)
        free = ordered(atom for atom in atoms if atom.is_variable and atom not in log.pivots)
        self.atoms += reversed(free)
        self.bit = {atom: bit for bit, atom in enumerate(self.atoms)}
        self.arguments = {
            bit: [self.locate(argument) for argument in atom.args]
            for bit, atom in enumerate(self.atoms)
            if atom.args
        }

    def locate(self, term: Iterable[Atom]) -> Located:
        """Apply the logged substitutions to a sum, earliest first."""
        vector = history = 0
        waiting: list[tuple[int, Term]] = []
        while True:
            self.budget.remaining()
            for atom in term:
                if atom in self.bit:
                    vector ^= 1 << self.bit[atom]
                else:
                    heappush(waiting, self.log.pivots[atom])
            if not waiting:
                return vector, history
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


def premises(history: int) -> Premises:
    return tuple(positions(history))


class Branch:
    """The facts of one branch in echelon form, and the steps taken since its split."""

    def __init__(self, space: Space) -> None:
        self.space = space
        self.facts = space.log.facts
        self.steps: list[Step] = []
        self.rows: dict[int, Located] = {}  # by highest bit
        self.pivots = 0
        self.live = dict(space.arguments)  # one application from each class of equal ones
        self.cases: tuple[Case, ...] = ()
        self.excluded: tuple[Case, ...] = ()
        self.closed = False
        self._equal: list[tuple[int, int]] = []  # pairs that wait for Decompose

    def fork(self, cases: Sequence[Case], index: int) -> Branch:
        """Return the branch on which `cases[index]` holds, and the earlier ones do not."""
        child = object.__new__(Branch)
        child.__dict__.update(self.__dict__, steps=[], _equal=[])
        child.rows, child.live = dict(self.rows), dict(self.live)
        child.cases += (cases[index],)
        child.excluded += tuple(cases[:index])
        child.add(self.space.pair(cases[index]), child.infer(cases[index]))
        return child

    def infer(self, step: Step) -> int:
        """Log a step that adds a fact, and return that fact's history."""
        self.steps.append(step)
        self.facts += 1
        return 1 << self.facts

    def close(self, step: Step) -> None:
        self.steps.append(step)
        self.closed = True

    def reduce(self, vector: int, history: int = 0) -> Located:
        while stale := vector & self.pivots:
            row, facts = self.rows[stale.bit_length() - 1]
            vector ^= row
            history ^= facts
        return vector, history

    def add(self, vector: int, history: int) -> None:
        """Take in that the facts in `history` add up to `vector`."""
        vector, history = self.reduce(vector, history)
        if not vector or self.closed:
            return
        top = vector.bit_length() - 1
        self.rows[top] = vector, history
        self.pivots |= 1 << top
        if top < self.space.applications:
            split, cases = self.cancellation(vector, history)
            if not cases:
                self.close(Clash(*split))
            elif len(split.others) == 1:
                self._equal.append((top, (vector ^ 1 << top).bit_length() - 1))

    def cancellation(self, vector: int, history: int) -> tuple[Cancel, list[Case]]:
        """Split a sum of applications on the symbol that it holds least often."""
        term = self.space.term(vector)
        by_symbol = defaultdict(list)
        for atom in term:
            by_symbol[atom.name].append(atom)
        chosen = min(by_symbol.values(), key=len)[0]
        others = Term(atom for atom in term if atom is not chosen)
        cases = [Case(chosen, other) for other in others if same_symbol(chosen, other)]
        return Cancel(premises(history), chosen, others), cases

    def relations(self) -> list[Located]:
        """Return a basis of the sums of live applications that are 0."""
        reduced = [(bit, self.reduce(1 << bit)) for bit in self.live if bit in self.rows]
        return [(vector ^ 1 << bit, history) for bit, (vector, history) in reduced]

    def saturate(self) -> None:
        """Apply Decompose and Congruence until neither gives a new fact, or the branch closes."""
        while True:
            while self._equal and not self.closed:
                self._decompose(*self._equal.pop())
            if self.closed or not self._merge():
                break
        for case in () if self.closed else self.excluded:
            vector, history = self.reduce(self.space.pair(case))
            if not vector:
                self.close(Overlap(premises(history), *case))
                return

    def _differences(self, high: int, low: int) -> list[Located]:
        pairs = zip(self.space.arguments[high], self.space.arguments[low], strict=True)
        return [(s[0] ^ t[0], s[1] ^ t[1]) for s, t in pairs]

    def _decompose(self, high: int, low: int) -> None:
        self.space.budget.remaining()
        self.live.pop(high, None)
        cited = premises(self.reduce(1 << high | 1 << low)[1])
        left, right = self.space.atoms[low], self.space.atoms[high]
        for number, (vector, history) in enumerate(self._differences(high, low), 1):
            if not self.closed and self.reduce(vector)[0]:
                self.add(vector, history ^ self.infer(Decompose(cited, left, right, number)))

    def _congruence(self, high: int, low: int) -> None:
        del self.live[high]
        cited = tuple(premises(self.reduce(*each)[1]) for each in self._differences(high, low))
        step = Congruence(self.space.atoms[low], self.space.atoms[high], cited)
        self.add(1 << high | 1 << low, self.infer(step))

    def _merge(self) -> bool:
        """Find applications that are equal, or have equal arguments. Inner ones come first."""
        before = len(self.live)
        seen: dict[tuple[str, object], int] = {}
        for bit, arguments in list(self.live.items()):
            self.space.budget.remaining()
            name = self.space.atoms[bit].name
            value = name, self.reduce(1 << bit)[0]
            inside = name, tuple([self.reduce(vector)[0] for vector, _ in arguments])
            if value in seen:
                self._decompose(bit, seen[value])
            elif inside in seen:
                self._congruence(bit, seen[inside])
            else:
                seen[value] = seen[inside] = bit
            if self.closed:
                break
        return len(self.live) < before
