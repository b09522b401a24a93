"""Obligations, and the laying out of terms for them. Python never decides that a sum cancels."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from xorcert.algebra.signatures import PLAIN, Signature
from xorcert.errors import Rejected, Undecided
from xorcert.limits import MAX_SUMMANDS
from xorcert.substitutions import Substitution
from xorcert.terms import Atom, Term, atoms_in, cancel, depth_of, xor


class Obligation(NamedTuple):
    """The terms in `left` add up to those in `right`, with every atom taken as opaque."""

    label: str
    left: Sequence[Term]
    right: Sequence[Term]


Demand = Callable[[Obligation], None]

SHALLOW = 6
LONG = 1_000


class Layout(dict[Atom, Term]):
    """Applies a substitution, and then the layout `after`, without cancelling anything.

    Whatever it returns for a term equals that term's image in the theory, once the obligations
    that it demands on the way are proved. As a dictionary it holds the image of each atom.
    """

    def __init__(
        self,
        demand: Demand,
        signature: Signature = PLAIN,
        substitution: Substitution | None = None,
        after: Layout | None = None,
    ) -> None:
        self.demand = demand
        self.signature = signature
        self.substitution = substitution or {}
        self.after = after
        self.fixed: set[Atom] = set()
        self.size = 0

    def under(self, substitution: Substitution) -> Layout:
        """Return the layout that applies `substitution`, and then this one."""
        return type(self)(self.demand, self.signature, substitution, self)

    def summands(self, term: Iterable[Atom]) -> list[Term]:
        """Return the image of each summand."""
        return list(map(self.__getitem__, term))

    def __call__(self, term: Term) -> Term:
        """Return the image of the whole sum."""
        if len(term) == 1:
            return self[term[0]]
        if self.fixed.issuperset(term):
            return term
        images = self.summands(term)
        self.size += require_size(images, self.size)
        return xor(*images)

    def __missing__(self, atom: Atom) -> Term:
        image = itself = Term((atom,))
        if atom.is_variable:
            image = self.substitution.get(atom.name, itself)
            image = image if self.after is None else self.after(image)
        else:
            if depth_of(atom) > SHALLOW:  # the innermost first, so that recursion stays shallow
                self.summands(atoms_in(atom.args, self))
            arguments = tuple(map(self._argument, atom.args))
            image = self.application(atom if arguments == atom.args else Atom(atom.name, arguments))
        if image == itself:
            self.fixed.add(atom)
        self[atom] = image
        return image

    def application(self, atom: Atom) -> Term:
        """Return what stands for an application whose arguments are laid out. Theories vary it."""
        return Term((atom,))

    def require_sorts(self, label: str) -> None:
        """Refuse the substitution if it gives a variable a value outside its sort."""
        if not self.signature.theory.sorts:
            return
        for name in self.substitution:
            x = Atom(name, (), True)
            value, sort = self._argument(Term((x,))), self.signature.sort(x)
            if not self.signature.fits(value, sort):
                raise Rejected(f"{label} is ill sorted: {x} has the sort {sort}, unlike {value}")

    def _argument(self, argument: Term) -> Term:
        # Congruence: f(b + a) must become the atom f(a + b). `cancel` proposes, and Z3 confirms.
        written = self(argument)
        self.size += require_size([written], self.size)
        normal = cancel(written)
        if normal != written or len(written) > LONG:  # a demand also tests the deadline
            self.demand(Obligation("congruence: an argument's normal form", [written], [normal]))
        return normal


def require_size(terms: Sequence[Term], spent: int = 0) -> int:
    size = sum(map(len, terms))
    if spent + size > MAX_SUMMANDS:
        raise Undecided(f"the certificate expands past the limit of {MAX_SUMMANDS:,} summands")
    return size
