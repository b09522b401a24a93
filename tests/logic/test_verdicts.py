"""Programs get their verdicts, with evidence that the checker accepts."""

from pathlib import Path
from random import Random

import pytest

from xorcert import Undecided, load_program, parse_program, parse_term, query
from xorcert.clauses.invariants import Invariant
from xorcert.errors import Place
from xorcert.loading.programs import expectation
from xorcert.logic import store, turns

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[1] / "examples" / "programs"
YES, NO = "derivable", "not-derivable"
XOR = "att(X + Y) :- att(X), att(Y).\n"
HASH = "att(h(X)) :- att(X).\n"
PAIRS = "att(<X, Y>) :- att(X), att(Y). att(X) :- att(<X, Y>). att(Y) :- att(<X, Y>).\n"
CIPHER = "att(enc(M, K)) :- att(M), att(K). att(dec(M, K)) :- att(M), att(K).\n"
UNDO = {"rules": ["dec(enc(M, K), K) -> M"]}
ORDER = "lt(z, s(X)). lt(s(X), s(Y)) :- lt(X, Y). "  # with no lt(X, X), all models are infinite
ENDLESS = "p(s(X), X). p(X, Z) :- p(X, Y), p(Y, Z). ?- p(X, X)."


def status(text, theory=None):
    verdict = query(parse_program(text, theory=theory), certify=True)
    assert verdict.claims == {verdict.status.replace("-", "_"): "proved"}
    return verdict.status


def dense(size, fact):
    """Return facts that span the sums of even length."""
    chance = Random(size)
    sums = ([f"c{n}" for n in range(size) if chance.random() < 0.5] for _ in range(3 * size))
    return "".join(f"{fact}({' + '.join(s)}).\n" for s in sums if s and len(s) % 2 == 0)


@pytest.mark.parametrize(
    "path",
    # The docs' tests run `regress` on the repaired protocol.
    sorted({*EXAMPLES.glob("*.pl"), *HERE.glob("samples/*.pl")} - {EXAMPLES / "bull_fix.pl"}),
    ids=lambda path: path.stem,
)
def test_the_samples(path):
    verdict = query(load_program(path), certify=True)
    assert verdict.status == expectation(path.read_text("utf-8"), Place())
    assert verdict.claims
    assert not verdict.notes


@pytest.mark.parametrize(
    ("text", "yes", "no"),
    [
        pytest.param(XOR + "att(a) :- q. q.", "att(0)", "att(b)", id="a space without facts"),
        pytest.param(XOR + "q.", "q", "att(X)", id="an empty space lacks 0"),
        pytest.param("att(X) :- att(X + Y), att(Y). att(a + b). att(b).", "att(a)", "att(c)"),
        pytest.param(XOR + PAIRS + "att(<a, b> + k). att(k).", "att(<b, a + k>)", "att(c)"),
        pytest.param(
            XOR + PAIRS + "att(<a, b> + f(c, c, c)). att(f(X, X, X)).", "att(a)", "att(c)"
        ),
        pytest.param(XOR + HASH + "att(m + h(a + b)). att(a + c). att(b + c).", "att(m)", "att(a)"),
        pytest.param(XOR + "att(f(X) + g(X)). att(g(a)).", "att(f(a))", "att(f(b))"),
        pytest.param(XOR + "att(a).", "att(f(X) + f(b))", "att(f(X) + g(b))", id="atoms cancel"),
        pytest.param(XOR + "att(f(a)).", "att(X + f(X + a)), att(X)", "att(b)", id="trapped"),
        pytest.param(
            XOR + HASH + "late(X + Y) :- late(X), late(Y). late(X) :- att(X). late(b). "
            "late(h(X)) :- late(X). att(m + h(k)). att(a + b + k). att(a).",
            "late(m)",
            "att(m)",
            id="two phases",
        ),
        pytest.param(
            "knows(A, X + Y) :- knows(A, X), knows(A, Y). knows(A, M) :- agent(A), sent(M). "
            "agent(a). agent(e). knows(a, c1).\n" + dense(30, "sent"),
            "knows(Who, c5)",
            "knows(e, c5)",
            id="a space for each agent",
        ),
        pytest.param(
            "on(c0). on(B + P) :- on(B), press(P).\n" + dense(50, "press"),
            "on(c7)",
            "on(c7 + c8)",
            id="moves",
        ),
        pytest.param(
            XOR + HASH + "att(s + h(c1 + c2)). att(t + h(c1)).\n" + dense(60, "att"),
            "att(s)",
            "att(t)",
            id="dense sums under a hash",
        ),
        pytest.param(
            PAIRS + HASH + "att(M) :- att(enc(M, K)), att(K). att(<a, enc(m, h(<a, a>))>).",
            "att(m)",
            "att(k)",
            id="an intruder without XOR",
        ),
        pytest.param("p(X) :- X + a = b.", "p(b + a)", "p(a)", id="equality"),
        pytest.param(
            "att(Z) :- att(X), att(Y), Z = X + Y.\n" + dense(40, "att"),
            "att(c1 + c2)",
            "att(c1), c1 = c2",
            id="a closure with an equation",
        ),
        pytest.param("p(X, f(X)).", "p(Y, f(a))", "p(Y, Y)", id="the occurs check"),
        pytest.param("p(1 + 2).", "p(2 + 1)", "p(3)", id="opaque numerals"),
    ],
)
def test_shapes(text, yes, no):
    assert status(f"{text} ?- {yes}.") == YES
    assert status(f"{text} ?- {no}.") == NO


