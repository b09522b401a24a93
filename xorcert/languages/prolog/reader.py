"""Horn clauses in Prolog's syntax. Terms are handed to the parser of xorcert's own terms."""

import re
from bisect import bisect_right
from itertools import accumulate, count
from typing import NamedTuple

from xorcert.errors import InputError, Place
from xorcert.languages.horn.clauses import Draft, Read
from xorcert.languages.horn.tokens import COMMON, Token, Tokens
from xorcert.languages.tamarin import notation as tamarin
from xorcert.limits import Budget
from xorcert.messages import quoted
from xorcert.programs import EQUALS, Literal, Signature
from xorcert.spelling import XOR_WORDS, written
from xorcert.syntax.language import Language
from xorcert.syntax.names import Scope, canonical, looks_like_variable
from xorcert.syntax.parser import parse_term
from xorcert.terms import Term

_TOKEN = re.compile(
    COMMON.replace("(?P<skip>", r"(?P<skip>\A\#!.*|")
    + r"""
  | (?P<fraction>[0-9]+\.[0-9]+)
  | (?P<name>[^\s!-/:-@\[-^`{-~⊕]+'*|`[^`\n]*`)
  | (?P<stop>\.(?![^\s%]))
  | (?P<mark>:-|\?-|-->|\*?->|\\\+|\\==?|=\\=|=:=|=\.\.|==|=<|>=|\S)
    """,
    re.VERBOSE,
)
_ARITHMETIC = "arithmetic is not supported: '+' is XOR; write numbers as z, s(z), ..."
_NEGATION = "negation is not Horn; list the cases in which it holds as facts of a new predicate"
_CHOICE = "a disjunction is not Horn; write a clause for each alternative"
_REFUSED = {
    "!": "a cut has no meaning here, since every clause is always tried; remove it",
    **dict.fromkeys(("\\+", "\\=", "\\==", "not", "dif", "tnot", "¬"), _NEGATION),
    **dict.fromkeys(("is", "mod", "rem", "div", "=:=", "=\\=", "=<", ">=", "<", ">"), _ARITHMETIC),
    **dict.fromkeys("-*/", "arithmetic is not supported; XOR is written '+', and a pair <s, t>"),
    **dict.fromkeys("~$#", "negation and Tamarin's sorts are not supported; a constant is a name"),
    **dict.fromkeys((";", "|"), _CHOICE),
    **dict.fromkeys(("->", "*->"), "if-then-else is not Horn; write a clause for each case"),
    "-->": "grammar rules are not supported; write the clause with ':-'",
    "==": "'==' tests how far a term is bound; write '=' for equality",
    "=..": "'=..' is not supported; write a clause for each symbol",
    ":": "sorts and modules are not supported in programs; use a predicate, as in name(X)",
    ".": "a period ends a clause, and must be followed by a space or a new line",
}
_NEGATIONS = ("not", "dif", "tnot")
# Prolog's own predicates that no Horn clause could define. A program may still use their names.
_IMPURE = (
    "abolish arg assert asserta assertz atom atomic bagof call catch compound findall forall "
    "format functor ground halt ignore integer nl nonvar number once print read retract "
    "retractall setof throw var write writeln"
)
_BUILT_IN = {
    **dict.fromkeys(("succ", "plus", "between", "is", "length"), _ARITHMETIC),
    **dict.fromkeys(_IMPURE.split(), "Prolog's built-in predicates are not supported; remove this"),
}
_DECLARATIONS = ("table", "dynamic", "discontiguous")
_CLOSERS = {"(": ")", "[": "]", "<": ">"}
_INFIXES = ("+", "⊕", "^", *XOR_WORDS)
_SEPARATORS = {"": (), ")": (",",), ">": (",",), "]": (",", "|")}  # by the closer that is due


class Notation(NamedTuple):
    """The names of a list's cell and end."""

    cell: str = "cons"
    empty: str = "nil"


class _TamarinScope(tamarin.TamarinScope):
    """Tamarin's functions and `zero`, with Prolog's variables and `+` for XOR."""

    def term(self, name: str) -> Term:
        is_variable = looks_like_variable(name) and name not in self.arities
        return Term((self.variable(name),)) if is_variable else self.constant(name)

    def spell(self, spelling: str) -> None:
        super().spell("⊕" if spelling == "+" else spelling)


def scope_for(language: Language) -> Scope:
    theory = language.theory
    scope = Scope(theory=theory)
    if isinstance(language.tamarin, tamarin.Signature):
        scope = _TamarinScope(language.tamarin, theory)
    scope.refused = dict(language.refused)
    return scope


def notation_for(text: str, scope: Scope) -> Notation:
    """Lists are made of `cons` and `nil`, unless those are the program's own symbols."""
    names = {found[0].strip("'`") for found in _TOKEN.finditer(text)} if "[" in text else set()
    is_taken = not {"cons", "nil"}.isdisjoint(names.difference(scope.symbols))
    return Notation("`[|]`", "`[]`") if is_taken else Notation()


