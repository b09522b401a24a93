"""One module's declarations, as written. Its equations stay tokens until the syntax is known."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from xorcert.errors import InputError
from xorcert.languages.maude.parsing.declarations import (
    Declaration,
    at_colon,
    read_operators,
    read_sort,
    read_sorts,
)
from xorcert.languages.maude.parsing.expressions import (
    Expression,
    OperatorMapping,
    read_expression,
    read_operator_mapping,
    read_sort_mapping,
)
from xorcert.languages.maude.parsing.statements import IMPORTS, KEYWORDS, OBJECTS, Definition
from xorcert.languages.maude.parsing.tokens import Token, outermost, separated, texts
from xorcert.messages import quoted

_EQUATION_FLAGS = {"variant", "nonexec", "owise", "otherwise", "narrowing", "dnt"}
_EQUATION_ATTRIBUTES = {*_EQUATION_FLAGS, "label", "metadata", "print"}


class Statement(NamedTuple):
    """An equation or a membership, without its label and attributes."""

    token: Token
    body: Sequence[Token]
    is_variant: bool
    fault: str = ""
    is_marked: bool = False  # as a variant equation, in a way that only Maude-NPA heeds


class Origin(NamedTuple):
    """The module of which another is a renamed copy, and what became of its sorts and operators.

    An operator is known by its pieces, and by the kinds of its arguments and its result.
    """

    module: Module
    kinds: Mapping[str, str]  # in `module`
    sorts: Mapping[str, str]
    operators: Mapping[tuple[tuple[str, ...], tuple[str, ...]], tuple[str, ...]]


@dataclass(eq=False)
class Module:
    """Sorts are written `Msg`, and kinds `[Msg]`. `fault` says why a module cannot be used.

    The copy in which `imports` are resolved has them as `uses`.
    """

    name: str
    keyword: str = "fmod"
    span: tuple[Token, ...] = ()  # its first and last tokens
    parameters: list[tuple[Token, Expression]] = field(default_factory=list)
    imports: list[Expression] = field(default_factory=list)
    sorts: list[str] = field(default_factory=list)
    subsorts: list[tuple[Token, str, str]] = field(default_factory=list)
    operators: list[Declaration] = field(default_factory=list)
    variables: list[tuple[Token, str]] = field(default_factory=list)
    statements: list[Statement] = field(default_factory=list)
    fault: InputError | None = None
    uses: tuple[Module, ...] = ()
    origin: Origin | None = None
    notes: tuple[str, ...] = ()
    parameter: str = ""  # of which this is the theory, or a part of it
    # What is known of a module of Maude's library.
    is_library: bool = False
    is_sealed: bool = False  # whether we know no more than the names of its sorts
    reserved: frozenset[tuple[str, ...]] = frozenset()  # its operators, which are not free
    literals: tuple[tuple[re.Pattern[str], str], ...] = ()


class View(NamedTuple):
    """`has_terms` says that some operator is mapped to a term. Those mappings are not read."""

    target: Expression
    sorts: Mapping[str, str]
    operators: tuple[OperatorMapping, ...] = ()
    has_terms: bool = False
    parameters: tuple[str, ...] = ()


def read_module(definition: Definition, implicit: Iterable[str] = ()) -> Module:
    """A fault is kept for the commands that need the module."""
    first, name, *rest = definition.header
    module = Module(name.text, first.text, (first, definition.last))
    module.imports += [first._replace(text=each) for each in implicit if each != name.text]
    try:
        module.parameters += _parameters(name, rest)
        for keyword, *body in definition.statements:
            _read_statement(module, keyword, body)
    except InputError as error:
        module.fault = error
    module.fault = definition.fault or module.fault
    return module


def read_view(definition: Definition) -> View | InputError:
    first, name, *rest = definition.header
    try:
        if definition.fault:
            raise definition.fault
        starts, cuts = outermost(rest, "from"), outermost(rest, "to")
        if not starts or not cuts:
            raise name.error("expected 'from' and 'to' after this")
        mappings = [(word, body) for word, *body in definition.statements if word.text == "sort"]
        operators = [(word, body) for word, *body in definition.statements if word.text == "op"]
        plain = [(word, body) for word, body in operators if "term" not in texts(body)]
        return View(
            read_expression(rest[cuts[0] + 1 :], first),
            dict(read_sort_mapping(*mapping) for mapping in mappings),
            tuple(read_operator_mapping(*mapping) for mapping in plain),
            len(plain) < len(operators),
            tuple(formal.text for formal, _ in _parameters(name, rest[: starts[0]])),
        )
    except InputError as error:
        return error


def _parameters(name: Token, tokens: Sequence[Token]) -> list[tuple[Token, Expression]]:
    if not tokens:
        return []
    if (tokens[0].text, tokens[-1].text) != ("{", "}"):
        raise name.error("expected 'is' after the module's name")
    parts = separated(tokens[1:-1], outermost(tokens[1:-1], ","))
    if any(texts(part[1:2]) not in (["::"], [":"]) for part in parts):
        raise tokens[0].error("expected parameters such as {X :: TRIV}")
    return [(part[0], read_expression(part[2:], part[1])) for part in parts]


def _read_statement(module: Module, keyword: Token, body: list[Token]) -> None:
    word = keyword.text
    if word in OBJECTS:
        raise keyword.error("classes and messages are not read")
    if word not in KEYWORDS:
        raise keyword.error(f"expected a declaration or a statement, found {quoted(word)}")
    if not body:
        raise keyword.error(f"nothing follows '{word}'")
    if word in IMPORTS:
        module.imports.append(read_expression(body, keyword))
    elif word in ("sort", "sorts"):
        module.sorts += _proper_sorts(keyword, body)
    elif word in ("subsort", "subsorts"):
        rows = [_proper_sorts(keyword, row) for row in separated(body, outermost(body, "<"))]
        if len(rows) < 2 or not all(rows):
            raise keyword.error("expected sorts on both sides of '<'")
        module.subsorts += [(keyword, s, t) for a, b in pairwise(rows) for s in a for t in b]
    elif word in ("var", "vars"):
        names, rest = at_colon(keyword, body)
        sort = read_sort(keyword, rest)
        module.variables += [(name, sort) for name in names]
    elif word in ("op", "ops"):
        module.operators += read_operators(keyword, body)
    elif word in ("eq", "ceq", "cq", "mb", "cmb"):  # rules and strategies make no terms equal
        module.statements.append(_statement(keyword, body))


def _proper_sorts(keyword: Token, tokens: Sequence[Token]) -> list[str]:
    sorts = read_sorts(tokens)
    if any(sort[0] == "[" for sort in sorts):
        raise keyword.error("a kind cannot be declared as a sort")
    return sorts


def _statement(keyword: Token, body: list[Token]) -> Statement:
    words = texts(body)
    if words[0] == "[" and words[2:4] == ["]", ":"]:
        body, words = body[4:], words[4:]
    start = len(words) - 1 - words[::-1].index("[") if words[-1:] == ["]"] and "[" in words else 0
    if not start or _EQUATION_ATTRIBUTES.isdisjoint(words[start:]):
        return Statement(keyword, body, False)
    flags, fault = set(), ""
    attributes = iter(words[start + 1 : -1])
    for word in attributes:
        if word == "print":  # its strings and variables may be followed by more attributes
            flags |= _EQUATION_FLAGS.intersection(attributes)
        elif word in _EQUATION_FLAGS:
            flags.add(word)
        elif word not in _EQUATION_ATTRIBUTES:
            fault = fault or f"{quoted(word)} is no attribute of an equation, so Maude drops it"
        elif not (value := next(attributes, "")) or (word == "metadata" and value[0] != '"'):
            fault = fault or f"{quoted(word)} lacks its value, so Maude drops it"
        elif word == "metadata" and value == '"variant"':
            flags.add("marked")
    is_variant = "variant" in flags and flags.isdisjoint(["nonexec", "owise", "otherwise"])
    is_marked = not is_variant and "marked" in flags and flags.isdisjoint(["owise", "otherwise"])
    return Statement(keyword, body[:start], is_variant or is_marked, fault, is_marked)
