"""Conditions of the checker that few honest certificates reach."""

import pytest

import xorcert
from xorcert import certificates as c
from xorcert.algebra.rewriting import applier_in
from xorcert.algebra.signatures import Signature
from xorcert.checker.admission import Inadmissible, admit
from xorcert.checker.theories.homomorphism import HomomorphicLayout
from xorcert.steps.theories import Shape
from xorcert.terms import Atom, Term
from xorcert.theories import Rule, Theory


def test_a_homomorphism_is_not_rigid():
    problem = xorcert.parse_problem(["h(X) = h(a)"], theory={"homomorphism": "h"})
    (left,), (right,) = problem.equations[0]
    forged = c.Certificate(problem, c.NOT_UNIFIABLE, (), (c.Decompose((1,), left, right, 1),))
    with pytest.raises(xorcert.Rejected, match="is not rigid"):
        xorcert.check(forged)


def test_a_step_may_not_name_an_unknown_sort():
    problem = xorcert.parse_problem(["X = a"], theory={"sorts": {"Name": []}})
    forged = c.Certificate(problem, c.NOT_UNIFIABLE, (), (Shape(Atom("Z:Nome", (), True)),))
    with pytest.raises(xorcert.InputError, match="unknown sort 'Nome'"):
        xorcert.check(forged)


def test_an_overlap_needs_every_argument_to_unify():
    """The last arguments unify and are compared first; only the first ones keep the rules apart."""
    theory = {"rules": ["f(a, g(X)) -> a", "f(b, g(X)) -> b"]}
    problem = xorcert.parse_problem(["f(Y, g(a)) = b"], theory=theory)
    assert {"Y": xorcert.const("b")} in xorcert.solve(problem, certify=True).unifiers


def rule(left, right):
    return Rule(xorcert.parse_term(left), xorcert.parse_term(right))


SORTED = Term((Atom("X:Nome", (), True),))


@pytest.mark.parametrize(
    ("theory", "cause"),
    [
        (Theory(sorts=(("", ()),)), "needs a name"),
        (Theory(rules=(rule("f(X)", "a"), rule("f(X, Y)", "a"))), "'f' is used as"),
        (
            Theory(sorts=(("Name", ()),), rules=(Rule(xorcert.fn("f", SORTED), SORTED),)),
            "rule 1 .* unknown sort 'Nome'",
        ),
    ],
)
def test_admission_does_not_rely_on_a_reader(theory, cause):
    with pytest.raises(Inadmissible, match=cause):
        admit(theory)


def test_a_normal_form_puts_commutative_arguments_in_order_without_any_rule():
    problem = xorcert.parse_problem(["key(b, a) = key(a, b)"], theory={"commutative": ["key"]})
    ((lhs, rhs),) = problem.equations
    assert applier_in(problem)(lhs) == rhs


def test_a_symbol_of_another_arity_is_not_the_theorys():
    """Admission looks at a problem's names. A certificate's new ones may have any arity."""
    a, b = xorcert.const("a"), xorcert.const("b")
    (three,) = xorcert.fn("key", b, a, a)
    assert Signature(Theory(commutative=("key",))).orders(three) == [three.args]
    layout = HomomorphicLayout(lambda _: None, Signature(Theory(homomorphism="h")))
    assert layout(two := xorcert.fn("h", a ^ b, b)) == two
