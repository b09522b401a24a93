"""A module with its imports, flattened into sorts, kinds and operators."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple, TypeVar

from xorcert.languages.maude.parsing.declarations import Declaration
from xorcert.languages.maude.parsing.modules import Module
from xorcert.languages.maude.parsing.tokens import SPECIALS, Token, texts
from xorcert.messages import quoted

T = TypeVar("T")

AXIOMS = ("assoc", "comm", "id:", "left id:", "right id:", "idem")
LOST = "is lost in a renaming or a view"


class Variable(NamedTuple):
    """`X:Msg` and `X:[Msg]` are two variables. The sort of the second is its kind."""

    name: str
    sort: str
    kind: str

    def __str__(self) -> str:
        return f"{self.name}:{self.sort}"


@dataclass(eq=False)
class Operator:
    """The declarations of one name on the same kinds. `flaw` says why it cannot be used."""

    pieces: tuple[str, ...]
    domain: tuple[str, ...]
    kind: str
    attributes: Mapping[str, Sequence[Token]] = field(default_factory=dict)
    ranks: list[tuple[tuple[str, ...], str]] = field(default_factory=list)
    flaw: str = ""
    token: Token | None = None  # of its first declaration

    @property
    def name(self) -> str:
        return self._joined(lambda piece: piece, " ")

    @property
    def prefix(self) -> str:
        """The one token that names it in prefix form."""
        return self._joined(lambda piece: f"`{piece}" if piece in SPECIALS else piece, "`")

    @property
    def axioms(self) -> list[str]:
        return [axiom for axiom in AXIOMS if axiom in self.attributes]

    def _joined(self, spell: Callable[[str], str], space: str) -> str:
        marks = SPECIALS | {"_"}
        parts = []
        for before, piece in pairwise(("_", *self.pieces)):
            if before not in marks and piece not in marks:
                parts.append(space)
            parts.append(spell(piece))
        return "".join(parts)


class Frozen(Operator):
    """A variable in the subject of a match, where it is a constant of its sort."""


def reachable(starts: Iterable[T], successors: Callable[[T], Iterable[T]]) -> list[T]:
    seen = dict.fromkeys(starts)
    found = list(seen)
    for item in found:  # grows as it goes
        for successor in successors(item):
            if successor not in seen:
                seen[successor] = None
                found.append(successor)
    return found


def imported_by(module: Module) -> list[Module]:
    """List a resolved module, and then all that it imports."""
    return reachable([module], lambda each: each.uses)


class Signature:
    """`modules` begins with the module itself. A kind is named after a maximal sort: `[Msg]`.

    Like Maude, it makes a sort of any name that is used as one. `undeclared` has the first use.
    """

    def __init__(self, modules: Sequence[Module]) -> None:
        self.name = modules[0].name
        self.modules = modules
        self.reserved = {pieces for module in modules for pieces in module.reserved}
        self.kinds: dict[str, str] = {}
        self.supersorts: dict[str, list[str]] = {s: [] for m in modules for s in m.sorts}
        self.undeclared = self._undeclared()
        self.supersorts |= {sort: [] for sort in self.undeclared}
        self._above: dict[str, frozenset[str]] = {}
        self._literals: dict[str, Operator] = {}
        self._patterns = [each for module in modules for each in module.literals]
        self._connect()
        self.sealed = self._sealed()
        self._operators = self._families()
        self.operators = list(self._operators.values())
        self.variables = self._variables(modules[0])  # those of its imports are not imported

    def above(self, sort: str) -> frozenset[str]:
        """Return all the sorts that a term of this sort has, and its kind."""
        if sort not in self._above:
            sorts = reachable([sort], lambda each: self.supersorts.get(each, ()))
            self._above[sort] = frozenset([*sorts, self.kinds[sort]])
        return self._above[sort]

    def resolve(self, written: str) -> str | None:
        """Return the sort or the kind that is written so, if there is one."""
        written = written.replace("`", "")
        if written in self.kinds:
            return written
        if not (written.startswith("[") and written.endswith("]")):
            return None
        if written[1:-1] in self.kinds:
            return self.kinds[written[1:-1]]
        kinds = {self.kinds.get(sort) for sort in _members(written)}
        return kinds.pop() if len(kinds) == 1 else None

    def kind_of(self, written: str) -> str | None:
        return self.kinds.get(self.resolve(written) or "")

    def variable(self, text: str) -> Variable | None:
        """Read a variable that is declared on the fly, as in `X:Msg`."""
        name, _, written = text.rpartition(":")
        sort = self.resolve(written) if name else None
        return Variable(name, sort, self.kinds[sort]) if sort else None

    def literal(self, text: str) -> Operator | None:
        for pattern, sort in self._patterns:
            if pattern.fullmatch(text):
                constant = Operator((text,), (), self.kinds[sort], ranks=[((), sort)])
                return self._literals.setdefault(text, constant)
        return None

    def imported(self, head: Operator | Variable) -> Operator | Variable:
        """Return what a symbol of an imported module is here, where kinds may have merged."""
        kind = self.kinds[head.kind[1:-1]]
        if isinstance(head, Variable):
            return Variable(head.name, kind if head.sort == head.kind else head.sort, kind)
        key = head.pieces, tuple(self.kinds[each[1:-1]] for each in head.domain), kind
        known = self._operators.get(key) or self.literal(head.name)
        return known or Operator(*key, flaw=LOST)

    def _sort(self, token: Token, written: str) -> str:
        if (sort := self.resolve(written)) is None:
            raise token.error(f"the sorts of {quoted(written)} are not of one kind")
        return sort

    def _undeclared(self) -> dict[str, Token]:
        found: dict[str, Token] = {}
        for module in self.modules:
            uses = [(token, sort) for token, *sorts in module.subsorts for sort in sorts]
            uses += [(d.token, sort) for d in module.operators for sort in (*d.domain, d.result)]
            for token, written in (*uses, *module.variables):
                for sort in _members(written):
                    if sort not in self.supersorts:
                        found.setdefault(sort, token)
        return found

    def _sealed(self) -> dict[str, str]:
        """Map each kind about which the library may say anything to the module that does."""
        return {
            self.kinds[sort]: module.name
            for module in self.modules[::-1]
            if module.is_sealed
            for sort in (*module.sorts, *self.undeclared)
        }

    def _connect(self) -> None:
        subsorts = [each for module in self.modules for each in module.subsorts]
        neighbours = defaultdict(list)
        for _, lower, upper in subsorts:
            self.supersorts[lower].append(upper)
            neighbours[lower].append(upper)
            neighbours[upper].append(lower)
        for sort in sorted(self.supersorts, key=lambda each: bool(self.supersorts[each])):
            if sort not in self.kinds:
                members = reachable([sort], neighbours.__getitem__)
                self.kinds |= dict.fromkeys([*members, f"[{sort}]"], f"[{sort}]")
        for token, lower, upper in subsorts:
            if lower in self.above(upper):
                raise token.error(f"the subsorts of {quoted(lower)} form a cycle")

    def _families(self) -> dict[object, Operator]:
        families: dict[object, Operator] = {}
        library = [
            (module.reserved, {self.kinds[s] for each in imported_by(module) for s in each.sorts})
            for module in self.modules
            if module.reserved
        ]
        declarations = [each for module in self.modules for each in module.operators]
        for declared in sorted(declarations, key=lambda each: "ditto" in each.attributes):
            domain = tuple(self._sort(declared.token, sort) for sort in declared.domain)
            result = self._sort(declared.token, declared.result)
            key = declared.pieces, tuple(self.kinds[sort] for sort in domain), self.kinds[result]
            operator = families.setdefault(key, Operator(*key, declared.attributes))
            operator.token = operator.token or declared.token
            operator.ranks.append((domain, result))
            operator.flaw = operator.flaw or _flaw(operator, declared)
            ends = {*operator.domain[:1], operator.kind}
            if any(operator.pieces in names and ends <= kinds for names, kinds in library):
                operator.flaw = "overloads an operator of Maude's prelude"
        return families

    def _variables(self, module: Module) -> dict[str, Variable]:
        found: dict[str, Variable] = {}
        for token, written in module.variables:
            sort = self._sort(token, written)
            variable = Variable(token.text, sort, self.kinds[sort])
            if found.setdefault(token.text, variable) != variable:
                raise token.error(f"the variable {quoted(token.text)} is declared with two sorts")
        return found


def _members(written: str) -> list[str]:
    """List the sorts that are named in `Msg`, `[Msg]` or `[Name,Set{A,B}]`."""
    if written[0] != "[":
        return [written]
    return re.split(r",(?![^{]*})", written[1:-1])


def _flaw(operator: Operator, declared: Declaration) -> str:
    attributes = declared.attributes
    if "special" in attributes or "poly" in attributes:
        return "is built into Maude"
    if "ditto" in attributes:
        return "has 'ditto' and no other declaration" if attributes is operator.attributes else ""
    if _essence(attributes) != _essence(operator.attributes):
        return f"is declared again with other attributes at {declared.token.place}"
    if "gather" in attributes and len(gather_letters(attributes)) != len(operator.domain):
        return "needs one letter in 'gather' for each argument"
    if "comm" in attributes and len(set(operator.domain)) > 1:
        return "is commutative, but has arguments of two kinds"
    if operator.axioms and len(operator.domain) != 2:
        return f"has the attribute '{operator.axioms[0]}', but is not binary"
    return ""


def gather_letters(attributes: Mapping[str, Sequence[Token]]) -> list[str]:
    return re.findall("[eE&]", "".join(texts(attributes.get("gather", ()))))


def _essence(attributes: Mapping[str, Sequence[Token]]) -> dict[str, list[str]]:
    keys = (*AXIOMS, "prec", "gather", "iter")
    return {key: texts(value) for key, value in attributes.items() if key in keys}
