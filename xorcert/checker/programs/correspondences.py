"""That an invariant shows a claim: the query is not derivable, or it implies a conclusion.

The invariant holds all that the program derives. It is then extended by generators that the checker
writes: one for each alternative, whose head is the goal. If the query gives the goal there, it
gives an alternative. The evidence may add generators that say which end owns a begin event, and
must then show that no begin event has two owners.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from xorcert.checker.calculi import layout_of
from xorcert.checker.obligations import Demand
from xorcert.checker.programs.cases import Context
from xorcert.checker.programs.invariants import Induction
from xorcert.clauses import invariants as i
from xorcert.clauses.literals import DIF, EQUALS, Literal, variables_of
from xorcert.errors import InputError, Rejected, Undecided
from xorcert.limits import Budget
from xorcert.programs import Program, literals_of
from xorcert.terms import variables_in


def closed(
    program: Program, claim: i.Claim, invariant: i.Invariant, demand: Demand, budget: Budget
) -> None:
    """Show that the invariant holds each fact that the program derives.

    This reads neither the query nor the conclusion, nor the evidence for them.
    """
    generators, lemmas, proofs = invariant.program
    context = _context(program, claim, demand, budget)
    with _judging("the invariant") as label:
        induction = Induction(context, claim, invariant.spaces, generators, lemmas)
        induction.prove(program.clauses, proofs, label)


def follows(
    program: Program, claim: i.Claim, invariant: i.Invariant, demand: Demand, budget: Budget
) -> None:
    """Show the claim of the facts in the invariant."""
    own, lemmas, proofs = invariant.query
    clauses, alternatives = i.goal_clauses(program.query, claim)
    generators = (*invariant.program.generators, *own)
    if i.GOAL in invariant.spaces or any(each.head.predicate == i.GOAL for each in generators):
        raise Rejected("the goal may be no space, and have no generator")
    if not set(variables_in([claim.end])) <= set(variables_of(program.query)):
        raise Rejected("the query must determine its end")
    context = _context(program, claim, demand, budget)
    with _judging("the claim") as label:
        induction = Induction(context, claim, invariant.spaces, generators + alternatives, lemmas)
        induction.prove(clauses, proofs, label)


def _context(program: Program, claim: i.Claim, demand: Demand, budget: Budget) -> Context:
    if program.theory.homomorphism is not None:
        raise Rejected("an invariant does not cover a homomorphism")
    assumed = {(EQUALS, 2), (DIF, 2), *claim.assumed}
    stated = [goal for each in claim.conclusion for goal in each.goals]
    stated += [literal for each in claim.axioms for literal in (each.head, *each.body)]
    _require_among(stated, assumed)
    for head, *_ in program.clauses:
        if head.signature in claim.assumed:
            raise Rejected(f"the assumed predicate of {head} may have no clause")
    if i.GOAL in dict(literals_of(program)) or i.GOAL in dict(claim.assumed):
        raise Rejected("the goal's predicate is reserved")
    return Context(layout_of(program, demand, budget).signature, demand, budget)


def _require_among(literals: Sequence[Literal], assumed: set[tuple[str, int]]) -> None:
    for literal in literals:
        if literal.signature not in assumed:
            raise Rejected(f"{literal} is in a conclusion or an axiom, but is not assumed")


@contextmanager
def _judging(label: str) -> Iterator[str]:
    try:
        yield label
    except InputError as error:  # the evidence names an unknown sort, or gives a name two roles
        raise Rejected(f"{label}: {error.cause}") from None
    except RecursionError:
        raise Undecided(f"{label} is nested too deep to be checked") from None
