"""Unification of stored terms, which logs its steps as the checker of invariants will take them.

Forced steps and small splits are taken here, and the solver does the rest.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from xorcert.certificates import Derivation
from xorcert.clauses import invariants as i
from xorcert.errors import Undecided
from xorcert.limits import Budget
from xorcert.logic.store import VARIABLE, Replacer, Store, Sum, Translation
from xorcert.problems import Problem, atoms_of, with_theory
from xorcert.substitutions import Substitution
from xorcert.terms import ZERO

# A harder problem is passed over. That can lose evidence, but cannot make any false.
MAX_CASES = 300
MAX_PARTNERS = 4  # the solver is better at a wider split
SOLVER_WORK = 40  # for each atom and case

Unifier = dict[int, Sum]
# Steps of a proof: each is its class in `invariants`, and then its fields as the store has them.
Log = list[Any]


class Leaf(NamedTuple):
    """A unifier, the log that its case goes on in, and the variables that are now taken."""

    sigma: Unifier
    log: Log
    taken: int


class _Solved(NamedTuple):
    unifiers: tuple[Substitution, ...]
    derivation: Derivation


def lies_in(store: Store, x: int, atom: int) -> bool:
    """Say whether a variable is in an application with no sum above it."""
    waiting, seen, bit = [atom], {atom}, store.mask[x]
    while waiting:
        if store.symbol[above := waiting.pop()] == store.linear:
            continue
        for term in store.args[above]:
            if len(term) == 1 and store.mask[inner := min(term)] & bit and inner not in seen:
                if inner == x:
                    return True
                seen.add(inner)
                waiting.append(inner)
    return False


def may_equal(store: Store, a: int, b: int) -> bool:
    """Say whether symbols and sorts allow two atoms to be equal."""
    if store.symbol[a] != VARIABLE:
        if store.symbol[b] != VARIABLE:
            return store.symbol[a] == store.symbol[b]
        a, b = b, a
    below = store.signature.below
    if store.symbol[b] != VARIABLE:
        return store.sort(b) in below[store.sort(a)]
    return not below[store.sort(a)].isdisjoint(below[store.sort(b)])


def is_sheltered(store: Store, atom: int, loose: Iterable[int]) -> bool:
    """Say whether `atom` is no summand of any value of the `loose` atoms."""
    for u in loose:
        if store.symbol[u] != VARIABLE:
            return False
        if may_equal(store, atom, u) and not lies_in(store, u, atom):
            return False
    return True


def partners(store: Store, atom: int, rigid: Iterable[int]) -> list[int]:
    """List the atoms for which the checker wants a case, when `atom` must cancel."""
    found = []
    for other in rigid:
        if other != atom and may_equal(store, atom, other):
            if store.symbol[other] == VARIABLE and lies_in(store, other, atom):
                continue
            if not store.clash(atom, other):
                found.append(other)
    return found


class Unifiers:
    """Unifies modulo XOR, sorts, commutativity and the homomorphism, but not rules.

    `is_complete` says that no problem has been passed over.
    """

    def __init__(self, store: Store, budget: Budget) -> None:
        self.store = store
        self.budget = budget
        self.is_complete = True
        self._solved: dict[object, _Solved | None] = {}

    def __call__(self, sums: Iterable[Sum], taken: int, frozen: int = 0) -> list[Unifier]:
        """Return the unifiers that make each sum 0.

        The variables in the mask `frozen` count as constants. New ones are outside `taken`.
        """
        was_complete, leaves = self.is_complete, list[Leaf]()
        self._go(list(sums)[::-1], {}, taken, ~frozen, None, leaves)
        self.is_complete = was_complete
        return [leaf.sigma for leaf in leaves]

    def logged(self, sums: Sequence[Sum], taken: int, log: Log) -> list[Leaf]:
        """Return the unifiers, and write the tree of their cases to `log`."""
        leaves: list[Leaf] = []
        self._go(list(reversed(sums)), {}, taken, -1, log, leaves)
        return leaves

    def _go(
        self,
        todo: list[Sum],
        sigma: Unifier,
        taken: int,
        flexible: int,
        log: Log | None,
        leaves: list[Leaf],
    ) -> None:
        store = self.store
        symbols, masks, args = store.symbol, store.mask, store.args
        bound, used = store.mask_of(sigma), store.mask_of(a for t in sigma.values() for a in t)
        replace, decomposed, deferred = None, set(), 0
        store.work += 1 + len(sigma) // 2
        while todo:
            term = todo.pop()
            store.work += 1
            mask = 0
            for is_substituted in (False, True):
                if len(term) == 2:
                    a, b = term
                    symbol = symbols[a]
                    if symbol == symbols[b] != VARIABLE and symbol not in store.commutative:
                        if term not in decomposed:
                            decomposed.add(term)
                            pairs = zip(reversed(args[a]), reversed(args[b]), strict=True)
                            todo += [s ^ t for s, t in pairs if s != t]
                        term = frozenset()
                    mask = masks[a] | masks[b]
                else:
                    mask = store.mask_of(term)
                if is_substituted or not term or not mask & bound:
                    break
                replace = replace or Replacer(store, sigma)
                term = replace.sum(term)
            if not term:
                continue
            if log is None and not mask & flexible:
                return
            if (x := self.loose(term, ~flexible)) is not None:
                value = term ^ store.alone[x]
                if masks[x] & used:
                    one = Replacer(store, {x: value})
                    sigma = {y: one.sum(t) for y, t in sigma.items()}
                sigma[x] = value
                bound, used = bound | masks[x], used | mask
                replace, deferred = None, 0
                if log is not None:
                    log.append((i.Bind, x))
            elif self._split(term, todo, sigma, taken, flexible, log, leaves):
                return
            elif deferred < len(todo):
                deferred += 1
                todo.insert(0, term)
                decomposed.clear()
                if log is not None:
                    log.append((i.Defer,))
            else:
                replace = replace or Replacer(store, sigma)
                rest = filter(None, map(replace.sum, reversed(todo)))
                self._solve((term, *rest), sigma, taken | bound, ~flexible, log, leaves)
                return
        leaves.append(Leaf(sigma, [] if log is None else log, taken))

    def loose(self, term: Sum, frozen: int = 0) -> int | None:
        """Find a variable that is a summand of `term`, occurs nowhere else, and can be the rest.

        A twin is preferred, so that a clause stays as it is when it meets a copy.
        """
        store, variables = self.store, []
        for atom in term:
            if store.symbol[atom] == VARIABLE:
                variables.append(atom)
            else:
                frozen |= store.mask[atom]
        best = None
        for x in variables:
            if store.mask[x] & frozen:
                continue
            if store.theory.sorts and not store.fits(term ^ store.alone[x], store.sort(x)):
                continue
            if best is None or (x not in store.twin, x) > (best not in store.twin, best):
                best = x
        return best

    def _split(
        self,
        term: Sum,
        todo: list[Sum],
        sigma: Unifier,
        taken: int,
        flexible: int,
        log: Log | None,
        leaves: list[Leaf],
    ) -> bool:
        """Go through the ways in which one summand can cancel, if there is such a summand."""
        store = self.store

        def case(equations: list[Sum]) -> Log | None:
            inner: Log | None = None if log is None else []
            self._go(todo + equations[::-1], dict(sigma), taken, flexible, inner, leaves)
            return inner

        loose = [atom for atom in term & store.open if store.mask[atom] & flexible]
        if (choice := self._cheapest(term.difference(loose), loose, flexible)) is None:
            return False
        a, others = choice
        step: tuple[Any, ...]
        if len(term) == 2 and others:
            if store.symbol[a] not in store.commutative or store.symbol[others[0]] == VARIABLE:
                return False
            (s, t), (u, v) = store.args[a], store.args[others[0]]
            step = i.Commute, a, others[0], case([s ^ u, t ^ v]), case([s ^ v, t ^ u])
        else:
            self.budget.remaining()
            pairs = [(b, frozenset((a, b))) for b in others]
            step = i.Cancel, a, [(b, case([pair, term - pair])) for b, pair in pairs]
        if log is not None:
            log.append(step)
        return True

    def _cheapest(
        self, rigid: Sum, loose: Sequence[int], flexible: int
    ) -> tuple[int, list[int]] | None:
        """Return the summand with the fewest partners."""
        store, best = self.store, None
        for atom in rigid:
            store.work += 3 * len(loose)
            if loose and not is_sheltered(store, atom, loose):
                continue
            store.work += 4 + len(rigid)
            others = partners(store, atom, rigid)
            if flexible != -1:  # a frozen variable equals only itself, or a flexible one
                others = [b for b in others if self._may_meet(atom, b, flexible)]
            if best is None or len(others) < len(best[1]):
                best = atom, others
            if (len(others) < 2 and len(rigid) > 2) or not others:
                break
        if best and len(best[1]) > MAX_PARTNERS and store.mask_of(rigid):
            return None
        return best

    def _may_meet(self, a: int, b: int, flexible: int) -> bool:
        variables = [x for x in (a, b) if self.store.symbol[x] == VARIABLE]
        return not variables or bool(self.store.mask_of(variables) & flexible)

    def _solve(
        self,
        sums: tuple[Sum, ...],
        sigma: Unifier,
        taken: int,
        frozen: int,
        log: Log | None,
        leaves: list[Leaf],
    ) -> None:
        store = self.store
        mask = store.mask_of(atom for term in sums for atom in term)
        key = sums, frozen & mask, log is None
        if key not in self._solved:
            self._solved[key] = self._ask_solver(sums, frozen, is_logged=log is not None)
        if (solved := self._solved[key]) is None:
            self.is_complete = False
            return
        cases = []
        for tau in solved.unifiers:
            translation = Translation(store, taken | mask, frozen)
            names = {translation.plain(store.alone[x])[0].name: x for x in store.variables(mask)}
            values = {names[x]: translation.stored(term) for x, term in tau.items()}
            old = list(translation.names)
            cases.append([(i.Rename, old, list(translation.names.values()))] if old else [])
            leaves.append(Leaf(compose(store, values, sigma), cases[-1], translation.taken))
        if log is not None:
            log.append((i.Solve, solved.unifiers, solved.derivation, cases))

    def _ask_solver(self, sums: tuple[Sum, ...], frozen: int, is_logged: bool) -> _Solved | None:
        from xorcert.unify.search import unifiers_of, unify  # most programs never get here

        store, plain = self.store, Translation(self.store, 0, frozen).plain
        problem = Problem((plain(term), ZERO) for term in sums)
        problem = with_theory(problem, store.theory._replace(rules=()))
        try:
            budget = Budget(self.budget.remaining(), MAX_CASES)
            if is_logged and store.linear is None:
                unifiers, derive = unify(problem, budget)
                solved = _Solved(unifiers, derive(None))
            else:
                solved = _Solved(unifiers_of(problem, budget), ())
        except Undecided:
            self.budget.remaining()
            store.work += SOLVER_WORK * MAX_CASES
            return None
        store.work += SOLVER_WORK * len(atoms_of(problem)) * (1 + len(solved.unifiers))
        return solved


def compose(store: Store, second: Unifier, first: Unifier) -> Unifier:
    """Return the bindings that apply `first` and then `second`."""
    if not first or not second:
        return first or second
    replace = Replacer(store, second)
    return second | {x: replace.sum(term) for x, term in first.items()}
