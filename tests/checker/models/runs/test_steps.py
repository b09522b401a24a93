"""Each step is taken just when the process allows it."""

from itertools import islice

import pytest

from tests.checker.models.runs.building import (
    CHANNEL,
    SORTED,
    STOP,
    atom,
    event,
    match,
    matched,
    new,
    out,
    parallel,
    protocol,
    read,
    refused,
    replayed,
    t,
    ts,
    unmatched,
)
from xorcert.checker.models.ground import Blur, terms_within
from xorcert.checker.models.runs import replay, world_after
from xorcert.checker.obligations import Layout
from xorcert.errors import Undecided
from xorcert.limits import Budget
from xorcert.protocols import processes as p
from xorcert.protocols import runs as r
from xorcert.terms import Atom, Term
from xorcert.theories import Rule, Theory

N1, N2 = atom("n1"), atom("n2")
FORK = r.Proceed(1)
DIFFER = r.Decide(1, r.Unmatched())


def test_a_replay_tells_what_each_step_does():
    process = p.Replicate(new("N", read("c", "X", out("c", "X + N + s"))))
    steps = [FORK, CHANNEL, r.Create(2, N1), r.Invent(N2), r.Receive(2, 2, 4), r.Send(2, 2)]
    add = r.Compute(2, (6, 4), (matched(X="n1 + s + n2", Y="n2"),))
    moments = replayed(process, *steps, add)
    assert [each.thread for each in moments] == [1, 0, 2, 0, 2, 2, 0]
    assert moments[0].started == (2,)
    assert moments[4].node is process.then.then
    assert moments[4].values == {"N": t("n1"), "X": t("n2")}
    assert moments[4].terms == ts("c", "n2")
    assert set(moments[-1].learnt) == set(t("n1 + s"))


def test_only_a_replicated_process_runs_twice():
    replayed(p.Replicate(event("e")), FORK, FORK, r.Proceed(2), r.Proceed(3))
    with refused("cannot just proceed at Stop"):
        replayed(parallel(event("e")), FORK, FORK)
    with refused("cannot just proceed at Stop"):
        replayed(event("e"), FORK, FORK)
    with refused("no thread 2"):
        replayed(p.Replicate(event("e")), r.Proceed(2))


@pytest.mark.parametrize("process", [new("N"), read("c", "X"), out("c", "s"), match("a", "b")])
def test_no_action_is_skipped(process):
    with refused("cannot just proceed"):
        replayed(process, FORK)


def test_a_step_must_suit_its_thread():
    with refused("is at Event, not at New"):
        replayed(event("e"), r.Create(1, N1))
    with refused("no step of a run"):
        replayed(event("e"), r.Split())


@pytest.mark.parametrize(
    ("process", "steps", "reason"),
    [
        (new("N"), [r.Invent(N1), r.Create(1, N1)], "no new name"),
        (new("N"), [r.Create(1, N1), r.Invent(N1)], "no new name"),
        (new("N"), [r.Create(1, atom("c"))], "no new name"),
        (STOP, [r.Invent(atom("s"))], "no new name"),
        (STOP, [r.Invent(atom("X"))], "no new name"),
        (STOP, [r.Invent(Atom(N1.name, ts("s")))], "no new name"),
        (STOP, [r.Invent(atom("n1_Unknown"))], "unknown sort"),
        (out("c", "n1"), [r.Invent(N1)], "only a run may hold"),
        (new("N_Key"), [r.Create(1, atom("n1_Nonce"))], "must have the sort Key"),
        (new("N"), [r.Create(1, atom("n1_Key"))], "must have the sort Msg"),
    ],
)
def test_a_name_is_new_and_of_its_sort(process, steps, reason):
    with refused(reason):
        replayed(process, *steps, theory=SORTED)


def test_a_value_holds_no_name_of_the_future():
    process = match("a", "X + Y", "X", "Y", then=new("N"))
    choice = r.Decide(1, matched(X="n1", Y="n1 + a"))
    replayed(process, r.Invent(N1), choice)
    with refused("is not made yet"):
        replayed(process, choice, r.Create(1, N1))
    with refused("which is a variable"):
        replayed(process, r.Decide(1, matched(X="Z", Y="Z + a")))


def test_a_symbol_has_one_role():
    with refused("is used as"):
        replayed(match("a", "X + Y", "X", "Y"), r.Decide(1, matched(X="a(a1)", Y="a")))


