"""The examples in the README and the docs run, and their links lead somewhere."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import get_args

import pytest

import xorcert
from xorcert.certificates import RULES
from xorcert.clauses import invariants
from xorcert.formats.records import kind_name
from xorcert.protocols import runs

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "examples" / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
RUNNABLE = re.compile(r"^```(console|python|pycon)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


def environment():
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return os.environ | {"PATH": path, "PYTHONUNBUFFERED": "1", "PYTHONUTF8": "1"}


def run_console(block):
    for entry in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        command, _, expected = entry.partition("\n")
        shown = subprocess.run(
            command, shell=True, env=environment(), stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        ).stdout.decode()
        pattern = ".*".join(map(re.escape, expected.split("...")))
        assert re.fullmatch(pattern, shown, re.DOTALL), f"$ {command}\n{shown}"


def run_python(block):
    tests = "\nfor name in [n for n in dir() if n.startswith('test_')]: globals()[name]()\n"
    Path("example.py").write_text(block + tests, "utf-8")
    subprocess.run([sys.executable, "example.py"], env=environment(), check=True)


@each([page for page in PAGES if RUNNABLE.search(page.read_text("utf-8"))])
def test_examples(page, tmp_path, monkeypatch):
    for folder in ("examples", "proofs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    session = ""
    for kind, block in RUNNABLE.findall(page.read_text("utf-8")):
        if kind == "pycon":
            session += f"{block}\n"
        else:
            (run_console if kind == "console" else run_python)(block)
    test = doctest.DocTestParser().get_doctest(session, {}, page.name, None, 0)
    assert not doctest.DocTestRunner().run(test).failed


@each(PAGES)
def test_links(page):
    for path, anchor in re.findall(
        r"\]\((?!https?:)([\w./-]*)#?([\w-]*)\)", page.read_text("utf-8")
    ):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-").lower() for h in headings]


def test_the_readme_leads_to_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page for page in PAGES[1:] if f"({page.relative_to(ROOT)})" not in readme] == []


def test_the_tutorial_quotes_its_models():
    models = [path.read_text("utf-8") for path in ROOT.glob("examples/tutorial/*.pv")]
    tutorial = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
    quotes = re.findall(r"^```proverif\n(.*?)^```$", tutorial, re.DOTALL | re.MULTILINE)
    assert quotes
    for quote in quotes:
        assert any(quote in model for model in models), quote


def test_the_specification_names_every_step():
    text = (ROOT / "docs" / "reference" / "certificates.md").read_text("utf-8")
    kinds = [kind for union in (invariants.Step, runs.Step, runs.Case) for kind in get_args(union)]
    names = [*RULES.values(), *map(kind_name, kinds)]
    assert [name for name in names if f"`{name}`" not in text] == []


def test_every_public_name_is_documented():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    for name in xorcert.__all__:
        assert getattr(xorcert, name) is not None
        assert re.search(rf"`(xorcert\.)?{name}\b", text), name


def test_ci_calls_the_readmes_test_command():
    (command,) = re.findall(r"^python3 .*pytest.*", PAGES[0].read_text("utf-8"), re.MULTILINE)
    assert command in (ROOT / ".ci" / "run").read_text("utf-8").splitlines()


def test_the_examples_meet_their_expectations(cli):
    assert cli("regress", ROOT / "examples").code == 0