def read_prolog(text: str, place: Place, scope: Scope, notation: Notation, budget: Budget) -> Draft:
    reader = _Reader(Tokens(_TOKEN, text, place, budget), scope, notation)
    while reader.tokens.next.kind != "end" and reader.tokens.next.text != "end_of_file":
        reader.sentence()
    defined = {each.head.predicate for each in reader.draft.clauses if each.head}
    for name, token in reader.built_in.items():
        if name not in defined:
            raise reader.tokens.error(token, _BUILT_IN[name])
    return reader.draft


def read_goal(text: str, scope: Scope, notation: Notation, budget: Budget) -> Draft:
    """Read a query that is given by itself. Its `?-` and its period may be left out."""
    place = Place(path=("-q",))
    reader = _Reader(tokens := Tokens(_TOKEN, text, place, budget), scope, notation)
    tokens.accept("?-")
    goals = reader.body()
    tokens.accept(".")
    if tokens.next.kind != "end":
        raise reader.refusal(tokens.next, "',' or the end of the query")
    return reader.draft._replace(queries=[Read(None, goals, place)])


def _follower(run: list[Token], at: int) -> str:
    return run[at + 1].text if at + 1 < len(run) else ""


def _is_true(literal: Literal, first: Token) -> bool:
    return literal == Literal("true") and first.text[0] != "`"


