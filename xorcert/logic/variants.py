"""Solving a clause's equations, and unfolding it by the rules, so that the search knows neither."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from xorcert.clauses import invariants as i
from xorcert.clauses.literals import EQUALS, Clause, Literal, Signature
from xorcert.errors import Undecided
from xorcert.logic.matching import Redexes
from xorcert.logic.store import Replacer, Store, Sum, Symbol, Translation
from xorcert.logic.unifier import Log
from xorcert.programs import Program
from xorcert.steps.theories import rule_variables
from xorcert.theories import Rule

MAX_VARIANTS = 5_000  # of one clause
GOAL = Literal(i.GOAL)
EQUALITY = Symbol(EQUALS, 2, is_predicate=True)


class Variant(NamedTuple):
    """An instance of the clause with this number. The query comes after all clauses.

    `values` binds that clause's variables, in the order of `variables_of`.
    """

    head: int
    body: tuple[int, ...]
    clause: int
    values: tuple[Sum, ...]

    def mask(self, store: Store) -> int:
        return store.mask_of(chain([self.head], self.body, *self.values))

    def at(self, store: Store, values: Sequence[Sum]) -> "Variant":
        """Return the instance with these values, of a clause that is stored as written."""
        return self.instance(Replacer(store, dict(zip(map(min, self.values), values, strict=True))))

    def instance(self, replace: Replacer) -> "Variant":
        body = tuple(map(replace.literal, self.body))
        values = tuple(map(replace.sum, self.values))
        return Variant(replace.literal(self.head), body, self.clause, values)


class Case(NamedTuple):
    """A variant as a case in the proof of its clause, which goes on in `log`."""

    variant: Variant
    log: Log
    taken: int


class Unfolded(NamedTuple):
    """Any instance's normal form is an instance of one of the cases. `log` is the whole proof."""

    written: Variant
    cases: list[Case]
    log: Log


def clauses_of(program: Program) -> list[tuple[Literal, ...]]:
    """Return each clause as `head, *body`. The query is a last clause, with the head `GOAL`."""
    return [*((clause.head, *clause.body) for clause in program.clauses), (GOAL, *program.query)]


def needed_by(query: Sequence[Literal], clauses: Sequence[Clause]) -> set[Signature]:
    """Return the predicates that a proof of the query could use."""
    needs: dict[Signature, set[Signature]] = defaultdict(set)
    for head, body, *_ in clauses:
        needs[head.signature].update(literal.signature for literal in body)
    used: set[Signature] = set()
    new = {literal.signature for literal in query}
    while new:
        used |= new
        new = set().union(*(needs[each] for each in new)) - used
    return used


def as_written(literals: Sequence[Literal], number: int, store: Store) -> Variant:
    """Store the clause `head, *body`."""
    return _as_written(literals, number, Translation(store))


def _as_written(literals: Sequence[Literal], number: int, translation: Translation) -> Variant:
    head, *body = translation.literals(literals)
    values = tuple(map(translation.store.alone.__getitem__, translation.names.values()))
    return Variant(head, tuple(body), number, values)


def unfolded(literals: Sequence[Literal], number: int, redexes: Redexes) -> Unfolded:
    """Unfold `head, *body`."""
    translation = Translation(redexes.store)
    variant, names = _as_written(literals, number, translation), translation.names
    log: Log = [(i.Rename, list(names), list(names.values()))] if names else []
    cases: list[Case] = []
    waiting = [_State(Case(variant, log, translation.taken), ())]
    while waiting:
        redexes.matcher.unify.budget.remaining()
        state = waiting.pop()
        if (following := _step(state, redexes)) is None:
            cases.append(state.case)
        else:
            waiting += reversed(following)
        if len(cases) > MAX_VARIANTS:
            raise Undecided(f"the rules unfold a clause into over {MAX_VARIANTS:,} variants")
    return Unfolded(variant, cases, log)


class _State(NamedTuple):
    case: Case
    irreducible: tuple[int, ...]


