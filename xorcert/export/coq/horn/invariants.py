"""The Coq proof of a claim about a Horn program, from an invariant."""

from xorcert.algebra.signatures import Signature
from xorcert.certificates import Certificate
from xorcert.checker.programs.cases import Context
from xorcert.clauses import invariants as i
from xorcert.errors import InputError
from xorcert.export.coq import unification
from xorcert.export.coq.horn.packing import Numbers, Packer, many
from xorcert.export.coq.horn.recording import Recorder
from xorcert.export.coq.horn.statement import IN_THEORY, ProgramStatement, theorems_of
from xorcert.export.coq.source import Proof, Source
from xorcert.export.coq.theory import TheoryEvidence, admission
from xorcert.limits import Budget
from xorcert.programs import Program, literals_of


def proof(program: Program, claim: i.Claim | None, invariant: i.Invariant, budget: Budget) -> Proof:
    """Without a claim, the theorem is that the query does not follow.

    `Run.verdict` is always an `injective_correspondence`, in `the_theory`.
    """
    if program.theory.homomorphism is not None:
        raise InputError("cannot export to Coq: an invariant does not cover a homomorphism")
    statement = ProgramStatement(program, claim, in_theory=True)
    packer, source = Packer(statement), Source("data")
    solved: list[Certificate] = []
    packer.define(source, _numbers(program, claim or i.Claim(), invariant, packer, solved, budget))
    files = ("Guards", "Invariants", "Unpacking", *(TheoryEvidence.files if solved else ()))
    modules, solutions, complete = "", [], "Forall_nil _"
    for number, certificate in reversed(list(enumerate(solved, 1))):
        name = f"Solved{number}"
        module, shown = unification.lemma(name, certificate, TheoryEvidence, statement)
        modules += module
        solutions.append(f"EquationSteps.Solution {name}.variables {name}.problem {name}.answer")
        lemma = f"@Forall_cons _ (complete_without_rules the_theory) ({solutions[-1]}) _"
        complete = source.part(f"{lemma} (proj1 {shown}) ({complete})")
    source.define(
        "solutions", source.list_of(reversed(solutions), "_"), "list EquationSteps.solution"
    )
    source.lines += admission(program.theory, statement, source)
    stated = f"program query {'Guards.no_claim' if claim is None else 'the_claim'}"
    data = "\n".join(source.lines)
    run = f"""\
{modules}Module Run.
Import BinPos Closure Invariants Unpacking.
Local Open Scope positive_scope.

{data}

Lemma accepted : check_invariant the_theory names {stated} evidence solutions = Accepted.
(* The first way runs the checker only once. The second names its verdict. *)
Proof. first [abstract vm_cast_no_check (eq_refl Accepted) | vm_compute]. all: reflexivity. Qed.

Definition verdict := invariant_sound _ _ _ admitted (solutions := solutions) ({complete}) accepted.
End Run."""
    theorems = theorems_of(claim, IN_THEORY)
    if program.theory.bits:
        files += ("Bits",)
        theorems["numerals"] = "bit_patterns", "exact Bits.numerals_are_bit_patterns."
    return Proof(files, str(statement), run, theorems)


def _numbers(
    program: Program,
    claim: i.Claim,
    invariant: i.Invariant,
    packer: Packer,
    solved: list[Certificate],
    budget: Budget,
) -> Numbers:
    spaces, first, second = invariant
    packer.mention(list(literals_of(program)))
    clauses, alternatives = i.goal_clauses(program.query, claim)
    numbers = many(packer.predicate, spaces)
    numbers += many(packer.name, [x for (x,) in clauses[0].head.args])
    context = Context(Signature(program.theory), lambda _: None, budget)
    recorder = Recorder(context, claim, spaces, first.generators, first.lemmas, packer, solved)
    numbers += recorder.closure(first, program.clauses, "the invariant")
    generators = first.generators + second.generators + alternatives
    recorder = Recorder(context, claim, spaces, generators, second.lemmas, packer, solved)
    return numbers + recorder.closure(second, clauses, "the claim")
