"""A program's certificate as JSON. Reading checks only its shape."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, get_args

from xorcert import programs as p
from xorcert.certificates import FORMATS
from xorcert.clauses.invariants import Invariant, Step
from xorcert.errors import Place
from xorcert.formats.records import Reader
from xorcert.formats.tables import PREDICATES, WRITTEN, TableReader, TableWriter
from xorcert.formats.theory import at, theory_from_json, theory_to_json
from xorcert.limits import Budget
from xorcert.messages import quoted
from xorcert.substitutions import Substitution
from xorcert.syntax.names import Scope, canonical
from xorcert.syntax.printer import Printer
from xorcert.syntax.strict_json import choice, expect, fields
from xorcert.syntax.trees import read_where
from xorcert.terms import Term
from xorcert.theories import FREE

FORMAT, NEWER = FORMATS[1], "xorcert/3"
# The keys whose items are each worth a line of their own.
LONG_KEYS = (
    *("program", "clauses", "where", "proof", "steps", "model", "symbols", "predicates"),
    *("invariant", "generators", "lemmas", "proofs", "atoms"),
)


def terms_of(proof: p.Proof) -> Iterator[Term]:
    yield from proof.answer.values()
    for step in proof.steps:
        yield from step.fact.args
        yield from step.substitution.values()


def is_newer(program: p.Program) -> bool:
    """Say whether a program has `dif` or a sorted variable, which the older format lacks."""
    literals = list(p.literals_of(program))
    if program.theory.sorts and any(":" in name for name in p.variables_of(literals)):
        return True
    return any(literal.predicate == p.DIF for literal in literals)


def program_to_json(
    program: p.Program, names: dict[str, str], newer: bool = False
) -> dict[str, Any]:
    """`names` gains any subterms that must be shared."""
    printer = Printer(p.arguments_of(p.literals_of(program)), names)
    newer = newer or is_newer(program)
    clauses = []
    for head, body, line, label in program.clauses:
        given = {"body": _literals(body, printer, newer), "line": line, "label": label}
        given = {key: value for key, value in given.items() if value}
        clauses.append({"head": _literal(head, printer, newer), **given})
    theory = {} if program.theory == FREE else {"theory": theory_to_json(program.theory)}
    return {**theory, "clauses": clauses, "query": _literals(program.query, printer, newer)}


def _literal(literal: p.Literal, printer: Printer, newer: bool) -> list[str]:
    name = WRITTEN.get(literal.predicate, literal.predicate) if newer else literal.predicate
    return [name, *map(printer.term, literal.args)]


def _literals(literals: Iterable[p.Literal], printer: Printer, newer: bool) -> list[list[str]]:
    return [_literal(each, printer, newer) for each in literals]


def program_certificate_to_json(certificate: p.ProgramCertificate) -> dict[str, Any]:
    program, evidence = certificate
    names: dict[str, str] = {}
    newer = isinstance(evidence, Invariant) or is_newer(program)
    head = {
        "format": NEWER if newer else FORMAT,
        "program": program_to_json(program, names, newer),
        "status": certificate.status,
    }
    if isinstance(evidence, p.Proof):
        tail = _proof(evidence, names, newer)
    elif isinstance(evidence, Invariant):
        writer = TableWriter(get_args(Step))
        tail = {"invariant": writer.write(evidence), "atoms": writer.atoms}
    else:
        tail = _model(evidence)
    return head | ({"where": {name: text for text, name in names.items()}} if names else {}) | tail


def _proof(proof: p.Proof, names: dict[str, str], newer: bool) -> dict[str, Any]:
    printer = Printer(terms_of(proof), names)
    steps = [
        {
            "fact": _literal(fact, printer, newer),
            "clause": clause,
            "substitution": printer.substitution(sigma),
            "premises": list(premises),
        }
        for fact, clause, sigma, premises in proof.steps
    ]
    answer = printer.substitution(proof.answer)
    return {"answer": answer, "proof": {"steps": steps, "goals": list(proof.goals)}}


def _model(model: p.Model) -> dict[str, Any]:
    symbols = {
        f"{name}/{arity}": {"default": default, "rows": list(map(list, rows))}
        for (name, arity), (default, rows) in model.symbols.items()
    }
    predicates = {
        f"{name}/{arity}": list(map(list, rows)) for (name, arity), rows in model.predicates.items()
    }
    return {"model": {"bits": model.bits, "symbols": symbols, "predicates": predicates}}


def program_certificate_from_json(
    value: Any, place: Place, budget: Budget | None = None
) -> p.ProgramCertificate:
    keys, optional = ("format", "program", "status"), ("where", "$schema")
    evidence = "answer", "proof", "model", "invariant", "atoms"
    fields(value, place, "a certificate", keys, (*optional, *evidence))
    version = expect(value["format"], str, place, "'format'")
    if version not in (FORMAT, NEWER):
        raise place.error(
            f"a program needs the format '{FORMAT}' or '{NEWER}', not {quoted(version)}"
        )
    is_proof = choice(value["status"], p.CLAIMS, place, "status") == p.DERIVABLE
    wanted = ("answer", "proof") if is_proof else ("model",)
    if "invariant" in value and not is_proof:
        wanted = "invariant", "atoms"
        if version != NEWER:
            raise place.error(f"an invariant needs the format '{NEWER}', not '{version}'")
    what = f"a certificate with the status '{value['status']}'"
    fields(value, place, what, (*keys, *wanted), optional)
    inner = place.inside("program")
    given = fields(value["program"], inner, "a program", ("clauses", "query"), ("theory",))
    theory = theory_from_json(given.get("theory", {}), inner.inside("theory"), budget)
    reader = _Reader(Scope(theory=theory), budget)
    if version == NEWER:
        reader.predicates = PREDICATES
    read_where(value.get("where", {}), reader.scope, place)
    clauses = tuple(
        reader.clause(*each) for each in reader.items(given["clauses"], inner, "clause")
    )
    program = p.Program(clauses, reader.literals(given["query"], inner.inside("query")), theory)
    if is_proof:
        return p.ProgramCertificate(program, reader.proof(value["answer"], value["proof"], place))
    if "invariant" in wanted:
        return p.ProgramCertificate(program, _invariant(value, place, budget))
    return p.ProgramCertificate(program, reader.model(value["model"], place.inside("model")))


def _invariant(value: Any, place: Place, budget: Budget | None) -> Invariant:
    reader = TableReader(budget)
    reader.read_atoms(value["atoms"], place)
    try:
        found: Invariant = reader.read(Invariant, value["invariant"], place.inside("invariant"))
    except RecursionError:
        raise place.error("the invariant's proofs are nested too deep") from None
    return found


class _Reader(Reader):
    predicates: Mapping[str, str] = {}  # those that are not written as they are named

    def items(self, value: Any, place: Place, what: str) -> Iterator[tuple[Any, Place]]:
        for number, item in enumerate(expect(value, list, place, f"the {what}s"), 1):
            yield item, place.inside(f"{what} {number}")

    def literal(self, value: Any, place: Place) -> p.Literal:
        if not expect(value, list, place, "a literal"):
            raise place.error("a literal lists its predicate, and then its arguments")
        with at(place):
            name = expect(value[0], str, place, "a predicate")
            if name in self.predicates:
                name = self.predicates[name]
            elif name != p.EQUALS:
                name = canonical(name)
        return p.Literal(name, tuple(self.term(each, place) for each in value[1:]))

    def literals(self, value: Any, place: Place) -> tuple[p.Literal, ...]:
        return tuple(self.literal(*each) for each in self.items(value, place, "goal"))

    def clause(self, value: Any, place: Place) -> p.Clause:
        fields(value, place, "a clause", ("head",), ("body", "line", "label"))
        return p.Clause(
            self.literal(value["head"], place.inside("head")),
            self.literals(value.get("body", []), place),
            expect(value.get("line", 0), int, place, "'line'"),
            expect(value.get("label", ""), str, place, "'label'"),
        )

    def proof(self, answer: Any, value: Any, place: Place) -> p.Proof:
        sigma: Substitution = self.substitution(answer, place.inside("answer"))
        fields(value, place, "a proof", ("steps", "goals"))
        steps = tuple(self.proof_step(*each) for each in self.items(value["steps"], place, "step"))
        return p.Proof(sigma, steps, self.numbers(value["goals"], place.inside("goals")))

    def proof_step(self, value: Any, place: Place) -> p.ProofStep:
        fields(value, place, "a step", p.ProofStep._fields)
        return p.ProofStep(
            self.literal(value["fact"], place.inside("fact")),
            expect(value["clause"], int, place, "'clause'"),
            self.substitution(value["substitution"], place.inside("substitution")),
            self.numbers(value["premises"], place.inside("premises")),
        )

    def model(self, value: Any, place: Place) -> p.Model:
        fields(value, place, "a model", p.Model._fields)
        return p.Model(
            expect(value["bits"], int, place, "'bits'"),
            self.tables(value["symbols"], place, "symbol", p.Table),
            self.tables(value["predicates"], place, "predicate", tuple[tuple[int, ...], ...]),
        )

    def tables(self, value: Any, place: Place, what: str, hint: Any) -> Mapping[p.Signature, Any]:
        found = {}
        for key, table in expect(value, dict, place, f"the {what}s").items():
            inner = place.inside(f"{what} {quoted(key)}")
            if not (match := re.fullmatch(r"(.+)/(0|[1-9][0-9]{0,8})", key)):
                raise inner.error(f"a {what} is written name/arity, as in f/2")
            found[match[1], int(match[2])] = self.read(hint, table, inner, "row")
        return found
