"""The message sequence chart, in Chromium."""

from pathlib import Path

import pytest

import xorcert
from tests.export.page.browser import DOWN, ESCAPE, TAB, needs_chromium
from tests.export.page.pages import MIXED, MODELS, model_page, queried, replay

pytestmark = needs_chromium

BULL = Path(__file__).parents[3] / "examples" / "programs" / "bull.pl"
BOX = "return arguments[0].getBoundingClientRect().toJSON()"
WIDTH = "return document.documentElement.scrollWidth"


def box(browser, element):
    return browser.driver.execute_script(BOX, element)


def attack(name):
    if name == "bull":
        return queried(BULL.read_text("utf-8"))
    return xorcert.verify(xorcert.load_model(MODELS / f"{name}.pv"), queries=[1])[0].certificate


@pytest.mark.parametrize("name", ["xor_nsl", "xor_bull_chain", "xor_rfid_replay", "bull"])
def test_an_attack_fits_on_one_screen_and_no_note_leaves_the_chart(browser, name):
    with browser.window(1366, 900):
        browser.open(attack(name))
        assert box(browser, browser.all(".point")[0])["bottom"] < 950
        chart = box(browser, browser.all(".chart")[0])
        for each in (box(browser, note) for note in browser.all(".note")):
            assert chart["left"] <= each["left"] < each["right"] <= chart["right"]


def test_an_arrow_runs_from_its_senders_lifeline_to_its_receivers(browser):
    browser.open(replay())
    heads = {each.text: box(browser, each) for each in browser.all(".heads b")}
    middles = {name: (each["left"] + each["right"]) / 2 for name, each in heads.items()}
    seen = []
    for arrow in browser.all(".arrow"):
        edges = [box(browser, arrow)[side] for side in ("left", "right")]
        ends = [next(name for name, x in middles.items() if abs(x - edge) < 3) for edge in edges]
        seen.append(tuple(ends if "right" in arrow.get_attribute("class") else ends[::-1]))
        is_dashed = arrow.value_of_css_property("border-top-style") == "dashed"
        assert is_dashed == (seen[-1][0] == "attacker")
    pairs = [("attacker", "tag"), ("tag", "attacker"), ("reader", "attacker")]
    assert sorted(seen[:3]) == sorted(pairs)
    assert seen[3:] == [("attacker", "reader")]


def test_the_keyboard_chooses_steps_and_brings_their_lines_into_view(browser):
    text = "(* *)\n" * 200 + (MODELS / "xor_rfid_replay.pv").read_text("utf-8")
    with browser.window(1366, 900):
        browser.open(model_page(text))
        browser.press(TAB, TAB, TAB, TAB)  # the summary's two links, the query's line, step 1
        assert browser.texts(".chosen .label") == ["1."]
        browser.press(*[DOWN] * (len(browser.all("#q1 .row")) - 2))
        assert "sends to reader" in browser.texts(".chosen")[0]
        line = browser.all(".source .cited")[0]
        assert "in(c, (t: bitstring, digest: bitstring))" in line.text
        assert 0 < box(browser, line)["top"] < box(browser, browser.all("#cited")[0])["top"]
        assert any("tag sends m1" in each for each in browser.texts(".row.cited"))
        browser.press(ESCAPE)
        assert not browser.all(".chosen, .cited")
        line.click()
        assert ["sends to reader" in each for each in browser.texts(".row.cited")] == [True]


def test_a_narrow_window_lists_the_steps_with_who_takes_them(browser):
    with browser.window(380, 800):
        browser.open(replay())
        assert browser.driver.execute_script(WIDTH) <= 380
        assert min(box(browser, each)["width"] for each in browser.all(".message .who")) > 15


def test_many_sessions_scroll_within_the_page(browser):
    steps = "".join(f"(in(c, =k{n}); out(c, k{n + 1})) | " for n in range(12))
    names = ", ".join(f"k{n}" for n in range(1, 13))
    start = f"free c: channel. free k0: bitstring. free {names}: bitstring [private]."
    browser.open(model_page(f"{start} query attacker(k12). process {steps} 0"))
    assert len(browser.all(".heads b")) == 13
    assert browser.driver.execute_script(WIDTH) <= 1200
    assert min(box(browser, each)["width"] for each in browser.all(".arrow")) > 100


def test_outcomes_differ_without_colour(browser):
    browser.open(model_page(MIXED))
    frames = ("border-top-style", "background-color")
    looks = {tuple(map(each.value_of_css_property, frames)) for each in browser.all("td .badge")}
    assert len(looks) == len(set(browser.texts("td .badge"))) == 4


def test_a_models_text_and_a_programs_names_stay_text(browser):
    hostile = "</script></div><img src=x onerror=\"document.title='ran'\">"
    browser.open(model_page(f"(* {hostile} \u202e \x1b *)\n{MIXED}", name=hostile))
    browser.all(".source .step")[0].click()
    assert browser.driver.title == f"{hostile} · xorcert"
    assert browser.texts("#L1") == [f"1 (* {hostile} \\u202e \\x1b *)"]
    program = f"att(X + Y) :- att(X), att(Y).\n% {hostile}\natt('<img>' + k).\natt(k).\n"
    browser.open(queried(f"{program}?- att('<img>')."))
    browser.all(".point")[0].click()
    assert hostile in browser.texts(".comments")[0]
    assert "'<img>'" in browser.texts("#cited")[0]
    assert not browser.all("img")
