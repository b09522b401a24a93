"""Theories that are legal but probably not meant, and Python's terms inside a theory."""

import json

import pytest

import xorcert
from xorcert import const, fn, var

BITS = {"numerals": "bits"}
NAMES = {"sorts": {"Name": []}, "symbols": {"alice": "Name", "key1": "Name"}}


@pytest.mark.parametrize(
    ("theory", "equation", "said"),
    [
        ({"rules": ["dec(enc(m, k), k) -> m"]}, "dec(X, b) = a", "holds for it alone"),
        ({"rules": ["dec(enc(m, K), K) -> m"]}, "dec(X, b) = a", "'m' is taken as a constant"),
        ({"rules": ["eq(x, x) -> yes"]}, "eq(X, b) = yes", "'x' is taken as a constant"),
        ({"rules": ["dec(enc(M, k), k) -> M"]}, "dec(X, k) = a", None),
        ({"rules": ["g(a) -> b", "f(`c`) -> `c`"]}, "g(X) = b", None),
        ({"rules": ["t(tr(X, _, _)) -> X"]}, "t(X) = a", "one and the same"),
        ({"rules": ["t(tr(X, _)) -> X"]}, "t(X) = a", None),
        ({"rules": ["d(X, X) -> zero"]}, "d(X, a) = 0", "the unit is written 0"),
        ({"rules": ["zero -> 0", "d(X, X) -> zero"]}, "d(X, a) = 0", None),
        ({"commutative": ["key/2"]}, "key(X, a) = key(a, b)", "'key/2' is in no equation"),
        ({"commutative": ["key"]}, "kye(X, a) = kye(a, b)", "'kye' is taken as a free"),
        ({"commutative": ["key"]}, "f(X, a) = f(a, b)", None),
        ({"homomorphism": "h/1"}, "h(X) = h(a) + h(b)", "'h/1' is in no equation"),
        ({"homomorphism": "crc"}, "crc32(X) = a", "'crc32' is taken as a free"),
        ({"homomorphism": "h"}, "f(X) = f(a)", "the homomorphism 'h' is in no equation, so"),
        (NAMES, "A:Name = alcie", "'alice' is in no equation"),
        (NAMES, "A:Name = alce", "'alice' is in no equation"),
        (NAMES, "A:Name = key2", None),
        ({}, "np.bitwise_xor(X, a) = b", "not as XOR"),
        ({}, "strxor(X, a) = b", "not as XOR"),
        ({}, "X^2 = a", "not as a power"),
        (BITS, "X^2 = 3", None),
        ({}, "h(nil) = h(X + X)", "not as the unit"),
        ({}, "h(nil) = h(X)", None),
    ],
)
def test_notes(theory, equation, said):
    notes = xorcert.parse_problem([equation], theory=theory).notes
    assert [said in note for note in notes] == [True] if said else not notes


@pytest.mark.parametrize(
    ("theory", "terms", "text"),
    [
        (BITS, [const(1) ^ const(2), const(3)], "1 + 2 = 3"),
        ("tamarin", [var("~n"), fn("h", var("x"))], "~n = h(x)"),
        ("tamarin", [var("$x"), const("'a'")], "$x = 'a'"),
        ("tamarin", [const("zero"), var("x")], "zero = x"),
        (NAMES, [var("X:Name"), const("alice") ^ var("X")], "X:Name = alice + X"),
    ],
)
def test_a_term_means_what_its_text_means(theory, terms, text):
    as_text = xorcert.parse_problem([text], theory=theory)
    assert xorcert.parse_problem([terms], theory=theory) == as_text


@pytest.mark.parametrize(
    ("theory", "equation", "answer"),
    [
        (BITS, "X = 1 + 2", {"X": const(3)}),
        ("tamarin", "$x = $z", {"$x": var("$y"), "$z": var("$y")}),
        ("tamarin", "~a = ~b", {"~a": "~c.1", "~b": "~c.1"}),
        (NAMES, "X:Name = Y:Name", {"X": var("Y:Name")}),
    ],
)
def test_so_does_a_term_in_an_answer(theory, equation, answer):
    problem = xorcert.parse_problem([equation], theory=theory)
    for each in (answer, xorcert.solve(problem).unifiers):
        audit = xorcert.audit(problem, each)
        assert (audit.verdict, audit.notes) == ("correct", ())


@pytest.mark.parametrize("answer", [{"error": "boom"}, {"format": "xorcert/1", "derivation": []}])
def test_an_error_or_a_certificate_is_no_answer(answer):
    with pytest.raises(xorcert.InputError, match=r"no answer|not an answer"):
        xorcert.audit(xorcert.parse_problem(["X = X"]), answer)


def test_a_certificates_new_name_is_shown_with_its_true_sort(cli):
    saved = json.loads(cli("solve", "--theory", "tamarin", "-o", "-", "-e", "x = x").out)
    saved |= {"unifiers": [{"x": "~n"}], "variables": ["~n"]}
    saved["derivation"][-1]["gamma"] = {"~n": "x"}
    assert "New variables: ~n:Msg" in cli("check", "-", stdin=json.dumps(saved)).out
    assert cli("check", "-", stdin=json.dumps(saved | {"variables": {"~n": "Fresh"}})).code == 2


def test_an_unsupported_equation_bars_only_the_problems_that_reach_it(tmp_path):
    (model := tmp_path / "m.spthy").write_text(
        "theory T begin builtins: xor, diffie-hellman functions: log/1, f/1, g/1, un/1\n"
        "equations: log('g'^x) = x, f(x) = log(x), un(g(x)) = x\nend\n"
    )
    problem = xorcert.parse_problem(["un(x) XOR 'a' = 'b'"], theory=model)
    assert str(xorcert.solve(problem, certify=True).unifiers) == "({'x': g('a' + 'b')},)"
    for symbol in ("log", "f"):
        with pytest.raises(xorcert.InputError, match=rf"'{symbol}' is not supp.*:2:.*Diffie"):
            xorcert.parse_problem([f"{symbol}(x) = y"], theory=model)


@pytest.mark.parametrize(("count", "notes"), [(1, 0), (2, 0), (3, 1)])
def test_dimacs_that_is_shorter_than_its_header_says(count, notes):
    assert len(xorcert.parse_problem(f"p cnf 2 {count}\nx1 2 0\n1 0\n").notes) == notes


@pytest.mark.parametrize("answer", ["{X -> BitXor[a, b], Y -> a}", "[X -> Xor[a, b], Y -> a]"])
def test_an_answer_may_write_xor_as_mathematica_does(answer):
    assert xorcert.audit(xorcert.parse_problem("X + a = b\nY = a"), answer).verdict == "correct"
