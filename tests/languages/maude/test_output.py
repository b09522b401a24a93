"""Reading what Maude printed: with its source, and as the answer to another problem."""

import json
import shutil

import pytest

import xorcert
from tests.languages.maude.sources import (
    AXIOMS,
    RULE,
    SAMPLES,
    answers,
    module,
    reply,
    unify,
    written,
)
from xorcert import InputError
from xorcert.languages.maude import answer_from_maude, maude_pairs

ONE = module() + unify("X * a =? Y")
SOLVED = "X --> #1:Msg\nY --> a * #1:Msg"
READ = [{"X": "#1", "Y": "a + #1"}]
BOUNDED = module() + unify("[1] X * a =? Y")
WIDE = f"X --> a\nY --> {' * '.join('a' * 18)}"


def bounded(*unifiers):
    return reply("X * a =? Y", *unifiers, command="variant unify [1] in M", end="")


@pytest.mark.parametrize(
    "output",
    [
        reply("X * a =? Y", SOLVED),
        reply("a * X:Msg =? (Y)", "X:Msg --> #1:[Msg]\nY --> _*_((a).Msg, #1:[Msg])"),
        reply("X *\n    a =?\n    Y", "X -->\n    #1:Msg\nY --> a\n    * #1:Msg"),
        reply("X * a =? Y", f"rewrites: 6 in 0ms cpu\n{SOLVED}\nWarning: a\n    b"),
        reply("X * a =? Y", "X --> #1:Msg\nY --> \x1b[31ma\x1b[0m *\n#1:Msg"),
        "Maude> variant unify in M : X * a =? Y .\n" + reply("X * a =? Y", SOLVED)[43:],
        f"{RULE}\nunify in M : X =? b .\n\nUnifier 1\nX --> b\n" + reply("X * a =? Y", SOLVED),
    ],
)
def test_accepted(output):
    assert answers(ONE, output) == [READ]


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        (reply("X * b =? Y", SOLVED), "holds no answer to this command"),
        (reply("Y =? X * a", SOLVED), "holds no answer to this command"),
        (reply("X * a * b * b =? Y", SOLVED), "holds no answer to this command"),
        (reply("X * a =? Y", SOLVED, command="variant unify in N"), "holds no answer"),
        (reply("X * a =? Y", SOLVED, command="filtered variant unify in M"), "holds no answer"),
        (reply("X * a =? Y", SOLVED, command="unify in M"), "holds no answer"),
        (bounded(SOLVED), "holds no answer"),
        (f"Unifier 1\n{SOLVED}\n\nNo more unifiers.\n", "does not echo its commands"),
        (reply("X * a =? Y", end=""), "neither a unifier nor 'No unifiers.'"),
        (reply("X * a =? Y", end="") + "Warning: unsafe\n", "Maude gave no answer (Warning: uns"),
        (reply("X * a =? Y", SOLVED, end="Bye.\n"), "s.out:4:1: the output is cut off"),
        (reply("X * a =? Y", SOLVED, end="No unifiers.\n"), "the output is cut off"),
        (reply("X * a =? Y", SOLVED, end="Maude internal error.\n"), "the output is cut off"),
        (reply("X * a =? Y", end="") + "No more unifiers.\n", "no unifier comes before"),
        (reply("X * a =? Y", SOLVED).replace("Unifier 1", "Unifier 2"), "expected unifier 1"),
        (reply("X * a =? Y", "X --> a"), "no line for Y:Msg"),
        (reply("X * a =? Y", f"{SOLVED}\nX --> a"), "'X' is bound twice"),
        (reply("X * a =? Y", f"{SOLVED}\nZ --> a"), "'Z' is not a variable of the command"),
        (reply("X * a =? Y", "X --> a\nY --> d"), "s.out:6:7: 'd' is not declared"),
        (reply("X * a =? Y", "X -->\nY --> a"), "expected a term"),
    ],
)
def test_refused(output, cause):
    [refusal] = answers(ONE, output)
    assert cause in refusal


