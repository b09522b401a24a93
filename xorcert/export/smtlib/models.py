"""The evidence for a model's query as standard SMT-LIB 2.6."""

from xorcert.checker.models.breaches import check_run
from xorcert.checker.models.protocols import for_countermodel, translations
from xorcert.checker.obligations import Obligation
from xorcert.checker.programs import correspondences
from xorcert.checker.programs.horn import model_queries
from xorcert.clauses.invariants import Invariant
from xorcert.export.smtlib.programs import denials
from xorcert.export.smtlib.unification import denied, script
from xorcert.limits import Budget
from xorcert.protocols.runs import Run
from xorcert.verdicts import ModelCertificate, claims_of

HEADER = """\
; Evidence from xorcert. Every (check-sat) below must answer unsat.
;
; A query on numerals denies that a sum cancels as a run or an invariant needs it to. Every atom has
; a bit of its own, so all cancelling is left to the solver. A query on tables asks for values at
; which a countermodel fails.
;
; These side conditions are checked outside this file, by `xorcert check`:
; - that the queries are those of this evidence, and that none is left out;
; - for a run, that each step is one that the process or the attacker can take, and that the terms
;   which must differ do;
; - for a proof, that the clauses are the translation of the process, and that the induction is
;   well founded and covers each case.
;"""


def model_to_smtlib(certificate: ModelCertificate) -> str:
    """Write the queries without asking them. A broken side condition raises `Rejected`."""
    protocol, query, evidence, *_ = certificate
    found: list[Obligation] = []
    commands, budget = [], Budget()
    if isinstance(evidence, Run):
        check_run(protocol, query, evidence, found.append, budget)
    for translation, own in translations(certificate, budget):
        if isinstance(own, Invariant):
            program, claim, *_ = translation
            correspondences.closed(program, claim, own, found.append, budget)
            correspondences.follows(program, claim, own, found.append, budget)
        else:
            definitions, violations = model_queries(for_countermodel(translation), own, budget)
            commands += ["(push 1)", definitions, *denials(violations), "(pop 1)"]
    if not found and not commands:  # silence must not pass for proof
        found.append(Obligation("nothing to prove", [], []))
    statement = [f"Query: {query.label}", f"Shown: {', '.join(claims_of(certificate))}"]
    return script(HEADER, statement, [*map(denied, found), *commands])
