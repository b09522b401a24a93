"""What the user reads of a model: its theory, its attacker, its process and the query."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from xorcert.algebra.signatures import PLAIN, Signature
from xorcert.checker.models.ground import terms_within
from xorcert.errors import InputError
from xorcert.export.coq.source import quoted
from xorcert.export.coq.statement import Names, Vocabulary, stated_rules
from xorcert.protocols import processes as p
from xorcert.terms import Atom, Term, atoms_in
from xorcert.theories import TOP, equations_of
from xorcert.translation.outline import below, upward

# The actions in one definition. coqc recurses on them.
_MAX_ACTIONS = 60
# Coq counts phases and sessions in unary.
MAX_PHASE = 1_000
_WORD = re.compile(r"[A-Za-z0-9_]{1,40}")

# The way to a part of a formula in QuerySpec.v, innermost step first.
Position = tuple[int, ...]


def in_pairs(formula: p.Formula) -> p.Formula:
    """Return the formula with two parts in each `AllOf` and `AnyOf`, or none."""
    if isinstance(formula, p.AllOf | p.AnyOf) and formula.parts:
        first, *others = formula.parts
        if not others:
            return in_pairs(first)
        return type(formula)((in_pairs(first), in_pairs(type(formula)(tuple(others)))))
    if isinstance(formula, p.Happened) and formula.after is not None:
        return formula._replace(after=in_pairs(formula.after))
    return formula


def facts_in(formula: p.Formula, here: Position = ()) -> Iterator[tuple[Position, p.Fact]]:
    """Yield each fact of a formula that is `in_pairs`, before those that are nested in it."""
    if isinstance(formula, p.AllOf | p.AnyOf):
        for index, part in enumerate(formula.parts):
            yield from facts_in(part, (index, *here))
    else:
        yield here, formula
        if isinstance(formula, p.Happened) and formula.after is not None:
            yield from facts_in(formula.after, (0, *here))


def uncalled(process: p.Process) -> p.Process:
    """ProcessSpec.v has no mark for where a macro begins."""
    while isinstance(process, p.Call):
        process = process.then
    return process


def all_equations(protocol: p.Protocol) -> list[tuple[Term, Term]]:
    """Return the theory's equations, and then those that it lacks."""
    theory = protocol.theory._replace(rules=tuple(stated_rules(protocol.theory)))
    return [*equations_of(theory), *((each.left, each.right) for each in protocol.omitted)]


def phase(number: int) -> str:
    if not 0 <= number <= MAX_PHASE:
        raise InputError(f"cannot export to Coq: a phase is not from 0 to {MAX_PHASE:,}")
    return str(number)


