"""Each condition of the rules for theories. What is rejected here is false, or would let it in."""

import re

import pytest

import xorcert
from tests.forgery import (
    cancel,
    case,
    clash,
    congruence,
    cycle,
    decompose,
    instance,
    member,
    overlap,
    read,
    written,
)
from xorcert import Rejected, parse_term
from xorcert.checker.calculi import branch_of
from xorcert.checker.obligations import Layout
from xorcert.checker.theories.sorts import require_new
from xorcert.steps.theories import Shape
from xorcert.terms import Atom
from xorcert.theories import TOP

SORTS = {
    "sorts": {"Name": ["Key", "Public"], "Tag": ["Key", "Public"], "Key": [], "Public": []},
    "symbols": {"a": "Name", "t": "Tag", "k": "Key", "n": "Name"},
}
SUMS = {
    "sorts": {"Nonce": ["Bits"], "Bits": ["Field"], "Field": [], "Other": []},
    "sums": ["Bits"],
    "symbols": {"n": "Nonce", "m": "Nonce", "mac": "Field"},
}
NULL = {"sorts": {"Null": ["Type"], "Type": []}, "symbols": {"0": "Null", "pin": "Type"}}
KEY = {"commutative": ["key"]}
DECRYPT = {"rules": ["d(K, e(K, M)) -> M"]}
NAMED = {"sorts": {"Name": []}, "symbols": {"a": "Name"}, "rules": ["own(A:Name) -> A"]}


def certificate(theory, variables, equations, unifiers, *derivation, status=None):
    """`variables` is text such as "K:Key X"."""
    sorts = {name: sort or "Msg" for name, _, sort in (x.partition(":") for x in variables.split())}
    problem = {"theory": theory, "variables": sorts, "equations": equations.split(";")}
    return read(written(problem, unifiers, *derivation, status=status) | {"format": "xorcert/2"})


def accepted(*args, **kwargs):
    assert xorcert.check(certificate(*args, **kwargs)).claims


def rejected(reason, *args, claims=None, **kwargs):
    forged = certificate(*args, **kwargs)
    with pytest.raises(Rejected, match=re.escape(reason)):
        xorcert.check(forged, claims=claims)


def shape(x):
    return {"rule": "shape", "variable": x}


def meet(premises, left, right):
    return {"rule": "meet", "premises": premises, "left": left, "right": right}


def commute(premises, left, right):
    return meet(premises, left, right) | {"rule": "commute"}


def unfold(application):
    return {"rule": "unfold", "application": application}


def rigid(atom):
    return {"rule": "rigid", "atom": atom}


def zero(x):
    return {"rule": "zero", "variable": x}


def narrowed(x, sort, new):
    return {"rule": "narrowed", "variable": x, "sort": sort, "new": new}


def arguments(left, right):
    return {"rule": "arguments", "left": left, "right": right}


def rewritten(application, *new, by=1, crossed=False):
    fields = {"application": application, "by": by, "crossed": crossed, "new": list(new)}
    return {"rule": "rewritten", **fields}


def test_a_variable_is_rigid_if_its_sort_does_not_hold_zero():
    accepted(SUMS, "N:Nonce", "N = 0", [], clash([1], "N"))
    for theory, sort in (SUMS, "Bits"), (SUMS, "Field"), (SUMS, "Msg"), (NULL, "Type"):
        rejected("N is not rigid", theory, f"N:{sort}", "N = 0", [], clash([1], "N"))


def test_an_application_is_rigid_if_its_symbol_has_no_rule():
    accepted(DECRYPT, "X", "e(k, X) = 0", [], clash([1], "e(k, X)"))
    rejected("d(k, X) is not rigid", DECRYPT, "X", "d(k, X) = 0", [], clash([1], "d(k, X)"))


