"""The grammar of declarations. The first part of one that declares something lists the names."""

from collections.abc import Callable

from xorcert.languages.proverif.parsing.expressions import EQUIVALENCE, Expressions
from xorcert.languages.proverif.parsing.tokens import END, KEYWORDS, NAME, NUMBER, STRING
from xorcert.languages.proverif.parsing.tree import Node, Sources, listed

# CryptoVerif's declarations mean nothing to ProVerif. Each has the keywords that it may hold.
_SKIPPED = {
    "proba": "",
    "letproba": "let out in then else foreach new if",
    "implementation": "type fun table const pred",
}
_ASSUMPTIONS = ("lemma", "axiom", "restriction")
_HINTS = ("nounif", "noselect", "select")
_Read = tuple[str, *tuple[Node, ...]]  # a kind, which is empty if nothing is kept, and its parts
DECLARING = frozenset(
    ("type", "fun", "const", "free", "reduc", "destructor", "table", "pred", "letfun")
) | {"event type", "macro"}


def parse(sources: Sources) -> tuple[list[Node], Node]:
    """Return the declarations of the libraries and of the model, and the main process."""
    declarations: list[Node] = []
    for file in range(len(sources.texts) - 1):
        parser = _Parser(sources, file)
        declarations += parser.declarations()
        if parser.kind != END:
            raise parser.unexpected("a declaration, as a library has no process")
    parser = _Parser(sources, len(sources.texts) - 1)
    declarations += parser.declarations()
    if parser.kind == "equivalence":
        raise parser.error(f"'equivalence' {EQUIVALENCE}")
    if not parser.take("process"):
        raise parser.unexpected("a declaration, or 'process' and the main process")
    process = parser.process()
    parser.take(".")  # ProVerifXOR allows it
    if parser.kind != END:
        raise parser.unexpected("';', '|' or the end of the file")
    return declarations, process


