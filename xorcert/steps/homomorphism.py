"""The steps for XOR with a homomorphism h. See docs/reference/certificates.md."""

from typing import NamedTuple

from xorcert.terms import Atom, Term

# The exponents of h: (0, 2) is 1 + h², and () is 0.
Polynomial = tuple[int, ...]
ONE: Polynomial = (0,)


class Multiple(NamedTuple):
    """A premise: the fact with this number, times a polynomial."""

    fact: int
    times: Polynomial


class Divide(NamedTuple):
    multiples: tuple[Multiple, ...]
    divisor: Polynomial
    result: Term


class Define(NamedTuple):
    variable: Atom
    value: Term


class Other(NamedTuple):
    application: Atom
    times: Polynomial


class Argument(NamedTuple):
    member: int
    position: int
    times: Polynomial


class CancelModulo(NamedTuple):
    """The multiples add up to coefficient·application + modulus·quotient + others."""

    multiples: tuple[Multiple, ...]
    application: Atom
    coefficient: Polynomial
    modulus: Polynomial
    quotient: Term
    others: tuple[Other, ...]


class MemberModulo(NamedTuple):
    """One application of a cycle. Its sum also holds arguments of members."""

    multiples: tuple[Multiple, ...]
    application: Atom
    coefficient: Polynomial
    modulus: Polynomial
    quotient: Term
    others: tuple[Other, ...]
    arguments: tuple[Argument, ...]


class CycleModulo(NamedTuple):
    members: tuple[MemberModulo, ...]


Step = Divide | Define | CancelModulo | CycleModulo

RULES: dict[type, str] = {
    Divide: "divide",
    Define: "define",
    CancelModulo: "cancel_modulo",
    CycleModulo: "cycle_modulo",
}
