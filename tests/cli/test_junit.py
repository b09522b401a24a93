"""JUnit XML as CI systems take it."""

import json
import os
from pathlib import Path
from xml.etree import ElementTree

import pytest
import xmlschema

from tests.languages.maude.sources import module, unify

CASES = [
    {"name": "same", "equations": ["X = a"]},
    {"name": "<&\x1b>", "equations": ["X = a"], "expect": {"count": 2}},
    {"equations": ["X = = a"]},
    {"equations": ["f(X) + f(Y) = f(a) + f(b)"]},
    {"equations": ["x = a"]},
]


@pytest.fixture
def report(cli, tmp_path, monkeypatch):
    """A run with every outcome, a note, a file that is given twice and one that is loaded twice."""
    monkeypatch.chdir(tmp_path)
    Path("c.jsonl").write_text("".join(f"{json.dumps(case)}\n" for case in CASES))
    Path("query.maude").write_text(unify("X:Msg =? a"))
    Path("main.maude").write_text(f"{module()}\nload query.maude\nload query.maude\n")
    cli("regress", "--max-cases", 0, "--junit", "r.xml", "c.jsonl", "main.maude", "c.jsonl")
    return ElementTree.parse("r.xml")


def test_every_case_has_a_name_of_its_own(report):
    cases = report.findall(".//testcase")
    assert len({(case.get("classname"), case.get("name")) for case in cases}) == len(cases) == 12
    assert {key for case in cases for key in case.attrib} == {"classname", "name", "time"}


@pytest.mark.skipif("JUNIT_XSD" not in os.environ, reason="JUNIT_XSD names no junit-10.xsd")
def test_the_schema_of_jenkins_accepts_it(report):
    schema = xmlschema.XMLSchema(os.environ["JUNIT_XSD"])
    schema.validate(report)
    report.find(".//testcase").set("line", "1")
    assert not schema.is_valid(report)
