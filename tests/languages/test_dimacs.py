"""Clauses that amount to XORs, and XNF."""

import itertools
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from xorcert import InputError, parse_problem, solve


@pytest.mark.parametrize(
    ("text", "unifiers"),
    [
        ("p cnf 3 3\nx1 2 3 0\n1 0\n-2 0", [{"X1": "1", "X2": "0", "X3": "0"}]),
        ("p cnf 2 2\n1 2 0\n-1 -2 0", [{"X1": "X2 + 1"}]),
        ("1 -2 0\n2 -1 0", [{"X1": "X2"}]),
        ("1 2 0 -2\n-1 0 c both\n1 1 2 0\n%\n0\n", [{"X1": "X2 + 1"}]),
        ("1 2 3 0\n1 -2 -3 0\nc between\n3 0\n-1 2 -3 0\n-1 -2 3 0", [{"X1": "X2", "X3": "1"}]),
        ("1 2 0\n-1 -2 0\n1 -2 0\n-1 2 0", []),
        ("1 0\n-1 0", []),
        ("1 -1 2 0\n3 3 0", [{"X3": "1"}]),
        ("p xnf 2 1\nx 1 2 0", [{"X1": "X2 + 1"}]),
        ("p xnf 3 2\n1+2 0\n-2+3 0", [{"X1": "X3 + 1", "X2": "X3"}]),
    ],
)
def test_what_is_read(cli, text, unifiers):
    outcome = cli("solve", "--certify", "--json", "-", stdin=text)
    assert (json.loads(outcome.out)["unifiers"], outcome.err) == (unifiers, "")


def test_the_empty_clause_is_false_and_noted():
    problem = parse_problem("x1 2 0\n0\n")
    assert not solve(problem).unifiers
    assert "2:1: a 0 on its own is taken as the empty clause" in problem.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2 3 0\n1 -2 -3 0\n-1 2 -3 0\n1 2 3 0", "1:1: an ordinary clause"),
        ("1 2 3 0\n1 -2 -3 0\n-1 2 -3 0", "takes 4 clauses, not 3"),
        ("1 2 0\n-1 -2 0\n1 -2 0", "3:1: an ordinary clause"),
        (" ".join(map(str, range(1, 1001))) + " 0", "takes 2^999 clauses"),
        ("p cnf 2 1\n1 0\n2", "3:1: this clause lacks its closing 0"),
        ("p cnf 2 1\n1\nx2 0", "2:1: this clause lacks its closing 0"),
        ("p xnf 3 1\n1+2 3 0", "an OR of several XORs"),
        ("p wcnf 2 1\n1 1 0", "not 'wcnf'"),
        ("p cnf 2 1\na 1 0\n1 0", "2:1: expected an XOR line"),
        ("p cnf 2 1\n1 b 0", "2:3: expected a literal"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_refused(text, message):
    with pytest.raises(InputError) as caught:
        parse_problem(text)
    assert message in str(caught.value)


xors = st.tuples(st.sets(st.integers(1, 4), min_size=1), st.booleans())


@given(st.lists(xors, min_size=1, max_size=4), st.randoms(use_true_random=False))
def test_the_equations_have_the_models_of_the_clauses(system, rng):
    clauses = [
        rng.sample([n * sign for n, sign in zip(sorted(names), signs, strict=True)], len(names))
        for names, odd in system
        for signs in itertools.product((1, -1), repeat=len(names))
        if signs.count(-1) % 2 != odd
    ]
    rng.shuffle(clauses)
    problem = parse_problem("\n".join(" ".join(map(str, [*clause, 0])) for clause in clauses))
    for bits in itertools.product((False, True), repeat=4):
        value = {"1": True} | {f"X{n}": bit for n, bit in enumerate(bits, 1)}
        holds = all(sum(value[x.name] for x in s ^ t) % 2 == 0 for s, t in problem.equations)
        assert holds == all(any(bits[abs(n) - 1] == (n > 0) for n in each) for each in clauses)
