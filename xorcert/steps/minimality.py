"""The evidence that no unifier is an instance of another. See docs/reference/certificates.md.

It follows the derivation of the other claims, from the first `Classify` on.
"""

from collections.abc import Iterator
from typing import NamedTuple, TypeVar

from xorcert.terms import Term

MINIMAL = "minimal"

S = TypeVar("S")


class Classify(NamedTuple):
    """The unifiers in one class, given by their numbers, agree on each probe."""

    probes: tuple[Term, ...]
    classes: tuple[tuple[int, ...], ...]


class Unmatched(NamedTuple):
    """The steps that follow show that, on the probes, one class is no instance of another."""

    general: int
    special: int


Step = Classify | Unmatched

RULES: dict[type, str] = {Classify: "classify", Unmatched: "unmatched"}


def divide(derivation: tuple[S, ...]) -> tuple[tuple[S, ...], tuple[S, ...]]:
    """Return the tree of cases, and the evidence of minimality if there is any."""
    kinds = list(map(type, derivation))
    start = kinds.index(Classify) if Classify in kinds else len(kinds)
    return derivation[:start], derivation[start:]


def sections(evidence: tuple[S, ...]) -> Iterator[tuple[Step, tuple[S, ...]]]:
    """Yield each `Classify` and `Unmatched`, with the steps between it and the next."""
    heads = [(n, step) for n, step in enumerate(evidence) if isinstance(step, Step)]
    ends = [n for n, _ in heads[1:]] + [len(evidence)]
    for (start, step), end in zip(heads, ends, strict=False):
        yield step, evidence[start + 1 : end]
