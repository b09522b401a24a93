"""The one way in which files are decoded, and the one way in which they are written."""

from __future__ import annotations

import codecs
import io
import os
import re
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from importlib import import_module
from typing import BinaryIO, NamedTuple, TextIO

from xorcert.errors import InputError, Place, Undecided
from xorcert.limits import MAX_FILE_BYTES as MAX_FILE_BYTES
from xorcert.limits import Budget
from xorcert.messages import STRAY_BYTE

Path = str | os.PathLike[str]

CHUNK = 2**20
# Longer marks first: UTF-32's begins with UTF-16's.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
NO_BREAK_SPACES = "\u00a0\u2007\u202f"
# Each with the module that opens it, if the standard library has one.
PACKINGS = {
    b"\x1f\x8b": ("gzip", "gzip"),
    b"\xfd7zXZ\0": ("xz", "lzma"),
    **{b"BZh%d1AY&SY" % level: ("bzip2", "bz2") for level in range(1, 10)},
    b"PK\3\4": ("zip", ""),
    b"\x28\xb5\x2f\xfd": ("zstd", ""),
}
PACKED_SUFFIXES = (".gz", ".xz", ".bz2")
GUESSED = "the file is not UTF-8, so it was read as Windows-1252; if it is not, save it as UTF-8"
KEEP_STRAYS = "xorcert.strays"


