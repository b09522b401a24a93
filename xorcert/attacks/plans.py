"""What a run is to do: how far each thread goes, and what it reads."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, islice
from typing import NamedTuple

from xorcert.algebra.signatures import Signature
from xorcert.attacks.equations import Equations, Pairs
from xorcert.attacks.places import Names, Place, Spot, ways_to
from xorcert.clauses.invariants import Attack
from xorcert.clauses.literals import variables_of
from xorcert.protocols import processes as p
from xorcert.substitutions import Substitution, applier, image
from xorcert.terms import Atom, Term, atoms_in
from xorcert.translation.origins import Applied, Origin
from xorcert.translation.translator import Translation
from xorcert.translation.vocabulary import RESERVED


class Read(NamedTuple):
    """The message of an `Input`, or the row of a `Get`."""

    spot: Spot
    terms: tuple[Term, ...]


class Plan(NamedTuple):
    """`applied` suggests computations, and `answers` values for the query's variables."""

    goals: tuple[Spot, ...]
    reads: tuple[Read, ...]
    applied: tuple[Applied, ...]
    answers: tuple[Substitution, ...]

    def changed(self, change: Callable[[Term], Term]) -> Plan:
        def each(terms: Sequence[Term]) -> tuple[Term, ...]:
            return tuple(map(change, terms))

        def moved(spot: Spot) -> Spot:
            return Spot(spot.place, each(spot.sessions))

        return Plan(
            tuple(dict.fromkeys(map(moved, self.goals))),
            tuple(dict.fromkeys(Read(moved(spot), each(terms)) for spot, terms in self.reads)),
            tuple(dict.fromkeys(Applied(number, each(args)) for number, args in self.applied)),
            tuple({x: change(term) for x, term in answer.items()} for answer in self.answers),
        )

    def sessions(self) -> list[Spot]:
        """List the spots at which sessions begin, the outer ones first."""
        found = []
        for spot, following in ways_to(self.goals).items():
            if isinstance(spot.place.process, p.Replicate):
                found += following
        return sorted(found, key=lambda spot: len(spot.sessions))


class _Reading:
    """Takes an attack's instances of clauses apart."""

    def __init__(self, root: Place, names: Names, translation: Translation) -> None:
        self.root, self.names = root, names
        self.signature = Signature(translation.program.theory)
        self.goals: list[Spot] = []
        self.reads: dict[Read, None] = {}
        self.sessions: dict[tuple[Spot, Term], Term] = {}
        self.makers: dict[str, Place] = {}  # by the translation's symbol
        self.images: dict[Atom, Atom] = {}

    def walk(self, path: Sequence[int], sessions: Sequence[Term]) -> list[Spot]:
        """List the spots along a path, with the plan's own variable for each session."""
        spots = [Spot(self.root)]
        for index in path:
            spot = spots[-1]
            if isinstance(spot.place.process, p.Replicate):
                key = spot, sessions[len(spot.sessions)]
                if key not in self.sessions:
                    self.sessions[key] = self.names.session()
                spots.append(spot.copy(self.sessions[key]))
            else:
                spots.append(spot.next(index))
        return spots

    def visit(self, origin: Origin, values: Substitution, sessions: Sequence[Term]) -> None:
        """`values` are those of the clause's variables, which have the process's names."""
        *spots, last = self.walk(origin.path, sessions)
        for spot in spots:
            match spot.place.process:
                case p.New(variable) if variable.name in origin.values:
                    self.makers[origin.values[variable.name][0].name] = spot.place
                case p.Input(variable=variable):
                    self._read(spot, [variable], values)
                case p.Get(variables=row):
                    self._read(spot, row, values)
        is_head = isinstance(last.place.process, p.Output | p.Event | p.Insert)
        self.goals.append(last.next() if is_head else last)

    def _read(self, spot: Spot, row: Sequence[Atom], values: Substitution) -> None:
        if any(x.name in values for x in row):
            fresh, sort = self.names.equations.variable, self.signature.sort
            terms = [values[x.name] if x.name in values else fresh(sort(x)) for x in row]
            self.reads[Read(spot, tuple(terms))] = None

    def terms(self, terms: Sequence[Term]) -> tuple[Term, ...]:
        """Return terms in the plan's vocabulary."""
        for atom in atoms_in(terms, self.images):
            if atom.name in self.makers:
                spot = self.walk(self.makers[atom.name].path, atom.args)[-1]
                self.images[atom] = self.names.made_at(spot)[0]
            elif atom.is_variable or atom.name.startswith(RESERVED):
                self.images[atom] = self.names.equations.variable(self.signature.sort(atom))[0]
            else:
                self.images[atom] = Atom(atom.name, tuple(map(self._sum, atom.args)))
        return tuple(map(self._sum, terms))

    def _sum(self, term: Term) -> Term:
        return Term(self.images[atom] for atom in term)


