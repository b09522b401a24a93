"""Write proofs/corpus/ afresh. It covers every rule of the checker and every verdict.

The frozen sets in proofs/frozen/ are never written here: they show that old files still open.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import xorcert

CORPUS = Path(__file__).resolve().parents[1] / "proofs" / "corpus"

PROBLEMS: dict[str, Any] = {
    "no-equations": {"variables": ["x"], "equations": []},
    "trivial": ["X + a = a + X", "0 = b + b"],
    "vernam": {"variables": ["key"], "equations": ["message + key = cipher"]},
    "dependent-equations": ["X + Y = a", "Y + Z = b", "X + Z = a + b"],
    "numerals": ["X + 1 + 2 = 3"],
    "contradiction": ["X + Y = a", "Y + Z = b", "Z + X = c"],
    "awkward-names": {
        "variables": ["bvxor", "été"],
        "equations": ["bvxor ⊕ true ⊕ Qed = `a-b` ⊕ été"],
    },
    "trees": [[{"xor": [{"var": "x"}, {"const": 1}]}, {"fn": "f", "args": [{"const": "A"}]}]],
    "decompose": ["<X + a, h(Y)> = <b, h(X + k)>"],
    "congruence": ["X + Y = 0", "f(X) + f(Y) + Z = a"],
    "unnormalised-arguments": ["f(b + X + a + X) + Y = f(a + b)"],
    "symbol-clash": ["f(X) = g(X)"],
    "cancel": ["f(X) + f(Y) = f(a) + f(b)"],
    "overlap": ["Y + g(X) = g(f(X + Y) + f(Y))"],
    "every-case-fails": ["f(X) + f(X + a) = f(b) + f(c)"],
    "occurs-check": ["X = f(Y)", "Y = g(X) + a"],
    "new-variable": ["X + f(X + Y) = 0"],
    "cycle-with-cases": ["X = f(X) + f(Y)"],
    "sum": ["Y = Z", "X = g(f(Y)) + f(Z)", "f(Y) + f(W) = f(a) + f(b)"],
    "shared-subterms": [f"X{n + 1} = g(X{n}, X{n})" for n in range(18)],
}

# A problem, and somebody's answer to it.
AUDITS: dict[str, tuple[Any, Any]] = {
    "correct-new-parameters": (["X + a = Y + b"], {"X": "U + V + a", "Y": "V + b + U"}),
    "correct-redundant": (["h(X) = h(Y + a)"], [{"X": "a", "Y": "0"}, {"Y": "X + a"}]),
    "correct-no-unifier": (["h(X) = X"], None),
    "wrong-solves": (["X + Y = a"], [{"X": "Y + a"}, {"X": "Y"}]),
    "wrong-most-general": (["f(X) + f(Y) = f(a) + f(b)"], {"X": "a", "Y": "b"}),
    "wrong-one-gamma": ({"variables": ["X", "Y"], "equations": []}, {"X": "Z", "Y": "Z"}),
    "wrong-idempotent": (["X + Y = a"], {"X": "Y", "Y": "Y + a"}),
    "wrong-unsatisfiable": (["f(X, a) = f(X, Y)"], None),
    "wrong-every-claim": (["X = Y", "Y = a"], {"X": "Y", "Y": "0"}),
}


def certificates() -> Iterator[tuple[str, xorcert.Certificate]]:
    for name, problem in PROBLEMS.items():
        yield name, xorcert.solve(xorcert.parse_problem(problem), certify=True).certificate
    for name, (problem, answer) in AUDITS.items():
        audit = xorcert.audit(xorcert.parse_problem(problem), answer)
        if audit.certificate is None or not name.startswith(audit.verdict):
            raise SystemExit(f"{name}: the verdict is now '{audit.verdict}'")
        yield f"audit-{name}", audit.certificate


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=CORPUS)
    folder = parser.parse_args().folder
    proved = dict(certificates())  # all of them, before anything is replaced
    folder.mkdir(parents=True, exist_ok=True)
    for name, certificate in proved.items():
        xorcert.save_certificate(certificate, folder / f"{name}.json")
    print(f"wrote {len(proved)} certificates to {folder}")


if __name__ == "__main__":
    main()
