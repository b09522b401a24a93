"""Notes on problems whose "no unifier" would answer another question than the one meant."""

import re

import pytest

from xorcert import InputError, parse_problem

BITS = {"numerals": "bits"}
CRC = {"homomorphism": "crc"}


def notes(text, theory=None):
    return " ".join(parse_problem(text, theory=theory).notes)


@pytest.mark.parametrize(
    ("text", "theory", "says"),
    [
        ("W ^ ror(W, 1) = 0x5a", BITS, "'ror' is taken as a free symbol, which moves no bits"),
        ("W + ROTL32(W, n) = c", None, "moves no bits"),
        ("shift_left(W) = c", None, "moves no bits"),
        ("X = rot(a + b)", None, "moves no bits"),
        ("sbox(K + 1) = 0x63", BITS, "never a bit pattern"),
        ("X + f(Y) = 1\nX = 2", BITS, "never a bit pattern"),
        ("crc(Patch) = 0x0badf00d", BITS | CRC, "says nothing of a real CRC"),
        ("crc(Patch) + crc(a) = 77", CRC, "says nothing of a real CRC"),
        ("x(1) + x(2) = 1\nx(2) = 0", None, "1: 'x(1)' is taken as a free symbol applied to a"),
        ("Y + k(0, 0) = k(1, 2)", None, "an unknown is written X1"),
        ("Key(1) + Y = 3", BITS, "an unknown is written X1"),
        ("Out = share + r\nOut = Out + s", None, "2: 'Out' has one value in all the equations"),
        ("State = h(State)", None, "assigns nothing"),
        ("T = a\nU = h(T)\nT = b", None, "assigns nothing"),
        ("acc = a + K\nacc = b + K", None, "assigns nothing"),
        ("X = crc(a + b) + crc(a)", {"homomorphism": "crc."}, "'crc.' is in no equation"),
        ("X = a", CRC, "the homomorphism 'crc' is in no equation"),
    ],
)
def test_a_slip_is_noted(text, theory, says):
    assert says in notes(text, theory)


@pytest.mark.parametrize(
    ("text", "theory"),
    [
        ("X = f(X)", None),
        ("X = a\nX = b", None),
        ("X1 = X1 + a", None),
        ("Key = Key", None),
        ("X = h(1) + h(2)", None),
        ("X = nonce(1)", None),
        ("k(1) = k(X)", None),
        ("X + h(a) = 0x0f", BITS),
        ("X + crc(a) = 1", BITS | CRC),
        ("crc(X) = crc(a) + crc(b)", CRC),
        ("X = rot(a)", None),
        ("X = rot(Y, h(k))", None),
        ("rot(X) = X + a", {"homomorphism": "rot"}),
        ("X = <<a, b>, <c, <d, e>>>", None),
    ],
)
def test_what_is_plainly_meant_has_no_note(text, theory):
    assert notes(text, theory) == ""


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((f"T = S ^ (S {x} 5)", "shifts and rotations") for x in ("<<", ">>", "<<<", ">>>", "⋙")),
        ("S>>5 = T", "shifts and rotations"),
        ("T = f(S << 1)", "shifts and rotations"),
        *((f"T {x} S", "no assignments") for x in (":=", "^=", "+=", "<-", "←")),
    ],
)
def test_an_operator_is_refused_by_name(text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        parse_problem(text)
