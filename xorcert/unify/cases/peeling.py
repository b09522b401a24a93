"""The occurs check modulo XOR: order the applications so that each is built from earlier ones."""

from collections.abc import Iterable
from functools import cached_property, reduce
from operator import itemgetter, or_
from typing import NamedTuple

from xorcert.certificates import Case, Cycle, Member
from xorcert.unify.bits import positions
from xorcert.unify.cases.branch import Branch, premises


class Dependency(NamedTuple):
    """A sum of arguments in which some variables cancel, and the atoms that are left."""

    applications: int
    arguments: int


# For each set of applications, the sums in which the variables that could hold them cancel.
Dependencies = dict[int, list[Dependency]]
Basis = dict[int, tuple[int, int]]


class Peeling:
    """The arguments of a saturated branch whose live applications are independent."""

    def __init__(self, branch: Branch) -> None:
        self.branch = branch
        self.slots: list[tuple[int, int]] = []  # (application, position) of each argument
        self.vectors: list[int] = []
        self.owned: dict[int, int] = {}
        for bit, arguments in branch.live.items():
            self.owned[bit] = ((1 << len(arguments)) - 1) << len(self.slots)
            self.slots += [(bit, position) for position in range(len(arguments))]
            self.vectors += [branch.rest(vector) for vector, _ in arguments]

    @cached_property
    def _eliminated(self) -> list[tuple[int, int, Basis, list[Dependency]]]:
        """Eliminate among the arguments once, however many sets of parameters are tried."""
        rows = [(vector, 1 << n) for n, vector in enumerate(self.vectors)]
        bases = [(holders, held, Basis()) for holders, held in self.branch.space.holders]
        return [(*each, _dependencies(rows, each[0], each[2])) for each in bases]

    def peel(self, parameters: Iterable[int] | None) -> tuple[list[int], Dependencies]:
        """Peel off, round by round, the applications that no remaining argument depends on.

        The vectors in `parameters` are to stay free of applications; None stands for all free
        variables. Returns the order in which to build, and the dependencies if some are left.
        """
        space = self.branch.space
        if parameters is None:
            mask = (1 << space.applications) - 1
            alone = [Dependency(vector & mask, 1 << n) for n, vector in enumerate(self.vectors)]
            pairs = zip(alone, self.slots, strict=True)
            if all(each.applications >> bit == 0 for each, (bit, _) in pairs):
                return list(self.owned), {}  # as in most problems, inner applications come first
            dependencies = {mask: alone}
        else:
            rows = [(vector, 0) for vector in parameters]
            dependencies = {
                held: found + _dependencies(rows, holders, dict(basis))
                for holders, held, basis, found in self._eliminated
            }
        remaining = sum(1 << bit for bit in self.owned)
        order: list[int] = []
        while remaining:
            space.budget.remaining()
            needed = 0
            for held, sums in dependencies.items():
                needed |= reduce(or_, map(itemgetter(0), sums), 0) & held
            peeled = positions(remaining & ~needed)
            if not peeled:
                return [], dependencies
            remaining &= needed
            order += reversed(peeled)
            gone = sum(map(self.owned.__getitem__, peeled))
            dependencies = {held: _without(sums, gone) for held, sums in dependencies.items()}
        return order[::-1], {}

    def cycle(self, dependencies: Dependencies) -> tuple[Cycle, list[Case]]:
        """Turn the dependencies that peeling left into a Cycle split with few members."""
        branch, space = self.branch, self.branch.space
        best: dict[int, Dependency] = {}
        for held, sums in dependencies.items():
            for each in sorted(sums, key=lambda d: (d[0].bit_count(), d[1].bit_count())):
                for bit in positions(each.applications & held):
                    if bit in self.owned:
                        best.setdefault(bit, each)

        def closure(start: int) -> dict[int, int]:
            found = [start]
            numbers = {start: 1}
            for bit in found:
                for slot in positions(best[bit].arguments):
                    if (owner := self.slots[slot][0]) not in numbers:
                        found.append(owner)
                        numbers[owner] = len(found)
            return numbers

        numbers = closure(min(best))
        while len(smaller := closure(next(reversed(numbers)))) < len(numbers):
            numbers = smaller

        members = []
        cases: dict[frozenset[object], Case] = {}
        for bit in numbers:
            slots = [self.slots[slot] for slot in positions(best[bit].arguments)]
            vector, history = best[bit].applications, 0
            for owner, position in slots:
                argument = space.arguments[owner][position]
                vector, history = vector ^ argument[0], history ^ argument[1]
            application = space.atoms[bit]
            others = space.term(best[bit].applications ^ 1 << bit)
            cited = premises(branch.reduce(vector, history)[1])
            arguments = tuple((numbers[owner], position + 1) for owner, position in slots)
            members.append(Member(cited, application, others, arguments))
            for case in branch.pairs(application, others):
                cases.setdefault(frozenset(case), case)
        return Cycle(tuple(members)), list(cases.values())


def _dependencies(rows: list[tuple[int, int]], holders: int, basis: Basis) -> list[Dependency]:
    """Add `rows` to `basis`, and return the new sums in which the variables in `holders` cancel."""
    found = []
    for vector, arguments in rows:
        while row := basis.get(top := (vector & holders).bit_length()):
            vector, arguments = vector ^ row[0], arguments ^ row[1]
        if top:
            basis[top] = vector, arguments
        else:
            found.append(Dependency(vector, arguments))
    return found


def _without(dependencies: list[Dependency], arguments: int) -> list[Dependency]:
    """Return a basis of the sums of `dependencies` that use none of `arguments`."""
    basis: dict[int, Dependency] = {}
    kept = []
    for each in dependencies:
        while used := each[1] & arguments:
            row = basis.setdefault(used.bit_length(), each)
            if row is each:
                break
            each = Dependency(each[0] ^ row[0], each[1] ^ row[1])
        else:
            kept.append(each)
    return kept
