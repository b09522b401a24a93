"""A function per rule. Each tests its side conditions, and demands its identities of Z3."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from xorcert import certificates as c
from xorcert.checker.obligations import Layout, Obligation
from xorcert.errors import Rejected
from xorcert.steps.theories import Narrowed, narrowings
from xorcert.substitutions import Substitution
from xorcert.terms import ZERO, Atom, Term, same_symbol, variable_term, xor

T = TypeVar("T")


Rules = Mapping[type, Callable[["Branch", Any], None]]


class Split:
    """A split on the current branch: its cases, how many have begun, and what was known before."""

    def __init__(self, cases: Sequence[Any], branch: "Branch") -> None:
        self.cases = cases
        self.begun = 0
        self.facts = len(branch.facts)
        self.excluded = len(branch.excluded)
        self.made_rigid = branch.made_rigid


class Branch:
    """What is known on the current branch.

    Every solution on it makes each fact 0, keeps each excluded pair different, and makes each
    rigid atom one atom: for an application, that symbol applied to the values of its arguments.
    """

    def __init__(
        self,
        rules: Rules,
        layout: Layout,
        facts: list[Term],
        variables: Sequence[str],
        unifiers: Sequence[Substitution],
    ) -> None:
        self.rules = rules
        self.layout = layout
        self.signature = layout.signature
        self.facts = facts
        self.excluded: dict[c.Case, None] = {}  # in order, so that it can be cut back
        self.made_rigid: frozenset[Atom] = frozenset()
        self.variables = variables
        self.unifiers = unifiers
        self.splits: list[Split] = []
        self.open = True
        self.label = ""

    def rigid(self, atom: Atom) -> bool:
        return self.signature.rigid(atom) or atom in self.made_rigid

    def require_rigid(self, *atoms: Atom) -> None:
        for atom in atoms:
            if not self.rigid(atom):
                raise Rejected(_not_rigid(atom, self))

    def derive(self, premises: c.Premises, term: Term, detail: str = "") -> Term:
        """Demand that the premises add up to `term`, and return it laid out."""
        if premises:
            pick(self.facts, min(premises), "fact", " on this branch")
            pick(self.facts, max(premises), "fact", " on this branch")
        term = self.layout(term)
        cited = [self.facts[number - 1] for number in premises]
        self.layout.demand(Obligation(self.label + detail, cited, [term]))
        return term

    def split(self, cases: Sequence[Any]) -> None:
        """End this branch. Every solution on it falls under one of `cases`, which are steps."""
        self.splits.append(Split(cases, self))
        self.open = False
        while self.splits and self.splits[-1].begun == len(self.splits[-1].cases):
            self.splits.pop()

    def due(self) -> Any:
        if self.open or not self.splits:
            return None
        return self.splits[-1].cases[self.splits[-1].begun]

    def begin(self, step: Any) -> None:
        """Open the case that is due, with what was known at its split."""
        due = self.due()
        if type(due) is not type(step) or due != step:  # as tuples, two kinds can be equal
            expected = f"the case {_said(due)}" if due else "no case"
            raise Rejected(f"{expected} is due here, not {_said(step)}")
        split = self.splits[-1]
        del self.facts[split.facts :]
        while len(self.excluded) > split.excluded:
            self.excluded.popitem()
        self.made_rigid = split.made_rigid
        if split.begun and type(earlier := split.cases[split.begun - 1]) is c.Case:
            self.excluded[earlier] = None
            split.excluded = len(self.excluded)
        split.begun += 1
        self.open = True


def _said(case: Any) -> str:
    return f"{case.left} = {case.right}" if type(case) is c.Case else str(case)


def _not_rigid(atom: Atom, branch: Branch) -> str:
    if not atom.is_variable:
        return f"{atom} is not rigid: the theory may rewrite it"
    if branch.signature.theory.sorts:
        return f"{atom} is not rigid: its sort, {branch.signature.sort(atom)}, holds 0 or sums"
    return f"{atom} is a variable, not an application"


def pick(items: Sequence[T], number: int, what: str, where: str = "") -> T:
    if not 1 <= number <= len(items):
        raise Rejected(f"there is no {what} {number}{where}")
    return items[number - 1]


def require_variable(atom: Atom) -> None:
    if not atom.is_variable:
        raise Rejected(f"{atom} is not a variable")


def trivial(branch: Branch, step: c.Trivial) -> None:
    branch.facts.append(branch.derive(step.premises, ZERO))


def substitution(branch: Branch, step: c.Substitute) -> None:
    require_variable(step.variable)
    if step.variable in step.value:
        raise Rejected(f"the occurs check fails: {step.variable} is a summand of {step.value}")
    branch.facts.append(branch.derive(step.premises, Term((step.variable, *step.value))))


def sum_(branch: Branch, step: c.Sum) -> None:
    branch.facts.append(branch.derive(step.premises, step.result))


def decompose(branch: Branch, step: c.Decompose) -> None:
    s, t = pick(argument_pairs(step.left, step.right), step.argument, "argument")
    branch.require_rigid(step.left, step.right)
    if branch.signature.commutes(step.left):
        raise Rejected(f"the arguments of {step.left} may be crossed, as its symbol is commutative")
    branch.derive(step.premises, Term((step.left, step.right)))
    branch.facts.append(branch.layout(s ^ t))


def congruence(branch: Branch, step: c.Congruence) -> None:
    pairs = argument_pairs(step.left, step.right)
    if len(step.arguments) != len(pairs):
        raise Rejected(f"{step.left} needs premises for each of its {len(pairs)} arguments")
    for number, (premises, (s, t)) in enumerate(zip(step.arguments, pairs, strict=True), 1):
        branch.derive(premises, s ^ t, f", argument {number}")
    branch.facts.append(branch.layout(Term((step.left, step.right))))


def argument_pairs(left: Atom, right: Atom) -> list[tuple[Term, Term]]:
    if not same_symbol(left, right):
        raise Rejected(f"{left} and {right} are not applications of one symbol")
    return list(zip(left.args, right.args, strict=True))


def cases_of(branch: Branch, members: Sequence[c.Member]) -> list[c.Case | Narrowed]:
    """Under any solution the deepest member is no summand of a member's argument, so it is a
    summand of one of its own `others`. Return the cases in which that can be."""
    if not members:
        raise Rejected("a cycle needs a member")
    signature = branch.signature
    cases: dict[object, c.Case | Narrowed] = {}
    for premises, t, others, arguments in members:
        branch.require_rigid(t)
        loose = [u for u in others if not branch.rigid(u)]
        for u in loose:
            if signature.sort(t) in signature.below[signature.sort(u)]:
                raise Rejected(_not_rigid(u, branch))
        if len(set(arguments)) != len(arguments):
            raise Rejected(f"{t} lists an argument twice")
        inner = [
            pick(pick(members, m, "member").application.args, i, "argument") for m, i in arguments
        ]
        branch.derive(premises, xor(Term((t, *others)), *inner))
        for u in others:
            if signature.may_equal(t, u) and branch.rigid(u):
                cases.setdefault(frozenset((t, u)), c.Case(t, u))
        cases |= {narrowed: narrowed for narrowed in narrowings(signature, t, loose)}
    return list(cases.values())


def cancel(branch: Branch, step: c.Cancel) -> None:
    branch.split(cases_of(branch, [c.Member(*step, ())]))


def cycle(branch: Branch, step: c.Cycle) -> None:
    branch.split(cases_of(branch, step.members))


def case(branch: Branch, step: c.Case) -> None:
    branch.begin(step)
    branch.facts.append(branch.layout(Term(step)))


def clash(branch: Branch, step: c.Clash) -> None:
    if cases := cases_of(branch, [c.Member(*step, ())]):
        first = cases[0]
        can = f"equal {first.right}" if isinstance(first, c.Case) else f"have the sort {first.sort}"
        raise Rejected(f"no clash: {step.application} may {can}")
    branch.split([])


def overlap(branch: Branch, step: c.Overlap) -> None:
    pair = c.Case(step.left, step.right)
    if pair not in branch.excluded:
        raise Rejected(f"{step.left} = {step.right} is no earlier case of a split on this branch")
    branch.derive(step.premises, Term(pair))
    branch.split([])


def instance(branch: Branch, step: c.Instance) -> None:
    """If x + γσ(x) follows from the facts for all x, every solution θ here is θγσ."""
    sigma = pick(branch.unifiers, step.unifier, "unifier")
    gamma = branch.layout.under(step.gamma)
    gamma.require_sorts("gamma")
    gamma_sigma = gamma.under(sigma)
    listed = {name for name, _ in step.bindings}
    if len(listed) != len(step.bindings):
        raise Rejected("a variable is listed twice")
    unlisted = [(name, ()) for name in branch.variables if name not in listed]
    for name, premises in (*step.bindings, *unlisted):
        x = variable_term(name)
        branch.facts.append(branch.derive(premises, x ^ gamma_sigma(x), f", variable {name}"))
    branch.split([])


RULES: Rules = {
    c.Trivial: trivial,
    c.Substitute: substitution,
    c.Sum: sum_,
    c.Decompose: decompose,
    c.Congruence: congruence,
    c.Cancel: cancel,
    c.Cycle: cycle,
    c.Case: case,
    c.Clash: clash,
    c.Overlap: overlap,
    c.Instance: instance,
}


def take(branch: Branch, step: Any) -> None:
    """Go through one step."""
    if type(step) not in branch.rules:
        raise Rejected("this theory has no such rule")
    if not branch.open and type(step) not in (c.Case, type(branch.due())):
        raise Rejected("the branch has already ended")
    branch.rules[type(step)](branch, step)


def replay(branch: Branch, derivation: Sequence[Any], claim: str) -> None:
    """Go through a whole derivation. It must leave no branch open and no case out."""
    for number, step in enumerate(derivation, 1):
        branch.label = f"{claim}, step {number} ({c.RULES.get(type(step), 'unknown')})"
        try:
            take(branch, step)
        except Rejected as reason:
            raise Rejected(f"{branch.label}: {reason}") from None
    if branch.open:
        raise Rejected(f"{claim}: the derivation stops before its last branch has ended")
    if due := branch.due():
        raise Rejected(f"{claim}: the case {_said(due)} is missing")
