"""Time `xorcert verify` beside ProVerif, whole process against whole process."""

import argparse
import compileall
import re
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from scripts.benchmark.timing import Run, race, run, xorcert
from xorcert import load_model
from xorcert.limits import Budget
from xorcert.protocols.processes import Query
from xorcert.translation.parts import parts_of
from xorcert.translation.translator import Translator
from xorcert.translation.walk import Options

ROOT = Path(__file__).parents[2]
OURS, PEER = "verify", "ProVerif"
MEASURES = "CPU", "peak", "decided"

_COMMON = """\
free c: channel.
fun xor(bitstring, bitstring): bitstring.
equation forall x: bitstring, y: bitstring; xor(xor(x, y), y) = x.
fun h(bitstring, bitstring): bitstring.
fun mac(bitstring, bitstring): bitstring.
free s, {keys}: bitstring [private].
event sent(bitstring).
event delivered(bitstring).
query attacker(s).
query x: bitstring; event(delivered(x)) ==> event(sent(x)).
query x: bitstring; event(delivered(x)).
let Send(k: bitstring, x: bitstring) =
  new r: bitstring; out(c, (r, xor(x, h(k, r)), mac(k, (r, x)))).
letfun opened(k: bitstring, m: bitstring) =
  let (r: bitstring, y: bitstring, t: bitstring) = m in
  let x = xor(y, h(k, r)) in if t = mac(k, (r, x)) then x.
let Start(k: bitstring) = new n: bitstring; let x = h(s, n) in event sent(x); Send(k, x).
let Relay(k: bitstring, next: bitstring) =
  in(c, m: bitstring); let x = opened(k, m) in Send(next, x).
let Finish(k: bitstring) = in(c, m: bitstring); let x = opened(k, m) in event delivered(x).
process
  {roles}
"""


def _model(parties: int, roles: Sequence[str]) -> str:
    keys = ", ".join(f"k{n}" for n in range(1, parties))
    return _COMMON.format(keys=keys, roles="\n| ".join(f"(! {role})" for role in roles))


def star(parties: int) -> str:
    """Return a model in which each client sends masked values to a server, under its own key."""
    pairs = [(f"Start(k{n})", f"Finish(k{n})") for n in range(1, parties)]
    return _model(parties, [role for pair in pairs for role in pair])


def chain(parties: int) -> str:
    """Return a model in which each party unmasks a value, and masks it anew for the next."""
    relays = [f"Relay(k{n}, k{n + 1})" for n in range(1, parties - 1)]
    return _model(parties, ["Start(k1)", *relays, f"Finish(k{parties - 1})"])


FAMILIES = {star: (3, 10, 30, 100), chain: (3, 10, 30)}


def compare(path: Path, peer: Path | None, limit: float, rounds: int) -> dict[str, Run]:
    """Exit code 3 is no failure of ours here: a query may be unsupported, or open to both."""
    print(path.name, file=sys.stderr)
    commands = {PEER: [peer, path]} if peer else {}
    ours = xorcert("verify", "--timeout", str(limit), path)
    return race({OURS: ours, **commands}, limit, rounds, codes=(0, 3))


def decided(each: Run) -> str:
    """Both print a line for each query. ProVerif adds some in brackets, on weaker ones."""
    lines = re.findall(rb"(?m)^RESULT (?!\((?:but|even) ).*", each.output)
    count = sum(line.endswith((b" is true.", b" is false.")) for line in lines)
    return f"{count} of {len(lines)}"


def cells(runs: dict[str, Run]) -> list[str]:
    found = []
    for each in runs.values():
        spent = [f"{each.cpu:.3g} s", f"{each.megabytes:.0f} MB", decided(each)]
        found += [str(each), *([""] * 3 if each.failure else spent)]
    return found


def headings(peer: Path | None) -> list[str]:
    return [OURS, *MEASURES, *([PEER, *MEASURES] if peer else [])]


def table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    for row in (rows[0], ["---"] * len(rows[0]), *rows[1:]):
        yield f"| {' | '.join(row)} |"


def models_table(paths: Sequence[Path], peer: Path, limit: float, rounds: int) -> Iterator[str]:
    rows, pairs, lost = [["model", *headings(peer), "ratio"]], [], 0
    for path in paths:
        runs = compare(path, peer, limit, rounds)
        ours, theirs = runs[OURS], runs[PEER]
        ratio = ""
        if not theirs.failure:
            pairs.append((ours, theirs))
            lost += bool(ours.failure)
            ratio = f"{'over ' if ours.failure else ''}{ours.seconds / theirs.seconds:.2f}×"
        rows.append([path.name, *cells(runs), ratio])
    yield from table(rows)
    if pairs:
        wall = statistics.geometric_mean(ours.seconds / theirs.seconds for ours, theirs in pairs)
        cpu = statistics.geometric_mean(ours.cpu / max(theirs.cpu, 1e-3) for ours, theirs in pairs)
        yield f"\nModels that ProVerif finishes: {len(pairs)}. Cut off for verify: {lost}."
        yield f"Geometric mean of verify ÷ ProVerif: {wall:.2f}× in time, {cpu:.2f}× in CPU time."


def clauses_of(path: Path) -> int:
    model = load_model(path)
    query = next(each for each in model.queries if isinstance(each, Query))
    translator = Translator(model.protocol)
    options = Options(ends=frozenset(translator.outline.events))
    found = translator.translate(parts_of(query)[0], options, False, Budget())
    return len(found.program.clauses)


def family_table(
    family: Callable[[int], str], sizes: Sequence[int], peer: Path | None, limit: float, rounds: int
) -> Iterator[str]:
    rows = [[f"{family.__name__}, parties", "clauses", "certificates", *headings(peer)]]
    for size in sizes:
        with tempfile.TemporaryDirectory() as name:
            path = Path(name) / f"{family.__name__}{size}.pv"
            path.write_text(family(size), "utf-8")
            written = run(xorcert("verify", "--timeout", str(limit), "-o", name, path), limit)
            total = sum(each.stat().st_size for each in Path(name).glob("*.json"))
            stored = written.failure or f"{total / 1000:,.0f} kB"
            runs = compare(path, peer, limit, rounds)
            rows.append([str(size), str(clauses_of(path)), stored, *cells(runs)])
    yield from table(rows)


def main() -> None:
    parser = argparse.ArgumentParser("python -m scripts.benchmark.models", description=__doc__)
    parser.add_argument("models", nargs="*", type=Path, help="models, or folders of them")
    parser.add_argument("--peer", type=Path, metavar="PROVERIF", help="the path of its binary")
    parser.add_argument("--rounds", type=int, default=3, help="runs for each median (3)")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each model (60)")
    parser.add_argument("--parties", type=int, nargs="*", help="sizes for our own families")
    options = parser.parse_args()
    if options.models and not options.peer:
        parser.error("models are timed beside ProVerif; give its path with --peer")
    if min(options.parties or (), default=2) < 2:
        parser.error("a family needs at least 2 parties")

    # As pip does on installing. Otherwise an editable install may be compiled on every run.
    compileall.compile_dir(ROOT / "xorcert", quiet=1)
    common = options.peer, options.limit, options.rounds
    paths = []
    for given in options.models:
        paths += sorted(given.rglob("*.pv")) if given.is_dir() else [given]
    if paths:
        print(*models_table(paths, *common), "", sep="\n", flush=True)
    for family, usual in FAMILIES.items():
        if sizes := usual if options.parties is None else options.parties:
            print(*family_table(family, sizes, *common), "", sep="\n", flush=True)


if __name__ == "__main__":
    main()
