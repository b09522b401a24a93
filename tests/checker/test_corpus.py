"""The stored certificates."""

import hashlib
import json
import subprocess
import sys
from pathlib import Path
from typing import get_args

import pytest

import xorcert
from xorcert import certificates as c
from xorcert.checker.programs.invariants import Induction
from xorcert.clauses.invariants import Step

ROOT = Path(__file__).parents[2]
CORPUS = sorted((ROOT / "proofs" / "corpus").glob("*.json"))
FROZEN = sorted((ROOT / "proofs" / "frozen" / "xorcert-1").glob("*.json"))
SECOND = sorted((ROOT / "proofs" / "corpus" / "second").glob("*.json"))
THIRD = sorted((ROOT / "proofs" / "corpus" / "third").glob("*.json"))
FROZEN_SECOND = sorted((ROOT / "proofs" / "frozen" / "xorcert-2").glob("*.json"))
FROZEN_THIRD = sorted((ROOT / "proofs" / "frozen" / "xorcert-3").glob("*.json"))


@pytest.mark.parametrize("paths", [CORPUS, FROZEN], ids=["corpus", "frozen"])
def test_every_rule_and_verdict_is_re_proved(paths):
    certificates = list(map(xorcert.load_certificate, paths))
    assert {type(step) for each in certificates for step in each.derivation} == set(c.FIRST_RULES)
    shown = {pair for each in certificates for pair in xorcert.check(each).claims.items()}
    assert shown == {(claim, outcome) for claim in c.THEOREMS for outcome in ("proved", "refuted")}


@pytest.mark.parametrize("paths", [SECOND, FROZEN_SECOND], ids=["corpus", "frozen"])
def test_all_that_the_second_format_adds_is_re_proved(paths):
    certificates = list(map(xorcert.load_certificate, paths))
    evidence = [(*e.derivation, *e.counterexamples) for e in certificates if hasattr(e, "problem")]
    kinds = {type(each) for steps in evidence for each in steps}
    assert kinds >= {*c.RULES, *c.REFUTES} - c.FIRST_RECORDS
    claims = {claim for each in certificates for claim in xorcert.check(each).claims}
    assert claims >= {*c.CLAIMS, "derivable", "not_derivable"}
    assert {json.loads(path.read_text("utf-8"))["format"] for path in paths} == {"xorcert/2"}


@pytest.mark.parametrize("paths", [THIRD, FROZEN_THIRD], ids=["corpus", "frozen"])
def test_each_step_of_an_invariant_is_re_proved(monkeypatch, paths):
    taken, take = set(), Induction._take

    def noting(induction, state, step):
        taken.add(type(step))
        return take(induction, state, step)

    monkeypatch.setattr(Induction, "_take", noting)
    claims = {
        claim for path in paths for claim in xorcert.check(xorcert.load_certificate(path)).claims
    }
    assert taken == set(get_args(Step))
    assert claims >= {"derivable", "not_derivable", "holds", "vacuous", "broken"}
    assert {json.loads(path.read_text("utf-8"))["format"] for path in paths} == {"xorcert/3"}


def test_saving_and_loading_loses_nothing(tmp_path):
    programs = [path for path in THIRD if path.name.startswith(("program-", "invariant-"))]
    paths = CORPUS + FROZEN + SECOND + FROZEN_SECOND + programs
    for certificate in map(xorcert.load_certificate, paths):
        xorcert.save_certificate(certificate, tmp_path / "cert.json")
        assert xorcert.load_certificate(tmp_path / "cert.json") == certificate


@pytest.mark.parametrize(
    ("paths", "digest"),
    [
        (FROZEN, "ae56eb045321471d"),
        (FROZEN_SECOND, "347790cae782086b"),
        (FROZEN_THIRD, "c09fffb09fae9cdb"),
    ],
    ids=["1", "2", "3"],
)
def test_a_frozen_set_is_never_regenerated(paths, digest):
    content = "".join(path.read_text("utf-8") for path in paths)
    assert hashlib.sha256(content.encode()).hexdigest()[:16] == digest


def test_the_corpus_is_what_its_script_writes(tmp_path):
    command = [sys.executable, "-m", "scripts.regenerate_proofs", tmp_path]
    subprocess.run(command, check=True, cwd=ROOT)
    written = {path.name: path.read_text("utf-8") for path in tmp_path.rglob("*.json")}
    # An invariant changes with each gain of the search, and the stored one must still hold.
    for path in THIRD:
        stored, new = json.loads(path.read_text("utf-8")), json.loads(written.pop(path.name))
        assert all(new.get(key) == stored.get(key) for key in ("format", "result", "status"))
    assert written == {path.name: path.read_text("utf-8") for path in CORPUS + SECOND}
