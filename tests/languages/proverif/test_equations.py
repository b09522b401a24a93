"""Which function is XOR, and what becomes of the other equations."""

import pytest

from tests.languages.proverif.reading import XOR, XY, XYZ, plain, read, refusal, results, shown
from xorcert import parse_model, verify
from xorcert.theories import FREE

PLUS = "fun plus(bitstring, bitstring): bitstring. "
CANCELS = f"equation {XY} plus(plus(x, y), y) = x. "
ASSOCIATES = f"equation {XYZ} plus(x, plus(y, z)) = plus(plus(x, y), z). "
COMMUTES = f"equation {XY} plus(x, y) = plus(y, x). "
LAWS = (
    f"const o: bitstring. {ASSOCIATES}{COMMUTES} equation {XY} plus(x, o) = x; {XY} o = plus(x, x)."
)
HOMOMORPHISM = f"{XOR} equation {XY} xor(h(x), h(y)) = h(xor(x, y)). "
DECRYPTS = "fun dec(bitstring, key): bitstring. equation forall x: bitstring, y: key; "


@pytest.mark.parametrize(
    ("declarations", "options", "name", "why"),
    [
        (PLUS + CANCELS, {}, "plus", "the equation plus(plus(x, y), y) = x"),
        (PLUS + f"equation {XY} y = plus(plus(y, x), x).", {}, "plus", "the equation"),
        (PLUS + LAWS, {}, "plus", "XOR's laws; its 0 is 'o'"),
        ("fun bitXOr(key, key): key.", {}, "bitXOr", "its name"),
        ("query attacker(xor(s, zero)).", {}, "xor", "not declared; its 0 is 'zero'"),
        (XOR + PLUS + CANCELS, {"xor": "plus"}, "plus", "--xor"),
        (f"const o: bitstring. reduc {XY} xor(x, x) = o; {XY} xor(x, o) = x.", {}, "xor", "rules"),
        (XOR + f"reduc {XY} unxor(xor(x, y), y) = x.", {}, "xor", "its name"),
        (XOR, {"as_written": True}, None, "--as-written"),
        (PLUS + ASSOCIATES + COMMUTES, {}, None, "--xor NAME"),
        (PLUS + f"equation {XY} plus(plus(x, x), x) = x.", {}, None, "--xor NAME"),
    ],
)
def test_recognition(declarations, options, name, why):
    model = read(declarations, **options)
    assert model.xor == ((name,) if name else ())
    assert why in model.why_xor


@pytest.mark.parametrize(
    ("declarations", "words"),
    [
        ("fun xor3(key, key, key): key.", "'xor3' is not taken for XOR"),
        (PLUS + f"reduc {XY} unxor(plus(x, y), y) = x.", "'unxor' is not taken for XOR"),
        (XOR + "const zero: bitstring.", "'zero' is not XOR's 0"),
    ],
)
def test_a_name_that_could_mislead_gets_a_note(declarations, words):
    [note] = read(declarations).notes
    assert words in note


@pytest.mark.parametrize(
    ("declarations", "options", "words"),
    [
        (XOR + PLUS + CANCELS, {}, "--xor NAME"),
        (XOR, {"xor": "h"}, "no such function of two arguments"),
        ("fun xor(key, key): key [data].", {}, "[data]"),
        ("fun xor(key, key): key [private].", {}, "[private]"),
        ("set ignoreTypes = false. fun xor(key, bitstring): key.", {}, "single type"),
        ("set ignoreTypes = no. fun xor(key, key): key. query attacker(zero).", {}, "another type"),
        ("query attacker(zero).", {}, "'zero' is not declared"),
        ("query attacker(xor(a, s)).", {"as_written": True}, "'xor' is not declared"),
        (XOR + f"reduc {XY} left(xor(x, y)) = x.", {}, "'left' can give two results"),
        (XOR + f"reduc {XY} g(xor(h(x), h(y))) = x.", {}, "real XOR"),
        (PLUS + COMMUTES + f"reduc {XY} left(plus(x, y)) = x.", {}, "several ways"),
    ],
)
def test_refusals(declarations, options, words):
    assert words in refusal(declarations, **options)


