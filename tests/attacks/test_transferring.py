"""A run with real XOR carries over to the model as it is written, if it needs no other law."""

import pytest

import xorcert
from xorcert.attacks.scenes import Scene
from xorcert.attacks.transferring import transferred
from xorcert.checker.models.protocols import Checker
from xorcert.checker.models.runs import replay
from xorcert.errors import Rejected
from xorcert.limits import Budget

HEAD = """free c: channel. free d: channel [private]. free a:b. free s, k:b [private].
fun h(bitstring):b. table t(bitstring). event end(bitstring). event begin(bitstring).
fun xor(bitstring, bitstring):b. equation forall x:b, y:b; xor(xor(x, y), y) = x.
const g:b. fun exp(bitstring, bitstring):b.
equation forall x:b, y:b; exp(exp(g, x), y) = exp(exp(g, y), x).
"""


def carried_over(process, query="attacker(s)"):
    text = f"{HEAD} query x:b; {query}. process {process}".replace(":b", ": bitstring")
    (result,) = xorcert.verify(xorcert.parse_model(text))
    certificate, written = result.certificate, xorcert.parse_model(text, as_written=True)
    scene = Scene(written.protocol, written.queries[0], Budget(30))
    run = transferred(scene, certificate, replay(certificate.protocol, certificate.evidence))
    return Checker(written.protocol).prove(written.queries[0], run, scene.budget)


@pytest.mark.parametrize(
    "process",
    [
        "out(c, xor(s, a))",
        "out(c, xor(h(k), k)) | in(c, x:b); if xor(x, k) = h(k) then out(c, s)",
        "out(c, xor(k, h(k))) | in(c, x:b); if xor(x, h(k)) = k then out(c, s)",
        "in(c, x:b); if xor(x, h(a)) = a then out(c, s)",
        "new n:b; out(c, exp(g, n)); out(c, xor(s, h(exp(exp(g, a), n))))",
        "out(d, xor(s, k)) | (in(d, x:b); insert t(x)) | get t(y) in out(c, xor(y, k))",
        "insert t(xor(k, a)); get t(=a) in 0 else out(c, xor(s, a))",
        "out(c, xor(s, k)); phase 1; out(c, k)",
    ],
)
def test_the_checker_of_the_written_model_accepts_the_run(process):
    assert carried_over(process)


def test_a_replay_carries_over():
    process = "(event begin(k); out(c, xor(k, h(s)))) | ! in(c, x:b); if xor(x, h(s)) = k then "
    assert carried_over(f"{process} event end(k)", "inj-event(end(x)) ==> inj-event(begin(x))")


@pytest.mark.parametrize(
    ("process", "reason"),
    [
        ("out(c, xor(a, s))", "lacks a term"),
        ("in(c, x:b); if xor(x, k) = xor(k, a) then out(c, s)", "another outcome"),
    ],
)
def test_a_run_that_needs_commutativity_does_not(process, reason):
    with pytest.raises(Rejected, match=reason):
        carried_over(process)
