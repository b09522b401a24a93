"""Writing to the terminal: results on standard output, all else on standard error."""

import codecs
import io
import json
import os
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

import click

OK, REFUTED, BAD_INPUT, UNDECIDED = 0, 1, 2, 3
PROGRESS_AFTER = 2.0  # seconds

# For consoles that cannot print the paper's notation.
_ASCII = {
    **{"⊕": "+", "≈": "=", "↦": "->", "‖": "||", "∅": "{}", "…": "..."},
    **{"Γ": "Gamma", "Λ": "Lambda", "σ": "sigma", "γ": "gamma"},
    **{"├": "|", "└": "`", "─": "-", "│": "|"},
}
_screen = threading.Lock()
_progress_shown = False


def worst(codes: Iterable[int]) -> int:
    """Return the exit code of many problems: 1 if any is 1, else 2, else 3."""
    return min(filter(None, codes), default=OK)


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    chars = error.object[error.start : error.end]
    return "".join(_ASCII.get(char) or ascii(char)[1:-1] for char in chars), error.end


def prepare_streams() -> None:
    codecs.register_error("xorcert", _spell)
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # closed by the shell
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="xorcert")


def is_terminal(stream: TextIO) -> bool:
    return stream.isatty() and os.environ.get("TERM") != "dumb"


def coloured(text: str, colour: str) -> str:
    """Colour `text` for standard output, if that is a terminal."""
    wanted = is_terminal(sys.stdout) and not os.environ.get("NO_COLOR")
    return click.style(text, fg=colour, bold=True) if wanted else text


def _write(stream: TextIO, text: str, is_progress: bool = False) -> None:
    global _progress_shown
    with _screen:
        if _progress_shown:
            sys.stderr.write("\r\x1b[K")
            sys.stderr.flush()
        _progress_shown = is_progress
        stream.write(text)
        if is_progress:
            stream.flush()


def say(*lines: str) -> None:
    _write(sys.stdout, "".join(f"{line}\n" for line in lines))


def flush() -> None:
    """Let a pipe's reader have the results so far."""
    sys.stdout.flush()


def say_json(value: object) -> None:
    """Print one line of JSON. It is ASCII, and so the same bytes on any console."""
    say(json.dumps(value))


def complain(message: str) -> None:
    with suppress(OSError):  # the next write of a result reports it
        sys.stdout.flush()  # so that a log of both streams has a note beside its verdict
    _write(sys.stderr, f"{message}\n")


@contextmanager
def progress(describe: Callable[[], str], after: float = PROGRESS_AFTER) -> Iterator[None]:
    """On a terminal, keep one line up to date with `describe()` once the work has lasted."""
    if not is_terminal(sys.stderr):
        yield
        return
    done = threading.Event()
    start = time.monotonic()

    def show() -> None:
        pause = after
        while not done.wait(pause):
            width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            line = f"[{time.monotonic() - start:.0f} s] {describe()}"
            _write(sys.stderr, line[: width - 1], is_progress=True)
            pause = 0.2

    thread = threading.Thread(target=show, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
        _write(sys.stderr, "")
