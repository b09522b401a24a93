"""A Horn program as a case. It is read where it is found, since it may include other files."""

from typing import NamedTuple

from xorcert.errors import Place
from xorcert.limits import Budget
from xorcert.programs import Program, arguments_of, literals_of
from xorcert.querying import TIMEOUT, query_within
from xorcert.storage.files import open_source
from xorcert.syntax.language import Language
from xorcert.terms import Atom, atoms_in

SUFFIXES = (".pl", ".p")


class ProgramCase(NamedTuple):
    atoms: list[Atom]  # innermost first, so that pickling the rest does not recurse
    program: Program
    expected: str | None


def read_case(path: str, language: Language, budget: Budget) -> ProgramCase:
    from xorcert.loading.programs import (
        expectation,
        noting,
        program_from_text,
    )  # most runs have none

    with open_source(path, budget) as source:
        text, place = "".join(source.lines), Place(source.name)
    program = program_from_text(text, place, None, language, budget)
    program = noting(program, source.notes)
    atoms = atoms_in(arguments_of(literals_of(program)))
    return ProgramCase(atoms, program, expectation(text, place))


def program_differences(case: ProgramCase, budget: Budget) -> list[str]:
    """Decide and certify the program, and say how its verdict differs from the one expected."""
    budget = Budget(TIMEOUT) if budget.timeout is None else budget
    status = query_within(case.program, budget, certify=True).status
    if case.expected in (None, status):
        return []
    return [f"expected the status '{case.expected}', but '{status}' is proved"]
