import io
import sys
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from xorcert.cli import run

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    # Coq's tests are the longest. One worker starts on them, and the others share out the rest.
    items.sort(key=lambda item: "coqc" not in item.fixturenames)


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, monkeypatch):
    """Run `xorcert` in this process."""

    def invoke(*args, stdin=b""):
        data = stdin.encode() if isinstance(stdin, str) else stdin
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        capsys.readouterr()
        return Outcome(run([str(arg) for arg in args]), *capsys.readouterr())

    return invoke
