"""Which translations of a model are searched for a part of a query, and in what turns.

Each is sound. A precise one has fewer false attacks, and a coarse one ends more often. So one that
takes long is joined by others, and one whose attack is no run by a more precise one. Turns are
counted in work, never by the clock.
"""

from __future__ import annotations

import time
from collections.abc import Generator, Sequence
from contextlib import closing
from functools import partial
from heapq import heappop, heappush
from typing import TYPE_CHECKING, NamedTuple

from xorcert.clauses.invariants import Attack, Claim
from xorcert.clauses.literals import Literal
from xorcert.errors import Undecided
from xorcert.limits import Budget
from xorcert.logic.turns import Searches
from xorcert.protocols import processes as p
from xorcert.protocols.runs import Run
from xorcert.translation.attacker import public_names
from xorcert.translation.origins import Origin, Path
from xorcert.translation.outline import below
from xorcert.translation.parts import Part, facts_of
from xorcert.translation.translator import Translation, Translator
from xorcert.translation.vocabulary import RESERVED
from xorcert.translation.walk import Options
from xorcert.verdicts import PartProof
from xorcert.verifying.omissions import Way, find_ways, why_unproved
from xorcert.verifying.stand_ins import find_stand_ins

if TYPE_CHECKING:
    from xorcert.attacks.search import NoRun

PATIENCE = 150_000  # work on one translation, before the next one joins in
USUAL_PLACES = 300  # a larger process gets more patience in proportion
ATTACK_WORK = 100_000  # for an attack that is no run
FIRST_PLANS = 2  # for an attack that uses an input twice, before more precise clauses are tried
HASTY_WORK, HASTY_PLANS = 300_000, 16
MAX_ATTACKS = 12  # that are no runs, on one translation
MAX_TRANSLATIONS = 11  # for one part
KEPT_SEARCHES = 4

# Yields the work that it has done, or evidence.
Turns = Generator[int | PartProof | Run, None, None]


class Choice(NamedTuple):
    """The clauses at and below the places in `barred` are left out. That serves only attacks."""

    options: Options
    context: bool = False
    barred: frozenset[Path] = frozenset()


