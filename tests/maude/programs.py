"""Running the two real Maudes, each bounded in time and memory."""

import os
import resource
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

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
