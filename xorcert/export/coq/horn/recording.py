"""The proofs in an invariant as the steps of Closure.v.

Those name the equation or the cases that they are about, where ours leave that to the state. So the
checker goes through each proof, and its states are read off. Coq trusts none of this.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from xorcert.algebra.rewriting import redex
from xorcert.certificates import Certificate, status_of
from xorcert.checker.programs.cases import Context, Image, Split, State
from xorcert.checker.programs.invariants import Induction
from xorcert.clauses import invariants as i
from xorcert.clauses.literals import Clause
from xorcert.export.coq.horn.packing import KINDS, Numbers, Packer, many
from xorcert.problems import Problem, with_theory
from xorcert.steps.theories import rule_variables
from xorcert.terms import ZERO, Atom, Term, same_symbol

_SPLITS = i.Cancel, i.Commute, i.Solve, i.Unfold, i.Reducible, i.Invert, i.Span


class _StepsOf(tuple[i.Step, ...]):
    """Steps that know their case, so that a split tells which of its cases are due."""

    case: i.Case


def _labelled(case: i.Case) -> i.Case:
    steps = _StepsOf(case.steps)
    steps.case = case
    return case._replace(steps=steps)


def _summands(split: Split) -> dict[int, list[Atom]]:
    """List the summands of the cases that are due, by generator."""
    found = defaultdict(list)
    for _, steps in split:
        if isinstance(steps, _StepsOf) and steps.case.summand is not None:
            found[steps.case.generator].append(steps.case.summand)
    return found


class Recorder(Induction):
    """`solved` gains the problem of each `Solve` step, with its answer and its derivation."""

    def __init__(
        self,
        context: Context,
        claim: i.Claim,
        spaces: Sequence[str],
        generators: Sequence[Clause],
        lemmas: Sequence[i.Lemma],
        packer: Packer,
        solved: list[Certificate],
    ) -> None:
        super().__init__(context, claim, spaces, generators, lemmas)
        self._packer, self._solved = packer, solved
        self._proofs: list[list[Numbers]] = []
        self._depth = 0  # of the case in its proof

    def closure(self, closure: i.Closure, clauses: Sequence[Clause], label: str) -> Numbers:
        self.prove(clauses, closure.proofs, label)
        packer, proofs = self._packer, [many(list, steps) for steps in self._proofs]
        ranks = {rank: n for n, rank in enumerate(sorted({each.rank for each in self.lemmas}), 1)}
        numbers = [*many(packer.clause, closure.generators), len(self.lemmas)]
        for (clause, main, rank, _), proof in zip(self.lemmas, proofs, strict=False):
            numbers += packer.clause(clause) + packer.literal(clause.body[main - 1])
            numbers += [ranks[rank], *proof]
        return numbers + many(list, proofs[len(self.lemmas) :])

    def _write(self, kind: str, *parts: Numbers) -> None:
        self._proofs[-1].append([KINDS.index(kind), *(n for part in parts for n in part)])

    def _close(self, state: State, steps: i.Steps) -> None:
        if not self._depth:
            self._proofs.append([])
        self._depth += 1
        super()._close(state, steps)
        self._depth -= 1
        if not steps or not isinstance(steps[-1], _SPLITS):
            self._write("Close")

    def _take(self, state: State, step: Any) -> Split | None:
        if not isinstance(step, i.Bind | i.Cancel | i.Invert):
            self._record(state, step)
            return super()._take(state, step)
        packer = self._packer
        if isinstance(step, i.Bind):
            super()._take(state, step)
            value = state.bindings[Term((step.variable,))]
            self._write("Bind", packer.name(step.variable), packer.term(value))
            return None
        first = _first(state) if isinstance(step, i.Cancel) else ZERO
        split = super()._take(state, step._replace(cases=tuple(map(_labelled, step.cases)))) or []
        due = _summands(split)
        own = packer.term(due.pop(0, []))
        if isinstance(step, i.Cancel):
            self._write("Cancel", packer.term(first), packer.atom(step.atom), own)
        elif step.atom is None or step.literal.signature not in self.spaces:
            self._write("Invert", packer.literal(step.literal))
        else:
            where = packer.predicate(step.literal.predicate) + packer.term(step.literal.args[0])
            listed = many(lambda number: [number, *packer.term(due[number])], due)
            self._write("InvertAt", where, packer.atom(step.atom), own, listed)
        return split

    def _record(self, state: State, step: Any) -> None:
        """Write a step whose outcome Coq need not be told."""
        packer, kind = self._packer, type(step).__name__
        match step:
            case i.Commute(left, right):
                sides = packer.terms(left.args), packer.terms(right.args)
                self._write(kind, packer.name(left), *sides)
            case i.Solve():
                self._write(kind, [self._solution(state, step)])
            case i.Equate(left, right) | i.Differ(left, right):
                self._write(kind, packer.term(left), packer.term(right))
            case i.Rename(old, new):
                names = dict(zip(old, new, strict=False))
                self._write(kind, many(lambda x: packer.name(x) + packer.name(names[x]), names))
            case i.Unfold(t):
                self._write(kind, packer.name(t), packer.terms(t.args), self._renamings(step))
            case i.Reducible(t):
                # If no rule matches, the checker is about to say so.
                found = redex(self.context.signature, self.context.normal.atom(t))
                number, match = found or (1, {})
                self._write(kind, [number], packer.bindings(match, packer.rule_variable))
            case i.Add(space, terms):
                self._write(kind, packer.predicate(space), packer.terms(terms))
            case i.Generate(number, sigma) | i.Cite(number, sigma) | i.Assume(number, sigma):
                self._write(kind, [number], packer.bindings(sigma, packer.name))
            case i.Span(space):
                self._write(kind, packer.predicate(space))

    def _renamings(self, step: i.Unfold) -> Numbers:
        signature, packer, t = self.context.signature, self._packer, step.application
        rules = [
            rule for _, rule in signature.rules.get(t.name, ()) if same_symbol(t, rule.left[0])
        ]
        due = [rule for rule in rules for _ in signature.orders(t)]
        renamings = []
        for rule, case in zip(due, step.cases, strict=False):
            pairs = zip(rule_variables(rule.left), case.new, strict=False)
            renamings.append(
                many(list, [packer.rule_variable(x) + packer.name(y) for x, y in pairs])
            )
        return many(list, renamings)

    def _solution(self, state: State, step: i.Solve) -> int:
        first = _first(state)
        rest = map(Image(self.context, state.bindings).sum, reversed(state.equations[:-1]))
        problem = Problem((term, ZERO) for term in [first, *filter(None, rest)])
        problem = with_theory(problem, self.context.signature.theory._replace(rules=()))
        solution = Certificate(problem, status_of(step.unifiers), step.unifiers, step.derivation)
        if solution not in self._solved:
            self._solved.append(solution)
        return self._solved.index(solution) + 1


def _first(state: State) -> Term:
    """Return the first equation, and leave it in its place."""
    equation = state.first()
    state.equations.append(equation)
    return equation
