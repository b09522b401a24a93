"""Countermodels of a few bits, by counterexample-guided grounding.

Z3 proposes values for the symbols that satisfy the instances of clauses seen so far. The other
entries are filled in, and the predicates are computed. Instances that break a condition go back to
Z3, with those that derive their premises. A space is fixed as the values below a power of two,
which loses nothing: each subspace has that form in some basis.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from random import Random
from typing import NamedTuple

from xorcert.checker.libz3 import Context, Z3Error
from xorcert.errors import Undecided
from xorcert.limits import Budget
from xorcert.logic.models.conditions import Conditions
from xorcert.logic.models.evaluation import Evaluation, Function, Instance, Row
from xorcert.logic.span import Span
from xorcert.logic.store import NOTHING, Replacer, Sum, Symbol
from xorcert.logic.variants import Variant
from xorcert.programs import Model

BATCH = 4  # violations of one clause that are taken in a round
# Z3 counts its own steps. Pausing by that count, and not by the clock, makes every run alike.
SLICE = 1_000_000
STEPS_PER_WORK = 20
MAX_INSTANCES = 200_000

_VALUE = re.compile(r"\(a(\d+)\s+#([bx])(\w+)\)")


class Shape(NamedTuple):
    bits: int
    secret: int  # how many of them are 0 just for the members of the space


class Grounding:
    """The search for a model of one shape. `span` holds sums that are to be in its space."""

    def __init__(self, conditions: Conditions, shape: Shape, span: Span, budget: Budget) -> None:
        self.conditions, self.shape, self.span, self.budget = conditions, shape, span, budget
        self.store = store = conditions.store
        self.public = 1 << shape.bits - shape.secret
        self.context = Context()
        self.steps = 0
        self.sort = sort = f"(_ BitVec {shape.bits})"
        self.lines = ["(set-option :produce-models true)(push)"]
        for kind, numbers in (sort, conditions.symbols), ("Bool", conditions.predicates):
            self.lines += [
                f"(declare-fun s{n} ({sort * store.symbols[n].arity}) {kind})" for n in numbers
            ]
        self.defined: set[int] = set()
        self.applications: list[int] = []
        self.numerals = [NOTHING] + [
            store.apply(store.number(Symbol(f"number {value}", 0)), ())
            for value in range(1, 1 << shape.bits)
        ]
        self.numbers = {min(term): value for value, term in enumerate(self.numerals) if value}
        self.stated: set[tuple[int, ...]] = set()
        self.flat = _flat_clauses(conditions)
        self.chance = Random(0)

    def run(self) -> Iterator[Model | int]:
        """Yield the work as it is done, and a model. Ends if this shape has none, or at a limit."""
        # In echelon form, dense sums ask no search of Z3.
        self.lines += [f"(assert {self._in_space(row)})" for row in self.span.rows()]
        while len(self.stated) < MAX_INSTANCES:
            reply, work = self._check()
            yield work
            if reply == "unsat":
                return
            if reply == "sat":
                evaluation, rounds = self.conditions.evaluation(
                    self.shape.bits, self._tables(), self.public, self.budget
                )
                yield from rounds
                if not evaluation.violations:
                    yield self.conditions.model(evaluation)
                    return
                self.store.work = 0
                self._learn(evaluation)
                yield 4 * self.store.work

    def _ask(self, script: str) -> str:
        try:
            return self.context.evaluate(script)
        except Z3Error as error:
            self.budget.remaining()
            raise Undecided(f"Z3 failed: {str(error)[:200]}") from None

    def _check(self) -> tuple[str, int]:
        self.budget.remaining()
        self._ask("".join(self.lines))
        self.lines = []
        limit = "(set-option :reproducible-resource-limit {})".format
        reply, *_, steps = self._ask(
            f"{limit(SLICE)}(check-sat){limit(0)}(get-info :rlimit)"
        ).split()
        before, self.steps = self.steps, int(steps.rstrip(")"))
        return reply, 200 + 2 * len(self.applications) + max(
            self.steps - before, 0
        ) // STEPS_PER_WORK

    def _tables(self) -> dict[int, Function]:
        """An entry that Z3 has left open is in the space just if its arguments are."""
        store, public = self.store, self.public
        names = " ".join(f"a{atom}" for atom in self.applications)
        reply = self._ask(f"(get-value ({names}))") if names else ""
        values = self.numbers | {
            int(atom): int(digits, 2 if base == "b" else 16)
            for atom, base, digits in _VALUE.findall(reply)
        }
        tables = {
            symbol: Function(lambda args: public if args and max(args) >= public else 0)
            for symbol in self.conditions.symbols
        }
        for atom in self.applications:
            args = tuple(_total(map(values.__getitem__, term)) for term in store.args[atom])
            tables[store.symbol[atom]][args] = values[atom]
        return tables

    def _learn(self, evaluation: Evaluation) -> None:
        """State some violations, and the instances that derive their premises."""
        store = self.store
        evaluation.ground.update(self.numbers)
        heads: dict[Instance, int] = {}
        stack = [
            instance
            for found in evaluation.violations
            for instance in self.chance.sample(found, min(len(found), BATCH))
        ]
        while stack:
            clause, values = instance = stack[-1]
            numbered = clause.at(store, [self.numerals[value] for value in values])
            reasons = {
                literal: reason
                for literal, fact in zip(clause.body, numbered.body, strict=True)
                if (reason := evaluation.relations[store.symbol[fact]][self._row(evaluation, fact)])
            }
            if missing := [reason for reason in reasons.values() if reason not in heads]:
                stack += missing
                continue
            witnesses = [(literal, heads[reason]) for literal, reason in reasons.items()]
            heads[stack.pop()] = self._state(clause, self._terms(instance, witnesses, evaluation))

    def _row(self, evaluation: Evaluation, fact: int) -> Row:
        return tuple(map(evaluation.value, self.store.args[fact]))

    def _terms(
        self, instance: Instance, witnesses: Sequence[tuple[int, int]], evaluation: Evaluation
    ) -> dict[int, Sum]:
        """Give each variable the term that gave it its value, where a premise shows one.

        With numbers alone, Z3 would escape each instance by numbering the constants anew.
        """
        store = self.store
        values = dict(zip(map(min, instance.clause.values), instance.values, strict=True))
        terms: dict[int, Sum] = {}
        pairs = [(store.alone[literal], store.alone[fact]) for literal, fact in witnesses]
        for pattern, term in pairs:  # grows as it goes
            ground = {atom for atom in pattern if not store.mask[atom]}
            pattern, term = pattern - ground, term ^ ground
            if (x := store.lone_variable(pattern)) is not None:
                if evaluation.value(term) == values[x]:
                    terms.setdefault(x, term)
            elif (
                len(pattern) == len(term) == 1
                and store.symbol[min(pattern)] == store.symbol[min(term)]
            ):
                pairs += zip(store.args[min(pattern)], store.args[min(term)], strict=True)
        return {x: terms[x] if x in terms else self.numerals[value] for x, value in values.items()}

    def _state(self, clause: Variant, terms: dict[int, Sum]) -> int:
        """Assert an instance, and the flat clauses at its new applications. Return its head."""
        store = self.store
        todo = [first := clause.instance(Replacer(store, terms))]
        for head, body, _, _ in todo:  # grows as it goes
            if (head, *body) in self.stated:
                continue
            self.stated.add((head, *body))
            known = len(self.applications)
            premises = "".join(f" (not {self._literal(each)})" for each in body)
            self.lines.append(f"(assert (or false {self._literal(head)}{premises}))")
            for atom in self.applications[known:]:
                for flat, pattern in self.flat.get(store.symbol[atom], ()):
                    values = dict(zip(map(min, store.args[pattern]), store.args[atom], strict=True))
                    todo.append(flat.instance(Replacer(store, values)))
        return first.head

    def _literal(self, literal: int) -> str:
        symbol, args = self.store.symbol[literal], self.store.args[literal]
        if symbol == self.conditions.goal:
            return "false"
        if symbol == self.conditions.zero:
            return f"(= {self._term(args[0])} {self._term(frozenset())})"
        if symbol == self.conditions.space:
            return self._in_space(self.span.reduce(args[0]))
        return self._call(literal)

    def _in_space(self, term: Sum) -> str:
        bits, secret = self.shape
        if not secret:
            return "true"
        return f"(= ((_ extract {bits - 1} {bits - secret}) {self._term(term)}) (_ bv0 {secret}))"

    def _call(self, atom: int) -> str:
        name, args = f"s{self.store.symbol[atom]}", self.store.args[atom]
        return f"({name} {' '.join(map(self._term, args))})" if args else name

    def _term(self, term: Sum) -> str:
        for atom in self.store.below(term, self.defined):
            if atom in self.numbers:
                value = f"(_ bv{self.numbers[atom]} {self.shape.bits})"
            else:
                value = self._call(atom)
                self.applications.append(atom)
            self.lines.append(f"(define-fun a{atom} () {self.sort} {value})")
        summands = [f"a{atom}" for atom in sorted(term)] or [f"(_ bv0 {self.shape.bits})"]
        return f"(bvxor {' '.join(summands)})" if len(summands) > 1 else summands[0]


def _total(values: Iterable[int]) -> int:
    total = 0
    for value in values:
        total ^= value
    return total


def _flat_clauses(conditions: Conditions) -> dict[int, list[tuple[Variant, int]]]:
    """Find the space's clauses whose one application is of all their variables, by its symbol.

    They build a term or take it apart, and their instances bring in no new term.
    """
    store = conditions.store
    found: dict[int, list[tuple[Variant, int]]] = {}
    for clause in conditions.clauses:
        literals = clause.head, *clause.body
        if {store.symbol[each] for each in literals} == {conditions.space}:
            atoms = store.below(atom for each in literals for atom in store.args[each][0])
            calls = [atom for atom in atoms if atom not in store.open]
            args = store.args[calls[0]] if len(calls) == 1 else ()
            if args and sorted(args, key=sorted) == sorted(clause.values, key=sorted):
                found.setdefault(store.symbol[calls[0]], []).append((clause, calls[0]))
    return found
