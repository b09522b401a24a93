"""A run is accepted just when it breaks the query."""

import pytest

from tests.checker.models.runs.building import (
    CHANNEL,
    SORTED,
    STOP,
    atom,
    checked,
    event,
    out,
    parallel,
    protocol,
    read,
    refused,
    t,
    ts,
    unmatched,
    values,
)
from xorcert.limits import Budget
from xorcert.problems import Problem
from xorcert.protocols import processes as p
from xorcert.protocols import runs as r
from xorcert.unify.search import unify

FALSE = p.AnyOf(())
SPLIT, REFUTED = r.Split(), r.Refuted()
GO = r.Proceed(1)


def happened(name, *args, injective=False, after=None):
    return p.Happened(name, ts(*args), injective, after)


def reach(process, steps, premises, cited, theory=SORTED, **texts):
    run = r.Run(tuple(steps), (r.Breach(values(**texts), tuple(cited), (SPLIT,)),))
    checked(protocol(process, theory), p.Query(tuple(premises), FALSE), run)


def breaks(events, premise, conclusion, *breaches, **options):
    """The run is just these events, in order. A breach is a step, a value for X, and cases."""
    process = STOP
    for name, *args in reversed([each.split() for each in events]):
        process = event(name, *args, then=process)
    found = tuple(r.Breach(values(X=x), (step,), tuple(cases)) for step, x, *cases in breaches)
    run = r.Run((GO,) * len(events), found)
    checked(protocol(process, **options), p.Query((premise,), conclusion), run)


END = happened("end", "X")


def test_a_run_needs_a_breach():
    with refused("do not outnumber"):
        breaks(["end a"], END, FALSE)


def test_a_secret_must_be_known_in_its_phase():
    late = p.Phase(1, out("c", "s")), [r.Begin(1), GO, CHANNEL, r.Send(1, 3)]
    reach(*late, [p.Knows(t("s"), 1)], [4])
    reach(*late, [p.Knows(t("s"), 2)], [4])
    with refused("Z3 refutes"):
        reach(*late, [p.Knows(t("s"), 1)], [3])
    for phase, step in ((0, 4), (1, 2)):
        with refused("does not give the premise"):
            reach(*late, [p.Knows(t("s"), phase)], [step])
    with refused("there is no step 0"):
        reach(*late, [p.Knows(t("s"), 1)], [0])
    with refused("each of the 2 premises"):
        reach(*late, [p.Knows(t("s"), 1), p.Knows(t("k"), 1)], [4])
    with refused("each of the 1 premises"):
        reach(*late, [p.Knows(t("s"), 1)], [4, 4])


def test_a_row_must_be_in_its_table_in_its_phase():
    late = p.Phase(1, p.Insert("keys", ts("s"), STOP)), [r.Begin(1), GO, GO]
    reach(*late, [p.Stored("keys", ts("s"), 1)], [3])
    for table, row, phase in (
        ("keys", ["s"], 0),
        ("other", ["s"], 1),
        ("keys", ["s", "s"], 1),
        ("keys", [], 1),
    ):
        with refused("does not give the premise"):
            reach(*late, [p.Stored(table, ts(*row), phase)], [3])


def test_only_an_insert_stores_a_row_and_only_an_event_happens():
    get = p.Get("keys", (), False, STOP, STOP)
    for premise in p.Stored("keys", (), 0), happened("keys"):
        with refused("does not give the premise"):
            reach(get, [r.Miss(1, ())], [premise], [1])


def test_a_message_must_be_sent_in_its_phase():
    process = parallel(out("d", "s"), read("d", "X"), event("e", "d", "k"))
    steps = [GO, r.Pass(2, 3), r.Proceed(4), CHANNEL, r.Echo(4, 4)]
    reach(process, steps, [p.Sent(*ts("d", "s"), 0), p.Sent(*ts("c", "c"), 0)], [2, 5])
    for message, phase, step in (("s", 1, 2), ("k", 0, 3)):
        with refused("does not give the premise"):
            reach(process, steps, [p.Sent(*ts("d", message), phase)], [step])
    with refused("does not give the premise"):
        reach(STOP, [r.Begin(1), CHANNEL, r.Echo(2, 2)], [p.Sent(*ts("c", "c"), 0)], [3])


@pytest.mark.parametrize(
    ("premise", "texts", "reason"),
    [
        (happened("other", "X"), {"X": "a"}, "does not give the premise"),
        (happened("end", "X", "X"), {"X": "a"}, "does not give the premise"),
        (happened("end"), {}, "does not give the premise"),
        (END, {"X": "b"}, "Z3 refutes"),
        (END, {"X": "a", "Y": "b"}, "and no other"),
        (happened("end", "X_Key"), {"X_Key": "a"}, "ill sorted"),
        (happened("end", "X", after=FALSE), {"X": "a"}, "cannot be nested"),
        (happened("end", "n1"), {}, "only a run may hold"),
        (p.Equal(*ts("X", "a")), {"X": "b"}, "Z3 refutes"),
        (p.Different(*ts("X + b", "b + a")), {"X": "a"}, "do not plainly differ"),
    ],
)
def test_each_premise_must_hold(premise, texts, reason):
    holding = [END, p.Equal(*ts("X", "a")), p.Different(*ts("X", "b"))]
    reach(event("end", "a"), [GO], holding, [1, 0, 0], X="a")
    with refused(reason):
        reach(event("end", "a"), [GO], [premise], [1], **texts)


