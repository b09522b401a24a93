"""The readers of Prolog's syntax and of TPTP's."""

import re
from contextlib import suppress
from random import Random

import pytest

from xorcert import InputError, Undecided, load_program, parse_program, query
from xorcert.errors import Place
from xorcert.formats.program_certificate import (
    program_certificate_from_json,
    program_certificate_to_json,
)
from xorcert.loading.programs import expectation
from xorcert.programs import Model, ProgramCertificate
from xorcert.reports.programs import program_lines

AXIOMS = """\
fof(commutes, axiom, ! [X, Y] : plus(X, Y) = plus(Y, X)).
fof(associates, axiom, ! [X, Y, Z] : plus(plus(X, Y), Z) = plus(X, plus(Y, Z))).
fof(unit, axiom, ! [X] : X = plus(e, X)).
cnf(inverse, axiom, plus(X, X) = e).
"""


def shown(program):
    program = parse_program(program) if isinstance(program, str) else program
    return " ".join(re.sub(r"^ *(\(\d+\) )?", "", line) for line in program_lines(program))


@pytest.mark.parametrize(
    ("text", "reading"),
    [
        ("p(a ⊕ b, xor(c, d), <a, <b, c>>).", "p(a + b, c + d, pair(a, pair(b, c)))."),
        ("p(_, _, _1).", "p(_2, _3, _1)."),
        ("p([], [a, b | T]).", "p(nil, cons(a, cons(b, T)))."),
        ("p([nil]).", "p(`[|]`(nil, `[]`))."),
        ("p('a', 'Alice', 'two words', '%').", "p(a, 'Alice', 'two words', '%')."),
        ("p /* a. */ :- % b.\n (true, (p)), p.", "p :- p, p."),
        (":- table p/1, q/0.\n:- dynamic(q/0).\np(a) :- q.", "p(a) :- q."),
        ("p(X) :- f(X) = a + b.", "p(X) :- f(X) = a + b. X = X."),
        ("`true`. p :- `true`, 'true'.", "`true`. p :- `true`."),
        ("#!/usr/bin/env swipl\np('+'(a, 'xor'(b, c)), 'xor').", "p(a + b + c, `xor`)."),
        ("key(key(a)).", "key(key(a))."),
        ("write(a). p :- write(a).", "write(a). p :- write(a)."),
    ],
)
def test_prolog(text, reading):
    assert shown(f"{text} ?- true.") == f"{reading} ?- true."


@pytest.mark.parametrize(
    ("clause", "column", "cause"),
    [
        ("p(X) :- q(X), !.", 15, "a cut"),
        ("p(X) :- \\+ q(X).", 9, "negation"),
        ("p(X) :- not(q(X)).", 9, "negation"),
        ("p(X) :- q(X), X \\= a.", 17, "negation"),
        ("p(X) :- q(Y), X is Y + 1.", 17, "arithmetic"),
        ("p(X) :- X < 3.", 11, "arithmetic"),
        ("p(X) :- X =< 3.", 11, "arithmetic"),
        ("p(X * 2).", 5, "arithmetic"),
        ("p(-1).", 3, "arithmetic"),
        ("p(1.5).", 3, "arithmetic"),
        ("p(X) :- succ(X, Y).", 9, "arithmetic"),
        ("p(a) ; p(b).", 6, "one head"),
        ("p(a), p(b) :- q(a).", 5, "one head"),
        ("p(a) :- q(a) ; q(b).", 14, "disjunction"),
        ("p(a) :- (q(a) -> q(b)).", 15, "if-then-else"),
        ("p(X) :- write(X).", 9, "built-in"),
        ("f(a) = b.", 1, "conclude an equation"),
        ("p(X) :- X.", 9, "is a variable"),
        ("p(X:Name).", 4, "sorts"),
        ('p("text").', 3, "strings"),
        ("p --> q.", 3, "grammar"),
        (":- initialization(main).", 4, "directives"),
        ("p(a) p(b).", 6, "the period"),
        ("p(a) + q(b).", 6, "the period"),
        ("p(f(a), f(a, b)).", 9, "'f' is a function of 2"),
        ("p([a | b, c]).", 9, "a list's tail"),
        ("p().", 3, "expected a term"),
        ("p(a.", 4, "',' or ')'"),
        ("p('a).", 3, "never closed"),
        ("/* p(a).", 1, "never ends"),
    ],
)
def test_prolog_that_is_refused(clause, column, cause):
    with pytest.raises(InputError) as error:
        parse_program(f"q(a).\n{clause}\n?- q(a).")
    assert error.value.place == f"<text>:2:{column}"
    assert cause in error.value.cause


def test_backticks_do_not_give_a_variable_a_sort():
    with pytest.raises(InputError, match=":1:3: sorts"):
        parse_program("p(`X:Name`). ?- p(b).", theory={"sorts": {"Name": []}})


def test_reading_stops_where_prolog_stops():
    assert shown("p. ?- p.\nend_of_file.\nq.") == "p. ?- p."


