"""The SMT-LIB export, run by cvc5."""

import random
from pathlib import Path

import cvc5
import pytest
import z3

import xorcert
from tests.checker.programs.invariants.building import shown
from tests.forgery import clash, instance, read, substitution, written
from tests.unify.test_theorems import planted
from xorcert.export.smtlib.programs import program_to_smtlib
from xorcert.export.smtlib.unification import to_smtlib

CERTIFICATES = sorted((Path(__file__).parents[2] / "proofs").rglob("*.json"))
GUARDED = [path for path in CERTIFICATES if path.match("third/[ip]*")]


def replies(script):
    terms = cvc5.TermManager()
    solver = cvc5.Solver(terms)
    solver.setOption("incremental", "true")
    solver.setOption("strict-parsing", "true")
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "proof")
    output = []
    while not (command := parser.nextCommand()).isNull():
        output += command.invoke(solver, parser.getSymbolManager()).split()
    return output


@pytest.mark.parametrize("path", CERTIFICATES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_every_stored_certificate(cli, path):
    obligations = xorcert.check(xorcert.load_certificate(path)).obligations
    assert replies(cli("export", "--to", "smtlib", path).out) == ["unsat"] * max(obligations, 1)


@pytest.mark.parametrize("path", GUARDED, ids=lambda path: path.stem)
def test_z3_agrees_on_invariants_and_guards(cli, path):
    script, context = cli("export", "--to", "smtlib", path).out, z3.Context()
    assert z3.Z3_eval_smtlib2_string(context.ref(), script).split() == replies(script)


def test_a_false_sum_in_an_invariant_gives_sat(monkeypatch):
    monkeypatch.setattr("xorcert.checker.programs.cases.cancel", lambda _: xorcert.ZERO)
    assert replies(program_to_smtlib(shown("?- dif(a + b, 0).").certificate)) == ["sat"]


def test_a_hundred_dense_equations():
    problem = xorcert.parse_problem(planted(random.Random(1), 100, 110, 55)[0])
    assert set(replies(to_smtlib(xorcert.solve(problem).certificate))) == {"unsat"}


@pytest.mark.parametrize(
    "forged",
    [
        written(["X + a = b"], [{"X": "a + b"}], substitution([1], "X", "a"), instance(X=[1])),
        written(["a + a + b = b"], [], clash([1], "a")),
    ],
)
def test_a_false_step_gives_sat(forged):
    assert replies(to_smtlib(read(forged))).count("sat") == 1


def test_the_command_exports_no_false_certificate(cli, tmp_path):
    xorcert.save_certificate(read(written(["X = a"], [{}], instance())), tmp_path / "cert.json")
    outcome = cli("export", "--to", "smtlib", "-o", tmp_path / "out", tmp_path / "cert.json")
    assert (outcome.code, (tmp_path / "out").exists()) == (1, False)


def test_names_stand_only_in_comments_and_queries_are_labelled():
    problem = xorcert.parse_problem(['X + true = `a|;"b` + é'])
    lines = to_smtlib(xorcert.solve(problem).certificate).splitlines()
    assert "; claim most_general, step 1 (substitution)" in lines
    assert all(line.startswith(";") for line in lines if "true" in line or "|" in line)
    assert all(map(str.isascii, lines))
