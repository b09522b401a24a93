"""`xorcert verify`, and what `xorcert check` shows of a model's certificate."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import click

from xorcert.cli import console, options
from xorcert.cli.forking import Job, side_by_side
from xorcert.cli.outcomes import claim_lines, report_notes, require_no_notes
from xorcert.cli.verdicts import (
    ENDINGS,
    Numbered,
    Teller,
    Told,
    Wanted,
    evidence_lines,
    result_line,
    result_to_json,
)
from xorcert.errors import Place
from xorcert.limits import Budget
from xorcert.messages import plural, printable
from xorcert.protocols.processes import Model, Query, Unsupported
from xorcert.storage.files import place_of_file, write_text
from xorcert.verdicts import TIMEOUT, UNDECIDED, ModelCertificate, QueryResult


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
    from xorcert.verifying.deciding import chosen

    model = _read(path, reading, strict)
    queries = chosen(model, numbers or None)
    if output is not None:
        _make_folder(output, [number for number, _ in queries], [path, *reading.libraries])
    if page is not None:
        _require_place(page, [path, *reading.libraries])
    report_notes(place_of_file(path), model.notes)
    if not as_json:
        console.say(*_opening_lines(model))
    teller = Teller(model, timeout, Wanted(explain, as_json, output is not None, page is not None))
    told: dict[int, Told] = {}

    def finish() -> None:
        if as_json:
            console.say_json(_to_json(model, queries, told))
        if page is not None:
            _write_page(page, path, teller, queries)

    try:
        with _jobs(teller, queries) as jobs:
            number = 0

            def progress() -> str:
                activity = jobs[number].activity() if number else "starting"
                return f"query {number} of {len(model.queries)}: {activity}"

            with console.progress(progress):
                for number, _ in queries:
                    verdict = next(jobs[number].items)
                    told[number] = verdict._replace(text="")
                    if output is not None:
                        _save(verdict, _file_in(output, number))
                    _show(verdict, as_json)
                    _show(next(jobs[number].items), as_json)
    except KeyboardInterrupt:
        finish()
        raise
    finish()
    return console.OK if all(each.is_decided for each in told.values()) else console.UNDECIDED


@contextmanager
def _jobs(teller: Teller, queries: Sequence[Numbered]) -> Iterator[dict[int, Job[Told]]]:
    """Give each query's number its job. The groups share no search, so they go side by side."""
    from xorcert.verifying.deciding import group_of

    keys = {n: group_of(query) for n, query in queries if isinstance(query, Query)}
    first = next(iter(keys.values()), 0)
    groups: dict[int, list[Numbered]] = defaultdict(list)
    for number, query in queries:
        groups[first if teller.wanted.page else keys.get(number, first)].append((number, query))
    with side_by_side([teller.job(group) for group in groups.values()]) as jobs:
        yield {n: job for job, group in zip(jobs, groups.values(), strict=True) for n, _ in group}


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


def _write_page(page: str, path: str, teller: Teller, queries: Sequence[Numbered]) -> None:
    from xorcert.export.page.models import Source, results_page

    model = teller.model
    results = {n: teller.results.get(n) or _interrupted(query) for n, query in queries}
    name, remarks = os.path.basename(str(place_of_file(path))), [model.why_xor, *model.notes]
    write_text(page, [results_page(Source(name, model.text, remarks, teller.as_written), results)])


def _save(told: Told, path: str) -> None:
    if told.is_decided:
        write_text(path, [told.text])
    elif os.path.lexists(path):
        console.complain(f"warning: {Place(path)}: this is from an earlier run, and is left alone")


def _show(told: Told, as_json: bool) -> None:
    if told.lines and as_json:
        console.complain("\n".join(told.lines))  # standard output stays JSON
    elif told.lines:
        console.say(*told.lines)
        console.flush()


def _interrupted(query: Query | Unsupported) -> QueryResult:
    return QueryResult(query.label, query.line, UNDECIDED, reason="interrupted")


def _to_json(model: Model, queries: Sequence[Numbered], told: dict[int, Told]) -> dict[str, Any]:
    entries = []
    for number, query in queries:
        entry = told[number].entry if number in told else None
        entries.append({"number": number} | (entry or result_to_json(_interrupted(query))))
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
        shown = tie | result_to_json(QueryResult(query.label, query.line, *verdict))
        claimed = {"xor": list(certificate.xor), "claims": dict(report.claims), "notes": notes}
        console.say_json({"verdict": "proved"} | shown | claimed)
    else:
        console.say(result_line(query.label, certificate.result))
        console.say(*evidence_lines(certificate, explain))
        proof = f"Z3 proved {plural(report.obligations, 'obligation')} for:"
        colour = "yellow" if certificate.vacuous else ENDINGS[certificate.result][1]
        console.say(f"{console.coloured('Certified.', colour)} {proof}")
        console.say(*claim_lines(report.claims, colour=colour), source)
    report_notes(place_of_file(path or ""), notes)
    return console.OK
