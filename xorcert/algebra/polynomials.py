"""Terms under a homomorphism h, as vectors over the polynomials GF(2)[h].

A polynomial is an integer whose bit i stands for hⁱ. A vector maps atoms, none of them an
application of h, to polynomials other than 0. Its normal form is Horner's, t0 + h(t1 + h(...)),
whose length is linear in the degree.
"""

from collections.abc import Callable, Iterable, Mapping
from itertools import chain
from typing import TypeVar

from xorcert.errors import Undecided
from xorcert.limits import Budget
from xorcert.terms import ZERO, Atom, Term, atoms_in, cancel, ordered

MAX_DEGREE = 10_000
# Distinct applications of h that are built for one answer.
MAX_POWERS = 600_000

Vector = dict[Atom, int]
Replace = Callable[[Atom], tuple[Atom, ...]]
K = TypeVar("K")


def require_degree(degree: int) -> None:
    if degree > MAX_DEGREE:
        raise Undecided(f"a power of the homomorphism passes the limit of degree {MAX_DEGREE:,}")


def exponents(p: int) -> tuple[int, ...]:
    if p & p - 1 == 0:
        return (p.bit_length() - 1,) if p else ()
    return tuple([i for i, digit in enumerate(f"{p:b}"[::-1]) if digit == "1"])


def times(p: int, q: int) -> int:
    if p.bit_count() < q.bit_count():
        p, q = q, p
    product = 0
    while q:
        shift = q.bit_length() - 1
        product ^= p << shift
        q ^= 1 << shift
    return product


def divide(p: int, q: int) -> tuple[int, int]:
    """Return the quotient and the remainder."""
    quotient = 0
    while (shift := p.bit_length() - q.bit_length()) >= 0:
        quotient, p = quotient | 1 << shift, p ^ q << shift
    return quotient, p


def add_to(total: dict[K, int], vector: Mapping[K, int], factor: int = 1) -> dict[K, int]:
    """Add a multiple of `vector` to `total`, in place."""
    for key, p in vector.items():
        if factor != 1:
            p = factor if p == 1 else times(p, factor)
            require_degree(p.bit_length() - 1)
        if p := p ^ total.get(key, 0):
            total[key] = p
        else:
            total.pop(key, None)
    return total


class Vectors:
    """Turns terms into vectors and back. `replace` gives the images of variables and constants."""

    def __init__(self, h: str, budget: Budget | None, replace: Replace | None = None) -> None:
        self.h = h
        self.budget = budget or Budget()
        self.replace = replace
        self.images: dict[Atom, Vector] = {}
        self.powers: dict[Term, Atom] = {}

    def levels(self, term: Iterable[Atom]) -> Vector:
        """Collect the powers of h above each atom. Arguments are left as they are."""
        vector: Vector = {}
        degree = 0
        while True:
            inner: list[Term] = []
            power = 1 << degree
            for atom in term:
                if atom.name == self.h and len(atom.args) == 1:
                    inner += atom.args
                elif p := vector.pop(atom, 0) ^ power:
                    vector[atom] = p
            if not inner:
                return vector
            # Shared subterms would double at each level, unless they cancel.
            term = inner[0] if len(inner) == 1 else cancel(chain.from_iterable(inner))
            degree += 1
            require_degree(degree)

    def vector(self, term: Iterable[Atom]) -> Vector:
        self.budget.remaining()
        written = self.levels(term)
        if nested := [atom for atom in written if atom.args and atom not in self.images]:
            for atom in atoms_in([nested], self.images):  # the innermost first
                if atom.args and (atom.name != self.h or len(atom.args) != 1):
                    self.images[atom] = {Atom(atom.name, tuple(map(self, atom.args))): 1}
        if not self.images and not self.replace:
            return written
        total: Vector = {}
        for atom, p in written.items():
            if atom not in self.images:
                self.images[atom] = self.levels(self.replace(atom)) if self.replace else {atom: 1}
            add_to(total, self.images[atom], p)
        return total

    def term(self, vector: Mapping[Atom, int]) -> Term:
        self.budget.remaining()
        degree = max(vector.values(), default=1).bit_length() - 1
        require_degree(degree)
        levels: list[list[Atom]] = [[] for _ in range(degree + 1)]
        for atom in ordered(vector):
            for exponent in exponents(vector[atom]):
                levels[exponent].append(atom)
        term = ZERO
        for level in reversed(levels):
            if term:
                if (power := self.powers.get(term)) is None:
                    power = self.powers[term] = Atom(self.h, (term,))
                level.append(power)
            term = Term(level)
        if len(self.powers) > MAX_POWERS:
            raise Undecided(f"the terms pass the limit of {MAX_POWERS:,} applications of {self.h}")
        return term

    def __call__(self, term: Iterable[Atom]) -> Term:
        """Return the normal form of the term's image."""
        return self.term(self.vector(term))


def rewriter(
    h: str, replace: Replace, budget: Budget | None = None
) -> Callable[[Iterable[Atom]], Term]:
    """As `substitutions.rewriter`, where h is a homomorphism."""
    return Vectors(h, budget, replace)
