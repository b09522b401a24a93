"""The hunt: ask, audit, and shrink the first failure of each kind."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from xorcert.auditing.verdict import CORRECT, UNDECIDED, WRONG, Audit, audit_within
from xorcert.challenge.generating import Aimed
from xorcert.challenge.running import CRASH, FLOOD, HANG, UNREADABLE, NoAnswer
from xorcert.challenge.shrinking import shrink
from xorcert.challenge.subjects import Reply, Subject
from xorcert.errors import InputError, Rejected
from xorcert.limits import Budget
from xorcert.problems import Problem

OUTCOMES = (CORRECT, WRONG, CRASH, HANG, FLOOD, UNREADABLE, UNDECIDED)
AUDIT_TIMEOUT = 30.0  # seconds
# Shrinking one failure stops after this many runs, or this many that cost a whole time-out.
SHRINK_RUNS, SHRINK_HANGS = 500, 5
# A subject with no answer after this many runs, or this many hangs, is not set up to give any.
FIRST_RUNS, FIRST_HANGS = 20, 3
_UNJUDGED = "xorcert could not judge the answer"


class Trial(NamedTuple):
    """One run. `faults` maps each kind of failure, a refuted claim or an outcome, to a message."""

    problem: Problem
    outcome: str
    faults: dict[str, str]
    reply: Reply | None = None
    audit: Audit | None = None


class Failure(NamedTuple):
    """The shrunk `trial` of one kind of failure, and the generated problem that led to it."""

    kind: str
    trial: Trial
    number: int
    origin: Aimed


def try_problem(subject: Subject, problem: Problem, claims: Collection[str] | None) -> Trial:
    try:
        reply = subject(problem)
    except NoAnswer as failure:
        return Trial(problem, failure.kind, {failure.kind: str(failure)})
    try:
        audit = audit_within(problem, reply.answer, Budget(AUDIT_TIMEOUT), claims)
    except InputError as error:
        return Trial(problem, UNREADABLE, {UNREADABLE: error.cause})
    except Rejected as reason:  # our own evidence failed, which says nothing of theirs
        return Trial(problem, UNDECIDED, {UNDECIDED: f"{_UNJUDGED}: {reason}"}, reply)
    faults = {finding.claim: finding.message for finding in reversed(audit.findings)}
    if audit.verdict == UNDECIDED:
        faults = {UNDECIDED: f"{_UNJUDGED}: {'; '.join(audit.notes)}"}
    return Trial(problem, audit.verdict, dict(sorted(faults.items())), reply, audit)


class Hunt:
    """Its counts cover the generated problems, and not the runs that shrinking adds."""

    def __init__(self, subject: Subject, claims: Collection[str] | None = None) -> None:
        self.subject, self.claims = subject, claims
        self.outcomes: Counter[str] = Counter()
        self.redundant = 0
        self.failures: dict[str, Failure] = {}
        self.shrinking = ""
        self.gave_up = False

    def run(self, problems: Iterable[Aimed]) -> Iterator[Failure]:
        """Yield each kind of failure as soon as it has been found and shrunk."""
        for number, aimed in enumerate(problems, 1):
            is_overdue = number > FIRST_RUNS or self.outcomes[HANG] >= FIRST_HANGS
            if is_overdue and not self._has_answered():
                self.gave_up = True
                return
            trial = try_problem(self.subject, aimed.problem, self.claims)
            self.outcomes[trial.outcome] += 1
            if trial.audit is not None and trial.audit.redundant:
                self.redundant += 1
            # Shrinking may come upon another kind, which is then shrunk in its turn.
            trials = {trial.problem: trial}
            while new := [
                (kind, each)
                for each in trials.values()
                for kind in each.faults
                if kind not in self.failures
            ]:
                kind, first = new[0]
                self.failures[kind] = Failure(
                    kind, self._shrunk(kind, first, trials), number, aimed
                )
                yield self.failures[kind]

    def _has_answered(self) -> bool:
        return any(self.outcomes[outcome] for outcome in (CORRECT, WRONG, UNDECIDED))

    def _shrunk(self, kind: str, first: Trial, trials: dict[Problem, Trial]) -> Trial:
        if kind == UNDECIDED or (kind == HANG and not self._has_answered()):
            return first
        outcomes: Counter[str] = Counter()

        def fails(problem: Problem) -> bool:
            if problem not in trials:
                slow = outcomes[HANG] + outcomes[UNDECIDED]
                if outcomes.total() >= SHRINK_RUNS or slow >= SHRINK_HANGS:
                    return False
                trials[problem] = try_problem(self.subject, problem, self.claims)
                outcomes[trials[problem].outcome] += 1
            return kind in trials[problem].faults

        self.shrinking = kind
        smallest = trials[shrink(first.problem, fails)]
        self.shrinking = ""
        return smallest
