"""The generator as a Hypothesis strategy. Nothing else in xorcert imports this, or Hypothesis."""

from collections.abc import Mapping
from typing import Any

from hypothesis import strategies as st

from xorcert.challenge.generating import MAX_LEVEL, aims, draw
from xorcert.loading.theories import given_language
from xorcert.problems import Problem
from xorcert.storage.files import Path
from xorcert.theories import Theory


def problems(
    theory: Path | Mapping[str, Any] | Theory | None = None, *, symbols: bool = True
) -> st.SearchStrategy[Problem]:
    """Draw the problems of `xorcert challenge`. Without `symbols`, they apply no function.

    `theory` is "tamarin", a file, or the object that a problem has under that key.
    """
    given = given_language(theory).theory
    turns = aims(given, symbols)

    @st.composite
    def problem(choose: st.DrawFn) -> Problem:
        def below(bound: int) -> int:
            return choose(st.integers(0, bound - 1))

        return draw(turns[below(len(turns))], below, below(MAX_LEVEL + 1), given, symbols).problem

    return problem()
