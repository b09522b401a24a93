"""Clauses that hold whatever some equations do, since the functions in those have stand-ins.

Write each f(x...) as L(x...) + d(x...), where L sums some of the arguments and d is a new function.
If the equations hold with L alone, then all they say is that certain sums of d's are 0. So the
model's messages are those of the remaining theory, over more names: a basis of the d's. These are
counted among the attacker's own, and a clause takes any term that he knows for each d. No two
messages become one, so differences and correspondences carry over.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from xorcert.clauses.literals import Clause, Literal, arguments_of
from xorcert.errors import Rejected
from xorcert.limits import Budget
from xorcert.programs import equations_of
from xorcert.protocols.processes import Protocol
from xorcert.substitutions import rewriter
from xorcert.terms import Atom, Term, atoms_in, cancel
from xorcert.theories import TOP, Rule, Theory, sorted_variable
from xorcert.translation import vocabulary as v


class StandIn(NamedTuple):
    """For `symbol`, the sum of the arguments at `summed`, and of a term that the attacker knows."""

    symbol: str
    summed: frozenset[int] = frozenset()


Summed = Mapping[str, frozenset[int]]  # the stand-ins, by their symbols


def mentions(terms: Iterable[Term], summed: Summed) -> bool:
    return any(_has_stand_in(atom, summed) for atom in atoms_in(terms))


def _has_stand_in(atom: Atom, summed: Summed) -> bool:
    return not atom.is_variable and atom.name in summed


def _summands(atom: Atom, summed: Summed) -> list[Atom]:
    chosen = [term for number, term in enumerate(atom.args, 1) if number in summed[atom.name]]
    return list(chain.from_iterable(chosen))


def laws_for(protocol: Protocol, summed: Summed) -> list[Rule]:
    """Return the equations that the clauses with these stand-ins lack."""
    omitted = [Rule(each.left, each.right) for each in protocol.omitted]
    return omitted + [law for law in equations_of(protocol.theory) if mentions(law, summed)]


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
    if theory.sorts and any(summed.values()):
        raise Rejected("with sorts, a stand-in may sum no argument")
    for law in laws_for(protocol, summed):
        if residue(law, summed) or not _keeps_sorts(law, theory):
            raise Rejected(f"a proof cannot pass over the equation {law.left} = {law.right}")


def _keeps_sorts(law: Rule, theory: Theory) -> bool:
    """The d's must be of one sort. Unless that holds sums, one of them must equal another."""
    symbols, summands = dict(theory.symbols), cancel(law.left ^ law.right)
    sorts = {symbols.get(atom.name, TOP) for atom in summands}
    return len(sorts) <= 1 and (len(summands) == 2 or sorts <= {TOP, *theory.sums})


def remaining(theory: Theory, summed: Summed) -> Theory:
    return theory._replace(
        rules=tuple(rule for rule in theory.rules if not mentions(rule, summed)),
        commutative=tuple(name for name in theory.commutative if name not in summed),
        homomorphism=None if theory.homomorphism in summed else theory.homomorphism,
    )


def in_goals(
    goals: Sequence[Literal], summed: Summed, theory: Theory, budget: Budget
) -> list[Literal]:
    """Put the stand-ins in, and add the goals that the attacker knows their new variables."""
    offsets: dict[Atom, Atom] = {}

    def stand_in(atom: Atom) -> tuple[Atom, ...]:
        if not _has_stand_in(atom, summed):
            return (atom,)
        sort = dict(theory.symbols).get(atom.name, TOP)
        offsets.setdefault(atom, sorted_variable(f"{v.RESERVED}D{len(offsets) + 1}", sort))
        return cancel([*_summands(atom, summed), offsets[atom]])

    if not mentions(arguments_of(goals), summed):
        return list(goals)
    replace = rewriter(stand_in, budget, stand_in)
    replaced = [goal._replace(args=tuple(map(replace, goal.args))) for goal in goals]
    return replaced + [v.knows(Term((each,)), 0) for each in offsets.values()]


def in_clause(clause: Clause, summed: Summed, theory: Theory, budget: Budget) -> Clause:
    head, *body = in_goals([clause.head, *clause.body], summed, theory, budget)
    return clause._replace(head=head, body=tuple(body))


def is_free_of(literals: Iterable[Literal], summed: Summed) -> bool:
    """An axiom or a conclusion must be so: with a stand-in, it would say too much or too little."""
    return not mentions(arguments_of(literals), summed)
