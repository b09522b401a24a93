"""What a search may skip if it owes no derivation: plain clashes, and cases that others cover.

Each test is sound, but no step of a certificate stands for it. A search that proves takes the
long way to the same end.
"""

from collections.abc import Sequence
from itertools import filterfalse

from xorcert.algebra.signatures import Signature
from xorcert.certificates import Case
from xorcert.limits import Budget
from xorcert.terms import Atom, Term, depth_of, is_ground
from xorcert.unify.cases.redexes import Narrowing

# Atoms are compared by recursion, and summands in pairs. Past these bounds the search decides.
MAX_DEPTH = 16
MAX_SUMMANDS = 32


class Shortcuts:
    """`atoms` must be in normal form, and list inner applications first."""

    def __init__(self, atoms: Sequence[Atom], signature: Signature, budget: Budget) -> None:
        self.values = set(filter(is_ground, atoms))  # each is its own value
        self.signature = signature
        self.budget = budget
        self.irreducible: set[Atom] = set()  # of a symbol with rules, under every substitution
        self._differing: dict[tuple[Atom, Atom], bool] = {}
        narrowing = Narrowing(signature, self.irreducible)
        for atom in atoms:
            if atom.name in signature.rules:
                budget.remaining()
                if atom in self.values or not narrowing.may_rewrite(atom):
                    self.irreducible.add(atom)

    def is_never_zero(self, summands: set[Atom]) -> bool:
        """Say whether some summand is left over under every substitution."""
        unknown = summands - self.values
        if not unknown or len(summands) > MAX_SUMMANDS:
            return bool(summands) and not unknown
        loose = set(filterfalse(self.signature.rigid, unknown - self.irreducible))
        if not loose and (len(summands) % 2 or 2 * len(unknown) < len(summands)):
            return True
        rigid = summands - loose
        for t in rigid:
            # The summands of a term inside t are smaller than t.
            if not loose or (t in unknown and loose <= self._inside(t)):
                partners = unknown - loose if t in self.values else rigid
                for u in partners:
                    if u is not t and not self.differ(t, u):
                        break
                else:
                    return True
        return False

    def is_dead(self, case: object) -> bool:
        """Say whether a case pairs two atoms that differ. They are rigid where it arises."""
        return isinstance(case, Case) and self.differ(*case)

    def most_constrained(self, summands: Term) -> Atom:
        """Return the one of these rigid atoms that the fewest others may equal."""
        best, fewest = summands[0], len(summands)
        for t in summands:
            partners = sum([not self.differ(t, u) for u in summands if u is not t])
            if partners < fewest:
                best, fewest = t, partners
            if fewest < 2:
                break
        return best

    def orders(self, left: Atom, right: Atom) -> list[int]:
        """List how a commutative symbol's arguments need be tried: straight (1), crossed (-1).

        If one order pairs an argument with itself, the other order implies it.
        """
        (s, t), (u, v) = left.args, right.args
        if s in (t, u) or v in (t, u):
            return [1]
        if s == v or t == u:
            return [-1]
        return [step for step in (1, -1) if not self._clash(left.args, right.args[::step])]

    def _is_rigid(self, atom: Atom) -> bool:
        return atom in self.irreducible or self.signature.rigid(atom)

    def _inside(self, atom: Atom) -> set[Atom]:
        """Return the atoms that are a whole argument, at any depth under rigid applications."""
        found: set[Atom] = set()
        waiting = [atom] if depth_of(atom) <= MAX_DEPTH else []
        for each in waiting:  # grows as it goes
            for argument in each.args:
                if len(argument) == 1 and (inner := argument[0]) not in found:
                    found.add(inner)
                    if inner.args and self._is_rigid(inner):
                        waiting.append(inner)
        return found

    def differ(self, t: Atom, u: Atom) -> bool:
        """Both must be rigid."""
        if not self.signature.may_equal(t, u):
            return True
        if not (t.args and u.args):
            return t in self._inside(u) or u in self._inside(t)
        if depth_of(t) > MAX_DEPTH or depth_of(u) > MAX_DEPTH:
            return False
        if (known := self._differing.get((t, u))) is None:
            self.budget.remaining()
            known = self._clash(t.args, u.args)
            if known and self.signature.commutes(t):
                known = self._clash(t.args, u.args[::-1])
            self._differing[t, u] = self._differing[u, t] = known
        return known

    def _clash(self, lefts: Sequence[Term], rights: Sequence[Term]) -> bool:
        for s, t in zip(lefts, rights, strict=True):
            if s != t and self.is_never_zero({*s}.symmetric_difference(t)):
                return True
        return False
