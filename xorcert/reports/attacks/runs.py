"""A run of a model as an attack, in the model's own words."""

from collections import Counter
from collections.abc import Sequence

from xorcert.algebra.rewriting import applier_in
from xorcert.checker.models.runs import Moment, replay
from xorcert.messages import printable
from xorcert.problems import Problem, with_theory
from xorcert.protocols import processes as p
from xorcert.protocols import runs as r
from xorcert.reports.attacks.account import ATTACKER, NOBODY, Account, Step
from xorcert.reports.attacks.breaches import Told, point_of
from xorcert.reports.attacks.remarks import ITS, Remarks, hints_of
from xorcert.reports.attacks.sessions import Cast, cast_of, is_visible
from xorcert.reports.attacks.telling import ADD, BUILD, HOLD, OPEN, SPLIT, Recipe, Teller
from xorcert.reports.dialects import constructors_of, model_dialect, words_of
from xorcert.reports.notation import Notation, with_notation
from xorcert.substitutions import Rewrite, Substitution
from xorcert.terms import Atom, Term, atoms_in, cancel, xor

DEEPEST = 40  # a deeper recipe is written in stages


def account_of_run(protocol: p.Protocol, query: p.Query, run: r.Run, xor_name: str) -> Account:
    """The run must have been checked."""
    moments, symbols = replay(protocol, run), words_of((protocol, query), variables=False)
    cast = cast_of(moments, symbols)
    variables = words_of((protocol, query), variables=True)
    spare = Notation(model_dialect(protocol, xor_name, {}, symbols | variables))
    invented = [step.name for step in run.steps if isinstance(step, r.Invent)]
    names = cast.names | {name: spare.fresh("e") for name in invented}
    dialect = model_dialect(protocol, xor_name, names, {*symbols, *variables, *names.values()})
    dialect = dialect._replace(hints=hints_of(moments, {*symbols, *names.values()}))

    def tell(notation: Notation) -> Account:
        story = _Story(protocol, moments, cast, notation)
        point = point_of(query, run, story.tell(invented))
        legend = story.teller.legend()
        if xor_name and any(step.sums or " + " in step.text for step in story.teller.steps):
            legend.insert(0, f"+ is {printable(xor_name)}.")
        if any(said.startswith(ITS) for step in story.teller.steps for said in step.details):
            legend.append(f"After '{ITS}', the left side is in the session's own variables.")
        return Account(cast.heads, tuple(story.teller.steps), point, tuple(legend))

    return with_notation(dialect, tell)


