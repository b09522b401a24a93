"""A certificate as one Coq file: specification, statement, verified checker, theorems."""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from xorcert.algebra.signatures import signature_of
from xorcert.certificates import Certificate
from xorcert.export.coq import unification
from xorcert.export.coq.evidence import Evidence
from xorcert.export.coq.homomorphism import HomomorphismEvidence
from xorcert.export.coq.horn import programs
from xorcert.export.coq.protocols import proofs
from xorcert.export.coq.source import Proof
from xorcert.export.coq.theory import TheoryEvidence
from xorcert.limits import Budget
from xorcert.programs import ProgramCertificate
from xorcert.verdicts import ModelCertificate

AnyCertificate = Certificate | ProgramCertificate | ModelCertificate

_HEADER = """\
(* Written by xorcert. Check it with: coqc Proof.v
   That must end without an error, and print "Closed under the global context".

   Read parts 1, 2 and 4. Part 3 is proof, all inside modules, and Coq checks it. *)"""

_REQUIRE = re.compile(r"^From (Coq|Xorcert) Require Import (.*)\.$", re.MULTILINE)


def to_coq(certificate: AnyCertificate, budget: Budget | None = None) -> str:
    """Return a file that `coqc` accepts only if the certificate's claims are true.

    The certificate is not checked here.
    """
    proof = proof_of(certificate, budget)
    return assemble(proof, *theory_text(proof.files))


def theory_text(files: Iterable[str]) -> tuple[list[str], list[str]]:
    """Return the specification and the checker, with a module for each file that is needed."""
    base, *names = needed(files)
    # A module may import a library, but only the top of a file may load one.
    libraries = dict.fromkeys(library for name in names for library in imports(name, "Coq"))
    specification = [_text(base), f"From Coq Require {' '.join(libraries)}."]
    specification += (_module(name) for name in names if name.endswith("Spec"))
    checker = [_module(name) for name in names if not name.endswith("Spec")]
    return specification, checker


def proof_of(certificate: AnyCertificate, budget: Budget | None = None) -> Proof:
    budget = budget or Budget(None)
    if isinstance(certificate, ModelCertificate):
        return proofs.proof(certificate, budget)
    if isinstance(certificate, ProgramCertificate):
        return programs.proof(certificate, budget)
    if certificate.problem.theory.homomorphism is not None:
        return unification.proof(certificate, HomomorphismEvidence)
    refined = signature_of(certificate.problem).refined
    return unification.proof(certificate, TheoryEvidence if refined else Evidence)


def assemble(proof: Proof, specification: list[str], checker: list[str]) -> str:
    """Return the file, given the text that makes the modules of `proof.files` available."""
    paragraphs = [
        _HEADER,
        "(** * 1. Specification *)",
        *specification,
        *(f"Import {name}." for name in needed(proof.files)[1:] if name.endswith("Spec")),
        "(** * 2. The problem and the answer *)",
        f"Open Scope string_scope.\n\n{proof.statement}\n\nClose Scope string_scope.",
        "(** * 3. A verified checker, and its run on the certificate *)",
        *checker,
        proof.run,
        "(** * 4. Theorems *)",
        *(
            f"Theorem {name} : {claim}.\nProof. {tactic} Qed."
            for name, (claim, tactic) in proof.theorems.items()
        ),
        f"Definition theorems := ({', '.join(proof.theorems)}).\nPrint Assumptions theorems.",
    ]
    return "\n\n".join(paragraphs) + "\n"


def needed(names: Iterable[str]) -> list[str]:
    """List Spec, these files and all that they need, each after those that it imports."""
    found = {"Spec": None}

    def visit(names: Iterable[str]) -> None:
        for name in names:
            if name not in found:
                visit(imports(name))
                found[name] = None

    visit(names)
    return list(found)


def imports(name: str, origin: str = "Xorcert") -> list[str]:
    lines = _REQUIRE.findall(_text(name))
    return [each for source, names in lines if source == origin for each in names.split()]


def theory_file(name: str) -> Path:
    return _theory_files()[name]


@cache
def _theory_files() -> dict[str, Path]:
    """Find the theory: beside this module in a wheel, under proofs/ in a checkout."""
    here = Path(__file__).resolve().parent
    packaged = here / "library"
    root = packaged if packaged.is_dir() else here.parents[2] / "proofs" / "coq"
    return {path.stem: path for path in root.glob("*/*.v")}


@cache
def _text(name: str) -> str:
    return theory_file(name).read_text("utf-8").strip()


def _module(name: str) -> str:
    return f"Module {name}.\n{_REQUIRE.sub(_as_import, _text(name))}\nEnd {name}."


def _as_import(require: re.Match[str]) -> str:
    names = [name for name in require[2].split() if name != "Spec"]
    return f"Import {' '.join(names)}." if names else ""
