"""Input on which a careless reader takes another problem than Maude does."""

import os

import pytest

from tests.languages.maude.programs import MAUDES, audited, run_maude
from tests.languages.maude.sources import (
    AXIOMS,
    COHERENCE,
    NILPOTENCE,
    answers,
    module,
    readings,
    unify,
)
from xorcert import InputError
from xorcert.languages.maude import maude_entries, maude_pairs

FREE = "fmod FREE is sort Msg . ops a b : -> Msg . op _*_ : Msg Msg -> Msg . var X : Msg . endfm\n"
BOTH, PROBE = FREE + module(), unify("X * a =? b")
IN_FREE, IN_M = "`_*_`(X, a) = b", "X + a = b"
META = "fmod Q is pr META-LEVEL . op m : -> FModule . op k : Qid -> Bool .\n"

# What stands between the modules and the command, and the reading that it leads to.
BETWEEN = [
    ("set show timing off . select FREE .", IN_FREE),
    ("set include NAT off . show views . cont . select FREE .", IN_FREE),
    ("set show\ntiming off\n. select FREE .", IN_FREE),
    *((f"show {what} FREE .", IN_FREE) for what in ("op", "eq", "fmod", "sort", "var", "th", "rl")),
    *((f"show {what} FREE .", IN_FREE) for what in ("mb", "rule", "strat", "sd", "obj", "kinds")),
    ("*** page\fselect FREE .", IN_FREE),
    ("--- page\fselect FREE .", IN_FREE),
    ("***> (echo\nselect FREE .", IN_FREE),
    ("*** old Mac\rselect FREE .", IN_M),
    ("*** unicode\u2028select FREE .", IN_M),
    ("*** ) (\nselect FREE .\n)", IN_M),
    ("***( `) \nselect FREE .\n)", IN_M),
    ('---"a name" select FREE .', IN_FREE),
    ("select\vFREE\x01 .", IN_FREE),
    ("select FREE . select M .", IN_M),
    ("red a . select FREE .", IN_M),
    ("red in FREE : a . select M .", IN_FREE),
    ("red (a .\nselect FREE .\n) .", IN_M),
    ("red .\nselect FREE .", IN_M),
    ("red [1] in FREE : a .", IN_M),
    ("rew [1] in FREE : a .", IN_FREE),
    ("rew [1, 2] in FREE : a .", IN_M),
    ("{fold} vu-narrow [1] in FREE : a =>* a .", IN_FREE),
    ("do clear memo FREE .", IN_FREE),
    ("select FREE + M .", IN_M),
    ("trace select FREE .", IN_M),
    ("carry on\nselect FREE .", IN_M),
    ("set show timing\nselect FREE .", IN_M),
    ("quit.", IN_M),
    ("(select FREE .)", IN_M),
    (
        META + "eq m = fmod 'E is nil sorts none . none none none none endfm . endfm\nselect M .",
        IN_M,
    ),
    (META + "eq k(Q:Qid) = Q:Qid\nin ('a ; 'b) .\nendfm select M .", IN_M),
    ("fmod K is sort S . ops endfm q : -> S . eq (endfm . eq) = q . endfm select FREE .", IN_FREE),
]


@pytest.mark.parametrize(("between", "expected"), BETWEEN)
def test_the_current_module(between, expected):
    assert readings(f"{BOTH}{between}\n{PROBE}") == [expected]


@pytest.mark.parametrize("which", MAUDES)
def test_maude_takes_the_same_modules(tmp_path, which):
    source = BOTH + "".join(f"select M .\n{between}\n{PROBE}" for between, _ in BETWEEN)
    assert audited(which, tmp_path, source) == ["correct"] * len(BETWEEN)


@pytest.mark.parametrize(
    ("between", "note"),
    [
        ("select FRE .", "'FRE' at s:14 is no module that Maude knows, so 'M' stays current"),
        ("red a . select FREE .", "'select' at s:14 is part of the command before it"),
        ("carry on\nselect FREE .", "Maude skips from the syntax error at s:14 to line 15"),
        ("set show timing off.", "Maude 3.2 skips the next command too"),
        ("set show timing off . select M .\nshow ops .\nstray words", None),
        ("select FRE .\nselect M .", None),
    ],
)
def test_what_the_author_did_not_mean_gets_a_note(between, note):
    [entry] = maude_entries(f"{BOTH}{between}\n{PROBE}", "s")
    assert [note in each for each in entry.notes] == [True] * bool(note)


