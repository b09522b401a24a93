"""`xorcert verify`, and its certificates under `check`, `export` and `regress`."""

import json
import subprocess
import sys
from pathlib import Path
from random import Random

import pytest
import z3

from xorcert.verifying.deciding import Verifier

EXAMPLES = Path(__file__).parents[2] / "examples" / "models"
REPLAY, REUSE = EXAMPLES / "tag_replay.pv", EXAMPLES / "pad_reuse.pv"
MODELS = Path(__file__).parents[1] / "verifying" / "models"


@pytest.fixture
def saved(cli, tmp_path):
    assert cli("verify", "-o", tmp_path / "new" / "out", REPLAY).code == 0
    return sorted((tmp_path / "new" / "out").iterdir())


def test_text(cli):
    code, out, err = cli("verify", REPLAY)
    assert (code, err) == (0, "")
    assert "xor" in out.splitlines()[0]
    true, false = (line for line in out.splitlines() if line.startswith("RESULT"))
    assert true.endswith(" is true.")
    assert false.endswith(" is false.")
    assert len(cli("verify", "--explain", REPLAY).out) > len(out)
    assert "vacuous" in cli("verify", EXAMPLES / "vacuous.pv").out


def test_json(cli):
    found = json.loads(cli("verify", "--json", "--explain", "-", stdin=REPLAY.read_text()).out)
    true, false = found["queries"]
    assert (found["xor"], found["notes"]) == (["xor"], [])
    assert (true["result"], true["vacuous"], true["line"]) == ("true", False, 12)
    assert false["result"] == "false"
    assert {"line": 19, "action": "out"}.items() <= next(
        step for step in false["trace"] if step.get("line") == 19
    ).items()


def test_as_written_answers_proverif_s_question(cli):
    assert " is false." in cli("verify", REUSE).out
    assert " is true." in cli("verify", "--as-written", REUSE).out


def test_one_query_does_not_block_the_others(cli, tmp_path):
    (tmp_path / "2.json").write_text("old")
    code, out, err = cli("verify", "--json", "-o", tmp_path, MODELS / "weaksecret_beside.pv")
    results = [each["result"] for each in json.loads(out)["queries"]]
    assert (code, results) == (3, ["true", "unsupported", "false"])
    assert "2.json: this is from an earlier run" in err
    assert cli("verify", "--query", 3, MODELS / "weaksecret_beside.pv").code == 0


def test_a_time_out(cli):
    code, out, _ = cli("verify", "--timeout", "1e-9", REPLAY)
    assert (code, out.count("cannot be proved."), out.count("timed out")) == (3, 2, 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--query", 3, REPLAY], "no query 3"),
        (["--query", 0, REPLAY], "no query 0"),
        (["--xor", "h", "--as-written", REPLAY], "give one"),
        (["-o", REUSE, REPLAY], "needs a folder"),
        (["-o", "-", REPLAY], "needs a folder"),
        (["--lib", "-", "-"], "standard input"),
        ([MODELS / "refused_undeclared.pv"], "sessionkey"),
    ],
)
def test_refusals(cli, arguments, message):
    code, out, err = cli("verify", *arguments)
    assert (code, out) == (2, "")
    assert message in err


def test_strict(cli):
    model = """free c: channel. fun f(bitstring, bitstring): bitstring. query attacker(c).
    equation forall x: bitstring, y: bitstring, z: bitstring; f(f(x, y), z) = f(x, f(y, z)).
    process in(c, x: bitstring); out(c, f(x, x))"""
    assert "note:" in cli("verify", "-", stdin=model).err
    assert cli("verify", "--strict", "-", stdin=model).code == 2
    assert cli("verify", "--strict", REUSE).code == 0


