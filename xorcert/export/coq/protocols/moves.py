"""A run's steps as moves for Steps.v. Nothing here is trusted."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from xorcert.checker.models.runs import Moment
from xorcert.export.coq.protocols.data import Data, Many, Name, Text, option
from xorcert.export.coq.protocols.findings import Findings
from xorcert.protocols import processes as p
from xorcert.protocols import runs as r
from xorcert.substitutions import FROZEN, Substitution
from xorcert.terms import Atom, Term


class Place(NamedTuple):
    """As in ProcessSpec.v."""

    branches: tuple[int, ...] = ()
    sessions: tuple[int, ...] = ()

    def branch(self, index: int) -> "Place":
        return Place((index, *self.branches), self.sessions)


class Moves:
    """Follows the lists that Steps.v keeps. `moments` count from 1, as a run cites them."""

    def __init__(self, protocol: p.Protocol, moments: Sequence[Moment], found: Findings) -> None:
        self.protocol, self.found = protocol, found
        self.moments = list(map(self._normal_moment, moments))
        self.moves: list[Data] = []
        self.places: dict[int, Place] = {}  # by the number of the step
        self._threads = [Place()]
        self._thread = {1: 0}  # by the run's number, the index among `_threads`
        self._steps: dict[int, int] = {}
        self._past = 0
        self._known: dict[int, int] = {}
        for number, moment in enumerate(self.moments, 1):
            self._take(number, moment)
            if moment.learnt is not None:
                self._known[number] = len(self._known)

    def known(self, number: int) -> int:
        """Return the age of what the attacker has learnt by a step."""
        return len(self._known) - 1 - self._known[number]

    def step(self, number: int) -> int:
        return self._past - 1 - self._steps[number]

    def values(self, values: Iterable[tuple[Atom, Term]]) -> Data:
        pairs = []
        for variable, term in values:
            (value,) = self.found.normal({}, [term])
            self.found.suit(variable, value)
            pairs.append(("pair", Name(variable), value))
        return Many("var * term", tuple(pairs))

    def named_values(self, values: Substitution) -> Data:
        return self.values((Atom(name, (), True), term) for name, term in values.items())

    def _age(self, thread: int) -> int:
        return len(self._threads) - 1 - self._thread[thread]

    def _start(self, thread: int, place: Place) -> None:
        self._thread[thread] = len(self._threads)
        self._threads.append(place)

    def _take(self, number: int, moment: Moment) -> None:
        step, node = moment.step, moment.node
        if isinstance(step, r.Invent):
            self.moves.append(("Invent", Text(step.name.name.removeprefix(FROZEN))))
        elif isinstance(step, r.Compute):
            self.moves.append(self._compute(step, moment))
        elif isinstance(node, p.Parallel | p.Replicate | p.Phase):
            self._enter(moment)
        elif node is not None and not isinstance(node, p.Call):
            self.moves.append(self._move(moment))
            self._steps[number] = self._past
            self.places[number] = self._threads[self._thread[moment.thread]]
            failed = isinstance(step, r.Decide) and isinstance(step.outcome, r.Unmatched)
            self._advance(moment, 1 if failed or isinstance(step, r.Miss) else 0)
            if moment.reader is not None:
                self._advance(moment.reader, 0)

    def _advance(self, moment: Moment, branch: int) -> None:
        if isinstance(node := moment.node, p.Input):
            self.found.normal(moment.values, [node.channel])
            self.found.suit(node.variable, moment.terms[1])
        elif isinstance(node, p.Output):
            self.found.normal(moment.values, [node.channel, node.message])
        elif isinstance(node, p.Event | p.Insert):
            self.found.normal(moment.values, node.args)
        self._past += 1
        self._start(moment.thread, self._threads[self._thread[moment.thread]].branch(branch))

    def _enter(self, moment: Moment) -> None:
        place = self._threads[self._thread[moment.thread]]
        if isinstance(moment.node, p.Phase):
            self.moves.append(("Enter", self._age(moment.thread), 0))
            self._start(moment.thread, place.branch(0))
        for index, thread in enumerate(moment.started):
            if isinstance(moment.node, p.Replicate):
                self.moves.append(("Enter", self._age(moment.thread), thread))
                self._start(thread, Place((0, *place.branches), (thread, *place.sessions)))
            else:
                self.moves.append(("Enter", self._age(moment.thread), index))
                self._start(thread, place.branch(index))

    def _compute(self, step: r.Compute, moment: Moment) -> Data:
        rewrites, values = self.protocol.operations[step.operation - 1].rewrites, {}
        tried = 0
        for (patterns, result), outcome in zip(rewrites, step.outcomes, strict=False):
            if isinstance(outcome, r.Matched):
                values = self.normal_values(outcome.values)
                self.found.normal(values, [*patterns, result or Term()])
                break
            self.found.refute([*zip(self.found.normal({}, patterns), moment.terms, strict=True)])
            tried += 1
        cited = Many("nat", tuple(map(self.known, step.arguments)))
        matched, learnt = self.named_values(values), moment.learnt or Term()
        return "Compute", moment.phase, step.operation - 1, cited, tried, matched, learnt

    def _move(self, moment: Moment) -> Data:
        thread, node = self._age(moment.thread), moment.node
        match step := moment.step:
            case r.Create():
                return "Create", thread, Text(step.name.name.removeprefix(FROZEN))
            case r.Receive():
                return "Read", thread, self.known(step.channel), self.known(step.message)
            case r.Send():
                return "Write", thread, self.known(step.channel), moment.terms[1]
            case r.Pass():
                channel = None if step.channel is None else self.known(step.channel)
                return "Pass", thread, self._age(step.reader), option(channel), moment.terms[1]
            case r.Decide() if isinstance(node, p.Match):
                return "Decide", thread, self._outcome(node, moment.values, step.outcome)[0]
            case r.Fetch() if isinstance(node, p.Get):
                row = self.values(zip(node.variables, moment.terms, strict=True))
                return "Fetch", thread, self.step(step.row), row
            case r.Miss() if isinstance(node, p.Get):
                return "Miss", thread, self._rows(node, moment.values, step)
        return "Mark", thread

    def _normal_moment(self, moment: Moment) -> Moment:
        """With a homomorphism, the checker writes normal forms in another way than the solver."""
        learnt, reader = moment.learnt, moment.reader
        return moment._replace(
            values=self.normal_values(moment.values),
            terms=tuple(self.found.normal({}, moment.terms)),
            learnt=None if learnt is None else self.found.normal({}, [learnt])[0],
            reader=None if reader is None else self._normal_moment(reader),
        )

    def normal_values(self, values: Substitution) -> dict[str, Term]:
        return dict(zip(values, self.found.normal({}, values.values()), strict=True))

    def _outcome(
        self, node: p.Match, values: Substitution, outcome: r.Outcome
    ) -> tuple[Data, Substitution]:
        """Return the outcome, and the values after it."""
        if isinstance(outcome, r.Unmatched):
            terms, patterns = (self.found.normal(values, side) for side in node[:2])
            self.found.refute([*zip(terms, patterns, strict=True)])
            return "None", values
        values = {**values, **self.normal_values(outcome.values)}
        self.found.normal(values, [*node.terms, *node.patterns])
        return option(self.values((x, values[x.name]) for x in node.variables)), values

    def _rows(self, node: p.Get, before: Substitution, step: r.Miss) -> Data:
        earlier = (self.moments[number - 1] for number in self._steps)
        rows = [
            m.terms for m in earlier if isinstance(m.node, p.Insert) and m.node[0] == node.table
        ]
        ways = []
        for row, outcomes in zip(rows, step.rows, strict=True):
            bound = [*zip(node.variables, row, strict=True)]
            values: Substitution = {**before, **{x.name: term for x, term in bound}}
            test, written = node.then, []
            for outcome in outcomes:
                if isinstance(test, p.Match):
                    data, values = self._outcome(test, values, outcome)
                    written.append(data)
                    test = test.then if isinstance(outcome, r.Matched) else test.otherwise
            ways.append(("pair", self.values(bound), Many("option values", tuple(written))))
        return Many("values * list (option values)", tuple(reversed(ways)))
