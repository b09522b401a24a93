"""Programs, proofs and countermodels as people read them, and a query's result as JSON."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from xorcert import programs as p
from xorcert.clauses.invariants import Invariant
from xorcert.formats.program_certificate import program_to_json, terms_of
from xorcert.messages import plural, printable
from xorcert.querying import Verdict
from xorcert.reports.attacks.proofs import account_of_proof
from xorcert.reports.attacks.roles import COMMENT, adds
from xorcert.reports.attacks.text import account_lines
from xorcert.reports.readable import printer_for, theory_lines, where_lines
from xorcert.reports.safety import description_lines, invariant_of_program, why_query_fails
from xorcert.spelling import written
from xorcert.substitutions import Substitution
from xorcert.syntax.printer import Printer

SHARE_FROM = 100  # once a fact is longer, subterms that are repeated get names
ALIGN_UP_TO = 56  # a longer fact pushes its reason to the right


class Row(NamedTuple):
    """A step for people. A run of XOR steps is one row, with `is_sum` and all its summands."""

    number: int
    fact: p.Literal
    clause: int
    substitution: Substitution
    premises: tuple[int, ...]
    is_sum: bool = False


def literal_text(literal: p.Literal, printer: Printer) -> str:
    return p.spelt(literal.predicate, list(map(printer.term, literal.args)))


def literals_text(literals: Iterable[p.Literal], printer: Printer) -> str:
    return ", ".join(literal_text(each, printer) for each in literals) or "true"


def clause_text(clause: p.Clause, printer: Printer) -> str:
    body = f" :- {literals_text(clause.body, printer)}" if clause.body else ""
    return f"{literal_text(clause.head, printer)}{body}."


def origin(program: p.Program, number: int) -> str:
    """Say where the clause with this number was written."""
    _, _, line, label = program.clauses[number - 1]
    label = "" if label.startswith(COMMENT) else label
    if line and label:
        return f"line {line} ({printable(label)})"
    return f"line {line}" if line else printable(label) or f"clause {number}"


def program_lines(program: p.Program) -> list[str]:
    printer = printer_for(p.arguments_of(p.literals_of(program)))
    clauses = enumerate(program.clauses, 1)
    return [
        *(f"  {origin(program, n)}: {clause_text(clause, printer)}" for n, clause in clauses),
        f"  ?- {literals_text(program.query, printer)}.",
        *where_lines(printer),
        *theory_lines(program.theory),
    ]


def query_lines(program: p.Program) -> list[str]:
    printer = printer_for(p.arguments_of(program.query))
    return [f"Query: {literals_text(program.query, printer)}", *where_lines(printer)]


def proof_rows(program: p.Program, proof: p.Proof, folded: bool = True) -> list[Row]:
    """List a checked proof's steps. If `folded`, sums that are only added again are left out."""
    adding = {n for n in {step.clause for step in proof.steps} if adds(program.clauses[n - 1])}
    is_sum = [folded and step.clause in adding for step in proof.steps]
    needed = set(proof.goals)
    needed.update(
        n for step, s in zip(proof.steps, is_sum, strict=True) if not s for n in step.premises
    )
    uses = Counter(n for step in proof.steps for n in step.premises)
    rows: list[Row] = []
    cited: dict[int, list[int]] = {}  # the rows that each step comes to
    for number, (fact, clause, sigma, premises) in enumerate(proof.steps, 1):
        parts = [row for n in premises for row in cited[n]]
        if is_sum[number - 1] and number not in needed and uses[number] == 1:
            cited[number] = parts
            continue
        parts = sorted(parts) if is_sum[number - 1] else parts
        rows.append(Row(len(rows) + 1, fact, clause, sigma, tuple(parts), is_sum[number - 1]))
        cited[number] = [len(rows)]
    return rows


def proof_lines(program: p.Program, proof: p.Proof, explain: bool = False) -> list[str]:
    """Show the attack. With `explain`, show every step, with its clause and its substitution."""
    rows = proof_rows(program, proof, folded=not explain)
    terms = p.arguments_of(row.fact for row in rows)
    terms += [*terms_of(proof), *p.arguments_of(p.literals_of(program))] if explain else []
    printer = printer_for(terms)
    if any(len(literal_text(row.fact, printer)) > SHARE_FROM for row in rows):
        printer = Printer(terms, huge=0)
    facts = [literal_text(row.fact, printer) for row in rows]
    width = max((len(fact) for fact in facts if len(fact) <= ALIGN_UP_TO), default=0)
    digits = len(str(len(rows)))
    lines = []
    for row, fact in zip(rows, facts, strict=True):
        premises = ", ".join(map(str, row.premises))
        source = f", {'XOR of' if row.is_sum else 'from'} {premises}" if premises else ""
        lines.append(
            f"  {row.number:>{digits}}. {fact:<{width}}  {origin(program, row.clause)}{source}"
        )
        if explain and (clause := program.clauses[row.clause - 1]).body + tuple(row.substitution):
            values = _bindings(row.substitution, printer)
            lines.append(f"{'':{digits + 6}}by {clause_text(clause, printer)}")
            if values:
                lines.append(f"{'':{digits + 6}}with {', '.join(values)}")
    return lines + where_lines(printer)


