"""`xorcert query`, and its certificates under `check`, `export` and `regress`."""

import copy
import json
import os
import subprocess
import sys
from importlib.resources import files
from pathlib import Path
from random import Random

import pytest
import z3
from jsonschema import Draft202012Validator

import xorcert
from scripts.benchmark.programs import to_tptp

EXAMPLES = Path(__file__).parents[2] / "examples" / "programs"
ATTACK, SAFE = EXAMPLES / "three_pass.pl", EXAMPLES / "nsl_xor_fix.pl"
SCHEMA = json.loads((files("xorcert") / "schemas" / "program-certificate.json").read_text("utf-8"))
both = pytest.mark.parametrize("path", [ATTACK, SAFE], ids=["attack", "safe"])


@pytest.fixture
def saved(cli, tmp_path):
    def save(path, *options):
        assert cli("query", "-o", tmp_path / "cert.json", *options, path).code == 0
        return tmp_path / "cert.json"

    return save


def test_json(cli):
    program = "p(a + b). q(X, c) :- p(X). ?- q(X, _)."
    assert json.loads(cli("query", "--json", "--certify", "-", stdin=program).out) == {
        "status": "derivable",
        "answer": {"X": "a + b"},
        "claims": {"derivable": "proved"},
    }
    assert json.loads(cli("query", "--json", "-", stdin=program).out)["claims"] == {}
    code, out, _ = cli("query", "--json", "-q", "p(a)", "-", stdin=program)
    assert code == 0
    assert json.loads(out) == {"status": "not-derivable", "claims": {"not_derivable": "proved"}}


def test_a_false_model_is_never_reported(cli, monkeypatch):
    model = xorcert.query(xorcert.load_program(SAFE)).certificate.evidence
    monkeypatch.setattr("xorcert.logic.turns.decide", lambda *_: model)
    code, out, _ = cli("query", "-q", "att(a)", SAFE)
    assert (code, out) == (1, "")


def test_undecided(cli, tmp_path):
    program = "p(s(X), X). p(X, Z) :- p(X, Y), p(Y, Z). ?- p(X, X)."
    options = "--json", "--timeout", "1", "-o", tmp_path / "cert.json"
    code, out, err = cli("query", *options, "-", stdin=program)
    assert (code, json.loads(out)["status"], json.loads(out)["claims"]) == (3, "undecided", {})
    assert "no proof was found" in err
    assert not list(tmp_path.iterdir())


def test_a_typo_does_not_quietly_prove_safety(cli):
    program = "att(m).\n?- atr(m)."
    code, out, err = cli("query", "--json", "-", stdin=program)
    assert code == 0
    assert f"note: {json.loads(out)['notes'][0]}\n" == err
    assert "<stdin>:2" in err
    assert cli("query", "--strict", "-", stdin=program)[:2] == (2, "")


def test_an_attack_is_told_and_explain_adds_each_step(cli):
    told = cli("query", ATTACK).out
    assert "So the attacker knows m." in told
    assert "att(X + Y)" not in told
    explained = cli("query", "--explain", ATTACK).out
    assert explained.count("by att(X + Y) :- att(X), att(Y).") == 2


@both
def test_check(cli, saved, path):
    certificate = saved(path)
    Draft202012Validator(SCHEMA).validate(json.loads(certificate.read_text("utf-8")))
    code, out, _ = cli("check", "--problem", path, certificate)
    assert code == 0
    assert ": att(X + Y) :- att(X), att(Y)." in out
    claim, other = ("derivable", "not_derivable")[:: 1 if path == ATTACK else -1]
    result = json.loads(cli("check", "--json", "--claims", claim, certificate).out)
    assert (result["verdict"], result["claims"]) == ("proved", {claim: "proved"})
    for wrong in other, "solves":
        assert cli("check", "--claims", wrong, certificate).code == 1


