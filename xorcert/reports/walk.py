"""A derivation as lines with their facts, citations and depth, for `--explain` and the page.

Nothing about a rule is restated here: the checker goes through the steps, and this looks on.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from xorcert import certificates as c
from xorcert.algebra.signatures import Signature
from xorcert.checker.calculi import branch_of, layout_for
from xorcert.checker.rules import take
from xorcert.problems import Problem
from xorcert.reports import homomorphism, pairing, theories
from xorcert.reports.reasons import Show
from xorcert.reports.sentences import SENTENCES, Sentence, covered_sentence, cycle_sentence
from xorcert.steps.pairing import Otherwise
from xorcert.substitutions import Substitution
from xorcert.terms import ZERO, Term


class Line(NamedTuple):
    """One step. Facts are numbered along each branch, so `cites` means the latest of a number."""

    step: c.Step
    text: str
    depth: int  # how many cases it stands in
    facts: range  # those that it adds
    cites: tuple[int, ...]
    opens: bool  # whether it begins a case, whose lines are one deeper
    last: bool  # whether that case is the last of its split
    closes: bool  # whether it ends its branch with no case to follow


class _Watched(list[Term]):
    """Facts that note which of them are read."""

    def __init__(self, count: int) -> None:
        super().__init__([ZERO] * count)
        self.read: set[int] = set()

    def __getitem__(self, index: Any) -> Any:
        self.read.add(index + 1)
        return super().__getitem__(index)


def sentences(signature: Signature) -> dict[type, Sentence]:
    """Return the sentence of each kind of step that a derivation in the theory may hold."""
    if (h := signature.theory.homomorphism) is not None:
        return SENTENCES | homomorphism.sentences(h)
    return SENTENCES | pairing.SENTENCES | theories.sentences(signature)


def walk(
    problem: Problem,
    unifiers: Sequence[Substitution],
    derivation: c.Derivation,
    given: int,
    show: Show,
) -> Iterator[Line]:
    """Yield a line for each step of a derivation that starts from `given` facts."""
    facts = _Watched(given)
    variables = problem.variables if unifiers else ()  # a counterexample's derivation has none
    branch = branch_of(layout_for(problem, lambda _: None), facts, variables, unifiers)
    say = sentences(branch.signature)
    # A unifier comes from the last branch that cites it; the earlier ones are its instances.
    origins = {s.unifier: n for n, s in enumerate(derivation) if isinstance(s, c.Instance)}
    theory = problem.theory
    in_order = not (theory.sorts or theory.commutative or theory.rules)  # else any may be first
    depths: list[int] = []  # of each split on the branch
    depth = 0
    for index, step in enumerate(derivation):
        due = None if branch.open else branch.splits[-1]
        before = due.facts if due else len(facts)
        depth = depths[-1] if due else depth
        facts.read.clear()
        take(branch, step)
        splits = len(branch.splits) > len(depths)
        depths[len(branch.splits) :] = []
        depths += [depth] * splits
        # Suppositions come in long chains, so what follows one goes on at its own depth.
        opens = branch.open and (splits or bool(due)) and not isinstance(step, Otherwise)
        closes = not branch.open and not splits
        if isinstance(step, c.Instance) and in_order and origins[step.unifier] != index:
            text = covered_sentence(step)
        elif isinstance(step, c.Cycle):
            text = cycle_sentence(step, show, closes)
        else:
            text = say[type(step)](step, show)
        added = range(before + 1, (len(facts) if branch.open else before) + 1)
        cites = tuple(sorted(number for number in facts.read if number <= before))
        last = due is not None and due.begun == len(due.cases)
        yield Line(step, text, depth, added, cites, opens, last, closes)
        depth += opens