def _step(state: _State, redexes: Redexes) -> list[_State] | None:
    """Solve the first equation, once its applications are irreducible, or else unfold one."""
    store, (variant, log, _) = redexes.store, state.case
    if (redex := redexes.first_in(state.irreducible)) is not None:
        log.append((i.Reducible, redex))
        return []
    equations = [each for each in variant.body if store.symbols[store.symbol[each]] == EQUALITY]
    for atom in _defined(equations[:1] or [*variant.body, variant.head], redexes):
        if atom not in state.irreducible:
            return _unfold(state, atom, redexes)
    if not equations:
        return None
    left, right = store.args[equations[0]]
    if left != right:
        log.append((i.Equate, left, right))
    rest = variant._replace(body=tuple(each for each in variant.body if each != equations[0]))
    return list(
        _solved(state._replace(case=state.case._replace(variant=rest)), [left ^ right], redexes)
    )


def _defined(atoms: Sequence[int], redexes: Redexes) -> list[int]:
    """List the applications whose symbol has rules, innermost first."""
    if not redexes.signs:
        return []
    store = redexes.store
    inside = store.below(atom for atom in atoms if store.signs[atom] & redexes.signs)
    return [atom for atom in inside if store.symbol[atom] in redexes.patterns]


def _solved(state: _State, sums: Sequence[Sum], redexes: Redexes) -> Iterator[_State]:
    variant, log, taken = state.case
    for leaf in redexes.matcher.unify.logged(sums, taken, log):
        replace = Replacer(redexes.store, leaf.sigma)
        irreducible = tuple(map(replace.literal, state.irreducible))
        yield _State(Case(variant.instance(replace), leaf.log, leaf.taken), irreducible)


def _unfold(state: _State, atom: int, redexes: Redexes) -> list[_State]:
    store, (variant, log, taken) = redexes.store, state.case
    name, args = store.symbols[store.symbol[atom]].name, store.args[atom]
    orders = [args, args[::-1]] if store.symbol[atom] in store.commutative else [args]
    plain = Case(variant, [], taken)
    found, rewritten = [_State(plain, (*state.irreducible, atom))], []
    for _, rule in store.signature.rules[name]:
        for order in orders:
            new, patterns, value, both = _renamed(store, rule, taken)
            case = Case(variant.instance(_Replacement(store, atom, value)), [], both)
            inside = _defined([each for pattern in patterns for each in pattern], redexes)
            sums = [s ^ t for s, t in zip(order, patterns, strict=True)]
            found += _solved(_State(case, (*state.irreducible, *inside)), sums, redexes)
            rewritten.append((new, case.log))
    log.append((i.Unfold, atom, plain.log, rewritten))
    return found


def _renamed(store: Store, rule: Rule, taken: int) -> tuple[list[int], list[Sum], Sum, int]:
    """Return a rule's new variables, its patterns, its right side, and all that is then taken."""
    translation = Translation(store, taken)
    patterns = list(map(translation.stored, rule.left[0].args))
    new = [translation.names[x.name] for x in rule_variables(rule.left)]
    return new, patterns, translation.stored(rule.right), translation.taken


class _Replacement(Replacer):
    """Replaces one application wherever it stands."""

    def __init__(self, store: Store, atom: int, value: Sum) -> None:
        super().__init__(store, {atom: value})
        self.atom = atom

    def __missing__(self, atom: int) -> Sum:
        store = self.store
        image = store.alone[atom]
        # An atom's number is above those within it, and it has their symbols.
        if (
            atom > self.atom
            and store.args[atom]
            and not store.signs[self.atom] & ~store.signs[atom]
        ):
            image = store.apply(store.symbol[atom], tuple(map(self.sum, store.args[atom])))
        self[atom] = image
        return image

    def literal(self, literal: int) -> int:
        (image,) = self[literal]
        return image

    def sum(self, term: Sum) -> Sum:
        total: Sum = frozenset()
        for atom in term:
            total ^= self[atom]
        return total