def test_the_first_symbol_of_a_protocol_too():
    bare = protocol(event("e", "a", "a(b)"))._replace(operations=())
    with refused("is used as"):
        replay(bare, r.Run((), ()))


def test_a_replay_keeps_the_deadline():
    with pytest.raises(Undecided, match="timed out"):
        world_after(protocol(event("e")), r.Run((FORK,), ()), (), lambda _: None, Budget(0))


def test_a_variable_is_not_blurred_as_a_constant_of_its_name():
    blur = (Rule(Term((Atom("X"),)), t("b")),)
    with refused("is used as"):
        replayed(match("a", "X", "X"), DIFFER, blur=blur)


def test_a_name_is_no_symbol_of_the_process():
    with refused("only a run may hold"):
        replayed(p.New(N1, STOP))


def test_a_shared_process_is_read_once():
    process = STOP
    for _ in range(60):
        process = match("a", "a", then=process, otherwise=process)
    assert len(list(islice(terms_within(process), 1_000))) < 1_000


def test_the_theory_must_be_admitted():
    with refused("not admitted"):
        replayed(STOP, theory=Theory(rules=(Rule(t("g(X)"), t("g(g(X))")),)))


def test_a_variable_must_be_bound():
    with refused("X has no value"):
        replayed(event("e", "X"), FORK)


def test_the_attacker_cites_only_what_he_has_learnt():
    with refused("learns nothing by step 2"):
        replayed(new("N", read("c", "X")), CHANNEL, r.Create(1, N1), r.Receive(1, 1, 2))
    for number in (0, -1, 2, 3):
        with refused("no earlier step"):
            replayed(read("c", "X"), CHANNEL, r.Receive(1, 1, number))


def test_the_attacker_must_know_the_channel():
    with refused("Z3 refutes"):
        replayed(out("d", "s"), CHANNEL, r.Send(1, 1))
    with refused("must know the channel"):
        replayed(out("d", "s"), r.Send(1, None))
    with refused("Z3 refutes"):
        replayed(read("d", "X"), CHANNEL, r.Receive(1, 1, 1))


def test_a_passive_attacker_sends_nothing():
    assert replayed(out("c", "s"), CHANNEL, r.Send(1, 1), passive=True)[1].learnt == t("s")
    for step in (r.Receive(1, 1, 1), r.Echo(1, 1)):
        replayed(read("c", "X"), CHANNEL, step)
        with refused("passive"):
            replayed(read("c", "X"), CHANNEL, step, passive=True)


def test_an_input_takes_only_its_sort():
    receive = r.Receive(1, 1, 2)
    replayed(read("c", "X_Key"), CHANNEL, r.Invent(atom("n1_Key")), receive, theory=SORTED)
    with refused("ill sorted"):
        replayed(read("c", "X_Key"), CHANNEL, r.Invent(atom("n1_Nonce")), receive, theory=SORTED)


def test_threads_meet_on_one_channel():
    private = parallel(out("d", "s"), read("d", "X"), read("e", "Y"), read("d", "Z"))
    moment = replayed(private, FORK, r.Pass(2, 3))[1]
    assert (moment.learnt, moment.reader.thread, moment.reader.values) == (None, 3, {"X": t("s")})
    with refused("Z3 refutes"):
        replayed(private, FORK, r.Pass(2, 4))
    with refused("not at Output"):
        replayed(private, FORK, r.Pass(2, 3), r.Pass(2, 5))
    with refused("Z3 refutes"):
        replayed(private, FORK, CHANNEL, r.Pass(2, 3, 2))
    public = parallel(out("c", "s"), read("c", "X"))
    assert replayed(public, FORK, CHANNEL, r.Pass(2, 3, 2))[2].learnt == t("s")


def test_a_thread_cannot_read_its_own_output():
    with refused("its own output"):
        replayed(out("d", "s", read("d", "X")), r.Pass(1, 1))


def test_a_destructor_needs_its_key():
    start = out("c", "enc(s, k)", out("c", "k")), CHANNEL, r.Send(1, 1), r.Send(1, 1)
    key = (matched(X="s", Y="k"),)
    assert replayed(*start, r.Compute(3, (2, 3), key))[-1].learnt == t("s")
    with refused("Z3 refutes"):
        replayed(*start, r.Compute(3, (2, 1), key))
    with refused("2 patterns cannot take 1"):
        replayed(*start, r.Compute(3, (2,), key))
    with refused("2 patterns cannot take 3"):
        replayed(*start, r.Compute(3, (2, 3, 3), key))
    with refused("no operation 0"):
        replayed(*start, r.Compute(0, (2, 3), key))


