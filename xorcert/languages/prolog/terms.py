"""What Prolog's trees mean as terms modulo XOR."""

from collections.abc import Sequence
from itertools import chain

from xorcert.errors import InputError
from xorcert.languages.horn.names import OBJECT, Names, atom_key, own_key, string_key
from xorcert.languages.prolog.parser import Operators
from xorcert.languages.prolog.sentences import Sentence, key_of
from xorcert.languages.prolog.trees import MAX_DEPTH, Node, subterms
from xorcert.messages import quoted
from xorcert.spelling import XOR_CALLS, XOR_WORDS
from xorcert.syntax.names import canonical, is_numeral, looks_like_variable, require_sort
from xorcert.terms import Term
from xorcert.theories import TOP

ARITHMETIC = "arithmetic is not supported: '+' is XOR; write numbers as z, s(z), ..."

_SUMS = ("+", "⊕", "^", *XOR_WORDS, *XOR_CALLS)
_NUMERIC = {*r"- * / // ** << >> /\ \/ \ div mod rdiv rem".split()}  # noqa: SIM905
_CELL, _EMPTY = "[|]", "[]"


class Terms:
    """`objects` holds the keys of a TPTP file, whose own names win over our notation."""

    def __init__(self, names: Names, operators: Operators, objects: frozenset[str]) -> None:
        self.names, self.operators, self.objects = names, operators, objects
        # Lists and tuples get the usual names, unless the program means something else by those.
        is_free = objects or names.is_free_for({"cons": 2, "nil": 0})
        self.cell, self.empty = ("cons", "nil") if is_free else (_CELL, _EMPTY)
        self.comma = "pair" if objects or names.is_free_for({"pair": 2}) else atom_key(",")
        self.anonymous = names.fresh("_")
        self.sorts: dict[str, str] = {}
        self._leaves: dict[tuple[str, str, str | None], Term] = {}  # by kind, name and sort

    def begin(self, sentence: Sentence) -> None:
        """A sort that is written once holds throughout its clause."""
        self.source, self.sorts = sentence.source, {}
        self.names.place = sentence.place
        annotated = [
            node for node in subterms(sentence.node) if node.kind == "variable" and node.args
        ]
        for node in sorted(annotated, key=lambda each: each.at):
            sort = self._sort(node.args[0])
            if node.name != "_" and (other := self.sorts.setdefault(node.name, sort)) != sort:
                cause = f"{quoted(node.name)} has the sort {sort} here, but {other} earlier"
                raise self.source.error(node.at, cause)

    def _sort(self, node: Node) -> str:
        try:
            return require_sort(node.name, self.names.language.theory)
        except InputError as error:
            cause = f"{error.cause} (X:Y gives X a sort; Prolog's pair is written (X):Y)"
            raise self.source.error(node.at, cause) from None

    def term(self, node: Node, depth: int = 0) -> Term:
        kind, name, parts, at = node
        if not parts and kind in ("word", "variable") and name != "_":
            key = kind, name, self.sorts.get(name)
            if key not in self._leaves:
                self._leaves[key] = self._placed(node, [])
            return self._leaves[key]
        if depth > MAX_DEPTH:
            raise self.source.error(at, f"this is nested past the limit of {MAX_DEPTH:,}")
        if self._is_sum(node):
            return self._sum(node, depth)
        args = [] if kind == "variable" else [self.term(each, depth + 1) for each in parts]
        return self._placed(node, args)

    def _placed(self, node: Node, args: list[Term]) -> Term:
        try:
            return self._built(node, args)
        except InputError as error:
            raise self.source.error(node.at, error.cause) from None

    def _is_sum(self, node: Node) -> bool:
        if node.name not in _SUMS or not node.args:
            return False
        if self.objects and key_of(node) in self.objects:
            return False
        is_ticked = self.source.text[node.at] == "`"
        return node.kind != "variable" and not is_ticked

    def _sum(self, node: Node, depth: int) -> Term:
        summands, stack = [], [node]
        while stack:
            if self._is_sum(node := stack.pop()):
                self._spell(node)
                stack += reversed(node.args)
            else:
                summands.append(self.term(node, depth + 1))
        return Term(chain.from_iterable(summands))

    def _spell(self, node: Node) -> None:
        names = self.names
        if node.name == "+" and len(node.args) == 1:
            raise self.source.error(node.at, "'+' is XOR, and needs a term on each side")
        try:
            names.scope.spell("⊕" if node.name == "+" and names.language.tamarin else node.name)
        except InputError as error:
            raise self.source.error(node.at, error.cause) from None
        if node.name == "^":
            names.note(
                "^",
                "'^' was read as XOR, not as a power; write XOR as '+', and a power, "
                "whose laws are not supported, as exp(g, X)",
            )

    def _built(self, node: Node, args: list[Term]) -> Term:
        names, kind = self.names, node.kind
        if kind == "variable":
            if node.name == "_":
                return names.variable(next(self.anonymous), node.args[0].name if node.args else TOP)
            return names.variable(node.name, self.sorts.get(node.name, TOP))
        if kind == "number":
            return self._number(node)
        if kind == "string":
            self._note_twins(f'"{node.name}"', atom_key(node.name))
            return names.symbol(string_key(node.name))
        if kind == "tuple":
            if len(args) == 1:
                names.scope.events.setdefault(("lone field", ""), names.place)
            return self._nested("pair", args)
        if kind == "list":
            return self._list(args)
        return self._own(node, args) if kind == "own" else self._atom(node, args)

    def _nested(self, name: str, args: Sequence[Term]) -> Term:
        *firsts, rest = args
        for first in reversed(firsts):
            rest = self.names.symbol(own_key(name), (first, rest), name)
        return rest

    def _list(self, args: Sequence[Term]) -> Term:
        if not args:
            self._note_twins("[]", atom_key(_EMPTY))
            # With no key of an atom, since '[]' is not the empty list.
            return self.names.symbol(self.empty)
        if self.cell == _CELL:
            self._note_twins("a list", "cons")
        return self._nested(self.cell, args)

    def _note_twins(self, what: str, key: str) -> None:
        if key in self.names.written:
            self.names.note(
                ("twins", key),
                f"{what} and {key} are read as different, as in SWI-Prolog; "
                "write both alike if they are one",
            )

    def _number(self, node: Node) -> Term:
        names, name = self.names, node.name
        if (key := OBJECT + atom_key(name)) in self.objects:
            return names.symbol(key)
        self._note_twins(name, atom_key(name))
        if not is_numeral(name):
            if names.language.theory.bits:
                raise InputError(f"{quoted(name)} is no bit pattern; write a natural number")
            names.scope.meant.add(name)
            return names.symbol(name)
        padded = self.source.text[node.at : node.at + 100].lstrip("0")
        zeros = min(100, len(self.source.text) - node.at) - len(padded)
        if zeros and name != "0" and padded.startswith(name):
            names.scope.events.setdefault(("padded", "0" * zeros + name), names.place)
        return names.scope.constant(names.scope.canonical(name))

    def _own(self, node: Node, args: list[Term]) -> Term:
        names = self.names
        name = canonical(node.name) if args else names.scope.canonical(node.name)
        if self.source.text[node.at] == "`":
            names.scope.meant.add(name)
        if (name, len(args)) in ((_CELL, 2), (_EMPTY, 0)):
            return self._list(args)
        if not args and looks_like_variable(name) and name not in names.arities:
            if ":" in name:
                raise InputError("sorts are written X:Sort, without backticks")
            return names.variable(name, self.sorts.get(name, TOP))
        return names.symbol(own_key(name), args, name)

    def _atom(self, node: Node, args: list[Term]) -> Term:
        names, key = self.names, atom_key(node.name)
        if key not in self.objects and len(args) == 2:
            if node.name == _CELL:
                return self._list(args)
            if node.name == ",":
                self._note_twins("(s, t)", "pair" if self.comma != "pair" else "")
                return names.symbol(self.comma, args)
            if node.name == ".":
                raise InputError("Prologs disagree on what '.' builds; write a list as [H | T]")
        if node.kind == "operator" and node.name not in self.operators.declared:
            self._judge_operator(node)
        if node.kind == "quoted" and not args:
            names.quoted.add(key)
        spelling = f"'{node.name}'" if node.kind == "quoted" else node.name
        return names.symbol(key, args, spelling if spelling in names.arities else "")

    def _judge_operator(self, node: Node) -> None:
        """An operator is a free symbol, but some look as if they meant more."""
        name, last = node.name, node.args[-1]
        if name == ":" and last.name in dict(self.names.language.theory.sorts):
            raise InputError("only a variable is given a sort here; a theory gives symbols theirs")
        if name == "$" and last.kind == "variable":
            raise InputError("Tamarin's sorts are written X:Fresh and X:Pub")
        if name in _NUMERIC:
            kinds = {each.kind for each in node.args}
            if "number" in kinds and kinds <= {"number", "variable"}:
                raise InputError(f"{ARITHMETIC} (for a free symbol, write '{name}'(s, t))")
            self.names.note(
                ("operator", name),
                f"'{name}' was read as a free symbol, with no laws of arithmetic or of shifts; "
                "if that is meant, declare it with op/3",
            )