def test_a_loose_summand_must_be_unable_to_hold_the_member():
    accepted(SUMS, "B:Bits", "B = mac", [], clash([1], "mac", "B"))
    rejected("B is not rigid", SUMS, "B:Bits", "B = n", [], clash([1], "n", "B"))
    rejected("F is not rigid", SUMS, "F:Field", "F = mac", [], clash([1], "mac", "F"))
    rejected("d(k, X) is not rigid", DECRYPT, "X", "d(k, X) = a", [], clash([1], "a", "d(k, X)"))


def test_rigid_atoms_may_be_equal_as_far_as_their_sorts_allow():
    accepted(SORTS, "A:Name", "A = k", [], clash([1], "A", "k"))
    accepted(SORTS, "A:Name T:Tag", "A = T", [], clash([1], "A", "T"))
    rejected("K may equal a", SORTS, "K:Key", "K = a", [], clash([1], "K", "a"))
    rejected("a may equal K", SORTS, "K:Key", "K = a", [], clash([1], "a", "K"))
    rejected("K may equal P", SORTS, "K:Key P:Public", "K = P", [], clash([1], "K", "P"))


def test_a_variable_may_narrow_to_fit_into_a_loose_summand():
    theory = {"sorts": {"Name": ["Key", "Public"], "Key": [], "Public": []}, "sums": ["Key"]}
    problem = theory, "K:Key P:Public", "K = P"
    answer = [{"K": "_1:Name", "P": "_1:Name"}]
    leaf = instance(1, {"_1:Name": "V:Name"}, K=[1, 2], P=[2])
    accepted(*problem, answer, cancel([1], "P", "K"), narrowed("P", "Name", "V:Name"), leaf)
    rejected("P may have the sort Name", *problem, [], clash([1], "P", "K"))
    rejected("the case that P has the sort Name is missing", *problem, [], cancel([1], "P", "K"))


def test_every_member_of_a_cycle_is_rigid():
    problem = DECRYPT, "X", "X = e(k, d(k, X))"
    outer, inner = member([1], "e(k, d(k, X))", "0", (2, 2)), member([], "d(k, X)", "0", (1, 2))
    rejected("d(k, X) is not rigid", *problem, [], cycle(outer, inner))


def test_decompose_needs_rigid_applications():
    steps = decompose([1], "d(k, X)", "d(k, Y)", 2), instance(X=[2])
    rejected("d(k, X) is not rigid", DECRYPT, "X Y", "d(k, X) = d(k, Y)", [{"X": "Y"}], *steps)
    half = unfold("d(k, X)"), rigid("d(k, X)"), *steps
    rejected("d(k, Y) is not rigid", DECRYPT, "X Y", "d(k, X) = d(k, Y)", [{"X": "Y"}], *half)


def test_decompose_refuses_a_commutative_symbol():
    steps = decompose([1], "key(a, X)", "key(b, Y)"), clash([2], "a", "b")
    accepted({"commutative": ["mix"]}, "X Y", "key(a, X) = key(b, Y)", [], *steps)
    rejected("may be crossed", KEY, "X Y", "key(a, X) = key(b, Y)", [], *steps)


def test_only_a_commutative_symbol_is_laid_out_in_either_order():
    accepted(KEY, "X Y", "key(X, Y) = key(Y, X)", [{}], instance())
    rejected("claim solves", KEY, "X Y", "mix(X, Y) = mix(Y, X)", [{}], instance())


def test_congruence_crosses_arguments_as_written():
    steps = congruence("key(X, b)", "key(a, b)", [1], []), clash([2, 3], "c")
    accepted(KEY, "X", "X = a; key(b, X) + key(a, b) = c", [], *steps)


COMMUTED = KEY, "X Y", "key(X, Y) = key(a, b)"
ORDERS = [{"X": "a", "Y": "b"}, {"X": "b", "Y": "a"}]
STRAIGHT = arguments("key(X, Y)", "key(a, b)"), instance(1, X=[2], Y=[3])
CROSSED = arguments("key(X, Y)", "key(b, a)"), instance(2, X=[2], Y=[3])


