"""The commands as scripts see them: keys, streams and exit codes."""

import json
import os
import pty
import subprocess
import sys
from pathlib import Path

import pytest

import xorcert
from tests.forgery import written
from xorcert.problems import with_theory
from xorcert.reports.readable import names_lines
from xorcert.theories import Theory

EXAMPLES = Path(__file__).parents[2] / "examples"
XORCERT = [sys.executable, "-m", "xorcert"]
HARD = " + ".join(f"f(X{n})" for n in range(24)) + " = 0"


def run(*arguments, **environment):
    return subprocess.run([*XORCERT, *arguments], env=os.environ | environment, capture_output=True)


def test_the_keys_of_a_result(cli):
    outcome = cli("solve", "--certify", "--json", "-e", "X + a = Y + b")
    assert (outcome.code, outcome.err) == (0, "")
    assert json.loads(outcome.out) == {
        "status": "unifiable",
        "variables": ["X", "Y"],
        "unifiers": [{"X": "Y + a + b"}],
        "claims": {"solves": "proved", "most_general": "proved", "idempotent": "proved"},
    }


def test_no_unifier_is_an_answer(cli):
    outcome = cli("solve", "--certify", "--json", EXAMPLES / "unsolvable.json")
    result = json.loads(outcome.out)
    assert (outcome.code, result["name"], result["status"]) == (0, "unsolvable", "not-unifiable")
    assert (result["unifiers"], result["claims"]) == ([], {"unsatisfiable": "proved"})


def test_nothing_is_claimed_without_certify(cli):
    assert json.loads(cli("solve", "--json", "-e", "X = a").out)["claims"] == {}
    assert "Not certified" in cli("solve", "-e", "X = a").out


def test_a_variable_that_cancels_is_still_the_problems(cli):
    result = json.loads(cli("solve", "--json", "-e", "X + X = 0").out)
    assert (result["variables"], result["unifiers"]) == (["X"], [{}])


def test_a_problem_without_variables_gets_a_note(cli):
    assert "no name was taken as a variable" in cli("solve", "-e", "x + a = b").err


def test_no_unifier_names_just_the_equations_to_blame(cli):
    equations = ["X = a + W", "X + Y = b", "W = V", "Y + X = c", "V = a"]
    lines = cli("solve", "-", stdin="\n".join(equations)).out.splitlines()
    assert [line for line in lines if line.startswith("  (")] == [
        "  (2) X + Y = b",
        "  (4) Y + X = c",
    ]
    assert any(line.startswith("Left over: b + c = 0") for line in lines)


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        ("X + a = b", "{X ⊕ a ⊕ b ≈ 0} ‖ ∅\n(2) Variable Substitution on equation 1: X ↦ a ⊕ b"),
        ("a = a", "Trivial on equation 1"),
        ("f(X) = g(X)", "Closed by a clash"),
        ("X = f(X)", "Closed by the occurs check"),
        ("f(X) + f(Y) = f(a) + f(b)", "└─ (2) Case f(X) ≈ f(b)"),
        ("f(X) + f(Y) + f(Z) = f(X + Y + Z)", "Solved: unifier 3"),
        (
            "f(X + Z) = f(f(Z) + f(Z + X + Y)) + a + Y",
            "covered by unifier 1, which is more general",
        ),
        ("Y + g(X) = g(f(X + Y) + f(Y))", "is covered by an earlier case"),
        ("<f(X) + f(Y), X + Y> = <f(Z) + f(W), Z + W>", "Solved: unifier 2"),
    ],
)
def test_explain(cli, equation, expected):
    assert expected in cli("solve", "--explain", "-e", equation).out


def test_explain_leaves_standard_output_as_json(cli):
    outcome = cli("solve", "--explain", "--json", "-e", "X = a")
    assert json.loads(outcome.out)["unifiers"] == [{"X": "a"}]
    assert "Variable Substitution" in outcome.err


