"""The search for a proof or an invariant, and the finder of countermodels, taking turns.

Turns are measured in work done and never by the clock, so each run finds the same evidence.
The unit of work is a step on one term; a second holds about 300,000.
"""

from collections.abc import Callable, Collection, Generator, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from heapq import heapify, heappop, heapreplace
from typing import TYPE_CHECKING, NamedTuple

from xorcert.clauses.invariants import Attack, Claim, Invariant
from xorcert.clauses.literals import Clause, Literal, Signature
from xorcert.errors import Undecided
from xorcert.limits import Budget
from xorcert.logic.saturation.clauses import Origin
from xorcert.logic.saturation.questions import Question
from xorcert.logic.searching import FAITHFUL, FORWARD, ON_DEMAND, WIDENING, Ended, Manner, Search
from xorcert.logic.span import Span
from xorcert.logic.store import Store, Translation
from xorcert.logic.variants import needed_by
from xorcert.messages import plural
from xorcert.programs import Model, Program, Proof, unguarded
from xorcert.theories import Theory

if TYPE_CHECKING:
    from xorcert.logic.models.conditions import Conditions

HEAD_START = 70_000  # most proofs are found in less time than Z3 takes to load
CLAUSE_START = 80  # for each clause, so that the first search can take up each before others begin
SPACES_START = 30_000  # more for the search from the query; see `_Attempt._cost`
# A countermodel is smaller than an invariant, and needs no new format, so it gets this long still.
GRACE = 40_000
# Protocols seldom have a finite model, so there the finder starts late and gets a small share.
LATE_START, LATE_COST = 3_000_000, 8
# Widening could keep a search from ending, so the exact one runs beside it in the same way.
EXACT_START = 1_000_000
LAST_CHANCE = 2_000_000  # for the other methods, once the search has ended
LINEAR_STEPS = 30
MAX_WORK = 50_000_000  # of each search, and of all finders of models together
MAX_CLAUSES = 1_000_000
MAX_BITS = 6
MAX_SPACES = 4

# A derivation against a claim. It gives the hint for an attack, if that is wanted.
Breach = Callable[[], Attack | None]
Evidence = Proof | Breach | Invariant | Model
# A method yields the work that it has just done, or its evidence.
Steps = Generator[Evidence | int, None, None]
Derive = Callable[[Search, Question, Origin], Proof | Breach | None]


class Turn(NamedTuple):
    """A method waits for the others to do `wait` work, and then its own counts `cost` times."""

    steps: Iterator[Evidence | int]
    wait: int = 0
    cost: int = 1


def _in_turn(turns: Sequence[Turn]) -> Steps:
    queue = [(turn.wait, number) for number, turn in enumerate(turns)]
    heapify(queue)
    while queue:
        clock, number = queue[0]
        if (outcome := next(turns[number].steps, None)) is None:
            heappop(queue)
            continue
        yield outcome
        if isinstance(outcome, int):
            heapreplace(queue, (clock + outcome * turns[number].cost, number))


def decide(program: Program, budget: Budget, max_clauses: int) -> Proof | Model | Invariant:
    """Return the first evidence that is found, or raise `Undecided` with what was tried."""
    needed = needed_by(program.query, program.clauses)
    searches = Searches(program.clauses, program.theory, needed=needed, max_clauses=max_clauses)
    attempt = _Attempt(searches, program.query, Claim(), budget)
    attempt.finder = finder = attempt.limited("the finder of models", attempt.find())
    start = CLAUSE_START * len(program.clauses)
    on_demand = attempt.limited("the search from the query", attempt.search(ON_DEMAND, _proof))
    turns = [
        Turn(attempt.limited("the search", attempt.search(FORWARD, _proof))),
        Turn(on_demand, 5_000 + start),
        Turn(finder, HEAD_START + start),
        Turn(
            attempt.limited("the plain search", attempt.search(FAITHFUL, _proof)), 20_000 + start, 4
        ),
    ]
    return next(e for e in attempt.outcomes(turns) if isinstance(e, Proof | Model | Invariant))


def _sooner(finder: Iterable[Evidence | int]) -> Model | None:
    work = 0
    with suppress(Undecided):
        for outcome in finder:
            if isinstance(outcome, Model):
                return outcome
            work += outcome if isinstance(outcome, int) else 0
            if work > GRACE:
                break
    return None


def _proof(search: Search, question: Question, origin: Origin) -> Proof | None:
    return search.deriver.proof(question.clauses[0], origin)


def _breach(search: Search, question: Question, origin: Origin) -> Breach:
    return lambda: search.deriver.attack(question.clauses[0], origin)


