from pathlib import Path

import pytest

import xorcert
from xorcert.limits import Budget
from xorcert.logic.evidence.shortening import _with, shortened
from xorcert.logic.turns import decide
from xorcert.programs import ProgramCertificate
from xorcert.terms import atoms_in

EXAMPLES = Path(__file__).parents[2] / "examples" / "programs"
TWO_FORGERIES = """att(f(a)). att(f(b)). honest(s).
att(reply(S, M)) :- honest(S), att(M).
left :- att(reply(s, f(a))).
right :- att(reply(s, f(X))).
?- left, right.
"""


def test_one_message_does_the_work_of_two():
    program = xorcert.parse_program(TWO_FORGERIES.replace("f(X)", "f(b)"))
    proof = decide(program, Budget(), 1_000)
    assert shortened(program, proof) == proof  # both are needed
    lax = xorcert.parse_program(TWO_FORGERIES)
    *steps, last = proof.steps
    proof = proof._replace(
        steps=(*steps, last._replace(substitution={"X": xorcert.parse_term("b")}))
    )
    xorcert.check(ProgramCertificate(lax, proof))
    short = shortened(lax, proof)
    xorcert.check(ProgramCertificate(lax, short))
    assert (len(proof.steps), len(short.steps)) == (7, 5)


def test_bulls_attack_needs_one_chain_and_fills_it_with_nil():
    proof = xorcert.query(
        xorcert.load_program(EXAMPLES / "bull.pl"), certify=True
    ).certificate.evidence
    assert sum(step.fact.predicate == "layer" for step in proof.steps) == 3
    assert any(str(step.fact) == "layer(c, a, nil, nil)" for step in proof.steps)


@pytest.mark.parametrize("name", ["nsl_xor", "tmn", "rfid_ch07"])
def test_any_exchange_of_terms_gives_a_proof_or_nothing(name):
    program, proof = xorcert.query(xorcert.load_program(EXAMPLES / f"{name}.pl")).certificate
    atoms = [x for x in atoms_in(t for step in proof.steps for t in step.fact.args) if x.args][:5]
    found = [_with(program, proof, old, new) for old in atoms for new in atoms]
    for each in {repr(each): each for each in found if each}.values():
        assert xorcert.check(ProgramCertificate(program, each)).claims == {"derivable": "proved"}
    assert any(found)
    assert None in found
