"""The grammar of a Tamarin model, after Tamarin's own parser, and what its items declare."""

import os
import re
from collections.abc import Callable

from xorcert.errors import InputError, Place
from xorcert.languages.tamarin.builtins import BUILTINS
from xorcert.languages.tamarin.cursor import IDENTIFIER, WORD, Cursor
from xorcert.languages.tamarin.notation import DH, NATURAL, Macro
from xorcert.languages.tamarin.others import Others
from xorcert.languages.tamarin.preprocessor import DECLARATION, Preprocessor
from xorcert.languages.tamarin.terms import Terms
from xorcert.languages.tamarin.theory import Declarations, language_of
from xorcert.limits import Budget
from xorcert.messages import quoted, suggestion
from xorcert.syntax.language import Language
from xorcert.theories import Rule

_LISTS = ("builtins", "functions", "function", "equations", "macros")
# These bear on what the intruder can do, and not on which terms are equal.
_HARMLESS = ("private", "destructor", "constructor", "NDC", "NDC-diff")
_NO_MODEL = "this is no theory: not JSON, nor Maude's source, nor a Tamarin model"


def language_from_spthy(text: str, file: str, budget: Budget | None = None) -> Language:
    """A file may also hold bare items, such as `#define` and then `#include` of a whole model."""
    budget = budget or Budget()
    reader = _Reader(file)
    reader.read(Cursor(text, Place(file), budget), ())
    if not reader.is_model:
        raise Place(file).error(_NO_MODEL)
    return language_of(reader.declared, budget)._replace(notes=tuple(reader.notes))


