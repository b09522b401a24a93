"""Steps as JSON, and the format version that they need."""

import json

import pytest

import xorcert
from scripts.regenerate_schema import SCHEMAS, model_schema_text, program_schema_text, schema_text
from tests.forgery import read, written
from xorcert.formats.certificate import certificate_to_json

SUPPOSE = {"rule": "suppose", "left": "f(X)", "right": "f(a)"}


def test_the_schema_is_what_its_script_writes():
    assert (SCHEMAS / "certificate.json").read_text("utf-8") == schema_text()
    assert (SCHEMAS / "model-certificate.json").read_text("utf-8") == model_schema_text()
    assert (SCHEMAS / "program-certificate.json").read_text("utf-8") == program_schema_text()


def test_a_new_step_needs_the_second_format():
    first = written(["f(X) = f(a)"], [], SUPPOSE)
    with pytest.raises(xorcert.InputError, match="step 1: this needs the format 'xorcert/2'"):
        read(first)
    saved = certificate_to_json(read(first | {"format": "xorcert/2"}))
    assert (saved["format"], saved["derivation"]) == ("xorcert/2", [SUPPOSE])


def test_nothing_new_is_the_first_format(cli):
    saved = json.loads(cli("solve", "-o", "-", "-e", "f(X) + f(Y) = f(a) + f(b)").out)
    assert saved["format"] == "xorcert/1"
