"""Attacks that need the homomorphism to distribute over a sum."""

import pytest

from xorcert import parse_program, query

INTRUDER = "att(X + Y) :- att(X), att(Y). att(h(X)) :- att(X). "


@pytest.mark.parametrize(
    "text", ["att(a + b). ?- att(h(a + b)).", "att(k + h(k)). att(h(h(k))). ?- att(k)."]
)
def test_the_search_finds_them(text):
    program = parse_program(INTRUDER + text, theory={"homomorphism": "h"})
    assert query(program, certify=True).status == "derivable"
