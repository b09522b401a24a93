"""Each way in which the clauses could miss a run has a model that is false, beside a true twin."""

import pytest

import xorcert
from xorcert.errors import Rejected, Undecided
from xorcert.limits import Budget
from xorcert.logic.turns import Searches
from xorcert.protocols import processes as p
from xorcert.terms import Atom, Term
from xorcert.theories import FREE
from xorcert.translation.parts import parts_of
from xorcert.translation.translator import Translator
from xorcert.translation.walk import Options

HEAD = """
free c: channel. free d: channel [private]. const a, b: bitstring. const s, k: bitstring [private].
fun h(bitstring): bitstring. fun enc(bitstring, bitstring): bitstring.
reduc forall m: bitstring, y: bitstring; dec(enc(m, y), y) = m.
table t(bitstring). event A(bitstring). event B(bitstring). event C(bitstring).
"""
SECRET = "query attacker(s)."
X, XY = "query x: bitstring; ", "query x: bitstring, y: bitstring; "
AFTER = X + "event(A(x)) ==> event(B(x))."
INJECTIVE = X + "inj-event(A(x)) ==> inj-event(B(x))."
NESTED = X + "event(A(x)) ==> (event(B(x)) ==> event(C(x)))."
OPEN = """fun open(bitstring): bitstring
  reduc open(a) = a otherwise forall x: bitstring; open(x) = s. """
SHUT = """fun shut(bitstring): bitstring
  reduc forall x: bitstring; shut(h(x)) = a otherwise shut(h(a)) = s. """
READ = "in(c, x: bitstring); "

# A name, the declarations, and a process in which the query is false, then one in which it is true.
CASES = {
    "memory": (
        SECRET,
        "out(c, k); phase 1; out(c, enc(s, k))",
        "phase 1; out(c, enc(s, k))",
    ),
    "oracle ends with its phase": (
        SECRET,
        f"(phase 1; {READ} if x = k then out(c, s)) | (phase 1; out(c, k))",
        f"({READ} if x = k then out(c, s)) | (phase 1; out(c, k))",
    ),
    "skipped phase": (
        "query attacker(s) phase 2.",
        "(phase 1; out(c, s)) | (phase 3; out(c, a))",
        "(phase 1; out(c, a)) | (phase 3; out(c, s))",
    ),
    "tables outlast phases": (
        SECRET,
        "insert t(s) | (phase 1; get t(x) in out(c, x))",
        "(phase 1; insert t(s)) | (get t(x) in out(c, x))",
    ),
    "event in a late phase": (
        X + "event(A(x)).",
        "phase 2; event A(a)",
        "phase 2; if a = b then event A(a)",
    ),
    "channel that is read": (
        SECRET,
        "in(c, e: channel); out(e, s)",
        "in(d, e: channel); out(e, s)",
    ),
    "channel that leaks": (
        SECRET,
        "out(c, d) | (in(d, x: bitstring); out(c, s))",
        "out(d, c) | (in(c, =d); out(c, s))",
    ),
    "else of a test": (
        SECRET,
        READ + "if x = a then 0 else if x = b then out(c, s)",
        READ + "if x = a then 0 else if x = a then out(c, s)",
    ),
    "else of a pattern": (
        SECRET,
        READ + "let y = dec(x, a) in 0 else if x = enc(a, b) then out(c, s)",
        READ + "let y = dec(x, a) in 0 else if x = enc(b, a) then out(c, s)",
    ),
    "else of a pattern with an outer variable": (
        SECRET,
        READ + "in(c, z: bitstring); let (=z, y: bitstring) = x in 0 "
        "else if x = (a, a) then out(c, s)",
        READ + "in(c, z: bitstring); let (=z, y: bitstring) = x in 0 "
        "else if x = (z, a) then out(c, s)",
    ),
    "else of get": (SECRET, "get t(x) in 0 else out(c, s)", "get t(x) in out(c, s)"),
    "names of two sessions": (
        X + "event(A(x)).",
        "(! new n: bitstring; insert t(n)) | get t(x) in get t(y) in if x <> y then event A(x)",
        "(new n: bitstring; insert t(n)) | get t(x) in get t(y) in if x <> y then event A(x)",
    ),
    "precise in two sessions": (
        SECRET,
        "out(c, enc(enc(s, k), k)); ! in(c, x: bitstring) [precise]; out(c, dec(x, k))",
        "out(c, enc(enc(s, k), k)); in(c, x: bitstring) [precise]; out(c, dec(x, k))",
    ),
    "parallel events": (AFTER, "event B(a) | event A(a)", "event B(a); (event A(a) | event A(a))"),
    "later event": (AFTER, "event A(a); event B(a)", "event B(a); event A(a)"),
    "counts for itself": (
        X + "event(A(x)) ==> event(A(a)).",
        "event A(b); event A(a)",
        "event A(a); event A(b)",
    ),
    "both a begin and an end": (
        X + "inj-event(A(x)) ==> inj-event(A(a)).",
        f"! {READ} event A(x)",
        f"! {READ} event A(a)",
    ),
    "an event that never happens": (AFTER, "event A(a)", "if a = b then event A(a)"),
    "two sessions of an end": (INJECTIVE, "event B(a); ! event A(a)", "! event B(a); event A(a)"),
    "two places of an end": (
        INJECTIVE,
        "event B(a); event A(a); event A(a)",
        "event B(a); event A(a); event B(b); event A(b)",
    ),
    "nested order": (
        NESTED,
        "event B(a); event C(a); event A(a)",
        "event C(a); event B(a); event A(a)",
    ),
    "nested in its context": (
        NESTED,
        "event B(b); event C(a); event B(a); event C(b); event A(b)",
        "event B(b); event C(a); event B(a); event A(a)",
    ),
    "nested with an outer variable": (
        XY + "event(A(x)) ==> (event(B(y)) ==> event(C(x))).",
        "event C(b); event B(b); event C(a); event A(a)",
        "event C(a); event B(b); event A(a)",
    ),
    "nested with a sibling's variable": (
        XY + "event(A(x)) ==> (event(B(x)) ==> event(C(y))) && event(B(h(y))).",
        "event C(b); event B(a); event C(a); event B(h(a)); event A(a)",
        None,
    ),
    "nested injectivity": (
        X + "inj-event(A(x)) ==> (inj-event(B(x)) ==> inj-event(C(x))).",
        "event C(a); ! event B(a); event A(a)",
        "! event C(a); event B(a); event A(a)",
    ),
    "difference": (
        X + "event(A(x)) ==> x <> s.",
        f"out(c, s); {READ} event A(x)",
        READ + "event A(x)",
    ),
    "difference or event": (
        X + "event(A(x)) ==> x <> a || x <> h(a) && x = b || event(B(x)).",
        READ + "event A(x)",
        READ + "event B(a); event A(x)",
    ),
    "difference and event": (
        X + "event(A(x)) ==> x <> s && event(B(x)).",
        "event B(s); event A(s)",
        READ + "event B(x); event A(x)",
    ),
    "difference of a chosen value": (
        XY + "event(A(x)) ==> event(B(y)) && x <> y.",
        "event B(a); event A(a)",
        "event B(b); event A(a)",
    ),
    "premise on the attacker": (
        "query attacker(s) ==> event(B(a)).",
        "event B(a) | out(c, s)",
        "event B(a); out(c, s)",
    ),
    "premise on a table": (X + "table(t(x)) ==> x = a.", READ + "insert t(x)", "insert t(a)"),
    "premise on a channel": ("query mess(d, s).", "out(d, s) | in(d, x: bitstring)", "out(d, k)"),
    "later rewrite": (OPEN + SECRET, "0", None),
    "earlier rewrite": (SHUT + SECRET, None, "0"),
    "passive": (
        "set attacker = passive. " + SECRET,
        f"out(c, a) | {READ} out(c, s)",
        READ + "out(c, s)",
    ),
}


