"""The clauses for a process: each fact that a run makes true follows from them.

A place is known by its number in the process as a tree. A name stands for the term that has its
place as the symbol and its sessions as the first arguments, so different names stay different.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from xorcert.clauses.literals import Clause, Literal
from xorcert.errors import Rejected, Undecided
from xorcert.limits import Budget
from xorcert.protocols import processes as p
from xorcert.protocols.casts import Played
from xorcert.substitutions import rewriter
from xorcert.terms import Atom, Term, atoms_in
from xorcert.theories import TOP
from xorcert.translation import vocabulary as v
from xorcert.translation.attacker import public_names
from xorcert.translation.origins import Origin, Path
from xorcert.translation.outline import Outline, below
from xorcert.translation.stand_ins import StandIn

MAX_PLACES = 200_000


class Options(NamedTuple):
    """What the clauses say beyond what a query needs. Any values are sound, but of the last two.

    The events in `ends` get clauses. Those in `begins` are goals of all that follows them, and so
    are those in `identified`, with where they happened. The inputs at the places in `once` read one
    message. With `inputs`, a name and an identified event depend on the messages before them.
    `phase` gets its clauses. In a proof, `played` and `stand_ins` answer for omitted equations.
    """

    ends: frozenset[str] = frozenset()
    begins: frozenset[str] = frozenset()
    identified: frozenset[str] = frozenset()
    once: frozenset[int] = frozenset()
    inputs: bool = True
    phase: int = 0
    played: tuple[Played, ...] = ()
    stand_ins: tuple[StandIn, ...] = ()

    @property
    def replaces_functions(self) -> bool:
        return bool(self.played or self.stand_ins)


class Place(NamedTuple):
    """A point of the process. `body` holds whenever it is reached, with `values` for variables."""

    process: p.Process
    number: int = 0
    path: Path = ()
    phase: int = 0
    values: Mapping[str, Term] = {}
    sessions: tuple[Term, ...] = ()
    inputs: tuple[Term, ...] = ()
    body: tuple[Literal, ...] = ()

    def given(self, *goals: Literal) -> Place:
        return self._replace(body=(*self.body, *goals))

    def binding(self, variable: Atom, value: Term) -> Place:
        if not variable.is_variable or variable.name in self.values:
            raise Rejected(f"on line {self.process.line}, {variable} is not a new variable")
        return self._replace(values={**self.values, variable.name: value})

    def choosing(self, variables: Iterable[Atom]) -> Place:
        """Bind each variable to any value."""
        place = self
        for variable in variables:
            place = place.binding(variable, Term((variable,)))
        return place

    def evaluated(self, terms: Iterable[Term]) -> tuple[Term, ...]:
        def value(leaf: Atom) -> tuple[Atom, ...]:
            if leaf.is_variable and leaf.name not in self.values:
                raise Rejected(f"on line {self.process.line}, {leaf} is not bound")
            return self.values[leaf.name] if leaf.is_variable else (leaf,)

        return tuple(map(rewriter(value), terms))

    def where(self) -> Term:
        """Identify what happens here."""
        return v.own(f"at{self.number}", *self.sessions)

    def history(self) -> Term:
        """Identify it too, since the sessions determine the inputs."""
        return v.own(f"after{self.number}", *self.sessions, *self.inputs)


class Walk:
    """Writes `clauses`, each with its origin. `phases` are those that get clauses, in order."""

    def __init__(
        self,
        protocol: p.Protocol,
        outline: Outline,
        options: Options,
        phases: Sequence[int],
        vocabulary: v.Vocabulary,
    ) -> None:
        self.outline, self.options, self.phases = outline, options, phases
        self.vocabulary = vocabulary
        self.needs = outline.needs(options.ends, options.identified, phases[-1])
        # What is sent on these, the attacker reads at once and can send on.
        self.public = set() if protocol.passive else public_names(protocol)
        self.clauses: list[tuple[Clause, Origin]] = []

    def run(self, whole: p.Process, budget: Budget) -> list[tuple[Clause, Origin]]:
        waiting, visited = [Place(whole)], 0
        while waiting:
            place = waiting.pop()
            budget.remaining()
            if self.needs[id(place.process)].heads:
                visited += 1 + len(place.path) // 100  # each holds all that leads to it
                if visited > MAX_PLACES:
                    raise Undecided(f"the process expands past the limit of {MAX_PLACES:,} places")
                waiting += reversed(list(self._next(place)))
        return self.clauses

    def _next(self, place: Place) -> Iterator[Place]:
        number = place.number + 1
        for index, (process, after) in enumerate(
            zip(below(place.process), self._step(place), strict=True)
        ):
            if after is not None:
                yield after._replace(process=process, number=number, path=(*place.path, index))
            number += self.outline.size[id(process)]

    def _step(self, at: Place) -> Sequence[Place | None]:
        """Take the first action. Return what holds for each process below, if that can start."""
        match process := at.process:
            case p.Parallel(parts):
                return [self._named(at)] * len(parts)
            case p.Replicate():
                return [at._replace(sessions=(*at.sessions, v.own_variable(f"S{at.number}")))]
            case p.Call():
                return [at]
            case p.Phase(number):
                return [at._replace(phase=max(at.phase, number))]
            case p.New(variable):
                symbol = f"n{at.number}_{variable.name.partition(':')[0]}"
                args = (*at.sessions, *at.inputs)
                name = self.vocabulary.name(symbol, self.vocabulary.sort(variable), *args)
                return [at.binding(variable, name)]
            case p.Input(channel, variable, precise):
                goal = self._sent(at, at.evaluated([channel])[0], Term((variable,)))
                return [self._received(at.given(goal), [variable], precise)]
            case p.Output(channel, message):
                return [self._emit(at, [self._sent(at, *at.evaluated([channel, message]))])]
            case p.Insert(table, args):
                row, phases = at.evaluated(args), [n for n in self.phases if n >= at.phase]
                return [self._emit(at, [v.stored(table, row, n) for n in phases])]
            case p.Get(table, variables, precise):
                at = self._forking(at)
                goal = v.stored(table, [Term((x,)) for x in variables], at.phase)
                return [self._received(at.given(goal), variables, precise), at]
            case p.Match():
                return self._match(at, process)
            case p.Event(name, args):
                return [self._event(at, name, at.evaluated(args))]
        return []

    def _sent(self, at: Place, channel: Term, message: Term) -> Literal:
        if channel in self.public:
            return v.knows(message, at.phase)
        return v.sent(channel, message, at.phase)

    def _received(self, at: Place, variables: Sequence[Atom], is_precise: bool) -> Place:
        read = [Term((x,)) for x in variables]
        inputs = (*at.inputs, *read) if self.options.inputs else ()
        if is_precise or at.number in self.options.once:
            at = at.given(self.vocabulary.once(at.where(), v.together(read)))
        return at.choosing(variables)._replace(inputs=inputs)

    def _match(self, at: Place, match: p.Match) -> Sequence[Place | None]:
        if len(match.terms) != len(match.patterns):
            raise Rejected(f"on line {match.line}, each term needs one pattern")
        terms, variables = at.evaluated(match.terms), match.variables
        is_let = len(variables) == 1 and match.patterns == (Term(variables),)
        if is_let and self.vocabulary.sort(variables[0]) == TOP:
            return [at.binding(variables[0], terms[0]), None]
        at = self._forking(at)
        then = at.choosing(variables)
        patterns = then.evaluated(match.patterns)
        then = then.given(*(v.equal(s, t) for s, t in zip(terms, patterns, strict=True)))
        if not self.needs[id(match.otherwise)].heads:
            return [then, None]
        if not variables:
            return [then, at.given(v.different(v.together(terms), v.together(patterns)))]
        outer = v.listed(v.variables(match.patterns) - set(variables))
        goal = self.vocabulary.unmatched((*terms, *at.evaluated(outer)), (*match.patterns, *outer))
        return [then, at.given(goal)]

    def _event(self, at: Place, name: str, args: Sequence[Term]) -> Place:
        """An event counts for itself, so it is a goal of its own clause."""
        if name in self.options.identified:
            at = at.given(v.begun(name, args, at.history()))
        elif name in self.options.begins:
            at = at.given(v.begun(name, args, None))
        if name in self.options.ends:
            at = self._emit(at, [v.ended(name, args, at.where())])
        return at

    def _emit(self, at: Place, heads: Sequence[Literal]) -> Place:
        if len(heads) > 1 or self.needs[id(at.process)].heads > 1:
            at = self._named(at)
        for head in heads:
            self._write(at, head)
        return at

    def _forking(self, at: Place) -> Place:
        is_fork = all(self.needs[id(each)].heads for each in below(at.process))
        return self._named(at) if is_fork else at

    def _named(self, at: Place) -> Place:
        """Give the place a predicate, so that what leads to it is solved once.

        A variable that it leaves out can take any value from here on, which is sound.
        """
        if len(at.body) < 2:
            return at
        needs = self.needs[id(at.process)]
        live = [at.values[x.name] for x in needs.variables if x.name in at.values]
        atoms = atoms_in([*live, *at.sessions, *(at.inputs if needs.history else ())])
        head = Literal(f"place{at.number}", v.listed(x for x in atoms if x.is_variable))
        self._write(at, head)
        return at._replace(body=(head,))

    def _write(self, at: Place, head: Literal) -> None:
        origin = Origin(at.path, at.sessions, at.values, at.phase)
        self.clauses.append((Clause(head, at.body, at.process.line), origin))
