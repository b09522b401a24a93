"""A module's equations and memberships, and the operators to whose terms each of them applies."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from xorcert.errors import InputError
from xorcert.languages.maude.parsing.modules import Module, Origin, Statement
from xorcert.languages.maude.parsing.tokens import Token, closing, outermost, texts
from xorcert.languages.maude.signatures.mixfix import Parser
from xorcert.languages.maude.signatures.prelude import NUMERAL, SOURCE
from xorcert.languages.maude.signatures.signature import (
    LOST,
    Operator,
    Signature,
    Variable,
    imported_by,
    reachable,
)
from xorcert.languages.maude.signatures.trees import Head, Tree, fold

# To Maude 3 is s s s 0, so an equation on `s_`, or on one numeral, may rewrite any.
NUMERALS = "numerals"

_COLLAPSING = {"id:", "left id:", "right id:", "idem"}
_MOST_SIGNS = 8


class Equation(NamedTuple):
    """`sides` is None if there is more to it than two terms. `fault` says why it did not parse.

    `heads` holds the operators that it can rewrite, and the kinds of which it can rewrite any term.
    """

    token: Token
    heads: frozenset[Operator | str]
    sides: tuple[Tree, Tree] | None
    is_variant: bool
    fault: str = ""

    @property
    def is_membership(self) -> bool:
        return self.token.text in ("mb", "cmb")


def equations(module: Module, parser: Parser) -> list[Equation]:
    """Read a module's own equations by its own syntax, as those of the module of `parser`."""
    signature, origins = parser.signature, []
    while module.origin:
        origins.append(module.origin)
        module = module.origin.module
    if not module.statements:
        return []
    if module is not signature.modules[0]:
        parser = Parser(Signature(imported_by(module)))

    def move(head: Head) -> Head:
        for origin in reversed(origins):
            head = _renamed(head, origin)
        return signature.imported(head)

    return [_equation(statement, parser, move) for statement in module.statements]


def notes_on_marks(modules: Iterable[Module]) -> list[str]:
    for module in modules:
        while module.origin:
            module = module.origin.module
        for statement in module.statements:
            if statement.is_marked:
                return [
                    f'[metadata "variant"], as at {statement.token.place}, is read as [variant], '
                    "as in Maude-NPA 2; Maude's own commands do not use such an equation, so "
                    "write [variant] for them"
                ]
    return []


def is_numeral(head: Head) -> bool:
    return isinstance(head, Operator) and not head.token and bool(NUMERAL.fullmatch(head.name))


def _equation(statement: Statement, parser: Parser, move: Callable[[Head], Head]) -> Equation:
    def moved(tree: Tree) -> Tree:
        return fold(tree, lambda old, args: Tree(move(old.head), tuple(args), old.token))

    token, body, is_variant, fault, _ = statement
    try:
        lhs, rest = _left_side(statement, parser)
    except InputError as error:
        heads, is_numeric = _mentioned(statement, parser)
        found = _applies_to(list(map(move, heads))) | ({NUMERALS} if is_numeric else set())
        return Equation(token, found, None, is_variant, fault or error.cause)
    sides = None
    if token.text == "eq" and not fault:
        try:
            sides = moved(lhs), moved(parser.term(rest, body[0], lhs.head.kind))
        except InputError as error:
            fault = error.cause
    # With an identity, `a ; X` also matches `a`, and `X ; Y` matches anything of its kind.
    tops = reachable([lhs], lambda tree: tree.args if _collapses(tree.head) else ())
    return Equation(token, _applies_to([move(top.head) for top in tops]), sides, is_variant, fault)


def _left_side(statement: Statement, parser: Parser) -> tuple[Tree, Sequence[Token]]:
    """Return the left side, and the tokens after the sign."""
    token, body = statement.token, statement.body
    sign = _sign(statement)
    signs = outermost(body, sign)
    if signs and (sign not in parser.grammar.words or len(signs) == 1):
        return parser.term(body[: signs[0]], token), body[signs[0] + 1 :]
    readings = []  # some operator holds the sign, so any of them may be the statement's own
    if token.text == "eq" and len(signs) <= _MOST_SIGNS:
        for at in signs:
            with suppress(InputError):
                lhs = parser.term(body[:at], token)
                parser.term(body[at + 1 :], token, lhs.head.kind)
                readings.append((lhs, body[at + 1 :]))
    if len(readings) != 1:
        raise InputError("its left side is not clear")
    return readings[0]


def _sign(statement: Statement) -> str:
    return ":" if statement.token.text in ("mb", "cmb") else "="


def _renamed(head: Head, origin: Origin) -> Head:
    sorts = origin.sorts
    if isinstance(head, Variable):
        return Variable(head.name, sorts[head.sort], sorts[head.kind])
    rank = tuple(origin.kinds[kind[1:-1]] for kind in (*head.domain, head.kind))
    pieces = origin.operators.get((head.pieces, rank), head.pieces)
    return Operator(pieces, tuple(sorts[kind] for kind in head.domain), sorts[head.kind])


def _collapses(head: Head) -> bool:
    return isinstance(head, Operator) and not _COLLAPSING.isdisjoint(head.attributes)


def _applies_to(heads: list[Head]) -> frozenset[Operator | str]:
    # An operator that is lost may stand for any term of its kind.
    found = {h.kind if isinstance(h, Variable) or h.flaw == LOST else h for h in heads}
    zeros = (head.token for head in heads if isinstance(head, Operator) and head.name == "0")
    is_numeric = any(map(is_numeral, heads)) or any(t and t.file.name == SOURCE for t in zeros)
    return frozenset(found | {NUMERALS} if is_numeric else found)


def _mentioned(statement: Statement, parser: Parser) -> tuple[list[Head], bool]:
    """Assume the worst of a left side that cannot be parsed. Say too if it may be a numeral."""
    signature, body, sign = parser.signature, statement.body, _sign(statement)
    signs = outermost(body, sign)
    lhs = body[: signs[0]] if signs and sign not in parser.grammar.words else body
    words = {"_", *texts(lhs)}
    with suppress(InputError):
        if texts(lhs[1:2]) == ["("] and closing(lhs, 1) == len(lhs) - 1:
            words = {"_", "(", ")", ",", lhs[0].text}
    words |= {part for word in words for part in word.split()}  # at a no-break space
    words |= {word.rpartition("^")[0] for word in words}
    operators = [
        operator
        for operator in signature.operators
        if operator.prefix in words or words.issuperset(operator.pieces)
    ]
    anything = [Variable("", each.kind, each.kind) for each in operators if _collapses(each)]
    literals = filter(None, map(signature.literal, words))
    successors = [each for each in signature.reserved if len(each) == 2 and "_" in each]
    is_numeric = any(words.issuperset(each) or "".join(each) in words for each in successors)
    return [*operators, *anything, *literals], is_numeric
