"""Reading Maude source: what is accepted, beside what is refused and why."""

import pytest

import xorcert
from tests.languages.maude.sources import (
    AXIOMS,
    COHERENCE,
    NILPOTENCE,
    UNIT,
    module,
    readings,
    shown,
    unify,
)
from xorcert.languages.maude import maude_entries
from xorcert.limits import MAX_NESTING

ELEM = "sort Elem . subsort Elem < Msg . op e : -> Elem . "
NAME = "sort Name . subsort Name < Msg . op bob : -> Name . op pk : Name Msg -> Msg ."
OPEN = "op open : Msg Msg -> Msg . eq open(X, g(X, Y)) = Y [variant] ."
LIST = "op nil : -> Msg . op _;_ : Msg Msg -> Msg [assoc id: nil] ."


def infix(attributes="", rank="Msg Msg -> Msg"):
    return f"op _;_ : {rank} [ctor {attributes}] ."


@pytest.mark.parametrize(
    ("extra", "command", "expected"),
    [
        ("", "X * a * X =? null /\\ h(Y) =? Z", "X + a + X = 0 /\\ h(Y) = Z"),
        ("", "[2] in M : (X * (a)) =? W:Msg", "X + a = W"),
        ("", "X =? X:Msg * W:[Msg] * V:`[Msg`]", "X = X + W + V"),
        ("", "_*_(X, a, (b).Msg) =? (c).[Msg]", "X + a + b = c"),
        ("", "X *** no period here .\n =? ***( (nor) here .\n) a", "X = a"),
        ("var key : Msg . op K : -> Msg .", "key =? K", "key = K"),
        (infix("gather (e E)"), "a ; b ; c =? X", "`_;_`(a, `_;_`(b, c)) = X"),
        (infix("gather (E e)"), "a ; b ; c =? X", "`_;_`(`_;_`(a, b), c) = X"),
        (infix("prec 45"), "a * b ; c * X =? X", "`_;_`(a + b, c + X) = X"),
        (infix("prec 20"), "a * b ; c * X =? X", "a + `_;_`(b, c) + X = X"),
        (infix("gather (e E)"), "a * b ; c =? X", "a + `_;_`(b, c) = X"),
        (ELEM + infix("", "Elem Msg -> Msg"), "e ; e ; a =? X", "`_;_`(e, `_;_`(e, a)) = X"),
        ("op __ : Msg Msg -> Msg [prec 30] .", "a b * c =? X", "__(a, b) + c = X"),
        ("op -_ : Msg -> Msg .", "- a * b =? -_(X)", "`-_`(a) + b = `-_`(X)"),
        ("ops ({_}_) (_._) : Msg Msg -> Msg .", "{a}b =? a . b", "`{_}_`(a, b) = _._(a, b)"),
        ("op _/\\_ : Msg Msg -> Msg .", "a /\\ b =? X", "`_/\\_`(a, b) = X"),
        ("op s : Msg -> Msg [iter] .", "s^3(X) =? s(a)", "s(s(s(X))) = s(a)"),
        ("sort Set{Msg} . op f : Set{Msg} -> Msg .", "f(S:Set{Msg}) =? X", "f(S) = X"),
        ("sort Fresh . op n : Fresh -> Msg .", "n(r:Fresh) =? X * a", "n(r) = X + a"),
        ("pr NAT + QID . op n : Nat Qid -> Msg .", "n(7, 'x) =? X", "n(7, `'x`) = X"),
        (ELEM, "X * e =? W:[Msg]", "X + e = W"),
        (NAME, "pk(bob, X) =? Y * a", "pk(bob, X) = Y + a"),
        (OPEN, "g(X, a) =? Y * b", "g(X, a) = Y + b"),
        (LIST, "h(X) =? Y * nil", "h(X) = Y + nil"),
        ("eq [more] : X * Y * X * Z = Z * Y .", "X * a =? b", "X + a = b"),
        ("op p : Msg -> Bool . eq p(X) = X == a .", "X * a =? b", "X + a = b"),
        ("op _=_ : Msg Msg -> Bool . eq X = X = true .", "X * a =? b", "X + a = b"),
        ("op _*_ : Msg Msg -> Msg [ditto] . mb a : Msg .", "X * a =? b", "X + a = b"),
    ],
)
def test_accepted(extra, command, expected):
    assert readings(module(extra) + unify(command)) == [expected]


