"""A Horn program's evidence as standard SMT-LIB 2.6."""

from xorcert import programs as p
from xorcert.checker.obligations import Obligation
from xorcert.checker.programs.horn import Violation, model_queries, replay, safe
from xorcert.export.smtlib.unification import comment, denied, script
from xorcert.limits import Budget
from xorcert.reports.programs import answer_lines, model_lines, program_lines

PROOF = """\
; Evidence from xorcert. Every (check-sat) below must answer unsat.
;
; Each query denies that an argument of a clause's instance equals that of the fact which a step
; states or cites. Every atom (constant or application) has a bit of its own, and a numeral holds
; distinct atoms, so all cancelling is left to the solver.
;
; These side conditions are checked outside this file, by `xorcert check`:
; - that the numerals are the terms of this program and proof, with the substitutions and the
;   theory's equations applied, and that no obligation is left out;
; - that each step cites earlier steps, whose predicates are those of its clause's body.
;"""
INVARIANT = """\
; Evidence from xorcert. Every (check-sat) below must answer unsat.
;
; Each query denies an identity of sums that the proof of an invariant uses. Every atom has a bit
; of its own, and a numeral holds distinct atoms, so all cancelling is left to the solver.
;
; These side conditions are checked outside this file, by `xorcert check`:
; - that the numerals are the terms of this program and invariant, and none is left out;
; - that each step is allowed and each split has all its cases;
; - that each circle of lemmas shrinks its main goal.
;"""
MODEL = """\
; Evidence from xorcert. Every (check-sat) below must answer unsat.
;
; The definitions are the tables of a model, and the program's terms over them. Each query asks for
; values at which a clause or an equation fails, and the last for values at which the query holds.
;
; These side conditions are checked outside this file, by `xorcert check`:
; - that the formulas are the clauses, equations and query of this program, and none is left out;
; - that the theory has unique normal forms, so that equations for symbols which the program
;   cannot reach need not hold.
;"""


def program_to_smtlib(certificate: p.ProgramCertificate) -> str:
    """Write the queries without asking them. A broken side condition raises `Rejected`."""
    program, evidence = certificate
    statement = ["Program:", *program_lines(program)]
    shown = f"Shown: {p.CLAIMS[certificate.status]} is proved"
    if not isinstance(evidence, p.Model):
        found: list[Obligation] = []
        if isinstance(evidence, p.Proof):
            replay(program, evidence, found.append)
            statement += answer_lines(evidence.answer)
        else:
            safe(program, evidence, found.append, Budget())
        # Even a proof without terms gets a query: silence must not pass for proof.
        queries = list(map(denied, found or [Obligation("nothing to prove", [], [])]))
        header = PROOF if isinstance(evidence, p.Proof) else INVARIANT
        return script(header, [*statement, shown], queries)
    definitions, violations = model_queries(program, evidence, Budget())
    queries = denials(violations)
    return script(
        MODEL, [*statement, "Model:", *model_lines(evidence), shown], [definitions, *queries]
    )


def denials(violations: list[Violation]) -> list[str]:
    return [
        f"{comment(f'Denied: {label}')}\n(push 1)\n(assert {formula})\n"
        "(check-sat) ; expect unsat\n(pop 1)"
        for label, formula in violations
    ]
