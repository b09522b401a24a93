"""`xorcert check`."""

from typing import Any

import click

from xorcert import certificates as c
from xorcert.api import only_problem, read_certificate
from xorcert.cli import console, options
from xorcert.cli.outcomes import claim_lines, report_failure, report_notes, require_no_notes
from xorcert.errors import Rejected, Undecided
from xorcert.formats.certificate import declarations
from xorcert.formats.problem import problem_to_json
from xorcert.limits import Budget
from xorcert.loading.documents import read_entries
from xorcert.messages import plural, printable
from xorcert.programs import CLAIMS, ProgramCertificate
from xorcert.reports import readable
from xorcert.reports.results import notes_to_json, unifiers_to_json
from xorcert.solving import Report, check_within
from xorcert.spelling import written
from xorcert.steps.theories import IllSorted
from xorcert.storage.files import place_of_file
from xorcert.syntax.language import PLAIN, Language


@click.command(short_help="Re-prove a certificate, without solving.")
@click.argument("path", metavar="CERT")
@click.option(
    "--problem",
    multiple=True,
    callback=options.once,
    metavar="PROBLEM",
    help="Insist that CERT is for this problem.",
)
@click.option(
    "-q",
    "--query",
    "goal",
    multiple=True,
    callback=options.once,
    metavar="GOAL",
    help="The query, if PROBLEM is a program.",
)
@options.claims_option((*c.CLAIMS, *CLAIMS.values(), *c.MODEL_CLAIMS))
@click.option("--explain", is_flag=True, help="Show the evidence of a program or model in full.")
@options.language
@options.reading
@options.strict
@options.as_json
@options.timeout
def check(
    path: str,
    problem: str | None,
    goal: str | None,
    claims: list[str] | None,
    explain: bool,
    language: Language,
    reading: options.Reading,
    strict: bool,
    as_json: bool,
    timeout: float | None,
) -> int:
    """Re-prove a certificate with Z3, and show which problem and answer it proves.

    CERT comes from -o of `verify`, `solve`, `query` or `audit`; - is standard input. A refutation
    is re-proved too: exit code 0 then means that the answer in it is certainly wrong.
    """
    options.require_distinct(None, [path, problem])
    if problem is None and (language != PLAIN or goal is not None or any(reading)):
        raise click.UsageError(
            "a certificate holds its theory and query; these options are for --problem"
        )
    budget = Budget(timeout)
    notes: tuple[str, ...] = ()
    budget.activity = "reading"
    try:
        with console.progress(lambda: budget.activity):
            certificate = read_certificate(path, budget)
            if not isinstance(certificate, c.Certificate | ProgramCertificate):
                from xorcert.cli import verify

                if language != PLAIN or goal is not None:
                    raise click.UsageError("a ProVerif model has its own theory and queries")
                return verify.recheck(
                    certificate, problem, reading, claims, explain, strict, as_json, budget
                )
            if any(reading):
                raise click.UsageError("--lib, --xor and --as-written are for a ProVerif model")
            if isinstance(certificate, ProgramCertificate):
                from xorcert.cli.query import recheck

                given = None if problem is None else (problem, goal, language)
                return recheck(certificate, given, claims, strict, as_json, budget, explain)
            if goal is not None:
                raise click.UsageError("-q is for the certificate of a Horn program")
            if explain:
                raise click.UsageError(
                    "--explain is for the certificate of a program or a model; "
                    "`export --to html` shows this one's derivation"
                )
            wanted = None
            if problem is not None:
                entry = only_problem(read_entries(problem, language, budget), problem)
                wanted, notes = entry.problem, entry.notes
                require_no_notes(entry.place, notes, strict)
            report = check_within(certificate, budget, wanted, claims)
    except (Rejected, Undecided) as reason:
        if as_json:
            verdict = "rejected" if isinstance(reason, Rejected) else "undecided"
            console.say_json({"verdict": verdict, "claims": {}, "reason": str(reason)})
        return report_failure(reason, place_of_file(path))
    if as_json:
        console.say_json(_to_json(certificate, report) | notes_to_json(notes))
    else:
        console.say(*_lines(certificate, report))
    report_notes(place_of_file(problem or path), notes)
    return console.OK


def _not_checked(certificate: c.Certificate, report: Report) -> list[str]:
    return [claim for claim in c.claims_made(certificate) if claim not in report.claims]


def _to_json(certificate: c.Certificate, report: Report) -> dict[str, Any]:
    names: dict[str, str] = {}
    left_out = _not_checked(certificate, report)
    return {
        "verdict": "refutation" if certificate.status == c.REFUTED else "proved",
        "problem": problem_to_json(certificate.problem, names),
        # Only `solves` shows that there is a unifier.
        **(
            {}
            if {c.SOLVES, c.UNSATISFIABLE}.intersection(left_out)
            else {"status": certificate.status}
        ),
        **declarations(certificate.problem, readable.answer_atoms(certificate)),
        **unifiers_to_json(certificate.unifiers, names),
        "claims": dict(report.claims),
        "not_checked": left_out,
        "theorems": c.theorems_of(report.claims, certificate.problem),
    }


def _lines(certificate: c.Certificate, report: Report) -> list[str]:
    problem = certificate.problem
    lines = [
        f"Problem {printable(problem.name)}:" if problem.name else "Problem:",
        *readable.equation_lines(problem, range(1, len(problem.equations) + 1)),
        *readable.names_lines(problem, shown=None),
        *readable.new_names_lines(certificate),
    ]
    proof = f"Z3 proved {plural(report.obligations, 'obligation')}"
    if certificate.status == c.REFUTED:
        given = readable.unifier_lines(certificate.unifiers, "Refuted answer, unifier")
        lines += given if certificate.unifiers else ["Refuted answer: no unifier."]
        for example in certificate.counterexamples:
            lines += _counterexample_lines(example)
        title = console.coloured("This is a refutation: the answer is wrong.", "red")
        return [*lines, f"{title} {proof} against it:", *claim_lines(report.claims)]
    lines += readable.unifier_lines(certificate.unifiers)
    lines += [f"{console.coloured('Certified.', 'green')} {proof} for these claims:"]
    lines += claim_lines(report.claims, problem)
    if left_out := _not_checked(certificate, report):
        lines.append(f"Not checked: {', '.join(left_out)}.")
    return lines


def _counterexample_lines(example: c.Counterexample) -> list[str]:
    if isinstance(example, c.FailedEquation):
        return [f"Unifier {example.unifier} fails equation {example.equation}."]
    if isinstance(example, c.MovedTwice):
        return [f"Unifier {example.unifier} moves {written(example.variable)} twice."]
    if isinstance(example, IllSorted):
        return [f"Unifier {example.unifier} gives {written(example.variable)} the wrong sort."]
    return readable.unifier_lines([example.missed], "It misses this unifier")
