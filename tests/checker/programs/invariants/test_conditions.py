"""Each condition of the calculus, with evidence that only it keeps out."""

import pytest

import xorcert
from tests.checker.programs.invariants.building import (
    SORTS,
    SWAP,
    UNDO,
    add,
    bind,
    cancel,
    case,
    cite,
    clauses,
    concluding,
    differ,
    equate,
    generate,
    invert,
    lemma,
    literals,
    reducible,
    rename,
    shown,
    solve,
    span,
    term,
    unfold,
    whole,
)
from tests.checker.programs.invariants.forgeries import (
    FORGED,
    TWO,
    circle,
    commute,
    unrefuted,
    with_lemmas,
)
from xorcert.clauses import invariants as i
from xorcert.clauses.literals import Clause, Literal
from xorcert.programs import Program, Proof, ProofStep
from xorcert.terms import Atom, Term

# Each claim is false, or says nothing.
E = "p :- e(a), e(b). ?- p."
OWNED = concluding("e(a)", begins="a", end="X")
# fmt: off
CLAIMED = {
    "an assumed predicate is no space": ("cannot be a space", shown(
        E, invert("p", whole(1, add("e", "a", "b"), generate(2))), spaces="e", closing=False,
        claim=concluding("e(a + b)"))),
    "it has no generator": ("for an assumed predicate", shown(
        E, generate(2), generate(3), own="e(k).", claim=concluding("e(k)"))),
    "it is not inverted": ("is assumed", shown(
        E, invert("p", whole(1, invert("e(a)"))), claim=concluding())),
    "it has no clause": ("may have no clause", shown(
        "e(X) :- e(X). ?- e(a).", generate(1), generators="", proofs=[[]],
        claim=concluding("e(a)"))),
    "a conclusion is assumed": ("is not assumed", shown(
        "p. ?- p.", generate(2), generate(3), own="q.", claim=concluding("q"))),
    "an axiom's head is assumed": ("is not assumed", shown(
        "p. ?- p.", i.Assume(1, {}), claim=concluding(axioms="goal."))),
    "an axiom's goals are assumed": ("is not assumed", shown(
        "p. ?- p.", generate(2), i.Assume(1, {}), own="q.",
        claim=concluding(axioms="dif(0, 0) :- q."))),
    "an axiom's goals are known": (r"e\(k\) is not known", shown(
        "p. ?- p.", i.Assume(1, {}), claim=concluding(axioms="dif(0, 0) :- e(k)."))),
    "the goal is no space": ("the goal may", shown(
        "p(0). ?- p(X), X == 0.", equate("X", "0"), bind("X"), add(i.GOAL), spaces="goal",
        closing=False, claim=concluding("e(X)"))),
    "the goal is not assumed": ("is reserved", shown(
        "p(a). ?- p(X).", i.Assume(1, {}),
        claim=concluding("e(X)", assumed="e goal", axioms="goal(X)."))),
    "the goal is not in the program": ("is reserved", shown("?- goal.")),
    "the query determines its end": ("determine its end", shown(
        E, invert("p", whole(1, generate(2), generate(3, X="0"))), own="owner(a, 0).",
        owners=[], claim=OWNED)),
    "a begin event has an owner": ("owner.* is not known", shown(
        "p(X) :- e(a). ?- p(X).", rename("X", "Y"), invert("p(Y)", whole(1, generate(2, X="Y"))),
        owners=[invert("owner(Begin, End)")], claim=OWNED)),
    "and only one": ("clause 2: End = Other is not known", shown(
        "p(Y) :- e(a). ?- p(X).", invert("p(X)", whole(1, generate(2), generate(3))),
        own="owner(a, X).", owners=[], claim=OWNED)),
}

