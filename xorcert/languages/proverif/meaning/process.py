"""A model's process in the core calculus."""

from collections.abc import Callable, Mapping, Sequence

from xorcert.languages.proverif.checking.symbols import Expression, Symbol, expressions_in
from xorcert.languages.proverif.limits import MAX_PATH, MAX_STEPS
from xorcert.languages.proverif.meaning.destructors import Value
from xorcert.languages.proverif.meaning.evaluation import (
    Continuation,
    Evaluator,
    Frame,
    once,
)
from xorcert.languages.proverif.meaning.guards import Branch, Guard
from xorcert.languages.proverif.meaning.vocabulary import term_of
from xorcert.protocols.processes import (
    Call,
    Event,
    Get,
    Input,
    Insert,
    New,
    Output,
    Parallel,
    Phase,
    Process,
    Replicate,
    Stop,
    Unfit,
    source_name,
)
from xorcert.terms import Atom, Term

_STOP = Stop()


def _end(_: Value) -> Process:
    return _STOP


def _compared_terms(patterns: Sequence[Expression]) -> list[Expression]:
    found: list[Expression] = []
    for pattern in patterns:
        found += pattern.parts if pattern.kind == "equal" else _compared_terms(pattern.parts)
    return found


def _is_public(channel: Expression) -> bool:
    return channel.symbol.role == "free name" and not channel.symbol.private


def _blocking_types(process: Expression) -> frozenset[str]:
    """Return the types of the messages whose senders may wait for a reader, and then go on.

    An input of another type takes such a message too, and ends. Only the sender can tell.
    """
    outputs = [part.parts for part in expressions_in(process) if part.kind == "out"]
    return frozenset(
        message.type
        for channel, message, rest in outputs
        if not _is_public(channel) and rest.kind != "fail"
    )