def test_the_theory_grows_with_what_an_answer_reaches():
    source = module("sort E . subsort E < Msg . eq h(X) = X .") + unify("X =? Y")
    narrow = reply("X =? Y", "X --> #1:E\nY --> #1:E")
    [(entry, answer)] = maude_pairs(source, "s", narrow, "o")
    assert xorcert.audit(entry.problem, answer.unifiers).claims["most_general"] == "refuted"
    rewritten = reply("X =? Y", "X --> #1:Msg\nY --> h(#1:Msg)")
    assert "'h' is subject to the equation" in answers(source, rewritten)[0]


def test_no_unifier_and_the_empty_unifier_differ():
    output = reply("a =? b") + reply("a =? a", "")
    assert answers(module() + unify("a =? b", "a =? a"), output) == [[], [{}]]


@pytest.mark.parametrize("after", ["", "Bye.\n", "sort Msg .\n    more\n", "Maude> "])
def test_a_bounded_list_has_no_last_line(after):
    [(_, answer)] = maude_pairs(BOUNDED, "s", bounded(SOLVED) + after, "o")
    assert written(answer) == READ
    assert "stopped after 1 unifier because of the bound [1]" in answer.notes[0]


def test_a_bounded_list_that_may_be_cut_off_is_refused():
    assert "may be cut off" in answers(BOUNDED, bounded(SOLVED).removesuffix(" * #1:Msg\n"))[0]
    assert "may be cut off" in answers(BOUNDED, bounded(WIDE))[0]
    assert len(answers(BOUNDED, bounded(WIDE) + "Bye.\n")[0]) == 1
    assert "cut off" in answers(BOUNDED, bounded(SOLVED, SOLVED))[0]
    formatted = BOUNDED.replace("[assoc comm]", "[assoc comm format (d n d d)]")
    output = bounded("X --> a\nY --> a\n* a") + "Bye.\n"
    assert "not clear where this binding ends" in answers(formatted, output)[0]


def test_a_command_that_maude_refused_shifts_no_other():
    source = module() + unify("X =? a", "X =? ?", "[0] X =? b", "X =? c")
    found = answers(source, reply("X =? a", "X --> a") + reply("X =? c", "X --> c"))
    assert [each if isinstance(each, list) else None for each in found] == [
        *([{"X": "a"}], None, None, [{"X": "c"}])
    ]


def test_replies_go_to_the_definition_that_printed_them():
    other = module("eq h(X) = X .")
    source = other + unify("h(X) =? a") + module() + unify("h(X) =? a")
    first, second = reply("h(X) =? a", "X --> a"), reply("h(X) =? a")
    assert answers(source, first + second)[1] == []
    assert "defined more than once" in answers(source, first)[1]
    swapped = module(axioms=AXIOMS.replace("null", "c"))
    source = module() + unify("X =? ?", "X =? c") + swapped + unify("X =? c")
    assert answers(source, reply("X =? c", "X --> c") * 3)[1:] == [[{"X": "c"}], [{"X": "0"}]]


def test_output_for_no_command_is_noted():
    [(_, answer)] = maude_pairs(ONE, "s", reply("a =? b") + reply("X * a =? Y", SOLVED), "o")
    assert answer.notes == (
        "the output at o:2 answers no command of the source, and was not judged",
    )


def test_output_cut_near_any_line_end_gives_the_whole_answer_or_a_refusal():
    wrapped = f"{WIDE} *\n    b"
    source = module() + unify("X * a =? Y", "a =? b", "[1] X * a =? Y")
    output = reply("X * a =? Y", SOLVED, wrapped) + reply("a =? b") + bounded(wrapped) + "Bye.\n"
    whole = answers(source, output)
    assert [len(each) for each in whole] == [2, 0, 1]
    for length in (at for at in range(len(output)) if "\n" in output[max(at - 3, 0) : at + 3]):
        for part, full in zip(answers(source, output[:length]), whole, strict=True):
            assert part == full or part.startswith("refused"), output[:length]


def alone(equation, output):
    return answer_from_maude(output, xorcert.parse_problem([equation]), "s.out")


