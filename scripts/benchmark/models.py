"""Time `xorcert verify` beside ProVerif, whole process against whole process."""

import argparse
import compileall
import re
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from statistics import geometric_mean

from scripts.benchmark.timing import Run, megabytes_in_all, race, run, xorcert
from xorcert import load_model
from xorcert.clauses.literals import arguments_of
from xorcert.cli.forking import cores
from xorcert.limits import Budget
from xorcert.protocols.processes import Query
from xorcert.terms import Atom, atoms_in
from xorcert.translation.parts import parts_of
from xorcert.translation.translator import Translator
from xorcert.translation.walk import Options

ROOT = Path(__file__).parents[2]
OURS, PEER = "verify", "ProVerif"
LARGE = 4.5  # seconds, that ProVerif takes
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


FAMILIES = star, chain
PARTIES = 10, 100


def compare(path: Path, peer: Path | None, limit: float, rounds: int) -> dict[str, Run]:
    """Exit code 3 is no failure of ours here: a query may be unsupported, or open to both."""
    print(path.name, file=sys.stderr)
    commands = {PEER: [peer, path]} if peer else {}
    ours = xorcert("verify", "--timeout", str(limit), path)
    runs = race({OURS: ours, **commands}, limit, rounds, codes=(0, 3))
    if not runs[OURS].failure:  # a run tells only of its largest process
        peak = max(runs[OURS].megabytes, megabytes_in_all(ours, limit))
        runs[OURS] = runs[OURS]._replace(megabytes=peak)
    return runs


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
        yield f"\nModels that ProVerif finishes: {len(pairs)}. Cut off for verify: {lost}."
        yield f"Cores: {cores()}. Each ratio is verify ÷ ProVerif, as a geometric mean.\n"
        yield from summary(pairs)


def span(values: Sequence[float], unit: str) -> str:
    return f"{min(values):.3g}{unit} to {max(values):.3g}{unit}"


def summary(pairs: Sequence[tuple[Run, Run]]) -> Iterator[str]:
    rows = [["models", PEER, OURS, "ratio", "in CPU time", "ahead on", "peak"]]
    small = [pair for pair in pairs if pair[1].seconds <= LARGE]
    large = [pair for pair in pairs if pair[1].seconds > LARGE]
    for name, group in (("small", small), (f"over {LARGE:g} s", large), ("in all", pairs)):
        if not group:
            continue
        ours, theirs = zip(*group, strict=True)
        wall = [one.seconds / other.seconds for one, other in group]
        cpu = [one.cpu / max(other.cpu, 1e-3) for one, other in group]
        times = [span([each.seconds for each in runs], " s") for runs in (theirs, ours)]
        ratios = [f"{geometric_mean(each):.2f}× ({span(each, '×')})" for each in (wall, cpu)]
        ahead, peak = sum(each < 1 for each in wall), max(each.megabytes for each in ours)
        rows.append([f"{len(group)} {name}", *times, *ratios, str(ahead), f"{peak:.0f} MB"])
    yield from table(rows)


def clauses_of(path: Path) -> tuple[int, int]:
    """Return the number of a model's clauses, and of the symbols that they take to write."""
    model = load_model(path)
    query = next(each for each in model.queries if isinstance(each, Query))
    translator = Translator(model.protocol)
    options = Options(ends=frozenset(translator.outline.events))
    clauses = translator.translate(parts_of(query)[0], options, False, Budget()).program.clauses
    literals = [literal for each in clauses for literal in (each.head, *each.body)]
    terms = list(arguments_of(literals))
    sizes: dict[Atom, int] = {}
    for atom in atoms_in(terms):
        sizes[atom] = 1 + sum(sizes[inner] for argument in atom.args for inner in argument)
    return len(clauses), len(literals) + sum(sizes[atom] for term in terms for atom in term)


def family_table(
    family: Callable[[int], str], sizes: Sequence[int], peer: Path | None, limit: float, rounds: int
) -> Iterator[str]:
    rows = [[f"{family.__name__}, parties", "clauses", "symbols", "certificates", *headings(peer)]]
    measures: dict[int, dict[str, float]] = {}
    for size in sizes:
        with tempfile.TemporaryDirectory() as name:
            path = Path(name) / f"{family.__name__}{size}.pv"
            path.write_text(family(size), "utf-8")
            written = run(xorcert("verify", "--timeout", str(limit), "-o", name, path), limit)
            total = sum(each.stat().st_size for each in Path(name).glob("*.json"))
            runs, (clauses, symbols) = compare(path, peer, limit, rounds), clauses_of(path)
        stored = written.failure or f"{total / 1000:,.0f} kB"
        rows.append([str(size), str(clauses), f"{symbols:,}", stored, *cells(runs)])
        if not written.failure and not runs[OURS].failure:
            measures[size] = {"clauses": clauses, "symbols": symbols, "certificates": total}
            measures[size] |= {"time": runs[OURS].seconds, "memory": runs[OURS].megabytes}
    yield from table(rows)
    yield ""
    for size, usual in measures.items():
        if tenfold := measures.get(10 * size):
            growths = ", ".join(f"{key} {tenfold[key] / usual[key]:.1f}×" for key in usual)
            yield f"From {size} parties to {10 * size}: {growths}."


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
    for family in FAMILIES:
        if sizes := PARTIES if options.parties is None else options.parties:
            print(*family_table(family, sizes, *common), "", sep="\n", flush=True)


if __name__ == "__main__":
    main()
