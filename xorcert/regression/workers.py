"""Where cases run: on the caller's executor, or on processes of our own."""

from __future__ import annotations

import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing.connection import Connection
from typing import Any, TypeVar

T = TypeVar("T")


class Workers(ExitStack):
    """Submits calls to `executor`, or else to `jobs` processes. Leaving it abandons the calls.

    One death breaks a process pool for good, so new processes then take over.
    """

    def __init__(self, executor: Executor | None, jobs: int) -> None:
        super().__init__()
        self.given = self.executor = executor
        self.jobs = jobs
        self.unfinished: set[Future[Any]] = set()  # on the caller's executor, which outlives us
        self.callback(self._cancel)
        self.own = self.enter_context(ExitStack())

    def submit(self, call: Callable[[], T]) -> Future[T]:
        with suppress(BrokenProcessPool):
            if self.executor is not None:
                return self._submit(self.executor, call)
        self.own.close()
        self.executor = None
        self.executor = self.own.enter_context(_processes(self.jobs))
        return self._submit(self.executor, call)

    def _submit(self, executor: Executor, call: Callable[[], T]) -> Future[T]:
        if executor is not self.given:
            with _interrupts_held():
                return executor.submit(call)
        future = executor.submit(call)
        self.unfinished.add(future)
        future.add_done_callback(self.unfinished.discard)
        return future

    def _cancel(self) -> None:
        for future in self.unfinished.copy():
            future.cancel()


@contextmanager
def _processes(jobs: int) -> Iterator[Executor]:
    """Run a pool whose workers end, even in mid-case, when we close a pipe to them or die."""
    context = multiprocessing.get_context("spawn")  # a fork would copy our threads' locks
    theirs, ours = context.Pipe(duplex=False)
    with theirs, ProcessPoolExecutor(jobs, context, _prepare, (theirs,)) as pool, ours:
        yield pool


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Workers start within `submit`. They inherit this mask, so Ctrl-C reaches only us."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _prepare(lifeline: Connection) -> None:
    def watch() -> None:
        with suppress(OSError):
            lifeline.poll(None)
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # where there are no masks
    gc.set_threshold(200_000, 50, 100)  # as the command does
    threading.Thread(target=watch, daemon=True).start()