def test_each_event_of_the_conclusion_needs_a_case():
    begin = happened("begin", "X")
    breaks(["begin b", "other a", "end a"], END, begin, (3, "a", SPLIT, REFUTED))
    events = ["begin b", "begin a", "end a"]
    for cases, reason in (
        ([], "left open"),
        ([SPLIT, REFUTED], "left open"),
        ([SPLIT, REFUTED, REFUTED], "do not plainly differ"),
        ([SPLIT, REFUTED, SPLIT], "no goal of the conclusion is left"),
        ([SPLIT, REFUTED, r.Shared(1)], "no injective goal 1"),
    ):
        with refused(reason):
            breaks(events, END, begin, (3, "a", *cases))
    with refused("too many cases"):
        breaks(["end a"], END, begin, (1, "a", SPLIT, SPLIT))


def test_an_event_counts_for_itself():
    with refused("left open"):
        breaks(["end a"], END, END, (1, "a", SPLIT))
    with refused("left open"):
        breaks(["end a"], END, END._replace(after=END), (1, "a", SPLIT, SPLIT))


def test_all_alternatives_fail_but_only_one_conjunct():
    parts = happened("never"), happened("begin", "X")
    breaks(["begin a", "end a"], END, p.AllOf(parts), (2, "a", SPLIT, SPLIT))
    with refused("left open"):
        breaks(["begin a", "end a"], END, p.AnyOf(parts), (2, "a", SPLIT, SPLIT))


def test_a_way_keeps_all_that_it_has_noted():
    """Each conclusion fails only by its first part, or by the last."""
    begin, never, true = happened("begin", "Y"), happened("never"), p.AllOf(())
    differ, wrong = p.Different(*ts("X", "b")), p.Equal(*ts("X", "b"))
    for parts, cases in (
        ((p.AnyOf((true,)), never), [SPLIT] * 4),
        ((begin._replace(after=true), never), [SPLIT] * 4),
        ((p.Different(*ts("X", "a")), differ), [SPLIT] * 3 + [REFUTED]),
        ((wrong, begin), [SPLIT] * 3 + [REFUTED]),
    ):
        breaks(["begin a", "end a"], END, p.AllOf(parts), (2, "a", *cases))


def test_what_the_attacker_knows_is_granted():
    with refused("left open"):
        breaks(["end a"], END, p.Knows(t("X"), 0), (1, "a", SPLIT))


def test_a_variable_of_the_conclusion_may_have_any_value():
    goal = p.AllOf((happened("begin", "Y"), p.Equal(*ts("g(Y)", "X"))))
    refuted = r.Refuted(unmatched("Y + b", "g(Y) + g(a)").derivation)
    cases = SPLIT, SPLIT, SPLIT
    breaks(["begin b", "end g(a)"], END, goal, (2, "g(a)", *cases, refuted))
    for last in (refuted, REFUTED):
        with refused("breach 1"):
            breaks(["begin a", "end g(a)"], END, goal, (2, "g(a)", *cases, last))


def solved(value):
    unifiers, derive = unify(Problem([ts("Y", value)]), Budget())
    return r.Refuted(derive(None), unifiers)


def test_a_difference_fails_only_if_each_solution_undoes_it():
    breaks(["end a"], END, p.Different(*ts("X", "a")), (1, "a", SPLIT, REFUTED))
    with refused("do not plainly differ"):
        breaks(["end a"], END, p.Different(*ts("X", "Y")), (1, "a", SPLIT, REFUTED))
    goal = p.AllOf((happened("begin", "Y"), p.Different(*ts("X", "Y"))))
    cases = 2, "a", SPLIT, SPLIT, SPLIT
    breaks(["begin a", "end a"], END, goal, (*cases, solved("a")))
    both = p.AllOf((*goal.parts, p.Different(*ts("X", "b"))))
    breaks(["begin a", "end a"], END, both, (*cases, SPLIT, solved("a")))
    with refused("makes no two different terms equal"):
        breaks(["begin b", "end a"], END, goal, (*cases, solved("b")))
    with refused("Z3 refutes"):
        breaks(["begin b", "end a"], END, goal, (*cases, solved("a")))
    with refused("may be other unifiers"):
        breaks(["begin a", "end a"], END, goal, (*cases, solved("a")), omitted=[("a", "b")])


