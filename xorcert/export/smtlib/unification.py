"""The checker's obligations as standard SMT-LIB 2.6.

Atoms are one-hot numerals here, since other solvers stall on a symbol per atom. They are numbered
afresh for each obligation, which keeps sparse ones narrow.
"""

from itertools import chain

from xorcert import certificates as c
from xorcert.checker.claims import obligations
from xorcert.checker.obligations import Obligation, require_size
from xorcert.reports.readable import names_lines, new_names_lines
from xorcert.steps.minimality import Classify
from xorcert.steps.pairing import Pairing
from xorcert.syntax.printer import Printer
from xorcert.terms import Atom, Term

HEADER = """\
; Evidence from xorcert. Every (check-sat) below must answer unsat.
;
; Each query denies one identity between sums. Every atom (variable, constant or application) has
; a bit of its own, and a numeral holds distinct atoms, so all cancelling is left to the solver.
;
; These side conditions are checked outside this file, by `xorcert check`:
; - that the numerals are the terms of this problem, answer and derivation, with the
;   substitutions applied, and that no obligation is left out;
; - that unifiers bind only the problem's variables, and that steps cite facts of their own branch;
; - the occurs check of Variable Substitution;
; - that Decompose and Congruence join applications of one symbol;
; - that Cancel, Cycle and Clash speak of applications only, and that a clash has no partner;
; - that each split lists all its cases, an overlap cites an earlier case, and each branch ends.
;"""
THEORY = """\
; Also checked outside this file: that the theory is admitted, sorts, which atoms are rigid, that
; new variables are new, and which rule rewrites what.
;"""
HOMOMORPHISM = """\
; The homomorphism is applied summand by summand, and each h(h(...(a))) is an atom. Also checked
; outside this file: that a divisor or coefficient is not 0, that a modulus is 0 or of a higher
; degree, and that a defined variable is new.
;"""
PAIRING = """\
; The groups of a Pairing, and that `minimal` leaves no pair out, are checked outside it too.
;"""


def to_smtlib(certificate: c.Certificate) -> str:
    """Write the obligations without proving them. A broken side condition raises `Rejected`."""
    found: list[Obligation] = []
    claims = obligations(certificate, found.append)
    theorems = c.theorems_of(claims, certificate.problem)
    summary = []
    for claim, outcome in claims.items():
        cited = f" ({theorems[claim]})" if claim in theorems else ""
        summary.append(f"Shown: {claim} is {outcome}{cited}")
    theory = certificate.problem.theory
    header = [HEADER]
    if theory.sorts or theory.rules or theory.commutative:
        header.append(THEORY)
    if theory.homomorphism is not None:
        header.append(HOMOMORPHISM)
    if any(isinstance(step, Pairing | Classify) for step in certificate.derivation):
        header.append(PAIRING)
    # Even a problem without equations gets a query: silence must not pass for proof.
    queries = list(map(denied, found or [Obligation("nothing to prove", [], [])]))
    return script("\n".join(header), [*_statement(certificate), *summary], queries)


def script(header: str, statement: list[str], commands: list[str]) -> str:
    logic = "(set-info :smt-lib-version 2.6)", "(set-logic QF_BV)"
    return "\n".join([header, *map(comment, statement), *logic, *commands, "(exit)\n"])


def _statement(certificate: c.Certificate) -> list[str]:
    problem, unifiers = certificate.problem, certificate.unifiers
    printer = Printer(chain(*problem.equations, *(sigma.values() for sigma in unifiers)))
    lines = [*names_lines(problem, shown=None), *new_names_lines(certificate)]
    for number, (lhs, rhs) in enumerate(problem.equations, 1):
        lines.append(f"Equation {number}: {printer.term(lhs)} = {printer.term(rhs)}")
    for number, sigma in enumerate(unifiers, 1):
        bindings = ", ".join(f"{x} -> {term}" for x, term in printer.substitution(sigma).items())
        lines.append(f"Unifier {number}: {{{bindings}}}")
    return lines + [f"where {name} = {text}" for name, text in printer.where.items()]


def comment(text: str) -> str:
    """Users' names appear only here, as one line of ASCII."""
    return f"; {text.encode('unicode_escape').decode()}"


def denied(obligation: Obligation) -> str:
    label, left, right = obligation
    require_size([*left, *right])
    bits = {atom: bit for bit, atom in enumerate(dict.fromkeys(chain(*left, *right)))}
    digits = max(1, (len(bits) + 3) // 4)

    def side(terms: list[Term]) -> str:
        numerals = [f"#x{value:0{digits}x}" for term in terms for value in _numerals(term, bits)]
        return (
            f"(bvxor {' '.join(numerals)})"
            if len(numerals) > 1
            else "".join(numerals) or f"#x{0:0{digits}x}"
        )

    denial = f"(assert (distinct {side(list(left))} {side(list(right))}))"
    # No `:status`: with it, cvc5 would stop at a false step with an error in place of `sat`.
    return f"{comment(label)}\n(push 1)\n{denial}\n(check-sat) ; expect unsat\n(pop 1)"


def _numerals(term: Term, bits: dict[Atom, int]) -> list[int]:
    """Lay a sum out. A repeated atom starts a new numeral, so that nothing cancels here."""
    numerals = [0]
    for atom in term:
        if numerals[-1] >> bits[atom] & 1:
            numerals.append(0)
        numerals[-1] |= 1 << bits[atom]
    return numerals
