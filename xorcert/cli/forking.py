"""Letting jobs run ahead of their reader, each on a core of its own."""

import os
import pickle
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from queue import SimpleQueue
from typing import BinaryIO, Generic, NamedTuple, NoReturn, TypeVar

BEAT = 0.2  # seconds between a worker's signs of life

T = TypeVar("T")


class Job(NamedTuple, Generic[T]):
    """`items` has not begun, and gives the same wherever it runs. `activity` tells its progress."""

    items: Iterator[T]
    activity: Callable[[], str]


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def side_by_side(jobs: Sequence[Job[T]]) -> Iterator[Sequence[Job[T]]]:
    """Give jobs with the same items. Where forking is unsafe or useless, they are these."""
    can_fork = hasattr(os, "fork") and threading.active_count() == 1
    if not can_fork or len(jobs) < 2 or cores() < 2:
        yield jobs
        return
    with ExitStack() as stack:
        workers = [_Worker(job) for job in jobs]
        for worker in workers:
            stack.callback(worker.end)
            with suppress(OSError):  # then it has no items to give, and its job runs here
                worker.begin(workers)
        for worker in workers:  # no thread may be at work during a fork
            worker.listener.start()
        yield [Job(worker.items(), worker.activity) for worker in workers]


class _Worker(Generic[T]):
    """It sends each item in a list of one, and its activity as a string."""

    def __init__(self, job: Job[T]) -> None:
        self.job = job
        self.pid = 0
        self.pipe: BinaryIO | None = None
        self.said: str | None = "starting"
        self.received: SimpleQueue[list[T]] = SimpleQueue()
        self.listener = threading.Thread(target=self._listen, daemon=True)

    def begin(self, others: Sequence["_Worker[T]"]) -> None:
        reading, writing = os.pipe()
        self.pipe = open(reading, "rb")  # noqa: SIM115
        # Ctrl-C stays blocked in the worker: it is for the reader to end it.
        before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            self.pid = os.fork()
            if not self.pid:
                _work(self.job, writing, [each.pipe for each in others if each.pipe])
        finally:
            os.close(writing)
            signal.pthread_sigmask(signal.SIG_SETMASK, before)

    def _listen(self) -> None:
        try:
            if self.pipe:
                with self.pipe, suppress(EOFError, pickle.UnpicklingError):
                    while True:
                        if isinstance(message := pickle.load(self.pipe), str):
                            self.said = message
                        else:
                            self.received.put(message)
        finally:
            self.received.put([])

    def items(self) -> Iterator[T]:
        """If more is asked than the worker gave, do its job here, and so meet its error."""
        given = 0
        while message := self.received.get():
            given += 1
            yield from message
        self.said = None
        yield from islice(self.job.items, given, None)

    def activity(self) -> str:
        return self.job.activity() if self.said is None else self.said

    def end(self) -> None:
        if self.pid:
            with suppress(ProcessLookupError, ChildProcessError):  # if SIGCHLD is ignored
                os.kill(self.pid, signal.SIGKILL)
                os.waitpid(self.pid, 0)
        if self.listener.is_alive():
            self.listener.join()


def _work(job: Job[T], descriptor: int, inherited: Sequence[BinaryIO]) -> NoReturn:
    """Never return to the reader's code, nor flush its streams."""
    lock = threading.Lock()

    def send(message: list[T] | str) -> None:
        with lock:
            pipe.write(pickle.dumps(message))
            pipe.flush()

    def beat() -> None:
        """This also ends a worker whose reader was killed."""
        pause = threading.Event()
        try:
            while not pause.wait(BEAT):
                send(job.activity())
        finally:
            os._exit(1)

    try:
        for each in inherited:
            each.close()
        pipe = open(descriptor, "wb")  # noqa: SIM115
        threading.Thread(target=beat, daemon=True).start()
        for item in job.items:
            send([item])
    finally:
        os._exit(0)
