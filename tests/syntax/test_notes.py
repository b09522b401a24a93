"""Doubtful readings get a note that names place, reading and remedy. Ordinary input gets none."""

import json

import pytest

from xorcert import audit, parse_problem
from xorcert.syntax.doubts import TABLE

DOUBTFUL = [
    ("X + rol(X, n) = a", "'rol' is taken as a free symbol", "an equation for each bit"),
    ("h(X XOR X) = h(zero)", "<text>:1:16: 'zero' is taken as a constant", "--theory tamarin"),
    ("X + X = ZERO", "'ZERO' is taken as a variable", "the unit is written 0"),
    ("f(X + X) = f(null)", "'null' is taken as a constant", "the unit is written 0"),
    ("X + nil = X", "'nil' is taken as a constant", "the unit is written 0"),
    ("Xor[X, a] == False", "'False' is taken as a variable", "the unit is written 0"),
    ("Xor[X, a] == True", "'True' is taken as a variable", "write 1"),
    ("X + a = O", "1:9: 'O' is taken as a variable", "the unit is written 0"),
    ("bvxor(X, a) = b", "'bvxor' is taken as a free symbol", "xor(s, t)"),
    ("xOR(X, a) = b", "'xOR' is taken as a free symbol", "xor(s, t)"),
    ("fst(<X, b>) = a", "'fst' is taken as a free symbol, and does not project", "--theory"),
    ("Y = a\nb = snd(X)", "2:5: 'snd' is taken as a free symbol", "rule"),
    ("p1(pair(X, b)) = a", "'p1' is taken as a free symbol", "does not project"),
    ("sdec(senc(X, k), k) = m", "'sdec' is taken as a free symbol", "undo"),
    ("adec(X, k) = m", "'adec' is taken as a free symbol", "--theory tamarin"),
    ("d(k, e(k, X)) = m", "'d' is taken as a free symbol", "undo"),
    ("sk(a, pk(a, X)) = m", "'sk' is taken as a free symbol", "undo"),
    ("verify(S, m, pk(k)) = true", "'verify' is taken as a free symbol", "signature"),
    ("exp(g, X) = exp(exp(g, a), b)", "'exp' is taken as a free symbol", "Diffie-Hellman"),
    ("And(X, a) = b", "'And' is taken as a free symbol", "only XOR"),
    ("crc(X + a) = crc(X) + crc(b)", "'crc' is taken as a free symbol", "--homomorphism"),
    ("cat(cat(a, b), c) = cat(a, cat(X, c))", "not associative", "one direction"),
    ("g^X = g^a", "'^' after g is taken as XOR", "powers"),
    ("f(_, _) = f(a, b)", "one and the same", "a name of its own"),
    ("variables: ~s\n~s = a XOR b", "2:1: the sort of '~s' is ignored", "--theory tamarin"),
    ("variables: $A\n$A = h(b)", "the sort of '$A' is ignored", "--theory tamarin"),
    ("f(~a, X) = f(~b, c)", "'~a' is taken as a constant", "--theory tamarin"),
    ('{"variables": {"A": "Msg"}, "equations": ["A = X"]}', "'X' is taken as a constant", "Msg"),
    ("X + ~X = 1", "'~X' is taken as a constant", "means nothing"),
    ("f($A, X) = f('alice', c)", "'$A' is taken as a constant", "--theory tamarin"),
    ("X ^ Y = 5\nX = 3\nY = 6", "opaque constants", "--bits"),
    ("X + 5 = 3", "opaque constants", "--bits"),
    ("f(X, Y, X + Y) = f(1, 2, 3)", "opaque constants", "--bits"),
    ("X + 2Y = a", "1:5: '2Y' is taken as the name of a constant", "no coefficients"),
    ("X + 3a = a", "'3a' is taken as the name of a constant", "no coefficients"),
    ("X + X = 0.0", "'0.0' is taken as the name of a constant", "fractions"),
    ("a.X = a.b + Y", "'a.X' is taken as the name of a constant", "<s, t>"),
    ("a. + X = b", "'a.' is taken as the name of a constant", "period"),
    ("aXORb = X", "'aXORb' is taken as the name of a constant", "spaces"),
    ("f(x_, Y) = f(a, b)", "'x_' is taken as a constant", "capital"),
    ("f('a', X) = f(a, b)", "two constants", "alike"),
    ("f(key, X) = f(key\ufe0f, a)", "U+FE0F VARIATION SELECTOR-16", "delete"),
    ("f(key, X) = f(k\u034fey, a)", "U+034F", "delete"),
    ("h(X) = h\u3164(a)", "U+3164 HANGUL FILLER", "delete"),
    ("f(a, X) = f(\u0430, b)", "U+0430 CYRILLIC SMALL LETTER A", "alike"),
    ("X₁ + X1 = a", "U+2081", "alike"),
    ("X² + X = a", "'X²' is taken as the name of a variable", "powers"),
    ("X + X = \uff10", "U+FF10", "0 to 9"),
    ("X + a + X + a = 0.", "1:18: the final period is dropped", "backticks"),
    ("h(X) = h(a) . # done", "the final period is dropped", "backticks"),
    ("f(a, <X>) = f(a, b)", "1:6: a tuple of one field", "tag(s)"),
    ("X = 0101", "'0101' is taken as a decimal numeral", "0b101"),
    ("X XOR (a + a) = k", "1:10: '+' is taken as XOR", "multiset"),
    ("X ⊕ b = k\nY = a + b", "2:7: '+' is taken as XOR", "multiset"),
    ('{"equations": ["X = a", "X = zero"]}', "equation 2, column 5: 'zero'", "written 0"),
    ('[["X", {"fn": "Xor", "args": ["a", "b"]}]]', "equation 1: 'Xor' is taken as a free", "xor("),
    ('{"theory": "tamarin", "equations": ["pk = pk(~k)"]}', "the index .0", "rename"),
    ('{"theory": "tamarin", "variables": ["x"], "equations": ["x = a"]}', "'a' is not", "quotes"),
    ('{"theory": {"homomorphism": "H"}, "equations": ["h(X) = a"]}', "'h' is taken as", "alike"),
    ("X^2 = a", "not as a power", "write '+'"),
    (
        '{"theory": {"symbols": {"K": "Msg"}, "rules": ["f(K) -> a"]}, "equations": ["X = a"]}',
        "rule 1: 'K' is taken as the rule's variable",
        "backticks",
    ),
]


