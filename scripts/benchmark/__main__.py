"""Time xorcert beside its peers, and print the results as Markdown tables."""

import argparse
import compileall
import json
import os
import platform
import sys
import tempfile
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path

from scripts.benchmark import families
from scripts.benchmark.timing import Command, Run, peer, race, run, xorcert

SIZES = {
    "dense": (2, 4, 8, 16, 32, 100, 300, 1000, 2000),
    "sparse": (2, 4, 8, 16, 100, 300, 1000, 3000, 10_000),
    "chain": (2, 4, 8, 16, 100, 1000, 10_000, 100_000),
}
SOLVE, CERTIFY, CHECK = "solve", "solve --certify", "check"
PLAIN, MAUDE, UNHINTED = "plain elimination", "Maude", "Z3 without hints"
OUR_LIMIT = 120
BATCHES = sorted((Path(__file__).parent / "batches").glob("*.jsonl"))


class Bench:
    def __init__(self, folder: Path, limit: float, rounds: int) -> None:
        self.problem = folder / "problem.json"
        self.certificate = folder / "certificate.json"
        self.limit = limit
        self.rounds = rounds

    def ours(self, path: Path) -> dict[str, Command]:
        return {
            SOLVE: xorcert("solve", "--json", path),
            CERTIFY: xorcert("solve", "--json", "--certify", path),
        }

    def sweep(self, family: str, largest: int) -> dict[int, dict[str, Run]]:
        """Time everything at each size. A peer drops out after the first size that it fails."""
        peers = {MAUDE: "variant_unify", UNHINTED: "unhinted"}
        rows = {}
        for size in (size for size in SIZES[family] if size <= largest):
            print(family, size, file=sys.stderr)
            self.problem.write_text(json.dumps(families.linear(family, size)))
            run(xorcert("solve", "-o", self.certificate, self.problem), OUR_LIMIT)
            commands = self.ours(self.problem) | {
                CHECK: xorcert("check", "--json", self.certificate),
                PLAIN: peer("plain", self.problem),
            }
            others = {name: peer(script, self.problem) for name, script in peers.items()}
            rows[size] = race(commands, OUR_LIMIT, self.rounds) | race(others, self.limit, 1)
            peers = {name: peers[name] for name in peers if not rows[size][name].failure}
        return rows

    def batch(self, path: Path) -> list[object]:
        """Time a file of JSON Lines. Maude gets a process and a time limit for each problem."""
        print(path.name, file=sys.stderr)
        whole = race(self.ours(path), OUR_LIMIT, self.rounds)[CERTIFY]
        warm = race({CERTIFY: peer("warm", path)}, OUR_LIMIT, self.rounds, True)[CERTIFY]
        runs = []
        for line in filter(str.strip, path.read_text("utf-8").splitlines()):
            self.problem.write_text(line, "utf-8")
            runs.append(run(peer("variant_unify", self.problem), self.limit, self_timed=True))
        unfinished = sum(bool(each.failure) for each in runs)
        maude = Run(sum(each.seconds for each in runs), 0)
        over = "over " if unfinished else ""
        total = f"over {maude} ({unfinished} unfinished)" if unfinished else str(maude)
        ratios = [over + ratio(maude, ours) for ours in (whole, warm)]
        return [path.stem, len(runs), whole, warm, total, *ratios]

    def tiny(self) -> dict[str, Run]:
        self.problem.write_text('["X + a = b"]')
        commands = self.ours(self.problem) | {"import z3": [sys.executable, "-c", "import z3"]}
        return race(commands, OUR_LIMIT, 7 * self.rounds)


def ratio(run: Run, base: Run) -> str:
    return "" if run.failure or base.failure else f"{run.seconds / base.seconds:,.2f}×"


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print()
    for row in (headings, ["---"] * len(headings), *rows):
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def linear_row(title: str, runs: dict[str, Run]) -> list[object]:
    times = [runs.get(name, "") for name in (SOLVE, CERTIFY, CHECK, PLAIN, MAUDE, UNHINTED)]
    ratios = [ratio(runs[name], runs[PLAIN]) for name in (SOLVE, CERTIFY)]
    return [title, *times, *ratios, f"{runs[CERTIFY].megabytes:.0f} MB"]


def main() -> None:
    parser = argparse.ArgumentParser("python -m scripts.benchmark", description=__doc__)
    parser.add_argument("batches", nargs="*", type=Path, help="more problems, as JSON Lines")
    parser.add_argument("--plot", type=Path, metavar="PNG", help="draw time against size")
    parser.add_argument("--rounds", type=int, default=5, help="runs for each median (5)")
    parser.add_argument("--limit", type=float, default=10, help="seconds for Maude and Z3 (10)")
    parser.add_argument("--largest", type=int, default=100_000, help="skip larger systems")
    options = parser.parse_args()

    # As pip does on installing. Otherwise an editable install may be compiled on every run.
    compileall.compile_dir(Path(__file__).parents[2] / "xorcert", quiet=1)
    tools = ", ".join(f"{name} {version(name)}" for name in ("z3-solver", "maude"))
    print(f"Python {platform.python_version()}, {tools}, {os.cpu_count()} cores")
    with tempfile.TemporaryDirectory() as name:
        bench = Bench(folder := Path(name), options.limit, options.rounds)
        tiny = bench.tiny()
        rows = [[name, each, ratio(each, tiny["import z3"])] for name, each in tiny.items()]
        table(["one equation", "time", "÷ import z3"], rows)

        own = {"small": families.small(5), "pairings": [families.pairings(10)]}
        for name, problems in own.items():
            (folder / f"{name}.jsonl").write_text("\n".join(map(json.dumps, problems)))
        paths = [*BATCHES, *options.batches, *(folder / f"{name}.jsonl" for name in own)]
        headings = ["batch", "problems", CERTIFY, "start-up aside", "Maude, start-up aside"]
        table([*headings, "speed-up", "start-up aside"], map(bench.batch, paths))

        sweeps = {family: bench.sweep(family, options.largest) for family in SIZES}
    headings = [SOLVE, CERTIFY, CHECK, PLAIN, MAUDE, UNHINTED, "solve ÷ plain", "certify ÷ plain"]
    table(
        ["system", *headings, "certify, peak"],
        (linear_row(f"{f} {size:,}", runs) for f in sweeps for size, runs in sweeps[f].items()),
    )
    if options.plot:
        from scripts.benchmark.plot import plot

        plot(sweeps, options.plot)


if __name__ == "__main__":
    main()
