"""The solver for a homomorphism, against known answers, brute force and planted solutions."""

import json
import random
from collections import Counter
from itertools import permutations, product
from pathlib import Path

import pytest

from scripts.benchmark.homomorphism import dense, lfsr
from tests.unify.homomorphism import model
from tests.unify.homomorphism.model import problem, term, value
from xorcert import Undecided, parse_problem, solve
from xorcert.algebra import polynomials
from xorcert.limits import Budget
from xorcert.steps.homomorphism import CycleModulo
from xorcert.substitutions import image
from xorcert.terms import depth_of
from xorcert.unify.covering import instantiation
from xorcert.unify.homomorphism import basis

CASES = Path(__file__).with_name("cases.jsonl")


def answer(*equations):
    unifiers = solve(problem(*equations), certify=True).unifiers
    return [{x: str(t) for x, t in sigma.items()} for sigma in unifiers]


def covers(sigma, theta, system):
    """The solver proposes the matcher, and the model confirms it."""
    special = {x: model.as_term(theta[x]) for x in system.variables}
    delta = instantiation(sigma, special, system.variables, Budget(), system)
    if isinstance(delta, tuple):
        return False
    ground = {x: value(t, {}) for x, t in delta.items()}
    assert all(value(image(sigma, x), ground) == theta[x] for x in system.variables)
    return True


def certified(system):
    """Return the solution, once the model has confirmed that its members solve the problem."""
    solution = solve(system, certify=True)
    generic = [{x: value(image(s, x), {}) for x in system.variables} for s in solution.unifiers]
    assert all(model.solves(theta, system) for theta in generic)
    for (sigma, _), (_, theta) in permutations(zip(solution.unifiers, generic, strict=True), 2):
        assert not covers(sigma, theta, system)
    return solution


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        (["h(X) = a"], []),
        (["h(X) = h(Y)"], [{"X": "Y"}]),
        (["X = h(X)"], [{"X": "0"}]),
        (["h(X) + X = h(h(a)) + a"], [{"X": "a + h(a)"}]),
        (["h(X) = h(Y) + Y"], [{"X": "_1 + h(_1)", "Y": "h(_1)"}]),
        (["X = h(a) + h(h(b)) + c"], [{"X": "c + h(a + h(b))"}]),
        (["Z = h(X) + Y"], [{"Z": "Y + h(X)"}]),
        (["h(X) = f(Y) + f(Z)"], [{"X": "0", "Y": "Z"}]),
        (["h(X + Y) = h(X) + h(Y)", "h(0) = 0"], [{}]),
        (["f(h(a + b)) = f(h(b) + h(a))"], [{}]),
    ],
)
def test_answers(equations, expected):
    assert answer(*equations) == expected


def test_a_new_variable_avoids_the_users_names():
    assert answer("h(_1) = h(Y) + Y")[0]["Y"] == "h(_2)"


def test_the_cases_pass(cli):
    outcome = cli("regress", CASES)
    assert outcome.code == 0, outcome.out


def test_without_the_theory_h_is_free():
    line = json.loads(CASES.read_text("utf-8").splitlines()[0])
    assert solve(parse_problem(["X = h(X)"])).status == "not-unifiable"
    assert solve(parse_problem({"theory": line["theory"], "equations": ["X = h(X)"]})).unifiers


def test_brute_force_finds_nothing_more():
    rng, seen = random.Random(1), Counter()
    pool = model.sums_of(["a", "h(a)", "f(0)", "h(f(0))", "f(a)", "h(h(a))", "f(h(a))"], 2)
    for _ in range(60):
        system = problem(*model.random_equations(rng, "XY"))
        unifiers = certified(system).unifiers
        seen[bool(unifiers)] += 1
        every = product(pool, repeat=len(system.variables))
        assignments = (dict(zip(system.variables, each, strict=True)) for each in every)
        for theta in [each for each in assignments if model.solves(each, system)][::3]:
            seen["solutions"] += 1
            assert any(covers(sigma, theta, system) for sigma in unifiers), system
    assert min(seen[True], seen[False]) > 7 and seen["solutions"] > 25, seen  # noqa: PT018


def test_planted_solutions_are_covered():
    rng, coincidences = random.Random(2), 0
    for _ in range(150):
        equations, theta = model.planted(rng)
        system = problem(*equations)
        assert model.solves(theta, system)
        solution = certified(system)
        assert any(covers(sigma, theta, system) for sigma in solution.unifiers), system
        coincidences += any(type(s).__name__ == "Case" for s in solution.certificate.derivation)
    assert coincidences > 20


