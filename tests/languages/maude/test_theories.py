"""Sorts, commutative symbols, rules and homomorphisms: what is read, and what is refused."""

import json
import pickle

import pytest

import xorcert
from tests.languages.maude.programs import MAUDES, audited
from tests.languages.maude.sources import AXIOMS, module, readings, stored, unify
from xorcert import InputError, Undecided
from xorcert.formats.theory import theory_to_json
from xorcert.languages.maude import maude_entries, maude_pairs, maude_theory
from xorcert.limits import Budget
from xorcert.theories import FREE

NAME = "sort Name . subsort Name < Msg . op bob : -> Name . op pk : Name Msg -> Msg . "
OPEN = "op open : Msg Msg -> Msg . eq open(X, g(X, Y)) = Y [variant] . "
HOM = "eq h(X * Y) = h(X) * h(Y) . "
# As in Maude-NPA's models of the CCA: a type may be 0, but no sum is a type.
TYPES = (
    "sorts Null Type . subsorts Null < Type < Msg . op null : -> Null . ops data pin : -> Type . "
    "eq data = null [variant] . eq data * X = X [variant] . "
)
IN_NAME = {"sorts": {"Name": ["Msg"]}}


def entry_of(extra, command):
    [entry] = maude_entries(module(extra) + unify(command), "s.maude")
    assert not isinstance(entry, InputError), entry
    return entry


SOLVED = [
    (NAME, "A:Name =? a * b", IN_NAME, 0),
    (NAME, "A:Name * bob =? null", IN_NAME | {"symbols": {"bob": "Name"}}, 1),
    (NAME, "A:Name =? B:Name", IN_NAME, 1),
    (NAME, "pk(bob, X) =? Y * a", {}, 1),
    (OPEN, "open(X, Y) =? a", {"rules": ["open(X, g(X, Y)) -> Y"]}, 1),
    (OPEN, "g(X, Y) =? a * Z", {}, 1),
    ("op k : Msg Msg -> Msg [comm] .", "k(X, Y) =? k(a, b)", {"commutative": ["k"]}, 2),
    ("op K : -> Msg . eq K = a * b [variant] .", "X * a =? K", {"rules": ["`K` -> a + b"]}, 1),
    (
        NAME + "op sk : Name Msg -> Msg . var who : Name . eq sk(who, pk(who, X)) = X [variant] .",
        "sk(bob, X) =? a",
        IN_NAME | {"symbols": {"bob": "Name"}, "rules": ["sk(V:Name, pk(V:Name, X)) -> X"]},
        1,
    ),
    (
        TYPES,
        "P:Type * Q:Type =? R:Type * S:Type",
        {"sorts": {"Null": ["Type"], "Type": ["Msg"]}, "symbols": {"0": "Null"}},
        3,
    ),
    (TYPES, "X * data =? pin", {"rules": ["data -> 0"]}, 1),
    (TYPES, "X * a =? b", {}, 1),
    (
        "sort Key . subsort Key < Msg . op null : -> Key . op _*_ : Key Key -> Key [ditto] .",
        "K:Key * L:Key =? X",
        {"sorts": {"Key": ["Msg"]}, "sums": ["Key"]},
        1,
    ),
    (
        "sort Top . subsort Msg < Top . op t : -> Top .",
        "X =? t",
        {"sorts": {"Msg_": ["Top"], "Top": ["Msg"]}, "sums": ["Msg_"], "symbols": {"t": "Top"}},
        0,
    ),
    (
        "sort Set{A} . subsort Set{A} < Msg .",
        "S:Set{A} =? a",
        {"sorts": {"Set_A": ["Msg"]}},
        0,
    ),
    ("op _;_ : Msg Msg -> Msg [assoc] . op d : -> Nope . eq h(oops) = a .", "X =? a * b", {}, 1),
    (NAME + "mb c : Name .", "A:Name =? a", IN_NAME, 0),
]


@pytest.mark.parametrize(("extra", "command", "theory", "count"), SOLVED)
def test_the_theory_is_what_the_command_reaches(extra, command, theory, count):
    problem = entry_of(extra, command).problem
    assert theory_to_json(problem.theory) == theory
    assert theory or problem.theory is FREE
    assert len(xorcert.solve(problem).unifiers) == count
    assert stored(problem) == problem


@pytest.mark.parametrize("which", MAUDES)
def test_maude_agrees_with_those_readings(tmp_path, which):
    source = "".join(module(extra) + f"filtered {unify(command)}" for extra, command, *_ in SOLVED)
    assert audited(which, tmp_path, source) == ["correct"] * len(SOLVED)


