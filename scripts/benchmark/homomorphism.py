"""Time solving and certifying under a homomorphism, and their growth at ten times the work.

Each measurement is a process of its own, which starts its clock after its imports.
"""

import argparse
import json
import random
import runpy
import sys
import time
from collections.abc import Callable
from pathlib import Path

from scripts.benchmark.timing import Command, Run, race

LIMIT = 300
SOLVE, CERTIFY, PEER = "solve", "solve --certify", "peer"

# Coefficients by atom. Bit i of a coefficient stands for the i-th power of h.
Row = dict[str, int]


def horner(row: Row) -> str:
    text = ""
    for power in reversed(range(max(row.values()).bit_length())):
        level = [atom for atom, p in row.items() if p >> power & 1]
        text = " + ".join([*level, f"h({text})"] if text else level)
    return text or "0"


def dense(size: int, rng: random.Random) -> list[str]:
    """`size` equations in one more variable, with coefficients of degree 3 and a solution."""
    planted = {f"X{i}": {c: rng.randrange(4) for c in "ab"} for i in range(size + 1)}
    equations = []
    for _ in range(size):
        row = {x: rng.randrange(16) for x in planted}
        total = dict.fromkeys("ab", 0)
        for x, p in row.items():
            for constant, q in planted[x].items():
                total[constant] ^= p * (q & 1) ^ p * (q & 2)
        equations.append(f"{horner(row)} = {horner(total)}")
    return equations


def lfsr(size: int, rng: random.Random) -> list[str]:
    """A register with feedback, shuffled, and a last equation without a unit coefficient."""
    equations = [
        f"S{i} = h(S{i - 1}) + S{max(0, i - rng.randint(2, 4))}{rng.choice(['', ' + a', ' + b'])}"
        for i in range(2, size + 2)
    ]
    equations.append(f"h(S{size + 1}) + S{size + 1} = h(Y) + c")
    rng.shuffle(equations)
    return equations


# The larger size has ten times the work: dense elimination is cubic, and a register's answer is
# quadratic.
FAMILIES = {"dense": (dense, 30, 65), "lfsr": (lfsr, 300, 950)}


def measure(job: str, family: str, size: int, peer: Path | None) -> float:
    """Return the CPU seconds from the text of the equations to the text of the answer."""
    equations = FAMILIES[family][0](size, random.Random(1))
    work: Callable[[list[str]], object]
    work = runpy.run_path(str(peer))["minimal"] if job == PEER else _ours(job == CERTIFY)
    work(["h(X) = h(f(Y)) + Y"])  # start-up
    start = time.process_time()
    work(equations)
    return time.process_time() - start


def _ours(certify: bool) -> Callable[[list[str]], object]:
    import xorcert
    from xorcert.syntax.printer import Printer

    def work(equations: list[str]) -> str:
        document = {"theory": {"homomorphism": "h"}, "equations": equations}
        (sigma,) = xorcert.solve(xorcert.parse_problem(document), certify=certify).unifiers
        return json.dumps(Printer(sigma.values()).substitution(sigma))

    return work


def table(peer: Path | None, rounds: int, growth: bool = True) -> list[str]:
    lines = [
        "| problem | solve | peer / solve | certify / solve | memory | growth: solve, certify |",
        "| --- | --- | --- | --- | --- | --- |",
    ]
    for family, (_, *sizes) in FAMILIES.items():
        before: dict[str, Run] = {}
        for size in sizes[: 1 + growth]:
            commands: dict[str, Command] = {
                job: [sys.executable, "-m", __spec__.name, "--one", job, family, str(size)]
                + (["--peer", str(peer)] if peer else [])
                for job in (SOLVE, CERTIFY, PEER)[: 3 if peer and not before else 2]
            }
            runs = race(commands, LIMIT, 1 if before else rounds, self_timed=True)
            cells = [
                f"{family} {size}",
                str(runs[SOLVE]),
                _ratio(runs[PEER], runs[SOLVE]) if PEER in runs else "",
                _ratio(runs[CERTIFY], runs[SOLVE]),
                f"{runs[CERTIFY].megabytes:.0f} MB",
                ", ".join(_ratio(runs[job], before[job]) for job in (SOLVE, CERTIFY) if before),
            ]
            lines.append(f"| {' | '.join(cells)} |")
            before = runs
    return lines


def _ratio(run: Run, base: Run) -> str:
    return run.failure or base.failure or f"{run.seconds / base.seconds:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", type=Path, help="a Python file with a function minimal(lines)")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--small", action="store_true", help="leave out ten times the work")
    parser.add_argument("--one", nargs=3, metavar=("JOB", "FAMILY", "SIZE"), help="measure once")
    options = parser.parse_args()
    if options.one:
        job, family, size = options.one
        print(measure(job, family, int(size), options.peer))
    else:
        print("\n".join(table(options.peer, options.rounds, not options.small)))


if __name__ == "__main__":
    main()
