"""The rules for rewrite rules. They rest on unique normal forms, which admission ensures."""

from xorcert.algebra.rewriting import redex, require_built
from xorcert.checker.obligations import Obligation, require_size
from xorcert.checker.rules import Branch, Rules
from xorcert.checker.theories.commutativity import CommutativeLayout
from xorcert.checker.theories.sorts import require_new
from xorcert.errors import Rejected
from xorcert.steps import theories as s
from xorcert.terms import Atom, Term


class RewritingLayout(CommutativeLayout):
    built = 0

    def application(self, atom: Atom) -> Term:
        """Rewrite as far as the rules go. `redex` proposes each match, and Z3 confirms it."""
        itself = super().application(atom)
        if (found := redex(self.signature, itself[0])) is None:
            return itself
        number, match = found
        rule = self.signature.theory.rules[number - 1]
        left = CommutativeLayout(self.demand, self.signature, match)(rule.left)
        self.demand(Obligation(f"rewriting: a match of rule {number}", [left], [itself]))
        inner = RewritingLayout(self.demand, self.signature, match)
        right = inner(rule.right)
        self.built += inner.built + len(inner)
        require_built(self.built)
        self.size += inner.size + require_size([right], self.size + inner.size)
        return right


def unfold(branch: Branch, step: s.Unfold) -> None:
    """With its arguments in normal form, an application is normal too, or matches a left side."""
    t = step.application
    if t.is_variable:
        raise Rejected(f"{t} is a variable, not an application")
    branch.split(s.unfoldings(branch.signature, t))


def rewritten(branch: Branch, step: s.Rewritten) -> None:
    branch.begin(step._replace(new=()))
    rule = branch.signature.theory.rules[step.by - 1]
    require_new(branch, step.application, step.new, s.rule_sorts(branch.signature, rule))
    equations, inside = s.rewriting(step, rule)
    branch.facts += [branch.layout(left ^ right) for left, right in equations]
    branch.made_rigid |= set(inside)


RULES: Rules = {s.Unfold: unfold, s.Rewritten: rewritten}
