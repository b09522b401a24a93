"""Played functions: evidence that their equations have no bearing on what the others build.

No equation may tie them to the others, and truth tables must satisfy their own. If one of those
holds a sum or 0, then XOR is among them, as addition.

On the finite and cofinite sets, with symmetric difference as the sum, the tables satisfy the
equations member by member. Each sort has endless names, so the messages can be mapped to those
sets, linearly, such that each sort reaches them all, and a sort with none below it one to one.
Let a played function apply its table to the images, and choose a preimage of its own sort: the
same for all, and linearly if the sort holds sums. An equation's summands share a sort, so they
are chosen alike, and a variable among them is its own choice. So the equations hold with no two
messages made equal.

It follows that the other functions build freely on the classes of played terms, or on a basis of
them, as they do on names. So what holds for all values of unknowns holds of played terms too.
"""

from collections.abc import Sequence
from typing import NamedTuple

from xorcert.algebra.signatures import Signature
from xorcert.errors import Rejected, Undecided
from xorcert.limits import Budget
from xorcert.protocols.laws import (
    Tables,
    functions_in,
    has_xor,
    holds,
    keeps_grade,
    mentions,
    remaining,
)
from xorcert.protocols.processes import Protocol, source_name
from xorcert.terms import Term, arguments_in, atoms_in, variables_in
from xorcert.theories import Rule, equations_of

MAX_OMITTED = 200_000


class Played(NamedTuple):
    """`ones` has the rows of the function's truth table that give 1."""

    symbol: str
    ones: frozenset[int] = frozenset()


class Cast(NamedTuple):
    """What the attacker plays. `is_regular` says that no equation of it loses a variable."""

    tables: Tables
    signature: Signature
    has_xor: bool
    is_regular: bool

    def is_in(self, terms: Sequence[Term]) -> bool:
        return mentions(terms, self.tables) or (self.has_xor and has_xor(terms))


def laws_of(protocol: Protocol) -> list[Rule]:
    """Each is walked on its own, so a term that many share counts for each of them."""
    omitted, size = [Rule(*each[:2]) for each in protocol.omitted], 0
    for law in omitted:
        size += sum(max(1, len(term)) for term in (*law, *arguments_in(atoms_in(law))))
        if size > MAX_OMITTED:
            raise Undecided(f"the omitted equations pass the limit of {MAX_OMITTED:,} summands")
    return [*omitted, *equations_of(protocol.theory)]


def cast_of(protocol: Protocol, played: Sequence[Played]) -> Cast:
    tables = dict(played)
    laws = [law for law in laws_of(protocol) if mentions(law, tables)]
    with_xor = any(map(has_xor, laws))
    keeping = all({*variables_in([left])} == {*variables_in([right])} for left, right in laws)
    return Cast(tables, Signature(protocol.theory), with_xor, keeping and not with_xor)


def names_of(cast: Cast) -> list[str]:
    names = list(dict.fromkeys(map(source_name, cast.tables)))
    return [*names, "XOR"] if cast.has_xor else names


def require_playable(protocol: Protocol, cast: Cast, budget: Budget) -> None:
    if cast.tables and protocol.theory.bits:
        raise Rejected("the attacker cannot play functions beside bit patterns")
    for law in filter(cast.is_in, laws_of(protocol)):
        budget.remaining()
        if not functions_in(law) <= cast.tables.keys():
            raise Rejected(f"{_said(law)} ties what the attacker plays to what he does not")
        if not holds(law.left, law.right, cast.tables, budget):
            raise Rejected(f"the truth tables do not show {_said(law)}")
        if not _keeps_sorts(law, cast.signature):
            raise Rejected(f"{_said(law)} could give a message two sorts")


def _said(law: Rule) -> str:
    return f"the equation {law.left} = {law.right}"


def _keeps_sorts(law: Rule, signature: Signature) -> bool:
    """A variable that is a summand must not take messages of several least sorts."""
    sorts = [signature.sort(x) for x in law.left ^ law.right if x.is_variable]
    return keeps_grade(law, signature) and all(len(signature.below[each]) == 1 for each in sorts)


def unplayed(protocol: Protocol, cast: Cast) -> Protocol:
    """Leave out the equations of what is played."""
    omitted = tuple(each for each in protocol.omitted if not cast.is_in(each[:2]))
    return protocol._replace(theory=remaining(protocol.theory, cast.tables), omitted=omitted)
