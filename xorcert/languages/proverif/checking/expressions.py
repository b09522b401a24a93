"""Names and types in terms, patterns and processes."""

from collections.abc import Collection, Sequence

from xorcert.errors import InputError
from xorcert.languages.proverif.checking.symbols import (
    BITSTRING,
    BOOL,
    CHANNEL,
    NAT,
    NOTHING,
    PROCESS,
    Expression,
    Scope,
    Symbol,
    Symbols,
    expressions_in,
    types_named,
)
from xorcert.languages.proverif.limits import MAX_NUMBER
from xorcert.languages.proverif.parsing.tree import Node
from xorcert.messages import plural, quoted
from xorcert.protocols.processes import source_name

COMPARISONS = ("<", "<=", ">", ">=")
_APPLIED = ("constructor", "destructor", "letfun", "predicate")


def joined(
    kind: str,
    parts: Sequence[Expression],
    result: str,
    at: int,
    symbol: Symbol = NOTHING,
    value: int = 0,
) -> Expression:
    simple, effects = kind in ("apply", "-"), kind in ("event", "insert")
    if symbol.role == "destructor":
        simple = len(symbol.rules) == 1 and not symbol.ordered
    elif symbol.body is not None:
        simple = symbol.body.simple and not any(each.may_fail for each in symbol.parameters)
        effects = symbol.body.effects
    for part in parts:
        simple &= part.simple
        effects |= part.effects
    return Expression(kind, tuple(parts), result, at, symbol, simple, effects, value)


