"""What the steps for a homomorphism say, in words."""

from collections.abc import Iterable
from functools import partial

from xorcert.certificates import Derivation
from xorcert.problems import Problem
from xorcert.reports.reasons import Show
from xorcert.reports.sentences import Sentence
from xorcert.spelling import written
from xorcert.steps import homomorphism as s
from xorcert.syntax.printer import brief
from xorcert.terms import Atom, Term, same_symbol

# Terms of a polynomial, or premises of a step, beyond which the rest are only counted.
SHOWN = 12


def _listed(parts: list[str], plus: str = " + ") -> str:
    if len(parts) > SHOWN:
        parts = [*parts[:SHOWN], f"... ({len(parts):,} in all)"]
    return plus.join(parts)


def polynomial(h: str, p: s.Polynomial) -> str:
    return _listed([{0: "1", 1: h}.get(i, f"{h}^{i}") for i in sorted(p, reverse=True)]) or "0"


def _factor(h: str, p: s.Polynomial) -> str:
    return polynomial(h, p) if len(p) == 1 else f"({polynomial(h, p)})"


def _applied(h: str, p: s.Polynomial, term: str, plus: str) -> str:
    """Write a multiple as a term, unless that would be long."""
    if max(p, default=0) > 2 or (len(p) > 1 and len(term) > SHOWN):
        return f"{_factor(h, p)}·({term})"
    return plus.join(f"{h}(" * i + term + ")" * i for i in sorted(p, reverse=True)) or "0"


def _cite(h: str, multiples: Iterable[s.Multiple], lead: str = " from ") -> str:
    cited = [f"({fact})" if p == s.ONE else f"{_factor(h, p)}·({fact})" for fact, p in multiples]
    return lead + _listed(cited, " ") if cited else ""


def _has_cases(member: s.CancelModulo | s.MemberModulo) -> bool:
    return any(same_symbol(member.application, other) for other, _ in member.others)


def cancel_reason(h: str, step: s.CancelModulo, show: Show, equals: str = "=") -> str:
    """State the relation, and what it asks of its application."""
    plus, t = " + " if equals == "=" else " ⊕ ", show([step.application])
    own = _applied(h, step.coefficient, t, plus)
    total = _listed([own, *(_applied(h, p, show([u]), plus) for u, p in step.others)], plus)
    if not step.modulus:
        if _has_cases(step):
            return f"{total} {equals} 0, so {t} equals another application in it"
        alone = not step.others and not step.application.args
        why = "a constant is not 0" if alone else f"nothing can cancel {t}"
        return f"{total} {equals} 0, but {why}"
    relation = f"{_applied(h, step.modulus, show(step.quotient), plus)} {equals} {total}"
    why = f"{own} is no image of {polynomial(h, step.modulus)}"
    if _has_cases(step):
        return f"{relation}: {why}, so {t} equals another application in it"
    if step.others:
        why += ", and nothing can cancel it"
    return f"{relation}: {why}"


def cycle_reason(h: str, step: s.CycleModulo, show: Show) -> str:
    reason = f"{show([step.members[0].application])} would have to occur inside itself"
    if moduli := [member.modulus for member in step.members if member.modulus]:
        return f"{reason}, as no image of {polynomial(h, moduli[0])} can cancel it there"
    return reason


def _divide(h: str, step: s.Divide, show: Show) -> str:
    rule = "Sum" if step.divisor == s.ONE else f"Divide by {polynomial(h, step.divisor)},"
    return f"{rule}{_cite(h, step.multiples)}: {show(step.result)} ≈ 0"


def _define(step: s.Define, show: Show) -> str:
    return f"Let the new variable {show([step.variable])} stand for {show(step.value)}"


def _cancel(h: str, step: s.CancelModulo, show: Show) -> str:
    rule = "Cancel" if _has_cases(step) else "Closed by a clash"
    return f"{rule}{_cite(h, step.multiples)}: {cancel_reason(h, step, show, '≈')}"


def _cycle(h: str, step: s.CycleModulo, show: Show) -> str:
    if any(map(_has_cases, step.members)):
        return f"Cycle: {cycle_reason(h, step, show)}, unless one of these cases breaks the cycle"
    return f"Closed by the occurs check: {cycle_reason(h, step, show)}"


def sentences(homomorphism: str) -> dict[type, Sentence]:
    h = written(homomorphism)
    return {
        s.Divide: partial(_divide, h),
        s.Define: _define,
        s.CancelModulo: partial(_cancel, h),
        s.CycleModulo: partial(_cycle, h),
    }


def last_reason(problem: Problem, derivation: Derivation) -> str:
    """Say why a derivation without cases closes."""
    h, step = written(str(problem.theory.homomorphism)), derivation[-1]

    def show(atoms: Iterable[Atom]) -> str:
        return brief(Term(atoms))

    if isinstance(step, s.CycleModulo):
        return f"{cycle_reason(h, step, show)} (occurs check)."
    if not isinstance(step, s.CancelModulo):
        return ""
    given = len(problem.equations)
    cited = [derivation[fact - given - 1] for fact, _ in step.multiples if fact > given]
    divisors = {each.divisor for each in cited if isinstance(each, s.Divide)} - {s.ONE}
    after = "".join(f" This is after division by {polynomial(h, p)}." for p in sorted(divisors)[:1])
    return f"{cancel_reason(h, step, show)}.{after}"
