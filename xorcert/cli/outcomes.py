"""Reporting what became of a problem: its claims, its notes or its failure."""

from collections.abc import Iterable, Mapping, Sequence

from xorcert.certificates import theorems_of
from xorcert.cli import console
from xorcert.errors import InputError, Place, Rejected, Undecided
from xorcert.messages import printable
from xorcert.problems import Problem

FAILURES = (InputError, Rejected, Undecided)
COLOURS = {"proved": "green", "refuted": "red", "undecided": "yellow"}


def claim_lines(
    claims: Mapping[str, str], problem: Problem | None = None, colour: str | None = None
) -> list[str]:
    """Return a table of the claims, each with the paper's theorem that it mirrors, if any."""
    theorems = {} if problem is None else theorems_of(claims, problem)
    lines = [f"  {'claim':<14}{'outcome':<11}{'theorem of the paper' if theorems else ''}"]
    for claim, outcome in claims.items():
        padding = " " * (11 - len(outcome))
        word = console.coloured(outcome, colour or COLOURS[outcome])
        lines.append(f"  {claim:<14}{word}{padding}{theorems.get(claim, '')}")
    return [line.rstrip() for line in lines]


def report_failure(error: Exception, place: Place | None = None) -> int:
    """Print the failure on standard error, and return its exit code."""
    at = f"{place}: " if place and str(place) else ""
    if isinstance(error, InputError):
        console.complain(f"error: {'' if error.place else at}{error}")
        return console.BAD_INPUT
    if isinstance(error, Rejected):
        console.complain(f"rejected: {at}{error}")
        return console.REFUTED
    console.complain(f"undecided: {at}{error}")
    return console.UNDECIDED


def report_notes(place: Place, notes: Iterable[str]) -> None:
    for note in notes:
        has_place = not str(place) or note.startswith(printable(place.file))
        console.complain(f"note: {'' if has_place else f'{place}: '}{printable(note)}")


def require_no_notes(place: Place, notes: Sequence[str], strict: bool) -> None:
    """Under `--strict`, refuse input that has a doubtful reading."""
    if strict and notes:
        raise place.error(f"refused by --strict: {printable('; and '.join(notes))}")
