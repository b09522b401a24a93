"""What the names of a model stand for, and its expressions with their types."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from xorcert.errors import InputError
from xorcert.languages.proverif.parsing.tree import Node, Sources
from xorcert.messages import quoted
from xorcert.protocols.processes import SUCCESSOR, TUPLE, ZERO_OF_NAT, source_name

BITSTRING, BOOL, NAT, CHANNEL = TYPES = "bitstring", "bool", "nat", "channel"
PROCESS = "a process"  # in place of a type
QUERY_TYPES = ("time", "sid")
RESERVED = ("attacker", "mess", "subterm", "any_type", *QUERY_TYPES)
BUILT_IN = (*TYPES, *RESERVED, "true", "false", "is_nat", "_")
# ProVerifXOR declares these, so a model may use them as they are.
IMPLICIT = ("xor", "zero")


class Symbol:
    """Anything with a name. Two symbols of one name are different, as one may hide the other.

    `role` is one of: type, free name, constructor, destructor, letfun, process, event, table,
    predicate, variable, reserved word.
    """

    private = False
    data = False
    converter = False
    may_fail = False  # of a variable
    is_new = False  # whether `new` binds it
    rules: tuple[Rule, ...] = ()  # of a destructor
    ordered = False  # whether `otherwise` joins the rules
    parameters: tuple[Symbol, ...] = ()  # of a letfun or a process
    body: Expression | None = None  # of those, or of `let` in a rule or a query
    scope: Scope = MappingProxyType({})  # of a new name: the variables that are bound before it

    def __init__(
        self, name: str, role: str, result: str = "", arguments: Sequence[str] = (), at: int = 0
    ) -> None:
        self.name = name
        self.role = role
        self.type = result
        self.arguments = tuple(arguments)
        self.at = at

    def __str__(self) -> str:
        return quoted(source_name(self.name))


NOTHING = Symbol("", "")
Scope = Mapping[str, Symbol]


class Expression(NamedTuple):
    """A term, a pattern or a process. A process is a term that ends by failing.

    A `simple` term has one way to succeed, and does nothing. One with `effects` may hold an
    event or an insertion. `value` is a phase, a number, or 1 for `[precise]`.
    """

    kind: str
    parts: tuple[Expression, ...]
    type: str
    at: int
    symbol: Symbol = NOTHING
    simple: bool = False
    effects: bool = False
    value: int = 0


class Rule(NamedTuple):
    """An equation, whose `left` is one term, or a destructor's rule with its arguments."""

    left: tuple[Expression, ...]
    right: Expression
    at: int


def expressions_in(expression: Expression) -> Iterator[Expression]:
    """Walk an expression, and once each the bodies of the macros that it uses."""
    waiting, seen = [expression], {id(expression)}
    while waiting:
        yield (expression := waiting.pop())
        body = expression.symbol.body
        parts = expression.parts if body is None else (*expression.parts, body)
        for part in parts:
            if id(part) not in seen:
                seen.add(id(part))
                waiting.append(part)


def bound_parameters(call: Expression) -> list[Symbol]:
    """List the parameters that count as bound by this call, for `query secret`.

    ProVerif binds all those of a process. Of a letfun it binds those not given a variable.
    """
    pairs = zip(call.symbol.parameters, call.parts, strict=False)
    if call.kind == "run":
        return [parameter for parameter, _ in pairs]
    return [each for each, part in pairs if part.kind != "variable" or part.symbol.is_new]


def types_named(types: Sequence[str]) -> str:
    return f"({', '.join(map(source_name, types))})"


class Symbols:
    """The global names. `implicit` holds those of `IMPLICIT` that were used undeclared."""

    def __init__(self, sources: Sources, typed: bool, undeclared: Sequence[str]) -> None:
        self.sources = sources
        self.typed = typed
        self.declared = {name: Symbol(name, "type") for name in TYPES}
        self.declared |= {name: Symbol(name, "reserved word") for name in RESERVED}
        self.declared["is_nat"] = Symbol("is_nat", "predicate", BOOL, [NAT])
        self.true = self.declared["true"] = _data("true", BOOL, ())
        self.false = self.declared["false"] = _data("false", BOOL, ())
        self.zero = _data(ZERO_OF_NAT, NAT, ())
        self.successor = _data(SUCCESSOR, NAT, [NAT])
        self.uses_nat = False
        self.tuples: dict[str, Symbol] = {}
        self.implicit: dict[str, Symbol] = {}
        self._undeclared = undeclared

    def error(self, at: int, cause: str) -> InputError:
        return self.sources.error(at, cause)

    def declare(self, symbol: Symbol) -> None:
        if old := self.declared.get(symbol.name):
            where = "built in" if old.name in BUILT_IN else f"on {self.sources.where(old.at)}"
            cause = f"{symbol} is declared already ({old.role}, {where}); choose another name"
            raise self.error(symbol.at, cause)
        self.declared[symbol.name] = symbol

    def find(self, node: Node, scope: Scope, what: str, *roles: str) -> Symbol:
        """Return what `node` names, which must have one of the `roles`."""
        symbol = scope.get(node.text) or self.declared.get(node.text) or self._implicit(node)
        if symbol is None:
            raise self.undeclared(node, scope, what, roles)
        if symbol.role not in roles:
            article = "an" if symbol.role == "event" else "a"
            raise self.error(node.at, f"{symbol} is {article} {symbol.role}, but {what} is needed")
        return symbol

    def use_implicit(self, nodes: Iterable[Node], hidden: Collection[str]) -> None:
        for node in nodes:
            if node.kind in ("name", "call") and node.text not in hidden:
                self._implicit(node)

    def _implicit(self, node: Node) -> Symbol | None:
        if node.text in self._undeclared and node.text not in self.implicit:
            arguments = [BITSTRING, BITSTRING] if node.text == "xor" else []
            symbol = Symbol(node.text, "constructor", BITSTRING, arguments, node.at)
            self.implicit[node.text] = symbol
        return self.implicit.get(node.text)

    def undeclared(self, node: Node, scope: Scope, what: str, roles: Sequence[str]) -> InputError:
        from difflib import get_close_matches

        name = source_name(node.text)
        known = [
            source_name(s.name) for s in {**self.declared, **scope}.values() if s.role in roles
        ]
        advice = "declare or bind it before this use, or name its library with --lib"
        if close := get_close_matches(name[:50], [each for each in known if each != name], 1, 0.75):
            advice = f"did you mean {quoted(close[0])}? If not, {advice}"
        return self.error(node.at, f"{quoted(name)} is not declared as {what}; {advice}")

    def type(self, node: Node, also: Sequence[str] = ()) -> str:
        if node.text in also:
            return node.text
        self.uses_nat |= node.text == NAT
        return self.find(node, {}, "a type", "type").name

    def tuple(self, types: Sequence[str]) -> Symbol:
        """Where types are respected, tuples of different types are different functions."""
        name = f"{TUPLE}{len(types)}"
        if self.typed:
            name = "..".join([name, *types])  # a macro's own type holds one dot
        if name not in self.tuples:
            self.tuples[name] = _data(name, BITSTRING, types)
        return self.tuples[name]


def _data(name: str, result: str, arguments: Sequence[str]) -> Symbol:
    symbol = Symbol(name, "constructor", result, arguments)
    symbol.data = True
    return symbol
