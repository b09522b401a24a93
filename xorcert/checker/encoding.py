"""Obligations as one SMT-LIB query, which is unsatisfiable just when they all hold.

Each atom is its own 1-bit symbol. All names are generated: no user's text reaches Z3.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain, count, groupby
from typing import Any

from xorcert.checker.obligations import Obligation
from xorcert.terms import Term

# Four Russians: a long sum is written in groups of terms. A group that comes again is one node to
# Z3, which so adds it up only once.
GROUP = 5
LONG = 48


def query(obligations: Sequence[Obligation]) -> str:
    sums = [(*left, *right) for _, left, right in obligations]
    occurrences = list(chain.from_iterable(sums))
    terms = dict(zip(map(id, occurrences), occurrences, strict=True))
    atoms, groups = _names("a"), _names("g")

    # Terms are numbered, the most used first. One that is used again is written once, and named.
    numbers: dict[int, int] = {}
    texts: list[str] = []
    named: dict[str, str] = {}
    for key, uses in Counter(map(id, occurrences)).most_common():
        numbers[key] = len(texts)
        text = " ".join(map(atoms.__getitem__, terms[key]))
        if uses > 1 and " " in text:
            named[name := f"t{len(texts)}"] = text
            text = name
        texts.append(text)

    def written(members: Iterable[int]) -> str:
        return " ".join(map(texts.__getitem__, members))

    def operands(summands: Sequence[Term]) -> str:
        members = map(numbers.__getitem__, map(id, summands))
        if len(summands) < LONG:
            return written(members)
        runs = groupby(sorted(members), GROUP.__rfloordiv__)  # by number // GROUP
        return " ".join([groups[tuple(run)] for _, run in runs])

    totals = " ".join([f"(bvxor #b0 #b0 {operands(summands)})" for summands in sums])
    some_sum_is_one = f"(= #b1 (bvor #b0 #b0 {totals}))"
    body = _let(named, _let({name: written(run) for run, name in groups.items()}, some_sum_is_one))
    declarations = "".join([f"(declare-const {name} (_ BitVec 1))" for name in atoms.values()])
    return f"(push){declarations}(assert {body})(check-sat)(pop)"


def _names(prefix: str) -> dict[Any, str]:
    """Return a table that gives each new key a new name."""
    return defaultdict(map(f"{prefix}{{}}".format, count()).__next__)


def _let(sums: dict[str, str], body: str) -> str:
    bindings = " ".join([f"({name} (bvxor #b0 #b0 {text}))" for name, text in sums.items()])
    return f"(let ({bindings}) {body})" if sums else body
