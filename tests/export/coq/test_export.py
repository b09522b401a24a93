"""The text that `export --to coq` writes, and what it refuses. None of this needs Coq."""

import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import xorcert
from tests.forgery import clash, read, written
from xorcert.certificates import UNIFIABLE, Certificate
from xorcert.export.coq import source as coq_source
from xorcert.export.coq.document import to_coq

ROOT = Path(__file__).parents[3]


def exported(*equations):
    return to_coq(xorcert.solve(xorcert.parse_problem(equations)).certificate)


def theorems(text):
    return dict(re.findall(r"^Theorem (\w+) : (.*)\.$", text.split("4. Theorems")[1], re.MULTILINE))


def test_the_statement_has_the_terms_as_written():
    text = exported("b + X + b = h(a + 0, 1)", "Y + Y = 0")
    assert (
        """
Definition variables : list var := ["X"; "Y"].

Definition problem : list (term * term) :=
  [(c_b +' v_X +' c_b, fn_h [c_a; c_1]);
   (v_Y +' v_Y, T0)].

Definition unifier1 : sub := bind [("X", fn_h [c_a; c_1])].

Definition answer : list sub := [unifier1].
"""
        in text
    )


def test_each_kind_of_answer_has_its_theorems():
    of_a_set = {
        "is_unifiable": "unifiable problem",
        "answer_solves": "forall sigma, In sigma answer -> solves sigma problem",
        "answer_idempotent": "forall sigma, In sigma answer -> idempotent sigma",
        "answer_complete": "complete_set variables answer problem",
    }
    assert theorems(exported("X + Y = a")) == of_a_set | {"answer_mgu": "mgu unifier1 problem"}
    assert theorems(exported("f(X) + f(Y) = f(a) + f(b)")) == of_a_set
    assert theorems(exported("X + f(X + Y) = 0")) == of_a_set
    assert theorems(exported("a = b")) == {"not_unifiable": "~ unifiable problem"}


def test_depth_needs_no_recursion_and_sharing_is_kept():
    term = xorcert.var("X")
    for _ in range(depth := 3 * sys.getrecursionlimit()):
        term = xorcert.fn("g", term, term)
    problem = xorcert.Problem([(xorcert.var("Y"), term)])
    assert len(to_coq(Certificate(problem, UNIFIABLE, ({"Y": term},)))) < 300 * depth


def test_a_huge_name_is_refused():
    with pytest.raises(xorcert.InputError, match="is over 1,000 bytes"):
        exported(f"X = {'é' * 501}")


def test_a_huge_certificate_is_refused():
    long = xorcert.xor(*[xorcert.const("a")] * (coq_source.MAX_ITEMS + 1))
    problem = xorcert.Problem([(xorcert.var("X"), long)])
    with pytest.raises(xorcert.InputError, match="over 500,000 summands and premises"):
        to_coq(Certificate(problem, UNIFIABLE, ({},)))


@pytest.mark.parametrize("number", [0, -1, 10**30])
def test_a_number_that_names_no_fact_is_refused(number):
    with pytest.raises(xorcert.InputError, match="below 1 or absurdly large"):
        to_coq(read(written(["a = b"], [], clash([number], "a", "b"))))


def test_the_wheels_files_are_enough(tmp_path):
    build = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["hatch"]["build"]
    shutil.copytree(ROOT / "xorcert", tmp_path / "xorcert")
    for source, target in build["targets"]["wheel"]["force-include"].items():
        shutil.copytree(ROOT / source, tmp_path / target)
    saved = ROOT / "proofs" / "corpus" / "vernam.json"
    command = [sys.executable, "-m", "xorcert", "export", "--to", "coq", "-o", "Proof.v", saved]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert (tmp_path / "Proof.v").read_text("utf-8") == to_coq(xorcert.load_certificate(saved))
