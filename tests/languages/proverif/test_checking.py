"""Names, types and settings."""

import pytest

from tests.languages.proverif.reading import XY, read, refusal, results, shown
from xorcert.protocols.processes import is_temporary, source_name, tuple_arity

TYPED = "set ignoreTypes = false. "
BYTES = "fun bytes(key): bitstring [typeConverter]. "


@pytest.mark.parametrize(
    ("declarations", "process", "words"),
    [
        ("", "out(c, senk(a, k))", "did you mean 'senc'?"),
        ("", "out(c, senc(k, a))", "argument 1 of 'senc' must have the type bitstring"),
        ("", "out(c, senc(a))", "takes 2 arguments"),
        ("", "out(c, h)", "takes 1 argument"),
        ("", "out(a, a)", "the channel must have the type channel"),
        ("", "out(c, yes)", "'yes' is an event"),
        ("", "out(c, fail)", "'fail'"),
        ("", "out(c, a + 1)", "type nat"),
        ("", "out(c, if true then a else k)", "'else'"),
        ("", "if a then 0", "type bool"),
        ("", "if a = k then 0", "right side of '='"),
        ("", "if true && a then 0", "an operand of '&&'"),
        ("", "in(c, x); 0", "write 'x: type'"),
        ("", "in(c, (x: key, =x))", "'x' is not declared"),
        ("", "in(c, h(x))", "not declared [data]"),
        ("", "in(c, x: key) [exact]", "[precise]"),
        ("", "let x: key = a in 0", "this pattern must have the type bitstring"),
        ("", "let x = a in 0 else out(c, x)", "'x' is not declared"),
        ("", "new n: nat", "cannot have the type nat"),
        ("", "get t(x, y) in 0", "takes 1 argument"),
        ("letfun g = new n: key; true.", "get t(x) suchthat g in 0", "cannot hold 'new'"),
        ("let P = phase 1.", "phase 1; P", "phase 1 cannot follow phase 1"),
        ("let P = P.", "0", "'P' is not declared"),
        ("let P(x: key) = 0.", "P(a)", "argument 1 of 'P'"),
        ("let P(x, x: key) = 0.", "0", "listed twice"),
        ("type key.", "0", "declared already"),
        ("const attacker: key.", "0", "built in"),
        ("free x: bool.", "0", "cannot have the type bool"),
        ("fun g(key): key [data, private].", "0", "cannot be [private]"),
        ("fun g(key, key): key [typeConverter].", "0", "one argument"),
        ("fun g(key): key [privat].", "0", "unknown option 'privat'"),
        ("reduc g(a) = s.", "0", "'s' is a free name"),
        ("reduc g(a) = sdec(a, b).", "0", "type key"),
        ("reduc g(a) = (a = b).", "0", "only constructors"),
        ("reduc g(a) = a; other(b) = b.", "0", "must be for 'g'"),
        ("reduc g(a) = a; g(b) = true.", "0", "the result of 'g'"),
        (f"reduc {XY} g(x) = y.", "0", "'y' is only in the result"),
        (f"reduc {XY} g(x, a) = x; {XY} g(b, y) = y.", "0", "put them in order with 'otherwise'"),
        ("fun g(key): bitstring reduc forall u: key or fail; g(u) = senc(a, u).", "0", "whole"),
        ("equation h(a) = true.", "0", "right side of '='"),
        ("set ignoretypes = false.", "0", "did you mean 'ignoreTypes'?"),
        ("set ignoreTypes = flase.", "0", "use one of"),
        ("pred p(key). clauses forall x: key; p(x) -> p(a).", "0", "argument 1 of 'p'"),
    ],
)
def test_refusals(declarations, process, words):
    assert words in refusal(declarations, process)


def test_rules_that_overlap_may_agree():
    assert read(f"reduc {XY} g(x, a) = x; {XY} g(a, y) = y.").protocol


def test_a_converter_vanishes_only_where_types_are_ignored():
    process = "in(c, bytes(x)); out(c, bytes(x))"
    assert shown(read(BYTES, process).protocol.process) == "input x; out x"
    typed = "input _:bitstring; let bytes(x:key) = _:bitstring {out bytes(x:key)} {0}"
    assert shown(read(BYTES + TYPED, process).protocol.process) == typed


@pytest.mark.parametrize(
    ("settings", "result"),
    [
        ("", "false"),
        (TYPED, "true"),
        ("set ignoreTypes = attacker.", "true"),
        (TYPED + "set ignoreTypes = all.", "false"),
    ],
)
def test_tuples_of_other_types_differ_where_types_are_respected(settings, result):
    process = "let (x: bitstring, y: key) = (a, b) in event yes"
    assert results(f"query event(yes). {settings}", process) == result


def test_a_type_may_have_the_name_of_the_top_sort():
    declarations = f"{TYPED} type Msg. type Msg_. type t'. free m: Msg [private]. query event(yes)."
    process = "new d: channel; (out(d, s) | in(d, x: Msg); event yes | in(d, y: t'); event yes)"
    assert results(declarations, process) == "true"


def test_precise_inputs():
    assert not read("", "in(c, x: key)").protocol.process.precise
    assert read("", "in(c, x: key) [precise]").protocol.process.precise
    assert read("set preciseActions = true.", "get t(x)").protocol.process.precise


def test_names_tell_where_they_come_from():
    process = read(TYPED, "in(c, (x: key, x': key))").protocol.process
    [[pair]] = process.then.patterns
    assert is_temporary(process.variable)
    assert [source_name(x.name) for x in process.then.variables] == ["x", "x'"]
    assert not any(map(is_temporary, process.then.variables))
    assert (tuple_arity(pair.name), tuple_arity("tuple2")) == (2, None)


@pytest.mark.parametrize(
    ("equation", "is_noted"), [("", True), ("equation forall x: key; valid(x) = true.", False)]
)
def test_a_test_that_can_never_pass_is_noted(equation, is_noted):
    model = read(f"fun valid(key): bool. {equation}", "if valid(k) then 0")
    assert any("'valid' is a constructor" in note for note in model.notes) == is_noted
