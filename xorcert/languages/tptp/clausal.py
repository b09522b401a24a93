"""TPTP's formulas as Horn clauses. The conjecture is negated, and so becomes the query."""

import os
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, count, product

from xorcert.errors import InputError
from xorcert.languages.horn.clauses import Draft, Read
from xorcert.languages.tptp.formulas import CONJECTURES, Annotated, Compound, Formula, negation
from xorcert.limits import Budget
from xorcert.messages import quoted
from xorcert.programs import EQUALS, Literal, arguments_of
from xorcert.substitutions import applier
from xorcert.terms import Atom, Term, atoms_in, variable_term

MAX_LITERALS = 100_000  # in the clauses of one formula

# Each literal is asserted (True) or denied.
Disjunction = tuple[tuple[bool, Literal], ...]


def horn_clauses(formulas: Sequence[Annotated], main: str, budget: Budget) -> Draft:
    """Return the clauses, equations among them, and each clause without a head as a query."""
    conjectures = [each for each in formulas if each.role in CONJECTURES]
    assumed = [each for each in formulas if each.role not in CONJECTURES]
    for first in conjectures[:1]:  # all are to be proved
        together = Compound("&", tuple(each.formula for each in conjectures))
        assumed.append(first._replace(formula=negation(together)))
    literals = [literal for each in formulas for literal in _literals(each.formula)]
    if any(literal.predicate == EQUALS for literal in literals):
        for each in filter(lambda each: each.distinct, formulas):
            raise each.place.error(
                "numbers and names in double quotes all differ in TPTP, which Horn clauses cannot "
                "say beside equations; write them as plain constants"
            )
    taken = {atom.name for atom in atoms_in(arguments_of(literals))}
    skolem = (name for name in map("sk{}".format, count(1)) if name not in taken)
    draft = Draft([], [], set(), [])
    for name, _, formula, place, _ in assumed:
        label = name if place.file == main else f"{name} in {os.path.basename(place.file)}"
        try:
            for clause in _Clausifier(skolem, budget).clauses(formula, True, {}, ()):
                heads = list(dict.fromkeys(literal for sign, literal in clause if sign))
                body = tuple(literal for sign, literal in clause if not sign)
                if set(heads).isdisjoint(body):
                    _require_horn(name, heads, body)
                    read = Read(heads[0] if heads else None, body, place, label)
                    (draft.clauses if heads else draft.queries).append(read)
        except InputError as error:
            raise place.error(error.cause) from None
    return draft


def _require_horn(name: str, heads: Sequence[Literal], body: Sequence[Literal]) -> None:
    if len(heads) > 1:
        first, second = (quoted(str(head)) for head in heads[:2])
        raise InputError(
            f"{quoted(name)} is not Horn: it gives a clause with two conclusions, "
            f"{first} or {second}"
        )
    if body and heads and heads[0].predicate == EQUALS:
        raise InputError(f"{quoted(name)} is an equation with a condition, which is not supported")


def _literals(formula: Formula) -> Iterator[Literal]:
    if isinstance(formula, Literal):
        yield formula
    else:
        for part in formula.parts:
            yield from _literals(part)


class _Clausifier:
    """Puts one formula in conjunctive normal form, with Skolem terms for what is said to exist."""

    def __init__(self, skolem: Iterator[str], budget: Budget) -> None:
        self.skolem, self.budget = skolem, budget
        self.used: set[str] = set()
        self.size = 0

    def clauses(
        self, formula: Formula, sign: bool, values: Mapping[str, Term], outer: tuple[Term, ...]
    ) -> list[Disjunction]:
        """`values` has what each bound name stands for, and `outer` the universal variables."""
        self.grow(1)
        if isinstance(formula, Literal):
            args = tuple(map(applier(values), formula.args))
            return [((sign, Literal(formula.predicate, args)),)]
        connective, parts, variables = formula
        if connective == "~":
            return self.clauses(parts[0], not sign, values, outer)
        if connective in "!?":
            is_universal = (connective == "!") == sign
            new = {
                x: self.variable(x) if is_universal else Term((Atom(next(self.skolem), outer),))
                for x in variables
            }
            inner = outer + tuple(new.values()) * is_universal
            return self.clauses(parts[0], sign, {**values, **new}, inner)
        if connective == "<=>":
            s, t = parts[0], parts[1] if sign else negation(parts[1])
            both = Compound("|", (negation(s), t)), Compound("|", (s, negation(t)))
            return self.clauses(Compound("&", both), True, values, outer)
        found = [self.clauses(part, sign, values, outer) for part in parts]
        if (connective == "&") == sign:
            return list(chain.from_iterable(found))
        result = []
        for choice in product(*found):
            result.append(tuple(chain.from_iterable(choice)))
            self.grow(len(result[-1]) + 1)
        return result

    def variable(self, name: str) -> Term:
        names = chain([name], (f"{name}_{number}" for number in count(2)))
        self.used.add(name := next(each for each in names if each not in self.used))
        return variable_term(name)

    def grow(self, size: int) -> None:
        self.budget.remaining()
        self.size += size
        if self.size > MAX_LITERALS:
            raise InputError(
                f"as clauses, this formula passes the limit of {MAX_LITERALS:,} literals"
            )