def _bindings(sigma: Substitution, printer: Printer) -> list[str]:
    return [f"{written(x)} = {printer.term(term)}" for x, term in sigma.items()]


def answer_lines(answer: Substitution | None) -> list[str]:
    printer = printer_for((answer or {}).values())
    values = [f"  {binding}" for binding in _bindings(answer or {}, printer)]
    return ["Answer:", *values, *where_lines(printer)] if values else []


def model_summary(model: p.Model) -> str:
    values = f"values of {plural(model.bits, 'bit')}"
    return f"A model with {values} satisfies every clause, but not the query."


def model_lines(model: p.Model) -> Iterator[str]:
    """Show every table. Values are numbers, which `+` adds bit by bit."""
    for (name, arity), (default, rows) in model.symbols.items():
        entries = [f"{_applied(name, row[:-1])} = {row[-1]}" for row in rows]
        entries.append(f"{_applied(name, ['_'] * arity)} = {default}{' otherwise' if rows else ''}")
        yield f"  {', '.join(entries)}"
    for (name, arity), rows in model.predicates.items():
        never = f"{_applied(name, ['_'] * arity)} never holds"
        yield f"  {', '.join(_applied(name, row) for row in rows) or never}"


def _applied(name: str, args: Sequence[object]) -> str:
    return printable(p.spelt(name, list(map(str, args))))


def evidence_lines(verdict: Verdict, explain: bool) -> list[str]:
    program, evidence = verdict.certificate
    if isinstance(evidence, p.Proof):
        return [*_attack_lines(program, evidence, explain), *answer_lines(verdict.answer)]
    if isinstance(evidence, p.Model):
        if not explain:
            return [model_summary(evidence)]
        return [model_summary(evidence), *model_lines(evidence), why_query_fails(program, evidence)]
    described = description_lines(invariant_of_program(program, evidence)) if explain else []
    return [invariant_summary(evidence), *described]


def _attack_lines(program: p.Program, proof: p.Proof, explain: bool) -> list[str]:
    account = account_of_proof(program, proof)
    if account is None:
        return proof_lines(program, proof, explain)
    in_full = ["Each step of the proof:", *proof_lines(program, proof, True)] if explain else []
    return account_lines(account) + in_full


def invariant_summary(invariant: Invariant) -> str:
    generators = plural(len(invariant.program.generators), "generator")
    return f"An invariant of {generators} holds all that the clauses derive, but not the query."


def what_was_checked(certificate: p.ProgramCertificate) -> str:
    """Say who checked what, to be followed by `for this claim`."""
    program, evidence = certificate
    if isinstance(evidence, p.Model):
        return "Z3 checked the model"
    if not isinstance(evidence, p.Proof):
        return "The checker followed the induction, and Z3 confirmed each identity in it"
    goals = [goal for step in evidence.steps for goal in program.clauses[step.clause - 1].body]
    if any(goal.predicate == p.DIF for goal in (*goals, *program.query)):
        return "Z3 checked each step, and that the terms of each dif differ"
    return "Z3 checked each step"


def answer_to_json(answer: Substitution | None, names: dict[str, str]) -> dict[str, Any]:
    printer = Printer((answer or {}).values(), names)
    found: Mapping[str, Any] = {} if answer is None else {"answer": printer.substitution(answer)}
    return {**found, **({"where": printer.where} if names else {})}


def verdict_to_json(verdict: Verdict) -> dict[str, Any]:
    answer = answer_to_json(verdict.answer, {})
    return {"status": verdict.status, **answer, "claims": dict(verdict.claims)}


def checked_to_json(verdict: Verdict) -> dict[str, Any]:
    """The keys are those of `check --json` for a problem, with the program in its place."""
    names: dict[str, str] = {}
    return {
        "verdict": "proved",
        "program": program_to_json(verdict.certificate.program, names),
        "status": verdict.status,
        **answer_to_json(verdict.answer, names),
        "claims": dict(verdict.claims),
        "not_checked": [],
        "theorems": {},
    }
