"""What `coqc` says about certificates under a homomorphism, honest and forged."""

import json
import random

import pytest

import xorcert
from scripts.benchmark.homomorphism import dense, lfsr
from tests.checker.theories.test_homomorphism import FALSE, FORGED, HONEST, define, written
from tests.export.coq.harness import CLOSED, proof, verdicts
from tests.forgery import instance, read
from tests.unify.homomorphism import model
from tests.unify.homomorphism.model import problem
from tests.unify.homomorphism.test_solver import CASES, nested
from xorcert.export.coq import homomorphism as coq_homomorphism
from xorcert.export.coq.document import to_coq

BEZOUT = problem("h(X) = h(Y) + Y")
PAIRS = problem("h(X) + X = f(A) + h(f(B)) + f(C) + f(D)")


def audited(system, *unifiers):
    return xorcert.audit(system, list(unifiers)).certificate


def test_answers_are_proved(accept):
    lines = map(json.loads, CASES.read_text("utf-8").splitlines()[::2])
    systems = {line["name"]: xorcert.parse_problem(line) for line in lines}
    rng = random.Random(6)
    systems |= {f"random {n}": problem(*model.random_equations(rng, "XYZ")) for n in range(4)}
    systems |= {
        "dense": problem(*dense(5, rng)),
        "lfsr": problem(*lfsr(12, rng)),
        "deep": problem(f"{nested('h', 30, 'X')} = {nested('h', 31, 'a')}"),
        "bits": xorcert.parse_problem(
            {"theory": {"homomorphism": "h", "numerals": "bits"}, "equations": ["h(X + 1) = h(7)"]}
        ),
    }
    certificates = {name: xorcert.solve(system).certificate for name, system in systems.items()}
    certificates |= {f"honest {n}": read(each) for n, each in enumerate(HONEST)}
    accept({name: proof(certificate) for name, certificate in certificates.items()})


def test_audits_and_minimality_are_proved(accept):
    certificates = {
        "answer_minimal": xorcert.solve(PAIRS, minimal=True).certificate,
        "answer_complete": audited(BEZOUT, {"X": "h(Z + h(W)) + Z + h(W)", "Y": "h(Z + h(W))"}),
        "unifier1_fails": audited(BEZOUT, {"X": "Y"}),
        "unifier1_not_idempotent": audited(BEZOUT, {"X": "h(Y) + Y", "Y": "h(Y)"}),
        "answer_incomplete": audited(BEZOUT, {"X": "h(h(Z)) + h(Z)", "Y": "h(h(Z))"}),
        "is_unifiable": audited(BEZOUT),
    }
    proofs = {theorem: proof(certificate) for theorem, certificate in certificates.items()}
    assert all(f"Theorem {theorem} " in text for theorem, text in proofs.items())
    accept(proofs)


def test_forgeries_are_rejected(reject):
    later = dict.fromkeys(["partner hidden under h", "itself hidden under h"], "Unfinished")
    later |= dict.fromkeys(["defined twice", "defined, though inside a fact"], "BadStep 2")
    forged = [
        (later.get(name, "BadStep 1"), read(written([equation], [], *steps)))
        for name, (equation, steps, _) in (FORGED | FALSE).items()
        if name not in ("negative exponent", "fact 0")  # these cannot be written in Coq
    ]
    steps, answer = (define("Y", "0"), instance(X=[1], Y=[2])), [{"X": "a", "Y": "0"}]
    forged += [
        ("BadStep 1", read(written(["X = a"], answer, *steps, variables=["X", "Y"]))),
        ("DoesNotSolve 1", read(written(["h(X) = a"], [{"X": "a"}], instance(X=[1])))),
    ]
    assert verdicts(reject, forged) == [expected for expected, _ in forged]


def test_the_specification_tells_true_from_false(run):
    """The homomorphism distributes, and no other symbol does. Neither proof runs the checker."""
    output = run(
        """
        Import HomomorphismSpec.
        Definition law f x y := [(App f [V x +' V y], App f [V x] +' App f [V y])].
        Lemma holds h x y : solves h V (law h x y).
        Proof. intros s t [[= <- <-]|[]]. apply by_homomorphism. Qed.
        Lemma fails h f x y : String.eqb f h = false -> ~ solves h (fun _ => T0) (law f x y).
        Proof.
          intros other solved. specialize (solved _ _ (or_introl eq_refl)).
          apply (HomomorphismModel.hom_sound _ Model.generic) in solved.
          cbn [subst map Algebra.ev] in solved. rewrite !BinNat.N.lxor_nilpotent in solved.
          rewrite Homomorphism.happ_free in solved by assumption.
          revert solved. now apply BinNat.N.pow_nonzero.
        Qed.
        Definition theorems := (holds, fails). Print Assumptions theorems."""
    )
    assert output.strip() == CLOSED


def test_an_exported_file_stands_alone(coqc, cli, tmp_path):
    example = CASES.parents[3] / "examples" / "wep.json"
    assert cli("solve", "-o", tmp_path / "wep.json", example).code == 0
    assert cli("export", "--to", "coq", "-o", tmp_path / "Proof.v", tmp_path / "wep.json").code == 0
    text = (tmp_path / "Proof.v").read_text("utf-8")
    assert 'complete_set "crc" variables answer problem' in text
    assert "Module Admission." not in text
    result = coqc(tmp_path, "Proof.v")
    assert (result.returncode, result.stdout.strip()) == (0, CLOSED)


def test_what_coq_could_not_hold_is_refused(monkeypatch):
    equation, steps, _ = FORGED["negative exponent"]
    with pytest.raises(xorcert.InputError, match="an exponent is not from 0"):
        to_coq(read(written([equation], [], *steps)))
    monkeypatch.setattr(coq_homomorphism, "MAX_MONOMIALS", 100)
    with pytest.raises(xorcert.InputError, match="over 100 monomials"):
        to_coq(xorcert.solve(problem(*lfsr(20, random.Random(1)))).certificate)
