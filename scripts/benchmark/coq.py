"""Time `coqc` on exported certificates, against the file for one equation."""

import argparse
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import xorcert
from scripts.benchmark import families
from scripts.benchmark.__main__ import ratio, table
from scripts.benchmark.search_families import equations
from scripts.benchmark.timing import Run, run
from xorcert.export.coq.document import to_coq

EXAMPLES = Path(__file__).parents[2] / "examples"
LIMIT = 600


def problems() -> Iterator[tuple[str, xorcert.Problem, bool]]:
    """Yield each problem with its title, and whether to prove its answer minimal."""
    parse, nested = xorcert.parse_problem, "h(" * 2000 + "{}" + ")" * 2000
    yield "one equation", parse(["X = a"]), False
    for name in ("nsl-xor-typed.json", "wep.json"):
        yield f"`{name}`", xorcert.load_problem(EXAMPLES / name), False
    yield "2,000 nested hashes", parse([f"{nested.format('X')} = {nested.format('a + Y')}"]), False
    yield "100 dense equations", parse(families.linear("dense", 100)), False
    yield "1,000 sparse equations", parse(families.linear("sparse", 1000)), False
    yield "`tagged 200`", parse(equations("tagged", 200)), False
    yield "945 unifiers, minimal", parse(families.pairings(10)), True


def main() -> None:
    argparse.ArgumentParser("python -m scripts.benchmark.coq", description=__doc__).parse_args()
    if not shutil.which("coqc"):
        sys.exit("There is no `coqc` on the path (on Debian: apt-get install coq).")
    runs: dict[str, Run] = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "Proof.v"
        for title, problem, minimal in problems():
            solution = xorcert.solve(problem, certify=True, minimal=minimal)
            path.write_text(to_coq(solution.certificate), "utf-8")
            runs[title] = run(["coqc", path], LIMIT)
    base = runs["one equation"]
    rows = ([title, r, ratio(r, base), f"{r.megabytes:,.0f} MB"] for title, r in runs.items())
    table(["problem", "`coqc`", "÷ one equation", "memory"], rows)


if __name__ == "__main__":
    main()
