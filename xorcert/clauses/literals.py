"""Literals and Horn clauses as plain data."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from xorcert.spelling import written
from xorcert.terms import Term, variables_in

# `s = t` is a literal of this predicate, whose one clause is `REFLEXIVITY`.
EQUALS = "="
# `dif(s, t)` holds if the terms differ. No file can spell this name, so `dif` itself stays free.
DIF = "dif "

# A name with its number of arguments. Predicates and symbols do not share their names.
Signature = tuple[str, int]


class Literal(NamedTuple):
    predicate: str
    args: tuple[Term, ...] = ()

    @property
    def signature(self) -> Signature:
        return self.predicate, len(self.args)

    def __str__(self) -> str:
        return spelt(self.predicate, list(map(str, self.args)))


def spelt(name: str, args: Sequence[str]) -> str:
    """Write a predicate or symbol with the text of its arguments."""
    if name == EQUALS and len(args) == 2:
        return " = ".join(args)
    if name == DIF:
        return f"dif({', '.join(args)})"
    if name == "dif" and len(args) == 2:  # a predicate like any other, not the guard
        return f"`dif`({', '.join(args)})"
    if name == "true" and not args:  # not Prolog's, which is the empty conjunction
        return "`true`"
    return f"{written(name)}({', '.join(args)})" if args else written(name)


class Clause(NamedTuple):
    """`head :- body`. `line` and `label` say where it was read, and have no part in its meaning."""

    head: Literal
    body: tuple[Literal, ...] = ()
    line: int = 0
    label: str = ""


def arguments_of(literals: Iterable[Literal]) -> list[Term]:
    return [term for literal in literals for term in literal.args]


def variables_of(literals: Iterable[Literal]) -> list[str]:
    return variables_in(arguments_of(literals))
