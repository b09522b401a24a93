"""Against the real programs: Debian's Maude and the one on PyPI."""

import json
import re
import shutil
from random import Random

import pytest

import xorcert
from tests.languages.maude.generators import (
    mixfix_module,
    mixfix_term,
    protocol_session,
    sorted_session,
    xor_term,
)
from tests.languages.maude.programs import MAUDES, run_maude
from tests.languages.maude.sources import SAMPLES, module, unify
from xorcert import InputError
from xorcert.languages.maude import answer_from_maude, maude_pairs
from xorcert.languages.maude.parsing.tokens import Cursor, File
from xorcert.languages.maude.session import requests
from xorcert.languages.maude.signatures.trees import fold

VERDICTS = {
    "protocol": [
        *("correct", "correct", "correct", "did not expect", "correct"),
        *("is not defined", "correct", "irreducibility", "wrong", "correct", "correct"),
    ],
    "kinds": [
        *("correct", "correct", "correct", "ranges over the kind", "correct"),
        *("correct", "correct", "correct", "correct"),
    ],
}


def run(which, folder, source, seconds=20):
    (folder / "s.maude").write_text(source)
    return run_maude(which, folder / "s.maude", seconds)


def assert_verdicts(cli, sample, output):
    result = cli("audit", "--json", SAMPLES / f"{sample}.maude", "-", stdin=output)
    lines = [json.loads(line) for line in result.out.splitlines()]
    for expected, line in zip(VERDICTS[sample], lines, strict=True):
        assert line.get("verdict") == expected or expected in line["error"]


@pytest.mark.parametrize("sample", VERDICTS)
@pytest.mark.parametrize("which", ["debian", "pypi"])
def test_recorded_sessions(cli, sample, which):
    assert_verdicts(cli, sample, (SAMPLES / f"{sample}.{which}.out").read_text())


@pytest.mark.parametrize("sample", VERDICTS)
@pytest.mark.parametrize("which", MAUDES)
def test_live_sessions(cli, tmp_path, sample, which):
    path = shutil.copy(SAMPLES / f"{sample}.maude", tmp_path / "s.maude")
    assert_verdicts(cli, sample, run_maude(which, path))


@pytest.mark.parametrize("which", MAUDES)
def test_a_missing_axiom_makes_maude_wrong(cli, tmp_path, which):
    source = module().replace("eq X * X * Y = Y [variant] .", "") + unify("h(X) * h(a) * b =? b")
    result = cli("audit", tmp_path / "s.maude", "-", stdin=run(which, tmp_path, source))
    assert result.code == 1
    assert "{X ↦ a}" in result.out
    assert "lacks the XOR axiom X * X * Y = Y" in result.err


@pytest.mark.parametrize("which", MAUDES)
def test_output_answers_a_json_problem(tmp_path, which):
    output = run(which, tmp_path, module() + unify("X * a =? h(Y) * Z", "X =? b"))
    problem = xorcert.parse_problem(["X + a = h(Y) + Z"])
    unifiers = answer_from_maude(output, problem, "out").unifiers
    assert len(unifiers) > 1
    assert xorcert.audit(problem, unifiers).verdict == "correct"


def parsed(parser, text):
    tokens = list(Cursor(File("term", text)))
    try:
        return fold(parser.term(tokens, tokens[0]), lambda tree, inner: (tree.head.name, *inner))
    except InputError as error:
        return "ambiguous" if "more than one way" in error.cause else "no parse"


