"""A theory is admitted only with unique normal forms. The readers and the checker both ask."""

import json
import re

import pytest

import xorcert
from scripts.benchmark.sorted_families import FAMILIES
from xorcert.checker import admission
from xorcert.checker.admission import Inadmissible, admit
from xorcert.errors import Place
from xorcert.formats.theory import theory_from_json
from xorcert.limits import Budget
from xorcert.problems import with_theory
from xorcert.terms import Atom
from xorcert.theories import Rule, Theory

NAME = {"sorts": {"Name": [], "Nonce": []}, "symbols": {"a": "Name", "own": "Name"}}
DIAMOND = {"sorts": {"Name": ["Key", "Public"], "Tag": ["Key", "Public"], "Key": [], "Public": []}}
BITS = {"sorts": {"Nonce": ["Bits"], "Bits": []}, "sums": ["Bits"], "symbols": {"f": "Bits"}}
KEY = {"commutative": ["key"]}


def rules(*texts):
    return {"rules": list(texts)}


def chain(length, right):
    return rules(*(f"f{n}(X) -> {right.replace('#', f'f{n + 1}')}" for n in range(length)))


def tree(depth, leaves):
    return f"key({tree(depth - 1, leaves)}, {tree(depth - 1, leaves)})" if depth else next(leaves)


REFUSED = [
    ({"sorts": {"A": ["B"], "B": ["C"], "C": ["A"]}}, "the subsorts form a cycle: '"),
    ({"sorts": {"A": ["A"]}}, "the subsorts form a cycle: 'A' < 'A'"),
    ({"sorts": {"A": [], "Msg": ["A"]}}, "the subsorts form a cycle"),
    ({"sorts": {"A": [], "B": []}, "sums": ["A", "B"]}, "neither of 'A' and 'B' is a subsort"),
    (BITS | {"symbols": {"0": "Msg"}}, "the sort of 0, 'Msg', is no subsort of 'Bits'"),
    (rules("X -> a"), "its left side must be one application"),
    (rules("0 -> a"), "its left side must be one application"),
    (rules("f(X) + f(Y) -> a"), "its left side must be one application"),
    (rules("f(g(X + a)) -> X"), "its left side holds a sum"),
    (rules("f(X) -> g(Y)"), "the variable 'Y' is on its right side only"),
    (NAME | rules("own(X) -> X"), "does not have the sort of its left side, 'Name'"),
    (NAME | rules("own(X) -> 0"), "does not have the sort"),
    (NAME | rules("own(A:Name) -> A + a"), "does not have the sort"),
    (BITS | rules("f(N:Nonce) -> N + b"), "does not have the sort"),
    (rules("f(s(X)) -> f(X)"), "rule 1 (f(s(X)) -> f(X)): rules may not be recursive"),
    (rules("f(X) -> g(f(X))"), "but 'f' calls 'f'"),
    (rules("f(X) -> h(g(X))", "g(s(X)) -> f(X)"), "rules may not be recursive"),
    (rules("a -> b", "b -> a"), "rules may not be recursive"),
    (rules("f(g(X)) -> a", "g(b) -> c"), "f(g(b)) has two normal forms, a and f(c)"),
    (rules("f(X, a) -> a", "f(b, X) -> b"), "f(b, a) has two normal forms"),
    (rules("f(X) -> a", "f(0) -> b"), "f(0) has two normal forms"),
    (rules("f(c) -> a", "c -> 0"), "f(c) has two normal forms, a and f(0)"),
    (rules("f(f(X)) -> a"), "has two normal forms, a and f(a)"),
    (rules("f(X, X) -> a", "f(Y, g(Z)) -> b"), "has two normal forms"),
    (KEY | rules("key(X, Y) -> X"), "has two normal forms"),
    (KEY | rules("f(key(X, Y)) -> X"), "has two normal forms"),
    (KEY | rules("key(a, X) -> a", "key(Y, b) -> b"), "has two normal forms"),
    (KEY | rules("f(key(a, b)) -> a", "key(b, a) -> b"), "has two normal forms"),
    (NAME | rules("f(A:Name) -> b", "f(a) -> c"), "f(a) has two normal forms"),
    (NAME | rules("f(A:Name) -> b", "f(X) -> c"), "has two normal forms"),
    (DIAMOND | rules("f(K:Key) -> g(K)", "f(P:Public) -> b", "g(A:Name) -> b"), ":Tag) has two"),
    (DIAMOND | rules("f(K:Key) -> g(K)", "f(P:Public) -> b", "g(T:Tag) -> b"), ":Name) has two"),
    (BITS | rules("g(B:Bits) -> a", "g(0) -> b"), "g(0) has two normal forms"),
    ({"homomorphism": "h"} | rules("f(X) -> X"), "cannot be combined with 'rules'"),
    ({"homomorphism": "h"} | KEY, "cannot be combined with 'commutative'"),
    ({"homomorphism": "h"} | NAME, "cannot be combined with 'sorts'"),
    ({"sorts": {f"S{n}": [] for n in range(501)}}, "501 sorts; the limit is 500"),
    (rules(*(f"c{n} -> a" for n in range(501))), "501 rules; the limit is 500"),
    (rules(f"f(X) -> {'g(' * 200}X{')' * 200}"), "at most 200 symbols and variables"),
    (rules(f"f({', '.join('0' * 500)}) -> a"), "at most 200 symbols and variables"),
    (KEY | rules(f"f({tree(4, iter('a' * 16))}) -> a"), "at most 8 commutative"),
    (chain(17, "#(X)"), "at most 16 deep"),
    (chain(14, "#(#(X))"), "at most 10,000 applications"),
]

