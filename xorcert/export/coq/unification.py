"""The Coq proof of an answer to a unification problem, or of its refutation."""

from xorcert import certificates as c
from xorcert.errors import InputError
from xorcert.export.coq.evidence import Evidence
from xorcert.export.coq.source import Proof
from xorcert.export.coq.statement import Statement, Vocabulary
from xorcert.steps.minimality import divide

Theorems = dict[str, tuple[str, str]]

_EACH = "forall sigma, In sigma answer ->"


def proof(certificate: c.Certificate, kind: type[Evidence] = Evidence) -> Proof:
    """Return the proof by the checker of this kind of evidence."""
    statement = Statement(certificate)
    evidence = kind(certificate, statement)
    if certificate.status == c.REFUTED:
        tasks, theorems = _refutation(certificate, evidence, statement.missed)
    else:
        tasks, theorems = _answer(certificate, evidence)
    files = evidence.files
    if certificate.problem.theory.bits:
        files += ("Bits",)
        theorems["numerals"] = "bit_patterns", "exact Bits.numerals_are_bit_patterns."
    return Proof(files, str(statement), _run(evidence, tasks, statement.missed), theorems)


def lemma(
    name: str,
    certificate: c.Certificate,
    kind: type[Evidence],
    within: Vocabulary,
    solves: bool = False,
) -> tuple[str, str]:
    """Return a module, and what it shows: just that the unifiers are complete, or solve."""
    statement = Statement(certificate, within)
    evidence = kind(certificate, statement)
    run = _run(evidence, ["Solves" if solves else evidence.covers(certificate.derivation)[0]], [])
    text = f"Module {name}.\nLocal Open Scope string_scope.\n{statement}\n"
    return (
        f"{text}Local Close Scope string_scope.\n\n{run}\nEnd {name}.\n\n",
        f"({name}.Run.task 1)",
    )


def _answer(certificate: c.Certificate, evidence: Evidence) -> tuple[list[str], Theorems]:
    th = evidence.setting
    derivation, minimality = divide(certificate.derivation)
    covers, everywhere = evidence.covers(derivation)
    tasks = ["Solves", covers]
    if certificate.status == c.NOT_UNIFIABLE:
        theorems = {"not_unifiable": (f"~ unifiable {th}problem", _by(2, 2, " eq_refl"))}
    elif certificate.status == c.UNIFIABLE:
        some = "apply (proj2 (proj2 (Run.task 1))); discriminate."
        theorems = {
            "is_unifiable": (f"unifiable {th}problem", some),
            "answer_solves": (f"{_EACH} solves {th}sigma problem", _by(1, 1)),
            "answer_idempotent": (f"{_EACH} idempotent {th}sigma", _by(1, 2)),
            "answer_complete": (f"complete_set {th}variables answer problem", _by(2, 1)),
        }
        if everywhere and not th:
            solves = "answer_solves _ (or_introl eq_refl)"
            general = "proj2 (proj2 (Run.task 2)) eq_refl unifier1 eq_refl"
            theorems["answer_mgu"] = "mgu unifier1 problem", f"exact (conj ({solves}) ({general}))."
    else:
        raise InputError(f"cannot export to Coq: there is no status '{certificate.status}'")
    if minimality:
        tasks.append(evidence.minimal(minimality))
        theorems["answer_minimal"] = f"minimal {th}variables answer", "exact (Run.task 3)."
    return tasks, theorems


def _refutation(
    certificate: c.Certificate, evidence: Evidence, names: list[str]
) -> tuple[list[str], Theorems]:
    if not certificate.counterexamples:
        raise InputError("cannot export to Coq: a refutation needs a counterexample")
    th = evidence.setting
    missed = iter(names)
    theorems: Theorems = {}
    for task, example in enumerate(certificate.counterexamples, 1):
        if not isinstance(example, c.Missed):
            sigma, by = f"unifier{example.unifier}", f"exact (Run.task {task})."
            if isinstance(example, c.MovedTwice):
                theorems[f"{sigma}_not_idempotent"] = f"~ idempotent {th}{sigma}", by
            else:
                theorems[f"{sigma}_fails"] = f"~ solves {th}{sigma} problem", by
            continue
        theta = next(missed)
        theorems[f"{theta}_solves"] = f"solves {th}{theta} problem", _by(task, 1)
        if certificate.unifiers:
            uncovered = f"{_EACH} ~ instance_of {th}variables {theta} sigma"
            theorems[f"{theta}_is_missed"] = uncovered, _by(task, 2)
        else:
            theorems["is_unifiable"] = f"unifiable {th}problem", _by(task, 3)
        incomplete = f"exact (proj2 (proj2 (proj2 (Run.task {task}))))."
        theorems["answer_incomplete"] = f"~ complete_set {th}variables answer problem", incomplete
    return list(map(evidence.refutes, certificate.counterexamples)), theorems


def _by(task: int, conjunct: int, arguments: str = "") -> str:
    """Cite one of the things that a task shows (Claims.v), other than the last."""
    rest = f"(Run.task {task})"
    for _ in range(conjunct - 1):
        rest = f"(proj2 {rest})"
    return f"exact (proj1 {rest}{arguments})."


def _run(evidence: Evidence, tasks: list[str], names: list[str]) -> str:
    lemmas = "".join(f"{lemma}\n\n" for lemma in evidence.lemmas())
    missed = f"[{'; '.join(names)}]"
    # The kernel checks `about` at Qed. Tactics would only do the same work first, more slowly.
    return f"""\
Module Run.
Import BinPos BinNat Sums Table Checker Certificate {" ".join(evidence.files)}.
Local Open Scope positive_scope.

{evidence.define(tasks)}

{lemmas}Lemma accepted : {evidence.checker} evidence = Accepted.
Proof. vm_compute. reflexivity. Qed.

Lemma about : Claims.describes evidence variables problem answer {missed}.
Proof.
  exists terms. refine (conj _ (conj _ (conj _ (conj _ _)))).
  - exact_no_check (eq_refl terms).
  - exact_no_check (eq_refl variables).
  - exact_no_check (eq_refl problem).
  - exact_no_check (eq_refl answer).
  - exact_no_check (@eq_refl (list sub) {missed}).
Qed.

Definition task (n : nat) := {evidence.soundness} about accepted (Pos.of_nat n).
End Run."""
