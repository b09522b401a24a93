"""A module's equations, and the operators whose terms each of them can rewrite."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from xorcert.errors import InputError
from xorcert.formats.maude.mixfix import Parser
from xorcert.formats.maude.modules import Statement
from xorcert.formats.maude.signature import Operator, Variable, reachable
from xorcert.formats.maude.tokens import Token, outermost, texts
from xorcert.formats.maude.trees import Tree

_COLLAPSING = {"id:", "left id:", "right id:", "idem"}


class Equation(NamedTuple):
    """`sides` is None if it has a condition or cannot be parsed. `fault` then says which.

    `heads` holds the operators that it can rewrite, and the kinds of which it can rewrite any term.
    """

    token: Token
    heads: frozenset[Operator | str]
    sides: tuple[Tree, Tree] | None
    is_variant: bool
    fault: str = ""


def equations(parser: Parser) -> Iterator[Equation]:
    for module, variables in parser.signature.variables.items():
        for statement in module.equations:
            yield _equation(statement, parser, variables)


def _equation(statement: Statement, parser: Parser, variables: Mapping[str, Variable]) -> Equation:
    token, body, is_variant = statement
    signs = outermost(body, "=")
    heads, sides, fault = None, None, "its left side is not clear"
    if signs and "=" not in parser.grammar.words:
        try:
            lhs = parser.term(body[: signs[0]], token, None, variables)
            heads, fault = _heads(lhs), ""
            if token.text == "eq":
                sides = lhs, parser.term(body[signs[0] + 1 :], token, lhs.head.kind, variables)
        except InputError as error:
            fault = error.cause
    elif token.text == "eq":  # some operator holds '=', so each sign may be the equation's own
        readings = []
        for at in signs[:8]:
            with suppress(InputError):
                lhs = parser.term(body[:at], token, None, variables)
                readings.append((lhs, parser.term(body[at + 1 :], token, lhs.head.kind, variables)))
        if len(readings) == 1 and len(signs) <= 8:
            sides, heads, fault = readings[0], _heads(readings[0][0]), ""
    heads = _mentioned(statement, parser) if heads is None else heads
    return Equation(token, heads, sides, is_variant, fault)


def _heads(lhs: Tree) -> frozenset[Operator | str]:
    """With an identity, `a ; X` also matches `a`, and `X ; Y` matches anything of its kind."""

    def collapsed(tree: Tree) -> tuple[Tree, ...]:
        collapses = isinstance(tree.head, Operator) and _COLLAPSING & tree.head.attributes.keys()
        return tree.args if collapses else ()

    heads = (tree.head for tree in reachable([lhs], collapsed))
    return frozenset(head.kind if isinstance(head, Variable) else head for head in heads)


def _mentioned(statement: Statement, parser: Parser) -> frozenset[Operator | str]:
    """Assume the worst of an equation that cannot be parsed."""
    words = {"_", *texts(statement.body)}
    words |= {word.rpartition("^")[0] for word in words}
    operators = [
        operator
        for operator in parser.signature.operators
        if operator.prefix in words or words.issuperset(operator.pieces)
    ]
    kinds = [each.kind for each in operators if _COLLAPSING & each.attributes.keys()]
    literals = filter(None, map(parser.signature.literal, words))
    return frozenset([*operators, *kinds, *literals])
