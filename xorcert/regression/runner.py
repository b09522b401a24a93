"""A regression run, from paths to counts."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import Any

from xorcert.errors import InputError
from xorcert.limits import MAX_CASES, Budget
from xorcert.loading.theories import given_language
from xorcert.regression.discovery import Reading, Task, find
from xorcert.regression.dispatch import dispatch
from xorcert.regression.judging import judge, judge_chunk
from xorcert.regression.results import ERROR, FAILED, PASSED, UNDECIDED, CaseResult, Regression
from xorcert.regression.workers import Workers
from xorcert.storage.files import Path
from xorcert.version import __version__

__all__ = ["CaseResult", "Regression", "regress"]


def regress(
    paths: Path | Iterable[Path],
    *,
    executor: Executor | None = None,
    jobs: int | None = None,
    timeout: float | None = None,
    max_cases: int = MAX_CASES,
    on_result: Callable[[CaseResult], object] | None = None,
    theory: Path | Mapping[str, Any] | None = None,
    audit_maude: bool = False,
    strict: bool = False,
) -> Regression:
    """Certify every case in these files and folders, and test it against its `expect`.

    Cases run on `executor`, which has `jobs` workers (by default, one for each processor); or on
    `jobs` new processes; or, with neither, in this thread. The limits apply to each case.
    `on_result` is called with every result, in order. `theory`, `audit_maude` and `strict` are
    the command's options.
    """
    reading = Reading(given_language(theory), timeout, audit_maude)
    return run(paths, reading, executor, jobs, max_cases, on_result, strict)


def run(
    paths: Path | Iterable[Path],
    reading: Reading,
    executor: Executor | None,
    jobs: int | None,
    max_cases: int,
    on_result: Callable[[CaseResult], object] | None,
    strict: bool,
) -> Regression:
    timeout = Budget(reading.timeout).timeout  # a bad one is refused here, not by each worker
    if isinstance(paths, str | os.PathLike):
        paths = [paths]
    names = [os.fspath(path) for path in paths]
    if not names:
        raise InputError("no case was found: give at least one file or folder")
    if jobs is not None and jobs < 1:
        raise InputError("'jobs' must be at least 1")
    left_out: list[str] = []
    found = find(names, left_out.append, reading)
    counts: Counter[str] = Counter()
    not_passed = []
    with Workers(executor, jobs or os.cpu_count() or 1) as workers:
        if executor is None and jobs is None:
            results: Iterable[CaseResult] = (
                judge(case, Budget(timeout, max_cases), strict) if isinstance(case, Task) else case
                for case in found
            )
        else:
            work = partial(
                judge_chunk,
                timeout=timeout,
                max_cases=max_cases,
                version=__version__,
                strict=strict,
            )
            results = dispatch(found, work, workers.submit, workers.jobs)
        for result in results:
            counts[result.outcome] += 1
            if result.outcome != PASSED:
                not_passed.append(result)
            if on_result is not None:
                on_result(result)
    totals = counts[PASSED], counts[FAILED], counts[UNDECIDED], counts[ERROR]
    return Regression(*totals, tuple(not_passed), tuple(left_out))
