"""Telling a file's format, and cutting it into the parts that can be read one by one."""

import os
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple

from xorcert.errors import InputError, Place
from xorcert.formats.problem import problem_from_json, problem_from_lines
from xorcert.languages.entries import Entry
from xorcert.limits import Budget
from xorcert.storage import files
from xorcert.storage.files import Path, Source, lines_of, open_source
from xorcert.syntax import strict_json
from xorcert.syntax.language import PLAIN, Language

JSON, TEXT, DIMACS, MAUDE = "json", "text", "dimacs", "maude"
REFUSED = "refused"  # the document's text is the reason
SUFFIXES = {
    ".json": JSON,
    ".jsonl": JSON,
    ".ndjson": JSON,
    ".txt": None,  # people save anything under it
    ".cnf": DIMACS,
    ".xnf": DIMACS,
    ".dimacs": DIMACS,
    ".maude": MAUDE,
}
_MAUDE = (
    r"^[ \t]*(?:(?:[fso]?mod|f?th)\s+\S+\s+is\s|(?:filtered\s+)?variant\s+(?:unify|match)\s"
    r"|get\s+(?:irredundant\s+)?variants\s|s?load\s+\S+\.maude\b)"
)
_DIMACS = r"p\s+[a-z]?[cx]nf\b|x?\s*-?[0-9]+(?:[\s+]+-?[0-9]+)*\s*(?:$|c\s)"
_TAMARIN = r"(?m)^[ \t]*theory\s+\w+\s+(?:begin\b|configuration\b|/[/*])"
_IS_MODEL = (
    "this is a Tamarin theory, which holds no unification problem; to solve equations modulo "
    "its functions and equations, give it with --theory"
)
IS_PROVERIF = "this is a ProVerif model; `xorcert verify` decides its queries"
_IS_PROGRAM = "this is a program, not a unification problem; `xorcert query` runs it"


class Document(NamedTuple):
    """A whole file, or one line of JSON Lines. It is plain data, so workers can be sent it."""

    place: Place  # its line is 0 for a whole file
    format: str
    text: str
    notes: tuple[str, ...] = ()
    language: Language = PLAIN  # what the command line or the caller gave

    def json(self, budget: Budget | None = None) -> Any:
        return strict_json.loads(self.text, self.place, budget)


def documents(
    path: Path, language: Language = PLAIN, budget: Budget | None = None, streaming: bool = False
) -> Iterator[Document]:
    """Yield the file's one document or, without holding them all, each of its JSON lines.

    `budget` covers the wait for a file, and unpacking and decoding it. Of JSON Lines on standard
    input it covers only the wait for the first, and with `streaming` not even that.
    """
    head: bytes | None = b""
    if os.fspath(path) == "-":
        from xorcert.loading.streams import json_lines

        lines = json_lines(files.standard_input(), files.place_of_file("-").file)
        patience = None if streaming else budget
        try:
            while True:
                with files.waiting(patience):
                    place, text, notes, is_json = next(lines)
                patience = None
                if isinstance(text, InputError):
                    yield Document(place, REFUSED, text.cause)
                else:
                    yield Document(place, JSON if is_json else TEXT, text, notes, language)
        except StopIteration as end:
            head = end.value
        except OSError as error:
            raise files.unreadable("-", error) from None
    if head is not None:
        with open_source(path, budget, head) as source:
            yield from split(source, language)


def split(source: Source, language: Language = PLAIN) -> Iterator[Document]:
    head: list[str] = []
    filled: list[str] = []
    for line in source.lines:
        head.append(line)
        filled += [line] if line and not line.isspace() else []
        if len(filled) == 2:
            break
    if not filled:
        raise Place(source.name).error("the file is empty")
    notes = source.notes
    if _is_json_lines(source.suffix, filled):
        for number, line in enumerate(chain(head, source.lines), 1):
            if line.strip():
                yield Document(Place(source.name, number), JSON, line, notes, language)
                notes = ()
        return
    text = "".join(chain(head, source.lines))
    form = sniff(text, source.suffix)
    if form == MAUDE and source.exact:
        text = source.exact()
    elif form == TEXT and (other := _other_kind(source.suffix, text)):
        form, text = REFUSED, other
    yield Document(Place(source.name), form, text, notes, language)


