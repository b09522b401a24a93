import re

import pytest

import xorcert
from tests.export.page.pages import ATTACK, PARITY, Page, queried
from xorcert import programs as p


def test_a_proof_is_a_graph_and_a_list_of_facts():
    page = Page(queried(PARITY))
    assert "derivableproved" in page["claims"]
    assert "?- p(m), r(K).K = k" in page["query"]
    boxes = {
        each["id"]: each.get("class") for tag, each in page.elements if "box-" in each.get("id", "")
    }
    kinds = {page[key][: len(page[key]) // 2]: kind for key, kind in boxes.items()}  # title, label
    assert kinds == {"p(k + m)": "given", "r(k)": "goal", "q(k)": None, "p(m)": "goal"}
    assert sum("data-to" in each for _, each in page.elements) == 3
    (cited,) = [cited for text, cited in page.steps if " p(m) by line 1" in text]
    assert sorted(text.split(" by ")[0].split(" ", 1)[1] for text in cited) == [
        "1: p(X + Y) :- p(X), q(Y).",
        "p(k + m)",
        "q(k)",
    ]


def test_an_attack_is_a_chart_and_never_green():
    page = Page(queried(ATTACK))
    assert "So the attacker knows m, and sent(k) holds." in page["attack"]
    (cited,) = [cited for text, cited in page.steps if "sends m1 = k + m" in text]
    assert cited == ["line 3: att(k + m)."]
    assert not any("good" in each.get("class", "") for _, each in page.elements)


def test_a_false_proof_gets_no_page():
    program, proof = queried(ATTACK)
    with pytest.raises(xorcert.Rejected):
        Page(p.ProgramCertificate(program, proof._replace(goals=proof.goals[::-1])))


def test_a_long_attack_draws_its_end_and_lists_every_fact():
    clauses = "".join(f"p{n + 1} :- p{n}.\n" for n in range(200))
    page = Page(queried(f"p0.\n{clauses}?- p200."))
    assert "Of 201 facts, the 150 nearest" in page["proof"]
    assert "box-f201" in page.text
    assert "box-f1" not in page.text
    assert "(1) p0 by" in page["facts"]


def model(bits):
    program = xorcert.parse_program("p(a).\np(f(X, b)) :- p(X).\nq(a, a, b).\nr.\n?- p(b).")
    symbols = {("a", 0): p.Table(0, ((1,),)), ("b", 0): p.Table(0)}
    symbols["f", 2] = p.Table(0, ((1, 0, 1),))
    predicates = {("p", 1): ((1,),), ("q", 3): ((1, 1, 0),), ("r", 0): ((),)}
    return Page(p.ProgramCertificate(program, p.Model(bits, symbols, predicates)))


def test_a_countermodel_shows_the_tables_that_were_checked():
    page = model(1)
    assert "not_derivableproved" in page["claims"]
    rows = [re.findall(r">([^<]*)</t[hd]>", row) for row in re.findall("<tr>.*?</tr>", page.html)]
    assert rows[1:4] == [["x \\ y", "0", "1"], ["0", "0", "0"], ["1", "1", "0"]]
    assert rows[4:] == [["x", "0", "1"], ["", "&#183;", "&#10003;"]]
    for words in (
        "a = 1b = 0",
        "q(1, 1, 0): ✓elsewhere: ·",
        "r: ✓",
        "b is 0, but p holds only of 1",
    ):
        assert words in page["countermodel"]


def test_a_table_over_many_values_lists_its_rows():
    assert "f(x, y)f(1, 0): 1elsewhere: 0" in model(8)["countermodel"]


def test_names_stay_text():
    program, proof = queried("'<i>'('<i>').\n?- '<i>'(X).")
    clause = program.clauses[0]._replace(label="<i>")
    page = Page(p.ProgramCertificate(program._replace(clauses=(clause,)), proof))
    assert "<i>" in page["proof"]
    assert "<i>" not in page.html + Page(queried("'<i>'('<i>a').\n?- '<i>'(b).")).html
