"""What each step of `xorcert/1` says, in words."""

from collections.abc import Callable, Iterable
from typing import Any

from xorcert import certificates as c
from xorcert.reports.reasons import Show, clash_reason, occurs_reason
from xorcert.spelling import written
from xorcert.terms import Atom, cancel

Sentence = Callable[[Any, Show], str]


def cite(premises: Iterable[int], lead: str = " from ") -> str:
    numbers = " ".join(f"({number})" for number in premises)
    return lead + numbers if numbers else ""


def pair(left: Atom, right: Atom, show: Show) -> str:
    return f"{show([left])} ≈ {show([right])}"


def _trivial(step: c.Trivial, show: Show) -> str:
    return f"Trivial{cite(step.premises)}: 0 ≈ 0"


def _substitute(step: c.Substitute, show: Show) -> str:
    return f"Substitution{cite(step.premises)}: {show([step.variable])} ↦ {show(step.value)}"


def _sum(step: c.Sum, show: Show) -> str:
    return f"Sum{cite(step.premises)}: {show(step.result)} ≈ 0"


def _decompose(step: c.Decompose, show: Show) -> str:
    s, t = (show(side.args[step.argument - 1]) for side in (step.left, step.right))
    return f"Decompose {pair(step.left, step.right, show)}{cite(step.premises)}: {s} ≈ {t}"


def _congruence(step: c.Congruence, show: Show) -> str:
    cited = sorted({number for premises in step.arguments for number in premises})
    return f"Congruence{cite(cited)}: {pair(step.left, step.right, show)}"


def _cancel(step: c.Cancel, show: Show) -> str:
    total, chosen = show(cancel((step.application, *step.others))), show([step.application])
    return f"Cancel{cite(step.premises)}: {total} ≈ 0, so {chosen} equals another summand"


def cycle_sentence(step: c.Cycle, show: Show, closes: bool = False) -> str:
    if closes:
        return f"Closed by the occurs check: {occurs_reason(step, show)}"
    return f"Cycle: {occurs_reason(step, show)}, unless one of these cases breaks the cycle"


def _case(step: c.Case, show: Show) -> str:
    return f"Case {pair(step.left, step.right, show)}"


def _clash(step: c.Clash, show: Show) -> str:
    return f"Closed by a clash{cite(step.premises)}: {clash_reason(step, show, '≈')}"


def _overlap(step: c.Overlap, show: Show) -> str:
    return f"Closed: {pair(step.left, step.right, show)} is covered by an earlier case"


def _instance(step: c.Instance, show: Show) -> str:
    gamma = ", ".join(f"{written(x)} for {show(term)}" for x, term in step.gamma.items())
    solved = f"Solved: unifier {step.unifier}"
    return f"{solved}, with {gamma}" if gamma else solved


def covered_sentence(step: c.Instance) -> str:
    return f"Closed: covered by unifier {step.unifier}, which is more general"


SENTENCES: dict[type, Sentence] = {
    c.Trivial: _trivial,
    c.Substitute: _substitute,
    c.Sum: _sum,
    c.Decompose: _decompose,
    c.Congruence: _congruence,
    c.Cancel: _cancel,
    c.Cycle: cycle_sentence,
    c.Case: _case,
    c.Clash: _clash,
    c.Overlap: _overlap,
    c.Instance: _instance,
}