@pytest.mark.parametrize(
    ("between", "expected"),
    [
        ("set show timing off . variant unify X =? a .", ["X = a", IN_M]),
        ("debug variant unify X =? a .\nresume .", ["X = a", IN_M]),
        ("carry on", ["skips this command after a syntax error at s.maude:14"]),
        ("select\xa0FREE .", ["U+00A0 is no white space", IN_M]),
        ("variant unify in M: X =? a .", ["needs a space on each side of the colon", IN_M]),
        ("\xa0\xa0select FREE .", ["U+00A0 is no white space", IN_M]),
        ("red h(a .", ["a '(' is still open here", IN_M]),
        ("fmod K is pr M . eq a = b endfm", ["never closed"]),
    ],
)
def test_each_command_is_read_or_reported(between, expected):
    found = readings(f"{BOTH}{between}\n{PROBE}")
    assert all(part in reading for part, reading in zip(expected, found, strict=True))


def test_a_file_with_carriage_returns_alone():
    [entry] = maude_entries(f"*** XOR\n{module()}{PROBE}".replace("\n", "\r"), "s")
    assert entry.place.line == 14
    assert "to Maude the file is one line" in entry.notes[0]


def test_a_command_that_a_module_swallows_is_reported():
    source = f"{module()}fmod K is pr M . rl a => b endfm\n{PROBE}{FREE}{PROBE}"
    assert "this command is inside the module at s.maude:13" in readings(source)[0]


@pytest.mark.parametrize("command", ["get variants X * a", "irred unify X =? a", "match X <=? a"])
def test_a_command_that_is_not_read_is_named(command):
    name = command.partition(" X")[0]
    assert f"13:1: '{name}' is not read" in readings(f"{module()}{command} .\n")[0]


NAT = "pr NAT . op n : Nat -> Msg . "


@pytest.mark.parametrize(
    ("extra", "command", "cause"),
    [
        *(
            (
                f"{NAT}eq {equation} [variant] .",
                "n(3) =? n(1)",
                "subject to the equation at s.maude:11",
            )
            for equation in (
                "s s N:Nat = N:Nat",
                "s_^2(N:Nat) = N:Nat",
                "s(s(0)) = 0",
                "2 = 0",
                "0 = 1",
            )
        ),
        ("op s : Msg -> Msg [iter] . op s^2 : Msg -> Msg .", "s^2(X) =? a", "more than one way"),
        ("op X:Msg : -> Msg .", "X:Msg =? a", "more than one way"),
        ("", "X\u2003=? a", "U+2003 is part of a name"),
    ],
)
def test_refused(extra, command, cause):
    [reading] = readings(module(extra) + unify(command))
    assert cause in reading


def test_an_equation_with_a_successor_inside_leaves_numerals_alone():
    source = module(NAT + "op f : Nat -> Nat . eq f(s N:Nat) = s N:Nat * f(N:Nat) .")
    assert readings(source + unify("n(3) =? X")) == ["n(3) = X"]


DROPPED = [
    ("[variant comm]", "'comm' is no attribute"),
    ("[ctor variant]", "'ctor' is no attribute"),
    ("[variant, label l]", "',' is no attribute"),
    ("[variant metadata x]", "'metadata' lacks its value"),
    ("[varient]", "was not read"),
    ("\xa0[variant]", "U+00A0"),
    ("\u200b[variant]", "U+200B"),
]


@pytest.mark.parametrize(("ending", "cause"), DROPPED)
def test_an_equation_that_maude_drops(ending, cause):
    source = module().replace("= Y [variant]", f"= Y {ending}")
    [reading] = readings(source + PROBE)
    assert "the equation at s.maude:9" in reading
    assert cause in reading


def pairs(which, folder, source):
    (folder / "s.maude").write_text(source)
    return maude_pairs(source, "s.maude", run_maude(which, folder / "s.maude"), "s.out")


@pytest.mark.parametrize("which", MAUDES)
def test_warnings_go_with_the_commands_that_they_concern(tmp_path, which):
    source = "\f\n" + module("eq h(oops) = a .") + PROBE + unify("h(X) =? a") + module() + PROBE
    source += unify("X * =? a") + module("eq h(no) = a .", name="UNUSED") + f"select M .\n{PROBE}"
    (_, warned), refused, (_, redefined), unparsed, (_, unrelated) = pairs(which, tmp_path, source)
    assert "line 13 (fmod M): no parse for statement eq h (oops) = a" in warned.notes[-1]
    assert 'Maude warned: "s.maude", line 13' in refused.cause
    assert "no parse for command" in unparsed.cause
    assert redefined.notes == unrelated.notes == ()


