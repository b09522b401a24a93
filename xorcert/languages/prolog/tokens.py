"""Prolog's tokens, as SWI-Prolog reads them, and our own names in backticks."""

import re
import sys
import unicodedata
from collections.abc import Container
from fractions import Fraction

from xorcert.languages.horn.listing import Listing, Token
from xorcert.messages import quoted
from xorcert.spelling import stray

MAX_DIGITS = 3_000

_LAYOUT = re.compile(r"(?:\s+|%.*|\A#!.*)*+")
_TOKEN = re.compile(
    r"""(?P<number>[0-9])
      | (?P<word>(?:\w|[^\x00-\x7f\s])+)
      | (?P<mark>[()\[\]{},|])
      | (?P<stop>\.(?![^\s%]))
      | (?P<symbol>[-+*/\\^<>=~:.?@#&$]+|[!;])
      | (?P<ticked>`[^`\n]+`)
      | (?P<quoted>['"])
      | (?P<other>.)""",
    re.VERBOSE,
)
# Most tokens are of these shapes, which need no second look.
_USUAL = re.compile(
    r"""[ \t\n]*+
    (?: (?P<mark>[()\[\],])
      | (?P<word>[a-z][a-zA-Z0-9_]*+(?![^\x00-\x7f]|'))
      | (?P<variable>[A-Z_][a-zA-Z0-9_]*+(?![^\x00-\x7f]|'))
      | (?P<symbol>(?:\+|:-)(?![-+*/\\^<>=~:.?@#&$]))
      | (?P<stop>\.(?=[ \n])))""",
    re.VERBOSE,
)
_PRIMES = re.compile(r"'+(?![^\s(),|\]}>+.=⊕;^:\\])")
_DIGITS = r"[0-9]+(?:(?:_\s*|[ ])[0-9]+)*"
_NUMBER = re.compile(
    rf"""0x(?P<x>[0-9a-fA-F]+(?:_[0-9a-fA-F]+)*)
       | 0o(?P<o>[0-7]+(?:_[0-7]+)*)
       | 0b(?P<b>[01]+(?:_[01]+)*)
       | (?P<base>0*(?:[2-9]|[12][0-9]|3[0-6]))'(?P<digits>[0-9a-zA-Z]+(?:_[0-9a-zA-Z]+)*)
       | (?P<float>[0-9]+(?:\.[0-9]+(?:[eE][-+]?[0-9]+)?|[eE][-+]?[0-9]+))
       | (?P<decimal>{_DIGITS})(?:r(?P<divisor>0*[1-9][0-9]*))?""",
    re.VERBOSE,
)
_ESCAPE = re.compile(
    r"""\\(?: x(?P<x>[0-9a-fA-F]+)\\? | (?P<o>[0-7]+)\\?
            | (?P<u>u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}) | (?P<skip>c\s*|\n[^\S\n]*) | (?P<char>.))""",
    re.VERBOSE,
)
_ESCAPED = dict(zip("abfnrtves\\'\"`", "\a\b\f\n\r\t\v\x1b \\'\"`", strict=True))
_PLAIN_RUN = re.compile(r"""[^'"\\\n]*""")


def token_at(source: Listing, at: int, operators: Container[str]) -> Token:
    """Return the first token from `at`. Only a name that is no operator may end in primes."""
    text = source.text
    if usual := _USUAL.match(text, at):
        kind = usual.lastgroup or ""
        written = usual[kind]
        return tuple.__new__(Token, (kind, written, usual.start(kind), written))
    at = _after_layout(source, at)
    if not (found := _TOKEN.match(text, at)):
        return Token("end", "", at)
    kind, written = found.lastgroup or "", found[0]
    if kind == "number":
        return _number(source, at)
    if kind == "quoted":
        return _quoted(source, at)
    if kind == "ticked":
        return Token(kind, written, at, written[1:-1])
    if kind != "word":
        return Token(kind, written, at, written)
    if (cut := stray(written)) == 0:
        is_symbol = unicodedata.category(written[0])[0] in "SP" and written[0] not in "‘’“”"
        return Token("symbol" if is_symbol else "other", written[0], at, written[0])
    written = written[:cut]
    if written not in operators and (primes := _PRIMES.match(text, at + len(written))):
        written += primes[0]
    kind = "variable" if written[0].isupper() or written[0] == "_" else "word"
    return Token(kind, written, at, unicodedata.normalize("NFC", written))


