"""Layout, comments, `set`, `show` and `select`: the commands are the ones that Maude runs."""

import re
from random import Random

import pytest

from tests.languages.maude.generators import laid_out_session
from tests.languages.maude.programs import MAUDES, run_maude
from xorcert import InputError
from xorcert.languages.maude.queries import queries
from xorcert.languages.maude.session import requests

ECHO = re.compile(r"^((?:filtered )?variant \w+) \[(\d+)\] in (\w+) :", re.MULTILINE)


def compare(which, path, seed):
    """Say whether the session was read without a refusal. Maude must skip what was refused."""
    source = laid_out_session(Random(seed))
    path.write_bytes(source.encode())
    theirs = ECHO.findall(run_maude(which, path))
    found = queries(requests(source, path.name))
    commands = [each.request.command for each in found if not isinstance(each, InputError)]
    ours = [(command.verb, str(command.bound), command.module) for command in commands]
    assert ours == theirs, f"seed {seed}"
    return len(ours) == len(found)


@pytest.mark.parametrize("which", MAUDES)
def test_commands_run_in_the_modules_that_maude_runs_them_in(tmp_path, which):
    count = 60 if which == "debian" else 10
    whole = sum(compare(which, tmp_path / "s.maude", seed) for seed in range(count))
    assert count / 4 < whole < count