@pytest.mark.parametrize(
    ("extra", "command", "cause"),
    [
        ("", "X =? d", "13:20: 'd' is not declared in 'M'"),
        ("", "X*a =? b", "needs a space on each side"),
        ("", "h(a, b) =? X", "did not expect ','"),
        ("", "h(a =? X", "a '(' is still open here"),
        ("", "X * a", "the text ends here"),
        ("", "", "expected a term"),
        ("", "X =? W:Nope", "'W:Nope' is not declared"),
        ("", "in N : X =? a", "the module 'N' is not defined"),
        ("", "X =? a such that X * a irreducible", "irreducibility constraint"),
        (infix(), "a ; b ; c =? X", "more than one way"),
        (infix(), "a * b ; c =? X", "more than one way"),
        (infix(), " ; ".join("a" * 60) + " =? X", "too ambiguous"),
        ("op X : -> Msg .", "X =? a", "more than one way"),
        ("ceq h(X) = a if X = b .", "h(X) =? a", "'h' is subject to the equation"),
        ("eq c = a * b .", "X =? c", "'c' is subject to the equation"),
        ("eq null = a .", "X * b =? c", "'null' is subject to the equation"),
        ("eq X * X = X .", "X * a =? b", "which is no XOR axiom"),
        ("eq X * a = X .", "X * c =? b", "does not follow"),
        ("eq a * b = null .", "X * c =? b", "does not follow"),
        ("ceq X * Y = null if X = Y .", "X * c =? b", "which has a condition"),
        ("eq h(oops) = a .", "h(X) =? a", "not read ('oops' is not declared in 'M')"),
        (LIST + " eq a ; X = b .", "a =? b", "is subject to the equation at s.maude:11"),
        (LIST + " eq X ; Y = b .", "h(Z) =? c", "this term is subject to the equation"),
        (LIST, "X ; a =? Y", "is declared [assoc id:]"),
        (infix("left id: a"), "X ; a =? Y", "is declared [left id:]"),
        (infix("assoc comm"), "X ; a =? Y", "no equation cancels"),
        (infix("assoc comm id: null"), "X ; a =? Y", "no equation cancels"),
        (infix("assoc comm") + " eq X ; X = c .", "X ; a =? Y * b", "a second XOR"),
        ("op h : Msg -> Msg [iter] .", "h(X) =? a", "declared again with other attributes"),
        ("pr NAT . subsort Nat < Msg .", "X * a =? b", "overloads an operator of Maude's prelude"),
        ("pr NAT . op n : Nat -> Msg .", "n(1 + 2) =? X", "the prelude's operators are not free"),
        ("pr OTHER .", "X =? a", "11:4: the module 'OTHER' is neither defined here"),
        ("op d : -> Nope .", "d =? d", "the sort 'Nope' is not declared"),
        ("op d : -> Msg op e : -> Msg .", "X =? a", "is a period missing?"),
        ("op d : -> Msg [shiny] .", "X =? a", "unknown attribute 'shiny'"),
        ("sort [Msg] .", "X =? a", "a kind cannot be declared as a sort"),
        ("sort T . subsort T < Msg < T .", "X =? a", "form a cycle"),
    ],
)
def test_refused(extra, command, cause):
    [reading] = readings(module(extra) + unify(command))
    assert reading.startswith("refused")
    assert cause in reading


@pytest.mark.parametrize(
    ("xor", "written"),
    [
        ("_+_", "{} + {}"),
        ("_xor_", "{} xor {}"),
        ("_⊕_", "{} ⊕ {}"),
        ("__", "{} {}"),
        ("XOR", "XOR({}, {})"),
        ("[_,_]", "[{}, {}]"),
    ],
)
def test_xor_of_any_name(xor, written):
    add = written.format
    axioms = (
        f"eq {add('Y', 'Y')} = c [variant] . eq {add('c', 'X')} = X [variant] ."
        f" eq {add('Z', add('X', 'Z'))} = X [variant] ."
    )
    source = module(axioms=axioms, xor=f"{xor} : Msg Msg -> Msg [comm assoc]")
    [entry] = maude_entries(source + unify(f"{add('X', add('null', 'a'))} =? c"), "s")
    assert entry.problem == xorcert.parse_problem(["X + null + a = 0"])
    assert entry.notes == ()


