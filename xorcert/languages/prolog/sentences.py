"""A Prolog text as trees. Directives are obeyed here, since `op/3` changes how the rest is read."""

from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from xorcert.errors import Place
from xorcert.languages.horn.listing import Listing
from xorcert.languages.horn.names import atom_key, own_key
from xorcert.languages.prolog.parser import MAX_PRIORITY, TYPES, Operators, Parser
from xorcert.languages.prolog.trees import FRAMES, Node, operands, subterms
from xorcert.limits import Budget, more_frames
from xorcert.messages import quoted
from xorcert.programs import Signature
from xorcert.syntax.names import is_numeral

MAX_COMMENT = 300  # characters that a clause keeps as its label

_DECLARATIONS = ("table", "dynamic", "discontiguous", "multifile")
_DIRECTIVES = (*_DECLARATIONS, "op", "module", "use_module", "style_check")
_LIBRARIES = ("lists", "dif", "tabling")
# These ask for what is so here anyway.
_SETTINGS = {
    ("set_prolog_flag", "occurs_check", "true"),
    ("set_prolog_flag", "double_quotes", "string"),
    ("set_prolog_flag", "encoding", "utf8"),
    ("encoding", "utf8"),
}


class Sentence(NamedTuple):
    """A clause or a query, and where it begins."""

    node: Node
    source: Listing
    place: Place
    comment: str = ""


class Text:
    """The sentences of a program's file and of its `-q`, with what their directives said."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.operators = Operators()
        self.clauses: list[Sentence] = []
        self.queries: list[Sentence] = []
        self.dynamic: set[Signature] = set()
        self.libraries: set[str] = set()

    @more_frames(FRAMES)
    def read(self, source: Listing) -> None:
        parser = Parser(source, self.operators, self.budget)
        while True:
            start = parser.after(parser.next).at
            place, layout = source.place(start), source.text[parser.next.end : start]
            node = parser.sentence()
            if node is None or node.is_("end_of_file", 0):
                return
            if node.is_("?-", 1) and not _is_directive(node.args[0]):
                self.queries.append(Sentence(node.args[0], source, place))
            elif node.is_(":-", 1) or node.is_("?-", 1):
                for directive in operands(node.args[0], ","):
                    self._obey(directive, source)
            else:
                is_opening = len(layout) == start and "\n\n" not in layout.lstrip()
                comment = "" if is_opening else _comment(layout)
                self.clauses.append(Sentence(node, source, place, comment))

    @more_frames(FRAMES)
    def ask(self, goal: str) -> None:
        """Read a query in place of the file's. Its `?-` and its period may be left out."""
        source = Listing(goal, Place(path=("-q",)))
        parser = Parser(source, self.operators, self.budget)
        if (node := parser.sentence(needs_period=False)) is None:
            raise parser.unexpected("a goal")
        if (rest := parser.after(parser.next)).kind != "end":
            raise source.unexpected(rest, "the end of the query")
        self.queries = [Sentence(node.args[0] if node.is_("?-", 1) else node, source, source.whole)]

    def keys(self) -> set[str]:
        """Return every name that is written."""
        nodes: dict[tuple[str, ...], Node] = {}
        for sentence in *self.clauses, *self.queries:
            self.budget.remaining()
            nodes.update({(node.kind, node.name): node for node in subterms(sentence.node)})
        return {x.name if x.kind in ("variable", "number") else key_of(x) for x in nodes.values()}

    def _obey(self, node: Node, source: Listing) -> None:
        name, args = node.atom, node.args
        if name in _DECLARATIONS and len(args) == 1:
            signatures = list(_signatures(args[0], source))
            self.dynamic.update(signatures if name == "dynamic" else ())
        elif node.is_("op", 3):
            self._define(node, source)
        elif node.is_("module", 2):
            for export in _listed(args[1], source):
                if export.is_("op", 3):
                    self._define(export, source)
        elif name in ("use_module", "ensure_loaded") and args:
            library = args[0].args[0].atom if args[0].is_("library", 1) else None
            if library not in _LIBRARIES:
                known = ", ".join(_LIBRARIES)
                cause = (
                    f"the only libraries are {known}; copy the clauses that you need into this file"
                )
                raise source.error(args[0].at, cause)
            self.libraries.add(library)
        elif not node.is_("style_check", 1) and (name, *(x.atom for x in args)) not in _SETTINGS:
            known = ", ".join(_DIRECTIVES)
            raise source.error(
                node.at, f"the only directives are {known}; a query begins with '?-'"
            )

    def _define(self, node: Node, source: Listing) -> None:
        priority, type_, names = node.args
        if not _is_count(priority) or int(priority.name) > MAX_PRIORITY:
            raise source.error(priority.at, f"a priority is a number from 0 to {MAX_PRIORITY}")
        if type_.atom not in TYPES or type_.args:
            raise source.error(type_.at, f"an operator's type is one of {', '.join(TYPES)}")
        for name in _listed(names, source):
            if name.atom is None or name.args or name.atom in (",", "|", "{}"):
                raise source.error(name.at, "this cannot be an operator; give it another name")
            self.operators.define(int(priority.name), type_.name, name.name)
            self.operators.declared.add(name.name)


def key_of(node: Node) -> str:
    return own_key(node.name) if node.kind == "own" else atom_key(node.name)


def _comment(layout: str) -> str:
    """Join the `%` lines that stand directly above a clause."""
    if "%" not in layout:
        return ""
    lines = reversed([line.strip() for line in layout.split("\n")[1:-1]])
    above = [line.lstrip("%") for line in takewhile(lambda line: line.startswith("%"), lines)]
    words = " ".join(reversed(above)).split()
    return f"% {' '.join(words)}"[:MAX_COMMENT] if words else ""


def _is_directive(node: Node) -> bool:
    """Older texts begin their directives with `?-`."""
    node = next(operands(node, ","))
    return node.is_("op", 3) or (node.kind == "operator" and node.name in _DECLARATIONS)


def _is_count(node: Node) -> bool:
    return node.kind == "number" and is_numeral(node.name) and len(node.name) < 7


def _listed(node: Node, source: Listing) -> tuple[Node, ...]:
    """Return a list's items, or else the term itself."""
    if node.kind != "list":
        return (node,)
    if node.args and (node.args[-1].kind != "list" or node.args[-1].args):
        raise source.error(node.args[-1].at, "this list can have no tail")
    return node.args[:-1]


def _signatures(node: Node, source: Listing) -> Iterator[Signature]:
    stack = [node]
    while stack:
        node = stack.pop()
        if node.kind == "list" or node.is_(",", 2):
            stack += _listed(node, source) if node.kind == "list" else node.args
        elif node.is_("as", 2):  # options for tables, which leave the least model as it is
            stack.append(node.args[0])
        elif node.is_("/", 2) and not node.args[0].args and _is_count(node.args[1]):
            yield key_of(node.args[0]), int(node.args[1].name)
        else:
            raise source.error(node.at, f"expected name/arity, found {quoted(node.name)}")
