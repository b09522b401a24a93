"""Queries, their labels, and what makes one unsupported."""

import pytest

from tests.languages.proverif.reading import read, refusal, results
from xorcert import verify
from xorcert.protocols.processes import AllOf, AnyOf, Query, Unsupported

X = "query x, y: bitstring, i, j: time, n: nat, z: sid; "
PROCESS = "new m: bitstring; in(c, got: bitstring); new late: key"


def query(text, process=PROCESS):
    [found] = read(f"pred p(bitstring) [block]. {X}{text}.", process).queries
    return found


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("attacker(s)", "not attacker(s)"),
        ("attacker((s, 1)) phase 2", "not attacker_p2((s,1))"),
        ("attacker(new m)", "not attacker(new m)"),
        ("event(yes) && event(e(x))", "not (event(yes) && event(e(x)))"),
        ("secret got [reachability]", "secret got"),
        ("let w = h(x) in mess(c, w)", "not let w = h(x) in mess(c,w)"),
        (
            "event(e(x))@i ==> x = a && event(no) || (event(f(x)) ==> x <> b)",
            "event(e(x))@i ==> (x = a && event(no)) || (event(f(x)) ==> x <> b)",
        ),
    ],
)
def test_labels(text, label):
    found = query(text)
    assert (type(found), found.label) == (Query, label)


def test_queries_come_in_the_order_of_the_file():
    text = "query attacker(s);\nputbegin event: yes;\nevent(no).\nweaksecret s.\nnoninterf s, k."
    found = [(type(each), each.line) for each in read(text).queries]
    assert found == [(Query, 1), (Query, 3), (Unsupported, 4), (Unsupported, 5)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("event(yes)@i ==> event(no)@j && j < i", "time variables"),
        ("event(yes)@i ==> event(no)@i", "time variable"),
        ("attacker(n) ==> n < 3", "'<'"),
        ("event(e(x)) ==> p(x)", "the predicate 'p'"),
        ("secret m [real_or_random]", "'real_or_random'"),
        ("secret m public_vars got", "'public_vars'"),
        ("attacker(new m[!1 = z])", "session identifier"),
        ("event(e(x)) ==> x <> new m", "'new' in a disequality"),
        ("let w = new m in event(yes) ==> event(e(w))", "'let'"),
    ],
)
def test_unsupported_queries(text, words):
    assert words in query(text).reason


@pytest.mark.parametrize(
    ("declarations", "process", "words"),
    [
        ("restriction event(yes) ==> false.", "0", "'restriction'"),
        ("set keyCompromise = strict.", "0", "keyCompromise"),
        ("set privateCommOnPublicTerms = false.", "0", "privateCommOnPublicTerms"),
        ("", "sync 1; 0", "'sync', on line 1"),
        ("pred p(key).", "if p(k) then 0", "the predicate 'p'"),
        ("pred p(key).", "let x: key suchthat p(x) in 0", "suchthat"),
        ("", "in(c, n: nat); if n < 2 then 0", "'<'"),
        ("set ignoreTypes = false.", "in(c, n: nat); if is_nat(n) then 0", "'is_nat'"),
        ("", "get t(x) suchthat (get t(=x) in true) in 0", "condition of a 'get'"),
    ],
)
def test_what_could_change_the_truth_blocks_each_query(declarations, process, words):
    [found] = read(f"{declarations} query event(yes).", process).queries
    assert words in found.reason


def test_what_cannot_change_the_truth_blocks_nothing():
    declarations = """
    set traceDisplay = long. not attacker(new m). nounif x: key; attacker(senc(a, *x)) / 5.
    pred p(key). clauses forall x: key; p(x). let Unused = if p(k) then sync 1.
    axiom event(yes) ==> false. lemma x: bitstring; event(e(x)) ==> x = a.
    query event(yes) [induction].
    """
    assert results(declarations, f"{PROCESS}; event yes") == "false"
    axiom, lemma = read(declarations, PROCESS).notes
    assert ("'axiom'" in axiom, "'lemma'" in lemma) == (True, True)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("attacker(sdec(s, k))", "'sdec' is a destructor"),
        ("attacker(a = b)", "made of constructors"),
        ("attacker(m)", "'m' is not declared"),
        ("secret s", "ask 'attacker(s)'"),
        ("attacker(new got)", "no 'new' for 'got'"),
        ("attacker(new m[got = a])", "no variable 'got' is bound"),
        ("e(x) ==> event(yes)", "'e' is an event, but a fact"),
        ("event(e(k))", "argument 1 of 'e'"),
        ("event(yes, no)", "takes an event"),
        ("event(yes) phase 1", "have a phase"),
        ("event(yes)@x", "the type time"),
        ("mess(a, a)", "the type channel"),
        ("event(e(x)) && x = a", "cannot be an equality"),
        ("event(e(x)) && y <> a", "all of its variables"),
        ("event(yes) || event(no)", "a fact must stand here"),
        ("attacker(s) ==> inj-event(yes)", "needs one among the premises"),
        ("event(yes) ==> (attacker(s) ==> event(no))", "single event"),
        ("event(yes) [fast]", "unknown option"),
    ],
)
def test_refusals(text, words):
    assert words in refusal(f"{X}{text}.", PROCESS)


def test_a_name_must_be_made_at_one_place():
    assert "rename one" in refusal("query attacker(new m).", "new m: key; new m: key")
    assert "no term may bind it" in refusal("query secret m. letfun g = new m: key; m.")


def test_constants_in_a_conclusion():
    assert query("event(yes) ==> true").conclusion == AllOf(())
    assert query("event(yes) ==> false").conclusion == AnyOf(())


def test_the_conclusion_decides_whether_the_premise_is_injective():
    assert query("event(yes) ==> inj-event(no)").premises[0].injective
    assert not query("inj-event(yes) ==> event(no)").premises[0].injective


def test_no_phase_means_the_last():
    declarations = "query attacker(s); attacker(s) phase 1. let Late = phase 2; out(c, s)."
    assert results(declarations, "Late") == "false true"


@pytest.mark.parametrize(
    ("declarations", "process", "result"),
    [
        ("", "new x: key", "true"),
        ("", "(new x: key) | let x = a in 0", "false"),
        ("", "let (x: bitstring, =b) = (a, a) in 0", "true"),
        ("", "insert t(a); get t(x) in 0", "false"),
        ("let P(x: bitstring) = 0.", "P(s) | P(a)", "false"),
        ("letfun g(x: bitstring) = h(x).", "new x: key; out(c, g(a))", "false"),
        ("letfun g(x: bitstring) = h(x).", "new x: key; let y = a in out(c, g(y))", "true"),
    ],
)
def test_secret_speaks_of_each_binder(declarations, process, result):
    assert results(f"query secret x. {declarations}", process) == result


def test_a_new_name_with_the_values_bound_before_it():
    queries = "query attacker(new n[who = a]); attacker(new n[who = b])."
    process = "!in(c, who: bitstring); new n: key; if who = b then out(c, n)"
    assert results(queries, process) == "true false"


def test_a_new_name_in_a_conclusion():
    queries = "query x: bitstring; event(e(x)) ==> x = new n; event(f(x)) ==> x = new n."
    assert results(queries, "new n: bitstring; event e(n); event f(a)") == "true false"


def test_a_conclusion_about_the_attacker_is_named_as_the_cause_of_no_verdict():
    model = read("query x: bitstring; event(e(x)) ==> attacker(x).", "event e(s)")
    (found,) = verify(model)
    assert found.result == "undecided"
    assert "in a conclusion are neither proved nor refuted" in found.reason
