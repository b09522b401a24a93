"""The clauses with played functions, written out. A saved proof cites them by their places."""

import pytest

import xorcert
from tests.protocols.test_casts import AND, played, stating
from xorcert.clauses.literals import Clause, Literal
from xorcert.limits import Budget
from xorcert.protocols import processes as p
from xorcert.protocols.casts import cast_of
from xorcert.terms import Atom, Term
from xorcert.theories import Theory
from xorcert.translation import playing
from xorcert.translation.parts import parts_of
from xorcert.translation.stand_ins import StandIn
from xorcert.translation.translator import Translator
from xorcert.translation.vocabulary import Vocabulary, own_variable
from xorcert.translation.walk import Options

REGULAR, LOSING = "f(X, X) = X", "f(X, Y) = f(X, X)"
LINEAR = "f(X, Y + Z) = f(X, Y) + f(X, Z)"
term = xorcert.parse_term


def shown(clause):
    text = f"{clause.head} :- {', '.join(map(str, clause.body))}".removesuffix(" :- ")
    return text.replace("`", "").replace("$", "").replace("attacker0", "K")


def clauses(laws, *terms):
    """Play f in `p(head) :- p(goal), ...`."""
    head, *body = (Literal("p", (term(x) if isinstance(x, str) else x,)) for x in terms)
    cast = cast_of(stating(*laws), played({"f": AND}))
    return list(map(shown, playing.in_clause(Clause(head, tuple(body)), cast, 0)))


def test_each_argument_is_shown_and_one_term_has_one_result():
    assert clauses([REGULAR], "h(f(f(a, b), c), f(a, b))") == [
        "K(a)",
        "K(b)",
        "K(c) :- K(P1)",
        "p(h(P2, P1)) :- K(P1), K(P2)",
    ]


def test_a_sum_is_played_only_with_xor():
    assert clauses([REGULAR], "a + f(b, b)") == ["K(b)", "p(P1 + a) :- K(P1)"]
    assert clauses([LINEAR], "h(a + b, a + b, 0)", "g(a + b)") == [
        "K(a)",
        "K(b)",
        "p(h(P1, P1, 0)) :- K(P1), p(g(P1))",
    ]


def test_a_pattern_is_opened_if_no_equation_loses_a_variable():
    assert clauses([REGULAR], "X", "f(f(X, a), f(b, b))") == [
        "K(b)",
        "K(P3) :- K(P2), p(P3)",
        "p(X) :- K(P2), p(P3), K(P1), K(X), K(a)",
    ]


@pytest.mark.parametrize("laws", [[LOSING, REGULAR], [REGULAR, LOSING], [LINEAR]])
def test_otherwise_it_is_left_open(laws):
    assert clauses(laws, "X", "f(X, a)") == ["p(X) :- p(P1)"]


def test_a_session_makes_no_pattern():
    name = Term((Atom("n", (own_variable("S1"),)),))
    goal = Term((Atom("f", (name, name)),))
    assert clauses([LOSING], "a", goal) == ["K(n(S1))", "p(a) :- K(P1), p(P1)"]


def test_he_knows_zero_and_makes_and_opens_a_pair_of_each_sort():
    vocabulary = Vocabulary(Theory((("Key", ()),)))
    found = list(map(shown, playing.pair_clauses(0, vocabulary)))
    pairs = [f"K(pair_{sort}(X, Y))" for sort in ("Msg", "Key")]
    assert found[0] == "K(0)"
    assert found[1::3] == [f"{pair} :- K(X), K(Y)" for pair in pairs]
    assert found[2::3] == [f"K(X) :- {pair}" for pair in pairs]
    assert found[3::3] == [f"K(Y) :- {pair}" for pair in pairs]
    assert vocabulary.symbols == {"$pair_Key": "Key"}


def translated(protocol, query, stand_ins=(), part=0):
    options = Options(played=played({"f": AND}), stand_ins=stand_ins)
    return Translator(protocol).translate(parts_of(query)[part], options, True, Budget())


def knows(text, phase=0):
    return p.Query((p.Knows(term(text), phase),), p.AnyOf(()))


@pytest.mark.parametrize("law", [REGULAR, LINEAR])
@pytest.mark.parametrize("stand_ins", [(), (StandIn("g"),)])
def test_he_adds_unless_xor_is_played_and_nothing_has_a_stand_in(law, stand_ins):
    found = map(shown, translated(stating(law), knows("s"), stand_ins).program.clauses)
    expected = 0 if law == LINEAR and not stand_ins else 1
    assert list(found).count("K(X + Y) :- K(X), K(Y)") == expected


def test_each_phase_has_pairs_and_sees_its_own_arguments():
    operation = p.Operation("made", (p.Rewrite((), term("f(k, k)")),))
    process = p.Phase(1, p.Output(term("c"), term("f(s, s)"), p.Stop()))
    protocol = stating(REGULAR)._replace(operations=(operation,), process=process)
    found = set(map(shown, translated(protocol, knows("s", 1)).program.clauses))
    assert {"K(0)", "K(k)", "attacker1(0)", "attacker1(k)", "attacker1(s)"} <= found
    assert "K(s)" not in found
    assert "attacker1(Y) :- attacker1(pair_Msg(X, Y))" in found


def test_the_context_and_its_clauses_are_played_too():
    process = p.Event("B", (term("f(a, a)"),), False, p.Stop())
    nested = p.Happened("A", (), after=p.Happened("C", ()))
    query = p.Query((p.Happened("B", (term("f(X, b)"),)),), nested)
    program = translated(stating(REGULAR)._replace(process=process), query, part=1).program
    assert shown(Clause(program.query[1])) == "ever_end_B(P1, At1)"
    assert {"ever_K(a)", "ever_end_B(P1, at0) :- ever_K(P1)"} <= set(map(shown, program.clauses))


def test_the_rules_and_axioms_of_what_is_played_are_gone():
    then = p.Output(term("c"), term("c"), p.Stop())
    tests = [
        p.Match((term("a"),), (term(x),), (term("X")[0],), p.Stop(), then)
        for x in ("f(X, X)", "h(X)")
    ]
    protocol = stating(REGULAR, theory=Theory(commutative=("d", "f")))
    found = translated(protocol._replace(process=p.Parallel(tuple(tests))), knows("s"))
    assert [str(each.body[0]) for each in found.claim.axioms] == ["unmatched1(h(X))"]
    assert found.program.theory.commutative == ("d",)
