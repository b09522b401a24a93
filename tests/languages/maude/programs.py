"""Running the two real Maudes, each bounded in time and memory."""

import os
import resource
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import xorcert
from xorcert.languages.maude import maude_pairs

MEMORY = 4_000_000 * 1024
_PYPI = "import sys, maude; maude.init(); maude.load(sys.argv[1])"
COMMANDS = {"debian": ["maude"], "pypi": [sys.executable, "-c", _PYPI]}

_ABSENT = not shutil.which("maude") and not os.environ.get("CI")
MAUDES = [
    pytest.param("debian", marks=pytest.mark.skipif(_ABSENT, reason="maude is not on PATH")),
    "pypi",
]


def run_maude(which: str, path: Path, seconds: int = 20) -> str:
    """Return all that Maude printed, even if it crashed or used up its processor time."""

    def bound():
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    try:
        printed = subprocess.run(
            [*COMMANDS[which], path.name],
            cwd=path.parent,
            env={**os.environ, "PWD": str(path.parent)},  # Maude looks for files there
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=10 * seconds,
            preexec_fn=bound,
        ).stdout
    except subprocess.TimeoutExpired as expired:
        printed = expired.stdout or b""
    return printed.decode(errors="replace")


def audited(which: str, folder: Path, source: str) -> list[str]:
    """Run a source, and return the verdict on each of Maude's answers, or the refusal."""
    path = folder / "s.maude"
    path.write_bytes(source.encode())
    found = maude_pairs(source, str(path), run_maude(which, path), "s.out")
    return [
        str(each)
        if isinstance(each, xorcert.InputError)
        else xorcert.audit(each[0].problem, each[1].unifiers).verdict
        for each in found
    ]