def test_prolog_spellings_reach_the_theorys_symbols():
    theory = {"rules": ["Hd(cons(X, Y)) -> X"]}
    assert query(parse_program("p('Hd'([a, b])). ?- p(a).", theory=theory)).status == "derivable"


@pytest.mark.parametrize(
    ("theory", "note"),
    [({"commutative": ["key"]}, "'key' is a predicate"), ({"homomorphism": "h"}, "'h' is in no")],
)
def test_a_law_without_effect_is_noted(theory, note):
    (found,) = parse_program("key(a, nil). ?- key(nil, a).", theory=theory).notes
    assert note in found


def test_a_program_has_one_query():
    with pytest.raises(InputError, match=":2: there is no query"):
        parse_program("p.\nq.\n\n")
    with pytest.raises(InputError, match=":2: this is a second query"):
        parse_program("p. ?- p.\n?- p.")
    for goal in "p(X), q", "?- p(X), q.":
        assert shown(parse_program("q. ?- q. ?- q.", query=goal)) == "q. ?- p(X), q."
    with pytest.raises(InputError, match=r"-q, column 4: a cut"):
        parse_program("q.", query="q, !")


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
        ("fof(g, conjecture, p(xor(a, b))). cnf(c, axiom, p(a)).", "'xor' lacks XOR's axioms"),
        ("p(a).\n?- p(g ^ X).", ":2: '\\^' was read as XOR"),
    ],
)
def test_notes(text, note):
    (found,) = parse_program(text).notes
    assert re.search(note, found)


def test_no_note_where_nothing_is_doubtful():
    assert not parse_program(":- dynamic q/0. p(key1, zero, 1) :- q. ?- p(key2, b, 2).").notes


@pytest.mark.parametrize(
    ("text", "reading"),
    [
        (AXIOMS + "fof(g, conjecture, ? [X] : p(plus(X, plus(a, e)))).", "?- p(X + a)."),
        ("fof(g, conjecture, p(xor(a, b))).", "?- p(`xor`(a, b))."),
        ("cnf(c, axiom, ~ p(X) | q(X) | ~ r). cnf(g, negated_conjecture, ~ q(a) | ~ r).",
         "q(X) :- p(X), r. ?- q(a), r."),
        ("fof(c, axiom, ! [X] : (p(X) <=> (q(X) & r))). fof(g, conjecture, r).",
         "q(X) :- p(X). r :- p(X). p(X) :- q(X), r. ?- r."),
        ("fof(c, axiom, (p <= (q | r))). fof(g, conjecture, p).", "p :- q. p :- r. ?- p."),
        ("fof(g, conjecture, ! [X] : (p(X) => q(X, sk1))).", "p(sk2). ?- q(sk2, sk1)."),
        ("fof(c, axiom, ! [X] : ? [Y] : p(X, Y)). fof(g, conjecture, p(a, a)).",
         "p(X, sk1(X)). ?- p(a, a)."),
        ("fof(c, axiom, (? [X] : p(X)) => ! [X] : q(X)). fof(g, conjecture, q(a)).",
         "q(X_2) :- p(X). ?- q(a)."),
        ("fof(g, conjecture, p). fof(h, conjecture, q).", "?- p, q."),
        ("fof(c, axiom, p ~& q). fof(g, conjecture, r).",
         "$false :- p, q. $false :- r. ?- $false."),
        ("fof(c, axiom, $true => p, file('a', b), [c]). cnf(g, axiom, ~ p | $false).", "p. ?- p."),
        ("cnf(g, axiom, ~ p(0, '0', \"0\", 'b')).", "?- p(~'0', '0', ~'\"0\"', b)."),
        ("cnf(g, axiom, f(X) != a).", "X = X. ?- f(X) = a."),
        ("cnf(r, axiom, M = d(e(M))). cnf(c, axiom, k(X, Y) = k(Y, X)). cnf(g, axiom, ~ p).",
         "?- p. Theory: commutative: k rule d(e(M)) -> M"),
    ],
)  # fmt: skip
def test_tptp(text, reading):
    assert shown(text) == reading


def test_tptp_equations_give_a_homomorphism():
    text = AXIOMS + "cnf(h, axiom, h(plus(X, Y)) = plus(h(Y), h(X))). cnf(g, axiom, h(e) != e)."
    assert parse_program(text).theory.homomorphism == "h"
    assert query(parse_program(text), certify=True).status == "derivable"


