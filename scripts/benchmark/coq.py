"""Time `coqc` on exported certificates, in processor time."""

import argparse
import contextlib
import json
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import xorcert
from scripts.benchmark import families
from scripts.benchmark.__main__ import table
from scripts.benchmark.search_families import equations
from scripts.benchmark.timing import Run, run
from scripts.benchmark.timing import xorcert as command

EXAMPLES = Path(__file__).parents[2] / "examples"
LIMIT = 600
CLOSED = b"Closed under the global context"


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


def of_problems(folder: Path) -> Iterator[tuple[str, Path]]:
    path = folder / "certificate.json"
    for title, problem, minimal in problems():
        certificate = xorcert.solve(problem, certify=True, minimal=minimal).certificate
        xorcert.save_certificate(certificate, path)
        yield title, path


def of_models(folder: Path) -> Iterator[tuple[str, Path]]:
    """Yield each certificate that `verify` writes for the models in examples/."""
    for model in sorted(EXAMPLES.rglob("*.pv")):
        written = folder / model.stem
        verified = run(command("verify", "--json", "-o", written, model), LIMIT)
        if verified.failure:
            sys.exit(f"verify on {model}: {verified.failure}")
        for query in json.loads(verified.output)["queries"]:
            number = query["number"]
            yield f"`{model.name}` {number}, {query['result']}", written / f"{number}.json"


def compiled(title: str, certificate: Path) -> Run:
    path = certificate.with_name("Proof.v")
    if failure := run(command("export", "--to", "coq", "-o", path, certificate), LIMIT).failure:
        sys.exit(f"export of {title}: {failure}")
    ended = run(["coqc", path], LIMIT)
    if ended.output.strip() != CLOSED:
        sys.exit(f"coqc on {title}: {ended.failure or 'it rests on assumptions'}")
    print(f"{title}: {ended.cpu:.1f} s", file=sys.stderr)
    return ended


def main() -> None:
    kinds = {"problems": of_problems, "models": of_models}
    parser = argparse.ArgumentParser("python -m scripts.benchmark.coq", description=__doc__)
    parser.add_argument("kind", choices=kinds, nargs="?", default="problems")
    certificates = kinds[parser.parse_args().kind]
    if not shutil.which("coqc"):
        sys.exit("There is no `coqc` on the path (on Debian: apt-get install coq).")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        runs = {title: compiled(title, path) for title, path in certificates(Path(folder))}
    first = next(iter(runs.values()))
    rows = (
        [title, f"{r.cpu:.1f} s", f"{r.cpu / first.cpu:.1f}", f"{r.megabytes:,.0f} MB"]
        for title, r in runs.items()
    )
    table(["certificate", "`coqc`", "÷ the first", "memory"], rows)


if __name__ == "__main__":
    main()