DEEPEST = chain(16, "g(g(g(g(g(g(#(X)))))))")
ADMITTED = [
    rules("f(g(X)) -> a", "g(b) -> c", "f(c) -> a"),
    rules("f(X) -> g(X)", "f(a) -> b", "g(a) -> b"),
    rules("inv(inv(X)) -> X", "abs(abs(X)) -> abs(X)"),
    rules("f(X, X) -> a", "f(Y, g(Y)) -> b"),  # no finite term is both
    rules("f(0) -> a", "f(g(X)) -> b"),
    rules("f(X, Y) -> X + Y", "f(X, X) -> 0"),
    KEY | rules("key(X, X) -> X", "g(key(a, b)) -> a"),
    KEY | rules("f(key(X, Y)) -> X + Y"),
    NAME | rules("f(A:Name) -> b", "f(N:Nonce) -> c", "f(0) -> d", "f(g(X)) -> e"),
    NAME | rules("own(pair(A:Name, X)) -> A + X + X"),
    BITS | rules("f(pair(N:Nonce, B:Bits)) -> N + B", "f(0) -> 0"),
    DEEPEST,
    *(theory for theory, _, _ in FAMILIES.values()),
]


def unadmitted(value):
    return theory_from_json(value, Place("theory"))


def certificate_in(theory, sorts=(), equation="X = X"):
    certificate = xorcert.solve(xorcert.parse_problem([equation])).certificate
    return certificate._replace(problem=with_theory(certificate.problem, theory, dict(sorts)))


@pytest.mark.parametrize(("theory", "reason"), REFUSED, ids=range(len(REFUSED)))
def test_refused_by_the_reader_and_by_the_checker(cli, theory, reason):
    outcome = cli("solve", "-", stdin=json.dumps({"theory": theory, "equations": ["X = X"]}))
    assert (outcome.code, outcome.out) == (2, "")
    assert reason in outcome.err
    with pytest.raises(xorcert.Rejected, match=f"not admitted: .*{re.escape(reason)}"):
        xorcert.check(certificate_in(unadmitted(theory)))


@pytest.mark.parametrize("theory", ADMITTED, ids=range(len(ADMITTED)))
def test_admitted(theory):
    assert xorcert.check(certificate_in(unadmitted(theory))).claims


def test_the_deepest_rules_are_within_pythons_stack():
    problem = xorcert.parse_problem({"theory": DEEPEST, "equations": ["f0(X) = f0(a)"]})
    assert xorcert.solve(problem, certify=True).unifiers == ({"X": xorcert.const("a")},)


def test_an_enormous_normal_form_is_not_built(monkeypatch):
    monkeypatch.setattr("xorcert.algebra.rewriting.MAX_BUILT", 2_000)
    theory = unadmitted(chain(8, "#(#(X))"))
    small, large = (certificate_in(theory, (), f"{t} = {t}") for t in ("f0(a)", "f0(f0(f0(a)))"))
    assert xorcert.solve(small.problem, certify=True).claims
    for work in lambda: xorcert.check(large), lambda: xorcert.solve(large.problem):
        with pytest.raises(xorcert.Undecided, match="its limit of 2,000 terms"):
            work()


def rule(left, right):
    return Rule(xorcert.parse_term(left), xorcert.parse_term(right))


FROZEN = xorcert.Term((Atom("frozen X"),))
MISSORTED = xorcert.Term((Atom("X:Nmae", (), True),))
NAMES = (("Name", ()),)


@pytest.mark.parametrize(
    ("theory", "reason"),
    [
        (Theory((("Name", ("msg",)),)), "the sort 'Name' names the unknown sort 'msg'; did you"),
        (Theory(NAMES, sums=("Bits",)), "'sums' names the unknown sort 'Bits'; the sorts are"),
        (Theory(symbols=(("a", "Name"),)), "the symbol 'a' names the unknown sort 'Name'"),
        (Theory(NAMES * 2), "the sort 'Name' is declared twice"),
        (Theory(NAMES, symbols=(("a", "Name"), ("a", "Msg"))), "the symbol 'a' is declared twice"),
        (Theory((("A:B", ()),)), "needs a name without a colon"),
        (
            Theory(NAMES, rules=(Rule(xorcert.fn("f", MISSORTED), MISSORTED),)),
            "did you mean 'Name'",
        ),
        (Theory(rules=(Rule(xorcert.fn("f", FROZEN), xorcert.ZERO),)), "are reserved"),
        (Theory(rules=(rule("f(X)", "a"), rule("g(X)", "f(X, X)"))), "'f' is used as a function"),
        (Theory(commutative=("f",), rules=(rule("f(X)", "a"),)), "so it takes 2 arguments"),
    ],
)
def test_what_no_reader_lets_through_is_refused_too(theory, reason):
    with pytest.raises(xorcert.Rejected, match=re.escape(reason)):
        xorcert.check(certificate_in(theory))