@pytest.mark.parametrize(
    ("extra", "command", "cause"),
    [
        (NAME, "pk(X, a) =? Y", "13:15: this use of 'pk' has no sort"),
        (NAME, "A:Name =? W:[Msg]", "'W' ranges over the kind [Msg]"),
        ("op f : Msg ~> Msg .", "X =? f(a)", "this use of 'f' has no sort"),
        (NAME + "op h : Name -> Name .", "A:Name =? h(X)", "sort of 'h' depends on its arguments"),
        (NAME + "mb a : Name .", "A:Name =? a", "subject to the membership at s.maude:11"),
        (NAME + "cmb X : Name if X = a .", "A:Name =? b", "subject to the membership"),
        (NAME + "op _*_ : Name Name -> Name [ditto] .", "A:Name =? bob * bob", "hold its unit"),
        (NAME + "op _*_ : Name Msg -> Name [ditto] .", "A:Name =? bob * a", "their summands"),
        (
            "sorts P Q . subsorts P Q < Msg . op _*_ : P P -> P [ditto] . "
            "op _*_ : Q Q -> Q [ditto] .",
            "V:P =? a * b",
            "on P and on Q, which form no chain",
        ),
        (
            "sorts N T . subsort N < Msg . op n : -> N . op _*_ : N N -> N [ditto] . "
            "op t : N -> T .",
            "V:T =? t(n * n)",
            "declared on N, which does not hold its unit 'null'",
        ),
        (
            "sorts N T . subsort N < Msg . op n : -> N . op t : N -> T . eq n = a [variant] .",
            "V:T =? t(n)",
            "does not have the sort of its left side",
        ),
        ("eq h(X) = g(h(X), a) [variant] .", "h(X) =? a", "s.maude:11, which is not admissible"),
        ("eq h(X) = Y [variant] .", "h(X) =? a", "not admissible"),
        (
            "eq h(g(X, a)) = b [variant] .\neq g(c, a) = c [variant] .",
            "h(c) =? b",
            "at s.maude:11 and s.maude:12, which is not admissible",
        ),
        ("eq h(X * a) = X [variant] .", "h(X) =? a", "whose left side holds a sum"),
        ("eq h(X) = a [variant owise] .", "h(X) =? a", "not an executable [variant] equation"),
        ("eq h(X) = a [variant nonexec] .", "h(X) =? a", "not an executable [variant] equation"),
        (TYPES + "eq pin * X = X [variant] .", "X * a =? b", "does not follow"),
        (
            OPEN + "eq g(X, X) = a .",
            "open(X, Y) =? a",
            "11:39: the operator 'g' is subject to the equation at s.maude:11, which is not an "
            "executable [variant] equation (needed by the command at s.maude:13)",
        ),
        (HOM + OPEN, "open(h(X), Y) =? a", "cannot be combined with other equations"),
        (HOM + NAME, "h(A:Name) =? X", "cannot be combined with sorts"),
        (HOM + "op f : Msg -> Msg . eq f(X * Y) = f(X) * f(Y) .", "h(X) =? f(Y)", "a second homo"),
        (HOM + "eq h(h(X)) = X .", "h(X) =? a", "does not follow from its being a homomorphism"),
        ("eq h(X * X) = h(X) * h(X) .", "h(X) =? a", "whose left side holds a sum"),
        ("eq g(X * Y, Z) = g(X, Z) * g(Y, Z) .", "g(X, a) =? a", "whose left side holds a sum"),
    ],
)
def test_what_is_reached_and_not_supported_is_refused(extra, command, cause):
    [reading] = readings(module(extra) + unify(command))
    assert reading.startswith("refused")
    assert cause in reading


@pytest.mark.parametrize(
    "equations",
    [
        HOM,
        "eq h(Y * X) = h(X) * h(Y) [variant] . eq h(null) = null [variant] .",
        "eq h(X) * h(Y) = h(X * Y) . eq h(X) * h(Y) * Z = h(X * Y) * Z .",
    ],
)
def test_a_homomorphism(equations):
    problem = entry_of(equations, "h(X) =? h(a) * h(b)").problem
    assert theory_to_json(problem.theory) == {"homomorphism": "h"}
    assert [repr(each["X"]) for each in xorcert.solve(problem).unifiers] == ["a + b"]
    assert entry_of(equations, "X * a =? b").problem.theory is FREE


