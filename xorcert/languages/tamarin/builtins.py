"""The functions and equations that Tamarin has built in, as its manual defines them."""

from collections.abc import Iterable
from functools import cache

from xorcert.errors import Place
from xorcert.languages.tamarin.notation import SORTS, Signature
from xorcert.syntax.language import Language
from xorcert.syntax.names import Scope
from xorcert.syntax.parser import parse_term
from xorcert.theories import Rule, Theory

# Each with its functions and its rules. Those with neither add only what the notation refuses.
BUILTINS: dict[str, tuple[dict[str, int], tuple[str, ...]]] = {
    "pairing": (
        {"pair": 2, "fst": 1, "snd": 1},
        ("fst(pair(X, Y)) -> X", "snd(pair(X, Y)) -> Y"),
    ),
    "hashing": ({"h": 1}, ()),
    "symmetric-encryption": ({"senc": 2, "sdec": 2}, ("sdec(senc(M, K), K) -> M",)),
    "asymmetric-encryption": ({"aenc": 2, "adec": 2, "pk": 1}, ("adec(aenc(M, pk(K)), K) -> M",)),
    "signing": (
        {"sign": 2, "verify": 3, "pk": 1, "true": 0},
        ("verify(sign(M, K), M, pk(K)) -> true",),
    ),
    "revealing-signing": (
        {"revealSign": 2, "revealVerify": 3, "getMessage": 1, "pk": 1, "true": 0},
        ("revealVerify(revealSign(M, K), M, pk(K)) -> true", "getMessage(revealSign(M, K)) -> M"),
    ),
    "locations-report": (
        {"rep": 2, "check_rep": 2, "get_rep": 1, "report": 1},
        ("check_rep(rep(M, L), L) -> M", "get_rep(rep(M, L)) -> M"),
    ),
    "xor": ({}, ()),
    "reliable-channel": ({}, ()),
    "diffie-hellman": ({}, ()),
    "bilinear-pairing": ({}, ()),
    "multiset": ({}, ()),
    "natural-numbers": ({}, ()),
}
# Destructors fail only in processes. In terms they have the same equations.
BUILTINS |= {
    f"dest-{name}": BUILTINS[name]
    for name in ("pairing", "symmetric-encryption", "asymmetric-encryption", "signing")
}


def builtin_language(names: Iterable[str]) -> Language:
    """Return Tamarin's notation with these builtins. Every model has pairs."""
    parts = [BUILTINS[name] for name in ("pairing", *names)]
    functions = {name: arity for declared, _ in parts for name, arity in declared.items()}
    rules = list(dict.fromkeys(rule for _, rules in parts for rule in rules))
    theory = Theory(sorts=SORTS, rules=tuple(map(_rule, rules)))
    return Language(theory, Signature(tuple(functions.items())))


def _rule(text: str) -> Rule:
    left, right = (parse_term(side, Scope(), Place()) for side in text.split("->"))
    return Rule(left, right)


@cache
def tamarin_language() -> Language:
    encryption = "symmetric-encryption", "asymmetric-encryption"
    return builtin_language(["hashing", *encryption, "signing", "revealing-signing"])