@pytest.mark.parametrize(
    ("theory", "sorts", "equation", "reason"),
    [
        (Theory(), {"X": "Name"}, "X = X", "the variable 'X' names the unknown sort 'Name'"),
        (Theory(commutative=("f",)), {}, "f(X) = Y", "'f' is commutative"),
        (Theory(homomorphism="h"), {}, "h(X, X) = Y", "'h' is the homomorphism"),
        (Theory(NAMES, symbols=(("X", "Name"),)), {}, "X = X", "one of the theory's symbols"),
        (Theory(rules=(rule("f(X)", "X"),)), {}, "f = Y", "and as a constant"),
    ],
)
def test_a_problem_must_go_with_its_theory(theory, sorts, equation, reason):
    with pytest.raises(xorcert.Rejected, match=re.escape(reason)):
        xorcert.check(certificate_in(theory, sorts, equation))


@pytest.mark.parametrize(("variables", "sorts"), [([], {"X": "Key"}), (["Y", "X:Key"], {})])
def test_each_variable_needs_a_known_sort(variables, sorts):
    problem = with_theory(xorcert.Problem([], variables=variables), Theory(NAMES), sorts)
    with pytest.raises(Inadmissible, match="names the unknown sort 'Key'"):
        admission.admit_problem(problem)


def test_a_variables_name_may_not_belie_its_sort():
    problem = xorcert.Problem([], variables=["X:Name"])
    admission.admit_problem(with_theory(problem, Theory(NAMES), {"X:Name": "Name"}))
    with pytest.raises(Inadmissible, match="has the sort 'Msg', but its name says 'Name'"):
        admission.admit_problem(with_theory(problem, Theory(NAMES), {"X:Name": "Msg"}))


def test_the_search_would_be_wrong_without_admission(monkeypatch):
    monkeypatch.setattr(admission, "admit_problem", lambda *_: None)
    theory = unadmitted(rules("f(g(X)) -> a", "g(b) -> c"))
    problem = with_theory(xorcert.parse_problem(["f(c) = a"]), theory)
    false = xorcert.solve(problem, certify=True).certificate  # though f(c) = f(g(b)) = a
    assert false.status == "not-unifiable"
    monkeypatch.undo()
    with pytest.raises(xorcert.Rejected, match="two normal forms"):
        xorcert.check(false)


@pytest.mark.parametrize(
    "theory",
    [
        rules(*(f"f(c{n}) -> a" for n in range(40))),
        rules(f"f({', '.join(f'X{n}' for n in range(100))}) -> a"),
        chain(10, "#(g(X)) + #(k(X))"),
    ],
    ids=["many", "wide", "large normal forms"],
)
def test_overlaps_have_a_limit(monkeypatch, theory):
    monkeypatch.setattr(admission, "MAX_OVERLAP_STEPS", 2_000)
    with pytest.raises(Inadmissible, match="passes its limit of 2,000 steps"):
        admit(unadmitted(theory))


def test_what_rules_copy_counts_towards_the_limit_on_summands(monkeypatch):
    monkeypatch.setattr("xorcert.checker.obligations.MAX_SUMMANDS", 1_000)
    theory = unadmitted(rules(f"f(X) -> {' + '.join('X' * 100)}"))
    term = f"g({', '.join(f'k(f(a{n} + b))' for n in range(3))})"
    with pytest.raises(xorcert.Undecided, match="limit of 1,000 summands"):
        xorcert.check(certificate_in(theory, (), f"{term} = {term}"))


def test_the_rules_to_blame_are_data():
    with pytest.raises(Inadmissible) as refusal:
        admit(unadmitted(rules("p(X) -> X", "f(g(X)) -> a", "g(b) -> c")))
    assert refusal.value.rules == (2, 3)


def test_a_time_out_ends_admission_and_refuses_nothing():
    theory = theory_from_json(rules("late(f(X)) -> X", "late(g(X)) -> X"), Place())

    class Expiring(Budget):
        calls = 0

        def remaining(self):
            self.calls += 1
            if self.calls > len(theory.rules):  # only once the overlaps are being tested
                raise xorcert.Undecided("timed out")
            return 1.0

    with pytest.raises(xorcert.Undecided, match="timed out"):
        admit(theory, Expiring())
    admit(theory)
