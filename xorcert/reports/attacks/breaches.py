"""The point of a run: what holds at its end, and why the query's conclusion does not."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from xorcert.checker.models.breaches import witnessed
from xorcert.checker.models.runs import Moment
from xorcert.messages import printable
from xorcert.protocols import processes as p
from xorcert.protocols import runs as r
from xorcert.reports.attacks.account import Point
from xorcert.reports.attacks.telling import Recipe, Teller
from xorcert.reports.dialects import is_hidden
from xorcert.reports.notation import in_words
from xorcert.substitutions import Rewrite, Substitution
from xorcert.terms import Term, cancel, is_ground, same_symbol

SHOWN = 3  # events that come close, and differences in each


class Told(NamedTuple):
    """A run that has been told. `steps` and `actors` are by the numbers of the run's steps."""

    teller: Teller
    moments: Sequence[Moment]
    recipes: Mapping[int, Recipe]
    steps: Mapping[int, int]
    actors: Mapping[int, str]
    evaluator: Callable[[Substitution], Rewrite]


def point_of(query: p.Query, run: r.Run, told: Told) -> Point:
    ending = _Ending(told)
    said = [ending.premises(query, breach) for breach in run.breaches]
    holds = in_words(list(dict.fromkeys(each for parts in said for each in parts)))
    holds = holds or "the premises hold"
    if query.conclusion == p.AnyOf(()):
        return told.teller.point(f"So {holds}.", ending.details, ending.uses)
    faults = []
    if any(isinstance(case, r.Shared) for breach in run.breaches for case in breach.cases):
        but = ending.shared(query, run)
    else:
        faults = ending.faults(query.conclusion, dict(run.breaches[0].values), len(told.moments))
        but = faults.pop(0) if faults else "no events of the run fit the whole conclusion at once"
    details = [*(f"Also, {each}." for each in faults), *ending.details]
    return told.teller.point(f"So {holds}, but {but}.", details, ending.uses)


