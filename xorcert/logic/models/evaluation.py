"""The least predicates that satisfy a program's clauses, given a table for each symbol."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import compress, islice, repeat
from operator import eq, xor
from typing import NamedTuple

from xorcert.limits import Budget
from xorcert.logic.store import VARIABLE, Store, Sum
from xorcert.logic.variants import Variant

MAX_ROWS = 1_000_000  # of one join, or of all relations
COMPACT_FROM = 200
LONG_BODY = 12  # a longer one is joined anew, not once for each literal with new facts
ROWS_PER_WORK = 50

Row = tuple[int, ...]


class TooLarge(Exception):
    """The tables ask for more rows than there is room or time for."""


class Function(dict[Row, int]):
    """A table that fills itself in as it is read."""

    def __init__(self, default: Callable[[Row], int]) -> None:
        self.default = default

    def __missing__(self, args: Row) -> int:
        value = self[args] = self.default(args)
        return value


class Instance(NamedTuple):
    """A clause, with a value for each of `clause.values`."""

    clause: Variant
    values: Row


class Relation(dict[Row, Instance | None]):
    """Rows in the order of their derivation, each with its reason."""

    def __init__(self, rows: Iterable[tuple[Row, Instance | None]] = ()) -> None:
        super().__init__(rows)
        self._indexes: dict[Row, tuple[int, dict[Row, list[Row]]]] = {}

    def by(self, positions: Row) -> dict[Row, list[Row]]:
        done, index = self._indexes.get(positions) or (0, defaultdict(list))
        if done < len(self):
            for row in islice(self, done, None):
                index[tuple([row[at] for at in positions])].append(row)
        self._indexes[positions] = len(self), index
        return index


class Evaluation:
    """`given` predicates are fixed. An instance that would add to one is a violation."""

    def __init__(
        self,
        store: Store,
        bits: int,
        functions: Mapping[int, Function],
        given: Mapping[int, Iterable[Row]],
        budget: Budget,
    ) -> None:
        self.store, self.functions, self.budget = store, functions, budget
        self.domain = range(1 << bits)
        self.given = set(given)
        self.relations: dict[int, Relation] = defaultdict(Relation)
        self.relations.update({p: Relation(zip(rows, repeat(None))) for p, rows in given.items()})
        self.ground: dict[int, int] = {}
        self.rows = 0  # handled, and not yet reported as work
        self.violations: list[list[Instance]] = []  # by clause

    def value(self, term: Sum) -> int:
        """Return the value of a ground term."""
        store, ground, total = self.store, self.ground, 0
        for top in term:
            stack = [] if top in ground else [top]
            while stack:
                args = store.args[stack[-1]]
                if missing := [atom for each in args for atom in each if atom not in ground]:
                    stack += missing
                else:
                    atom = stack.pop()
                    ground[atom] = self.functions[store.symbol[atom]][tuple(map(self.value, args))]
            total ^= ground[top]
        return total

    def rounds(self, clauses: Sequence[Variant]) -> Iterator[int]:
        """Derive facts until there is no new one, or a violation. Yields the work as it goes."""
        symbol = self.store.symbol
        users: dict[int, list[tuple[Variant, int | None]]] = defaultdict(list)
        facts = 0
        for clause in clauses:
            is_long = len(clause.body) > LONG_BODY
            uses = ((symbol[each], None if is_long else n) for n, each in enumerate(clause.body))
            for predicate, position in dict.fromkeys(uses):
                users[predicate].append((clause, position))
        due: list[tuple[Variant, int | None]] = [(clause, None) for clause in clauses]
        latest: dict[int, Relation] = {}
        while due and not self.violations:
            new: dict[int, Relation] = defaultdict(Relation)
            for clause, delta in due:
                relations = [self.relations[symbol[literal]] for literal in clause.body]
                if delta is not None:
                    relations[delta] = latest[symbol[clause.body[delta]]]
                if all(relations):
                    self._fire(clause, relations, new)
                    work, self.rows = divmod(self.rows, ROWS_PER_WORK)
                    yield work + 8
            for predicate, rows in new.items():
                self.relations[predicate].update(rows)
                facts += len(rows)
            if facts > MAX_ROWS:
                raise TooLarge
            latest, due = new, [use for predicate in new for use in users[predicate]]

    def _fire(self, clause: Variant, relations: list[Relation], new: dict[int, Relation]) -> None:
        predicate = self.store.symbol[clause.head]
        join = _Join(self, clause)
        heads = join.run(relations)
        known = self.relations[predicate]
        fresh = [(row, n) for n, row in enumerate(heads) if row not in known]
        if not fresh:
            return
        columns = [join.columns.get(min(x)) for x in clause.values]

        def instance(n: int) -> Instance:
            return Instance(clause, tuple([column[n] if column else 0 for column in columns]))

        if predicate in self.given:
            self.violations.append([instance(n) for _, n in fresh[:: 1 + len(fresh) // 100]])
        else:
            self.rows += 30 * len(first := dict(reversed(fresh)))
            new[predicate].update((row, instance(n)) for row, n in first.items())


class _Join:
    """The instances of one clause, as a column of values for each variable bound so far."""

    def __init__(self, evaluation: Evaluation, clause: Variant) -> None:
        self.evaluation, self.store, self.clause = evaluation, evaluation.store, clause
        self.columns: dict[int, list[int]] = {}
        self.computed: dict[int, list[int]] = {}  # for applications
        self.wanted: list[tuple[Sum, list[int]]] = []  # terms, and the values they must take
        self.later = [clause.head, *clause.body]
        self.bound = 0
        self.size = 1

    def run(self, relations: Sequence[Relation]) -> list[Row]:
        """Return the head's arguments in each instance whose body holds."""
        todo = list(zip(self.clause.body, relations, strict=True))
        while todo and self.size:
            plans = [self._plan(*each) for each in todo[: 2 * LONG_BODY]]
            self.evaluation.rows += 2 * ROWS_PER_WORK * len(plans)
            cost, first = min(plans)
            literal, relation = todo.pop(plans.index((cost, first)))
            self._enumerate(first)
            self._join(literal, relation)
        self._enumerate(self.store.mask[self.clause.head])
        return list(self._rows(self.store.args[self.clause.head])) if self.size else []

    def _plan(self, literal: int, relation: Relation) -> tuple[float, int]:
        """Estimate a join's growth, and say which variables are better enumerated before it."""
        store, values = self.store, len(self.evaluation.domain)
        masks = [store.mask_of(term) & ~self.bound for term in store.args[literal]]
        plain = inner = 0
        for term, mask in zip(store.args[literal], masks, strict=True):
            if self._solvable(term, mask) is None:
                inner |= mask
            else:
                plain |= mask
        matches = max(len(relation) / values ** masks.count(0), 1) if any(masks) else 0.5
        before = float(values ** min(inner.bit_count(), 20))
        after = matches * values ** min((inner & ~plain).bit_count(), 20)
        return (before + matches, inner) if inner and before + matches < after else (after, 0)

    def _solvable(self, term: Sum, unbound: int) -> int | None:
        """Return the one unbound variable of `term`, if it is only a summand."""
        holders = [atom for atom in term if self.store.mask[atom] & unbound]
        return (
            holders[0] if len(holders) == 1 and self.store.symbol[holders[0]] == VARIABLE else None
        )

    def _join(self, literal: int, relation: Relation) -> None:
        store, args = self.store, self.store.args[literal]
        keyed = tuple(at for at, term in enumerate(args) if not store.mask_of(term) & ~self.bound)
        index = relation.by(keyed)
        groups = [index.get(key, ()) for key in self._rows([args[at] for at in keyed])]
        self._require(sum(map(len, groups)))
        self._take([n for n, group in enumerate(groups) for _ in group])
        self.later.remove(literal)
        self.wanted = [
            (term, [row[at] for group in groups for row in group])
            for at, term in enumerate(args)
            if at not in keyed
        ]
        while self.wanted and self.size:
            self.wanted.sort(key=lambda each: self._difficulty(each[0]))
            term, column = self.wanted[0]
            unbound = store.mask_of(term) & ~self.bound
            if not unbound:
                self.wanted.pop(0)
                self._take(list(compress(range(self.size), map(eq, self._column(term), column))))
            elif (x := self._solvable(term, unbound)) is not None:
                self.wanted.pop(0)
                self.columns[x] = list(map(xor, column, self._column(term - {x})))
                self.bound |= unbound
            else:
                self._enumerate(unbound & -unbound)
        self._compact()

    def _difficulty(self, term: Sum) -> int:
        unbound = self.store.mask_of(term) & ~self.bound
        return 1 if self._solvable(term, unbound) is not None else 2 * unbound.bit_count()

    def _enumerate(self, mask: int) -> None:
        domain = self.evaluation.domain
        for x in self.store.variables(mask & ~self.bound):
            self._compact()
            size = self.size
            self._require(size * len(domain))
            self._take([n for n in range(size) for _ in domain])
            self.columns[x] = list(domain) * size
            self.bound |= self.store.mask[x]

    def _compact(self) -> None:
        """Of the rows that agree on all that is still to be used, keep one."""
        if self.size < COMPACT_FROM:
            return
        store = self.store
        live = []
        seen: set[Sum] = set()
        stack = [*(store.args[each] for each in self.later), [term for term, _ in self.wanted]]
        while stack:
            for term in set(stack.pop()) - seen:
                seen.add(term)
                ready = frozenset(atom for atom in term if not store.mask[atom] & ~self.bound)
                if store.mask_of(ready):
                    live.append(ready)
                stack += [store.args[atom] for atom in term - ready]
        columns = [*map(self._column, dict.fromkeys(live)), *(column for _, column in self.wanted)]
        kept = (
            dict(zip(zip(*columns, strict=True), range(self.size), strict=True))
            if columns
            else {(): 0}
        )
        if len(kept) < self.size:
            self._take(list(kept.values()))

    def _require(self, size: int) -> None:
        self.evaluation.budget.remaining()
        if size > MAX_ROWS:
            raise TooLarge

    def _take(self, chosen: list[int]) -> None:
        self.columns = {x: [column[n] for n in chosen] for x, column in self.columns.items()}
        self.wanted = [(term, [column[n] for n in chosen]) for term, column in self.wanted]
        self.computed = {}
        self.size = len(chosen)
        self.evaluation.rows += 4 * ROWS_PER_WORK + (self.size + 10) * (1 + len(self.columns))

    def _rows(self, terms: Sequence[Sum]) -> Iterable[Row]:
        return zip(*map(self._column, terms), strict=True) if terms else repeat((), self.size)

    def _column(self, term: Sum) -> list[int]:
        varying = [atom for atom in term if self.store.mask[atom]]
        constant = self.evaluation.value(term.difference(varying))
        if not varying:
            return [constant] * self.size
        total, *others = map(self._atom, varying)
        for column in others:
            total = list(map(xor, total, column))
        return [value ^ constant for value in total] if constant else total

    def _atom(self, atom: int) -> list[int]:
        if atom in self.columns:
            return self.columns[atom]
        if atom not in self.computed:
            table = self.evaluation.functions[self.store.symbol[atom]]
            self.computed[atom] = list(map(table.__getitem__, self._rows(self.store.args[atom])))
            self.evaluation.rows += ROWS_PER_WORK + 6 * self.size
        return self.computed[atom]
