"""A run breaks a query: its premises hold, and its conclusion cannot."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from xorcert.checker.calculi import branch_of
from xorcert.checker.models.ground import Values, require_no_names, terms_within
from xorcert.checker.models.runs import Moment, world_after
from xorcert.checker.obligations import Demand
from xorcert.checker.rules import pick, replay
from xorcert.errors import Rejected
from xorcert.limits import Budget
from xorcert.protocols import processes as p
from xorcert.protocols import runs as r
from xorcert.terms import Term, variables_in

# A goal's place in the conclusion, and the step of the event that it takes.
Partner = tuple[tuple[int, ...], int]


class Goal(NamedTuple):
    """`formula` is to hold by step `until`. `injective` says that all events around it are so."""

    formula: p.Formula
    until: int
    place: tuple[int, ...] = ()
    injective: bool = True


class Way(NamedTuple):
    """A way in which the conclusion could hold. The breach's values are not yet applied."""

    goals: tuple[Goal, ...]
    equations: tuple[tuple[Term, Term], ...] = ()
    differences: tuple[tuple[Term, Term], ...] = ()
    partners: tuple[Partner, ...] = ()


def check_run(
    protocol: p.Protocol, query: p.Query, run: r.Run, demand: Demand, budget: Budget | None = None
) -> list[Moment]:
    """Test the side conditions and demand the obligations. Return what each step does."""
    require_no_names(query)
    world = world_after(protocol, run, query, demand, budget)
    ends, partners = set(), set()
    for number, breach in enumerate(run.breaches, 1):
        world.values.label = f"breach {number}"
        try:
            ends.add(_premises(world.values, world.moments, query, breach))
            partners |= _conclusion(world.values, world.moments, query, breach)
        except Rejected as reason:
            raise Rejected(f"breach {number}: {reason}") from None
    if len(ends) <= len(partners):
        raise Rejected(f"{len(ends)} distinct breaches do not outnumber {len(partners)} partners")
    return world.moments


def witnessed(fact: p.Formula, moment: Moment) -> tuple[Term, ...] | None:
    """Return the terms with which a step makes a fact of this kind true, if it does."""
    node = moment.node
    match fact:
        case p.Happened() if isinstance(node, p.Event) and node.name == fact.event:
            return moment.terms if len(moment.terms) == len(fact.args) else None
        case p.Stored() if isinstance(node, p.Insert) and node.table == fact.table:
            is_there = moment.phase <= fact.phase and len(moment.terms) == len(fact.args)
            return moment.terms if is_there else None
        case p.Knows() if moment.learnt is not None and moment.phase <= fact.phase:
            return (moment.learnt,)
        case p.Sent() if isinstance(moment.step, r.Send | r.Receive | r.Pass | r.Echo):
            return moment.terms if moment.phase == fact.phase else None
    return None


def _premises(
    values: Values, moments: Sequence[Moment], query: p.Query, breach: r.Breach
) -> tuple[int, ...]:
    """Return the steps of the injective premises."""
    bound = values.bind(variables_in(terms_within(query.premises)), breach.values)
    if len(breach.premises) != len(query.premises):
        raise Rejected(f"each of the {len(query.premises)} premises needs a step")
    end = []
    for fact, number in zip(query.premises, breach.premises, strict=True):
        terms = values.evaluate(bound, p.terms_of(fact))
        if isinstance(fact, p.Equal):
            values.require_equal([(terms[0], terms[1])])
        elif isinstance(fact, p.Different):
            values.require_unsolvable([(terms[0], terms[1])], r.Unmatched())
        elif (found := witnessed(fact, pick(moments, number, "step"))) is None:
            raise Rejected(f"step {number} does not give the premise")
        else:
            values.require_equal(zip(terms, found, strict=True))
        if isinstance(fact, p.Happened) and fact.after is not None:
            raise Rejected("a premise cannot be nested")
        if isinstance(fact, p.Happened) and fact.injective:
            end.append(number)
    return tuple(end)


def ways_after(way: Way, moments: Sequence[Moment]) -> list[Way]:
    """List the cases of `runs.Split`."""
    if not way.goals:
        raise Rejected("no goal of the conclusion is left")
    goal, way = way.goals[0], way._replace(goals=way.goals[1:])
    match formula := goal.formula:
        case p.AllOf() | p.AnyOf():
            parts = tuple(
                goal._replace(formula=part, place=(*goal.place, number))
                for number, part in enumerate(formula.parts)
            )
            if isinstance(formula, p.AllOf):
                return [way._replace(goals=parts + way.goals)]
            return [way._replace(goals=(part, *way.goals)) for part in parts]
        case p.Equal(left, right):
            return [way._replace(equations=(*way.equations, (left, right)))]
        case p.Different(left, right):
            return [way._replace(differences=(*way.differences, (left, right)))]
        case p.Happened():
            return _events(way, goal, formula, moments)
    return [way]


def _events(way: Way, goal: Goal, fact: p.Happened, moments: Sequence[Moment]) -> list[Way]:
    injective = goal.injective and fact.injective
    ways = []
    for number, moment in enumerate(moments[: goal.until], 1):
        if (terms := witnessed(fact, moment)) is not None:
            goals, partners = way.goals, way.partners
            if fact.after is not None:
                goals = (Goal(fact.after, number, (*goal.place, 0), injective), *goals)
            if injective:
                partners = (*partners, (goal.place, number))
            equations = (*way.equations, *zip(fact.args, terms, strict=True))
            ways.append(Way(goals, equations, way.differences, partners))
    return ways


def _conclusion(
    values: Values, moments: Sequence[Moment], query: p.Query, breach: r.Breach
) -> set[Partner]:
    """Return partners, one of which the conclusion needs however it holds."""
    waiting, partners = [Way((Goal(query.conclusion, len(moments)),))], set()
    for case in breach.cases:
        values.budget.remaining()
        if not waiting:
            raise Rejected("there are too many cases")
        way = waiting.pop()
        if isinstance(case, r.Split):
            waiting += reversed(ways_after(way, moments))
        elif isinstance(case, r.Shared):
            partners.add(pick(way.partners, case.goal, "injective goal"))
        else:
            _refute(values, way, breach, case)
    if waiting:
        raise Rejected("a way in which the conclusion could hold is left open")
    return partners


def _refute(values: Values, way: Way, breach: r.Breach, case: r.Refuted) -> None:
    apply = values.layout.under(breach.values)
    equations = [(apply(left), apply(right)) for left, right in way.equations]
    differences = [apply(left ^ right) for left, right in way.differences]
    if not all(map(values.normal, differences)):
        return
    if not case.unifiers:
        values.require_unsolvable(equations, r.Unmatched(case.derivation))
        return
    if not values.is_exact:
        raise Rejected("with omitted equations, there may be other unifiers")
    terms = values.with_unknowns([*(left ^ right for left, right in equations), *differences])
    facts, differences = terms[: len(equations)], terms[len(equations) :]
    branch = branch_of(values.layout, facts, variables_in(terms), case.unifiers)
    replay(branch, case.derivation, values.label)
    for number, unifier in enumerate(case.unifiers, 1):
        if all(map(values.normal, map(values.layout.under(unifier), differences))):
            raise Rejected(f"unifier {number} makes no two different terms equal")
