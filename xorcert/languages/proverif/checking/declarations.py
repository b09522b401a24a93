"""Names and types in declarations."""

from collections.abc import Sequence
from typing import NamedTuple

from xorcert.languages.proverif.checking.expressions import Checker, joined
from xorcert.languages.proverif.checking.settings import Settings, settings_of
from xorcert.languages.proverif.checking.symbols import (
    BOOL,
    BUILT_IN,
    IMPLICIT,
    PROCESS,
    Expression,
    Rule,
    Scope,
    Symbol,
    Symbols,
)
from xorcert.languages.proverif.limits import MAX_RULES
from xorcert.languages.proverif.parsing.declarations import (
    DECLARING,
    parse,
    rule_sides,
    without_lets,
)
from xorcert.languages.proverif.parsing.macros import expanded
from xorcert.languages.proverif.parsing.tree import Node, Sources, nodes_in
from xorcert.messages import quoted

_ROLES = {"event type": "event", "table": "table", "pred": "predicate"}
# Some options are CryptoVerif's, and mean nothing to ProVerif.
_FUNCTION_OPTIONS = ("data", "private", "typeConverter", "projection", "uniform")


class Checked(NamedTuple):
    """`claims` are the queries and assumptions, which see all of the declarations."""

    symbols: Symbols
    settings: Settings
    equations: list[Rule]
    process: Expression
    claims: list[Node]


def checked(sources: Sources, as_written: bool) -> Checked:
    declarations, main = parse(sources)
    names = {name.text for d in declarations if d.kind in DECLARING for name in d.parts[0].parts}
    names |= {name.text for d in declarations if d.kind == "expand" for name in d.parts[0].parts}
    undeclared = [] if as_written else [name for name in IMPLICIT if name not in names]
    settings = settings_of(sources, declarations)
    declarations = expanded(sources, declarations, [*BUILT_IN, *undeclared])
    queries = [part for d in declarations if d.kind == "query" for part in d.parts[1].parts]
    secrets = {query.parts[0].text for query in queries if query.kind == "secret"}
    checker = _Declarations(Symbols(sources, settings.typed, undeclared), secrets)
    for declaration in declarations:
        checker.declare(declaration)
    process = checker.process(main, {})
    checker.require_rising_phases(process)
    for claim in checker.claims:  # XOR must be known before a query is read
        bound = {node.text for node in nodes_in(claim) if node.kind == "bind"}
        checker.symbols.use_implicit(nodes_in(claim), bound | secrets)
    return Checked(checker.symbols, settings, checker.equations, process, checker.claims)


