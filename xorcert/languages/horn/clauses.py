"""From the clauses that a reader found to a program."""

from typing import NamedTuple

from xorcert.errors import Place
from xorcert.programs import EQUALS, REFLEXIVITY, Clause, Literal, Program, Signature
from xorcert.theories import Theory


class Read(NamedTuple):
    """A clause or, without a head, a query."""

    head: Literal | None
    body: tuple[Literal, ...]
    place: Place
    label: str = ""

    @property
    def literals(self) -> tuple[Literal, ...]:
        return (self.head, *self.body) if self.head else self.body


class Draft(NamedTuple):
    """`declared` holds the predicates that are meant to have no clause."""

    clauses: list[Read]
    queries: list[Read]
    declared: set[Signature]
    notes: list[str]


def finished(draft: Draft, query: Read, theory: Theory) -> Program:
    found = [Clause(head, body, at.line, label) for head, body, at, label in draft.clauses if head]
    if any(goal.predicate == EQUALS for each in (*draft.clauses, query) for goal in each.body):
        found.append(REFLEXIVITY)
    return Program(tuple(found), query.body, theory, tuple(draft.notes))
