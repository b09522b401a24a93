"""`audit` reads the text that `solve` prints."""

import pytest

import xorcert

SHARED = ["X0 = f(a, a)", *(f"X{n + 1} = f(X{n}, X{n})" for n in range(12))]


@pytest.mark.parametrize("flags", [[], ["--certify"], ["--explain"]])
@pytest.mark.parametrize(
    ("equations", "theory"),
    [
        (["X + Y = a"], []),
        (["h(X) + h(Y) = h(a) + h(b)"], []),
        (["a = b"], []),
        (["f(X) = g(X)"], []),
        (["X = X"], []),
        (["`X-1` = `my-key` + Y"], []),
        (SHARED, []),
        (["fst(x) XOR ~n = $a XOR 'tag'"], ["--theory", "tamarin"]),
        (["X + 0x0f = 9"], ["--bits"]),
        (["h(X) + Y = h(Y) + X + h(Z)"], ["--homomorphism", "h"]),
    ],
)
def test_what_solve_prints_is_correct(cli, tmp_path, equations, theory, flags):
    (problem := tmp_path / "problem.txt").write_text("\n".join(equations), "utf-8")
    printed = cli("solve", *flags, *theory, problem).out
    assert cli("audit", *theory, problem, "-", stdin=printed).code == 0


def test_several_problems(cli, tmp_path):
    (problems := tmp_path / "all.jsonl").write_text('["X = a"]\n["a = b"]\n["X = b"]\n')
    printed = cli("solve", "--certify", problems).out
    assert cli("audit", problems, "-", stdin=printed).code == 0
    assert cli("audit", problems, "-", stdin=printed.replace("↦ b", "↦ 0")).code == 1
    short = printed[: printed.index("No unifier")]
    assert "1 result of `solve` for 3 problems" in cli("audit", problems, "-", stdin=short).err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Unifier 1 of 2:\n  X ↦ a\n", "is it cut off"),
        ("Unifier:\n  X ↦ a\nY -> b\n", "expected a line such as"),
        ("Unifier:\n  X ↦ a\n  X ↦ b\n", "bound twice"),
        ("Unifier:\n  X ↦ a\nNot certified.\nUnifier:\n  X ↦ b\n", "a second result"),
        ("Unifier:\n  X ↦ a\nNo unifier.\n", "a second result"),
        ("New constants: Z\nUnifier:\n  X ↦ Z\n", "use --json"),
    ],
)
def test_no_line_of_an_answer_is_passed_over(text, cause):
    with pytest.raises(xorcert.InputError, match=cause):
        xorcert.audit(xorcert.parse_problem(["X + Y = a"]), text)
