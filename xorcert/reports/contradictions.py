"""Why a problem has no unifier, as people read it."""

from xorcert import certificates as c
from xorcert.algebra.signatures import signature_of
from xorcert.messages import plural
from xorcert.problems import Problem
from xorcert.reports import homomorphism
from xorcert.reports.pairing import pairing_reason
from xorcert.reports.readable import equation_lines
from xorcert.reports.reasons import cases_in, equations_behind, last_step_reason
from xorcert.steps.minimality import divide
from xorcert.steps.pairing import Pairing, Suppose
from xorcert.terms import Term


def contradiction_lines(certificate: c.Certificate) -> list[str]:
    """Say which equations add up to the contradiction, and what is left over."""
    problem, derivation = certificate.problem, divide(certificate.derivation)[0]
    if cases := cases_in(derivation) + sum(isinstance(step, Suppose) for step in derivation):
        return [
            f"The search tried {plural(cases, 'case')} in vain; --explain shows why each fails."
        ]
    numbers, is_sum = equations_behind(derivation, len(problem.equations))
    these = "This equation" if len(numbers) == 1 else "These equations"
    verb = (
        ("comes to" if len(numbers) == 1 else "add up to")
        if is_sum
        else ("leads to" if len(numbers) == 1 else "lead to")
    )
    return [
        f"{these} {verb} a contradiction:",
        *equation_lines(problem, numbers),
        f"Left over: {_last_reason(problem, derivation)}",
    ]


def _last_reason(problem: Problem, derivation: c.Derivation) -> str:
    if problem.theory.homomorphism is not None:
        return homomorphism.last_reason(problem, derivation)
    if isinstance(last := derivation[-1], Pairing):
        return f"{pairing_reason(last, lambda atoms: str(Term(atoms)))}."
    return last_step_reason(derivation, signature_of(problem))