def _is_json_lines(suffix: str, first: list[str]) -> bool:
    if suffix in (".jsonl", ".ndjson"):
        return first[0].strip() not in ("{", "[")  # else one value, laid out over many lines
    if len(first) < 2 or first[1].lstrip()[0] not in "{[n":
        return False
    try:
        return isinstance(strict_json.loads(first[0], Place()), dict | list | None)
    except InputError:
        return False


def sniff(text: str, suffix: str) -> str:
    """Tell a text's format by its extension, or else by its content."""
    if known := SUFFIXES.get(suffix):
        return known
    if re.match(r"\s*[{\[]", text):
        return JSON
    if re.search(_MAUDE, text, re.MULTILINE):
        return MAUDE
    return DIMACS if _is_dimacs(text) else TEXT


def _is_dimacs(text: str) -> bool:
    """Say whether the first line that is no comment is a header, an XOR line or a clause."""
    for line in re.finditer(r"\S.*", text):
        if line[0][0] != "c":  # else a comment, or an equation that looks like one
            is_sum = "+" in line[0] and not re.search(r"\s0\s*(?:$|c\s)", line[0])
            return (
                not is_sum
                and "=" not in line[0].partition(" c ")[0]
                and bool(re.match(_DIMACS, line[0]))
            )
    return False


def _other_kind(suffix: str, text: str) -> str | None:
    if suffix == ".spthy" or ("theory" in text and re.search(_TAMARIN, text)):
        return _IS_MODEL
    if suffix == ".pv":
        return IS_PROVERIF
    is_program = suffix in (".pl", ".p") and re.search(r"[:?]-|\b(?:fof|cnf)\(", text)
    return _IS_PROGRAM if is_program else None


def entries(document: Document, budget: Budget | None = None) -> list[Entry | InputError]:
    """Read the problems of a document. One that is refused does not hide the others."""
    place, form, text, notes, language = document
    try:
        if form == JSON:
            return [json_entry(document.json(budget), document, budget)]
        if form == REFUSED:
            raise place.error(text)
        if form == MAUDE:
            from xorcert.languages.maude import maude_entries

            require_plain(document)
            found = maude_entries(text, place.file, budget)
            return [e.noting(notes) if isinstance(e, Entry) else e for e in found]
        if form == DIMACS:
            from xorcert.languages.dimacs.reader import problem_from_dimacs

            read = problem_from_dimacs(text, place.file, language, budget)
            return [Entry(place, read, read.notes).noting(notes)]
        numbered = enumerate(lines_of(text), max(place.line, 1))
        lines = ((Place(place.file, number), line) for number, line in numbered)
        return [Entry(place, *problem_from_lines(lines, place, language, budget)).noting(notes)]
    except InputError as error:
        return [InputError("; ".join([error.cause, *notes]), error.at, error.excerpt)]


def require_plain(document: Document) -> None:
    if document.language != PLAIN:
        cause = "Maude's source has a theory of its own"
        raise document.place.error(f"{cause}; leave out --theory, --homomorphism and --bits")


def json_entry(value: Any, document: Document, budget: Budget | None = None) -> Entry:
    problem, notes = problem_from_json(value, document.place, None, document.language, budget)
    raw = value if isinstance(value, dict) else None
    return Entry(document.place, problem, notes, raw).noting(document.notes)


def read_entries(
    path: Path, language: Language = PLAIN, budget: Budget | None = None
) -> Iterator[Entry | InputError]:
    for document in documents(path, language, budget):
        yield from entries(document, budget)
