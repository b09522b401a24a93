"""The evidence for Horn programs. docs/reference/method.md says why each is evidence."""

from collections.abc import Iterable, Sequence
from itertools import chain, product
from typing import NamedTuple

from xorcert import programs as p
from xorcert.checker.calculi import layout_of
from xorcert.checker.obligations import Demand, Obligation
from xorcert.checker.prover import ask, is_unsat, prove_demanded
from xorcert.checker.rules import pick
from xorcert.clauses.invariants import Claim, Invariant
from xorcert.errors import Rejected, Undecided
from xorcert.limits import Budget
from xorcert.substitutions import Substitution
from xorcert.terms import Atom, Term, atoms_in, cancel, is_ground, variables_in, xor
from xorcert.theories import equations_of

MAX_BITS = 64
MAX_WIDTH = 2_048  # bits in all the arguments of one table
# Z3 copies a table for each use of it, and cannot be interrupted while it does.
MAX_NODES = 2_000_000
MAX_GATES = 4_000_000  # where the arguments are unknown, a node takes one for each bit of its value


def prove_program(certificate: p.ProgramCertificate, budget: Budget) -> tuple[dict[str, str], int]:
    """Return the claim that was proved, and how many obligations Z3 proved for it."""
    program, evidence = certificate
    if isinstance(evidence, p.Proof):
        _, proved = prove_demanded(lambda demand: replay(program, evidence, demand, budget), budget)
    elif isinstance(evidence, Invariant):
        budget.activity = "checking the invariant"
        _, proved = prove_demanded(lambda demand: safe(program, evidence, demand, budget), budget)
    else:
        budget.activity = "checking the countermodel"
        definitions, violations = model_queries(program, evidence, budget)
        _refute(definitions, violations, budget)
        proved = len(violations)
    return {p.CLAIMS[certificate.status]: "proved"}, proved


def safe(program: p.Program, invariant: Invariant, demand: Demand, budget: Budget) -> None:
    """Demand what shows, by an invariant, that the query is not derivable."""
    from xorcert.checker.programs import correspondences  # most programs have no invariant

    correspondences.closed(program, Claim(), invariant, demand, budget)
    correspondences.follows(program, Claim(), invariant, demand, budget)


def replay(
    program: p.Program, proof: p.Proof, demand: Demand, budget: Budget | None = None
) -> None:
    """Test a proof's side conditions, and demand that each instance is what the proof says."""
    layout = layout_of(program, demand, budget)
    facts: list[p.Literal] = []

    def match(literals: Sequence[p.Literal], cited: list[p.Literal], sigma: Substitution) -> None:
        guards = [each for each in literals if each.predicate == p.DIF]
        goals = [each for each in literals if each.predicate != p.DIF]
        if [each.signature for each in goals] != [each.signature for each in cited]:
            raise Rejected("the facts do not have the clause's predicates, in its order")
        if set(p.variables_of(literals)) != sigma.keys():
            raise Rejected("the substitution must bind each of the variables, and no other")
        if variables_in(sigma.values()):
            raise Rejected("the substitution is not ground")
        instance = layout.under(sigma)
        instance.require_sorts("the substitution")
        for s, t in zip(p.arguments_of(goals), p.arguments_of(cited), strict=True):
            demand(Obligation(label, instance.summands(s), layout.summands(t)))
        for guard in guards:
            # The atoms are in normal form, so a sum of distinct ones is not 0.
            sides = list(map(instance, guard.args))
            if not (difference := cancel(xor(*sides))):
                raise Rejected(f"the sides of {guard} are equal")
            demand(Obligation(f"{label}, a difference", sides, [difference]))

    try:
        for number, (fact, clause, sigma, premises) in enumerate(proof.steps, 1):
            label = f"claim derivable, step {number}"
            head, body, *_ = pick(program.clauses, clause, "clause")
            match([head, *body], [fact, *(pick(facts, n, "earlier step") for n in premises)], sigma)
            facts.append(fact)
        label = "claim derivable, the query"
        match(program.query, [pick(facts, n, "step") for n in proof.goals], proof.answer)
    except Rejected as reason:
        raise Rejected(f"{label}: {reason}") from None


class Violation(NamedTuple):
    """A formula that some values satisfy just when what `label` says is so."""

    label: str
    formula: str


def model_queries(
    program: p.Program, model: p.Model, budget: Budget
) -> tuple[str, list[Violation]]:
    """Return SMT-LIB definitions, and the ways in which the model could fail to be a countermodel.

    All names are generated: no user's text reaches Z3.
    """
    if not 1 <= model.bits <= MAX_BITS:
        raise Rejected(f"a model's values have from 1 to {MAX_BITS} bits")
    layout_of(program, lambda _: None, budget)
    program = p.unguarded(program)
    script = _Script(model, budget)
    violations = []
    for number, (head, body, *_) in enumerate(program.clauses, 1):
        formula = f"(and true (not {script.literals([head])}) {script.literals(body)})"
        violations.append(Violation(f"clause {number} fails in the model", formula))
    for number, (left, right) in enumerate(equations_of(program.theory), 1):
        # A symbol without a table is in nothing that is checked. Normal forms are unique, so a
        # proof needs no other values for its variables, and then it never rewrites that symbol.
        if (left[0].name, len(left[0].args)) in model.symbols:
            formula = f"(distinct {script.term(left)} {script.term(right)})"
            violations.append(
                Violation(f"equation {number} of the theory fails in the model", formula)
            )
    violations.append(Violation("the query holds in the model", script.literals(program.query)))
    return "\n".join(script.lines), violations


