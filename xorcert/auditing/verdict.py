"""The audit itself: each claim is judged by itself, and then the verdict is drawn."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from xorcert import certificates as c
from xorcert.answers import Answer, restricted
from xorcert.auditing import findings
from xorcert.auditing.findings import Fault, Finding
from xorcert.checker.admission import admit_problem
from xorcert.errors import InputError, Undecided
from xorcert.limits import Budget
from xorcert.messages import listing
from xorcert.problems import Problem
from xorcert.solving import check_within, require_claims
from xorcert.theories import FREE
from xorcert.unify.covering import Profile, redundant_members

CORRECT, WRONG, UNDECIDED = "correct", "wrong", "undecided"


class Audit(NamedTuple):
    """The judgement of one answer. It is true only if that is correct, so it can be asserted.

    `verdict` is `"correct"`, `"wrong"` or `"undecided"`, and `claims` maps each claim that counts
    to `"proved"`, `"refuted"` or `"undecided"`. `redundant` maps the number of each member that
    could be left out to that of one which covers it. `certificate` is the evidence for the verdict.
    """

    verdict: str
    claims: Mapping[str, str]
    findings: tuple[Finding, ...]
    redundant: Mapping[int, int]
    notes: tuple[str, ...]
    certificate: c.Certificate | None

    def __bool__(self) -> bool:
        return self.verdict == CORRECT

    def __repr__(self) -> str:
        messages = [finding.message for finding in self.findings]
        return f"Audit({self.verdict!r}, claims={self.claims}, findings={messages})"


def audit_within(
    problem: Problem, answer: Answer, budget: Budget, claims: Collection[str] | None = None
) -> Audit:
    if problem.theory != FREE:
        admit_problem(problem, budget)
    unifiers = restricted(answer.unifiers, problem)
    wanted = _wanted(claims, bool(unifiers))
    status = c.status_of(unifiers)
    certificate = c.Certificate(problem, status, unifiers)
    notes = [*answer.notes, *_ignored(answer, problem)]
    outcomes = dict.fromkeys(wanted, UNDECIDED)
    faults: list[Fault] = []

    # The cheap claims go first, so that a time-out in the search does not hide their faults.
    for claim in sorted(wanted, key=[c.MOST_GENERAL, c.UNSATISFIABLE].__contains__):
        try:
            found = _examine(claim, certificate, budget)
            if isinstance(found, list) and found:
                check_within(_refutation(certificate, found), budget)
                outcomes[claim] = "refuted"
                faults += found
            else:
                certificate = certificate._replace(derivation=tuple(found))  # type: ignore[arg-type]
                outcomes |= check_within(certificate, budget, claims=[claim]).claims
        except Undecided as reason:
            notes.append(f"{claim} is undecided: {reason}")

    redundant: dict[int, int] = {}
    try:
        notes += _triangular(problem, answer, faults, budget)
        if len(unifiers) > 1:
            budget.activity = "looking for redundant members"
            true = [
                (n, s) for n, s in enumerate(unifiers, 1) if findings.solves(problem, s, budget)
            ]
            covers = redundant_members({n: Profile(sigma, problem, budget) for n, sigma in true})
            redundant = {number: general for number, (general, _) in covers.items()}
    except Undecided as reason:
        notes.append(f"the search for redundant members was not finished: {reason}")

    faults.sort(key=lambda fault: wanted.index(fault[0].claim))
    verdict = WRONG if faults else UNDECIDED if UNDECIDED in outcomes.values() else CORRECT
    evidence = {WRONG: _refutation(certificate, faults), CORRECT: certificate}.get(verdict)
    reported = tuple(finding for finding, _ in faults)
    return Audit(verdict, outcomes, reported, redundant, tuple(notes), evidence)


def _wanted(claims: Collection[str] | None, has_unifiers: bool) -> list[str]:
    """Return the claims that count. "No unifier" is the empty set, so it claims completeness."""
    if claims is not None:
        require_claims(claims)
    if not has_unifiers:
        return [c.UNSATISFIABLE]
    made = (c.SOLVES, c.MOST_GENERAL, c.IDEMPOTENT)
    wanted = [claim for claim in made if claims is None or claim in claims]
    if not wanted:
        raise InputError("the answer gives unifiers, so it does not claim 'unsatisfiable'")
    return wanted


def _examine(claim: str, certificate: c.Certificate, budget: Budget) -> c.Derivation | list[Fault]:
    """Return counterexamples to the claim, or else the derivation that it needs, if any."""
    problem, unifiers = certificate.problem, certificate.unifiers
    if claim == c.SOLVES:
        return findings.unsolved(problem, unifiers, budget)
    if claim == c.IDEMPOTENT:
        return findings.moved_twice(problem, unifiers, budget)
    members = [Profile(sigma, problem, budget) for sigma in unifiers]
    return findings.completeness(problem, members, budget)


def _refutation(certificate: c.Certificate, faults: list[Fault]) -> c.Certificate:
    examples = tuple(example for _, example in faults)
    return certificate._replace(status=c.REFUTED, derivation=(), counterexamples=examples)


def _ignored(answer: Answer, problem: Problem) -> list[str]:
    helpers = sorted({x for sigma in answer.unifiers for x in sigma} - set(problem.variables))
    if not helpers:
        return []
    return [f"ignored the bindings of names that the problem does not use: {listing(helpers)}"]


def _triangular(problem: Problem, answer: Answer, faults: list[Fault], budget: Budget) -> list[str]:
    failing = [finding.unifier for finding, _ in faults if finding.claim == c.SOLVES]
    return [
        f"unifier {number} is in triangular form: it fails as a simultaneous substitution, "
        "but solves the problem when applied repeatedly"
        for number in failing
        if number and findings.holds_when_repeated(problem, answer.unifiers[number - 1], budget)
    ]
