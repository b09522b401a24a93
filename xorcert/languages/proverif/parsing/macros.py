"""`def` and `expand`. A name that a macro makes up is new in each expansion."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from xorcert.languages.proverif.limits import MAX_EXPANDED, MAX_NESTING
from xorcert.languages.proverif.parsing.declarations import DECLARING
from xorcert.languages.proverif.parsing.tree import NAMED, Node, Sources
from xorcert.messages import plural, quoted


def expanded(sources: Sources, declarations: Sequence[Node], built_in: Iterable[str]) -> list[Node]:
    expander = _Expander(sources, built_in)
    for declaration in declarations:
        if declaration.kind == "def":
            expander.define(declaration)
        else:
            expander.add(declaration, len(expander.macros), 0)
    return expander.found


class _Macro(NamedTuple):
    """It sees as many macros and declared names as there were before it."""

    definition: Node
    macros: int
    names: int


class _Expander:
    def __init__(self, sources: Sources, built_in: Iterable[str]) -> None:
        self.sources = sources
        self.found: list[Node] = []
        self.macros: dict[str, _Macro] = {}
        self.declared = dict.fromkeys(built_in, -1)
        self.expansions = 0
        self.copied = 0

    def define(self, definition: Node) -> None:
        head = definition.parts[0]
        if head.text in self.macros:
            cause = f"the macro {quoted(head.text)} is defined twice; rename one"
            raise self.sources.error(head.at, cause)
        if len({parameter.text for parameter in head.parts}) < len(head.parts):
            raise self.sources.error(head.at, "two parameters have the same name; rename one")
        self.macros[head.text] = _Macro(definition, len(self.macros), len(self.declared))

    def add(self, declaration: Node, macros: int, depth: int) -> None:
        if depth and declaration.kind in ("def", "set"):
            cause = f"'{declaration.kind}' cannot stand inside 'def'; move it out"
            raise self.sources.error(declaration.at, cause)
        if declaration.kind == "expand":
            self._expand(declaration.parts[0], macros, depth)
            return
        self.found.append(declaration)
        if declaration.kind in DECLARING:
            for name in declaration.parts[0].parts:
                self.declared.setdefault(name.text, len(self.declared))

    def _expand(self, use: Node, macros: int, depth: int) -> None:
        macro = self.macros.get(use.text)
        if macro is None or macro.macros >= macros:
            cause = f"the macro {quoted(use.text)} is not defined; define it first with 'def'"
            raise self.sources.error(use.at, f"{cause}, or name its library with --lib")
        head, body = macro.definition.parts
        if len(head.parts) != len(use.parts):
            wanted = plural(len(head.parts), "argument")
            cause = f"the macro {quoted(use.text)} takes {wanted}, but is given {len(use.parts)}"
            raise self.sources.error(use.at, cause)
        self.expansions += 1
        suffix = f".m{self.expansions}"
        names = {old.text: new.text for old, new in zip(head.parts, use.parts, strict=True)}

        def renamed(node: Node) -> Node:
            self.copied += 1
            text = node.text
            if node.kind in NAMED and text in names:
                text = names[text]
            elif node.kind in NAMED and self.declared.get(text, macro.names) >= macro.names:
                text += suffix
            return Node(node.kind, text, tuple([renamed(part) for part in node.parts]), node.at)

        for declaration in body.parts:
            if self.copied > MAX_EXPANDED or depth > MAX_NESTING:
                limits = f"{MAX_EXPANDED:,} nodes, or {MAX_NESTING:,} levels"
                raise self.sources.error(use.at, f"'expand' passes its limit of {limits}")
            self.add(renamed(declaration), macro.macros, depth + 1)
