"""The Coq proof of a Horn program's verdict: that its query follows, or that it does not."""

from collections.abc import Iterable, Sequence

from xorcert import programs as p
from xorcert.certificates import UNIFIABLE, Certificate
from xorcert.clauses.invariants import Claim, Invariant
from xorcert.errors import InputError
from xorcert.export.coq.evidence import Evidence
from xorcert.export.coq.horn import invariants
from xorcert.export.coq.horn.guards import Plain, with_differences, without_guards
from xorcert.export.coq.horn.plans import Condition, plan
from xorcert.export.coq.horn.statement import ProgramStatement, setting_of
from xorcert.export.coq.source import Proof
from xorcert.export.coq.statement import stated_rules
from xorcert.export.coq.table import positive
from xorcert.limits import Budget
from xorcert.problems import Problem, with_theory
from xorcert.substitutions import Substitution
from xorcert.terms import Atom
from xorcert.theories import equations_of

MAX_BITS = 64
# Rows that Coq is expected to handle for one clause of a countermodel. These take about 2 GB.
MAX_ROWS = 15_000_000


def proof(certificate: p.ProgramCertificate, budget: Budget, claim: Claim | None = None) -> Proof:
    """Return the statement, and the run of a checker on the evidence.

    With a claim, or with `dif`, the theorems are in the words of ClaimSpec.v.
    """
    program, evidence = certificate
    if isinstance(evidence, Invariant):
        return invariants.proof(program, claim, evidence, budget)
    in_theory = claim is not None and program.theory.homomorphism is None
    setting = setting_of(program.theory, in_theory)
    answer = evidence.answer if isinstance(evidence, p.Proof) else None
    statement = ProgramStatement(program, claim, answer, in_theory)
    is_guarded = claim is not None or any(q == p.DIF for q, _ in p.literals_of(program))
    plain = Plain(program, evidence, "program query")
    if is_guarded and isinstance(evidence, p.Proof):
        plain = with_differences(program, evidence, statement, setting, budget)
    elif is_guarded and isinstance(evidence, p.Model):
        plain = without_guards(program, evidence, claim, setting)
    # A problem without equations brings just the theory's own steps to normal forms.
    empty = Certificate(with_theory(Problem(()), program.theory), UNIFIABLE, ())
    writer = _Writer(setting.evidence(empty, statement), plain.program)
    stated = f"{setting.relations} program query"
    files: tuple[str, ...]
    if isinstance(plain.evidence, p.Proof):
        writer.proof(plain.evidence)
        files, kind, last = ("HornProof",), "proof", "answer1"
        checker, about = f"check_{setting.name}_proof{setting.checker_argument}", "gives"
        theorems = {
            "answer_is_derivable": (f"answers {stated} answer1", "exact Run.verdict."),
            "query_follows": (f"follows {stated}", "exact (ex_intro _ answer1 Run.verdict)."),
        }
    else:
        writer.model(plain.evidence)
        files, kind, last = ("HornTables", "HornJoin", "HornModel"), "model", setting.equations
        checker, about = f"check_model {last}", "opposes"
        theorems = {"query_does_not_follow": (f"~ follows {stated}", "exact Run.verdict.")}
    modules = (*setting.files, "HornProgram", *files)
    lemmas = "".join(f"{lemma}\n\n" for lemma in writer.table.lemmas())
    sound = f"{setting.name}_{kind}_sound{setting.theorem_arguments} about accepted"
    # The kernel checks `about` at Qed. Tactics would only do the same work first, more slowly.
    run = f"""\
{plain.lemmas}Module Run.
Import BinPos BinNat Sums Table {" ".join(modules)}.
Local Open Scope positive_scope.

{writer.finish()}

{lemmas}Lemma accepted : {checker} stated evidence = Accepted.
Proof. vm_compute. reflexivity. Qed.

Lemma about : {about} terms stated evidence {plain.stated} {last}.
Proof.
  refine (conj (conj _ (conj _ _)) _).
  - exact_no_check (eq_refl terms).
  - match goal with |- ?x = _ => exact_no_check (eq_refl x) end.
  - match goal with |- ?x = _ => exact_no_check (eq_refl x) end.
  - exact_no_check (@eq_refl {"sub" if kind == "proof" else "equations"} {last}).
Qed.

Definition verdict := {plain.verdict.replace("SOUND", sound)}.
End Run."""
    theorems = dict(plain.theorems or theorems)
    if program.theory.bits:
        modules += ("Bits",)
        theorems["numerals"] = "bit_patterns", "exact Bits.numerals_are_bit_patterns."
    return Proof((*plain.files, *modules), str(statement), run, theorems)


