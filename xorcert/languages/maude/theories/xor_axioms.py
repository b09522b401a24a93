"""Recognising XOR, its unit and its homomorphisms by their equations, whatever they are called."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from xorcert.errors import InputError
from xorcert.languages.maude.signatures.mixfix import Parser
from xorcert.languages.maude.signatures.signature import Operator, Variable
from xorcert.languages.maude.signatures.trees import Head, Tree, operands
from xorcert.languages.maude.theories.equations import Equation
from xorcert.messages import quoted

# An axiom is known by how often each variable stands on its left, with 0 for the unit.
Pattern = tuple[int, ...]
NILPOTENCE, COHERENCE, UNIT = (2,), (1, 2), (0, 1)


class Axiom(NamedTuple):
    pattern: Pattern
    variables: tuple[Variable, ...]
    equation: Equation


class Xor(NamedTuple):
    operator: Operator
    unit: Operator
    axioms: tuple[Axiom, ...]

    @property
    def has_identity(self) -> bool:
        return "id:" in self.operator.attributes

    def written(self) -> dict[Pattern, str]:
        """Return the equations that Maude needs for full XOR, in the module's own syntax."""
        unit = self.unit.name
        return {
            NILPOTENCE: f"{self._sum('X', 'X')} = {unit}",
            COHERENCE: f"{self._sum('X', 'X', 'Y')} = Y",
            UNIT: f"{self._sum('X', unit)} = X",
        }

    def remedy(self) -> str:
        """With an identity `X * X * Y` matches every term, and Maude rewrites for ever."""
        axioms = ", ".join(self.written().values())
        return f"declare {quoted(self.operator.name)} without an identity, and state {axioms}"

    def _sum(self, *terms: str) -> str:
        match self.operator.pieces:
            case ("_", *middle, "_"):
                return " ".join(["", *middle, ""]).join(terms)
        return f"{self.operator.prefix}({', '.join(terms)})"


def recognise(operator: Operator, equations: Sequence[Equation], parser: Parser) -> Xor | str:
    """Return the operator as XOR, or say why it is not. `equations` are those that rewrite it."""
    if set(operator.axioms) - {"id:"} != {"assoc", "comm"}:
        return (
            f"is declared [{' '.join(operator.axioms)}], "
            "but XOR is [assoc comm] and other symbols can only be [comm]"
        )
    if unread := next((equation for equation in equations if not equation.sides), None):
        return foreign(unread, "which has a condition")
    candidates = [each for equation in equations if (each := _as_axiom(equation, operator))]
    units = [unit for _, unit in sorted(candidates, key=lambda c: c[0].pattern != NILPOTENCE)]
    if identity := operator.attributes.get("id:"):
        try:
            units.insert(0, parser.term(identity, identity[0], operator.kind).head)
        except InputError as error:
            return f"has an identity that cannot be read ({error.cause})"
    unit = next(filter(None, units), None)
    axioms = tuple(axiom for axiom, constant in candidates if constant in (None, unit))
    if not any(axiom.pattern in (NILPOTENCE, COHERENCE) for axiom in axioms):
        return "is [assoc comm], but no equation cancels equal operands, so it is not XOR"
    if unit is None:
        return "cancels like XOR, but no equation names its unit"
    if not isinstance(unit, Operator) or unit.domain:
        return f"has the identity {quoted(unit.name)}, which is not a constant"
    return Xor(operator, unit, axioms)


def _as_axiom(equation: Equation, operator: Operator) -> tuple[Axiom, Head | None] | None:
    """Take an equation that holds of XOR if its one constant, which is returned, is the unit."""
    lhs, rhs = ([each.head for each in _summands(side, operator)] for side in equation.sides or ())
    constants = {head for head in (*lhs, *rhs) if isinstance(head, Operator)}
    counts = Counter(head for head in lhs if isinstance(head, Variable))
    both = counts + Counter(head for head in rhs if isinstance(head, Variable))
    if len(lhs) < 2 or any(n % 2 for n in both.values()) or both.keys() - counts.keys():
        return None
    if len(constants) > 1 or any(head.domain for head in constants):
        return None
    pattern = tuple(sorted([*[0] * (len(lhs) - counts.total()), *counts.values()]))
    return Axiom(pattern, tuple(counts), equation), next(iter(constants), None)


def homomorphism(equation: Equation, xor: Xor) -> Operator | None:
    """Return the h of h(X * Y) = h(X) * h(Y), whichever way round that is written."""
    sides = equation.sides or ()
    for inside, outside in zip(sides, sides[::-1], strict=True):
        h, images = inside.head, _summands(outside, xor.operator)
        if isinstance(h, Operator) and len(h.domain) == 1 and {h} == {t.head for t in images}:
            summed = [each.head for each in _summands(inside.args[0], xor.operator)]
            variables = {head for head in summed if isinstance(head, Variable)}
            is_pair = len(summed) == len(images) == len(variables) == 2
            if is_pair and variables == {image.args[0].head for image in images}:
                return h
    return None


def foreign(equation: Equation, remark: str) -> str:
    """Say that an operator has an equation which puts it outside the theories that are read."""
    what = f"the {'membership' if equation.is_membership else 'equation'} at {equation.token.place}"
    if equation.fault:
        return f"may be subject to {what}, which was not read ({equation.fault})"
    return f"is subject to {what}, {remark}"


def _summands(tree: Tree, operator: Operator) -> list[Tree]:
    return operands(tree) if tree.head is operator else [tree]