def test_a_variable_may_be_called_xor_or_zero():
    model = read("query secret zero; let xor = a in attacker(xor).", "new zero: key")
    assert (model.xor, len(model.queries)) == ((), 2)


def test_the_laws_vanish():
    protocol = read(PLUS + LAWS, "out(c, plus(plus(a, o), plus(b, a)))").protocol
    assert (protocol.theory, protocol.omitted, shown(protocol.process)) == (FREE, (), "out b")


def test_a_destructor_that_undoes_xor_is_xor():
    rules = f"reduc {XY} unxor(xor(x, y), y) = x; {XY} unxor(xor(x, y), x) = y."
    assert shown(read(XOR + rules, "out(c, unxor(a, b))").protocol.process) == "out a + b"


def test_the_fake_xor_is_a_rule_as_written():
    declarations = f"{PLUS}{CANCELS} query attacker(s)."
    assert results(declarations, "out(c, plus(a, s))") == "false"
    assert results(declarations, "out(c, plus(a, s))", as_written=True) == "true"
    assert results(declarations, "out(c, plus(s, a))", as_written=True) == "false"


@pytest.mark.parametrize(
    ("declarations", "rules", "commutative"),
    [
        (DECRYPTS + "x = dec(senc(x, y), y).", ["dec(senc(x, y), y), x"], ()),
        (PLUS + COMMUTES, [], ("plus",)),
        (
            PLUS + f"equation {XY} plus(plus(a, x), y) = plus(plus(a, y), x).",
            ["plus(plus(a, x), y), _plus.s1(x, y)"],
            ("_plus.s1",),
        ),
        (
            PLUS + f"equation {XYZ} plus(x, (h(y), z)) = plus(y, (h(x), z)).",
            ["plus(x, _tuple2(h(y), z)), _plus.s1(_both.s1(x, y), z)"],
            ("_both.s1",),
        ),
        (
            PLUS + f"equation {XY} plus(h(x), y) = plus((y, a), x).",
            ["plus(h(x), y), _plus.s1(x, y)", "plus(_tuple2(y, a), x), _plus.s1(x, y)"],
            (),
        ),
        (XOR + PLUS + f"equation {XY} plus(xor(x, y), y) = x.", ["plus(x, y), x + y"], ()),
        (PLUS + f"equation {XY} (x, y) = plus(x, y).", ["plus(x, y), _tuple2(x, y)"], ()),
    ],
)
def test_rules(declarations, rules, commutative):
    use = "out(c, plus(a, b))" if PLUS in declarations else "0"
    protocol = read(declarations, use).protocol
    assert [plain(*rule) for rule in protocol.theory.rules] == rules
    assert (protocol.theory.commutative, protocol.omitted) == (commutative, ())


def test_the_homomorphism_gives_way_to_rules():
    assert read(HOMOMORPHISM).protocol.theory.homomorphism == "h"
    model = read(HOMOMORPHISM + DECRYPTS + "dec(senc(x, y), y) = x.")
    assert (len(model.protocol.theory.rules), len(model.protocol.omitted)) == (1, 1)
    assert "a homomorphism cannot be combined" in model.notes[0]


def test_an_equation_that_cannot_be_taken_blocks_only_the_proofs_that_need_it():
    declarations = f"{PLUS}{ASSOCIATES}{COMMUTES} query attacker(s); attacker(a)."
    assert results(declarations, "out(c, h(s))") == "true false"
    assert results(declarations, "out(c, plus(s, a))") == "true false"
    sides = "plus(plus(s, a), a)", "plus(s, plus(a, a))"
    assert results(declarations, "if {} = {} then out(c, s)".format(*sides)) == "undecided false"


