"""A module with all that it imports, and the part of it that some terms reach.

Like Maude, we take the equations to be convergent. So one for `dec` has no bearing on terms that
use only `enc`, while terms that use `dec` reach `enc` through that equation.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from xorcert.errors import InputError
from xorcert.languages.maude.parsing.modules import Module
from xorcert.languages.maude.signatures.mixfix import Parser
from xorcert.languages.maude.signatures.signature import Operator, Signature, Variable, imported_by
from xorcert.languages.maude.signatures.trees import Tree, subtrees
from xorcert.languages.maude.theories.equations import (
    NUMERALS,
    Equation,
    equations,
    is_numeral,
    notes_on_marks,
)
from xorcert.languages.maude.theories.sorts import Sorting
from xorcert.languages.maude.theories.xor_axioms import Xor, foreign, homomorphism, recognise
from xorcert.messages import printable, quoted


@dataclass
class Reach:
    """`trees` holds the terms, and the sides of the equations that they reach.

    `operators` has the first use of each. `doubtful` has the equations that are no rules, each with
    what to say unless it follows from the others.
    """

    trees: list[Tree]
    operators: dict[Operator, Tree] = field(default_factory=dict)
    rules: list[Equation] = field(default_factory=list)
    homomorphisms: dict[Operator, Equation] = field(default_factory=dict)
    doubtful: list[tuple[Operator, Equation, str]] = field(default_factory=list)
    xor: Xor | None = None

    @property
    def has_sums(self) -> bool:
        return bool(self.xor and self.xor.operator in self.operators)

    def refusal(self, operator: Operator, objection: str) -> InputError:
        cause = f"the operator {quoted(operator.name)} {objection}"
        return self.operators[operator].token.error(cause)


class FlatModule:
    def __init__(self, module: Module) -> None:
        self.modules = imported_by(module)
        self.signature = Signature(self.modules)
        self.parser = Parser(self.signature)
        self.sorting = Sorting(self.signature)
        notes = dict.fromkeys(note for each in self.modules for note in each.notes)
        self.notes = (*notes, *notes_on_marks(self.modules))
        self.memberships: dict[Operator | str, Equation] = {}
        self.follows: dict[Equation, bool] = {}  # for those that have been tried
        rewriting: dict[Operator | str, list[Equation]] = defaultdict(list)
        for each in self.modules[::-1]:
            for equation in equations(each, self.parser):
                for head in equation.heads:
                    if equation.is_membership:
                        self.memberships.setdefault(head, equation)
                    else:
                        rewriting[head].append(equation)
        self._sums = {
            operator: recognise(operator, rewriting[operator], self.parser)
            for operator in self.signature.operators
            if operator.axioms not in ([], ["comm"]) and not operator.flaw
        }
        self.xors = [each for each in self._sums.values() if isinstance(each, Xor)]
        self.homomorphisms = {
            h: equation
            for xor in self.xors
            for operator in self.signature.operators
            for equation in rewriting[operator]
            if (h := homomorphism(equation, xor))
        }
        known = {axiom.equation for xor in self.xors for axiom in xor.axioms}
        known.update(self.homomorphisms.values())
        self._others = {
            head: [equation for equation in found if equation not in known]
            for head, found in rewriting.items()
        }

    def reach(self, trees: Sequence[Tree]) -> Reach:
        """Refuse what is reached, and is neither XOR, a rule nor a commutative or free symbol."""
        reach = Reach(list(trees))
        kinds = set()
        for root in reach.trees:  # grows as it goes
            for tree in subtrees([root]):
                head = tree.head
                if head.kind not in kinds:
                    kinds.add(head.kind)
                    self._require_kind(tree)
                if isinstance(head, Variable):
                    self._require_declared([head.sort])
                elif head not in reach.operators:
                    reach.operators[head] = tree
                    self._enter(head, tree, reach)
        reach.xor = self._xor(reach, kinds)
        return reach

    def _require_kind(self, tree: Tree) -> None:
        kind = tree.head.kind
        if library := self.signature.sealed.get(kind):
            raise tree.token.error(
                f"this term is of the kind {printable(kind)}, on which Maude's {quoted(library)} "
                "has operators and equations that are not read"
            )
        if others := self._others.get(kind):
            raise tree.token.error(f"this term {foreign(others[0], 'which is no XOR axiom')}")

    def _require_declared(self, sorts: Sequence[str]) -> None:
        for sort in (each.strip("[]") for each in sorts):
            if token := self.signature.undeclared.get(sort):
                raise token.error(f"the sort {quoted(sort)} is not declared")

    def _enter(self, operator: Operator, tree: Tree, reach: Reach) -> None:
        found = operator.flaw or self._sums.get(operator)
        if isinstance(found, str):
            raise reach.refusal(operator, found)
        self._require_declared([s for domain, result in operator.ranks for s in (*domain, result)])
        if is_numeral(operator) and (on_numerals := self._others.get(NUMERALS)):
            objection = foreign(on_numerals[0], "which rewrites numbers")
            raise tree.token.error(f"the numeral {operator.name[:50]} {objection}")
        if found:
            reach.trees.append(Tree(found.unit, (), tree.token))
        if defining := self.homomorphisms.get(operator):
            reach.homomorphisms[operator] = defining
            reach.trees += defining.sides or ()
        for equation in self._others.get(operator, ()):
            if not equation.sides:
                raise reach.refusal(operator, foreign(equation, "which has a condition"))
            if remark := self._why_no_rule(operator, equation, equation.sides[0]):
                reach.doubtful.append((operator, equation, remark))
            else:
                reach.rules.append(equation)
                reach.trees += equation.sides

    def _why_no_rule(self, operator: Operator, equation: Equation, lhs: Tree) -> str:
        if operator in self._sums or any(operator is xor.unit for xor in self.xors):
            return "which is no XOR axiom, and does not follow from the other equations"
        if operator in self.homomorphisms:
            return "which does not follow from its being a homomorphism"
        if lhs.head is not operator or any(tree.head in self._sums for tree in subtrees([lhs])):
            return "whose left side holds a sum, or another operator with axioms"
        return "" if equation.is_variant else "which is not an executable [variant] equation"

    def _xor(self, reach: Reach, kinds: set[str]) -> Xor | None:
        """Choose the XOR operator that is used, or else the one whose unit or kind is."""
        used = [xor for xor in self.xors if xor.operator in reach.operators]
        if len(used) > 1:
            cause = f"is a second XOR, beside {quoted(used[0].operator.name)}"
            raise reach.refusal(used[1].operator, cause)
        used += [xor for xor in self.xors if xor.unit in reach.operators]
        used += [xor for xor in self.xors if xor.operator.kind in kinds]
        return next(iter(used), None)
