"""Which of the attacker's operations could build an atom or take it apart, and what they give."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xorcert.algebra.rewriting import matches
from xorcert.attacks.places import Names
from xorcert.protocols.processes import Operation
from xorcert.protocols.runs import Matched, Outcome
from xorcert.substitutions import Substitution
from xorcert.terms import Atom, Term, arguments_in, atoms_in, variables_in, xor
from xorcert.translation.origins import Applied


class Form(NamedTuple):
    """A way to use an operation. It is of use where `key`, its result or an argument, matches."""

    operation: int
    patterns: tuple[Term, ...]
    key: Term


class Result(NamedTuple):
    term: Term
    outcomes: tuple[Outcome, ...]


class Operations:
    """`xor` and `homomorphism` are the numbers of those operations, if the attacker has them."""

    def __init__(self, operations: Sequence[Operation], names: Names) -> None:
        self.operations, self.names, self.equations = operations, names, names.equations
        self.xor: int | None = None
        self.homomorphism: int | None = None
        self.constants: list[Applied] = []
        self._builders: dict[str, list[Form]] = {}
        self._openers: dict[str, list[Form]] = {}
        self._uses: dict[tuple[Atom, bool], list[Applied]] = {}
        self._results: dict[Applied, Result | None] = {}
        for number, operation in enumerate(operations, 1):
            for patterns, result in operation.rewrites:
                if result is not None:
                    self._take(number, patterns, result)

    def _take(self, number: int, patterns: tuple[Term, ...], result: Term) -> None:
        signature = self.equations.signature
        is_plain = all(len(each) == 1 and each[0].is_variable for each in patterns)
        if not patterns:
            self.constants.append(Applied(number, ()))
        elif is_plain and len(patterns) == 2 and sorted(result) == sorted(xor(*patterns)):
            self.xor = self.xor or number
        else:
            self._index(number, patterns, result)
        if is_plain and len(result) == 1 and result[0].args == patterns:
            if result[0].name == signature.theory.homomorphism:
                self.homomorphism = number
            for _, (left, right) in signature.rules.get(result[0].name, ()):
                self._index(number, left[0].args, right)

    def _index(self, number: int, patterns: tuple[Term, ...], result: Term) -> None:
        for index, keys in ((self._builders, [result]), (self._openers, patterns)):
            for key in keys:
                is_application = len(key) == 1 and not key[0].is_variable
                if is_application and set(variables_in([key])) >= set(variables_in([result])):
                    index.setdefault(key[0].name, []).append(Form(number, patterns, key))

    def uses(self, atom: Atom, building: bool) -> list[Applied]:
        """List the computations that would give the atom, or else those that take it."""
        if (atom, building) not in self._uses:
            found = self._uses[atom, building] = []
            for form in (self._builders if building else self._openers).get(atom.name, ()):
                for match in self._matches(form.key, Term((atom,))):
                    found.append(Applied(form.operation, self._arguments(form, match)))
        return self._uses[atom, building]

    def _matches(self, pattern: Term, term: Term) -> Iterator[Substitution]:
        if all(len(argument) <= 1 for argument in arguments_in(atoms_in([pattern]))):
            yield from matches(self.equations.signature, [(pattern, term)], {})
        else:
            outcome = self.equations.outcome([(pattern, term)], variables_in([pattern]))
            if isinstance(outcome, Matched):
                yield outcome.values

    def _arguments(self, form: Form, match: Substitution) -> tuple[Term, ...]:
        values = dict(match)
        for x in atoms_in(form.patterns):
            if x.is_variable and x.name not in values:
                values[x.name] = self.names.invented(self.equations.signature.sort(x))
        return self.equations.values.evaluate(values, form.patterns)

    def result(self, applied: Applied) -> Result | None:
        if applied not in self._results:
            self._results[applied] = self._result(applied)
        return self._results[applied]

    def _result(self, applied: Applied) -> Result | None:
        outcomes = []
        for patterns, result in self.operations[applied.operation - 1].rewrites:
            pairs = list(zip(patterns, applied.arguments, strict=True))
            if (outcome := self.equations.outcome(pairs, variables_in(patterns))) is None:
                return None
            outcomes.append(outcome)
            if isinstance(outcome, Matched):
                if result is None:
                    return None
                (term,) = self.equations.values.evaluate(outcome.values, [result])
                return Result(term, tuple(outcomes))
        return None