def _strays(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    found = error.object[error.start : error.end]
    return "".join(chr(STRAY_BYTE + byte) for byte in found), error.end


codecs.register_error(KEEP_STRAYS, _strays)


def notes_that_matter(notes: tuple[str, ...], names: Iterable[str]) -> tuple[str, ...]:
    """Keep a source's note on its encoding only if that bears on one of the names that it holds."""
    others = tuple(note for note in notes if not note.endswith(GUESSED))
    return notes if others == notes or not all(map(str.isascii, names)) else others


class Source(NamedTuple):
    """An open file. Its lines are tidied, and end in a line feed, whatever was saved.

    `exact` gives the whole text untidied, for a language in which such characters count.
    """

    name: str
    suffix: str
    lines: Iterator[str]
    notes: tuple[str, ...]
    exact: Callable[[], str] | None = None


def place_of_file(path: str) -> Place:
    return Place("<stdin>" if path == "-" else path)


def suffix_of(path: str) -> str:
    """Return the extension that tells the format: that of 'a.CNF.gz' is '.cnf'."""
    stem, suffix = os.path.splitext(path.lower())
    return os.path.splitext(stem)[1] if suffix in PACKED_SUFFIXES else suffix


def standard_input() -> BinaryIO:
    if sys.stdin is None:
        raise place_of_file("-").error("standard input is closed")
    return sys.stdin.buffer


def waiting(budget: Budget | None) -> AbstractContextManager[None]:
    """Bound the wait for input by the budget's deadline."""
    if budget is None or budget.timeout is None:
        return nullcontext()
    from xorcert.storage.waiting import until_deadline

    return until_deadline(budget)


def unreadable(path: str, error: OSError) -> InputError:
    cause = "this is a folder, not a file" if os.path.isdir(path) else _cause(error)
    return place_of_file(path).error(cause)


@contextmanager
def open_source(path: Path, budget: Budget | None = None, head: bytes = b"") -> Iterator[Source]:
    """Open a file, or standard input for `-`, of which `head` has been read already."""
    path = os.fspath(path)
    place = place_of_file(path)
    budget = budget or Budget()
    with ExitStack() as stack:
        try:
            with waiting(budget):
                if path == "-":
                    raw = _copied(standard_input(), place, budget, head)
                else:
                    raw = _bounded(stack.enter_context(open(path, "rb")), place, budget)
            raw = _unpacked(raw, place, budget)
            encoding = _encoding(raw, place, budget)
        except OSError as error:
            raise unreadable(path, error) from None
        text = stack.enter_context(io.TextIOWrapper(raw, encoding, KEEP_STRAYS))

        def exact() -> str:
            raw.seek(0)
            return _barely_tidied(raw.read().decode(encoding, KEEP_STRAYS))

        notes = (GUESSED,) if encoding == "cp1252" else ()
        yield Source(place.file, suffix_of(path), _tidied(text, budget), notes, exact)


def _tidied(text: TextIO, budget: Budget) -> Iterator[str]:
    yield from map(tidy, text.readlines(CHUNK))
    while lines := text.readlines(CHUNK):
        budget.remaining()
        yield from map(tidy, lines)


def text_source(text: str, name: str = "<text>") -> Source:
    lines = map(tidy, io.StringIO(text, newline=None))
    return Source(name, "", lines, (), lambda: _barely_tidied(text))


def _barely_tidied(text: str) -> str:
    return text.removeprefix("\ufeff").removesuffix("\x1a").replace("\r\n", "\n")


def read_text(path: Path, budget: Budget | None = None, exact: bool = False) -> tuple[str, str]:
    """Return the name to use in messages, and the whole text."""
    with open_source(path, budget) as source:
        return source.name, source.exact() if exact and source.exact else "".join(source.lines)


def is_marked(data: bytes) -> bool:
    """Say whether this begins a compressed file, or one in UTF-16 or UTF-32."""
    return data.startswith((*MARKS, *PACKINGS)) and not data.startswith(codecs.BOM_UTF8)


def decoded_line(data: bytes, place: Place, may_guess: bool) -> tuple[str, tuple[str, ...]]:
    """Decode one line of a stream by the rules for files, and return it with its notes."""
    try:
        return tidy(data.decode()), ()
    except UnicodeDecodeError:
        if may_guess and data.decode("utf-8", "ignore").isascii():
            with suppress(UnicodeDecodeError):
                return tidy(data.decode("cp1252")), (GUESSED,)
    raise place.error("this line is neither UTF-8 nor Windows-1252 throughout; send it as UTF-8")


def tidy(line: str) -> str:
    """Drop what editors and shells add: byte-order marks, no-break spaces, DOS's Ctrl-Z."""
    if not line.isascii():
        line = line.lstrip("\ufeff")
        for space in NO_BREAK_SPACES:
            line = line.replace(space, " ")
    return line.removesuffix("\x1a")


def lines_of(text: str) -> list[str]:
    """Split plain text, also at Unicode's line ends: a comment must not swallow the next line."""
    return re.split("[\n\x85\u2028\u2029]", text)


def _cause(error: OSError) -> str:
    return (error.strerror or str(error)).lower()


def too_large(place: Place, when: str = "") -> InputError:
    return place.error(f"larger than the limit of {MAX_FILE_BYTES // 2**20} MiB{when}")


def _bounded(stream: BinaryIO, place: Place, budget: Budget) -> BinaryIO:
    """Return a seekable stream, which is within the limit on size."""
    if not stat.S_ISREG((status := os.fstat(stream.fileno())).st_mode):
        return _copied(stream, place, budget)
    if status.st_size > MAX_FILE_BYTES:
        raise too_large(place)
    return stream


def _copied(
    pipe: BinaryIO, place: Place, budget: Budget, head: bytes = b"", when: str = ""
) -> BinaryIO:
    stream = io.BytesIO()
    stream.write(head)
    while stream.tell() <= MAX_FILE_BYTES and (chunk := pipe.read(CHUNK)):
        budget.remaining()
        stream.write(chunk)
    if stream.tell() > MAX_FILE_BYTES:
        raise too_large(place, when)
    stream.seek(0)
    return stream


def _unpacked(raw: BinaryIO, place: Place, budget: Budget) -> BinaryIO:
    """Undo one layer of compression. The content tells which, as names are often wrong."""
    head = raw.read(16)
    raw.seek(0)
    name, module = next((how for mark, how in PACKINGS.items() if head.startswith(mark)), ("", ""))
    if not name:
        return raw
    if not module:
        raise place.error(f"this is a binary file, packed by {name}; unpack it, or use gzip")
    try:
        with import_module(module).open(raw) as packed:
            return _copied(packed, place, budget, when=" once it is unpacked")
    except (InputError, Undecided, MemoryError):
        raise
    except ImportError:
        raise place.error(f"this Python lacks the module {module}; unpack the file first") from None
    except Exception:  # each library has errors of its own
        raise place.error(f"not valid {name}; the file is damaged or cut off") from None


def _encoding(raw: BinaryIO, place: Place, budget: Budget) -> str:
    """Find the encoding in which the whole file decodes, before any of it is used.

    If there is none, it is UTF-8 with stray bytes, which each reader passes over in comments.
    """
    head = raw.read(4096)
    encoding = next((name for mark, name in MARKS.items() if head.startswith(mark)), None)
    if not encoding and b"\0" in head:
        even, odd = head[0::2].count(0), head[1::2].count(0)
        if max(even, odd) * 4 < len(head) or min(even, odd) * 4 > max(even, odd):
            raise place.error("this is a binary file, not text")
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    line = _first_bad_line(raw, encoding or "utf-8", place, budget)
    if line and encoding not in (None, "utf-8"):
        cause = f"not valid {str(encoding).upper()}; the file is damaged or cut off"
        raise place._replace(line=line).error(cause)
    if line:
        raw.seek(0)
        some_utf8 = any(not text.decode("utf-8", "ignore").isascii() for text in raw)
        if not some_utf8 and not _first_bad_line(raw, "cp1252", place, budget):
            encoding = "cp1252"
        else:
            _first_bad_line(raw, "latin-1", place, budget)  # which refuses only what is binary
    raw.seek(0)
    return encoding or "utf-8"


def _first_bad_line(raw: BinaryIO, encoding: str, place: Place, budget: Budget) -> int:
    raw.seek(0)
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    while True:
        chunk = raw.read(CHUNK)
        if len(chunk) == CHUNK:
            budget.remaining()
        try:
            text = decoder.decode(chunk, final=not chunk)
        except UnicodeDecodeError as error:
            return line + error.object.count(b"\n", 0, error.start)
        if "\0" in text or len(re.findall("[\x01-\x08\x0e-\x19]", text[:4096])) > 16:
            raise place.error("this is a binary file, not text")
        if not chunk:
            return 0
        line += text.count("\n")


def write_text(path: Path, chunks: Iterable[str]) -> None:
    """Write UTF-8, so that the file holds either its old content or all of the new."""
    path = os.fspath(path)
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a device, a pipe or a folder
            with open(path, "w", encoding="utf-8", newline="\n") as file:
                file.writelines(chunks)
        else:
            _replace(os.path.realpath(path), chunks)
    except OSError as error:
        raise InputError(f"cannot write: {_cause(error)}", str(Place(path))) from None


def _replace(path: str, chunks: Iterable[str]) -> None:
    draft = os.path.join(os.path.dirname(path), f".xorcert-{os.urandom(6).hex()}.tmp")
    try:
        with open(draft, "x", encoding="utf-8", errors="backslashreplace", newline="\n") as file:
            file.writelines(chunks)
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            os.chmod(draft, stat.S_IMODE(os.stat(path).st_mode))
        os.replace(draft, path)
    finally:
        with suppress(FileNotFoundError):
            os.remove(draft)