def plan_of(root: Place, names: Names, translation: Translation, attack: Attack) -> Plan:
    """Return the plan of an attack on the clauses. It may read several messages at one spot."""
    reading, applied = _Reading(root, names, translation), []
    for number, substitution in attack.instances:
        origin, apply = translation.origins[number - 1], applier(substitution)
        if isinstance(origin, Applied):
            applied.append(Applied(origin.operation, tuple(map(apply, origin.arguments))))
        elif origin is not None:
            head, body, *_ = translation.program.clauses[number - 1]
            own = variables_of([head, *body])
            values = {x: image(substitution, x) for x in own}
            # A session of which the clause does not speak may be any, so it is a new one.
            sessions = [
                apply(s) if s[0].name in values else names.session() for s in origin.sessions
            ]
            reading.visit(origin, values, sessions)
    plan = Plan(
        tuple(reading.goals),
        tuple(Read(spot, reading.terms(terms)) for spot, terms in reading.reads),
        tuple(Applied(number, reading.terms(args)) for number, args in applied),
        tuple({x: reading.terms([t])[0] for x, t in each.items()} for each in attack.answers),
    )
    return substituted(plan, {}, names.equations)


def substituted(plan: Plan, substitution: Substitution, equations: Equations) -> Plan:
    return plan.changed(equations.applier(substitution))


def settled(plan: Plan, equations: Equations, twice: set[Place] | None = None) -> Iterator[Plan]:
    """Yield plans in which each spot reads once, by making its reads equal.

    With `twice`, note the places that needed it, and also try to do without either read.
    """
    first: dict[Spot, Read] = {}
    for read in plan.reads:
        if (other := first.setdefault(read.spot, read)) is not read:
            break
    else:
        yield plan
        return
    if twice is not None:
        twice.add(read.spot.place)
    for unifier in equations.unifiers(list(zip(other.terms, read.terms, strict=True))):
        yield from settled(substituted(plan, unifier, equations), equations, twice)
    if twice is not None:
        for dropped in (other, read):
            reads = tuple(each for each in plan.reads if each is not dropped)
            yield from settled(plan._replace(reads=reads), equations, twice)


def unified(plan: Plan, pairs: Pairs, equations: Equations) -> Iterator[Plan]:
    for unifier in equations.unifiers(pairs):
        yield from settled(substituted(plan, unifier, equations), equations)


def merged(plan: Plan, equations: Equations) -> Iterator[Plan]:
    """Yield plans in which one session does the work of two."""
    reads: dict[tuple[Term, ...], dict[Place, tuple[Term, ...]]] = defaultdict(dict)
    for (place, sessions), terms in plan.reads:
        reads[sessions][place] = terms
    for one, other in combinations(plan.sessions(), 2):
        if one.place is other.place:
            pairs = list(zip(one.sessions, other.sessions, strict=True))
            # Most pairs fail on what they read, before the whole plan is rewritten.
            for place, terms in reads[one.sessions].items():
                pairs += zip(terms, reads[other.sessions].get(place, terms), strict=True)
            yield from islice(unified(plan, pairs, equations), 2)
