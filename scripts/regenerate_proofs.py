"""Write proofs/corpus/ afresh. It covers every rule of the checker and every verdict.

Those that need the format `xorcert/2` or `xorcert/3` go into its folders `second` and `third`. The
frozen sets in proofs/frozen/ are never written here: they show that old files still open.
"""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import xorcert
from scripts.forge.statements import searched
from xorcert.clauses.invariants import Claim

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


def _sum(template: str, size: int) -> str:
    return " + ".join(map(template.format, range(size)))


def _in(theory: Any, *equations: str, **sorts: str) -> dict[str, Any]:
    return {"theory": theory, **({"variables": sorts} if sorts else {}), "equations": equations}


_TWO_MEETS = {
    "sorts": {"Name": ["Key", "Public"], "Tag": ["Key", "Public"], "Key": [], "Public": []}
}
_TYPES = {"Null": ["Type"], "Type": ["Key"], "Key": ["Msg"]}
_NAMES = {"sorts": {"Name": ["Msg"]}, "symbols": {"a": "Name", "b": "Name"}}
_DECRYPTION = {"rules": ["d(K, e(K, M)) -> M"]}
_H = {"homomorphism": "h"}

# What needs `xorcert/2`.
THEORIES: dict[str, Any] = {
    "meet": _in(_TWO_MEETS, "K = P", K="Key", P="Public"),
    "shape": _in(
        {"sorts": _TYPES, "sums": ["Null", "Key"], "symbols": {"pin": "Type"}},
        "T + U = pin",
        T="Type",
        U="Type",
    ),
    "zero": _in(
        {"sorts": _TYPES, "symbols": {"0": "Null", "pin": "Type"}},
        "T + U = pin",
        T="Type",
        U="Type",
    ),
    "a-name-is-no-sum": _in(_NAMES, "A = a + b", A="Name"),
    "commute": _in({"commutative": ["key"]}, "key(A, B) = key(a, b)"),
    "unfold": _in(_DECRYPTION, "d(K, X) = d(K, Y)"),
    "tamarin": _in("tamarin", "sdec(x XOR ~n, ~k) = <'tag', $a>"),
    "quoted": ["X + 'a tag' = b"],
    "bits": _in({"numerals": "bits"}, "X + 0x0f = 9", "f(Y + 1) = f(X)"),
    "define": _in(_H, "h(X) = h(Y) + Y"),
    "cancel-modulo": _in(_H, "h(X) = f(Y) + f(Z)"),
    "cycle-modulo": _in(_H, "X = h(f(X))"),
    "parity": [f"{_sum('h(X{})', 9)} = 0"],
    "lemmas": [f"{_sum('h(X{} + b)', 4)} = {_sum('h(Y + a{})', 6)}"],
}
MINIMAL: dict[str, Any] = {
    "free": [f"{_sum('f(X{})', 4)} = 0"],
    "rules": THEORIES["unfold"],
    "homomorphism": _in(_H, "f(X) + f(h(Y)) = f(h(a)) + f(h(b))"),
}
THEORY_AUDITS: dict[str, tuple[Any, Any]] = {
    "correct-modulo-rules": (_in(_DECRYPTION, "d(k, X) = a"), {"X": "e(k, d(k, e(k, a)))"}),
    "wrong-sort": (_in(_NAMES, "A = X + a", A="Name", X="Msg"), {"A": "X + a"}),
    "wrong-modulo-rules": (THEORIES["unfold"], {"X": "Y"}),
    "wrong-homomorphism": (THEORIES["define"], {"X": "0", "Y": "0"}),
}

_XOR = "att(X + Y) :- att(X), att(Y). "
PROGRAMS: dict[str, tuple[str, Any]] = {
    "proof": (_XOR + "att(m + k). att(n + k). att(n). ?- att(m), att(X + k).", None),
    "countermodel": (_XOR + "att(m + k). att(h(X)) :- att(X). ?- att(m).", None),
    "proof-with-rules": ("p(d(k, X)) :- p(X). p(e(k, m)). ?- p(m).", _DECRYPTION),
    "countermodel-with-rules": ("p(d(j, X)) :- p(X). p(e(k, m)). ?- p(m).", _DECRYPTION),
}

