"""The reader of Prolog's syntax."""

import pytest

from tests.languages.horn.reading import shown, status
from xorcert import InputError, parse_program, query
from xorcert.programs import DIF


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
        ("p(<<a, b>, <c, d>>+<e, f>).", "p(pair(pair(a, b), pair(c, d)) + pair(e, f))."),
        ("p(X) :- X = <a, b>.", "p(X) :- X = pair(a, b). X = X."),
        ("p((a, b, c), ','(a, b)).", "p(pair(a, pair(b, c)), pair(a, b))."),
        ("p((a, b), pair(a, b)).", "p(','(a, b), pair(a, b))."),
        ("p('[|]'(a, []), `[|]`(a, `[]`), '[]').", "p(cons(a, nil), cons(a, nil), '[]')."),
        ("p(1_000, 1 000, 0x1F, 0b11, 0o17, 36'z, 0'a).", "p(1000, 1000, 31, 3, 15, 35, 97)."),
        ("p(-1, -0, 1.50, 15e-1, 4r6, 4r2).", "p(`-1`, 0, 1.5, 1.5, 2r3, 2)."),
        (
            r"p('\x61\', '\141\', 'cl\u00e9', 'it''s', 'it\'s').",
            r"p(a, a, clé, 'it\x27\s', 'it\x27\s').",
        ),
        ("p(\"a\", k', K').", "p(~'\"a\"', k', K')."),
        ("p(F(a), 'F'(a), `a-b`, 'a-b').", "p(F(a), F(a), `a-b`, `a-b`)."),
        ("p(f, f(a), f(a, b)).", "p(f, `f/1`(a), `f/2`(a, b))."),
        ("p(table + k, [dynamic], mod).", "p(table + k, cons(dynamic, nil), mod)."),
        (":- op(700, xfx, has). a has b + c :- b has a.", "has(a, b + c) :- has(b, a)."),
        ("?- op(200, xfy, [in, on]), op(9, yf, up). p(a in b on c up).", "p(in(a, on(b, up(c))))."),
        (":- module(m, [p/1, op(200, fy, no)]). p(no no a).", "p(no(no(a)))."),
        (":- dynamic([p/1]), (dynamic q/1, r/2). :- table p/1 as subsumptive. p(a).", "p(a)."),
        ("p :- a, (b ; c | d, e).", "p :- a, b. p :- a, c. p :- a, d, e."),
        ("p :- call(q, a), call((r, s)).", "p :- q(a), r, s."),
        ("p :- unify_with_occurs_check(a, b).", "p :- a = b. X = X."),
        ("p(a - b, -(c), '-/0', -).", "p(`'-'`(a, b), `'-/1'`(c), '-/0', symbol1)."),
        ("end_of_file(log). p.", "end_of_file(log). p."),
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
        ("p(X) :- q(X), X \\== a.", 17, "dif(s, t)"),
        ("p(X) :- q(Y), X is Y + 1.", 17, "arithmetic"),
        ("p(X) :- X < 3.", 11, "arithmetic"),
        ("p(X) :- X =< 3.", 11, "arithmetic"),
        ("p(X * 2).", 5, "arithmetic"),
        ("p(+a).", 3, "a term on each side"),
        ("p(1e999).", 3, "no number"),
        ("p(2'12).", 3, "no number"),
        ("p('\\z').", 4, "no escape"),
        ("p('\\xd800\\').", 4, "no character"),
        ("p('.'(a, [])).", 3, "[H | T]"),
        ("p :- a = b = c.", 12, "add brackets"),
        ("fail :- q(a).", 1, "never holds"),
        ("'false'.", 1, "never holds"),
        ("dif(a, a).", 1, "can have no clause"),
        ("call(a).", 1, "can have no clause"),
        ("p :- call(G).", 11, "written out"),
        ("p :- atom_length(a, 1).", 6, "built-in"),
        ("p :- memberchk(a, [a]).", 6, "built-in"),
        ("p :- maplist(q, [a]).", 6, "built-in"),
        (":- dynamic atom/1. p :- atom(a).", 25, "built-in"),
        ("p :- m:q(a).", 7, "modules"),
        ("p :- [q].", 6, "found a list"),
        (":- op(200, yfx, on). p(- a on b).", 28, "Prologs disagree"),
        ("p(X) :- X=<a, b>.", 16, "'= <s, t>'"),
        ("?- .", 1, "needs a goal"),
        ("p => q.", 3, "commits"),
        (":- op(1201, xfx, a).", 7, "priority"),
        (":- op(200, yfy, a).", 12, "type"),
        (":- op(200, xfx, ',').", 17, "cannot be an operator"),
        (":- use_module(library(clpfd)).", 15, "only libraries"),
        (":- set_prolog_flag(double_quotes, codes).", 4, "directives"),
        (":- table p(min).", 10, "name/arity"),
        ("/* a /* b */ q(b). % */", 6, "nested comment"),
        ("p(X) :- succ(X, Y).", 9, "arithmetic"),
        ("p(a) ; p(b).", 6, "one head"),
        ("p(a), p(b) :- q(a).", 5, "one head"),
        ("p(a) :- (q(a) -> q(b)).", 15, "if-then-else"),
        ("p(X) :- write(X).", 9, "built-in"),
        ("f(a) = b.", 6, "conclude an equation"),
        ("p(X) :- X.", 9, "is a variable"),
        ("p(X:Name).", 5, "unknown sort"),
        ("p --> q.", 3, "grammar"),
        (":- initialization(main).", 4, "directives"),
        ("p(a) p(b).", 6, "the period"),
        ("p(a) + q(b).", 6, "no predicate"),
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
    assert shown("p. ?- p.\nend_of_file.\nq. /* '") == "p. ?- p."
    assert shown("% was:\u2028q.\np. ?- p.") == "p. ?- p."


