"""Where names nest along a chain of roles, the search leaves out the deep ones."""

import pytest

import xorcert
from scripts.benchmark.models import chain
from xorcert.limits import Budget
from xorcert.logic import turns
from xorcert.logic.saturation import widening
from xorcert.logic.searching import FAITHFUL, WIDENING
from xorcert.terms import depth_of
from xorcert.verifying.deciding import Verifier

# Only what `n` holds tells the session that shows it from the one that uses it as a key.
TELLING = """
free c: channel. free s: bitstring [private].
fun h(bitstring): bitstring.
table shown(bitstring). table used(bitstring).
event asked. event opened.
query attacker(s).
query event(opened) ==> event(asked).
process (! new a: bitstring; insert shown(a); out(c, a))
  | (! new b: bitstring; insert used(b); out(c, b))
  | ! in(c, x: bitstring); new n: bitstring;
      (get shown(=x) in out(c, n))
      | (get used(=x) in in(c, =h(n)); event asked; event opened; out(c, s))
"""


def decided(text):
    model = xorcert.parse_model(text)
    verifier = Verifier(model)
    results = [verifier.decide(query, Budget(30)) for query in model.queries]
    kept = [each for refiner in verifier.refiners.values() for each in refiner.searches.values()]
    return results, [list(each.begun) for each in kept]


def depth(result):
    (part,) = result.certificate.evidence.parts
    heads = [generator.head for generator in part.evidence.program.generators]
    return max(depth_of(atom) for head in heads for term in head.args for atom in term)


@pytest.mark.parametrize("option", ["", " [precise]"])
def test_a_longer_chain_has_no_deeper_terms_and_needs_no_exact_search(option, monkeypatch):
    monkeypatch.setattr("xorcert.logic.evidence.proofs.MAX_FREE", 16)  # a session for each party

    def deepest(parties):
        text = chain(parties).replace("m: bitstring); let", f"m: bitstring){option}; let")
        results, manners = decided(text)
        assert [each.result for each in results] == ["true", "true", "false"]
        assert manners == [[WIDENING], [WIDENING]]
        return depth(results[0]), depth(results[1])

    assert deepest(10) == deepest(6)


def test_what_only_widening_derives_is_left_to_the_exact_search(monkeypatch):
    assert decided(TELLING)[1] == [[WIDENING], [WIDENING]]
    monkeypatch.setattr(widening, "HEIGHT", 1)
    results, manners = decided(TELLING)
    assert [(each.result, each.vacuous) for each in results] == [("true", False), ("true", True)]
    assert manners == [[FAITHFUL], [FAITHFUL]]


def test_the_exact_search_joins_one_that_widens_without_end(monkeypatch):
    def endless(*_):
        while True:
            yield 1_000

    monkeypatch.setattr(turns._Attempt, "_doubted", endless)
    monkeypatch.setattr(turns, "EXACT_START", 1_000)
    monkeypatch.setattr(turns, "LATE_COST", 1)
    monkeypatch.setattr("xorcert.verifying.refining.PATIENCE", 10**9)
    (result,) = xorcert.verify(xorcert.parse_model(chain(7)), queries=[1])
    assert result.result == "true"