def test_random_problems_use_every_rule():
    rng, used = random.Random(3), Counter()
    for _ in range(250):
        solution = certified(problem(*model.random_equations(rng, "XYZU")))
        for step in solution.certificate.derivation:
            used[type(step).__name__] += 1
            if isinstance(step, CycleModulo):
                used["a cycle with a modulus"] += any(each.modulus for each in step.members)
    rules = ("Divide", "Define", "CancelModulo", "Congruence", "Overlap", "a cycle with a modulus")
    assert all(used[rule] for rule in rules), used


def test_without_h_the_free_solver_agrees():
    rng = random.Random(4)
    for _ in range(80):
        equations = [each.replace("h(", "(") for each in model.random_equations(rng, "XYZU")]
        ours, theirs = solve(problem(*equations), certify=True), solve(parse_problem(equations))
        assert len(ours.unifiers) == len(theirs.unifiers), equations


@pytest.mark.parametrize("equations", [dense(12, random.Random(1)), lfsr(90, random.Random(1))])
def test_the_families_have_one_unifier(equations):
    assert len(certified(problem(*equations)).unifiers) == 1


def test_degrees_stay_low():
    (sigma,) = solve(problem(*dense(20, random.Random(1)))).unifiers
    assert max(depth_of(atom) for t in sigma.values() for atom in t) <= 3 * 20


def test_a_long_equation_is_not_spread_over_all_variables():
    (sigma,) = solve(problem(*lfsr(60, random.Random(1)))).unifiers
    assert max(map(depth_of, sigma["S4"])) <= 4


def nested(symbol, depth, inner):
    return f"{symbol}(" * depth + inner + ")" * depth


@pytest.mark.parametrize(
    ("equations", "count"),
    [
        ([f"{nested('h', 2400, 'X')} = {nested('h', 2401, 'a')}"], 1),
        ([f"{nested('h', 2400, 'X')} = X + a"], 0),
        ([f"f(X) = f({nested('h', 2400, 'Y')})"], 1),
        ([f"{nested('f', 400, 'h(X)')} = {nested('f', 400, 'h(a)')}"], 1),
        ([f"X = {nested('f', 400, 'h(X)')}"], 0),
        (["h(X) = h(Y)", f"Z = {nested('f', 400, 'X')} + {nested('f', 400, 'Y')}"], 1),
    ],
    ids=range(6),
)
def test_deep_nesting(equations, count):
    assert len(solve(problem(*equations), certify=True).unifiers) == count


def test_the_degree_is_limited():
    steps = [f"X{n + 1} = {nested('h', 2000, f'X{n}')}" for n in range(6)]
    with pytest.raises(Undecided, match="limit of degree 10,000"):
        solve(problem(*steps))


def test_the_size_of_an_answer_is_limited(monkeypatch):
    monkeypatch.setattr(polynomials, "MAX_POWERS", 500)
    with pytest.raises(Undecided, match="500 applications of h"):
        solve(problem(*lfsr(60, random.Random(1))))


def test_the_matrix_is_limited(monkeypatch):
    monkeypatch.setattr(basis, "MAX_BITS", 5_000)
    with pytest.raises(Undecided, match="matrix of polynomials"):
        solve(problem(*dense(20, random.Random(1))))


def test_cases_and_time_are_limited():
    hashes = problem("h(X) = " + " + ".join(f"f(Y{n})" for n in range(20)))
    with pytest.raises(Undecided, match="50 cases"):
        solve(hashes, max_cases=50)
    with pytest.raises(Undecided, match="timed out"):
        solve(hashes, timeout=0.05)


def test_normal_forms_agree_with_the_model():
    rng, normalise = random.Random(5), polynomials.rewriter("h", lambda atom: (atom,))
    forms = {}
    for _ in range(1_000):
        inner = [f"{rng.choice('fh')}({model.mixture(rng, ['a', 'X'], 2)})" for _ in range(2)]
        written = term(model.mixture(rng, ["a", "X", *inner], 2))
        normal = normalise(written)
        assert value(normal, {}) == value(written, {})
        assert forms.setdefault(value(written, {}), normal) == normal
    assert len(forms) < 900
