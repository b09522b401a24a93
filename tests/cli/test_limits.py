"""Deep and large input works within the limits. Past them it is refused, under caps."""

import json
import resource
import subprocess
import sys

import pytest

from tests.forgery import clash, cycle, decompose, instance, member, written
from xorcert import limits


def capped(*arguments, stdin=None):
    """Run `xorcert` with 1 GB of address space and 30 s of processor time."""

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (1024 * 2**20,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))

    command = [sys.executable, "-m", "xorcert", *arguments]
    done = subprocess.run(command, input=stdin, capture_output=True, text=True, preexec_fn=cap)
    assert "Traceback" not in done.stderr
    assert "out of memory" not in done.stderr
    return done


def nested(depth, inner):
    return f"{'h(' * depth}{inner}{')' * depth}"


@pytest.mark.parametrize(
    "problem",
    [
        f"X = {'(a + ' * 30_000}b{')' * 30_000}",
        '[["X", ' + '{"xor": ["a", ' * 30_000 + '"b"' + "]}" * 30_000 + "]]",
    ],
    ids=["text", "tree"],
)
def test_a_sum_as_a_deep_binary_tree(cli, tmp_path, problem):
    outcome = cli("solve", "--json", "-o", tmp_path / "cert.json", "-", stdin=problem)
    assert json.loads(outcome.out)["unifiers"] == [{"X": "b"}]
    assert cli("check", tmp_path / "cert.json").code == 0


def test_functions_nested_to_the_limit(cli, tmp_path):
    depth = limits.MAX_NESTING
    problem = f"{nested(depth, 'X + a')} = {nested(depth, 'b')}\nY = {nested(depth, 'X')}"
    solved = cli("solve", "--json", "-o", tmp_path / "cert.json", "-", stdin=problem)
    assert json.loads(solved.out)["unifiers"] == [{"X": "a + b", "Y": nested(depth, "a + b")}]
    assert cli("check", tmp_path / "cert.json").code == 0


def test_an_answer_may_be_deeper_than_the_limit_on_input(cli, tmp_path):
    problem = f"X = {nested(1500, 'Y')}\nY = {nested(1500, 'Z')}"
    assert cli("solve", "-o", tmp_path / "cert.json", "-", stdin=problem).code == 0
    assert cli("check", tmp_path / "cert.json").code == 0


@pytest.mark.parametrize(
    ("command", "text", "cause"),
    [
        ("solve", f"X = {nested(10**6, 'a')}", "nested past the limit of 2,500"),
        ("solve", f"X = <{'a, ' * 10**6}a>", "nested past the limit of 2,500"),
        ("solve", '[["X", ' + '{"fn": "h", "args": [' * 3000 + '"a"' + "]}" * 3000 + "]]", "2,500"),
        ("solve", "[" * 10**7, "JSON nested past the limit"),
        ("check", '{"derivation": ' * 10**6, "JSON nested past the limit"),
        ("check", f'{{"format": {"9" * 10**6}}}', "this number is too long"),
    ],
    ids=["function", "tuple", "tree", "list", "object", "number"],
)
def test_input_past_a_limit(command, text, cause):
    done = capped(command, "-", stdin=text)
    assert done.returncode == 2
    assert cause in done.stderr
    assert len(done.stderr) < 500


def test_a_file_past_the_limit(tmp_path):
    with open(tmp_path / "huge.json", "wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    for path in (tmp_path / "huge.json", "/dev/zero"):
        done = capped("solve", path)
        assert (done.returncode, "larger than the limit of 256 MiB" in done.stderr) == (2, True)


HUGE = 10**100


@pytest.mark.parametrize(
    "step",
    [
        clash([HUGE], "a"),
        decompose([1], "f(a)", "f(b)", HUGE),
        cycle(member([1], "f(a)", "0", (HUGE, HUGE))),
        instance(HUGE),
    ],
    ids=lambda step: step["rule"],
)
def test_a_huge_index_in_a_small_certificate(cli, step):
    outcome = cli("check", "-", stdin=json.dumps(written(["f(a) = f(b)"], [], step)))
    assert (outcome.code, "there is no" in outcome.err) == (1, True)


def test_a_small_certificate_that_would_expand_without_bound():
    many = " + ".join(["X"] * 50_000)
    forged = written([f"f({many}) = a"], [{"X": many.replace("X", "a")}], instance())
    done = capped("check", "-", stdin=json.dumps(forged))
    assert (done.returncode, "expands past the limit" in done.stderr) == (3, True)


def test_a_rejection_does_not_write_out_shared_terms():
    where = {"@0": "g(a, a)"} | {f"@{n + 1}": f"g(@{n}, @{n})" for n in range(3000)}
    forged = written(["X = a"], [{"X": "@3000"}], instance()) | {"where": where}
    done = capped("check", "-", stdin=json.dumps(forged))
    assert (done.returncode, len(done.stderr) < 1000) == (1, True)


@pytest.mark.parametrize("command", ["check", "audit"])
def test_a_time_out_ends_a_substitution_that_multiplies_sizes(tmp_path, command):
    problem = [" + ".join(f"f{n}(X)" for n in range(10_000)) + " = 0"]
    answer = [{"X": " + ".join(f"A{n}" for n in range(30_000))}]
    files = {"check": [written(problem, answer)], "audit": [problem, answer]}[command]
    paths = [tmp_path / f"{number}.json" for number in range(len(files))]
    for path, value in zip(paths, files, strict=True):
        path.write_text(json.dumps(value))
    done = capped(command, "--timeout", "0.7", *paths)
    assert (done.returncode, "timed out" in done.stderr) == (3, True)


def test_many_false_steps_on_one_long_sum():
    equations = [f"X = a{n % 1500} + a{n // 200}" for n in range(3000)]
    forged = written(equations, [{"X": " + ".join(f"a{n}" for n in range(1500))}])
    done = capped("check", "-", stdin=json.dumps(forged))
    assert (done.returncode, "the summands do not cancel" in done.stderr) == (1, True)


def test_a_false_model_whose_circuit_would_be_huge():
    rows = [[pow(3, n + 50, 2**64), pow(5, n + 50, 2**64)] for n in range(300)]
    clause = {"head": ["att", nested(100, "X")], "body": [["att", "X"]]}
    symbols = {"h/1": {"default": 1, "rows": rows}, "m/0": {"default": 1, "rows": []}}
    forged = {
        "format": "xorcert/2",
        "program": {"clauses": [clause], "query": [["att", "m"]]},
        "status": "not-derivable",
        "model": {"bits": 64, "symbols": symbols, "predicates": {"att/1": [[0]]}},
    }
    done = capped("check", "-", stdin=json.dumps(forged))
    assert (done.returncode, "4,000,000 gates" in done.stderr) == (3, True)
