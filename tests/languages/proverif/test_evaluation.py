"""What terms do when they fail. ProVerif 2.05 contradicts none of these results."""

import pytest

from tests.languages.proverif.reading import XY, reached, read, results, shown

FAILS = "sdec(a, k)"
BRANCHES = "event yes else event no"
MACROS = """
letfun first(x: bitstring, y: bitstring) = x.
letfun lenient(x: bitstring, y: bitstring or fail) = x.
letfun passed(y: bitstring or fail) = first(a, y).
letfun noisy = event no; true.
letfun loud = event no; a.
let Strict(x: bitstring, y: bitstring) = event yes.
let Lenient(x: bitstring or fail) = let y = x in event yes else event no.
fun catch(bitstring): bitstring
  reduc forall x: bitstring; catch(x) = x otherwise catch(fail) = b.
fun same(bitstring, bitstring): bool
  reduc forall u: bitstring or fail; same(u, u) = true
  otherwise forall u, v: bitstring or fail; same(u, v) = false.
fun truth(bitstring): bool reduc truth(a) = fail otherwise forall x: bitstring; truth(x) = true.
fun bits(bool): bitstring [typeConverter].
"""
CASES = [
    (f"if {FAILS} = a then {BRANCHES}", ""),
    (f"if {FAILS} <> a then {BRANCHES}", ""),
    (f"if not({FAILS} = a) then {BRANCHES}", ""),
    (f"let x = {FAILS} in {BRANCHES}", "no"),
    (f"let (={FAILS}) = a in {BRANCHES}", "no"),
    (f"if a = b && {FAILS} = a then {BRANCHES}", "no"),
    (f"if a = a && {FAILS} = a then {BRANCHES}", ""),
    (f"if {FAILS} = a && a = b then {BRANCHES}", ""),
    (f"if a = a || {FAILS} = a then {BRANCHES}", "yes"),
    (f"if {FAILS} = a || a = a then {BRANCHES}", ""),
    (f"if sdec(senc(a, k), k) = b then {BRANCHES}", "no"),
    (f"let x = (if a = b then a) in {BRANCHES}", "no"),
    (f"let x = (if a = a then a else {FAILS}) in {BRANCHES}", "yes"),
    (f"let x = (if {FAILS} = a then a else b) in {BRANCHES}", "no"),
    (f"let x = first(a, {FAILS}) in {BRANCHES}", "no"),
    (f"let x = lenient(a, {FAILS}) in {BRANCHES}", "yes"),
    (f"let x = passed({FAILS}) in {BRANCHES}", "yes"),
    (f"Strict(a, {FAILS})", ""),
    (f"Lenient({FAILS})", "no"),
    (f"if catch({FAILS}) = b then {BRANCHES}", "yes"),
    (f"if same({FAILS}, {FAILS}) then {BRANCHES}", "yes"),
    (f"if same({FAILS}, a) then {BRANCHES}", "no"),
    (f"if truth(a) then {BRANCHES}", ""),
    (f"if truth(b) then {BRANCHES}", "yes"),
    ("if false && noisy then event yes", "no"),
    ("if (if a = b then noisy else true) then event yes", "yes"),
    (f"out(c, ({FAILS}, loud)); event yes", "no"),
    (f"out(c, first({FAILS}, loud)); event yes", ""),
    (f"Strict({FAILS}, loud)", "no"),
    (f"event e({FAILS}); event yes", ""),
    (f"let bits(x) = a in if x then {BRANCHES}", "no"),
    (f"let bits(x) = a in if bits(true && x) = a then {BRANCHES}", "yes"),
    (f"let x + 1 = 0 in {BRANCHES}", "no"),
    (f"let x = 3 - 1 in if x = 2 then {BRANCHES}", "yes"),
    (f"if 2 > 1 && 1 <= 1 && not(1 < 1) && is_nat(2) then {BRANCHES}", "yes"),
    (f"let x = a in let (x: bitstring, =x) = (b, a) in {BRANCHES}", "yes"),
    (f"insert t(a); get t(x) suchthat sdec(x, k) = a in {BRANCHES}", "no"),
    (f"insert t(a); get t(={FAILS}) in {BRANCHES}", "no"),
    ("insert t(a); if (get t(x) in x) = a then event yes", "yes"),
    (f"new d: channel; ((out(d, a); event no) | in(d, ={FAILS}); event yes)", "no"),
]


@pytest.mark.parametrize(("process", "events"), CASES)
def test_failure(process, events):
    assert reached(process, MACROS) == events


def test_the_attacker_can_make_an_argument_fail():
    leak = "const hidden: key [private]. query attacker(hidden). fun g(key): key reduc "
    assert results(leak + "g(fail) = hidden.", "0") == "false"
    assert results(leak + "g(fail) = hidden [private].", "0") == "true"
    blocked = "forall u: key or fail; g(u) = fail otherwise g(fail) = hidden."
    assert results(leak + blocked, "0") == "true"


def test_the_attacker_counts_down():
    declarations = "query secret y."
    assert results(declarations, "in(c, x: nat); let y + 1 = x in 0") == "false"


@pytest.mark.parametrize(
    ("process", "structure"),
    [
        ("let x = sdec(m, k) in event e(x)", "let senc(x, k) = m {e(x)} {0}"),
        (
            "let (=a, x: key) = sdec(sdec(m, k), k) in event yes",
            "let senc(senc(_tuple2(a, x), k), k) = m {yes} {0}",
        ),
        ("if sdec(m, k) = a then event yes", "if senc(a, k) = m {yes} {0}"),
        ("let x = h(sdec(m, k)) in 0", "let senc(_, k) = m {let x = h(_) {0} {0}} {0}"),
        ("if m = a && m = b then event yes else event no", "if a, b = m, m {yes} {no}"),
        ("if true || m = a then event yes else event no", "yes"),
        ("let x = m in event yes else event no", "let x = m {yes} {0}"),
        ("get t(x) suchthat x <> m in event yes", "get t(x) {if m = x {unfit} {yes}} {0}"),
        ("get t(=m) in 0 else event no", "get t(_) {if m = _ {0} {unfit}} {no}"),
        ("if h((m, a)) = h((m, b)) then event yes else event no", "no"),
        ("out(c, second(m, a))", "out a"),
    ],
)
def test_the_core_is_small(process, structure):
    model = read(f"reduc {XY} second(x, y) = y.", f"in(c, m: bitstring); {process}")
    assert shown(model.protocol.process.then) == structure


def test_a_continuation_is_shared():
    model = read("", "in(c, m: bitstring); if m = a || m = b then event yes")
    first = model.protocol.process.then
    assert first.then is first.otherwise.then


def test_each_step_has_its_line():
    call = read("let P =\nevent yes;\nout(c, a).\n", "\nP").protocol.process
    assert [call.line, call.then.line, call.then.then.line] == [5, 2, 3]


@pytest.mark.parametrize("pattern", ["x: key", "=k"])
def test_an_input_of_another_type_takes_a_private_message_and_ends(pattern):
    typed = "set ignoreTypes = false. free d: channel [private]."
    assert reached(f"(out(d, a); event yes) | in(d, {pattern}); event no", typed) == "yes"
    assert (
        reached(f"(out(d, a); out(c, a)) | out(d, k) | in(d, {pattern}); event no", typed) == "no"
    )
