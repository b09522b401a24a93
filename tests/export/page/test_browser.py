import json
import re

import pytest

from tests.export.page.browser import (
    DOWN,
    ENTER,
    ESCAPE,
    LEFT,
    RIGHT,
    TAB,
    UP,
    needs_chromium,
    set_scheme,
)
from tests.export.page.pages import (
    MIXED,
    PARITY,
    TWO_HASHES,
    audited,
    deep_cases,
    long_chain,
    model_page,
    queried,
    replay,
    solved,
    two_hashes,
)

pytestmark = needs_chromium


def test_nothing_is_fetched_and_no_name_runs(browser):
    name = (
        "<img src=x onerror=\"document.title='ran'\"></title><script>document.title='ran'</script>"
    )
    browser.open(solved("f(X) = f(`<b>a</b>`)", name=name))
    browser.all("#derivation .step")[-1].click()
    assert browser.driver.title == f"{name} · xorcert"
    assert browser.texts("h1") == [name]
    assert "`<b>a</b>`" in browser.texts("#cited")[0]
    events = [
        json.loads(each["message"])["message"] for each in browser.driver.get_log("performance")
    ]
    asked = [
        e["params"]["request"]["url"] for e in events if e["method"] == "Network.requestWillBeSent"
    ]
    assert asked == [(browser.folder / "page.html").as_uri()]


def test_choosing_a_step_marks_just_what_it_cites(browser):
    browser.open(two_hashes())
    steps = [s for s in browser.all("div.step") if "from (1) (2)" in s.text]
    for step, case in zip(steps, ["h(Y + k)", "h(a)", "h(b)"], strict=True):
        step.click()
        cited = [f"(1) {TWO_HASHES}", f"(2) Case h(X) ≈ {case}"]
        assert browser.all(".chosen") == [step]
        assert browser.texts(".cited") == browser.texts("#cited div") == cited
    colours = {
        browser.all(s)[0].value_of_css_property("background-color")
        for s in (".chosen", ".cited", "body")
    }
    assert len(colours) == 3


def test_the_keyboard_alone(browser):
    browser.open(two_hashes())
    for _ in range(10):
        if not browser.all(".chosen"):
            browser.press(TAB)
    assert browser.texts(".chosen") == [f"(1) {TWO_HASHES}"]
    browser.press(DOWN)
    assert browser.texts(".cited") == [f"(1) {TWO_HASHES}"]
    browser.press(DOWN, DOWN)
    assert browser.texts(".cited") == ["(2) Case h(X) ≈ h(Y + k)"]
    browser.press(LEFT, DOWN)
    assert browser.texts(".chosen") == ["(2) Case h(X) ≈ h(a)"]
    browser.press(UP, RIGHT, DOWN, TAB, ENTER)  # follows the step's citation
    assert browser.texts(":target") == browser.texts(".chosen") == ["(2) Case h(X) ≈ h(Y + k)"]
    browser.press(ESCAPE)
    assert not browser.all(".chosen, .cited, #cited div")


def test_all_cases_fold_and_open(browser):
    browser.open(two_hashes())
    inner = browser.all(".case div.step")[0]
    for word, is_shown in (("fold", False), ("open", True)):
        browser.all(f"button[value={word}]")[0].click()
        assert browser.is_shown(inner) == is_shown


def test_without_scripts_cases_fold_and_citations_lead_to_their_facts(browser):
    browser.open(two_hashes(), scripts=False)
    assert not any(map(browser.is_shown, browser.all("button")))
    inner = browser.all(".case div.step")[0]
    inner.find_element("css selector", "span a").click()
    (target,) = browser.all(":target")
    assert target.text == "(2) Case h(X) ≈ h(Y + k)"
    assert target.value_of_css_property("background-color") != "rgba(0, 0, 0, 0)"
    assert browser.is_shown(inner)
    target.click()
    assert not browser.is_shown(inner)


