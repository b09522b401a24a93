"""Invariants as plain data: what they can show of a program, and their proofs by induction.

Generators, lemmas, axioms and goals count from 1.
"""

from __future__ import annotations

from typing import NamedTuple

from xorcert.certificates import Derivation
from xorcert.clauses.literals import EQUALS, Clause, Literal, Signature, arguments_of, variables_of
from xorcert.substitutions import Substitution
from xorcert.terms import Atom, Term, variable_term, variables_in

# The predicates that `goal_clauses` adds.
GOAL, OWNER = "$goal", "$owner"


class Bind(NamedTuple):
    """The first equation gives the value of `variable`."""

    variable: Atom


class Defer(NamedTuple):
    """The first equation goes last."""


class Case(NamedTuple):
    """The split's atom equals `summand`: of this generator's head, or with 0 of its own sum.

    Outside a space the whole head counts, and there is no summand.
    """

    generator: int
    summand: Atom | None
    steps: Steps


class Cancel(NamedTuple):
    """In the first equation, `atom` equals another summand."""

    atom: Atom
    cases: tuple[Case, ...]


class Commute(NamedTuple):
    """The first equation is `left = right`, whose arguments agree straight or crossed."""

    left: Atom
    right: Atom
    straight: Steps
    crossed: Steps


class Solve(NamedTuple):
    """Each solution of the equations is an instance of a unifier. Each of those has a case."""

    unifiers: tuple[Substitution, ...]
    derivation: Derivation
    cases: tuple[Steps, ...]


class Equate(NamedTuple):
    """The known `left = right` becomes an equation."""

    left: Term
    right: Term


class Rename(NamedTuple):
    """The variables `old` are called `new` from here on."""

    old: tuple[Atom, ...]
    new: tuple[Atom, ...]


class Differ(NamedTuple):
    """`dif(left, right)` is known, since `steps` refute their equation."""

    left: Term
    right: Term
    steps: Steps


class Rewritten(NamedTuple):
    """The case of one rule. `new` stands for its variables."""

    new: tuple[Atom, ...]
    steps: Steps


class Unfold(NamedTuple):
    """An application is irreducible, or a rule rewrites it: straight, and perhaps crossed."""

    application: Atom
    irreducible: Steps
    cases: tuple[Rewritten, ...]


class Reducible(NamedTuple):
    """A rule rewrites an application that is known to be irreducible."""

    application: Atom


class Add(NamedTuple):
    """In a space, the sum of known terms is known."""

    space: str
    terms: tuple[Term, ...]


class Generate(NamedTuple):
    generator: int
    substitution: Substitution


class Cite(NamedTuple):
    lemma: int
    substitution: Substitution


class Assume(NamedTuple):
    axiom: int
    substitution: Substitution


class Invert(NamedTuple):
    """A known literal comes from a generator. In a space, the one that gives the summand `atom`."""

    literal: Literal
    atom: Atom | None
    cases: tuple[Case, ...]


class Span(NamedTuple):
    """The head's term is known in `space`, so it is enough to show each generator's term there."""

    space: str
    cases: tuple[Case, ...]


Step = (
    Bind
    | Defer
    | Cancel
    | Commute
    | Solve
    | Equate
    | Rename
    | Differ
    | Unfold
    | Reducible
    | Add
    | Generate
    | Cite
    | Assume
    | Invert
    | Span
)
Steps = tuple[Step, ...]


class Lemma(NamedTuple):
    """A clause that holds in the invariant, by induction on the derivation of its `main` goal."""

    clause: Clause
    main: int
    rank: int
    steps: Steps


class Closure(NamedTuple):
    """Generators, and for each of some clauses a proof that it holds in what they generate."""

    generators: tuple[Clause, ...]
    lemmas: tuple[Lemma, ...]
    proofs: tuple[Steps, ...]


class Invariant(NamedTuple):
    """All that the generators give, with each predicate in `spaces` closed under XOR.

    `program` shows that it holds all that the program derives, whatever the query. `query` shows
    that the claim holds in it; see `checker.correspondences`.
    """

    spaces: tuple[str, ...]
    program: Closure
    query: Closure


class Alternative(NamedTuple):
    """Goals on assumed predicates, `=` and `dif`. `begins` identify its injective events."""

    goals: tuple[Literal, ...]
    begins: tuple[Term, ...] = ()


class Claim(NamedTuple):
    """Whenever the query is derivable, an alternative of `conclusion` holds. If none, it is not.

    That is so for each set of facts of the `assumed` predicates that satisfies the `axioms`.
    The variables that an alternative does not share with the query may have any values.
    The instances of the query can choose their alternatives so that no two of them that differ in
    `end` share a value of `begins`.
    """

    assumed: tuple[Signature, ...] = ()
    axioms: tuple[Clause, ...] = ()
    conclusion: tuple[Alternative, ...] = ()
    end: Term = Term()


class Instance(NamedTuple):
    clause: int
    substitution: Substitution


class Attack(NamedTuple):
    """Instances of clauses from which the query follows under each of `answers`. It is a hint.

    Two answers share a begin event. The variables that are left are sessions, or the attacker's
    free choices.
    """

    answers: tuple[Substitution, ...]
    instances: tuple[Instance, ...]


def goal_clauses(
    query: tuple[Literal, ...], claim: Claim
) -> tuple[tuple[Clause, ...], tuple[Clause, ...]]:
    """Return the clauses that `Invariant.query` proves, and the generators of the goal."""
    terms = [claim.end]
    for goals, begins in claim.conclusion:
        terms += [*arguments_of(goals), *begins]
    shared = sorted(set(variables_of(query)) & set(variables_in(terms)))
    goal = Literal(GOAL, tuple(map(variable_term, shared)))
    alternatives = []
    for goals, begins in claim.conclusion:
        owned = [Literal(OWNER, (begin, claim.end)) for begin in begins]
        alternatives.append(Clause(goal, (*goals, *owned)))
    clauses = [Clause(goal, query)]
    if any(each.begins for each in claim.conclusion):
        begin, one, other = map(variable_term, ("Begin", "End", "Other"))
        owners = Literal(OWNER, (begin, one)), Literal(OWNER, (begin, other))
        clauses.append(Clause(Literal(EQUALS, (one, other)), owners))
    return tuple(clauses), tuple(alternatives)