def test_an_interrupt_keeps_the_verdicts_so_far(cli, tmp_path, monkeypatch):
    decide = Verifier.decide

    def interrupted(verifier, query, budget):
        if query is verifier.model.queries[1]:
            raise KeyboardInterrupt
        return decide(verifier, query, budget)

    monkeypatch.setattr(Verifier, "decide", interrupted)
    code, out, _ = cli("verify", "--json", "-o", tmp_path, REPLAY)
    assert code == 130
    assert [each["result"] for each in json.loads(out)["queries"]] == ["true", "undecided"]
    assert [path.name for path in tmp_path.iterdir()] == ["1.json"]
    assert " is true." in cli("verify", REPLAY).out


def test_check(cli, saved, tmp_path):
    moved = tmp_path / "moved.pv"
    moved.write_text("(* Lines have no part in the meaning. *)\n" + REPLAY.read_text())
    for number, (path, claim) in enumerate(zip(saved, ["holds", "broken"], strict=True), 1):
        assert json.loads(cli("check", "--json", path).out)["claims"] == {claim: "proved"}
        assert f"query {number} of" in cli("check", "--problem", moved, path).out
        assert cli("check", "--problem", REUSE, path).code == 1
        assert cli("check", "--problem", REPLAY, "--as-written", path).code == 1
        assert cli("check", "--as-written", path).code == 2
        assert cli("check", "--claims", "vacuous", path).code == 1


def test_check_loads_neither_a_search_nor_the_reader(saved):
    script = "import sys, xorcert.cli as c; assert not c.run(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", script, "check", saved[0]]
    modules = subprocess.run(command, capture_output=True, check=True, text=True).stdout
    for name in ("logic", "attacks", "unify", "languages.proverif"):
        assert f"xorcert.{name}" not in modules


def test_export_to_smtlib(cli, saved):
    for path in saved:
        script = cli("export", "--to", "smtlib", path).out.removesuffix("(exit)\n")
        context = z3.Context()
        answers = z3.Z3_eval_smtlib2_string(context.ref(), script).split()
        assert answers == ["unsat"] * script.count("(check-sat) ;")
        assert answers


def test_a_damaged_certificate_gets_no_traceback(cli, saved):
    random, codes = Random(1), set()
    for _ in range(150):
        value = json.loads(random.choice(saved).read_text("utf-8"))
        part, key = value, random.choice(list(value))
        while isinstance(part[key], list | dict) and part[key] and random.random() < 0.9:
            part = part[key]
            key = random.choice(list(part) if isinstance(part, dict) else range(len(part)))
        part[key] = random.choice([0, 1, 2, 5, -1, 10**6, [], [1, 2], "", "x", {}, None, True])
        codes.add(cli("check", "-", stdin=json.dumps(value)).code)
    assert {1, 2} <= codes <= {0, 1, 2, 3}


@pytest.mark.parametrize(
    ("expectation", "code", "message"),
    [
        ("not-true", 0, "1 passed"),
        ("true", 1, "expected true, but it is false"),
        ("not-false", 1, "expected not-false"),
        ("refused choice", 1, "the model is read"),
        ("false false", 2, "a word for each query"),
        ("flase", 2, "did you mean"),
        ("false *) (* expect: false", 2, "an earlier comment"),
    ],
)
def test_regress(cli, tmp_path, expectation, code, message):
    text = REUSE.read_text()
    (tmp_path / "a.pv").write_text(text.replace("expect: false", f"expect: {expectation}"))
    (tmp_path / "no_expectation.pv").write_text("not a model")
    outcome = cli("regress", tmp_path)
    assert outcome.code == code
    assert message in outcome.out + outcome.err


def test_regress_takes_certificates_and_models_on_a_pool(cli, saved):
    outcome = cli("regress", "--jobs", 2, saved[0].parent, REUSE, MODELS / "refused_choice.pv")
    assert outcome.code == 0
    assert "4 passed" in outcome.out + outcome.err


@pytest.mark.parametrize("command", ["solve", "check"])
def test_other_commands_point_a_model_to_verify(cli, command):
    code, out, err = cli(command, REPLAY)
    assert (code, out) == (2, "")
    assert "xorcert verify" in err
