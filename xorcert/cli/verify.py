"""`xorcert verify`, and what `xorcert check` shows of a model's certificate."""

import os
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

import click

from xorcert.cli import console, options
from xorcert.cli.outcomes import claim_lines, report_notes, require_no_notes
from xorcert.errors import Place
from xorcert.limits import Budget
from xorcert.messages import plural, printable
from xorcert.protocols.processes import Model, Query, Unsupported
from xorcert.storage.files import place_of_file, write_text
from xorcert.verdicts import FALSE, TIMEOUT, TRUE, UNDECIDED, ModelCertificate, QueryResult

if TYPE_CHECKING:
    from xorcert.reports.attacks.laws import AsWritten

_ENDINGS = {TRUE: ("is true.", "green"), FALSE: ("is false.", "red")}


@click.command(short_help="Decide the queries of a ProVerif model, with real XOR.")
@click.argument("path", metavar="MODEL")
@click.option(
    "--query",
    "numbers",
    type=int,
    multiple=True,
    metavar="N",
    help="Decide only this query, counted from 1. May be repeated.",
)
@options.reading
@click.option("--explain", is_flag=True, help="Show attacks in full, and what proofs rest on.")
@click.option("-o", "--output", metavar="DIR", help="Write certificates here: 1.json, 2.json, ...")
@click.option(
    "--html", "page", metavar="FILE", help="Write one page with all verdicts and attacks."
)
@options.strict
@options.as_json
@options.time_limit("Give up on a query after this long, with exit code 3.", TIMEOUT)
def verify(
    path: str,
    numbers: tuple[int, ...],
    reading: options.Reading,
    explain: bool,
    output: str | None,
    page: str | None,
    strict: bool,
    as_json: bool,
    timeout: float,
) -> int:
    """Decide each query of a ProVerif model, for any number of sessions and with real XOR.

    True rests on a checked proof, and false on a checked run of the process. The exit code is 0 if
    each query is true or false, and 3 if not. MODEL may be - for standard input.

    \b
    Examples:
      xorcert verify model.pv
      xorcert verify --query 2 --explain model.pv
      xorcert verify -o certificates --html report.html model.pv
    """
    from xorcert.verifying.deciding import Verifier, chosen

    model = _read(path, reading, strict)
    queries = chosen(model, numbers or None)
    if output is not None:
        _make_folder(output, [number for number, _ in queries], [path, *reading.libraries])
    if page is not None:
        _require_place(page, [path, *reading.libraries])
    report_notes(place_of_file(path), model.notes)
    if not as_json:
        console.say(*_opening_lines(model))
    verifier, budget = Verifier(model), Budget(timeout)
    results: list[QueryResult] = []
    number = 0

    @cache
    def as_written() -> "AsWritten":
        from xorcert.reports.attacks.laws import AsWritten  # a safe model has no use for it

        return AsWritten(model.text, model.libraries, timeout)

    def finish() -> None:
        numbered = _numbered(queries, results)
        if as_json:
            console.say_json(_to_json(model, numbered))
        if page is not None:
            _write_page(page, path, model, as_written(), numbered)

    try:
        with console.progress(lambda: f"query {number} of {len(model.queries)}: {budget.activity}"):
            for number, query in queries:
                budget.restart()
                results.append(result := verifier.decide(query, budget))
                if output is not None:
                    _save(result.certificate, _file_in(output, number))
                _show(result, explain, as_json)
                if result.certificate and result.result == FALSE and (page or not as_json):
                    budget.activity = "trying the model as it is written"
                    if (note := as_written().note(result.certificate, number)) and not as_json:
                        console.say(f"  {note}")
    except KeyboardInterrupt:
        finish()
        raise
    finish()
    return console.OK if all(each.certificate for each in results) else console.UNDECIDED


def _read(path: str, reading: options.Reading, strict: bool) -> Model:
    from xorcert.languages.proverif.reader import load_model

    options.require_distinct(None, [path, *reading.libraries])
    model = load_model(path, reading.libraries, reading.xor, reading.as_written)
    require_no_notes(place_of_file(path), model.notes, strict)
    return model


def _opening_lines(model: Model) -> list[str]:
    lines = [printable(model.why_xor)]
    return lines if model.queries else [*lines, "The model has no query."]


def _file_in(folder: str, number: int) -> str:
    return os.path.join(folder, f"{number}.json")


def _make_folder(folder: str, numbers: Sequence[int], inputs: Sequence[str]) -> None:
    """Fail now, and not after the first long search."""
    if folder in ("", "-"):
        raise click.UsageError("-o needs a folder, since each query has a certificate of its own")
    for number in numbers:
        options.require_distinct(_file_in(folder, number), inputs)
    try:
        os.makedirs(folder, exist_ok=True)
    except FileExistsError:
        raise Place(folder).error("this is a file, but -o needs a folder") from None
    except OSError as error:
        raise Place(folder).error(f"cannot make it: {str(error.strerror).lower()}") from None


