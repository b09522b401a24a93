"""What the user reads of a Horn program, and the theorem that a claim about it is."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from xorcert import programs as p
from xorcert.algebra.signatures import Signature
from xorcert.clauses.invariants import Alternative, Claim
from xorcert.errors import InputError
from xorcert.export.coq.evidence import Evidence
from xorcert.export.coq.homomorphism import HomomorphismEvidence
from xorcert.export.coq.source import quoted
from xorcert.export.coq.statement import Vocabulary
from xorcert.export.coq.theory import TheoryEvidence
from xorcert.substitutions import Substitution
from xorcert.terms import Atom, Term, atoms_in
from xorcert.theories import Theory

IN_THEORY = "(equal the_theory) (well_sorted the_theory)"
BUILT_IN = (p.EQUALS, 2), (p.DIF, 2)


class Setting(NamedTuple):
    """The words that differ from theory to theory."""

    evidence: type[Evidence]
    name: str  # as in check_NAME_proof, NAME_proof_sound and NAME_model_sound
    relations: str  # what the claims of HornSpec.v take first
    equations: str = "[]"
    checker_argument: str = ""
    theorem_arguments: str = ""
    files: tuple[str, ...] = ()


def setting_of(theory: Theory, in_theory: bool) -> Setting:
    if theory.homomorphism is not None:
        if Signature(theory).refined:
            raise InputError("cannot export to Coq: a homomorphism goes with no other equations")
        h = f"{quoted(theory.homomorphism)}%string"
        relations = f"(equal {quoted(theory.homomorphism)}) any_substitution"
        words = relations, f"(linearity {h})", f" {h}", f" {h}"
        return Setting(HomomorphismEvidence, "homomorphism", *words, ("HornHomomorphism",))
    if in_theory or Signature(theory).refined:
        words = IN_THEORY, "(equations_of the_theory)", " the_theory", " _ _ admitted"
        return Setting(TheoryEvidence, "theory", *words, ("TheorySteps", "HornTheory"))
    return Setting(Evidence, "free", "eqv any_substitution")


class ProgramStatement(Vocabulary):
    """Defines `program` and `query`, and as needed `the_theory`, `the_claim` and `answer1`."""

    def __init__(
        self,
        program: p.Program,
        claim: Claim | None = None,
        answer: Substitution | None = None,
        in_theory: bool = False,
    ) -> None:
        super().__init__(Signature(program.theory), in_theory)
        literals = [*p.literals_of(program), *_literals_in(claim or Claim())]
        terms = [*p.arguments_of(literals), *(answer or {}).values(), *_keys(claim or Claim())]
        self._introduce(atoms_in(terms))
        self._predicates = {
            name: self._identifier("p", "Literal", Atom(name)) for name, _ in literals
        }
        if self.in_theory:
            self._state_theory()
        self._paragraph("program", map(self._clause, program.clauses), "clause")
        self._paragraph("query", map(self._literal, program.query), "literal", tall=False)
        if claim is not None:
            self._state_claim(claim)
        if answer is not None:
            self._substitutions("answer", [answer])

    def _state_claim(self, claim: Claim) -> None:
        listed = self._source.list_of
        assumed = (each for each in claim.assumed if each not in BUILT_IN)
        fields = {
            "assumed": listed(
                (f"({self.string(Atom(q))}, {n})" for q, n in assumed), "string * nat"
            ),
            "axioms": listed(map(self._clause, claim.axioms), "clause", tall=True),
            "conclusion": listed(
                map(self._alternative, claim.conclusion), "alternative", tall=True
            ),
            "end_event": self._term(claim.end),
        }
        self._source.lines.append("")
        self._source.record("the_claim", fields, "claim")

    def _alternative(self, alternative: Alternative) -> str:
        begins = self._source.list_of(map(self._term, alternative.begins), "term")
        return f"Alternative {self._literals(alternative.goals)} {begins}"

    def _literal(self, literal: p.Literal) -> str:
        arguments = self._source.list_of(map(self._term, literal.args), "term")
        return f"{self._predicates[literal.predicate]} {arguments}"

    def _literals(self, literals: Iterable[p.Literal]) -> str:
        return self._source.list_of(map(self._literal, literals), "literal")

    def _clause(self, clause: p.Clause) -> str:
        return f"{self._literal(clause.head)} :- {self._literals(clause.body)}"


def _literals_in(claim: Claim) -> Iterator[p.Literal]:
    for axiom in claim.axioms:
        yield axiom.head
        yield from axiom.body
    for alternative in claim.conclusion:
        yield from alternative.goals


def _keys(claim: Claim) -> list[Term]:
    return [claim.end, *chain.from_iterable(each.begins for each in claim.conclusion)]


def theorems_of(claim: Claim | None, relations: str) -> dict[str, tuple[str, str]]:
    """Return the claim in its plainest words. `Run.verdict` is an `injective_correspondence`."""
    secrecy = "Guards.secretly Run.verdict eq_refl"
    if claim is None:
        stated = f"~ reachable {relations} program query"
        return {"query_does_not_follow": (stated, f"exact (Guards.unreachable ({secrecy})).")}
    if not claim.conclusion:
        kind, proof = "secrecy", secrecy
    elif any(each.begins for each in claim.conclusion):
        kind, proof = "injective_correspondence", "Run.verdict"
    else:
        kind, proof = "correspondence", "Guards.plainly Run.verdict"
    return {"claim_holds": (f"{kind} {relations} program query the_claim", f"exact ({proof}).")}
