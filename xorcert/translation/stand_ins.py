"""Clauses that hold whatever some equations do, since the functions in those have stand-ins.

Write each f(x...) as L(x...) + d(x...), where L sums some of the arguments and d is a new function.
If the equations hold with L alone, then all they say is that certain sums of d's are 0. So the
model's messages are those of the remaining theory, over more names: a basis of the d's. These are
counted among the attacker's own, and a clause takes any term that he knows for each d. No two
messages become one, so differences and correspondences carry over.

With sorts, each d has the sort of its f. So all that L sums must have that sort, which must hold
sums, and no equation may tie d's of different sorts.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from xorcert.algebra.signatures import Signature
from xorcert.clauses.literals import Clause, Literal, arguments_of
from xorcert.errors import Rejected
from xorcert.limits import Budget
from xorcert.protocols.laws import keeps_grade, mentions
from xorcert.protocols.processes import Protocol
from xorcert.substitutions import rewriter
from xorcert.terms import Atom, Term, atoms_in, cancel
from xorcert.theories import Rule, Theory, equations_of, sorted_variable
from xorcert.translation import vocabulary as v


class StandIn(NamedTuple):
    """For `symbol`, the sum of the arguments at `summed`, and of a term that the attacker knows."""

    symbol: str
    summed: frozenset[int] = frozenset()


Summed = Mapping[str, frozenset[int]]  # the stand-ins, by their symbols


def _has_stand_in(atom: Atom, summed: Summed) -> bool:
    return not atom.is_variable and atom.name in summed


def _summands(atom: Atom, summed: Summed) -> list[Atom]:
    chosen = [term for number, term in enumerate(atom.args, 1) if number in summed[atom.name]]
    return list(chain.from_iterable(chosen))


def may_sum(application: Atom, summands: Iterable[Atom], signature: Signature) -> bool:
    """Say whether a stand-in that adds these keeps the sort of its function."""
    sort = signature.sort(application)
    return all(signature.core[sort] == sort == signature.sort(each) for each in summands)


def laws_for(protocol: Protocol, summed: Summed) -> list[Rule]:
    """Return the equations that the clauses with these stand-ins lack."""
    theory = protocol.theory
    own = list(equations_of(theory._replace(commutative=())))
    for name in theory.commutative:  # if it sums, `in_goals` allows only arguments of its sort
        sort = Signature(theory).sort(Atom(name))
        x, y = (Term((sorted_variable(stem, sort),)) for stem in "XY")
        own.append(Rule(Term((Atom(name, (x, y)),)), Term((Atom(name, (y, x)),))))
    omitted = [Rule(each.left, each.right) for each in protocol.omitted]
    return omitted + [law for law in own if mentions(law, summed)]


def residue(law: Rule, summed: Summed) -> Term:
    """Return what the two sides differ in, beside the d's."""
    images: dict[Atom, Sequence[Atom]] = {}
    for atom in atoms_in(law):
        images[atom] = (atom,)
        if _has_stand_in(atom, summed):
            images[atom] = cancel(chain.from_iterable(images[x] for x in _summands(atom, summed)))
    return cancel(chain.from_iterable(images[atom] for atom in law.left ^ law.right))


def require_lawful(protocol: Protocol, summed: Summed) -> None:
    """The stand-ins must answer for each omitted equation, and each other one that they are in."""
    theory = protocol.theory
    v.variables(Term((Atom(name),)) for name in summed)
    if summed and theory.bits:
        raise Rejected("stand-ins do not cover bit patterns")
    for law in laws_for(protocol, summed):
        if residue(law, summed) or not _keeps_sorts(law, summed, Signature(theory)):
            raise Rejected(f"a proof cannot pass over the equation {law.left} = {law.right}")


def _keeps_sorts(law: Rule, summed: Summed, signature: Signature) -> bool:
    for atom in atoms_in(law):
        if _has_stand_in(atom, summed) and not may_sum(atom, _summands(atom, summed), signature):
            return False
    return keeps_grade(law, signature)


def in_goals(
    goals: Sequence[Literal], summed: Summed, theory: Theory, budget: Budget
) -> list[Literal]:
    """Put the stand-ins in, and add the goals that the attacker knows their new variables."""
    offsets: dict[Atom, Atom] = {}

    def stand_in(atom: Atom) -> tuple[Atom, ...]:
        if not _has_stand_in(atom, summed):
            return (atom,)
        summands, sort = _summands(atom, summed), signature.sort(atom)
        if not may_sum(atom, summands, signature):
            raise Rejected(f"the stand-in for {atom.name} makes a sum that is not of its sort")
        offsets.setdefault(atom, sorted_variable(f"{v.RESERVED}D{len(offsets) + 1}", sort))
        return cancel([*summands, offsets[atom]])

    if not mentions(arguments_of(goals), summed):
        return list(goals)
    signature = Signature(theory)
    replace = rewriter(stand_in, budget, stand_in)
    replaced = [goal._replace(args=tuple(map(replace, goal.args))) for goal in goals]
    return replaced + [v.knows(Term((each,)), 0) for each in offsets.values()]


def in_clause(clause: Clause, summed: Summed, theory: Theory, budget: Budget) -> Clause:
    head, *body = in_goals([clause.head, *clause.body], summed, theory, budget)
    return clause._replace(head=head, body=tuple(body))