def test_a_goal_for_tptp_takes_the_place_of_the_conjecture():
    text = AXIOMS + "fof(c, axiom, p(plus(a, b))). fof(g, conjecture, p(a))."
    assert shown(parse_program(text, query="p(plus(b, e) + a)")) == "p(a + b). ?- p(b + a)."


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("fof(c, axiom, p | q).", "'c' is not Horn"),
        ("fof(c, axiom, ~ p => q).", "'c' is not Horn"),
        ("cnf(c, axiom, ~ p | a = b).", "an equation with a condition"),
        ("cnf(c, axiom, f(X, f(Y, Z)) = f(f(X, Y), Z)).", "'c' cannot be used as a rule"),
        ("cnf(c, axiom, X = Y).", "'c' cannot be used as a rule"),
        ("fof(c, axiom, p(X)).", "bound by no quantifier"),
        ("fof(c, axiom, p & q | r).", "no precedence"),
        ("fof(c, axiom, p($sum(1, 2))).", "arithmetic"),
        ("cnf(c, axiom, 1 = 2).", "all differ"),
        ("tff(c, axiom, p).", "only fof and cnf"),
        ("fof(c, axoim, p).", "did you mean 'axiom'"),
        ("fof(c, axiom, p(f(a), f(a, a))).", "'f' is a function"),
        ("fof(c, axiom, " + "~" * 200 + "p).", "nested past the limit"),
        ("fof(c, axiom, " + " | ".join(f"(~ p{n} & ~ q{n})" for n in range(30)) + ").", "limit"),
        ("include('missing.ax').", "cannot find the included file"),
    ],
)
def test_tptp_that_is_refused(formula, cause):
    with pytest.raises(InputError) as error:
        parse_program(f"fof(g, conjecture, g).\n{formula}")
    assert error.value.at.line == 2
    assert cause in error.value.cause


def test_clauses_without_a_conclusion():
    with pytest.raises(InputError, match="there is no query"):
        parse_program("fof(c, axiom, p).")
    program = parse_program("fof(c, axiom, p). fof(d, axiom, ~ p). fof(g, conjecture, p).")
    assert "axioms that contradict" in program.notes[0]


def test_include(tmp_path, monkeypatch):
    for name, text in {
        "Axioms/xor.ax": AXIOMS,
        "Axioms/facts.ax": "include('xor.ax'). cnf(one, axiom, p(plus(a, e))). cnf(two, axiom, q).",
        "Axioms/loop.ax": "include('loop.ax').",
    }.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)

    def load(text, folder="Problems/SET"):
        (tmp_path / folder).mkdir(parents=True, exist_ok=True)
        (tmp_path / folder / "x.p").write_text(f"{text} cnf(g, axiom, ~ q).")
        return load_program(tmp_path / folder / "x.p")

    monkeypatch.delenv("TPTP", raising=False)
    whole = load("include('Axioms/facts.ax'). include('Axioms/facts.ax').")
    assert shown(whole) == "p(a). q. ?- q."
    assert whole.clauses[0].label == "one in facts.ax"
    assert shown(load("include('Axioms/facts.ax', [two]).")) == "q. ?- q."
    with pytest.raises(InputError, match="has no formula 'three'"):
        load("include('Axioms/facts.ax', [two, three]).")
    with pytest.raises(InputError, match=r"loop\.ax:1: 'loop\.ax' includes itself"):
        load("include('Axioms/loop.ax').")
    with pytest.raises(InputError, match="set the variable TPTP"):
        load("include('Axioms/facts.ax').", "far/away/indeed")
    monkeypatch.setenv("TPTP", str(tmp_path))
    assert shown(load("include('Axioms/facts.ax').", "far/away/indeed")) == shown(whole)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("p. % expect: derivable", "derivable"),
        ("%% Expected: Not derivable.\n", "not-derivable"),
        ("% Status   : Theorem\n", "derivable"),
        ("% Status   : Open\n% we expect nothing", None),
    ],
)
def test_expectations(text, expected):
    assert expectation(text, Place()) == expected


@pytest.mark.parametrize(
    "text", ["% expect: derivible", "% expect: derivable\n%expect:not-derivable"]
)
def test_an_unclear_expectation_is_refused(text):
    with pytest.raises(InputError, match="expect"):
        expectation(text, Place())


SEEDS = [
    ":- table p/2.\np([a, X | _], <b + 0, 'C d'>) :- (q(f(X)), X = xor(a, 1)). % c\n?- p(Y, Y).",
    AXIOMS + "fof(c, axiom, ! [X] : ((p(X) & ~ $false) => ? [Y] : q(plus(X, Y), 'A')), f(a)).\n"
    "cnf(g, negated_conjecture, ~ q(e, Z) | d(Z) != a). cnf(r, axiom, d(d(X)) = X).",
]
PIECES = [*"()[]<>,.|+=~!?&:'\"`%\\ \n_0X", ":-", "?-", "/*", "=>", "é", "\u0301", "⊕", "xor", "$a"]


@pytest.mark.parametrize("seed", SEEDS, ids=["prolog", "tptp"])
def test_fuzz(seed):
    """Whatever is read must be written into a certificate and read back as the same."""
    chance, read = Random(0), 0
    for _ in range(1_500):
        tokens = re.findall(r"\w+|.", seed, re.DOTALL)
        for _ in range(chance.randint(1, 2)):
            at = chance.randrange(len(tokens))
            new = chance.choice([[], [chance.choice(PIECES)], [chance.choice(tokens)]])
            tokens[at : at + chance.randint(0, 2)] = new
        with suppress(Undecided):
            try:
                program = parse_program("".join(tokens))._replace(notes=())
            except InputError as error:
                assert error.place  # noqa: PT017
                continue
            certificate = ProgramCertificate(program, Model(1, {}, {}))
            value = program_certificate_to_json(certificate)
            assert program_certificate_from_json(value, Place()) == certificate
            read += 1
    assert read > 100
