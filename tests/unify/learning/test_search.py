"""Pairing, lemmas, backjumping and parts. A tight limit on cases stands in for a timer."""

import json
from collections import Counter
from pathlib import Path

import pytest

import xorcert
from scripts.benchmark.search_families import equations
from scripts.hunt.problems import problem as drawn
from tests.forgery import read
from xorcert.formats.certificate import certificate_to_json
from xorcert.unify.cases import tree

BATCHES = Path(__file__).parents[3] / "scripts" / "benchmark" / "batches"
FRESH = {"sorts": {"Fresh": ["Msg"], "Pub": ["Msg"]}}


def total(template, count):
    return " + ".join(template.replace("#", str(number)) for number in range(count))


def solved(value, max_cases=2000):
    return xorcert.solve(xorcert.parse_problem(value), certify=True, max_cases=max_cases)


def rules(solution):
    return Counter(type(step).__name__ for step in solution.certificate.derivation)


def choices(count, key="k"):
    return [
        f"f({key}, X{n}) + f({key}, Y{n}) = f({key}, a{n}) + f({key}, b{n})" for n in range(count)
    ]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("family", "size", "unifiers", "steps"),
    [
        ("odd", 20, 0, 1),
        ("pigeons", 20, 0, 1),
        ("independent", 40, 0, 1),
        ("tagged", 40, 1, 200),
        ("pmac", 4, 24, 600),
    ],
)
def test_the_families(family, size, unifiers, steps, seed):
    solution = solved(equations(family, size, seed), max_cases=300)
    assert len(solution.unifiers) == unifiers
    assert len(solution.certificate.derivation) <= steps


@pytest.mark.parametrize(
    ("theory", "pigeon", "hole"),
    [
        ({}, "h(X#)", "h(K + a#)"),
        ({}, "h(X#)", "h(g(K + a#, K + b#))"),
        ({}, "g(X#, Y#)", "g(Z#, a# + Z#)"),
        ({"commutative": ["key"]}, "key(X#, b)", "key(a#, b)"),
        ({"rules": ["u(d(M)) -> M"]}, "h(X#)", "h(d(a#) + K)"),
    ],
)
def test_pigeons_that_differ_only_by_a_lemma(theory, pigeon, hole):
    solution = solved({"theory": theory, "equations": [f"{total(pigeon, 12)} = {total(hole, 14)}"]})
    assert not solution.unifiers
    assert (rules(solution)["Suppose"], rules(solution)["Pairing"]) == (14 * 13 // 2, 1)


def test_pigeons_that_differ_by_the_occurs_check():
    holes = " + ".join(f"h({'s(' * depth}Z{')' * depth})" for depth in range(10))
    assert not solved([f"{total('h(X#)', 8)} = {holes}"]).unifiers


def test_odd_groups_that_share_too_few_partners():
    groups = [total(f"g(t{tag}, X{tag}_#)", 7) for tag in range(4)]
    solution = solved([f"{' + '.join(groups)} = g(T, U) + g(V, W)"])
    (step,) = solution.certificate.derivation
    assert (len(step.removed), list(map(len, step.groups))) == (2, [7] * 4)


@pytest.mark.parametrize(("fresh", "public"), [(21, 0), (11, 11)])
def test_an_odd_number_of_fresh_values_cannot_add_up_to_zero(fresh, public):
    sorts = {f"N{n}": "Fresh" for n in range(fresh)} | {f"A{n}": "Pub" for n in range(public)}
    problem = {"theory": FRESH, "variables": sorts, "equations": [f"{' + '.join(sorts)} = 0"]}
    assert rules(solved(problem)) == {"Pairing": 1}


def test_backjumping_drops_the_choices_that_do_not_matter():
    solution = solved([*choices(30, "K"), "Z = g(K, Z)"])
    assert rules(solution) == {"Substitute": 1, "Cycle": 1}


def test_a_part_is_refuted_alone_though_no_case_can_be_jumped_over():
    undone = [f"u(X{n}) + u(Y{n}) = u(a{n}) + u(b{n})" for n in range(20)]
    solution = solved({"theory": {"rules": ["u(d(M)) -> M"]}, "equations": [*undone, "Z = g(Z)"]})
    assert rules(solution) == {"Substitute": 1, "Cycle": 1}


def test_an_audit_refutes_a_match_by_pairing():
    problem = xorcert.parse_problem([f"Z = {total('h(a#)', 14)}"])
    result = xorcert.audit(problem, [{"Z": total("h(_#)", 12)}], max_cases=100)
    assert result.claims["most_general"] == "refuted"


def test_easy_problems_need_no_new_rule():
    for path in BATCHES.glob("*.jsonl"):
        for line in path.read_text("utf-8").splitlines():
            solution = xorcert.solve(xorcert.parse_problem(json.loads(line)))
            assert certificate_to_json(solution.certificate)["format"] == "xorcert/1"


def test_the_limit_on_cases_holds_after_the_restart():
    with pytest.raises(xorcert.Undecided, match="limit of 100 cases"):
        solved(equations("pmac", 6), max_cases=100)


def test_both_searches_find_the_same_number_of_unifiers(monkeypatch):
    seen = Counter()
    for number in range(500):
        value = drawn(0, number)
        if sum(map(len, value["equations"])) > 110:
            continue
        monkeypatch.setattr(tree, "PATIENCE", 10**6)
        plain = solved(value, 10**5)
        monkeypatch.setattr(tree, "PATIENCE", -1)
        learning = solved(value, 10**5)
        assert len(plain.unifiers) == len(learning.unifiers), value
        seen += rules(learning)
    assert seen.keys() >= {"Suppose", "Pairing", "Overlap", "Cycle", "Commute", "Unfold"}


@pytest.mark.parametrize(
    ("equation", "reason"),
    [
        (equations("odd", 5)[0], "but there are 11"),
        (equations("pigeons", 6)[0], "need 8 partners, and can have only the 6 summands of h(X0)"),
        (f"{total('h(X#)', 9)} = {total('f(X#)', 11)}", "can equal only each other"),
    ],
)
def test_the_reason_is_given_in_words(cli, equation, reason):
    assert reason in cli("solve", "-e", equation).out
    assert reason in cli("solve", "--explain", "-e", equation).out.partition("Closed by p")[2]


@pytest.mark.parametrize("other", ["_v1 = b", "Z = _v1(b)"])
def test_a_parts_new_variables_are_new_to_the_other_parts(monkeypatch, other):
    monkeypatch.setattr(tree, "PATIENCE", -1)
    value = {"theory": {"rules": ["u(d(M)) -> M"]}, "equations": [other, "u(a) = b"]}
    saved = certificate_to_json(solved(value).certificate)
    assert xorcert.check(read(saved)).claims == {"unsatisfiable": "proved"}