def test_commute_has_both_orders():
    split = commute([1], "key(X, Y)", "key(a, b)")
    accepted(*COMMUTED, ORDERS, split, *STRAIGHT, *CROSSED)
    rejected("is missing", *COMMUTED, ORDERS[:1], split, *STRAIGHT)
    rejected("is due here", *COMMUTED, ORDERS[:1], split, *STRAIGHT, *STRAIGHT)


def test_commute_needs_equal_rigid_applications_of_one_symbol():
    split = commute([], "key(X, Y)", "key(a, b)")
    rejected("(commute): Z3 refutes", KEY, "X Y", "a = a", ORDERS, split, *STRAIGHT, *CROSSED)
    rejected("one symbol", KEY, "X Y", "X = Y", [], commute([1], "X", "Y"))
    theory = KEY | {"rules": ["key(X, X) -> a"]}
    split = commute([1], "key(X, Y)", "key(a, b)")
    rejected("key(X, Y) is not rigid", theory, *COMMUTED[1:], ORDERS, split, *STRAIGHT, *CROSSED)


def test_only_a_pair_is_excluded_or_opened_as_one():
    """The cases of `commute` are pairs of atoms too, but the pair is equal in both of them."""
    split = commute([1], "key(X, Y)", "key(a, b)")
    repeat = CROSSED[0], overlap([1], "key(X, Y)", "key(a, b)")
    rejected("no earlier case", *COMMUTED, ORDERS[:1], split, *STRAIGHT, *repeat)
    rejected("is due here", *COMMUTED, ORDERS, split, case("key(X, Y)", "key(a, b)"))


MET = SORTS, "K:Key P:Public", "K = P"
BOTH = [{"K": "_1:Name", "P": "_1:Name"}, {"K": "_1:Tag", "P": "_1:Tag"}]


def met(sort, unifier, new=None):
    new = new or f"V:{sort}"
    return narrowed("K", sort, new), instance(unifier, {f"_1:{sort}": new}, K=[2], P=[1, 2])


def test_meet_has_a_case_for_each_greatest_common_subsort():
    accepted(*MET, BOTH, meet([1], "K", "P"), *met("Name", 1), *met("Tag", 2))
    rejected("the sort Tag is missing", *MET, BOTH[:1], meet([1], "K", "P"), *met("Name", 1))
    twice = *met("Name", 1), *met("Name", 1)
    rejected("the sort Tag is due here", *MET, BOTH[:1], meet([1], "K", "P"), *twice)


def test_meet_needs_a_variable_that_equals_the_other_atom():
    rejected("(meet): Z3 refutes", SORTS, "A:Name T:Tag", "A = a", [], meet([1], "A", "T"))
    rejected("a is not a variable", SORTS, "A:Name", "A = a", [], meet([1], "a", "A"))


def test_a_new_variable_has_the_sort_of_its_case():
    steps = meet([1], "K", "P"), *met("Name", 1), narrowed("K", "Tag", "V:Name"), met("Name", 1)[1]
    rejected("must have the sort Tag", *MET, BOTH[:1], *steps)


def test_a_new_variable_is_a_variable():
    answer = [{"K": "a", "P": "a"}, {"K": "t", "P": "t"}]
    first = narrowed("K", "Name", "a"), instance(1, K=[2], P=[1, 2])
    second = narrowed("K", "Tag", "t"), instance(2, K=[2], P=[1, 2])
    rejected("a is not a new variable", *MET, answer, meet([1], "K", "P"), *first, *second)


def test_a_new_variable_is_not_the_problems():
    answer = [{"K": "A", "P": "A"}, BOTH[1]]
    steps = meet([1], "K", "P"), narrowed("K", "Name", "A"), instance(1, K=[2], P=[1, 2])
    problem = SORTS, "K:Key P:Public A:Name", "K = P"
    rejected("A is not a new variable", *problem, answer, *steps, *met("Tag", 2))


