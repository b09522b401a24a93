"""The steps for sorts, commutative symbols and rewrite rules: four splits, and their cases."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from xorcert.algebra.signatures import Signature
from xorcert.steps import Inner, Premises
from xorcert.substitutions import applier
from xorcert.terms import Atom, Term, atoms_in, same_symbol
from xorcert.theories import Rule, sort_of_variable


class Shape(NamedTuple):
    """A variable is one atom; or it has the sort of its core, or failing that is 0."""

    variable: Atom


class Meet(NamedTuple):
    """Two atoms are equal, so their value has one of their greatest common subsorts."""

    premises: Premises
    left: Atom
    right: Atom


class Commute(NamedTuple):
    """Two equal applications of a commutative symbol have equal arguments, straight or crossed."""

    premises: Premises
    left: Atom
    right: Atom


class Unfold(NamedTuple):
    """An application is irreducible, or one of its symbol's rules rewrites it."""

    application: Atom


class Rigid(NamedTuple):
    atom: Atom

    def __str__(self) -> str:
        return f"that {self.atom} is rigid"


class Zero(NamedTuple):
    variable: Atom

    def __str__(self) -> str:
        return f"{self.variable} = 0"


class Narrowed(NamedTuple):
    """`variable` equals `new`, of this sort. Until the case begins, `new` is `variable`."""

    variable: Atom
    sort: str
    new: Atom

    def __str__(self) -> str:
        return f"that {self.variable} has the sort {self.sort}"


class Arguments(NamedTuple):
    """The arguments are equal in the order written."""

    left: Atom
    right: Atom

    def __str__(self) -> str:
        return f"that {self.left} and {self.right} agree in each argument"


class Rewritten(NamedTuple):
    """Rule number `by` applies. `new` stands for its variables, and is empty until it begins."""

    application: Atom
    by: int
    crossed: bool
    new: tuple[Atom, ...]

    def __str__(self) -> str:
        order = ", crossed" if self.crossed else ""
        return f"that rule {self.by} rewrites {self.application}{order}"


class IllSorted(NamedTuple):
    """A counterexample: the variable cannot equal its own value under the unifier, frozen."""

    unifier: int
    variable: str
    derivation: Inner


Split = Shape | Meet | Commute | Unfold
Case = Rigid | Zero | Narrowed | Arguments | Rewritten
Step = Split | Case

RULES: dict[type, str] = {
    Shape: "shape",
    Meet: "meet",
    Commute: "commute",
    Unfold: "unfold",
    Rigid: "rigid",
    Zero: "zero",
    Narrowed: "narrowed",
    Arguments: "arguments",
    Rewritten: "rewritten",
}


def shapes(signature: Signature, x: Atom) -> list[Case]:
    core = signature.core[signature.sort(x)]
    return [Rigid(x), Zero(x) if core is None else Narrowed(x, core, x)]


def narrowings(signature: Signature, t: Atom, others: Iterable[Atom]) -> list[Narrowed]:
    """List the cases in which a variable has a sort that one of `others` can hold."""
    return [Narrowed(t, sort, t) for sort in signature.meets(t, others)] if t.is_variable else []


def unfoldings(signature: Signature, t: Atom) -> list[Case]:
    rules = [n for n, rule in signature.rules.get(t.name, ()) if same_symbol(t, rule.left[0])]
    orders = (False, True) if signature.commutes(t) else (False,)
    return [Rigid(t), *(Rewritten(t, n, crossed, ()) for n in rules for crossed in orders)]


@lru_cache(maxsize=1024)
def rule_variables(left: Term) -> tuple[Atom, ...]:
    """List the variables of a rule's left side as they first occur, from left to right."""
    found: dict[Atom, None] = {}
    for atom in left:
        inner = [x for argument in atom.args for x in rule_variables(argument)]
        found |= dict.fromkeys([atom] if atom.is_variable else inner)
    return tuple(found)


def rule_sorts(signature: Signature, rule: Rule) -> list[str]:
    """List the sorts of a rule's variables. They owe nothing to a problem's, of the same names."""
    return [sort_of_variable(x.name, signature.theory, {}) for x in rule_variables(rule.left)]


def rewriting(step: Rewritten, rule: Rule) -> tuple[list[tuple[Term, Term]], list[Atom]]:
    """Return the equations that the case assumes, and the applications that it makes rigid."""
    patterns, right, rigid = _renamed(rule, tuple(step.new))
    arguments = step.application.args[:: -1 if step.crossed else 1]
    equations = list(zip(arguments, patterns, strict=True))
    equations.append((Term((step.application,)), right))
    return equations, list(rigid)


@lru_cache(maxsize=256)
def _renamed(rule: Rule, new: tuple[Atom, ...]) -> tuple[tuple[Term, ...], Term, tuple[Atom, ...]]:
    pairs = zip(rule_variables(rule.left), new, strict=True)
    rename = applier({old.name: Term((x,)) for old, x in pairs})
    patterns = rename(rule.left)[0].args
    return patterns, rename(rule.right), tuple(t for t in atoms_in(patterns) if not t.is_variable)