# These are true, but are outside the calculus.
SAFE = "p(a). ?- q."
REFUSED = {
    "no step follows a split": ("follows the end", shown(SAFE, invert("q"), invert("q"))),
    "steps are of the calculus": ("no such rule", shown(SAFE, (), invert("q"))),
    "the occurs check": ("occurs check", unrefuted("X", "f(X)", bind("X"))),
    "a difference does not rest on the head": (r"dif\(0, 0\) is not known", shown(
        SAFE, invert("q"), lemmas=[lemma("p(X) :- p(X)", differ("X", "a"))])),
    "a span starts in a space": ("not both in spaces", shown(
        SAFE, invert("q"), lemmas=[lemma("r(X) :- s(X)", span("s"))], spaces="r")),
    "only a rule's symbol unfolds": ("no rule is for", shown(
        SAFE, unfold("f(a)", [invert("q")]), theory=UNDO)),
    "a variable does not unfold": ("no rule is for", shown(
        SAFE, i.Unfold(Atom("d", (), True), (invert("q"),), ()), theory=UNDO)),
    "a sort is the theory's": ("unknown sort", shown(SAFE, rename("X:No", "Y:No"), theory=SORTS)),
    "also in a generator": ("unknown sort", shown(SAFE, own="r(X:No).", spaces="r", theory=SORTS)),
    "a name has one role": ("is used as", shown(
        SAFE, differ("f(f)", "X", i.Solve((), (), ())))),
    "there is no main goal 0": ("no goal 0", shown(
        SAFE, invert("q"), lemmas=[lemma("q :- q", main=0)])),
    "nor a later lemma's goal 2": ("no goal 2", with_lemmas(
        SAFE, lemma("goal :- q", cite(2)), lemma("goal :- q", main=2))),
    "a difference has no mark at all": ("is circular", with_lemmas(
        SAFE, lemma("goal :- dif(a, b), q", invert("q")),
        lemma("goal :- q", differ("a", "b", cancel("a")), cite(1)))),
    "no proof is left over": ("1 clauses, but 2 proofs", shown(
        SAFE, invert("q"), proofs=[[generate(1)], []])),
    "nor a case of a unifier": ("each unifier needs one case", unrefuted(
        "a", "b", solve("a = b", []))),
    "nor a case of a rule": ("needs 1 cases", shown(
        SAFE, unfold("d(a)", [invert("q")], *[("Y", invert("q"))] * 2), theory=UNDO)),
    "there is no generator 0": ("no generator 0", shown(SAFE, generate(0), invert("q"))),
    "there is no lemma -1": ("no lemma -1", shown(SAFE, cite(-1), lemmas=[lemma("q :- q")] * 2)),
    "there is no axiom 1": ("no axiom 1", shown(SAFE, i.Assume(1, {}), invert("q"))),
}

