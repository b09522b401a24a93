"""`xorcert challenge`."""

import shlex
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import click

from xorcert.auditing.verdict import CORRECT, UNDECIDED, WRONG
from xorcert.certificates import IDEMPOTENT, MOST_GENERAL, SOLVES, THEOREMS
from xorcert.challenge import cases
from xorcert.challenge.generating import generate
from xorcert.challenge.hunting import OUTCOMES, Failure, Hunt
from xorcert.challenge.maude import Module, maude_subject
from xorcert.challenge.running import CRASH, FLOOD, HANG, UNREADABLE
from xorcert.challenge.subjects import command_subject
from xorcert.cli import console, options
from xorcert.cli.outcomes import report_notes, require_no_notes
from xorcert.errors import Place
from xorcert.messages import plural, printable
from xorcert.reports import readable
from xorcert.reports.results import audit_to_json
from xorcert.syntax.language import Language
from xorcert.syntax.printer import brief

# By kind of failure. Any other kind is a refuted claim.
CODES = {
    **dict.fromkeys((CRASH, UNREADABLE), console.BAD_INPUT),
    **dict.fromkeys((HANG, FLOOD, UNDECIDED), console.UNDECIDED),
}
TITLES = {CRASH: "Crash", HANG: "Hang", FLOOD: "Flood of output", UNREADABLE: "Unreadable output"}
SHOWN = 4  # unifiers


@click.command(
    short_help="Hunt for problems that another unifier gets wrong.",
    context_settings={"allow_interspersed_args": False},
)
@click.argument("command", nargs=-1, metavar="[--] COMMAND...")
@click.option("--maude", is_flag=True, help="Challenge the `maude` on the path, not a COMMAND.")
@click.option("--filtered", is_flag=True, help="With --maude, ask for `filtered variant unify`.")
@click.option("--seed", type=int, default=0, metavar="N", help="Choose the problems.  [default: 0]")
@click.option(
    "--count",
    type=click.IntRange(min=1),
    default=300,
    metavar="N",
    help="Try this many problems.  [default: 300]",
)
@click.option("--no-symbols", is_flag=True, help="Use no function symbols: the paper's fragment.")
@options.language
@options.strict
@options.claims
@options.time_limit("Call a run a hang after this long.", 10.0)
@click.option("-o", "--output", metavar="DIR", help="Save each kind of failure here, as a case.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as one line of JSON.")
def challenge(
    command: tuple[str, ...],
    maude: bool,
    filtered: bool,
    seed: int,
    count: int,
    no_symbols: bool,
    language: Language,
    strict: bool,
    claims: list[str] | None,
    timeout: float,
    output: str | None,
    as_json: bool,
) -> int:
    """Run a unifier on generated problems, audit its answers, and shrink each kind of failure.

    COMMAND runs once for each problem, without a shell. It reads the problem as JSON on standard
    input, and prints any answer that `audit` reads.

    \b
    Examples:
      xorcert challenge -o failures -- python3 my_unifier.py
      xorcert challenge --maude --filtered --count 100

    \b
    Exit codes:
      0  every answer was proved correct
      1  an answer was wrong
      2  none was, but a run crashed or printed no answer; or bad usage
      3  none of those, but a run hung, flooded or could not be judged
    """
    theory = language.theory
    if maude == bool(command):
        raise click.UsageError("give either --maude or a COMMAND, such as: -- python3 unifier.py")
    if filtered and not maude:
        raise click.UsageError("--filtered goes with --maude")
    if claims and not set(claims) & {SOLVES, MOST_GENERAL, IDEMPOTENT}:
        raise click.UsageError("--claims must name solves, most_general or idempotent")
    if output == "-":
        raise click.UsageError("-o needs a folder: the result goes to standard output")
    require_no_notes(Place(), language.notes, strict)
    report_notes(Place(), language.notes)
    subject = (
        maude_subject(theory, filtered, timeout) if maude else command_subject(command, timeout)
    )
    if output is not None:
        cases.make_folder(output)
    hunt = Hunt(subject, claims)
    found = []
    with _ending_cleanly(), console.progress(lambda: _progress(hunt, count), after=0.5):
        for failure in hunt.run(generate(seed, count, theory, not no_symbols)):
            # What gives the answer again: Maude's input, or the command that read the case.
            source = (
                Module(failure.trial.problem).source(filtered) if maude else shlex.join(command)
            )
            paths = cases.save(failure, output, source) if output else []
            found.append(_failure_to_json(failure, paths))
            if not as_json:
                console.say(*_failure_lines(failure, paths), "")
                sys.stdout.flush()
    if as_json:
        console.say_json(_to_json(hunt, seed, found))
    else:
        console.say(*_summary(hunt, seed, bool(output)))
    return console.worst(CODES.get(kind, console.REFUTED) for kind in hunt.failures)


