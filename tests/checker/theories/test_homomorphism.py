"""Each condition of the rules for a homomorphism, against a forgery that only it stops."""

import json
import os
import subprocess
import sys

import pytest

from tests import forgery
from tests.forgery import case, congruence, decompose, instance, overlap, read
from xorcert import Problem, Rejected, Undecided, check, parse_term, solve
from xorcert.algebra.polynomials import MAX_DEGREE
from xorcert.checker.calculi import layout_for
from xorcert.checker.theories import homomorphism
from xorcert.problems import with_theory
from xorcert.theories import Theory


def written(equations, unifiers, *derivation, **more):
    problem = {"theory": {"homomorphism": "h"}, "equations": equations, **more}
    return forgery.written(problem, unifiers, *derivation) | {"format": "xorcert/2"}


def multiples(cited):
    return [{"fact": fact, "times": times} for fact, times in cited.items()]


def divide(cited, divisor, result):
    return {"rule": "divide", "multiples": multiples(cited), "divisor": divisor, "result": result}


def define(variable, value):
    return {"rule": "define", "variable": variable, "value": value}


def relation(cited, application, coefficient=(0,), modulus=(), quotient="0", others=None):
    return {
        "multiples": multiples(cited),
        "application": application,
        "coefficient": list(coefficient),
        "modulus": list(modulus),
        "quotient": quotient,
        "others": [{"application": u, "times": p} for u, p in (others or {}).items()],
    }


def cancel(*args, **kwargs):
    return {"rule": "cancel_modulo", **relation(*args, **kwargs)}


def member(*args, arguments=(), **kwargs):
    listed = [{"member": m, "position": i, "times": p} for m, i, p in arguments]
    return relation(*args, **kwargs) | {"arguments": listed}


def cycle(*members):
    return {"rule": "cycle_modulo", "members": list(members)}


FIRST, SECOND, THIRD = {1: [0]}, {2: [0]}, {3: [0]}
HIDDEN = "f(X) + h(f(Y)) = Z + h(Z)"

# Each says that a solvable problem has no unifier. All of its sums are true.
FORGED = {
    "divisor 0": ("X = a", [divide({}, [], "a"), cancel(SECOND, "a")], "the divisor is 0"),
    "divisor 1 + 1": (
        "X = a",
        [divide({}, [0, 0], "a"), cancel(SECOND, "a")],
        "the divisor lists an exponent twice",
    ),
    "coefficient 0": ("X = a", [cancel({}, "a", [])], "the coefficient is 0"),
    "coefficient 1 + 1": ("X = a", [cancel({}, "a", [0, 0])], "coefficient lists an exponent"),
    "modulus 1": ("X = a", [cancel(FIRST, "a", [0], [0], "X")], "of a higher degree"),
    "modulus h + h + 1": (
        "X = a",
        [cancel(FIRST, "a", [0], [1, 1, 0], "X")],
        "the modulus lists an exponent twice",
    ),
    "modulus divides the coefficient": (
        "h(X) = h(a)",
        [cancel(FIRST, "a", [1], [1], "X")],
        "of a higher degree",
    ),
    "negative exponent": (
        "X = a",
        [cancel({1: [-1]}, "a", [-1], [0], "X")],
        "an exponent that is not from 0 to",
    ),
    "h(X) as the application": ("h(X) = 0", [cancel(FIRST, "h(X)")], r"h\(X\) is an image"),
    "h(X) among the others": (
        "h(X) = h(a)",
        [cancel(FIRST, "a", [1], others={"h(X)": [0]})],
        r"h\(X\) is an image",
    ),
    "partner hidden under h": (
        HIDDEN,
        [cancel(FIRST, "f(X)", [0], [0, 1], "Z", {"f(Y)": [1]})],
        r"the case f\(X\) = f\(Y\) is missing",
    ),
    "itself hidden under h": (
        "X = a",
        [cancel({}, "a", [0], [0, 1], "a", {"a": [1]})],
        "the case a = a is missing",
    ),
    "partner written as an image": (
        HIDDEN,
        [cancel(FIRST, "f(X)", [0], [0, 1], "Z", {"h(f(Y))": [0]})],
        "is an image",
    ),
    "a variable as the application": ("X = 0", [cancel(FIRST, "X")], "X is a variable"),
    "a variable among the others": (
        "h(X) = h(a)",
        [cancel(FIRST, "a", [1], others={"X": [1]})],
        "X is a variable",
    ),
    "a cycle of none": ("X = a", [cycle()], "needs a member"),
    "the released clash": ("h(X) = 0", [forgery.clash([1], "h(X)")], "no such rule"),
    "the released cancel": ("h(X) = 0", [forgery.cancel([1], "h(X)", "0")], "no such rule"),
    "the released cycle": (
        "X = h(X)",
        [forgery.cycle(forgery.member([1], "h(X)", "0", (1, 1)))],
        "no such rule",
    ),
    "a constant defined": ("X = a", [define("b", "0"), cancel(SECOND, "b")], "not a variable"),
    "defined by itself": ("X = a", [define("N", "N + a"), cancel(SECOND, "a")], "N is not new"),
    "defined twice": (
        "X = a",
        [define("N", "a"), define("N", "0"), cancel(SECOND | THIRD, "a")],
        "N is not new",
    ),
    "defined, though inside a fact": (
        "X = a",
        [define("M", "f(N)"), define("N", "M"), cycle(
            member(SECOND | THIRD, "f(N)", arguments=[(1, 1, [0])])
        )],
        "N is not new",
    ),
}  # fmt: skip

