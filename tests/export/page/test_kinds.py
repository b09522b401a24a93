"""Every kind of step and of counterexample is drawn. A new kind fails here until it is."""

import re
from itertools import islice

import pytest

import xorcert
from tests.challenge.theories import THEORIES, WRITTEN
from tests.export.page.pages import TWO_HASHES, Page, audited, solved
from xorcert import certificates as c
from xorcert.challenge.generating import generate
from xorcert.export.page.document import MEANINGS
from xorcert.steps.minimality import Classify, Unmatched
from xorcert.steps.pairing import Otherwise, Pairing, Suppose
from xorcert.theories import FREE

NULL = {"sorts": {"Null": ["Key"], "Key": []}, "symbols": {"0": "Null", "k": "Key"}}
WIDE = {"sorts": {"Bits": ["Field"], "Field": []}, "sums": ["Bits"], "symbols": {"c": "Bits"}}


def records(value):
    if isinstance(value, tuple) and not isinstance(value, xorcert.Term):
        if type(value) in c.RULES or type(value) in c.REFUTES:
            yield value
        for part in value:
            yield from records(part)


def supposition():
    certificate = solved("f(X + a) = f(X + b)")
    s, t = certificate.problem.equations[0]
    a, b = xorcert.const("a"), xorcert.const("b")
    lemma = Suppose(*s, *t), c.Decompose((2,), *s, *t, 1), c.Clash((3,), *a, b), Otherwise(*s, *t)
    return certificate._replace(derivation=(*lemma, Pairing((1,), xorcert.ZERO, (s, t))))


def certificates():
    for theory in (FREE, *THEORIES.values()):
        for _, problem in generate(0, 80, theory):
            right = xorcert.solve(problem, minimal=True).certificate
            yield right
            if len(right.unifiers) > 1:
                yield xorcert.audit(problem, right.unifiers[1:]).certificate
    yield solved("K + L + M = k", theory=NULL, variables=dict.fromkeys("KLM", "Key"))
    yield solved("F + G = c", theory=WIDE, variables={"F": "Field", "G": "Field"})
    yield audited("X -> X + Y", "X + Y = Y + X")
    yield audited("X -> f(Y)", "X = g(Y, Y)")
    yield audited("A -> n", "A = n", theory=WRITTEN["sums"], variables={"A": "Name"})
    yield solved("f(A) + f(B) + f(C) + f(D) + f(E) + f(F) = 0")
    yield supposition()


@pytest.fixture(scope="module")
def samples():
    """The certificates that hold each kind."""
    found = {}
    for certificate in certificates():
        for kind in set(map(type, records((certificate.derivation, certificate.counterexamples)))):
            found.setdefault(kind, []).append(certificate)
    return found


@pytest.mark.parametrize("kind", [*c.RULES, *c.REFUTES], ids=lambda kind: kind.__name__)
def test_each_kind_is_drawn(kind, samples):
    assert kind in samples, "add a certificate that holds this kind to `certificates`"
    for certificate in islice(reversed(samples[kind]), 3):
        page = Page(certificate)
        parts = records((certificate.derivation, certificate.counterexamples))
        steps = [each for each in parts if type(each) in c.RULES.keys() - {Classify, Unmatched}]
        assert sum("data-rule" in each for _, each in page.elements) == len(steps)
        assert page["body"].count("Against ") == len(certificate.counterexamples)


def test_each_claim_has_a_meaning():
    assert MEANINGS.keys() >= c.THEOREMS.keys()


def test_the_theory_and_the_sorts_are_shown():
    page = Page(
        solved(
            "pk(A, X) = S + a",
            theory=WRITTEN["sums"],
            variables={"A": "Name", "S": "NNSet", "X": "Msg"},
        )
    )
    for words in ("Name < NNSet", "closed under XOR: NNSet", "pk(A:Name, sk(A:Name, M)) -> M"):
        assert words in page["theory"]
    assert "free" not in page["theory"]
    assert "Variables: A:Name, S:NNSet, X" in page["problem"]


def test_a_multiplied_premise_is_cited():
    page = Page(solved("h(X) = h(a)", theory=WRITTEN["homomorphism"]))
    assert "h(x + y) = h(x) + h(y)" in page["theory"]
    assert ["(1) h(X) = h(a)"] in [cited for _, cited in page.steps]


def test_an_ill_sorted_answer():
    page = Page(audited("A -> n", "A = n", theory=WRITTEN["sums"], variables={"A": "Name"}))
    assert "ill sorted, since A has the sort Name" in page["counterexample"]


def test_what_follows_a_supposition_stands_outside_it():
    page = Page(supposition())
    rules = re.findall(r'data-rule="(\w+)"|(</details>)', page.html)
    assert list(map("".join, rules)) == [
        *("suppose", "decompose", "clash", "</details>", "otherwise", "pairing")
    ]


def test_minimality_is_claimed_only_with_its_evidence():
    problem = xorcert.parse_problem([TWO_HASHES])
    assert "minimal" not in Page(xorcert.solve(problem).certificate)["body"]
    page = Page(xorcert.solve(problem, minimal=True).certificate)
    assert "minimalproved" in page["claims"]
    assert page["minimality"].count("is an instance of one of class") == 2
