"""`xorcert audit`."""

import os
from collections.abc import Iterator

import click

from xorcert import certificates as c
from xorcert.api import save_certificate
from xorcert.auditing.verdict import CORRECT, UNDECIDED, WRONG, Audit, audit_within
from xorcert.cli import console, options
from xorcert.cli.batch import Batch, Outcome, guarded
from xorcert.cli.outcomes import claim_lines, report_notes, require_no_notes
from xorcert.errors import InputError, Undecided
from xorcert.limits import Budget
from xorcert.loading.answers import read_answer
from xorcert.loading.documents import Document, entries
from xorcert.loading.pairs import Pair, read_pairs
from xorcert.problems import Problem
from xorcert.reports import readable
from xorcert.reports.results import audit_to_json
from xorcert.storage.files import place_of_file
from xorcert.syntax.language import Language

CODES = {CORRECT: console.OK, WRONG: console.REFUTED, UNDECIDED: console.UNDECIDED}
TITLES = {
    CORRECT: ("Correct.", "green", " Z3 proved a certificate for this answer."),
    WRONG: ("Wrong.", "red", " Z3 proved each counterexample."),
    UNDECIDED: ("Undecided.", "yellow", ""),
}


@click.command(short_help="Judge another unifier's answer.")
@click.argument("problems", metavar="PROBLEM")
@click.argument("answers", metavar="[ANSWER]", required=False)
@options.claims
@click.option("-o", "--output", metavar="CERT", help="Write the proof or the refutation here.")
@options.language
@options.strict
@options.as_json
@options.timeout
@options.max_cases
def audit(
    problems: str,
    answers: str | None,
    claims: list[str] | None,
    output: str | None,
    language: Language,
    strict: bool,
    as_json: bool,
    timeout: float | None,
    max_cases: int,
) -> int:
    """Judge another unifier's answer, with machine-checked evidence either way.

    ANSWER is JSON, text such as `X -> Y + a`, or what `solve` or Maude printed. With Maude's
    source as PROBLEM, every `variant unify` command is judged. Without ANSWER, PROBLEM is JSON or
    JSON Lines in which each problem has its "answer".

    \b
    Examples:
      xorcert audit -o evidence.json problem.json answer.json
      xorcert audit session.maude session.out
    """
    if output == "-":
        raise click.UsageError("-o needs a file: the verdict goes to standard output")
    options.require_distinct(output, [problems, answers])
    batch = Batch(as_json, timeout, max_cases, "verdict")

    def handle(pair: Pair) -> Outcome:
        entry, answer = pair
        require_no_notes(entry.place, [*entry.notes, *answer.notes], strict)
        result = audit_within(entry.problem, answer, batch.budget, claims)
        if UNDECIDED not in result.claims.values():  # else the notes only say why
            require_no_notes(entry.place, result.notes, strict)
        notes = [*entry.notes, *result.notes]
        if output and result.certificate:
            save_certificate(result.certificate, output)
            if result.verdict == CORRECT and len(result.claims) < len(c.claims_of(answer.unifiers)):
                notes.append(f"re-prove it with `xorcert check --claims {','.join(result.claims)}`")
        elif output:
            notes.append("there is no verdict, so no evidence was written")
        if as_json:
            console.say_json(audit_to_json(entry.problem, result._replace(notes=tuple(notes))))
        else:
            heading = batch.heading(entry.place, entry.problem.name)
            console.say(
                *heading, *readable.names_lines(entry.problem), *_lines(result, entry.problem)
            )
        report_notes(entry.place, notes)
        return result.verdict, CODES[result.verdict]

    streaming = as_json and (problems, answers) == ("-", None) and not output
    if answers is None:
        pairs = batch.read([problems], language, _cases, streaming)
    else:
        pairs = guarded(_pairs, problems, answers, language, batch.budget)
    return batch.run(pairs, handle, lambda pair: pair[0].place, output, streaming)


def _cases(document: Document, budget: Budget) -> Iterator[Pair | InputError]:
    for entry in entries(document, budget):
        if isinstance(entry, InputError):
            yield entry
        elif "answer" not in (raw := entry.raw or {}):
            cause = "this problem has no 'answer'; add that key, or name an ANSWER file after it"
            raise document.place.error(cause)
        else:
            yield (
                entry,
                read_answer(raw["answer"], entry.problem, entry.place.inside("answer"), budget),
            )


def _pairs(
    problems: str, answers: str, language: Language, budget: Budget
) -> Iterator[Pair | InputError]:
    """Read the pairs. If the first is unreadable, see whether the files are the other way round."""
    pairs = guarded(read_pairs, problems, answers, language, budget)
    for number, pair in enumerate(pairs):
        if isinstance(pair, Undecided):
            raise pair
        if (
            not number
            and isinstance(pair, InputError)
            and _fit(answers, problems, language, budget)
        ):
            cause = "this is the answer, but the problem comes first; swap the two arguments"
            raise place_of_file(problems).error(cause)
        yield pair


def _fit(problems: str, answers: str, language: Language, budget: Budget) -> bool:
    if not (os.path.isfile(problems) and os.path.isfile(answers)):  # a pipe is read only once
        return False
    pair = next(guarded(read_pairs, problems, answers, language, budget), None)
    return isinstance(pair, tuple)


def _lines(result: Audit, problem: Problem) -> list[str]:
    title, colour, evidence = TITLES[result.verdict]
    lines = [console.coloured(title, colour) + evidence, *claim_lines(result.claims, problem)]
    lines += [f"Against {finding.claim}: {finding.message}" for finding in result.findings]
    for cover in sorted(set(result.redundant.values())):
        members = [str(number) for number, by in result.redundant.items() if by == cover]
        which = (
            f"unifier {members[0]} is an instance"
            if len(members) == 1
            else f"unifiers {', '.join(members)} are instances"
        )
        lines.append(f"Redundant: {which} of unifier {cover}.")
    return lines
