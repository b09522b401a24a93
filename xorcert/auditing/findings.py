"""Looking for a counterexample to each claim. The checker proves whatever is found here."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from xorcert import certificates as c
from xorcert.algebra.rewriting import applier_in, rewriter_in
from xorcert.algebra.signatures import signature_of
from xorcert.limits import Budget
from xorcert.problems import Problem, atoms_of
from xorcert.spelling import written
from xorcert.steps.theories import IllSorted
from xorcert.substitutions import Substitution
from xorcert.syntax.printer import brief, brief_unifier
from xorcert.terms import ZERO, Atom, Term, atoms_in, variable_term, variables_in
from xorcert.theories import sorted_variable
from xorcert.unify.covering import Profile, covering_member, match
from xorcert.unify.search import unify
from xorcert.unify.unifications import fresh_names


class Finding(NamedTuple):
    """A refuted claim, with its counterexample. Fields that do not apply to the claim are None.

    `unifier` and `equation` count from 1.
    """

    claim: str
    message: str
    unifier: int | None = None
    equation: int | None = None
    leftover: Term | None = None
    variable: str | None = None
    missed: Substitution | None = None


Fault = tuple[Finding, c.Counterexample]


def _unmatched(problem: Problem, pattern: Term, subject: Term, budget: Budget) -> c.Derivation:
    """Derive that no instance of `pattern` is `subject`, by freezing that."""
    outcome = match([(pattern, subject)], budget, problem)
    return outcome if isinstance(outcome, tuple) else ()


def ill_sorted(problem: Problem, sigma: Substitution, budget: Budget) -> tuple[str, str] | None:
    """Return the first variable whose value is outside its sort, and that sort."""
    signature = signature_of(problem)
    if not problem.theory.sorts:
        return None
    normalise = applier_in(problem, {}, budget)
    for x, value in sigma.items():
        if not signature.fits(normalise(value), sort := signature.sort(Atom(x, (), True))):
            return x, sort
    return None


def solves(problem: Problem, sigma: Substitution, budget: Budget) -> bool:
    return not ill_sorted(problem, sigma, budget) and not failed_equation(problem, sigma, budget)


def failed_equation(
    problem: Problem, sigma: Substitution, budget: Budget
) -> tuple[int, Term] | None:
    """Return the number of the first equation that fails, and what is left of it."""
    apply = applier_in(problem, sigma, budget)
    for number, (lhs, rhs) in enumerate(problem.equations, 1):
        if leftover := apply(lhs ^ rhs):
            return number, leftover
    return None


def unsolved(problem: Problem, unifiers: Sequence[Substitution], budget: Budget) -> list[Fault]:
    faults: list[Fault] = []
    for number, sigma in enumerate(unifiers, 1):
        if misfit := ill_sorted(problem, sigma, budget):
            x, sort = misfit
            message = (
                f"unifier {number} is ill sorted: "
                f"{written(x)} has the sort {written(sort)}, and {brief(sigma[x])} does not"
            )
            derivation = _unmatched(problem, variable_term(x), sigma[x], budget)
            finding = Finding(c.SOLVES, message, number, variable=x)
            faults.append((finding, IllSorted(number, x, derivation)))
        elif failure := failed_equation(problem, sigma, budget):
            equation, leftover = failure
            lhs, rhs = problem.equations[equation - 1]
            message = (
                f"unifier {number} fails equation {equation}, {brief(lhs)} = {brief(rhs)}: "
                f"its sides differ by {brief(leftover)}"
            )
            finding = Finding(c.SOLVES, message, number, equation, leftover)
            derivation = _unmatched(problem, ZERO, leftover, budget)
            faults.append((finding, c.FailedEquation(number, equation, derivation)))
    return faults


def moved_twice(problem: Problem, unifiers: Sequence[Substitution], budget: Budget) -> list[Fault]:
    faults: list[Fault] = []
    for number, sigma in enumerate(unifiers, 1):
        apply = applier_in(problem, sigma, budget)
        for x in sigma:
            once = apply(variable_term(x))
            if (twice := apply(sigma[x])) != once:
                message = (
                    f"unifier {number} moves {written(x)} twice: "
                    f"to {brief(once)}, and then on to {brief(twice)}"
                )
                derivation = _unmatched(problem, ZERO, once ^ twice, budget)
                finding = Finding(c.IDEMPOTENT, message, number, variable=x)
                faults.append((finding, c.MovedTwice(number, x, derivation)))
                break
    return faults


def completeness(
    problem: Problem, members: Sequence[Profile], budget: Budget
) -> c.Derivation | list[Fault]:
    """Derive that the members cover all unifiers, or find one that they miss.

    They cover all just when each of our own unifiers is an instance of one of them.
    """
    ours, derive = unify(problem, budget)
    covers = []
    for number, sigma in enumerate(ours, 1):
        budget.activity = f"matching unifier {number:,} of {len(ours):,}"
        if (cover := covering_member(members, Profile(sigma, problem, budget))) is None:
            return [_missed(members, Profile(_apart(sigma, problem, members), problem, budget))]
        covers.append(cover)
    return derive(covers)


def _apart(sigma: Substitution, problem: Problem, members: Sequence[Profile]) -> Substitution:
    """Rename the new variables, since the answer may use their names in another role."""
    theirs = atoms_in(term for member in members for term in member.substitution.values())
    fresh = fresh_names(atoms_of(problem) + theirs)
    new = sorted(set(variables_in(sigma.values())) - set(problem.variables))
    sort = signature_of(problem).sort
    apart = {x: Term((sorted_variable(next(fresh), sort(Atom(x, (), True))),)) for x in new}
    rename = applier_in(problem, apart)
    return {x: rename(term) for x, term in sigma.items()}


def _missed(members: Sequence[Profile], missed: Profile) -> Fault:
    sigma = missed.substitution
    outcomes = [member.match(missed) for member in members]
    derivations = tuple(outcome for outcome in outcomes if isinstance(outcome, tuple))
    shown = brief_unifier(sigma)
    if members:
        claim, message = c.MOST_GENERAL, f"the unifier {shown} is an instance of none given"
    else:
        claim, message = c.UNSATISFIABLE, f"there is a unifier: {shown}"
    return Finding(claim, message, missed=sigma), c.Missed(sigma, derivations)


def holds_when_repeated(problem: Problem, bindings: Substitution, budget: Budget) -> bool:
    """Say whether the bindings are in triangular form, and solve the problem when read so."""
    normalise = applier_in(problem)
    moving = {x: normalise(term) for x, term in bindings.items()}
    moving = {x: term for x, term in moving.items() if term != variable_term(x)}
    needs = {x: [y for y in variables_in([term]) if y in moving] for x, term in moving.items()}
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError:
        return False
    resolved: dict[str, Term] = {}
    apply = rewriter_in(problem, lambda a: resolved.get(a.name, (a,)) if a.is_variable else (a,))
    for x in order:
        budget.remaining()
        resolved[x] = apply(moving[x])
    return solves(problem, resolved, budget)
