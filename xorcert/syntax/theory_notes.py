"""Notes on a theory that is legal, but probably not the one meant."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import filterfalse

from xorcert.errors import Place
from xorcert.messages import quoted
from xorcert.syntax.names import Scope
from xorcert.terms import atoms_in, variables_in
from xorcert.theories import Rule, Theory

MAX_COMPARED = 100_000  # pairs of names

_HIDES_A_SYMBOL = (
    "is taken as the rule's variable, though it is listed under 'symbols'; "
    "for the constant, put it in backticks"
)
_ONE_VARIABLE = "is taken as one and the same variable each time; give each a name"
_NO_UNIT = "is taken as a constant, not as the unit of XOR; the unit is written 0"
_NO_VARIABLE = (
    "is taken as a constant, so the rule holds for it alone; a rule's variable begins with a "
    "capital, and a constant in backticks gets no note"
)


def notes_on_rules(theory: Theory, texts: Sequence[str], place: Place) -> tuple[str, ...]:
    """Return a note of each kind, at the first rule that it fits."""
    declared = dict(theory.symbols) | {rule.left[0].name: "" for rule in theory.rules if rule.left}
    notes: dict[str, str] = {}
    for number, (rule, text) in enumerate(zip(theory.rules, texts, strict=True), 1):
        for name, says in _doubts(rule, text, declared):
            notes.setdefault(says, f"{place.inside(f'rule {number}')}: {quoted(name)} {says}")
    return tuple(notes.values())


def _doubts(rule: Rule, text: str, declared: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    def uses(name: str) -> int:
        """Count where a name stands outside backticks."""
        return len(re.findall(rf"(?<![\w`'.]){re.escape(name)}(?![\w`'])", text))

    variables = variables_in(rule)
    for name in variables:
        if declared.get(name):
            yield name, _HIDES_A_SYMBOL
        if name == "_" and uses(name) > 1:
            yield name, _ONE_VARIABLE
    left, right = ({atom.name: atom for atom in atoms_in([side])} for side in rule)
    for name, atom in (left | right).items():
        if atom.args or atom.is_variable or name in declared or not name[0].islower():
            continue
        if name in ("zero", "null") and uses(name):
            yield name, _NO_UNIT
        elif name in left and uses(name) > 1 and (name in right or not variables):
            yield name, _NO_VARIABLE


def notes_on_symbols(scope: Scope) -> Iterator[str]:
    """Note a symbol of the theory that is in no equation, if a name much like it is.

    A homomorphism is declared for the sake of one problem, so it is noted in any case.
    """
    theory = scope.theory
    roles = _roles(theory)
    unused = list(filterfalse(scope.known.__contains__, roles))
    if not unused:
        return
    free = [
        name
        for name, atom in scope.known.items()
        if not atom.is_variable and name not in scope.symbols and name not in scope.meant
    ]
    for symbol in unused[: MAX_COMPARED // (len(free) + 1)]:
        for name in free:
            is_sized = symbol == theory.homomorphism and name.rstrip("0123456789_") == symbol
            if is_sized or _is_slip(symbol, name):
                yield (
                    f"{roles[symbol]} {quoted(symbol)} is in no equation, and {quoted(name)} is "
                    "taken as a free symbol; if they are one, write both alike"
                )
                return
    if theory.homomorphism in unused:
        yield (
            f"the homomorphism {quoted(theory.homomorphism)} is in no equation, so no function "
            "here distributes over XOR; check its spelling, or leave it out"
        )


@lru_cache(maxsize=16)
def _roles(theory: Theory) -> dict[str, str]:
    roles = dict.fromkeys(dict(theory.symbols), "the symbol")
    roles |= dict.fromkeys(theory.commutative, "the commutative symbol")
    return roles | dict.fromkeys(filter(None, [theory.homomorphism]), "the homomorphism")


@lru_cache(maxsize=1024)
def _is_slip(symbol: str, name: str) -> bool:
    """Say whether they differ by case, by an arity as in key/2, or by a slip of the hand."""
    s, t = sorted([re.sub(r"/[0-9]+$", "", symbol).lower(), name.lower()], key=len)
    if s == t or len(t) < 3 or len(t) > min(len(s) + 1, 100):
        return s == t
    at = next((n for n, (x, y) in enumerate(zip(s, t, strict=False)) if x != y), len(s))
    swapped = t[:at] + t[at : at + 2][::-1] + t[at + 2 :]
    # Names such as key1 and key2, or skA and skB, are told apart by their ends on purpose.
    is_inner = len(t) > 4 and at < len(t) - 1 and t[at].isalpha()
    return s == swapped or (is_inner and t[at + 1 :] == s[at + (len(s) == len(t)) :])
