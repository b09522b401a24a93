"""What happens to a case as soon as it arises: its bindings are applied, and its axioms."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from xorcert.clauses import invariants as i
from xorcert.logic.matching import Redexes
from xorcert.logic.saturation.clauses import Derived, Goals, Origin, State
from xorcert.logic.saturation.knowledge import Assumptions
from xorcert.logic.store import Replacer, Store, Sum
from xorcert.logic.unifier import Leaf, Unifier
from xorcert.logic.variants import EQUALITY


def after(
    store: Store, state: State, leaf: Leaf, partner: Derived | None = None, is_noted: bool = True
) -> State:
    """Apply a unifier. The twins that are left of the partner's copy get variables of their own."""
    sigma, log, taken = leaf
    copy = 0 if partner is None else partner.mask << 1
    if left := store.variables(copy & ~store.mask_of(sigma)):
        renaming: Unifier = {}
        for y in left:
            renaming[y] = store.alone[x := store.fresh(taken, store.variable_sort[y])]
            taken |= store.mask[x]
        log.append((i.Rename, left, list(map(min, renaming.values()))))
        rename = Replacer(store, renaming)
        sigma = {x: rename.sum(term) for x, term in sigma.items()} | renaming
    replace, masks = Replacer(store, sigma), store.mask
    head, bound = replace.literal(state.head), replace.mask
    goals: Goals = {}
    mask = masks[head]
    for literal, mark in state.goals.items():
        if masks[literal] & bound:
            literal = replace.literal(literal)
        if mark or literal not in goals:
            goals[literal] = max(mark, goals.get(literal, mark))
        mask |= masks[literal]
    origin = Origin(mask, state.origin, (sigma,), partner if is_noted else None)
    return State(head, goals, taken & ~copy, log, origin, state.scope)


def consistent(state: State, assumptions: Assumptions, redexes: Redexes) -> Iterator[State]:
    """Yield the cases that the axioms leave, unless the head is an equation that holds."""
    store, log = assumptions.store, state.log
    if (
        store.symbols[store.symbol[state.head]] == EQUALITY
        and len(set(store.args[state.head])) == 1
    ):
        return
    if redexes.signs and (redex := redexes.first_in([state.head, *state.goals])) is not None:
        log.append((i.Reducible, redex))
        return
    keys: dict[tuple[int, Sum], int] = {}
    for literal in state.goals:
        symbol, args = store.symbol[literal], store.args[literal]
        if symbol not in assumptions.symbols:
            continue
        if symbol == assumptions.dif and args[0] == args[1]:
            return
        for axiom, copy in assumptions.denials.get(symbol, ()):
            if (sigma := next(redexes.matcher.matches(copy, literal), None)) is not None:
                values = [sigma[min(store.twin[min(x)])] for x in axiom.values]
                log.append((i.Assume, axiom.clause, values))
                return
        if symbol in assumptions.functional:
            other = keys.setdefault((symbol, args[0]), literal)
            if other != literal:
                for case in _merged(state, other, literal, assumptions):
                    yield from consistent(case, assumptions, redexes)
                return
    yield state


def _merged(state: State, one: int, other: int, assumptions: Assumptions) -> Sequence[State]:
    store = assumptions.store
    axiom = assumptions.functional[store.symbol[one]]
    values: dict[Sum, Sum] = {}
    for pattern, literal in zip(axiom.body, (one, other), strict=True):
        values.update(zip(store.args[pattern], store.args[literal], strict=True))
    left, right = (values[side] for side in store.args[axiom.head])
    state.log.append((i.Assume, axiom.clause, [values[x] for x in axiom.values]))
    state.log.append((i.Equate, left, right))
    leaves = assumptions.matcher.unify.logged([left ^ right], state.taken, state.log)
    return [after(store, state, leaf) for leaf in leaves]
