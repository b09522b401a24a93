"""Finding the cases in files and folders."""

import os
import re
import stat
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from xorcert.answers import Answer
from xorcert.errors import InputError, Place, Undecided
from xorcert.languages.entries import Entry
from xorcert.limits import Budget
from xorcert.loading.documents import MAUDE, SUFFIXES, TEXT, Document, documents, entries
from xorcert.loading.pairs import Pair, read_pairs
from xorcert.messages import quoted
from xorcert.problems import atoms_of
from xorcert.regression import models, programs
from xorcert.regression.results import ERROR, UNDECIDED, CaseResult, result_at, unreadable
from xorcert.storage.files import place_of_file, read_text, suffix_of
from xorcert.syntax.language import PLAIN, Language
from xorcert.terms import Atom, atoms_in

_PROGRAM = r"(?m)%[ \t]*(?i:expect)|(?:^|\.)[ \t]*(?:\?-|(?:fof|cnf)\s*\()"
# In a folder, a file with one of these endings is a case only if it has the mark.
_MARKS = dict.fromkeys(programs.SUFFIXES, _PROGRAM) | {models.SUFFIX: models.EXPECT}


class Reading(NamedTuple):
    """How files are read. With `audit_maude`, Maude source is paired with the output beside it."""

    language: Language = PLAIN
    timeout: float | None = None
    audit_maude: bool = False


class Read(NamedTuple):
    """A case that was read here, since it may need files that a worker lacks."""

    atoms: list[Atom]  # innermost first, so that pickling the rest does not recurse
    entry: Entry
    answer: Answer | None


class Task(NamedTuple):
    """One case: as plain text for a worker to read, or else as `read`."""

    place: Place
    document: Document
    read: Read | None = None
    program: programs.ProgramCase | None = None
    model: models.ModelCase | None = None


# What cannot even be read is a result already.
Found = Task | CaseResult


def is_case_file(path: str) -> bool:
    return suffix_of(path) in (*SUFFIXES, *_MARKS)


def find(
    paths: Iterable[str], leave_out: Callable[[str], None], reading: Reading
) -> Iterator[Found]:
    """Yield the cases in order, a line at a time. Every path yields something, if only an error."""
    for path in paths:
        is_folder = path != "-" and os.path.isdir(path)
        cases = _in_folder(path, leave_out, reading) if is_folder else _in_file(path, reading)
        endings = ", ".join([*SUFFIXES, *_MARKS])
        cause = f"no case was found in this folder; cases are the files that end in {endings}"
        yield next(cases, result_at(Place(path), None, ERROR, cause))
        yield from cases


def _in_folder(root: str, leave_out: Callable[[str], None], reading: Reading) -> Iterator[Found]:
    entered: set[str] = set()  # links can lead to a folder again, or in a circle
    stack = [root]
    while stack:
        path = stack.pop()
        if path != root and os.path.basename(path).startswith("."):
            leave_out(path)
            continue
        try:
            mode = os.stat(path).st_mode  # a broken link is an error: it may have led to cases
            names = sorted(os.listdir(path)) if stat.S_ISDIR(mode) else None
        except OSError as error:
            cause = str(error.strerror).lower()
            if os.path.islink(path):
                cause = f"a broken link: {cause}"
            yield result_at(Place(path), None, ERROR, cause)
            continue
        if names is not None and (real := os.path.realpath(path)) not in entered:
            entered.add(real)
            stack += [os.path.join(path, name) for name in reversed(names)]
        elif names is not None or not is_case_file(path) or _is_foreign(path):
            if not (reading.audit_maude and _is_output(path)):
                leave_out(path)
        elif stat.S_ISREG(mode):
            yield from _in_file(path, reading)
        else:  # reading a pipe could block for ever
            yield result_at(Place(path), None, ERROR, "this is not a regular file")


def _is_foreign(path: str) -> bool:
    """Say whether a file only has a case's ending, as a Perl script or a library does."""
    if suffix_of(path) not in _MARKS or not os.path.isfile(path):
        return False
    try:
        return not re.search(_MARKS[suffix_of(path)], read_text(path)[1])
    except InputError:
        return False  # it is reported as a case that cannot be read


def _is_output(path: str) -> bool:
    stem, ending = os.path.splitext(path)
    return ending == ".out" and os.path.isfile(f"{stem}.maude")


def _in_file(path: str, reading: Reading) -> Iterator[Found]:
    place = place_of_file(path)
    try:
        if suffix_of(path) in programs.SUFFIXES:
            case = programs.read_case(path, reading.language, Budget(reading.timeout))
            yield Task(place, Document(place, TEXT, ""), program=case)
            return
        if suffix_of(path) == models.SUFFIX:
            model = models.read_model_case(path, Budget(reading.timeout))
            yield Task(place, Document(place, TEXT, ""), model=model)
            return
        for document in documents(path, reading.language, Budget(reading.timeout)):
            if document.format == MAUDE:
                yield from _commands(path, document, reading)
            else:
                yield Task(document.place, document)
    except InputError as error:
        yield unreadable(place, None, error)
    except Undecided as reason:
        yield result_at(place, None, UNDECIDED, str(reason))
    except Exception as error:  # say the disk failed, or the file changed: the others still run
        yield result_at(place, None, ERROR, f"the rest of the file cannot be read: {error!r}")


def _commands(path: str, document: Document, reading: Reading) -> Iterator[Found]:
    budget = Budget(reading.timeout)
    found: Iterable[Entry | Pair | InputError]
    if reading.audit_maude:
        output = f"{os.path.splitext(path)[0]}.out"
        if path == "-" or not os.path.isfile(output):
            cause = f"its output is missing; save what Maude prints as {quoted(output)}"
            raise document.place.error(cause)
        found = list(read_pairs(path, output, reading.language, budget))
    else:
        found = entries(document, budget)
    for case in found or [document.place.error("there is no command to unify")]:
        if isinstance(case, InputError):
            yield unreadable(document.place, None, case)
            continue
        entry, answer = (case, None) if isinstance(case, Entry) else case
        unifiers = answer.unifiers if answer else ()
        values = [term for sigma in unifiers for term in sigma.values()]
        atoms = atoms_in([atoms_of(entry.problem), *values])
        yield Task(entry.place, document._replace(text=""), Read(atoms, entry, answer))
