"""Putting users' text into messages safely."""

from collections.abc import Iterable, Sequence

WINDOW = 50
# A byte that a file's encoding lacks is read as this code point plus its value. It is private, so
# no name holds it, and only a comment can.
STRAY_BYTE = 0x10FE00
STRAY = "the file is neither UTF-8 nor Windows-1252 throughout; save it as UTF-8"


def is_stray(char: str) -> bool:
    return STRAY_BYTE <= ord(char) < STRAY_BYTE + 256


def printable(text: str) -> str:
    """Escape what a terminal would obey or hide, line breaks included."""
    if text.isprintable():
        return text
    return "".join(map(_escaped, text))


def _escaped(char: str) -> str:
    if is_stray(char):
        return f"\\x{ord(char) - STRAY_BYTE:02x}"
    return char if char.isprintable() else ascii(char)[1:-1]


def shortened(text: str, length: int = WINDOW) -> str:
    return text if len(text) <= length else f"{text[:length]}..."


def quoted(text: str) -> str:
    return f"'{printable(shortened(text))}'"


def listing(names: Sequence[str], shown: int = 10) -> str:
    """Quote the first few names."""
    first = ", ".join(map(quoted, names[:shown]))
    return first if len(names) <= shown else f"{first}, ..."


def plural(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return 'did you mean ...', or else the list of what is known."""
    from difflib import get_close_matches

    known = list(known)
    close = get_close_matches(word[:WINDOW].strip().lower(), known, 1, 0.7)
    close = close or [each for each in known if len(word) > 1 and each.startswith(word[:3].lower())]
    return f"did you mean '{close[0]}'?" if close else f"expected one of: {', '.join(known)}"
