"""A bounded search by brute force for a breach of a claim. It shares no reasoning with xorcert.

A value is a set of atoms, and an atom is a name with its arguments' values.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, islice, product
from typing import Any

from xorcert.clauses.invariants import Claim
from xorcert.clauses.literals import DIF, EQUALS, Literal, variables_of
from xorcert.programs import Program
from xorcert.terms import Term

ROUNDS, VALUES, SUPPORTS, INSTANCES = 3, 10, 3, 150

Value = frozenset[Any]
Values = dict[str, Value]
Fact = tuple[str, tuple[Value, ...]]
Support = frozenset[Fact]  # the assumed facts that a derivation uses

A, B = frozenset({("a", ())}), frozenset({("b", ())})
SYMBOLS = {"Name": "a", "Key": "b"}


def _applied(theory: str, name: str, args: tuple[Value, ...]) -> Value:
    last = args[-1] if args else frozenset()
    inner, parts = next(iter(last)) if len(last) == 1 else ("", [])
    if "undo" in theory and (name, inner) == ("h", "f"):
        return frozenset(parts[0])
    if "open" in theory and (name, inner) == ("g", "f") and args[0] == A:
        return frozenset(parts[0])
    if "mask" in theory and (name, inner) == ("h", "g") and A in parts:
        return next((each for each in parts if each != A), A) ^ B
    return frozenset({(name, frozenset(args) if "swap" in theory and name == "g" else args)})


def _fits(value: Value, variable: str) -> bool:
    sort, names = variable.partition(":")[2], [name for name, _ in value]
    if sort == "Sum":
        return set(names) <= {"a", "f"}
    return not sort or names == [SYMBOLS[sort]]


def _is_possible(support: Support) -> bool:
    reads = [args for name, args in support if name == "once"]
    return len({args[0] for args in reads}) == len(reads)


class _Search:
    def __init__(self, theory: str, claim: Claim) -> None:
        self.theory, self.assumed = theory, dict(claim.assumed)
        self.universe = dict.fromkeys([frozenset(), A, B, A ^ B])
        self.facts: dict[Fact, list[Support]] = {}

    def value(self, term: Term, values: Values) -> Value:
        total: Value = frozenset()
        for atom in term:
            if atom.is_variable:
                total ^= values[atom.name]
            else:
                args = tuple([self.value(each, values) for each in atom.args])
                total ^= _applied(self.theory, atom.name, args)
        return total

    def fact(self, literal: Literal, values: Values) -> Fact:
        return literal.predicate, tuple([self.value(each, values) for each in literal.args])

    def supports(self, fact: Fact) -> list[Support]:
        name, args = fact
        if name in (EQUALS, DIF):
            return [frozenset()] if (args[0] == args[1]) == (name == EQUALS) else []
        return [frozenset({fact})] if name in self.assumed else self.facts.get(fact, [])

    def extended(self, literal: Literal, values: Values) -> Iterator[Values]:
        names = [x for x in variables_of([literal]) if x not in values]
        ranges = [[v for v in self.universe if _fits(v, x)] for x in names]
        for chosen in product(*ranges):
            yield values | dict(zip(names, chosen, strict=True))

    def solutions(
        self, goals: Sequence[Literal], values: Values, used: Support = frozenset()
    ) -> Iterator[tuple[Values, Support]]:
        if not goals:
            yield values, used
            return
        for more in self.extended(goals[0], values):
            for support in self.supports(self.fact(goals[0], more)):
                if _is_possible(used | support):
                    yield from self.solutions(goals[1:], more, used | support)

    def learn(self, found: Iterable[tuple[Fact, Support]], room: int) -> None:
        for fact, support in found:
            known = self.facts.setdefault(fact, [])
            if len(known) < SUPPORTS and not any(each <= support for each in known):
                known.append(support)
            if len(self.universe) < room:
                self.universe |= dict.fromkeys(fact[1])

    def holds(self, goal: Literal, values: Values, support: Support) -> bool:
        return any(each <= support for each in self.supports(self.fact(goal, values)))


def is_broken(theory: str, program: Program, claim: Claim) -> bool:
    """Say whether the claim is surely false. Its conclusion has no variables of its own."""
    search = _Search(theory, claim)
    for done in range(1, ROUNDS + 1):
        found = []
        for head, body, *_ in program.clauses:
            if head.predicate != EQUALS:
                for values, support in islice(search.solutions(body, {}), INSTANCES):
                    found += [
                        (search.fact(head, v), support) for v in search.extended(head, values)
                    ]
        search.learn(found, 4 + (VALUES - 4) * done // (ROUNDS - 1))
    answers = list(islice(search.solutions(program.query, {}), INSTANCES))
    for values, support in answers:
        ways = [goals for goals, _ in claim.conclusion]
        if not any(all(search.holds(goal, values, support) for goal in goals) for goals in ways):
            return True
    if len(claim.conclusion) != 1 or not claim.conclusion[0].begins:
        return False
    (begin,) = claim.conclusion[0].begins
    return any(
        search.value(begin, one) == search.value(begin, other)
        and search.value(claim.end, one) != search.value(claim.end, other)
        and _is_possible(ours | theirs)
        for (one, ours), (other, theirs) in combinations(answers, 2)
    )
