"""Horn programs and their certificates as plain data. See docs/reference/certificates.md."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from xorcert.clauses.invariants import Invariant
from xorcert.clauses.literals import DIF as DIF
from xorcert.clauses.literals import EQUALS as EQUALS
from xorcert.clauses.literals import Clause as Clause
from xorcert.clauses.literals import Literal as Literal
from xorcert.clauses.literals import Signature as Signature
from xorcert.clauses.literals import arguments_of as arguments_of
from xorcert.clauses.literals import spelt as spelt
from xorcert.clauses.literals import variables_of as variables_of
from xorcert.substitutions import Substitution
from xorcert.terms import variable_term
from xorcert.theories import FREE, Theory

DERIVABLE, NOT_DERIVABLE = "derivable", "not-derivable"
CLAIMS = {DERIVABLE: "derivable", NOT_DERIVABLE: "not_derivable"}

# The head of a fact that marks a program from which a reader has left something out.
INCOMPLETE = Literal("$incomplete")

REFLEXIVITY = Clause(Literal(EQUALS, (variable_term("X"),) * 2), label="equality")


class Program(NamedTuple):
    """Horn clauses with one query. `notes` says where the text could have meant something else."""

    clauses: tuple[Clause, ...]
    query: tuple[Literal, ...]
    theory: Theory = FREE
    notes: tuple[str, ...] = ()


class ProofStep(NamedTuple):
    """Under `substitution`, the clause's head is `fact` and its body is the facts of `premises`.

    A goal on `dif` has no premise.
    """

    fact: Literal
    clause: int
    substitution: Substitution
    premises: tuple[int, ...]


class Proof(NamedTuple):
    """Under `answer`, the query's goals are the facts of the steps `goals`. All count from 1."""

    answer: Substitution
    steps: tuple[ProofStep, ...]
    goals: tuple[int, ...]


class Table(NamedTuple):
    """A function. A row is its arguments and then its value; elsewhere the value is `default`."""

    default: int
    rows: tuple[tuple[int, ...], ...] = ()


class Model(NamedTuple):
    """Values are vectors of `bits` bits. A predicate holds of just the rows listed for it."""

    bits: int
    symbols: Mapping[Signature, Table]
    predicates: Mapping[Signature, tuple[tuple[int, ...], ...]]


class ProgramCertificate(NamedTuple):
    """A program, with a proof of its query, a countermodel or an invariant.

    It means nothing until `check` has proved it.
    """

    program: Program
    evidence: Proof | Model | Invariant

    @property
    def status(self) -> str:
        """`"derivable"` or `"not-derivable"`."""
        return DERIVABLE if isinstance(self.evidence, Proof) else NOT_DERIVABLE


def literals_of(program: Program) -> Iterator[Literal]:
    for clause in program.clauses:
        yield clause.head
        yield from clause.body
    yield from program.query


def unguarded(program: Program, assumed: Iterable[Signature] = ()) -> Program:
    """Return the program as a countermodel sees it: `dif`, and all that is assumed, is true."""
    granted = {(DIF, 2), *assumed}

    def left(goals: Iterable[Literal]) -> tuple[Literal, ...]:
        return tuple(goal for goal in goals if goal.signature not in granted)

    clauses = tuple(clause._replace(body=left(clause.body)) for clause in program.clauses)
    return program._replace(clauses=clauses, query=left(program.query))
