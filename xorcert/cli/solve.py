"""`xorcert solve`."""

from collections.abc import Sequence
from operator import attrgetter

import click

from xorcert.certificates import status_of
from xorcert.cli import console, options
from xorcert.cli.batch import Batch, Outcome, guarded
from xorcert.cli.outcomes import claim_lines, report_failure, report_notes, require_no_notes
from xorcert.errors import Place, Undecided
from xorcert.formats.problem import problem_from_lines
from xorcert.languages.entries import Entry
from xorcert.limits import Budget
from xorcert.loading.documents import entries
from xorcert.reports.results import solution_to_json, undecided_to_json
from xorcert.solving import Solution, solve_within, unifiers_within
from xorcert.storage.files import tidy
from xorcert.syntax.language import Language


@click.command(short_help="Find the unifiers of a problem.")
@click.argument("paths", metavar="[PROBLEM]...", nargs=-1)
@click.option(
    "-e",
    "--equation",
    "equations",
    multiple=True,
    metavar="TEXT",
    help="An equation, in place of PROBLEM. Repeat it for more.",
)
@click.option("--certify", is_flag=True, help="Have Z3 prove the derivation and the claims first.")
@click.option(
    "--minimal", is_flag=True, help="Also claim that no unifier is an instance of another."
)
@click.option("--explain", is_flag=True, help="Show the derivation, rule by rule.")
@click.option("-o", "--output", metavar="CERT", help="Write the certificate to this file.")
@options.language
@options.strict
@options.as_json
@options.timeout
@options.max_cases
def solve(
    paths: tuple[str, ...],
    equations: tuple[str, ...],
    certify: bool,
    minimal: bool,
    explain: bool,
    output: str | None,
    language: Language,
    strict: bool,
    as_json: bool,
    timeout: float | None,
    max_cases: int,
) -> int:
    """Find a minimal complete set of unifiers modulo XOR.

    PROBLEM is JSON, JSON Lines, plain text, DIMACS XOR lines or Maude source; - is standard input.
    Unless it declares its variables, they are the names that begin with an upper-case letter.

    \b
    Examples:
      xorcert solve --certify -e 'h(na + k) = h(N + k + nb)'
      xorcert solve --certify -o cert.json problem.json
      xorcert solve --certify --theory tamarin -e 'sdec(x XOR ~n, ~k) = ~m'
    """
    if bool(paths) == bool(equations):
        raise click.UsageError("give either PROBLEM files (- for standard input) or -e EQUATION")
    options.require_distinct(output, paths)
    for path in paths:
        options.require_file(path)
    batch = Batch(as_json, timeout, max_cases, "status")

    def handle(entry: Entry) -> Outcome:
        require_no_notes(entry.place, entry.notes, strict)
        try:
            outcome = answer(entry).replace("-", " "), console.OK
        except Undecided as reason:
            if as_json:
                console.say_json(undecided_to_json(entry.problem, str(reason), entry.notes))
            outcome = "undecided", report_failure(reason, entry.place)
        report_notes(entry.place, entry.notes)
        return outcome

    def answer(entry: Entry) -> str:
        """Print the result, and return its status."""
        if as_json and not (certify or minimal or explain or output):  # none reads a derivation
            unifiers = unifiers_within(entry.problem, batch.budget)
            batch.budget.activity = "writing"
            console.say_json(solution_to_json(entry.problem, unifiers, {}, entry.notes))
            return status_of(unifiers)
        solution = solve_within(entry.problem, batch.budget, certify, minimal)
        batch.budget.activity = "writing"
        show(solution, entry)
        return solution.status

    def show(solution: Solution, entry: Entry) -> None:
        if output == "-":
            from xorcert.formats.certificate import certificate_to_json

            console.say_json(certificate_to_json(solution.certificate))
            return
        if output:
            from xorcert.api import save_certificate

            save_certificate(solution.certificate, output)
        explanation = _explanation(solution) if explain else []
        if as_json:
            for line in explanation:  # standard output stays JSON
                console.complain(line)
            unifiers, claims = solution.unifiers, solution.claims
            console.say_json(solution_to_json(entry.problem, unifiers, claims, entry.notes))
        else:
            heading = batch.heading(entry.place, entry.problem.name)
            console.say(*heading, *_readable(solution, explanation))

    streaming = as_json and paths == ("-",) and not output
    if paths:
        found = batch.read(paths, language, entries, streaming)
    else:
        found = guarded(_from_options, equations, language, batch.budget)
    return batch.run(found, handle, attrgetter("place"), output, streaming)


def _from_options(equations: Sequence[str], language: Language, budget: Budget) -> list[Entry]:
    lines = [(Place(path=(f"-e {n}",)), tidy(text)) for n, text in enumerate(equations, 1)]
    return [Entry(Place(), *problem_from_lines(lines, Place("-e"), language, budget))]


def _explanation(solution: Solution) -> list[str]:
    from xorcert.reports.explain import explain

    return ["", *explain(solution.certificate), ""]


def _readable(solution: Solution, explanation: list[str]) -> list[str]:
    from xorcert.reports import readable

    lines = readable.names_lines(solution.certificate.problem) + explanation
    lines += readable.unifier_lines(solution.unifiers)
    if not solution.unifiers:
        from xorcert.reports.contradictions import contradiction_lines

        lines += contradiction_lines(solution.certificate)
    if not solution.claims:
        return [
            *lines,
            f"{console.coloured('Not certified.', 'yellow')} Add --certify for a proof.",
        ]
    certified = f"{console.coloured('Certified.', 'green')} Z3 proved each step and these claims:"
    return [*lines, certified, *claim_lines(solution.claims, solution.certificate.problem)]