@pytest.mark.parametrize(
    "equations",
    [
        f"{PLUS} equation {XY} plus(x, y) = x; {XY} plus(x, y) = y.",
        f"{XOR}{PLUS} equation {XY} xor(plus(x, y), plus(y, x)) = x.",
        f"equation {XY} x = y.",
    ],
)
def test_unused_equations_that_could_bear_on_all_terms_are_not_dropped(equations):
    assert read(equations).protocol.omitted


def test_xors_type_is_the_sum_sort():
    theory = read("set ignoreTypes = false. fun xor(key, key): key.").protocol.theory
    assert theory.sums == ("key",)
    assert dict(theory.symbols)["senc"] == "bitstring"


@pytest.mark.parametrize("equation", ["a = b", f"{XY} x = y", f"{XY} h(x) = h(y)"])
def test_a_test_is_not_folded_where_an_equation_could_make_it_hold(equation):
    model = read(f"equation {equation}.", "if h(a) = h(b) then event yes")
    assert shown(model.protocol.process) == "if h(b) = h(a) {yes} {0}"


def test_a_free_name_that_is_called_zero_gets_a_note():
    assert "not XOR's 0" in read(f"{XOR} free zero: bitstring.").notes[0]


LATTICE = PLUS + ASSOCIATES + COMMUTES + f"equation {XY} plus(x, x) = x. "
RING = (
    f"{PLUS}{ASSOCIATES}{COMMUTES} fun times(bitstring, bitstring): bitstring. "
    "const o, i: bitstring. fun minus(bitstring): bitstring. "
    f"equation {XY} plus(x, o) = x; {XY} times(x, i) = x; {XY} plus(x, minus(x)) = o; "
    f"{XY} times(x, y) = times(y, x); {XYZ} times(x, plus(y, z)) = plus(times(x, y), times(x, z)). "
)


@pytest.mark.parametrize("declarations", [LATTICE, RING])
def test_consistent_equations_that_nothing_uses_are_not_omitted(declarations):
    protocol = read(declarations).protocol
    assert not protocol.omitted
    assert "plus" not in [each.label for each in protocol.operations]
    assert read(declarations, "out(c, plus(a, b))").protocol.omitted
    assert results(declarations + "query attacker(s).", "out(c, senc(s, k))") == "true"


@pytest.mark.parametrize(
    "declarations",
    [
        PLUS + COMMUTES + f"equation {XY} plus(x, y) = x.",
        RING + "equation o = i.",
        XOR + LATTICE + f"equation {XY} plus(x, xor(x, y)) = y.",
    ],
)
def test_unused_equations_that_make_all_terms_equal_allow_no_proof(declarations):
    assert results(declarations + "query attacker(s).", "0") == "undecided"


BOX = "type T. fun box(T): T. fun unbox(T): T. equation forall x: T; unbox(box(x)) = x."


@pytest.mark.parametrize(("sort", "unused"), [("bitstring", ""), ("T", BOX)])
def test_a_value_that_a_match_chooses_may_hide_a_secret(sort, unused):
    """It may be a tuple of a kind that the model never uses, or `box(s)`."""
    text = f"""set ignoreTypes = false. free c: channel. {unused}
    free s: {sort} [private]. free a: {sort}. fun blank({sort}): {sort}.
    equation forall x, y: {sort}; blank(x) = blank(y).
    reduc forall x: {sort}; any(blank(x)) = x [private].
    query attacker(s).
    process let x = any(blank(a)) in if x <> s then out(c, x)"""
    (found,) = verify(parse_model(text), timeout=30)
    assert found.result == "undecided"


def test_so_may_a_value_that_a_projection_chooses():
    text = f"""set ignoreTypes = false. type T. free s: T [private].
    fun blank(bitstring): bitstring [data]. equation {XY} blank(x) = blank(y).
    query attacker(s). process 0"""
    operations = parse_model(text).protocol.operations
    opened = [each.rewrites[0].result for each in operations if each.label == "1-proj-tuple2"]
    assert any(x.name.endswith(":T") for (x,) in opened)