class Searches:
    """The searches on some clauses. What they derive serves each query that is asked of them.

    `names` has the symbols of a protocol's names; see `Widener`.
    """

    def __init__(
        self,
        clauses: tuple[Clause, ...],
        theory: Theory,
        assumed: tuple[Signature, ...] = (),
        axioms: tuple[Clause, ...] = (),
        needed: Collection[Signature] | None = None,
        max_clauses: int = MAX_CLAUSES,
        names: Collection[str] = (),
    ) -> None:
        self.clauses, self.theory, self.max_clauses = clauses, theory, max_clauses
        self.claim = Claim(assumed, axioms)
        self.needed = {each.head.signature for each in clauses} if needed is None else needed
        self.store, self.names = Store(theory), names
        self.begun: dict[Manner, Search] = {}

    def search(self, manner: Manner, query: tuple[Literal, ...], budget: Budget) -> Search:
        if manner not in self.begun:
            self.begun[manner] = Search(
                self.store,
                self.clauses,
                self.needed,
                query,
                self.claim,
                manner,
                budget,
                self.max_clauses,
                self.names if manner.widens else (),
            )
        self.begun[manner].unify.budget = budget
        return self.begun[manner]

    def steps(
        self, query: tuple[Literal, ...], claim: Claim, budget: Budget
    ) -> Generator[int | Breach | Invariant | Model, None, None]:
        """Yield the work as it is done, each breach of the claim, or the evidence that it holds.

        A countermodel shows only that the query is not derivable. At the end, raises `Undecided`.
        """
        attempt = _Attempt(self, query, claim, budget)
        finder = attempt.limited("the finder of models", attempt.find())
        search = attempt.limited("the search", attempt.widening())
        late = Turn(finder, LATE_START, LATE_COST)
        turns = [Turn(search), Turn(finder, HEAD_START) if self.theory.homomorphism else late]
        with closing(search):
            for outcome in attempt.outcomes(turns):
                if not isinstance(outcome, Proof):
                    yield outcome