FALSE = {
    "a wrong multiplier": ("X = a", [cancel({1: [1]}, "a", [0], [1], "X")], "Z3 refutes"),
    "a wrong quotient": ("X = a", [divide(FIRST, [1], "X + a")], "Z3 refutes"),
    "f is no homomorphism": ("X = a", [divide({}, [0], "f(a + b) + f(a) + f(b)")], "Z3 refutes"),
    "h does not pass f": ("X = a", [divide({}, [0], "f(h(a)) + h(f(a))")], "Z3 refutes"),
    "a later fact": ("X = a", [divide(SECOND, [0], "a")], "no fact 2"),
    "fact 0": ("X = a", [divide({0: [0]}, [0], "X + a")], "no fact 0"),
    "no such member": (
        "X = f(Y)",
        [cycle(member(FIRST, "f(Y)", arguments=[(2, 1, [0])]))],
        "no member 2",
    ),
    "no such argument": (
        "X = f(Y)",
        [cycle(member(FIRST, "f(Y)", arguments=[(1, 2, [0])]))],
        "no argument 2",
    ),
}


@pytest.mark.parametrize("name", FORGED | FALSE)
def test_a_solvable_problem_is_never_proved_unsolvable(name):
    equation, derivation, reason = (FORGED | FALSE)[name]
    certificate = read(written([equation], [], *derivation))
    assert solve(certificate.problem).unifiers
    with pytest.raises(Rejected, match=reason):
        check(certificate)


def test_a_variable_of_the_problem_cannot_be_defined():
    """Y is in no fact. Defined as 0, it would make Y ↦ 0 most general."""
    steps = define("Y", "0"), instance(X=[1], Y=[2])
    forged = written(["X = a"], [{"X": "a", "Y": "0"}], *steps, variables=["X", "Y"])
    with pytest.raises(Rejected, match="Y is not new"):
        check(read(forged))


def test_a_variable_of_a_case_cannot_be_defined():
    split = cancel({}, "f(a)", others={"f(N)": [], "f(a)": [0]})
    first = case("f(a)", "f(N)"), instance(X=[1])
    second = case("f(a)", "f(a)"), define("N", "a"), congruence("f(a)", "f(N)", [3])
    forged = written(["X = a"], [{"X": "a"}], split, *first, *second, overlap([4], "f(a)", "f(N)"))
    with pytest.raises(Rejected, match="N is not new"):
        check(read(forged))


def test_a_variable_of_a_later_case_cannot_be_defined():
    split = cancel({}, "f(a)", others={"f(a)": [0], "f(N)": []})
    forged = written(["X = a"], [{"X": "a"}], split, case("f(a)", "f(a)"), define("N", "a"))
    with pytest.raises(Rejected, match="N is not new"):
        check(read(forged))


@pytest.mark.parametrize("step", [divide(FIRST, [0], "h(X)"), define("N", "a"), cancel(FIRST, "a")])
def test_the_rules_need_the_theory(step):
    forged = forgery.written(["h(X) = 0"], [], step) | {"format": "xorcert/2"}
    with pytest.raises(Rejected, match="no such rule"):
        check(read(forged))