def _after_layout(source: Listing, at: int) -> int:
    text = source.text
    while True:
        start, at = at, _LAYOUT.match(text, at).end()  # type: ignore[union-attr]
        if at > start + 2 and "%" in text[start:at]:
            source.note_line_ends(start, at)
        if not text.startswith("/*", at):
            return at
        if (end := text.find("*/", at + 2)) < 0:
            raise source.error(at, "this comment never ends")
        if (inner := text.find("/*", at + 2, end + 1)) >= 0:
            cause = "this '/*' opens a nested comment in SWI-Prolog, but not in ISO Prolog"
            raise source.error(inner, f"{cause}; write '/ *', or comment lines out with '%'")
        at = end + 2


def _quoted(source: Listing, start: int) -> Token:
    text, parts, at = source.text, [], start + 1
    quote = text[start]
    while True:
        parts.append(_PLAIN_RUN.match(text, at)[0])  # type: ignore[index]
        at += len(parts[-1])
        char = text[at : at + 1]
        if char in ("", "\n"):
            raise source.error(start, "this quote is never closed on its line")
        if char == quote and not text.startswith(quote, at + 1):
            source.require_decoded(start, at)
            kind = "quoted" if quote == "'" else "string"
            return Token(kind, text[start : at + 1], start, "".join(parts))
        char, at = _escape(source, at) if char == "\\" else (char, at + 1 + (char == quote))
        parts.append(char)


def _escape(source: Listing, at: int) -> tuple[str, int]:
    """Return what the escape at `at` stands for, and where it ends."""
    found = _ESCAPE.match(source.text, at)
    if not found or found["char"] not in (None, *_ESCAPED):
        cause = f"{quoted(source.text[at : at + 2])} is no escape; a backslash is written twice"
        raise source.error(at, cause)
    if found["char"] or found["skip"]:
        return _ESCAPED.get(found["char"], ""), found.end()
    code = int(found["o"], 8) if found["o"] else int(found["x"] or found["u"][1:], 16)
    if code > sys.maxunicode or 0xD800 <= code <= 0xDFFF:
        raise source.error(at, "this escape names no character")
    return chr(code), found.end()


def _number(source: Listing, at: int) -> Token:
    """A number's value is its one spelling. What only begins like a number is a word."""
    text = source.text
    if text.startswith("0'", at):
        return _character_code(source, at)
    found = _NUMBER.match(text, at)
    word = re.compile(r"\w*").match(text, found.end() if found else at)
    if not found or (word and word[0]):
        written = text[at : word.end() if word else at]
        if not written.replace("_", "").isalnum():
            raise source.error(at, f"{quoted(written)} is no number that can be read")
        return Token("word", written, at, written)
    if len(found[0]) > MAX_DIGITS:
        raise source.error(at, f"this number passes the limit of {MAX_DIGITS:,} digits")
    try:
        return Token("number", found[0], at, _value(found))
    except ValueError:
        raise source.error(at, f"{quoted(found[0])} is no number that can be read") from None


def _value(found: re.Match[str]) -> str:
    if found["float"]:
        if (value := float(found["float"])) == float("inf"):
            raise ValueError
        return repr(value).replace("+", "")
    if found["decimal"]:
        ratio = Fraction(int(re.sub(r"\D", "", found["decimal"])), int(found["divisor"] or 1))
        return str(ratio).replace("/", "r")
    if found["base"]:
        if any(int(digit, 36) >= int(found["base"]) for digit in found["digits"].replace("_", "")):
            raise ValueError  # Python would pass over a prefix such as 0x
        return str(int(found["digits"], int(found["base"])))
    return str(int(found[0], 0))


def _character_code(source: Listing, start: int) -> Token:
    text, at = source.text, start + 2
    if text.startswith("\\", at):
        char, end = _escape(source, at)
    elif text.startswith("'", at):
        char, end = "'", at + (2 if text.startswith("''", at) else 1)
    else:
        char, end = text[at : at + 1], at + 1
    if not char:
        raise source.error(start, "expected a character after 0'")
    return Token("number", text[start:end], start, str(ord(char)))
