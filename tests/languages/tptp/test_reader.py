"""The reader of TPTP."""

import re

import pytest

from tests.languages.horn.reading import AXIOMS, shown, status
from xorcert import InputError, Rejected, check, load_program, parse_program, query
from xorcert.programs import Model, ProgramCertificate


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
        (r"cnf(g, axiom, ~ p('it\'s', `A, 'A', +1, -0)).",
         r"?- p('it\x27\s', 'A', 'A', ~'1', ~'0')."),
        ("fof(c, axiom-x, p, inference(r, [status(thm), bind(X, $fot(a))], [d:[1], $fof(q & r)]))."
         "cnf(g, axiom, ~ p).", "p. ?- p."),
        ("cnf(g, axiom, ~ dif(a, a) | ~ true | ~ fail).", "?- `dif`(a, a), `true`, fail."),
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
        ("fof(c, axiom, ! [X] : p(X) => q(X)).", "bound by no quantifier"),
        ("fof(c, axiom, p, ! [X] : q(X)).", "write '|' or '&'"),
        ("cnf(c, axiom, p, ~ q).", "write '|' or '&'"),
        ("cnf(c, axiom, ~ p(X), p(f(X))).", "'p' is a predicate"),
        ("cnf(c, axiom, ~ p, g).", "'g' is a predicate"),
        ("cnf(c, axiom, p, file(a) | q).", "write '|' or '&'"),
        ("cnf(c, axiom, p, file(a), q).", "a list of remarks"),
        ("cnf(c, axiom, p, file(a), [q & r]).", "',' or ']'"),
        ("cnf(c, axiom, p, " + "[" * 2000 + ").", "nested past the limit"),
        ("cnf(c, axiom, p('\\n')).", "escapes only"),
        ("fof(c, axiom, p & q | r).", "no precedence"),
        ("fof(c, axiom, p($sum(1, 2))).", "arithmetic"),
        ("tff(c, axiom, p).", "only fof and cnf"),
        ("fof(c, axoim, p).", "did you mean 'axiom'"),
        ("fof(c, axiom, " + "~" * 200 + "p).", "nested past the limit"),
        ("fof(c, axiom, " + " | ".join(f"(~ p{n} & ~ q{n})" for n in range(30)) + ").", "limit"),
        ("include('missing.ax').", "cannot find the included file"),
    ],
)
def test_tptp_that_is_refused(formula, cause):
    with pytest.raises(InputError) as error:
        parse_program(f"fof(goal, conjecture, g).\n{formula}")
    assert error.value.at.line == 2
    assert cause in error.value.cause


def test_clauses_without_a_conclusion():
    assert "there is no conjecture" in parse_program("fof(c, axiom, p).").notes[0]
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


GUARD = "fof(r, axiom, ! [H] : ((H != ann & k(H)) => listed(H))). fof(k, axiom, k(eve)). "


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        ("cnf(a, axiom, p(a)). cnf(b, axiom, ~ p(M) | q(f(M))).", "not-derivable"),
        ("fof(a, axiom, p). fof(g, conjecture, $false).", "not-derivable"),
        ("fof(a, axiom, p). fof(g, conjecture, $true).", "derivable"),
        ("fof(a, axiom, p(X)). fof(g, conjecture, p(n(Y))).", "derivable"),
        ("fof(a, axiom, p(a)). fof(g, conjecture, p(Y)).", "not-derivable"),
        ("fof(g, conjecture, 1 != 2).", "derivable"),
        ('cnf(a, axiom, f("a") = 1). fof(g, conjecture, f("a") = 2).', "not-derivable"),
        ("fof(a, axiom, $distinct(a, b, c)). fof(g, conjecture, c != a).", "derivable"),
        (GUARD + "fof(d, axiom, ann != eve). fof(g, conjecture, listed(eve)).", "derivable"),
        (GUARD + "fof(g, conjecture, listed(eve)).", "undecided"),  # eve may be ann
        ("cnf(a, axiom, p | q). cnf(b, axiom, ~ p). fof(g, conjecture, q).", "derivable"),
        ("cnf(a, axiom, a = b). cnf(b, axiom, b = a). fof(g, conjecture, a = c).", "not-derivable"),
        ("cnf(a, axiom, a = a | p). fof(g, conjecture, p).", "not-derivable"),
    ],
)
def test_verdicts(text, verdict):
    assert status(text) == verdict


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("fof(c, axiom, p | q).", "not Horn"),
        ("fof(c, axiom, ~ p => q).", "not Horn"),
        ("cnf(c, axiom, ~ p | a = b).", "an equation with a condition"),
        ("cnf(c, axiom, f(X, f(Y, Z)) = f(f(X, Y), Z)).", "recursive"),
        ("cnf(c, axiom, X = Y).", "cannot be used as a rule"),
        ("cnf(b, axiom, f(X, a) = a). cnf(c, axiom, f(b, X) = b).", "two normal forms"),
        ("cnf(c, axiom, h(plus(X, Y)) = plus(h(X), h(Y))).", "homomorphism"),
    ],
)
def test_what_is_left_out_blocks_only_a_countermodel(formula, cause):
    needed = "cnf(r, axiom, d(w(X)) = X). cnf(k, axiom, k(d(w(plus(s, e))))). cnf(l, axiom, l(t))."
    text = f"{formula}\n{AXIOMS}{needed}"
    (note,) = parse_program(text, query="k(s)").notes
    assert re.search(f":1: 'c' was left out.*{cause}", note)
    assert (status(text, "k(s)"), status(text, "k(t)")) == ("derivable", "undecided")


def test_a_countermodel_of_the_rest_is_not_one_of_the_file():
    whole = parse_program("fof(a, axiom, p | q). fof(b, axiom, q => p). fof(g, conjecture, p).")
    model = Model(1, {}, {("p", 0): (), ("q", 0): (), ("$incomplete", 0): ((),)})
    with pytest.raises(Rejected, match="left out"):
        check(ProgramCertificate(whole, model), problem=whole)


@pytest.mark.parametrize(
    "denial", ["fof(d, axiom, ann != ben).", "fof(d, axiom, ! [Who] : ~ owns(Who, Who))."]
)
@pytest.mark.parametrize("goal", [None, "leaks(Who)"])
def test_an_unrelated_axiom_does_not_cost_the_answer(denial, goal):
    text = denial + "fof(f, axiom, leaks(ben)). fof(g, conjecture, ? [Who] : leaks(Who))."
    assert str(query(parse_program(text, query=goal), certify=True).answer) == "{'Who': ben}"


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("fof(a, axiom, p(X)).", "'X' is bound by no quantifier, and was read as 'for all'"),
        ("fof(g, conjecture, p). fof(h, conjecture, q).", "all of them must follow"),
        ("cnf(a, axiom, p(a), q(a)).", "'q' was passed over as the formula's source"),
    ],
)
def test_notes(text, note):
    assert note in parse_program(text).notes[0]


def test_projections_need_no_finite_model():
    text = """cnf(l, axiom, left(both(X, Y)) = X). cnf(r, axiom, right(both(X, Y)) = Y).
    fof(add, axiom, ! [X, Y] : ((k(X) & k(Y)) => (k(plus(X, Y)) & k(both(X, Y))))).
    fof(split, axiom, ! [X] : (k(X) => (k(left(X)) & k(right(X))))).
    cnf(sent, axiom, k(both(ann, plus(secret, pad)))). fof(g, conjecture, k(secret))."""
    assert status(AXIOMS + text) == "not-derivable"
