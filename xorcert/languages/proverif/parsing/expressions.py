"""The grammar of terms, patterns and processes.

Terms and processes share `new`, `if`, `let`, `get`, `event` and `insert`. Each of those reaches
as far to the right as it can, and a branch that is left out is a `stop`.
"""

from collections.abc import Callable

from xorcert.languages.proverif.parsing.tokens import NAME, NUMBER, Cursor
from xorcert.languages.proverif.parsing.tree import Node, listed

_OPERATORS = ("==>", "||", "&&", "=", "<>", "<=", ">=", ">", "<", "+")  # the loosest first
_LEVEL = {operator: level for level, operator in enumerate(_OPERATORS)}
_LEVEL["-"] = _LEVEL["+"]
_SHARED = frozenset(("new", "if", "let", "get", "event", "insert"))
EQUIVALENCE = (
    "asks for an equivalence, which is not supported; "
    "state the property as a query on one process, or use ProVerif"
)


class Expressions(Cursor):
    in_query = False

    def term(self, lowest: int = 0) -> Node:
        depth = self.depth
        self.descend()
        left = self._operand()
        while (level := _LEVEL.get(self.kind, -1)) >= lowest:
            at, operator = self.at, self.next()
            self.descend()
            if operator in "+-":
                left = self._shifted(left, operator, at)
                continue
            right = self.term(level if operator in ("&&", "||") else level + 1)
            left = Node("operator", operator, (left, right), at)
            if self.kind == operator:
                raise self.error(f"syntax error: '{operator}' does not chain; add parentheses")
        self.depth = depth
        return left

    def _shifted(self, left: Node, operator: str, at: int) -> Node:
        if self.kind != NUMBER:
            raise self.unexpected(f"a number after '{operator}' (XOR is written xor(x, y))")
        return Node(operator, str(self.number()), (left,), at)

    def _operand(self) -> Node:
        kind, at = self.kind, self.at
        if kind == NAME:
            after = self.ahead()
            if after == "(":
                call = Node("call", self.next(), self.bracketed(self.term).parts, at)
                return self._timed(call) if self.in_query else call
            if self._begins_assignment():
                return self._assignment(False)
            return Node("name", self.next(), (), at)
        if kind == "(":
            return self._grouped(self.term)
        if kind == NUMBER:
            return self._number(lambda: self.term(len(_OPERATORS)))
        if self.take("not"):
            self.expect("(", "after 'not'")
            negated = self.term()
            self.expect(")")
            return Node("operator", "not", (negated,), at)
        if self.take("fail"):
            return Node("fail", "", (), at)
        if self.in_query and kind in ("event", "inj-event", "table"):
            return self._timed(Node("fact", self.next(), self.bracketed(self.term).parts, at))
        if self.in_query and self.take("new"):
            name = self.expect(NAME)
            given = self.bracketed(self._given, "[]", ";").parts if self.kind == "[" else ()
            return Node("fresh", name, given, at)
        if self.in_query and self.take("*"):
            return Node("any", "", (self.name(),), at)
        if kind in _SHARED:
            return self._shared(False)
        self._refuse_choice()
        raise self.unexpected("a term")

    def _refuse_choice(self) -> None:
        if self.kind in ("choice", "diff") and self.ahead() == "[":
            raise self.error(f"'choice' or 'diff' {EQUIVALENCE}")

    def _grouped(self, item: Callable[[], Node]) -> Node:
        items = self.bracketed(item)
        return items.parts[0] if len(items.parts) == 1 else items._replace(kind="tuple")

    def _number(self, operand: Callable[[], Node]) -> Node:
        at, number = self.at, str(self.number())
        if self.take("+"):
            return Node("+", number, (operand(),), at)
        return Node("number", number, (), at)

    def _timed(self, fact: Node) -> Node:
        if self.take("phase"):
            fact = Node("during", str(self.number()), (fact,), fact.at)
        if self.take("@"):
            fact = Node("time", self.expect(NAME), (fact,), fact.at)
        return fact

    def _given(self) -> Node:
        """Read `x = M` or `!1 = i`, in `new n[...]`."""
        at = self.at
        if self.take("!"):
            kind, text = "session", str(self.number())
        else:
            kind, text = "with", self.expect(NAME)
        self.expect("=")
        return Node(kind, text, (self.term(),), at)

    def pattern(self) -> Node:
        depth, at = self.depth, self.at
        self.descend()
        if self.kind == NAME and self.ahead() == "(":
            pattern = Node("call", self.next(), self.bracketed(self.pattern).parts, at)
        elif self.kind in (NAME, "_"):
            pattern = self._binder()
        elif self.kind == "(":
            pattern = self._grouped(self.pattern)
        elif self.kind == NUMBER:
            pattern = self._number(self.pattern)
        elif self.take("="):
            pattern = Node("equal", "", (self.term(_LEVEL["="] + 1),), at)
        else:
            self._refuse_choice()
            raise self.unexpected("a pattern")
        while self.take("+"):
            self.descend()
            pattern = self._shifted(pattern, "+", at)
        self.depth = depth
        return pattern

    def _binder(self) -> Node:
        at, text = self.at, self.next()
        return Node("bind", text, (self.type_name(),) if self.take(":") else (), at)

    def process(self) -> Node:
        parts = self.separated(self._step, "|")
        return parts.parts[0] if len(parts.parts) == 1 else parts._replace(kind="|")

    def _step(self) -> Node:
        self.descend()
        kind, at = self.kind, self.at
        if kind in _SHARED:
            step = self._shared(True)
        elif kind in ("in", "out"):
            step = self._exchange()
        elif kind in ("!", "foreach"):
            step = self._replication()
        elif self.take("("):
            step = self.process()
            self.expect(")", "or ';' or '|'")
        elif self.take("yield") or (kind == NUMBER and not self.text.strip("0") and self.next()):
            step = Node("stop", "", (), at)
        elif kind in ("phase", "sync"):
            self.next()
            if not (number := self.number()):
                raise self.sources.error(at, f"'{kind}' counts from 1; remove this step")
            if kind == "sync":
                self.options()
            step = Node(kind, str(number), (self._rest(True),), at)
        elif kind == "_" or (kind == NAME and self._begins_assignment()):
            step = self._assignment(True)
        elif kind == NAME:
            step = self._call()
        else:
            raise self.unexpected("a process (after the last step, write no ';')")
        self.depth -= 1
        return step

    def _exchange(self) -> Node:
        at, kind = self.at, self.next()
        self.expect("(")
        channel = self.term()
        self.expect(",", "after the channel")
        message = self.pattern() if kind == "in" else self.term()
        self.expect(")", "after the message (several messages go in one tuple)")
        if kind == "in":
            return Node(kind, "", (channel, message, self.options(), self._rest(True)), at)
        self.take("}")  # ends one of CryptoVerif's modules
        return Node(kind, "", (channel, message, self._rest(True)), at)

    def _replication(self) -> Node:
        at, word = self.at, self.next()
        if word == "foreach" or (self.kind == NAME and self.ahead() == "<="):
            # CryptoVerif's bound on the copies means nothing to ProVerif.
            for kind in (NAME, "<=", NAME):
                self.expect(kind)
        if word == "foreach":
            self.expect("do")
        return Node("!", "", (self._step(),), at)

    def _call(self) -> Node:
        at, name = self.at, self.next()
        if self.kind == "{" or (self.kind == "[" and self.ahead() == NAME):
            if self.kind == "[":
                self.bracketed(self._module_file, "[]")
            self.expect("{")  # begins one of CryptoVerif's modules
            return self.process()
        arguments = self.bracketed(self.term).parts if self.kind == "(" else ()
        if self.take("["):
            for kind in ("sync", ":", NAME, NAME, NAME, "]"):
                self.expect(kind)
        if self.kind == ";":
            raise self.error("syntax error: nothing can follow a process macro; use '|', not ';'")
        return Node("run", name, arguments, at)

    def _module_file(self) -> Node:
        self.name()
        if not self.take(">"):
            self.expect("<")
        return self.name()

    def _begins_assignment(self) -> bool:
        return self.ahead() in ("<-", "<-R") or (self.ahead() == ":" and self.ahead(3) == "<-")

    def _assignment(self, in_process: bool) -> Node:
        """Read CryptoVerif's `x <- M` for `let`, or `x <-R type` for `new`."""
        at, binder = self.at, self._binder()
        if self.take("<-R"):
            binder = binder._replace(parts=(self.type_name(),))
            return Node("new", "", (binder, listed((), at), self._rest(in_process)), at)
        self.expect("<-")
        return Node("let", "", (binder, self.term(), self._rest(in_process), self._stop()), at)

    def _stop(self) -> Node:
        return Node("stop", "", (), self.at)

    def _after(self, mark: str, in_process: bool, optional: bool) -> Node:
        if optional and self.kind != mark:
            return self._stop()
        self.expect(mark)
        return self.process() if in_process else self.term()

    def _rest(self, in_process: bool) -> Node:
        return self._after(";", in_process, in_process)

    def _branches(self, mark: str, in_process: bool, optional: bool) -> tuple[Node, Node]:
        return self._after(mark, in_process, optional), self._after("else", in_process, True)

    def _hints(self) -> Node:
        return self.bracketed(self.name, "[]") if self.kind == "[" else listed((), self.at)

    def _shared(self, in_process: bool) -> Node:
        at, kind = self.at, self.next()
        if kind == "if":
            return Node(kind, "", (self.term(), *self._branches("then", in_process, False)), at)
        if kind == "let":
            return self._let(in_process, at)
        name = self.name()
        if kind == "new":
            hints = self._hints()
            self.expect(":", "and the name's type")
            binder = Node("bind", name.text, (self.type_name(),), name.at)
            return Node(kind, "", (binder, hints, self._rest(in_process)), at)
        if kind == "get":
            row = self.bracketed(self.pattern)
            condition = self.term() if self.take("suchthat") else self._stop()
            options, branches = self.options(), self._branches("in", in_process, in_process)
            return Node(kind, name.text, (row, condition, options, *branches), at)
        is_bare = kind == "event" and self.kind != "("
        arguments = listed((), at) if is_bare else self.bracketed(self.term)
        hints = self._hints() if kind == "event" else listed((), at)
        return Node(kind, name.text, (arguments, hints, self._rest(in_process)), at)

    def _let(self, in_process: bool, at: int) -> Node:
        if self.begins_variables() and self.ahead(3) not in ("=", "+"):
            kind, left = "suchthat", self.variables()
            self.expect("suchthat", "(a tuple pattern needs parentheses)")
            right = self.term()
            self.options()
        else:
            kind, left = "let", self.pattern()
            self.expect("=", "after the pattern")
            right = self.term()
        if in_process and self.kind != "in":
            if self.kind == ";":
                raise self.unexpected("'in'")
            return Node(kind, "", (left, right, self._stop(), self._stop()), at)
        return Node(kind, "", (left, right, *self._branches("in", in_process, False)), at)
