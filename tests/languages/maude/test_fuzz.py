"""Whatever they are given, the Maude readers return or raise `InputError`."""

import re

from hypothesis import given, settings
from hypothesis import strategies as st

import xorcert
from tests.languages.maude.sources import SAMPLES, module, reply, stored
from xorcert import InputError
from xorcert.languages.maude import answer_from_maude, maude_entries, maude_pairs

SOURCES = {path.stem: path.read_text() for path in sorted(SAMPLES.glob("*.maude"))}
WORDS = [
    *'()[]{},.:_*`"\n\x1b\0é',
    *("***(", "---", "fmod", "endfm", "is", "op", "ops", "eq", "sort", "subsort", "var", "pr"),
    *("->", "~>", "=", "=?", "/\\", "-->", "<", "id:", "prec", "gather", "assoc", "ditto", "iter"),
    *("X:Msg", "X:[", "0", "s^2", "in", "select", "variant unify", "Unifier 1", "No unifiers."),
]


@st.composite
def damaged(draw, text):
    parts = re.findall(r"\s+|[(),\[\]]|[^\s(),\[\]]+", text)
    random = draw(st.randoms(use_true_random=True))
    for _ in range(draw(st.integers(1, 6))):
        at = random.randrange(len(parts) + 1)
        word = random.choice(random.choice([WORDS, parts or WORDS]))
        parts[at : at + random.choice([0, 1, 1, 2, 9])] = [random.choice(["", word, f" {word} "])]
    return "".join(parts)


def assert_read_or_refused(found):
    assert found
    for each in found:
        if isinstance(each, InputError):
            assert each.place
            assert "\x1b" not in str(each)


@given(st.one_of([damaged(text) for text in SOURCES.values()]))
def test_damaged_sources(source):
    found = maude_entries(source, "s.maude")
    assert_read_or_refused(found)
    for problem in (each.problem for each in found if not isinstance(each, InputError)):
        assert stored(problem) == problem


@given(st.lists(st.sampled_from(WORDS) | st.text(max_size=3)).map(" ".join))
def test_words_in_any_order(text):
    command = "variant unify X * a =? b .\n"
    for source in (text, module(text) + command, f"{module()}variant unify {text} .\n"):
        assert_read_or_refused(maude_pairs(source, "s.maude", text, "s.out"))


@settings(max_examples=40)
@given(damaged((SAMPLES / "kinds.debian.out").read_text()))
def test_damaged_outputs(output):
    found = maude_pairs(SOURCES["kinds"], "s.maude", output, "s.out")
    assert_read_or_refused(found)
    assert len(found) == 9


@given(damaged(reply("X * a =? h(Y:Msg)", "X --> a * h(%1:[Msg])\nY:Msg --> (null).Msg * %1:Msg")))
def test_damaged_answers(output):
    problem = xorcert.parse_problem(["X + a = h(Y)"])
    try:
        found = answer_from_maude(output, problem, "s.out")
    except InputError as error:
        found = error
    assert_read_or_refused([found])
