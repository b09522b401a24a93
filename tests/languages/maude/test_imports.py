"""Renamed, parameterised and library modules."""

import pytest

from tests.languages.maude.programs import MAUDES, audited
from tests.languages.maude.sources import module, readings, unify
from xorcert.languages.maude import maude_entries
from xorcert.languages.maude.parsing.expressions import MAX_DEPTH

OPEN = "op open : Msg Msg -> Msg . eq open(X, g(X, Y)) = Y [variant] ."
LIBRARY = module(OPEN) + (
    "fmod SUM{E :: TRIV} is sort Sum{E} . subsort E$Elt < Sum{E} . op mt : -> Sum{E} .\n"
    "op _^^_ : Sum{E} Sum{E} -> Sum{E} [assoc comm] . vars U V : Sum{E} .\n"
    "eq U ^^ U = mt [variant] . eq U ^^ U ^^ V = V [variant] . eq U ^^ mt = U [variant] . endfm\n"
    "fmod BOX{F :: TRIV} is pr SUM{F} . op box : F$Elt -> Sum{F} . endfm\n"
    "fmod NAMES is sort Name . ops al bo : -> Name . endfm\n"
    "view Name from TRIV to NAMES is sort Elt to Name . endv\n"
    "view Msg from TRIV to M is sort Elt to Msg . endv\n"
    "fth HASH is sort E . op f : E -> E . op h : E -> E . op e : -> E . endfth\n"
    "fmod SEAL{H :: HASH} is op seal : H$E -> H$E . eq seal(V:H$E) = f(e) [variant] . endfm\n"
    "fmod WRAP{W :: HASH} is pr SEAL{W} . endfm\n"
    "fmod SQUASH{H :: HASH} is eq f(e) = e [variant] . endfm\n"
    "view ByName from HASH to M is sort E to Msg . op f to h . op e to c . endv\n"
    "view ByTerm from HASH to M is sort E to Msg . op f(V:E) to term h(V:Msg) . op e to c . endv\n"
    "fmod ORDERED is pr M . op less : Msg Msg -> Bool . endfm\n"
    "view Order from STRICT-TOTAL-ORDER to ORDERED is sort Elt to Msg . op _<_ to less . endv\n"
    "view Sum{E :: TRIV} from TRIV to SUM{E} is sort Elt to Sum{E} . endv\n"
)


def importing(body, command):
    return f"fmod TOP is {body} . endfm\n{unify(command)}"


ACCEPTED = [
    ("using M", "X:Msg * a =? b", "X + a = b"),
    ("pr M * (op _*_ to _+_, op null to 0, sort Msg to T)", "X:T + a =? 0", "X + a = 0"),
    ("pr M * (op null to a, op a to null)", "X:Msg * a =? null", "X = null"),
    ("pr M * (op open : Msg Msg -> Msg to dec)", "dec(a, X:Msg) =? b", "dec(a, X) = b"),
    ("pr (M * (op h to f)) * (op f to k)", "k(X:Msg) * k(a) =? null", "k(X) + k(a) = 0"),
    (
        "pr M * (op g to _;_ [prec 20], label l to m)",
        "a * b ; c =? X:Msg",
        "a + `_;_`(b, c) = X",
    ),
    ("pr M + (M * (sort Msg to T, op _*_ to _&_))", "X:T & a =? b", "X + a = b"),
    ("pr SUM{Name}", "A:Name ^^ al =? bo ^^ B:Name", "A + al = bo + B"),
    ("pr BOX{Nat}", "box(N:Nat) ^^ 2 =? S:Sum{Nat}", "box(N) + 2 = S"),
    ("pr (SUM * (sort Sum{E} to Bag{E})){Name}", "S:Bag{Name} ^^ al =? mt", "S + al = 0"),
    ("pr M + LIST{Msg} + MAP{Nat, Qid}", "X:Msg * a =? b", "X + a = b"),
    ("pr M + SORTABLE-LIST{Nat<} + ARRAY{Qid, Float0} + SET*{Qid}", "X:Msg =? a", "X = a"),
    ("pr M + LIST{Set{Nat}} + MAP{List{Msg}, Nat}", "X:Msg * a =? b", "X + a = b"),
    ("pr M + LIST{Map{Nat, Qid}}", "X:Msg * a =? b", "X + a = b"),
    ("pr BOX{Sum{Name}}", "box(S:Sum{Name}) =? box(al ^^ bo)", "box(S) = box(al + bo)"),
    ("pr SEAL{ByName}", "seal(a) =? h(X:Msg)", "seal(a) = h(X)"),
    ("pr WRAP{ByName}", "seal(a) * b =? h(X:Msg) * Y:Msg", "seal(a) + b = h(X) + Y"),
    ("pr SQUASH{ByName}", "h(X:Msg) =? c", "h(X) = c"),
    ("pr SEAL{ByTerm}", "h(X:Msg) * a =? Y:Msg", "h(X) + a = Y"),
    ("pr M + META-LEVEL . op up : Msg -> Term", "X:Msg * a =? b", "X + a = b"),
    (
        "pr M . pr NAT * (op _*_ to times) . subsort Nat < Msg",
        "X:Msg * 2 =? b",
        "X + 2 = b",
    ),
]