@pytest.mark.parametrize(
    ("equation", "output", "expected"),
    [
        ("X + a = Y", reply("X * a =? Y", SOLVED), READ),
        ("a = Y + X", reply("X:Msg * a =? Y", SOLVED.replace(":Msg", ":[Msg]")), READ),
        ("X + a = Y", f"Unifier 1\n{SOLVED}\n\nNo more unifiers.\n", READ),
        ("X + a = Y", reply("a =? b") + reply("X * a =? Y", SOLVED), READ),
        ("X + a = Y", reply("X <> a =? Y", SOLVED.replace("*", "<>")), READ),
        ("X + a = Y", reply("add(X, a) =? Y", "X --> #1:S\nY --> add(a, #1:S)"), READ),
        ("X + a = a", reply("X * a =? a", "X --> (mt).Msg"), [{"X": "0"}]),
        ("X = 0", reply("X =? nada", "X --> nada"), [{"X": "0"}]),
        ("X = `my-key`", reply("X =? my-key", "X --> my-key"), [{"X": "`my-key`"}]),
        ("X = <a, b>", reply("X =? < a, b >", "X --> < a,b >"), [{"X": "pair(a, b)"}]),
        ("X = `_;_`(a, b)", reply("X =? a ; b", "X --> a ; b"), [{"X": "`_;_`(a, b)"}]),
        ("h(X) = a", reply("h(X) =? a"), []),
    ],
)
def test_without_a_module(equation, output, expected):
    assert written(alone(equation, output)) == expected


@pytest.mark.parametrize(
    ("equation", "output", "cause"),
    [
        ("X + b = Y + a", reply("X * a =? Y", SOLVED), "not the given problem"),
        ("X + a = Y", reply("X * a =? Y", SOLVED, end=""), "cut off"),
        ("X + a = Y", reply("X * a =? Y", end=""), "cut off"),
        ("X + a = Y", f"{RULE}\nvariant unify in M : X * a", "cut off inside this command"),
        ("X + a = Y", reply("X * a =? Y", "X --> a"), "no line for 'Y'"),
        ("X + a = Y", reply("X * a =? Y", SOLVED) * 2, "more than one"),
        ("X + a = Y", f"{RULE}\nBye.\n", "no answer to a 'variant unify' command"),
        ("X + a = a", reply("X * a =? a", "X --> c"), "does not use 'c'"),
        ("X = a", reply("X * c =? a", "X --> a"), "does not use 'c'"),
        ("X = a", reply("X =? a", "X --> f(a, a)"), "does not use 'f'"),
        ("X = a", reply("X =? a", "X --> a * null * c"), "does not use 'c'"),
        ("X = h(a)", reply("X =? h(a)", "X --> h(a * a, a)"), "did not expect ','"),
        ("X = Y", reply("X =? Y", "X --> #1:Elem\nY:Msg --> #1:Elem"), "confined to a subsort"),
        ("X = a", reply("X =? a:Msg", "X --> a"), "a variable here, but a symbol of the problem"),
        ("X = a", reply("X =? a such that X irreducible"), "irreducibility"),
    ],
)
def test_refused_without_a_module(equation, output, cause):
    with pytest.raises(InputError) as refusal:
        alone(equation, output)
    assert cause in refusal.value.cause


def test_the_reading_of_xor_and_its_unit_is_noted():
    answer = alone("X + a = a", reply("X * a =? a", "X --> null"))
    assert answer.notes == ("read Maude's '*' as XOR and 'null' as its unit",)


def test_a_refutation_from_a_session_is_saved_and_checked(cli, tmp_path):
    source = module("ops key-1 key-2 : -> Msg .") + unify("X * key-1 =? the-rest:Msg")
    output = reply("X * key-1 =? the-rest:Msg", "X --> %1:Msg\nthe-rest:Msg --> key-2 * %1:Msg")
    (tmp_path / "s.maude").write_text(source)
    evidence = tmp_path / "evidence.json"
    audit = cli("audit", "--json", "-o", evidence, tmp_path / "s.maude", "-", stdin=output)
    assert (audit.code, json.loads(audit.out)["claims"]["solves"]) == (1, "refuted")
    check = cli("check", "--problem", tmp_path / "s.maude", evidence)
    assert "refutation" in check.out.lower()
    assert not check.err


def test_a_source_is_known_by_its_content(cli, tmp_path):
    shutil.copy(SAMPLES / "kinds.maude", tmp_path / "session")
    result = cli("solve", "--json", tmp_path / "session")
    lines = [json.loads(line) for line in result.out.splitlines()]
    assert result.code == 2
    assert [line.get("status") for line in lines[2:6]] == [
        *("unifiable", None, "unifiable", "not-unifiable")
    ]
