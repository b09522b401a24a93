"""Maude's warnings, and which of them bear on a command."""

import os
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from xorcert.languages.maude.parsing.modules import Module
from xorcert.languages.maude.parsing.tokens import File, Token
from xorcert.messages import plural, printable, shortened

MAX_SHOWN = 3
MAX_LENGTH = 300

# Maude indents the lines that it wraps. It ends some warnings with the statement that it dropped.
_WARNING = re.compile(
    r"^Warning: (.*(?:\n[ \t]+\S.*)*"
    r"(?:\n(?:c?eq|cq|c?mb|c?rl|.*<---\*HERE\*).*(?:\n[ \t]+\S.*)*)?)",
    re.MULTILINE,
)
_WHERE = re.compile(
    r'(?:"(?P<file>[^"]*)"|<[a-z ]+>), line (?P<line>\d{1,9})(?: \(\w+ (?P<module>\S+)\))?'
)
# These leave the equations as they were written.
_HARMLESS = re.compile(
    r"redeclaration of|missing space|importation mode|skipped unexpected token|undeclared sort"
    r"|for statement (c?rl|c?sd)|rule not allowed|variable \S+ is used before it is bound in rule"
)


class Warned(NamedTuple):
    text: str
    start: int  # in the output
    file: str | None
    line: int
    module: str | None

    def is_within(self, first: Token, last: Token) -> bool:
        line = first.file.counted_line
        return line(first.start) <= self.line <= line(last.start) and self.names(first.file)

    def names(self, file: File) -> bool:
        return self.file == os.path.basename(file.name)


def warnings_in(output: File) -> list[Warned]:
    found = []
    for match in _WARNING.finditer(output.text):
        text = re.sub(r"\s*\n\s*", " ", match[1]).strip()
        where = _WHERE.match(text)
        file, line, module = where.groups() if where else (None, "0", None)
        if not _HARMLESS.search(text):
            found.append(Warned(text, match.start(), file, int(line), module))
    return found


def about_modules(warnings: Iterable[Warned], modules: Sequence[Module]) -> list[Warned]:
    """Keep those on these modules, and not on another definition in the same file."""
    spans = {module.name: module.span for module in modules if module.span}
    return [
        warning
        for warning in warnings
        if (span := spans.get(warning.module or ""))
        if not warning.names(span[0].file) or warning.is_within(*span)
    ]


def shown(warnings: Iterable[Warned]) -> list[str]:
    texts = list(dict.fromkeys(warning.text for warning in sorted(warnings, key=lambda w: w.start)))
    notes = [
        f"Maude warned: {printable(shortened(text, MAX_LENGTH))}" for text in texts[:MAX_SHOWN]
    ]
    if len(texts) > MAX_SHOWN:
        notes.append(f"Maude gave {plural(len(texts) - MAX_SHOWN, 'more warning')} on this")
    return notes