# What needs `xorcert/3`: guards, sorted variables, and between them each step of an invariant.
_SPACE = "p(X + Y) :- p(X), p(Y). "
GUARDED: dict[str, tuple[str, Any]] = {
    "proof-with-dif": ("p(a). p(b). q(X + Y) :- p(X), p(Y), dif(X, Y). ?- q(Z).", None),
    "proof-with-sorts": ("p(a + b). p(a). q(X:Name) :- p(X). ?- q(Y).", _NAMES),
    "countermodel-with-dif": ("p(a). q(X) :- p(X), dif(X, a). ?- q(b).", None),
}
INVARIANTS: dict[str, tuple[str, Any]] = {
    "pairs": (
        _XOR + "att(pair(m + k, h(k))). att(X) :- att(pair(X, Y)). att(Y) :- att(pair(X, Y)). "
        "att(pair(X, Y)) :- att(X), att(Y). att(h(X)) :- att(X). ?- att(m).",
        None,
    ),
    "dif": ("p(X) :- dif(X, a). p(f(X)) :- p(X). ?- p(a).", None),
    "sorts": ("p(X:Name). q(X) :- p(X + a). ?- q(a).", _NAMES),
    "commutative": ("p(key(a, X)). q(X) :- p(key(X, b)). ?- q(b).", {"commutative": ["key"]}),
    "rules": ("p(e(k, m)). p(d(j, X)) :- p(X). p(d(k, e(k, a))). ?- p(m).", _DECRYPTION),
    "two-spaces": (_SPACE + _XOR + "p(a). p(f(X)) :- p(X). att(X) :- p(X). ?- att(b).", None),
    "deferred": ("p(X + h(X + Y), Y). ?- p(a, 0).", None),
    "cycle": ("p(X, f(X + Y) + Y). q(X) :- p(Y, Y), r(X). r(a). ?- q(b).", None),
    "sums": ("p(f(X) + f(Y), X) :- r(Y). r(a). q(X) :- p(f(b) + f(Z), X), X = a. ?- q(b).", None),
}
# Only a model has axioms: here, that an input reads one message.
PRECISE = """
free c: channel. free a, b: bitstring. free k, s: bitstring [private].
fun mac(bitstring, bitstring): bitstring.
query attacker(s).
process (in(c, x: bitstring) [precise]; out(c, mac(k, x)))
  | (in(c, =mac(k, a)); in(c, =mac(k, b)); out(c, s))
"""
# The theory lacks these equations. A proof needs stand-ins, and a run's difference a blur.
OMITTED = """
free c: channel. free a, b: bitstring. free k, s, t: bitstring [private].
fun xor(bitstring, bitstring): bitstring. fun h(bitstring): bitstring.
fun cat(bitstring, bitstring): bitstring.
equation forall x, y: bitstring; cat(x, y) = cat(y, x).
equation forall x, y, z: bitstring; cat(cat(x, y), z) = cat(x, cat(y, z)).
query attacker(s); attacker(t).
process out(c, xor(s, h(cat(k, a)))); if cat(a, b) <> cat(a, a) then out(c, t)
"""
# No stand-in or blur fits a lattice, so in both kinds of evidence it is played.
PLAYED = """
free c: channel. free a, b: bitstring. free k, s, t: bitstring [private].
fun xor(bitstring, bitstring): bitstring. fun h(bitstring): bitstring.
fun max(bitstring, bitstring): bitstring.
equation forall x: bitstring; max(x, x) = x.
equation forall x, y: bitstring; max(x, y) = max(y, x).
equation forall x, y, z: bitstring; max(max(x, y), z) = max(x, max(y, z)).
query attacker(s); attacker(t).
process in(c, x: bitstring); new n: bitstring; out(c, xor(s, h((k, max(x, n)))));
  if (a, max(a, b)) <> (b, max(b, b)) then out(c, t)
"""
# These pin the other clauses for played functions: with XOR and a stand-in, and in a pattern.
PLAYED_XOR = """
set ignoreTypes = false.
free c: channel. free a: bitstring. free k, s: bitstring [private]. const one: bitstring.
fun xor(bitstring, bitstring): bitstring. fun h(bitstring): bitstring.
fun mul(bitstring, bitstring): bitstring. fun cat(bitstring, bitstring): bitstring.
equation forall x, y: bitstring; mul(x, y) = mul(y, x); forall x: bitstring; mul(x, one) = x.
equation forall x, y, z: bitstring; mul(x, xor(y, z)) = xor(mul(x, y), mul(x, z)).
equation forall x, y, z: bitstring; cat(cat(x, y), z) = cat(x, cat(y, z)).
query attacker(s).
process out(c, h(cat(s, a))); phase 1; in(c, x: bitstring); out(c, xor(k, mul(x, a)))
"""
PLAYED_PATTERN = """
free c: channel. free s: bitstring [private].
fun h(bitstring): bitstring. fun cat(bitstring, bitstring): bitstring [data].
equation forall x, y, z: bitstring; cat(cat(x, y), z) = cat(x, cat(y, z)).
query attacker(s).
process in(c, cat(x, y)); out(c, (x, h((s, y))))
"""
# And each query of these models in examples/models/.
MODELS = ("tag_replay", "pad_fresh", "vacuous", "forward_secrecy")

