"""Steps that pair off the summands of a fact. See docs/reference/certificates.md."""

from collections.abc import Callable
from typing import NamedTuple

from xorcert.algebra.signatures import Signature
from xorcert.steps import Premises
from xorcert.terms import Atom, Term


class Suppose(NamedTuple):
    """Splits in two, and begins the case in which the atoms are equal."""

    left: Atom
    right: Atom


class Otherwise(NamedTuple):
    """Begins the case in which the atoms of a `Suppose` differ. It adds no fact."""

    left: Atom
    right: Atom

    def __str__(self) -> str:
        return f"that {self.left} and {self.right} differ"


class Pairing(NamedTuple):
    """Each group of odd size needs a partner from `removed`, and there are too few (Tutte)."""

    premises: Premises
    removed: Term
    groups: tuple[Term, ...]


Step = Suppose | Otherwise | Pairing

RULES: dict[type, str] = {Suppose: "suppose", Otherwise: "otherwise", Pairing: "pairing"}


def differ(left: Atom, right: Atom, rigid: Callable[[Atom], bool], signature: Signature) -> bool:
    """Say whether two atoms clash, at the top or below arguments that are single atoms."""
    pairs = [(left, right)]
    seen = set()
    for s, t in pairs:  # grows as it goes
        if s is t or not (rigid(s) and rigid(t)):
            continue
        if not signature.may_equal(s, t):
            return True
        if s.args and t.args and not signature.commutes(s) and (s, t) not in seen:
            seen.add((s, t))
            for u, v in zip(s.args, t.args, strict=True):
                if len(u) == 1 == len(v):
                    pairs.append((u[0], v[0]))
    return False