def test_the_certificate_must_be_for_the_program(cli, saved, tmp_path):
    certificate, text, other = saved(SAFE), SAFE.read_text("utf-8"), tmp_path / "other.pl"

    def reason(text, *options):
        other.write_text(text, "utf-8")
        code, _, err = cli("check", "--problem", other, *options, certificate)
        assert code == bool(err)
        return err

    assert not reason("\n".join(reversed(text.replace("X + Y", "Y + X").splitlines())))
    assert "lacks the clause for 'att(sk(a))'" in reason(text + "att(sk(a)).")
    assert "also has the clause for 'att(sk(i))'" in reason(text.replace("att(sk(i)).", ""))
    assert "its query is 'att(nb(b, a))'" in reason(text, "-q", "att(a)")
    assert "theories differ" in reason(text, "--homomorphism", "pk")
    with pytest.raises(xorcert.Rejected, match="not for a unification problem"):
        xorcert.check(xorcert.load_certificate(certificate), problem=xorcert.parse_problem("X = a"))


def test_a_certificate_holds_its_theory(cli, saved, tmp_path):
    (program := tmp_path / "bits.pl").write_text("att(X + Y) :- att(X), att(Y). att(3). ?- att(1).")
    certificate = saved(program, "--bits")
    assert "bit patterns" in cli("check", certificate).out
    assert cli("check", "--bits", "--problem", program, certificate).code == 0
    assert cli("check", "--problem", program, certificate).code == 1


@both
def test_smtlib(cli, saved, path):
    script = cli("export", "--to", "smtlib", saved(path)).out
    replies = z3.Z3_eval_smtlib2_string((context := z3.Context()).ref(), script).split()
    assert replies == ["unsat"] * script.count("; expect unsat")
    assert len(replies) == xorcert.check(xorcert.load_certificate(saved(path))).obligations
    del context


def test_regress(cli, saved, tmp_path):
    saved(SAFE)
    (tmp_path / "right.pl").write_text("% expect: derivable\np. ?- p.")
    (tmp_path / "theorem.p").write_text("% Status   : Theorem\nfof(g, conjecture, p => p).")
    assert xorcert.regress(tmp_path).passed == 3
    (tmp_path / "wrong.pl").write_text("% expect: not-derivable\np. ?- p.")
    (tmp_path / "cut.pl").write_text("p.\n?- p, !.")
    cut, wrong = xorcert.regress(tmp_path).not_passed
    assert (cut.outcome, cut.line) == ("error", 2)
    assert (wrong.outcome, "'derivable' is proved" in wrong.message) == ("failed", True)


@both
def test_the_same_input_gives_the_same_bytes(path):
    def run(seed):
        command = [sys.executable, "-m", "xorcert", "query", "-o", "-", path]
        return subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": seed})

    assert run("1") == run("2")


@both
def test_the_benchmark_gives_e_the_same_problem(path):
    program = xorcert.load_program(path)
    translated = xorcert.parse_program(to_tptp(program))
    assert len(translated.clauses) == len(program.clauses)
    assert xorcert.query(translated).status == xorcert.query(program).status


@both
def test_a_damaged_certificate_is_refused_or_still_true(cli, saved, path):
    certificate = saved(path)
    whole, chance, codes = json.loads(certificate.read_text("utf-8")), Random(0), set()
    junk = [None, -1, 0, 1, 2**70, 1.5, True, "", "0", "X", "f(", "@9", [], [[]], {}, {"a/0": 1}]
    for _ in range(150):
        value = parent = copy.deepcopy(whole)
        while True:
            key = chance.choice(list(parent) if isinstance(parent, dict) else range(len(parent)))
            if not isinstance(parent[key], dict | list) or not parent[key] or chance.random() < 0.1:
                break
            parent = parent[key]
        parent[key] = chance.choice(junk)
        certificate.write_text(json.dumps(value))
        codes.add(code := cli("check", certificate).code)
        if code == 0:
            program = xorcert.load_certificate(certificate).program
            assert xorcert.query(program).status == whole["status"]
    assert {1, 2} <= codes <= {0, 1, 2}


def test_the_schema_shares_its_definitions():
    Draft202012Validator.check_schema(SCHEMA)
    other = json.loads((files("xorcert") / "schemas" / "certificate.json").read_text("utf-8"))
    assert SCHEMA["$defs"]["theory"] == other["$defs"]["theory"]["else"]