def test_the_first_rewrite_that_matches_decides():
    other = r.Compute(4, (1,), (r.Unmatched(), matched(X="n1")))
    assert replayed(STOP, r.Invent(N1), other)[1].learnt == t("f(n1)")
    with refused("do not plainly differ"):
        replayed(STOP, CHANNEL, r.Compute(4, (1,), (r.Unmatched(), matched(X="c"))))
    with refused("gives no result"):
        replayed(STOP, CHANNEL, r.Compute(4, (1,), (matched(), matched(X="c"))))


def test_a_match_binds_just_its_variables():
    process = new("N", match("g(a + b)", "g(X + N)", "X"))
    replayed(process, r.Create(1, N1), r.Decide(1, matched(X="b + a + n1")))
    with refused("Z3 refutes"):
        replayed(process, r.Create(1, N1), r.Decide(1, matched(X="b + a")))
    for outcome in (matched(), matched(X="a", N="b")):
        with refused("each of the variables needs a value, and no other"):
            replayed(process, r.Create(1, N1), r.Decide(1, outcome))
    with refused("ill sorted"):
        replayed(match("a", "X_Key", "X_Key"), r.Decide(1, matched(X_Key="a")), theory=SORTED)


@pytest.mark.parametrize(
    ("theory", "left", "right"),
    [
        (Theory(), "g(a + b)", "g(b + c + a + c)"),
        (Theory(commutative=("m",)), "m(a, b)", "m(b, a)"),
        (Theory(rules=(Rule(t("d(g(X))"), t("X")),)), "g(d(g(a)))", "g(a)"),
        (Theory(homomorphism="h"), "g(h(a + b))", "g(h(a) + h(b))"),
    ],
)
def test_equal_terms_do_not_differ(theory, left, right):
    replayed(match(left, right), r.Decide(1, matched()), theory=theory)
    replayed(match(left, f"{right} + a"), DIFFER, theory=theory)
    with refused("do not plainly differ"):
        replayed(match(left, right), DIFFER, theory=theory)


def test_z3_confirms_a_difference(monkeypatch):
    monkeypatch.setattr(
        "xorcert.checker.models.ground.cancel", lambda term: term.__class__(term[:1])
    )
    with refused("Z3 refutes"):
        replayed(match("a", "a"), DIFFER)


def test_no_values_match_only_by_a_derivation():
    process = match("a", "g(X)", "X", otherwise=event("e"))
    evidence = r.Decide(1, unmatched("g(X) + a"))
    assert replayed(process, evidence, FORK)[1].node.name == "e"
    with refused("do not plainly differ"):
        replayed(process, DIFFER)
    with refused("step 1 of the run"):
        replayed(match("g(a)", "g(X)", "X"), evidence)


def test_a_pattern_that_fails_has_the_values_of_its_thread():
    process = new("N", new("M", match("a", "N + M")))
    replayed(process, r.Create(1, N1), r.Create(1, N2), DIFFER)


def test_a_variable_that_is_bound_again_is_free_in_its_pattern():
    with refused("do not plainly differ"):
        replayed(new("X", match("a", "X", "X")), r.Create(1, N1), DIFFER)


def table(then):
    get = p.Get("keys", (atom("X"),), False, match("X", "a", otherwise=p.Unfit()), event("e"))
    return p.Insert("other", ts("a"), p.Insert("keys", ts(then), get))


def test_a_row_must_be_in_its_table():
    assert replayed(table("a"), FORK, FORK, r.Fetch(1, 2))[2].values == {"X": t("a")}
    for row in (1, 3):
        with refused("inserts no row into keys"):
            replayed(table("a"), FORK, FORK, r.Fetch(1, row))
    twice = p.Get("keys", (atom("X"),), False, STOP, p.Get("keys", (), False, STOP, STOP))
    with refused("inserts no row into keys"):
        replayed(twice, r.Miss(1, ()), r.Fetch(1, 1))
    with refused("cannot just proceed at Unfit"):
        replayed(table("b"), FORK, FORK, r.Fetch(1, 2), DIFFER, FORK)


@pytest.mark.parametrize("variables", [("X",), ("X", "X"), ("X", "Y", "Z")])
def test_a_row_needs_a_variable_for_each_column(variables):
    get = p.Get("keys", tuple(map(atom, variables)), False, STOP, STOP)
    with refused("as many distinct variables"):
        replayed(p.Insert("keys", ts("a", "b"), get), FORK, r.Fetch(1, 1))


