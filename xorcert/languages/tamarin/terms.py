"""The terms of a model's equations and macros. A name means what has been declared before it."""

import re
from collections.abc import Collection, Mapping

from xorcert.errors import InputError
from xorcert.languages.tamarin.cursor import CONSTANT, IDENTIFIER, WORD, Cursor
from xorcert.languages.tamarin.notation import (
    DH,
    NATURAL,
    OPERATORS,
    RESERVED,
    SUFFIXES,
    constant_name,
)
from xorcert.messages import plural, quoted
from xorcert.syntax.names import canonical
from xorcert.terms import ZERO, Atom, Term, variable_term, xor

_UNSUPPORTED = Term((Atom("?"),))


class Terms:
    """Macros and AC symbols stay applications.

    A term may be legal and yet use what is not supported. `objection` says so of the first.
    """

    def __init__(
        self,
        cursor: Cursor,
        functions: Mapping[str, int],
        associative: Collection[str],
        has_zero: bool,
    ) -> None:
        self.cursor = cursor
        self.functions = functions
        self.associative = associative
        self.has_zero = has_zero
        self.objection: InputError | None = None

    def term(self, depth: int = 0) -> Term:
        """A declared AC symbol may stand between its arguments, and binds tighter than XOR."""
        cursor = self.cursor
        infix = "|".join(rf"{re.escape(name)}\b" for name in self.associative)
        summands: list[Term] = []
        term, last = self.operand(depth), ""
        while True:
            start = cursor.at
            if infix and (name := cursor.take(infix)):
                if last not in ("", name):
                    self.object(f"{quoted(last)} beside {quoted(name)} needs brackets", start)
                term, last = _applied(name, term, self.operand(depth)), name
            elif operator := cursor.take(r"XOR\b|[⊕^*]|\+\+?|%\+"):
                if operator in OPERATORS:
                    self.object(OPERATORS[operator], start)
                summands.append(term)
                term, last = self.operand(depth), ""
            else:
                return xor(*summands, term)

    def operand(self, depth: int) -> Term:
        cursor, start = self.cursor, self.cursor.at
        cursor.require_depth(depth)
        if cursor.take("<"):
            return _paired(self.listed(">", depth))
        if cursor.take(r"\("):
            term = self.term(depth + 1)
            cursor.mark(")")
            return term
        if cursor.take(rf"%\s*{CONSTANT}|%1\b|1:nat\b"):
            return self.object(NATURAL, start)
        if unit := cursor.word("1|DH_neutral"):
            return self.object(f"{quoted(unit)} is built into Tamarin, but {DH}", start)
        if constant := cursor.take(rf"(?:~\s*)?{CONSTANT}"):
            return Term((Atom(self.name(constant_name(constant), start)),))
        if cursor.follows(rf"{IDENTIFIER}|diff\b", "[({]"):
            return self.application(depth)
        word = cursor.peek(IDENTIFIER)
        if self.functions.get(word) == 0:
            return _applied(cursor.take(WORD))
        if word == "zero" and self.has_zero:
            cursor.take(WORD)
            return ZERO
        return variable_term(self.variable())

    def variable(self) -> str:
        """Return the one name of a variable: with its sigil, and its index unless that is 0."""
        cursor, start = self.cursor, self.cursor.at
        name = cursor.expect(rf"[~$%#]?{IDENTIFIER}", "a term")
        if cursor.follows(r"\.", "[0-9]+"):
            cursor.mark(".")
            if index := cursor.take("[0-9]+").lstrip("0"):
                name += f".{index}"
        if name[0].isalnum() and cursor.follows(":", rf"(?:{'|'.join(SUFFIXES)})\b"):
            cursor.mark(":")
            name = SUFFIXES[cursor.take(WORD)] + name
        if name[0] in "%#":
            self.object(NATURAL if name[0] == "%" else "time points are not supported", start)
        return name

    def application(self, depth: int) -> Term:
        cursor, start = self.cursor, self.cursor.at
        name = cursor.take(WORD)
        if cursor.take(r"\{"):
            arguments = [_paired(self.listed("}", depth)), self.operand(depth + 1)]
        else:
            cursor.mark("(")
            arguments = [] if cursor.take(r"\)") else self.listed(")", depth)
        arity = self.functions.get(name)
        if arity is None:
            if name in RESERVED:
                return self.object(
                    f"{quoted(name)} is built into Tamarin, but {RESERVED[name]}", start
                )
            if name in ("xor", "XOR", "Xor") or (
                name == "zero" and not arguments and self.has_zero
            ):
                return xor(*arguments)
            raise cursor.error(f"the function {quoted(name)} is not declared before this", start)
        if arity == 1 and len(arguments) > 1:
            arguments = [_paired(arguments)]
        while name in self.associative and len(arguments) > 2:
            arguments[-2:] = [_applied(name, *arguments[-2:])]
        if arity != len(arguments):
            wanted = plural(arity, "argument")
            raise cursor.error(f"{quoted(name)} takes {wanted}, not {len(arguments)}", start)
        return _applied(name, *arguments)

    def listed(self, closer: str, depth: int) -> list[Term]:
        terms = [self.term(depth + 1)]
        while self.cursor.take(",") and not self.cursor.peek(r"\)"):
            terms.append(self.term(depth + 1))
        self.cursor.mark(closer)
        return terms

    def name(self, text: str, start: int) -> str:
        try:
            return canonical(text)
        except InputError as error:
            raise self.cursor.error(error.cause, start) from None

    def object(self, cause: str, start: int) -> Term:
        self.objection = self.objection or self.cursor.error(cause, start)
        return _UNSUPPORTED


def _applied(name: str, *arguments: Term) -> Term:
    return Term((Atom(name, arguments),))


def _paired(fields: list[Term]) -> Term:
    *firsts, rest = fields
    for field in reversed(firsts):
        rest = _applied("pair", field, rest)
    return rest
