"""Large and broken models are refused with an error, and well-formed ones are read."""

import sys
from random import Random

import pytest

from scripts.proverif.generating import LIBRARY, model
from scripts.proverif.mutating import mutated
from tests.languages.proverif.reading import read, refusal
from xorcert import InputError, parse_model
from xorcert.problems import require_signature
from xorcert.protocols import processes as p
from xorcert.terms import Term, atoms_in


def chain(first, each, times):
    """In `each`, NEW names a definition, and OLD the one before it."""
    links = (each.replace("NEW", f"g{n + 1}").replace("OLD", f"g{n}") for n in range(times))
    return " ".join([first, *links])


HASH = "letfun g0(x: bitstring) = h(x)."
TOO_LARGE = {
    "2,000,000": ("(*" + " " * 2_000_000 + "*)", "0"),
    "200,000 words": ("", "0|" * 100_001),
    "1,000 deep": ("", "(" * 50_000),
    "1,000; group": ("", "out(c, (" + "a, " * 1_000 + "a))"),
    "limit of 1,000": ("", "out(c, 1001)"),
    "18 digits": ("", "phase " + "9" * 5_000),
    "200 equations": ("equation a = a. " * 201, "0"),
    "201 rules": ("reduc " + "g(a) = a; " * 200 + "g(a) = a.", "0"),
    "may fail": (f"fun g({'key, ' * 8}key): key reduc g({'fail, ' * 8}fail) = fail.", "0"),
    "deeper or wider": (
        chain(HASH, "letfun NEW(x: bitstring) = OLD(OLD(x)).", 40),
        "out(c, g40(a))",
    ),
    "100,000 expressions": (
        chain(HASH, "letfun NEW(x: bitstring) = (OLD(x), OLD(x)).", 40),
        "out(c, g40(a))",
    ),
    "100,000 steps": ("", "in(c, x: bitstring);" + "if x = a || x = b then " * 40 + "0"),
    "2,000 on one path": (chain("let g0 = 0.", f"let NEW = {'!' * 900} OLD.", 3), "g3"),
    "'expand' passes": (
        chain("def g0() {}", "def NEW() { expand OLD(). expand OLD(). }", 40) + "expand g40().",
        "0",
    ),
}


@pytest.mark.parametrize("words", TOO_LARGE)
def test_limits(words):
    before = sys.getrecursionlimit()
    assert words in refusal(*TOO_LARGE[words])
    assert sys.getrecursionlimit() == before


def test_a_model_just_within_the_limits_is_read():
    process = read("", "event yes; " * 990 + "0").protocol.process
    for _ in range(990):
        process = process.then
    assert process == p.Stop()
    assert read("", "out(c, " + "h(" * 990 + "a" + ")" * 991).protocol.process.message


def check_scopes(process, bound, atoms, in_row=False):
    """Hold a process to what `processes` promises."""
    assert in_row or not isinstance(process, p.Unfit)
    if isinstance(process, p.Parallel):
        for part in process.parts:
            check_scopes(part, bound, atoms)
    if not hasattr(process, "then"):
        return
    new = set(getattr(process, "variables", ()))
    if hasattr(process, "variable"):
        new.add(process.variable)
    used = [field for field in process if isinstance(field, Term)]
    used += [*getattr(process, "args", ()), *getattr(process, "terms", ())]
    in_patterns = set(atoms_in(getattr(process, "patterns", ())))
    atoms |= {*atoms_in(used), *in_patterns}
    assert not new & bound
    assert {x for x in atoms_in(used) if x.is_variable} <= bound
    is_match = isinstance(process, p.Match)
    if is_match:
        assert {x for x in in_patterns if x.is_variable} - bound == new
    check_scopes(
        process.then, bound | new, atoms, isinstance(process, p.Get) or (is_match and in_row)
    )
    if hasattr(process, "otherwise"):
        check_scopes(process.otherwise, bound, atoms, is_match and in_row)


def read_if_valid(text, as_written):
    try:
        read = parse_model(text, libraries=[LIBRARY], as_written=as_written)
    except InputError as error:
        return error
    atoms = set()
    check_scopes(read.protocol.process, set(), atoms)
    require_signature(list(atoms))
    return None


def test_generated_models_are_read():
    errors = [read_if_valid(model(seed), seed % 2 == 0) for seed in range(60)]
    assert errors.count(None) > 50


def test_fuzz():
    errors = []
    for seed in range(300):
        text = mutated(model(seed // 10), random := Random(seed))
        if seed % 10 == 0:
            cut = random.randrange(len(text))
            text = text[:cut] + random.choice(["", "\0", "é", "\ud800", '"', "(*", "1.5e"])
        errors.append(read_if_valid(text, seed % 2 == 0))
    assert 2 < errors.count(None) < 150
    assert all(error.at.line and error.excerpt for error in errors if error)
