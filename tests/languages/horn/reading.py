"""What the tests of both readers of programs use."""

import os
import re
import shutil

import pytest

from xorcert import Undecided, check, parse_program, query
from xorcert.errors import Place
from xorcert.formats.program_certificate import (
    program_certificate_from_json,
    program_certificate_to_json,
)
from xorcert.reports.programs import program_lines

AXIOMS = """\
fof(commutes, axiom, ! [X, Y] : plus(X, Y) = plus(Y, X)).
fof(associates, axiom, ! [X, Y, Z] : plus(plus(X, Y), Z) = plus(X, plus(Y, Z))).
fof(unit, axiom, ! [X] : X = plus(e, X)).
cnf(inverse, axiom, plus(X, X) = e).
"""


def shown(program):
    program = parse_program(program) if isinstance(program, str) else program
    return " ".join(
        re.sub(r"^ *((line \d+|equality|clause \d+)( \(.*?\))?: )?", "", line)
        for line in program_lines(program)
    )


def status(text, goal=None, theory=None):
    """Decide a program, and check the certificate as it is read back."""
    program = parse_program(text, query=goal, theory=theory)
    try:
        verdict = query(program, timeout=20)
    except Undecided:
        return "undecided"
    stored = program_certificate_to_json(verdict.certificate)
    check(program_certificate_from_json(stored, Place()), problem=program)
    return verdict.status


def needs(program):
    is_skipped = not shutil.which(program) and not os.environ.get("CI")
    return pytest.mark.skipif(is_skipped, reason=f"{program} is not on PATH")