SUPPOSED = [{"rule": rule, "left": "V", "right": "X"} for rule in ("suppose", "otherwise")]


@pytest.mark.parametrize(
    "before",
    [
        [SUPPOSED[0]],  # in a fact
        [SUPPOSED[0], instance(), SUPPOSED[1]],  # in an excluded pair
        [shape("V"), rigid("V")],  # among the atoms made rigid
    ],
)
def test_nothing_on_the_branch_speaks_of_a_new_variable(before):
    steps = *before, unfold("f(X)"), rigid("f(X)"), instance(), rewritten("f(X)", "V")
    rejected("V is not a new variable", {"rules": ["f(g(Y)) -> Y"]}, "X", "X = X", [{}], *steps)


def test_a_new_variable_is_not_in_the_unfolded_application():
    """Else V = g(V) would close this case, and leave f(V) irreducible for all V."""
    steps = unfold("f(V)"), rigid("f(V)"), instance(), rewritten("f(V)", "V")
    rejected("V is not a new variable", {"rules": ["f(g(Y)) -> Y"]}, "X", "X = X", [{}], *steps)


DECRYPTED = DECRYPT, "X", "d(k, X) = a"
STUCK = unfold("d(k, X)"), rigid("d(k, X)"), clash([1], "a", "d(k, X)")
OPENED = congruence("e(U, V)", "e(k, a)", [2], [1, 4]), instance(X=[3, 5])


def test_unfold():
    accepted(*DECRYPTED, [{"X": "e(k, a)"}], *STUCK, rewritten("d(k, X)", "U", "V"), *OPENED)
    rejected("rule 1 rewrites d(k, X) is missing", *DECRYPTED, [], *STUCK)
    rejected("X is a variable", *DECRYPTED, [], unfold("X"))


def test_a_rule_gets_one_new_variable_for_each_of_its_own():
    rejected("U is not a new variable", *DECRYPTED, [], *STUCK, rewritten("d(k, X)", "U", "U"))
    rejected("needs 2 new variables", *DECRYPTED, [], *STUCK, rewritten("d(k, X)", "U"))


def test_a_rules_variables_do_not_take_the_sorts_of_the_problems():
    theory = DECRYPT | {"sorts": {"Name": []}}
    steps = *STUCK, rewritten("d(k, X)", "U:Name", "V"), clash([2], "k", "U:Name")
    rejected("must have the sort Msg", theory, "X K:Name", "d(k, X) = a", [], *steps)
    accepted(theory, "K:Name M:Name", "d(k, e(k, a)) = a", [{}], instance())


def test_unfold_tries_every_rule_in_both_orders():
    theory = KEY | {"rules": ["key(a, b) -> c", "key(a, e) -> c"]}
    t = "key(X, a)"
    stuck = unfold(t), rigid(t), clash([1], "c", t)
    cases = [
        (rewritten(t), clash([3], "a", "b")),
        (rewritten(t, crossed=True), instance(1, X=[3])),
        (rewritten(t, by=2), clash([3], "a", "e")),
        (rewritten(t, by=2, crossed=True), instance(2, X=[3])),
    ]
    problem = theory, "X", f"{t} = c", [{"X": "b"}, {"X": "e"}]
    accepted(*problem, *stuck, *(step for each in cases for step in each))
    for left_out in cases:
        steps = [step for each in cases if each is not left_out for step in each]
        rejected("the case that rule", *problem, *stuck, *steps)


