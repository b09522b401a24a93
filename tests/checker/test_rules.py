"""Each rule: a derivation that is accepted, and beside it the near misses with their reasons."""

import re

import pytest

from tests.forgery import (
    BOTH,
    FIRST,
    HASHES,
    SECOND,
    SPLIT,
    THIRD,
    branch,
    cancel,
    case,
    clash,
    congruence,
    cycle,
    decompose,
    instance,
    member,
    overlap,
    proves,
    substitution,
    sum_,
    trivial,
)
from xorcert import Rejected


def accepted(equations, unifiers, *derivation):
    assert set(proves(equations, unifiers, *derivation).values()) == {"proved"}


def rejected(reason, equations, unifiers, *derivation):
    with pytest.raises(Rejected, match=re.escape(reason)):
        proves(equations, unifiers, *derivation)


def test_trivial():
    accepted(["a = a"], [{}], trivial([1]), instance())
    rejected("step 1 (trivial): Z3 refutes a + b = 0", ["a = b"], [], trivial([1]))


def test_substitution():
    problem, answer = ["X + a = b"], [{"X": "a + b"}]
    accepted(problem, answer, substitution([1], "X", "a + b"), instance(X=[2]))
    for reason, step in {
        "step 1 (substitution): Z3 refutes X + a + b = X + a": substitution([1], "X", "a"),
        "a is not a variable": substitution([1], "a", "X + b"),
        "the occurs check fails: X is a summand": substitution([], "X", "X"),
    }.items():
        rejected(reason, problem, answer, step, instance(X=[1]))


@pytest.mark.parametrize("number", [0, -1, 2, 10**30])
def test_premises_are_earlier_facts(number):
    rejected(f"there is no fact {number} on this branch", ["a = b"], [], clash([1, number], "a"))


def test_sum():
    problem = ["X = a", "X = b"]
    accepted(problem, [], sum_([1, 2], "b + a"), clash([3], "a", "b"))
    rejected("(sum): Z3 refutes a + b = a", problem, [], sum_([1, 2], "a"), clash([3], "a"))
    rejected("(sum): Z3 refutes 0 = X + a", problem, [], sum_([1, 1], "X + a"))


def test_decompose():
    problem = ["g(X, a) = g(X, b)"]
    accepted(problem, [], decompose([1], "g(X, a)", "g(X, b)", 2), clash([2], "a", "b"))
    rejected("there is no argument 3", problem, [], decompose([1], "g(X, a)", "g(X, b)", 3))
    rejected("there is no argument 0", problem, [], decompose([1], "g(X, a)", "g(X, b)", 0))
    rejected(
        "(clash): Z3 refutes",
        problem,
        [],
        decompose([1], "g(X, a)", "g(X, b)"),
        clash([2], "a", "b"),
    )
    rejected("(decompose): Z3 refutes", ["f(a) = f(b) + X"], [], decompose([1], "f(a)", "f(b)"))
    rejected("not applications of one symbol", ["f(a) = h(b)"], [], decompose([1], "f(a)", "h(b)"))
    rejected("not applications of one symbol", ["X = X"], [], decompose([1], "X", "X"))


def test_congruence():
    problem, end = ["X = Y", "f(X) + f(Y) = a"], clash([2, 3], "a")
    accepted(problem, [], congruence("f(X)", "f(Y)", [1]), end)
    rejected(
        "(congruence), argument 1: Z3 refutes", problem, [], congruence("f(X)", "f(Y)", []), end
    )
    rejected("premises for each of its 1 arguments", problem, [], congruence("f(X)", "f(Y)"), end)
    extra = congruence("f(X)", "f(Y)", [1], [1])
    rejected("premises for each of its 1 arguments", problem, [], extra, end)
    rejected("not applications of one symbol", problem, [], congruence("f(X)", "h(Y)", [1]), end)
    rejected("not applications of one symbol", problem, [], congruence("a", "b"), end)