def test_check_shows_what_it_proved(cli, tmp_path):
    certificate = tmp_path / "cert.json"
    assert cli("solve", "-o", certificate, "-e", "key ⊕ M ⊕ key = c").code == 0
    saved = json.loads(certificate.read_text("utf-8"))
    assert list(saved) == ["format", "problem", "status", "unifiers", "derivation"]
    assert saved["problem"] == {"variables": ["M"], "equations": ["key ⊕ M ⊕ key = c"]}
    shown = cli("check", certificate).out
    assert all(part in shown for part in ("key + M + key = c", "M ↦ c", "XORUnification_mgu"))
    assert cli("check", "--problem", "-", certificate, stdin="M = c").code == 0
    assert cli("check", "--problem", "-", certificate, stdin="M = d").code == 1


def test_a_rejection_is_exit_1_and_a_malformed_certificate_exit_2(cli):
    good = json.loads(cli("solve", "-o", "-", "-e", "X + a = b").out)
    forged = cli("check", "--json", "-", stdin=json.dumps(good | {"unifiers": [{"X": "a"}]}))
    assert (forged.code, json.loads(forged.out)["verdict"]) == (1, "rejected")
    for change, cause in [
        ({"derivation": [{"rule": "magic"}]}, "step 1: unknown rule 'magic'"),
        ({"derivation": [{"rule": "trivial", "premises": [True]}]}, "list of whole numbers"),
        ({"format": "xorcert/3"}, "this release reads only 'xorcert/1' and 'xorcert/2'"),
        ({"claims": {"solves": "proved"}}, "unknown key 'claims'"),
    ]:
        outcome = cli("check", "-", stdin=json.dumps(good | change))
        assert (outcome.code, outcome.out) == (2, "")
        assert cause in outcome.err


def test_the_others_still_run_after_one_fails(cli):
    lines = [json.dumps([equation]) for equation in (HARD, "X = = a", "X = a")]
    outcome = cli("solve", "--json", "--max-cases", 3, "-", stdin="\n".join(lines))
    first, second, third = map(json.loads, outcome.out.splitlines())
    assert (outcome.code, first["status"], third["status"]) == (2, "undecided", "unifiable")
    assert second["error"].startswith("<stdin>:2")


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["solve"],
        ["solve", "-e", "X = a", "p.json"],
        ["solve", "--timeout", "nan", "-e", "X=a"],
        ["nonsense"],
        ["audit", "-", "-"],
    ],
    ids=" ".join,
)
def test_bad_usage(cli, arguments):
    outcome = cli(*arguments)
    assert (outcome.code, outcome.out) == (2, "")
    assert "Usage" in outcome.err


@pytest.mark.parametrize("command", ["solve", "check", "audit", "regress", "export"])
def test_help(cli, command):
    assert command in cli("--help").out
    assert "--timeout" in cli(command, "--help").out


