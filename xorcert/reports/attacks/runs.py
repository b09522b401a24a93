"""A run of a model as an attack, in the model's own words."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from xorcert import processes as p
from xorcert import runs as r
from xorcert.checker.runs import Moment, replay
from xorcert.messages import printable
from xorcert.problems import Problem, with_theory
from xorcert.reports.attacks.account import ATTACKER, NOBODY, Account, Cancellation, Step
from xorcert.reports.attacks.breaches import Told, point_of
from xorcert.reports.attacks.sessions import Cast, cast_of, is_visible, sides
from xorcert.reports.attacks.telling import ADD, BUILD, HOLD, OPEN, SPLIT, Recipe, Teller
from xorcert.reports.dialects import constructors_of, model_dialect, words_of
from xorcert.reports.notation import SHORT, Notation, with_notation
from xorcert.rewriting import applier_in
from xorcert.substitutions import Rewrite, Substitution
from xorcert.terms import Atom, Term, atoms_in, cancel, xor

DEEPEST = 40  # a deeper recipe is written in stages
VALUES_SHOWN, VALUE_WIDTH = 6, 2 * SHORT  # of the variables that one step binds


def account_of_run(protocol: p.Protocol, query: p.Query, run: r.Run, xor_name: str) -> Account:
    """The run must have been checked."""
    moments, symbols = replay(protocol, run), words_of((protocol, query), variables=False)
    cast = cast_of(moments, symbols)
    variables = words_of((protocol, query), variables=True)
    spare = Notation(model_dialect(protocol, xor_name, {}, symbols | variables))
    invented = [step.name for step in run.steps if isinstance(step, r.Invent)]
    names = cast.names | {name: spare.fresh("e") for name in invented}
    dialect = model_dialect(protocol, xor_name, names, {*symbols, *variables, *names.values()})
    dialect = dialect._replace(hints=_hints(moments, {*symbols, *names.values()}))

    def tell(notation: Notation) -> Account:
        story = _Story(protocol, moments, cast, notation)
        point = point_of(query, run, story.tell(invented))
        legend = story.teller.legend()
        if xor_name and any(step.sums or " + " in step.text for step in story.teller.steps):
            legend.insert(0, f"+ is {printable(xor_name)}.")
        return Account(cast.heads, tuple(story.teller.steps), point, tuple(legend))

    return with_notation(dialect, tell)


def _name(variable: str) -> str:
    return "" if variable.startswith(p.TEMPORARY) else p.source_name(variable)


def _computed(moment: Moment) -> tuple[str, Term] | None:
    """Return the variable and the value, if the step is a `let` that computes a term."""
    node = moment.node
    if not isinstance(node, p.Match) or node.patterns != (Term(node.variables),):
        return None
    (term,) = node.terms
    if len(node.variables) != 1 or (len(term) == 1 and term[0].is_variable):
        return None
    name = _name(node.variables[0].name)
    return (name, moment.terms[0]) if name else None


def _hints(moments: Sequence[Moment], taken: set[str]) -> dict[Term, str]:
    """A long value is called by the variable of the first `let` that computes it."""
    first: dict[Term, str] = {}
    for name, value in filter(None, map(_computed, moments)):
        first.setdefault(value, name)
    totals = Counter([*first.values(), *taken])
    seen: Counter[str] = Counter()
    hints = {}
    for value, name in first.items():
        seen[name] += 1
        numbered = name if totals[name] == 1 else f"{name}#{seen[name]}"
        if numbered not in taken:
            hints[value] = printable(numbered)
    return hints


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
        self.tests = _tests(moments)
        channels = Counter(m.terms[0] for m in moments if isinstance(m.step, r.Send | r.Receive))
        self.usual = [channel for channel, _ in channels.most_common(1)]

    def evaluator(self, values: Substitution) -> Rewrite:
        return applier_in(self.theory, values)

    def tell(self, invented: Sequence[Atom]) -> Told:
        if invented:
            names = [Term((name,)) for name in invented]
            self.teller.add(Step("invent", ATTACKER, "makes up", self.notation.terms(names)))
            for name in names:
                self.teller.hold(name, "", 1)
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
        node, teller, notation = moment.node, self.teller, self.notation
        if isinstance(node, p.New):
            said = notation.term(moment.terms[0])
            return teller.fold(Step("new", column, "new", said, node.line))
        if node is None or not is_visible(node):
            return None
        is_reply = column in self.inputs and not isinstance(node, p.Input)
        uses = (self.inputs[column],) if is_reply else ()
        step = Step("", column, "", "", node.line, uses=uses)
        if isinstance(node, p.Input | p.Output):
            told = self._communication(number, moment, step)
        elif isinstance(node, p.Event):
            said = notation.applied(node.name, moment.terms)
            told = teller.fold(step._replace(action="event", verb="event", text=said))
        elif isinstance(node, p.Insert):
            said = notation.applied(node.table, moment.terms)
            told = teller.fold(step._replace(action="insert", verb="insert", text=said))
        elif isinstance(node, p.Get) and isinstance(moment.step, r.Fetch):
            said, uses = notation.applied(node.table, moment.terms), (self.steps[moment.step.row],)
            told = teller.add(step._replace(action="get", verb="get", text=said, uses=uses))
        else:
            said = printable(node.table) if isinstance(node, p.Get) else ""
            told = teller.add(
                step._replace(action="get", verb="finds no fitting row in", text=said)
            )
        for side in filter(None, (moment, moment.reader)):
            self._annotate(number, side)
            if isinstance(side.node, p.Input | p.Get):
                self.inputs[self.cast.columns[number, side.thread]] = told
        return told

    def _communication(self, number: int, moment: Moment, step: Step) -> int:
        teller, (channel, message) = self.teller, moment.terms
        cited = (
            moment.step.channel if isinstance(moment.step, r.Send | r.Receive | r.Pass) else None
        )
        if cited:
            step = step._replace(uses=step.uses + teller.phrase(self.recipes[cited]).uses)
        if channel not in self.usual:
            step = step._replace(channel=self.notation.term(channel))
        if isinstance(moment.step, r.Receive):
            step = step._replace(action="in", verb="receives")
            return teller.send(step, [self.recipes[moment.step.message]])
        step = step._replace(action="out", verb="sends")
        if moment.reader is None or moment.reader.node is None:
            return teller.hear(step, message)
        step = step._replace(more_lines=(moment.reader.node.line,))
        peer = self.cast.columns[number, moment.reader.thread]
        if cited:
            step = step._replace(details=("The attacker overhears it.",))
            return teller.hear(step._replace(peer=peer), message)
        said = self.notation.term(message)
        return teller.add(step._replace(text=said, message=said, peer=peer))

    def _annotate(self, number: int, moment: Moment) -> None:
        """Add to the last step what its session makes of it: values, cancellations and tests."""
        tests = self.tests[number, moment.thread]
        values = list(dict.fromkeys(each for m in (moment, *tests) for each in self._values(m)))
        if len(values) > VALUES_SHOWN:
            values[VALUES_SHOWN:] = ["..."]
        details = [f"its {', '.join(values)}"] if values else []
        sums: list[Cancellation] = []
        lines = []
        for each in (*tests, moment):
            found = self._sums(each)
            if isinstance(each.node, p.Match) and isinstance(each.step, r.Decide):
                lines.append(each.node.line)
                if isinstance(each.step.outcome, r.Unmatched):
                    details.append(f"a test on line {each.node.line} fails")
                elif found and not each.node.variables:
                    found[-1] = found[-1]._replace(effect=f"so line {each.node.line}'s test passes")
            sums += found
        self.teller.amend(list(dict.fromkeys(details)), sums, lines)

    def _values(self, moment: Moment) -> Iterator[str]:
        """Leave out a variable that is called as its value is, or that holds a long message."""
        node = moment.node
        if isinstance(node, p.Input):
            is_telling = len(moment.terms[1]) != 1 or self.teller.is_plain(moment.terms[1])
            variables: Sequence[Atom] = [node.variable] if is_telling else []
        else:
            variables = node.variables if isinstance(node, p.Match | p.Get) else ()
        for variable in variables:
            name, value = _name(variable.name), moment.values.get(variable.name)
            if name and value is not None:
                text = self.notation.quoted(value)
                widest = SHORT if _computed(moment) else VALUE_WIDTH
                if text != name and len(text) <= widest:
                    yield f"{printable(name)} = {text}"

    def _sums(self, moment: Moment) -> list[Cancellation]:
        match node := moment.node:
            case p.Output():
                terms: Sequence[Term] = [node.message]
            case p.Event() | p.Insert():
                terms = node.args
            case p.Match() if all(x.name in moment.values for x in node.variables):
                terms = node.terms + node.patterns
            case _:
                return []
        evaluate = self.evaluator(moment.values)
        shown = self.evaluator({x: value for x, value in moment.values.items() if not _name(x)})

        def written(term: Term) -> str:
            return "its " + self.notation.quoted(xor(*(shown(Term((atom,))) for atom in term)))

        return list(self.teller.cancellations(terms, evaluate, written))


def _subterms(terms: Sequence[Term]) -> set[Term]:
    return {argument for atom in atoms_in(terms) for argument in atom.args}


def _tests(moments: Sequence[Moment]) -> dict[tuple[int, int], list[Moment]]:
    """Give each `Match` to the input or `get` just before it, or else to the next step shown.

    Those before a thread's first step only pass a macro's arguments.
    """
    tests: dict[tuple[int, int], list[Moment]] = defaultdict(list)
    waiting: dict[int, list[Moment]] = defaultdict(list)
    reading: dict[int, int] = {}
    for number, moment in sides(moments):
        thread, node = moment.thread, moment.node
        if isinstance(node, p.Match):
            (tests[reading[thread], thread] if thread in reading else waiting[thread]).append(
                moment
            )
        elif is_visible(node):
            tests[number, thread] += waiting.pop(thread, [])
        if isinstance(node, p.Input | p.Get):
            reading[thread] = number
        elif is_visible(node) or isinstance(node, p.New):
            reading.pop(thread, None)
    return tests