ACCEPTED = {
    "induction on the main goal": circle(
        "q. p(Y) :- p(f(Y)).", "p(X)",
        invert("p(X)", whole(2, cite(1, X="f(Y)")))),
    "an earlier lemma, and one of a lower rank": with_lemmas(
        "p. ?- q.", lemma("goal :- q", cite(3), rank=1),
        lemma("goal :- q", invert("q")), lemma("goal :- q", cite(2))),
    "a mark outlasts learning again": circle(
        "p :- p.", "p", invert("p", whole(1, generate(1), cite(1)))),
    "what is smaller is no larger, and so are its parts": with_lemmas(
        "p :- q. q :- r. r :- p. ?- p.",
        lemma("goal :- p", invert("p", whole(1, invert("q", whole(2, cite(2)))))),
        lemma("goal :- r", invert("r", whole(3, cite(1))))),
    "a lemma's applications are irreducible": shown(
        SAFE, invert("q"), lemmas=[lemma("r :- s(d(X))", invert("s(d(X))"))], theory=UNDO),
    "so are a generator's, which need not be new": shown(
        "p(a). ?- s(d(a)).",
        unfold("d(a)", [invert("s(d(a))", whole(2, invert("r(d(b))")))], ("Y", cancel("a"))),
        own="s(d(a)) :- r(d(b)).", theory=UNDO),
    "and those in a rule's left side": shown(
        "?- q(X, d(X)).",
        unfold("d(X)", [invert("q(X, d(X))")], ("Y", bind("X"), invert("q(d(Y), Y)"))),
        theory={"rules": ["d(d(X)) -> X"]}),
    "a generator's summand of another sort has no case": shown(
        "p(k). ?- p(X:Name).", invert("p(X:Name)", at="X:Name"), spaces="p", theory=SORTS),
    "a partner is equal, and the rest is 0": shown(
        "?- f(X) + f(Y) == f(a) + f(b), dif(X + Y, a + b).", equate("f(X) + f(Y)", "f(a) + f(b)"),
        cancel("f(X)", case(0, "f(Y)", bind("X"), cancel("a")),
               case(0, "f(a)", bind("X"), bind("Y")), case(0, "f(b)", bind("X"), bind("Y")))),
    "a pair that has waited is decomposed again": unrefuted(
        "f(h(X + h(X + Y)), h(X + h(X + Y)), Y)", "f(h(a), h(a), 0)",
        i.Defer(), i.Defer(), bind("Y"), cancel("h(X)")),
    "each order equates both arguments": shown(
        "?- g(X, Y) == g(a, b), dif(X + Y, a + b).", equate("g(X, Y)", "g(a, b)"),
        commute("g(X, Y)", "g(a, b)", *[[bind("X"), bind("Y")]] * 2), theory=SWAP),
    "the solver takes all equations": shown(
        "?- f(X, Y) == f(a, b), dif(f(X, Y), f(a, b)).", equate("f(X, Y)", "f(a, b)"),
        solve("X = a; Y = b", [])),
    "a conclusion with = and dif": shown(
        "?- dif(X, a).", generate(1), claim=concluding("dif(X, a), X == X")),
    "dif is symmetric": shown(
        "p(X) :- dif(X, a). ?- q.", invert("q"), generators="p(X) :- dif(a, X)."),
    "a difference becomes known": shown(
        "p(b). ?- p(a).", invert("p(a)", whole(1, bind("X"))), generators="p(X) :- dif(X, a).",
        proofs=[[differ("b", "a", cancel("a")), generate(1, X="b")]]),
    "a variable that lies in the atom": shown(
        "p(0). ?- p(X + f(h(X))).", invert("p(X + f(h(X)))", at="f(h(X))"), spaces="p"),
    "clashes at any depth": shown(
        "p(f(h(a), Y)). ?- p(f(h(b), X) + f(h(k), X)).",
        invert("p(f(h(b), X) + f(h(k), X))", at="f(h(b), X)"), spaces="p"),
    "an equation waits its turn": shown(
        "?- f(X + h(X + Y), Y) == f(a, 0).",
        equate("f(X + h(X + Y), Y)", "f(a, 0)"), i.Defer(), bind("Y"), cancel("h(X)")),
    "variables change places": shown(
        "?- dif(X, a), Y == a, X == Y.", rename("X Y", "Y X"), equate("Y", "X"), bind("Y"),
        equate("X", "a"), bind("X")),
    "both orders": shown(
        "?- g(X, a) == g(Y, b), dif(X, b).", equate("g(X, a)", "g(Y, b)"),
        commute("g(X, a)", "g(Y, b)", [bind("X"), cancel("a")], [bind("X")]), theory=SWAP),
    "each unifier": shown(
        "?- f(X) + f(Y) == f(a) + f(b), dif(X + Y, a + b).", equate("f(X) + f(Y)", "f(a) + f(b)"),
        solve(TWO, [], [])),
    "a rule's right side": shown(
        "?- dif(d(e(a)), a).", unfold("d(e(a))", [reducible("d(e(a))")], ("Y", bind("Y"))),
        theory=UNDO),
    "an irreducible summand is rigid": shown(
        "p(d(a)). ?- p(a).", invert("p(a)", at="a"), spaces="p", theory=UNDO,
        proofs=[[unfold("d(a)", [generate(1)], ("Y", cancel("a")))]]),
    "a variable of another sort is no partner": shown(
        "p(0). ?- p(a + X:Key).", invert("p(a + X:Key)", at="a"), spaces="p", theory=SORTS),
    "a binding applies to the earlier ones": shown(
        "?- f(X, Y, Z, Z) == f(h(Z), W + Z, a, a), dif(f(X, Y), f(h(a), a + W)).",
        equate("f(X, Y, Z, Z)", "f(h(Z), W + Z, a, a)"), bind("X"), bind("Y"), bind("Z")),
    "an equation that has become 0 is passed over": unrefuted(
        "f(X, X + Y, b)", "f(a, a + Y, k)", bind("X"), cancel("b")),
    "bindings outlast the solver": shown(
        "?- f(X, Y) == f(a, b), dif(f(X, Y), f(a, b)).", equate("f(X, Y)", "f(a, b)"), bind("X"),
        solve("Y = b", [])),
    "and reach what is irreducible": shown(
        "?- X == e(a), dif(d(X), a).",
        unfold("d(X)", [equate("X", "e(a)"), bind("X"), reducible("d(e(a))")],
               ("Y", bind("X"), equate("e(Y)", "e(a)"), bind("Y"))), theory=UNDO),
    "one space in another": shown(
        "p(a). q(X) :- p(X). ?- q(b).", invert("q(b)", at="b"), generators="p(a). q(a).",
        proofs=[[generate(1)], [span("p", whole(1, generate(2)))]], spaces="p q"),
    "an injective correspondence": shown(
        "p(Y) :- e(Y). ?- p(X).",
        invert("p(X)", whole(1, bind("Y"), generate(2, Z="X"), generate(3))),
        own="owner(Z, Z).", claim=concluding("e(X)", begins="X", end="X"),
        owners=[invert("owner(Begin, End)", whole(2, bind("Z"), bind("End"), invert(
            "owner(Begin, Other)", whole(2, bind("Z"), bind("Other")))))]),
}
# fmt: on


