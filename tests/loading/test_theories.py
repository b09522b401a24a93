"""`--theory`, `--homomorphism` and `--bits`, and a problem that has a theory of its own."""

import gzip
import json
from pathlib import Path

import pytest

from tests.languages.maude.sources import NILPOTENCE, module

RULE = {"rules": ["d(e(M)) -> M"]}
SESSION = Path(__file__).parents[2] / "examples" / "maude" / "session.maude"


def unifiers(outcome):
    assert outcome.code == 0, outcome.err
    return json.loads(outcome.out)["unifiers"]


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("t.json", json.dumps(RULE).encode()),
        ("t", json.dumps(RULE, indent=1).encode("utf-16")),
        ("t.json.gz", gzip.compress(json.dumps(RULE).encode(), mtime=0)),
        ("problem.json", json.dumps({"theory": RULE, "equations": []}).encode()),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_theory_in_a_file(cli, tmp_path, name, data):
    (tmp_path / name).write_bytes(data)
    outcome = cli("solve", "--json", "--theory", tmp_path / name, "-e", "d(e(X)) = a")
    assert unifiers(outcome) == [{"X": "a"}]


@pytest.mark.parametrize(
    "text", ["X1 + X2 = 1\nX2 = 1", '["X1 + X2 = 1", "X2 = 1"]', "x1 2 0\nx2 0"]
)
def test_every_format_takes_it(cli, tmp_path, text):
    cli("solve", "--bits", "-o", tmp_path / "c.json", "-", stdin=text)
    certificate = json.loads((tmp_path / "c.json").read_text("utf-8"))
    assert certificate["problem"]["theory"] == {"numerals": "bits"}
    assert certificate["unifiers"] == [{"X1": "0", "X2": "1"}]
    assert cli("check", tmp_path / "c.json").code == 0


def test_options_add_to_a_problems_own_theory(cli, tmp_path):
    text = json.dumps({"theory": RULE, "equations": ["d(e(X)) = 1 + 2"]})
    (tmp_path / "t.json").write_text(json.dumps(RULE))
    outcome = cli("solve", "--json", "--bits", "--theory", tmp_path / "t.json", "-", stdin=text)
    assert unifiers(outcome) == [{"X": "3"}]


@pytest.mark.parametrize(
    ("theory", "options", "message"),
    [
        (RULE, ["--theory", "tamarin"], "a theory of its own, and --theory gives another"),
        ({"homomorphism": "h"}, ["--homomorphism", "g"], "'h' and 'g' are both given"),
        (RULE, ["--homomorphism", "h"], "cannot be combined with 'rules'"),
        ({}, ["--homomorphism", "h,g"], "'h,g' is not a name"),
        ({}, ["--theory", "tamrin"], "a theory is 'tamarin', or"),
        ({}, ["--theory", "missing.json"], "no such file"),
        ({}, ["--theory", SESSION.parents[1] / "two-hashes.txt"], "this is no theory"),
    ],
)
def test_what_cannot_be_combined(cli, theory, options, message):
    text = json.dumps({"theory": theory, "equations": ["X = a"]})
    outcome = cli("solve", *options, "-", stdin=text)
    assert outcome.code == 2
    assert message in outcome.err


def test_maudes_source_has_its_own(cli):
    for arguments in (["solve", SESSION], ["audit", SESSION, SESSION.with_suffix(".out")]):
        outcome = cli(*arguments, "--bits")
        assert outcome.code == 2
        assert "a theory of its own" in outcome.err


@pytest.mark.parametrize(
    ("name", "text", "advice"),
    [
        ("m.spthy", "theory T begin builtins: xor end", "a Tamarin theory, which holds no"),
        ("m.txt", "/* a = b */\ntheory T\nbegin\nend", "give it with --theory"),
        ("t.json", json.dumps(RULE), "this is a theory, not a problem"),
        ("p.pl", "p(a).\n?- p(X).", "xorcert query"),
    ],
)
def test_a_file_that_holds_no_problem(cli, tmp_path, name, text, advice):
    (tmp_path / name).write_text(text)
    outcome = cli("solve", tmp_path / name)
    assert outcome.code == 2
    assert advice in outcome.err


def test_a_theory_in_maudes_source(cli, tmp_path):
    (path := tmp_path / "t.maude").write_text(
        """fmod T is
          sorts Name Msg . subsort Name < Msg .
          op null : -> Msg . op A : -> Name .
          op _*_ : Msg Msg -> Msg [assoc comm] .
          op list : Msg Msg -> Msg [assoc] .
          ops e d : Msg -> Msg .
          vars X Y : Msg .
          eq X * X = null [variant] . eq X * X * Y = Y [variant] . eq X * null = X [variant] .
          eq d(e(X)) = X [variant] .
        endfm"""
    )
    outcome = cli("solve", "--certify", "--json", "--theory", path, "-e", "d(e(N:Name)) = A")
    assert unifiers(outcome) == [{"N": "A"}]
    for equation, cause in [("X = list(A, A)", "assoc"), ("X = null", "write 0")]:
        outcome = cli("solve", "--theory", path, "-e", equation)
        assert outcome.code == 2
        assert cause in outcome.err


@pytest.mark.parametrize(
    ("extra", "equation"),
    [
        ("op k : Msg Msg -> Msg [left id: b] .", "k(X, a) = a"),
        ("eq h(b) = a .", "h(X) = a"),
        ("ceq h(X) = a if X = b [variant] .", "g(h(X), a) = Y"),
        ("eq c = null .", "c = X + X"),
    ],
)
@pytest.mark.parametrize("more", [[], ["--bits"]])
def test_a_module_with_no_rule_still_refuses_what_is_not_free(cli, tmp_path, extra, equation, more):
    (path := tmp_path / "m.maude").write_text(module(extra))
    outcome = cli("solve", "--theory", path, *more, "-e", equation)
    assert (outcome.code, "is not supported" in outcome.err) == (2, True)
    assert cli("solve", "--strict", "--theory", path, *more, "-e", "g(X, a) = g(b, Y)").code == 0


@pytest.mark.parametrize(
    ("source", "said"),
    [
        (module(axioms=NILPOTENCE), "lacks the XOR axiom"),
        (module("op xor : Msg Msg -> Msg ."), "the module's own is `xor`"),
    ],
)
def test_nor_does_it_lose_its_notes(cli, tmp_path, source, said):
    (path := tmp_path / "m.maude").write_text(source)
    assert said in cli("solve", "--theory", path, "-e", "xor(X, a) = b").err