def test_a_clause_is_labelled_with_the_comment_above_it():
    text = "% A file.\n% Its source.\np. % beside\n% apart\n\n%% Step\n% one.\nq. r.\n?- p."
    assert [each.label for each in parse_program(text).clauses] == ["", "% Step one.", ""]


def test_prolog_spellings_reach_the_theorys_symbols():
    theory = {"rules": ["Hd(cons(X, Y)) -> X"]}
    assert query(parse_program("p('Hd'([a, b])). ?- p(a).", theory=theory)).status == "derivable"


def test_a_program_has_one_query():
    with pytest.raises(InputError, match=":2: there is no query"):
        parse_program("p.\nq.\n\n")
    with pytest.raises(InputError, match=":2: this is a second query"):
        parse_program("p. ?- p.\n?- p.")
    for goal in "p(X), q", "?- p(X), q.":
        assert shown(parse_program("q. ?- q. ?- q.", query=goal)) == "q. ?- p(X), q."
    with pytest.raises(InputError, match=r"-q, column 4: a cut"):
        parse_program("q.", query="q, !")


@pytest.mark.parametrize("goal", ["dif(X, a)", "X \\= a", "\\+ X = a", "not(X = a)"])
def test_dif(goal):
    program = parse_program(f"q(a). p(X) :- q(X), {goal}.", query=f"p(X), {goal}")
    assert program.clauses[1].body[1] == program.query[1]
    assert (program.query[1].predicate, str(program.query[1].args)) == (DIF, "(X, a)")
    assert not program.notes


@pytest.mark.parametrize(("known", "verdict"), [("eve", "derivable"), ("admin", "not-derivable")])
def test_a_guard(known, verdict):
    text = f"""k({known}). k(secret + pad({known})). k(X + Y) :- k(X), k(Y).
    k(pad(U)) :- k(U), U \\= admin. ?- k(secret)."""
    assert status(text) == verdict


def test_a_sort_narrows_a_variable():
    theory = {"sorts": {"Name": []}, "symbols": {"b": "Name"}}
    assert status("p(X:Name).", "p(a)", theory) == "not-derivable"
    program = parse_program("p(a, b). p(b, b).", query="p(X:Name, _:Name)", theory=theory)
    assert str(query(program, certify=True).answer) == "{'X': b}"


def test_a_sort_is_written_once_in_a_clause():
    theory = {"sorts": {"Name": [], "Key": []}}
    program = parse_program(
        "p(X + Y:Name + _:Key) :- p(X:Key + Y). p(X:Msg). ?- p(X).", theory=theory
    )
    assert shown(program).startswith(
        "p(X:Key + Y:Name + _1:Key) :- p(X:Key + Y:Name). p(X). ?- p(X)."
    )
    for clause, cause in [
        ("p(X:Name, X:Key)", "the sort Key here, but Name"),
        ("p(X:Nmae)", "did you mean 'Name'"),
        ("p(a:Name)", "only a variable"),
    ]:
        with pytest.raises(InputError, match=cause):
            parse_program(f"{clause}. ?- p.", theory=theory)


def test_a_query_with_alternatives_keeps_its_answer():
    verdict = query(parse_program("p(a). q(b). r(b). ?- (p(X) ; q(X)), r(X)."), certify=True)
    assert str(verdict.answer) == "{'X': b}"


def test_many_disjunctions_do_not_multiply():
    text = "p(a). q(b). r(X) :- " + ", ".join(["(p(X) ; q(X))"] * 40) + "."
    assert len(parse_program(text, query="r(b)").clauses) == 2 + 2 * 40 + 1
    assert (status(text, "r(b)"), status(text, "r(c)")) == ("derivable", "not-derivable")


def test_length_and_depth_need_no_stack():
    many = 5_000
    text = f"p({' + '.join('a' * many)}) :- {', '.join('q' * many)}, {'(' * many}q{')' * many}."
    assert len(parse_program(text, query="q").clauses[0].body) == many + 1
    for term in "f(" * many + "a" + ")" * many, str([1] * many), "-".join("a" * many):
        with pytest.raises(InputError, match="nested past the limit"):
            parse_program(f"p({term}). ?- p(a).")


@pytest.mark.parametrize(
    ("goal", "answer"),
    [
        ("member(X + a, [b + a])", "b"),
        ("append(X, [b], [a, b])", "cons(a, nil)"),
        ("select(a, [a, b], [X])", "b"),
        ("last([a, b], X)", "b"),
        ("reverse([a, b], [X | _])", "b"),
    ],
)
def test_the_library_of_lists(goal, answer):
    program = parse_program(":- use_module(library(lists)).", query=goal)
    assert (str(query(program, certify=True).answer["X"]), program.notes) == (answer, ())


def test_a_programs_own_predicate_wins_over_the_library():
    assert status("member(ann, staff). ?- member(a, [a]).") == "not-derivable"
    assert status(":- dynamic member/2. ?- member(a, [a]).") == "not-derivable"
