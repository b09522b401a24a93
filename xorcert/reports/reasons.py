"""Why a branch is closed, and which equations are to blame."""

from collections.abc import Callable, Iterable

from xorcert import certificates as c
from xorcert.algebra.signatures import PLAIN, Signature
from xorcert.steps import homomorphism, theories
from xorcert.terms import Atom, Term, cancel

Show = Callable[[Iterable[Atom]], str]


def _cited(step: c.Step) -> list[c.Premises]:
    if isinstance(step, c.Congruence):
        return list(step.arguments)
    if isinstance(step, c.Cycle):
        return [member.premises for member in step.members]
    if isinstance(step, homomorphism.Divide | homomorphism.CancelModulo):
        return [tuple(fact for fact, _ in step.multiples)]
    if isinstance(step, homomorphism.CycleModulo):
        return [tuple(fact for fact, _ in member.multiples) for member in step.members]
    return [getattr(step, "premises", ())]


def cases_in(derivation: c.Derivation) -> int:
    return sum(isinstance(step, c.Case | theories.Case) for step in derivation)


def equations_behind(derivation: c.Derivation, equations: int) -> tuple[list[int], bool]:
    """Trace the last step of a derivation without cases back to the user's equations.

    Also say whether it is their plain sum; in that case an equation used twice drops out.
    """
    for is_sum in (isinstance(derivation[-1], c.Clash), False):
        needed: set[int] = {equations + len(derivation)}
        for fact in range(equations + len(derivation), equations, -1):
            if fact in needed:
                step = derivation[fact - equations - 1]
                if is_sum and isinstance(step, c.Decompose | c.Congruence):
                    break
                for premises in _cited(step):
                    needed ^= set(premises) if is_sum else set(premises) - needed
        else:
            break
    return sorted(fact for fact in needed if fact <= equations), is_sum


def clash_reason(step: c.Clash, show: Show, equals: str = "=", signature: Signature = PLAIN) -> str:
    total, t = cancel((step.application, *step.others)), show([step.application])
    if variables := [atom for atom in step.others if atom.is_variable]:
        sorts = list(dict.fromkeys(map(signature.sort, variables)))
        why = f"nothing can cancel {t}, of the sort {signature.sort(step.application)}"
        why += f": no value of the sort {' or '.join(sorts)} holds it"
    elif step.application.is_variable:
        why = f"{t} is one atom of the sort {signature.sort(step.application)}"
        if step.others:
            why += ", and no other summand has that sort"
    elif not any(atom.args for atom in total):
        why = "distinct constants never cancel" if step.others else "a constant is not 0"
    else:
        why = f"nothing can cancel {t}"
    return f"{show(total)} {equals} 0, but {why}"


def occurs_reason(step: c.Cycle, show: Show) -> str:
    return f"{show([step.members[0].application])} would have to occur inside itself"


def last_step_reason(derivation: c.Derivation, signature: Signature = PLAIN) -> str:
    def show(atoms: Iterable[Atom]) -> str:
        return str(Term(atoms))

    step = derivation[-1]
    if isinstance(step, c.Clash):
        return f"{clash_reason(step, show, '=', signature)}."
    return f"{occurs_reason(step, show)} (occurs check)." if isinstance(step, c.Cycle) else ""
