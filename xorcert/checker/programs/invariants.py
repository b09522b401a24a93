"""That clauses hold in an invariant: the whole calculus, and the order of its induction.

The invariant is the least set of facts that holds the assumed ones, is closed under the generators,
and is closed under XOR in each space. The size of a derivation in it is its number of uses of
generators. A generator or a lemma speaks only of the instances in which each of its applications
is irreducible. Lemmas are proved by induction on their rank, then the size of the main goal's
derivation, and then their place in the list.

All that this file calls is about terms. A `State` is a case: the values of its variables that make
its known literals true, its equations hold, and its `irreducible` applications so. Its head is to
be shown. It only puts equals for equals, and a literal's notes stay with it. `require` rejects what
is not known, nor s = s, nor a known `dif` reversed. An `instance` is well sorted, and `sides` are
irreducible. `defined` gives the applications that have rules. Each of `equations.RULES` changes a
case, or splits it, and loses none of its values. `Heads` leaves out only what cannot be equal. An
atom that equals none of its `partners` is a summand of its term's value. `with_steps` rejects
unless the evidence has steps for each case that is `Due`.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from xorcert.checker.programs import equations
from xorcert.checker.programs.candidates import Heads, is_rigid, partners
from xorcert.checker.programs.cases import Context, Due, Image, Pairs, Split, State, with_steps
from xorcert.checker.rules import pick
from xorcert.clauses import invariants as i
from xorcert.clauses.literals import DIF, EQUALS, Clause, Literal
from xorcert.errors import Rejected
from xorcert.terms import ZERO, Atom, Term

# The marks: how the derivation of a known literal compares with that of the lemma's main goal.
NO_LARGER, SMALLER = "no larger", "smaller"


class Induction:
    def __init__(
        self,
        context: Context,
        claim: i.Claim,
        spaces: Collection[str],
        generators: Sequence[Clause],
        lemmas: Sequence[i.Lemma],
    ) -> None:
        self.context, normal = context, context.normal.clause
        self.assumed = {(EQUALS, 2), (DIF, 2), *claim.assumed}
        self.spaces = {(name, 1) for name in spaces}
        self.axioms = list(map(normal, claim.axioms))
        self.generators = list(map(normal, generators))
        self.heads = Heads(context, self.generators)
        self.lemmas = [lemma._replace(clause=normal(lemma.clause)) for lemma in lemmas]
        self.current = 0  # the lemma that is being proved, if any
        if both := self.spaces & self.assumed:
            raise Rejected(f"the assumed predicate {min(both)[0]} cannot be a space")
        for number, (head, *_) in enumerate(self.generators, 1):
            if head.signature in self.assumed:
                raise Rejected(f"generator {number} is for an assumed predicate")
            if head.signature in self.spaces:
                for b in head.args[0]:
                    if not is_rigid(context, b):
                        raise Rejected(f"generator {number} has {b}, which is not rigid")

    def prove(self, clauses: Sequence[Clause], proofs: Sequence[i.Steps], label: str) -> None:
        """Prove the lemmas, and then that every instance of each clause holds."""
        context = self.context
        if len(proofs) != len(clauses):
            raise Rejected(f"{label}: there are {len(clauses)} clauses, but {len(proofs)} proofs")
        for number, (clause, main, _, steps) in enumerate(self.lemmas, 1):
            self.current = number
            with context.proving(f"{label}, lemma {number}"):
                state = State(context, clause.head, clause.body)
                state.irreducible = context.defined_in(clause)
                state.learn(pick(clause.body, main, "goal"), NO_LARGER)
                self._close(state, steps)
        self.current = 0
        for number, (written, steps) in enumerate(zip(clauses, proofs, strict=True), 1):
            with context.proving(f"{label}, clause {number}"):
                clause = context.normal.clause(written)
                self._close(State(context, clause.head, clause.body), steps)

    def _close(self, state: State, steps: i.Steps) -> None:
        """After its steps a case must have split, know its head, or know that s differs from s."""
        for number, step in enumerate(steps, 1):
            self.context.spend(1)
            if (split := self._take(state, step)) is not None:
                if number < len(steps):
                    raise Rejected("a step follows the end of its case")
                for case, own in split:
                    self._close(case, own)
                return
        state.settle()
        differences = [each.args for each in state.known if each.signature == (DIF, 2)]
        if not any(s == t for s, t in differences):
            state.require(state.head)

    def _take(self, state: State, step: Any) -> Split | None:
        if type(step) in equations.RULES:
            return equations.RULES[type(step)](state, step)
        state.settle()
        match step:
            case i.Invert(literal, atom, cases):
                return with_steps(self.context, self._invert(state, literal, atom), cases)
            case i.Span(space, cases):
                return with_steps(self.context, self._span(state, space), cases)
            case i.Add(space, terms):
                self._add(state, space, terms)
            case i.Generate(n, sigma):
                self._apply(state, pick(self.generators, n, "generator"), state.instance(sigma))
            case i.Assume(n, sigma):
                self._apply(state, pick(self.axioms, n, "axiom"), state.instance(sigma))
            case i.Cite(n, sigma):
                self._cite(state, n, state.instance(sigma))
            case i.Differ(left, right, steps):
                sides = state.sides(left, right)
                equal = state.case([sides])
                equal.head = Literal(DIF, (ZERO, ZERO))  # which only an absurd case knows
                self._close(equal, steps)
                state.learn(Literal(DIF, sides))
            case _:
                raise Rejected("there is no such rule")
        return None

    def _add(self, state: State, space: str, terms: Sequence[Term]) -> None:
        """The sum is not marked: its derivation can be larger than that of each term."""
        if (space, 1) not in self.spaces:
            raise Rejected(f"{space} is no space")
        terms = self.context.normal.terms(terms)
        for term in terms:
            state.require(Literal(space, (term,)))
        state.learn(Literal(space, (self.context.total(terms),)))

    def _apply(self, state: State, clause: Clause, instance: Image) -> None:
        state.require_irreducible(map(instance.rebuilt, self.context.defined_in(clause)))
        for goal in clause.body:
            state.require(instance.literal(goal))
        state.learn(instance.literal(clause.head))

    def _cite(self, state: State, number: int, instance: Image) -> None:
        """In a lemma's proof, the instance must come earlier in the order of the induction."""
        clause, main, rank, _ = pick(self.lemmas, number, "lemma")
        if self.current:
            own_rank = self.lemmas[self.current - 1].rank
            if rank > own_rank:
                raise Rejected(f"lemma {number} has a higher rank")
            if rank == own_rank:
                goal = instance.literal(pick(clause.body, main, "goal"))
                needed = NO_LARGER if number < self.current else SMALLER
                if needed not in state.notes(goal):
                    raise Rejected(f"citing lemma {number} is circular: {goal} does not shrink")
        self._apply(state, clause, instance)

    def _invert(self, state: State, literal: Literal, atom: Atom | None) -> Iterator[Due]:
        context, literal = self.context, self.context.normal.literal(literal)
        if literal.signature in self.assumed:
            raise Rejected(f"{literal} is assumed, so it comes from no generator")
        state.require(literal)
        state.require_irreducible(context.defined(literal.args))
        if literal.signature not in self.spaces:
            # The derivation ends in a use of a generator.
            for number, generator in self.heads.like(literal):
                pairs = list(zip(literal.args, generator.head.args, strict=True))
                yield Due(number, None, self._by(state, literal, generator, pairs))
            return
        if atom is None:
            raise Rejected(f"{literal} is in a space, so it is inverted at a summand")
        (u,), a = literal.args, context.normal.atom(atom)
        # Either a cancels within u, and then nothing has become smaller,
        for b in partners(context, u, a):
            yield Due(0, b, state.case([(Term((a,)), Term((b,)))]))
        # or a use of a generator has brought it in, and the other uses give the rest of u.
        for number, generator, b in self.heads.with_summand(literal, a):
            rest = Literal(literal.predicate, (context.total([u, *generator.head.args]),))
            case = self._by(state, literal, generator, [(Term((a,)), Term((b,)))], rest)
            yield Due(number, b, case)

    def _span(self, state: State, space: str) -> Iterator[Due]:
        """The term is a sum of generators' heads, so the head's space need only hold each."""
        literal = Literal(space, state.head.args)
        if literal.signature not in self.spaces or state.head.signature not in self.spaces:
            raise Rejected(f"{literal} and {state.head} are not both in spaces")
        state.require(literal)
        for number, generator in self.heads.of(literal):
            case = self._by(state, literal, generator, [])
            case.head = Literal(state.head.predicate, generator.head.args)
            yield Due(number, None, case)

    def _by(
        self, state: State, literal: Literal, generator: Clause, pairs: Pairs, *rest: Literal
    ) -> State:
        """Return the case in which the derivation of `literal` uses this generator.

        Those of its goals, and of the `rest`, lie inside that derivation and lack this use.
        """
        if taken := self.context.variables_in(generator) & state.variables():
            raise Rejected(f"{min(taken)} is not a new variable")
        case = state.case(pairs)
        case.irreducible |= self.context.defined_in(generator)
        marks = (NO_LARGER, SMALLER) if NO_LARGER in state.notes(literal) else ()
        for part in (*rest, *generator.body):
            case.learn(part, *marks)
        return case
