"""The rules for sorts. A sort never changes: to narrow a variable is to equate it to a new one."""

from collections.abc import Sequence

from xorcert.checker.rules import Branch, Rules, require_variable
from xorcert.errors import Rejected
from xorcert.steps import theories as s
from xorcert.terms import Atom, Term, atoms_in


def shape(branch: Branch, step: s.Shape) -> None:
    require_variable(step.variable)
    branch.split(s.shapes(branch.signature, step.variable))


def meet(branch: Branch, step: s.Meet) -> None:
    require_variable(step.left)
    branch.derive(step.premises, Term((step.left, step.right)))
    branch.split(s.narrowings(branch.signature, step.left, [step.right]))


def rigid(branch: Branch, step: s.Rigid) -> None:
    branch.begin(step)
    branch.made_rigid |= {step.atom}


def zero(branch: Branch, step: s.Zero) -> None:
    branch.begin(step)
    branch.facts.append(branch.layout(Term(step)))


def narrowed(branch: Branch, step: s.Narrowed) -> None:
    branch.begin(step._replace(new=step.variable))
    require_new(branch, step.variable, [step.new], [step.sort])
    branch.facts.append(branch.layout(Term((step.variable, step.new))))
    if branch.rigid(step.variable):
        branch.made_rigid |= {step.new}


def require_new(branch: Branch, subject: Atom, new: Sequence[Atom], sorts: Sequence[str]) -> None:
    """A solution can be extended by any values of these sorts, since nothing speaks of `new`."""
    if len(new) != len(sorts):
        raise Rejected(f"this case needs {len(sorts)} new variables, not {len(new)}")
    known = atoms_in([*branch.facts, *branch.excluded, branch.made_rigid, [subject]])
    taken = {*branch.variables, *(atom.name for atom in known if atom.is_variable)}
    for x, sort in zip(new, sorts, strict=True):
        if not x.is_variable or x.name in taken:
            raise Rejected(f"{x} is not a new variable")
        if branch.signature.sort(x) != sort:
            raise Rejected(f"{x} must have the sort {sort}")
        taken.add(x.name)


RULES: Rules = {s.Shape: shape, s.Meet: meet, s.Rigid: rigid, s.Zero: zero, s.Narrowed: narrowed}
