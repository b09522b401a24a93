"""Proofs and countermodels of programs with `dif` or assumed goals, as those of plain programs.

Guards.v takes the theorem about the plain program back to the one that is stated.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from xorcert import programs as p
from xorcert.algebra.rewriting import applier_in
from xorcert.algebra.signatures import Signature
from xorcert.clauses.invariants import Claim
from xorcert.errors import InputError
from xorcert.export.coq import unification
from xorcert.export.coq.horn.statement import BUILT_IN, Setting, theorems_of
from xorcert.export.coq.source import Source
from xorcert.export.coq.statement import Vocabulary
from xorcert.limits import Budget
from xorcert.problems import Problem, with_theory
from xorcert.solving import solve_within
from xorcert.substitutions import Substitution


class Plain(NamedTuple):
    """In `verdict`, SOUND stands for the theorem about the plain program."""

    program: p.Program
    evidence: p.Proof | p.Model
    stated: str  # its clauses and its query in Coq
    verdict: str = "SOUND"
    theorems: Mapping[str, tuple[str, str]] | None = None
    lemmas: str = ""
    files: tuple[str, ...] = ()


def without_guards(
    program: p.Program, model: p.Model, claim: Claim | None, setting: Setting
) -> Plain:
    """Leave out the goals that a countermodel takes for true."""
    name = "Guards.no_claim" if claim is None else "the_claim"
    clauses = [clause[:2] for clause in program.clauses]
    if p.REFLEXIVITY[:2] in clauses:
        place = f"(BinNat.N.to_nat {clauses.index(p.REFLEXIVITY[:2])}%N)"
        trivial = {
            "free": "fun t => conj (eqv_ref t) I",
            "homomorphism": "fun t => conj (by_xor _ _ _ (eqv_ref t)) I",
            "theory": "any_message the_theory",
        }[setting.name]
        more, equality = (
            "[]",
            f"or_intror (conj (nth_error_In program {place} eq_refl) ({trivial}))",
        )
    else:
        more, equality = '[("="%string, 2%nat)]', "or_introl (or_introl eq_refl)"
    granted = f"(Guards.granting {name} {more})"
    assumed = [each for each in (claim or Claim()).assumed if each not in BUILT_IN]
    secrecy = f"Guards.by_countermodel (program := program) (query := query) {name} {more}"
    return Plain(
        p.unguarded(program, assumed),
        model,
        f"(Guards.unguarded {granted} program) (Guards.without {granted} query)",
        f"Guards.vacuously ({secrecy} (SOUND) ({equality}))",
        theorems_of(claim, setting.relations),
        files=("Guards",),
    )


def with_differences(
    program: p.Program, proof: p.Proof, statement: Vocabulary, setting: Setting, budget: Budget
) -> Plain:
    """Make a fact of each difference that the proof needs, and show that it has no unifier."""
    signature = Signature(program.theory)

    def differences(goals: Sequence[p.Literal], sigma: Substitution) -> list[p.Literal | None]:
        apply = applier_in(signature, sigma, budget)
        return [p.Literal(q, tuple(map(apply, args))) if q == p.DIF else None for q, args in goals]

    needs = [differences(_body(program, step.clause), step.substitution) for step in proof.steps]
    needs.append(differences(program.query, proof.answer))
    facts = list(dict.fromkeys(fact for goals in needs for fact in goals if fact))
    places = {fact: number for number, fact in enumerate(facts, 1)}

    def cited(goals: list[p.Literal | None], premises: Sequence[int]) -> Iterator[int]:
        later = (number + len(facts) for number in premises)
        for fact in goals:
            yield places[fact] if fact else next(later, 0)

    steps = [p.ProofStep(fact, len(program.clauses) + n, {}, ()) for fact, n in places.items()]
    for step, goals in zip(proof.steps, needs, strict=False):
        steps.append(step._replace(premises=tuple(cited(goals, step.premises))))
    stated = f"{setting.relations} program"
    theorems = {
        "answer_is_derivable": (f"reaches {stated} no_facts query answer1", "exact Run.verdict."),
        "query_follows": (f"reachable {stated} query", "exact (ex_intro _ answer1 Run.verdict)."),
    }
    return Plain(
        program._replace(clauses=(*program.clauses, *map(p.Clause, facts))),
        p.Proof(proof.answer, tuple(steps), tuple(cited(needs[-1], proof.goals))),
        "(program ++ map Guards.difference Differences.pairs) query",
        "Guards.by_proof _ _ Differences.all (SOUND)",
        theorems,
        _differences(program, facts, statement, setting, budget),
        (*setting.evidence.files, "Guards"),
    )


def _body(program: p.Program, number: int) -> Sequence[p.Literal]:
    # If there is no such clause, Coq is the one to say so.
    return program.clauses[number - 1].body if 0 < number <= len(program.clauses) else ()


def _differences(
    program: p.Program,
    facts: Sequence[p.Literal],
    statement: Vocabulary,
    setting: Setting,
    budget: Budget,
) -> str:
    """Return a module in which `all` shows that no substitution makes one of `pairs` equal."""
    source, modules = Source("differ"), ""
    shown = source.part(f"Guards.no_pairs {setting.relations}")
    for number, fact in reversed(list(enumerate(facts, 1))):
        problem = with_theory(Problem([(fact.args[0], fact.args[-1])]), program.theory)
        certificate = solve_within(problem, budget).certificate
        if certificate.unifiers:
            raise InputError(f"cannot export to Coq: the proof needs {fact}, which is false")
        module, task = unification.lemma(f"Pair{number}", certificate, setting.evidence, statement)
        modules += module
        lemma = "one_more" if statement.in_theory else "one_more_unsorted"
        shown = source.part(f"Guards.{lemma} (proj1 (proj2 {task}) eq_refl) {shown}")
    source.define("pairs", f"proj1_sig {shown}")
    source.define("all", f"proj2_sig {shown}")
    definitions = "\n".join(source.lines)
    return f"Module Differences.\n{modules}{definitions}\nEnd Differences.\n\n"
