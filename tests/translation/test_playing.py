"""Equations that no stand-in fits block only the queries that need them."""

import pytest

import xorcert
from tests.translation.test_stand_ins import (
    AGREED,
    ASSOCIATIVE,
    CONCATENATION,
    FIRST,
    HANDSHAKE,
    LINEAR,
    RESPECTED,
    SECRET,
    UNIT,
    model,
    result,
)
from xorcert.checker.models.protocols import Checker
from xorcert.limits import Budget
from xorcert.logic.turns import Searches
from xorcert.protocols import processes as p
from xorcert.protocols.casts import Played
from xorcert.protocols.consistency import find_casts
from xorcert.reports.models import evidence_lines
from xorcert.translation import translator
from xorcert.translation.parts import parts_of
from xorcert.translation.walk import Options

LATTICE = ASSOCIATIVE + "equation forall x: bitstring; f(x, x) = x.\n"
RING = f"""{UNIT}fun add(bitstring, bitstring): bitstring. const nil: bitstring.
equation forall x, y: bitstring; add(x, y) = add(y, x); forall x: bitstring; add(x, nil) = x.
equation forall x, y, z: bitstring; add(add(x, y), z) = add(x, add(y, z)).
equation forall x: bitstring; add(x, g(x)) = nil.
equation forall x, y, z: bitstring; f(x, add(y, z)) = add(f(x, y), f(x, z)).
"""
FIELD = UNIT + "equation forall x, y, z: bitstring; f(x, xor(y, z)) = xor(f(x, y), f(x, z)).\n"
BOTH = FIRST + "reduc forall x, y: bitstring; second(f(x, y)) = y.\n"
GROUP = f"""{RESPECTED}type n. fun add(n, n): n. fun neg(n): n. const o: n.
fun text(n): bitstring [data]. free hidden: n [private]. free shown: n.
equation forall x, y: n; add(x, y) = add(y, x); forall x: n; add(x, o) = x.
equation forall x, y, z: n; add(add(x, y), z) = add(x, add(y, z)).
equation forall x: n; add(x, neg(x)) = o.
"""
BOOLEANS = """fun both(bool, bool): bool.
equation forall x, y, z: bool; both(both(x, y), z) = both(x, both(y, z)).
equation forall x, y: bool; both(x, y) = both(y, x).
equation forall x: bool; both(x, true) = x; forall x: bool; both(x, false) = false.
"""
CAT = "fun cat(bitstring, bitstring): bitstring. " + ASSOCIATIVE.replace("f(", "cat(")
CIPHER = """fun enc(bitstring, bitstring): bitstring.
reduc forall x, y: bitstring; dec(enc(x, y), y) = x.
"""
MASKED = "out(c, xor(s, h(k))); "


def rechecked(found, folder):
    xorcert.save_certificate(found.certificate, folder / "evidence.json")
    return xorcert.check(xorcert.load_certificate(folder / "evidence.json")).claims


@pytest.mark.parametrize(
    ("equations", "query", "process"),
    [
        (LATTICE, SECRET, MASKED + "out(c, f(a, b))"),
        (RING, SECRET, MASKED + "in(c, x: bitstring); new r: bitstring; out(c, add(f(x, r), a))"),
        (RING, AGREED, HANDSHAKE),
        (RING + LINEAR.replace("g(", "h("), SECRET, MASKED + "out(c, f(a, b))"),
        (RING + CAT, SECRET, "out(c, xor(s, h(cat(k, a)))); out(c, f(a, b))"),
        (RING + CIPHER, SECRET, "out(c, enc(s, k)); in(c, x: bitstring); out(c, dec(x, f(x, a)))"),
        (
            RING,
            "query attacker(s) phase 0.",
            "out(c, xor(s, k)); phase 1; out(c, k); in(c, x: bitstring); out(c, f(x, a))",
        ),
        (FIELD, SECRET, "out(c, h((s, k))); out(c, xor(a, f(a, b)))"),
        (FIELD + CAT, SECRET, "out(c, h(cat(s, k))); out(c, cat(s, a)); out(c, f(a, b))"),
        (RESPECTED + FIELD, SECRET, "out(c, h((s, k))); out(c, xor(a, f(a, b)))"),
        (BOTH, SECRET, MASKED + "in(c, x: bitstring); out(c, h((k, first(x))))"),
        (GROUP, SECRET, MASKED + "in(c, x: n); out(c, text(add(x, hidden)))"),
        (BOOLEANS, SECRET, MASKED + "in(c, x: bool); if both(x, x) then out(c, a)"),
    ],
)
def test_a_true_query_that_does_not_need_the_equations(equations, query, process, tmp_path):
    found = result(equations, query, process)
    assert (found.result, found.vacuous) == ("true", False)
    assert rechecked(found, tmp_path) == {"holds": "proved"}
    assert "the attacker plays" in "".join(evidence_lines(found.certificate, True))