@contextmanager
def _ending_cleanly() -> Iterator[None]:
    """COMMAND has a session of its own, so a signal that ends us must unwind and end it too."""

    def leave(number: int, frame: object) -> None:
        raise SystemExit(128 + number)

    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread() and hasattr(signal, "SIGHUP"):
            for number in (signal.SIGTERM, signal.SIGHUP):
                if signal.getsignal(number) == signal.SIG_DFL:
                    stack.callback(signal.signal, number, signal.signal(number, leave))
        yield


def _tally(hunt: Hunt) -> str:
    return ", ".join(f"{hunt.outcomes[each]:,} {each}" for each in OUTCOMES if hunt.outcomes[each])


def _progress(hunt: Hunt, count: int) -> str:
    done = sum(hunt.outcomes[each] for each in OUTCOMES)
    shrinking = f"; shrinking: {hunt.shrinking}" if hunt.shrinking else ""
    tally = f": {_tally(hunt)}" if done else ""
    return f"{done:,} of {count:,} problems{tally}{shrinking}"


def _failure_lines(failure: Failure, paths: list[str]) -> list[str]:
    kind, trial, number, origin = failure
    problem = trial.problem
    title = f"Wrong, against {kind}" if kind in THEOREMS else TITLES.get(kind, "Undecided")
    how = "as" if problem == origin.problem else "shrunk from"
    lines = readable.equation_lines(problem, range(1, len(problem.equations) + 1))
    lines += [f"  {x} has the sort {printable(sort)}" for x, sort in problem.sorts.items()]
    if trial.reply:
        unifiers = trial.reply.answer.unifiers
        given = readable.unifier_lines(unifiers, "Its answer") if unifiers else []
        if len(unifiers) > SHOWN:
            given = [f"It gave {plural(len(unifiers), 'unifier')}."]
        lines += map(brief, given or ["Its answer: no unifier."])
    saved = [f"Saved: {', '.join(map(printable, paths))}"] if paths else []
    return [
        f"{console.coloured(title, 'red')}, {how} problem {number} ({_aim(failure)}):",
        *lines,
        f"{'But' if kind in THEOREMS else 'Cause:'} {printable(trial.faults[kind])}",
        *(f"Note: {printable(note)}" for note in _notes(failure)),
        *saved,
    ]


def _notes(failure: Failure) -> list[str]:
    audit = failure.trial.audit
    return list(audit.notes) if audit is not None and audit.verdict == WRONG else []


def _aim(failure: Failure) -> str:
    return failure.origin.aim.replace("_", " ")


def _summary(hunt: Hunt, seed: int, saved: bool) -> list[str]:
    lines = [f"{plural(hunt.outcomes.total(), 'problem')} from seed {seed}: {_tally(hunt)}."]
    if hunt.gave_up:
        lines.append("Stopped early, since no run gave an answer.")
    if hunt.redundant:
        lines.append(
            f"Redundant unifiers, which are not wrong: {plural(hunt.redundant, 'answer')}."
        )
    if not hunt.failures:
        return [*lines, f"{console.coloured('Passed.', 'green')} Z3 proved each answer correct."]
    advice = "" if saved else " -o DIR saves each as a case."
    return [*lines, f"{console.coloured('Not passed:', 'red')} {', '.join(hunt.failures)}.{advice}"]


def _failure_to_json(failure: Failure, paths: list[str]) -> dict[str, Any]:
    kind, trial, number, _ = failure
    findings = [] if trial.audit is None else audit_to_json(trial.problem, trial.audit)["findings"]
    return {
        "kind": kind,
        "message": trial.faults[kind],
        "number": number,
        "aim": _aim(failure),
        "case": cases.case_of(failure),
        "findings": findings,
        "notes": _notes(failure),
        "files": paths,
    }


def _to_json(hunt: Hunt, seed: int, failures: list[dict[str, Any]]) -> dict[str, Any]:
    is_wrong = any(kind not in CODES for kind in hunt.failures)
    return {
        "verdict": WRONG if is_wrong else UNDECIDED if hunt.failures else CORRECT,
        "seed": seed,
        "problems": hunt.outcomes.total(),
        "outcomes": {outcome: hunt.outcomes[outcome] for outcome in OUTCOMES},
        "redundant": hunt.redundant,
        "failures": failures,
    }
