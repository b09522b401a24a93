"""Where `s \\= t` could mean something else to Prolog than dif(s, t) does.

Prolog tests it once, from left to right, and fails if the terms could still become equal. The two
agree when both terms are ground by then.
"""

from collections.abc import Container, Iterator, Sequence

from xorcert.errors import Place
from xorcert.languages.horn.clauses import Read
from xorcert.limits import Budget
from xorcert.messages import quoted
from xorcert.programs import DIF, EQUALS, Literal, Signature, variables_of
from xorcert.terms import variables_in

Position = tuple[Signature, int]


def unground_tests(
    clauses: Sequence[Read], tests: Container[tuple[Place, Literal]], budget: Budget
) -> Iterator[str]:
    """Note each of `tests` that may be reached with a variable unbound."""
    at_call: set[Position] = set()  # the arguments that may not be ground then
    at_exit: set[Position] = set()
    while True:
        size = len(at_call) + len(at_exit)
        found = []
        for clause in *reversed(clauses), *clauses:  # calls spread upwards, and exits downwards
            budget.remaining()
            found += [(clause.place, *each) for each in _run(clause, at_call, at_exit)]
        if size == len(at_call) + len(at_exit):
            break
    for place, goal, name in dict.fromkeys(found):
        if (place, goal) in tests:
            yield (
                f"{place}: '\\=' was read as dif, which holds for all values that differ; "
                f"{quoted(name)} may be unbound here, and then Prolog's '\\=' can fail where dif "
                "holds; write dif(s, t), or bind the variable first"
            )


def _loose(literal: Literal, ground: set[str]) -> set[Position]:
    args = enumerate(literal.args)
    return {(literal.signature, n) for n, arg in args if not ground >= set(variables_in([arg]))}


def _bound(literal: Literal, loose: set[Position]) -> list[str]:
    args = enumerate(literal.args)
    return variables_in(arg for n, arg in args if (literal.signature, n) not in loose)


def _run(
    clause: Read, at_call: set[Position], at_exit: set[Position]
) -> Iterator[tuple[Literal, str]]:
    """Go through a clause as Prolog would, and yield each dif with a variable that is unbound."""
    ground = set(_bound(clause.head, at_call) if clause.head else ())
    for goal in clause.body:
        if goal.predicate == DIF:
            if unbound := [x for x in variables_of([goal]) if x not in ground]:
                yield goal, unbound[0]
        elif goal.predicate == EQUALS:
            if len(_loose(goal, ground)) < 2:
                ground.update(variables_of([goal]))
        else:
            at_call |= _loose(goal, ground)
            ground.update(_bound(goal, at_exit))
    if clause.head:
        at_exit |= _loose(clause.head, ground)