@pytest.mark.parametrize("which", MAUDES)
def test_settings_that_change_the_output(tmp_path, which):
    harmless = ["trace on", "print mixfix off", "print flat off", "print with parens on"]
    harmless += ["print with aliases off", "print color on", "show breakdown on", "show stats off"]
    harmless += ["print constants with sorts on", "verbose on", "trace whole on"]
    command = unify("h(X) * h(Y) =? h(a) * h(b * c)")
    source = module() + f"debug {command}resume .\n"
    source += "".join(f"set {each} .\n{command}" for each in harmless)
    assert audited(which, tmp_path, source) == ["correct"] * (len(harmless) + 1)
    for name, more in [("print graph", ""), ("print conceal", "print conceal h .\n")]:
        source = f"{module()}set {name} on .\n{more}{unify('X =? h(a)')}"
        [refusal] = pairs(which, tmp_path, source)
        assert f"'set {name} on' at s.maude:13" in refusal.cause


def test_no_advice_leads_to_an_identity_on_which_maude_loops():
    xor = "_*_ : Msg Msg -> Msg [assoc comm id: null]"
    [entry] = maude_entries(module(axioms=NILPOTENCE, xor=xor) + PROBE, "s")
    assert "declare '_*_' without an identity, and state X * X = null" in entry.notes[0]
    echo = "variant unify in M : X * a =? b .\n"
    assert "may rewrite for ever" in answers(module(axioms=COHERENCE, xor=xor) + PROBE, echo)[0]


@pytest.fixture
def folder(tmp_path):
    """XOR is in theory.maude, and the free `*` in lib/theory.maude."""
    (tmp_path / "lib/inner").mkdir(parents=True)
    (tmp_path / "shortcut").symlink_to("lib/inner")
    (tmp_path / "theory.maude").write_text(module())
    (tmp_path / "lib/theory.maude").write_text(FREE)
    (tmp_path / "lib/inner/entry.maude").write_text("load ../theory.maude\n")
    (tmp_path / "lib/away.maude").write_text("cd inner\n")
    (tmp_path / "lib/two words.obj").write_text(FREE)
    (tmp_path / "lib/link.maude").symlink_to("inner/entry.maude")
    return tmp_path


LOADS = [
    ("load shortcut/entry.maude", IN_M),
    ("load lib/inner/entry", IN_FREE),
    ("load shortcut/../theory", IN_M),
    ("load lib/link", IN_M),
    ("cd lib\nload theory", IN_FREE),
    ("pushd lib\npopd\nload theory", IN_M),
    ("cd nowhere\nload theory", IN_M),
    ("load lib/away\nload theory", IN_M),
    ("load theory.maude lib/theory.maude", IN_M),
    ("load theory\fload lib/theory", IN_FREE),
    ('load "lib/two words"', IN_FREE),
    ("load lib/two\\ words .", IN_FREE),
    ("load theory\nload lib/theory\nsload theory", IN_FREE),
]


@pytest.mark.parametrize(("loads", "expected"), LOADS)
def test_files_are_found_as_maude_finds_them(folder, loads, expected):
    assert readings(f"{loads}\n{PROBE}", str(folder / "s.maude")) == [expected]


@pytest.mark.parametrize("which", MAUDES[:1])
def test_maude_finds_the_same_files(folder, which):
    for loads, _ in LOADS:
        assert audited(which, folder, f"{loads}\n{PROBE}") == ["correct"], loads


def test_maude_lib_is_searched_for_a_bare_name(folder, monkeypatch):
    monkeypatch.setenv("MAUDE_LIB", f"{folder / 'nowhere'}{os.pathsep}{folder / 'lib'}")
    assert readings(f"load theory\n{PROBE}", str(folder / "lib/inner/s.maude")) == [IN_FREE]


def test_a_loaded_file_keeps_its_no_break_spaces(folder):
    (folder / "theory.maude").write_text(module(axioms=AXIOMS.replace("* Y", "*\xa0Y")))
    assert "U+00A0" in readings(f"load theory\n{PROBE}", str(folder / "s.maude"))[0]


def test_a_command_that_is_loaded_twice_has_two_places(folder):
    (folder / "query.maude").write_text(PROBE)
    found = maude_entries("load theory\nload query\nload query\n", str(folder / "s.maude"))
    assert not any(isinstance(each, InputError) for each in found)
    assert [each.place.path for each in found] == [(), ("occurrence 2",)]
