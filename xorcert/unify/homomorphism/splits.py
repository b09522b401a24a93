"""Whether a branch has one most general unifier, and otherwise how to split it.

It has one if its distinct applications can be made members of the basis, in an order in which no
argument of an earlier one needs a later one. Cancel is the obstacle to the first, and Cycle to the
second.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import chain

from xorcert.algebra.polynomials import add_to, divide, exponents, times
from xorcert.certificates import Case
from xorcert.steps.homomorphism import Argument, CancelModulo, CycleModulo, MemberModulo, Other
from xorcert.terms import ZERO, Atom, same_symbol
from xorcert.unify.homomorphism.basis import Basis, History, Row
from xorcert.unify.homomorphism.branch import Branch, multiples

Split = CancelModulo | CycleModulo


def cases_of(split: Split) -> list[Case]:
    cases: dict[frozenset[Atom], Case] = {}
    members = split.members if isinstance(split, CycleModulo) else [split]
    for member in members:
        for other, _ in member.others:
            if same_symbol(member.application, other):
                pair = Case(member.application, other)
                cases.setdefault(frozenset(pair), pair)
    return list(cases.values())


class Frame:
    """A branch's basis, with its live rows sorted into `applications`, `kept` variables and `free`
    rows. The keys are columns. `order` lists applications as they are peeled, outermost first."""

    def __init__(self, branch: Branch) -> None:
        self.branch = branch
        self.space = branch.space
        self.packing = branch.space.packing
        basis = branch.basis.copy()
        self.free, self.dead = basis.live, basis.dead
        self.applications: dict[int, Row] = {}
        self.kept: dict[int, Row] = {}
        self.order: list[int] = []

    def split(self) -> Split | None:
        """Return the split that the branch needs. If it needs none, the frame is complete."""
        if cancel := self._separate():
            return cancel
        self._keep_variables({})
        left = dict(self.branch.distinct)
        if self._peel(left):
            self.free += self.kept.values()
            self.kept = {}
            while left:
                pivots = self._clear_arguments(left)
                if len(left) == self._peel(left):
                    return self._cycle(left, pivots)
            self._keep_variables(self.branch.distinct)
        return None

    def _adopt(self, row: Row, column: int) -> Row:
        others = chain(self.dead, self.applications.values(), self.kept.values())
        self.packing.adopt(row, [column], others)
        return row

    def _separate(self) -> CancelModulo | None:
        """Give each application a row. Return the Cancel with the fewest cases, if one has none."""
        atoms = self.space.atoms
        constants = [t for t, atom in enumerate(atoms) if not (atom.is_variable or atom.args)]
        # A constant that was a pivot comes first, so that Euclid lowers the others' rows too.
        untouched = {row.term for row in self.free}
        constants.sort(key=lambda t: 1 << t in untouched)
        best: tuple[int, CancelModulo] | None = None
        for t in (*constants, *self.branch.distinct):
            modulus, row, _ = self.packing.gather(self.free, [t], tidy=len(self.dead) > 1)
            if row and modulus == 1:
                self.applications[t] = self._adopt(row, t)
                continue
            if row:
                self.free.append(row)
            cancel = self._cancel(t, modulus, row)
            if best is None or len(cases_of(cancel)) < best[0]:
                best = len(cases_of(cancel)), cancel
            if best[0] == 0:
                break
        return best[1] if best else None

    def _cancel(self, t: int, modulus: int, row: Row | None) -> CancelModulo:
        """Split on the rarest symbol in t + others, which is a multiple of the modulus."""
        packing, atoms = self.packing, self.space.atoms
        relation = {atoms[t]: 1}
        for value, other in packing.values(self.applications.values(), [t]):
            if rest := (packing.reduce(other, value, row, modulus) if row else value):
                relation[atoms[other.term.bit_length() - 1]] = packing.polynomial(rest)
        packing.reach(self.applications.values())
        uses = Counter(atom.name for atom in relation)
        chosen = min(sorted(relation), key=lambda atom: uses[atom.name])
        return CancelModulo(
            multiples(packing.history(self.dead, [t])),
            chosen,
            exponents(relation.pop(chosen)),
            exponents(packing.polynomial(modulus)),
            self.space.term(row.term) if row else ZERO,
            _others(relation),
        )

    def _keep_variables(self, fixed: Iterable[int]) -> None:
        """Make the user's variables parameters, if that leaves the `fixed` applications' rows."""
        rows = [self.applications[t] for t in fixed]
        for x in reversed([x for x, atom in enumerate(self.space.atoms) if atom.is_variable]):
            if self.free and not self.packing.values(rows, [x]):
                divisor, row, _ = self.packing.gather(self.free, [x])
                if row and divisor == 1:
                    self.kept[x] = self._adopt(row, x)
                elif row:
                    self.free.append(row)

    def _peel(self, left: dict[int, list[int]]) -> int:
        """Take out the applications that have no part in an argument. Return how many are left."""
        uses = Counter(chain.from_iterable(left.values()))
        mask = self.packing.mask(uses)
        parts = {t: self.packing.unpack(self.applications[t].values & mask) for t in left}
        while True:
            self.space.budget.remaining()
            before = len(left)
            for t in reversed(list(left)):
                if not any(map(uses.get, parts[t])):
                    uses.subtract(left.pop(t))
                    self.order.append(t)
            if len(left) in (0, before):
                return len(left)

    def _clear_arguments(self, left: Mapping[int, list[int]]) -> list[Row]:
        """Clear the applications' rows from the arguments, as far as free rows can. List those."""
        packing, pivots = self.packing, []
        rows = [self.applications[t] for t in left]
        for column in dict.fromkeys(chain.from_iterable(left.values())):
            divisor, pivot, _ = packing.gather(self.free, [column])
            if pivot:
                pivots.append(pivot)
                for value, row in packing.values(rows, [column]):
                    packing.reduce(row, value, pivot, divisor)
                packing.reach(rows)
        self.free += pivots
        return pivots

    def _cycle(self, left: Mapping[int, list[int]], pivots: list[Row]) -> CycleModulo:
        """Follow the arguments that hold each application, until they are all members' own."""
        owner = {s: (t, i) for t, arguments in left.items() for i, s in enumerate(arguments, 1)}
        found: dict[int, tuple[MemberModulo, History]] = {}
        members = [next(iter(left))]
        for _ in range(2):  # the first start may only lead to a cycle
            members = members[-1:]
            number = {members[0]: 1}
            for t in members:  # grows as it goes
                if t not in found:
                    found[t] = self._member(t, owner, pivots)
                for s in found[t][1]:
                    if (u := owner[s][0]) not in number:
                        members.append(u)
                        number[u] = len(members)

        def with_arguments(member: MemberModulo, sums: History) -> MemberModulo:
            cited = [Argument(number[owner[s][0]], owner[s][1], exponents(sums[s])) for s in sums]
            return member._replace(arguments=tuple(cited))

        return CycleModulo(tuple(with_arguments(*found[t]) for t in members))

    def _member(
        self, t: int, arguments: Iterable[int], pivots: list[Row]
    ) -> tuple[MemberModulo, History]:
        """Return the relation that keeps t from being peeled, and its multiple of each argument."""
        packing = self.packing
        coefficient, modulus, quotient, sums = self._obstacle(t, arguments, pivots)
        total = add_to({t: coefficient}, sums)
        add_to(total, packing.unpack(quotient), modulus)
        history: History = {}
        others: dict[Atom, int] = {}
        for column, p in total.items():
            add_to(history, packing.history(self.dead, [column]), p)
            for value, row in packing.values(self.applications.values(), [column]):
                atom = self.space.atoms[row.term.bit_length() - 1]
                add_to(others, {atom: packing.polynomial(value)}, p)
        polynomials = exponents(coefficient), exponents(modulus)
        application, w = self.space.atoms[t], self.space.term(quotient)
        return MemberModulo(
            multiples(history), application, *polynomials, w, _others(others), ()
        ), sums

    def _obstacle(
        self, t: int, arguments: Iterable[int], pivots: list[Row]
    ) -> tuple[int, int, int, History]:
        """Find c, p, w and a sum of arguments that is c·t + p·w, up to other applications."""
        packing, own = self.packing, self.applications[t]
        for s, p in packing.unpack(own.values & packing.mask(arguments)).items():
            if not packing.values(pivots, [s]):
                return p, 0, 0, {s: 1}
        # Suppose that the arguments are 0. Each history then adds up to c times its row.
        basis, c = Basis(packing, [*pivots, own]), 1
        for s in arguments:
            if (divisor := basis.kill([s], {s: c})) > 1:
                c = times(c, divisor)
                for row in basis.dead[:-1]:
                    row.history = add_to({}, row.history, divisor)
        spread, rest, _ = packing.gather(basis.live, [t])
        sums = packing.history(basis.dead, [t])
        common = c
        for p in sums.values():
            while p:
                common, p = p, divide(common, p)[1]
        c, sums = divide(c, common)[0], {s: divide(p, common)[0] for s, p in sums.items()}
        return c, times(c, packing.polynomial(spread)), rest.term if rest else 0, sums


def _others(relation: Mapping[Atom, int]) -> tuple[Other, ...]:
    return tuple([Other(atom, exponents(relation[atom])) for atom in sorted(relation)])
