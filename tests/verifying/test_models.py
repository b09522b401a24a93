"""Whole models get their expected results, and their certificates stand alone."""

import json
from importlib.resources import files
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

import xorcert
from scripts.benchmark.models import FAMILIES
from xorcert.formats.model_certificate import model_certificate_to_json

ROOT = Path(__file__).parents[2]
MODELS = [*Path(__file__).parent.glob("models/*.pv"), *ROOT.glob("examples/models/*.pv")]
CORPUS = sorted(ROOT.glob("proofs/corpus/third/model-*.json"))
SCHEMA = json.loads((files("xorcert") / "schemas" / "model-certificate.json").read_text("utf-8"))


@pytest.mark.parametrize("path", sorted(MODELS), ids=lambda path: path.stem)
def test_expected_results(path):
    run = xorcert.regress(path)
    assert run, run.not_passed


@pytest.mark.parametrize("family", FAMILIES)
def test_the_benchmark_s_families(family):
    results = xorcert.verify(xorcert.parse_model(family(4)))
    assert [(each.result, each.vacuous) for each in results] == [
        ("true", False),
        ("true", False),
        ("false", False),
    ]


def test_the_corpus_is_re_proved_and_fits_the_schema():
    Draft202012Validator.check_schema(SCHEMA)
    validator, claims = Draft202012Validator(SCHEMA), set()
    for path in CORPUS:
        value, certificate = json.loads(path.read_text("utf-8")), xorcert.load_certificate(path)
        claims |= xorcert.check(certificate).claims.keys()
        assert model_certificate_to_json(certificate) == value
        if "replay" in path.name:  # a proof and a run; validating is slow
            validator.validate(value)
            assert not validator.is_valid(value | {"result": "true" if "run" in value else "false"})
    assert claims == {"broken", "holds", "vacuous"}


def test_an_input_that_is_read_twice_is_made_precise():
    model = xorcert.load_model(Path(__file__).parent / "models" / "read_once.pv")
    (found,) = xorcert.verify(model, queries=[1])
    assert found.result == "true"
    assert found.certificate.evidence.parts[0].options.once


def test_an_attack_that_is_no_run_says_so():
    model = xorcert.load_model(Path(__file__).parent / "models" / "private_channels.pv")
    (found,) = xorcert.verify(model, queries=[3])
    assert (found.result, found.certificate) == ("undecided", None)
    assert "no run of the process" in found.reason


def test_the_arguments_of_the_functions():
    library = "free c: channel. fun plus(bitstring, bitstring): bitstring."
    text = "free s: bitstring [private]. free a: bitstring. query attacker(s)."
    text += "process out(c, plus(s, a))"
    for options, result in ({}, "true"), ({"xor": "plus"}, "false"):
        model = xorcert.parse_model(text, libraries=[library], **options)
        assert xorcert.verify(model)[0].result == result
    with pytest.raises(xorcert.InputError, match="no query 2"):
        xorcert.verify(model, queries=[2])
    with pytest.raises(xorcert.InputError, match="give one"):
        xorcert.parse_model(text, xor="plus", as_written=True)
    with pytest.raises(TypeError):
        xorcert.parse_model(text, libraries=library)
    with pytest.raises(TypeError):
        xorcert.verify(text)
