"""From the clauses that a reader found to a program."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from xorcert.errors import Place
from xorcert.programs import EQUALS, REFLEXIVITY, Clause, Literal, Program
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


def finished(clauses: Sequence[Read], query: Read, theory: Theory, notes: Iterable[str]) -> Program:
    found = [Clause(head, body, at.line, label) for head, body, at, label in clauses if head]
    if any(goal.predicate == EQUALS for each in (*clauses, query) for goal in each.body):
        found.append(REFLEXIVITY)
    return Program(tuple(found), query.body, theory, tuple(notes))