class _Declarations(Checker):
    def __init__(self, symbols: Symbols, secrets: set[str]) -> None:
        super().__init__(symbols, secrets)
        self.equations: list[Rule] = []
        self.claims: list[Node] = []

    def declare(self, node: Node) -> None:
        if node.kind in DECLARING:
            for name in node.parts[0].parts:
                self.symbols.declare(self._symbol(node, name))
        elif node.kind == "equation":
            self._options(node.parts[1], ("convergent", "linear"))
            for rule in node.parts[0].parts:
                self._equation(rule)
        elif node.kind == "clauses":
            for clause in node.parts:
                self._clause(clause)
        elif node.kind != "set":
            self.claims.append(node)

    def require_rising_phases(self, main: Expression) -> None:
        waiting, seen = [(main, 0)], set()
        while waiting:
            process, phase = waiting.pop()
            if process.kind == "phase" and process.value <= phase:
                cause = f"phase {process.value} cannot follow phase {phase}"
                raise self.error(process.at, f"{cause}; number the phases in rising order")
            if process.kind == "phase":
                phase = process.value
            waiting += [(part, phase) for part in process.parts if part.type == PROCESS]
            if process.symbol.body and (process.symbol, phase) not in seen:
                seen.add((process.symbol, phase))
                waiting.append((process.symbol.body, phase))

    def _options(self, options: Node, allowed: Sequence[str]) -> set[str]:
        for option in options.parts:
            if option.text not in allowed or option.parts:
                cause = f"unknown option {quoted(option.text)}"
                raise self.error(option.at, f"{cause}; the options here are: {', '.join(allowed)}")
        return {option.text for option in options.parts}

    def _symbol(self, node: Node, name: Node) -> Symbol:
        kind = node.kind
        symbol = Symbol(name.text, "type", at=name.at)
        if kind in _ROLES:
            also = ["any_type"] if kind == "pred" else []
            symbol.role, symbol.type = _ROLES[kind], BOOL
            symbol.arguments = tuple(self.symbols.type(each, also) for each in node.parts[1].parts)
        elif kind in ("letfun", "macro"):
            self._macro(symbol, node)
        elif kind == "reduc":
            self._destructor(symbol, node.parts[1], node.parts[2])
        elif kind != "type":
            symbol.arguments = tuple(self.symbols.type(each) for each in node.parts[1].parts)
            symbol.type = self.symbols.type(node.parts[2])
            if kind == "destructor":
                symbol.ordered = True
                self._destructor(symbol, node.parts[4], node.parts[3])
            else:
                self._constructor(symbol, kind == "free", node.parts[3])
        return symbol

    def _constructor(self, symbol: Symbol, is_name: bool, given: Node) -> None:
        options = self._options(given, ["private"] if is_name else _FUNCTION_OPTIONS)
        symbol.role = "free name" if is_name else "constructor"
        symbol.private = "private" in options
        symbol.converter = "typeConverter" in options
        symbol.data = symbol.converter or "data" in options
        # Earlier versions of ProVerif took constructors of booleans, and their meaning is plain.
        if is_name or symbol.type != BOOL:
            self.require_open(symbol, f"a {symbol.role}")
        if symbol.converter and len(symbol.arguments) != 1:
            raise self.error(given.at, "a [typeConverter] takes one argument; use [data]")
        if symbol.data and symbol.private:
            raise self.error(given.at, "a [data] function cannot be [private]; remove one option")

    def _macro(self, symbol: Symbol, node: Node) -> None:
        scope = self.variables(node.parts[1])
        if node.kind == "letfun":
            symbol.role, symbol.body = "letfun", self.term(node.parts[2], scope)
        else:
            symbol.role, symbol.body = "process", self.process(node.parts[2], scope)
        symbol.type = symbol.body.type
        symbol.parameters = tuple(scope.values())
        symbol.arguments = tuple(each.type for each in symbol.parameters)
        for parameter in symbol.parameters:
            if parameter.may_fail and parameter.name in self.secrets and node.kind == "macro":
                cause = f"a query speaks of {parameter}, so it cannot be 'or fail'; rename it"
                raise self.error(parameter.at, cause)

    def _rule_scope(self, rule: Node, lets: Sequence[Node]) -> Scope:
        scope = self.variables(rule.parts[0])
        for let in lets:
            binder, value = let.parts[0], self._rule_term(let.parts[1], scope)
            if binder.text in scope or binder.text in self.symbols.declared:
                raise self.error(binder.at, f"{quoted(binder.text)} is taken; choose another name")
            scope[binder.text] = Symbol(binder.text, "variable", value.type, (), binder.at)
            scope[binder.text].body = value
        return scope

    def _rule_term(self, node: Node, scope: Scope, wanted: str = "") -> Expression:
        """With the type `wanted`, the term as a whole may fail."""
        if wanted and node.kind == "fail":
            return Expression("fail", (), wanted, node.at)
        term = self.term(node, scope)
        waiting = [term]
        for part in waiting:
            waiting += part.parts
            symbol = part.symbol
            if symbol.may_fail and part is not term:
                raise self.error(part.at, f"{symbol} may fail, so it must be a whole argument")
            if symbol.role in ("free name", "destructor", "letfun"):
                advice = "declare it with 'fun' or 'const'"
                cause = f"{symbol} is a {symbol.role}, which no rule or equation may hold"
                raise self.error(part.at, f"{cause}; {advice}")
            if part.kind not in ("apply", "variable", "+"):
                cause = "a rule or an equation may hold only constructors and variables"
                raise self.error(part.at, f"{cause}; move this to a 'letfun'")
        return term

    def _destructor(self, symbol: Symbol, rules: Node, options: Node) -> None:
        symbol.role = "destructor"
        symbol.private = bool(self._options(options, ["private"]))
        if len(rules.parts) > MAX_RULES:
            cause = f"{symbol} has {len(rules.parts):,} rules, and the limit is {MAX_RULES}"
            raise self.error(symbol.at, f"{cause}; use a table")
        found = []
        for rule in rules.parts:
            lets, head, result = rule_sides(self.symbols.sources, rule)
            if head.text != symbol.name:
                cause = f"each rule here must be for {symbol}; give this one a 'reduc' of its own"
                raise self.error(head.at, cause)
            scope = self._rule_scope(rule, lets)
            types = [""] * (len(head.parts) + 1)
            if symbol.ordered:
                self.require_count(symbol, head, len(head.parts))
                types = [*symbol.arguments, symbol.type]
            sides = zip((*head.parts, result), types, strict=True)
            *left, right = (self._rule_term(side, scope, wanted) for side, wanted in sides)
            if not symbol.type:
                symbol.type, symbol.arguments = right.type, tuple(each.type for each in left)
            self.arguments(symbol, head, left)
            self.require(right, symbol.type, f"the result of {symbol}")
            found.append(Rule(tuple(left), right, head.at))
        symbol.rules = tuple(found)

    def _equation(self, rule: Node) -> None:
        if len(self.equations) == MAX_RULES:
            raise self.error(rule.at, f"the limit is {MAX_RULES} equations; remove unused ones")
        lets, body = without_lets(self.symbols.sources, rule.parts[1])
        scope = self._rule_scope(rule, lets)
        if body.kind == "operator" and body.text in ("=", "<>"):
            left, right = (self._rule_term(side, scope) for side in body.parts)
            self.operator(body, [left, right])
            # An equation with '<>' is a claim for CryptoVerif, and changes nothing.
            if body.text == "=":
                self.equations.append(Rule((left,), right, left.at))
            return
        left = self.require(self._rule_term(body, scope), BOOL, "an equation with no '='")
        true = joined("apply", (), BOOL, body.at, self.symbols.true)
        self.equations.append(Rule((left,), true, body.at))

    def _clause(self, clause: Node) -> None:
        """Clauses only define predicates, and whatever uses one of those is unsupported."""
        scope = self.variables(clause.parts[0])
        for side in clause.parts[1:]:
            self.require(self.term(side, scope), BOOL, "each side of a clause")
