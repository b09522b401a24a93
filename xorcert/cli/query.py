"""`xorcert query`, and what `xorcert check` shows of a program's certificate."""

from collections.abc import Sequence

import click

from xorcert.api import save_certificate
from xorcert.cli import console, options
from xorcert.cli.outcomes import claim_lines, report_failure, report_notes, require_no_notes
from xorcert.errors import Undecided
from xorcert.formats.program_certificate import program_certificate_to_json
from xorcert.limits import EVIDENCE_FRAMES, Budget, more_frames
from xorcert.loading.programs import read_program
from xorcert.messages import plural
from xorcert.programs import DERIVABLE, ProgramCertificate
from xorcert.querying import MAX_CLAUSES, TIMEOUT, Verdict, check_program, query_within
from xorcert.reports import programs as show
from xorcert.reports.results import notes_to_json
from xorcert.storage.files import place_of_file
from xorcert.syntax.language import Language


@click.command(short_help="Find an attack in a Horn program, or prove that there is none.")
@click.argument("path", metavar="PROGRAM")
@click.option("-q", "--query", "goal", metavar="GOAL", help="Ask this, not the program's query.")
@click.option("--certify", is_flag=True, help="Check a proof too; not-derivable always is.")
@click.option("--explain", is_flag=True, help="Show each step in full, or why there is no proof.")
@click.option("-o", "--output", metavar="CERT", help="Write the certificate to this file.")
@options.language
@options.strict
@options.as_json
@options.time_limit("Give up after this long, with exit code 3.", TIMEOUT)
@click.option(
    "--max-clauses",
    type=click.IntRange(min=0),
    default=MAX_CLAUSES,
    metavar="N",
    help=f"End a search for a proof after N clauses.  [default: {MAX_CLAUSES}]",
)
def query(
    path: str,
    goal: str | None,
    certify: bool,
    explain: bool,
    output: str | None,
    language: Language,
    strict: bool,
    as_json: bool,
    timeout: float,
    max_clauses: int,
) -> int:
    """Decide whether a query follows from Horn clauses modulo XOR.

    PROGRAM is in Prolog's syntax (.pl) with one query `?- goal.`, or is a Horn problem in TPTP
    (.p); - is standard input. Either verdict has exit code 0.

    \b
    Examples:
      xorcert query --certify -o cert.json protocol.pl
      xorcert query -q 'att(X + key)' protocol.pl
    """
    options.require_distinct(output, [path])
    place, budget = place_of_file(path), Budget(timeout)
    notes: Sequence[str] = ()
    budget.activity = "reading"
    try:
        with console.progress(lambda: budget.activity):
            program = read_program(path, goal, language, budget)
            require_no_notes(place, notes := program.notes, strict)
            verdict = query_within(program, budget, certify, max_clauses)
    except Undecided as reason:
        if as_json:
            undecided = {"status": "undecided", "claims": {}, "reason": str(reason)}
            console.say_json(undecided | notes_to_json(notes))
        report_notes(place, notes)
        return report_failure(reason, place)
    if output and output != "-":
        save_certificate(verdict.certificate, output)
    if output == "-":
        with more_frames(EVIDENCE_FRAMES):
            console.say_json(program_certificate_to_json(verdict.certificate))
    elif as_json:
        if explain:
            _explain_aside(verdict)
        console.say_json(show.verdict_to_json(verdict) | notes_to_json(notes))
    else:
        console.say(*show.query_lines(program), *_verdict_lines(verdict, explain))
        console.say(*_closing_lines(verdict))
    report_notes(place, notes)
    return console.OK


def _explain_aside(verdict: Verdict) -> None:
    """Standard output stays JSON."""
    console.complain("\n".join(show.evidence_lines(verdict, explain=True)))


def _verdict_lines(verdict: Verdict, explain: bool) -> list[str]:
    title = "Derivable." if verdict.status == DERIVABLE else "Not derivable."
    return [console.coloured(title, _colour(verdict)), *show.evidence_lines(verdict, explain)]


def _closing_lines(verdict: Verdict) -> list[str]:
    if not verdict.claims:
        return [f"{console.coloured('Not certified.', 'yellow')} Add --certify for Z3's check."]
    checked = show.what_was_checked(verdict.certificate)
    return _certified_lines(verdict, f"{checked}, for this claim:")


def _certified_lines(verdict: Verdict, how: str) -> list[str]:
    """Green is for safety alone."""
    colour = _colour(verdict)
    claims = claim_lines(verdict.claims, colour=colour)
    return [f"{console.coloured('Certified.', colour)} {how}", *claims]


def _colour(verdict: Verdict) -> str:
    return "red" if verdict.status == DERIVABLE else "green"


def recheck(
    certificate: ProgramCertificate,
    given: tuple[str, str | None, Language] | None,
    claims: list[str] | None,
    strict: bool,
    as_json: bool,
    budget: Budget,
    explain: bool = False,
) -> int:
    """Do `xorcert check`'s work. `given` is the file, query and theory that it must be for."""
    place, wanted = place_of_file(given[0] if given else ""), given and read_program(*given, budget)
    require_no_notes(place, notes := wanted.notes if wanted else (), strict)
    report = check_program(certificate, budget, wanted, claims)
    verdict = Verdict(certificate, report.claims)
    if as_json:
        if explain:
            _explain_aside(verdict)
        console.say_json(show.checked_to_json(verdict) | notes_to_json(notes))
    else:
        checked = show.what_was_checked(certificate)
        proof = f"{checked} ({plural(report.obligations, 'obligation')}), for this claim:"
        console.say("Program:", *show.program_lines(certificate.program))
        console.say(*_verdict_lines(verdict, explain))
        console.say(*_certified_lines(verdict, proof))
    report_notes(place, notes)
    return console.OK