class _Story:
    def __init__(
        self, protocol: p.Protocol, moments: Sequence[Moment], cast: Cast, notation: Notation
    ) -> None:
        self.protocol, self.moments, self.cast, self.notation = protocol, moments, cast, notation
        self.teller = Teller(notation, constructors_of(protocol))
        self.theory = with_theory(Problem(()), protocol.theory)
        self.recipes: dict[int, Recipe] = {}
        self.depths: dict[int, int] = {}
        self.steps: dict[int, int] = {}  # the account's step for each of the run's
        self.inputs: dict[int, int] = {}  # the last step in which each column read something
        self.remarks = Remarks(self.teller, moments, self.evaluator)
        channels = Counter(m.terms[0] for m in moments if _is_public(m.step))
        self.usual = [channel for channel, _ in channels.most_common(1)]

    def evaluator(self, values: Substitution) -> Rewrite:
        return applier_in(self.theory, values)

    def tell(self, invented: Sequence[Atom]) -> Told:
        self._begin("know", "knows", self._public())
        self._begin("invent", "makes up", [Term((name,)) for name in invented])
        actors = {}
        for number, moment in enumerate(self.moments, 1):
            if moment.learnt is not None:
                self.recipes[number] = Recipe(HOLD, moment.learnt)
            if not moment.thread:
                self._attacker(number, moment)
                continue
            column = self.cast.columns[number, moment.thread]
            actors[number] = "" if column == NOBODY else self.cast.heads[column].title
            if (told := self._honest(number, moment, column)) is not None:
                self.steps[number] = told
        return Told(self.teller, self.moments, self.recipes, self.steps, actors, self.evaluator)

    def _begin(self, action: str, verb: str, values: Sequence[Term]) -> None:
        if values:
            number = self.teller.add(Step(action, ATTACKER, verb, self.notation.terms(values)))
            for value in values:
                self.teller.hold(value, "", number)

    def _public(self) -> list[Term]:
        """List the public names that the attacker uses, other than as channels."""
        used: list[int] = []
        for step, *_ in self.moments:
            if isinstance(step, r.Compute):
                used += step.arguments
            elif isinstance(step, r.Receive):
                used.append(step.message)
        sources = (self.moments[number - 1] for number in used)
        found = (m.learnt for m in sources if isinstance(m.step, r.Compute) and not m.terms)
        return list(dict.fromkeys(filter(None, found)))

    def _attacker(self, number: int, moment: Moment) -> None:
        match moment.step:
            case r.Begin(phase):
                self.teller.add(Step("phase", NOBODY, "begin", f"phase {phase}"))
            case r.Echo(channel, message):
                on, what = (self.teller.phrase(self.recipes[n]) for n in (channel, message))
                said = f"{what.text} on {on.text}"
                step = Step("echo", ATTACKER, "sends", said, uses=on.uses + what.uses)
                self.steps[number] = self.teller.add(step)
            case r.Compute(operation, arguments):
                args = tuple(self.recipes[each] for each in arguments)
                label = self.protocol.operations[operation - 1].label
                self.recipes[number] = self._recipe(label, args, self.recipes[number].value)
                self.depths[number] = 1 + max((self.depths.get(n, 0) for n in arguments), default=0)
                if self.depths[number] % DEEPEST == 0:
                    self.teller.phrase(self.recipes[number])

    def _recipe(self, label: str, args: tuple[Recipe, ...], value: Term) -> Recipe:
        """Tell an operation by what it does, so that `unxor` is a sum too."""
        values, notation = tuple(each.value for each in args), self.notation
        if len(value) == 1 and value[0].args and Counter(value[0].args) == Counter(values):
            return Recipe(BUILD, value, args, printable(notation.dialect.spell(value[0])))
        if values == (value,):
            return args[0]
        if len(args) == 2 and cancel(xor(*values)) == value:
            return Recipe(ADD, value, args)
        if len(args) == 1 and notation.is_tuple(values[0]) and value in values[0][0].args:
            return Recipe(SPLIT, value, args)
        is_built = len(value) == 1 and value[0].args and value not in _subterms(values)
        return Recipe(BUILD if is_built else OPEN, value, args, printable(label))

    def _honest(self, number: int, moment: Moment, column: int) -> int | None:
        """Return the step of the account, unless the run's step is not shown."""
        node = moment.node
        if isinstance(node, p.New):
            verb, name = (
                "setup: new" if column == NOBODY else "new",
                self.notation.terms(moment.terms),
            )
            return self.teller.fold(Step("new", column, verb, name, node.line))
        if node is None or not is_visible(node):
            return None
        is_reply = column in self.inputs and not isinstance(node, p.Input)
        step = Step("", column, "", "", node.line, uses=(self.inputs[column],) if is_reply else ())
        if isinstance(node, p.Event | p.Insert | p.Get):
            told = self._local(node, moment, step)
        else:
            told = self._communication(number, moment, step)
        self.remarks.add(number, moment)
        if isinstance(node, p.Input | p.Get):
            self.inputs[column] = told
        if moment.reader:
            self._deliver(number, moment.reader, self.teller.steps[told - 1])
        return told

    def _local(self, node: p.Event | p.Insert | p.Get, moment: Moment, step: Step) -> int:
        name = node.name if isinstance(node, p.Event) else node.table
        action = type(node).__name__.lower()
        step = step._replace(
            action=action, verb=action, text=self.notation.applied(name, moment.terms)
        )
        if isinstance(moment.step, r.Fetch):
            step = step._replace(uses=(*step.uses, self.steps[moment.step.row]))
        elif isinstance(moment.step, r.Miss):
            step = step._replace(verb="finds no fitting row in")
        return self.teller.add(step)

    def _communication(self, number: int, moment: Moment, step: Step) -> int:
        teller, taken, (channel, message) = self.teller, moment.step, moment.terms
        if isinstance(taken, r.Send | r.Receive | r.Pass) and taken.channel:
            how = teller.phrase(self.recipes[taken.channel])
            step = step._replace(uses=step.uses + (() if channel in self.usual else how.uses))
        if channel not in self.usual:
            step = step._replace(channel=self.notation.term(channel))
        if isinstance(taken, r.Receive):
            step = step._replace(action="in", verb="receives")
            return teller.send(step, [self.recipes[taken.message]])
        step = step._replace(action="out", verb="sends")
        if moment.reader is None or (moment.learnt is not None and not self.protocol.passive):
            return teller.hear(step, message)
        step = step._replace(peer=self.cast.columns[number, moment.reader.thread])
        if moment.learnt is not None:
            return teller.hear(step._replace(details=("the attacker overhears it",)), message)
        said = self.notation.term(message)
        return teller.add(step._replace(text=said, message=said))

    def _deliver(self, number: int, reader: Moment, output: Step) -> None:
        """An attacker who hears a message and may send is shown to pass it on."""
        column, line = (
            self.cast.columns[number, reader.thread],
            reader.node.line if reader.node else 0,
        )
        if output.peer == ATTACKER:
            step = Step("in", column, "receives", "", line, channel=output.channel)
            self.teller.send(step, [Recipe(HOLD, reader.terms[1])])
            self.remarks.add(number, reader)
        else:
            self.teller.amend((), (), [line])
            self.remarks.add(number, reader, f"{self.cast.heads[column].title}'s")
        self.inputs[column] = len(self.teller.steps)


def _is_public(step: r.Step) -> bool:
    return isinstance(step, r.Send | r.Receive | r.Pass) and step.channel is not None


def _subterms(terms: Sequence[Term]) -> set[Term]:
    return {argument for atom in atoms_in(terms) for argument in atom.args}