MATCHES = [
    ("", "X * a <=? b", [{"X": "a + b"}]),
    ("", "h(X) <=? Y", []),
    ("", "X <=? h(X)", [{"X": "h(X.Msg)"}]),
    ("", "X * a <=? Y /\\ h(Z) <=? h(Y * Y)", [{"X": "Y + a", "Z": "0"}]),
    (NAME, "A:Name <=? X", []),
    (NAME, "A:Name * a <=? B:Name * a", [{"A": "B"}]),
    (OPEN, "open(a, X) <=? Y", [{"X": "g(a, Y)"}]),
]


@pytest.mark.parametrize(("extra", "command", "expected"), MATCHES)
def test_a_match_binds_no_variable_of_its_subject(extra, command, expected):
    [entry] = maude_entries(f"{module(extra)}variant match {command} .\n", "s")
    found = xorcert.solve(entry.problem).unifiers
    assert [{name: repr(term) for name, term in each.items()} for each in found] == expected


@pytest.mark.parametrize("which", MAUDES)
def test_maudes_matchers_are_audited(tmp_path, which):
    source = "".join(f"{module(extra)}variant match {command} .\n" for extra, command, _ in MATCHES)
    source += module(axioms=AXIOMS.replace("eq X * X * Y = Y [variant] .", ""))
    source += "variant match X * a <=? b .\n"
    assert audited(which, tmp_path, source) == ["correct"] * len(MATCHES) + ["wrong"]


def test_an_ill_sorted_answer_is_wrong():
    source = module(NAME) + unify("A:Name =? X")
    output = "variant unify in M : A:Name =? X .\nUnifier 1\nA:Name --> #1:Msg\nX --> #1:Msg\n"
    [(entry, answer)] = maude_pairs(source, "s", output + "No more unifiers.\n", "o")
    assert xorcert.audit(entry.problem, answer.unifiers).claims["solves"] == "refuted"


def test_entries_can_be_sent_to_a_worker():
    entry = entry_of(NAME + OPEN, "open(A:Name, X) =? bob")
    assert pickle.loads(pickle.dumps(entry)) == entry


def test_reading_ends_with_its_budget():
    with pytest.raises(Undecided):
        maude_entries(module() + unify("X =? a"), "s", Budget(timeout=0))


def test_a_module_as_the_theory_of_other_problems(cli, tmp_path):
    path = tmp_path / "theory.maude"
    path.write_text(module(NAME + OPEN + "op _;_ : Msg Msg -> Msg [assoc] . eq c = `_;_(a, b) ."))
    problem = {"variables": {"A": "Name", "X": "Msg"}, "equations": ["open(A, X) + bob = 0"]}
    result = cli("solve", "--json", "--certify", "--theory", path, "-", stdin=json.dumps(problem))
    assert json.loads(result.out)["unifiers"] == [{"X": "g(A, bob)"}]
    for name, cause in [("c", "subject to the equation"), ("null", "write 0")]:
        refused = cli("solve", "--theory", path, "-e", f"X = {name}")
        assert refused.code == 2
        assert cause in refused.err


@pytest.mark.parametrize(
    ("source", "theory", "refused"),
    [
        (module(), {}, []),
        (module(HOM + OPEN), {"homomorphism": "h"}, ["open"]),
        (module("op k : Msg Msg -> Msg [comm] .").replace("Msg", "T"), {"commutative": ["k"]}, []),
        (
            module(NAME + "sort All . subsort Msg < All . op all : -> All .").replace("Msg", "T"),
            IN_NAME | {"symbols": {"bob": "Name"}},
            ["all"],
        ),
    ],
)
def test_the_theory_of_a_whole_module(source, theory, refused):
    found, _, reasons = maude_theory(source, "s")
    assert theory_to_json(found) == theory
    assert sorted(reasons) == sorted(["_*_", "null", *refused])


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("set show timing off .\n", "no module of this source is current"),
        ("fmod E is sort S . endfm\n", "declares no operator"),
        (module("eq X * a = X ."), "does not follow"),
    ],
)
def test_a_module_that_gives_no_theory(source, cause):
    with pytest.raises(InputError, match=cause):
        maude_theory(source, "s")


def test_a_modules_constants_stay_constants_in_other_problems(cli, tmp_path):
    path = tmp_path / "theory.maude"
    path.write_text(module("op KM : -> Msg .").replace("null", "0"))
    result = cli("solve", "--json", "--certify", "--strict", "--theory", path, "-e", "KM + X = 0")
    assert json.loads(result.out)["unifiers"] == [{"X": "KM"}]
