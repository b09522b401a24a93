"""For each condition of the calculus, a false certificate that it keeps out."""

from tests.checker.programs.invariants.building import (
    SORTS,
    SWAP,
    UNDO,
    add,
    atom,
    bind,
    cancel,
    case,
    cite,
    differ,
    equate,
    generate,
    invert,
    lemma,
    reducible,
    rename,
    shown,
    solve,
    span,
    term,
    unfold,
    whole,
)
from xorcert.certificates import Instance
from xorcert.clauses import invariants as i

PAIR = {"rules": ["d(e(X, Y)) -> X"]}
NAMED = {**SORTS, "rules": ["d(e(X:Name)) -> X"]}
TWINS, TWO = "p(f(X) + f(Y))", "f(X) + f(Y) = f(a) + f(b)"


def commute(left, right, straight, crossed):
    return i.Commute(atom(left), atom(right), tuple(straight), tuple(crossed))


def circle(text, goals, *steps, **parts):
    """A lemma that nothing satisfies `goals`, which are the query too."""
    own = [lemma(f"goal :- {goals}", *steps)]
    return shown(f"{text} ?- {goals}", cite(1), lemmas=own, **parts)


def unrefuted(left, right, *steps, **parts):
    return shown(f"?- {left} == {right}", equate(left, right), *steps, **parts)


def with_lemmas(text, *lemmas):
    return shown(text, cite(1), lemmas=lemmas)


