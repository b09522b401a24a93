"""Obligations, and the laying out of terms for them. Python never decides that a sum cancels."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from xorcert.errors import Undecided
from xorcert.limits import MAX_SUMMANDS
from xorcert.substitutions import Substitution
from xorcert.terms import Atom, Term, atoms_in, cancel, xor


class Obligation(NamedTuple):
    """The terms in `left` add up to those in `right`, with every atom taken as opaque."""

    label: str
    left: Sequence[Term]
    right: Sequence[Term]


Demand = Callable[[Obligation], None]


class Layout:
    """Applies a substitution, and then the layout `after`, without cancelling anything.

    Whatever it returns for a term equals that term's image modulo XOR, once the obligations that
    it demands on the way are proved.
    """

    def __init__(
        self, demand: Demand, substitution: Substitution | None = None, after: Layout | None = None
    ) -> None:
        self.demand = demand
        self.substitution = substitution or {}
        self.after = after
        self.images: dict[Atom, Term] = {}
        self.fixed: set[Atom] = set()
        self.size = 0

    def summands(self, term: Term) -> list[Term]:
        """Return the image of each summand."""
        try:
            return list(map(self.images.__getitem__, term))
        except KeyError:
            for atom in atoms_in([term], self.images):
                self.images[atom] = image = self._image(atom)
                if image == (atom,):
                    self.fixed.add(atom)
            return list(map(self.images.__getitem__, term))

    def __call__(self, term: Term) -> Term:
        """Return the image of the whole sum."""
        if self.fixed.issuperset(term):
            return term
        images = self.summands(term)
        if len(images) == 1:
            return images[0]
        self.size += require_size(images, self.size)
        return xor(*images)

    def _image(self, atom: Atom) -> Term:
        if not atom.is_variable:
            return Term((Atom(atom.name, tuple(map(self._argument, atom.args))),))
        image = self.substitution.get(atom.name, Term((atom,)))
        return self.after(image) if self.after else image

    def _argument(self, argument: Term) -> Term:
        # Congruence: f(b + a) must become the atom f(a + b). `cancel` proposes, and Z3 confirms.
        written = self(argument)
        normal = cancel(written)
        if normal != written:
            self.demand(Obligation("congruence: an argument's normal form", [written], [normal]))
        return normal


def require_size(terms: Sequence[Term], spent: int = 0) -> int:
    size = sum(map(len, terms))
    if spent + size > MAX_SUMMANDS:
        raise Undecided(f"the certificate expands past the limit of {MAX_SUMMANDS:,} summands")
    return size
