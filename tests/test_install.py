"""The main job runs from an installed package, outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def wheel(folder):
    """Built from the source distribution, so that it too is known to be whole."""
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder / "dist", ROOT)
    return next((folder / "dist").glob("*.whl"))


def git_url(_):
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        pytest.skip("this is no git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_installed_package(source, tmp_path):
    site = tmp_path / "site"
    quick = "--no-deps", "--no-build-isolation", "--no-index", "--no-compile"
    run(sys.executable, "-m", "pip", "install", *quick, "--target", site, source(tmp_path))
    assert (site / "xorcert" / "py.typed").exists()
    assert (site / "xorcert" / "schemas" / "certificate.json").exists()

    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    where = run(sys.executable, "-c", "import xorcert; print(xorcert.__file__)", **outside)
    assert where.startswith(str(site))
    command, problem = site / "bin" / "xorcert", ROOT / "examples" / "bull.json"
    solved = run(command, "solve", "--certify", "--json", "-o", "cert.json", problem, **outside)
    assert json.loads(solved)["claims"]["most_general"] == "proved"
    assert "Print Assumptions" in run(command, "export", "--to", "coq", "cert.json", **outside)
