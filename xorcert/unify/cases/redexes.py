"""Whether a rule can rewrite any instance of an application, by a few steps of narrowing.

It ignores sorts, commutative symbols and most sums, so it may say yes where the answer is no.
"""

from collections.abc import Container, Iterator, Sequence

from xorcert.algebra.signatures import Signature
from xorcert.terms import Atom, Term, arguments_in, same_symbol

MAX_STEPS = 100

# A term, and the use of a rule to which its variables belong. The problem's have the number 0.
Side = tuple[Term, int]
Goal = tuple[Side, Side]
Bindings = dict[Side, Side]


class Narrowing:
    """`irreducible` holds applications of which no instance is rewritten."""

    def __init__(self, signature: Signature, irreducible: Container[Atom]) -> None:
        self.signature = signature
        self.irreducible = irreducible
        self.steps = 0

    def _is_rigid(self, atom: Atom) -> bool:
        is_free = atom.name not in self.signature.rules or atom in self.irreducible
        return is_free and not atom.is_variable

    def may_rewrite(self, application: Atom) -> bool:
        self.steps = 0
        return any(self._may_hold(goals, {}) for goals, _ in self._rewritings(application, 0))

    def _rewritings(self, atom: Atom, use: int) -> Iterator[tuple[list[Goal], Side]]:
        """Yield what each rule asks of the arguments, and what it gives."""
        for _, (left, right) in self.signature.rules[atom.name]:
            if same_symbol(atom, left[0]):
                self.steps += 1
                yield self._decomposed(atom, use, left[0], self.steps), (right, self.steps)

    def _decomposed(self, s: Atom, i: int, t: Atom, j: int) -> list[Goal]:
        if self.signature.commutes(s):
            return []
        return [((u, i), (v, j)) for u, v in zip(s.args, t.args, strict=True)]

    def _may_hold(self, goals: list[Goal], bound: Bindings) -> bool:
        while goals and self.steps < MAX_STEPS:
            self.steps += 1
            one, other = goals.pop()
            (s, i), (t, j) = one, other = _value(one, bound), _value(other, bound)
            if one == other:
                continue
            if _is_variable(t):
                (s, i), (t, j) = one, other = other, one
            if _is_variable(s):
                if self._occurs(one, other, bound):
                    return False
                bound[one] = other
            elif len(s) != 1 or len(t) != 1:
                # Rigid summands cancel in pairs, so an even number of them never leaves one.
                if (len(s) + len(t)) % 2 and all(map(self._is_rigid, (*s, *t))):
                    return False
            elif self._may_be_rewritten(one, other, goals, bound):
                return True
            elif same_symbol(s[0], t[0]):
                goals += self._decomposed(s[0], i, t[0], j)
            else:
                return False
        return True

    def _may_be_rewritten(self, one: Side, other: Side, goals: list[Goal], bound: Bindings) -> bool:
        """Try the cases in which a rule rewrites either of two applications that are equal."""
        for (term, use), rival in (one, other), (other, one):
            if self._is_rigid(term[0]):
                continue
            for asked, result in self._rewritings(term[0], use):
                if self._may_hold([*goals, (result, rival), *asked], dict(bound)):
                    return True
        return False

    def _occurs(self, variable: Side, side: Side, bound: Bindings) -> bool:
        """Say whether a variable is a whole argument, at any depth, of summands that last."""
        found = [side]
        for term, use in found:  # grows as it goes
            for argument in arguments_in(self._lasting(term)):
                found.append(_value((argument, use), bound))
            if len(found) > MAX_STEPS:
                break
        return variable in found

    def _lasting(self, term: Term) -> Sequence[Atom]:
        """List the summands that none can cancel: in a rigid sum, those alone of their symbol."""
        if len(term) > MAX_STEPS or not all(map(self._is_rigid, term)):
            return ()
        symbols = [atom.name for atom in term]
        return [atom for atom in term if symbols.count(atom.name) == 1]


def _is_variable(term: Term) -> bool:
    return len(term) == 1 and term[0].is_variable


def _value(side: Side, bound: Bindings) -> Side:
    while side in bound:
        side = bound[side]
    return side
