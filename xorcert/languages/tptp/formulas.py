"""The syntax of TPTP's `fof` and `cnf`, after the grammar at tptp.org. Names become keys."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import combinations
from typing import NamedTuple

from xorcert.errors import InputError, Place
from xorcert.languages.horn.listing import Listing, Token
from xorcert.languages.horn.names import OBJECT, atom_key, string_key
from xorcert.languages.tptp.tokens import Tokens
from xorcert.limits import MAX_NESTING, Budget
from xorcert.messages import quoted, suggestion
from xorcert.programs import EQUALS, Literal, Signature
from xorcert.terms import Atom, Term

MAX_DEPTH = 100  # of a formula's brackets, negations and quantifiers
MAX_REMARK_DEPTH = 300
MAX_DISTINCT = 300  # arguments of `$distinct`

CONJECTURES = ("conjecture", "question")
NEGATED = "negated_conjecture"
_ASSUMED = ("axiom", "hypothesis", "definition", "assumption", "lemma", "theorem", "corollary")
_ROLES = (*_ASSUMED, "plain", *CONJECTURES, NEGATED)
_WORDS = ("name", "quoted")
_SOURCES = ("unknown", "inference", "introduced", "file", "theory", "creator")
_BINARY = ("<=>", "<~>", "=>", "<=", "~|", "~&")


class Compound(NamedTuple):
    """`connective` is `&`, `|`, `~`, `<=>`, or `!` or `?` with the variables that it binds."""

    connective: str
    parts: tuple[Formula, ...]
    variables: tuple[str, ...] = ()


Formula = Compound | Literal


class Annotated(NamedTuple):
    """`free` holds the variables that `fof` left unbound, and `source` looks like a literal."""

    name: str
    role: str
    formula: Formula
    place: Place
    free: tuple[str, ...]
    source: Signature | None


class Include(NamedTuple):
    path: str
    names: tuple[str, ...]  # of the formulas to take, unless all are
    place: Place


def literals_in(formula: Formula) -> Iterator[Literal]:
    if isinstance(formula, Literal):
        yield formula
    else:
        for part in formula.parts:
            yield from literals_in(part)


def read_formulas(source: Listing, budget: Budget) -> Iterator[Annotated | Include]:
    reader = _Reader(Tokens(source, budget))
    while reader.tokens.next.kind != "end":
        yield reader.sentence()


def negation(formula: Formula) -> Compound:
    return Compound("~", (formula,))


class _Reader:
    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens
        self.bound: list[str] = []
        self.free: dict[str, Token] = {}
        self.quantified_here: set[str] = set()
        self.depth = 0

    def sentence(self) -> Annotated | Include:
        tokens = self.tokens
        first = tokens.take()
        place = tokens.source.place(first.at)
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
        return Include(path.value, tuple(names), place)

    def label(self) -> str:
        if (token := self.tokens.take()).kind not in ("name", "quoted", "number"):
            raise self.tokens.unexpected(token, "a formula's name")
        return token.value

    def annotated(self, language: Token, place: Place) -> Annotated:
        tokens = self.tokens
        name = self.label()
        tokens.expect(",")
        if (role := tokens.take()).text not in _ROLES:
            advice = suggestion(role.text, _ROLES)
            raise tokens.error(role, f"the role {quoted(role.text)} is not supported; {advice}")
        if tokens.accept("-"):
            self.remark()
        tokens.expect(",")
        self.free, self.quantified_here = {}, set()
        formula = self.formula()
        free = dict(self.free)
        unbound = tuple(free) if language.text == "fof" else ()
        if escaped := [x for x in unbound if x in self.quantified_here]:
            x = escaped[0]
            cause = f"{quoted(x)} is bound by no quantifier here: one reaches over a single formula"
            raise tokens.error(free[x], f"{cause}; put brackets around all that it should bind")
        source = None
        if tokens.accept(","):
            source = self.source()
            if tokens.accept(","):
                if tokens.next.text != "[":
                    raise tokens.unexpected(tokens.next, "a list of remarks")
                self.remark()
        closed = Compound("!", (formula,), tuple(free))
        return Annotated(name, role.text, closed, place, unbound, source)

    def source(self) -> Signature | None:
        """Read where a formula came from. Return its symbol, unless TPTP defines that."""
        tokens = self.tokens
        if tokens.next.text == "[":
            self.items(self.source)
            return None
        first = tokens.take()
        arity = self.items(self.remark) if first.kind in _WORDS and tokens.next.text == "(" else 0
        if first.kind not in (*_WORDS, "number") or tokens.next.text not in (",", ")", "]"):
            cause = "after a formula's comma comes its source, such as file('name')"
            raise tokens.error(first, f"{cause}; if this is more of the formula, write '|' or '&'")
        return None if first.text in _SOURCES else (atom_key(first.value), arity)

    def items(self, read: Callable[[], object]) -> int:
        """Read a list, or the arguments of a remark, and count them."""
        tokens = self.tokens
        closer = "]" if tokens.take().text == "[" else ")"
        self.depth += 1
        if self.depth > MAX_REMARK_DEPTH:
            cause = f"remarks are nested past the limit of {MAX_REMARK_DEPTH}"
            raise tokens.error(tokens.next, cause)
        count = 0
        while tokens.accept(",") if count else (closer == ")" or tokens.next.text != "]"):
            read()
            count += 1
        tokens.expect(closer, f"',' or '{closer}'")
        self.depth -= 1
        return count

    def remark(self) -> None:
        """Read what the grammar calls a general term."""
        tokens = self.tokens
        while tokens.next.text != "[":
            token = tokens.take()
            if token.text in ("$fof", "$cnf", "$fot"):
                tokens.expect("(")
                (self.term if token.text == "$fot" else self.formula)()
                tokens.expect(")")
            elif token.kind in _WORDS and tokens.next.text == "(":
                self.items(self.remark)
            elif token.kind not in (*_WORDS, "variable", "number", "string"):
                raise tokens.unexpected(token, "a remark")
            if not tokens.accept(":"):
                return
        self.items(self.remark)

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
        elif tokens.accept("$distinct"):
            formula = self.distinct()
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
        self.quantified_here.update(variables)
        body = self.unit()
        del self.bound[-len(variables) :]
        return Compound(quantifier, (body,), tuple(variables))

    def distinct(self) -> Formula:
        tokens = self.tokens
        tokens.expect("(")
        terms: list[Term] = []
        while not terms or tokens.accept(","):
            if len(terms) == MAX_DISTINCT:
                raise tokens.error(
                    tokens.next, f"$distinct passes its limit of {MAX_DISTINCT} terms"
                )
            terms.append(Term((self.term(),)))
        tokens.expect(")", "',' or ')'")
        return Compound("&", tuple(negation(Literal(EQUALS, st)) for st in combinations(terms, 2)))

    def atomic(self) -> Formula:
        first = self.tokens.next
        left = self.term()
        if (sign := self.tokens.next.text) in ("=", "!="):
            self.tokens.take()
            equation = Literal(EQUALS, (Term((left,)), Term((self.term(),))))
            return equation if sign == "=" else negation(equation)
        if first.kind not in _WORDS:
            raise self.tokens.unexpected(first, "a predicate")
        return Literal(left.name, left.args)

    def term(self) -> Atom:
        tokens = self.tokens
        frames: list[tuple[str, list[Term]]] = []
        while True:
            token = tokens.take()
            if token.kind in _WORDS and tokens.accept("("):
                frames.append((atom_key(token.value), []))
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
        if token.kind in _WORDS:
            return Atom(atom_key(token.value))
        if token.kind == "string":
            return Atom(string_key(token.value))
        if re.fullmatch("[-+]?(0|[1-9][0-9]*)", token.text):  # and so 0 is not the unit
            return Atom(OBJECT + atom_key(token.text.removeprefix("+").replace("-0", "0")))
        raise self.refusal(token)

    def refusal(self, token: Token) -> InputError:
        if token.kind in ("defined", "number"):
            cause = "arithmetic and other defined symbols are not supported"
            return self.tokens.error(token, f"{cause}; {quoted(token.text)} is one")
        return self.tokens.unexpected(token, "a term")