def test_a_unifier_cannot_choose_a_variable_that_only_a_difference_has():
    goal = p.AllOf((happened("begin", "Y"), p.Different(*ts("X", "Z"))))
    forged = solved("a")._replace(unifiers=(values(Y="a", Z="a"),))
    with refused("variable Z: Z3 refutes"):
        breaks(["begin a", "end a"], END, goal, (2, "a", SPLIT, SPLIT, SPLIT, forged))


def test_a_symbol_has_one_role_in_a_unifier_too():
    goal = p.AllOf((happened("begin", "Y"), p.Different(*ts("X", "Y"))))
    forged = solved("a")._replace(unifiers=(values(Y="a", Z="a(b)"),))
    with refused("is used as"):
        breaks(["begin a", "end a"], END, goal, (2, "a", SPLIT, SPLIT, SPLIT, forged))


def test_an_omitted_equation_could_give_an_event_its_partner():
    with refused("could undo a difference"):
        breach = 2, "a", SPLIT, REFUTED
        breaks(["begin b", "end a"], END, happened("begin", "X"), breach, omitted=[("a", "b")])


def test_a_nested_event_must_come_before_its_outer_one():
    goal = happened("middle", "X", after=happened("begin", "X"))
    breaks(["middle a", "begin a", "end a"], END, goal, (3, "a", SPLIT, SPLIT))
    with refused("left open"):
        breaks(["begin a", "middle a", "end a"], END, goal, (3, "a", SPLIT, SPLIT))


ONE_END = happened("end", "X", injective=True)
ONE_BEGIN = happened("begin", "X", injective=True)
SHARED = r.Shared(1)


def test_injectivity_fails_when_ends_outnumber_their_partners():
    events, first, second = ["begin a", "end a", "end a"], (2, "a", SPLIT), (3, "a", SPLIT)
    breaks(events, ONE_END, ONE_BEGIN, (*first, SHARED), (*second, SHARED))
    with refused("1 distinct breaches do not outnumber 1"):
        breaks(events, ONE_END, ONE_BEGIN, (*first, SHARED), (*first, SHARED))
    with refused("1 distinct breaches do not outnumber 1"):
        breaks(events, END, ONE_BEGIN, (*first, SHARED), (*second, SHARED))
    with refused("2 distinct breaches do not outnumber 2"):
        cases = SHARED, SHARED
        breaks([*events, "begin a"], ONE_END, ONE_BEGIN, (*first, *cases), (*second, *cases))


def test_each_injective_goal_has_partners_of_its_own():
    cases = SPLIT, SPLIT, SHARED, SPLIT, SHARED
    goal = p.AnyOf((ONE_BEGIN, ONE_BEGIN))
    with refused("2 distinct breaches do not outnumber 2"):
        breaks(["begin a", "end a", "end a"], ONE_END, goal, (2, "a", *cases), (3, "a", *cases))


@pytest.mark.parametrize(
    ("part", "cases"),
    [
        (p.AnyOf((ONE_BEGIN,)), (SPLIT, SPLIT, SHARED)),
        (happened("middle", injective=True, after=ONE_BEGIN), (SPLIT, SPLIT, r.Shared(2))),
    ],
)
def test_so_has_each_goal_within_another(part, cases):
    events, cases = ["begin a", "middle", "end a", "end a"], (SPLIT, *cases, *cases)
    with refused("2 distinct breaches do not outnumber 2"):
        breaks(events, ONE_END, p.AnyOf((part, part)), (3, "a", *cases), (4, "a", *cases))


def test_a_nested_goal_does_not_share_the_partners_of_its_outer_one():
    goal = ONE_BEGIN._replace(after=ONE_BEGIN)
    breaches = (2, "a", SPLIT, SPLIT, SHARED), (3, "a", SPLIT, SPLIT, r.Shared(2))
    with refused("2 distinct breaches do not outnumber 2"):
        breaks(["begin a", "end a", "end a"], ONE_END, goal, *breaches)


def test_a_nested_event_is_injective_only_within_injective_ones():
    events = ["begin a", "middle a", "end a", "end a"]
    breaches = [(step, "a", SPLIT, SPLIT, SHARED) for step in (3, 4)]
    breaks(events, ONE_END, happened("middle", "X", injective=True, after=ONE_BEGIN), *breaches)
    with refused("no injective goal 1"):
        breaks(events, ONE_END, happened("middle", "X", after=ONE_BEGIN), *breaches)


def test_a_breach_uses_only_names_that_were_made():
    premise = p.Different(*ts("X", "a"))
    reach(STOP, [r.Invent(atom("n1"))], [premise], [0], X="n1")
    with refused("not made yet"):
        reach(STOP, [], [premise], [0], X="n1")


def test_the_attacker_cannot_invent_the_secret_of_the_query():
    with refused("only a run may hold"):
        reach(STOP, [r.Invent(atom("n1"))], [p.Knows(t("n1"), 0)], [1])