def test_a_rule_makes_rigid_only_what_is_inside_its_left_side():
    theory = {"rules": ["f(g(X)) -> h(X)", "g(a) -> g2(a)", "f(g2(a)) -> h(a)", "h(b) -> 0"]}
    steps = unfold("f(Y)"), rigid("f(Y)"), clash([1], "f(Y)"), rewritten("f(Y)", "V")
    rejected("h(V) is not rigid", theory, "Y", "f(Y) = 0", [], *steps, clash([1, 3], "h(V)"))
    rejected("f(Y) is not rigid", theory, "Y", "f(Y) = 0", [], *steps, clash([1], "f(Y)"))
    rejected("V is a variable", theory, "Y", "f(Y) = 0", [], *steps, clash([], "V"))


def test_what_one_case_makes_rigid_is_forgotten_in_the_next():
    steps = *STUCK, rewritten("d(k, X)", "U", "V"), STUCK[-1]
    rejected("d(k, X) is not rigid", *DECRYPTED, [], *steps)


def test_shape_with_a_core():
    problem = SUMS, "F:Field", "F = 0"
    one = shape("F"), rigid("F"), clash([1], "F")
    summed = narrowed("F", "Bits", "V:Bits")
    accepted(*problem, [{"F": "0"}], *one, summed, instance(F=[1]))
    rejected("the sort Bits is missing", *problem, [], *one)
    rejected("V:Bits is not rigid", *problem, [], *one, summed, clash([1, 2], "V:Bits"))
    sums = SUMS, "F:Field", "F = n + m", []
    one = shape("F"), rigid("F"), cancel([1], "n", "F + m"), case("n", "F"), clash([1, 2], "m")
    rejected("already ended", *sums, *one, zero("F"))


def test_shape_without_a_core():
    problem = NULL, "T:Type", "T = 0"
    one = shape("T"), rigid("T"), clash([1], "T")
    accepted(*problem, [{"T": "0"}], *one, zero("T"), instance(T=[2]))
    rejected("the case T = 0 is missing", *problem, [], *one)
    rejected("the case T = 0 is due here", *problem, [], *one, zero("pin"), clash([2], "pin"))


def test_shape_and_rigid_are_only_for_what_is_due():
    rejected("d(k, X) is not a variable", *DECRYPTED, [], shape("d(k, X)"))
    rejected("no case is due", *DECRYPTED, [], *STUCK[1:])
    rejected("that X is rigid is due here", *DECRYPTED, [], shape("X"), *STUCK[1:])


def test_a_narrowed_variable_stays_rigid():
    theory = {"sorts": {"Null": ["Type"], "Type": ["Key", "Pub"], "Key": [], "Pub": []}}
    problem = theory | {"symbols": {"0": "Null"}}, "K:Key P:Pub", "K = P; K = 0"
    one = shape("K"), rigid("K"), meet([1], "K", "P"), narrowed("K", "Type", "V:Type")
    rest = clash([2, 3], "V:Type"), zero("K"), instance(K=[2], P=[1, 2])
    accepted(*problem, [{"K": "0", "P": "0"}], *one, *rest)


@pytest.mark.parametrize(
    ("sort", "value", "fits"),
    [
        ("Nonce", "n + m + m", True),
        ("Nonce", "n + m", False),
        ("Nonce", "0", False),
        ("Nonce", "_1:Bits", False),
        ("Bits", "n + _1:Bits", True),
        ("Bits", "0", True),
        ("Bits", "_1", False),
        ("Field", "mac", True),
        ("Field", "n + m", True),
        ("Field", "mac + n", False),
        ("Other", "n", False),
    ],
)
def test_a_unifier_is_well_sorted(sort, value, fits):
    args = SUMS, f"X:{sort}", "X = X", [{"X": value}]
    if fits:
        assert xorcert.check(certificate(*args), claims=["solves"]).claims
    else:
        rejected("unifier 1 is ill sorted", *args, claims=["solves"])


def test_gamma_is_well_sorted():
    steps = [instance(1, {"_1:Name": "K"})]
    rejected("gamma is ill sorted", SORTS, "K:Key", "K = K", [{"K": "_1:Name"}], *steps)
    accepted(SORTS, "K:Key", "K = K", [{"K": "_1:Key"}], instance(1, {"_1:Key": "K"}))


