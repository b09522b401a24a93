"""Certificates as plain data. docs/reference/certificates.md gives the meaning of each field."""

from collections.abc import Mapping, Sized
from typing import NamedTuple

from xorcert.problems import Problem, atoms_of
from xorcert.steps import Premises as Premises
from xorcert.steps import homomorphism, minimality, pairing, theories
from xorcert.substitutions import Substitution
from xorcert.terms import Atom, Term
from xorcert.theories import FREE

# A certificate is written in the first of these that can hold it.
FORMATS = "xorcert/1", "xorcert/2"
# What the certificate of a model's query claims: by a run, by a proof, and of its premises.
MODEL_CLAIMS = "broken", "holds", "vacuous"

UNIFIABLE, NOT_UNIFIABLE, REFUTED = "unifiable", "not-unifiable", "refuted"
SOLVES, MOST_GENERAL, IDEMPOTENT = "solves", "most_general", "idempotent"
UNSATISFIABLE = "unsatisfiable"

THEOREMS = {
    SOLVES: "XORUnification_solves",
    MOST_GENERAL: "XORUnification_mgu",
    IDEMPOTENT: "XORUnification_idpt",
    UNSATISFIABLE: "not_unifiable_return_None",
}
# No theorem of the paper says this, and only a certificate that holds its evidence claims it.
MINIMAL = minimality.MINIMAL
CLAIMS = (*THEOREMS, MINIMAL)


def theorems_of(claims: Mapping[str, str], problem: Problem) -> dict[str, str]:
    """Name the paper's theorem that each proved claim mirrors.

    The paper speaks only of sums of variables and constants, and only of its own algorithm.
    """
    if problem.theory != FREE or any(atom.args for atom in atoms_of(problem)):
        return {}
    return {claim: THEOREMS[claim] for claim in THEOREMS if claims.get(claim) == "proved"}


class Trivial(NamedTuple):
    premises: Premises


class Substitute(NamedTuple):
    premises: Premises
    variable: Atom
    value: Term


class Sum(NamedTuple):
    premises: Premises
    result: Term


class Decompose(NamedTuple):
    premises: Premises
    left: Atom
    right: Atom
    argument: int


class Congruence(NamedTuple):
    left: Atom
    right: Atom
    arguments: tuple[Premises, ...]


class Cancel(NamedTuple):
    premises: Premises
    application: Atom
    others: Term


class Member(NamedTuple):
    """One application of a cycle. `arguments` holds (member, position) pairs."""

    premises: Premises
    application: Atom
    others: Term
    arguments: tuple[tuple[int, int], ...]


class Cycle(NamedTuple):
    members: tuple[Member, ...]


class Case(NamedTuple):
    left: Atom
    right: Atom


class Clash(NamedTuple):
    premises: Premises
    application: Atom
    others: Term


class Overlap(NamedTuple):
    premises: Premises
    left: Atom
    right: Atom


class Instance(NamedTuple):
    unifier: int
    gamma: Substitution
    bindings: tuple[tuple[str, Premises], ...]


Inference = Trivial | Substitute | Sum | Decompose | Congruence
FirstStep = Inference | Cancel | Cycle | Case | Clash | Overlap | Instance
Step = FirstStep | pairing.Step | minimality.Step | homomorphism.Step | theories.Step

# The tree of cases in depth-first order.
Derivation = tuple[Step, ...]

FIRST_RULES: dict[type, str] = {
    Trivial: "trivial",
    Substitute: "substitution",
    Sum: "sum",
    Decompose: "decompose",
    Congruence: "congruence",
    Cancel: "cancel",
    Cycle: "cycle",
    Case: "case",
    Clash: "clash",
    Overlap: "overlap",
    Instance: "instance",
}
RULES = FIRST_RULES | pairing.RULES | minimality.RULES | homomorphism.RULES | theories.RULES


class FailedEquation(NamedTuple):
    unifier: int
    equation: int
    derivation: Derivation


class MovedTwice(NamedTuple):
    unifier: int
    variable: str
    derivation: Derivation


class Missed(NamedTuple):
    """A true unifier, and for each member of the answer a proof that it is no instance of it."""

    missed: Substitution
    derivations: tuple[Derivation, ...]


Counterexample = FailedEquation | MovedTwice | Missed | theories.IllSorted

# The claim that each kind refutes: the first if the answer has unifiers, else the last.
REFUTES: dict[type, tuple[str, ...]] = {
    FailedEquation: (SOLVES,),
    theories.IllSorted: (SOLVES,),
    MovedTwice: (IDEMPOTENT,),
    Missed: (MOST_GENERAL, UNSATISFIABLE),
}

# All that `xorcert/1` can hold, and only without the fields that have defaults.
FIRST_RECORDS = {*FIRST_RULES, Member, FailedEquation, MovedTwice, Missed}


class Certificate(NamedTuple):
    """A problem, an answer, and the evidence that the answer is right, or that it is wrong.

    It means nothing until `check` has proved it.
    """

    problem: Problem
    status: str
    unifiers: tuple[Substitution, ...]
    derivation: Derivation = ()
    counterexamples: tuple[Counterexample, ...] = ()


def status_of(unifiers: Sized) -> str:
    return UNIFIABLE if unifiers else NOT_UNIFIABLE


def claims_of(unifiers: tuple[Substitution, ...]) -> tuple[str, ...]:
    """Return what an answer with these unifiers claims."""
    return (SOLVES, MOST_GENERAL, IDEMPOTENT) if unifiers else (UNSATISFIABLE,)


def claims_made(certificate: Certificate) -> tuple[str, ...]:
    """Return all that a certificate claims of its answer. A refutation claims nothing of it."""
    if certificate.status == REFUTED:
        return ()
    has_evidence = bool(minimality.divide(certificate.derivation)[1])
    claims = claims_of(certificate.unifiers)
    return (*claims, MINIMAL) if has_evidence else claims


def claim_against(example: Counterexample, has_unifiers: bool) -> str:
    return REFUTES[type(example)][0 if has_unifiers else -1]
