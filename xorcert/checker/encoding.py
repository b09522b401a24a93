"""Obligations as one SMT-LIB query, which is unsatisfiable just when they all hold.

Each atom is its own 1-bit symbol. All names are generated: no user's text reaches Z3.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain, count

from xorcert.checker.obligations import Obligation
from xorcert.terms import Atom


def query(obligations: Sequence[Obligation]) -> str:
    # Terms go by `id`, since hashing one takes as long as writing it.
    sums = [list(map(id, chain(left, right))) for _, left, right in obligations]
    terms = {id(term): term for _, left, right in obligations for term in chain(left, right)}
    symbols: dict[Atom, str] = defaultdict(map("a{}".format, count()).__next__)
    text = {key: " ".join(map(symbols.__getitem__, term)) for key, term in terms.items()}

    # A term that is used again is written once, and named.
    named: list[str] = []
    for key, uses in Counter(chain.from_iterable(sums)).items():
        if uses > 1 and len(terms[key]) > 1:
            name = f"t{len(named)}"
            named.append(f"({name} (bvxor {text[key]}))")
            text[key] = name

    totals = [f"(bvxor #b0 #b0 {' '.join(map(text.__getitem__, keys))})" for keys in sums]
    some_sum_is_one = f"(= #b1 (bvor #b0 #b0 {' '.join(totals)}))"
    body = f"(let ({' '.join(named)}) {some_sum_is_one})" if named else some_sum_is_one
    declarations = "".join([f"(declare-const {name} (_ BitVec 1))" for name in symbols.values()])
    return f"(push){declarations}(assert {body})(check-sat)(pop)"


def atoms_declared(script: str) -> int:
    return script.count("(declare-const ")
