"""A function per rule. Each tests its side conditions, and demands its identities of Z3."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from xorcert import certificates as c
from xorcert.checker.obligations import Layout, Obligation
from xorcert.errors import Rejected
from xorcert.substitutions import Substitution
from xorcert.terms import ZERO, Atom, Term, same_symbol, variable_term, xor

T = TypeVar("T")


class Split:
    """A split on the current branch: its cases, how many have begun, and the facts before it."""

    def __init__(self, cases: list[c.Case], facts: int) -> None:
        self.cases = cases
        self.begun = 0
        self.facts = facts


class Branch:
    """What is known on the current branch: every solution on it makes each fact 0."""

    def __init__(
        self,
        layout: Layout,
        facts: list[Term],
        variables: Sequence[str],
        unifiers: Sequence[Substitution],
    ) -> None:
        self.layout = layout
        self.facts = facts
        self.variables = variables
        self.unifiers = unifiers
        self.splits: list[Split] = []
        self.open = True
        self.label = ""

    def derive(self, premises: c.Premises, term: Term, detail: str = "") -> Term:
        """Demand that the premises add up to `term`, and return it laid out."""
        for number in (min(premises), max(premises)) if premises else ():
            pick(self.facts, number, "fact", " on this branch")
        term = self.layout(term)
        cited = [self.facts[number - 1] for number in premises]
        self.layout.demand(Obligation(self.label + detail, cited, [term]))
        return term

    def split(self, cases: list[c.Case]) -> None:
        """End this branch. Every solution on it falls under one of `cases`."""
        self.splits.append(Split(cases, len(self.facts)))
        self.open = False
        while self.splits and self.splits[-1].begun == len(self.splits[-1].cases):
            self.splits.pop()

    def due(self) -> c.Case | None:
        if self.open or not self.splits:
            return None
        return self.splits[-1].cases[self.splits[-1].begun]


def pick(items: Sequence[T], number: int, what: str, where: str = "") -> T:
    if not 1 <= number <= len(items):
        raise Rejected(f"there is no {what} {number}{where}")
    return items[number - 1]


def trivial(branch: Branch, step: c.Trivial) -> None:
    branch.facts.append(branch.derive(step.premises, ZERO))


def substitution(branch: Branch, step: c.Substitute) -> None:
    if not step.variable.is_variable:
        raise Rejected(f"{step.variable} is not a variable")
    if step.variable in step.value:
        raise Rejected(f"the occurs check fails: {step.variable} is a summand of {step.value}")
    branch.facts.append(branch.derive(step.premises, Term((step.variable, *step.value))))


def sum_(branch: Branch, step: c.Sum) -> None:
    branch.facts.append(branch.derive(step.premises, step.result))


def decompose(branch: Branch, step: c.Decompose) -> None:
    s, t = pick(argument_pairs(step.left, step.right), step.argument, "argument")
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


def cases_of(branch: Branch, members: Sequence[c.Member]) -> list[c.Case]:
    """Under any solution the deepest member is no summand of a member's argument, so it equals
    one of its own `others`. Return the pairs for which that can be."""
    if not members:
        raise Rejected("a cycle needs a member")
    cases: dict[frozenset[Atom], c.Case] = {}
    for premises, application, others, arguments in members:
        applications = Term((application, *others))
        for atom in applications:
            if atom.is_variable:
                raise Rejected(f"{atom} is a variable, not an application")
        if len(set(arguments)) != len(arguments):
            raise Rejected(f"{application} lists an argument twice")
        inner = [
            pick(pick(members, m, "member").application.args, i, "argument") for m, i in arguments
        ]
        branch.derive(premises, xor(applications, *inner))
        for other in others:
            if same_symbol(application, other):
                cases.setdefault(frozenset((application, other)), c.Case(application, other))
    return list(cases.values())


def cancel(branch: Branch, step: c.Cancel) -> None:
    branch.split(cases_of(branch, [c.Member(*step, ())]))


def cycle(branch: Branch, step: c.Cycle) -> None:
    branch.split(cases_of(branch, step.members))


def case(branch: Branch, step: c.Case) -> None:
    due = branch.due()
    if due != step:
        expected = f"the case {due.left} = {due.right}" if due else "no case"
        raise Rejected(f"{expected} is due here, not {step.left} = {step.right}")
    split = branch.splits[-1]
    split.begun += 1
    del branch.facts[split.facts :]
    branch.facts.append(branch.layout(Term(step)))
    branch.open = True


def clash(branch: Branch, step: c.Clash) -> None:
    if cases := cases_of(branch, [c.Member(*step, ())]):
        raise Rejected(f"no clash: {step.application} may equal {cases[0].right}")
    branch.split([])


def overlap(branch: Branch, step: c.Overlap) -> None:
    pair = c.Case(step.left, step.right)
    if not any(pair in split.cases[: split.begun - 1] for split in branch.splits):
        raise Rejected(f"{step.left} = {step.right} is no earlier case of a split on this branch")
    branch.derive(step.premises, Term(pair))
    branch.split([])


def instance(branch: Branch, step: c.Instance) -> None:
    """If x + γσ(x) follows from the facts for all x, every solution θ here is θγσ."""
    demand = branch.layout.demand
    sigma = pick(branch.unifiers, step.unifier, "unifier")
    gamma_sigma = Layout(demand, sigma, Layout(demand, step.gamma, branch.layout))
    listed = {name for name, _ in step.bindings}
    if len(listed) != len(step.bindings):
        raise Rejected("a variable is listed twice")
    unlisted = [(name, ()) for name in branch.variables if name not in listed]
    for name, premises in (*step.bindings, *unlisted):
        x = variable_term(name)
        branch.facts.append(branch.derive(premises, x ^ gamma_sigma(x), f", variable {name}"))
    branch.split([])


RULES: dict[type, Callable[[Branch, Any], None]] = {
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


def replay(branch: Branch, derivation: c.Derivation, claim: str) -> None:
    """Go through a whole derivation. It must leave no branch open and no case out."""
    for number, step in enumerate(derivation, 1):
        branch.label = f"{claim}, step {number} ({c.RULES[type(step)]})"
        try:
            if not branch.open and not isinstance(step, c.Case):
                raise Rejected("the branch has already ended")
            RULES[type(step)](branch, step)
        except Rejected as reason:
            raise Rejected(f"{branch.label}: {reason}") from None
    if branch.open:
        raise Rejected(f"{claim}: the derivation stops before its last branch has ended")
    if due := branch.due():
        raise Rejected(f"{claim}: the case {due.left} = {due.right} is missing")
