"""Notes on what looks like a slip in a program."""

import re

import pytest

from xorcert import parse_program


@pytest.mark.parametrize(
    ("theory", "note"),
    [({"commutative": ["key"]}, "'key' is a predicate"), ({"homomorphism": "h"}, "'h' is in no")],
)
def test_a_law_without_effect_is_noted(theory, note):
    (found,) = parse_program("key(a, nil). ?- key(nil, a).", theory=theory).notes
    assert note in found


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("att(a).\n?- atr(a).", ":2: the predicate 'atr/1' is used but never defined.*'att'"),
        ("p(a).\np(a, b). ?- p(a).", ":2: 'p' has 2 arguments here but 1 earlier"),
        ("att(secret).\n?- att(secrte).", ":2: 'secrte' is in no clause's head.*'secret'"),
        ("p(0).\np(N + 1) :- p(N). ?- p(0).", ":2: '1' was read as an opaque constant"),
        ("p(a).\n?- p(a + zero).", ":2: 'zero' is taken as a constant, not as the unit"),
        ("p(0).\n?- p(zero).", ":2: 'zero' is taken as a constant"),
        ("p(X + Y) :- p(X), p(Y).\np(1). p(2). ?- p(3).", ":2: '1' was read as an opaque"),
        ("p(senc(s, k)).\np(sdec(X, k)) :- p(X). ?- p(s).", ":2: 'sdec' is taken as a free"),
        ("p(a).\np(oplus(X, Y)) :- p(X), p(Y). ?- p(a).", ":2: 'oplus' is .* not as XOR"),
        ("p(a).\n?- p(<a>).", ":2: a tuple of one field"),
        ("att(a).\natr(b) :- att(a). ?- att(b).", ":2: .*'atr/1' is defined but never.*'att'"),
        ("p(senc(a)).\np(M) :- p(sen(M)). ?- p(a).", ":2: 'sen' is in no clause's.*'senc'"),
        ("att(a).\natt(Na). ?- att(a).", ":2: 'Na' is a variable that occurs only here"),
        ("fof(g, conjecture, p(a)). cnf(c, axiom, p(xor(a, b))).", "'xor' lacks XOR's axioms"),
        ("att(k + pad). att(pad).\n?- att(session).", ":2: the query needs 'session'"),
        ("att(n(_)). att(h(X)) :- att(X).\n?- att(h(s)).", ":2: the query needs 's'"),
        ("att(a).\nleak :- att(s).\n?- leak.", ":2: the query needs 's'"),
        ("att(a).\n?- att(b) ; att(s).", ":2: the query needs 'b'"),
        ("cnf(a, axiom, att(a)).\nfof(g, conjecture, att(s)).", ":2: the query needs 's'"),
        ("att(n).\natt(k + n). ?- att(k).", r":2: .*add 'att\(X \+ Y\) :- att\(X\), att\(Y\).'"),
        ("sent(m, k). k(k).\nk(M + K) :- sent(M, K). ?- k(m).", ":2: .*lets the intruder add"),
        ("k(n).\nk(f(s + n)). k(X) :- k(f(X)). ?- k(s).", ":2: .*lets the intruder add"),
        ("k(n).\nk(s + n). k(X + c) :- k(X). ?- k(s).", ":2: .*lets the intruder add"),
        ("q(a).\np(X) :- X \\= b, q(X). ?- p(Y).", ":2: .*read as dif.*'X' may be unbound"),
        ("q(f(_)).\np :- q(X), X \\= f(a). ?- p.", ":2: .*read as dif"),
        ("p(k).\np(k >> n). ?- p(k).", ":2: '>>' was read as a free symbol"),
        ("p(k).\np(k(a)). ?- p(k).", ":2: 'k' has 1 argument here but 0 earlier"),
        ("p('1').\n?- p(1).", ":2: 1 and '1' are read as different"),
        ("p('[]').\n?- p([]).", r":2: \[\] and '\[\]' are read as different"),
        ('p(a).\n?- p("a").', ':2: "a" and a are read as different'),
        ("p(pair(a, b)).\n?- p((a, b)).", ":2: .* and pair are read as different"),
        ("p(cons(a, b)).\n?- p([a | b]).", ":2: a list and cons are read as different"),
        ("atom(a).\n?- atom(a).", ":2: 'atom/1' means just this program's clauses"),
        ("p(a).\n?- member(a, [a]).", ":2: 'member/2' .* from Prolog's library"),
        ("p(a).\n% was:\u2028p(b).\n?- p(a).", r":2: U\+2028 does not end a comment"),
        ("p(a).\n?- p(g ^ X).", ":2: '\\^' was read as XOR"),
    ],
)
def test_notes(text, note):
    assert re.search(note, parse_program(text).notes[0])


def test_a_misspelt_secret_is_noted_once():
    assert len(parse_program("att(secret). ?- att(secrte).").notes) == 1


@pytest.mark.parametrize(
    "text",
    [
        ":- dynamic q/0. p(key1, zero, 1) :- q. p(key2, b, 2). ?- p(key2, b, 2).",
        "same(X, X). ok(X) :- same(X, X). ?- ok(new).",
        "att(n(_)). ?- att(n(session)).",
        "att(a). ?- att(a + b + b).",
        "att(X) :- X = s. ?- att(s).",
        "att(n). att(k + n). att(X) :- att(X + Y), att(Y). ?- att(k).",
        "att(n). att(k + n). att(Z) :- att(X), att(Y), Z = X + Y. ?- att(k).",
        "att(n). att(k + n). att(Z) :- att(X), att(Y), sum(X, Y, Z). sum(X, Y, X + Y). ?- att(k).",
        "on(a + b). on(X + a) :- on(X). ?- on(b).",
        "q(a). q(b). p(X) :- X \\= a. ?- q(Y), p(Y).",
        "q(a). p(X) :- Y = f(a), Y \\= a, q(X). ?- p(a).",
        "q(a). p(X) :- dif(X, b), q(X). ?- p(Y).",
        ":- op(500, yfx, -). p(a - b). ?- p(a - b).",
        "pin(1). ?- pin(1).",
    ],
)
def test_no_note_where_nothing_is_doubtful(text):
    assert not parse_program(text).notes
