"""ProVerif's tokens, and a cursor over them."""

import re
from collections.abc import Callable

from xorcert.errors import InputError
from xorcert.languages.proverif.limits import MAX_ARGUMENTS, MAX_NESTING, MAX_TOKENS
from xorcert.languages.proverif.parsing.tree import Node, Sources, listed
from xorcert.messages import quoted

_WORDS = """
    among axiom channel choice clauses const def diff do elimtrue else equation equivalence event
    expand fail for forall foreach free fun get if implementation in insert lemma let letfun
    letproba new noninterf noselect not nounif or otherwise out param phase pred proba process
    proof public_vars putbegin query reduc restriction secret select set suchthat sync table then
    type weaksecret yield
"""
KEYWORDS = frozenset(_WORDS.split())
# A keyword or a mark is its own kind.
NAME, NUMBER, STRING, FLOAT, END = "a name", "a number", "a string", "a fraction", "the end"

_TOKEN = re.compile(
    r"""[ \t\f\n]*+(?:
      (\(\*)
    | (inj-event|optim-if|is-cst|==>|<-R|<->|<=>|<-|<=|>=|<>|->|\|\||&&|[-#,()\[\]{}|;!=/.*:+^<>@_])
    | ([A-Za-z][A-Za-z0-9_'\xc0-\xd6\xd8-\xf6\xf8-\xff]*)
    | ([0-9]++(?:(?:\.[0-9]*+)?[eE][-+]?[0-9]+|\.[0-9]+))
    | ([0-9]+)
    | ("(?:[^"\\]|\\[\\'"ntbr])*+")
    | (.|\Z))""",
    re.VERBOSE | re.DOTALL,
)
_KINDS = {4: FLOAT, 5: NUMBER, 6: STRING}
_COMMENT_MARK = re.compile(r"\(\*|\*\)")
_STRAY = {
    '"': "this string has no end, or an unknown escape",
    "&": "write '&&' for 'and'",
    "⊕": "write xor(x, y)",
}


def _comment_end(text: str, start: int) -> int | None:
    depth = 0
    for mark in _COMMENT_MARK.finditer(text, start):
        depth += 1 if mark[0] == "(*" else -1
        if not depth:
            return mark.end()
    return None


def _tokens(sources: Sources, file: int) -> list[tuple[str, str, int]]:
    text, base = sources.texts[file], sources.starts[file]
    tokens: list[tuple[str, str, int]] = []
    position = 0
    while len(tokens) <= MAX_TOKENS and (found := _TOKEN.match(text, position)):
        group = found.lastindex or 0
        word, position = found[group], found.end()
        at = base + position - len(word)
        if group == 2:
            tokens.append((word, word, at))
        elif group == 3:
            tokens.append((word if word in KEYWORDS else NAME, word, at))
        elif group in _KINDS:
            tokens.append((_KINDS[group], word, at))
        elif group == 1:
            if (end := _comment_end(text, position - 2)) is None:
                raise sources.error(at, "this comment has no end; comments nest, so add '*)'")
            position = end
        elif word:
            advice = _STRAY.get(word, "remove it, or put it in a comment, (* like this *)")
            raise sources.error(at, f"unexpected character {quoted(word)}; {advice}")
        else:
            return [*tokens, (END, "", base + len(text.rstrip()))]
    cause = f"the file has more than {MAX_TOKENS:,} words and marks, which is the limit"
    raise sources.error(base + position, f"{cause}; remove what the queries do not need")


class Cursor:
    """`kind`, `text` and `at` are those of the next token."""

    def __init__(self, sources: Sources, file: int) -> None:
        self.sources = sources
        self.depth = 0
        self._tokens = _tokens(sources, file)
        self._index = 0
        self.kind, self.text, self.at = self._tokens[0]

    def ahead(self, distance: int = 1) -> str:
        return self._tokens[min(self._index + distance, len(self._tokens) - 1)][0]

    def next(self) -> str:
        text = self.text
        if self.kind != END:
            self._index += 1
            self.kind, self.text, self.at = self._tokens[self._index]
        return text

    def take(self, kind: str) -> bool:
        if self.kind != kind:
            return False
        self.next()
        return True

    def expect(self, kind: str, purpose: str = "") -> str:
        if self.kind != kind:
            wanted = kind if " " in kind else quoted(kind)
            raise self.unexpected(f"{wanted} {purpose}".rstrip())
        return self.next()

    def unexpected(self, wanted: str) -> InputError:
        found = "the end of the file" if self.kind == END else quoted(self.text)
        if self.kind in KEYWORDS and wanted.startswith((NAME, "a term", "a pattern", "a type")):
            found = f"the keyword {found}; if it is meant as a name, choose another"
        return self.error(f"syntax error: expected {wanted}, but found {found}")

    def error(self, cause: str) -> InputError:
        return self.sources.error(self.at, cause)

    def descend(self) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            cause = f"terms and steps are nested more than {MAX_NESTING:,} deep, which is the limit"
            raise self.error(f"{cause}; shorten the process or the term")

    def number(self) -> int:
        if self.kind == NUMBER and len(self.text) > 18:
            raise self.error("this number is too large; use at most 18 digits")
        return int(self.expect(NUMBER))

    def name(self) -> Node:
        at = self.at
        return Node("name", self.expect(NAME), (), at)

    def type_name(self) -> Node:
        if self.kind not in (NAME, "channel"):
            raise self.unexpected("a type")
        at = self.at
        return Node("name", self.next(), (), at)

    def separated(self, item: Callable[[], Node], separator: str = ",") -> Node:
        at, items = self.at, [item()]
        while self.take(separator):
            items.append(item())
        return listed(items, at)

    def bracketed(self, item: Callable[[], Node], marks: str = "()", separator: str = ",") -> Node:
        """Read a list, which may be empty, between brackets."""
        at = self.at
        self.expect(marks[0])
        items = () if self.kind == marks[1] else self.separated(item, separator).parts
        if len(items) > MAX_ARGUMENTS:
            cause = f"this list has {len(items):,} items, and the limit is {MAX_ARGUMENTS:,}"
            raise self.sources.error(at, f"{cause}; group them in tuples")
        if not self.take(marks[1]):
            raise self.unexpected(f"'{separator}' or '{marks[1]}'")
        return listed(items, at)

    def options(self) -> Node:
        """Read `[a, b = c, d = {e, f}]`, if it is there."""
        if not self.take("["):
            return listed((), self.at)
        options = self.separated(self._option)
        self.expect("]", "after the options")
        return options

    def _option(self) -> Node:
        at, text = self.at, self.expect(NAME)
        if not self.take("="):
            return Node("option", text, (), at)
        value = self.bracketed(self.name, "{}") if self.kind == "{" else self.name()
        return Node("option", text, (value,), at)

    def begins_variables(self) -> bool:
        """Say whether `x, y: type` comes next."""
        distance = 0
        while self.ahead(distance) == NAME and self.ahead(distance + 1) == ",":
            distance += 2
        return self.ahead(distance) == NAME and self.ahead(distance + 1) == ":"

    def variables(self, may_fail: bool = False) -> Node:
        """Read `x, y: type, z: type`."""
        at = self.at
        found: list[Node] = []
        while not found or self.take(","):
            names = self.separated(self.name)
            self.expect(":", "and the variable's type")
            type_name, kind = self.type_name(), "bind"
            if may_fail and self.take("or"):
                self.expect("fail")
                kind = "may fail"
            found += [Node(kind, name.text, (type_name,), name.at) for name in names.parts]
        return listed(found, at)
