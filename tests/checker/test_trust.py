"""The checker stands alone, leaves the XOR to Z3, and never fails open."""

import ast
import json
import random
import subprocess
import sys
from pathlib import Path

import pytest
import z3

import xorcert
from tests import oracle
from tests.forgery import instance, read, substitution, written
from tests.unify.test_theorems import planted
from xorcert.checker import encoding, prover
from xorcert.checker.claims import obligations
from xorcert.checker.obligations import Obligation

ROOT = Path(__file__).parents[2]
CERTIFICATE = ROOT / "proofs" / "corpus" / "cancel.json"
TRUSTED = """algebra certificates checker clauses errors limits messages problems
    programs protocols steps substitutions terms theories translation
    verdicts""".split()  # noqa: SIM905


def nodes():
    files = sorted((ROOT / "xorcert" / "checker").rglob("*.py"))
    assert len(files) > 3
    return [node for file in files for node in ast.walk(ast.parse(file.read_text("utf-8")))]


def test_the_checker_imports_only_plain_data():
    imported = [alias.name for n in nodes() if isinstance(n, ast.Import) for alias in n.names]
    for node in nodes():
        if isinstance(node, ast.ImportFrom):
            assert not node.level
            imported += [f"{node.module}.{alias.name}" for alias in node.names]
    ours = {name.split(".")[1] for name in imported if name.startswith("xorcert.")}
    assert "terms" in ours
    assert ours <= set(TRUSTED)


def test_no_assert_guards_soundness():
    assert not [node for node in nodes() if isinstance(node, ast.Assert)]


def loaded_by(*arguments):
    script = "import sys, xorcert.cli as c; assert not c.run(sys.argv[1:]); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, check=True
    )
    return done.stdout.decode().splitlines()[-1].split()


def test_check_never_loads_the_solver():
    modules = loaded_by("check", CERTIFICATE)
    assert "xorcert.checker.libz3" in modules
    assert "z3" not in modules
    assert not [name for name in modules if name.startswith("xorcert.unify")]


def test_z3_is_not_loaded_without_certify():
    assert "xorcert.checker.libz3" not in loaded_by("solve", "-e", "f(X) = f(a)")


def verdict(found):
    solver = z3.Solver()
    solver.from_string(encoding.query(found).replace("(push)", "").replace("(check-sat)(pop)", ""))
    return solver.check()


@pytest.mark.parametrize(("value", "expected"), [("a + b", z3.unsat), ("a", z3.sat)])
def test_z3_itself_tells_a_false_step(value, expected):
    steps = substitution([1], "X", value), instance(X=[1])
    found = []
    obligations(read(written(["X + a = b"], [{"X": "a + b"}], *steps)), found.append)
    assert verdict(found) == expected


@pytest.mark.parametrize("length", [0, 1, 3, 200])
def test_the_query_is_unsatisfiable_just_when_all_sums_vanish(length):
    rng = random.Random(length)
    pool = [xorcert.xor(*map(xorcert.const, rng.choices(range(9), k=n % 5))) for n in range(60)]
    for trial in range(20):
        sums = [rng.choices(pool, k=length) for _ in range(3)]
        found = [Obligation("", s, [xorcert.normal_form(xorcert.xor(*s))]) for s in sums]
        found[trial % 3].left.append(extra := rng.choice(pool))
        assert verdict(found) == (z3.sat if oracle.of(extra) else z3.unsat)


@pytest.mark.parametrize("reply", ["unknown", "", "unsat\nsat", '(error "x")\nunsat', "timeout"])
@pytest.mark.parametrize("batch", [2, prover.BATCH_OBLIGATIONS])
def test_only_unsat_proves(cli, monkeypatch, reply, batch):
    replies = [reply]
    monkeypatch.setattr(prover, "BATCH_OBLIGATIONS", batch)
    monkeypatch.setattr(prover.Context, "evaluate", lambda *_: (replies or ["unsat"]).pop())
    outcome = cli("check", "--json", CERTIFICATE)
    assert (outcome.code, json.loads(outcome.out)["verdict"]) == (3, "undecided")


def test_an_error_in_z3_is_no_answer(cli, monkeypatch, tmp_path):
    monkeypatch.setattr(prover, "query", lambda _: "(assert nonsense)(assert false)(check-sat)")
    outcome = cli("solve", "--certify", "-o", tmp_path / "cert.json", "-e", "X = a")
    assert (outcome.code, outcome.out) == (3, "")
    assert not list(tmp_path.iterdir())


def test_a_false_step_is_found_in_any_batch(monkeypatch):
    monkeypatch.setattr(prover, "BATCH_OBLIGATIONS", 3)
    problem = xorcert.parse_problem(planted(random.Random(1), 12, 30, 4)[0])
    certificate = xorcert.solve(problem, certify=True).certificate
    for index, step in enumerate(certificate.derivation[:-1]):
        steps = list(certificate.derivation)
        steps[index] = step._replace(value=step.value ^ xorcert.const("e"))
        with pytest.raises(xorcert.Rejected, match=rf"step {index + 1} \(substitution\).*by e$"):
            xorcert.check(certificate._replace(derivation=tuple(steps)))


def test_a_wrong_solver_is_caught_before_anything_is_shown(cli, monkeypatch):
    monkeypatch.setattr("xorcert.unify.search._most_general", lambda found, _: [0] * len(found))
    outcome = cli("solve", "--certify", "-e", "f(X) + f(Y) = f(a) + f(b)")
    assert (outcome.code, outcome.out) == (1, "")
    assert "claim most_general" in outcome.err


def test_z3_confirms_the_normal_form_of_an_argument(monkeypatch):
    monkeypatch.setattr("xorcert.checker.obligations.cancel", lambda _: xorcert.ZERO)
    with pytest.raises(xorcert.Rejected, match="an argument's normal form: Z3 refutes a = 0"):
        xorcert.check(read(written(["f(a) = f(b)"], [{}], instance())))