@pytest.mark.parametrize("which", MAUDES)
def test_terms_parse_as_in_maude(tmp_path, which):
    random, source, cases = Random(0), "set print mixfix off .\n", []
    for _ in range(30):
        text, operators = mixfix_module(random)
        parser = requests(text + unify("a =? a"), "s")[0].module.parser
        source += text
        for term in (mixfix_term(random, operators, 3) for _ in range(10)):
            source += f"parse in QID : 'next .\nparse in M : {term} .\n"
            cases.append((parser, term, "assoc" in text))
    source += "parse in QID : 'next .\n"
    outputs = run(which, tmp_path, source).split("Qid: 'next\n")[1:-1]
    kinds = set()
    for (parser, term, has_assoc), output in zip(cases, outputs, strict=True):
        ours = parsed(parser, term)
        kinds.add(ours if isinstance(ours, str) else "parsed")
        if "ambiguous" in output:  # two groupings of an associative operator count as one here
            assert ours == "ambiguous" or (has_assoc and ours != "no parse"), term
        elif "no parse" in output:
            assert ours == "no parse", term
        else:
            prefix_form = re.search(r"^\[?[EM]\]?: (.*(\n    .*)*)", output, re.MULTILINE)[1]
            assert ours == parsed(parser, prefix_form), term
    assert kinds == {"parsed", "ambiguous", "no parse"}


def judged(which, folder, source):
    """Return the accepted problems, on which Maude must be right, and the refusals."""
    found = maude_pairs(source, "s", run(which, folder, source), "out")
    pairs = [each for each in found if not isinstance(each, InputError)]
    for entry, answer in pairs:
        audit = xorcert.audit(entry.problem, answer.unifiers, claims=["solves", "most_general"])
        assert audit.verdict == "correct", (entry.place, entry.problem)
    return [entry.problem for entry, _ in pairs], [e for e in found if isinstance(e, InputError)]


@pytest.mark.parametrize("which", MAUDES)
def test_odd_signatures_are_refused_or_read_as_maude_reads_them(tmp_path, which):
    random = Random(1)
    source = "".join(sorted_session(random, f"M{number}", 3) for number in range(15))
    problems, refusals = judged(which, tmp_path, source)
    assert all(re.search("kind|confined|unit", each.cause) for each in refusals)
    assert min(len(problems), len(refusals)) >= 10


@pytest.mark.parametrize("which", MAUDES)
def test_protocol_modules_are_read_as_maude_reads_them(tmp_path, which):
    random = Random(2)
    source = "".join(protocol_session(random, f"M{number}", 4) for number in range(15))
    problems, refusals = judged(which, tmp_path, source)
    assert not refusals
    for key in ("sorts", "sums", "commutative", "rules"):
        assert any(getattr(problem.theory, key) for problem in problems)


def assert_equivalent(problem, theirs):
    """Each of Maude's unifiers is an instance of one of ours, and the other way round."""
    ours = xorcert.solve(problem).unifiers
    for general, special in [(ours, theirs), (theirs, ours)]:
        for theta in special:
            covered = (xorcert.more_general(sigma, theta, problem.variables) for sigma in general)
            assert any(covered), (problem, theta)
    return ours


def random_equation(random):
    leaves = ["a", "b", "X", "Y", "Z"]
    if random.random() < 0.3:  # these need a choice of which hashes cancel
        return "h({}) * h({}) =? h({}) * h({})".format(*random.choices(leaves, k=4))
    return " =? ".join(xor_term(random, leaves, 1) for _ in range(2))


def test_the_solver_agrees_with_filtered_variant_unify(tmp_path):
    random = Random(3)
    waiting = [random_equation(random) for _ in range(60)]
    counts = []
    while waiting:  # Maude may hang or crash, so it starts again after the problem that stopped it
        source = module() + "".join(f"filtered {unify(each)}" for each in waiting)
        for pair in maude_pairs(source, "s", run("pypi", tmp_path, source, seconds=2), "out"):
            equation = waiting.pop(0)
            if isinstance(pair, InputError):
                break
            entry, answer = pair
            assert entry.problem == xorcert.parse_problem([equation.replace("*", "+")])
            ours = assert_equivalent(entry.problem, answer.unifiers)
            assert len(ours) == len(answer.unifiers), equation
            counts.append(len(ours))
    assert len(counts) >= 50
    assert set(counts) >= {0, 1, 2}
