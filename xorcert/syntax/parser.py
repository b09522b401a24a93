"""Terms and equations as text. Nothing is cancelled or reordered, and nothing recurses."""

import re
import unicodedata
from collections.abc import Iterable
from operator import itemgetter

from xorcert.errors import InputError, Place
from xorcert.limits import MAX_NESTING
from xorcert.messages import quoted
from xorcert.spelling import QUOTED, RESERVED, XOR_CALLS, XOR_WORDS, lazy_pattern, stray
from xorcert.substitutions import FROZEN
from xorcert.syntax.names import ANSWER, GLUED, Scope, canonical
from xorcert.terms import ZERO, Atom, Term

# A name is matched loosely, and then checked, since `\w` leaves out combining marks.
_TOKEN = lazy_pattern(
    r"""\s*(?:
        (?P<name>[~%]?'[^'\n]*'|[~$?%\#]?[^\s!-&(-\-/:-@\[-^`{-~⊕≈]+|`[^`]*`)
        (?::(?P<sort>[^\W\d]\w*)|(?P<call>\s*[(\[{]))?
      | (?P<shared>@[0-9]+)
      | (?P<equals>==|=\?|=|≈)
      | (?P<mark>\+\+|%\+|\*\*|!=|-+>|&&|/\\|\S)
    )""",
    re.VERBOSE,
)
# For `_nested`. Text that does not fit is matched whole, with no name.
_LEAF = lazy_pattern(r"(?as)((?:[A-Za-z]\w*\()*)([A-Za-z]\w*|0)(\)*)(, | \+ |\Z)|.+")
_GLUED = lazy_pattern(r"=\?[\w]")
_LAST_NAME = lazy_pattern(r"[^\s(),<>+=⊕≈^]*$")
_INFIX = ("+", "⊕", "^", *XOR_WORDS, "Xor")
_FOREIGN = frozenset(("<<", ">>", ":=", "^=", "+=", "⊕=", "<-"))  # where an operator is due
_CLOSERS = {"(": ")", "[": "]", "{": "}", "<": ">"}
_CONJUNCTIONS = (",", ";", "&", "&&", "/\\", "∧", "and", "AND")
_SEVERAL = (
    "this looks like several equations; write one on each line, "
    "in each item of the JSON list, or after each -e"
)
STRIDE = 4096  # tokens between two looks at the clock


class _Frame:
    """An open bracket. `symbol` is the function that it applies, if any."""

    __slots__ = ("arguments", "closer", "kind", "outer", "start", "symbol")

    def __init__(
        self, kind: str, opener: str, start: int, outer: list[Atom], symbol: str = ""
    ) -> None:
        self.kind = kind  # "group", "xor", "call", "tuple", or "braces" and then "key" in f{s}t
        self.closer = _CLOSERS[opener]
        self.start = start
        self.outer = outer
        self.symbol = symbol
        self.arguments: list[Term] = []


def parse_term(text: str, scope: Scope, place: Place, start: int = 0) -> Term:
    """Read `text[start:]`. Errors show all of `text`."""
    if scope.budget:
        scope.budget.remaining()
    simple = (_nested if "(" in text else _flat)(text[start:].strip(), scope)
    return _parse(text, scope, place, start, 1)[0] if simple is None else simple


def parse_equation(text: str, scope: Scope, place: Place) -> tuple[Term, Term]:
    if scope.budget:
        scope.budget.remaining()
    left, equals, right = text.partition(" = ")
    if equals:
        read = _nested if "(" in text else _flat
        if (lhs := read(left, scope)) is not None and (rhs := read(right, scope)) is not None:
            return lhs, rhs
    lhs, rhs = _parse(text, scope, place, 0, 2)
    return lhs, rhs


def _flat(text: str, scope: Scope) -> Term | None:
    """Read a sum of plain names joined by ' + ', which is what programs mostly write."""
    if text == "0":
        return ZERO
    if "^" in scope.spellings:
        return None
    names = text.split(" + ")
    try:
        if scope.budget and len(names) > STRIDE:
            for start in range(0, len(names), STRIDE):
                scope.budget.remaining()
                itemgetter(*names[start : start + STRIDE])(scope)
        found = itemgetter(*names)(scope)
    except KeyError:
        return None
    if isinstance(found, Atom):
        return Term((found,))
    scope.spellings.add("+")
    return Term(found)


def _nested(text: str, scope: Scope) -> Term | None:
    """Read a short term of plain names that is spaced as we print it, a leaf at a time."""
    if len(text) > MAX_NESTING or "^" in scope.spellings or not scope.is_plain:
        return None
    summands: list[Atom] = []
    frames: list[tuple[str, list[Atom], list[Term]]] = []
    try:
        for calls, name, closers, mark in _LEAF.findall(text):
            for symbol in calls.split("(")[:-1]:
                if symbol in RESERVED:
                    return None
                frames.append((symbol, summands, []))
                summands = []
            if name != "0":
                summands.append(scope[name])
            for _ in closers:
                symbol, outer, arguments = frames.pop()
                outer += scope.apply(symbol, (*arguments, Term(summands)))
                summands = outer
            if mark == ", ":
                frames[-1][2].append(Term(summands))
                summands = []
            elif mark:
                scope.spellings.add("+")
            else:
                return None if frames else Term(summands)
    except (LookupError, InputError):  # the full parser will say what is wrong, if anything is
        pass
    return None


