"""The stated limits, and the budget that bounds the work on one problem."""

import math
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from xorcert.errors import InputError, Undecided

MAX_FILE_BYTES = 256 * 2**20
MAX_JSON_DEPTH = 250_000  # a sum of 100,000 as a binary tree takes two levels a summand
MAX_NESTING = 2_500
MAX_CASES = 100_000
# Substitution multiplies sizes, so a small certificate could ask for an enormous sum.
MAX_SUMMANDS = 20_000_000
# To read or write the most deeply nested cases that the checker can go through.
EVIDENCE_FRAMES = 10_000

_deep = threading.RLock()


@contextmanager
def more_frames(frames: int) -> Iterator[None]:
    """Let Python recurse this much further. Its own calls take no machine stack."""
    with _deep:
        before = sys.getrecursionlimit()
        sys.setrecursionlimit(before + frames)
        try:
            yield
        finally:
            sys.setrecursionlimit(before)


class Budget:
    """A deadline and a limit on cases. `activity` says what is being done, for progress lines."""

    def __init__(self, timeout: float | None = None, max_cases: int = MAX_CASES) -> None:
        if timeout is not None and math.isnan(timeout):
            raise InputError("'timeout' must be a number of seconds, not NaN")
        self.timeout = timeout
        self.max_cases = max_cases
        self.activity = "working"
        self.restart()

    def restart(self) -> None:
        """Give the next problem the whole time."""
        self.deadline = math.inf if self.timeout is None else time.monotonic() + self.timeout

    def remaining(self) -> float:
        """Return the seconds left, or raise `Undecided` if there are none."""
        if self.deadline is math.inf:  # spares the look at the clock
            return math.inf
        left = self.deadline - time.monotonic()
        if left <= 0:
            raise Undecided(f"timed out after {self.timeout:g} s")
        return left

    def require_cases(self, searched: int) -> None:
        """Raise `Undecided` if a search has gone past the limit on cases."""
        if searched > self.max_cases:
            raise Undecided(
                f"the search passed its limit of {self.max_cases:,} cases; "
                "raise it with --max-cases, or max_cases in Python"
            )
