"""A file, its -q, the theory, macros and generated names agree on what a name is."""

import pytest

from tests.languages.horn.reading import AXIOMS, status
from xorcert import InputError, parse_program

CAPITAL = {"symbols": {"A": "Msg"}, "rules": ["d(K, e(K, M)) -> M", "own(`A`) -> yes"]}
SKOLEM = "fof(a, axiom, ? [K] : p(enc(s, K))). fof(b, axiom, ! [X] : (p(X) => p(dec(X, pk1))))."
MODEL = """theory T begin
builtins: hashing, signing
functions: Gen/0, open/1
equations: open(<$x, y>) = y
macros: kdf(k) = h(<'session', k>), tag() = 'Tag'
end
"""


@pytest.mark.parametrize(
    ("text", "goal", "theory", "is_derivable"),
    [
        ("knows(A, k).", "knows(bob, k)", CAPITAL, True),
        ("knows(A, A_1).", "knows(bob, k)", CAPITAL, True),
        ("knows('A', k).", "knows(bob, k)", CAPITAL, False),
        ("p(own('A')).", "p(yes)", CAPITAL, True),
        ("p(bob).", "p(A)", CAPITAL, True),
        ("fof(a, axiom, ! [A] : p(A, own('A'))).", "p(bob, yes)", CAPITAL, True),
        ("p(f(k)).", "p(a)", {"rules": ["f('k') -> a"]}, True),
        ("p('clé').", "p(clé)", None, True),
        ("'p'(cle\u0301).", "p('cl\\xe9\\')", None, True),
        ("p([a]).", "p('[|]'(a, []))", None, True),
        ("p(cons(a, nil)).", "p([a])", None, False),
        (":- op(700, xfx, has). eve has k.", "eve has k", None, True),
        ("p(a). `$or1`(b).", "p(b) ; p(X), p(b)", None, False),
        ("fof(a, axiom, p(1, 0, -2, \"x\", 'Y')).", "p(1, 0, -2, \"x\", 'Y')", None, True),
        ("fof(a, axiom, p(1)).", "p('1')", None, False),
        ("fof(a, axiom, p(xor(a, b))).", "p(xor(a, b))", None, True),
        ("fof(a, axiom, p(xor(a, b))).", "p(xor(b, a))", None, False),
        ("fof(a, axiom, p(cons(a, nil))).", "p([a])", None, True),
        ("fof(a, axiom, dif(a, a) & atom(a) & fail).", "dif(a, a), atom(a), fail", None, True),
        ("fof(a, axiom, p(a)).", "dif(a, b)", None, False),
        ("fof(a, axiom, true => p).", "true", None, False),
        (AXIOMS + "fof(a, axiom, p(e)).", "p(0), p(plus(a, a)), p(a + a)", None, True),
        (SKOLEM, "p(s)", {"rules": ["dec(enc(M, sk1), pk1) -> M"]}, False),
        (SKOLEM, "p(enc(s, sk1))", None, False),
    ],
)  # fmt: skip
def test_one_scope(text, goal, theory, is_derivable):
    assert status(text, goal, theory) == ("derivable" if is_derivable else "not-derivable")


@pytest.mark.parametrize(
    ("text", "goal"),
    [
        ("p(k). p('session'). p(<X, Y>) :- p(X), p(Y). p(h(X)) :- p(X).", "p(kdf(k))"),
        ("p(h((session, k))).", "p(kdf(k))"),
        ("p(tag).", "p('Tag')"),
        ("p(Gen, 'Gen').", "p(a, `Gen`)"),
        ("p(open(<'ann', s>)).", "p(s)"),
        ("p(h, a - b).", "p(h, a - b)"),
        ("fof(a, axiom, p(kdf(k))).", "p(h(X))"),
        ("fof(a, axiom, p(tag, 1)).", "p('Tag', 1)"),
    ],
)
def test_a_tamarin_model(tmp_path, text, goal):
    (model := tmp_path / "model.spthy").write_text(MODEL)
    assert status(text, goal, model) == "derivable"


def test_a_variable_named_like_a_symbol_is_noted():
    assert (
        "'A' is read as a variable"
        in parse_program("p(A, k). ?- p(b, k).", theory=CAPITAL).notes[0]
    )


def test_two_symbols_for_one_atom_are_noted():
    program = parse_program("p(f(k)). ?- p(X).", theory={"rules": ["f(`k`) -> 'k'"]})
    assert "quotes do tell them apart" in program.notes[0]


def test_the_theory_cannot_name_a_part_of_the_files_xor():
    with pytest.raises(InputError, match="'e' a part of XOR"):
        parse_program(AXIOMS, query="p", theory={"rules": ["f(e) -> a"]})


def test_tptp_has_no_dif():
    with pytest.raises(InputError, match="write a conjecture with '!='"):
        parse_program("fof(a, axiom, p(a)).", query="p(X), X \\= b")
