"""A model's queries share their searches, and other translations join one that does not end."""

import pytest

import xorcert
from scripts.benchmark.models import chain
from xorcert.limits import Budget
from xorcert.logic.saturation.engine import Saturation
from xorcert.verifying import refining
from xorcert.verifying.deciding import Verifier

HEAD = """
free c: channel. free s, k: bitstring [private].
fun mac(bitstring, bitstring): bitstring.
event sent(bitstring). event taken(bitstring). event done(bitstring).
"""
# Each answer can be sent back, and so lies within the name of the next.
NESTING = (
    HEAD
    + """query attacker(s).
process out(c, mac((), k))
  | ! in(c, (x: bitstring, t: bitstring)); if t = mac(x, k) then
      new n: bitstring; out(c, (n, mac(n, k)))
"""
)


def decided(text):
    model = xorcert.parse_model(text)
    verifier = Verifier(model)
    return verifier, [verifier.decide(query, Budget(30)) for query in model.queries]


def test_secrecy_shares_one_search_and_correspondences_another():
    verifier, results = decided(
        HEAD
        + """query attacker(s); attacker(k).
        query x: bitstring; event(taken(x)) ==> event(sent(x)); event(done(x)) ==> event(taken(x)).
        process (! new m: bitstring; event sent(m); out(c, (m, mac(m, k))))
          | ! in(c, (x: bitstring, t: bitstring)); if t = mac(x, k) then
              event taken(x); event done(x)
        """
    )
    assert [each.result for each in results] == ["true"] * 4
    assert [len(each.searches) for each in verifier.refiners.values()] == [1, 1]


def test_a_loop_through_several_clauses_is_cut():
    _, (result,) = decided(NESTING)
    assert result.result == "true"
    assert result.certificate.evidence.parts[0].options.inputs


def test_a_coarser_translation_joins_one_that_does_not_end(monkeypatch):
    monkeypatch.setattr(refining, "PATIENCE", 5_000)
    monkeypatch.setattr(Saturation, "_cut", lambda *_: False)
    monkeypatch.setattr("xorcert.logic.saturation.selection.Loops.add", lambda *_: None)
    _, (result,) = decided(NESTING)
    assert result.result == "true"
    assert not result.certificate.evidence.parts[0].options.inputs


def test_sessions_that_could_read_their_own_output_get_clauses_that_forbid_it(monkeypatch):
    monkeypatch.setattr(refining, "PATIENCE", 1_000)
    model = """free c: channel. free d: channel [private].
    fun h(bitstring): bitstring. fun f(bitstring, bitstring): bitstring.
    event asked(bitstring). event done(bitstring).
    query x: bitstring; inj-event(done(x)) ==> inj-event(asked(x)).
    let Device = new n: bitstring; event asked(n); out(d, (n, n));
      in(d, (w: bitstring, v: bitstring)); out(c, (f(w, n), v));
      in(c, (y: bitstring, z: bitstring)); out(d, ((y, z), w));
      in(d, (a: bitstring, b: bitstring)); if z = h(f(y, a)) then event done(n).
    let Server = in(d, (i: bitstring, u: bitstring)); new r: bitstring; out(d, (h(r), f(u, r)));
      in(d, ((j: bitstring, l: bitstring), m: bitstring)); if l = f(j, r) then out(d, (r, j)).
    process Device | Server"""
    (found,) = xorcert.verify(xorcert.parse_model(model))
    assert found.result == "true"
    assert len(found.certificate.evidence.parts[0].options.once) == 4


@pytest.mark.parametrize(
    "barred", ["out(d, k); out(c, s)", "insert t(k); get t(x) in 0 else out(c, s)"]
)
def test_an_attack_that_is_no_run_does_not_hide_one_that_is(barred):
    head = f"{HEAD} free d: channel [private]. table t(bitstring). query attacker(s)."
    detour = "new n: bitstring; out(c, n); in(c, x: bitstring); if x = mac(n, n) then out(c, s)"
    assert decided(f"{head} process ({barred}) | {detour}")[1][0].result == "false"
    (alone,) = decided(f"{head} process {barred}")[1]
    assert alone.result == "undecided"
    assert "no run of the process" in alone.reason
    assert "rejected" not in alone.reason


def test_a_value_that_is_masked_anew_takes_clauses_in_proportion():
    def clauses(parties):
        verifier, results = decided(chain(parties))
        assert [each.result for each in results] == ["true", "true", "false"]
        kept = [
            each for refiner in verifier.refiners.values() for each in refiner.searches.values()
        ]
        searches = [search for each in kept for search in each.begun.values()]
        return sum(each.engine.agenda.added for each in searches)

    assert clauses(12) < 2.3 * clauses(6)


def test_a_derivation_that_doubles_at_each_step_is_given_up(monkeypatch):
    monkeypatch.setattr("xorcert.logic.evidence.proofs.MAX_FREE", 3)
    (result,) = xorcert.verify(xorcert.parse_model(chain(6), as_written=True), queries=[3])
    assert result.result == "undecided"
    assert "over 3 sessions and choices" in result.reason