class _Reader:
    def __init__(self, tokens: Tokens, scope: Scope, notation: Notation) -> None:
        self.tokens, self.scope, self.notation = tokens, scope, notation
        self.draft = Draft([], [], set(), [])
        self.built_in: dict[str, Token] = {}
        taken = set(re.findall(r"_[0-9]+", tokens.text))
        self.anonymous = (name for name in map("_{}".format, count(1)) if name not in taken)

    def sentence(self) -> None:
        tokens = self.tokens
        first = tokens.next
        place = tokens.place._replace(line=tokens.line(first))
        if tokens.accept(":-"):
            self.directive()
        elif tokens.accept("?-"):
            self.draft.queries.append(Read(None, self.body(), place))
        else:
            head = self.literal()
            if head.predicate == EQUALS:
                cause = "a clause cannot conclude an equation; give it as a rule, with --theory"
                raise tokens.error(first, cause)
            if _is_true(head, first):
                raise tokens.error(first, "'true' always holds, and can have no clause")
            if tokens.next.text in (",", ";", "|"):
                cause = "a Horn clause has one head; write a clause for each conclusion"
                raise tokens.error(tokens.next, cause)
            self.draft.clauses.append(Read(head, self.body() if tokens.accept(":-") else (), place))
        if tokens.next.kind != "stop":
            raise self.refusal(tokens.next, "',' or the period that ends the clause")
        tokens.take()

    def directive(self) -> None:
        """Read the declarations that tabled Prolog needs. They do not change the least model."""
        tokens = self.tokens
        first = tokens.take()
        if first.text not in _DECLARATIONS:
            known = ", ".join(_DECLARATIONS)
            raise tokens.error(first, f"the only directives are {known}; a query begins with '?-'")
        bracket = tokens.accept("(")
        while True:
            name = self.predicate(tokens.take())
            tokens.expect("/", "name/arity")
            if not re.fullmatch("[0-9]{1,6}", (arity := tokens.take()).text):
                raise tokens.unexpected(arity, "a number of arguments")
            signature: Signature = name, int(arity.text)
            self.draft.declared.update([signature] * (first.text == "dynamic"))
            if not tokens.accept(","):
                break
        if bracket:
            tokens.expect(")")

    def body(self) -> tuple[Literal, ...]:
        tokens, goals, depth = self.tokens, [], 0
        while True:
            while tokens.accept("("):
                depth += 1
            first = tokens.next
            goal = self.literal()
            goals += [goal] * (not _is_true(goal, first))
            if goal.predicate in _BUILT_IN:
                self.built_in.setdefault(goal.predicate, first)
            while depth and tokens.accept(")"):
                depth -= 1
            if not tokens.accept(","):
                break
        if depth:
            raise self.refusal(tokens.next, "',' or ')'")
        return tuple(goals)

    def literal(self) -> Literal:
        """Read `p(s, t)` or `s = t`. Which it is shows only at its end."""
        tokens = self.tokens
        if tokens.next.text in _NEGATIONS:
            raise self.refusal(tokens.next, "a goal")
        run = self.run()
        if tokens.accept("="):
            return Literal(EQUALS, (self.term(run), self.term(self.run())))
        if tokens.next.text in _REFUSED.keys() - {";", "|", "."}:
            raise self.refusal(tokens.next, "a goal")
        name = self.predicate(run[0])
        args, start, depth = [], 2, 0
        for at, token in enumerate(run[1:], 1):
            if not depth and (at > 1 or token.text != "("):
                raise self.refusal(token, "',' or the period that ends the clause")
            depth += (token.text in _CLOSERS) - (token.text in _CLOSERS.values())
            if not depth or (depth == 1 and token.text == ","):
                args.append(self.term(run[start:at]))
                start = at + 1
        return Literal(name, tuple(args))

    def predicate(self, token: Token) -> str:
        name = self.tokens.name(token).strip("`")
        if token.kind not in ("name", "quoted") or not name or name[0].isdigit():
            raise self.refusal(token, "a predicate")
        if token.text[0].isupper() or token.text[0] == "_":
            cause = f"{quoted(name)} is a variable; a predicate begins with a lower-case letter"
            raise self.tokens.error(token, cause)
        try:
            return canonical(name)
        except InputError as error:
            raise self.tokens.error(token, error.cause) from None

    def run(self) -> list[Token]:
        """Take the tokens of one term. Its brackets then match, and it has no foreign operator."""
        tokens = self.tokens
        run: list[Token] = []
        opened: list[str] = []
        wants_term = True
        while True:
            token = tokens.next
            last = run[-1] if run else Token("mark", "", 0)
            if wants_term and token.kind in ("name", "quoted"):
                wants_term = False
            elif (last.text, token.text) == ("[", "]"):
                opened.pop()
                wants_term = False
            elif token.text in _CLOSERS and (
                wants_term or (token.text == "(" and last.kind != "mark")
            ):
                opened.append(_CLOSERS[token.text])
                wants_term = True
            elif wants_term:
                raise self.refusal(token, "a term" if run else "a goal")
            elif opened and token.text == opened[-1]:
                opened.pop()
            elif token.text in _INFIXES + _SEPARATORS["".join(opened[-1:])]:
                wants_term = True
            elif opened:
                raise self.refusal(token, f"',' or '{opened[-1]}'")
            else:
                return run
            run.append(tokens.take())

    def term(self, run: list[Token]) -> Term:
        pieces = self.pieces(run)
        if "^" in pieces and "^" not in self.scope.spellings:
            place = self.tokens.place._replace(line=self.tokens.line(run[pieces.index("^")]))
            self.draft.notes.append(
                f"{place}: '^' was read as XOR, not as a power; write XOR as '+', and a power, "
                "whose laws are not supported, as exp(g, X)"
            )
        try:
            events = len(self.scope.events)
            term = parse_term(" ".join(pieces), self.scope, Place())
        except InputError as error:
            ends = list(accumulate(len(piece) + 1 for piece in pieces))
            token = run[min(bisect_right(ends, error.at.column - 1), len(run) - 1)]
            raise self.tokens.error(token, error.cause) from None
        for event in list(self.scope.events)[events:] if len(self.scope.events) > events else ():
            self.scope.events[event] = self.tokens.place._replace(line=self.tokens.line(run[0]))
        return term

    def pieces(self, run: list[Token]) -> list[str]:
        """Spell each token as xorcert's terms do."""
        cell, empty = self.notation
        pieces: list[str] = []
        cells: list[int] = []  # for each open bracket: 0, or a list's cells, negated after its '|'
        for token in run:
            text = token.text
            if text in ("'+'", "'⊕'", "'xor'") and _follower(run, len(pieces)) == "(":
                text = "xor"  # to Prolog, '+'(s, t) is s + t
            elif token.kind == "quoted" and self.is_theory_symbol(text):
                text = written(text[1:-1])  # Prolog's way to write a capitalised symbol
            elif token.kind == "quoted" and text not in self.scope.symbols:
                text = written(self.tokens.name(token))
            elif ":" in text and looks_like_variable(text[1:]) and self.scope.theory.sorts:
                raise self.tokens.error(token, _REFUSED[":"])  # `X:Sort`, in backticks
            elif text == "_":
                text = next(self.anonymous)
            elif text in _CLOSERS:
                cells.append(int(text == "["))
                text = f"{cell}(" if text == "[" else text
            elif text in (",", "|") and cells[-1]:
                if cells[-1] < 0:
                    raise self.tokens.unexpected(token, "']' after a list's tail")
                cells[-1] = cells[-1] + 1 if text == "," else -cells[-1]
                text = f", {cell}(" if text == "," else ","
            elif text in _CLOSERS.values() and (number := cells.pop()):
                text = f", {empty}" * (number > 0) + ")" * abs(number)
                if run[len(pieces) - 1].text == "[":
                    pieces[-1], text = empty, ""
            pieces.append(text)
        return pieces

    def is_theory_symbol(self, quotation: str) -> bool:
        return quotation[1:-1] in self.scope.symbols and quotation not in self.scope.symbols

    def refusal(self, token: Token, expected: str) -> InputError:
        if token.kind == "string":
            return self.tokens.error(token, "strings are not supported; write a constant, as 'tag'")
        if token.kind == "fraction":
            return self.tokens.error(token, _ARITHMETIC)
        if token.text in _REFUSED and token.kind != "stop":
            return self.tokens.error(token, _REFUSED[token.text])
        return self.tokens.unexpected(token, expected)
