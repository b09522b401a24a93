"""`xorcert regress`."""

from __future__ import annotations

import os
import sys
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing
from typing import IO, TYPE_CHECKING

import click

from xorcert.cli import console, options
from xorcert.cli.outcomes import report_notes
from xorcert.errors import Place
from xorcert.messages import plural, printable
from xorcert.regression import results as r
from xorcert.regression.discovery import Reading, is_case_file
from xorcert.storage.files import write_text
from xorcert.syntax.language import Language

if TYPE_CHECKING:
    from concurrent.futures import Executor

CODES = {r.FAILED: console.REFUTED, r.ERROR: console.BAD_INPUT, r.UNDECIDED: console.UNDECIDED}
COLOURS = {r.FAILED: "red", r.ERROR: "red", r.UNDECIDED: "yellow", r.PASSED: "green"}
KINDS_SHOWN = 20


@click.command(short_help="Run files and folders of cases, for CI.")
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
@click.option("--json", "as_json", is_flag=True, help="Print the counts and every case as JSON.")
@click.option("--junit", metavar="FILE", help="Also write the results to this file, as JUnit XML.")
@click.option(
    "-j",
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="Run N cases at a time, in processes.  [default: 1]",
)
@click.option("--scheduler", metavar="ADDRESS", help="Run the cases on this Dask cluster.")
@click.option(
    "--audit-maude", is_flag=True, help="Audit each NAME.maude against the NAME.out beside it."
)
@options.language
@options.strict
@options.timeout
@options.max_cases
def regress(
    paths: tuple[str, ...],
    as_json: bool,
    junit: str | None,
    jobs: int | None,
    scheduler: str | None,
    audit_maude: bool,
    language: Language,
    strict: bool,
    timeout: float | None,
    max_cases: int,
) -> int:
    """Certify every case, and fail if any is not as expected.

    A case is a problem, perhaps with "expect" or with another unifier's "answer"; a Horn program in
    Prolog's or TPTP's syntax; a ProVerif model; or a certificate. Folders are searched for files
    that end in .json, .jsonl, .ndjson, .txt, .cnf, .xnf, .dimacs, .maude, .pl or .p, and for .pv
    files with a comment (* expect: ... *). - is standard input.

    \b
    Examples:
      xorcert regress cases.jsonl
      xorcert regress -j 4 --timeout 60 --junit report.xml cases/ proofs/
    """
    from xorcert.regression import reports, runner

    options.require_distinct(junit, paths)
    if junit is not None:
        _require_report_file(junit)
    start = time.monotonic()
    counts: Counter[str] = Counter()
    with ExitStack() as stack:
        json_cases = _spool(stack) if as_json else None
        junit_cases = _spool(stack) if junit else None
        junit_name = stack.enter_context(closing(reports.JUnitNames()))

        def record(case: r.CaseResult) -> None:
            counts[case.outcome] += 1
            _show(case, as_json)
            if json_cases:
                json_cases.write(reports.json_case(case))
            if junit_cases:
                junit_cases.write(reports.junit_case(case, junit_name(case)))

        executor, threads = (None, 1) if scheduler is None else _cluster(scheduler, stack)
        with console.progress(lambda: _tally(counts, coloured=False), after=0.5):
            reading = Reading(language, timeout, audit_maude)
            run = runner.run(paths, reading, executor, jobs or threads, max_cases, record, strict)
        seconds = time.monotonic() - start
        if run.left_out:
            console.complain(f"note: left out, as not cases: {_kinds(run.left_out)}")
        left_out = f", {plural(len(run.left_out), 'path')} left out" if run.left_out else ""
        summary = f"{_tally(counts, coloured=not as_json)}{left_out} in {seconds:.1f} s"
        (console.complain if as_json else console.say)(summary)
        if junit and junit_cases:
            junit_cases.seek(0)
            write_text(junit, reports.junit_report(run, junit_cases, seconds))
        if json_cases:
            json_cases.seek(0)
            sys.stdout.writelines(reports.json_report(run, json_cases))
    return console.worst(CODES[case.outcome] for case in run.not_passed)


def _require_report_file(path: str) -> None:
    """Refuse now what would otherwise come to light only after the whole run."""
    if path in ("", "-"):
        raise click.UsageError("--junit needs a file")
    if is_case_file(path):  # as in `--junit *.json`, with the file forgotten
        raise Place(path).error("--junit would write over a name that cases have; end it in .xml")
    if os.path.isdir(path):
        raise Place(path).error("cannot write: this is a folder, not a file")
    if not os.path.isdir(os.path.dirname(path) or "."):
        raise Place(path).error("cannot write: its folder does not exist")


def _spool(stack: ExitStack) -> IO[str]:
    from tempfile import TemporaryFile

    return stack.enter_context(TemporaryFile("w+", encoding="utf-8"))


def _cluster(address: str, stack: ExitStack) -> tuple[Executor, int | None]:
    from xorcert.regression.cluster import connect

    with console.progress(lambda: f"connecting to {printable(address)}"):
        executor, threads = stack.enter_context(connect(address))
    if not threads:
        console.complain("note: the cluster has no workers yet; waiting for some")
    return executor, threads or None


def _show(case: r.CaseResult, as_json: bool) -> None:
    report_notes(r.place_of(case), case.notes)
    if case.outcome == r.PASSED:
        return
    is_result = not as_json and case.outcome != r.ERROR
    label = case.outcome.upper()
    if is_result or console.is_terminal(sys.stderr):
        label = console.coloured(label, COLOURS[case.outcome])
    text = "\n  ".join([f"{label} {r.title(case)}", *r.message_lines(case)])
    (console.say if is_result else console.complain)(text)
    sys.stdout.flush()  # a CI log shows it now, and in order with standard error


def _tally(counts: Mapping[str, int], coloured: bool) -> str:
    parts = []
    for outcome, colour in COLOURS.items():
        if (number := counts[outcome]) or outcome == r.PASSED:
            part = plural(number, outcome) if outcome == r.ERROR else f"{number:,} {outcome}"
            parts.append(console.coloured(part, colour) if coloured and number else part)
    return ", ".join(parts)


def _kinds(paths: Sequence[str]) -> str:
    """Name the paths, but only count those that share an ending. The rare ones come first."""
    kinds: dict[str, list[str]] = {}
    for path in paths:
        stem, ending = os.path.splitext(os.path.basename(path))
        wildcard = ".*" if stem.startswith(".") else "*"
        pattern = wildcard + ending if ending else stem
        kinds.setdefault(pattern, []).append(path)
    parts = [
        printable(group[0] if len(group) == 1 else f"{pattern} ({len(group):,})")
        for pattern, group in sorted(kinds.items(), key=lambda kind: len(kind[1]))
    ]
    shown = ", ".join(parts[:KINDS_SHOWN])
    return f"{shown}, ...; --json lists all" if len(parts) > KINDS_SHOWN else shown
