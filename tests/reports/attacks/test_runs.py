import re
from functools import cache
from pathlib import Path

import pytest

import xorcert
from xorcert.reports.attacks.laws import AsWritten
from xorcert.reports.models import account_of, evidence_lines, trace_to_json

MODELS = Path(__file__).parents[2] / "verifying" / "models"
START = "free c: channel. free s: bitstring [private]. fun h(bitstring): bitstring.\n"
EVENTS = "event A(bitstring). event B(bitstring).\n"
CANCELS = "equation forall x: bitstring, y: bitstring; xor(xor(x, y), y) = x."
XOR = f"fun xor(bitstring, bitstring): bitstring. {CANCELS}\n"


@cache
def broken(text, number=1):
    (result,) = xorcert.verify(xorcert.parse_model(text), queries=[number])
    assert result.result == "false"
    return result.certificate


def case(name):
    return (MODELS / f"{name}.pv").read_text("utf-8")


def told(text, number=1):
    lines = evidence_lines(broken(text, number), explain=False)
    return "\n".join(" ".join(line.split()) for line in lines)


def test_a_replay_shows_the_recipe_what_cancels_and_how_the_events_differ():
    text = told(case("xor_rfid_replay"))
    assert "tag sends m1 = (t, h(XOR(e1, k, t)))" in text
    (recipe,) = re.findall(r"attacker sends to reader: \((.*), m1.2\)", text)
    assert sorted(recipe.split(" + ")) == ["e1", "r", "t"]
    assert "as r cancels, so the test passes" in text
    assert "but answered(r) has not happened." in text
    assert "tag has answered(e1), with e1 in place of r." in text


def test_a_key_that_is_won_on_the_way_is_a_step():
    steps = account_of(broken(case("xor_bull_chain"))).steps
    learnt = [step for step in steps if step.action == "compute"]
    assert [step.message for step in learnt][-2:] == ["kab", "letter"]
    assert learnt[-1].text == "letter = sdec(m4, kab)"
    kept = [x.text for addend in learnt[-2].sums[0].addends for x in addend if not x.cancels]
    assert kept == ["kab"]


@pytest.mark.parametrize("name", ["xor_nsl", "xor_bull_chain", "xor_rfid_replay"])
def test_each_step_of_a_process_has_its_line_and_cites_only_earlier_steps(name):
    lines = case(name).split("\n")
    *steps, goal = trace_to_json(broken(case(name)))
    assert len(steps) <= 16
    assert goal["action"] == "goal"
    for number, step in enumerate(steps, 1):
        assert all(0 < earlier < number for earlier in step.get("uses", ()))
        assert ("line" in step) == (step.get("by") != "attacker")
        if "line" in step:
            assert re.search(rf"\b{step['action']}\b", lines[step["line"] - 1])
    assert not re.search(r"frozen|\$|_tuple|proj", str(steps))


def test_sessions_and_their_names_are_numbered_alike():
    text = told(
        f"{START}{EVENTS}query x: bitstring, y: bitstring; event(A(x)) && event(A(y)) ==> x = y.\n"
        "let P = new n: bitstring; event A(n).\nprocess !P"
    )
    assert "P #1 event A(n#1)" in text
    assert "P #2 event A(n#2)" in text
    assert "x = y fails, as its sides are n#" in text


def test_a_long_value_is_called_by_its_let_and_defined_once():
    text = told(
        f"{START}query attacker(s).\nprocess new seed: bitstring; let pad = h(h((seed, seed))) in\n"
        "out(c, (pad, c)); in(c, =h(pad)); out(c, s)"
    )
    assert text.count("where pad = h(h((seed, seed)))") == 1
    assert "attacker sends to main: h(pad)" in text


def test_a_hash_that_was_only_overheard_is_not_written_as_if_it_were_computed():
    text = told(f"{START}query attacker(s).\nprocess out(c, h(s)); in(c, =h(h(s))); out(c, s)")
    assert "attacker sends to main: h(m1)" in text


def test_our_names_avoid_the_models():
    text = told(
        f"{START}free m1, e1: bitstring [private]. query attacker(s).\n"
        "process out(c, h(m1)); in(c, x: bitstring); if x <> e1 then out(c, (s, x))"
    )
    assert "sends m_1 = h(m1)" in text
    assert "makes up e_1" in text
    assert "its x <> e1 on line 3" in text


@pytest.mark.parametrize(
    ("query", "process", "point"),
    [
        ("event(A(x)) ==> event(B(x))", "event A(s)", "The run has no event B at all."),
        ("event(A(x)) ==> event(B(x))", "event B(h(h(s))); event A(h(s))", "h(s) in place of s."),
        ("inj-event(A(x)) ==> inj-event(B(x))", "event B(s); !event A(s)", "only B(s) in step 1."),
        ("event(A(x)) ==> x <> s", "event A(s)", "x <> s fails, as both sides are s."),
        ("event(A(x)) ==> x = new k", "new k: bitstring; event A(s)", "s is not made by new k."),
        ("mess(c, h(x))", "0", "So h(e1) is sent on c in step 2."),
        ("secret y", "in(c, y: bitstring)", "e1 is main's y, on line 4."),
        (
            "event(A(s)) ==> (event(B(s)) ==> event(B(h(s))))",
            "event B(s); event B(h(s)); event A(s)",
            "B(h(s)) happens only in step 2, after step 1.",
        ),
    ],
)
def test_the_point_says_why_the_query_fails(query, process, point):
    assert point in told(f"{START}{EVENTS}query x: bitstring; {query}.\nprocess {process}")


def test_private_channels_tables_phases_and_numerals():
    text = told(
        f"{START}free d: channel [private]. table t(bitstring). query attacker(s).\n"
        "let Q = in(d, x: bitstring); insert t(x).\n"
        "let R = phase 1; get t(y) in in(c, n: nat); if n = 2 then out(c, y).\n"
        "let P = out(d, s).\nprocess P | Q | R"
    )
    for said in ("P sends to Q: s on d", "Q insert t(s)", "begin phase 1", "R get t(s)", "to R: 2"):
        assert said in text


def test_a_diffie_hellman_value_is_written_as_the_model_writes_it():
    text = told(case("diffie_hellman"), 3)
    assert re.search(r"exp\(exp\(g, [ab]\), [ab]\)", text)


@pytest.mark.parametrize(
    ("start", "process", "note"),
    [
        (
            XOR,
            "out(c, xor(c0, s))",
            "needs a law of XOR that the model does not state: with only xor(xor(",
        ),
        (XOR, "out(c, xor(s, c0))", "The query fails even with only xor(xor(x, y), y) = x."),
        (XOR.replace(CANCELS, ""), "out(c, xor(s, c0))", "with no law for xor, no attack exists."),
        (XOR, "out(c, s)", ""),
        ("", "out(c, xor(s, c0))", ""),
    ],
)
def test_a_law_is_said_to_be_needed_only_if_the_query_holds_without_it(start, process, note):
    text = f"{START}{start}free c0: bitstring. query attacker(s).\nprocess {process}"
    said = AsWritten(text).note(broken(text), 1)
    assert note in said
    assert bool(said) == bool(note)
