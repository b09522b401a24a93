"""What a session makes of a step: the values of its variables, what cancels, and its tests."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence

from xorcert.checker.models.runs import Moment
from xorcert.messages import printable
from xorcert.protocols import processes as p
from xorcert.protocols import runs as r
from xorcert.reports.attacks.account import Cancellation
from xorcert.reports.attacks.sessions import is_visible, sides
from xorcert.reports.attacks.telling import Teller
from xorcert.reports.notation import LONG, SHORT
from xorcert.substitutions import Rewrite, Substitution
from xorcert.terms import Atom, Term, xor

ITS = "its"
VALUES_SHOWN, VALUE_WIDTH = 6, 2 * SHORT  # of the variables that one step binds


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
    name, (value,) = _name(node.variables[0].name), moment.terms
    is_compound = len(value) > 1 or any(atom.args for atom in value)
    return (name, value) if name and is_compound else None


def hints_of(moments: Sequence[Moment], taken: set[str]) -> dict[Term, str]:
    """A long value is called by the variable of the first `let` that computes it."""
    first: dict[Term, str] = {}
    for name, value in filter(None, map(_computed, moments)):
        first.setdefault(value, name)
    seen = Counter(taken)
    hints = {}
    for value, name in first.items():
        seen[name] += 1
        numbered = name if seen[name] == 1 else f"{name}#{seen[name]}"
        if numbered not in taken:
            hints[value] = printable(numbered)
    return hints


def _tests(moments: Sequence[Moment]) -> dict[tuple[int, int], list[Moment]]:
    """Give each `Match` to the input or `get` just before it, or else to the next step shown."""
    tests: dict[tuple[int, int], list[Moment]] = defaultdict(list)
    waiting: dict[int, list[Moment]] = defaultdict(list)
    reading: dict[int, int] = {}
    for number, moment in sides(moments):
        thread, node = moment.thread, moment.node
        if isinstance(node, p.Match) and thread in reading:
            tests[reading[thread], thread].append(moment)
        elif isinstance(node, p.Match):
            waiting[thread].append(moment)
        elif is_visible(node):
            tests[number, thread] += waiting.pop(thread, [])
        if isinstance(node, p.Input | p.Get):
            reading[thread] = number
        elif is_visible(node) or isinstance(node, p.New):
            reading.pop(thread, None)
    return tests


class Remarks:
    def __init__(
        self,
        teller: Teller,
        moments: Sequence[Moment],
        evaluator: Callable[[Substitution], Rewrite],
    ) -> None:
        self.teller, self.notation, self.evaluator = teller, teller.notation, evaluator
        self.tests = _tests(moments)

    def add(self, number: int, moment: Moment, whose: str = ITS) -> None:
        """Add them to the last step that was told, which is the run's step `number`.

        Values are shown only where the attacker had a hand in them, or a table.
        """
        tests = self.tests[number, moment.thread]
        sums: list[Cancellation] = []
        outcomes: list[str] = []
        for each in (*tests, moment):
            found = self._sums(each, whose)
            if isinstance(test := each.node, p.Match) and isinstance(each.step, r.Decide):
                if isinstance(each.step.outcome, r.Unmatched):
                    outcomes.append(f"{whose} {self._failure(test, each)}")
                elif found and not test.variables:
                    found[-1] = found[-1]._replace(effect="so the test passes")
                elif not test.variables:
                    outcomes += (f"{whose} test {said} passes" for said in self._passed(test, each))
            sums += found
        read = (moment, *tests) if isinstance(moment.node, p.Input | p.Get) and whose == ITS else ()
        values = list(dict.fromkeys(said for each in read for said in self._values(each)))
        if len(values) > VALUES_SHOWN:
            values[VALUES_SHOWN:] = ["..."]
        details = [f"{whose} {', '.join(values)}"] if values else []
        lines = [each.node.line for each in tests if each.node]
        self.teller.amend([*details, *dict.fromkeys(outcomes)], sums, lines)

    def _equations(self, test: p.Match, moment: Moment) -> list[tuple[str, str]]:
        pairs = zip(test.terms, test.patterns, strict=True)
        return [(self._written(one, moment), self._written(other, moment)) for one, other in pairs]

    def _failure(self, test: p.Match, moment: Moment) -> str:
        """The source may well have `<>` here, so say what differs, and not which branch runs."""
        place = f" on line {test.line}" if test.line else ""
        if test.variables or len(test.terms) != 1:
            return f"pattern or destructor{place} does not match"
        said = " <> ".join(self._equations(test, moment)[0])
        return f"{said}{place}" if len(said) <= LONG else f"terms{place} differ"

    def _passed(self, test: p.Match, moment: Moment) -> list[str]:
        """A test on a sum is worth telling, even if nothing cancels in it."""
        if all(len(term) < 2 for term in test.terms + test.patterns):
            return []
        equations = (" = ".join(pair) for pair in self._equations(test, moment))
        return [said for said in equations if len(said) <= LONG]

    def _written(self, term: Term, moment: Moment) -> str:
        """Keep the model's variables. The reader's own give way to their values."""
        shown = self.evaluator({x: value for x, value in moment.values.items() if not _name(x)})
        return self.notation.quoted(xor(*(shown(Term((atom,))) for atom in term)))

    def _values(self, moment: Moment) -> Iterator[str]:
        """Leave out a variable that is called as its value is, or that holds what was passed on."""
        node, teller = moment.node, self.teller
        variables: Sequence[Atom] = node.variables if isinstance(node, p.Match | p.Get) else ()
        if isinstance(node, p.Input):
            variables = [node.variable]
        for variable in variables:
            name, value = _name(variable.name), moment.values.get(variable.name)
            if not name or value is None:
                continue
            text, is_named = self.notation.quoted(value), self.notation.is_named(value)
            is_whole = value in teller.held or (isinstance(node, p.Input) and len(value) == 1)
            if text == name or (is_whole and (is_named or not teller.is_plain(value))):
                continue
            if len(text) <= VALUE_WIDTH and not _computed(moment):
                yield f"{printable(name)} = {text}"

    def _sums(self, moment: Moment, whose: str) -> list[Cancellation]:
        match node := moment.node:
            case p.Output():
                terms: Sequence[Term] = [node.message]
            case p.Event() | p.Insert():
                terms = node.args
            case p.Match() if all(x.name in moment.values for x in node.variables):
                terms = node.terms + node.patterns
            case _:
                return []

        def write(term: Term) -> str:
            return f"{whose} {self._written(term, moment)}"

        return list(self.teller.cancellations(terms, self.evaluator(moment.values), write))