@pytest.mark.parametrize("equations", [RING, FIELD, RING + CAT, RESPECTED + LATTICE])
@pytest.mark.parametrize(
    ("query", "process"),
    [
        (SECRET, "out(c, f(a, b)); if a <> b then out(c, s)"),
        (AGREED, "event A((a, f(a, k))); event B((b, f(b, k)))"),
        (
            "query x, y: bitstring; event(B(x)) ==> event(A(y)) && x <> y.",
            "event A(f(a, b)); event B(f(a, b))",
        ),
    ],
)
def test_a_false_query_that_does_not_need_the_equations(equations, query, process, tmp_path):
    found = result(equations, query, process)
    assert found.result == "false"
    assert found.certificate.evidence.played
    assert rechecked(found, tmp_path) == {"broken": "proved"}


@pytest.mark.parametrize(
    ("others", "message"),
    [
        ("equation forall x, y: bitstring; d(x, y) = d(y, x).", "d(f(a, b), b)"),
        ("free Played1: bitstring.", "d(f(a, b), Played1)"),
    ],
)
def test_an_unknown_fits_in_with_the_other_symbols(others, message):
    others = f"fun d(bitstring, bitstring): bitstring. {others}"
    query = "query x, y: bitstring; event(B(x)) ==> event(A(y)) && x <> y."
    found = result(LATTICE + others, query, f"event A({message}); event B({message})")
    assert found.result == "false"


@pytest.mark.parametrize(
    ("equations", "process", "why"),
    [
        (RING, "out(c, add(s, f(a, b)))", "the attacker playing 'add', 'f', 'g', 'nil', 'one'"),
        (FIELD, MASKED + "out(c, f(a, b))", "the attacker playing 'f', 'one', 'XOR'"),
        (RING + CAT, "out(c, add(s, f(a, b))); out(c, cat(a, b))", "and stand-ins for 'cat'"),
        (RING, "if f(a, add(a, b)) <> add(f(a, a), f(a, b)) then out(c, s)", "could change"),
        (RING + "equation nil = one.", "out(c, f(a, b))", "that any two messages still differ"),
    ],
)
def test_a_query_that_may_need_them(equations, process, why):
    found = result(equations, SECRET, process)
    assert found.result == "undecided"
    assert why in found.reason


def test_stand_ins_need_sums_of_names_though_xor_is_played():
    """The stand-ins for `j` pass these tests only if one new variable is the sum of two others."""
    monoid = """fun j(bitstring, bitstring): bitstring [private]. const e: bitstring [private].
    equation forall x, y, z: bitstring; j(j(x, y), z) = j(x, j(y, z)).
    equation forall x: bitstring; j(x, e) = x.
    """
    process = """out(c, f(a, b)); if j(k, a) <> k then if j(j(k, a), b) <> j(k, a) then
    if j(k, j(a, b)) <> k then if j(j(k, a), b) = j(k, j(a, b)) then out(c, s)"""
    found = result(FIELD + monoid, SECRET, process)
    assert found.result == "undecided"
    assert "'XOR' and stand-ins for 'e', 'j'" in found.reason


def is_proved(equations, query, process):
    """Search the clauses in which all omitted equations are played."""
    read = model(equations, query, process)
    options = Options(played=find_casts(read.protocol, lambda _: False, Budget())[0])
    part = parts_of(read.queries[0])[0]
    program, claim, *_ = translator.Translator(read.protocol).translate(
        part, options, False, Budget()
    )
    searches = Searches(program.clauses, program.theory, claim.assumed, claim.axioms)
    steps = searches.steps(program.query, claim, Budget(20))
    return not callable(next(each for each in steps if not isinstance(each, int)))


def test_played_clauses_prove_what_is_true():
    assert is_proved(CONCATENATION, SECRET, MASKED + "out(c, f(a, b))")