class _Attempt:
    """The methods at work on one query, and what has become of each."""

    def __init__(
        self, searches: Searches, query: tuple[Literal, ...], claim: Claim, budget: Budget
    ) -> None:
        self.searches, self.query, self.claim, self.budget = searches, query, claim, budget
        self.ends: list[str] = []
        self.finder: Iterable[Evidence | int] = ()  # if a countermodel is preferred
        self.bits = 0  # the most that were tried
        self.ended = ""  # why, if the last search that could leave an invariant has ended
        self.is_derivable = False  # but for guards, so that no countermodel can exist

    def outcomes(self, turns: Sequence[Turn]) -> Steps:
        try:
            for number, outcome in enumerate(_in_turn(turns)):
                if not number % 64:
                    self.budget.activity = self.progress()
                yield outcome
                self.budget.remaining()
        except Undecided as reason:
            raise Undecided(f"{reason}: {self.summary()}") from None
        raise Undecided(self.summary())

    def limited(self, name: str, steps: Steps) -> Steps:
        """End a method at its limits. Only the deadline ends them all."""
        work = 0
        try:
            for outcome in steps:
                yield outcome
                work += outcome if isinstance(outcome, int) else 0
                if work > MAX_WORK:
                    raise Undecided("passed its limit of work")
        except Undecided as reason:
            self.budget.remaining()
            self.ends.append(f"{name} {reason}")
        except RecursionError:
            self.ends.append(f"{name} met terms that are nested too deep")
        except MemoryError:
            self.searches.begun.clear()
            raise Undecided("out of memory") from None
        finally:
            steps.close()

    def widening(self) -> Steps:
        """The widening search is the exact one until it first widens."""
        searches = self.searches
        with closing(self.search(FAITHFUL, _breach)) as exact:
            if not searches.names:
                yield from exact
                return
            search = searches.search(WIDENING, self.query, self.budget)
            with closing(self.search(WIDENING, _breach)) as steps:
                while not search.engine.has_widened:
                    if (outcome := next(steps, None)) is None:
                        return
                    yield outcome
                yield from _in_turn(
                    [Turn(self._doubted(steps)), Turn(exact, EXACT_START, LATE_COST)]
                )

    def _doubted(self, steps: Steps) -> Steps:
        """Pass on a breach only if it has a derivation. Unless that is enough, widening ends."""
        try:
            for outcome in steps:
                if callable(outcome):
                    if attack := outcome():
                        yield lambda: attack
                    break
                yield outcome
        except Undecided:
            self.budget.remaining()
        self.searches.names = ()
        del self.searches.begun[WIDENING]

    def search(self, manner: Manner, derive: Derive) -> Steps:
        first = self.searches.begun.get(FORWARD)
        if derive is _proof and manner != FORWARD and not self._adds_to(first, manner):
            return
        if manner.on_demand and first and first.prepared.spaces:
            yield SPACES_START
        search = self.searches.search(manner, self.query, self.budget)
        question = search.ask(self.query, self.claim)
        try:
            if manner.on_demand and not search.engine.unused:  # it would repeat the first
                return
            yield from self._run(search, question, derive)
            search.require_invariant(question)
            yield _sooner(self.finder) or search.invariant(question)
        except Ended as reason:
            is_last = not manner.on_demand and not search.engine.has_widened
            if is_last and not self._adds_to(search, FAITHFUL):
                self.ended = f"the search {reason}"
        finally:
            question.close()

    def _run(self, search: Search, question: Question, derive: Derive) -> Steps:
        spare, spent = LAST_CHANCE // 4, 0
        failed: list[Origin] = []  # facts that come later may give values for their guards
        for number, outcome in enumerate(search.run(question)):
            is_reached = question.is_reached and not search.engine.has_widened
            if is_reached and (search.manner.guarded or not search.prepared.unseeded):
                self.is_derivable = True
            if not isinstance(outcome, int):
                if evidence := derive(search, question, outcome):
                    yield evidence
                else:
                    failed.append(outcome)
                continue
            # Elimination decides a linear system at once, and then only the finder has work to do.
            if (
                number == LINEAR_STEPS
                and search.prepared.is_linear
                and (model := _sooner(self.finder))
            ):
                yield model
            yield outcome * self._cost(search)
            if search.manner.on_demand and self.ended and (spare := spare - outcome) < 0:
                raise Ended("ran on alone")
            if failed and spent.bit_length() < (spent + outcome).bit_length():
                yield from filter(None, [derive(search, question, failed[0])])
            spent += outcome
        yield from filter(None, (derive(search, question, each) for each in failed))

    def _adds_to(self, first: Search | None, manner: Manner) -> bool:
        """Say whether a second search could find what the first cannot."""
        if first is None:  # the clauses could not be unfolded
            return False
        return manner.on_demand or (not first.prepared.is_faithful and first.store.linear is None)

    def _cost(self, search: Search) -> int:
        """Both search spaces alike, so the second seldom finds what the first has missed."""
        if search.manner.on_demand and search.prepared.spaces:
            return 30 if self.ends or self.ended else 4
        return 1

    def find(self) -> Steps:
        if self.is_derivable:
            return
        from xorcert.logic.models.conditions import Conditions, guesses

        searches = list(self.searches.begun.values())[:1]
        inhabited = {
            search.store.symbols[space]
            for search in searches
            for space in search.engine.spans
            if space in search.prepared.seeds or search.engine.heads[space]
        }
        program = Program(self.searches.clauses, self.query, self.searches.theory)
        conditions = Conditions(unguarded(program, self.searches.claim.assumed), inhabited)
        space = conditions.space
        own = None if space is None else self.searches.store.number(conditions.store.symbols[space])
        cost = 2 if space is None else 500  # tables at random seldom keep a secret
        turns = [Turn(guesses(conditions, self.budget), 5_000 * cost, cost)]
        shapes = []
        for bits in range(1, MAX_BITS + 1):
            secrets = [0] if space is None else range(1, bits + 1)
            shapes += [(own, bits, secret) for secret in secrets]
        # The facts of another space, or a predicate's moves, may share a subspace just as well.
        others = [each for search in searches for each in search.engine.spans if each != own]
        shapes += [(other, bits, 1) for other in others[:MAX_SPACES] for bits in (1, 2, 3)]
        for facts, bits, secret in shapes:
            cost = (4 if space is None else 6) ** (bits + max(secret, 1) - 2 + (facts != own))
            turns.append(Turn(self._ground(conditions, facts, bits, secret), 5_000 * cost, cost))
        left = LAST_CHANCE
        for outcome in _in_turn(turns):
            yield outcome
            if self.ended and isinstance(outcome, int):
                left -= outcome
            if self.is_derivable or left < 0:
                return

    def _ground(self, conditions: "Conditions", space: int | None, bits: int, secret: int) -> Steps:
        from xorcert.logic.models.evaluation import TooLarge
        from xorcert.logic.models.grounding import Grounding, Shape  # Z3 is slow to load

        self.bits = max(self.bits, bits)
        span = self._span(conditions.store, space)
        with suppress(TooLarge):
            yield from Grounding(conditions, Shape(bits, secret), span, self.budget).run()

    def _span(self, into: Store, space: int | None) -> Span:
        """Return what the search has found of a space, over the program's own ground terms."""
        span, store = Span(into), self.searches.store
        for search in list(self.searches.begun.values())[:1]:
            if space in search.engine.spans:
                variants = [case.variant for case in search.cases]
                own = set(store.below(x for each in variants for x in (each.head, *each.body)))
                own.update(store.below(Translation(store).literals(self.query)))
                plain, stored = Translation(store).plain, Translation(into).stored
                for row in search.engine.spans[space].rows():
                    if row <= own:
                        span.add(stored(plain(row)))
        return span

    def _clauses(self) -> str:
        return plural(
            sum(each.engine.agenda.added for each in self.searches.begun.values()), "clause"
        )

    def progress(self) -> str:
        models = f", and models of up to {plural(self.bits, 'bit')}" if self.bits else ""
        return f"searching: {self._clauses()}{models}"

    def summary(self) -> str:
        models = "no countermodel was looked for yet"
        if self.bits:
            models = f"no countermodel was found with up to {plural(self.bits, 'bit')}"
        parts = [f"no proof was found among {self._clauses()}", models, *self.ends, self.ended]
        if self.is_derivable:
            parts.remove(models)
        return "; ".join(filter(None, parts))
