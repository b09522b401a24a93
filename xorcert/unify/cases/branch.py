"""One branch of the case analysis, and the steps that need no split: Decompose and Congruence."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from operator import itemgetter

from xorcert.certificates import (
    Cancel,
    Case,
    Clash,
    Congruence,
    Decompose,
    Overlap,
    Premises,
    Step,
)
from xorcert.steps import theories
from xorcert.steps.pairing import differ
from xorcert.terms import Atom, Term
from xorcert.unify.bits import positions
from xorcert.unify.cases.shortcuts import Shortcuts
from xorcert.unify.cases.space import Located, Space

AnyCase = Case | theories.Case

_vector_of = itemgetter(0)
# A history has a bit for each fact.
premises: Callable[[int], Premises] = positions


class Branch:
    """The facts of one branch in echelon form, and the steps taken since its split."""

    def __init__(self, space: Space, shortcuts: Shortcuts | None = None) -> None:
        self.space = space
        self.shortcuts = shortcuts  # with these, the steps only show what a fact depends on
        self.facts = space.log.facts
        self.steps: list[Step] = []
        self.rows: dict[int, Located] = {}  # by highest bit
        self.pivots = 0
        self.live = dict(space.arguments)  # one application from each class of equal ones
        self.cases: tuple[AnyCase, ...] = ()
        self.excluded: tuple[Case, ...] = ()
        self.commuting: tuple[Case, ...] = ()  # equal applications that wait for Commute
        self.closed = False
        self._equal: list[tuple[int, int]] = []  # pairs that wait for Decompose

    def copy(self) -> Branch:
        """Return a branch that knows the same, and has taken no step."""
        child = object.__new__(Branch)
        child.__dict__.update(self.__dict__, steps=[], _equal=list(self._equal))
        child.rows, child.live = dict(self.rows), dict(self.live)
        return child

    def fork(self, cases: Sequence[AnyCase], index: int) -> Branch:
        """Return the branch on which `cases[index]` holds, and no earlier pair is equal."""
        child, case = self.copy(), cases[index]
        child.cases += (case,)
        if index:
            child.excluded += tuple([each for each in cases[:index] if type(each) is Case])
        if isinstance(case, Case):
            child.add(self.space.pair(case), child.infer(case))
        else:
            child._assume(case)
        return child

    def _assume(self, case: theories.Case) -> None:
        """Open a theory's case. It may bring new atoms, or change what is rigid."""
        space = self.space
        rigid: list[Atom] = []
        gone: list[Atom] = []
        facts: list[Term] = []
        if isinstance(case, theories.Rigid):
            rigid = [case.atom]
        elif isinstance(case, theories.Zero):
            facts = [Term(case)]
        elif isinstance(case, theories.Arguments):
            facts = [s ^ t for s, t in zip(case.left.args, case.right.args, strict=True)]
        elif isinstance(case, theories.Narrowed):
            (new,) = space.new_variables([case.sort])
            case, facts = case._replace(new=new), [Term((case.variable, new))]
            gone = [case.variable]
            if self.rigid(case.variable):
                rigid = [new]
        else:
            rule = space.signature.theory.rules[case.by - 1]
            case = case._replace(
                new=space.new_variables(theories.rule_sorts(space.signature, rule))
            )
            equations, rigid = theories.rewriting(case, rule)
            gone, facts = [case.application], [s ^ t for s, t in equations]
        self.steps.append(case)
        if not isinstance(case, theories.Zero | theories.Arguments):
            merged = [space.atoms[bit] for bit in space.arguments if bit not in self.live]
            self._move(space.changed(facts, rigid, gone + merged))
        for fact in facts:
            vector, history = self.space.locate(fact)
            self.facts += 1
            self.add(vector, history ^ 1 << self.facts)

    def _move(self, space: Space) -> None:
        """Put the facts into echelon form for other coordinates."""
        bits = [1 << space.bit[atom] for atom in self.space.atoms]
        rows = self.rows.values()
        self.space, self.rows, self.pivots, self._equal = space, {}, 0, []
        self.live = dict(space.arguments)
        for vector, history in rows:
            self.add(sum(map(bits.__getitem__, positions(vector))), history)

    def rigid(self, atom: Atom) -> bool:
        return self.space.signature.rigid(atom) or atom in self.space.made_rigid

    def may_equal(self, left: Atom, right: Atom) -> bool:
        return self.space.signature.may_equal(left, right)

    def differ(self, left: Atom, right: Atom) -> bool:
        """Say whether two rigid atoms cannot be equal. A proof may use only the checker's test."""
        if self.shortcuts:
            return self.shortcuts.differ(left, right)
        return differ(left, right, self.rigid, self.space.signature)

    def pairs(self, atom: Atom, others: Sequence[Atom]) -> list[Case]:
        """List the cases in which `atom` is one of the rigid `others`."""
        may_equal = self.space.signature.may_equal
        return [Case(atom, u) for u in others if may_equal(atom, u) and self.rigid(u)]

    def infer(self, step: Step) -> int:
        """Log a step that adds a fact, and return that fact's history."""
        self.steps.append(step)
        self.facts += 1
        return 1 << self.facts

    def close(self, step: Step) -> None:
        self.steps.append(step)
        self.closed = True

    def reduce(self, vector: int, history: int = 0) -> Located:
        while stale := vector & self.pivots:
            row, facts = self.rows[stale.bit_length() - 1]
            vector ^= row
            history ^= facts
        return vector, history

    def rest(self, vector: int) -> int:
        """As `reduce`, without the history."""
        while stale := vector & self.pivots:
            vector ^= self.rows[stale.bit_length() - 1][0]
        return vector

    def add(self, vector: int, history: int) -> None:
        """Take in that the facts in `history` add up to `vector`."""
        vector, history = self.reduce(vector, history)
        if not vector or self.closed:
            return
        top = vector.bit_length() - 1
        self.rows[top] = vector, history
        self.pivots |= 1 << top
        if top >= self.space.rigid:
            return
        atoms, low = self.space.atoms, (vector ^ 1 << top).bit_length() - 1
        if vector.bit_count() == 2 and self.may_equal(atoms[top], atoms[low]):
            if atoms[top].args:
                self._equal.append((top, low))
        elif not (split := self.cancellation(vector, history))[1]:
            self.close(Clash(*split[0]))

    def cancellation(self, vector: int, history: int) -> tuple[Cancel, list[Case]]:
        """Split a sum of rigid atoms on one that has the fewest partners."""
        term = self.space.term(vector)
        signature = self.space.signature
        kinds: dict[object, list[Atom]] = defaultdict(list)
        for atom in term:
            kinds[(signature.sort(atom),) if atom.is_variable else atom.name].append(atom)

        def partners(kind: list[Atom]) -> int:
            return sum([len(k) for k in kinds.values() if signature.may_equal(kind[0], k[0])])

        chosen, *alike = min(kinds.values(), key=partners if term[0].is_variable else len)
        others = Term([atom for atom in term if atom is not chosen])
        cancel = Cancel(premises(history), chosen, others)
        return cancel, self.pairs(chosen, others if term[0].is_variable else alike)

    def value(self, bit: int) -> Located:
        """Return a sum of atoms that are no pivots, and equal the atom at `bit`."""
        return self.reduce(1 << bit)

    def rigid_sums(self) -> list[Located]:
        """Return a basis of the sums of live rigid atoms that are 0.

        It leaves out that a variable is another, or is an application of its sort.
        """
        space, found = self.space, []
        for bit in positions(self.pivots & (1 << space.rigid) - 1):
            if bit not in self.live and not space.atoms[bit].is_variable:
                continue
            atom, (vector, history) = space.atoms[bit], self.value(bit)
            other = space.atoms[vector.bit_length() - 1]
            if not (atom.is_variable and vector.bit_count() == 1 and self.may_equal(atom, other)):
                found.append((vector ^ 1 << bit, history))
        return found

    def saturate(self) -> None:
        """Apply Decompose and Congruence until neither gives a new fact, or the branch closes."""
        self._decompose_waiting()
        while not self.closed and self._merge():
            self._decompose_waiting()
        self._overlap()

    def propagate(self) -> None:
        """Take the steps of `saturate` that need no pass over all applications."""
        self._decompose_waiting()
        self._overlap()

    def _decompose_waiting(self) -> None:
        while self._equal and not self.closed:
            self._decompose(*self._equal.pop())

    def _overlap(self) -> None:
        if self.closed:
            return
        for case in self.excluded:
            vector, history = self.reduce(self.space.pair(case))
            if not vector:
                self.close(Overlap(premises(history), *case))
                return

    def _differences(self, high: int, low: int, step: int = 1) -> list[Located]:
        pairs = zip(self.space.arguments[high][::step], self.space.arguments[low], strict=True)
        return [(s[0] ^ t[0], s[1] ^ t[1]) for s, t in pairs]

    def _decompose(self, high: int, low: int) -> None:
        self.space.budget.remaining()
        self.live.pop(high, None)
        left, right = self.space.atoms[low], self.space.atoms[high]
        orders = [1]
        if self.space.signature.commutes(left):
            orders = self.shortcuts.orders(left, right) if self.shortcuts else [1, -1]
        if len(orders) > 1:
            self.commuting += (Case(left, right),)
            return
        cited = premises(self.reduce(1 << high | 1 << low)[1])
        if not orders:
            self.close(Clash(cited, left, Term((right,))))
            return
        for number, (vector, history) in enumerate(self._differences(high, low, *orders), 1):
            if not self.closed and self.rest(vector):
                self.add(vector, history ^ self.infer(Decompose(cited, left, right, number)))

    def _congruence(self, high: int, low: int) -> None:
        del self.live[high]
        right = self.space.atoms[high]
        differences = [self.reduce(*each) for each in self._differences(high, low)]
        if differences[0][0]:  # the symbol is commutative, and the arguments are crossed
            right = Atom(right.name, right.args[::-1])
            differences = [self.reduce(*each) for each in self._differences(high, low, -1)]
        cited = tuple(premises(history) for _, history in differences)
        self.add(1 << high | 1 << low, self.infer(Congruence(self.space.atoms[low], right, cited)))

    def _merge(self) -> bool:
        """Find applications that are equal, or have equal arguments. Inner ones come first."""
        before = len(self.live)
        if before < 2:
            return False
        space = self.space
        commutative = space.signature.theory.commutative
        # Powers of two have only 61 hashes among them, so each key holds a bit length too.
        seen: dict[tuple[str, int, object], int] = {}
        for bit, arguments in list(self.live.items()):
            space.budget.remaining()
            name = space.atoms[bit].name
            own = self.rest(1 << bit)
            value = name, own.bit_length(), own
            vectors = list(map(self.rest, map(_vector_of, arguments)))
            lengths = sum(map(int.bit_length, vectors))
            inside = name, lengths, tuple(sorted(vectors) if name in commutative else vectors)
            if value in seen and bit < space.rigid:
                self._decompose(bit, seen[value])
            elif inside in seen:
                self._congruence(bit, seen[inside])
            else:
                seen[value] = seen[inside] = bit
            if self.closed:
                break
        return len(self.live) < before