def test_equations_that_could_make_true_false():
    test = f"fun same(bitstring, bitstring): bool. equation {XY} same(x, x) = true. "
    process = "if a = b then out(c, s)"
    slip = f"equation {XY} same(x, y) = false. query attacker(s)."
    assert results(test + slip, process) == "unsupported"
    apart = f"fun other(bitstring, bitstring): bool. equation {XY} other(x, x) = false. "
    omitted = f"{PLUS}{ASSOCIATES} query attacker(s)."
    assert results(test + apart + omitted, f"out(c, plus(a, b)); {process}") == "true"


def test_an_omitted_equation_that_keeps_true_and_false_apart():
    declarations = """fun both(bool, bool): bool. query attacker(s).
    equation forall x, y, z: bool; both(both(x, y), z) = both(x, both(y, z)).
    equation forall x: bool; both(x, true) = x; forall x: bool; both(x, false) = false."""
    assert results(declarations, "in(c, x: bool); if both(x, x) then out(c, a)") == "true"
    assert results(declarations + "equation both(true, true) = false.", "0") == "unsupported"


@pytest.mark.parametrize("condition", ["not(a = a)", "a <> a", "1 < 0"])
def test_no_run_takes_a_branch_that_a_collapse_of_the_booleans_closes(condition):
    typed, process = "set ignoreTypes = false. ", f"if {condition} then 0 else out(c, s)"
    collapse = "equation forall x: bool; x = true. query attacker(s)."
    assert results(typed + collapse, process) == "undecided"
    assert results(typed + collapse, "if a = a then out(c, s)") == "false"
    assert results(f"{typed}{RING}query attacker(s).", f"out(c, plus(a, b)); {process}") == "false"


def test_a_row_is_not_taken_to_be_unfit_where_the_booleans_may_collapse():
    declarations = """set ignoreTypes = false.
    equation forall x: bool; x = true. query attacker(s)."""
    process = "insert t(a); get t(x) suchthat x <> a in 0 else out(c, s)"
    assert results(declarations, process) == "undecided"


def test_numerals_that_an_equation_may_join_are_not_compared():
    assert results("equation 0 = 1. query attacker(s).", "if 0 < 1 then out(c, s)") == "unsupported"


def test_separate_equations_that_make_both_true_and_false_0():
    declarations = """fun xor(bool, bool): bool. fun u(bool): bool. fun v(bool): bool.
    equation forall x: bool; xor(u(x), true) = x; forall x: bool; xor(u(x), x) = xor(x, x).
    equation forall x: bool; xor(v(x), false) = x; forall x: bool; xor(v(x), x) = xor(x, x).
    query attacker(s)."""
    assert results(declarations, "if a = b then out(c, s)") == "unsupported"


@pytest.mark.parametrize(
    ("rules", "is_noted"),
    [
        ("d(plus(a, plus(b, a))) = a; d(plus(plus(a, b), a)) = b", True),
        ("d(plus(a, plus(b, a))) = a otherwise d(plus(plus(a, b), a)) = b", False),
        ("d(plus(a, plus(b, a))) = a", False),
        ("d(a) = plus(a, b); d(b) = a", False),
    ],
)
def test_rules_that_an_omitted_equation_could_make_overlap(rules, is_noted):
    head = "fun d(bitstring): bitstring " if "otherwise" in rules else ""
    notes = read(f"{PLUS}{ASSOCIATES}{head} reduc {rules}.").notes
    assert any("the first one counts" in note for note in notes) == is_noted


def test_a_function_may_have_the_name_of_a_new_symbol():
    both = "fun both(bitstring, bitstring, bitstring, bitstring): bitstring. "
    swap = f"equation {XYZ} both(h(x), h(y), z, z) = both(h(y), h(x), z, z)."
    theory = read(both + swap, "out(c, both(a, a, a, a))").protocol.theory
    ((_, (value,)),) = theory.rules
    assert value.name not in theory.commutative
    assert value.args[0][0].name in theory.commutative
