"""The text that `solve` prints for people, read back as an answer."""

from collections.abc import Iterator
from typing import Any

from xorcert.errors import Place
from xorcert.messages import plural, quoted
from xorcert.spelling import lazy_pattern
from xorcert.storage.files import lines_of

_TITLE = lazy_pattern(r"Unifier(?: [0-9]+ of ([0-9]{1,9}))?:")
_MARK = lazy_pattern(r"(?m)^\s*(Unifier( [0-9]+ of [0-9]+)?:|No unifier\.\s+(This|These|Not|Cert))")
_CLOSINGS = ("Certified.", "Not certified.")
_NONE = "No unifier."


def is_printed(text: str) -> bool:
    is_none = f"\n{_NONE}" in text and "Variables: " in text
    return is_none or bool(_MARK.search(text))


def results(text: str) -> Iterator[tuple[int, str]]:
    """Cut the output for several problems into that for each, with the number of its first line."""
    lines, start = lines_of(text), 0
    for number, line in enumerate(lines, 1):
        if line.strip().startswith(_CLOSINGS):
            yield start + 1, "\n".join(lines[start:number])
            start = number
    if is_printed(rest := "\n".join(lines[start:])):
        yield start + 1, rest


def printed_to_json(text: str, place: Place) -> dict[str, Any]:
    """What stands before the first unifier, and from the closing line on, is commentary."""
    unifiers: list[dict[str, str]] = []
    where: dict[str, str] = {}
    entries: dict[str, str] | None = None  # of the unifier, or of `where`
    sign = "↦"
    total, is_none, has_closed = 1, False, False
    for number, whole in enumerate(lines_of(text), max(place.line, 1)):
        at = place if place.path else place._replace(line=number)
        line = whole.strip()
        title = _TITLE.fullmatch(line)
        if (title or line == _NONE) and (has_closed or is_none or (unifiers and not title)):
            raise at.error("a second result begins here, but there is one problem")
        if line.startswith("New constants:"):
            raise at.error("this text does not say all of the answer; use --json")
        if title:
            entries = {}
            unifiers.append(entries)
            sign, total = "↦", int(title[1] or 1)
        elif line == _NONE:
            is_none = True
        elif line.startswith(_CLOSINGS):
            has_closed = True
        elif (
            entries is None or has_closed or not line or line.startswith(("note:", "the identity"))
        ):
            continue
        elif line == "where":
            entries, sign = where, "="
        else:
            name, found, value = line.partition(f" {sign} ")
            if not found:
                raise at.error(f"expected a line such as 'X {sign} a', as `solve` prints it")
            if name in entries:
                raise at.error(f"{quoted(name)} is bound twice in one unifier")
            entries[name] = value
    if not is_none and len(unifiers) != total:
        found = plural(len(unifiers), "unifier")
        raise place.error(f"the text speaks of {total:,}, but holds {found}; is it cut off?")
    return {"unifiers": unifiers, "where": where}
