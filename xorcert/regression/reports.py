"""A run as JSON and as JUnit XML.

Both open with the counts, which are known last. So each case is rendered as it comes and kept in
a temporary file, from which the whole is put together.
"""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from html import escape

from xorcert.messages import printable
from xorcert.regression.results import (
    FAILED,
    PASSED,
    CaseResult,
    Regression,
    message_lines,
    title,
)


def json_case(case: CaseResult) -> str:
    """Return one line. It leaves out the time, so that the same cases give the same bytes."""
    record = case._asdict()
    del record["seconds"]
    return json.dumps(record) + "\n"


def json_report(run: Regression, cases: Iterable[str]) -> Iterator[str]:
    keys = ("passed", "failed", "undecided", "errors", "left_out")
    yield json.dumps({key: getattr(run, key) for key in keys}).removesuffix("}") + ', "cases": ['
    for number, line in enumerate(cases):
        if number:
            yield ", "
        yield line.rstrip("\n")
    yield "]}\n"


class JUnitNames:
    """Gives each case a name of its own, since CI systems tell tests apart by class and name.

    Users' names may repeat, a line may hold several commands, and a file may be reached twice.
    """

    def __init__(self) -> None:
        self.seen = sqlite3.connect("")  # a temporary file, so that memory stays flat
        self.seen.execute("CREATE TABLE seen (key TEXT PRIMARY KEY, uses INTEGER)")

    def __call__(self, case: CaseResult) -> str:
        name = ": ".join(filter(None, [f"line {case.line}" if case.line else "", case.name]))
        name = name or case.file
        while (uses := self._count(_text([case.file, name]))) > 1:
            name = f"{name} ({uses})"
        return name

    def _count(self, key: str) -> int:
        self.seen.execute("INSERT OR IGNORE INTO seen VALUES (?, 0)", [key])
        self.seen.execute("UPDATE seen SET uses = uses + 1 WHERE key = ?", [key])
        return int(self.seen.execute("SELECT uses FROM seen WHERE key = ?", [key]).fetchone()[0])

    def close(self) -> None:
        self.seen.close()


def junit_case(case: CaseResult, name: str) -> str:
    """Return a `<testcase>`. It has only the attributes that Jenkins' `junit-10.xsd` allows."""
    attributes = _attributes(classname=case.file, name=name, time=f"{case.seconds:.3f}")
    body = ""
    if case.outcome != PASSED:
        # Undecided is no `skipped`, which would show as green.
        tag = "failure" if case.outcome == FAILED else "error"
        lines = message_lines(case)
        details = _attributes(type=case.outcome, message=lines[0])
        body += f"<{tag} {details}>{_text([title(case), *lines])}</{tag}>"
    if case.notes:
        body += f"<system-err>{_text(case.notes)}</system-err>"
    return f"    <testcase {attributes}" + (f">{body}</testcase>\n" if body else "/>\n")


def junit_report(run: Regression, cases: Iterable[str], seconds: float) -> Iterator[str]:
    errors = run.undecided + run.errors
    tests = run.passed + run.failed + errors
    totals = _attributes(
        name="xorcert", tests=tests, failures=run.failed, errors=errors, time=f"{seconds:.3f}"
    )
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield f'<testsuites {totals}>\n  <testsuite {totals} skipped="0">\n'
    yield from cases
    yield "  </testsuite>\n</testsuites>\n"


def _attributes(**values: object) -> str:
    given = {key: str(value) for key, value in values.items() if value is not None}
    return " ".join(f'{key}="{_text([value])}"' for key, value in given.items())


def _text(lines: Iterable[str]) -> str:
    """XML cannot hold control characters or lone surrogates at all, so they are spelt out."""
    return "\n".join(escape(printable(line)) for line in lines)
