"""Steps that a forger might try in a case. Their lists of steps can be changed in place."""

from collections.abc import Sequence
from random import Random
from typing import Any

from xorcert.certificates import Instance
from xorcert.checker.programs.cases import State
from xorcert.checker.programs.invariants import Induction
from xorcert.clauses import invariants as i
from xorcert.clauses.literals import DIF, EQUALS, Clause, Literal, arguments_of, variables_of
from xorcert.errors import Rejected
from xorcert.steps.theories import rule_sorts
from xorcert.terms import ZERO, Atom, Term, atoms_in, cancel, same_symbol
from xorcert.theories import sorted_variable


def _blank() -> Any:
    return []


def _match(pattern: Term, term: Term, sigma: dict[str, Term]) -> None:
    """Guess values that bring the pattern nearer to the term."""
    free = [x for x in pattern if x.is_variable and x.name not in sigma]
    if free:
        sigma[free[0].name] = cancel([*term, *(atom for atom in pattern if atom is not free[0])])
    for ours, theirs in zip(pattern, term, strict=False):
        if same_symbol(ours, theirs):
            for pair in zip(ours.args, theirs.args, strict=True):
                _match(*pair, sigma)


class Moves:
    def __init__(self, rng: Random, induction: Induction, state: State) -> None:
        self.rng, self.induction, self.state = rng, induction, state
        self.signature = state.context.signature
        try:
            self.equation = state.first()
        except Rejected:
            self.equation = ZERO
        state.settle()
        self.known = list(state.known)
        self.atoms = atoms_in(arguments_of([state.head, *self.known])) or [Atom("a")]

    def any(self) -> i.Step:
        if self.induction.current and self.rng.random() < 0.2:
            return i.Cite(self.induction.current, {})
        if self.equation and self.rng.random() < 0.7:
            return self.on_equation()
        moves = [self.invert] * 5 + [self.cite] * 4 + [self.generate] * 3
        moves += [self.add, self.add, self.equate, self.differ, self.rename, self.span, self.assume]
        moves += [self.unfold] * 3 if self.signature.rules else []
        return self.rng.choice(moves)()

    def plausible(self) -> list[i.Step]:
        """List the steps that could get somewhere, with a few guesses at instances."""
        state, spaces = self.state, self.induction.spaces
        steps: list[i.Step] = []
        for literal in self.known:
            if literal.signature == (EQUALS, 2):
                steps.append(i.Equate(*literal.args))
            elif literal.signature in spaces:
                steps += [i.Invert(literal, a, self.cases(literal, True)) for a in literal.args[0]]
                steps.append(i.Add(literal.predicate, literal.args))
            else:
                steps.append(i.Invert(literal, None, self.cases(literal, False)))
        if self.induction.lemmas:
            steps += [self.cite(), self.cite()]
        if self.induction.heads.of(state.head):
            steps += [self.generate(), self.generate()]
        if state.head.signature in spaces:
            steps.append(self.add())
        if any(a.name in self.signature.rules and a not in state.irreducible for a in self.atoms):
            steps.append(self.unfold())
        steps += [i.Reducible(left[0]) for left, _ in self.signature.theory.rules]
        return steps

    def term(self) -> Term:
        return Term(self.rng.choices(self.atoms, k=self.rng.choice([0, 1, 1, 1, 1, 2])))

    def literal(self, *predicates: str) -> Literal:
        some = [each for each in self.known if not predicates or each.predicate in predicates]
        return self.rng.choice(some or self.known or [self.state.head])

    def variable(self, sort: str) -> Atom:
        if self.rng.random() < 0.3:
            return self.rng.choice(self.atoms)
        return sorted_variable(f"N{self.rng.randrange(99)}", sort)

    def on_equation(self) -> i.Step:
        atom, roll = self.rng.choice(self.equation), self.rng.random()
        if roll < 0.05:
            return i.Defer()
        if roll < 0.12:
            sigma = {x: self.term() for x in self.rng.choice([[], [atom.name]])}
            ending = Instance(1, {}, tuple((x, (1,)) for x in sigma))
            return i.Solve((sigma,), (ending,), (_blank(),))
        return self.solving(atom)

    def solving(self, atom: Atom) -> i.Step:
        """Return a step on the first equation, at this summand."""
        if atom.is_variable and self.rng.random() < 0.9:
            return i.Bind(atom)
        if len(self.equation) == 2 and same_symbol(*self.equation):
            return i.Commute(self.equation[0], self.equation[1], _blank(), _blank())
        return i.Cancel(atom, tuple(i.Case(0, each, _blank()) for each in self.equation))

    def cases(self, literal: Literal, by_summand: bool) -> tuple[i.Case, ...]:
        found = [i.Case(0, each, _blank()) for term in literal.args[:1] for each in term]
        for number, (head, *_) in enumerate(self.induction.generators, 1):
            if head.signature == literal.signature:
                summands = head.args[0] if by_summand else [None]
                found += [i.Case(number, each, _blank()) for each in summands]
        return tuple(found)

    def invert(self) -> i.Step:
        literal = self.state.head if self.rng.random() < 0.05 else self.literal()
        if literal.signature not in self.induction.spaces:
            return i.Invert(literal, None, self.cases(literal, False))
        summands = literal.args[0] if self.rng.random() < 0.9 else ()
        return i.Invert(literal, self.rng.choice(summands or self.atoms), self.cases(literal, True))

    def span(self) -> i.Step:
        literal = self.literal()
        return i.Span(literal.predicate, self.cases(literal, False))

    def instance(self, clauses: Sequence[Clause], liked: int = 0) -> tuple[int, dict[str, Term]]:
        if not clauses:
            return 1, {}
        fitting = [n for n, each in enumerate(clauses, 1) if each[0][0] == self.state.head[0]]
        number = self.rng.choice(fitting * 3 + [liked or 1] * 2 + [*range(1, len(clauses) + 1)])
        head, body, *_ = clauses[number - 1]
        pairs = [(goal, self.literal(goal.predicate)) for goal in body]
        pairs.insert(self.rng.choice([0, len(pairs)]), (head, self.state.head))
        sigma: dict[str, Term] = {}
        for ours, theirs in pairs:
            if ours.signature == theirs.signature:
                for pair in zip(ours.args, theirs.args, strict=True):
                    _match(*pair, sigma)
        for x in variables_of([head, *body]):
            if x not in sigma or self.rng.random() < 0.1:
                sigma[x] = self.term()
        return number, sigma

    def generate(self) -> i.Step:
        return i.Generate(*self.instance(self.induction.generators))

    def assume(self) -> i.Step:
        return i.Assume(*self.instance(self.induction.axioms))

    def cite(self) -> i.Step:
        clauses = [each.clause for each in self.induction.lemmas]
        return i.Cite(*self.instance(clauses, self.induction.current))

    def add(self) -> i.Step:
        space = self.rng.choice([self.state.head, self.literal()]).predicate
        terms = [self.literal(space).args[:1] for _ in range(self.rng.choice([0, 1, 1, 2, 2]))]
        if self.rng.random() < 0.2:
            terms = [self.state.head.args[:1]]
        return i.Add(space, tuple(term for each in terms for term in each))

    def sides(self, predicate: str) -> tuple[Term, Term]:
        left, right, *_ = *self.literal(predicate).args, self.term(), self.term()
        return left, right

    def equate(self) -> i.Step:
        return i.Equate(*self.sides(EQUALS))

    def differ(self) -> i.Step:
        return i.Differ(*self.sides(DIF), _blank())

    def rename(self) -> i.Step:
        old = [x for x in self.atoms if x.is_variable and self.rng.random() < 0.8]
        return i.Rename(tuple(old), tuple(self.variable(self.signature.sort(x)) for x in old))

    def unfold(self) -> i.Step:
        rules = self.signature.rules
        atom = self.rng.choice([each for each in self.atoms if each.name in rules] or self.atoms)
        if self.rng.random() < 0.3:
            return i.Reducible(atom)
        cases = [
            i.Rewritten(tuple(map(self.variable, rule_sorts(self.signature, rule))), _blank())
            for _, rule in rules.get(atom.name, ())
            for _ in self.signature.orders(atom)
        ]
        return i.Unfold(atom, _blank(), tuple(cases))

    def lemma(self) -> i.Lemma:
        """Return this case as a lemma that has no proof yet."""
        main = self.rng.randint(1, len(self.known) or 1)
        clause = Clause(self.state.head, tuple(self.known))
        return i.Lemma(clause, main, self.rng.choice([0, 0, 1, 9]), _blank())

    def generator(self) -> Clause:
        """Return a generator that would give this case its head, or something absurd."""
        head = self.rng.choice([self.state.head] * 5 + [Literal(DIF, (ZERO, ZERO)), self.literal()])
        return Clause(head, tuple(each for each in self.known if self.rng.random() < 0.5))