@pytest.mark.parametrize("name", FORGED)
def test_a_false_certificate_is_rejected(name):
    words, forged = FORGED[name]
    assert xorcert.query(forged.program).status == "derivable"
    with pytest.raises(xorcert.Rejected, match=words):
        xorcert.check(forged.certificate)


@pytest.mark.parametrize("name", CLAIMED | REFUSED)
def test_what_breaks_a_condition_is_rejected(name):
    words, forged = (CLAIMED | REFUSED)[name]
    with pytest.raises(xorcert.Rejected, match=words):
        forged.check()


@pytest.mark.parametrize("name", ACCEPTED)
def test_a_true_one_is_accepted(name):
    ACCEPTED[name].check()


def test_a_rule_is_not_for_a_symbol_of_another_arity():
    shown(SAFE, unfold("d(a, b)", [invert("q")]), theory=UNDO).check()


def test_a_variable_is_not_taken_for_a_constant_of_its_name():
    constant = Literal("p", (Term((Atom("X:Name"),)),))
    first = i.Lemma(
        Clause(Literal("r"), (constant,)), 1, 0, (i.Invert(constant, constant.args[0][0], ()),)
    )
    steps = invert("p(X:Name)", at="X:Name")
    with pytest.raises(xorcert.Rejected, match="of generator 1 is missing"):
        shown("p(a). ?- p(X:Name).", steps, lemmas=[first], spaces="p", theory=SORTS).check()


def test_z3_confirms_each_sum(monkeypatch):
    forged = shown("?- dif(a + b, 0).")
    monkeypatch.setattr("xorcert.checker.programs.cases.cancel", lambda _: xorcert.ZERO)
    with pytest.raises(xorcert.Rejected, match=r"Z3 refutes a \+ b = 0"):
        forged.check()


def guarded(goal, theory=None):
    program = shown(f"?- {goal}.", theory=theory).program
    return xorcert.ProgramCertificate(program, Proof({}, (), ()))


@pytest.mark.parametrize(
    ("goal", "theory"),
    [
        ("dif(f(a + b), f(b + a))", None),
        ("dif(g(a, b), g(b, a))", SWAP),
        ("dif(d(e(a)) + b, b + a)", UNDO),
        ("dif(h(a + b), h(a) + h(b))", {"homomorphism": "h"}),
    ],
)
def test_a_guard_in_a_proof_holds_in_the_theory(goal, theory):
    with pytest.raises(xorcert.Rejected, match="are equal"):
        xorcert.check(guarded(goal, theory))
    xorcert.check(guarded(goal.replace("a", "k", 1), theory))


def test_a_guard_in_a_proof_is_ground():
    with pytest.raises(xorcert.Rejected, match="must bind each of the variables"):
        xorcert.check(guarded("dif(X, a)"))


def test_z3_confirms_a_guard(monkeypatch):
    monkeypatch.setattr("xorcert.checker.programs.horn.cancel", lambda _: term("a"))
    with pytest.raises(xorcert.Rejected, match="a difference: Z3 refutes"):
        xorcert.check(guarded("dif(a, a)"))


@pytest.mark.parametrize(
    ("text", "goal", "words"),
    [
        ("dif(a, a).", "p", "dif can have no clause"),
        ("p.", "dif(a, b, k)", "dif takes two arguments"),
        ("a == b.", "p", "must have the clause X = X"),
        ("p.", "a == a", "must have the clause X = X"),
    ],
)
def test_a_program_leaves_equality_and_dif_their_meaning(text, goal, words):
    program = Program(clauses(text), literals(goal))
    for evidence in Proof({}, (ProofStep(*literals("p"), 1, {}, ()),), (1,)), shown(SAFE).invariant:
        with pytest.raises(xorcert.Rejected, match=words):
            xorcert.check(xorcert.ProgramCertificate(program, evidence))
