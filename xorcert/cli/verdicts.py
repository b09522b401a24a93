"""What `verify` has to tell of each query, as data that can pass between processes."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from xorcert.cli import console
from xorcert.cli.forking import Job
from xorcert.limits import Budget
from xorcert.messages import printable
from xorcert.protocols.processes import Model, Query, Unsupported
from xorcert.verdicts import FALSE, TRUE, ModelCertificate, QueryResult

if TYPE_CHECKING:
    from xorcert.reports.attacks.laws import AsWritten

ENDINGS = {TRUE: ("is true.", "green"), FALSE: ("is false.", "red")}

Numbered = tuple[int, Query | Unsupported]


class Wanted(NamedTuple):
    explain: bool
    as_json: bool
    certificates: bool
    page: bool


class Told(NamedTuple):
    """`entry` is for JSON, and `text` is the certificate's. Each is empty unless it is wanted."""

    lines: Sequence[str]
    is_decided: bool = False
    entry: dict[str, Any] | None = None
    text: str = ""


class Teller:
    """For a page it keeps the `results`, so then its jobs must run in this process."""

    def __init__(self, model: Model, timeout: float, wanted: Wanted) -> None:
        from xorcert.verifying.deciding import Verifier

        self.model, self.timeout, self.wanted = model, timeout, wanted
        self.verifier = Verifier(model)
        self.results: dict[int, QueryResult] = {}

    @cached_property
    def as_written(self) -> "AsWritten":
        from xorcert.reports.attacks.laws import AsWritten  # a safe model has no use for it

        return AsWritten(self.model.text, self.model.libraries, self.timeout)

    def job(self, queries: Sequence[Numbered]) -> Job[Told]:
        """Each query has two items: its verdict, and then any note, which may take long."""
        budget = Budget(self.timeout)
        return Job(self._items(queries, budget), lambda: budget.activity)

    def _items(self, queries: Sequence[Numbered], budget: Budget) -> Iterator[Told]:
        for number, query in queries:
            budget.restart()
            result = self.verifier.decide(query, budget)
            if self.wanted.page:
                self.results[number] = result
            yield self._verdict(result)
            note, is_read = "", self.wanted.page or not self.wanted.as_json
            if result.certificate and result.result == FALSE and is_read:
                budget.activity = "trying the model as it is written"
                note = self.as_written.note(result.certificate, number)
            yield Told([f"  {note}"] if note and not self.wanted.as_json else [])

    def _verdict(self, result: QueryResult) -> Told:
        wanted, certificate = self.wanted, result.certificate
        lines, text = [], ""
        if wanted.explain or not wanted.as_json:
            lines.append(result_line(result.query, result.result))
            if certificate:
                lines += evidence_lines(certificate, wanted.explain)
            else:
                lines.append(f"  {result.result.capitalize()}: {printable(result.reason)}")
        if certificate and wanted.certificates:
            from xorcert.formats.certificate import certificate_text

            text = "".join(certificate_text(certificate))
        entry = result_to_json(result) if wanted.as_json else None
        return Told(lines, certificate is not None, entry, text)


def result_line(label: str, result: str) -> str:
    ending, colour = ENDINGS.get(result, ("cannot be proved.", "yellow"))
    return f"RESULT {printable(label)} {console.coloured(ending, colour)}"


def evidence_lines(certificate: ModelCertificate, explain: bool) -> list[str]:
    lines = []
    if certificate.vacuous:
        title = console.coloured("The proof is vacuous:", "yellow")
        lines.append(f"  {title} the premise can never happen, so the query tests nothing.")
    if explain or certificate.result == FALSE:
        from xorcert.reports import models

        lines += models.evidence_lines(certificate, explain)
    return lines


def result_to_json(result: QueryResult) -> dict[str, Any]:
    value: dict[str, Any] = {"query": result.query, "line": result.line, "result": result.result}
    if result.certificate is None:
        return value | {"reason": result.reason}
    if result.result == TRUE:
        return value | {"vacuous": result.vacuous}
    from xorcert.reports.models import trace_to_json

    return value | {"trace": trace_to_json(result.certificate)}
