import json

import pytest

import xorcert
from tests.export.page.pages import MIXED, Page, model_page, replay


def test_each_outcome_has_its_own_word_and_sign(cli, tmp_path):
    path = tmp_path / "page.html"
    assert cli("verify", "--html", path, "-", stdin=MIXED).code == 3
    page = Page(path.read_text())
    for said in ("1.✗ broken", "2.✓ proved", "3.∅ vacuous", "4.– unsupported"):
        assert said in page["summary"]
    assert "So the attacker knows s." in page["q1"]
    assert "All that the attacker can ever know" in page["q2"]
    assert "can never happen" in page["q3"]
    assert "weaksecret" in page["q4"]


def test_an_undecided_query_gives_its_reason_and_json_stays_json(cli, tmp_path):
    path, options = tmp_path / "page.html", ("--json", "--timeout", "1e-9", "--query", "2")
    out = cli("verify", "--html", path, *options, "-", stdin=MIXED).out
    page = Page(path.read_text())
    assert "? undecided" in page["q2"]
    assert json.loads(out)["queries"][0]["reason"] in page["q2"]


@pytest.mark.parametrize("name", ["-", ".", "missing/page.html", "model.pv"])
def test_a_page_that_cannot_be_written_is_refused_before_the_search(
    cli, tmp_path, monkeypatch, name
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.pv").write_text(MIXED)
    assert cli("verify", "--html", name, "model.pv")[:2] == (2, "")
    assert (tmp_path / "model.pv").read_text() == MIXED


def test_a_certificates_page_has_the_chart_the_model_and_the_law():
    page = Page(replay())
    (cited,) = [cited for text, cited in page.steps if "sends to reader" in text]
    assert any("if digest = h(XOR(XOR(r, t), k))" in line for line in cited)
    assert any("tag sends m1" in line for line in cited)
    assert "needs a law of XOR" in page["q1"]
    assert "Caution" not in page["body"]


def test_a_text_that_is_not_the_checked_model_is_called_so():
    for text in (replay().text.replace("event answered(r);", ""), "<b>no model</b>", ""):
        page = Page(replay()._replace(text=text))
        assert "Caution" in page["body"]
        assert "needs a law" not in page["body"]


def test_the_querys_wording_is_the_models_and_not_the_certificates():
    query = replay().query._replace(label="not attacker(k)")
    assert "not attacker(k)" not in Page(replay()._replace(query=query))["body"]


def test_a_false_run_gets_no_page():
    run = replay().evidence
    with pytest.raises(xorcert.Rejected):
        Page(replay()._replace(evidence=run._replace(steps=run.steps[:-1])))


def test_lines_are_counted_as_the_reader_counts_them():
    text = "free c: channel. (* \f \u2028 *)\r\nfree s: bitstring [private].\r"
    text += "query attacker(s).\nprocess out(c, s)"
    (cited,) = [cited for said, cited in Page(model_page(text)).steps if "sends s" in said]
    assert cited == ["4 process out(c, s)"]


def test_a_step_in_a_library_marks_its_call(cli, tmp_path):
    (tmp_path / "lib.pvl").write_text("free c: channel. let P(x: bitstring) = out(c, x).")
    text = "free s: bitstring [private]. query attacker(s).\nprocess P(s)"
    cli("verify", "--lib", tmp_path / "lib", "--html", tmp_path / "p.html", "-", stdin=text)
    assert ("1. P sends s line 2", ["2 process P(s)"]) in Page(
        (tmp_path / "p.html").read_text()
    ).steps


def test_a_certificate_keeps_the_libraries_that_its_text_needs(cli, tmp_path):
    library, page = tmp_path / "sums.pvl", tmp_path / "page.html"
    library.write_text("free c: channel. fun xor(bitstring, bitstring): bitstring.")
    model = """const a: bitstring. free s: bitstring [private]. query attacker(s).
    process out(c, xor(a, s))"""
    assert cli("verify", "--lib", library, "-o", tmp_path, "-", stdin=model).code == 0
    assert cli("export", "--to", "html", "-o", page, tmp_path / "1.json").code == 0
    body = Page(page.read_text())["body"]
    assert "needs a law of XOR" in body
    assert "Caution" not in body
