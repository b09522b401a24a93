"""The rules for one homomorphism h. Python applies h to each summand, and Z3 adds.

Laid out, a term is a sum of monomials h(h(...(a))), and each of them is one opaque atom.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import filterfalse
from typing import cast

from xorcert import certificates as c
from xorcert.algebra.polynomials import MAX_DEGREE
from xorcert.checker import rules
from xorcert.checker.obligations import Layout, Obligation, require_size
from xorcert.checker.rules import Branch, pick
from xorcert.errors import Rejected, Undecided
from xorcert.steps import homomorphism as s
from xorcert.terms import Atom, Term, atoms_in, cancel, same_symbol, xor

MAX_MONOMIALS = 100_000  # Z3 takes up to 6 kB for each
SHIFT = 8  # a shifted sum takes the memory of this many more summands


class Powers(dict[Atom, Atom]):
    """Maps each monomial to its image under h. All layouts of a certificate share one."""

    def __init__(self, h: str) -> None:
        self.h = h
        self.shifts: dict[Term, list[Term]] = {}
        self.size = 0

    def __missing__(self, atom: Atom) -> Atom:
        if len(self) >= MAX_MONOMIALS:
            raise Undecided(f"the certificate passes the limit of {MAX_MONOMIALS:,} monomials")
        return self.setdefault(atom, Atom(self.h, (Term((atom,)),)))

    def is_image(self, atom: Atom) -> bool:
        return atom.name == self.h and len(atom.args) == 1

    def shift(self, term: Term, exponent: int) -> Term:
        """Apply a power of h to a sum that is laid out."""
        shifts = self.shifts.setdefault(term, [term])
        while len(shifts) <= exponent:
            self.size += require_size([term], self.size) + SHIFT
            shifts.append(Term(map(self.__getitem__, shifts[-1])))
        return shifts[exponent]

    def times(self, polynomial: s.Polynomial, term: Term, what: str) -> list[Term]:
        """Return a shift of the term for each exponent. A polynomial with an exponent is not 0."""
        if len(set(polynomial)) != len(polynomial):
            raise Rejected(f"the {what} lists an exponent twice")
        if polynomial and not 0 <= min(polynomial) <= max(polynomial) <= MAX_DEGREE:
            raise Rejected(f"the {what} has an exponent that is not from 0 to {MAX_DEGREE:,}")
        self.shift(term, max(polynomial, default=0))
        return list(map(self.shifts[term].__getitem__, polynomial))


class HomomorphicLayout(Layout):
    """Also uses h(x + y) = h(x) + h(y) and h(0) = 0, from left to right."""

    @cached_property
    def powers(self) -> Powers:
        if isinstance(self.after, HomomorphicLayout):
            return self.after.powers
        return Powers(str(self.signature.theory.homomorphism))

    def __missing__(self, atom: Atom) -> Term:
        if not atom.args:
            return super().__missing__(atom)
        if self.powers.is_image(atom):
            self[atom] = self._distribute(atom.args[0])
        else:  # the innermost first, so that recursion stays shallow
            self.summands(filterfalse(self.powers.is_image, atoms_in(atom.args, self)))
            self[atom] = Term((Atom(atom.name, tuple(map(self._argument, atom.args))),))
        return self[atom]

    def _distribute(self, level: Term) -> Term:
        """Lay out h(level). Going down a level at a time keeps Horner form linear."""
        powers = self.powers
        shifted: list[Term] = []
        exponent = 0
        while level:
            exponent += 1
            inner: list[Term] = []
            for atom in level:
                if atom not in self and powers.is_image(atom):
                    inner += atom.args
                else:
                    shifted.append(powers.shift(self[atom], exponent))
            self.size += require_size(inner, self.size)
            level = xor(*inner)
            if len(inner) > 1:  # shared subterms would double at each level
                level = cancel(level)
                self.demand(Obligation("the arguments of h, added up", inner, [level]))
        self.size += require_size(shifted, self.size)
        return xor(*shifted)


def powers_of(branch: Branch) -> Powers:
    return cast(HomomorphicLayout, branch.layout).powers


def derive(
    branch: Branch, multiples: Sequence[s.Multiple], *parts: tuple[s.Polynomial, Term, str]
) -> None:
    """Demand that the multiples of facts add up to the parts, each a polynomial times a term."""
    times = powers_of(branch).times
    cited: list[Term] = []
    for number, p in multiples:
        cited += times(p, pick(branch.facts, number, "fact", " on this branch"), "multiplier")
    total = [shift for p, term, what in parts for shift in times(p, branch.layout(term), what)]
    branch.layout.demand(Obligation(branch.label, cited, total))


def divide(branch: Branch, step: s.Divide) -> None:
    """A polynomial other than 0 sends only 0 to 0: nothing cancels the highest monomial."""
    if not step.divisor:
        raise Rejected("the divisor is 0")
    derive(branch, step.multiples, (step.divisor, step.result, "divisor"))
    branch.facts.append(branch.layout(step.result))


def define(branch: Branch, step: s.Define) -> None:
    """Nothing on this branch speaks of the variable, so a solution may give it any value."""
    z = step.variable
    if not z.is_variable:
        raise Rejected(f"{z} is not a variable")
    cases = [pair for split in branch.splits for pair in split.cases]
    if z.name in branch.variables or z in atoms_in([step.value, *branch.facts, *cases]):
        raise Rejected(f"{z} is not new")
    branch.facts.append(branch.layout(Term((z, *step.value))))


def cycle(branch: Branch, step: s.CycleModulo) -> None:
    """Under any solution the deepest member t is no summand of a member's argument. If it equalled
    none of its `others`, its coefficient would be a multiple of the modulus."""
    if not step.members:
        raise Rejected("a cycle needs a member")
    cases: dict[frozenset[Atom], c.Case] = {}
    for multiples, t, coefficient, modulus, quotient, others, arguments in step.members:
        for atom in (t, *(u for u, _ in others)):
            if atom.is_variable:
                raise Rejected(f"{atom} is a variable, not an application")
            if powers_of(branch).is_image(atom):
                raise Rejected(f"{atom} is an image of the homomorphism, so it may be any sum")
        parts = [(coefficient, Term((t,)), "coefficient"), (modulus, quotient, "modulus")]
        parts += [(p, Term((u,)), "multiplier") for u, p in others]
        for member, position, p in arguments:
            inside = pick(step.members, member, "member").application.args
            parts.append((p, pick(inside, position, "argument"), "multiplier"))
        derive(branch, multiples, *parts)
        if not coefficient:
            raise Rejected("the coefficient is 0")
        if modulus and max(modulus) <= max(coefficient):
            raise Rejected("the modulus must be 0, or of a higher degree than the coefficient")
        for u, _ in others:
            if same_symbol(t, u):
                cases.setdefault(frozenset((t, u)), c.Case(t, u))
    branch.split(list(cases.values()))


def cancel_modulo(branch: Branch, step: s.CancelModulo) -> None:
    cycle(branch, s.CycleModulo((s.MemberModulo(*step, ()),)))


# The other released splits take each application for one atom, which h(X) need not be.
_SHARED = (c.Trivial, c.Sum, c.Decompose, c.Congruence, c.Case, c.Overlap, c.Instance)

RULES: rules.Rules = {
    **{step: rules.RULES[step] for step in _SHARED},
    s.Divide: divide,
    s.Define: define,
    s.CancelModulo: cancel_modulo,
    s.CycleModulo: cycle,
}