def test_arguments_are_compared_modulo_xor_and_no_further():
    accepted(["f(a + X + b + X) = f(b + a)"], [{}], trivial([1]), instance())
    rejected("Z3 refutes", ["f(a + b) = f(a) + f(b)"], [], trivial([1]))
    rejected("Z3 refutes", ["g(a, b) = g(b, a)"], [], trivial([1]))
    rejected("Z3 refutes", ["f(f(f(X))) = f(X)"], [], trivial([1]))
    rejected("Z3 refutes", ["1 + 2 = 3"], [], trivial([1]))


def test_clash():
    accepted(["f(X) = h(X) + a"], [], clash([1], "f(X)", "h(X) + a"))
    rejected("no clash: f(X) may equal f(a)", ["f(X) = f(a)"], [], clash([1], "f(X)", "f(a)"))
    rejected("no clash: a may equal a", ["a = a"], [], clash([1], "a", "a"))
    rejected("X is a variable, not an application", ["X = a"], [], clash([1], "a", "X"))
    rejected("X is a variable, not an application", ["X = a"], [], clash([1], "X", "a"))
    rejected("(clash): Z3 refutes X + a = a", ["X = a"], [], clash([1], "a"))


def test_cancel():
    accepted(HASHES, BOTH, SPLIT, *FIRST, *SECOND, *THIRD)
    short = cancel([1], "f(X)", "f(Y) + f(a)")
    rejected("step 1 (cancel): Z3 refutes", HASHES, BOTH[:1], short, *FIRST, *SECOND)
    rejected("Y is a variable", ["f(X) = Y"], [], cancel([1], "f(X)", "Y"))


def test_a_dropped_branch():
    rejected("the case f(X) = f(b) is missing", HASHES, BOTH[:1], SPLIT, *FIRST, *SECOND)
    rejected("the case f(X) = f(a) is due here", HASHES, BOTH, SPLIT, *FIRST, *THIRD)
    rejected("the case f(X) = f(a) is due here", HASHES, BOTH, SPLIT, *FIRST, *FIRST, *FIRST)
    rejected(
        "stops before its last branch has ended", HASHES, BOTH, SPLIT, *FIRST, *SECOND, *THIRD[:-1]
    )
    rejected("no case is due here", HASHES, BOTH, SPLIT, *FIRST[:-1], *SECOND, *THIRD)
    rejected("stops before its last branch has ended", HASHES, [])


def test_a_dropped_unifier():
    start = [SPLIT, *FIRST, *SECOND]
    rejected("there is no unifier 2", HASHES, BOTH[:1], *start, *THIRD)
    rejected("(instance), variable X: Z3 refutes", HASHES, BOTH[:1], *start, *branch("b", "a", 1))


def test_nothing_is_borrowed_from_a_sibling_branch():
    start = [SPLIT, *FIRST, SECOND[0]]
    rejected("there is no fact 3 on this branch", HASHES, [], *start, clash([3], "a", "b"))
    rejected("step 6 (decompose): Z3 refutes", HASHES, [], *start, *FIRST[1:])


def test_a_case_needs_a_split_and_a_step_needs_an_open_branch():
    rejected("no case is due here", ["X = X"], [], case("a", "b"), clash([2], "a", "b"))
    rejected("no case is due here", ["a = b"], [], clash([1], "a", "b"), case("a", "b"))
    rejected("the branch has already ended", ["a = b"], [], clash([1], "a", "b"), trivial([]))


def test_overlap():
    problem, answer = (
        ["f(X) + f(Y) + f(Z) + f(W) = 0", "X = Y", "Y = Z", "Z = W"],
        [dict.fromkeys("XYZ", "W")],
    )
    split, solved = (
        cancel([1], "f(X)", "f(Y) + f(Z) + f(W)"),
        instance(X=[2, 3, 4], Y=[3, 4], Z=[4]),
    )
    first, second, third = (case("f(X)", f"f({other})") for other in "YZW")
    earlier = [congruence("f(X)", "f(Y)", [2]), overlap([6], "f(X)", "f(Y)")]
    accepted(problem, answer, split, first, solved, second, *earlier, third, *earlier)

    own, later = overlap([5], "f(X)", "f(Y)"), overlap([], "f(X)", "f(W)")
    rejected("f(X) = f(Y) is no earlier case", problem, [], split, first, own)
    rejected("f(X) = f(W) is no earlier case", problem, answer, split, first, solved, second, later)
    rejected("(overlap): Z3 refutes", problem, answer, split, first, solved, second, own)


