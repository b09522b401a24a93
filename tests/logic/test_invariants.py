"""What no finite model shows, the search proves by an invariant that the checker accepts."""

from itertools import takewhile

import pytest

from xorcert import Undecided, parse_program, query
from xorcert.clauses.invariants import Claim, Invariant
from xorcert.limits import Budget
from xorcert.logic import turns
from xorcert.logic.evidence.chaining import Chaining
from xorcert.logic.searching import FAITHFUL
from xorcert.programs import Proof

XOR = "att(X + Y) :- att(X), att(Y).\n"
HASH = "att(h(X)) :- att(X).\n"
PAIRS = "att(<X, Y>) :- att(X), att(Y). att(X) :- att(<X, Y>). att(Y) :- att(<X, Y>).\n"
LATE = "late(X + Y) :- late(X), late(Y). late(X) :- att(X). late(h(X)) :- late(X). late(b).\n"
PROJECTIONS = {"rules": ["fst(pair(X, Y)) -> X", "snd(pair(X, Y)) -> Y"]}
NAMES = {"sorts": {"Name": [], "Key": []}, "symbols": {"a": "Name", "b": "Name", "k": "Key"}}
SHARED = {"commutative": ["key"], "rules": ["exp(exp(g, X), Y) -> key(X, Y)"]}


@pytest.fixture(autouse=True)
def no_finder(monkeypatch):
    monkeypatch.setattr(turns, "HEAD_START", 10**9)
    monkeypatch.setattr(turns, "GRACE", -1)


@pytest.mark.parametrize(
    ("theory", "text", "yes", "no"),
    [
        pytest.param(
            PROJECTIONS,
            XOR + "att(<X, Y>) :- att(X), att(Y). att(fst(X)) :- att(X). att(snd(X)) :- att(X). "
            "att(<a, m + k> + a2). att(a2).",
            "att(m + k)",
            "att(m)",
            id="both projections",
        ),
        pytest.param(
            None,
            XOR + r"att(eve). att(admin). att(pad(U)) :- att(U), U \= admin. "
            "att(m + pad(eve)). att(s + pad(admin)).",
            "att(m)",
            "att(s)",
            id="a guard",
        ),
        pytest.param(
            None,
            XOR + HASH + "att(a). p(X, Y) :- att(X), att(Y), dif(X, Y), dif(X, a), dif(Y, 0).",
            "p(X, Y), dif(X, 0)",
            "p(X, X)",
            id="values for guards",
        ),
        pytest.param(
            NAMES,
            XOR + "att(a). att(k). att(f(X:Name)) :- att(X).",
            "att(f(a))",
            "att(f(k))",
            id="sorted variables",
        ),
        pytest.param(
            SHARED,
            XOR + "att(g). att(e). att(exp(X, Y)) :- att(X), att(Y). att(exp(g, a)). "
            "att(exp(g, b)). att(m + exp(exp(g, e), a)). att(s + exp(exp(g, a), b)).",
            "att(m)",
            "att(s)",
            id="Diffie-Hellman",
        ),
        pytest.param(
            None,
            XOR + HASH + LATE + "att(m + h(a + b)). att(a). att(s + h(k)).",
            "late(m)",
            "late(s)",
            id="one space in another",
        ),
        pytest.param(
            None,
            XOR + PAIRS + HASH + "att(<a, b> + <k, m> + c). att(c). att(a). att(b). att(s + h(s)).",
            "att(m)",
            "att(s)",
            id="tuples in sums",
        ),
        pytest.param(
            None,
            XOR + "att(a). att(f(X + k)) :- att(X). att(X + Y + g(X)) :- att(X), att(f(Y)).",
            "att(k + g(0))",
            "att(k)",
            id="a change of variable",
        ),
        pytest.param(
            None,
            "p(e(a)). p(e(f(X))) :- p(e(X)). q(X) :- p(e(X)), p(e(X + b)).",
            "p(e(f(f(a))))",
            "p(e(f(b)))",
            id="a goal that feeds on itself",
        ),
        pytest.param(
            None,
            "p(X, f(X + Y)). q(X, f(X + Y) + Y).",
            "p(Z, Z)",
            "q(Z, Z)",
            id="a problem for the solver",
        ),
    ],
)
def test_an_attack_and_an_invariant(theory, text, yes, no):
    for goal, kind in (yes, Proof), (no, Invariant):
        verdict = query(parse_program(text, query=goal, theory=theory), certify=True, timeout=30)
        assert isinstance(verdict.certificate.evidence, kind)
        assert set(verdict.claims.values()) == {"proved"}