class _Ending:
    def __init__(self, told: Told) -> None:
        self.told, self.notation = told, told.teller.notation
        self.details: list[str] = []
        self.uses: list[int] = []

    def _at(self, number: int) -> str:
        """Cite a step of the run."""
        if number not in self.told.steps:
            return "a step that is not shown"
        self.uses.append(self.told.steps[number])
        return f"step {self.told.steps[number]}"

    def premises(self, query: p.Query, breach: r.Breach) -> list[str]:
        said = []
        for fact, number in zip(query.premises, breach.premises, strict=True):
            if isinstance(fact, p.Equal | p.Different):
                continue
            moment = self.told.moments[number - 1]
            if isinstance(fact, p.Knows):
                said.append(self._known(self.told.recipes[number]))
            elif isinstance(fact, p.Sent):
                channel, message = map(self.notation.term, moment.terms)
                said.append(f"{message} is sent on {channel} in {self._at(number)}")
            elif isinstance(fact, p.Stored):
                row = self.notation.applied(fact.table, moment.terms)
                said.append(f"the row {row} is inserted in {self._at(number)}")
            elif isinstance(moment.node, p.Event) and moment.node.hidden:
                value, name = self.notation.terms(moment.terms), p.source_name(fact.event)
                if value != name:
                    whose = f"{actor}'s " if (actor := self.told.actors[number]) else ""
                    line = f", on line {moment.node.line}" if moment.node.line else ""
                    self.details.append(f"{value} is {whose}{printable(name)}{line}.")
            else:
                event = self.notation.applied(fact.event, moment.terms)
                said.append(f"{self.told.actors[number]} reaches {event} in {self._at(number)}")
        return said

    def _known(self, recipe: Recipe) -> str:
        how = self.told.teller.phrase(recipe)
        value = self.notation.in_full(recipe.value)
        self.uses += how.uses
        if how.text != value:
            self.details.append(f"He has it as {how.text}.")
        return f"the attacker knows {value}"

    def shared(self, query: p.Query, run: r.Run) -> str:
        """Name the events that are too few to go round."""
        partners = {}
        for breach in run.breaches:
            for fact in filter(lambda each: each.injective, _events_in(query.conclusion)):
                wanted = tuple(map(self.told.evaluator(breach.values), fact.args))
                for number, terms in self._events(fact):
                    if not _differences(wanted, terms, {}):
                        partners[number] = self.notation.applied(fact.event, terms)
        listed = in_words([f"{event} in {self._at(n)}" for n, event in sorted(partners.items())])
        return f"each needs a partner of its own, and there is only {listed}"

    def _events(self, fact: p.Happened) -> list[tuple[int, tuple[Term, ...]]]:
        found = ((n, witnessed(fact, each)) for n, each in enumerate(self.told.moments, 1))
        return [(n, terms) for n, terms in found if terms is not None]

    def faults(self, formula: p.Formula, values: dict[str, Term], until: int) -> list[str]:
        """Say why a formula fails, if one part shows it. `values` gains what events determine."""
        match formula:
            case p.AllOf(parts):
                return [fault for part in parts for fault in self.faults(part, values, until)]
            case p.AnyOf(parts):
                each = [self.faults(part, dict(values), until) for part in parts]
                return [fault for faults in each for fault in faults] if all(each) else []
            case p.Happened():
                return self._missing(formula, values, until)
            case p.Equal() | p.Different():
                return self._comparison(formula, values)
        return []

    def _comparison(self, fact: p.Equal | p.Different, values: dict[str, Term]) -> list[str]:
        one, other = map(self.told.evaluator(values), fact)
        left, right = map(self.notation.quoted, fact)
        if isinstance(fact, p.Different):
            if one != other:
                return []
            return [f"{left} <> {right} fails, as both sides are {self.notation.term(one)}"]
        for side, value in (one, other), (other, one):
            if len(side) == 1 and side[0].is_variable and all(map(is_ground, value)):
                values[side[0].name] = value
        if one == other or not all(map(is_ground, one ^ other)):
            return []
        sides = in_words([self.notation.term(one), self.notation.term(other)])
        return [f"{left} = {right} fails, as its sides are {sides}"]

    def _missing(self, fact: p.Happened, values: dict[str, Term], until: int) -> list[str]:
        wanted = tuple(map(self.told.evaluator(values), fact.args))
        event, events = self.notation.applied(fact.event, wanted), self._events(fact)
        fits = []
        for number, terms in events:
            if not _differences(wanted, terms, bound := dict(values)):
                fits.append((number, bound))
        if is_hidden(fact.event):
            if len(fits) == 1:
                values |= fits[0][1]
            name = printable(p.source_name(fact.event))
            return [] if fits else [f"{self.notation.terms(wanted)} is not made by new {name}"]
        if not fits:
            for number, terms in events[:SHOWN]:
                self._compare(fact.event, wanted, number, terms)
            if not events:
                self.details.append(f"The run has no event {printable(fact.event)} at all.")
            return [f"{event} has not happened"]
        early = [(number, bound) for number, bound in fits if number <= until]
        if not early:
            return [f"{event} happens only in {self._at(fits[0][0])}, after {self._at(until)}"]
        if len(early) == 1:
            values |= early[0][1]
        if fact.after is None:
            return []
        each = [self.faults(fact.after, bound, number) for number, bound in early]
        return each[0] if all(each) else []

    def _compare(
        self, name: str, wanted: Sequence[Term], number: int, terms: Sequence[Term]
    ) -> None:
        differences = dict.fromkeys(_differences(wanted, terms, {}))
        said = in_words([self._difference(*pair) for pair in list(differences)[:SHOWN]])
        event = self.notation.applied(name, terms)
        actor = self.told.actors[number]
        self.details.append(f"In {self._at(number)}, {actor} has {event}, with {said}.")

    def _difference(self, wanted: Term, found: Term) -> str:
        said = f"{self.notation.term(found)} in place of {self.notation.term(wanted)}"
        if set(wanted) & set(found):
            return f"{said} (they differ by {self.notation.term(cancel(wanted ^ found))})"
        return said


def _events_in(formula: p.Formula) -> Iterator[p.Happened]:
    if isinstance(formula, p.AllOf | p.AnyOf):
        for part in formula.parts:
            yield from _events_in(part)
    elif isinstance(formula, p.Happened):
        yield formula
        if formula.after is not None:
            yield from _events_in(formula.after)


def _differences(
    wanted: Sequence[Term], found: Sequence[Term], values: dict[str, Term]
) -> list[tuple[Term, Term]]:
    """List the innermost subterms that plainly differ. A variable takes the value that it meets."""
    differences, seen = [], set()
    pairs = list(zip(wanted, found, strict=True))[::-1]
    while pairs:
        one, other = pair = pairs.pop()
        if one == other or pair in seen:
            continue
        seen.add(pair)
        if len(one) == 1 and one[0].is_variable:
            if values.setdefault(one[0].name, other) != other:
                differences.append((values[one[0].name], other))
        elif len(one) == len(other) == 1 and same_symbol(one[0], other[0]):
            pairs += list(zip(one[0].args, other[0].args, strict=True))[::-1]
        elif all(map(is_ground, one)) or len(one) == 1:
            differences.append(pair)
    return differences