@pytest.mark.parametrize(
    ("axioms", "attributes", "notes"),
    [
        (AXIOMS, "", []),
        (f"{NILPOTENCE} {UNIT}", "", ["lacks the XOR axiom X * X * Y = Y"]),
        (f"{COHERENCE} {UNIT}", "", ["lacks the XOR axiom X * X = null"]),
        (NILPOTENCE, "", ["X * X * Y = Y", "lacks the XOR axiom X * null = X"]),
        (COHERENCE, "id: null", []),
        (NILPOTENCE, "id: null prec 30", ["lacks the XOR axiom X * X * Y = Y"]),
        (f"{NILPOTENCE} {COHERENCE} eq X * null = X .", "", ["without the XOR axiom X * null = X"]),
    ],
)
def test_a_missing_axiom_is_named(axioms, attributes, notes):
    xor = f"_*_ : Msg Msg -> Msg [assoc comm {attributes}]"
    [entry] = maude_entries(module(axioms=axioms, xor=xor) + unify("X * a =? h(null)"), "s")
    assert entry.problem == xorcert.parse_problem(["X + a = h(0)"])
    assert all(part in note for part, note in zip(notes, entry.notes, strict=True))


def test_xor_needs_a_unit_and_the_whole_sort():
    assert "names its unit" in readings(module(axioms=COHERENCE) + unify("X * a =? b"))[0]
    narrow = module(ELEM, axioms="eq E:Elem * E:Elem = null .") + unify("X * a =? b", "h(X) =? Y")
    refused, accepted = readings(narrow)
    assert "is confined to Elem" in refused
    assert accepted == "h(X) = Y"
    assert "is confined to Elem" in readings(narrow.replace("comm]", "comm id: null]"))[0]


@pytest.mark.parametrize(
    ("extra", "command", "expected"),
    [
        ("op 0 : -> Msg .", "X * 0 =? null", "X + 0.Msg = 0"),
        ("ops 1 01 0x1f : -> Msg .", "1 * 01 =? X * 0x1f", "1 + 01.Msg = X + 0x1f.Msg"),
        ("op h : Msg Msg -> Msg .", "h(X) * Y =? h(a, b)", "h(X) + Y = h.Msg(a, b)"),
        ("sort N . op a : -> N . op f : N -> Msg .", "f(a) =? X * a", "f(a) = X + a.Msg"),
        ("sort N . op f : N -> Msg .", "f(X:N) =? X * a:Msg * a", "f(X) = X.Msg + a + a.Msg"),
        ("op _+_ : Msg Msg -> Msg .", "a + a =? X", "_plus_(a, a) = X"),
        ("op <_,_> : Msg Msg -> Msg .", "< a, X > =? Y", "`<_comma_>`(a, X) = Y"),
        ("op xor : Msg Msg -> Msg .", "xor(a, a) =? X", "`xor`(a, a) = X"),
        ("ops (my key) my-key : -> Msg .", "my key =? my-key * X", "`my-key` = `my-key.Msg` + X"),
        ("ops @1 ^ : -> Msg . var 2 : Msg .", "2 * @1 =? _1:Msg * ^", "2.Msg + `@1` = _1 + `^`"),
    ],
)
def test_distinct_symbols_stay_distinct_in_a_certificate(extra, command, expected, tmp_path):
    source = module(extra) + unify(command)
    assert readings(source) == [expected]
    problem = xorcert.parse_problem(source)
    xorcert.save_certificate(xorcert.solve(problem).certificate, tmp_path / "c.json")
    report = xorcert.check(xorcert.load_certificate(tmp_path / "c.json"), problem=problem)
    assert set(report.claims.values()) == {"proved"}


# In N, null is an ordinary constant and c is the unit, so a reading shows which module was used.
TWO = module() + module(axioms=AXIOMS.replace("null", "c"), name="N")
PROBE, IN_M, IN_N = unify("null =? c"), "0 = c", "null = 0"


@pytest.mark.parametrize(
    ("between", "expected"),
    [
        ("", IN_N),
        ("select M .", IN_M),
        ("select M. *** glued", IN_M),
        ("red in M : a .", IN_M),
        ("search [1, 2] in M : a =>* X .", IN_M),
        ("get irredundant variants in M : X .", IN_M),
        ("show eqs M .", IN_M),
        ("select NOWHERE .", IN_N),
        ("set show timing off .\npwd\nview V from TRIV to M is sort Elt to Msg . endv", IN_N),
        ("*** select M .\n--- (\nselect M .\n)", IN_N),
        ("mod K is inc M . rl a => b . endm", IN_M),
        (module(name="N"), IN_M),
        ("fmod K is pr N . endfm\n" + module(name="N") + "select K .", IN_M),
        ("red in RAT : 1 .", "'null' is not declared in 'RAT'"),
        ("show ops STRING-OPS .", "'STRING-OPS' is not defined in this source"),
        ("load model-checker", "no module of this source is current"),
        ("load model-checker\nselect M .", IN_M),
        ("load elsewhere\nselect M .", "may come from 'elsewhere', loaded at s.maude:25"),
        ("load elsewhere\n" + module(), IN_M),
        ("fmod P{X :: TRIV} is sort S . endfm", "'null' is not declared in 'P'"),
        ("fmod K is pr M . endfm\nvariant unify X =? a .", IN_M),
    ],
)
def test_the_current_module(between, expected):
    assert expected in readings(f"{TWO}{between}\n{PROBE}")[-1]


