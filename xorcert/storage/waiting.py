"""Ending the wait for a pipe that has stalled."""

import math
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from xorcert.limits import Budget


@contextmanager
def until_deadline(budget: Budget) -> Iterator[None]:
    """Raise `Undecided` inside a blocking call once time is up.

    Only a signal can end such a call, so this does nothing off the main thread, on Windows, or if
    the program has a timer of its own.
    """
    is_main = threading.current_thread() is threading.main_thread()
    if budget.deadline == math.inf or not is_main or not _timer_is_free():
        yield
        return
    before = signal.signal(signal.SIGALRM, lambda *_: budget.remaining())
    try:
        signal.setitimer(signal.ITIMER_REAL, min(budget.remaining(), 1e8), 0.05)
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def _timer_is_free() -> bool:
    if not hasattr(signal, "setitimer") or signal.getsignal(signal.SIGALRM) is None:
        return False
    return not any(signal.getitimer(signal.ITIMER_REAL))
