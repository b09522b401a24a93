"""The Coq proof that a model's query holds of the clauses into which the model is translated."""

import re

from xorcert.checker.models.protocols import translations
from xorcert.export.coq.horn import programs
from xorcert.export.coq.source import Proof
from xorcert.limits import Budget
from xorcert.programs import ProgramCertificate
from xorcert.verdicts import ModelCertificate

_DEFINED = re.compile(r"\b(the_theory|program|query|the_claim|Run\.verdict)\b")


def parts(certificate: ModelCertificate, budget: Budget) -> list[Proof]:
    """Return a proof for each part of the query. `Run.verdict` is an `injective_correspondence`."""
    return [
        programs.proof(ProgramCertificate(translation.program, evidence), budget, translation.claim)
        for translation, evidence in translations(certificate, budget)
    ]


def proof(certificate: ModelCertificate, budget: Budget) -> Proof:
    """A nested query has several parts. Each then has its statement and its run in a module."""
    found = parts(certificate, budget)
    if len(found) == 1:
        return found[0]
    statements, runs, theorems = [], [], {}
    for n, part in enumerate(found, 1):
        statements.append(f"Module Part{n}.\n{part.statement}\nEnd Part{n}.")
        runs.append(f"Module Proof{n}.\nImport Part{n}.\n{part.run}\nEnd Proof{n}.")
        for name, (claim, tactic) in part.theorems.items():
            qualified = _DEFINED.sub(rf"Part{n}.\1", claim), _DEFINED.sub(rf"Proof{n}.\1", tactic)
            theorems[f"{name}_{n}"] = qualified
    files = tuple(dict.fromkeys(name for part in found for name in part.files))
    return Proof(files, "\n\n".join(statements), "\n\n".join(runs), theorems)
