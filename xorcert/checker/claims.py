"""A function per claim, and one per kind of counterexample."""

from collections.abc import Collection, Sequence

from xorcert import certificates as c
from xorcert.checker.obligations import Demand, Layout, Obligation
from xorcert.checker.rules import Branch, pick, replay
from xorcert.errors import Rejected
from xorcert.problems import Problem
from xorcert.substitutions import Substitution, freezing, image
from xorcert.terms import Term, variable_term


def obligations(
    certificate: c.Certificate, demand: Demand, only: Collection[str] | None = None
) -> dict[str, str]:
    """Test the side conditions and demand the obligations, of all claims or of `only` some.

    Returns what becomes of each claim, provided that every obligation is then proved.
    """
    problem, status, unifiers, derivation, counterexamples = certificate
    layout = Layout(demand)
    for number, sigma in enumerate(unifiers, 1):
        if foreign := sigma.keys() - problem.variables:
            raise Rejected(f"unifier {number} binds {min(foreign)}, no variable of the problem")
    made = () if status == c.REFUTED else c.claims_of(unifiers)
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
        apply = Layout(demand, sigma, layout)
        if c.SOLVES in claims:
            solves(apply, problem, f"claim solves, unifier {number}")
        if c.IDEMPOTENT in claims:
            idempotent(apply, f"claim idempotent, unifier {number}")
    for claim in {c.MOST_GENERAL, c.UNSATISFIABLE}.intersection(claims):
        facts = [layout(lhs ^ rhs) for lhs, rhs in problem.equations]
        replay(Branch(layout, facts, problem.variables, unifiers), derivation, f"claim {claim}")
    return dict.fromkeys(claims, "proved")


def solves(sigma: Layout, problem: Problem, label: str) -> None:
    for number, (lhs, rhs) in enumerate(problem.equations, 1):
        sides = sigma.summands(lhs), sigma.summands(rhs)
        sigma.demand(Obligation(f"{label}, equation {number}", *sides))


def idempotent(sigma: Layout, label: str) -> None:
    for x in sigma.substitution:
        once = sigma(variable_term(x))
        sigma.demand(Obligation(f"{label}, variable {x}", [sigma(once)], [once]))


def refute(
    layout: Layout, problem: Problem, unifiers: Sequence[Substitution], example: c.Counterexample
) -> str:
    """Go through one counterexample, and return the claim that it refutes."""
    if isinstance(example, c.Missed):
        claim = c.MOST_GENERAL if unifiers else c.UNSATISFIABLE
        missed(layout, problem, unifiers, example, f"counterexample to {claim}")
        return claim
    sigma = Layout(layout.demand, pick(unifiers, example.unifier, "unifier"), layout)
    if isinstance(example, c.FailedEquation):
        lhs, rhs = pick(problem.equations, example.equation, "equation")
        claim, difference = c.SOLVES, sigma(lhs ^ rhs)
    else:
        x = variable_term(example.variable)
        claim, difference = c.IDEMPOTENT, sigma(sigma(x) ^ x)
    facts = frozen(layout, [difference])
    replay(Branch(layout, facts, (), ()), example.derivation, f"counterexample to {claim}")
    return claim


def missed(
    layout: Layout,
    problem: Problem,
    unifiers: Sequence[Substitution],
    example: c.Missed,
    label: str,
) -> None:
    """θ solves the problem. Were it δσ, then δ, frozen, would solve σ(x) = frozen θ(x)."""
    solves(Layout(layout.demand, example.missed, layout), problem, f"{label}, missed unifier")
    if len(example.derivations) != len(unifiers):
        raise Rejected(f"{label}: each of the {len(unifiers)} unifiers needs a derivation")
    subjects = frozen(layout, [image(example.missed, x) for x in problem.variables])
    for number, (sigma, derivation) in enumerate(
        zip(unifiers, example.derivations, strict=True), 1
    ):
        pairs = zip(problem.variables, subjects, strict=True)
        facts = [layout(image(sigma, x)) ^ subject for x, subject in pairs]
        replay(Branch(layout, facts, (), ()), derivation, f"{label}, unifier {number}")


def frozen(layout: Layout, terms: list[Term]) -> list[Term]:
    return list(map(Layout(layout.demand, freezing(terms), layout), terms))