class _Parser(Expressions):
    def declarations(self) -> list[Node]:
        found = []
        while read := _READERS.get(self.kind):
            at, word = self.at, self.next()
            self.in_query = word in ("query", "not", *_ASSUMPTIONS, *_HINTS)
            kind, *parts = read(self, word)
            self.in_query = False
            if word not in ("def", "proof"):
                self.expect(".", f"to end this '{word}'")
            if kind:
                found.append(Node(kind, "", tuple(parts), at))
        return found

    def _declared(self) -> Node:
        return listed([name := self.name()], name.at)

    def _nothing(self) -> Node:
        return listed((), self.at)

    def type(self, word: str) -> _Read:
        names = self._declared()
        self.options()
        return word, names

    def fun(self, word: str) -> _Read:
        names, arguments = self._declared(), self.bracketed(self.type_name)
        self.expect(":", "and the type of the result")
        result = self.type_name()
        if self.take("reduc"):
            rules = self.separated(lambda: self._rule(True), "otherwise")
            return "destructor", names, arguments, result, self.options(), rules
        return word, names, arguments, result, self.options()

    def names(self, word: str) -> _Read:
        at, names = self.at, self.separated(self.name)
        if word == "channel":
            return "free", names, self._nothing(), Node("name", word, (), at), self._nothing()
        if word == "param":
            self.options()
            return ("",)
        self.expect(":", "and a type")
        return word, names, self._nothing(), self.type_name(), self.options()

    def relation(self, word: str) -> _Read:
        names = self._declared()
        has_types = self.kind == "(" or word == "table"
        types = self.bracketed(self.type_name) if has_types else self._nothing()
        if word == "pred":
            self.options()
        return "event type" if word == "event" else word, names, types

    def _rule(self, may_fail: bool = False) -> Node:
        at, variables = self.at, self._nothing()
        if self.take("forall"):
            variables = self.variables(may_fail)
            self.expect(";", "after the variables")
        return Node("rule", "", (variables, self.term()), at)

    def equation(self, word: str) -> _Read:
        return word, self.separated(self._rule, ";"), self.options()

    def reduc(self, word: str) -> _Read:
        rules = self.separated(self._rule, ";")
        if self.kind == "otherwise":
            raise self.error("syntax error: 'otherwise' needs the form 'fun f(...): type reduc'")
        _, head, _ = rule_sides(self.sources, rules.parts[0])
        return word, listed([Node("name", head.text, (), head.at)], head.at), rules, self.options()

    def _clause(self) -> Node:
        clause = self._rule(True)
        if self.kind in ("->", "<->", "<=>"):
            self.next()
            return clause._replace(parts=(*clause.parts, self.term()))
        return clause

    def clauses(self, word: str) -> _Read:
        if word == "clauses":
            return word, *self.separated(self._clause, ";").parts
        return "clauses", Node("rule", "", (self._bound(True), self.term()), self.at)

    def definition(self, word: str) -> _Read:
        names, parameters = self._declared(), self._nothing()
        if self.take("(") and not self.take(")"):
            parameters = self.variables(True)
            self.expect(")", "after the parameters")
        self.expect("=")
        if word == "letfun":
            return word, names, parameters, self.term()
        return "macro", names, parameters, self.process()

    def set(self, word: str) -> _Read:
        at, name = self.at, self.expect(NAME)
        self.expect("=")
        if self.kind not in (NAME, NUMBER, STRING):
            raise self.unexpected("the setting's value")
        value = Node("value", self.text.strip('"'), (), self.at)
        self.next()
        return word, Node("option", name, (value,), at)

    def _bound(self, may_fail: bool = False) -> Node:
        if not self.begins_variables():
            return self._nothing()
        variables = self.variables(may_fail)
        self.expect(";", "after the variables")
        return variables

    def _public(self) -> Node:
        return self.separated(self.name) if self.take("public_vars") else self._nothing()

    def _query(self) -> Node:
        at = self.at
        if self.take("secret"):
            return Node("secret", "", (self.name(), self._public(), self.options()), at)
        if self.take("putbegin"):
            if not self.take("inj-event"):
                self.expect("event")
            self.expect(":")
            return self.separated(self.name)._replace(kind="putbegin")
        return Node("claim", "", (self.term(), self._public()), at)

    def query(self, word: str) -> _Read:
        return word, self._bound(), self.separated(self._query, ";"), self.options()

    def _lemma(self) -> Node:
        claim = self.term()
        if self.take("for"):
            self.expect("{")
            if self.take("secret"):
                self.name()
            self._public()
            self.options()
            self.expect("}")
        return claim

    def assumption(self, word: str) -> _Read:
        if word == "not":
            return word, self._bound(), listed([self.term()], self.at)
        variables, claims = self._bound(), self.separated(self._lemma, ";")
        self.options()
        return word, variables, claims

    def hint(self, word: str) -> _Read:
        variables, fact = self._bound(), self.term()
        if self.take("/"):
            self.take("-")
            self.number()
        self.options()
        return "nounif", variables, listed([fact], fact.at)

    def _among(self) -> Node:
        name = self.name()
        return name._replace(parts=self.bracketed(self.term).parts) if self.take("among") else name

    def secrecy(self, word: str) -> _Read:
        if word == "weaksecret":
            return word, self._nothing(), self._declared()
        return word, self._bound(), self.separated(self._among)

    def macro(self, word: str) -> _Read:
        at = self.at
        head = Node("macro name", self.expect(NAME), self.bracketed(self.type_name).parts, at)
        if word == "expand":
            return word, head
        self.expect("{")
        self.descend()
        body = self.declarations()
        self.depth -= 1
        self.expect("}", "or a declaration")
        return word, head, listed(body, at)

    def skipped(self, word: str) -> _Read:
        if word == "proof":
            self.expect("{")
            while self.kind not in ("}", END):
                self.next()
            self.expect("}")
            return ("",)
        stops = KEYWORDS.difference(_SKIPPED[word].split()) | {".", END}
        while self.kind not in stops:
            self.next()
        return ("",)


def rule_sides(sources: Sources, rule: Node) -> tuple[list[Node], Node, Node]:
    """Split a destructor's rule into its `let`s, the application on the left, and the result."""
    lets, body = without_lets(sources, rule.parts[1])
    if (body.kind, body.text) != ("operator", "=") or body.parts[0].kind != "call":
        raise sources.error(body.at, "a rule of 'reduc' must have the form f(...) = result")
    return lets, body.parts[0], body.parts[1]


def without_lets(sources: Sources, node: Node) -> tuple[list[Node], Node]:
    """Take each `let x = M in` off the front of a rule or a query."""
    lets = []
    while node.kind == "let":
        binder, _, body, otherwise = node.parts
        if binder.kind != "bind" or otherwise.kind != "stop":
            raise sources.error(node.at, "here 'let' takes only the form 'let x = M in'")
        lets.append(node)
        node = body
    return lets, node


_READERS: dict[str, Callable[[_Parser, str], _Read]] = {
    word: read
    for words, read in (
        (["type"], _Parser.type),
        (["fun"], _Parser.fun),
        (["const", "free", "channel", "param"], _Parser.names),
        (["event", "table", "pred"], _Parser.relation),
        (["equation"], _Parser.equation),
        (["reduc"], _Parser.reduc),
        (["clauses", "elimtrue"], _Parser.clauses),
        (["let", "letfun"], _Parser.definition),
        (["set"], _Parser.set),
        (["query"], _Parser.query),
        (["not", *_ASSUMPTIONS], _Parser.assumption),
        (_HINTS, _Parser.hint),
        (["noninterf", "weaksecret"], _Parser.secrecy),
        (["def", "expand"], _Parser.macro),
        (["proof", *_SKIPPED], _Parser.skipped),
    )
    for word in words
}
