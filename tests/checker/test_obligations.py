"""A layout has Z3 confirm what Python cancels, and stays within the limit on size."""

import pytest

from xorcert import Rejected, Undecided, parse_term
from xorcert.checker import obligations
from xorcert.checker.obligations import Layout, Obligation
from xorcert.checker.prover import prove_demanded
from xorcert.limits import Budget
from xorcert.terms import ZERO


def laid_out(text):
    return prove_demanded(lambda demand: Layout(demand)(parse_term(text)), Budget(20))[0]


def test_the_normal_form_of_an_argument_is_not_taken_on_trust(monkeypatch):
    assert laid_out("f(a + b + a)") == parse_term("f(b)")
    monkeypatch.setattr(obligations, "cancel", lambda _: ZERO)
    with pytest.raises(Rejected, match="an argument's normal form"):
        laid_out("f(a + b + a)")


@pytest.mark.parametrize("shape", ["X + a{}", "f(X, a{})"])
def test_all_that_one_layout_expands_counts_toward_the_limit(monkeypatch, shape):
    monkeypatch.setattr(obligations, "MAX_SUMMANDS", 20)
    layout = Layout(lambda _: None).under({"X": parse_term("b + c + d + e")})
    layout(parse_term(shape.format(0)))
    with pytest.raises(Undecided, match="limit of 20 summands"):
        list(map(layout, (parse_term(shape.format(n)) for n in range(1, 9))))


def test_no_obligation_passes_the_limit(monkeypatch):
    monkeypatch.setattr(obligations, "MAX_SUMMANDS", 3)
    sides = [parse_term("a + b")], [parse_term("b + a")]
    with pytest.raises(Undecided, match="limit of 3 summands"):
        prove_demanded(lambda demand: demand(Obligation("this", *sides)), Budget(20))
