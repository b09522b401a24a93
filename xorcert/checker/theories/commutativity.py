"""The rules for commutative symbols. Congruence needs none: either order lays out as one atom."""

from xorcert.checker.obligations import Layout
from xorcert.checker.rules import Branch, Rules, argument_pairs
from xorcert.steps import theories as s
from xorcert.terms import Atom, Term


class CommutativeLayout(Layout):
    def application(self, atom: Atom) -> Term:
        return Term((self.signature.oriented(atom),))


def commute(branch: Branch, step: s.Commute) -> None:
    _, left, right = step
    argument_pairs(left, right)
    branch.require_rigid(left, right)
    branch.derive(step.premises, Term((left, right)))
    orders = branch.signature.orders(right)
    branch.split([s.Arguments(left, Atom(right.name, order)) for order in orders])


def arguments(branch: Branch, step: s.Arguments) -> None:
    branch.begin(step)
    branch.facts += [branch.layout(left ^ right) for left, right in argument_pairs(*step)]


RULES: Rules = {s.Commute: commute, s.Arguments: arguments}