Saved = xorcert.Certificate | xorcert.ProgramCertificate | xorcert.ModelCertificate


def certificates() -> Iterator[tuple[str, Saved]]:
    for prefix, problems in (("", PROBLEMS), ("second/", THEORIES), ("second/minimal-", MINIMAL)):
        for name, value in problems.items():
            problem = xorcert.parse_problem(json.dumps(value))
            solution = xorcert.solve(problem, certify=True, minimal=problems is MINIMAL)
            yield prefix + name, solution.certificate
    for prefix, audits in (("", AUDITS), ("second/", THEORY_AUDITS)):
        for name, (value, answer) in audits.items():
            audit = xorcert.audit(xorcert.parse_problem(json.dumps(value)), answer)
            if audit.certificate is None or not name.startswith(audit.verdict):
                raise SystemExit(f"{name}: the verdict is now '{audit.verdict}'")
            yield f"{prefix}audit-{name}", audit.certificate
    for name, (text, theory) in PROGRAMS.items():
        program = xorcert.parse_program(text, theory=theory)
        yield f"second/program-{name}", xorcert.query(program, certify=True).certificate
    for name, (text, theory) in GUARDED.items():
        program = xorcert.parse_program(text, theory=theory)
        yield f"third/program-{name}", xorcert.query(program, certify=True).certificate
    for name, (text, theory) in INVARIANTS.items():
        program = xorcert.parse_program(text, theory=theory)
        if (invariant := searched(program, Claim())) is None:
            raise SystemExit(f"{name}: the search now leaves no invariant")
        xorcert.check(certificate := xorcert.ProgramCertificate(program, invariant))
        yield f"third/invariant-{name}", certificate
    examples = CORPUS.parents[1] / "examples" / "models"
    models = {f"model-{name}": xorcert.load_model(examples / f"{name}.pv") for name in MODELS}
    models["precise-input"] = xorcert.parse_model(PRECISE)
    models["omitted-equation"] = xorcert.parse_model(OMITTED)
    models["played-function"] = xorcert.parse_model(PLAYED)
    models["played-xor"] = xorcert.parse_model(PLAYED_XOR)
    models["played-pattern"] = xorcert.parse_model(PLAYED_PATTERN)
    for name, model in models.items():
        for number, found in enumerate(xorcert.verify(model), 1):
            if found.certificate is None:
                raise SystemExit(f"{name}: query {number} is now {found.result}")
            yield f"third/{name.replace('_', '-')}-{number}", found.certificate


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=CORPUS)
    folder = parser.parse_args().folder
    proved = dict(certificates())  # all of them, before anything is replaced
    for part in "second", "third":
        (folder / part).mkdir(parents=True, exist_ok=True)
    for name, certificate in proved.items():
        xorcert.save_certificate(certificate, folder / f"{name}.json")
    print(f"wrote {len(proved)} certificates to {folder}")


if __name__ == "__main__":
    main()