class Checker:
    """`secrets` are the names that queries speak of. No term may bind one."""

    def __init__(self, symbols: Symbols, secrets: Collection[str] = ()) -> None:
        self.symbols = symbols
        self.secrets = secrets

    def error(self, at: int, cause: str) -> InputError:
        return self.symbols.error(at, cause)

    def require(self, expression: Expression, wanted: str, what: str) -> Expression:
        if expression.type != wanted:
            cause = f"{what} must have the type {source_name(wanted)}"
            cause += f", but has the type {source_name(expression.type)}"
            advice = "correct it, or convert it with a [typeConverter] function"
            raise self.error(expression.at, f"{cause}; {advice}")
        return expression

    def variables(self, binders: Node, also: Sequence[str] = ()) -> dict[str, Symbol]:
        scope: dict[str, Symbol] = {}
        for binder in binders.parts:
            result = self.symbols.type(binder.parts[0], also)
            variable = Symbol(binder.text, "variable", result, (), binder.at)
            variable.may_fail = binder.kind == "may fail"
            if scope.setdefault(binder.text, variable) is not variable:
                raise self.error(binder.at, f"the variable {variable} is listed twice; rename one")
        return scope

    def terms(self, nodes: Sequence[Node], scope: Scope) -> list[Expression]:
        return [self.term(node, scope) for node in nodes]

    def arguments(self, symbol: Symbol, node: Node, given: Sequence[Expression]) -> None:
        self.require_count(symbol, node, len(given))
        for number, (wanted, each) in enumerate(zip(symbol.arguments, given, strict=True), 1):
            if wanted not in (each.type, "any_type"):
                self.require(each, wanted, f"argument {number} of {symbol}")

    def require_count(self, symbol: Symbol, node: Node, given: int) -> None:
        if len(symbol.arguments) != given:
            wanted = plural(len(symbol.arguments), "argument")
            if symbol.arguments:
                wanted += f" of the types {types_named(symbol.arguments)}"
            raise self.error(node.at, f"{symbol} takes {wanted}, but is given {given}")

    def term(self, node: Node, scope: Scope) -> Expression:
        kind = node.kind
        if kind == "name":
            roles = ("variable", "free name", *_APPLIED)
            symbol = self.symbols.find(node, scope, "a variable, a name or a constant", *roles)
            if symbol.role == "variable":
                return Expression("variable", (), symbol.type, node.at, symbol, True)
            return self._applied(symbol, node, [])
        if kind == "call":
            symbol = self.symbols.find(node, scope, "a function", *_APPLIED)
            return self._applied(symbol, node, self.terms(node.parts, scope))
        if kind == "tuple":
            return self._tuple(self.terms(node.parts, scope), node.at)
        if kind in ("number", "+", "-"):
            return self._arithmetic(node, self.terms(node.parts, scope))
        if kind == "operator" and node.text != "==>":
            return self.operator(node, self.terms(node.parts, scope))
        if kind in ("new", "if", "let", "suchthat", "get", "event", "insert"):
            return self._shared(node, scope, False)
        if kind == "fail":
            raise self.error(node.at, "'fail' can only be an argument or the result of a rule")
        raise self.error(node.at, "this can stand only among the facts of a query, not in a term")

    def _applied(self, symbol: Symbol, node: Node, given: Sequence[Expression]) -> Expression:
        self.arguments(symbol, node, given)
        if symbol.converter and not self.symbols.typed:
            return given[0]._replace(type=symbol.type)
        kind = "predicate" if symbol.role == "predicate" else "apply"
        applied = joined(kind, given, symbol.type, node.at, symbol)
        if any(each.name in self.secrets for each in symbol.parameters):
            return applied._replace(simple=False, effects=True)  # it may need a hidden event
        return applied

    def _tuple(self, parts: Sequence[Expression], at: int) -> Expression:
        symbol = self.symbols.tuple([part.type for part in parts])
        return joined("apply", parts, BITSTRING, at, symbol)

    def _arithmetic(self, node: Node, operands: Sequence[Expression]) -> Expression:
        self.symbols.uses_nat = True
        if (number := int(node.text)) > MAX_NUMBER:
            cause = f"the number {number:,} is above the limit of {MAX_NUMBER:,}"
            raise self.error(node.at, f"{cause}; declare a constant in its place")
        if not operands:
            operands = [joined("apply", (), NAT, node.at, self.symbols.zero)]
        result = self.require(operands[0], NAT, f"the operand of '{node.kind}'")
        kind = "-" if node.kind == "-" else "+"
        shifted = Expression(kind, (result,), NAT, node.at, value=number)
        return shifted._replace(simple=result.simple, effects=result.effects)

    def operator(self, node: Node, operands: Sequence[Expression]) -> Expression:
        wanted = NAT if node.text in COMPARISONS else BOOL
        if node.text in ("=", "<>"):
            self.require(
                operands[1],
                operands[0].type,
                f"like its left side, the right side of '{node.text}'",
            )
        else:
            for operand in operands:
                self.require(operand, wanted, f"an operand of '{node.text}'")
        return joined(node.text, operands, BOOL, node.at)

    def pattern(
        self, node: Node, wanted: str | None, scope: Scope, bound: dict[str, Symbol]
    ) -> Expression:
        """Add the pattern's variables to `bound`. A term in it sees only `scope`."""
        if node.kind == "bind":
            pattern = self._binder(node, wanted, bound)
        elif node.kind == "equal":
            term = self.term(node.parts[0], scope)
            pattern = joined("equal", [term], term.type, node.at)
        elif node.kind == "call":
            symbol = self.symbols.find(node, scope, "a data function", "constructor")
            if not symbol.data:
                cause = f"{symbol} cannot be taken apart, as it is not declared [data]"
                raise self.error(node.at, f"{cause}; to compare with it, write '=' before it")
            pattern = self._applied(symbol, node, self._row(symbol, node, node, scope, bound))
        elif node.kind == "tuple":
            parts = [self.pattern(part, None, scope, bound) for part in node.parts]
            pattern = self._tuple(parts, node.at)
        else:
            parts = [self.pattern(part, NAT, scope, bound) for part in node.parts]
            pattern = self._arithmetic(node, parts)
        return self.require(pattern, wanted or pattern.type, "to match here, this pattern")

    def _row(
        self, symbol: Symbol, use: Node, row: Node, scope: Scope, bound: dict[str, Symbol]
    ) -> list[Expression]:
        self.require_count(symbol, use, len(row.parts))
        pairs = zip(row.parts, symbol.arguments, strict=True)
        return [self.pattern(part, wanted, scope, bound) for part, wanted in pairs]

    def _binder(self, node: Node, wanted: str | None, bound: dict[str, Symbol]) -> Expression:
        if node.parts:
            wanted = self.symbols.type(node.parts[0])
        elif wanted is None:
            name = source_name(node.text)
            advice = f"write '{name}: type' to bind it, or '={name}' to compare with it"
            raise self.error(node.at, f"the type of {quoted(name)} is not known here; {advice}")
        bound[node.text] = Symbol(node.text, "variable", wanted, (), node.at)
        return Expression("bind", (), wanted, node.at, bound[node.text])

    def _precise(self, options: Node) -> bool:
        for option in options.parts:
            if option.text != "precise" or option.parts:
                raise self.error(option.at, "the only option here is [precise]; remove this one")
        return bool(options.parts)

    def process(self, node: Node, scope: Scope) -> Expression:
        kind, at = node.kind, node.at
        if kind == "stop":
            return Expression("fail", (), PROCESS, at)
        if kind in ("|", "!", "phase", "sync"):
            parts = [self.process(part, scope) for part in node.parts]
            return Expression(kind, tuple(parts), PROCESS, at, value=int(node.text or 0))
        if kind == "run":
            symbol = self.symbols.find(node, scope, "a process macro", "process")
            self.arguments(symbol, node, given := self.terms(node.parts, scope))
            return Expression(kind, tuple(given), PROCESS, at, symbol)
        if kind not in ("in", "out"):
            return self._shared(node, scope, True)
        channel = self.require(self.term(node.parts[0], scope), CHANNEL, "the channel")
        bound: dict[str, Symbol] = {}
        if kind == "out":
            message, precise = self.term(node.parts[1], scope), False
        else:
            message = self.pattern(node.parts[1], None, scope, bound)
            precise = self._precise(node.parts[2])
        then = self.process(node.parts[-1], {**scope, **bound})
        return Expression(kind, (channel, message, then), PROCESS, at, value=precise)

    def _shared(self, node: Node, scope: Scope, in_process: bool) -> Expression:
        """The parts are what is evaluated, then the branch that goes on, then any `else`."""
        bound: dict[str, Symbol] = {}
        symbol, parts = self._head(node, scope, bound)
        for name, variable in bound.items():
            if name in self.secrets and not in_process:
                cause = f"a query speaks of {variable}, so no term may bind it"
                raise self.error(variable.at, f"{cause}; rename this one")
        check = self.process if in_process else self.term
        has_else = node.kind in ("if", "let", "suchthat", "get")
        parts.append(then := check(node.parts[-2 if has_else else -1], {**scope, **bound}))
        if has_else and (last := node.parts[-1]).kind == "stop":
            parts.append(Expression("fail", (), then.type, node.at))
        elif has_else:
            what = "like the branch before it, this 'else'"
            parts.append(self.require(check(last, scope), then.type, what))
        precise = node.kind == "get" and self._precise(node.parts[2])
        return joined(node.kind, parts, then.type, node.at, symbol, precise)

    def _head(
        self, node: Node, scope: Scope, bound: dict[str, Symbol]
    ) -> tuple[Symbol, list[Expression]]:
        first, second = node.parts[:2]
        if node.kind == "if":
            return NOTHING, [self.require(self.term(first, scope), BOOL, "the condition")]
        if node.kind == "let":
            value = self.term(second, scope)
            return NOTHING, [self.pattern(first, value.type, scope, bound), value]
        if node.kind == "suchthat":
            bound |= self.variables(first)
            fact = self.require(self.term(second, {**scope, **bound}), BOOL, "the condition")
            return NOTHING, [fact]
        if node.kind == "get":
            table = self.symbols.find(node, scope, "a table", "table")
            row = self._row(table, node, first, scope, bound)
            return table, [*row, self._row_condition(second, {**scope, **bound})]
        for hint in second.parts:  # these only steer ProVerif's translation
            self.symbols.find(hint, scope, "a variable", "variable")
        if node.kind == "new":
            name = self._binder(first, None, bound).symbol
            self.require_open(name, "a new name")
            name.is_new, name.scope = True, scope
            return name, []
        role = "event" if node.kind == "event" else "table"
        symbol = self.symbols.find(node, scope, "an event" if role == "event" else "a table", role)
        self.arguments(symbol, node, given := self.terms(first.parts, scope))
        return symbol, given

    def require_open(self, symbol: Symbol, what: str) -> None:
        if symbol.type in (NAT, BOOL):
            cause = f"{symbol} is {what}, so it cannot have the type {symbol.type}"
            raise self.error(symbol.at, f"{cause}; declare a type of your own for it")

    def _row_condition(self, node: Node, scope: Scope) -> Expression:
        if node.kind == "stop":
            return joined("apply", (), BOOL, node.at, self.symbols.true)
        condition = self.require(self.term(node, scope), BOOL, "the condition")
        for part in expressions_in(condition):
            if part.kind in ("new", "event", "insert"):
                cause = f"the condition of 'get' cannot hold '{part.kind}'"
                raise self.error(node.at, f"{cause}; move it before the 'get'")
        return condition
