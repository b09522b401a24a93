"""Plans for HornJoin.v: how to find the instances of a clause that could fail in a model.

Nothing here is trusted, and no row is computed. A poor plan is slow, and a wrong one is refused.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from xorcert.export.coq.table import Table
from xorcert.terms import Atom, Term, atoms_in

# Merging rows costs more than it saves below this many.
_MERGE_FROM = 50

Sum = frozenset[Atom]  # without ground atoms, whose values Coq knows


class Condition(NamedTuple):
    """The arguments of a literal, and how many rows its table has."""

    args: tuple[Term, ...]
    rows: int


class Plan(NamedTuple):
    """`rows` estimates how many rows all the moves handle."""

    moves: list[str]
    rows: float


def plan(table: Table, bits: int, head: Condition, body: Sequence[Condition]) -> Plan:
    planner = _Planner(table, bits, head, body)
    planner.run()
    return Plan(planner.moves, planner.work)


class _Registers:
    """The sums whose values a row holds, and what can be added up from them."""

    def __init__(self, order: Mapping[Atom, int], sums: Iterable[Sum] = ()) -> None:
        self._order = order
        self.sums: list[Sum] = []  # the oldest first
        self._echelon: dict[Atom, tuple[Sum, frozenset[int]]] = {}
        for each in sums:
            self.push(each)

    def _reduced(self, rest: Sum) -> tuple[Sum, frozenset[int]]:
        used: frozenset[int] = frozenset()
        while rest and (found := self._echelon.get(max(rest, key=self._order.__getitem__))):
            rest, used = rest ^ found[0], used ^ found[1]
        return rest, used

    def knows(self, each: Sum) -> bool:
        return not self._reduced(each)[0]

    def operand(self, each: Sum) -> list[int]:
        return sorted(len(self.sums) - 1 - n for n in self._reduced(each)[1])

    def push(self, each: Sum) -> None:
        rest, used = self._reduced(each)
        if rest:
            self._echelon[max(rest, key=self._order.__getitem__)] = rest, used | {len(self.sums)}
        self.sums.append(each)


class _Planner:
    """Chooses moves greedily, by the number of rows that it expects them to leave.

    A variable is settled once the registers give its value, and an application once its table has.
    """

    def __init__(self, table: Table, bits: int, head: Condition, body: Sequence[Condition]) -> None:
        self.table, self.values = table, 2.0**bits
        self.inside: dict[Atom, Sum] = {}  # the variables of each atom that has any
        self.args: dict[Atom, list[Sum]] = {}
        for atom in atoms_in(term for each in (head, *body) for term in each.args):
            args = list(map(self._sum, atom.args))
            if atom.is_variable:
                self.inside[atom] = frozenset([atom])
            elif any(inner in self.inside for inner in chain(*atom.args)):
                self.inside[atom], self.args[atom] = self._variables(args), args
        self.order = {atom: n for n, atom in enumerate(self.inside)}
        self.head: list[Sum] | None = list(map(self._sum, head.args))
        self.body = {n: list(map(self._sum, each.args)) for n, each in enumerate(body, 1)}
        self.sizes = [each.rows for each in (head, *body)]
        needed = {*chain(*self.head, *chain(*self.body.values()))}
        for atom in reversed(self.args):
            needed.update(*self.args[atom] if atom in needed else ())
        self.open = {atom: None for atom in self.inside if atom in needed}  # not yet settled
        self.registers = _Registers(self.order)
        self.moves: list[str] = []
        self.rows = 1.0
        self.work = 0.0

    def _sum(self, term: Term) -> Sum:
        odd: set[Atom] = set()
        for atom in filter(self.inside.__contains__, term):
            odd ^= {atom}
        return frozenset(odd)

    def _variables(self, sums: Iterable[Sum]) -> Sum:
        return frozenset().union(*(self.inside[atom] for atom in chain(*sums)))

    def run(self) -> None:
        self._settle()
        while self.open:
            self._keep()
            self._branch()
            self._settle()

    def _settle(self) -> None:
        """Make every move that adds no row."""
        knows = self.registers.knows
        count = -1
        while count != (count := len(self.open)):
            self._filter()
            for atom in list(self.open):
                if atom.is_variable and knows(frozenset([atom])):
                    del self.open[atom]
                elif not atom.is_variable and all(map(self._is_settled, self.args[atom])):
                    self._move(f"Apply {self.table.atom(atom)} {self._operands(self.args[atom])}")
                    self._push([frozenset([atom])])
                    del self.open[atom]

    def _is_settled(self, each: Sum) -> bool:
        return self.open.keys().isdisjoint(each)

    def _filter(self) -> None:
        for number, args in list(self.body.items()):
            if all(map(self._is_settled, args)):
                self._move(f"Test {number} {self._operands(args)}", self._fanout(number))
                del self.body[number]
        if self.head is not None and all(map(self._is_settled, self.head)):
            self._move(f"Conclude {self._operands(self.head)}")
            self.head = None

    def _fanout(self, number: int) -> float:
        """Guess how many rows of a literal's table go with one row."""
        size, args = self.sizes[number], self.body[number]
        keys = sum(map(self.registers.knows, args))
        return max(size * self.values**-keys, min(size, 0.5 if keys == len(args) else 1))

    def _branch(self) -> None:
        """Join a literal, or try all values of a variable, whichever should settle it sooner."""
        variables = [atom for atom in self.open if atom.is_variable]
        options: list[tuple[float, float, int]] = []
        for number, args in self.body.items():
            unsettled = [each.intersection(self.open) for each in args]
            bare = {x for each in unsettled if len(each) == 1 for x in each if x.is_variable}
            if bare or not self.sizes[number]:
                hidden = self._variables(unsettled).intersection(variables) - bare
                fanout = self._fanout(number)
                options.append((fanout * self.values ** min(len(hidden), 8), fanout, number))
        if options and min(options)[0] <= self._cheapest_trial(variables)[0]:
            self._join(min(options)[-1])
        else:
            x = variables[self._cheapest_trial(variables)[1]]
            self._move(f"Each {self.table.atom(x)}", self.values)
            self._push([frozenset([x])])

    def _cheapest_trial(self, variables: list[Atom]) -> tuple[float, int]:
        """Find the literal with the fewest variables to try. Return that cost, and its first."""
        pending = [[each] for each in self.registers.sums if not self._is_settled(each)]
        wanted = (
            self._variables(each.intersection(self.open) for each in args).intersection(variables)
            for args in (*pending, *self.body.values())
        )
        fewest = min(filter(None, wanted), key=len, default=frozenset(variables))
        return self.values ** min(len(fewest), 8), min(map(variables.index, fewest))

    def _join(self, number: int) -> None:
        fanout, args = self._fanout(number), self.body.pop(number)
        keys = (f"Some {self._operand(s)}" if self.registers.knows(s) else "None" for s in args)
        listed = self.table.source.list_of(keys, "option operand")
        fresh = [not self.registers.knows(each) for each in args]
        self._move(f"Join {number} {listed}", fanout)
        self._push(args, fresh)

    def _push(self, sums: Sequence[Sum], fresh: Sequence[bool] = (True,)) -> None:
        """Add registers. One that can be added up from others must agree with them."""
        for later, (each, is_fresh) in reversed(list(enumerate(zip(sums, fresh, strict=True)))):
            if is_fresh and self.registers.knows(each):
                others = (later + 1 + n for n in self.registers.operand(each))
                self._move(f"Agree {self._numbers([later, *others])}", 1 / 2)
            self.registers.push(each)

    def _keep(self) -> None:
        """Forget all that no later move needs, if that should merge rows."""
        waiting = [*chain(self.head or (), *self.body.values())]
        waiting += (each for atom in self.open for each in self.args.get(atom, ()))
        kept = _Registers(self.order)
        settled = (each.difference(self.open) for each in waiting)
        for each in chain(settled, (each.intersection(self.open) for each in self.registers.sums)):
            if not kept.knows(each):
                kept.push(each)
        if self.rows >= _MERGE_FROM and not all(map(kept.knows, self.registers.sums)):
            self._move(f"Keep {self._operands(reversed(kept.sums))}")
            self.rows = min(self.rows, self.values ** min(len(kept.sums), 8))
            self.registers = kept

    def _move(self, text: str, growth: float = 1.0) -> None:
        self.moves.append(text)
        self.work += self.rows * max(growth, 1)
        self.rows = max(self.rows * growth, 1.0) if self.rows and growth else 0.0

    def _numbers(self, numbers: Iterable[int]) -> str:
        return self.table.source.list_of((f"{n}%nat" for n in numbers), "nat")

    def _operand(self, each: Sum) -> str:
        return self._numbers(self.registers.operand(each))

    def _operands(self, sums: Iterable[Sum]) -> str:
        return self.table.source.list_of(map(self._operand, sums), "operand")