class _Script:
    """Defines each table, variable and application once, when it is first used."""

    def __init__(self, model: p.Model, budget: Budget) -> None:
        self.model, self.budget = model, budget
        self.nodes = self.gates = 0  # in all uses of tables so far
        self.sort = f"(_ BitVec {model.bits})"
        self.lines: list[str] = []
        self.atoms: dict[Atom, str] = {}
        self.tables: dict[tuple[str, p.Signature], tuple[str, int]] = {}  # names and sizes

    def literals(self, literals: Iterable[p.Literal]) -> str:
        return f"(and true true {' '.join(self._call('predicate', *each) for each in literals)})"

    def term(self, term: Term) -> str:
        for atom in atoms_in([term], self.atoms):
            name = self.atoms[atom] = f"a{len(self.atoms)}"
            self.lines.append(f"(declare-const {name} {self.sort})")
            if not atom.is_variable:  # Z3 takes quadratic time for a chain of `define-fun`
                value = self._call("symbol", atom.name, atom.args)
                self.lines.append(f"(assert (= {name} {value}))")
        summands = [self.atoms[atom] for atom in term] or [self._value(0)]
        return f"(bvxor {' '.join(summands)})" if len(summands) > 1 else summands[0]

    def _value(self, value: int) -> str:
        if not 0 <= value < 1 << self.model.bits:
            raise Rejected(f"the model has a value that does not fit in {self.model.bits} bits")
        return f"#b{value:0{self.model.bits}b}"

    def _call(self, kind: str, name: str, args: Sequence[Term]) -> str:
        key = kind, (name, len(args))
        if key not in self.tables:
            parameters = " ".join(f"(x{i} {self.sort})" for i in range(len(args)))
            table, body = f"t{len(self.tables)}", self._table(*key)
            self.lines.append(f"(define-fun {table} ({parameters}) {body})")
            self.tables[key] = table, body.count("(ite")
        table, size = self.tables[key]
        is_open = kind == "symbol" and not all(map(is_ground, chain(*args)))
        self._spend(size, size * self.model.bits if is_open else 0)
        return f"({table} {' '.join(map(self.term, args))})" if args else table

    def _spend(self, nodes: int, gates: int = 0) -> None:
        self.budget.remaining()
        self.nodes += nodes
        if self.nodes > MAX_NODES:
            raise Undecided(f"the model's tables expand past the limit of {MAX_NODES:,} nodes")
        self.gates += gates
        if self.gates > MAX_GATES:
            raise Undecided(f"the model's tables expand past the limit of {MAX_GATES:,} gates")

    def _table(self, kind: str, signature: p.Signature) -> str:
        name, arity = signature
        if signature not in (self.model.symbols if kind == "symbol" else self.model.predicates):
            raise Rejected(f"the model has no table for the {kind} {name}/{arity}")
        if kind == "predicate":
            rows = self.model.predicates[signature]
            sort, default, entries = "Bool", "false", dict.fromkeys(rows, "true")
        else:
            otherwise, rows = self.model.symbols[signature]
            entries = {row[:-1]: self._value(row[-1]) for row in rows if row}
            sort, default = self.sort, self._value(otherwise)
        if len(entries) != len(rows) or any(len(args) != arity for args in entries):
            raise Rejected(
                f"a row of the {kind} {name}/{arity} is repeated, or of the wrong length"
            )
        by_bits = {
            "".join(self._value(v)[2:] for v in args): text for args, text in entries.items()
        }
        return f"{sort} {self._diagram(by_bits, arity, default)}"

    def _diagram(self, entries: dict[str, str], arity: int, default: str) -> str:
        """Write a table as a binary decision diagram, from the arguments' last bit to the first.

        Z3 settles that many times faster than a list of rows.
        """
        if not entries:
            return default
        if arity * self.model.bits > MAX_WIDTH:
            raise Undecided(f"a table's arguments pass the limit of {MAX_WIDTH:,} bits")
        lets: list[str] = []
        for x, bit in product(reversed(range(arity)), range(self.model.bits)):
            nodes: dict[str, str] = {}
            above = {}
            for key in dict.fromkeys(key[:-1] for key in entries):
                one, zero = entries.get(f"{key}1", default), entries.get(f"{key}0", default)
                if one == zero:
                    above[key] = one
                else:
                    node = f"(ite (= #b1 ((_ extract {bit} {bit}) x{x})) {one} {zero})"
                    above[key] = nodes.setdefault(node, f"n{len(lets)}_{len(nodes)}")
            if nodes:
                bindings = " ".join(f"({name} {node})" for node, name in nodes.items())
                lets.append(f"(let ({bindings}) ")
            entries = above
            self._spend(len(above))
        return f"{''.join(lets)}{entries.get('', default)}{')' * len(lets)}"


def _refute(definitions: str, violations: Sequence[Violation], budget: Budget) -> None:
    def are_impossible(some: Sequence[Violation]) -> bool:
        formulas = " ".join(formula for _, formula in some)
        script = f"(push){definitions}(assert (or false {formulas}))(check-sat)(pop)"
        return is_unsat(ask(script, budget), budget)

    if not are_impossible(violations):
        while len(violations) > 1:
            half = len(violations) // 2
            first, second = violations[:half], violations[half:]
            violations = second if are_impossible(first) else first
        raise Rejected(f"claim not_derivable: {violations[0].label}")
