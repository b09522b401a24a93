"""Running a unifier once, bounded in time and in output."""

import os
import selectors
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import IO

from xorcert.errors import InputError
from xorcert.messages import plural, printable, quoted

CRASH, HANG, FLOOD, UNREADABLE = "crash", "hang", "flood", "unreadable"
MAX_OUTPUT = 8 * 2**20  # bytes, on each of the two streams
POLL = 0.02  # seconds


class NoAnswer(Exception):
    """A run that gave nothing to judge."""

    def __init__(self, kind: str, message: str) -> None:
        super().__init__(message)
        self.kind = kind


def run(command: Sequence[str], given: str, timeout: float) -> tuple[bytes, bytes]:
    """Return the standard output and error for the input `given`, and end the process group."""
    if not hasattr(os, "killpg"):
        raise InputError("challenge needs process groups; on Windows, run it in WSL")
    with tempfile.TemporaryFile() as stdin, ExitStack() as stack:  # a file need not be read
        stdin.write(given.encode())
        stdin.seek(0)
        with _signals_deferred():  # or one could end us before we know which group to end
            process = stack.enter_context(_started(command, stdin))
            stack.callback(_end_group, process)
        out, err = _collect(process, timeout)
    if process.returncode:
        raise NoAnswer(CRASH, _ending(process.returncode) + last_words(err or out))
    return out, err


def _started(command: Sequence[str], stdin: IO[bytes]) -> subprocess.Popen[bytes]:
    pipe = subprocess.PIPE
    try:
        return subprocess.Popen(
            command, stdin=stdin, stdout=pipe, stderr=pipe, start_new_session=True
        )
    except OSError as error:
        raise InputError(_not_started(command[0], error)) from None


@contextmanager
def _signals_deferred() -> Iterator[None]:
    """Put off Python's handlers. Blocking the signals would not do: the command inherits a mask."""
    caught: list[int] = []
    try:
        with ExitStack() as stack:
            is_main = threading.current_thread() is threading.main_thread()
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
                if is_main and callable(handler := signal.getsignal(number)):
                    stack.callback(signal.signal, number, handler)
                    signal.signal(number, lambda each, _: caught.append(each))
            yield
    finally:
        for each in caught:
            signal.raise_signal(each)


def _collect(process: subprocess.Popen[bytes], timeout: float) -> tuple[bytes, bytes]:
    deadline = time.monotonic() + timeout
    out, err = bytearray(), bytearray()
    with selectors.DefaultSelector() as selector:
        for pipe, held in ((process.stdout, out), (process.stderr, err)):
            selector.register(pipe or -1, selectors.EVENT_READ, held)
        while True:
            # A child may keep the pipes open, so their end does not mark the end of the run.
            has_ended = process.poll() is not None
            ready = selector.select(0 if has_ended else POLL) if selector.get_map() else []
            if has_ended and not ready:
                return bytes(out), bytes(err)
            for key, _ in ready:
                if chunk := os.read(key.fd, 2**16):
                    key.data.extend(chunk)
                else:
                    selector.unregister(key.fd)
                if len(key.data) > MAX_OUTPUT:
                    stream = "output" if key.data is out else "error"
                    raise NoAnswer(
                        FLOOD, f"it wrote over {MAX_OUTPUT >> 20} MiB to standard {stream}"
                    )
            if time.monotonic() > deadline and not has_ended:
                printed = f", having printed {plural(len(out), 'byte')}" if out else ""
                raise NoAnswer(HANG, f"it had not ended after {timeout:g} s{printed}")
            if not selector.get_map():
                with suppress(subprocess.TimeoutExpired):
                    process.wait(POLL)


def _end_group(process: subprocess.Popen[bytes]) -> None:
    with suppress(ProcessLookupError, PermissionError):  # macOS refuses a group of zombies
        os.killpg(process.pid, signal.SIGKILL)


def _not_started(program: str, error: OSError) -> str:
    cause = f"cannot run {quoted(program)}: {str(error.strerror).lower()}"
    if not os.path.exists(program) and len(program.split()) > 1:
        return f"{cause}; no shell reads COMMAND, so give its words without quotes around them all"
    if os.path.isfile(program) and os.access(program, os.X_OK) and os.sep not in program:
        return f"{cause}; for the file in this folder, write ./{printable(program)}"
    if os.path.isfile(program):
        return f"{cause}; if it is a script, put its interpreter first"
    return cause


def _ending(code: int) -> str:
    if code > 0:
        return f"it exited with code {code}"
    return f"it was ended by signal {-code} ({signal.strsignal(-code)})"


def last_words(printed: bytes) -> str:
    """Some programs name the cause on their first line, and some on their last."""
    lines = printed.decode(errors="replace").strip().splitlines()
    ends = (printable(line.strip()[:200]) for line in lines[:1] + lines[1:][-1:])
    return f"; it wrote: {' ... '.join(ends)}" if lines else ""
