"""A search that owes no derivation finds the same unifiers as the one that is certified."""

import json
import random
from collections import Counter

import pytest

from scripts.hunt.problems import problem as drawn
from tests.theory_oracle import random_problem
from xorcert import Undecided, parse_problem, solve
from xorcert.algebra.rewriting import applier_in
from xorcert.algebra.signatures import signature_of
from xorcert.limits import Budget
from xorcert.unify.cases.redexes import Narrowing
from xorcert.unify.covering import Profile
from xorcert.unify.search import unifiers_of, unify

KEY = {"commutative": ["key"]}
RULES = {"rules": ["dec(enc(M, K), K) -> M", "fst(g(M, N)) -> M"]}
CROSSED = {"commutative": ["key"], "rules": ["key(lock(M), open) -> M"]}
SAME = KEY | {"rules": ["same(M, M) -> a", "fst(g(M, N)) -> M", "snd(g(M, N)) -> N"]}
NESTED = {"rules": ["wrap(X) -> inner(pad(X))", "inner(pad(a)) -> b", "test(b) -> c"]}
FRESH = {"sorts": {"Fresh": [], "Pub": []}, "symbols": {"n": "Fresh", "p": "Pub"}}


def problem_of(equations, theory):
    return parse_problem({"equations": equations.split("; "), "theory": theory})


def tower(depth, leaf):
    return "h(" * depth + leaf + ")" * depth


# Each comes close to a short cut, and would lose a unifier to one that went too far.
@pytest.mark.parametrize(
    ("equations", "theory", "count"),
    [
        ("h(a) = h(a)", {}, 1),
        ("h(X) + h(a) = Y", {}, 1),
        ("h(X) + h(Y) = h(a) + h(b)", {}, 2),
        ("h(X + a) = h(b)", {}, 1),
        ("h(f(X) + f(Y)) = h(0)", {}, 1),
        ("X = h(X) + h(Y)", {}, 1),
        ("X = h(X + Y)", {}, 1),
        ("X + Y = h(X)", {}, 1),
        ("X = h(f(X) + f(Y))", {}, 1),
        ("X = f(Y); Y = a", {}, 1),
        ("X = f(Y); Y = f(X)", {}, 0),
        (f"{tower(400, 'X')} = {tower(400, 'a')}", {}, 1),
        (" + ".join(f"g(X, a{n}) + g(b, a{n})" for n in range(20)) + " = 0", {}, 1),
        ("f(c) = " + "f(c + f(c) + " * 400 + "X" + ")" * 400, {}, 1),
        ("Y = f(Z); f(Z) = f(W)", {"rules": ["f(a) -> c", "f(b) -> c", "c -> d"]}, 3),
        ("key(X, a) = key(b, Y)", KEY, 1),
        ("key(X, Y) = key(a, b)", KEY, 2),
        ("key(h(X), f(Y)) = key(h(b), f(a))", KEY, 1),
        ("key(X, h(Y)) = key(a, h(b))", KEY, 1),
        ("key(a, h(X)) = key(h(b), Y + c)", KEY, 1),
        ("key(X, a) = key(a, b)", KEY, 1),
        ("key(X, a) = key(Y, a)", KEY, 1),
        ("key(X, Y) = key(Y, Z)", KEY, 1),
        ("key(X, X) = key(Y, Z)", KEY, 1),
        ("fst(X) = a", RULES, 1),
        ("fst(X) = fst(a)", RULES, 2),
        ("X = h(fst(X))", RULES, 0),
        ("X = g(a, fst(X))", RULES, 1),
        ("fst(g(X, a) + h(Y) + h(b)) = c", RULES, 1),
        ("fst(g(a, b) + X) = c", RULES, 1),
        ("fst(dec(X, a)) = b", RULES, 1),
        ("dec(enc(a, X), b) = a", RULES, 1),
        ("M = dec(enc(a, K), fst(M))", RULES, 1),
        ("dec(X, Y) = a", RULES, 1),
        ("dec(X, h(X + Y)) = a", RULES, 1),
        ("dec(X, fst(X)) = a", RULES, 0),
        ("dec(X, dec(X, Y)) = h(Z)", RULES, 1),
        ("dec(K, M) = a", RULES, 1),
        ("dec(dec(X, a), b) = c", RULES, 1),
        ("dec(enc(a, fst(X)), fst(Y)) = a", RULES, 3),
        ("same(fst(X), fst(X)) = a", SAME, 1),
        ("same(h(h(X)), h(h(a))) = a", SAME, 1),
        ("same(X, h(X) + Y) = a", SAME, 1),
        ("same(X, h(X) + fst(Y)) = a", SAME, 1),
        ("same(g(X, a), g(X, Y)) = a", SAME, 1),
        ("same(X, h(X) + h(Y)) = a", SAME, 1),
        ("same(g(X, fst(X)), g(b, snd(Y))) = a", SAME, 1),
        ("fst(g(key(a, b), c)) = key(b, a)", SAME, 1),
        ("same(h(a), fst(X)) = a", SAME, 1),
        ("same(X, h(fst(X))) = a", SAME, 0),
        ("same(X, g(a, fst(X))) = a", SAME, 1),
        ("same(key(X, a), key(b, c + Y)) = a", SAME, 1),
        ("same(key(h(X), f(X)), key(f(a), h(a))) = a", SAME, 1),
        ("same(h(X) + h(a), 0) = a", SAME, 1),
        (f"same({tower(300, 'X')}, {tower(300, 'a')}) = a", SAME, 1),
        ("key(X, lock(a)) = a", CROSSED, 1),
        ("key(X, open) = a", CROSSED, 1),
        ("test(wrap(X)) = c", NESTED, 1),
        ("X:Fresh = n(a)", FRESH, 1),
        ("X:Fresh = n(X + Y)", FRESH, 1),
        ("h(X:Fresh) = h(Y:Fresh)", FRESH, 1),
        ("X:Fresh + Y:Fresh = n(a) + n(b)", FRESH, 2),
        ("h(X:Fresh) = h(p)", FRESH, 0),
    ],
    ids=lambda value: value[:50] if isinstance(value, str) else "",
)
def test_no_unifier_is_lost(equations, theory, count):
    problem = problem_of(equations, theory)
    certified = solve(problem, certify=True).unifiers
    assert (unifiers_of(problem, Budget()), len(certified)) == (certified, count)