@pytest.mark.parametrize(
    ("theory", "text", "yes", "no"),
    [
        (UNDO, XOR + CIPHER + "att(enc(m, a + b)). att(a). att(b).", "att(m)", "att(k)"),
        (UNDO, "p(dec(X, k)) :- q(X). q(enc(m, k)). q(c).", "p(m)", "p(c)"),
        (UNDO, "p(enc(m, k)).", "p(X), dec(X, K) = m", "p(m)"),
        ({"commutative": ["key"]}, "p(key(a, X)) :- q(X). q(b).", "p(key(b, a))", "p(key(b, b))"),
        (
            {"commutative": ["key"], "rules": ["open(key(X, a)) -> X + b"]},
            "p(open(key(a, c))).",
            "p(b + c)",
            "p(c)",
        ),
        ({"rules": ["f(X) -> g(X, X)", "g(a, Y) -> Y"]}, "p(f(a)). p(f(b)).", "p(a)", "p(b)"),
        ({"homomorphism": "h"}, XOR + "att(h(a)). att(h(b)).", "att(h(a + b))", "att(a)"),
        ({"homomorphism": "h"}, "p(h(X) + X) :- q(X). q(a + b).", "p(h(a) + a + h(Y) + Y)", "p(0)"),
        ({"numerals": "bits"}, XOR + "att(1). att(0b110).", "att(7)", "att(0x2)"),
        ("tamarin", XOR + PAIRS + "att(<a, b + zero>).", "att(a + b)", "att(c)"),
        (
            {"sorts": {"Name": []}, "symbols": {"a": "Name"}, "rules": ["f(A:Name) -> A"]},
            "p(f(X)) :- q(X). q(c). q(a).",
            "p(a)",
            "p(d)",
        ),
    ],
)
def test_theories(theory, text, yes, no):
    assert status(f"{text} ?- {yes}.", theory) == YES
    assert status(f"{text} ?- {no}.", theory) == NO


def test_a_rule_is_not_applied_outside_its_sort():
    theory = {"sorts": {"Name": []}, "symbols": {"a": "Name"}, "rules": ["f(A:Name) -> A"]}
    verdict = query(parse_program("q(c). q(a). ?- q(X), f(X) = X.", theory=theory), certify=True)
    assert verdict.answer == {"X": parse_term("a")}


def test_rules_that_undo_each_other():
    rules = ["enc(i(K), enc(K, M)) -> M", "enc(K, enc(i(K), M)) -> M", "i(i(K)) -> K"]
    text = "p(enc(enc(i(a), V), enc(i(b), U))) :- p(U), p(V), p(W). p(enc(b, U)) :- p(U)."
    assert status(f"{text} p(m). p(enc(a, k)). ?- p(enc(k, m)).", {"rules": rules}) == YES


def test_an_answer_is_computed_as_prolog_would():
    text = """
        append([], L, L).
        append([H | T], L, [H | R]) :- append(T, L, R).
        reverse([], []).
        reverse([H | T], R) :- reverse(T, S), append(S, [H], R).
        ?- reverse([a, b + c, d, e], [First, _, Third | _]).
    """
    answer = query(parse_program(text), certify=True).answer
    assert answer == {"First": parse_term("e"), "Third": parse_term("b + c")}


def test_long_left_recursion():
    edges = "".join(f"edge(v{n}, v{n + 1}). " for n in range(200))
    text = f"path(X, Z) :- path(X, Y), edge(Y, Z). path(X, Y) :- edge(X, Y). {edges}"
    assert status(f"{text} ?- path(v0, v200).") == YES
    assert status(f"{text} ?- path(v200, v0).") == NO


def test_a_search_that_ends_is_no_evidence(monkeypatch):
    monkeypatch.setattr(turns, "LAST_CHANCE", 30_000)
    program = parse_program(ORDER + "?- lt(X, X).", theory={"homomorphism": "h"})
    with pytest.raises(Undecided, match=r"no countermodel was found.*ran out of.*leave the symbol"):
        query(program, timeout=None)


def test_what_has_only_infinite_models_has_an_invariant():
    assert isinstance(query(parse_program(ORDER + "?- lt(X, X).")).certificate.evidence, Invariant)


def test_each_limit_is_named(monkeypatch):
    with pytest.raises(Undecided, match=r"timed out after 1 s: no proof was found"):
        query(parse_program(ENDLESS), timeout=1)
    monkeypatch.setattr(turns, "MAX_WORK", 30_000)
    with pytest.raises(Undecided, match=r"limit of 5 clauses.*limit of work"):
        query(parse_program(ENDLESS), max_clauses=5)
    monkeypatch.setattr(store, "MAX_ATOMS", 60)
    with pytest.raises(Undecided, match="limit of 60 terms"):
        query(parse_program(ENDLESS))


def test_running_out_of_memory_is_undecided(monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(store.Store, "apply", exhausted)
    with pytest.raises(Undecided, match="out of memory"):
        query(parse_program(ENDLESS))


def test_a_variable_too_deep_for_the_search_is_undecided():
    deep = "f(" * 2_000 + "X" + ")" * 2_000
    with pytest.raises(Undecided, match="nested too deep"):
        query(parse_program(f"p({deep}) :- q(X). q(a). ?- p(Y)."))