class Compiler(Evaluator):
    blocking: frozenset[str] = frozenset()

    def main(self, expression: Expression) -> Process:
        if self.words.symbols.typed:
            self.blocking = _blocking_types(expression)
        process = self._process(expression, Frame({}, 0))
        steps, path = _measured(process, {})
        if steps > MAX_STEPS or path > MAX_PATH:
            size = f"{MAX_STEPS:,} steps, or {MAX_PATH:,} on one path"
            cause = f"with macros and branches expanded, the process passes the limit of {size}"
            raise self.sources.error(expression.at, f"{cause}; split the model")
        return process

    def _process(self, expression: Expression, frame: Frame) -> Process:
        return self.value(expression, frame, _end)

    def statement(self, expression: Expression, frame: Frame, then: Continuation) -> Process:
        frame = Frame(frame.values, self.sources.line(expression.at) or frame.line)
        kind, parts = expression.kind, expression.parts
        if kind == "|":
            return Parallel(tuple([self._process(part, frame) for part in parts]), frame.line)
        if kind == "!":
            return Replicate(self._process(parts[0], frame), frame.line)
        if kind == "phase":
            return Phase(expression.value, self._process(parts[0], frame), frame.line)
        if kind in ("sync", "suchthat"):
            feature = "'sync'" if kind == "sync" else "'let ... suchthat'"
            return self.unsupported(feature, expression.at)
        return _STATEMENTS[kind](self, expression, frame, then, lambda: then(None))

    def _pattern(
        self, pattern: Expression, compared: list[Term], bound: dict[Symbol, Atom]
    ) -> Term:
        """Take the values of the pattern's `=M` from the front of `compared`."""
        if pattern.kind == "equal":
            return compared.pop(0)
        if pattern.kind == "bind":
            bound[pattern.symbol] = self.words.variable(pattern.type, pattern.symbol.name)
            return term_of(bound[pattern.symbol])
        parts = [self._pattern(part, compared, bound) for part in pattern.parts]
        if pattern.kind == "+":
            return self.words.bounded(self.words.plus(parts[0], pattern.value), pattern.at)
        return self.words.applied(pattern.symbol, parts)

    def _variable_for(self, pattern: Expression) -> Atom:
        if pattern.kind == "bind":
            return self.words.variable(pattern.symbol.type, pattern.symbol.name)
        return self.words.variable(pattern.type)

    def _matched(
        self,
        guard: Guard,
        pairs: Sequence[tuple[Term, Expression]],
        compared: list[Term],
    ) -> dict[Symbol, Value]:
        variables: dict[Symbol, Atom] = {}
        demands = [(term, self._pattern(each, compared, variables)) for term, each in pairs]
        guard.demand(demands, list(variables.values()))
        return {symbol: guard.settled(term_of(x)) for symbol, x in variables.items()}

    def _received(
        self,
        guard: Guard,
        variables: Sequence[Atom],
        patterns: Sequence[Expression],
        compared: list[Term],
    ) -> dict[Symbol, Value]:
        """Match what was read. A pattern that is a variable has been bound by the reading."""
        pairs = list(zip(map(term_of, variables), patterns, strict=True))
        bound = self._matched(guard, [pair for pair in pairs if pair[1].kind != "bind"], compared)
        return bound | {each.symbol: term for term, each in pairs if each.kind == "bind"}

    def run(self, call: Expression, frame: Frame, then: Continuation, failure: Branch) -> Process:
        macro = call.symbol
        body, arguments = macro.body or call, list(zip(macro.parameters, call.parts, strict=True))
        is_lenient = [each.may_fail or part.kind == "variable" for each, part in arguments]

        def found(values: Sequence[Value]) -> Process:
            bound = dict(zip(macro.parameters, values, strict=True))
            for (parameter, value), lenient in zip(bound.items(), is_lenient, strict=True):
                if value is None and (not lenient or parameter in self.marks):
                    return failure()
            inside = self.bound(Frame({}, frame.line), bound, lambda f: self._process(body, f))
            return Call(source_name(macro.name), inside, frame.line)

        return self.values(call.parts, frame, found)

    def new(self, new: Expression, frame: Frame, then: Continuation, failure: Branch) -> Process:
        name = self.words.variable(new.symbol.type, new.symbol.name)
        bound = {new.symbol: term_of(name)}
        rest = self.bound(frame, bound, lambda frame: self.value(new.parts[0], frame, then))
        return New(name, rest, frame.line)

    def output(self, out: Expression, frame: Frame, then: Continuation, failure: Branch) -> Process:
        def send(terms: list[Term]) -> Process:
            return Output(terms[0], terms[1], rest(), frame.line)

        rest = once(lambda: self._process(out.parts[2], frame))
        return self.terms(out.parts[:2], frame, send, failure)

    def input(self, step: Expression, frame: Frame, then: Continuation, failure: Branch) -> Process:
        channel, pattern, rest = step.parts
        takes_any = not _is_public(channel) and bool(self.blocking - {pattern.type})
        message = self.words.variable("") if takes_any else self._variable_for(pattern)

        def match(guard: Guard, compared: list[Term]) -> Process:
            if takes_any:
                bound = self._matched(guard, [(term_of(message), pattern)], compared)
            else:
                bound = self._received(guard, [message], [pattern], compared)
            return guard.process(lambda: self._on(rest, frame, bound, then), failure, frame.line)

        after = once(lambda: self.guarded(_compared_terms([pattern]), frame, match, failure))
        precise = self.is_precise or bool(step.value)

        def receive(terms: list[Term]) -> Process:
            return Input(terms[0], message, precise, after(), frame.line)

        return self.terms([channel], frame, receive, failure)

    def _on(
        self, rest: Expression, frame: Frame, bound: Mapping[Symbol, Value], then: Continuation
    ) -> Process:
        return self.bound(frame, bound, lambda frame: self.value(rest, frame, then))

    def record(
        self, step: Expression, frame: Frame, then: Continuation, failure: Branch
    ) -> Process:
        def found(terms: list[Term]) -> Process:
            if step.kind == "insert":
                return Insert(step.symbol.name, tuple(terms), rest(), frame.line)
            return Event(step.symbol.name, tuple(terms), False, rest(), frame.line)

        rest = once(lambda: self.value(step.parts[-1], frame, then))
        return self.terms(step.parts[:-1], frame, found, failure)

    def branch(
        self, step: Expression, frame: Frame, then: Continuation, failure: Branch
    ) -> Process:
        condition, first, second = step.parts
        yes = once(lambda: self.value(first, frame, then))
        no = failure if second.kind == "fail" else once(lambda: self.value(second, frame, then))
        return self.test(condition, frame, yes, no, failure)

    def let(self, let: Expression, frame: Frame, then: Continuation, failure: Branch) -> Process:
        pattern, term, first, second = let.parts
        otherwise = once(lambda: self.value(second, frame, then))

        def match(guard: Guard, terms: list[Term]) -> Process:
            bound = self._matched(guard, [(terms[0], pattern)], terms[1:])
            return guard.process(lambda: self._on(first, frame, bound, then), otherwise, frame.line)

        return self.guarded([term, *_compared_terms([pattern])], frame, match, otherwise)

    def get(self, get: Expression, frame: Frame, then: Continuation, failure: Branch) -> Process:
        *patterns, condition, first, second = get.parts
        otherwise = once(lambda: self.value(second, frame, then))
        unfit = once(lambda: Unfit(frame.line))
        if condition.effects or any(part.kind == "get" for part in expressions_in(condition)):
            return self.unsupported("a 'get' or a secret within the condition of a 'get'", get.at)

        def read(compared: list[Term]) -> Process:
            guard, row = self.guard(), [self._variable_for(each) for each in patterns]
            bound = self._received(guard, row, patterns, compared)
            inner = Frame({**frame.values, **bound}, frame.line)
            fit = once(lambda: self._on(first, frame, bound, then))
            tests = guard.process(
                lambda: self.test(condition, inner, fit, unfit, unfit), unfit, frame.line
            )
            precise = self.is_precise or bool(get.value)
            return Get(get.symbol.name, tuple(row), precise, tests, otherwise(), frame.line)

        return self.terms(_compared_terms(patterns), frame, read, otherwise)


_STATEMENTS: dict[str, Callable[[Compiler, Expression, Frame, Continuation, Branch], Process]] = {
    "run": Compiler.run,
    "new": Compiler.new,
    "out": Compiler.output,
    "in": Compiler.input,
    "event": Compiler.record,
    "insert": Compiler.record,
    "if": Compiler.branch,
    "let": Compiler.let,
    "get": Compiler.get,
}


def _measured(process: Process, known: dict[int, tuple[int, int]]) -> tuple[int, int]:
    """Count the steps of a process as a tree, and those on its longest path."""
    if id(process) not in known:
        parts = [getattr(process, name, None) for name in ("then", "otherwise")]
        parts += getattr(process, "parts", ())
        sizes = [_measured(part, known) for part in parts if part is not None]
        steps, path = sum(size[0] for size in sizes), max((size[1] for size in sizes), default=0)
        known[id(process)] = steps + 1, path + 1
    return known[id(process)]
