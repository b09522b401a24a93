"""A Tamarin model's text, as its parser sees it: without comments, and preprocessed."""

import os
import re
from collections.abc import Generator, Iterator
from typing import NamedTuple

from xorcert.errors import InputError, Place
from xorcert.limits import Budget
from xorcert.messages import quoted
from xorcert.storage.files import read_text

MAX_INCLUDES = 1_000

HEADING = r"(builtins|functions?|equations|macros)\s*(?:\[\s*convergent\s*\]\s*)?:"

_MARK = re.compile(r"""//|/\*|\b[^\W\d]+\{\*|'[^'\n]+'|"|#(?:ifdef|else|endif|define|include)\b""")
_IN_COMMENT = re.compile(r"/\*|\*/")
_IN_FORMULA = re.compile(r"""//|/\*|'[^'\n]+'|\"""")
_STRING = re.compile(r'"((?:[^"\\]|\\.)*)"', re.DOTALL)
# A formula may hold comments. Other strings, such as a tactic's patterns, are taken as they are.
_BEFORE_FORMULA = re.compile(r"(?:[:\]]|-traces?|\bfor)\s*$")
_BEFORE_STRING = re.compile(r"\b(?:export\s+\w+|configuration)\s*:\s*$")
_BRANCH = re.compile(r"#(ifdef|else|endif)\b")
_FLAG = r"(?:(?:not\b|¬)\s*)?\w+"
_CONDITION = re.compile(rf"\s*{_FLAG}(?:\s*[&∧|∨]\s*{_FLAG})*")


class Part(NamedTuple):
    """A stretch of one file. All that does not count is blanked, so lines and columns stay true."""

    file: str
    text: str
    start: int


class Model:
    """Goes through a model and the files that it includes. No flag is set but by `#define`."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.flags: set[str] = set()
        self.notes: list[str] = []
        self.includes = 0

    def parts(self, text: str, file: str, chain: tuple[str, ...] = ()) -> Iterator[Part]:
        place = Place(file)
        kept: list[str] = []
        start = done = depth = 0
        while found := _MARK.search(text, done):
            self.budget.remaining()
            at, mark, end = found.start(), found[0], found.end()
            kept.append(text[done:at])
            if mark == "#include":
                yield Part(file, "".join(kept), start)
                end = start = yield from self.included(text, end, place, chain)
            elif mark == "#define":
                flag = _required(r"\s*(\w+)", text, end, place, "a flag")
                self.flags.add(flag[1])
                end = flag.end()
            elif mark == "#ifdef":
                condition = _required(_CONDITION, text, end, place, "a flag")
                end, is_open = condition.end(), True
                if not self.holds(condition[0]):
                    end, is_open = self.skipped(text, at, end, place)
                depth += is_open
            elif mark[0] == "#":
                if not depth:
                    raise place.error_at(text, at, f"this {mark} has no #ifdef")
                depth -= 1
                end = self.skipped(text, at, end, place)[0] if mark == "#else" else end
            elif mark == '"':
                end = _after_string(text, at, "".join(kept[-3:])[-200:], place)
            elif mark[0] != "'":
                end = _after_comment(text, found, place)
            kept.append(mark if mark[0] == "'" else re.sub(".", " ", text[at:end]))
            done = end
        if depth:
            raise place.error("an #ifdef is never closed by #endif")
        yield Part(file, "".join(kept) + text[done:], start)

    def holds(self, condition: str) -> bool:
        def is_true(literal: str) -> bool:
            flag = re.sub(r"^\s*(?:not\b|¬)", "", literal)
            return (flag.strip() in self.flags) == (flag == literal)

        choices = re.split("[|∨]", condition)
        return any(all(map(is_true, re.split("[&∧]", choice))) for choice in choices)

    def skipped(self, text: str, at: int, end: int, place: Place) -> tuple[int, bool]:
        """Return the end of a branch that is not taken, and whether `#else` follows."""
        depth = 0
        for found in _BRANCH.finditer(text, end):
            if found[1] != "ifdef" and not depth:
                if re.search(rf"\b{HEADING}|#include", text[end : found.start()]):
                    where = place._replace(line=text.count("\n", 0, at) + 1)
                    self.notes.append(
                        f"{where}: the declarations under {quoted(text[at:end])} are left out, "
                        "since no flag is set from outside; choose with #define"
                    )
                return found.end(), found[1] == "else"
            depth += {"ifdef": 1, "else": 0, "endif": -1}[found[1]]
        raise place.error_at(text, at, "this is never closed by #endif")

    def included(
        self, text: str, at: int, place: Place, chain: tuple[str, ...]
    ) -> Generator[Part, None, int]:
        name = _required(r'\s*"([^"\n\0]+)"', text, at, place, "a file's name in double quotes")
        path = os.path.join(os.path.dirname(place.file) or ".", name[1])
        chain = (*chain, os.path.realpath(place.file))
        self.includes += 1
        if os.path.realpath(path) in chain:
            raise place.error_at(text, name.start(1), "this file includes itself")
        if self.includes > MAX_INCLUDES or len(chain) > 100:
            cause = f"includes pass the limit of {MAX_INCLUDES:,} files, 100 deep"
            raise place.error_at(text, name.start(1), cause)
        if not os.path.isfile(path):
            raise place.error_at(text, name.start(1), f"there is no file {quoted(path)}")
        yield from self.parts(read_text(path, self.budget)[1], path, chain)
        return name.end()


def _required(
    pattern: str | re.Pattern[str], text: str, at: int, place: Place, what: str
) -> re.Match[str]:
    if found := re.compile(pattern).match(text, at):
        return found
    raise place.error_at(text, at, f"expected {what}")


def _unclosed(text: str, at: int, place: Place, closer: str) -> InputError:
    return place.error_at(text, at, f"this is never closed by {closer}")


def _after_comment(text: str, found: re.Match[str], place: Place) -> int:
    if found[0] == "//":
        end = text.find("\n", found.end())
        return len(text) if end < 0 else end
    if found[0] != "/*":  # text{* ... *}
        if (end := text.find("*}", found.end())) < 0:
            raise _unclosed(text, found.start(), place, "*}")
        return end + 2
    depth = 0
    for mark in _IN_COMMENT.finditer(text, found.start()):
        depth += 1 if mark[0] == "/*" else -1
        if not depth:
            return mark.end()
    raise _unclosed(text, found.start(), place, "*/")


def _after_string(text: str, at: int, before: str, place: Place) -> int:
    if _BEFORE_STRING.search(before) or not _BEFORE_FORMULA.search(before):
        if found := _STRING.match(text, at):
            return found.end()
        raise _unclosed(text, at, place, "a double quote")
    end = at + 1
    while found := _IN_FORMULA.search(text, end):
        if found[0] == '"':
            return found.end()
        end = found.end() if found[0][0] == "'" else _after_comment(text, found, place)
    raise _unclosed(text, at, place, "a double quote")
