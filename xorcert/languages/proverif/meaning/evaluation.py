"""Terms as steps of a process, which end in a continuation that takes the value.

ProVerif first does what the arguments of a function do, from left to right, and only then looks
whether one has failed. So an event in `false && (event e; true)` happens.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from xorcert.algebra.signatures import Signature
from xorcert.languages.proverif.checking.expressions import COMPARISONS
from xorcert.languages.proverif.checking.symbols import NAT, Expression, Symbol, bound_parameters
from xorcert.languages.proverif.limits import MAX_EVALUATED, MAX_EXPANDED
from xorcert.languages.proverif.meaning.destructors import Reduction, Value
from xorcert.languages.proverif.meaning.equations import Equations
from xorcert.languages.proverif.meaning.guards import Branch, Guard
from xorcert.languages.proverif.meaning.vocabulary import Vocabulary, term_of
from xorcert.protocols.processes import SUCCESSOR, ZERO_OF_NAT, Event, Process, Stop
from xorcert.terms import ZERO, Term

# For each binder that a query speaks of, its hidden events with the variables that they record.
Marks = Mapping[Symbol, Mapping[str, Sequence[Symbol]]]
Continuation = Callable[[Value], Process]
_RULE_COST = 5  # to try a destructor's rule counts as this many expressions
_ARGUMENTS_FOR_ONE = 10  # to pass this many counts as an expression


class Frame(NamedTuple):
    """The variables' values. `line` is that of the step, or of the call that led to a library."""

    values: Mapping[Symbol, Value]
    line: int


def once(branch: Branch) -> Branch:
    """Build a branch when it is first needed, and share it from then on."""
    built: list[Process] = []

    def shared() -> Process:
        if not built:
            built.append(branch())
        return built[0]

    return shared


def once_each(continuation: Continuation) -> Continuation:
    built: dict[Value, Process] = {}

    def shared(value: Value) -> Process:
        if value not in built:
            built[value] = continuation(value)
        return built[value]

    return shared


def _number(term: Term) -> int | None:
    count = 0
    while len(term) == 1 and term[0].name == SUCCESSOR:
        term, count = term[0].args[0], count + 1
    return count if len(term) == 1 and term[0].name == ZERO_OF_NAT else None


