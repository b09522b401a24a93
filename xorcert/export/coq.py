"""A certificate as one Coq file: specification, statement, verified checker, theorems."""

import re
from pathlib import Path

from xorcert.certificates import NOT_UNIFIABLE, UNIFIABLE, Certificate
from xorcert.errors import InputError
from xorcert.export.coq_evidence import Evidence, general_everywhere
from xorcert.export.coq_statement import Statement

# The files that an exported proof needs after Spec.v, each after those that it imports.
MODULES = ("Model", "Table", "Checker", "Soundness")

_HEADER = """\
(* Written by xorcert. Check it with: coqc Proof.v
   That must end without an error, and print "Closed under the global context".

   Read parts 1, 2 and 4. Part 3 is proof, all inside modules, and Coq checks it. *)"""

_REQUIRE = re.compile(r"^From (Coq|Xorcert) Require Import (.*)\.$", re.MULTILINE)


def to_coq(certificate: Certificate) -> str:
    """Return a file that `coqc` accepts only if the certificate's claims are true.

    The certificate is not checked here.
    """
    spec = theory_file("Spec").read_text("utf-8").strip()
    texts = {name: theory_file(name).read_text("utf-8").strip() for name in MODULES}
    # A module may import a library, but only the top of a file may load one.
    libraries = dict.fromkeys(
        library
        for text in texts.values()
        for origin, names in _REQUIRE.findall(text)
        if origin == "Coq"
        for library in names.split()
    )
    modules = [
        f"Module {name}.\n{_REQUIRE.sub(_as_import, text)}\nEnd {name}."
        for name, text in texts.items()
    ]
    return assemble(certificate, spec, [f"From Coq Require {' '.join(libraries)}.", *modules])


def theory_file(name: str) -> Path:
    """Find a file of the theory: beside this module in a wheel, under proofs/ in a checkout."""
    here = Path(__file__).resolve().parent
    packaged = here / "theory"
    return (packaged if packaged.is_dir() else here.parents[1] / "proofs" / "coq") / f"{name}.v"


def assemble(certificate: Certificate, spec: str, theory: list[str]) -> str:
    """Return the file, given the text that makes Spec.v and then `MODULES` available."""
    if certificate.status not in (UNIFIABLE, NOT_UNIFIABLE):
        raise InputError(
            f"cannot export to Coq: the status is '{certificate.status}', "
            f"and only answers ('{UNIFIABLE}', '{NOT_UNIFIABLE}') have Coq proofs"
        )
    statement = Statement(certificate)
    evidence = Evidence(certificate, statement.names)
    paragraphs = [
        _HEADER,
        "(** * 1. Specification *)",
        spec,
        "(** * 2. The problem and the answer *)",
        f"Open Scope string_scope.\n\n{statement}\n\nClose Scope string_scope.",
        "(** * 3. A verified checker, and its run on the certificate *)",
        *theory,
        _run(evidence),
        "(** * 4. Theorems *)",
        *_theorems(certificate),
    ]
    return "\n\n".join(paragraphs) + "\n"


def _as_import(require: re.Match[str]) -> str:
    names = [name for name in require[2].split() if name != "Spec"]
    return f"Import {' '.join(names)}." if names else ""


def _run(evidence: Evidence) -> str:
    # The kernel checks `about` at Qed. Tactics would only do the same work first, more slowly.
    return f"""\
Module Run.
Import BinPos Table Checker Soundness.
Local Open Scope positive_scope.

{evidence}

Lemma accepted : check evidence = Accepted.
Proof. vm_compute. reflexivity. Qed.

Lemma about : describes evidence variables problem answer.
Proof.
  exists terms. refine (conj _ (conj _ (conj _ _))).
  - exact_no_check (eq_refl terms).
  - exact_no_check (eq_refl variables).
  - exact_no_check (eq_refl problem).
  - exact_no_check (eq_refl answer).
Qed.
End Run."""


def _theorems(certificate: Certificate) -> list[str]:
    def by(lemma: str, rest: str = "") -> str:
        return f"apply (Soundness.accepted_{lemma} Run.about Run.accepted){rest}."

    each = "forall sigma, In sigma answer ->"
    if certificate.status == NOT_UNIFIABLE:
        claims = {"not_unifiable": ("~ unifiable problem", by("not_unifiable", "; reflexivity"))}
    else:
        claims = {
            "is_unifiable": ("unifiable problem", by("unifiable", "; discriminate")),
            "answer_solves": (f"{each} solves sigma problem", by("solves")),
            "answer_idempotent": (f"{each} idempotent sigma", by("idempotent")),
            "answer_complete": ("complete_set variables answer problem", by("complete")),
        }
        if general_everywhere(certificate):
            claims["answer_mgu"] = ("mgu unifier1 problem", by("mgu", "; reflexivity"))
    return [
        *(
            f"Theorem {name} : {claim}.\nProof. {proof} Qed."
            for name, (claim, proof) in claims.items()
        ),
        f"Definition theorems := ({', '.join(claims)}).\nPrint Assumptions theorems.",
    ]
