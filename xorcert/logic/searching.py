"""One search on a program, kept from query to query, and the evidence that it leaves."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from xorcert.clauses import invariants as i
from xorcert.clauses.literals import EQUALS, Clause, Literal, Signature
from xorcert.errors import Undecided
from xorcert.limits import Budget
from xorcert.logic.evidence.invariants import Writer
from xorcert.logic.matching import Matcher, Redexes
from xorcert.logic.preparation import Prepared
from xorcert.logic.saturation.clauses import Derived, Finish, Origin
from xorcert.logic.saturation.engine import Saturation
from xorcert.logic.saturation.knowledge import Assumptions
from xorcert.logic.saturation.questions import Question
from xorcert.logic.store import Store, Translation
from xorcert.logic.unifier import Unifiers
from xorcert.logic.variants import GOAL, Case, Unfolded, unfolded
from xorcert.terms import variable_term

if TYPE_CHECKING:
    from xorcert.logic.evidence.proofs import Deriver

LONG_START = 2_000_000  # work on the input, after which other methods get a turn all the same


class Ended(Undecided):
    """A search has no more inferences, and no evidence. More time would not help it."""


class Manner(NamedTuple):
    """How a search takes the clauses; see `Prepared` and `Saturation`."""

    plain: bool
    guarded: bool
    on_demand: bool
    widens: bool = False


# The first is the quickest to find a proof, and the last two can always leave an invariant.
FORWARD = Manner(plain=False, guarded=True, on_demand=False)
ON_DEMAND = Manner(plain=True, guarded=True, on_demand=True)
FAITHFUL = Manner(plain=True, guarded=False, on_demand=False)
WIDENING = FAITHFUL._replace(widens=True)


class Search:
    """Only the clauses for `needed` predicates are searched. The others may hold of anything.

    A search that changes the clauses is for its first `query` alone.
    """

    def __init__(
        self,
        store: Store,
        clauses: Sequence[Clause],
        needed: Collection[Signature],
        query: tuple[Literal, ...],
        claim: i.Claim,
        manner: Manner,
        budget: Budget,
        max_clauses: int,
        names: Collection[str],
    ) -> None:
        self.store, self.clauses, self.manner = store, clauses, manner
        self.unify = Unifiers(store, budget)
        redexes = Redexes(Matcher(self.unify))
        self.unfolded: dict[int, Unfolded] = {
            number: unfolded((head, *body), number, redexes)
            for number, (head, body, *_) in enumerate(clauses)
            if head.signature in needed and head.predicate != EQUALS
        }
        self.cases = [case for each in self.unfolded.values() for case in each.cases]
        variants = [case.variant for case in self.cases]
        queries, is_faithful = [], manner in (FAITHFUL, WIDENING)
        if not is_faithful:
            cases = unfolded((GOAL, *query), len(clauses), redexes).cases
            queries = [case.variant for case in cases]
        self.prepared = Prepared(store, variants, queries, manner.plain, manner.guarded)
        assumptions = Assumptions(redexes.matcher, claim.assumed, claim.axioms)
        self.engine = Saturation(
            self.prepared, redexes, assumptions, max_clauses, manner.on_demand, is_faithful, names
        )
        self.translation = Translation(store)
        self.is_loaded = False

    def ask(self, query: tuple[Literal, ...], claim: i.Claim) -> Question:
        question = Question(self.engine, query, claim, len(self.clauses))
        if not self.is_loaded:
            self.is_loaded = True
            self.engine.load(self._prepared_cases())
        cases = question.cases()
        if not self.prepared.is_faithful:
            cases = [Case(each, [], each.mask(self.store)) for each in self.prepared.queries]
        self.engine.load(cases, question.scope)
        return question

    def _prepared_cases(self) -> list[Case]:
        if not self.prepared.is_faithful:
            return [Case(each, [], each.mask(self.store)) for each in self.prepared.clauses]
        searched, cases = set(self.prepared.clauses), []
        for case in self.cases:
            if case.variant in searched:
                cases.append(case)
            else:  # it closes a space
                case.log.append(Finish(case.variant.head, case.variant.body, ()))
        return cases

    def run(self, question: Question) -> Iterator[int | Origin]:
        """Yield the work as it is done, and each solved query that breaks the claim."""
        engine, store = self.engine, self.store
        while engine.step():
            while question.breaches:
                yield question.breaches.pop(0)
            if not engine.agenda.has_input() or store.work > LONG_START:
                work, store.work = store.work, 0
                yield work + 1

    def gap(self) -> str:
        """Say why the search can leave no invariant, if it cannot."""
        if not self.unify.is_complete and not self.engine.gap:
            return "it passed over a hard unification problem; shorten the sums that hold variables"
        return self.engine.gap

    def require_invariant(self, question: Question) -> None:
        """Raise `Ended` if a search that has ended leaves none."""
        if question.is_broken:
            raise Ended(
                "ran out of inferences, and found no values that make its derivations real; "
                "name the values that a variable in a guard can take, as by agent(X)"
            )
        if gap := self.gap():
            raise Ended(f"ran out of inferences, and left no invariant since {gap}")

    def invariant(self, question: Question) -> i.Invariant:
        """Write the invariant of a search that has left one."""
        own = [each.generator for each in question.owners if not each.generator.is_gone]
        names = {each.generator: each.names for each in question.alternatives}
        goals = [generator for generator, _ in question.written]
        generators = [*self._generators, *self._universal.values(), *own, *goals]
        writer = Writer(self.engine, self.translation, generators, names)
        spaces = tuple(self.store.symbols[each].name for each in self.engine.spans)
        query = writer.closure(own, [each.log for each in question.unfolded])
        return i.Invariant(spaces, self._closure, query)

    @cached_property
    def deriver(self) -> Deriver:
        from xorcert.logic.evidence.proofs import Deriver  # a safe program has no use for it

        written = {number: each.written for number, each in self.unfolded.items()}
        return Deriver([(head, *body) for head, body, *_ in self.clauses], written, self.engine)

    @cached_property
    def _generators(self) -> list[Derived]:
        symbols = self.store.symbols
        return [
            generator
            for symbol, found in self.engine.generators.items()
            for generator in found
            if not generator.is_gone and symbols[symbol].name != i.OWNER
        ]

    @cached_property
    def _universal(self) -> dict[Signature, Derived]:
        """Return, for each predicate that is not searched, the generator of all its facts."""
        found = {}
        for number, (head, *_) in enumerate(self.clauses):
            if number not in self.unfolded and head.predicate != EQUALS:
                args = tuple(variable_term(f"X{n}") for n in range(len(head.args)))
                (literal,) = Translation(self.store).literals([Literal(head.predicate, args)])
                found[head.signature] = Derived(self.store, literal)
        return found

    @cached_property
    def _closure(self) -> i.Closure:
        generators = [*self._generators, *self._universal.values()]
        writer = Writer(self.engine, self.translation, generators, {})
        closure = writer.closure(generators, [each.log for each in self.unfolded.values()])
        proofs, written = [], dict(zip(self.unfolded, closure.proofs, strict=True))
        for number, (head, *_) in enumerate(self.clauses):
            if number in written or head.predicate == EQUALS:
                proofs.append(written.get(number, ()))
                continue
            index = writer.generators[self._universal[head.signature]]
            names = [term[0].name for term in closure.generators[index - 1].head.args]
            proofs.append((i.Generate(index, dict(zip(names, head.args, strict=True))),))
        return closure._replace(proofs=tuple(proofs))
