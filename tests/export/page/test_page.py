import re

import pytest

import xorcert
from tests.export.page.pages import (
    ATTACK,
    TWO_HASHES,
    Page,
    audited,
    deep_cases,
    long_chain,
    queried,
    solved,
    two_hashes,
)
from xorcert import certificates as c
from xorcert.export.page.markup import Markup, runs

HOSTILE = "</title></script><img/src/onerror'\"&amp;-->"


def test_the_statement():
    page = Page(solved(TWO_HASHES, name="two hashes"))
    assert page["body"].startswith("two hashesCertified.")
    assert f"(1) {TWO_HASHES}Variables: X, YConstants: a, b, k" in page["problem"]
    assert page["answer"] == "AnswerUnifier 1X ↦ aY ↦ b + kUnifier 2X ↦ bY ↦ a + k"
    assert re.findall("([a-z_]+)proved", page["claims"].removeprefix("Claims")) == [
        "solves",
        "most_general",
        "idempotent",
    ]
    assert "Every other symbol is free" in page["theory"]


def test_a_citation_means_the_fact_on_its_own_branch():
    steps = Page(two_hashes()).steps
    cases = [cited[-1] for text, cited in steps if text.startswith("(3) Decompose")]
    assert cases == [f"(2) Case h(X) ≈ h({term})" for term in ("Y + k", "a", "b")]


def test_a_solved_branch_cites_the_facts_of_its_bindings():
    text, cited = Page(solved("X = a", "Y = b", "Z = Z")).steps[-1]
    assert text == "■ Solved: unifier 1 by " + " ".join(each[:3] for each in cited)
    assert [each.split(": ")[1] for each in cited] == ["X ↦ a", "Y ↦ b"]


def test_a_false_certificate_gets_no_page():
    certificate = two_hashes()
    with pytest.raises(xorcert.Rejected):
        Page(certificate._replace(unifiers=certificate.unifiers[::-1]))


@pytest.mark.parametrize(
    ("answer", "claims", "words"),
    [
        (None, ["unsatisfiable"], "Missed unifierX ↦ a"),
        ("X -> a, Y -> b + k", ["most_general"], "no instance of unifier 1"),
        ("{X -> a}, {X -> b}", ["solves"], "Unifier 2 fails equation 1"),
        (
            "X -> X + a",
            ["solves", "idempotent"],
            "moves X twice: once and twice it gives X + a and X",
        ),
    ],
)
def test_a_refutation_shows_its_counterexample_and_calls_nothing_proved(answer, claims, words):
    page = Page(audited(answer, TWO_HASHES))
    assert re.findall("([a-z_]+)refuted", page["claims"].removeprefix("Claims")) == claims
    assert words in page["counterexample"]
    assert not re.search("proved|certified", page.html, re.IGNORECASE)


def test_evidence_that_the_check_passes_over_is_not_drawn():
    right, wrong = two_hashes(), audited(None, TWO_HASHES)
    assert "derivation" not in Page(wrong._replace(derivation=right.derivation)).text
    assert "counterexample" not in Page(right._replace(counterexamples=wrong.counterexamples)).text


def test_names_stay_text():
    name = f"`{HOSTILE}`"
    keys = {"name": f"{HOSTILE}\u202e\x00", "variables": [f"X{HOSTILE}"]}
    equation = f"`f{HOSTILE}`(`X{HOSTILE}`) = `f{HOSTILE}`({name})"
    plain = Page(solved("f(X) = f(a)"))
    page = Page(solved(equation, **keys))
    assert [tag for tag, _ in page.elements] == [tag for tag, _ in plain.elements]
    assert equation in page["problem"]
    assert page["body"].startswith(f"{HOSTILE}\\u202e\\x00")
    assert "<img" not in Page(audited({}, equation, **keys)).html


def test_the_page_is_ascii_and_names_no_address():
    page = Page(solved("Ünï = f(λ)"))
    assert page.html.isascii()
    assert "Ünï ↦ f(λ)" in page["answer"]
    assert not re.search(r"https?:|src=|@import|url\((?!#)", page.html)


def test_terms_that_double_are_shared():
    equations = [f"X{n + 1} = g(X{n}, X{n})" for n in range(60)]
    wrong = {f"X{n}": term for n, term in enumerate(solved(*equations).unifiers[0].values())}
    for certificate in (solved(*equations), audited([wrong], *equations)):
        page = Page(certificate)
        assert len(page.html) < 300_000
        defined = set(re.findall(r"(@\d+) =", page["shared-terms"]))
        assert set(re.findall(r"@\d+", page["body"])) == defined


def test_deep_cases_are_drawn_apart_and_none_is_lost():
    page = Page(deep_cases(600))
    assert page.depth < 60
    assert len(page.steps) == 1 + 2 * 600 + 2
    assert page.steps[-2][1] == ["(601) Case f(X) ≈ f(a)"]


def test_a_long_derivation_keeps_every_step():
    steps = Page(long_chain(1_000)).steps
    assert [cited for _, cited in steps[1:]] == [[text] for text, _ in steps[:-1]]


def test_a_step_with_many_premises_has_few_links_and_cites_them_all():
    equations = [f"a{n} = a{n + 1}" for n in range(200)]
    certificate = solved(*equations)
    first, last = xorcert.parse_term("a0 + a200")
    step = c.Clash(tuple(range(1, 201)), first, xorcert.Term([last]))
    page = Page(certificate._replace(derivation=(step,)))
    text, cited = page.steps[-1]
    assert len(cited) == 200
    assert "(199) (200): " in text
    assert page.html.count('href="#e') == 200 + 20


def test_runs_of_runs():
    html = runs([Markup("x")] * 10_050, "Lines")
    titles = re.findall("<summary>(.*?)</summary>", html)
    assert titles[:3] == ["Lines 1 to 10,000", "Lines 1 to 100", "Lines 101 to 200"]
    assert titles[-1] == "Lines 10,001 to 10,050"
    assert html.count("x") == 10_050


def test_the_command(cli, tmp_path):
    for certificate in (two_hashes(), audited(None, TWO_HASHES), queried(ATTACK)):
        xorcert.save_certificate(certificate, tmp_path / "cert.json")
        arguments = "export", "--to", "html", tmp_path / "cert.json"
        assert cli(*arguments, "-o", tmp_path / "page.html").code == 0
        assert (tmp_path / "page.html").read_text() == cli(*arguments).out == Page(certificate).html
    forged = two_hashes()._replace(unifiers=two_hashes().unifiers[::-1])
    xorcert.save_certificate(forged, tmp_path / "cert.json")
    assert cli(*arguments, "-o", tmp_path / "forged.html").code == 1
    assert not (tmp_path / "forged.html").exists()