def test_a_guard_that_no_value_satisfies_ends_at_once_with_its_remedy():
    program = parse_program(XOR + "att(0). ?- att(X), dif(X, 0).")
    with pytest.raises(Undecided, match="name the values that a variable in a guard can take"):
        query(program, timeout=None)
    named = parse_program(XOR + "att(0). value(0). ?- value(X), att(X), dif(X, 0).")
    assert query(named).status == "not-derivable"


def test_a_guard_takes_a_value_from_a_later_fact():
    assert query(parse_program(XOR + "att(b). ?- att(X + a), dif(X, a)."), certify=True).answer


@pytest.mark.parametrize(
    "text",
    [
        "?- att(X + g(g(b + f(b + X + Y), f(Y) + h(a)), Y + f(a))).",
        "q(a). att(X) :- q(Y), att(X + Y + g(X, Y)). ?- att(a).",
    ],
)
def test_a_simplification_is_not_undone_for_ever(text):
    program = parse_program(XOR + "att(c). " + text, theory={"commutative": ["g"]})
    search = turns.Searches(program.clauses, program.theory).search(FAITHFUL, (), Budget(5))
    search.ask(program.query, Claim())
    for _ in range(20):
        search.engine.step()
    assert not search.engine.agenda.has_input()


def test_the_evidence_does_not_vary():
    program = parse_program(XOR + PAIRS + HASH + "att(<a, m + h(k)>). ?- att(m).")
    assert query(program).certificate == query(program).certificate


def lemmas(text):
    return query(parse_program(text)).certificate.evidence.program.lemmas


def test_the_goals_of_a_tuple_are_solved_once():
    def reply(message):
        return (
            XOR
            + PAIRS
            + f"att(e(a)). att(g(a)). att({message}) :- att(e(X)), att(g(X)). ?- att(s)."
        )

    assert len(lemmas(reply("<u(X), v(X), w(X)>"))) == len(lemmas(reply("u(X)"))) > 0


def test_a_loop_within_a_tuple_ends():
    text = XOR + PAIRS + "att(e(a)). att(<e(f(X)), g(X)>) :- att(e(X))."
    for goal, kind in ("att(g(f(f(a))))", Proof), ("att(g(f(b)))", Invariant):
        verdict = query(parse_program(text, query=goal), certify=True, timeout=30)
        assert isinstance(verdict.certificate.evidence, kind)


def test_work_grows_as_the_clauses_do():
    def work(parties):
        roles = "att(g(k#, r#(X)) + g(s, n#(X))). att(g(k#, X) + g(k#, r#(Y))) :- att(mac(k#, X))."
        roles += " att(mac(k#, r#(X))). "
        text = "".join(roles.replace("#", str(n)) for n in range(parties))
        program = parse_program(XOR + text + "?- att(s).")
        steps = turns.Searches(program.clauses, program.theory).steps(
            program.query, Claim(), Budget(30)
        )
        return sum(takewhile(lambda outcome: isinstance(outcome, int), steps))

    assert work(50) < 13 * work(5)


def test_a_derivation_follows_only_the_facts_that_it_may_need(monkeypatch):
    sizes, run = [], Chaining.run
    monkeypatch.setattr(Chaining, "run", lambda *args: sizes.append(len(args[1])) or run(*args))
    idle = "".join(f"att(c{n}). " for n in range(100))
    program = parse_program(XOR + HASH + idle + "att(a + k). att(a). att(m + h(k)). ?- att(m).")
    assert query(program, certify=True).claims
    assert max(sizes) < 10