def test_imported_equations_hold_where_kinds_merge():
    importer = "fmod K is pr M . sort Top . subsort Msg < Top . op t : -> Top . endfm\n"
    source = (
        module("eq h(W:[Msg]) = a .")
        + importer
        + unify("h(t) =? a", "W:Top * b =? t", "c * a =? b")
    )
    rewritten, outside, plain = readings(source)
    assert "'h' is subject to the equation" in rewritten
    assert "this use of '_*_' has no sort" in outside
    assert plain == "c + a = b"


def test_variables_are_not_imported():
    source = module() + "fmod K is pr M . op X : -> Msg . endfm\n" + unify("X * a =? W:Msg")
    assert xorcert.parse_problem(source).variables == ("W",)


@pytest.mark.parametrize(
    ("tail", "expected"),
    [
        ("quit\n" + PROBE, []),
        ("eof\n" + PROBE, []),
        ("variant unify X =? a", ["no period at the end of a line; is the file cut off?"]),
        ("variant unify X =? a\n" + PROBE * 2, ["lacks a period", IN_M]),
        ("red a\n" + PROBE * 2, ["lacks a period", IN_M]),
        ("varient unify X =? a .\n" + PROBE, ["'varient' is not a command", IN_M]),
        ("(variant unify X =? a .)\n" + PROBE, ["Full Maude", IN_M]),
        ("fmod N is sort S .\n" + PROBE, ["never closed by 'endfm'"]),
        ("fmod N is sort S .\n" + module() + PROBE, ["never closed by 'endfm'", IN_M]),
        ("*** (see above\n" + PROBE, ["runs to the matching ')'"]),
    ],
)
def test_no_command_is_lost_in_silence(tail, expected):
    first, *rest = readings(module() + PROBE + tail)
    assert first == IN_M
    assert all(part in reading for part, reading in zip(expected, rest, strict=True))


def test_a_source_without_commands_is_refused():
    assert "holds no 'variant unify'" in readings(module() + "unify X =? a .\n")[0]


def test_loads_are_followed_from_the_loading_file(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/all.maude").write_text(f"in xor.maude\n{unify('X =? a')}eof\n{PROBE}")
    (tmp_path / "lib/xor.maude").write_text(module(), encoding="utf-16")
    source = f"load lib/all *** both\nsload lib/all.maude\n{PROBE}"
    assert readings(source, str(tmp_path / "s.maude")) == ["X = a", IN_M]
    (tmp_path / "lib/xor.maude").write_text("load all\n")
    assert "loads itself" in readings(source, str(tmp_path / "s.maude"))[0]


def test_composed_and_decomposed_accents_are_two_names():
    [entry] = maude_entries(
        module("ops cl\xe9 cle\u0301 : -> Msg .") + unify("cl\xe9 =? cle\u0301"), "s"
    )
    assert shown(entry.problem) == "cl\xe9 = cl\xe9.Msg"
    assert "(spelt cle\\u0301)" in entry.notes[0]


@pytest.mark.parametrize(
    ("opening", "closing"), [("a * ", ""), ("(a * ", ")"), ("(", " * a)"), ("_*_(a, ", ")")]
)
def test_long_sums(opening, closing):
    # The parser gives up after a fixed number of steps a token, so this also shows it linear.
    extra = infix("prec 45 gather (e E)") + " op __ : Msg Msg -> Msg [prec 50] ."
    source = module(extra) + unify(f"{opening * 3000}X{closing * 3000} ; b =? Y")
    [(lhs, _)] = xorcert.parse_problem(source).equations
    assert len(lhs[0].args[0]) == 3001


def test_the_limit_on_nesting():
    def nested(depth):
        return f"{'h(' * depth}X{')' * depth} =? Y"

    source = module("op s : Msg -> Msg [iter] .")
    deep, *deeper = readings(
        source + unify(nested(MAX_NESTING), nested(MAX_NESTING + 1), "s^999999999(a) =? X")
    )
    assert deep.count("h(") == MAX_NESTING
    assert ["nested past the limit" in each for each in deeper] == [True, True]