class Evaluator:
    """`obstacles` gathers what was met and is not supported."""

    def __init__(
        self,
        words: Vocabulary,
        destructors: Mapping[Symbol, Sequence[Reduction]],
        equations: Equations,
        marks: Marks,
        is_precise: bool,
    ) -> None:
        signature = None if equations.omitted else Signature(equations.theory)
        self.guard = partial(Guard, words, signature)
        self.may_collapse = equations.may_collapse
        self.are_numerals_apart = equations.doubtful.keys().isdisjoint([ZERO_OF_NAT, SUCCESSOR])
        self.marks = marks
        self.is_precise = is_precise
        self.words = words
        self.destructors = destructors
        self.sources = words.symbols.sources
        self.obstacles: dict[str, None] = {}
        self._evaluated = 0
        self._depth = 0

    def statement(self, expression: Expression, frame: Frame, then: Continuation) -> Process:
        """Evaluate what terms share with processes."""
        raise NotImplementedError

    def unsupported(self, feature: str, at: int) -> Process:
        self.obstacles[f"{feature}, on {self.sources.where(at)}, is not supported"] = None
        return Stop()

    def _enter(self, at: int, cost: int = 1) -> None:
        self._evaluated += cost
        self._depth += 1
        if self._evaluated > MAX_EXPANDED or self._depth > MAX_EVALUATED:
            limits = f"{MAX_EXPANDED:,} expressions, or {MAX_EVALUATED:,} on one path"
            cause = f"with macros and branches expanded, the process passes the limit of {limits}"
            raise self.sources.error(at, f"{cause}; bind a repeated term once with 'let'")

    def bound(
        self, frame: Frame, bound: Mapping[Symbol, Value], then: Callable[[Frame], Process]
    ) -> Process:
        """Go on with more variables, after the hidden events for those that a query speaks of."""
        frame = Frame({**frame.values, **bound}, frame.line)
        process = then(frame)
        for symbol in bound:
            for event, recorded in self.marks.get(symbol, {}).items():
                values = [value for each in recorded if (value := frame.values[each]) is not None]
                if len(values) == len(recorded):
                    process = Event(event, tuple(values), True, process, frame.line)
        return process

    def under(self, guard: Guard, expression: Expression, frame: Frame) -> Term:
        """Return a simple term's value, and add to `guard` what it needs to have one."""
        symbol = expression.symbol
        self._enter(expression.at, _RULE_COST if symbol.rules else 1)
        if expression.kind == "variable":
            value = frame.values[symbol]
        elif symbol.body is not None and symbol is not self.words.xor:
            values = dict(
                zip(symbol.parameters, self._given(guard, expression, frame), strict=True)
            )
            value = self.under(guard, symbol.body, Frame(values, frame.line))
        else:
            parts = [self.under(guard, part, frame) for part in expression.parts]
            value = self._applied(guard, expression, parts)
        self._depth -= 1
        guard.fails |= value is None
        return value or ZERO

    def _given(self, guard: Guard, call: Expression, frame: Frame) -> list[Value]:
        """A macro takes a variable as it is, even one that has failed."""
        return [
            frame.values[part.symbol] if part.kind == "variable" else self.under(guard, part, frame)
            for part in call.parts
        ]

    def _applied(self, guard: Guard, expression: Expression, parts: Sequence[Term]) -> Value:
        symbol, words = expression.symbol, self.words
        if expression.kind == "+":
            value: Value = words.plus(parts[0], expression.value)
        elif expression.kind == "-":
            less = words.variable(NAT)
            value = term_of(less)
            guard.demand([(parts[0], words.plus(value, expression.value))], [less])
        elif symbol in self.destructors:
            rule = self.destructors[symbol][0].given([False] * len(parts))
            value = guard.rewritten(rule, parts) if rule else None
        else:
            value = words.applied(symbol, parts)
        return value and self.words.bounded(value, expression.at)

    def value(self, expression: Expression, frame: Frame, then: Continuation) -> Process:
        """`then` is called once for each way to end, so it should share what it builds."""
        self._enter(expression.at)
        kind, symbol = expression.kind, expression.symbol
        if expression.simple:
            guard = self.guard()
            value = guard.settled(self.under(guard, expression, frame))
            process = guard.process(lambda: then(value), lambda: then(None), frame.line)
        elif kind == "fail":
            process = then(None)
        elif symbol.role == "letfun" and symbol is not self.words.xor:
            process = self._letfun(expression, frame, then)
        elif symbol in self.destructors:
            process = self._destructor(expression, frame, then)
        elif kind in ("apply", "+", "-"):
            process = self._constructor(expression, frame, then)
        elif kind in ("&&", "||"):
            process = self._connective(expression, frame, then)
        elif kind in ("=", "<>", "not", "predicate", *COMPARISONS):
            words = self.words
            yes, no = (lambda: then(words.true)), (lambda: then(words.false))
            process = self.test(expression, frame, yes, no, lambda: then(None))
        else:
            process = self.statement(expression, frame, then)
        self._depth -= 1
        return process

    def values(
        self,
        parts: Sequence[Expression],
        frame: Frame,
        then: Callable[[list[Value]], Process],
        failure: Branch | None = None,
    ) -> Process:
        """With `failure`, that runs if any part fails. Without, `then` gets failures too."""

        def rest(found: list[Value]) -> Process:
            waiting = parts[len(found) :]
            if failure and None in found and not any(part.effects for part in waiting):
                return failure()
            if not waiting:
                return then(found)
            return self.value(waiting[0], frame, once_each(lambda value: rest([*found, value])))

        return rest([])

    def guarded(
        self,
        parts: Sequence[Expression],
        frame: Frame,
        then: Callable[[Guard, list[Term]], Process],
        failure: Branch,
    ) -> Process:
        """Evaluate terms that all must succeed. `then` may add to the guard, and must use it."""
        if all(part.simple for part in parts):
            guard = self.guard()
            return then(guard, [self.under(guard, part, frame) for part in parts])

        def found(values: list[Value]) -> Process:
            return then(self.guard(), [value for value in values if value is not None])

        return self.values(parts, frame, found, failure)

    def terms(
        self,
        parts: Sequence[Expression],
        frame: Frame,
        then: Callable[[list[Term]], Process],
        failure: Branch,
    ) -> Process:
        def found(guard: Guard, terms: list[Term]) -> Process:
            terms = [guard.settled(term) for term in terms]
            return guard.process(lambda: then(terms), failure, frame.line)

        return self.guarded(parts, frame, found, failure)

    def _constructor(self, expression: Expression, frame: Frame, then: Continuation) -> Process:
        def found(guard: Guard, parts: list[Term]) -> Process:
            self._evaluated += len(parts) // _ARGUMENTS_FOR_ONE  # each branch builds it anew
            value = guard.settled(self._applied(guard, expression, parts) or ZERO)
            return guard.process(lambda: then(value), lambda: then(None), frame.line)

        return self.guarded(expression.parts, frame, found, lambda: then(None))

    def _destructor(self, expression: Expression, frame: Frame, then: Continuation) -> Process:
        rules = self.destructors[expression.symbol]

        def attempt(number: int, values: list[Value]) -> Process:
            if number == len(rules):
                return then(None)
            self._enter(expression.at, _RULE_COST)
            guard, result = self.guard(), None
            if rule := rules[number].given([value is None for value in values]):
                result = guard.rewritten(rule, [value for value in values if value is not None])
                result = result and self.words.bounded(result, expression.at)
            guard.fails |= rule is None
            others = once(lambda: attempt(number + 1, values))
            process = guard.process(lambda: then(result), others, frame.line)
            self._depth -= 1
            return process

        is_strict = not any(rule.may_fail or None in rule.patterns for rule in rules)
        failure = (lambda: then(None)) if is_strict else None
        return self.values(expression.parts, frame, lambda values: attempt(0, values), failure)

    def _letfun(self, call: Expression, frame: Frame, then: Continuation) -> Process:
        """Unlike a function, it stops at the first argument that fails."""
        parameters, body = call.symbol.parameters, call.symbol.body or call

        def rest(inside: Frame) -> Process:
            found = inside.values
            if len(found) == len(parameters):
                return self.value(body, inside, then)
            parameter, argument = parameters[len(found)], call.parts[len(found)]

            def given(value: Value) -> Process:
                if value is None and not parameter.may_fail and argument.kind != "variable":
                    return then(None)
                if parameter in self.marks and parameter in bound_parameters(call):
                    return self.bound(inside, {parameter: value}, rest)
                return rest(Frame({**found, parameter: value}, frame.line))

            return self.value(argument, frame, once_each(given))

        return rest(Frame({}, frame.line))

    def _connective(self, expression: Expression, frame: Frame, then: Continuation) -> Process:
        """Where types are ignored, `true && x` is x, which need be no boolean."""
        left, right = expression.parts
        words, is_and = self.words, expression.kind == "&&"

        def chosen(first: Expression, frame: Frame, second: Branch) -> Process:
            yes = second if is_and else lambda: then(words.true)
            no = (lambda: then(words.false)) if is_and else second
            return self.test(first, frame, yes, no, lambda: then(None))

        if not right.effects:
            return chosen(left, frame, once(lambda: self.value(right, frame, then)))

        def found(values: list[Value]) -> Process:
            first = Expression("variable", (), left.type, left.at, left.symbol, True)
            return chosen(
                first, Frame({left.symbol: values[0]}, frame.line), lambda: then(values[1])
            )

        return self.values(expression.parts, frame, found)

    def test(
        self, condition: Expression, frame: Frame, yes: Branch, no: Branch, failure: Branch
    ) -> Process:
        """Anything but `true` counts as false. Where two branches are one object, it is used."""
        self._enter(condition.at)
        kind, parts = condition.kind, condition.parts
        if self.may_collapse and kind in ("not", "<>", *COMPARISONS):
            no = once(partial(self._if_false_is_not_true, no, frame))
        if kind == "not":
            process = self.test(parts[0], frame, no, yes, failure)
        elif kind in ("&&", "||") and not parts[1].effects:
            second = once(lambda: self.test(parts[1], frame, yes, no, failure))
            branches = (second, no) if kind == "&&" else (yes, second)
            process = self.test(parts[0], frame, *branches, failure)
        elif kind in ("=", "<>"):
            branches = (yes, no) if kind == "=" else (no, yes)
            process = self._equality(parts, frame, *branches, failure)
        elif kind in ("predicate", *COMPARISONS):
            process = self.terms(
                parts, frame, lambda terms: self._compared(condition, terms, yes, no), failure
            )
        else:
            true = Expression("apply", (), condition.type, 0, self.words.symbols.true, True)
            process = self._equality([condition, true], frame, yes, no, failure)
        self._depth -= 1
        return process

    def _if_false_is_not_true(self, no: Branch, frame: Frame) -> Process:
        """A run may get here with no difference shown, so it must show this one.

        A proof shows that the equations are consistent, and so loses no branch by it.
        """
        guard = self.guard()
        guard.equate(self.words.false, self.words.true)
        return guard.process(lambda: Stop(frame.line), no, frame.line)

    def _equality(
        self, sides: Sequence[Expression], frame: Frame, yes: Branch, no: Branch, failure: Branch
    ) -> Process:
        def compare(guard: Guard, terms: list[Term]) -> Process:
            guard.equate(*terms)
            return guard.process(yes, no, frame.line)

        if no is failure:
            return self.guarded(sides, frame, compare, failure)
        return self.terms(sides, frame, lambda terms: compare(self.guard(), terms), failure)

    def _compared(self, test: Expression, terms: list[Term], yes: Branch, no: Branch) -> Process:
        numbers = [number for number in map(_number, terms) if number is not None]
        if test.kind == "predicate":
            if test.symbol.name == "is_nat" and numbers:
                return yes()
            return self.unsupported(f"the predicate {test.symbol}", test.at)
        if len(numbers) < 2 or not self.are_numerals_apart:
            return self.unsupported(f"the comparison '{test.kind}' of numbers", test.at)
        left, right = numbers
        holds = "=" in test.kind if left == right else ("<" in test.kind) == (left < right)
        return yes() if holds else no()