@pytest.mark.parametrize(
    ("equations", "theory"),
    [
        ("h(X) + h(Y) + h(Z) = 0", {}),
        ("h(X) + h(a) = h(b) + h(c)", {}),
        ("g(X, a) + g(Y, a) = g(Z, b) + g(U, c)", {}),
        ("h(key(X, a)) = h(key(b, c))", KEY),
        ("X = g(X, a) + g(Y, b)", {}),
        ("fst(a) = b", RULES),
        ("h(X:Fresh) + h(n(X)) = h(n(n(X))) + h(n(n(n(X))))", FRESH),
        ("dec(X, X) = a", RULES),
        ("dec(X, h(X) + g(Y, Y)) = a", RULES),
        ("dec(dec(X, a), h(X)) = b", RULES),
        ("fst(g(X, a) + g(Y, b)) = c", RULES),
    ],
)
def test_a_plain_clash_takes_no_case(equations, theory):
    problem = problem_of(equations, theory)
    assert unifiers_of(problem, Budget(max_cases=0)) == ()
    with pytest.raises(Undecided):
        unify(problem, Budget(max_cases=0))


def test_narrowing_gives_up_on_a_long_chain_of_rules():
    problem = problem_of("fst(" * 2000 + "X" + ")" * 2000 + " = a", RULES)
    assert Narrowing(signature_of(problem), ()).may_rewrite(problem.equations[0].lhs[0])


def test_a_renamed_parameter_keeps_commutative_arguments_in_order():
    (sigma,) = unifiers_of(problem_of("fst(X) = c; Z = key(snd(X), _a)", SAME), Budget())
    assert str(sigma["Z"]) == "key(_1, _a)"


def test_a_constant_that_a_rule_brings_in_is_rewritten():
    problem = problem_of("f(X) = g(Y)", {"rules": ["f(a) -> g(c)", "c -> d"]})
    assert [str(sigma["Y"]) for sigma in unifiers_of(problem, Budget())] == ["d"]


def hunted(number):
    return drawn(11, number)


def in_a_random_theory(number):
    return random_problem(random.Random(number))


@pytest.mark.parametrize(("draw", "count"), [(hunted, 300), (in_a_random_theory, 700)])
def test_random_problems_get_the_same_set_either_way(draw, count):
    sizes = Counter()
    for number in range(count):
        problem, budget = parse_problem(draw(number)), Budget(max_cases=150)
        try:
            proved, quick = unify(problem, budget).unifiers, unifiers_of(problem, budget)
        except Undecided:
            continue
        sizes[min(len(proved), 2)] += 1
        assert len(quick) == len(proved)
        normalise = applier_in(problem)
        assert all(normalise(term) == term for sigma in quick for term in sigma.values())
        for sigma in [sigma for sigma in quick if sigma not in proved]:
            ours, *others = (Profile(each, problem, Budget()) for each in (sigma, *proved))
            assert any(None not in (ours.matcher(x), x.matcher(ours)) for x in others)
    assert min(sizes[size] for size in range(3)) > 10


def test_json_is_the_same_with_and_without_a_proof(cli):
    arguments = "solve", "--json", "-e", "f(X) + f(Y) + Z = f(a) + f(b)", "-e", "g(Z) = g(0)"
    quick, certified = (json.loads(cli(*arguments, *flags).out) for flags in ([], ["--certify"]))
    assert len(quick["unifiers"]) == 2
    assert quick == certified | {"claims": {}}