@pytest.mark.parametrize(("text", "reading", "remedy"), DOUBTFUL, ids=[row[0] for row in DOUBTFUL])
def test_a_doubtful_reading_gets_one_note(text, reading, remedy):
    (note,) = parse_problem(text).notes
    assert reading in note
    assert remedy in note


def test_every_row_of_the_table_is_tried_here():
    notes = "\n".join(note for text, *_ in DOUBTFUL for note in parse_problem(text).notes)
    for doubt in TABLE:
        if doubt.event not in ("undeclared", "zero"):  # they need a model
            assert doubt.says.rpartition("}")[2] in notes


@pytest.mark.parametrize(
    "text",
    [
        "h(X) + h(Y + k) = h(a) + h(b)",
        "X XOR a ⊕ b = xor(c, d)",
        "X ^ a = b",
        "X + 1 = Y",
        "h('a') = h(1)",
        "X + X = 007",
        "h(1, X) + h(2, Y) = 0",
        "n(a, 1) + X = n(a, 2) + n(a, 3)",
        "f(X, Y, Z) = f(1, 2, 3)",
        "senc(<X, b>, k) = senc(<a, Y>, k)",
        "aenc(X, pk(sk(a))) = Y",
        "d(a, X) = d(Y, b)",
        "X + d = o + a",
        "cons(X, nil) = cons(a, Y)",
        "cat(a, cat(X, c)) + crc(a) = Y",
        "X + ~k.1 = na' + clé + α",
        "h('tag', X) = h('a.b', 3DES(Key, key))",
        "xor_key + X = XOR_KEY",
        "X = `zero` + `fst`(a) + `2Y`",
        "constants: zero, a.\nx + zero = a.",
        '{"theory": {"numerals": "bits"}, "equations": ["X + 5 = 0x03"]}',
        '{"theory": {"rules": ["fst(<X, Y>) -> X"]}, "equations": ["fst(X) = a"]}',
        '{"variables": {"~s": "Msg"}, "equations": ["~s = a + b"]}',
        '{"theory": "tamarin", "equations": ["sdec(x, ~k) XOR zero = fst(<$A>)"]}',
    ],
)
def test_ordinary_input_is_quiet(text):
    assert parse_problem(text).notes == ()


def test_one_note_of_a_kind_is_enough():
    assert (
        len(parse_problem("\n".join(f"X{n} = {n + 1}a + {n + 1}b." for n in range(50))).notes) == 2
    )


def test_an_answer_has_notes_of_its_own_and_repeats_none():
    problem = parse_problem("X = zero")
    result = audit(problem, "X -> zero.")
    assert result.verdict == "correct"
    assert sum("period" in note for note in result.notes) == 1
    assert sum("unit" in note for note in result.notes) == 1


def test_the_command_shows_a_note_beside_the_verdict(cli):
    outcome = cli("solve", "--json", "-e", "h(X + X) = h(zero)")
    (note,) = json.loads(outcome.out)["notes"]
    assert (outcome.code, outcome.err) == (0, f"note: {note}\n")
    assert cli("solve", "--strict", "-e", "h(X + X) = h(zero)").code == 2
