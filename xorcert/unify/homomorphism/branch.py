"""One branch of the case analysis, and the steps that need no split."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain

from xorcert.algebra.polynomials import Vector, Vectors, add_to, exponents
from xorcert.certificates import Case, Congruence, Decompose, Overlap, Premises, Step
from xorcert.limits import Budget
from xorcert.problems import Problem, atoms_of
from xorcert.steps.homomorphism import ONE, Divide, Multiple
from xorcert.terms import Term, atoms_in, ordered, same_symbol
from xorcert.unify.homomorphism.basis import Basis, History, Packing, Probe, Row
from xorcert.unify.homomorphism.elimination import substituted, triangle


class Space:
    """What all branches of one problem share: its triangular part, and columns for the rest.

    The columns are the variables, the applications, their arguments, and the other equations.
    """

    def __init__(self, problem: Problem, budget: Budget) -> None:
        h = str(problem.theory.homomorphism)
        self.problem = problem
        self.budget = budget
        self.vectors = Vectors(h, budget)
        equations = [self.vectors.vector(lhs ^ rhs) for lhs, rhs in problem.equations]
        atoms = [a for a in atoms_in(equations) if a.name != h or len(a.args) != 1]
        arguments = {s: self.vectors.levels(s) for atom in atoms for s in atom.args}
        inside = set(chain.from_iterable(arguments.values()))

        # The better pivots first: those in no argument, and those that the user defined.
        defined = {lhs[0] for lhs, _ in problem.equations if len(lhs) == 1}
        self.variables = ordered(atom for atom in atoms_of(problem) if atom.is_variable)
        self.variables.sort(key=lambda x: (x in inside, x not in defined))
        self.pivots = triangle(equations, [x for x in self.variables if x not in inside], budget)
        used = {pivot.fact for pivot in self.pivots.values()}
        others = {fact: each for fact, each in enumerate(equations, 1) if fact not in used}
        self.steps: list[Step] = []
        self.equations = substituted(others, self.pivots, self._derive, budget)

        # Any other variable or constant is its own image, whatever the case.
        core = inside.union(*(vector for vector, _ in self.equations))
        self.atoms = [x for x in self.variables if x in core]
        self.atoms += [a for a in atoms if a.args or (a in core and not a.is_variable)]
        self.column = {atom: column for column, atom in enumerate(self.atoms)}
        self.columns: list[Vector] = [{atom: 1} for atom in self.atoms]
        place = {Term((atom,)): column for atom, column in self.column.items()}
        for term, vector in arguments.items():
            if term not in place:
                place[term] = len(self.columns)
                self.columns.append(vector)
        self.arguments = {self.column[a]: [place[s] for s in a.args] for a in atoms if a.args}
        self.columns += [vector for vector, _ in self.equations]
        self.packing = Packing(len(self.columns), budget)

    def _derive(self, history: History, result: Vector) -> int:
        self.steps.append(Divide(multiples(history), ONE, self.vectors.term(result)))
        return len(self.problem.equations) + len(self.steps)

    def basis(self) -> Basis:
        values: list[dict[int, int]] = [{} for _ in self.atoms]
        for column, vector in enumerate(self.columns):
            for atom, p in vector.items():
                values[self.column[atom]][column] = p
        rows = [Row(self.packing.pack(each), 1 << n, {}) for n, each in enumerate(values)]
        self.packing.reach(rows)
        return Basis(self.packing, rows)

    def term(self, packed: int) -> Term:
        """Return the term for a packed sum of columns."""
        total: Vector = {}
        for column, p in self.packing.unpack(packed).items():
            add_to(total, self.columns[column], p)
        return self.vectors.term(total)

    def pair(self, case: Case) -> Probe:
        return self.column[case.left], self.column[case.right]


def multiples(history: History) -> tuple[Multiple, ...]:
    return tuple([Multiple(fact, exponents(history[fact])) for fact in sorted(history)])


class Branch:
    """The facts of one branch as a basis, and the steps taken since its split."""

    def __init__(self, space: Space) -> None:
        self.space = space
        self.basis = space.basis()
        self.facts = len(space.problem.equations) + len(space.steps)
        self.steps = list(space.steps)
        self.distinct = dict(space.arguments)  # one application from each class of equal ones
        self.cases: tuple[Case, ...] = ()
        self.excluded: tuple[Case, ...] = ()
        first = len(space.columns) - len(space.equations)
        for column, (vector, history) in enumerate(space.equations, first):
            fact = next(iter(history))
            space.budget.activity = f"eliminating: equation {fact:,}"
            if len(history) > 1 and not self.basis.is_zero([column]):
                fact = self.derive(history, space.vectors.term(vector))
            self.add([column], fact)

    def fork(self, cases: Sequence[Case], index: int) -> Branch:
        """Return the branch on which `cases[index]` holds, and the earlier ones do not."""
        child = object.__new__(Branch)
        child.__dict__.update(self.__dict__, steps=[], basis=self.basis.copy())
        child.distinct = dict(self.distinct)
        child.cases += (cases[index],)
        child.excluded += tuple(cases[:index])
        t, u = self.space.pair(cases[index])
        child.add((t, u), fact := child.infer(cases[index]))
        child._decompose(t, u, (fact,))
        return child

    def infer(self, step: Step) -> int:
        """Log a step that adds a fact, and return the number of that fact."""
        self.steps.append(step)
        self.facts += 1
        return self.facts

    def derive(self, history: History, result: Term, divisor: int = 1) -> int:
        return self.infer(Divide(multiples(history), exponents(divisor), result))

    def premises(self, history: History, result: Term) -> Premises:
        """Return plain premises for `result`. Multiples of facts are first added up by a step."""
        if any(p != 1 for p in history.values()):
            return (self.derive(history, result),)
        return tuple(sorted(history))

    def add(self, probe: Probe, fact: int) -> None:
        if (divisor := self.basis.kill(probe, {fact: 1})) > 1:
            row = self.basis.dead[-1]
            row.history = {self.derive(row.history, self.space.term(row.term), divisor): 1}

    def equal(self, left: int, right: int) -> Premises:
        """Return the premises which show that two columns are equal."""
        if left == right:
            return ()
        history = self.space.packing.history(self.basis.dead, (left, right))
        return self.premises(history, self.space.term(1 << left | 1 << right))

    def coordinates(self, rows: Sequence[Row], columns: int = -1) -> dict[int, dict[int, int]]:
        """Map each column, or those in a mask, to its coefficients by the index of the row."""
        table: dict[int, dict[int, int]] = defaultdict(dict)
        for index, row in enumerate(rows):
            for column, p in self.space.packing.unpack(row.values & columns).items():
                table[column][index] = p
        return table

    def saturate(self) -> bool:
        """Apply Decompose and Congruence until nothing is new. Say whether the branch is open."""
        while len(self.distinct) > 1 and self._merge():
            pass
        for case in self.excluded:
            if self.basis.is_zero(pair := self.space.pair(case)):
                self.steps.append(Overlap(self.equal(*pair), *case))
                return False
        return True

    def _merge(self) -> bool:
        """Find applications that are equal, or have equal arguments. Inner ones come first."""
        columns = [*self.distinct, *chain.from_iterable(self.distinct.values())]
        table = self.coordinates(self.basis.live, self.space.packing.mask(columns))
        value = {column: tuple(table[column].items()) for column in columns}
        before = len(self.distinct)
        seen: dict[tuple[str, bool, object], int] = {}
        for t, arguments in list(self.distinct.items()):
            name = self.space.atoms[t].name
            keys = (name, False, value[t]), (name, True, tuple([value[s] for s in arguments]))
            if t not in self.distinct:
                continue
            if keys[0] in seen:
                self._decompose(seen[keys[0]], t)
            elif keys[1] in seen:
                self._congruence(seen[keys[1]], t)
                value[t] = value[seen[keys[1]]]
            else:
                seen |= dict.fromkeys(keys, t)
        return len(self.distinct) < before

    def _decompose(self, first: int, second: int, cited: Premises = ()) -> None:
        atoms, arguments = self.space.atoms, self.space.arguments
        waiting = [(first, second, cited)]
        for t, u, cited in waiting:  # grows as it goes
            if t not in self.distinct or u not in self.distinct:
                continue
            del self.distinct[max(t, u)]
            for number, (r, s) in enumerate(zip(arguments[t], arguments[u], strict=True), 1):
                if r != s and not self.basis.is_zero((r, s)):
                    cited = cited or self.equal(t, u)
                    fact = self.infer(Decompose(cited, atoms[t], atoms[u], number))
                    self.add((r, s), fact)
                    if r in arguments and s in arguments and same_symbol(atoms[r], atoms[s]):
                        waiting.append((r, s, (fact,)))

    def _congruence(self, t: int, u: int) -> None:
        del self.distinct[u]
        atoms, arguments = self.space.atoms, self.space.arguments
        cited = tuple(map(self.equal, arguments[t], arguments[u]))
        self.add((t, u), self.infer(Congruence(atoms[t], atoms[u], cited)))
