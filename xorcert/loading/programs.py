"""Reading a program: in Prolog's syntax, or in TPTP's with the files that it includes."""

import re
from collections.abc import Iterator

from xorcert.errors import InputError, Place
from xorcert.languages.horn.listing import Listing
from xorcert.languages.horn.others import other_format
from xorcert.languages.prolog.reader import read_prolog
from xorcert.languages.tptp.tokens import is_tptp
from xorcert.limits import Budget
from xorcert.messages import quoted, suggestion
from xorcert.programs import CLAIMS, DERIVABLE, NOT_DERIVABLE, Program, arguments_of, literals_of
from xorcert.storage.files import Path, notes_that_matter, open_source, suffix_of
from xorcert.syntax.language import Language
from xorcert.terms import atoms_in

TPTP_SUFFIXES = (".p", ".ax", ".tptp")

_EXPECT = re.compile(
    r"(?:%|/\*)[ \t*]*+expect(?:ed|s)?[ \t]*+(?:[:=][ \t]*+|(?=(?:not.)?derivable))(.*?)(?:\*/|$)",
    re.IGNORECASE | re.MULTILINE,
)
_STATUS = re.compile(r"^% Status +: (\w+)", re.MULTILINE)
_STATUSES = {
    **dict.fromkeys(("Theorem", "Unsatisfiable", "ContradictoryAxioms"), DERIVABLE),
    **dict.fromkeys(("CounterSatisfiable", "Satisfiable"), NOT_DERIVABLE),
}


def read_program(path: Path, goal: str | None, language: Language, budget: Budget) -> Program:
    with open_source(path, budget) as source:
        text = "".join(source.lines)
    program = program_from_text(text, Place(source.name), goal, language, budget)
    return noting(program, source.notes)


def noting(program: Program, notes: tuple[str, ...]) -> Program:
    """Put the notes on a program's file first."""

    def names() -> Iterator[str]:
        literals = list(literals_of(program))
        yield from (literal.predicate for literal in literals)
        yield from (atom.name for atom in atoms_in(arguments_of(literals)))

    return program._replace(notes=notes_that_matter(notes + program.notes, names()))


def program_from_text(
    text: str, place: Place, goal: str | None, language: Language, budget: Budget
) -> Program:
    """`goal`, if given, is the query, in place of the program's own."""
    if not text.strip():
        raise place.error("the file is empty")
    if re.match(r'\s*(\{|\[\s*")', text):
        advice = "`xorcert solve` takes a problem, and `xorcert check` a certificate"
        raise place.error(f"this is JSON, not a Horn program; {advice}")
    read = read_prolog
    if is_tptp(text, suffix_of(place.file) in TPTP_SUFFIXES):
        from xorcert.languages.tptp.reader import read_tptp as read
    try:
        program = read(Listing(text, place), goal, language, budget)
    except InputError as error:
        if error.at.file == place.file and (what := other_format(text)):
            cause = f"this is neither Prolog nor TPTP, but seems to be {what}"
            raise InputError(cause, error.at, error.excerpt) from None
        raise
    return program._replace(notes=language.notes + program.notes)


def expectation(text: str, place: Place) -> str | None:
    """Return the status that a comment `% expect: ...` gives, or else TPTP's own header."""
    found = None
    for match in _EXPECT.finditer(text):
        status = re.sub(r"^not[ _]", "not-", match[1].strip().rstrip(".").lower())
        if status not in CLAIMS:
            cause = f"unknown expectation {quoted(match[1])}; {suggestion(status, CLAIMS)}"
            raise place.error_at(text, match.start(1), cause)
        if found not in (None, status):
            raise place.error_at(text, match.start(1), f"an earlier comment expects '{found}'")
        found = status
    header = _STATUS.search(text)
    return found or (header and _STATUSES.get(header[1]))
