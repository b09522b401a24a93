"""`#ifdef` and `#include`, which stand where an item of a model may."""

import os
import re

from xorcert.languages.tamarin.cursor import WORD, Cursor
from xorcert.messages import quoted
from xorcert.spelling import lazy_pattern
from xorcert.storage.files import read_text

MAX_INCLUDES = 1_000
MAX_INCLUDE_DEPTH = 100

DECLARATION = lazy_pattern(r"\b(?:builtins|functions?|equations|macros)\s*[:\[]|#include")
_IN_BRANCH = lazy_pattern(r"#ifdef\b|#\s*(?:else|endif)\b|/\*|\*/|//|\n")


class Preprocessor:
    """No flag is set but by `#define`."""

    def __init__(self, notes: list[str]) -> None:
        self.notes = notes
        self.flags: set[str] = set()
        self.includes = 0

    def holds(self, cursor: Cursor, depth: int = 0) -> bool:
        """Read a condition: a disjunction of conjunctions."""
        cursor.require_depth(depth)
        choices = [self._flag(cursor, depth)]
        while connective := cursor.take("[&∧|∨]"):
            value = self._flag(cursor, depth)
            if connective in "&∧":
                choices[-1] &= value
            else:
                choices.append(value)
        return any(choices)

    def _flag(self, cursor: Cursor, depth: int) -> bool:
        if glued := cursor.peek(r"not\w+"):
            self.notes.append(
                f"{cursor.line(cursor.at)}: as in Tamarin, {quoted(glued)} is read as "
                f"{quoted(f'not {glued[3:]}')}; a flag's name should not begin with 'not'"
            )
        is_negated = bool(cursor.take("not|¬"))
        if cursor.take(r"\("):
            value = self.holds(cursor, depth + 1)
            cursor.mark(")")
        else:
            value = cursor.expect(WORD, "a flag") in self.flags
        return value != is_negated

    def skip(self, cursor: Cursor, start: int, end: int) -> bool:
        """Pass over the branch of the directive that stands there. Say whether `#else` ends it.

        Tamarin sees the branch's end even in a comment. Only an inner `#ifdef` is hidden there.
        """
        text = cursor.text
        depth, comments, is_line_comment = 0, 0, False
        for found in _IN_BRANCH.finditer(text, end):
            mark, is_hidden = found[0], comments or is_line_comment
            if mark in ("//", "\n"):
                is_line_comment = mark == "//" and not comments
            elif mark in ("/*", "*/"):
                if not is_line_comment:
                    comments = comments + 1 if mark == "/*" else max(comments - 1, 0)
            elif mark == "#ifdef":
                depth += 0 if is_hidden else 1
            elif depth:
                depth -= 1 if mark.endswith("endif") and not is_hidden else 0
            elif mark == "#endif" or not text.startswith("#else", start):
                if DECLARATION.search(text, end, found.start()):
                    directive = re.split(r"\n|//|/\*", text[start:end])[0].strip()
                    self.notes.append(
                        f"{cursor.line(start)}: the declarations under {quoted(directive)} are "
                        "left out, since no flag is set from outside; choose with #define"
                    )
                cursor.move(found.end())
                return mark.endswith("else")
        raise cursor.error("this is never closed by #endif", start)

    def included(self, cursor: Cursor, chain: tuple[str, ...]) -> Cursor:
        """Open the file that is named here. `chain` holds the real paths of those being read."""
        start = cursor.at + 1
        name = cursor.expect(r'"[^"\n\0]+"', "a file's name in double quotes")[1:-1]
        path = os.path.join(os.path.dirname(cursor.place.file) or ".", name)
        self.includes += 1
        if os.path.realpath(path) in chain:
            raise cursor.error("this file includes itself", start)
        if self.includes > MAX_INCLUDES or len(chain) > MAX_INCLUDE_DEPTH:
            limits = f"{MAX_INCLUDES:,} files, {MAX_INCLUDE_DEPTH} deep"
            raise cursor.error(f"includes pass the limit of {limits}", start)
        if not os.path.isfile(path):
            raise cursor.error(f"there is no file {quoted(path)}", start)
        text = read_text(path, cursor.budget, exact=True)[1]
        return Cursor(text, cursor.place._replace(file=path), cursor.budget)
