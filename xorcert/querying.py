"""Searching and checking a Horn program, joined up. Each part is imported only when needed."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from xorcert.errors import InputError, Rejected, Undecided
from xorcert.limits import Budget
from xorcert.messages import quoted
from xorcert.programs import (
    CLAIMS,
    INCOMPLETE,
    Literal,
    Program,
    ProgramCertificate,
    Proof,
)
from xorcert.solving import Report
from xorcert.substitutions import Substitution, applier
from xorcert.terms import Term
from xorcert.theories import theory_difference

MAX_CLAUSES = 200_000
TIMEOUT = 60.0  # seconds; the question is undecidable, so `query` always has a limit


class Verdict(NamedTuple):
    """Whether a program's query is derivable. `claims` is empty unless that has been checked."""

    certificate: ProgramCertificate
    claims: Mapping[str, str]

    @property
    def status(self) -> str:
        """`"derivable"` or `"not-derivable"`."""
        return self.certificate.status

    @property
    def answer(self) -> Substitution | None:
        """Values for the query's variables, but for each `_`. None if it is not derivable."""
        if not isinstance(proof := self.certificate.evidence, Proof):
            return None
        has_sorts = bool(self.certificate.program.theory.sorts)
        values = {x.partition(":")[0] if has_sorts else x: t for x, t in proof.answer.items()}
        return {x: term for x, term in values.items() if not re.fullmatch("_[0-9]+", x)}

    @property
    def notes(self) -> tuple[str, ...]:
        """Where the program's text could have meant something else."""
        return self.certificate.program.notes

    def __repr__(self) -> str:
        return f"Verdict({self.status!r}, answer={self.answer}, claims={self.claims})"


def query_within(
    program: Program, budget: Budget, certify: bool = False, max_clauses: int = MAX_CLAUSES
) -> Verdict:
    """That a query is not derivable is always checked: only the evidence shows it."""
    from xorcert.logic.evidence.shortening import shortened
    from xorcert.logic.turns import decide

    evidence = decide(require_program(program), budget, max_clauses)
    if isinstance(evidence, Proof):
        evidence = shortened(program, evidence)
    certificate = ProgramCertificate(program, evidence)
    if not isinstance(certificate.evidence, Proof) and _is_incomplete(program):
        raise Undecided("no proof exists without the formulas that were left out; see the notes")
    is_checked = certify or not isinstance(certificate.evidence, Proof)
    return Verdict(certificate, check_program(certificate, budget).claims if is_checked else {})


def check_program(
    certificate: ProgramCertificate,
    budget: Budget,
    program: object = None,
    claims: Iterable[str] | None = None,
) -> Report:
    """With `program`, the certificate must be for it. With `claims`, it must make them."""
    from xorcert.checker.programs.horn import prove_program

    require_program(certificate.program)
    if isinstance(program, Program):
        _require_same(certificate.program, program)
    elif program is not None:
        raise Rejected("the certificate is for a Horn program, not for a unification problem")
    wanted = None if claims is None else [claims] if isinstance(claims, str) else list(claims)
    if wanted == []:
        raise InputError(f"name at least one claim of: {', '.join(CLAIMS.values())}")
    if unmade := set(wanted or ()) - {CLAIMS[certificate.status]}:
        raise Rejected(
            f"a certificate with the status '{certificate.status}' does not claim {min(unmade)}"
        )
    if not isinstance(certificate.evidence, Proof) and _is_incomplete(certificate.program):
        raise Rejected("formulas were left out of this program, so it can only be derivable")
    return Report(*prove_program(certificate, budget))


def _is_incomplete(program: Program) -> bool:
    return any(clause.head == INCOMPLETE for clause in program.clauses)


def require_program(program: Program) -> Program:
    """Refuse an iterator too, which a first pass would use up."""
    if not isinstance(program, Program):
        raise TypeError("expected a Program; parse_program reads one from text")
    parts = program.clauses, program.query
    if not all(isinstance(part, tuple) for part in parts) or not all(
        isinstance(clause.body, tuple) for clause in program.clauses
    ):
        raise TypeError("a program's clauses, their bodies and its query must be tuples")
    return program


def _require_same(certified: Program, wanted: Program) -> None:
    """Programs are the same if their theories, queries and clauses are, up to order and XOR."""
    other = "the certificate is for another program"
    if part := theory_difference(certified.theory, wanted.theory):
        raise Rejected(f"{other}: their theories differ in '{part}'")
    normalise = applier({})

    def normal(literals: Iterable[Literal]) -> frozenset[tuple[str, tuple[Term, ...]]]:
        return frozenset((name, tuple(map(normalise, args))) for name, args in literals)

    if normal(certified.query) != normal(wanted.query):
        raise Rejected(f"{other}: its query is {quoted(', '.join(map(str, certified.query)))}")
    ours, theirs = (
        {(normal([each.head]), normal(each.body)): each for each in program.clauses}
        for program in (certified, wanted)
    )
    for clauses, others, whose in (theirs, ours, "it lacks"), (ours, theirs, "it also has"):
        if missing := [clauses[key] for key in clauses if key not in others]:
            clause = missing[0]
            line = f" on line {clause.line}" if clause.line else ""
            raise Rejected(f"{other}: {whose} the clause for {quoted(str(clause.head))}{line}")
