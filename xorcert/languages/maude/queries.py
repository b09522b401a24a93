"""The problems that a Maude source poses."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from xorcert.errors import InputError, Place
from xorcert.languages.entries import Entry
from xorcert.languages.maude.session import Request, requests
from xorcert.languages.maude.signatures.signature import Frozen, Variable
from xorcert.languages.maude.signatures.trees import Tree, fold, subtrees
from xorcert.languages.maude.theories.flat import FlatModule
from xorcert.languages.maude.theories.theory import Reading
from xorcert.limits import Budget
from xorcert.problems import Problem, with_theory


class Query(NamedTuple):
    """A command that has been parsed. `frozen` has a constant for each variable of its subjects."""

    request: Request
    module: FlatModule
    place: Place
    parsed: Sequence[Tree]
    frozen: Mapping[Variable, Frozen]

    @property
    def sides(self) -> list[Tree]:
        return [self.freeze(side) if at % 2 else side for at, side in enumerate(self.parsed)]

    def freeze(self, root: Tree) -> Tree:
        def combine(tree: Tree, args: list[Tree]) -> Tree:
            head = tree.head
            constant = self.frozen.get(head) if isinstance(head, Variable) else None
            return Tree(constant or head, tuple(args), tree.token)

        return fold(root, combine) if self.frozen else root

    def read(self, values: Sequence[Tree] = ()) -> tuple[Entry, Reading]:
        """Return the problem, in a theory that also covers the values of an answer."""
        try:
            reading = Reading(self.module, self.sides, values)
            reading.require_consequences()
        except InputError as error:
            raise _explained(error, self.request) from None
        problem = Problem(zip(reading.terms[::2], reading.terms[1::2], strict=True))
        notes = (*self.request.notes, *self.module.notes, *reading.notes())
        return Entry(
            self.place, with_theory(problem, reading.theory, reading.sorts), notes
        ), reading


def maude_entries(text: str, source: str, budget: Budget | None = None) -> list[Entry | InputError]:
    """Return a problem, or the reason for refusing it, for each command that poses one."""
    entries: list[Entry | InputError] = []
    for query in queries(requests(text, source, budget)):
        try:
            entries.append(query if isinstance(query, InputError) else query.read()[0])
        except InputError as error:
            entries.append(error)
    return entries


def queries(asked: Sequence[Request | InputError]) -> list[Query | InputError]:
    found: list[Query | InputError] = []
    seen: Counter[Place] = Counter()
    for request in asked:
        if isinstance(request, InputError):
            found.append(request)
            continue
        seen[place := request.command.token.place] += 1
        if seen[place] > 1:  # its file is loaded again
            place = place.inside(f"occurrence {seen[place]}")
        try:
            found.append(_query(request, place))
        except InputError as error:
            found.append(_explained(error, request))
    return found


def _query(request: Request, place: Place) -> Query:
    command, module = request.command, request.module
    if isinstance(module, InputError):
        raise module.with_traceback(None)
    command.require_unconstrained()
    sides = module.parser.system(command.body, command.token, command.is_match)
    subjects = subtrees(sides[1::2] if command.is_match else ())
    frozen = {
        x: Frozen((x.name,), (), x.kind, ranks=[((), module.sorting.of(x))], token=tree.token)
        for tree in subjects
        if isinstance(x := tree.head, Variable)
    }
    return Query(request, module, place, sides, frozen)


def _explained(error: InputError, request: Request) -> InputError:
    """Name the command if the fault lies elsewhere, and add what Maude may have dropped."""
    command, cause = request.command, error.cause
    first, last = command.token.place, (command.body or [command.token])[-1].place
    if error.at.file != first.file or not first.line <= error.at.line <= last.line:
        cause += f" (needed by the command at {first})"
    dropped = request.module.notes if isinstance(request.module, FlatModule) else ()
    return InputError("; ".join([cause, *request.notes, *dropped]), error.at, error.excerpt)
