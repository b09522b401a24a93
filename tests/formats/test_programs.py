"""A program's certificate: its schema, and the version that it needs."""

import json
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

import xorcert
from scripts.regenerate_schema import SCHEMAS

PROOFS = Path(__file__).parents[2] / "proofs"
STORED = sorted([*PROOFS.rglob("program-*.json"), *PROOFS.rglob("invariant-*.json")])
VALIDATOR = Draft202012Validator(json.loads((SCHEMAS / "program-certificate.json").read_bytes()))
NAMES = {"sorts": {"Name": []}, "symbols": {"a": "Name"}}


@pytest.mark.parametrize("path", STORED, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_the_schema_accepts_what_is_stored(path):
    VALIDATOR.validate(json.loads(path.read_bytes()))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"xorcert/3"', '"xorcert/2"'),
        ('"xorcert/3"', '"xorcert/4"'),
        ('"not-derivable"', '"derivable"'),
        ('"atoms"', '"terms"'),
        ('"atoms"', '"model": {"bits": 1, "symbols": {}, "predicates": {}}, "atoms"'),
        ('"atoms": [', '"atoms": [[], '),
        ('"atoms": [', '"atoms": [["f", 0], '),
        ('"atoms": [', '"atoms": [["f", true], '),
        ('"atoms": [', '"atoms": [["f", [[1]]], '),
        ('"atoms": [', '"atoms": ["", '),
        ('"spaces": ["att"]', '"spaces": "att"'),
        ('"kind": "bind"', '"kind": "cancel"'),
        ('"kind": "bind"', '"kind": "trust"'),
        ('"kind": "bind"', '"rule": "bind"'),
        ('"kind": "bind"', '"kind": "bind", "why": ""'),
        ('"rank": ', '"rank": 0.5, "old": '),
        ('"main": 1', '"main": "1"'),
    ],
)
def test_near_misses_of_an_invariant(tmp_path, old, new):
    text = (PROOFS / "corpus" / "third" / "invariant-pairs.json").read_text("utf-8")
    changed = text.replace(old, new)
    assert not VALIDATOR.is_valid(json.loads(changed))
    (tmp_path / "cert.json").write_text(changed, "utf-8")
    with pytest.raises(xorcert.InputError):
        xorcert.load_certificate(tmp_path / "cert.json")


@pytest.mark.parametrize(
    ("text", "theory", "version"),
    [
        ("p(a). ?- p(X).", None, 2),
        ("p(a). ?- p(b).", None, 2),
        ("p(a). ?- p(X).", NAMES, 2),
        ("`dif`(a, a). ?- `dif`(X, X).", None, 2),
        ("p(a). ?- p(X:Name).", NAMES, 3),
        ("p(a). ?- p(X), dif(X, b).", None, 3),
        ("`dif`(a, a). ?- `dif`(X, Y), dif(X, b).", None, 3),
        ("p(a). ?- p(X), dif(X, a).", None, 3),
    ],
)
def test_only_what_is_new_needs_the_third_format(tmp_path, text, theory, version):
    found = xorcert.query(xorcert.parse_program(text, theory=theory)).certificate
    xorcert.save_certificate(found, path := tmp_path / "cert.json")
    assert json.loads(path.read_bytes())["format"] == f"xorcert/{version}"
    read = xorcert.load_certificate(path)
    assert read.evidence == found.evidence
    xorcert.check(read, problem=found.program)
