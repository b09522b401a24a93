"""JSON Lines on standard input: each line is passed on before the next is waited for."""

import re
from collections.abc import Generator, Iterator
from itertools import chain
from typing import Any, BinaryIO, NamedTuple

from xorcert.errors import InputError, Place
from xorcert.spelling import lazy_pattern
from xorcert.storage import files
from xorcert.syntax import strict_json

# A line like this may be the first of plain text, DIMACS, Maude's source or a Tamarin model.
_OPENS_OTHER = lazy_pattern(
    r".*[=≈:#]|[cx]|p\s|-?[0-9]|\*\*\*|---|[(%/]|.*\s\.$|(?:[fso]?(?:mod|th)|view|s?load|in|set"
    r"|select|show|variant|filtered|get|red|reduce|pwd|ls|cd|pushd|popd|theory)\b"
)


class Line(NamedTuple):
    place: Place
    text: str | InputError
    notes: tuple[str, ...] = ()
    is_json: bool = True


def json_lines(stream: BinaryIO, name: str) -> Generator[Line, None, bytes | None]:
    """Yield the lines that are not blank. If this is another format, return what has been read."""
    head = bytearray()
    lines = _lines(stream, name, head)
    first = next(lines, None)
    start = bytes(head)
    if first is None:
        return start
    is_other = files.is_marked(start) or b"\0" in start or b"\r" in start.strip()
    opening = "unclear" if is_other else _opening(first)
    if opening == "unclear":
        second = next(lines, None)
        if (
            not _is_problem(second)
            or str(first.text).strip().endswith(":")
            or start.strip() == b"["
        ):
            return bytes(head)
        lines = chain([second], lines)  # type: ignore[list-item]
    # Such a line is more likely a faulty equation than faulty JSON.
    yield first._replace(is_json=opening != "bad" or str(first.text).lstrip()[0] in "{[")
    is_doubtful = opening == "bad"
    for line in lines:
        is_doubtful = is_doubtful and _opening(line) != "value"
        if is_doubtful and _continues(line):
            break  # another format, refused at its first line; the rest would be all errors
        yield line
    return None


def _lines(stream: BinaryIO, name: str, head: bytearray) -> Iterator[Line]:
    number, filled, has_utf8 = 0, 0, False
    while data := stream.readline(files.MAX_FILE_BYTES + 1):
        place = Place(name, number := number + 1)
        if max(len(data), len(head)) > files.MAX_FILE_BYTES:
            raise files.too_large(place)  # its end may never come
        if filled < 2:  # until the format is known
            head += data
        try:
            text, notes = files.decoded_line(data, place, may_guess=not has_utf8)
        except InputError as error:
            filled += 1
            yield Line(place, error)
            continue
        has_utf8 |= not notes and not text.isascii()
        if text.strip():
            filled += 1
            yield Line(place, text, notes)


def _opening(line: Line) -> str:
    """Say whether a line is a whole JSON "value", can open no format ("bad"), or is "unclear"."""
    if isinstance(line.text, InputError):
        return "unclear"
    text = line.text.strip()
    if text[0] not in "{[":
        return "unclear" if _OPENS_OTHER.match(text) else "bad"
    if len(text) > 2**16 and sum(map(text.count, "{[")) == sum(map(text.count, "]}")):
        return "value"  # or else a bad line; reading it here would escape the time-out
    try:
        strict_json.loads(text, Place())
    except InputError as error:
        return "unclear" if error.cause.startswith(f"{strict_json.CUT_OFF}:") else "bad"
    return "value"


def _is_problem(line: Line | None) -> bool:
    try:
        value: Any = line and isinstance(line.text, str) and strict_json.loads(line.text, Place())
    except InputError:
        return False
    return isinstance(value, dict) and "equations" in value


def _continues(line: Line) -> bool:
    """Say whether a line looks like an equation, or like the inside of a JSON value."""
    return isinstance(line.text, str) and bool(re.match(r'[\s"\]}]|[^{\[].*=', line.text))
