"""Maude's terms as ours. Symbols that Maude keeps apart get names that stay apart."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from itertools import chain

from xorcert.errors import InputError
from xorcert.languages.maude.signatures.signature import Frozen, Variable
from xorcert.languages.maude.signatures.trees import Head, Tree, fold
from xorcert.languages.maude.theories.xor_axioms import Xor
from xorcert.limits import MAX_NESTING
from xorcert.messages import printable
from xorcert.syntax.names import canonical, is_numeral
from xorcert.terms import ZERO, Atom, Term, depth_of
from xorcert.theories import TOP, Rule, sorted_variable

# What a name cannot hold, even in backticks.
_SPELT = str.maketrans(
    {" ": "-", "`": "-", ",": "comma", "+": "plus", "=": "eq", "⊕": "oplus", "(": "[", ")": "]"}
)


class Translator:
    """Translates one problem, then its rules, and then its answer."""

    def __init__(self, xor: Xor | None, sort_of: Callable[[Variable], str]) -> None:
        self.xor = xor
        self.sort_of = sort_of
        self.names: dict[Head, str] = {}
        self._taken = {"0"}
        self._new: dict[Variable, int] = {}

    def term(self, tree: Tree) -> Term:
        return self._term(tree, self.name)

    def rule(self, lhs: Tree, rhs: Tree) -> Rule:
        """A rule's variables are its own, and carry their sorts."""
        stems: dict[Variable, str] = {}

        def name(variable: Variable) -> str:
            if variable not in stems:
                stem = variable.name if re.fullmatch(r"[A-Z]\w*", variable.name, re.ASCII) else "V"
                while stem in stems.values():
                    stem += "_"
                stems[variable] = stem
            return sorted_variable(stems[variable], self.sort_of(variable)).name

        return Rule(self._term(lhs, name), self._term(rhs, name))

    def value(self, tree: Tree) -> Term:
        """An answer's new variables carry their sorts too."""

        def name(variable: Variable) -> str:
            if variable in self.names or (sort := self.sort_of(variable)) == TOP:
                return self.name(variable)
            number = self._new.setdefault(variable, len(self._new) + 1)
            is_plain = re.fullmatch("[#%][0-9]+", variable.name) and variable.sort != variable.kind
            return sorted_variable(variable.name if is_plain else f"_{number}", sort).name

        return self._term(tree, name)

    def name(self, head: Head) -> str:
        if head not in self.names:
            name = unicodedata.normalize("NFC", head.name).translate(_SPELT)
            name = "".join(char if char.isprintable() else "?" for char in name)
            if isinstance(head, Variable | Frozen):  # a colon would be read as giving a sort
                name = name.replace(":", "-")
            if name in self._taken or not _can_name(name, head):
                name = f"{name}.{_sort(head)}"
            stem, number = name, 1
            while name in self._taken:
                name = f"{stem}.{(number := number + 1)}"
            self._taken.add(name)
            self.names[head] = name
        return self.names[head]

    def renamings(self, heads: Iterable[Head]) -> list[str]:
        return [
            f"{_described(head)} is written {name}"
            for head in heads
            if (name := self.names.get(head, head.name)) != head.name
        ]

    def _term(self, root: Tree, variable_name: Callable[[Variable], str]) -> Term:
        def combine(tree: Tree, arguments: list[Term]) -> Term:
            head = tree.head
            if isinstance(head, Variable):
                return application(tree, variable_name(head), arguments)
            if self.xor and head is self.xor.operator:
                return Term(chain.from_iterable(arguments))
            if self.xor and head is self.xor.unit:
                return ZERO
            return application(tree, self.name(head), arguments)

        return fold(root, combine)


def application(tree: Tree, name: str, arguments: list[Term]) -> Term:
    atom = Atom(name, tuple(arguments), isinstance(tree.head, Variable))
    if depth_of(atom) > MAX_NESTING:
        raise tree.token.error(f"functions nested past the limit of {MAX_NESTING:,}")
    return Term((atom,))


def _can_name(name: str, head: Head) -> bool:
    if is_numeral(name) and (isinstance(head, Variable) or head.domain):
        return False
    try:
        return canonical(name) == name
    except InputError:
        return False


def _sort(head: Head) -> str:
    sort = head.sort if isinstance(head, Variable) else head.ranks[0][1]
    return "".join(char for char in sort if char.isascii() and char.isalnum()) or "kind"


def _described(head: Head) -> str:
    name = printable(head.name)
    if not unicodedata.is_normalized("NFC", name):  # it looks just like the composed spelling
        name += f" (spelt {ascii(head.name)[1:-1]})"
    if isinstance(head, Variable):
        return f"Maude's variable {name}:{printable(head.sort)}"
    domain, result = head.ranks[0]
    if isinstance(head, Frozen):
        return f"the subject's variable {name}:{printable(result)}"
    return f"Maude's operator {name} : {printable(' '.join([*domain, '->', result]))}"
