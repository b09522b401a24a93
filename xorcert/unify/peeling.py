"""The occurs check modulo XOR: order the applications so that each is built from earlier ones."""

from collections.abc import Iterable
from typing import NamedTuple

from xorcert.certificates import Case, Cycle, Member
from xorcert.terms import Term, same_symbol
from xorcert.unify.bits import positions
from xorcert.unify.branch import Branch, premises


class Dependency(NamedTuple):
    """A sum of arguments in which the variables cancel, and the applications that are left."""

    applications: int
    arguments: int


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
            self.vectors += [branch.reduce(vector)[0] for vector, _ in arguments]

    def peel(self, parameters: Iterable[int] | None) -> tuple[list[int], list[Dependency]]:
        """Peel off, round by round, the applications that no remaining argument depends on.

        The vectors in `parameters` are to stay free of applications; None stands for all free
        variables. Returns the order in which to build, and the dependencies if some are left.
        """
        dependencies = self._dependencies(parameters)
        if parameters is None and all(
            each.applications >> bit == 0
            for each, (bit, _) in zip(dependencies, self.slots, strict=True)
        ):
            return list(self.owned), []  # as in most problems, inner applications come first
        remaining = sum(1 << bit for bit in self.owned)
        order: list[int] = []
        while remaining:
            self.branch.space.budget.remaining()
            needed = 0
            for applications, _ in dependencies:
                needed |= applications
            peeled = positions(remaining & ~needed)
            if not peeled:
                return [], dependencies
            remaining &= needed
            order += reversed(peeled)
            dependencies = _without(dependencies, sum(map(self.owned.__getitem__, peeled)))
        return order[::-1], []

    def _dependencies(self, parameters: Iterable[int] | None) -> list[Dependency]:
        width = self.branch.space.applications
        if parameters is None:
            mask = (1 << width) - 1
            return [Dependency(vector & mask, 1 << n) for n, vector in enumerate(self.vectors)]
        basis: dict[int, tuple[int, int]] = {}
        found = []
        rows = [(vector, 0) for vector in parameters]
        for vector, arguments in rows + [(v, 1 << n) for n, v in enumerate(self.vectors)]:
            while row := basis.get(vector.bit_length()):
                vector, arguments = vector ^ row[0], arguments ^ row[1]
            if vector >> width:
                basis[vector.bit_length()] = vector, arguments
            else:
                found.append(Dependency(vector, arguments))
        return found

    def cycle(self, dependencies: list[Dependency]) -> tuple[Cycle, list[Case]]:
        """Turn the dependencies that peeling left into a Cycle split with few members."""
        space = self.branch.space
        best: dict[int, Dependency] = {}
        for each in sorted(dependencies, key=lambda d: (d[0].bit_count(), d[1].bit_count())):
            for bit in positions(each.applications):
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
            others: Term = space.term(best[bit].applications ^ 1 << bit)
            cited = premises(self.branch.reduce(vector, history)[1])
            arguments = tuple((numbers[owner], position + 1) for owner, position in slots)
            members.append(Member(cited, application, others, arguments))
            for other in others:
                if same_symbol(application, other):
                    cases.setdefault(frozenset((application, other)), Case(application, other))
        return Cycle(tuple(members)), list(cases.values())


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