@pytest.mark.parametrize(("body", "command", "expected"), ACCEPTED)
def test_accepted(body, command, expected):
    assert readings(LIBRARY + importing(body, command)) == [expected]


@pytest.mark.parametrize("which", MAUDES)
def test_maude_agrees(tmp_path, which):
    source = LIBRARY + "".join(importing(body, command) for body, command, _ in ACCEPTED)
    assert audited(which, tmp_path, source) == ["correct"] * len(ACCEPTED)


@pytest.mark.parametrize(
    ("body", "command", "cause"),
    [
        ("pr M * (op h to f)", "h(a) =? a", "'h' is not declared"),
        ("pr M * (sort Msg)", "a =? a", "expected 'to'"),
        ("pr SUM", "mt =? mt", "imported without its parameters"),
        ("pr SUM{Name, Nat}", "mt =? mt", "'SUM' has 1 parameter"),
        ("pr SUM{Nowhere}", "mt =? mt", "the view 'Nowhere' is not defined"),
        ("pr SUM{Set}", "mt =? mt", "is used without its parameters"),
        ("pr SUM{Set{Nat, Nat}}", "mt =? mt", "'Set' has 1 parameter"),
        ("pr SUM{Nat + Qid}", "mt =? mt", "expected the name of a view"),
        ("pr SEAL{ByTerm}", "seal(a) =? X:Msg", "is lost in a renaming or a view"),
        ("pr SQUASH{ByTerm}", "h(a) =? X:Msg", "is subject to"),
        ("pr M + SORTABLE-LIST{Order} . op merge : Msg -> Msg", "merge(a) =? a", "overloads"),
        ("pr TOP", "a =? a", "imports itself"),
        ("pr M + LIST{Msg}", "head(a) =? a", "the prelude's operators are not free"),
        ("pr LIST{Msg} . op last : Msg -> Msg", "last(a) =? a", "overloads an operator"),
        ("pr M + META-LEVEL . subsort Term < Msg", "a =? b", "Maude's 'META-LEVEL' has operators"),
        (
            "pr M + META-LEVEL . subsort OpDecl < Msg",
            "a =? b",
            "Maude's 'META-LEVEL' has operators",
        ),
        ("pr M + NOWHERE{Nat<}", "a =? b", "'NOWHERE' is neither defined here"),
        ("pr M . pr NAT * (op _+_ to _*_) . subsort Nat < Msg", "a * b =? b", "overloads"),
        (f"pr {'(' * 300}M{')' * 300}", "a =? a", "nested past the limit"),
        ("pr M" + " * (op h to h)" * (MAX_DEPTH + 1), "a =? a", "nested past the limit"),
    ],
)
def test_refused(body, command, cause):
    [reading] = readings(LIBRARY + importing(body, command))
    assert reading.startswith("refused")
    assert cause in reading


def test_doubling_imports_meet_a_limit():
    levels = (f"fmod M{n + 1} is pr M{n} * (op a to a) + M{n} . endfm\n" for n in range(40))
    [reading] = readings(module(name="M0") + "".join(levels) + unify("a =? a"))
    assert "limit" in reading


def test_reals_below_messages_as_in_maude_npa():
    extra = "pr REAL * (op _+_ to _+=+_, op _*_ to _*=*_) . subsort Real < Msg . "
    extra += "op d : Msg Msg -> Real [comm] . eq d(X, X) = 0/1 ."
    plain, timed = readings(f"load smt\n{module(extra)}" + unify("X * a =? b", "d(X, a) =? Y"))
    assert plain == "X + a = b"
    assert "'d' may be subject to the equation at s.maude:12" in timed


@pytest.mark.parametrize(
    ("inner", "outer", "is_dropped"),
    [("mod", "fmod", True), ("fth", "fmod", True), ("smod", "mod", True), ("fmod", "th", False)],
)
def test_an_import_that_maude_ignores(inner, outer, is_dropped):
    source = module("op k : -> Msg .")
    source += f"{inner} RULE is inc M . eq k = a [variant] . endm\n"
    source += f"{outer} TOP is inc M . inc RULE . endm\n"
    [entry] = maude_entries(source + unify("k =? a"), "s")
    assert bool(entry.problem.theory.rules) != is_dropped
    assert any("ignores the import of 'RULE' at s:14" in n for n in entry.notes) == is_dropped
