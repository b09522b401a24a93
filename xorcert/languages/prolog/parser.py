"""Prolog's grammar of terms, with a table of operators that `op/3` changes."""

from functools import cache
from typing import NamedTuple

from xorcert.errors import InputError
from xorcert.languages.horn.listing import Listing, Token
from xorcert.languages.prolog.tokens import token_at
from xorcert.languages.prolog.trees import MAX_DEPTH, Node
from xorcert.limits import Budget
from xorcert.messages import quoted

MAX_PRIORITY = 1200

# SWI-Prolog's operators, and after them our other spellings of XOR.
_TABLE = (
    (1200, "xfx", ":- --> =>"),
    (1200, "fx", ":- ?-"),
    (1150, "fx", "discontiguous dynamic initialization meta_predicate module_transparent"),
    (1150, "fx", "multifile public table thread_initialization thread_local volatile"),
    (1105, "xfy", "|"),
    (1100, "xfy", ";"),
    (1050, "xfy", "-> *->"),
    (1000, "xfy", ","),
    (900, "fy", "\\+"),
    (800, "xfx", ":="),
    (700, "xfx", r"< = =.. =@= \=@= =:= =< == =\= > >= @< @=< @> @>= \= \== as is >:< :<"),
    (600, "xfy", ":"),
    (500, "yfx", r"+ - /\ \/"),
    (400, "yfx", "* / // << >> div mod rdiv rem xor"),
    (200, "xfx", "**"),
    (200, "xfy", "^"),
    (200, "fy", "+ - \\"),
    (1, "fx", "$"),
    (500, "yfx", "⊕ XOR Xor"),
)
TYPES = ("xfx", "xfy", "yfx", "fy", "fx", "xf", "yf")

_NAMES = ("word", "symbol", "quoted", "ticked", "variable")
_HINTS = {
    ".": "a period ends a clause, and must be followed by a space or a new line",
    "¬": "negation is not Horn; list the cases in which it holds as facts of a new predicate",
    **dict.fromkeys(("!", "≠", "<>", "/="), "'these differ' is written dif(s, t)"),
    **dict.fromkeys("~#", "Tamarin's sorts are written X:Fresh and X:Pub; a constant is a name"),
    **dict.fromkeys("‘’“”", "a quoted constant is written 'tag'"),
    "(": "no space may stand between a name and its arguments",
}


class Operator(NamedTuple):
    """An operator's priority, and the highest that its operands may have."""

    priority: int
    left: int
    right: int


def _operator(priority: int, type_: str) -> Operator:
    left, right = (priority if side == "y" else priority - 1 for side in type_[0] + type_[-1])
    return Operator(priority, left, right)


@cache
def _standard(*types: str) -> dict[str, Operator]:
    table: dict[str, Operator] = {}
    for priority, type_, names in _TABLE:
        if type_ in types:
            table.update(dict.fromkeys(names.split(), _operator(priority, type_)))
    return table


class Operators:
    def __init__(self) -> None:
        self.prefix, self.infix = (
            _standard("fx", "fy").copy(),
            _standard("xfx", "xfy", "yfx").copy(),
        )
        self.postfix: dict[str, Operator] = {}
        self.declared: set[str] = set()  # by the program

    def define(self, priority: int, type_: str, name: str) -> None:
        table = self.infix if len(type_) == 3 else self.prefix if type_[0] == "f" else self.postfix
        table.pop(name, None)
        if priority:
            table[name] = _operator(priority, type_)

    def __contains__(self, name: object) -> bool:
        return name in self.infix or name in self.prefix or name in self.postfix


