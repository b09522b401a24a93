"""A function per claim, and one per kind of counterexample."""

from collections.abc import Collection, Sequence

from xorcert import certificates as c
from xorcert.checker.calculi import layout_for, root, unmatched
from xorcert.checker.obligations import Demand, Layout, Obligation
from xorcert.checker.rules import pick, replay
from xorcert.errors import Rejected
from xorcert.limits import Budget
from xorcert.problems import Problem
from xorcert.steps.minimality import MINIMAL, divide
from xorcert.steps.theories import IllSorted
from xorcert.substitutions import Substitution, image
from xorcert.terms import ZERO, variable_term


def obligations(
    certificate: c.Certificate,
    demand: Demand,
    only: Collection[str] | None = None,
    budget: Budget | None = None,
) -> dict[str, str]:
    """Test the side conditions and demand the obligations, of all claims or of `only` some.

    Returns what becomes of each claim, provided that every obligation is then proved.
    """
    problem, status, unifiers, derivation, counterexamples = certificate
    layout = layout_for(problem, demand, budget)
    for number, sigma in enumerate(unifiers, 1):
        if foreign := sigma.keys() - problem.variables:
            raise Rejected(f"unifier {number} binds {min(foreign)}, no variable of the problem")
    derivation, evidence = divide(derivation)
    made: list[str] = []
    if status != c.REFUTED:
        made += c.claims_of(unifiers)
        if evidence:
            made.append(MINIMAL)
    if unmade := set(only or ()).difference(made):
        raise Rejected(f"a certificate with the status '{status}' does not claim {min(unmade)}")
    if status == c.REFUTED:
        if not counterexamples:
            raise Rejected("a refutation needs a counterexample")
        return {refute(layout, problem, unifiers, each): "refuted" for each in counterexamples}
    if status != (c.UNIFIABLE if unifiers else c.NOT_UNIFIABLE):
        raise Rejected(f"the status '{status}' does not go with {len(unifiers)} unifiers")
    claims = [claim for claim in made if not only or claim in only]
    for number, sigma in enumerate(unifiers, 1):
        apply = layout.under(sigma)
        if c.SOLVES in claims:
            solves(apply, problem, f"claim solves, unifier {number}")
        if c.IDEMPOTENT in claims:
            idempotent(apply, f"claim idempotent, unifier {number}")
    for claim in {c.MOST_GENERAL, c.UNSATISFIABLE}.intersection(claims):
        replay(root(layout, problem, unifiers), derivation, f"claim {claim}")
    if MINIMAL in claims:
        from xorcert.checker.minimality import minimal  # for a quick start

        minimal(layout, problem.variables, unifiers, evidence)
    return dict.fromkeys(claims, "proved")


def solves(sigma: Layout, problem: Problem, label: str) -> None:
    sigma.require_sorts(label)
    for number, (lhs, rhs) in enumerate(problem.equations, 1):
        sides = sigma.summands(lhs), sigma.summands(rhs)
        sigma.demand(Obligation(f"{label}, equation {number}", *sides))


def idempotent(sigma: Layout, label: str) -> None:
    for x, value in sigma.substitution.items():
        sigma.demand(
            Obligation(f"{label}, variable {x}", [sigma(value)], [sigma(variable_term(x))])
        )


def refute(
    layout: Layout, problem: Problem, unifiers: Sequence[Substitution], example: c.Counterexample
) -> str:
    """Go through one counterexample, and return the claim that it refutes."""
    if isinstance(example, c.Missed):
        claim = c.MOST_GENERAL if unifiers else c.UNSATISFIABLE
        missed(layout, problem, unifiers, example, f"counterexample to {claim}")
        return claim
    sigma = pick(unifiers, example.unifier, "unifier")
    apply = layout.under(sigma)
    if isinstance(example, c.FailedEquation):
        lhs, rhs = pick(problem.equations, example.equation, "equation")
        claim, pattern, subject = c.SOLVES, ZERO, apply(lhs ^ rhs)
    else:
        x, value = variable_term(example.variable), image(sigma, example.variable)
        if isinstance(example, IllSorted):
            claim, pattern, subject = c.SOLVES, x, value
        else:
            claim, pattern, subject = c.IDEMPOTENT, ZERO, apply(value ^ x)
    unmatched(layout, [pattern], [subject], example.derivation, f"counterexample to {claim}")
    return claim


def missed(
    layout: Layout,
    problem: Problem,
    unifiers: Sequence[Substitution],
    example: c.Missed,
    label: str,
) -> None:
    """θ solves the problem. Were it δσ, then δ, frozen, would solve σ(x) = frozen θ(x)."""
    solves(layout.under(example.missed), problem, f"{label}, missed unifier")
    if len(example.derivations) != len(unifiers):
        raise Rejected(f"{label}: each of the {len(unifiers)} unifiers needs a derivation")
    subjects = [image(example.missed, x) for x in problem.variables]
    for number, (sigma, derivation) in enumerate(
        zip(unifiers, example.derivations, strict=True), 1
    ):
        patterns = [image(sigma, x) for x in problem.variables]
        unmatched(layout, patterns, subjects, derivation, f"{label}, unifier {number}")
