"""The tree of cases as it is found, and what each closed part of it rests on.

A closed segment keeps only the steps that its contradiction cites. So it can stand higher in the
tree than where it was found: in place of a split (backjumping), or as a lemma.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, cast

from xorcert.certificates import Case, Congruence, Cycle, Step
from xorcert.steps import theories
from xorcert.steps.pairing import Otherwise, Suppose

# These cases only add facts. The others make atoms rigid or bring in new variables, which later
# steps use without citing them.
PLAIN = Case, Suppose, theories.Arguments, theories.Zero


class Segment:
    """A branch from its case to its end: `steps`, each of `supposed`, `ending`, and `cases`.

    Below the root, the first of `steps` begins the case. Each of the others adds one fact.
    """

    def __init__(self, parent: Segment | None, steps: list[Step], before: int) -> None:
        self.parent = parent
        self.depth: int = parent.depth + 1 if parent else 0
        self.steps = steps
        self.before = self.facts = before  # how many facts there are before and after `steps`
        self.supposed: list[Segment] = []
        self.ending: Step | None = None
        self.cases: list[Segment] = []
        self.solved = False  # whether there is a unifier in or below it
        self.needs: set[int | Segment] = set()  # facts, and suppositions that have been excluded
        self.cited: set[int] | None = None  # those of its own facts that stay; None for all

    @property
    def plain(self) -> bool:
        return self.parent is not None and isinstance(self.steps[0], PLAIN)

    def assumed(self) -> range:
        """Return the numbers of the facts that its case adds."""
        return range(self.before + 1, self.facts - len(self.steps) + bool(self.parent) + 1)

    def inferences(self) -> list[tuple[int, Step]]:
        return list(enumerate(self.steps[bool(self.parent) :], self.assumed().stop))

    def idle(self) -> bool:
        """Say whether it closed without its case, and so refutes the branch that was split."""
        return self.plain and self.cited is not None and self.cited.isdisjoint(self.assumed())

    def trim(self) -> None:
        """Drop the lemmas and facts that nothing cites, and leave in `needs` what lies above."""
        needs = self.needs
        if self.ending:
            needs.update(citations(self.ending))
        for case in self.cases:
            needs |= case.needs
        kept = []
        for lemma in reversed(self.supposed):
            if lemma.solved or lemma in needs:
                kept.append(lemma)
                needs.discard(lemma)
                needs |= lemma.needs
        self.supposed = kept[::-1]
        own = range(self.before + 1, self.facts + 1)
        if not self.solved:
            for number, step in reversed(self.inferences()):
                if number in needs:
                    needs.update(citations(step))
            self.cited = {number for number in own if number in needs}
        needs.difference_update(own)

    def hoist(self) -> Segment:
        """Make this closed supposition a lemma of the highest segment that has all it needs."""
        host = cast(Segment, self.parent)
        fact = max((need for need in self.needs if isinstance(need, int)), default=0)
        depth = max((need.depth for need in self.needs if isinstance(need, Segment)), default=0)
        while host.plain and fact <= host.before and depth <= host.depth:
            host = cast(Segment, host.parent)
        self.depth = host.depth + 1
        return host


def flattened(root: Segment) -> Iterator[Step]:
    """List the steps depth first, with the facts that are left numbered anew."""
    numbers: dict[int, int] = {}

    def number(old: int) -> int:
        return numbers.get(old, old)

    # A segment waits with the number of facts before it, or a step with None.
    waiting: list[tuple[Any, int | None]] = [(root, root.before)]
    while waiting:
        segment, facts = waiting.pop()
        if facts is None:
            yield segment
            continue
        if segment.cited is None:  # then nothing above it was dropped either
            yield from segment.steps
            facts, ending = segment.facts, segment.ending
            if numbers:
                for old in range(segment.before + 1, facts + 1):
                    numbers[old] = old
        else:
            kept = [] if segment.idle() else list(segment.assumed())
            if segment.parent and not segment.idle():
                yield segment.steps[0]
            inferences = [each for each in segment.inferences() if each[0] in segment.cited]
            kept += [old for old, _ in inferences]
            numbers.update(zip(kept, range(facts + 1, facts + len(kept) + 1), strict=True))
            yield from (renumbered(step, number) for _, step in inferences)
            facts, ending = facts + len(kept), segment.ending and renumbered(segment.ending, number)
        waiting += [(case, facts) for case in reversed(segment.cases)]
        waiting += [(ending, None)] if ending else []
        for lemma in reversed(segment.supposed):
            waiting += [(Otherwise(*lemma.steps[0]), None), (lemma, facts)]


def citations(step: Any) -> list[int]:
    """List the facts that a step cites."""
    if isinstance(step, Congruence):
        return [number for premises in step.arguments for number in premises]
    parts = step.members if isinstance(step, Cycle) else [step]
    return [number for part in parts for number in getattr(part, "premises", ())]


def renumbered(step: Any, number: Callable[[int], int]) -> Any:
    if isinstance(step, Congruence):
        return step._replace(arguments=tuple(tuple(map(number, each)) for each in step.arguments))
    if isinstance(step, Cycle):
        return Cycle(tuple(renumbered(member, number) for member in step.members))
    if hasattr(step, "premises"):
        return step._replace(premises=tuple(map(number, step.premises)))
    return step