# Each query is derivable. The words are those of the refusal.
# fmt: off
FORGED = {
    "the head is shown": ("goal is not known", shown("p. ?- p.")),
    "the clauses are proved": ("p is not known", shown(
        "p. ?- p.", invert("p"), generators="", proofs=[[]])),
    "each clause has a proof": ("1 clauses, but 0 proofs", shown(
        "p. ?- p.", invert("p"), generators="", proofs=[])),
    "each lemma is proved": ("lemma 1: .* is not known", circle("p.", "p")),
    "only equal sides of dif close": ("is not known", shown("?- dif(a, b).")),
    "only dif closes": ("is not known", shown("p(a, a). ?- p(a, a).")),
    "only = is reflexive": ("is not known", shown(
        "p(a, a). ?- p(a, a).", invert("p(a, a)"), generators="", proofs=[[]])),
    "only dif is symmetric": (r"p\(a, b\) is not known", shown(
        "p(b, a). p(a, b) :- dif(b, a), p(b, a). ?- p(a, b).", invert("p(a, b)"),
        generators="p(b, a).", proofs=[[generate(1)], []])),
    "dif is not known for nothing": ("dif.* is not known", shown(
        "p(a). ?- p(a).", invert("p(a)", whole(1, bind("Z"))),
        generators="p(Z) :- dif(Z, a).", proofs=[[generate(1, Z="a")]])),
    "no generator for =": ("for an assumed predicate", shown(
        "?- a == a.", generate(1), equate("a", "0"), cancel("a"),
        own="a == 0.")),
    "no generator for dif": ("for an assumed predicate", shown(
        "p. ?- p.", generate(2), own="dif(0, 0).")),
    "no generator for the goal": ("the goal may", shown("p. ?- p.", generate(2), own="goal.")),
    "nor in the program's part": ("the goal may", shown(
        "p. ?- p.", generate(2), generators="p. goal.")),
    "nor as the first generator": ("the goal may", shown(
        "p. ?- p.", generate(1), generators="goal. p.", proofs=[[generate(2)]])),
    "a space's summands are rigid": ("X, which is not rigid", shown(
        "p(X) :- X == a + b. ?- p(a + b).",
        invert("p(a + b)", case(1, "X", bind("X"), equate("a", "a + b"), cancel("b")), at="a"),
        spaces="p")),
    "a generator's goals are known": ("q is not known", shown(
        "p. ?- p.", invert("p", whole(1, invert("q"))), generators="p :- q.")),
    "an instance is well sorted": ("has the sort Name, unlike a . b", shown(
        "p(a + b). ?- p(a + b).",
        invert("p(a + b)", whole(1, cancel("a", case(0, "X:Name", bind("X:Name"), cancel("b"))))),
        generators="p(X:Name).", proofs=[[generate(1, X__Name="a + b")]], theory=SORTS)),
    "an instance is irreducible": ("not known to be irreducible", shown(
        "p(d(X)). ?- p(a).", invert("p(a)"), theory=UNDO)),
    "a lemma's instance is irreducible": ("not known to be irreducible", shown(
        "p(a). ?- p(d(X)).", cite(1), lemmas=[lemma("goal :- p(d(X))", invert("p(d(X))"))],
        theory=UNDO)),
    "only a space adds": ("p is no space", shown(
        "p(a). p(0) :- p(a). ?- p(0).", invert("p(0)", whole(1, cancel("a"))),
        generators="p(a).", proofs=[[generate(1)], [add("p", "a", "a")]])),
    "what is added is known": (r"p\(a\) is not known", shown(
        "p(a). ?- p(a).", invert("p(a)", at="a"), generators="", proofs=[[add("p", "a")]],
        spaces="p")),
    "a difference is refuted": (r"dif\(0, 0\) is not known", shown("p. ?- p.", differ("a", "a"))),
    "a difference is irreducible": ("not known to be irreducible", shown(
        "?- d(X) == a.", differ("d(X)", "a", cancel("a")),
        unfold("d(X)", [equate("d(X)", "a"), cancel("a")],
               ("Y", bind("X"), equate("Y", "a"), bind("Y"))), theory=UNDO)),

    # The order of the induction
    "a lemma does not cite itself": ("is circular", circle("p.", "p", cite(1))),
    "nor a later one": ("is circular", with_lemmas(
        "p. ?- p.", lemma("goal :- p", cite(2)), lemma("goal :- p", cite(1)))),
    "nor one of a higher rank": ("has a higher rank", with_lemmas(
        "p. q :- p. ?- q, p.",
        lemma("goal :- q, p", invert("q", whole(2, cite(2)))),
        lemma("goal :- p, q", cite(1), rank=1))),
    "only the main goal is marked": ("is circular", with_lemmas(
        "p. q :- p. ?- q, p.",
        lemma("goal :- q, p", invert("q", whole(2, cite(2)))),
        lemma("goal :- q, p", cite(1), main=2))),
    "only a marked goal has smaller parts": ("is circular", circle(
        "p. q :- p.", "p, q", invert("q", whole(2, cite(1))))),
    "the parts of another are not even no larger": ("is circular", with_lemmas(
        "p. q :- p. r :- q. ?- q, r.",
        lemma("goal :- q, r", invert("q", whole(2, cite(2)))),
        lemma("goal :- p, r", invert("r", whole(3, cite(1)))))),
    "nor is a head": ("is circular", with_lemmas(
        "p. q :- p. ?- q.",
        lemma("goal :- q", invert("q", whole(2, cite(2)))),
        lemma("goal :- p", generate(2), cite(1)))),
    "it is the main goal that shrinks": ("is circular", circle(
        "p. q :- p.", "q, p", invert("q", whole(2, cite(1))))),
    "it is this instance that shrinks": ("is circular", circle(
        "p(a). p(b) :- p(a).", "p(X)", invert("p(X)", whole(1, bind("X"), cite(1, X="a")),
                                               whole(2, bind("X"), cite(1, X="a"))))),
    "a sum is not marked": ("is circular", circle(
        "p(a).", "p(a)", invert("p(a)", case(1, "a", add("p", "a", "0"), cite(1)), at="a"),
        spaces="p")),
    "not even as no larger": ("is circular", shown(
        "p(a). ?- p(a).", cite(1), spaces="p", lemmas=[
            lemma("goal :- p(a)", invert("p(a)", case(1, "a", cite(2)), at="a")),
            lemma("goal :- p(0), p(a)", add("p", "a"), cite(1))])),
    "a difference is not marked": ("is circular", circle(
        "", "dif(a, b)", differ("a", "b", cancel("a")), cite(1))),
    "a head is not marked": ("is circular", circle("p.", "p", generate(1), cite(1))),
    "a sum whose summands pair off is no smaller": ("is circular", circle(
        "p(0).", TWINS, invert(TWINS, case(0, "f(Y)", bind("X"), cite(1, X="Y")), at="f(X)"),
        spaces="p")),

    # Inversion
    "dif is not inverted": ("is assumed", shown("?- dif(a, b).", invert("dif(a, b)"))),
    "= is not inverted": ("is assumed", shown("?- a == a.", invert("a == a"))),
    "what is inverted is known": ("q is not known", shown("p. ?- p.", invert("q"))),
    "what is inverted is irreducible": ("not known to be irreducible", shown(
        "p(a). ?- p(d(X)).", invert("p(d(X))"), theory=UNDO)),
    "a space is inverted at a summand": ("inverted at a summand", shown(
        "p(a). ?- p(0).", invert("p(0)", whole(1, cancel("a"))), spaces="p")),
    "each generator has its case": ("head of generator 2 is missing", shown(
        "p(a). p(b). ?- p(X), dif(X, a).", invert("p(X)", whole(1, bind("X"))))),
    "each summand of a generator has its case": (r"f\(b\) of generator 1 is missing", shown(
        "p(f(a) + f(b)). ?- p(f(X) + f(a)), dif(X, a).",
        invert("p(f(X) + f(a))", case(0, "f(a)", bind("X")), case(1, "f(a)", bind("X")), at="f(X)"),
        spaces="p")),
    "each partner has its case": (r"case for f\(Y\) is missing", shown(
        f"p(0). ?- {TWINS}.", invert(TWINS, at="f(X)"), spaces="p")),
    "the atom is a summand": ("not a rigid summand", shown(
        "p(a). ?- p(a).", invert("p(a)", at="b"), spaces="p")),
    "the atom is rigid": ("not a rigid summand", shown(
        "p(0). ?- p(X).", invert("p(X)", at="X"), spaces="p")),
    "a variable may hold the atom": ("may have a as a summand", shown(
        "p(b). ?- p(X + a), X == a + b.",
        invert("p(X + a)", case(0, "X", bind("X"), equate("a", "a + b"), cancel("b")), at="a"),
        spaces="p")),
    "even one that lies in it below a sum": ("may have .* as a summand", shown(
        "p(0). ?- p(X + f(X + Y)).", invert("p(X + f(X + Y))", at="f(X + Y)"), spaces="p")),
    "a sorted variable may be any generator's summand": ("for a of generator 1 is missing", shown(
        "p(a). ?- p(X:Name).", invert("p(X:Name)", at="X:Name"), spaces="p", theory=SORTS)),
    "each space has its own generators": ("of generator 1 is missing", shown(
        "q(a). ?- q(a).", invert("q(a)", at="a"), spaces="p q",
        lemmas=[lemma("goal :- p(a)", invert("p(a)", at="a"))])),
    "each arity has its own generators": ("of generator 1 is missing", shown(
        "p(f(a)). ?- p(f(a)).", invert("p(f(a))", at="f(a)"), spaces="p",
        lemmas=[lemma("goal :- p(f)", invert("p(f)", at="f"))])),
    "each sort has its own generators": ("of generator 1 is missing", shown(
        "p(a). ?- p(X:Name).", invert("p(X:Name)", at="X:Name"), spaces="p", theory=SORTS,
        lemmas=[lemma("goal :- p(X:Key)", invert("p(X:Key)", at="X:Key"))])),
    "a generator's variables are new to the known": ("X is not a new variable", shown(
        "p(f(X)). ?- p(X).", invert("p(X)", whole(1, cancel("f(X)"))))),
    "those of its goals too": ("X is not a new variable", shown(
        "p :- X == a. ?- p, dif(X, a).", invert("p", whole(1, equate("X", "a"), bind("X"))))),
    "and new to the head": ("X is not a new variable", shown(
        "r(a). p :- r(X). q(X) :- p. ?- q(b).", invert("q(b)"),
        generators="r(a). p :- r(X). q(a).",
        proofs=[[generate(1)], [generate(2)],
                [invert("p", whole(2, invert("r(X)", whole(1, bind("X"), generate(3)))))]])),
    "and new to what is irreducible": ("X is not a new variable", shown(
        "p :- X == e(a). ?- p.",
        unfold("d(X)",
               [invert("p", whole(1, equate("X", "e(a)"), bind("X"), reducible("d(e(a))")))],
               ("Y", invert("q"))), theory=UNDO)),
    "a variable does not clash": ("is missing", shown("p(f(X)). ?- p(f(a)).", invert("p(f(a))"))),
    "nor does one in the literal": ("is missing", shown("p(a). ?- p(X).", invert("p(X)"))),
    "a sum does not clash": ("is missing", shown(
        "p(f(X) + f(Y) + h(a)). ?- p(h(a)).", invert("p(h(a))"))),
    "nor does a sum in the literal": ("is missing", shown(
        "p(h(a)). ?- p(f(X) + f(Y) + h(a)).", invert("p(f(X) + f(Y) + h(a))"))),
    "crossed arguments do not clash": ("is missing", shown(
        "p(g(X, a)). ?- p(g(Y, b)).", invert("p(g(Y, b))"), theory=SWAP)),
    "a span ends in a space": ("not both in spaces", shown(
        "p(a). q(X) :- p(X). ?- q(0).", invert("q(0)", whole(2, cancel("a"))),
        generators="p(a). q(a).", proofs=[[generate(1)], [span("p", whole(1, generate(2)))]],
        spaces="p")),
    "a span starts from what is known": (r"p\(a\) is not known", shown(
        "q(a). ?- q(a).", invert("q(a)", at="a"), generators="", proofs=[[span("p")]],
        spaces="p q")),
    "a span has each generator": ("generator 1 is missing", shown(
        "p(a). q(X) :- p(X). ?- q(a).", invert("q(a)", at="a"), generators="p(a).",
        proofs=[[generate(1)], [span("p")]], spaces="p q")),

    # Equations
    "an equation is known": ("a = 0 is not known", shown(
        "p. ?- p.", equate("a", "0"), cancel("a"))),
    "an equation is irreducible": ("not known to be irreducible", unrefuted(
        "d(X)", "a", cancel("a"), theory=UNDO)),
    "an equation is used once": ("no equation is left", unrefuted(
        "X", "a", bind("X"), cancel("a"))),
    "only a variable is bound": ("not a variable that is a summand", shown(
        "?- X == a, dif(a, b).", equate("X", "a"), bind("a"))),
    "it is a summand": ("not a variable that is a summand", shown(
        "?- X == a, dif(Y, X + a).", equate("X", "a"), bind("Y"))),
    "each partner in an equation has its case": (r"case for f\(b\) is missing", shown(
        "?- f(X) + f(Y) == f(a) + f(b), dif(X, Y), dif(X, a).",
        equate("f(X) + f(Y)", "f(a) + f(b)"),
        cancel("f(X)", case(0, "f(Y)", bind("X")), case(0, "f(a)", bind("X"))))),
    "the first of them too": (r"case for f\(Y\) is missing", unrefuted(
        "f(X) + f(Y)", "g(Z) + g(a)", cancel("f(X)"))),
    "a commutative symbol does not decompose": ("not a variable that is a summand", shown(
        "?- g(X, a) == g(Y, b), dif(X, Y).", equate("g(X, a)", "g(Y, b)"), bind("X"), theory=SWAP)),
    "commute is on the first equation": ("the first equation is", unrefuted(
        "X", "a", commute("g(a, a)", "g(b, b)", [cancel("a")], [cancel("a")]), theory=SWAP)),
    "commute has the crossed case": ("is not known", shown(
        "?- g(X, a) == g(Y, b), dif(X, Y).", equate("g(X, a)", "g(Y, b)"),
        commute("g(X, a)", "g(Y, b)", [bind("X")], [bind("X")]), theory=SWAP)),
    "commute has the straight case": ("is not known", shown(
        "?- g(X, a) == g(Y, b), dif(X, Y).", equate("g(X, a)", "g(Y, b)"),
        commute("g(X, a)", "g(b, Y)", [bind("X")], [bind("X")]), theory=SWAP)),
    "each unifier has a case": ("each unifier needs one case", unrefuted("X", "a", solve("X = a"))),
    "which is proved": ("is not known", unrefuted("X", "a", solve("X = a", []))),
    "the unifiers are complete": ("there is no unifier 1", unrefuted(
        "X", "a", solve("X = a", unifiers=[]))),
    "Z3 confirms the unifiers": ("Z3 refutes", shown(
        "?- X == a, dif(X, b).", equate("X", "a"), solve("X = a", [], unifiers=[{"X": "b"}]))),
    "a unifier binds only the equations' variables": ("not in the equations", shown(
        "?- X == a, dif(Y, b).", equate("X", "a"),
        solve("X = a", [], unifiers=[{"X": "a", "Y": "b"}]))),
    "whichever it binds first": ("not in the equations", shown(
        "?- X == a, dif(Y, b).", equate("X", "a"),
        solve("X = a", [], unifiers=[{"Y": "b", "X": "a"}]))),
    "a unifier's other variables are new": ("Y is not a new variable", shown(
        "?- X == a, dif(X, Y).", equate("X", "a"),
        i.Solve(({"X": term("Y")},), (Instance(1, {"Y": term("X")}, ()),), ((),)))),
    "only variables are renamed": ("of its own sort", shown(
        "?- dif(a, b).", rename("a", "X"))),
    "even beside a variable": ("of its own sort", shown(
        "?- dif(Y, a).", rename("Y a", "Z X"))),
    "a variable keeps its sort": ("of its own sort", shown(
        "?- X == 0.", rename("X", "Y:Name"), equate("Y:Name", "0"), cancel("Y:Name"),
        theory=SORTS)),
    "two variables stay apart": ("the same name", shown("?- dif(X, Y).", rename("X Y", "Z Z"))),
    "a new name is new": ("Y is not a new variable", shown("?- dif(X, Y).", rename("X", "Y"))),
    "also to the bindings": ("Z is not a new variable", shown(
        "p(f(Z)). ?- p(X), dif(X, f(Y)).", invert("p(X)", whole(1, bind("X"), rename("Y", "Z"))))),
    "a new name is a variable": ("a is not a new variable", shown(
        "?- dif(X, a).", rename("X", "a"))),

    # Rules
    "each rule has a case": ("needs 1 cases", shown(
        "p(a). ?- p(d(X)).", unfold("d(X)", [invert("p(d(X))")]), theory=UNDO)),
    "each order has a case": ("needs 2 cases", shown(
        "p(a). ?- p(g(X, Y)), dif(X, b).",
        unfold("g(X, Y)", [invert("p(g(X, Y))")], ("Z", bind("X"))),
        theory={**SWAP, "rules": ["g(b, X) -> a"]})),
    "the irreducible case is proved": ("is not known", shown(
        "?- dif(d(a), b).", unfold("d(a)", [], ("Y", cancel("a"))), theory=UNDO)),
    "the arguments are irreducible": ("not known to be irreducible", shown(
        "p. ?- p.",
        unfold("d(d(e(e(a))))",
               [unfold("d(e(e(a)))", [reducible("d(e(e(a)))")],
                       ("Y", bind("Y"), reducible("d(e(a))")))],
               ("Y", cancel("e(Y)"))), theory=UNDO)),
    "a rule's variables are new": ("X is not a new variable", shown(
        "p(a). ?- p(d(X)).", unfold("d(X)", [invert("p(d(X))")], ("X", cancel("e(X)"))),
        theory=UNDO)),
    "to the bindings too": ("Z is not a new variable", shown(
        "p(f(Z)). ?- p(X), dif(X, f(d(e(a)))).",
        invert("p(X)", whole(
            1, bind("X"), unfold("d(e(a))", [reducible("d(e(a))")], ("Z", bind("Z"))))),
        theory=UNDO)),
    "and distinct": ("distinct variables", shown(
        "?- d(e(a, b)) == a.",
        unfold("d(e(a, b))", [reducible("d(e(a, b))")], ("Y Y", bind("Y"), cancel("a"))),
        theory=PAIR)),
    "and of their own sorts": ("of the sorts Name", shown(
        "?- d(e(a)) == a.",
        unfold("d(e(a))", [reducible("d(e(a))")], ("Y:Key", cancel("a"))), theory=NAMED)),
    "only what is irreducible is absurd": ("not known to be irreducible", shown(
        "p. ?- p.", reducible("d(e(a))"), theory=UNDO)),
    "and only if a rule rewrites it": ("no rule rewrites", shown(
        "p. ?- p.", unfold("d(a)", [reducible("d(a)")], ("Y", cancel("a"))), theory=UNDO)),
    "at every instance": ("no rule rewrites", shown(
        "?- dif(X, a), dif(X, b), X == k.",
        unfold("d(e(X))", [reducible("d(e(X))")], ("Y:Name", equate("X", "k"))), theory=NAMED)),
    "a homomorphism is not covered": ("does not cover a homomorphism", shown(
        "p(0). ?- p(h(X)).", invert("p(h(X))", whole(1, cancel("h(X)"))),
        theory={"homomorphism": "h"})),

    # One case learns nothing from another.
    "cases do not share literals": ("r is not known", shown(
        "p :- r. p. ?- p.", invert("p", whole(1, invert("r")), whole(2, invert("r"))))),
    "cases do not share bindings": ("is not known", shown(
        "p(a). p(b). ?- p(X), dif(X, a).", invert("p(X)", whole(1, bind("X")), whole(2)))),
    "cases do not share equations": ("not a rigid summand", shown(
        "p(X, a + b). p(Y, Y). ?- p(Z, b).",
        invert("p(Z, b)", whole(1, bind("X"), cancel("a")), whole(2, bind("Y"), cancel("a"))))),
    "the rewritten case is not irreducible": ("not known to be irreducible", shown(
        "p. ?- p.", unfold("d(e(a))", [reducible("d(e(a))")], ("Y", reducible("d(e(a))"))),
        theory=UNDO)),
}
# fmt: on
