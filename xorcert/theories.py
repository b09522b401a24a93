"""Theories as plain data: what holds beside the XOR axioms."""

from collections.abc import Mapping
from typing import NamedTuple

from xorcert.messages import WINDOW, listing, quoted
from xorcert.terms import Atom, Term, named, variable_term

TOP = "Msg"
# Under `symbols`, this name gives 0 a sort of its own, which need not be closed under XOR.
UNIT = "0"
# No problem or answer may use a name with a space, so these names are always new.
BIT = "bit "


class Rule(NamedTuple):
    """`left -> right`. Its variables are its own, and are named `X` or `X:Sort`."""

    left: Term
    right: Term


class Theory(NamedTuple):
    """A theory as it was declared. It is hashable, so that what follows from it can be cached."""

    sorts: tuple[tuple[str, tuple[str, ...]], ...] = ()  # each with its direct supersorts
    sums: tuple[str, ...] = ()
    symbols: tuple[tuple[str, str], ...] = ()  # each with its sort
    commutative: tuple[str, ...] = ()
    rules: tuple[Rule, ...] = ()
    homomorphism: str | None = None
    bits: bool = False  # whether numerals are bit patterns


FREE = Theory()


def theory_difference(ours: Theory, theirs: Theory) -> str | None:
    """Return the key under which two theories differ, other than in the order of a list."""
    one, two = _parts(ours), _parts(theirs)
    return next((key for key in one if one[key] != two[key]), None)


def _parts(theory: Theory) -> dict[str, object]:
    return {
        "sorts": {(sort, frozenset(above) - {TOP}) for sort, above in theory.sorts},
        "sums": set(theory.sums) - {TOP},
        "symbols": {(name, sort) for name, sort in theory.symbols if sort != TOP},
        "commutative": set(theory.commutative),
        "rules": set(theory.rules),
        "homomorphism": theory.homomorphism,
        "numerals": theory.bits,
    }


def sort_names(theory: Theory) -> set[str]:
    return {TOP, *dict(theory.sorts)}


def unknown_sort(sort: str, theory: Theory) -> str:
    """Say that the theory lacks this sort, and what to do."""
    from difflib import get_close_matches

    unknown = f"unknown sort {quoted(sort)}"
    if not theory.sorts:
        return (
            f"{unknown}: no theory declares sorts here; give one under 'theory', or with --theory"
        )
    names = sorted(sort_names(theory))
    lowered = {name.lower(): name for name in names}
    if close := get_close_matches(sort[:WINDOW].lower(), lowered, 1):
        return f"{unknown}; did you mean {quoted(lowered[close[0]])}?"
    return f"{unknown}; the sorts are {listing(names)}"


def sort_of_variable(name: str, theory: Theory, sorts: Mapping[str, str]) -> str:
    """Return the sort that `sorts` gives a variable, or else the one that ends its name."""
    if name in sorts:
        return sorts[name]
    _, colon, sort = name.rpartition(":")
    return sort if colon and theory.sorts else TOP


def sorted_variable(stem: str, sort: str) -> Atom:
    """Return a variable that has its sort in its name."""
    return named(stem if sort == TOP else f"{stem}:{sort}", True)


def bit_atom(position: int) -> Atom:
    """Return the constant for one bit. A bit pattern is the sum of those for its set bits."""
    return Atom(f"{BIT}{position}")


def equations_of(theory: Theory) -> tuple[Rule, ...]:
    """Return all that a theory adds to the XOR axioms: rules, commutativity, the homomorphism."""
    x, y = variable_term("X"), variable_term("Y")

    def apply(name: str, *args: Term) -> Term:
        return Term((Atom(name, args),))

    swaps = [Rule(apply(name, x, y), apply(name, y, x)) for name in theory.commutative]
    h = theory.homomorphism
    linear = [] if h is None else [Rule(apply(h, x ^ y), apply(h, x) ^ apply(h, y))]
    return (*theory.rules, *swaps, *linear)