def _require_place(page: str, inputs: Sequence[str]) -> None:
    if page in ("", "-"):
        raise click.UsageError("--html needs the name of a file")
    options.require_distinct(page, inputs)
    if os.path.isdir(page):
        raise Place(page).error("this is a folder, but --html needs the name of a file")
    if not os.path.isdir(os.path.dirname(page) or "."):
        raise Place(page).error("cannot write: its folder does not exist")


def _write_page(
    page: str, path: str, model: Model, as_written: "AsWritten", results: dict[int, QueryResult]
) -> None:
    from xorcert.export.page.models import Source, results_page

    name, remarks = os.path.basename(str(place_of_file(path))), [model.why_xor, *model.notes]
    write_text(page, [results_page(Source(name, model.text, remarks, as_written), results)])


def _save(certificate: ModelCertificate | None, path: str) -> None:
    if certificate is not None:
        from xorcert.formats.certificate import certificate_text

        write_text(path, certificate_text(certificate))
    elif os.path.lexists(path):
        console.complain(f"warning: {Place(path)}: this is from an earlier run, and is left alone")


def _result_line(label: str, result: str) -> str:
    ending, colour = _ENDINGS.get(result, ("cannot be proved.", "yellow"))
    return f"RESULT {printable(label)} {console.coloured(ending, colour)}"


def _evidence_lines(certificate: ModelCertificate, explain: bool) -> list[str]:
    lines = []
    if certificate.vacuous:
        title = console.coloured("The proof is vacuous:", "yellow")
        lines.append(f"  {title} the premise can never happen, so the query tests nothing.")
    if explain or certificate.result == FALSE:
        from xorcert.reports.models import evidence_lines

        lines += evidence_lines(certificate, explain)
    return lines


def _show(result: QueryResult, explain: bool, as_json: bool) -> None:
    if as_json and not explain:
        return
    lines = [_result_line(result.query, result.result)]
    if result.certificate:
        lines += _evidence_lines(result.certificate, explain)
    else:
        lines.append(f"  {result.result.capitalize()}: {printable(result.reason)}")
    if as_json:
        console.complain("\n".join(lines))  # standard output stays JSON
    else:
        console.say(*lines)
        console.flush()


def _result_to_json(result: QueryResult) -> dict[str, Any]:
    value: dict[str, Any] = {"query": result.query, "line": result.line, "result": result.result}
    if result.certificate is None:
        return value | {"reason": result.reason}
    if result.result == TRUE:
        return value | {"vacuous": result.vacuous}
    from xorcert.reports.models import trace_to_json

    return value | {"trace": trace_to_json(result.certificate)}


def _numbered(
    queries: Sequence[tuple[int, Query | Unsupported]], results: Sequence[QueryResult]
) -> dict[int, QueryResult]:
    """The queries that have no result were interrupted."""
    numbered = {}
    for index, (number, query) in enumerate(queries):
        left = QueryResult(query.label, query.line, UNDECIDED, reason="interrupted")
        numbered[number] = results[index] if index < len(results) else left
    return numbered


def _to_json(model: Model, results: dict[int, QueryResult]) -> dict[str, Any]:
    entries = [{"number": number} | _result_to_json(each) for number, each in results.items()]
    return {"xor": list(model.xor), "queries": entries, "notes": list(model.notes)}


def recheck(
    certificate: ModelCertificate,
    path: str | None,
    reading: options.Reading,
    claims: list[str] | None,
    explain: bool,
    strict: bool,
    as_json: bool,
    budget: Budget,
) -> int:
    """Do `xorcert check`'s work. `path` is the model that the certificate must be for."""
    from xorcert.verifying.checking import check_model, number_in

    query: Query | Unsupported = certificate.query
    notes: Sequence[str] = ()
    tie = {}
    source = (
        "Its process, its query and their wording are as it states; --problem compares a model."
    )
    if path is not None:
        model = _read(path, reading, strict)
        number = number_in(model, certificate)
        query, notes, tie = model.queries[number - 1], model.notes, {"number": number}
        source = f"It is for query {number} of {place_of_file(path)}."
    report = check_model(certificate, budget, claims=claims)
    if as_json:
        verdict = certificate.result, certificate.vacuous, "", certificate
        shown = tie | _result_to_json(QueryResult(query.label, query.line, *verdict))
        claimed = {"xor": list(certificate.xor), "claims": dict(report.claims), "notes": notes}
        console.say_json({"verdict": "proved"} | shown | claimed)
    else:
        console.say(_result_line(query.label, certificate.result))
        console.say(*_evidence_lines(certificate, explain))
        proof = f"Z3 proved {plural(report.obligations, 'obligation')} for:"
        colour = "yellow" if certificate.vacuous else _ENDINGS[certificate.result][1]
        console.say(f"{console.coloured('Certified.', colour)} {proof}")
        console.say(*claim_lines(report.claims, colour=colour), source)
    report_notes(place_of_file(path or ""), notes)
    return console.OK
