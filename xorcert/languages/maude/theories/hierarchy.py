"""Maude's sorts as a theory's: one sort for each symbol, and a chain of sorts that hold sums.

That says what the module says only if every term is well sorted, and stays so when rewritten.
The sorts of arguments then take no part in unification.
"""

import re
from functools import reduce
from itertools import pairwise

from xorcert.languages.maude.signatures.signature import Operator, Variable
from xorcert.languages.maude.signatures.trees import Tree, fold, subtrees
from xorcert.languages.maude.theories.flat import FlatModule, Reach
from xorcert.languages.maude.theories.sorts import Sorts
from xorcert.languages.maude.theories.xor_axioms import Xor, foreign
from xorcert.messages import printable, quoted
from xorcert.theories import TOP

_KIND_LEVEL = "terms that have only a kind are not supported where sorts matter"


class Hierarchy:
    """The sorts at or below those in use. `names` holds what each is called in the theory.

    `top` becomes Msg if it lies above all the others of its kind. `xor` is None to leave XOR out.
    """

    def __init__(self, module: FlatModule, reach: Reach, xor: Xor | None, top: str = TOP) -> None:
        self._module, self._reach, self._xor = module, reach, xor
        self._signature = signature = module.signature
        self.sums = self._closed_sorts(xor) if xor else []
        self.results: dict[Operator, str] = {}
        self._used = set(self.sums)
        for tree in reach.trees:
            fold(tree, self._visit)
        if xor:
            self._visit(Tree(xor.unit, (), reach.trees[0].token), [])
        self._require_no_membership()
        kept = [sort for sort in signature.supersorts if signature.above(sort) & self._used]
        rivals = [sort for sort in kept if signature.kinds[sort] == signature.kinds.get(top)]
        is_top = all(top in signature.above(sort) for sort in rivals)
        is_top &= not xor or xor.operator.kind == signature.kinds.get(top)
        self.names = {top: TOP} if is_top else {}
        taken = {TOP}
        for sort in sorted(set(kept) - set(self.names), key=lambda s: (not s.isalnum(), s)):
            name = re.sub(r"[^A-Za-z0-9]+", "_", sort).strip("_")
            name = name if name[:1].isalpha() else f"Sort{name}"
            while name in taken:
                name += "_"
            taken.add(name)
            self.names[sort] = name

    def supersorts(self) -> tuple[tuple[str, tuple[str, ...]], ...]:
        names, direct = self.names, self._signature.supersorts
        found = [
            (name, tuple(sorted({names[s] for s in direct[sort] if s in names} or {TOP})))
            for sort, name in names.items()
            if name != TOP
        ]
        return tuple(sorted(found))

    def name_of(self, variable: Variable) -> str:
        return self.names[self._module.sorting.of(variable)]

    def renamings(self) -> list[str]:
        used = sorted(self._used)
        return [
            f"Maude's sort {printable(s)} is written {self.names[s]}"
            for s in used
            if s != self.names[s]
        ]

    def _closed_sorts(self, xor: Xor) -> list[str]:
        """List from the bottom up the sorts that hold sums, and refuse other declarations."""
        above, operator = self._signature.above, xor.operator
        ranks = [rank for rank in operator.ranks if rank[1] != operator.kind]
        closed = {result for domain, result in ranks if set(domain) == {result}}
        sums = sorted(closed, key=lambda sort: (-len(above(sort)), sort))
        objections = [
            f"is declared on {printable(low)} and on {printable(high)}, which form no chain"
            for low, high in pairwise(sums)
            if high not in above(low)
        ]
        objections += [
            f"is declared {printable(' '.join(domain))} -> {printable(result)}, but a sort that "
            "holds sums must hold their summands too"
            for domain, result in ranks
            if not any(result in above(s) and all(s in above(d) for d in domain) for s in sums)
        ]
        objections += [
            f"is declared on {printable(sort)}, which does not hold its unit "
            f"{quoted(xor.unit.name)}, so a sum can lose that sort by cancelling"
            for sort in sums
            if sort not in self._module.sorting.apply(xor.unit)
        ]
        objections += [
            f"is declared on {printable(sort)}, but the XOR axiom at {axiom.equation.token.place} "
            f"is confined to {printable(variable.sort)}"
            for sort in sums[-1:]
            for axiom in self._module.sorting.widest_axioms(xor)
            for variable in axiom.variables
            if variable.sort not in above(sort)
        ]
        if not sums:
            objections.append(f"is declared only on a kind; {_KIND_LEVEL}")
        if objections:
            near = self._reach.operators.get(operator) or self._reach.trees[0]
            raise near.token.error(f"the operator {quoted(operator.name)} {objections[0]}")
        return sums

    def _visit(self, tree: Tree, inner: list[Sorts]) -> Sorts:
        head, sorting, above = tree.head, self._module.sorting, self._signature.above
        if isinstance(head, Variable):
            if (sort := sorting.of(head)) == head.kind:
                cause = f"the variable {quoted(head.name)} ranges over the kind {printable(sort)}"
                raise tree.token.error(f"{cause}; {_KIND_LEVEL}")
            self._used.add(sort)
            return above(sort)
        is_sum = self._xor and head is self._xor.operator
        if is_sum:
            sorts = reduce(lambda one, other: sorting.apply(head, one, other), inner)
        else:
            sorts = sorting.apply(head, *inner)
        if sorts == {head.kind}:
            ranks = " or ".join(" ".join([*domain, "->", result]) for domain, result in head.ranks)
            raise tree.token.error(
                f"this use of {quoted(head.name)} has no sort, as it is declared "
                f"{printable(ranks[:200])}; {_KIND_LEVEL}"
            )
        if not is_sum:
            results = [result for _, result in head.ranks]
            least = next((s for s in results if all(r in above(s) for r in results)), None)
            if least is None or least not in sorts:
                raise tree.token.error(
                    f"the sort of {quoted(head.name)} depends on its arguments "
                    f"({printable(', '.join(sorted(set(results))))}); a symbol can have only one"
                )
            self.results[head] = least
            self._used.add(least)
        return sorts

    def _require_no_membership(self) -> None:
        memberships = self._module.memberships
        if memberships:
            for tree in subtrees(self._reach.trees):
                head = tree.head
                membership = memberships.get(head) if isinstance(head, Operator) else None
                if membership := membership or memberships.get(head.kind):
                    objection = foreign(membership, "and memberships are not supported")
                    raise tree.token.error(f"the sort of {quoted(head.name)} {objection}")