class _Reader:
    """Declarations count from where they stand."""

    def __init__(self, file: str) -> None:
        self.declared = Declarations(file)
        self.notes: list[str] = []
        self.preprocessor = Preprocessor(self.notes)
        self.is_model = False  # whether it has a heading or a declaration
        self.has_begun = self.has_ended = False

    def read(self, cursor: Cursor, chain: tuple[str, ...]) -> None:
        chain = (*chain, os.path.realpath(cursor.place.file))
        others = Others(cursor, self.infixes)
        branches: list[int] = []  # where each open #ifdef stands
        heading, keyword = None, ""
        while not cursor.has_ended() and not self.has_ended:
            start, previous = cursor.at, keyword
            if others.formal_comment():
                keyword = ""
                continue
            # After the end, not even a comment need be closed.
            keyword = cursor.peek(r"end\b") or cursor.take(r"#?\w+")
            if keyword in _LISTS:
                self.is_model = True
                self.entries(cursor, keyword)
            elif keyword in others.items:
                others.items[keyword]()
            elif keyword in ("#ifdef", "#else", "#endif"):
                self.branch(cursor, keyword, start, branches)
            elif keyword == "#define":
                self.preprocessor.flags.add(cursor.expect(WORD, "a flag"))
            elif keyword == "#include":
                self.read(self.preprocessor.included(cursor, chain), chain)
            elif keyword == "theory" and not self.has_begun:
                heading = start
                self.heading(cursor, others)
            elif keyword == "end" and heading is not None:
                self.has_ended = True
            else:
                raise self.unexpected(cursor, start, previous)
        if branches and (heading is not None or not self.has_ended):
            raise cursor.error("this is never closed by #endif", branches[-1])
        if heading is not None and not self.has_ended:
            raise cursor.error("this is never closed by 'end'; is the file cut off?", heading)
        if ignored := DECLARATION.search(cursor.text, cursor.at):
            self.notes.append(
                f"{cursor.line(ignored.start())}: as in Tamarin, what follows the model's 'end' "
                "is not read; move any declaration before it"
            )

    def unexpected(self, cursor: Cursor, start: int, previous: str) -> InputError:
        if not self.is_model:
            return cursor.error(_NO_MODEL, start)
        if previous in _LISTS:
            return cursor.error(f"expected a comma, or the end of the {previous}", start)
        return cursor.error("expected an item of a model, such as a rule, or its 'end'", start)

    def heading(self, cursor: Cursor, others: Others) -> None:
        cursor.expect(IDENTIFIER, "the theory's name")
        if cursor.word("configuration"):
            others.configuration()
        cursor.expect(r"begin\b", "'begin'")
        self.is_model = self.has_begun = True

    def branch(self, cursor: Cursor, keyword: str, start: int, branches: list[int]) -> None:
        if keyword == "#ifdef":
            holds = self.preprocessor.holds(cursor)
            if holds or self.preprocessor.skip(cursor, start, cursor.at):
                branches.append(start)
        elif not branches:
            raise cursor.error(f"this {keyword} has no #ifdef", start)
        else:
            branches.pop()
            if keyword == "#else":
                self.preprocessor.skip(cursor, start, cursor.at)

    def infixes(self) -> list[str]:
        patterns = [rf"{re.escape(name)}\b" for name in self.declared.associative]
        if "multiset" in self.declared.builtins:
            patterns.append(r"\+\+?")
        return patterns

    def entries(self, cursor: Cursor, keyword: str) -> None:
        """Read a list. A comma may end it, so an entry is told from an item by how it goes on."""
        kinds: dict[str, tuple[Callable[[Cursor], None], Callable[[], bool]]] = {
            "builtins": (self.builtin, lambda: False),
            "equations": (self.equation, lambda: self.is_equation(cursor)),
            "macros": (self.macro, lambda: cursor.follows(IDENTIFIER, r"\(")),
        }
        function = self.function, lambda: cursor.follows(IDENTIFIER, "[/(]")
        read, is_entry = kinds.get(keyword, function)
        if keyword == "equations" and cursor.take(r"\["):
            cursor.expect(r"convergent\b", "'convergent'")
            cursor.mark("]")
        cursor.mark(":")
        items = "|".join([*_LISTS, *Others(cursor, self.infixes).items, "end"])
        item = rf"(?:{items})\b|#(?:ifdef|else|endif|define|include)\b|[^\W\d_]+\{{\*"
        while is_entry() or not (cursor.peek(item) or cursor.has_ended()):
            read(cursor)
            if not cursor.take(","):
                return

    def is_equation(self, cursor: Cursor) -> bool:
        start = cursor.at
        try:
            self.terms(cursor).term()
            return bool(cursor.peek("="))
        except InputError:
            return False
        finally:
            cursor.at = start

    def terms(self, cursor: Cursor) -> Terms:
        declared = self.declared
        return Terms(cursor, declared.functions, declared.associative, "xor" in declared.builtins)

    def declare(self, name: str, arity: int, cursor: Cursor, start: int) -> None:
        if (other := self.declared.functions.setdefault(name, arity)) != arity:
            cause = f"{quoted(name)} has the arity {arity} here, but {other} earlier"
            raise cursor.error(cause, start)
        self.declared.blame.setdefault(name, lambda cause: cursor.error(cause, start))

    def builtin(self, cursor: Cursor) -> None:
        start, name = cursor.at, cursor.take(r"[\w-]+")
        if name not in BUILTINS:
            cause = f"unknown builtin {quoted(name)}; {suggestion(name, BUILTINS)}"
            raise cursor.error(cause, start)
        self.declared.builtins.append(name)
        for function, arity in BUILTINS[name][0].items():
            self.declare(function, arity, cursor, start)
        if name in ("diffie-hellman", "bilinear-pairing"):
            self.declared.functions.setdefault("one", 0)
            self.declared.refused["one"] = f"it is the unit of products, and {DH}"
        elif name == "natural-numbers":
            self.declared.functions.setdefault("tone", 0)
            self.declared.refused["tone"] = f"it is the number 1, and {NATURAL}"

    def function(self, cursor: Cursor) -> None:
        start, what = cursor.at, "a function with its arity, such as mac/2"
        if not cursor.follows(IDENTIFIER, "[/(]"):
            raise cursor.error(f"expected {what}")
        name = cursor.take(WORD)
        if cursor.take("/"):
            arity = int(cursor.expect(r"[0-9]{1,4}\b", what))
        else:
            cursor.mark("(")
            arity = len(_words(cursor, ")"))
            cursor.mark(":")
            cursor.expect(WORD, "a type")
        attributes = _words(cursor, "]") if cursor.take(r"\[") else []
        self.declare(name, arity, cursor, start)
        for attribute in attributes:
            if attribute == "AC":
                if arity != 2:
                    raise cursor.error("an AC function takes 2 arguments", start)
                self.declared.associative[name] = cursor.line(start)
            elif attribute not in _HARMLESS:
                reason = f"{cursor.line(start)} declares it {quoted(attribute)}"
                self.declared.refused[name] = reason

    def equation(self, cursor: Cursor) -> None:
        start, terms = cursor.at, self.terms(cursor)
        left = terms.term()
        cursor.mark("=")
        right = terms.term()
        if terms.objection is None:
            self.declared.equations.append((Rule(left, right), cursor.line(start)))
        elif len(left) == 1 and left[0].name in self.declared.functions and not left[0].is_variable:
            self.declared.refuse(left[0].name, terms.objection)  # a problem may not need it
        else:
            raise terms.objection

    def macro(self, cursor: Cursor) -> None:
        start, terms = cursor.at, self.terms(cursor)
        if not cursor.follows(IDENTIFIER, r"\("):
            raise cursor.error("expected a macro such as m(x) = h(x)")
        name = cursor.take(WORD)
        if name in self.declared.functions:
            raise cursor.error(f"{quoted(name)} is declared already", start)
        cursor.mark("(")
        parameters = []
        while not cursor.take(r"\)"):
            parameters.append(terms.variable())
            if not cursor.peek(r"\)"):
                cursor.mark(",")
        if len(set(parameters)) < len(parameters):
            raise cursor.error("its parameters must be different variables", start)
        cursor.mark("=")
        body = terms.term()
        if terms.objection is None:
            self.declared.macros.append(Macro(name, tuple(parameters), body))
        else:
            self.declared.refuse(name, terms.objection)
        self.declared.macro_names.add(name)
        self.declare(name, len(parameters), cursor, start)


def _words(cursor: Cursor, closer: str) -> list[str]:
    words = []
    while word := cursor.take(r"[\w-]+"):
        words.append(word)
        if not cursor.take(","):
            break
    cursor.mark(closer)
    return words