class ProtocolStatement(Vocabulary):
    """Defines `the_algebra`, `the_protocol` and `the_query`, and as needed `the_theory`."""

    def __init__(
        self, protocol: p.Protocol, query: p.Query, in_theory: bool, whole: bool = False
    ) -> None:
        """With `whole`, messages are equal by the omitted equations too."""
        theory = protocol.theory
        super().__init__(Signature(theory), in_theory and theory.homomorphism is None)
        self._titles = Names(PLAIN, self.in_theory)  # of events and tables, which have no sort
        self._processes: dict[int, str] = {}
        self._introduce(atoms_in(terms_within((protocol.operations, protocol.process, query))))
        if self.in_theory:
            self._state_theory()
            self.kind, self.setting = "theory", "the_theory"
        elif theory.homomorphism is not None:
            self.kind = "unsorted"
            self.setting = f"(HomomorphismSpec.equal {quoted(theory.homomorphism)}%string)"
        else:
            self.kind, self.setting = "unsorted", "eqv"
        self.algebra = f"{'in_theory' if self.in_theory else 'unsorted'} {self.setting}"
        if whole:
            sides = ((self._pattern(a), self._pattern(b)) for a, b in all_equations(protocol))
            self._paragraph("the_equations", (f"({a}, {b})" for a, b in sides), "term * term")
        self._source.lines.append("")
        stated = "unsorted (modulo the_equations)" if whole else self.algebra
        self._source.define("the_algebra", stated, "algebra")
        self._paragraph("attacker", map(self._operation, protocol.operations), "operation")
        self._state_process(protocol.process)
        sorts = dict.fromkeys([TOP, *(sort for sort, _ in theory.sorts)])
        fields = {
            "types": self._source.list_of(map(quoted, sorts), "sort"),
            "operations": "attacker",
            "passive": str(protocol.passive).lower(),
            "main": self._processes[id(protocol.process)],
        }
        self._source.lines.append("")
        self._source.record("the_protocol", fields, "protocol")
        fields = {
            "premises": self._source.list_of(map(self._formula, query.premises), "formula", True),
            "conclusion": self._formula(in_pairs(query.conclusion)),
        }
        self._source.lines.append("")
        self._source.record("the_query", fields, "query")

    def _terms(self, terms: Sequence[Term]) -> str:
        return self._source.list_of(map(self._term, terms), "term")

    def _argument(self, term: Term) -> str:
        text = self._term(term)
        return f"({text})" if " " in text else text

    def _title(self, name: str) -> str:
        return self._titles(Atom(name))

    def _operation(self, operation: p.Operation) -> str:
        rewrites = []
        for patterns, result in operation.rewrites:
            outcome = "None" if result is None else f"Some {self._argument(result)}"
            rewrites.append(f"({self._terms(patterns)}, {outcome})")
        return self._source.list_of(rewrites, "list term * option term")

    def _state_process(self, whole: p.Process) -> None:
        """Define each macro, each branch, and each process that several others go on with."""
        processes = list(upward(whole))
        uses = Counter(id(each) for process in processes for each in below(process))
        going_on = {id(below(each)[0]) for each in processes if _goes_on(each)}
        lines: dict[int, list[str]] = {}
        for process in processes:
            key = id(process)
            if isinstance(process, p.Stop | p.Unfit):
                self._processes[key] = type(process).__name__
                continue
            if isinstance(process, p.Parallel):
                parts = (self._processes[id(each)] for each in process.parts)
                lines[key] = [f"Parallel {self._source.list_of(parts, 'process')}"]
            else:
                then = id(below(process)[0])
                lines[key] = lines.pop(then) if then in lines else [self._processes[then]]
                if not isinstance(process, p.Call):
                    lines[key].insert(0, f"{self._action(process)} >>  (* line {process.line} *)")
            is_inline = uses[key] == 1 and key in going_on and len(lines[key]) < _MAX_ACTIONS
            if isinstance(process, p.Call) or not is_inline:
                words = _WORD.findall(process.label)[:1] if isinstance(process, p.Call) else []
                name = "_".join([f"process{len(self._processes)}", *words])
                self._source.lines.append("")
                body = "".join(f"\n  {line}" for line in lines.pop(key))
                self._processes[key] = self._source.define(name, body, "process")

    def _action(self, process: p.Process) -> str:
        listed, term = self._source.list_of, self._argument
        match process:
            case p.Phase(number):
                return f"Phase {phase(number)}"
            case p.New(variable):
                return f"New {self.string(variable)}"
            case p.Input(channel, variable):
                return f"Input {term(channel)} {self.string(variable)}"
            case p.Output(channel, message):
                return f"Output {term(channel)} {term(message)}"
            case p.Event(name, args) | p.Insert(name, args):
                return f"{type(process).__name__} {self._title(name)} {self._terms(args)}"
            case p.Match(terms, patterns, variables, _, otherwise):
                pairs = zip(map(self._term, terms), map(self._term, patterns), strict=True)
                tests = listed((f"({s}, {t})" for s, t in pairs), "term * term")
                bound = listed(map(self.string, variables), "var")
                return f"Test {bound} {tests} {self._processes[id(otherwise)]}"
            case p.Get(table, variables, _, _, otherwise):
                bound = listed(map(self.string, variables), "var")
                return f"Lookup {self._title(table)} {bound} {self._processes[id(otherwise)]}"
        return "Replicate"

    def _formula(self, formula: p.Formula) -> str:
        term = self._argument
        match formula:
            case p.Happened(event, args, injective, after):
                before = "Always" if after is None else f"({self._formula(after)})"
                named = f"{str(injective).lower()} {self._title(event)}"
                return f"Happened {named} {self._terms(args)} {before}"
            case p.Knows(message, number):
                return f"Knows {term(message)} {phase(number)}"
            case p.Sent(channel, message, number):
                return f"Sent {term(channel)} {term(message)} {phase(number)}"
            case p.Stored(table, row, number):
                return f"Stored {self._title(table)} {self._terms(row)} {phase(number)}"
            case p.Equal(left, right) | p.Different(left, right):
                return f"{type(formula).__name__} {term(left)} {term(right)}"
        if not formula.parts:
            return "Always" if isinstance(formula, p.AllOf) else "Never"
        first, second = map(self._formula, formula.parts)
        return f"{'Both' if isinstance(formula, p.AllOf) else 'Either'} ({first}) ({second})"


def _goes_on(process: p.Process) -> bool:
    return not isinstance(process, p.Parallel | p.Stop | p.Unfit)
