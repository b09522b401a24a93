"""Obligations as one SMT-LIB query, which is unsatisfiable just when they all hold.

Each atom is its own 1-bit symbol. All names are generated: no user's text reaches Z3.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain, count, groupby

from xorcert.checker.obligations import Obligation
from xorcert.terms import Atom, Term

# Four Russians: long sums are written in groups of neighbouring terms. Equal groups are one node
# to Z3, which so adds each of them up only once.
GROUP = 6
LONG = 64


def query(obligations: Sequence[Obligation]) -> str:
    symbols: dict[Atom, str] = defaultdict(map("a{}".format, count()).__next__)

    def written(term: Term) -> str:
        return " ".join(map(symbols.__getitem__, term))

    # A term that is used again is written once, and named.
    sums = [(*obligation.left, *obligation.right) for obligation in obligations]
    terms = {id(term): term for term in chain.from_iterable(sums)}
    uses = Counter(map(id, chain.from_iterable(sums)))
    shared = [key for key, term in terms.items() if uses[key] > 1 and len(term) > 1]
    numbers = {key: number for number, key in enumerate(shared)}
    groups: dict[tuple[int, ...], str] = {}

    def total(summands: Sequence[Term]) -> str:
        named = [numbers[key] for key in map(id, summands) if key in numbers]
        operands = [written(term) for term in summands if id(term) not in numbers]
        if len(named) < LONG:
            operands += [f"t{number}" for number in named]
        else:
            for _, group in groupby(sorted(named), GROUP.__rfloordiv__):
                members = tuple(group)
                operands.append(
                    groups.get(members) or groups.setdefault(members, f"g{len(groups)}")
                )
        return f"(bvxor #b0 #b0 {' '.join(operands)})"

    some_sum_is_one = f"(= #b1 (bvor #b0 #b0 {' '.join(map(total, sums))}))"
    group_names = [f"({g} (bvxor #b0 t{' t'.join(map(str, ts))}))" for ts, g in groups.items()]
    term_names = [f"(t{n} (bvxor {written(terms[key])}))" for key, n in numbers.items()]
    body = some_sum_is_one
    for names in (group_names, term_names):
        body = f"(let ({' '.join(names)}) {body})" if names else body
    declarations = "".join(f"(declare-const {name} (_ BitVec 1))" for name in symbols.values())
    return f"(push){declarations}(assert {body})(check-sat)(pop)"