def cases(index):
    found = {name: (case[0], case[index]) for name, case in CASES.items() if case[index]}
    return pytest.mark.parametrize(("declarations", "process"), found.values(), ids=list(found))


def read(declarations, process):
    return xorcert.parse_model(f"{HEAD}{declarations} process {process}")


def is_attacked(model, options, context):
    translator = Translator(model.protocol)
    for part in parts_of(model.queries[0]):
        program, claim, *_ = translator.translate(part, options, context, Budget())
        searches = Searches(program.clauses, program.theory, claim.assumed, claim.axioms)
        steps = searches.steps(program.query, claim, Budget(20))
        if callable(next(step for step in steps if not isinstance(step, int))):
            return True
    return False


@cases(1)
def test_the_clauses_cover_a_run_whatever_the_options(declarations, process):
    model, events = read(declarations, process), frozenset("ABC")
    assert xorcert.verify(model)[0].result == "false"
    assert is_attacked(model, Options(inputs=False), context=False)
    assert is_attacked(model, Options(events, events, events, frozenset(range(50)), True, 9), True)


@cases(2)
def test_the_clauses_are_precise(declarations, process):
    assert xorcert.verify(read(declarations, process))[0].result == "true"


def translated(process, query=None):
    query = query or p.Query((p.Knows(Term(), 0),), p.AnyOf(()))
    translator = Translator(p.Protocol(FREE, (), (), False, process))
    return translator.translate(parts_of(query)[0], Options(), False, Budget())


def test_a_process_that_no_reader_gives_is_rejected():
    x, c = Atom("x", (), True), Term((Atom("c"),))
    send = p.Output(c, Term((x,)), p.Stop())
    assert translated(p.New(x, send)).program.clauses
    for process, reason in (
        (send, "not bound"),
        (p.Match((), (Term((x,)),), (x,), send, p.Stop()), "one pattern"),
        (p.Input(c, x, False, p.New(x, send)), "not a new variable"),
        (p.New(c[0], p.Output(c, c, p.Stop())), "not a new variable"),
        (p.Output(c, Term((Atom("$n1_x"),)), p.Stop()), "reserved"),
    ):
        with pytest.raises(Rejected, match=reason):
            translated(process)
    with pytest.raises(Rejected, match="reserved"):
        translated(p.Stop(), p.Query((p.Knows(Term((Atom("$At1", (), True),)), 0),), p.AnyOf(())))


def test_limits(monkeypatch):
    monkeypatch.setattr("xorcert.translation.walk.MAX_PLACES", 100)
    process = p.Output(Term(), Term(), p.Stop())
    for _ in range(60):
        process = p.Parallel((process, process))
    with pytest.raises(Undecided, match="100 places"):
        translated(process)
    either = p.AnyOf((p.Happened("A", ()), p.Happened("B", ())))
    with pytest.raises(Undecided, match="alternatives"):
        translated(p.Stop(), p.Query((p.Happened("C", ()),), p.AllOf((either,) * 40)))