@pytest.mark.parametrize(
    ("row", "tests", "reason"),
    [
        ("a", (), "has 1 rows, not 0"),
        ("b", ((r.Unmatched(),),) * 2, "has 1 rows, not 2"),
        ("a", ((),), "not shown to be unfit"),
        ("a", ((matched(),),), "not shown to be unfit"),
        ("a", ((r.Unmatched(),),), "do not plainly differ"),
        ("b", ((r.Unmatched(), r.Unmatched()),), "too many outcomes"),
    ],
)
def test_a_table_is_missed_only_if_each_row_is_unfit(row, tests, reason):
    replayed(table("b"), FORK, FORK, r.Miss(1, ((r.Unmatched(),),)), FORK)
    with refused(reason):
        replayed(table(row), FORK, FORK, r.Miss(1, tests))


def test_phases_go_forward_and_end_those_who_do_not_wait():
    process = parallel(event("e"), p.Phase(1, STOP), p.Phase(2, event("e")))
    moments = replayed(process, FORK, r.Begin(1), r.Proceed(3), r.Begin(2), r.Proceed(4))
    assert [each.phase for each in moments] == [0, 1, 1, 2, 2]
    for steps, reason in (
        ([r.Proceed(3)], "waits for phase 1"),
        ([r.Begin(1), r.Proceed(2)], "no thread 2"),
        ([r.Begin(2), r.Proceed(3)], "no thread 3"),
        ([r.Begin(3), r.Proceed(4)], "no thread 4"),
        ([r.Begin(1), r.Begin(1)], "does not come after"),
    ):
        with refused(reason):
            replayed(process, FORK, *steps)


def test_the_first_thread_ends_with_its_phase_too():
    with refused("no thread 1"):
        replayed(event("e"), r.Begin(1), FORK)


def test_a_phase_that_is_over_is_not_entered():
    with refused("waits for phase 1"):
        replayed(p.Phase(2, p.Phase(1, STOP)), r.Begin(2), FORK, FORK)


ASSOCIATIVE = [("m(m(X, Y), Z)", "m(X, m(Y, Z))")]
ADDING = (Rule(t("m(X, Y)"), t("X + Y")),)


def test_a_difference_must_outlast_the_omitted_equations():
    replayed(match("m(a, b)", "m(a, c)"), DIFFER, omitted=ASSOCIATIVE, blur=ADDING)
    replayed(match("a", "a"), r.Decide(1, matched()), omitted=ASSOCIATIVE)
    equal = match("g(m(m(a, b), c))", "g(m(a, m(b, c)))")
    with refused("could undo a difference"):
        replayed(equal, DIFFER, omitted=ASSOCIATIVE)
    with refused("do not plainly differ"):
        replayed(equal, DIFFER, omitted=ASSOCIATIVE, blur=ADDING)


def test_a_blur_must_keep_the_theory():
    theory = Theory(rules=(Rule(t("first(m(X, Y))"), t("X")),))
    with refused("first.* could undo a difference"):
        replayed(match("a", "b"), DIFFER, theory=theory, omitted=ASSOCIATIVE, blur=ADDING)
    with refused("could undo a difference"):
        replayed(match("a", "b"), DIFFER, theory=theory, blur=ADDING)


@pytest.mark.parametrize(
    ("left", "right", "reason"),
    [
        ("X", "a", "no application"),
        ("a + b", "a", "no application"),
        ("m(X, X)", "X", "distinct variables"),
        ("m(X, g(Y))", "X", "distinct variables"),
        ("m(X, Y_Key)", "X", "distinct variables"),
        ("m(X, Y)", "Z", "a variable of its own"),
        ("k", "a", "lacks its sort"),
        ("a", "n1", "only a run may hold"),
    ],
)
def test_a_blur_gives_a_symbol_one_meaning_of_its_sort(left, right, reason):
    with refused(reason):
        replayed(STOP, theory=SORTED, blur=(Rule(t(left), t(right)),))


def test_a_blur_may_not_build_without_limit(monkeypatch):
    monkeypatch.setattr("xorcert.checker.obligations.MAX_SUMMANDS", 100)
    blur = Blur(Layout(lambda _: None), [Rule(t("m(X)"), t("X + X"))])
    with pytest.raises(Undecided, match="expands past the limit"):
        blur(t(" + ".join(f"g{n}(a, a, a, a, a, a)" for n in range(10))))