def test_a_finished_split_excludes_nothing_on_later_branches():
    problem = ["f(X) + f(Y) = f(a) + f(b)", "h(U) + h(V) = h(a) + h(a + U + V)", "U = V"]
    inner = cancel([2], "h(U)", "h(V) + h(a) + h(U + V + a)")
    close = [decompose([1, 4], "f(a)", "f(b)"), clash([6], "a", "b")]
    cases = [
        step for other in ("V", "a", "U + V + a") for step in (case("h(U)", f"h({other})"), *close)
    ]
    borrowed = [congruence("h(U)", "h(V)", [3]), overlap([5], "h(U)", "h(V)")]
    rejected(
        "h(U) = h(V) is no earlier case",
        problem,
        [],
        SPLIT,
        FIRST[0],
        inner,
        *cases,
        SECOND[0],
        *borrowed,
    )


def test_cycle():
    problem = ["X = f(Y)", "Y = h(X) + a"]
    accepted(problem, [], cycle(member([1], "f(Y)", "0", (2, 1)), member([2], "h(X)", "a", (1, 1))))
    for reason, members in {
        "a cycle needs a member": [],
        "there is no member 2": [member([1], "f(Y)", "0", (2, 1))],
        "there is no argument 2": [member([1], "f(Y)", "0", (1, 2))],
        "lists an argument twice": [member([1], "f(Y)", "0", (1, 1), (1, 1))],
        "X is a variable": [member([1], "f(Y)", "X")],
    }.items():
        rejected(reason, problem, [], cycle(*members))


def test_a_false_cycle():
    rejected(
        "(cycle): Z3 refutes", ["X + f(X + Y) = 0"], [], cycle(member([1], "f(X + Y)", "0", (1, 1)))
    )
    true = cycle(member([1], "f(X)", "f(Y)", (1, 1)))
    rejected("the case f(X) = f(Y) is missing", ["X = f(X) + f(Y)"], [], true)


def test_instance():
    problem, answer = ["X = Y"], [{"X": "Z", "Y": "Z"}]
    accepted(problem, answer, instance(gamma={"Z": "Y"}, X=[1]))
    rejected("variable X: Z3 refutes", problem, answer, instance(X=[1]))
    rejected("variable X: Z3 refutes", problem, answer, instance(gamma={"Z": "Y"}))
    rejected("there is no unifier 0", problem, answer, instance(0, {"Z": "Y"}, X=[1]))
    rejected("there is no unifier 1", problem, [], instance())
    twice = instance(gamma={"Z": "Y"}) | {"bindings": [["X", [1]], ["X", [1]]]}
    rejected("a variable is listed twice", problem, answer, twice)


def test_a_binding_cannot_cite_itself():
    rejected("there is no fact 2", ["X = X"], [{"X": "0"}], instance(X=[2]))


@pytest.mark.parametrize("gamma", ["X", "Y", "X + Y"])
def test_one_gamma_serves_all_variables(gamma):
    problem = {"variables": ["X", "Y"], "equations": []}
    rejected("Z3 refutes", problem, [{"X": "Z", "Y": "Z"}], instance(gamma={"Z": gamma}))


def test_a_new_variable_cannot_capture_one_of_the_problems():
    problem = ["X + f(X + Y) + Z + Z = 0"]

    def forged(new):
        return [{"X": f"f({new})", "Y": f"{new} + f({new})"}], instance(
            gamma={new: "X + Y"}, X=[1], Y=[1]
        )

    accepted(problem, *forged("_1"))
    rejected("variable Z: Z3 refutes", problem, *forged("Z"))
