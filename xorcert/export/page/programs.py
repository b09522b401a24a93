"""What the page shows of a Horn program's certificate."""

from collections import defaultdict
from itertools import chain

from xorcert import programs as p
from xorcert.export.page import safety
from xorcert.export.page.chart import chart
from xorcert.export.page.document import (
    CHART_KEYS,
    Content,
    Feature,
    controls,
    shared_terms,
    theory_section,
)
from xorcert.export.page.graph import Node, graph, nearest
from xorcert.export.page.markup import Markup, citing, fold, joined, plain, runs, section, step, tag
from xorcert.formats.program_certificate import terms_of
from xorcert.querying import Verdict
from xorcert.reports import programs as text
from xorcert.reports.attacks.account import Account
from xorcert.reports.attacks.proofs import account_of_proof
from xorcert.reports.attacks.roles import COMMENT
from xorcert.reports.readable import printer_for
from xorcert.reports.safety import invariant_of_program, why_query_fails
from xorcert.reports.sentences import cite
from xorcert.spelling import written
from xorcert.syntax.printer import Printer


def content(certificate: p.ProgramCertificate) -> Content:
    program, evidence = certificate
    used = terms_of(evidence) if isinstance(evidence, p.Proof) else ()
    printer = printer_for(chain(p.arguments_of(p.literals_of(program)), used))
    numbers = range(1, len(program.clauses) + 1)
    clauses = runs([_clause(program, number, printer) for number in numbers], "Clauses")
    answer = Verdict(certificate, {}).answer or {}
    goals = text.literals_text(program.query, printer)
    query = [f"?- {goals}.", *(f"{written(x)} = {printer.term(t)}" for x, t in answer.items())]
    statement = {"Query": plain(query), "Theory": theory_section(program.theory)}
    page = Content("Horn program modulo XOR", "", statement, {})
    if isinstance(evidence, p.Proof):
        shown = _proof(program, evidence, printer)
        page = page._replace(summary="The query is derivable.", colour="bad")
        if account := account_of_proof(program, evidence):
            folded = {title: fold("Show", body) for title, body in shown.items()}
            return page._replace(
                verdict="✗ Certified attack.",
                summary=f"The query {goals} is derivable.",
                feature=_attack(program, account, clauses),
                evidence=folded | shared_terms(printer),
            )
    elif isinstance(evidence, p.Model):
        page = page._replace(summary=f"The query is not derivable. {text.model_summary(evidence)}")
        why = tag("p", why_query_fails(program, evidence))
        shown = {"Countermodel": joined([why, safety.countermodel(evidence)])}
    else:
        summary = f"The query is not derivable. {text.invariant_summary(evidence)}"
        page = page._replace(summary=summary)
        shown = {"Invariant": safety.described(invariant_of_program(program, evidence))}
    return page._replace(evidence={**shown, "Program": clauses, **shared_terms(printer)})


def _attack(program: p.Program, account: Account, clauses: Markup) -> Feature:
    keys = defaultdict(list)
    for number, clause in enumerate(program.clauses, 1):
        keys[clause.line].append(f"c{number}")
    hint = controls(False, CHART_KEYS)
    drawn = tag("section", chart(account, "a", keys.__getitem__), hint, id="attack")
    return Feature(drawn, section("Program", clauses), len(account.columns))


def _clause(program: p.Program, number: int, printer: Printer) -> Markup:
    clause = program.clauses[number - 1]
    said = step(f"c{number}", f"{text.origin(program, number)}:", text.clause_text(clause, printer))
    if clause.label.startswith(COMMENT):
        return joined([tag("div", clause.label, class_="line faint"), said])
    return said


def _proof(program: p.Program, proof: p.Proof, printer: Printer) -> dict[str, Markup]:
    rows = text.proof_rows(program, proof)
    if not rows:
        return {}
    reached = {proof.steps[number - 1].fact for number in proof.goals}
    goals = [f"f{row.number}" for row in rows if row.fact in reached]
    nodes = [
        Node(
            f"f{row.number}", text.literal_text(row.fact, printer), [f"f{n}" for n in row.premises]
        )
        for row in rows
    ]
    drawn = nearest(nodes, goals)
    legend = "An arrow leads from each premise. A dashed fact has none, and a bold one is a goal."
    if len(drawn) < len(nodes):
        legend += f" Of {len(nodes):,} facts, the {len(drawn)} nearest to the goals are drawn."
    picture = tag("div", graph(drawn, goals), class_="scroll")
    lines = [_fact(program, row, node, printer) for row, node in zip(rows, nodes, strict=True)]
    facts = joined([controls(False), runs(lines, "Facts")])
    return {"Proof": joined([tag("p", legend, class_="faint"), picture]), "Facts": facts}


def _fact(program: p.Program, row: text.Row, node: Node, printer: Printer) -> Markup:
    clause = tag("a", text.origin(program, row.clause), href=f"#c{row.clause}")
    how = cite(row.premises, ", as the XOR of " if row.is_sum else ", from ")
    values = ", ".join(f"{written(x)} = {printer.term(t)}" for x, t in row.substitution.items())
    reason = tag(
        "span",
        " by ",
        clause,
        *citing(how, dict(zip(row.premises, node.premises, strict=True))),
        f", with {values}" if values and not row.is_sum else "",
        class_="faint",
    )
    cites = [*node.premises, f"c{row.clause}"]
    return step(node.key, f"({row.number})", node.text, reason, cites=cites)
