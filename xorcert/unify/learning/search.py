"""The search for hard problems: pairing, lemmas that two atoms differ, and backjumping."""

from collections.abc import Generator, Sequence
from contextlib import closing

from xorcert.certificates import Case, Overlap, Step
from xorcert.limits import Budget
from xorcert.steps.pairing import Suppose
from xorcert.steps.theories import Rigid, Unfold, unfoldings
from xorcert.terms import Atom, variables_in
from xorcert.unify.cases.branch import AnyCase, Branch
from xorcert.unify.cases.peeling import Peeling
from xorcert.unify.cases.splits import Solved, examine, theory_splits
from xorcert.unify.cases.tree import Explored, count_case
from xorcert.unify.learning.pairing import Choice, Partners, Unpairable
from xorcert.unify.learning.segments import PLAIN, Segment, flattened

# A probe takes a theory's splits to this depth.
PROBE_DEPTH = 4

Visits = Generator[tuple[Branch, Segment], None, None]


class Learning:
    """Each visit to a branch is a generator of the branches below it, so depth costs no stack."""

    def __init__(self, root: Branch, budget: Budget) -> None:
        self.root = root
        self.budget = budget
        self.searched = 0
        self.solved: list[Solved] = []
        self.partners = Partners(root)
        loose = root.space.atoms[root.space.rigid : root.space.applications]
        self.ground = [atom for atom in loose if not variables_in(atom.args)]
        self.lemmas: dict[Case, Segment] = {}  # the suppositions that are excluded on this branch
        self.earlier: dict[Case, int] = {}  # for other excluded pairs, the case that excludes them

    def explore(self, first: bool) -> Explored:
        top = Segment(None, self.root.steps, self.root.space.log.facts)
        stack = [self._visit(self.root, top)]
        while stack and not (first and self.solved):
            if (below := next(stack[-1], None)) is None:
                stack.pop()
            else:
                self._count()
                stack.append(self._visit(*below))
        return self.solved, lambda: (*self.root.space.log.steps, *flattened(top))

    def _count(self) -> None:
        self.searched += 1
        count_case(self.searched, self.budget)

    def _visit(self, branch: Branch, segment: Segment) -> Visits:
        branch.saturate()
        if not self._is_closed(branch, segment):
            yield from self._unfold_ground(branch, segment) or self._pair_off(branch, segment)
        if not segment.ending and not segment.cases:
            outcome = examine(branch)
            if isinstance(outcome, Solved):
                self.solved.append(outcome)
                segment.solved = True
            else:
                self._end(branch, segment)
                yield from self._cases(branch, segment, outcome)
        for lemma in segment.supposed:
            self.partners.toggle(pair := Case(*lemma.steps[0]))
            del self.lemmas[pair]
        segment.trim()

    def _unfold_ground(self, branch: Branch, segment: Segment) -> Visits | None:
        """No rule rewrites a normal form without variables. Show that once, above all choices."""
        done = len(branch.cases)
        if done >= len(self.ground) or not all(isinstance(case, Rigid) for case in branch.cases):
            return None
        segment.ending = Unfold(atom := self.ground[done])
        return self._cases(branch, segment, unfoldings(branch.space.signature, atom))

    def _is_closed(self, branch: Branch, segment: Segment) -> bool:
        segment.facts = branch.facts
        if branch.closed:
            self._end(branch, segment)
        return branch.closed

    def _end(self, branch: Branch, segment: Segment) -> None:
        """Take the branch's last step as its ending: lemmas may yet be put before it."""
        segment.facts, segment.ending = branch.facts, branch.steps.pop()
        if isinstance(step := segment.ending, Overlap):
            pair = Case(step.left, step.right)
            segment.needs.add(self.earlier.get(pair) or self.lemmas[pair])

    def _cases(self, branch: Branch, segment: Segment, cases: Sequence[AnyCase]) -> Visits:
        for index in range(len(cases)):
            child = branch.fork(cases, index)
            below = Segment(segment, child.steps, branch.facts)
            # To use that an earlier case is excluded is to use this case.
            new = set(child.excluded[len(branch.excluded) :]).difference(self.earlier)
            self.earlier |= dict.fromkeys(new, branch.facts + 1)
            try:
                yield child, below
            finally:
                for pair in new:
                    del self.earlier[pair]
            if below.idle():
                segment.ending, segment.cases = None, [below]
                return
            segment.cases.append(below)
            segment.solved |= below.solved

    def _pair_off(self, branch: Branch, segment: Segment) -> Visits:
        """Suppose pairs until the branch ends, unless another kind of split is to go first.

        Once a supposition has failed at some cost, no matching is followed before it is probed.
        """
        tried: set[Case | Atom] = set()
        is_wary, begun = False, None
        while not segment.cases and (choice := self.partners.choose(branch, begun)):
            if isinstance(choice, Unpairable):
                segment.ending = choice.step
                segment.needs.update(map(self.lemmas.__getitem__, choice.lemmas))
                return
            if any(_goes_first(cases, choice) for _, cases in theory_splits(branch)):
                return
            if is_wary and self._probe(branch, segment, choice, tried):
                continue
            child, below = _supposing(branch, segment, choice.pair)
            before, begun = self.searched, choice.atom
            yield child, below
            is_wary |= not below.solved and self.searched > before + 1
            if self._learn(segment, below) is segment and not child.closed:
                branch.excluded += (choice.pair,)
            if child.closed:
                self._sweep(branch, segment, choice, choice.pair, tried)

    def _learn(self, segment: Segment, below: Segment) -> Segment | None:
        """Exclude a pair whose supposition is done with, and return where it is excluded from."""
        if below.idle():
            segment.cases = [below]
            return None
        segment.solved |= below.solved
        host = segment if below.solved else below.hoist()
        host.supposed.append(below)
        self.lemmas[pair := Case(*below.steps[0])] = below
        self.partners.toggle(pair)
        return host

    def _probe(
        self, branch: Branch, segment: Segment, choice: Choice, tried: set[Case | Atom]
    ) -> bool:
        """Try each matched pair by itself, and say whether any failed."""
        before = self.searched
        for pair in choice.matched:
            if pair not in tried and pair not in self.lemmas and not segment.cases:
                tried.add(pair)
                child, below = _supposing(branch, segment, pair)
                if self._refute(child, below, PROBE_DEPTH):
                    self._count()
                    self._learn(segment, below)
                    self._sweep(branch, segment, choice, pair, tried)
        return self.searched > before

    def _sweep(
        self,
        branch: Branch,
        segment: Segment,
        choice: Choice,
        failed: Case,
        tried: set[Case | Atom],
    ) -> None:
        """Atoms that failed once tend to fail again. Try their other pairs, by Decompose alone."""
        for atom in failed:
            if atom in tried:
                continue
            for pair in self.partners.pairs(atom, choice):
                if segment.cases:
                    return
                child, below = _supposing(branch, segment, pair)
                child.propagate()
                if self._is_closed(child, below):
                    self._count()
                    below.trim()
                    self._learn(segment, below)
            tried.add(atom)

    def _refute(self, branch: Branch, segment: Segment, depth: int) -> bool:
        """Try to close a branch without pairing anything."""
        branch.saturate()
        if not self._is_closed(branch, segment):
            split = min(theory_splits(branch), key=lambda each: len(each[1]), default=None)
            step, cases = split or _cycle(branch) or (None, ())
            if step is None or (cases and not depth):
                return False
            segment.ending = step
            with closing(self._cases(branch, segment, cases)) as children:
                if not all(self._refute(*child, depth - 1) for child in children):
                    return False
        segment.trim()
        return True


def _goes_first(cases: Sequence[AnyCase], choice: Choice) -> bool:
    """Cases that cannot be jumped over are best left for last."""
    return len(cases) < 2 or (isinstance(cases[0], PLAIN) and len(cases) <= choice.partners)


def _supposing(branch: Branch, segment: Segment, pair: Case) -> tuple[Branch, Segment]:
    child = branch.fork([pair], 0)
    child.steps[0] = Suppose(*pair)
    return child, Segment(segment, child.steps, branch.facts)


def _cycle(branch: Branch) -> tuple[Step, Sequence[AnyCase]] | None:
    """Return a failure of the occurs check, if there is a plain one."""
    peeling = Peeling(branch)
    if not (stuck := peeling.peel(None)[1] and peeling.peel([])[1]):
        return None
    cycle, cases = peeling.cycle(stuck)
    atoms = (atom for member in cycle.members for atom in (member.application, *member.others))
    return (cycle, cases) if not cases and all(map(branch.rigid, atoms)) else None
