"""Evidence for one model or query proves no other."""

import pytest

import xorcert
from xorcert.checker.models.protocols import Checker, for_countermodel
from xorcert.limits import Budget
from xorcert.logic.turns import decide
from xorcert.programs import Model
from xorcert.protocols import processes as p
from xorcert.terms import ZERO
from xorcert.translation.parts import parts_of
from xorcert.translation.walk import Options
from xorcert.verdicts import PartProof, Proved

HEAD = """free c: channel. free a: bitstring. free s: bitstring [private].
event A. event B. event C.
query attacker(s). query event(A) ==> event(B). query event(A) ==> (event(B) ==> event(C)).
process """
SAFE = xorcert.parse_model(HEAD + "event C; event B; event A; out(c, a)")
BROKEN = xorcert.parse_model(HEAD + "event B; event C; event A; out(c, s)")


def certificate(model, number):
    return xorcert.verify(model, queries=[number])[0].certificate


def rejected(forged, reason=None, **options):
    with pytest.raises(xorcert.Rejected, match=reason):
        xorcert.check(forged, **options)


@pytest.mark.parametrize("number", [1, 3])
def test_evidence_does_not_carry_over(number):
    proof, run = certificate(SAFE, number), certificate(BROKEN, number)
    assert (proof.result, run.result) == ("true", "false")
    rejected(proof._replace(protocol=BROKEN.protocol))
    rejected(run._replace(protocol=SAFE.protocol))
    rejected(proof, "another model", problem=BROKEN)
    rejected(proof, "lacks", problem=SAFE._replace(queries=SAFE.queries[1:2]))
    rejected(proof, "not broken", claims=["broken"])


def test_each_part_of_a_nested_query_needs_evidence():
    proof = certificate(SAFE, 3)
    first = proof.evidence.parts[:1]
    rejected(proof._replace(evidence=Proved(first)), "2 parts")
    rejected(proof._replace(evidence=Proved(())), "2 parts")


def test_vacuity_needs_its_own_evidence():
    proof = certificate(SAFE, 2)
    rejected(proof._replace(evidence=proof.evidence._replace(vacuous=True)))
    rejected(proof, "not vacuous", claims=["vacuous"])


def test_an_unknown_translation():
    proof = certificate(SAFE, 1)
    rejected(proof._replace(evidence=proof.evidence._replace(translation=2)), "version 2")


def test_a_proof_passes_over_no_equation():
    proof = certificate(SAFE, 1)
    omitted = p.Omitted(SAFE.queries[0].premises[0].term, ZERO, "it is hard", 7)
    protocol = SAFE.protocol._replace(omitted=(omitted,))
    rejected(proof._replace(protocol=protocol), "cannot pass over the equation")
    (found,) = xorcert.verify(SAFE._replace(protocol=protocol), queries=[1])
    assert found.result == "undecided"
    assert "left out on line 7" in found.reason


def test_a_shared_invariant_is_checked_again_if_it_differs():
    checker, proof = Checker(BROKEN.protocol), certificate(BROKEN, 2)
    checker.prove(proof.query, proof.evidence, Budget())
    (part,) = proof.evidence.parts
    invariant = part.evidence
    for forged in (
        invariant._replace(program=invariant.program._replace(proofs=())),
        invariant._replace(spaces=()),
    ):
        for _ in range(2):  # nor is a failure remembered as a success
            with pytest.raises(xorcert.Rejected):
                checker.prove(proof.query, Proved((part._replace(evidence=forged),)), Budget())


def test_a_countermodel_takes_what_is_assumed_as_true():
    def countermodel(model, number, guarded=False):
        query = model.queries[number - 1]
        translator = Checker(model.protocol).translator
        translation = translator.translate(parts_of(query)[0], Options(), False, Budget())
        found = decide(
            translation.program if guarded else for_countermodel(translation), Budget(20), 999
        )
        assert isinstance(found, Model)
        evidence = Proved((PartProof(Options(), False, found),))
        return xorcert.ModelCertificate(model.protocol, query, evidence)

    assert xorcert.check(countermodel(SAFE, 1)).claims == {"holds": "proved"}
    rejected(countermodel(SAFE, 2, guarded=True))


def test_verify_reports_nothing_that_the_checker_rejects(monkeypatch):
    forged = certificate(SAFE, 1).evidence.parts[0].evidence
    monkeypatch.setattr(
        "xorcert.logic.turns.Searches.steps", lambda *_: (each for each in [forged])
    )
    (found,) = xorcert.verify(BROKEN, queries=[1])
    assert (found.result, found.certificate) == ("undecided", None)
    assert "rejected" in found.reason
