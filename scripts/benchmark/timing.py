"""Timing whole processes."""

import os
import re
import resource
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Container, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

Command = Sequence[str | Path]

MEMORY = 8 * 2**30  # Maude can take all there is
KEPT_OUTPUT = 2**26  # bytes
PEERS = Path(__file__).parent / "peers"


class Run(NamedTuple):
    """`failure` is empty, or says why `seconds` is only a lower bound."""

    seconds: float
    megabytes: float
    failure: str = ""
    cpu: float = 0.0
    output: bytes = b""

    def __str__(self) -> str:
        return self.failure or f"{self.seconds:.3g} s"


def xorcert(*arguments: str | Path) -> Command:
    return [sys.executable, "-m", "xorcert", *arguments]


def peer(name: str, path: Path) -> Command:
    return [sys.executable, PEERS / f"{name}.py", path]


def run(
    command: Command,
    limit: float,
    self_timed: bool = False,
    stdin: Path | None = None,
    codes: Container[int] = (0,),
) -> Run:
    """Run once. A `self_timed` command prints the seconds that count. `codes` mean success."""
    with tempfile.TemporaryFile() as output, open(stdin or os.devnull, "rb") as source:
        start = time.perf_counter()
        process = subprocess.Popen(
            command,
            stdin=source,
            stdout=output,
            stderr=subprocess.DEVNULL,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY)),
        )
        alarm = threading.Timer(limit, process.kill)
        alarm.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            alarm.cancel()
        seconds, megabytes = time.perf_counter() - start, usage.ru_maxrss / 1000
        process.returncode = os.waitstatus_to_exitcode(status)
        cpu = usage.ru_utime + usage.ru_stime
        if process.returncode not in codes:
            return Run(
                seconds, megabytes, f"over {limit:g} s" if seconds >= limit else "failed", cpu
            )
        output.seek(0)
        printed = output.read(KEPT_OUTPUT)
        return Run(float(printed) if self_timed else seconds, megabytes, "", cpu, printed)


def megabytes_in_all(command: Command, limit: float) -> float:
    """Run once more, and sample the memory of the process and its children. Only Linux tells it."""
    peak, deadline = 0, time.monotonic() + limit
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and time.monotonic() < deadline:
            with suppress(OSError):  # one of them has just ended
                peak = max(peak, _kilobytes(str(process.pid)))
            time.sleep(0.01)
        process.kill()
    return peak / 1000


def _kilobytes(pid: str) -> int:
    """A page that processes share counts once in all."""
    folder = Path("/proc", pid)
    own = re.findall(r"(?m)^Pss: +(\d+)", (folder / "smaps_rollup").read_text())
    children = (folder / "task" / pid / "children").read_text().split()
    return sum(map(int, own)) + sum(map(_kilobytes, children))


def race(
    commands: Mapping[str, Command],
    limit: float,
    rounds: int,
    self_timed: bool = False,
    codes: Container[int] = (0,),
) -> dict[str, Run]:
    """Return each command's median run. They take turns, so that noise falls on all alike."""
    runs: dict[str, list[Run]] = {name: [] for name in commands}
    for _ in range(rounds):
        for name, command in commands.items():
            if not any(each.failure for each in runs[name]):
                runs[name].append(run(command, limit, self_timed, codes=codes))
    return {name: _median(each) for name, each in runs.items()}


def _median(runs: list[Run]) -> Run:
    return runs[-1] if runs[-1].failure else sorted(runs)[len(runs) // 2]
