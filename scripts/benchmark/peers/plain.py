"""Gaussian elimination on integers, as a user would write it: no log, no proof, no input checks."""

import json
import sys
from collections.abc import Iterator

CONSTANTS = 8  # c1 to c8 take the lowest bits


def bits(row: int) -> Iterator[int]:
    while row:
        yield (bit := row.bit_length() - 1)
        row ^= 1 << bit


def unifier(equations: list[str]) -> dict[str, str]:
    column = {f"c{bit + 1}": bit for bit in range(CONSTANTS)}
    echelon: dict[int, int] = {}
    for text in equations:
        row = 0
        for side in text.split(" = "):
            if side != "0":
                for name in side.split(" + "):
                    row ^= 1 << column.setdefault(name, len(column))
        while other := echelon.get(row.bit_length()):
            row ^= other
        if row >> CONSTANTS:
            echelon[row.bit_length()] = row
    names = list(column)
    bindings = {}
    bound = 0
    for length in sorted(echelon):
        row = echelon[length]
        while earlier := row & bound:
            row ^= echelon[earlier.bit_length()]
        echelon[length] = row
        bound |= 1 << length - 1
        variable, *value = map(names.__getitem__, bits(row))
        bindings[variable] = " + ".join(value) or "0"
    return bindings


if __name__ == "__main__":
    with open(sys.argv[1], encoding="utf-8") as file:
        print(json.dumps(unifier(json.load(file))))
