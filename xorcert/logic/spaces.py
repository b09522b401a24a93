"""Recognising the clauses that the search replaces by linear algebra.

A *space* is a predicate of one argument that is closed under XOR. A closed predicate with further
arguments, as in `knows(A, X + Y) :- knows(A, X), knows(A, Y)`, is a space for each value of those.
A *move* is a clause `p(X + t) :- p(X), ...` with no other X: the values of t span a space too.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from xorcert.logic.store import Replacer, Store, Sum, Symbol
from xorcert.logic.variants import Variant

MAX_CONTEXTS = 200  # instances of one clause


class Closure(NamedTuple):
    """The clause that adds two facts, in the argument at `position`."""

    variant: Variant
    position: int


class Move(NamedTuple):
    """`start` is the body's literal p(X), and the head is p(X + `step`)."""

    start: int
    step: Sum


def closure_of(store: Store, variant: Variant) -> Closure | None:
    literals = variant.head, *variant.body
    if len(literals) != 3 or len({store.symbol[each] for each in literals}) != 1:
        return None
    columns = list(zip(*(store.args[each] for each in literals), strict=True))
    varied = [position for position, column in enumerate(columns) if len(set(column)) > 1]
    if len(varied) != 1:
        return None
    s, t, u = columns.pop(varied[0])
    context = [column[0] for column in columns if store.mask_of(column[0])]
    variables = [
        store.lone_variable(term) for term in (*context, *map(store.alone.__getitem__, t | u))
    ]
    is_closure = s == t ^ u and s and t and u and len(t | u) == 2
    if is_closure and None not in variables and len(set(variables)) == len(variables):
        return Closure(variant, varied[0])
    return None


def move_of(store: Store, variant: Variant) -> Move | None:
    head = variant.head
    if len(store.args[head]) != 1:
        return None
    for start in variant.body:
        if store.symbol[start] == store.symbol[head]:
            x = store.lone_variable(store.args[start][0])
            step = store.args[head][0] ^ store.args[start][0]
            others = [*step, *(each for each in variant.body if each != start)]
            if x is not None and not store.mask[x] & store.mask_of(others):
                return Move(start, step)
    return None


class Spaces:
    """The spaces of a program. With `plain`, only its closed predicates of one argument."""

    def __init__(self, store: Store, variants: Sequence[Variant], plain: bool) -> None:
        self.store = store
        self.closures: dict[int, list[Closure]] = {}
        self.symbols: set[int] = set()  # of the spaces that `locate` has named
        self.others: list[Variant] = []
        self._located: dict[int, tuple[int, Closure] | None] = {}
        for variant in variants:
            closure = closure_of(store, variant)
            if closure and not (plain and len(store.args[variant.head]) > 1):
                self.closures.setdefault(store.symbol[variant.head], []).append(closure)
            else:
                self.others.append(variant)

    def unary(self) -> list[int]:
        """List the closed predicates of one argument."""
        return [each for each in self.closures if self.store.symbols[each].arity == 1]

    def locate(self, literal: int) -> tuple[int, Closure] | None:
        """Return a closed predicate's literal as one of a space, with the clause that closes it."""
        if literal not in self._located:
            self._located[literal] = self._locate(literal)
        return self._located[literal]

    def _locate(self, literal: int) -> tuple[int, Closure] | None:
        store = self.store
        symbol, args = store.symbol[literal], store.args[literal]
        for closure in self.closures.get(symbol, ()):
            at = closure.position
            pairs = list(zip(args, store.args[closure.variant.head], strict=True))
            del pairs[at]
            if all(not store.mask_of(s) and (store.mask_of(t) or s == t) for s, t in pairs):
                name = f"{store.symbols[symbol].name} {at} {[sorted(s) for s, _ in pairs]}"
                space = store.number(Symbol(name, 1, True)) if pairs else symbol
                self.symbols.add(space)
                return store.atom(space, (args[at],)), closure
        return None

    def clauses(self) -> list[Variant]:
        """Return the clauses but for the closures, with the literals of spaces as such."""
        store = self.store
        if len(self.unary()) == len(self.closures):
            self.symbols.update(self.closures)
            return list(self.others)
        values = dict.fromkeys(
            term
            for variant in self.others
            for literal in (variant.head, *variant.body)
            for term in self._context(literal, store.args[literal])
            if not store.mask_of(term)
        )

        def located(literal: int) -> int:
            found = self.locate(literal)
            return found[0] if found else literal

        return [
            each._replace(head=located(each.head), body=tuple(map(located, each.body)))
            for variant in self.others
            for each in self._in_contexts(variant, values)
        ]

    def _context(self, literal: int, otherwise: Sequence[Sum] = ()) -> Sequence[Sum]:
        """Return a closed predicate's further arguments."""
        closures = self.closures.get(self.store.symbol[literal])
        if not closures:
            return otherwise
        args, at = self.store.args[literal], closures[0].position
        return args[:at] + args[at + 1 :]

    def _in_contexts(self, variant: Variant, values: Collection[Sum]) -> Iterator[Variant]:
        """Try the ground arguments of the program for each variable that picks a space."""
        store = self.store
        terms = [term for each in (variant.head, *variant.body) for term in self._context(each)]
        variables = store.variables(store.mask_of(atom for term in terms for atom in term))
        if not variables or len(values) ** len(variables) > MAX_CONTEXTS:
            yield variant
            return
        for chosen in product(values, repeat=len(variables)):
            yield variant.instance(Replacer(store, dict(zip(variables, chosen, strict=True))))
