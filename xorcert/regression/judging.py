"""Judging cases. This is what runs on a worker."""

import time
from collections.abc import Sequence
from typing import Any

from xorcert.answers import Answer
from xorcert.auditing.verdict import audit_within
from xorcert.certificates import Certificate
from xorcert.errors import InputError, Place, Rejected, Undecided
from xorcert.formats.certificate import any_certificate_from_json, is_certificate
from xorcert.languages.entries import Entry
from xorcert.limits import Budget
from xorcert.loading.answers import read_answer
from xorcert.loading.documents import JSON, Document, entries, json_entry
from xorcert.programs import ProgramCertificate
from xorcert.querying import check_program
from xorcert.regression.comparison import audit_differences, solution_differences
from xorcert.regression.discovery import Task
from xorcert.regression.expectations import expected_audit, expected_solution
from xorcert.regression.models import model_differences
from xorcert.regression.programs import program_differences
from xorcert.regression.results import (
    ERROR,
    FAILED,
    PASSED,
    UNDECIDED,
    CaseResult,
    result_at,
    unreadable,
)
from xorcert.solving import check_within, solve_within
from xorcert.version import __version__

PATIENCE = 0.5  # seconds


def judge_chunk(
    tasks: Sequence[Task], timeout: float | None, max_cases: int, version: str, strict: bool = False
) -> list[CaseResult]:
    """Judge at least the first task. If they prove slow, leave the rest for other workers."""
    if version != __version__:
        raise RuntimeError(f"the worker has xorcert {__version__}, not {version}")
    results = []
    deadline = time.monotonic() + PATIENCE
    for task in tasks:
        results.append(judge(task, Budget(timeout, max_cases), strict))
        if time.monotonic() > deadline:
            break
    return results


def judge(task: Task, budget: Budget, strict: bool) -> CaseResult:
    start = time.monotonic()
    place, document = task.place, task.document
    name = None
    notes: list[str] = []
    try:
        value = document.json(budget) if document.format == JSON else None
        name = name_in(value)
        if task.program:
            notes += task.program.program.notes
            differences = program_differences(task.program, budget)
        elif task.model:
            differences = model_differences(task.model, budget, notes)
        elif is_certificate(value):
            notes += document.notes
            _reprove(value, place, budget)
            differences = []
        else:
            entry = task.read.entry if task.read else _entry(document, value, budget)
            name = entry.problem.name
            notes += entry.notes
            differences = _differences(entry, task.read and task.read.answer, budget, notes)
        result = result_at(place, name, FAILED if differences else PASSED, "\n".join(differences))
    except InputError as error:
        result = unreadable(place, name, error)
    except Rejected as reason:
        result = result_at(place, name, FAILED, f"the certificate is rejected: {reason}")
    except (Undecided, MemoryError) as reason:
        result = result_at(place, name, UNDECIDED, str(reason) or "out of memory")
    except Exception as error:  # a fault of ours must not take the other cases with it
        result = result_at(place, name, ERROR, f"internal error: {error!r}")
    if strict and notes and result.outcome in (PASSED, FAILED):
        result = result_at(place, name, ERROR, f"refused by --strict: {notes[0]}")
    return result._replace(notes=tuple(notes), seconds=time.monotonic() - start)


def name_in(value: Any) -> str | None:
    """Find the name of a case that may be too faulty to read."""
    problem = value.get("problem") if is_certificate(value) else value
    name = problem.get("name") if isinstance(problem, dict) else None
    return name if isinstance(name, str) else None


def _reprove(value: Any, place: Place, budget: Budget) -> None:
    certificate = any_certificate_from_json(value, place, budget)
    if not isinstance(certificate, Certificate | ProgramCertificate):
        from xorcert.verifying.checking import check_model

        check_model(certificate, budget)
        return
    if isinstance(certificate, ProgramCertificate):
        check_program(certificate, budget)
        return
    for key in ("expect", "answer"):
        if isinstance(value["problem"], dict) and key in value["problem"]:
            raise place.error(f"a certificate's problem cannot have '{key}': nothing would test it")
    check_within(certificate, budget)


def _entry(document: Document, value: Any, budget: Budget) -> Entry:
    if document.format == JSON:
        if isinstance(value, dict) and "unifiers" in value and "equations" not in value:
            cause = "this is an answer; a case is a problem with it under 'answer'"
            raise document.place.error(cause)
        return json_entry(value, document, budget)
    (entry,) = entries(document, budget)
    if isinstance(entry, InputError):
        raise entry
    return entry


def _differences(
    entry: Entry, answer: Answer | None, budget: Budget, notes: list[str]
) -> list[str]:
    problem, place, raw = entry.problem, entry.place, entry.raw or {}
    if answer is None and "answer" not in raw:
        solution = expected_solution(raw.get("expect", {}), problem, place)
        needs_size = solution.count is not None or solution.unifiers is not None
        found = solve_within(problem, budget, certify=True, minimal=needs_size)
        return solution_differences(found.certificate, solution, budget)
    verdict = expected_audit(raw.get("expect", {}), place)
    if answer is None:
        answer = read_answer(raw["answer"], problem, place.inside("answer"), budget)
    audit = audit_within(problem, answer, budget)
    notes += audit.notes if audit.verdict != UNDECIDED else ()
    return audit_differences(audit, verdict)