HONEST = [
    written(["h(X) = a"], [], cancel(FIRST, "a", [0], [1], "X")),
    written(["h(a) = a"], [], cancel(FIRST, "a", [0, 1])),
    written(["X = f(h(X))"], [], cycle(member({1: [1]}, "f(h(X))", [1], arguments=[(1, 1, [0])]))),
    written(["h(X + h(0)) = h(Y)"], [{"X": "Y"}], divide(FIRST, [1], "X + Y"), instance(X=[2])),
    written(
        ["h(X) = h(Y) + Y"],
        [{"X": "N + h(N)", "Y": "h(N)"}],
        define("N", "X + Y"),
        divide({1: [0], 2: [0, 1]}, [0], "X + N + h(N)"),
        divide({1: [0], 2: [1]}, [0], "Y + h(N)"),
        instance(X=[3], Y=[4]),
    ),
    written(
        ["f(h(X + a)) = f(h(Y) + h(a))"],
        [{"X": "Y"}],
        decompose([1], "f(h(a) + h(X))", "f(h(a + Y))"),
        divide(SECOND, [1], "X + Y"),
        instance(X=[3]),
    ),
]


@pytest.mark.parametrize("certificate", HONEST)
def test_honest_derivations_are_proved(certificate):
    assert set(check(read(certificate)).claims.values()) == {"proved"}


def test_a_false_unifier_is_refused():
    with pytest.raises(Rejected, match="claim solves"):
        check(read(written(["h(X) = a"], [{"X": "a"}], instance(X=[1]))))


@pytest.mark.parametrize("exponent", [MAX_DEGREE + 1, 10**18])
def test_a_huge_exponent_is_refused(exponent):
    with pytest.raises(Rejected, match="not from 0 to 10,000"):
        check(read(written(["X = a"], [], divide({1: [exponent]}, [0], "0"))))


def test_monomials_are_limited(monkeypatch):
    monkeypatch.setattr(homomorphism, "MAX_MONOMIALS", 1_000)
    with pytest.raises(Undecided, match="1,000 monomials"):
        check(read(written(["X = a"], [], divide({1: [501]}, [501], "X + a"))))


def test_shifts_are_limited(monkeypatch):
    monkeypatch.setattr("xorcert.checker.obligations.MAX_SUMMANDS", 200_000)
    long = " + ".join(["a"] * 50_000)
    with pytest.raises(Undecided, match="summands"):
        check(read(written([f"{long} = 0"], [], *(divide({1: [i]}, [0], "0") for i in range(9)))))


def test_all_that_is_distributed_counts_toward_the_limit():
    """Three summands are gathered, and then shifted."""
    layout = layout_for(with_theory(Problem(()), Theory(homomorphism="h")), lambda _: None)
    layout(parse_term("h(h(a + b + c))"))
    assert layout.size == 6


def test_shared_subterms_do_not_double():
    where = {"@1": "h(a)"} | {f"@{n + 1}": f"h(@{n} + h(@{n}))" for n in range(1, 60)}
    certificate = written(["X = @60"], [{"X": "@60"}], instance(X=[1])) | {"where": where}
    assert check(read(certificate)).claims["solves"] == "proved"


def test_z3_confirms_what_cancels_under_h(monkeypatch):
    monkeypatch.setattr(homomorphism, "cancel", lambda term: type(term)())
    forged = written(["h(h(X) + h(Y)) = a"], [], cancel(FIRST, "a"))
    with pytest.raises(Rejected, match="the arguments of h"):
        check(read(forged))


def test_a_small_forgery_of_long_false_sums_takes_little_memory(tmp_path):
    """Z3 would take gigabytes to refute these itself."""
    equations = [f"@1 = d{n}" for n in range(150)]
    forged = written(equations, [{"X": " + ".join(f"c{n}" for n in range(59))}])
    forged["where"] = {"@1": "h(X + " * 1_600 + "X" + ")" * 1_600}
    (tmp_path / "forged.json").write_text(json.dumps(forged))
    command = [sys.executable, "-m", "xorcert", "check", "--timeout=120", tmp_path / "forged.json"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        reason = process.stderr.read()
        _, _, usage = os.wait4(process.pid, 0)
    assert "rejected" in reason
    assert usage.ru_maxrss < 1_000_000 * (1_000 if sys.platform == "darwin" else 1)