@pytest.mark.parametrize(
    ("equations", "query", "process"),
    [
        (RING, SECRET, "out(c, add(s, f(a, b)))"),
        (LATTICE, SECRET, "if f(f(k, a), k) = f(a, k) then out(c, s)"),
        (RING, SECRET, "if add(add(k, a), g(a)) = k then out(c, s)"),
        (RING, "query attacker(h(f(f(k, a), b))).", "out(c, h(f(k, f(a, b))))"),
        (LATTICE, "query event(B(a)) ==> f(f(a, b), a) <> f(a, b).", "event B(a)"),
        (LATTICE, "query event(B(a)) ==> event(A(f(a, a))).", "event A(f(a, b)); event B(a)"),
        (
            LATTICE,
            "query x: bitstring; event(B(x)) ==> event(A(x)) && h(x) <> h(f(a, f(a, b))) || x = b.",
            "event A(f(a, b)); event B(f(a, b))",
        ),
        (FIELD, SECRET, "out(c, h(xor(f(k, a), f(k, xor(a, one))))); out(c, xor(s, h(k)))"),
        (FIELD, SECRET, "if xor(f(k, a), k) = f(k, xor(a, one)) then out(c, s)"),
        (FIELD, SECRET, "in(c, =xor(a, a)); out(c, s)"),
        (
            CIPHER + FIRST,
            SECRET,
            "new d: channel; (out(d, f(s, a)) | in(d, x: bitstring); out(c, first(x)))",
        ),
    ],
)
def test_played_clauses_never_prove_what_is_false(equations, query, process):
    assert not is_proved(equations, query, process)


def test_a_value_that_a_match_chooses_may_hold_a_secret():
    """`any` can give `add(hidden, shown)`, and only the equations open that."""
    equations = f"""{RESPECTED}type n. free hidden: n [private]. free shown: n.
    fun add(n, n): n. fun sub(n, n): n. fun blank(n): n.
    equation forall x, y, z: n; add(add(x, y), z) = add(x, add(y, z)).
    equation forall x, y: n; sub(add(x, y), y) = x; forall x, y: n; blank(x) = blank(y).
    reduc forall x: n; any(blank(x)) = x [private].
    """
    process = "let x = any(blank(add(shown, shown))) in if x <> hidden then out(c, x)"
    assert not is_proved(equations, "query attacker(hidden).", process)


def test_a_pattern_gives_more_than_its_result_holds_if_an_equation_loses_a_variable():
    blank = "equation forall x, y: bitstring; g(x) = g(y). "
    blank += "reduc forall x: bitstring; any(g(x)) = x [private]."
    assert not is_proved(blank, SECRET, "if any(g(a)) = k then out(c, s)")


def tampered(change):
    protocol, query, proved, *_ = result(LATTICE, SECRET, "out(c, f(a, b))").certificate
    (part,) = proved.parts
    options = part.options._replace(played=change(part.options.played))
    parts = (part._replace(options=options),)
    with pytest.raises(xorcert.Rejected) as caught:
        Checker(protocol).prove(query, proved._replace(parts=parts), Budget())
    return str(caught.value)


def test_a_proof_needs_its_truth_tables():
    assert "cannot pass over" in tampered(lambda _: ())
    assert "truth tables do not show" in tampered(lambda _: (Played("f"),))
    assert "reserved" in tampered(lambda played: (*played, Played("$all2")))


def test_the_unifiers_of_a_played_term_are_not_its_theory_s():
    """If `f` commutes, `y` can be `b`."""
    query = "query y, z: bitstring; event(B(a)) ==> event(A(f(y, z))) && y <> a."
    protocol, query, run, *_ = result("", query, "event A(f(a, b)); event B(a)").certificate
    swapped = p.Omitted(*map(xorcert.parse_term, ["f(X, Y)", "f(Y, X)"]), "")
    checker = Checker(protocol._replace(omitted=(swapped,)))
    with pytest.raises(xorcert.Rejected, match="there may be other unifiers"):
        checker.prove(query, run, Budget())
    with pytest.raises(xorcert.Rejected, match="breach 1, step 1"):
        checker.prove(query, run._replace(played=(Played("f"),)), Budget())


def test_what_is_shown_counts_toward_the_limit(monkeypatch):
    monkeypatch.setattr(translator, "MAX_LITERALS", 150)
    process = "".join(f"new r{n}: bitstring; " for n in range(20))
    process += f"out(c, ({', '.join(f'f(r{n}, k)' for n in range(20))}))"
    with pytest.raises(xorcert.Undecided, match="pass 150 literals"):
        is_proved(LATTICE, SECRET, process)
