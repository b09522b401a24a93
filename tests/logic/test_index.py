"""The ways through many entries find what going through them finds."""

import xorcert
from scripts.benchmark.models import chain
from xorcert.logic import index


def test_long_lists_give_the_same_proof(monkeypatch):
    def proof():
        (result,) = xorcert.verify(xorcert.parse_model(chain(7)), queries=[2])
        assert result.result == "true"
        return result.certificate.evidence

    usual = proof()
    monkeypatch.setattr(index, "LONG", 0)
    assert proof() == usual


def test_candidates_grow_as_the_clauses_do(monkeypatch):
    def candidates(parties):
        found.clear()
        xorcert.verify(xorcert.parse_model(chain(parties)), queries=[1])
        return len(found)

    def listed(*args):
        items = usual(*args)
        found.extend(items)
        return items

    found, usual = [], index.Index._items
    monkeypatch.setattr(index, "LONG", 4)
    monkeypatch.setattr(index.Index, "_items", listed)
    assert candidates(20) < 2.4 * candidates(10)
