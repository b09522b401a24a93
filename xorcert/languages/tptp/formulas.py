"""The syntax of TPTP's `fof` and `cnf`, after the grammar at tptp.org."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from xorcert.errors import InputError, Place
from xorcert.languages.horn.tokens import COMMON, Token, Tokens
from xorcert.limits import MAX_NESTING, Budget
from xorcert.messages import quoted, suggestion
from xorcert.programs import EQUALS, Literal
from xorcert.terms import Atom, Term

MAX_DEPTH = 100  # of a formula's brackets, negations and quantifiers

_TOKEN = re.compile(
    COMMON
    + r"""
  | (?P<number>[-+]?[0-9]+(?:[./][0-9]+)?(?:[Ee][-+]?[0-9]+)?)
  | (?P<variable>[A-Z][A-Za-z0-9_]*)
  | (?P<name>[a-z][A-Za-z0-9_]*)
  | (?P<defined>\$\$?[a-z][A-Za-z0-9_]*)
  | (?P<mark><=>|<~>|=>|<=|~\||~&|!=|\S)
    """,
    re.VERBOSE,
)
CONJECTURES = ("conjecture", "question")
NEGATED = "negated_conjecture"
_ASSUMED = ("axiom", "hypothesis", "definition", "assumption", "lemma", "theorem", "corollary")
_ROLES = (*_ASSUMED, "plain", *CONJECTURES, NEGATED)
_BINARY = ("<=>", "<~>", "=>", "<=", "~|", "~&")


class Compound(NamedTuple):
    """`connective` is `&`, `|`, `~`, `<=>`, or `!` or `?` with the variables that it binds."""

    connective: str
    parts: tuple[Formula, ...]
    variables: tuple[str, ...] = ()


Formula = Compound | Literal


class Annotated(NamedTuple):
    """`distinct` says whether it names a number or a "distinct object"."""

    name: str
    role: str
    formula: Formula
    place: Place
    distinct: bool


class Include(NamedTuple):
    path: str
    names: tuple[str, ...]  # of the formulas to take, unless all are
    place: Place


def is_tptp(text: str) -> bool:
    tokens = (found[0] for found in _TOKEN.finditer(text) if found.lastgroup != "skip")
    return next(tokens, "") in ("fof", "cnf", "tff", "thf", "tcf", "include") and ":-" not in text


def read_tptp(text: str, place: Place, budget: Budget) -> Iterator[Annotated | Include]:
    reader = _Reader(Tokens(_TOKEN, text, place, budget))
    while reader.tokens.next.kind != "end":
        yield reader.sentence()


def negation(formula: Formula) -> Compound:
    return Compound("~", (formula,))


class _Reader:
    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens
        self.bound: list[str] = []
        self.free: dict[str, Token] = {}
        self.depth = 0
        self.distinct = False

    def sentence(self) -> Annotated | Include:
        tokens = self.tokens
        first = tokens.take()
        place = tokens.place._replace(line=tokens.line(first))
        if first.text in ("tff", "thf", "tcf", "tpi"):
            raise tokens.error(first, f"'{first.text}' is not supported; only fof and cnf are")
        if first.text not in ("fof", "cnf", "include"):
            raise tokens.unexpected(first, "fof, cnf or include")
        tokens.expect("(")
        found = self.include(place) if first.text == "include" else self.annotated(first, place)
        tokens.expect(")")
        tokens.expect(".")
        return found

    def include(self, place: Place) -> Include:
        tokens = self.tokens
        if (path := tokens.take()).kind != "quoted":
            raise tokens.unexpected(path, "a file's name in single quotes")
        names = []
        if tokens.accept(",") and not tokens.accept("*"):
            tokens.expect("[")
            names = [self.label()]
            while tokens.accept(","):
                names.append(self.label())
            tokens.expect("]")
        return Include(re.sub(r"\\(.)", r"\1", path.text[1:-1]), tuple(names), place)

    def label(self) -> str:
        if (token := self.tokens.take()).kind not in ("name", "quoted", "number"):
            raise self.tokens.unexpected(token, "a formula's name")
        return token.text.strip("'")

    def annotated(self, language: Token, place: Place) -> Annotated:
        tokens = self.tokens
        name = self.label()
        tokens.expect(",")
        if (role := tokens.take()).text not in _ROLES:
            advice = suggestion(role.text, _ROLES)
            raise tokens.error(role, f"the role {quoted(role.text)} is not supported; {advice}")
        tokens.expect(",")
        self.free, self.distinct = {}, False
        formula = self.formula()
        for token in self.free.values() if language.text == "fof" else ():
            cause = f"{quoted(token.text)} is bound by no quantifier; bind it with '!' or '?'"
            raise tokens.error(token, cause)
        if tokens.accept(","):  # the source and other remarks
            depth = 0
            while tokens.next.kind != "end" and (depth or tokens.next.text != ")"):
                depth += {"(": 1, ")": -1}.get(tokens.take().text, 0)
        return Annotated(
            name, role.text, Compound("!", (formula,), tuple(self.free)), place, self.distinct
        )

    def formula(self) -> Formula:
        tokens = self.tokens
        first = self.unit()
        connective = tokens.next.text
        if connective not in ("&", "|", *_BINARY):
            return first
        parts = [first]
        while (len(parts) == 1 or connective not in _BINARY) and tokens.accept(connective):
            parts.append(self.unit())
        if tokens.next.text in ("&", "|", *_BINARY):
            raise tokens.error(tokens.next, "TPTP gives connectives no precedence; add brackets")
        if connective in ("=>", "<="):
            premise, conclusion = parts if connective == "=>" else reversed(parts)
            return Compound("|", (negation(premise), conclusion))
        if "~" in connective:
            return negation(Compound("<=>" if connective == "<~>" else connective[1], tuple(parts)))
        return Compound(connective, tuple(parts))

    def unit(self) -> Formula:
        tokens = self.tokens
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise tokens.error(tokens.next, f"formulas are nested past the limit of {MAX_DEPTH}")
        if tokens.accept("~"):
            formula: Formula = negation(self.unit())
        elif tokens.accept("("):
            formula = self.formula()
            tokens.expect(")")
        elif tokens.next.text in ("!", "?"):
            formula = self.quantified(tokens.take().text)
        elif tokens.next.text in ("$true", "$false"):
            formula = Compound("&" if tokens.take().text == "$true" else "|", ())
        else:
            formula = self.atomic()
        self.depth -= 1
        return formula

    def quantified(self, quantifier: str) -> Formula:
        tokens = self.tokens
        tokens.expect("[")
        variables: list[str] = []
        while not variables or tokens.accept(","):
            if (token := tokens.take()).kind != "variable":
                raise tokens.unexpected(token, "a variable")
            variables.append(token.text)
        tokens.expect("]")
        tokens.expect(":")
        self.bound += variables
        body = self.unit()
        del self.bound[-len(variables) :]
        return Compound(quantifier, (body,), tuple(variables))

    def atomic(self) -> Formula:
        first = self.tokens.next
        left = self.term()
        if (sign := self.tokens.next.text) in ("=", "!="):
            self.tokens.take()
            equation = Literal(EQUALS, (Term((left,)), Term((self.term(),))))
            return equation if sign == "=" else negation(equation)
        if first.kind not in ("name", "quoted"):
            raise self.tokens.unexpected(first, "a predicate")
        return Literal(left.name, left.args)

    def term(self) -> Atom:
        tokens = self.tokens
        frames: list[tuple[str, list[Term]]] = []
        while True:
            token = tokens.take()
            if token.kind in ("name", "quoted") and tokens.accept("("):
                frames.append((tokens.name(token), []))
                if len(frames) > MAX_NESTING:
                    raise tokens.error(token, f"terms are nested past the limit of {MAX_NESTING:,}")
                continue
            atom = self.leaf(token)
            while frames:
                frames[-1][1].append(Term((atom,)))
                if tokens.accept(","):
                    break
                tokens.expect(")", "',' or ')'")
                name, args = frames.pop()
                atom = Atom(name, tuple(args))
            else:
                return atom

    def leaf(self, token: Token) -> Atom:
        if token.kind == "variable":
            if token.text not in self.bound:
                self.free.setdefault(token.text, token)
            return Atom(token.text, (), True)
        if token.kind in ("name", "quoted"):
            return Atom(self.tokens.name(token))
        if token.kind == "string" or re.fullmatch("0|[1-9][0-9]*", token.text):
            # With `~`, 0 is not the unit, and none of these is a name in single quotes.
            self.distinct = True
            return Atom("~" + self.tokens.name(Token("quoted", f"'{token.text}'", token.at)))
        raise self.refusal(token)

    def refusal(self, token: Token) -> InputError:
        if token.kind in ("defined", "number"):
            cause = "arithmetic and other defined symbols are not supported"
            return self.tokens.error(token, f"{cause}; {quoted(token.text)} is one")
        return self.tokens.unexpected(token, "a term")
