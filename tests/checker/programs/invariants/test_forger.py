"""A seeded slice of `python -m scripts.forge`."""

from collections import Counter
from itertools import islice

import pytest

from scripts.forge.comparing import HARMLESS, compared
from scripts.forge.faults import FAULTS, weakened
from scripts.forge.forger import tries
from scripts.forge.oracle import is_broken
from scripts.forge.statements import Statement


def test_no_invariant_is_accepted_where_brute_force_breaks_the_claim():
    outcomes = Counter(compared(seed)[1] for seed in range(100))
    assert outcomes.keys() <= HARMLESS
    assert min(outcomes["safe"], outcomes["broken"]) >= 8


def test_no_forgery_is_accepted():
    assert [each for each in islice(tries(1), 400) if each.refusal is None] == []


@pytest.mark.parametrize(
    "fault", ["a lemma cites itself", "anything is added", "all is irreducible"]
)
def test_the_forger_gets_by_a_weakened_checker(fault):
    with weakened(fault):
        assert any(each.refusal is None for each in islice(tries(1), 10_000))


@pytest.mark.parametrize("fault", FAULTS)
def test_each_fault_still_fits_the_checker(fault):
    function = FAULTS[fault][0]
    before = function.__code__
    with weakened(fault):
        assert function.__code__ is not before
    assert function.__code__ is before


@pytest.mark.parametrize(
    ("theory", "text", "broken", "safe"),
    [
        ("free", "p(a). p(b). p(X + Y) :- p(X), p(Y).", ("p(a + b)",), ("p(f(a))",)),
        ("free", "p(a). p(b).", ("p(X), dif(X, a)",), ("p(X), dif(X, a), dif(X, b)",)),
        ("swap", "p(g(a, b)).", ("p(g(b, a))",), ("p(g(a, a))",)),
        ("undo", "p(h(f(a))).", ("p(a)",), ("p(b)",)),
        ("swap mask", "p(h(g(a, a))).", ("p(a + b)",), ("p(b)",)),
        ("sorts open", "p(g(a, f(a))). r(g(b, f(a))).", ("p(X:Name)",), ("r(X:Name)",)),
        ("free", "p(X) :- e(X).", ("p(X)", "e(f(X))"), ("p(X)", "e(X)")),
        (
            "free",
            "q(X, Y) :- e(X), once(X, Y). r(X, Y) :- e(X).",
            ("r(X, Y)", "e(X)", True),
            ("q(X, Y)", "e(X)", True),
        ),
    ],
)
def test_brute_force_knows_each_theory_and_claim(theory, text, broken, safe):
    for parts, expected in (broken, True), (safe, False):
        stated = Statement(theory, (text,), *parts)
        assert is_broken(theory, stated.program(), stated.claim()) == expected