class Parser:
    """Reads one sentence at a time, and nothing past its period. It needs `trees.FRAMES`."""

    def __init__(self, source: Listing, operators: Operators, budget: Budget) -> None:
        self.source, self.operators, self.budget = source, operators, budget
        self.next = Token("stop", "", 0)
        self.start = 0  # of the sentence
        self.depth = 0

    def sentence(self, needs_period: bool = True) -> Node | None:
        self.start = self.take().end
        if self.next.kind == "end":
            return None
        node = self.term(MAX_PRIORITY, "")
        if self.next.kind != "stop" and (needs_period or self.next.kind != "end"):
            raise self.unexpected("',' or the period that ends the clause")
        return node

    def after(self, token: Token) -> Token:
        return token_at(self.source, token.end, self.operators)

    def take(self) -> Token:
        token = self.next
        self.next = token_at(self.source, token.at + len(token.text), self.operators)
        return token

    def accept(self, mark: str) -> bool:
        if found := self.next.text == mark:
            self.take()
        return found

    def expect(self, mark: str, expected: str) -> None:
        if not self.accept(mark):
            raise self.unexpected(expected)

    def cut(self, length: int) -> None:
        """Take only the start of the next token, as the `>` of `>>` that closes a tuple."""
        text = self.next.text[:length]
        self.next = Token("symbol", text, self.next.at, text)

    def unexpected(self, expected: str) -> InputError:
        token = self.next
        if token.kind != "stop" and (hint := _HINTS.get(token.text)):
            return self.source.error(token.at, f"unexpected {quoted(token.text)}; {hint}")
        if token.text.startswith(">") and self.source.text.rfind("=<", self.start, token.at) >= 0:
            cause = "this closes no tuple, since '=<' is one operator; write '= <s, t>'"
            return self.source.error(token.at, cause)
        if token.kind in _NAMES and token.text in self.operators.infix:
            cause = f"the operator {quoted(token.text)} cannot stand here; add brackets"
            return self.source.error(token.at, cause)
        return self.source.unexpected(token, expected)

    def term(self, limit: int, enders: str, outer: Operator | None = None) -> Node:
        """Read a term of at most this priority. Of `,`, `|` and `>`, those in `enders` end it.

        `outer` is the operator whose right operand it is.
        """
        self.budget.remaining()
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise self.source.error(self.next.at, f"this is nested past the limit of {MAX_DEPTH:,}")
        left, priority = self.operand(limit, enders)
        while name := self.operator_name(enders):
            infix, postfix = self.operators.infix.get(name), self.operators.postfix.get(name)
            if infix and postfix and not self.begins_operand(self.after(self.next)):
                infix = None
            operator = infix or postfix
            if not operator or operator.priority > limit or priority > operator.left:
                break
            if outer and outer.priority == operator.left:  # as `fy` before `yfx`
                cause = f"Prologs disagree on what {quoted(name)} applies to here; add brackets"
                raise self.source.error(self.next.at, cause)
            at = self.take().at
            args = (left, self.term(operator.right, enders, operator)) if infix else (left,)
            left, priority = Node("operator", name, args, at), operator.priority
        self.depth -= 1
        return left

    def operator_name(self, enders: str) -> str:
        kind, text, _, value = self.next
        if kind == "mark":
            return text if text in ",|" and text not in enders else ""
        if kind == "symbol" and text[0] == ">" and ">" in enders:
            self.cut(1)
            return ""
        is_opening = kind == "symbol" and text[-1] == "<" and text not in self.operators
        if is_opening and text.rstrip("<") in self.operators:
            self.cut(len(text.rstrip("<")))  # as in a+<b, c>
            return self.next.value
        return value if kind in ("word", "symbol", "variable") else ""

    def is_applied(self, token: Token) -> bool:
        return self.source.text.startswith("(", token.at + len(token.text))

    def opens_tuple(self, token: Token) -> bool:
        if token.kind != "symbol" or token.text.strip("<") or token.text in self.operators.declared:
            return False
        return self.begins_term(self.after(token))

    def begins_term(self, token: Token) -> bool:
        return token.text in "([{" if token.kind == "mark" else token.kind not in ("stop", "end")

    def begins_operand(self, token: Token) -> bool:
        """Say whether a term begins here, and not an operator that continues the last one."""
        operators = self.operators
        if not self.begins_term(token):
            return False
        if token.kind == "quoted" or self.is_applied(token) or token.text in operators.prefix:
            return True
        if token.text in operators.infix and not self.opens_tuple(token):
            return token.text not in operators.postfix and not self.begins_term(self.after(token))
        return token.text not in operators.postfix

    def is_doubtful(self, token: Token) -> bool:
        """Say whether an operator after a prefix one might be its operand, or the reverse."""
        operators = self.operators
        if token.kind == "mark" or self.is_applied(token) or token.text in operators.prefix:
            return False
        if token.text in operators.infix:
            following = self.after(token)
            return following.kind != "mark" and following.text in operators
        return token.text in operators.postfix

    def operand(self, limit: int, enders: str) -> tuple[Node, int]:
        if self.next.kind not in ("word", "variable"):
            if self.opens_tuple(self.next):
                self.cut(1)
                at = self.take().at
                return Node("tuple", "", self.items(">", ",>"), at), 0
            if not self.begins_term(self.next) or self.next.kind == "other":
                raise self.unexpected("a term")
        token = self.take()
        if token.kind == "mark":
            return self.bracketed(token), 0
        if token.kind in ("number", "string"):
            return self.literal(token, ""), 0
        if token.text == "-" and self.next.kind == "number" and self.next.at == token.end:
            return self.literal(self.take(), "-")._replace(at=token.at), 0
        if self.is_applied(token):
            self.take()
            kind = "own" if token.kind == "variable" else _kind(token)
            return Node(kind, token.value, (self.items(")", ",")), token.at), 0
        if token.kind == "variable":
            return Node("variable", token.value, self.sort(), token.at), 0
        if (prefix := self.operators.prefix.get(token.text)) and self.has_operand(token, enders):
            if prefix.priority > limit:
                cause = f"the operator {quoted(token.text)} cannot stand here; add brackets"
                raise self.source.error(token.at, cause)
            argument = self.term(prefix.right, enders, prefix)
            return Node("operator", token.value, (argument,), token.at), prefix.priority
        if token.text in _HINTS and token.text != "!" and self.next.kind in _NAMES:
            raise self.source.error(token.at, _HINTS[token.text])
        return Node(_kind(token), token.value, (), token.at), 0

    def has_operand(self, prefix: Token, enders: str) -> bool:
        if self.is_doubtful(self.next):
            cause = "either of these two operators could be the operand; put that one in brackets"
            raise self.source.error(prefix.at, cause)
        # `table + k` is a sum, since `+` is never a sign.
        is_ended = self.next.text == "+" or (self.next.text[:1] == ">" and ">" in enders)
        return not is_ended and self.begins_operand(self.next)

    def literal(self, token: Token, sign: str) -> Node:
        return Node(
            token.kind, token.value if token.value == "0" else sign + token.value, (), token.at
        )

    def sort(self) -> tuple[Node, ...]:
        """Read the rest of `X:Sort`, which binds tighter than any operator."""
        if self.next.text != ":":
            return ()
        name = self.after(self.next)
        if name.kind not in ("word", "variable") or self.is_applied(name):
            return ()
        self.take()
        self.take()
        return (Node("word", name.value, (), name.at),)

    def items(self, closer: str, enders: str) -> tuple[Node, ...]:
        items = [self.term(MAX_PRIORITY, enders)]
        while self.next.text == ",":
            self.take()
            items.append(self.term(MAX_PRIORITY, enders))
        if closer and not self.accept(closer):
            raise self.unexpected(f"',' or '{closer}'")
        return tuple(items)

    def bracketed(self, opener: Token) -> Node:
        if opener.text == "[":
            empty = Node("list", "", (), opener.at)
            if self.accept("]"):
                return empty
            items = self.items("", ",|")
            if not self.accept("|"):
                self.expect("]", "',' or ']'")
                return empty._replace(args=(*items, empty))
            tail = self.term(MAX_PRIORITY, ",|")
            self.expect("]", "']' after a list's tail")
            return empty._replace(args=(*items, tail))
        if opener.text == "{" and self.next.text == "}":
            is_applied = self.is_applied(self.take()) and self.accept("(")
            args = (self.items(")", ",")) if is_applied else ()
            return Node("symbol", "{}", args, opener.at)
        inner = self.term(MAX_PRIORITY, "")
        closer = ")" if opener.text == "(" else "}"
        self.expect(closer, f"',' or '{closer}'")
        return inner if closer == ")" else Node("symbol", "{}", (inner,), opener.at)


def _kind(name: Token) -> str:
    is_prologs = name.kind != "word" or (name.text[0].isalpha() and name.text[-1] != "'")
    return name.kind if is_prologs and name.kind != "ticked" else "own"
