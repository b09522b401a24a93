"""On random programs the two verdicts never both hold, and both agree with other methods."""

import os
import shutil
import subprocess
from collections import Counter
from itertools import product
from random import Random

import pytest

from xorcert import ProgramCertificate, Term, check, parse_program, query, substitute
from xorcert.algebra.rewriting import applier_in
from xorcert.algebra.signatures import Signature
from xorcert.clauses.invariants import Claim, Invariant
from xorcert.limits import Budget
from xorcert.logic.searching import FAITHFUL, FORWARD, ON_DEMAND
from xorcert.logic.turns import Searches, _Attempt, _proof
from xorcert.programs import Model, Proof, variables_of
from xorcert.terms import Atom, cancel

COUNT = int(os.environ.get("XORCERT_PROGRAMS", "50"))
WORK = 8_000
MANNERS = FORWARD, ON_DEMAND, FAITHFUL
ARITIES = {"p": 1, "q": 2, "r": 1}
THEORIES = [
    None,
    None,
    {"rules": ["g(f(X), X) -> a"]},
    {"commutative": ["g"]},
    {"homomorphism": "f"},
]


def random_program(chance, term):
    def literal(variables):
        name = chance.choice("ppqqr")
        return f"{name}({', '.join(term(variables) for _ in range(ARITIES[name]))})"

    clauses = [literal("") for _ in range(chance.randint(2, 5))]
    for _ in range(chance.randint(2, 5)):
        body = ", ".join(literal("XXYYZ") for _ in range(chance.randint(1, 2)))
        clauses.append(f"{literal([x for x in body if x in 'XYZ'])} :- {body}")
    return "".join(f"{clause}.\n" for clause in clauses), literal(chance.choice(["", "X"]))


def with_xor(chance):
    def term(variables, depth=1):
        shapes = [*"ab", *variables, *["f({})", "g({}, {})"] * depth]
        summands = chance.choices(shapes, k=chance.choice([1, 1, 1, 2, 2, 3]))
        return " + ".join(
            s.format(*(term(variables, 0) for _ in range(s.count("{")))) for s in summands
        )

    text, goal = random_program(chance, term)
    closures = [f"{name}(X + Y) :- {name}(X), {name}(Y).\n" for name in "pr"]
    text += "".join(closures[: chance.choice([0, 1, 1, 2])])
    return parse_program(text, query=goal, theory=chance.choice(THEORIES))


def first(steps):
    """Run one method alone, for a fixed amount of work."""
    work = 0
    for outcome in steps:
        if not isinstance(outcome, int):
            return outcome
        if (work := work + outcome) > WORK:
            break
    return None


def is_derived_naively(program):
    """Chain forward over the instances whose values are sums of a and b."""
    values = [Term(cancel(map(Atom, names))) for names in ("", "a", "b", "ab")]
    normalise = applier_in(Signature(program.theory))

    def instances(literals):
        names = variables_of(literals)
        for chosen in product(values, repeat=len(names)):
            sigma = dict(zip(names, chosen, strict=True))
            yield [(p, *(normalise(substitute(sigma, t)) for t in args)) for p, args in literals]

    ground = [each for head, body, *_ in program.clauses for each in instances([head, *body])]
    facts = set()
    while new := {head for head, *body in ground if facts.issuperset(body)} - facts:
        facts |= new
    return any(map(facts.issuperset, instances(program.query)))


def test_the_two_verdicts_never_both_hold():
    outcomes = Counter()
    for seed in range(COUNT):
        program = with_xor(Random(seed))
        searches = Searches(program.clauses, program.theory, max_clauses=10_000)
        attempt = _Attempt(searches, program.query, Claim(), Budget())
        methods = [*(attempt.search(manner, _proof) for manner in MANNERS), attempt.find()]
        found = [first(attempt.limited("", steps)) for steps in methods]
        for evidence in filter(None, found):
            check(ProgramCertificate(program, evidence))
        kinds = {type(evidence) for evidence in found if evidence}
        assert kinds == {Proof} or Proof not in kinds, seed
        assert kinds == {Proof} or not is_derived_naively(program), seed
        outcomes.update(kinds)
    assert min(outcomes[Proof], outcomes[Model], outcomes[Invariant]) > COUNT // 8
    assert outcomes.total() > 0.8 * COUNT


def without_xor(chance):
    """Only facts have functions, so that tabling ends."""

    def term(variables):
        return chance.choice([*"abc", *variables * 2] if variables else [*"abc", "f(a)", "f(f(b))"])

    return random_program(chance, term)


@pytest.mark.skipif(not shutil.which("swipl") and not os.environ.get("CI"), reason="needs swipl")
def test_programs_without_xor_agree_with_tabled_prolog(tmp_path):
    programs = [without_xor(Random(seed)) for seed in range(2 * COUNT)]
    script = [":- style_check(-singleton), style_check(-discontiguous)."]
    ours = []
    for number, (text, goal) in enumerate(programs):
        verdict = query(parse_program(text, query=goal), certify=True)
        ours.append(verdict.status)
        for x, value in (verdict.answer or {}).items():  # Prolog must confirm the answer itself
            goal = goal.replace(x, str(value))
        for name, arity in ARITIES.items():
            own = f"{name}{number}"
            text, goal = (each.replace(f"{name}(", f"{own}(") for each in (text, goal))
            script += [f":- table {own}/{arity}.", f"{own}({', '.join('_' * arity)}) :- fail."]
        script += [text, f":- ({goal} -> writeln(derivable) ; writeln('not-derivable'))."]
    (path := tmp_path / "all.pl").write_text("\n".join([*script, ""]))
    run = subprocess.run(["swipl", "-q", "-g", "halt", path], capture_output=True, text=True)
    assert run.stdout.split() == ours, run.stderr
    assert min(Counter(ours).values()) > COUNT // 3
