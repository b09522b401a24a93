"""Compare xorcert with ProVerif, on generated models or on files.

`verdicts` prints each query that one tool proves and the other breaks, with XOR as it is written;
the exit code is 1 if there is any. `refusals` puts slips into the models, and prints those that
only one tool refuses. `show` prints a generated model.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import NamedTuple

from scripts.proverif.generating import LIBRARY, model
from scripts.proverif.mutating import mutated
from xorcert import InputError, parse_model, verify

_RESULT = re.compile(r"^RESULT (?!\().*(is true|is false|cannot be proved)\.$", re.MULTILINE)
_ERROR = re.compile(r"^(?:Internal error|Error).*", re.MULTILINE)
_WORDS = {"is true": "true", "is false": "false", "cannot be proved": "undecided"}


class Case(NamedTuple):
    name: str
    text: str
    libraries: tuple[str, ...] = ()


class Peer(NamedTuple):
    """What ProVerif said before it ended or was stopped."""

    results: list[str]
    error: str


def ask_peer(program: str, case: Case, timeout: float) -> Peer:
    with tempfile.TemporaryDirectory() as folder:
        command = [str(Path(program).resolve()), "-set", "traceDisplay", "none"]
        for number, library in enumerate(case.libraries):
            Path(folder, f"{number}.pvl").write_text(library)
            command += ["-lib", f"{number}.pvl"]
        Path(folder, "model.pv").write_text(case.text)
        command.append("model.pv")
        try:
            output = subprocess.run(
                command, cwd=folder, capture_output=True, timeout=timeout
            ).stdout
        except subprocess.TimeoutExpired as stopped:
            output = stopped.stdout or b""
    text = output.decode(errors="replace")
    error = _ERROR.search(text)
    return Peer([_WORDS[word] for word in _RESULT.findall(text)], error[0] if error else "")


def cases(arguments: argparse.Namespace) -> Iterator[Case]:
    for path in arguments.files:
        yield Case(str(path), path.read_text(errors="replace"))
    if not arguments.files:
        for seed in range(arguments.first, arguments.first + arguments.count):
            text = model(seed)
            yield Case(f"seed {seed}", text, (LIBRARY,) if "expand" in text else ())


def compare_verdicts(case: Case, arguments: argparse.Namespace) -> Iterator[str]:
    """Yield what to count, and print what is wrong."""
    peer = ask_peer(arguments.peer, case, arguments.timeout)
    if peer.error:
        yield "models that ProVerif refuses"
        return
    try:
        read = parse_model(case.text, libraries=case.libraries, as_written=True)
    except InputError as error:
        print(f"{case.name}: only xorcert refuses it: {error}", flush=True)
        yield "models that only xorcert refuses"
        return
    yield "models compared"
    numbers = range(1, min(len(peer.results), len(read.queries)) + 1)
    try:
        ours = verify(read, queries=numbers, timeout=arguments.timeout) if numbers else []
    except Exception as error:  # a crash on one model must not lose the others
        print(f"{case.name}: xorcert crashes: {error!r}", flush=True)
        yield "DISAGREEMENTS: xorcert crashes"
        return
    for number, theirs, result in zip(numbers, peer.results, ours, strict=False):
        outcome = f"ProVerif {theirs}, xorcert {result.result}"
        disagrees = {theirs, result.result} == {"true", "false"}
        if disagrees or (arguments.verbose and result.result == "undecided" != theirs):
            print(
                f"{case.name}, query {number}: {outcome}: {result.query} {result.reason}",
                flush=True,
            )
        yield f"DISAGREEMENTS: {outcome}" if disagrees else f"queries: {outcome}"


def compare_refusals(case: Case, arguments: argparse.Namespace) -> Iterator[str]:
    for number in range(arguments.slips):
        slipped = case._replace(text=mutated(case.text, Random(f"{Path(case.name).name} {number}")))
        theirs, ours = ask_peer(arguments.peer, slipped, arguments.timeout).error, ""
        try:
            parse_model(slipped.text, libraries=case.libraries, as_written=True)
        except InputError as error:
            ours = str(error)
        if bool(ours) == bool(theirs):
            yield "both refuse" if ours else "both accept"
            continue
        outcome = f"only {'xorcert' if ours else 'ProVerif'} refuses"
        print(f"{case.name}, slip {number}: {outcome}: {ours or theirs}", flush=True)
        yield outcome


def main() -> int:
    parser = argparse.ArgumentParser("python -m scripts.proverif", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("show").add_argument("seed", type=int)
    for name in ("verdicts", "refusals"):
        command = commands.add_parser(name)
        command.add_argument("peer", help="the path of the ProVerif program")
        command.add_argument("files", nargs="*", type=Path, help="in place of generated models")
        command.add_argument("--first", type=int, default=0, help="the first seed")
        command.add_argument("--count", type=int, default=100, help="of generated models")
        command.add_argument("--timeout", type=float, default=2, help="seconds")
        if name == "verdicts":
            command.add_argument("--verbose", action="store_true", help="print what is undecided")
        else:
            command.add_argument("--slips", type=int, default=10, help="for each model")
    arguments = parser.parse_args()
    if arguments.command == "show":
        text = model(arguments.seed)
        print(LIBRARY + text if "expand" in text else text, end="")
        return 0
    compare = compare_verdicts if arguments.command == "verdicts" else compare_refusals
    counts = Counter(outcome for case in cases(arguments) for outcome in compare(case, arguments))
    for outcome, times in sorted(counts.items()):
        print(f"{times:8,} {outcome}")
    return int(any(outcome.startswith("DISAGREEMENTS") for outcome in counts))


if __name__ == "__main__":
    sys.exit(main())