class Refiner:
    """Settles the parts of some queries. Those with the same clauses share their search.

    With `is_hasty` only the verdict is wanted, and only if it comes easily.
    """

    def __init__(self, translator: Translator, queries: Sequence[p.Query], is_hasty: bool) -> None:
        self.protocol, self.translator, self.is_hasty = translator.protocol, translator, is_hasty
        self.shared = _shared(queries)
        self.scale = max(1, translator.outline.size[id(self.protocol.process)] // USUAL_PLACES)
        self.searches: dict[tuple[Options, ...], Searches] = {}
        self.inputs = True  # whether names depended on inputs in the last proof
        self.private = _private_reads(translator)
        self.is_private_first = False  # whether the last proof had `once` on all those
        self.ways: list[Way] | None = None  # found when a proof first needs them

    def settle(
        self, query: p.Query, part: Part, budget: Budget, no_runs: list[str]
    ) -> PartProof | Run:
        """Return unchecked evidence. `no_runs` gains why each attack on the clauses was no run."""
        race = _Race(self, query, part, budget, no_runs)
        firsts = [
            options._replace(inputs=inputs)
            for options in (self.shared, Options())
            for inputs in (self.inputs, not self.inputs)
        ]
        waits = [0, 1, 6, 16]
        if self.private:
            firsts.insert(0 if self.is_private_first else 2, firsts[0]._replace(once=self.private))
            waits.insert(2, 3)
        for options, wait in zip(firsts, waits, strict=True):
            race.enter(Choice(options), PATIENCE * wait * self.scale)
        if self.protocol.theory.homomorphism is not None:  # with which there is no invariant
            for each in find_stand_ins(self.protocol, budget):
                race.enter(Choice(firsts[0]._replace(stand_ins=each)), PATIENCE * self.scale)
        found = self._outcome(race)
        if isinstance(found, Run) or found.options.replaces_functions or not self.protocol.omitted:
            return found
        return self._despite_omitted(_Race(self, query, part, budget, []), found)

    def _despite_omitted(self, race: _Race, proof: PartProof) -> PartProof | Run:
        """Turn a proof that passes over the omitted equations into one that does not need them."""
        if self.ways is None:
            self.ways = find_ways(self.protocol, race.budget)
        for played, stand_ins in self.ways:
            options = proof.options._replace(played=played, stand_ins=stand_ins)
            race.enter(Choice(options, proof.context), PATIENCE if played else 0)
        try:
            return self._outcome(race)
        except Undecided as reason:
            is_late = time.monotonic() >= race.budget.deadline
            raise Undecided(
                why_unproved(self.protocol, self.ways, reason if is_late else None)
            ) from None

    def _outcome(self, race: _Race) -> PartProof | Run:
        try:
            return race.run()
        finally:
            race.close()
            for settings in list(self.searches)[:-KEPT_SEARCHES]:
                del self.searches[settings]

    def unreachable(self, part: Part, options: Options, budget: Budget) -> PartProof | None:
        """Try to prove that the premises never hold, from clauses that have been searched."""
        if self.is_hasty:
            return None
        translation = self.translator.translate(part, options, False, budget)
        steps = self.searches_for(translation).steps(*_question(translation), budget)
        work = 0
        try:
            for outcome in steps:
                if not isinstance(outcome, int):
                    return None if callable(outcome) else PartProof(options, False, outcome)
                if (work := work + outcome) > 20 * PATIENCE * self.scale:
                    break
        finally:
            steps.close()
        return None

    def searches_for(self, translation: Translation) -> Searches:
        searches = self.searches.pop(translation.settings, None) or _new_searches(translation)
        self.searches[translation.settings] = searches
        return searches

    def number(self, path: Path) -> int:
        """Return the number of a place in the process."""
        process, number, size = self.protocol.process, 0, self.translator.outline.size
        for index in path:
            *earlier, process = below(process)[: index + 1]
            number += 1 + sum(size[id(each)] for each in earlier)
        return number


def _private_reads(translator: Translator) -> frozenset[int]:
    """Return the places that read a table, or a channel that is no public name.

    In the clauses a session can read its own later output there, again and again. `once` ends that.
    """
    protocol, size = translator.protocol, translator.outline.size
    public, found, waiting = public_names(protocol), set(), [(protocol.process, 0)]
    while waiting:
        process, number = waiting.pop()
        is_private = isinstance(process, p.Input) and process.channel not in public
        if is_private or isinstance(process, p.Get):
            found.add(number)
        for each in below(process):
            waiting.append((each, number + 1))
            number += size[id(each)]
    return frozenset(found)


def _new_searches(translation: Translation) -> Searches:
    program, claim, origins, _ = translation
    values = [term for each in origins if isinstance(each, Origin) for term in each.values.values()]
    names = {a.name for term in values for a in term if a.args and a.name.startswith(RESERVED)}
    return Searches(program.clauses, program.theory, claim.assumed, claim.axioms, names=names)


def _without(translation: Translation, barred: frozenset[Path]) -> Translation:
    kept = [
        (clause, origin)
        for clause, origin in zip(translation.program.clauses, translation.origins, strict=True)
        if not (isinstance(origin, Origin) and any(origin.path[: len(b)] == b for b in barred))
    ]
    clauses, origins = zip(*kept, strict=True)
    program = translation.program._replace(clauses=clauses)
    return translation._replace(program=program, origins=origins)


def _question(translation: Translation) -> tuple[tuple[Literal, ...], Claim]:
    return translation.program.query, translation.claim


def _shared(queries: Sequence[p.Query]) -> Options:
    """Return options under which all these queries have the same clauses."""
    premises = [fact for each in queries for fact in each.premises]
    concluded = [fact for each in queries for fact in facts_of(each.conclusion)]
    begins = [fact for fact in concluded if isinstance(fact, p.Happened)]
    ends = [fact for fact in premises if isinstance(fact, p.Happened)]
    ends += [fact for fact in begins if fact.after is not None]
    phases = [fact.phase for fact in premises if isinstance(fact, p.Knows | p.Sent | p.Stored)]
    return Options(
        ends=frozenset(fact.event for fact in ends),
        begins=frozenset(fact.event for fact in begins),
        identified=frozenset(fact.event for fact in begins if fact.injective),
        phase=max(phases, default=0),
    )


class _Race:
    """The translations at work on one part. Each waits until the others have done `clock` work."""

    def __init__(
        self, refiner: Refiner, query: p.Query, part: Part, budget: Budget, no_runs: list[str]
    ) -> None:
        self.refiner, self.query, self.part = refiner, query, part
        self.budget, self.no_runs = budget, no_runs
        self.entered: dict[Choice, Turns] = {}
        self.begun: set[tuple[Options, ...]] = set()
        self.attacked: set[Choice] = set()
        self.queue: list[tuple[int, int, Choice]] = []
        self.clock = self.turns = 0

    def enter(self, choice: Choice, clock: int) -> None:
        if choice not in self.entered and len(self.entered) < MAX_TRANSLATIONS:
            self.entered[choice] = self._search(choice)
            self._queue(choice, clock)

    def _queue(self, choice: Choice, clock: int) -> None:
        self.turns += 1
        heappush(self.queue, (clock, self.turns, choice))

    def close(self) -> None:
        for steps in self.entered.values():
            steps.close()

    def run(self) -> PartProof | Run:
        first: Undecided | None = None
        while self.queue:
            self.clock, _, choice = heappop(self.queue)
            if self.refiner.is_hasty and self.clock > HASTY_WORK:
                raise Undecided("it was not decided at once")
            try:
                outcome = next(self.entered[choice], None)
            except Undecided as reason:
                if time.monotonic() >= self.budget.deadline:
                    raise
                first, outcome = first or reason, None
            if isinstance(outcome, int):
                self._queue(choice, self.clock + outcome)
            elif outcome is not None:
                return outcome
        if first is None or self.no_runs:
            raise Undecided("no proof and no run was found")
        raise first

    def _search(self, choice: Choice) -> Turns:
        refiner, (options, context, barred) = self.refiner, choice
        self.budget.activity = "translating"
        translation = refiner.translator.translate(self.part, options, context, self.budget)
        if barred:
            translation = _without(translation, barred)
            searches = _new_searches(translation)
        elif translation.settings in self.begun or self._is_hopeless(choice):
            return
        else:
            self.begun.add(translation.settings)
            searches = refiner.searches_for(translation)
        steps = searches.steps(*_question(translation), self.budget)
        attacks = 0
        with closing(steps):
            for outcome in steps:
                if isinstance(outcome, int):
                    yield outcome
                elif not callable(outcome):
                    if barred:
                        return
                    refiner.inputs = options.inputs
                    refiner.is_private_first = refiner.private <= options.once
                    yield PartProof(options, context, outcome)
                elif options.replaces_functions:  # these clauses serve only proofs
                    return
                elif attack := outcome():
                    yield from self._try(choice, translation, attack)
                    if (attacks := attacks + 1) == MAX_ATTACKS:
                        return

    def _is_hopeless(self, choice: Choice) -> bool:
        """Say whether clauses that are at least as precise have an attack already."""
        options, context, _ = choice
        return any(
            options.once <= other.once and options.inputs <= other.inputs and context <= wider
            for other, wider, _ in self.attacked
        )

    def _try(self, choice: Choice, translation: Translation, attack: Attack) -> Turns:
        """Yield a run, or else enter more precise clauses and let them go first."""
        from xorcert.attacks.search import FULL, Effort, find_run  # a safe model has no use for it

        effort = Effort(HASTY_PLANS, shortens=False) if self.refiner.is_hasty else FULL
        find = partial(
            find_run, self.refiner.protocol, self.query, translation, attack, self.budget
        )
        found = find(effort._replace(doubtful_plans=FIRST_PLANS))
        if isinstance(found, Run):
            yield found
            return
        self.no_runs.append(found.reason)
        is_refined = self._refine(choice, found)
        if found.twice:  # mending seldom helps then, so the more precise clauses get a start
            yield PATIENCE if is_refined else 0
            if isinstance(mended := find(effort), Run):
                yield mended
        yield 7 * ATTACK_WORK if is_refined else ATTACK_WORK

    def _refine(self, choice: Choice, found: NoRun) -> bool:
        """Enter clauses that may lack this attack. Say whether any are more precise, and new."""
        refiner, (options, context, barred) = self.refiner, choice
        self.attacked.add(choice)
        twice = frozenset(map(refiner.number, found.twice))
        better = []
        if self.part.context and not context:
            better.append(Choice(options, True, barred))
        elif not twice <= options.once:
            better.append(Choice(options._replace(once=options.once | twice), context, barred))
        if not options.inputs:
            better.append(Choice(options._replace(inputs=True), context, barred))
        if found.barred and not better:  # this attack may hide a longer one that is a run
            self.enter(choice._replace(barred=barred | found.barred), self.clock + PATIENCE)
        new = [each for each in better if each not in self.entered]
        for each in new:
            self.enter(each, self.clock)
            if each.options.inputs:
                self.enter(
                    each._replace(options=each.options._replace(inputs=False)),
                    self.clock + 3 * PATIENCE,
                )
        return bool(new)
