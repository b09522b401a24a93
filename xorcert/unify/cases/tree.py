"""The tree of cases, depth first, by the rules of `xorcert/1` and the theory alone.

That serves most problems. One with many dead ends is left to `learning`.
"""

from collections.abc import Callable, Sequence
from itertools import chain

from xorcert.certificates import Derivation, Step
from xorcert.limits import Budget
from xorcert.unify.cases.branch import AnyCase, Branch
from xorcert.unify.cases.splits import Solved, examine

# The search may meet this many dead ends, and this many more for each solved branch.
PATIENCE = 24
PER_SOLVED = 3
# Short cuts do some of the work of `learning`, so the first number is this many times as large.
WITH_SHORTCUTS = 3

# The steps are listed late, since the caller adds some to each solved branch.
Explored = tuple[list[Solved], Callable[[], Derivation]]


def count_case(searched: int, budget: Budget) -> None:
    budget.require_cases(searched)
    budget.activity = f"searching case {searched:,}"


def explore(branch: Branch, budget: Budget, first: bool) -> Explored | None:
    """Return the branches with a unifier, or only the `first`; or None, at too many dead ends."""
    segments: list[Sequence[Step]] = [branch.space.log.steps]
    solved: list[Solved] = []
    waiting: list[tuple[Branch, Sequence[AnyCase], int]] = []
    patience = PATIENCE * (WITH_SHORTCUTS if branch.shortcuts else 1)
    searched = 1
    while patience >= 0:
        if not branch.shortcuts:  # with them, the steps are no derivation
            segments.append(branch.steps)
        outcome = examine(branch)
        if isinstance(outcome, Solved):
            solved.append(outcome)
            patience += PER_SOLVED
        else:
            if len(outcome) > PATIENCE:  # in so long a sum, even the first dead end is far off
                break
            before = len(waiting)
            for index in reversed(range(len(outcome))):
                if not (branch.shortcuts and branch.shortcuts.is_dead(outcome[index])):
                    waiting.append((branch, outcome, index))
            patience -= len(waiting) == before
        if not waiting or (first and solved):
            return solved, lambda: tuple(chain.from_iterable(segments))
        searched += 1
        count_case(searched, budget)
        parent, cases, index = waiting.pop()
        branch = parent.fork(cases, index)
    return None