class _Writer:
    """Defines `evidence`, and then `terms` and `stated`, which is the program as numbered atoms."""

    def __init__(self, table: Evidence, program: p.Program) -> None:
        self.table, self.program, self.source = table, program, table.source
        self._names: dict[str, str] = {}
        clauses = ((self._literal(c.head), self._literals(c.body)) for c in program.clauses)
        self._stated = {
            "clauses": table.pairs(clauses, "atomic * list atomic"),
            "goals": self._literals(program.query),
        }

    def finish(self) -> str:
        fields = {"program_atoms": self.table.finish(), **self._stated}
        self.source.record("stated", fields, "written_program")
        return "\n".join(self.source.lines)

    def _literal(self, literal: p.Literal) -> str:
        if (name := literal.predicate) not in self._names:
            self._names[name] = self.source.part(
                f"{self.table.statement.string(Atom(name))}%string"
            )
        return f"({self._names[name]}, {self.table.sums(literal.args)})"

    def _literals(self, literals: Iterable[p.Literal]) -> str:
        return self.source.list_of(map(self._literal, literals), "atomic")

    def proof(self, evidence: p.Proof) -> None:
        table, listed = self.table, self.source.list_of
        fields = {
            "inferences": listed(map(self._inference, evidence.steps), "inference", tall=True),
            "ending": self._citation(self.program.query, evidence.answer, evidence.goals),
            "identities": listed(table.identities(), f"identity {table.law_type}"),
        }
        self.source.record("evidence", fields, f"proof {table.law_type}")

    def _inference(self, step: p.ProofStep) -> str:
        number = positive(step.clause)
        # If there is no such clause, Coq is the one to say so.
        cited = self.program.clauses[step.clause - 1 : step.clause]
        literals = [each for clause in cited for each in (clause.head, *clause.body)]
        citation = self._citation(literals, step.substitution, step.premises)
        return f"Infer {self._literal(step.fact)} {number} {citation}"

    def _citation(
        self, literals: Iterable[p.Literal], sigma: Substitution, premises: Iterable[int]
    ) -> str:
        mapping = self.table.mapping(sigma, p.arguments_of(literals))
        return f"({mapping}, {self.table.cited(premises)})"

    def model(self, model: p.Model) -> None:
        if not 1 <= model.bits <= MAX_BITS:
            raise InputError(f"cannot export to Coq: a model has from 1 to {MAX_BITS} bits")
        table, listed, theory = self.table, self.source.list_of, self.program.theory
        equations = equations_of(theory._replace(rules=tuple(stated_rules(theory))))

        def condition(literal: p.Literal) -> Condition:
            return Condition(literal.args, len(model.predicates.get(literal.signature, ())))

        def moves(what: str, head: Condition, body: Sequence[p.Literal] = ()) -> str:
            found = plan(table, model.bits, head, list(map(condition, body)))
            if found.rows > MAX_ROWS:
                raise InputError(
                    f"cannot export to Coq: {what} would take over {MAX_ROWS:,} steps in a model "
                    f"of {model.bits} bits; `check` and `--to smtlib` do not try each value"
                )
            return listed(found.moves, "move")

        clauses = (
            moves(f"clause {n}", condition(head), body)
            for n, (head, body, *_) in enumerate(self.program.clauses, 1)
        )
        laws = (
            moves(f"equation {n} of the theory", Condition((left ^ right,), 1))
            if (left[0].name, len(left[0].args)) in model.symbols
            else "[]"
            for n, (left, right) in enumerate(equations, 1)
        )
        fields = {
            "tables": self._tables(model),
            "clause_plans": listed(clauses, "list move", tall=True),
            "query_plan": moves("the query", Condition((), 0), self.program.query),
            "laws": table.pairs(((table.sum(s), table.sum(t)) for s, t in equations), "sum * sum"),
            "law_plans": listed(laws, "list move", tall=True),
            "atom_count": f"{len(table.numbers)}%N",
        }
        self.source.record("evidence", fields, "countermodel")

    def _tables(self, model: p.Model) -> str:
        listed, string = self.source.list_of, self.table.statement.string

        def value(number: int) -> str:
            if not 0 <= number < 1 << model.bits:
                raise InputError(f"cannot export to Coq: a value does not fit in {model.bits} bits")
            return f"{number}%N"

        def rows(given: Iterable[Iterable[int]]) -> str:
            return listed((listed(map(value, row), "N") for row in given), "row")

        symbols = (
            f"({string(Atom(name))}%string, {arity}%nat, "
            f"({value(default)}, {rows(row[-1:] + row[:-1] for row in entries)}))"
            for (name, arity), (default, entries) in model.symbols.items()
        )
        predicates = (
            f"({string(Atom(name))}%string, {arity}%nat, {rows(entries)})"
            for (name, arity), entries in model.predicates.items()
        )
        return (
            f"model_of {model.bits}%N {listed(symbols, 'string * nat * (N * list row)', True)} "
            f"{listed(predicates, 'string * nat * list row', True)}"
        )
