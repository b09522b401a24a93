"""Running `coqc` in tests. The theory is compiled once, and kept until it changes."""

import fcntl
import hashlib
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import xorcert
from xorcert.export.coq.document import assemble, needed, proof_of, theory_text

PROOFS = Path(__file__).parents[3] / "proofs"
CLOSED = "Closed under the global context"
PRINT = "Print Assumptions theorems."
SOURCES = sorted((PROOFS / "coq").rglob("*.v"))
_ASSUMES = re.compile(
    r"\b(Axiom|Conjecture|Context|Hypothes[ie]s|Parameter|Unset|Variable)s? |\bAdmitted\b"
)


def _code(text):
    """The text without its strings and comments."""
    return re.sub(r'"[^"]*"|\(\*.*?\*\)', "", text, flags=re.DOTALL)


def modules_named(text):
    """The files of the theory that this text imports, or names before a dot."""
    code = _code(text)
    imported = " ".join(re.findall(r"\bImport ([\w ]+)", code)).split()
    named = {*imported, *re.findall(r"\b([A-Z]\w*)\.\w", code)}
    own = re.findall(r"\bModule (\w+)", code)
    return named.intersection(path.stem for path in SOURCES).difference(own)


def alone(parts):
    """The exported file without its copy of the theory, and without its slow last command.

    The tests load the whole theory, so it is seen here that the copy would lack nothing.
    """
    text = assemble(parts, [], []).replace(PRINT, "")
    assert modules_named(text) <= set(needed(parts.files))
    return text


def proof(certificate):
    return alone(proof_of(certificate))


def solved(equations):
    return xorcert.solve(xorcert.parse_problem(equations)).certificate


def verdicts(reject, forgeries):
    """What Coq's checker says of each certificate in these (anything, certificate) pairs."""
    reasons = reject([proof(certificate) for _, certificate in forgeries])
    found = (re.search(r'unify "Accepted" with "(.*?)"', reason) for reason in reasons)
    return [match[1] if match else reason for match, reason in zip(found, reasons, strict=True)]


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
    """A folder with the whole theory as one library, in the form that an exported file has."""
    cache = getattr(pytestconfig, "cache", None)
    folder = cache.mkdir("coq") if cache else tmp_path_factory.mktemp("coq")
    specification, checker = theory_text(path.stem for path in SOURCES)
    text = "\n\n".join(specification + checker)
    digest = hashlib.sha256((coqc(folder, "--version").stdout + text).encode()).hexdigest()
    stamp = folder / "Library.sha256"
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # pytest-xdist's workers share the folder
        if not stamp.exists() or stamp.read_text() != digest:
            stamp.unlink(missing_ok=True)
            (folder / "Library.v").write_text(text, "utf-8")
            result = coqc(folder, "-noglob", "-Q", ".", "Xorcert", "Library.v")
            assert (result.returncode, result.stdout) == (0, "")
            stamp.write_text(digest)
    return folder


@pytest.fixture
def run(coqc, compiled, tmp_path):
    """Compile a script after the theory, of which only Spec is imported. Return what it prints."""

    def compile_(script):
        head = "From Coq Require Import String List.\nImport ListNotations.\n"
        head += "From Xorcert Require Import Library.\n"
        (tmp_path / "Script.v").write_text(head + script, "utf-8")
        # In test mode, `Fail` prints the error that it caught.
        result = coqc(tmp_path, "-noglob", "-test-mode", "-Q", compiled, "Xorcert", "Script.v")
        assert result.returncode == 0, result.stdout[-2000:]
        return result.stdout

    return compile_


@pytest.fixture
def accept(run):
    """Have one run of Coq accept all of these named proofs.

    `Print Assumptions` would walk the theory each time. One test does that for all of it.
    """

    def accept_(proofs):
        assert not [name for name, text in proofs.items() if _ASSUMES.search(_code(text))]
        modules = (
            f'Goal True. idtac "{name}". Abort.\nModule M{i}.\n{text}End M{i}.\n'
            for i, (name, text) in enumerate(proofs.items())
        )
        assert run("".join(modules)).splitlines() == list(proofs)

    return accept_


@pytest.fixture
def reject(run, tmp_path):
    """Have one run of Coq reject each of these proofs, and return its reasons."""

    def reject_(proofs):
        for i, text in enumerate(proofs):
            (tmp_path / f"forged{i}.v").write_text(text, "utf-8")
        script = "".join(f'Fail Load "./forged{i}.v".\n' for i in range(len(proofs)))
        output = run(script)
        return [" ".join(part.split()) for part in output.split("has indeed failed")[1:]]

    return reject_