@pytest.mark.parametrize(
    ("theory", "variables", "true", "false"),
    [
        (NAMED, "A:Name X", "own(A) = A", "own(X) = X"),
        (DECRYPT, "X", "d(a + b, e(b + a, X)) = X", "d(a, e(b, X)) = X"),
        (DECRYPT, "X", "d(a, e(a, X) + b + b) = X", "d(a, e(a, X) + g(b)) = X"),
        (DECRYPT, "X", "d(a, d(b, e(b, e(a, X)))) = X", "d(a, g(a, X)) = X"),
        ({"rules": ["f(0) -> a", "c -> 0"]}, "X", "f(c) = a", "f(X) = a"),
    ],
)
def test_a_rule_rewrites_only_what_it_matches(theory, variables, true, false):
    accepted(theory, variables, true, [{}], instance())
    rejected("claim solves", theory, variables, false, [{}], instance())


def test_z3_confirms_each_match(monkeypatch):
    def redex(_, atom):
        return (1, {"K": atom.args[0], "M": xorcert.const("a")}) if atom.name == "d" else None

    monkeypatch.setattr("xorcert.checker.theories.rewriting.redex", redex)
    rejected("a match of rule 1: Z3 refutes", DECRYPT, "X", "d(k, X) = a", [{}], instance())


def test_a_step_needs_its_theory():
    plain = xorcert.solve(xorcert.parse_problem(["X = a"])).certificate
    forged = plain._replace(derivation=(Shape(xorcert.var("X")[0]), *plain.derivation))
    with pytest.raises(Rejected, match="this theory has no such rule"):
        xorcert.check(forged)
    step = {"rule": "divide", "multiples": [], "divisor": [0], "result": "0"}
    rejected("this theory has no such rule", *DECRYPTED, [], step)


def test_an_ill_sorted_unifier_is_refuted():
    def example(*derivation):
        return {"claim": "solves", "unifier": 1, "variable": "A", "derivation": list(derivation)}

    problem = SORTS, "A:Name B:Name K:Key", "A = A"
    wrong = example(clash([1], "A", "`frozen K`"))
    accepted(*problem, [{"A": "K"}], wrong, status="refuted")
    right = example(clash([1], "A", "`frozen B`"))
    rejected("A may equal `frozen B`", *problem, [{"A": "B"}], right, status="refuted")


def test_a_missed_unifier_is_well_sorted():
    example = {"claim": "unsatisfiable", "missed": {"A": "k"}, "derivations": []}
    accepted(SORTS, "A:Key", "A = k", [], example, status="refuted")
    rejected("is ill sorted", SORTS, "A:Name", "A = k", [], example, status="refuted")


def test_idempotence_is_judged_on_the_bindings_as_written():
    """An ill-sorted unifier would otherwise rewrite with a sort that it then breaks."""
    answer = [{"X": "own(A)", "A": "b"}]
    with pytest.raises(Rejected, match="variable X: Z3 refutes own\\(b\\) = A"):
        xorcert.check(certificate(NAMED, "A:Name X", "X = X", answer), claims=["idempotent"])


@pytest.mark.parametrize("name", ["A", "B", "C"])
def test_no_variable_that_only_the_facts_hold_is_new(name):
    layout = Layout(lambda _: None)
    branch = branch_of(layout, [parse_term("A + B + C")])
    with pytest.raises(Rejected, match=f"{name} is not a new variable"):
        require_new(branch, Atom("a"), parse_term(name), [TOP])


def test_a_case_takes_no_more_new_variables_than_it_needs():
    branch = branch_of(Layout(lambda _: None), [])
    require_new(branch, Atom("a"), parse_term("A"), [TOP])
    with pytest.raises(Rejected, match="needs 1 new variables, not 2"):
        require_new(branch, Atom("a"), parse_term("A + B"), [TOP])
