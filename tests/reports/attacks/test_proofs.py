from pathlib import Path

import pytest

import xorcert
from xorcert.reports.attacks.proofs import account_of_proof
from xorcert.reports.attacks.roles import powers_of
from xorcert.reports.attacks.text import account_lines

EXAMPLES = Path(__file__).parents[3] / "examples" / "programs"
XOR = "att(X + Y) :- att(X), att(Y).\n"
PAIRS = "att(pair(X, Y)) :- att(X), att(Y). att(X) :- att(pair(X, Y)). att(Y) :- att(pair(X, Y)).\n"
CIPHER = "att(enc(M, K)) :- att(M), att(K). att(M) :- att(enc(M, K)), att(K).\n"


def account(text):
    return account_of_proof(*xorcert.query(xorcert.parse_program(text)).certificate)


def told(text):
    return "\n".join(" ".join(line.split()) for line in account_lines(account(text)))


def test_building_and_splitting_are_no_steps():
    text = told(
        f"{PAIRS}att(pair(a, pair(b, c))).\natt(s) :- att(pair(c, pair(a, b))).\n?- att(s)."
    )
    assert (
        "1. line 2 facts sends (a, b, c)\n2. line 3 attacker sends to session 1: (c, a, b)" in text
    )
    assert "3. line 3 session 1 sends s\nSo the attacker knows s." in text


def test_a_sum_that_begins_with_a_tuple_keeps_its_brackets():
    goal = "att(pair(c, pair(a, b) + q(c)))"
    text = told(f"{XOR}{PAIRS}att(a). att(b). att(c). att(q(c)). att(s) :- {goal}. ?- att(s).")
    assert "(c, (a, b) + q(c))" in text or "(c, q(c) + (a, b))" in text


def test_a_sum_shows_what_cancels():
    last = account(f"{XOR}{PAIRS}att(pair(s + h(k), a + h(k))). att(a).\n?- att(s).").steps[-1]
    assert set(last.text.removeprefix("s = ").split(" + ")) == {"m1.1", "m1.2", "a"}
    summands = [summand for addend in last.sums[0].addends for summand in addend]
    assert sorted(summands) == [("a", True)] * 2 + [("h(k)", True)] * 2 + [("s", False)]
    assert last.uses == (1, 2)


def test_what_cancels_in_an_honest_step_is_shown_in_its_clauses_words():
    text = told(f"{XOR}sent(s + k).\natt(X + k) :- sent(X).\n?- att(s).")
    assert "X + k = (k + s) + k = s, as k cancels" in text


def test_opening_cites_the_clause_that_allows_it():
    assert "line 1 attacker learns s = open(m1, k)" in told(
        f"{CIPHER}att(enc(s, k)). att(k). ?- att(s)."
    )


def test_a_clause_with_a_key_in_it_is_not_the_attackers():
    program = xorcert.parse_program(f"{CIPHER}att(M) :- att(enc(M, km)).\n?- att(s).")
    assert sorted(powers_of(program).kinds) == [1, 2]


def test_a_symbol_is_a_tuple_only_if_it_opens_fully_and_has_no_twin():
    def tuples(text):
        return powers_of(xorcert.parse_program(f"{text}?- att(s).")).tuples

    assert tuples(PAIRS + CIPHER) == {("pair", 2)}
    assert not tuples(PAIRS.replace("att(Y) :- att(pair(X, Y)).", ""))
    assert not tuples(PAIRS + PAIRS.replace("pair", "cons"))


@pytest.mark.parametrize(
    "text", ["nat(z). nat(s(X)) :- nat(X). ?- nat(s(s(z))).", f"{XOR}att(a). p. ?- p."]
)
def test_a_proof_with_no_attacker_in_it_is_not_told_as_an_attack(text):
    assert account(text) is None


def test_a_very_deep_proof_is_only_listed():
    clauses = "".join(f"att(a{n + 1}) :- att(a{n}).\n" for n in range(400))
    assert account(f"{XOR}att(a0).\n{clauses}?- att(a400).") is None
    assert len(account(f"{XOR}att(a0).\n{clauses}?- att(a110).").steps) == 221


def test_bulls_attack_is_short_and_carries_the_programs_comments():
    found = account((EXAMPLES / "bull.pl").read_text("utf-8"))
    assert len(found.steps) <= 14
    assert found.steps[-1].text.startswith("k(a, b) = ")
    assert any("The server checks" in comment for _, comment in found.comments)
    assert not any("pair(" in step.text for step in found.steps)
    for number, step in enumerate(found.steps, 1):
        assert all(0 < earlier < number for earlier in step.uses)
