"""Solving and checking, joined up. The solver and Z3 are each imported only when needed."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from xorcert.certificates import CLAIMS, THEOREMS, Certificate, status_of
from xorcert.errors import InputError, Rejected
from xorcert.limits import Budget
from xorcert.messages import quoted, suggestion
from xorcert.problems import Problem, listed
from xorcert.substitutions import Substitution, applier
from xorcert.terms import xor
from xorcert.theories import FREE, sort_of_variable, theory_difference


class Solution(NamedTuple):
    """A minimal complete set of unifiers. `claims` is empty unless it has been certified."""

    certificate: Certificate
    claims: Mapping[str, str]

    @property
    def status(self) -> str:
        """`"unifiable"` or `"not-unifiable"`."""
        return self.certificate.status

    @property
    def unifiers(self) -> tuple[Substitution, ...]:
        return self.certificate.unifiers

    @property
    def notes(self) -> tuple[str, ...]:
        """Where the problem's text could have meant something else."""
        return self.certificate.problem.notes

    def __repr__(self) -> str:
        return f"Solution({self.status!r}, unifiers={list(self.unifiers)}, claims={self.claims})"


class Report(NamedTuple):
    """What the checker proved.

    `claims` maps each claim to `"proved"` or, for a refutation, to `"refuted"`. `obligations`
    counts the identities that Z3 proved.
    """

    claims: Mapping[str, str]
    obligations: int


def _admit(problem: Problem, budget: Budget) -> None:
    if problem.theory != FREE:  # a certificate's problem has not been admitted by a reader
        from xorcert.checker.admission import admit_problem

        admit_problem(problem, budget)


def unifiers_within(problem: Problem, budget: Budget) -> tuple[Substitution, ...]:
    """Solve for a caller that wants no evidence."""
    from xorcert.unify.search import unifiers_of

    _admit(problem, budget)
    return unifiers_of(problem, budget)


def solve_within(
    problem: Problem, budget: Budget, certify: bool = False, minimal: bool = False
) -> Solution:
    from xorcert.unify.search import unify

    _admit(problem, budget)
    unifiers, derive = unify(problem, budget)
    derivation = derive(None)
    if minimal:
        from xorcert.unify.minimality import minimality

        derivation += minimality(problem, unifiers, budget)
    certificate = Certificate(problem, status_of(unifiers), unifiers, derivation)
    return Solution(certificate, check_within(certificate, budget).claims if certify else {})


def check_within(
    certificate: Certificate,
    budget: Budget,
    problem: Problem | None = None,
    claims: Iterable[str] | None = None,
) -> Report:
    from xorcert.checker.prover import prove

    _require_whole(certificate)
    claims = None if claims is None else require_claims(claims, CLAIMS)
    if problem is not None:
        _require_same(certificate.problem, require_problem(problem))
    report = Report(*prove(certificate, budget, claims))
    if not report.claims or not report.claims.keys() >= set(claims or ()):
        raise Rejected("the certificate does not prove what was asked")
    return report


def require_problem(problem: Problem) -> Problem:
    if not isinstance(problem, Problem):
        raise TypeError("expected a Problem; parse_problem reads one from text or a list")
    return problem


def _require_whole(certificate: Certificate) -> None:
    """Refuse an iterator, which a first pass would use up: the second would then prove nothing."""
    if not isinstance(certificate, Certificate):
        raise TypeError("expected a Certificate; load_certificate reads one from a file")
    require_problem(certificate.problem)
    for field in ("unifiers", "derivation", "counterexamples"):
        if not isinstance(getattr(certificate, field), tuple | list):
            raise TypeError(f"a certificate's '{field}' must be a tuple")


def require_claims(claims: Iterable[str], known: Collection[str] = THEOREMS) -> tuple[str, ...]:
    """Return the claims in a form that can be read twice."""
    claims = tuple(listed(claims, "claims"))
    if not claims:
        raise InputError(f"name at least one claim of: {', '.join(known)}")
    for claim in claims:
        if claim not in known:
            raise InputError(f"unknown claim {quoted(claim)}; {suggestion(claim, known)}")
    return claims


def _require_same(certified: Problem, wanted: Problem) -> None:
    """Problems are the same if their variables are, and their equations up to order and XOR."""
    if certified == wanted:
        return
    other = "the certificate is for another problem"
    if different := set(certified.variables) ^ set(wanted.variables):
        raise Rejected(f"{other}: {quoted(min(different))} is a variable in only one of them")
    if part := theory_difference(certified.theory, wanted.theory):
        raise Rejected(f"{other}: their theories differ in '{part}'")
    for x in wanted.variables:
        one, two = (sort_of_variable(x, p.theory, p.sorts) for p in (certified, wanted))
        if one != two:
            raise Rejected(f"{other}: {quoted(x)} has the sort {quoted(one)}, not {quoted(two)}")
    normalise = applier({})
    ours, theirs = ([normalise(xor(*pair)) for pair in p.equations] for p in (certified, wanted))
    for problem, sums, others, whose in (
        (wanted, theirs, set(ours), "it lacks the equation"),
        (certified, ours, set(theirs), "it also has the equation"),
    ):
        for (lhs, rhs), total in zip(problem.equations, sums, strict=True):
            if total not in others:
                raise Rejected(f"{other}: {whose} {quoted(f'{lhs} = {rhs}')}")
