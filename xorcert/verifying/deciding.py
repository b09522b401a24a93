"""Deciding a model's queries: translation, search and check, joined up."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from xorcert.checker.models.protocols import Checker
from xorcert.errors import InputError, Rejected, Undecided
from xorcert.limits import Budget
from xorcert.messages import plural
from xorcert.protocols import processes as p
from xorcert.protocols.runs import Run
from xorcert.translation.parts import facts_of, parts_of
from xorcert.verdicts import (
    UNDECIDED,
    UNSUPPORTED,
    ModelCertificate,
    PartProof,
    Proved,
    QueryResult,
    unreachable,
)
from xorcert.verifying.refining import Refiner


def group_of(query: p.Query) -> int:
    """Begin events make a search longer, so the queries that need none have one of their own."""
    return int(any(isinstance(fact, p.Happened) for fact in facts_of(query.conclusion)))


class Verifier:
    """Decides the queries of one model. No group's results depend on the work for another."""

    def __init__(self, model: p.Model, is_hasty: bool = False) -> None:
        if not isinstance(model, p.Model):
            raise TypeError("expected a Model; load_model reads one from a file")
        self.model, self.is_hasty = model, is_hasty
        self.checker = Checker(model.protocol)
        self.refiners: dict[int, Refiner] = {}

    def refiner_for(self, query: p.Query) -> Refiner:
        """Call this within an attempt, since a process past a limit leaves its query undecided."""
        group = group_of(query)
        if group not in self.refiners:
            queries = [each for each in self.model.queries if isinstance(each, p.Query)]
            alike = [each for each in queries if group_of(each) == group]
            self.refiners[group] = Refiner(self.checker.translator, alike, self.is_hasty)
        return self.refiners[group]

    def decide(self, query: p.Query | p.Unsupported, budget: Budget) -> QueryResult:
        if isinstance(query, p.Unsupported):
            return QueryResult(query.label, query.line, UNSUPPORTED, reason=query.reason)
        attempt = _Attempt(self, query, budget)
        try:
            evidence = attempt.evidence()
        except (Undecided, InputError) as reason:  # the latter for a limit of the checker's
            return attempt.undecided(str(reason))
        except Rejected as reason:
            return attempt.undecided(f"the checker rejected what the search found: {reason}")
        except RecursionError:
            return attempt.undecided("the terms are nested too deep")
        except MemoryError:
            self.refiners.clear()
            return attempt.undecided("out of memory")
        model = self.model
        source = model.xor, model.text, model.libraries
        found = ModelCertificate(model.protocol, query, evidence, *source)
        return QueryResult(query.label, query.line, found.result, found.vacuous, "", found)


class _Attempt:
    """The work on one query. `no_runs` says why each attack on the clauses was no run."""

    def __init__(self, verifier: Verifier, query: p.Query, budget: Budget) -> None:
        self.verifier, self.query, self.budget = verifier, query, budget
        self.checker = verifier.checker
        self.no_runs: list[str] = []

    def undecided(self, reason: str) -> QueryResult:
        facts = facts_of(self.query.conclusion)
        if self.no_runs and any(isinstance(each, p.Knows | p.Sent | p.Stored) for each in facts):
            reason = (
                f"{reason}; attacker, mess and table in a conclusion are neither proved nor "
                "refuted, so state that part with an event"
            )
        elif self.no_runs:
            attacks = plural(len(self.no_runs), "attack")
            reason = (
                f"{reason}; the clauses have an attack that is no run of the process "
                f"({attacks} tried; of the first: {self.no_runs[0]})"
            )
        return QueryResult(self.query.label, self.query.line, UNDECIDED, reason=reason)

    def evidence(self) -> Run | Proved:
        """Return evidence that the checker has accepted."""
        proofs: list[PartProof] = []
        failures: list[Undecided] = []
        refiner = self.verifier.refiner_for(self.query)
        for part in parts_of(self.query):
            try:
                found = refiner.settle(self.query, part, self.budget, self.no_runs)
            except Undecided as reason:  # another part may yet give a run
                failures.append(reason)
                if time.monotonic() > self.budget.deadline:
                    break
                continue
            if isinstance(found, Run):
                return self._checked(found)
            if not proofs and not failures and (vacuous := self._vacuity(found)):
                return vacuous
            proofs.append(found)
        if failures:
            raise failures[0]
        return self._checked(Proved(tuple(proofs)))

    def _checked(self, evidence: Run | Proved) -> Run | Proved:
        self.checker.prove(self.query, evidence, self.budget)
        return evidence

    def _vacuity(self, proof: PartProof) -> Run | Proved | None:
        """Try to prove that the premises never hold, from the clauses that proved the query."""
        if not list(facts_of(self.query.conclusion)):
            return None
        (part,) = parts_of(unreachable(self.query))
        first, refiner = parts_of(self.query)[0], self.verifier.refiner_for(self.query)
        (options,) = refiner.translator.translate(first, proof.options, False, self.budget).settings
        with suppress(Undecided), _sparing(self.budget):
            if found := refiner.unreachable(part, options, self.budget):
                return self._checked(Proved((found,), vacuous=True))
        return None


@contextmanager
def _sparing(budget: Budget) -> Iterator[None]:
    """Use only half of the time that is left."""
    deadline = budget.deadline
    if budget.timeout is not None:
        budget.deadline -= budget.remaining() / 2
    try:
        yield
    finally:
        budget.deadline = deadline


def verify_within(
    model: p.Model, numbers: Iterable[int] | None, timeout: float | None
) -> list[QueryResult]:
    verifier = Verifier(model)
    budget, results = Budget(timeout), []
    for _, query in chosen(model, numbers):
        budget.restart()
        results.append(verifier.decide(query, budget))
    return results


def chosen(
    model: p.Model, numbers: Iterable[int] | None
) -> list[tuple[int, p.Query | p.Unsupported]]:
    """Return the queries with these numbers, or all, each with its number."""
    count = len(model.queries)
    wanted = list(range(1, count + 1) if numbers is None else dict.fromkeys(numbers))
    for number in wanted:
        if not 1 <= number <= count:
            has = "1 query" if count == 1 else f"{count} queries"
            raise InputError(f"there is no query {number}; the model has {has}, counted from 1")
    return [(number, model.queries[number - 1]) for number in wanted]
