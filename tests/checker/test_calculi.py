"""A program's terms must go with its theory, wherever they stand."""

import pytest

from xorcert import Rejected, parse_term
from xorcert.checker.calculi import layout_of
from xorcert.clauses.literals import DIF, Clause, Literal
from xorcert.programs import Program
from xorcert.theories import Theory

FINE = Literal("p", (parse_term("g(a, b)"),))
MISUSED = Literal("p", (parse_term("f(a)"),))


def laid_out(head, goal):
    program = Program((Clause(head),), (goal,), Theory(commutative=("f",)))
    return layout_of(program, lambda _: None)


@pytest.mark.parametrize(("head", "goal"), [(MISUSED, FINE), (FINE, MISUSED)])
def test_a_commutative_symbol_takes_two_arguments(head, goal):
    laid_out(FINE, FINE)
    with pytest.raises(Rejected, match="'f' is commutative"):
        laid_out(head, goal)


def test_dif_takes_two_arguments_in_a_program_of_one_literal():
    with pytest.raises(Rejected, match="dif takes two arguments"):
        layout_of(Program((), (FINE._replace(predicate=DIF),)), lambda _: None)
