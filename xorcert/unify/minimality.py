"""The evidence that no unifier is an instance of another, shared among as many pairs as can be.

A set of unifiers is an integer, with a bit for each.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, reduce
from operator import or_

from xorcert.algebra.rewriting import applier_in
from xorcert.certificates import Derivation, Step
from xorcert.errors import Rejected
from xorcert.limits import Budget
from xorcert.problems import Problem, atoms_of
from xorcert.steps.minimality import Classify, Unmatched
from xorcert.substitutions import Substitution
from xorcert.terms import ZERO, Term, variable_term
from xorcert.unify.bits import positions
from xorcert.unify.covering import match

Images = tuple[Term, ...]


def minimality(problem: Problem, unifiers: Sequence[Substitution], budget: Budget) -> Derivation:
    """Return the steps that claim and prove `minimal`, to follow the rest of the derivation."""
    budget.activity = f"telling {len(unifiers):,} unifiers apart"
    evidence = _Evidence(problem, unifiers, budget)
    if len(unifiers) > 1:
        evidence.by_equalities()
        evidence.by_matching()
    return tuple(evidence.steps) or (Classify((), ()),)


def _bits(numbers: Iterable[int]) -> int:
    return sum(1 << number for number in numbers)


class _Evidence:
    def __init__(self, problem: Problem, unifiers: Sequence[Substitution], budget: Budget) -> None:
        self.problem = problem
        self.budget = budget
        self.apply = [applier_in(problem, sigma, budget) for sigma in unifiers]
        everyone = (1 << len(unifiers)) - 1
        # For each unifier, those not yet shown to be no instance of it.
        self.open = [everyone ^ 1 << number for number in range(len(unifiers))]
        self.steps: list[Step] = []
        self.refutation = cache(self._refutation)

    def _refutation(self, patterns: Images, subjects: Images) -> Derivation | None:
        outcome = match(list(zip(patterns, subjects, strict=True)), self.budget, self.problem)
        return outcome if isinstance(outcome, tuple) else None

    def by_equalities(self) -> None:
        """An instance keeps two terms equal. So most pairs differ on two of the problem's terms."""
        atoms = atoms_of(self.problem)
        arguments = (argument for atom in atoms for argument in atom.args)
        leaves = [Term((atom,)) for atom in atoms if not atom.args]  # the smaller, the better
        terms = [*dict.fromkeys([ZERO, *leaves, *arguments, *(Term((atom,)) for atom in atoms)])]
        images = [list(map(apply, terms)) for apply in self.apply]
        equal: dict[tuple[int, int], list[int]] = defaultdict(list)
        for number, row in enumerate(images):
            first: dict[Term, int] = {}
            for index, image in enumerate(row):
                if (earlier := first.setdefault(image, index)) != index:
                    equal[earlier, index].append(number)
        normalise = cache(applier_in(self.problem, {}, self.budget))
        for (s, t), numbers in sorted(equal.items(), key=lambda item: item[0][::-1]):
            self.budget.remaining()
            specials: dict[Images, int] = defaultdict(int)
            for number in positions(self._open(numbers)):
                if (row := images[number])[s] != row[t]:
                    specials[normalise(row[s] ^ row[t]),] |= 1 << number
            self._compare((terms[s] ^ terms[t],), {(ZERO,): _bits(numbers)}, specials)

    def by_matching(self) -> None:
        """Find a few variables on which a pair differs, and try those on all pairs."""
        variables = tuple(map(variable_term, self.problem.variables))
        for general in range(len(self.open)):
            while self.open[general]:
                special = self.open[general].bit_length() - 1
                probes = self._needed(variables, general, special)
                classes: dict[Images, int] = defaultdict(int)
                for number, apply in enumerate(self.apply):
                    classes[tuple(map(apply, probes))] |= 1 << number
                self._compare(probes, classes, classes)

    def _needed(self, probes: Images, general: int, special: int) -> Images:
        def unmatched(some: Images) -> bool:
            images = (tuple(map(self.apply[number], some)) for number in (general, special))
            return self.refutation(*images) is not None

        if not unmatched(probes):
            raise Rejected(f"unifier {special + 1} is an instance of unifier {general + 1}")
        waiting = [probes]
        while waiting:
            group = waiting.pop()
            dropped = set(group)
            if (rest := tuple(x for x in probes if x not in dropped)) and unmatched(rest):
                probes = rest
            elif len(group) > 1:
                waiting += [group[: len(group) // 2], group[len(group) // 2 :]]
        return probes

    def _open(self, generals: Iterable[int]) -> int:
        return reduce(or_, map(self.open.__getitem__, generals), 0)

    def _compare(
        self, probes: Images, generals: Mapping[Images, int], specials: Mapping[Images, int]
    ) -> None:
        """Settle each open pair whose images of `probes` do not match."""
        used: dict[Images, int] = defaultdict(int)
        found: list[tuple[Images, Images, Derivation]] = []
        for patterns, members in generals.items():
            wanted, settled = self._open(numbers := positions(members)), 0
            for subjects, others in specials.items():
                self.budget.remaining()
                if others & wanted and (derivation := self.refutation(patterns, subjects)):
                    found.append((patterns, subjects, derivation))
                    used[subjects] |= others & wanted
                    settled |= others & wanted
            for number in numbers:
                if self.open[number] & settled:
                    self.open[number] &= ~settled
                    used[patterns] |= 1 << number
        if not found:
            return
        classes = tuple(tuple(n + 1 for n in positions(members)) for members in used.values())
        self.steps.append(Classify(probes, classes))
        place = {images: number for number, images in enumerate(used, 1)}
        for patterns, subjects, derivation in found:
            self.steps += [Unmatched(place[patterns], place[subjects]), *derivation]
