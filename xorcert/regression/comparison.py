"""Comparing certified results with what was expected. Each function lists the differences."""

from collections.abc import Sequence

from xorcert import certificates as c
from xorcert.answers import Answer
from xorcert.auditing.verdict import CORRECT, UNDECIDED, Audit, audit_within
from xorcert.errors import Undecided
from xorcert.limits import Budget
from xorcert.messages import plural
from xorcert.regression.expectations import ExpectedAudit, ExpectedSolution
from xorcert.reports.contradictions import contradiction_lines
from xorcert.substitutions import Substitution
from xorcert.syntax.printer import brief, brief_unifier
from xorcert.unify.covering import Profile, covering_member

SHOWN = 5  # unifiers or findings


def solution_differences(
    found: c.Certificate, expected: ExpectedSolution, budget: Budget
) -> list[str]:
    lines = []
    if expected.status not in (None, found.status):
        lines.append(f"expected {expected.status}, but the problem is {found.status}")
    if expected.count not in (None, len(found.unifiers)):
        wanted = plural(expected.count or 0, "unifier")
        lines.append(f"expected {wanted}, but found {len(found.unifiers):,}")
    if expected.unifiers is not None:
        try:
            lines += _set_differences(found, expected.unifiers, budget)
        except Undecided:
            if not lines:  # else the case has failed, however this would have ended
                raise
    return lines + _found_lines(found) if lines else []


def _set_differences(
    found: c.Certificate, expected: tuple[Substitution, ...], budget: Budget
) -> list[str]:
    """The expected set equals ours up to equivalence just if it is sound, complete and minimal.

    An audit proves the first two. A member is then minimal if one of ours is an instance of it.
    """
    problem = found.problem
    heading = "the expected unifiers are not equivalent to those found"
    audit = audit_within(problem, Answer(expected), budget, [c.SOLVES, c.MOST_GENERAL])
    if audit.verdict == UNDECIDED:
        raise Undecided("; ".join(audit.notes))
    if audit.verdict != CORRECT:
        return [heading, *_finding_lines(audit)]
    ours = [Profile(sigma, problem, budget) for sigma in found.unifiers]
    for number, sigma in enumerate(expected, 1):
        member = Profile(sigma, problem, budget)
        if all(member.matcher(each) is None for each in ours):
            cover = covering_member(ours, member)
            general = brief_unifier(cover[1]) if cover else "another"
            return [
                heading,
                f"unifier {number}, {brief_unifier(sigma)}, is less general than {general}",
            ]
    return []


def audit_differences(audit: Audit, expected: ExpectedAudit) -> list[str]:
    """Raises `Undecided` if nothing differs so far, but an undecided claim still could."""
    open_claims = {claim for claim, outcome in audit.claims.items() if outcome == UNDECIDED}
    refuted = {claim for claim, outcome in audit.claims.items() if outcome == "refuted"}
    lines = []
    if audit.verdict not in (expected.verdict, UNDECIDED):
        lines.append(f"expected the answer to be {expected.verdict}, but it is {audit.verdict}")
    if expected.refuted is not None:
        for claim in sorted((expected.refuted ^ refuted) - open_claims):
            if claim in refuted:
                lines.append(f"{claim} is refuted, which was not expected")
            else:
                fate = "it is proved" if claim in audit.claims else "the answer does not claim it"
                lines.append(f"expected {claim} to be refuted, but {fate}")
    if lines:
        return lines + _finding_lines(audit)
    if audit.verdict == UNDECIDED or (open_claims and expected.refuted is not None):
        raise Undecided("; ".join(audit.notes))
    return []


def _finding_lines(audit: Audit) -> list[str]:
    lines = [f"against {finding.claim}: {finding.message}" for finding in audit.findings[:SHOWN]]
    return lines + _more(audit.findings)


def _found_lines(found: c.Certificate) -> list[str]:
    if not found.unifiers:
        return ["found: no unifier", *map(brief, contradiction_lines(found))]
    return [f"found: {brief_unifier(sigma)}" for sigma in found.unifiers[:SHOWN]] + _more(
        found.unifiers
    )


def _more(items: Sequence[object]) -> list[str]:
    return [f"... and {len(items) - SHOWN:,} more"] if len(items) > SHOWN else []
