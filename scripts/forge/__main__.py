"""Try to make the checker accept an invariant for a false claim. The exit code is 1 if it does.

`random` compares the search's own invariants with brute force. `forge` mutates evidence for
programs with a leak. `faults` weakens the checker in turn, says when the forger gets by, and fails
if it misses one.
"""

import argparse
import sys
from collections import Counter
from itertools import islice

from scripts.forge.comparing import HARMLESS, compared
from scripts.forge.faults import FAULTS, weakened
from scripts.forge.forger import tries


def compare(count: int, seed: int) -> bool:
    outcomes: Counter[str] = Counter()
    for number in range(seed, seed + count):
        statement, outcome = compared(number)
        outcomes[outcome] += 1
        if outcome not in ("safe", "broken", "open"):
            print(f"seed {number}: {outcome}: {statement}", flush=True)
    print(dict(outcomes))
    return outcomes.keys() <= HARMLESS


def forge(count: int, seed: int) -> bool:
    accepted, statements = 0, set()
    for statement, evidence, refusal in islice(tries(seed), count):
        statements.add(statement)
        if refusal is None:
            accepted += 1
            print(f"accepted: {statement}\n{evidence}", flush=True)
    print(f"{count:,} forgeries for {len(statements):,} false claims, {accepted} accepted")
    return not accepted


def faults(count: int, seed: int) -> bool:
    missed = 0
    for name in FAULTS:
        with weakened(name):
            numbered = enumerate(islice(tries(seed), count), 1)
            first = next((number for number, each in numbered if each.refusal is None), None)
        missed += first is None
        print(f"{name}: {f'caught at try {first:,}' if first else 'missed'}", flush=True)
    return not missed


def main() -> None:
    ways = {"random": compare, "forge": forge, "faults": faults}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("way", choices=ways)
    parser.add_argument("count", type=int, nargs="?", default=100_000, help="programs or tries")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    sys.exit(not ways[options.way](options.count, options.seed))


if __name__ == "__main__":
    main()