def luminance(colour):
    channels = [int(value) / 255 for value in re.findall(r"\d+", colour)[:3]]
    linear = [v / 12.92 if v <= 0.04045 else ((v + 0.055) / 1.055) ** 2.4 for v in channels]
    return sum(w * v for w, v in zip((0.2126, 0.7152, 0.0722), linear, strict=True))


COLOURS = """
const ground = (e) => {
  const colour = getComputedStyle(e).backgroundColor;
  return colour === "rgba(0, 0, 0, 0)" ? ground(e.parentElement) : colour;
};
return [...document.querySelectorAll("body, body *")]
  .map((e) => [getComputedStyle(e).color, ground(e)]);
"""


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_all_text_has_the_contrast_of_wcag_aa(browser, scheme):
    set_scheme(browser.driver, scheme)
    for certificate in (two_hashes(), audited("X -> a", TWO_HASHES), replay(), model_page(MIXED)):
        browser.open(certificate)
        browser.all(".step[data-cites]")[-1].click()
        pairs = browser.driver.execute_script(COLOURS)
        assert (luminance(pairs[0][1]) < 0.1) == (scheme == "dark")
        for pair in pairs:
            low, high = sorted(map(luminance, pair))
            assert (high + 0.05) / (low + 0.05) >= 4.5, pair


SHOWN = """
return [...document.querySelectorAll(".step, summary")].filter((e) => e.checkVisibility()).length;
"""


def test_ten_thousand_steps_start_folded_and_each_can_be_reached(browser):
    browser.open(long_chain(10_000), fragment="#s9901")
    assert browser.driver.execute_script(SHOWN) <= 201
    assert browser.texts(".chosen") == ["(9902) Sum from (9901): a + b ≈ 0"]
    assert browser.texts("#cited div") == ["(9901) Sum from (9900): a + b ≈ 0"]
    assert browser.texts(".holds-cited > summary") == ["Lines 9,801 to 9,900"]
    browser.press(TAB, ENTER)
    (chosen,) = browser.all(".chosen")
    assert chosen.text.startswith("(9901)")
    assert browser.is_shown(chosen)


def test_a_deep_tree_stays_on_a_narrow_page(browser):
    browser.open(deep_cases(100))
    with browser.window(600, 800):
        assert browser.driver.execute_script("return document.documentElement.scrollWidth") <= 600
        assert min(each.size["width"] for each in browser.all("summary")[:20]) > 150


def test_choosing_a_box_marks_its_premises_and_clause(browser):
    browser.open(queried(PARITY))
    browser.all("svg a:not(.given, .goal)")[0].click()
    assert browser.texts("svg .chosen text") == ["q(k)"]
    assert browser.texts("svg .cited text") == ["r(k)"]
    assert len(browser.all("path.chosen")) == 1
    assert "q(K) :- r(K)" in browser.texts("#cited div")[-1]


COLLISIONS = """
const boxes = [...document.querySelectorAll("svg rect")].map((rect) => rect.getBBox());
const inside = (b, x, y) =>
  x > b.x + 1 && x < b.x + b.width - 1 && y > b.y + 1 && y < b.y + b.height - 1;
const points = [...document.querySelectorAll("path[data-to]")].flatMap((path) =>
  Array.from({ length: 100 }, (_, n) => path.getPointAtLength((path.getTotalLength() * n) / 99)));
points.push(...boxes.map((b) => ({ x: b.x, y: b.y + 5 })));
return [points.length, points.filter(({ x, y }) => boxes.some((b) => inside(b, x, y))).length];
"""


def test_nothing_in_a_graph_passes_behind_a_box(browser):
    clauses = "".join(f"p{n} :- p{n - 1}, p{n // 2}, q(f(a{n % 4})).\n" for n in range(1, 12))
    browser.open(queried(f"p0.\nq(X).\n{clauses}?- p11."))
    points, hidden = browser.driver.execute_script(COLLISIONS)
    assert points > 3_000
    assert hidden == 0
