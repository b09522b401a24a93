"""The script that compares verdicts with ProVerif's, against a stand-in for it."""

import sys

import pytest

from scripts.proverif.__main__ import main


@pytest.mark.parametrize(
    ("verdict", "code", "line"),
    [
        ("is true", 1, "1 DISAGREEMENTS: ProVerif true, xorcert false"),
        ("is false", 0, "1 queries: ProVerif false, xorcert false"),
        ("cannot be proved", 0, "1 queries: ProVerif undecided, xorcert false"),
    ],
)
def test_a_disagreement_is_noticed(verdict, code, line, tmp_path, monkeypatch, capsys):
    peer, model = tmp_path / "peer", tmp_path / "model.pv"
    peer.write_text(f"#!/bin/sh\necho 'RESULT (but it is true.)'\necho 'RESULT e {verdict}.'\n")
    peer.chmod(0o755)
    model.write_text("event e. query event(e). process event e")
    monkeypatch.setattr(sys, "argv", ["", "verdicts", str(peer), str(model), "--timeout", "30"])
    assert main() == code
    assert line in capsys.readouterr().out