def test_a_failed_write_keeps_the_old_file(cli, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    target = tmp_path / "cert.json"
    target.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    outcome = cli("solve", "-o", target, "-e", "X = a")
    assert (outcome.code, target.read_text(), list(tmp_path.iterdir())) == (2, "old", [target])
    assert "cannot write: no space left" in outcome.err


def test_an_input_is_never_overwritten(cli, tmp_path):
    (problem := tmp_path / "problem.txt").write_text("X = a")
    assert (cli("solve", "-o", problem, problem).code, problem.read_text()) == (2, "X = a")


def test_the_same_bytes_with_any_hash_seed():
    equations = ["f(X) + f(Y) + g(Z, U) = f(a) + f(V) + g(U, W)", "P + f(P + Q) = Z + b"]
    arguments = ["solve", "-o", "-", *(part for text in equations for part in ("-e", text))]
    outputs = {run(*arguments, PYTHONHASHSEED=seed).stdout for seed in "012"}
    assert len(outputs) == 1
    assert len(json.loads(outputs.pop())["unifiers"]) > 1


def test_a_console_that_cannot_print_the_notation():
    done = run("solve", "--explain", "-e", "X ⊕ é = b", PYTHONIOENCODING="ascii")
    assert (done.returncode, done.stderr) == (0, b"")
    assert rb"X -> b + \xe9" in done.stdout


def test_a_closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*XORCERT, "solve", "-e", "X = a"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_escape_codes_in_names_stay_text(cli):
    outcome = cli("solve", "-", stdin=json.dumps({"name": "\x1b[2J", "equations": ["X = a"]}))
    assert outcome.out.startswith("\\x1b[2J\n")
    refused = cli("solve", "-e", "X = \x1b[2J")
    assert refused.code == 2
    assert "\x1b" not in refused.err


def test_long_work_shows_progress_on_a_terminal():
    terminal, device = pty.openpty()
    arguments = ["solve", "--max-cases", "10000000", "--timeout", "20", "-e", HARD]
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen([*XORCERT, *arguments], stderr=device, env=environment) as process:
        os.close(device)
        shown = os.read(terminal, 1000)
        process.kill()
    os.close(terminal)
    assert b"searching case" in shown


def test_a_partial_check_reports_no_status_that_it_did_not_prove(cli):
    forged = json.dumps(written(["a = b"], [{}]))
    result = json.loads(cli("check", "--json", "--claims", "idempotent", "-", stdin=forged).out)
    assert result["not_checked"] == ["solves", "most_general"]
    assert "status" not in result


def test_a_declared_name_that_is_never_used_gets_a_note(cli):
    assert "constant 'kye' is declared" in cli("solve", "-", stdin="constants: kye\nx = key").err


def test_a_repeated_option_drops_nothing_that_was_asked(cli, tmp_path):
    forged = json.dumps(written(["a = b"], [{}]))
    assert cli("check", "--claims", "solves", "--claims", "idempotent", "-", stdin=forged).code == 1
    (other := tmp_path / "other.txt").write_text("X = b")
    (same := tmp_path / "same.txt").write_text("X = a")
    saved = cli("solve", "-o", "-", same).out
    assert cli("check", "--problem", other, "--problem", same, "-", stdin=saved).code == 2


@pytest.mark.parametrize("names", [["h", "g"], ["h,g"]])
def test_a_second_homomorphism_is_refused_by_name(cli, names):
    outcome = cli("solve", *(f"--homomorphism={name}" for name in names), "-e", "g(X) = h(a)")
    assert (outcome.code, outcome.out) == (2, "")
    assert names[-1] + "'" in outcome.err


def test_a_sort_is_shown_even_where_the_name_says_another():
    problem = xorcert.parse_problem(["`X:Nonce` = `Y:Nonce` + Z"])
    sorted_ = with_theory(problem, Theory(sorts=(("Nonce", ()),)), {"X:Nonce": "Msg", "Z": "Nonce"})
    assert "Variables: X:Nonce:Msg, Y:Nonce, Z:Nonce" in names_lines(sorted_)


def test_the_paper_is_cited_only_for_what_is_proved_in_its_fragment(cli, tmp_path):
    assert "XORUnification_mgu" in cli("solve", "--certify", "-e", "X + Y = a").out
    for outside in (["-e", "f(X) = f(a)"], ["--bits", "-e", "X = 1"]):
        saved = tmp_path / "cert.json"
        assert "paper" not in cli("solve", "--certify", "-o", saved, *outside).out
        assert json.loads(cli("check", "--json", saved).out)["theorems"] == {}
        assert "XORUnification" not in cli("export", "--to", "smtlib", saved).out
    (tmp_path / "problem.txt").write_text("X + Y = a")
    shown = cli("audit", tmp_path / "problem.txt", "-", stdin="X -> a, Y -> 0").out
    assert "most_general  refuted\n" in shown


@pytest.mark.parametrize(
    ("name", "mark"), [("p.html", "<html"), ("P.v", "Theorem"), ("p.SMT2", "(check-sat)")]
)
def test_export_goes_by_the_ending(cli, tmp_path, name, mark):
    saved = tmp_path / "cert.json"
    cli("solve", "-o", saved, "-e", "X = a")
    assert cli("export", "-o", tmp_path / name, saved).code == 0
    assert mark in (tmp_path / name).read_text("utf-8")
    assert "give --to" in cli("export", "-o", tmp_path / "p.txt", saved).err
