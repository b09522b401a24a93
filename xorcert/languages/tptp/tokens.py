"""TPTP's tokens, after the grammar at tptp.org."""

import re
from collections.abc import Iterator

from xorcert.errors import InputError
from xorcert.languages.horn.listing import Listing, Token
from xorcert.limits import Budget

# E begins its comments with `#`.
_TOKEN = re.compile(
    r"""(?P<skip>\s+|[%\#].*|/\*(?s:.*?)\*/)
      | (?P<unclosed>/\*)
      | (?P<quoted>'(?:[^'\\\n]|\\.)++')
      | (?P<string>"(?:[^"\\\n]|\\.)*+")
      | (?P<number>[-+]?[0-9]+(?:[./][0-9]+)?(?:[Ee][-+]?[0-9]+)?)
      | (?P<variable>[A-Z][A-Za-z0-9_]*)
      | (?P<name>[a-z][A-Za-z0-9_]*|`[A-Z][A-Za-z0-9_]*)
      | (?P<defined>\$\$?[a-z][A-Za-z0-9_]*)
      | (?P<mark><=>|<~>|=>|<=|~\||~&|!=|:-(?![0-9])|\?-|\S)""",
    re.VERBOSE,
)
_ESCAPE = re.compile(r"\\(.)")
_LANGUAGES = ("fof", "cnf", "tff", "thf", "tcf", "tpi")


def _texts(text: str) -> Iterator[str]:
    return (found[0] for found in _TOKEN.finditer(text) if found.lastgroup != "skip")


def is_tptp(text: str, is_expected: bool) -> bool:
    """Tell TPTP from Prolog, whose facts it looks like. Comments and quotes do not count."""
    texts = _texts(text)
    first = [next(texts, "") for _ in range(6)]
    if first[0] in _LANGUAGES and first[1:4:2] == ["(", ","] and first[5] in (",", "-"):
        is_expected = True
    if first[:2] == ["include", "("] and first[2].startswith("'"):
        is_expected = True
    if is_expected and (":-" in text or "?-" in text):
        return {":-", "?-"}.isdisjoint(_texts(text))
    return is_expected


class Tokens:
    """A text, read one token at a time. The last has the kind "end", and is never passed."""

    def __init__(self, source: Listing, budget: Budget) -> None:
        self.source, self.budget = source, budget
        self._matches = _TOKEN.finditer(source.text)
        self.next = self._read()

    def _read(self) -> Token:
        for found in self._matches:
            kind, text, at = found.lastgroup or "", found[0], found.start()
            if kind == "unclosed":
                raise self.source.error(at, "this comment never ends")
            if kind in ("quoted", "string"):
                return Token(kind, text, at, self._unquoted(text, at))
            if kind != "skip":
                return Token(kind, text, at, text.removeprefix("`"))
            if text[0] == "%":
                self.source.note_line_ends(at, found.end())
        return Token("end", "", len(self.source.text))

    def _unquoted(self, text: str, at: int) -> str:
        self.source.require_decoded(at, at + len(text))
        for escape in _ESCAPE.finditer(text):
            if escape[1] not in (text[0], "\\"):
                cause = "TPTP escapes only a backslash and the quote; write a backslash twice"
                raise self.source.error(at + escape.start(), cause)
        return _ESCAPE.sub(r"\1", text[1:-1])

    def take(self) -> Token:
        self.budget.remaining()
        token, self.next = self.next, self._read()
        return token

    def accept(self, text: str) -> bool:
        if found := self.next.text == text:
            self.take()
        return found

    def expect(self, text: str, expected: str = "") -> None:
        if not self.accept(text):
            raise self.unexpected(self.next, expected or f"'{text}'")

    def error(self, token: Token, cause: str) -> InputError:
        return self.source.error(token.at, cause)

    def unexpected(self, token: Token, expected: str) -> InputError:
        return self.source.unexpected(token, expected)
