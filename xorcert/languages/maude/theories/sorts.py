"""The sorts of terms, and whether they can be dropped from a problem.

Each value in a most general unifier is a sum of instances of subterms of the problem and its
rules. So sorts exclude no unifier if every variable may take every such subterm of its kind,
whatever that is rewritten to, and their sums.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cache

from xorcert.languages.maude.signatures.signature import Operator, Signature, Variable
from xorcert.languages.maude.signatures.trees import Tree, fold, subtrees
from xorcert.languages.maude.theories.equations import Equation
from xorcert.languages.maude.theories.xor_axioms import COHERENCE, NILPOTENCE, UNIT, Axiom, Xor

Sorts = frozenset[str]


class Sorting:
    """A term's `Sorts` are all that it has, and its kind."""

    def __init__(self, signature: Signature) -> None:
        self.signature = signature
        self.apply = cache(self._result)
        tops = defaultdict(list)
        for sort, supersorts in signature.supersorts.items():
            if not supersorts:
                tops[signature.kinds[sort]].append(sort)
        # Where every term of a kind has its top sort, `X:[Msg]` says no more than `X:Msg`.
        self._whole = {kind: sorts[0] for kind, sorts in tops.items() if len(sorts) == 1}
        widest = {kind: signature.above(sort) for kind, sort in self._whole.items()}
        for operator in signature.operators:
            arguments = [widest.get(kind, frozenset([kind])) for kind in operator.domain]
            if self._whole.get(operator.kind) not in self.apply(operator, *arguments):
                self._whole.pop(operator.kind, None)

    def of(self, variable: Variable) -> str:
        return self._whole.get(variable.sort, variable.sort)

    def widest_axioms(self, xor: Xor) -> list[Axiom]:
        """List, for each axiom of XOR that is stated, the statement that covers most terms."""

        def narrowness(axiom: Axiom) -> int:
            return sum(len(self.signature.above(each.sort)) for each in axiom.variables)

        stated = ([a for a in xor.axioms if a.pattern == p] for p in (NILPOTENCE, COHERENCE, UNIT))
        return [min(axioms, key=narrowness) for axioms in stated if axioms]

    def can_drop(
        self,
        trees: Sequence[Tree],
        xor: Xor | None,
        rules: Sequence[Equation],
        homomorphisms: Collection[Operator],
    ) -> bool:
        """`trees` includes the sides of the rules."""
        above = self.signature.above
        heads = {tree.head for tree in subtrees(trees)}
        ranges = {head.sort for head in heads if isinstance(head, Variable)}
        # Below the sort of sums, an answer in another format could be ill sorted unnoticed.
        sums = [above(result) for _, result in xor.operator.ranks] if xor else [frozenset()]
        if any(
            self.signature.supersorts.get(s) and any(s not in up for up in sums) for s in ranges
        ):
            return False
        samples = self._samples(trees, xor, rules, homomorphisms)
        if xor and xor.operator in heads:
            ranges |= {x.sort for axiom in self.widest_axioms(xor) for x in axiom.variables}
            summed = (sort for sort in ranges if self.signature.kinds[sort] == xor.operator.kind)
            if any(sort not in self._sums(xor, above(sort)) for sort in summed):
                return False
        kinds = self.signature.kinds
        return all(sort in sorts for sort in ranges for sorts in samples if kinds[sort] in sorts)

    def _samples(
        self,
        trees: Sequence[Tree],
        xor: Xor | None,
        rules: Sequence[Equation],
        homomorphisms: Collection[Operator],
    ) -> set[Sorts]:
        """Collect the sorts that each subterm keeps, however it is instantiated and rewritten."""
        samples: set[Sorts] = set()
        results: dict[Operator | Variable, Sorts] = {}  # those that all of a symbol's rules give

        def visit(tree: Tree, inner: list[Sorts]) -> Sorts:
            head = tree.head
            if isinstance(head, Variable):
                sorts = self.signature.above(self.of(head))
            elif xor and head is xor.operator:
                sorts = self._sums(xor, frozenset.intersection(*inner))
            else:
                sorts = self.apply(head, *inner)
                sorts &= results.get(head, sorts)
                sorts = self._sums(xor, sorts) if xor and head in homomorphisms else sorts
            samples.add(sorts)
            return sorts

        before = None
        while before != results:
            before = dict(results)
            for lhs, rhs in (rule.sides for rule in rules if rule.sides):
                sorts = fold(rhs, visit)
                results[lhs.head] = sorts & results.get(lhs.head, sorts)
        for tree in trees:
            fold(tree, visit)
        return samples

    def _sums(self, xor: Xor, sorts: Sorts) -> Sorts:
        """Return the sorts of a sum of any number of terms that have these."""
        sorts &= self.apply(xor.unit)
        while (fewer := sorts & self.apply(xor.operator, sorts, sorts)) != sorts:
            sorts = fewer
        return sorts

    def _result(self, operator: Operator, *arguments: Sorts) -> Sorts:
        orders = [arguments, arguments[::-1]] if "comm" in operator.attributes else [arguments]
        return frozenset([operator.kind]).union(
            *(
                self.signature.above(result)
                for domain, result in operator.ranks
                for order in orders
                if all(sort in sorts for sort, sorts in zip(domain, order, strict=True))
            )
        )
