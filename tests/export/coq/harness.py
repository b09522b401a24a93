"""Running `coqc` in tests. Each file of the theory is compiled once, and kept until it changes."""

import fcntl
import hashlib
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import xorcert
from xorcert.export.coq.document import assemble, needed, proof_of, theory_file

PROOFS = Path(__file__).parents[3] / "proofs"
CLOSED = "Closed under the global context"
PRINT = "Print Assumptions theorems."
_NEEDS = re.compile(r"^\(\* needs (.*) \*\)$", re.MULTILINE)


def proof(certificate):
    """The exported file without its copy of the theory, and without its slow last command."""
    parts = proof_of(certificate)
    return assemble(parts, [f"(* needs {' '.join(parts.files)} *)"], []).replace(PRINT, "")


def solved(equations):
    return xorcert.solve(xorcert.parse_problem(equations)).certificate


def verdicts(reject, forgeries):
    """What Coq's checker says of each certificate in these (anything, certificate) pairs."""
    reasons = reject([proof(certificate) for _, certificate in forgeries])
    found = (re.search(r'unify "Accepted" with "(.*?)"', reason) for reason in reasons)
    return [match[1] if match else reason for match, reason in zip(found, reasons, strict=True)]


def _files_of(texts):
    return [name for text in texts for line in _NEEDS.findall(text) for name in line.split()]


@pytest.fixture(scope="session")
def coqc():
    """Run `coqc` in a folder. What it prints, errors included, is in `stdout`."""
    if not shutil.which("coqc"):
        if os.environ.get("CI"):
            pytest.fail("coqc is not installed, and CI must run the Coq tests")
        pytest.skip("coqc is not installed (on Debian: apt-get install coq)")
    return lambda folder, *args: subprocess.run(
        ["coqc", *args],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        timeout=600,
    )


@pytest.fixture(scope="session")
def compiled(coqc, pytestconfig, tmp_path_factory):
    """Return a folder in which these files of the theory are compiled."""
    cache = getattr(pytestconfig, "cache", None)
    folder = cache.mkdir("coq") if cache else tmp_path_factory.mktemp("coq")
    version = coqc(folder, "--version").stdout

    def compile_(names):
        with (folder / "lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)  # pytest-xdist's workers share the folder
            for name in needed(names):
                texts = [version, *(theory_file(n).read_text("utf-8") for n in needed([name]))]
                digest = hashlib.sha256("".join(texts).encode()).hexdigest()
                stamp = folder / f"{name}.sha256"
                if not stamp.exists() or stamp.read_text() != digest:
                    stamp.unlink(missing_ok=True)
                    shutil.copy(theory_file(name), folder)
                    result = coqc(folder, "-Q", ".", "Xorcert", f"{name}.v")
                    assert (result.returncode, result.stdout) == (0, "")
                    stamp.write_text(digest)
        return folder

    return compile_


@pytest.fixture
def run(coqc, compiled, tmp_path):
    """Compile a script, and return what it prints.

    Spec is imported. `files`, and those that a `proof` in the script needs, are only loaded.
    """

    def compile_(script, *files):
        names = needed([*files, *_files_of([script])])
        head = f"From Xorcert Require {' '.join(names)}.\n"
        head += "From Coq Require Import String List.\nImport ListNotations Spec.\n"
        (tmp_path / "Script.v").write_text(head + script, "utf-8")
        # In test mode, `Fail` prints the error that it caught.
        result = coqc(tmp_path, "-test-mode", "-Q", compiled(names), "Xorcert", "Script.v")
        assert result.returncode == 0, result.stdout[-2000:]
        return result.stdout

    return compile_


@pytest.fixture
def accept(run):
    """Have one run of Coq accept all of these named proofs."""

    def accept_(proofs):
        modules = (
            f'Goal True. idtac "{name}". Abort.\nModule M{i}.\n{text}End M{i}.\n'
            for i, (name, text) in enumerate(proofs.items())
        )
        theorems = ", ".join(f"M{i}.theorems" for i in range(len(proofs)))
        output = run(f"{''.join(modules)}Definition theorems := ({theorems}).\n{PRINT}")
        assert output.splitlines() == [*proofs, CLOSED]

    return accept_


@pytest.fixture
def reject(run, tmp_path):
    """Have one run of Coq reject each of these proofs, and return its reasons."""

    def reject_(proofs):
        for i, text in enumerate(proofs):
            (tmp_path / f"forged{i}.v").write_text(text, "utf-8")
        script = "".join(f'Fail Load "./forged{i}.v".\n' for i in range(len(proofs)))
        output = run(script, *_files_of(proofs))
        return [" ".join(part.split()) for part in output.split("has indeed failed")[1:]]

    return reject_