def _parse(text: str, scope: Scope, place: Place, start: int, sides: int) -> list[Term]:
    reader = _Reader(scope, sides, place)
    end = len(text.rstrip())
    if text.endswith(".", start, end) and _ends_a_sentence(text[start:end], scope):
        reader.at = end = end - 1
        reader.record("period")
        end = len(text[:end].rstrip())
    try:
        for number, token in enumerate(_TOKEN.finditer(text, start, end), 1):
            reader.read(token)
            if scope.budget and not number % STRIDE:
                scope.budget.remaining()
        reader.at = end
        return reader.finish()
    except InputError as error:
        raise place.error_at(text, reader.at, error.cause) from None


def _ends_a_sentence(text: str, scope: Scope) -> bool:
    """A final period is part of a name only if that name has been declared or used."""
    name = _LAST_NAME.search(text[-200:])[0]  # type: ignore[index]
    if scope.first or name.endswith("..") or unicodedata.normalize("NFC", name) in scope.known:
        return False
    return name == "." or not re.search(rf"(?<![\w.']){re.escape(name)}(?![\w.']|$)", text)


class _Reader:
    """Takes one token at a time. Groups add to the sum around them, so depth costs nothing."""

    def __init__(self, scope: Scope, sides: int, place: Place) -> None:
        self.scope = scope
        self.sides = sides
        self.place = place
        self.done: list[Term] = []
        self.summands: list[Atom] = []
        self.frames: list[_Frame] = []
        self.nesting = 0
        self.wants_term = True
        self.at = 0

    def record(self, event: str, name: str = "") -> None:
        """Keep what may deserve a note. The table of doubts says whether it does."""
        if (event, name) not in self.scope.events:
            self.scope.events[event, name] = self.place._replace(column=self.at + 1)

    def read(self, token: re.Match[str]) -> None:
        name, sort, call, shared, equals, mark = token.groups()
        text = name or shared or equals or mark
        self.at = token.start("name" if name else token.lastindex or 0)
        opener = call and call[-1]
        if self.wants_term and opener:
            self.call(text, opener, token.end() - 1)
        elif self.wants_term and name and name not in XOR_WORDS:
            self.complete(self.leaf(name, sort))
        elif self.wants_term:
            self.other_term(text, bool(shared))
        elif (pair := token.string[self.at : self.at + 2]) in _FOREIGN and not self.closes(pair):
            raise self.unexpected(pair, "'+'" if self.frames or self.done else "'+' or '='")
        elif (text in _INFIX or text in self.scope.infixes) and not sort and opener in (None, "("):
            self.scope.spell(text)
            self.wants_term = True
            if opener:
                self.frames.append(_Frame("group", opener, token.end() - 1, self.summands))
        elif equals:
            self.equals(token)
        elif text in (",", ")", ">", "]", "}") and self.frames:
            self.end_argument(text)
        elif text in _CONJUNCTIONS and self.done and re.search("[=≈]", token.string[self.at :]):
            raise InputError(_SEVERAL)
        else:
            self.at += (stray(name) or 0) if name and name[0] not in "`'" else 0
            raise self.unexpected(
                text, "'+'" if self.frames or self.sides == len(self.done) + 1 else "'+' or '='"
            )

    def closes(self, pair: str) -> bool:
        return pair == ">>" and bool(self.frames) and self.frames[-1].kind == "tuple"

    def other_term(self, text: str, is_shared: bool) -> None:
        if is_shared:
            if text not in self.scope.shared:
                raise InputError(f"{quoted(text)} is not defined earlier in 'where'")
            self.complete([self.scope.shared[text]])
        elif text == "(":
            self.frames.append(_Frame("group", text, self.at, self.summands))
        elif text == "<":
            self.open("tuple", text, "pair")
        elif text == ")" and self.frames and self.frames[-1].kind == "call" and not self.summands:
            if self.frames[-1].arguments or not self.scope.has_braces:
                raise InputError("expected an argument; a constant is written without parentheses")
            self.close()
        else:
            raise self.unexpected(text, "a term")

    def call(self, text: str, opener: str, at: int) -> None:
        scope = self.scope
        # A stored problem may have a free symbol of this name, and its answers must name it.
        is_free = scope.first or (text in scope.known and scope.mode == ANSWER)
        if (text in XOR_WORDS or (text in XOR_CALLS and not is_free)) and opener != "{":
            scope.spell(text)
            self.frames.append(_Frame("xor", opener, self.at, self.summands))
        elif opener == "(" or (opener == "{" and scope.has_braces):
            self.open("call" if opener == "(" else "braces", opener, self.name(text))
        else:
            self.at = at
            raise self.unexpected(opener, "'(' or '+'")

    def leaf(self, text: str, sort: str | None) -> Iterable[Atom]:
        if not sort and self.scope.is_plain and text.isascii() and text.isidentifier():
            return (self.scope.bare(text),)
        name = self.name(text)
        if sort:
            return [self.scope.sorted(name, sort)]
        if text[0] == "`":
            return self.scope.ticked(name)
        if text[-1] == "'" and text.startswith(("'", "~'")):
            return self.scope.quoted(name)
        if name != text and text[0] == "0" and text[1].isdigit():
            self.record("padded", text)
        return self.scope.term(name)

    def complete(self, summands: Iterable[Atom]) -> None:
        """Add a term that has been read whole. In f{s}t, t is one such term."""
        self.summands += summands
        self.wants_term = False
        while self.frames and self.frames[-1].kind == "key":
            frame = self.frames.pop()
            self.nesting -= 1
            self.at = frame.start
            result = self.scope.apply(frame.symbol, (*frame.arguments, Term(self.summands)))
            self.summands = frame.outer
            self.summands += result
        while self.scope.pending:
            self.record(*self.scope.pending.pop())

    def name(self, text: str) -> str:
        if text.isascii() and text.isidentifier():
            return text
        if text[0] == "`":
            text = text[1:-1]
            if self.scope.frozen and text.startswith(FROZEN):
                return FROZEN + canonical(text.removeprefix(FROZEN))
            self.scope.meant.add(text)
        elif text.startswith("%'"):
            raise self.unexpected("%'", "a term")
        elif text in ("''", "~''"):
            raise InputError("a quoted constant cannot be empty")
        elif not QUOTED.fullmatch(text) and (position := stray(text)) is not None:
            self.at += position
            raise self.unexpected(text[position], "a term")
        return self.scope.canonical(text)

    def unexpected(self, text: str, expected: str) -> InputError:
        from xorcert.syntax.hints import unexpected  # only a faulty input needs its table

        return InputError(self.scope.refusal(text) or unexpected(text, expected))

    def equals(self, token: re.Match[str]) -> None:
        text = token.string
        if self.frames:
            raise InputError(f"expected '{self.frames[-1].closer}' before '='")
        if len(self.done) + 1 == self.sides:
            raise InputError(
                "a second '='; write one equation each"
                if self.done
                else "expected a term, not an equation"
            )
        if token["equals"] == "=?" and _GLUED.match(text, self.at):
            spaced = text[self.at - 1].isspace()
            if spaced or text.count("?") > 1 or any(name[0] == "?" for name in self.scope.known):
                raise InputError(GLUED)
            self.scope.glued = True
        self.done.append(Term(self.summands))
        self.summands, self.wants_term = [], True

    def open(self, kind: str, opener: str, symbol: str) -> None:
        self.deepen()
        self.frames.append(_Frame(kind, opener, self.at, self.summands, symbol))
        self.summands = []

    def deepen(self) -> None:
        self.nesting += 1
        if self.nesting > (limit := self.scope.max_nesting):
            raise InputError(f"functions and tuples nested past the limit of {limit:,}")

    def end_argument(self, mark: str) -> None:
        frame = self.frames[-1]
        if mark != frame.closer and (mark != "," or frame.kind == "group"):
            hint = "; a tuple is written <s, t>" if mark == "," else ""
            raise InputError(f"expected '{frame.closer}', found '{mark}'{hint}")
        if frame.symbol:
            frame.arguments.append(Term(self.summands))
            self.summands = []
        if mark != ",":
            self.close()
            return
        self.wants_term = True
        if frame.kind in ("tuple", "braces") and len(frame.arguments) > 1:
            self.deepen()

    def close(self) -> None:
        frame = self.frames[-1]
        self.at = frame.start
        if frame.kind == "braces":
            self.nesting -= max(len(frame.arguments) - 2, 0)
            frame.kind, frame.arguments = "key", [self.scope.paired(frame.arguments)]
            self.wants_term = True
            return
        self.frames.pop()
        self.summands = frame.outer
        if frame.kind == "call":
            self.nesting -= 1
            self.complete(self.scope.apply(frame.symbol, tuple(frame.arguments)))
        elif frame.kind == "tuple":
            self.nesting -= max(len(frame.arguments) - 1, 1)
            if len(frame.arguments) == 1:
                self.record("lone field")
            self.complete(self.scope.paired(frame.arguments))
        else:
            self.complete(())

    def finish(self) -> list[Term]:
        if self.wants_term:
            raise InputError("expected a term, but the text ends here")
        if self.frames:
            self.at = self.frames[-1].start
            raise InputError(f"this is never closed by '{self.frames[-1].closer}'")
        if len(self.done) + 1 < self.sides:
            raise InputError("expected '=', but the text ends here")
        return [*self.done, Term(self.summands)]
