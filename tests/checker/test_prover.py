"""Z3 never outlasts Ctrl-C or the deadline, and neither is taken for a reply."""

import os
import signal
import threading
from itertools import combinations
from unittest.mock import Mock

import pytest

from xorcert import Rejected, Undecided, const
from xorcert.checker import libz3, prover
from xorcert.checker.obligations import Obligation
from xorcert.limits import Budget

PIGEONS = [f"p{number}" for number in range(33)]
ENDLESS = "(push){}{}(check-sat)(pop)".format(
    "".join(f"(declare-const {p} (_ BitVec 5))" for p in PIGEONS),
    "".join(f"(assert (not (= {p} {q})))" for p, q in combinations(PIGEONS, 2)),
)
TRUE = Obligation("", [const("a")], [const("a")])


@pytest.fixture
def running(monkeypatch):
    """Make every query endless, and list those that Z3 is still working on."""
    real, scripts = prover.Context.evaluate, []

    def watched(context, script):
        scripts.append(script)
        try:
            return real(context, script)
        finally:
            scripts.pop()

    monkeypatch.setattr(prover.Context, "evaluate", watched)
    monkeypatch.setattr(prover, "query", lambda _: ENDLESS)
    monkeypatch.setattr(prover, "BATCH_OBLIGATIONS", 2)
    return scripts


def prove(obligations, budget):
    prover.prove_demanded(lambda demand: [demand(TRUE) for _ in range(obligations)], budget)


@pytest.mark.parametrize("obligations", [1, 9])
def test_ctrl_c_inside_z3_is_an_interrupt(running, obligations):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    press = threading.Timer(0.4, os.kill, [os.getpid(), signal.SIGINT])
    press.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            prove(obligations, Budget(60))
    finally:
        press.cancel()
        signal.signal(signal.SIGINT, before)
    assert not running


@pytest.mark.parametrize("obligations", [1, 9])
def test_the_deadline_stops_z3(running, obligations):
    with pytest.raises(Undecided, match="timed out"):
        prove(obligations, Budget(0.2))
    assert not running


def test_z3_answers_again_after_it_was_stopped():
    with pytest.raises(Undecided, match="timed out"):
        prover.ask(ENDLESS, Budget(0.1))
    assert prover.ask("(push)(check-sat)(pop)", Budget()) == "sat"


@pytest.mark.parametrize(("atoms", "seconds"), [(0, 100), (1_000_000, 0.01)], ids=["first", "late"])
def test_a_false_sum_is_rejected_before_z3_has_refuted_it(running, monkeypatch, atoms, seconds):
    monkeypatch.setattr(prover, "SHORT_QUERY", 0)
    monkeypatch.setattr(prover, "SCREENED_ATOMS", atoms)
    monkeypatch.setattr(prover, "USUAL_SECONDS", seconds)
    false = Obligation("this step", [const("a")], [const("b")])
    with pytest.raises(Rejected, match="this step: the summands do not cancel in a = b"):
        prover.prove_demanded(lambda demand: demand(false), Budget(60))
    assert not running


def test_passing_the_screen_proves_nothing(running, monkeypatch):
    monkeypatch.setattr(prover, "SCREENED_ATOMS", 0)
    with pytest.raises(Undecided, match="timed out"):
        prove(1, Budget(0.6))


def test_a_search_ends_at_the_cap_on_memory(running, monkeypatch):
    monkeypatch.setattr(prover, "MAX_SEARCH_MEGABYTES", 1)
    with pytest.raises(Undecided, match="limit of 1 MB"):
        prover.ask(ENDLESS, Budget(60))
    assert not running


def test_the_screen_sees_four_neighbours_whose_addresses_cancel():
    atoms = {id(term[0]): term for term in (const(f"n{number}") for number in range(200))}
    four = next((a, b, c, a ^ b ^ c) for a, b, c in combinations(atoms, 3) if a ^ b ^ c in atoms)
    assert prover.plainly_false([Obligation("", [atoms[key] for key in four], [])])


def test_a_context_whose_making_was_interrupted_is_dropped_quietly():
    context = prover.Context.__new__(prover.Context)
    context._delete = deleted = Mock()
    context.__del__()
    assert not deleted.called


def test_an_error_in_a_script_is_raised_and_does_not_end_the_process():
    with pytest.raises(libz3.Z3Error, match="unknown constant nonsense"):
        prover.Context().evaluate("(assert nonsense)(assert false)(check-sat)")


def test_a_missing_library_is_named(monkeypatch):
    monkeypatch.setattr(libz3, "find_spec", lambda _: None)
    monkeypatch.setattr("ctypes.util.find_library", {"z3": "libz3.so.4"}.get)
    assert libz3._path() == "libz3.so.4"
    monkeypatch.setattr("ctypes.util.find_library", {}.get)
    with pytest.raises(Undecided, match="pip install z3-solver"):
        libz3._path()


@pytest.mark.parametrize("true", [1, 2, 3, 4])
def test_a_false_obligation_is_found_in_whichever_batch_it_went(monkeypatch, true):
    monkeypatch.setattr(prover, "BATCH_OBLIGATIONS", 2)
    monkeypatch.setattr(prover, "THREADS", 8)  # so that only `finish` waits for a reply
    false = Obligation("this step", [const("a")], [const("b")])
    with pytest.raises(Rejected, match="this step"):
        prover.prove_demanded(lambda demand: [*map(demand, [false, *[TRUE] * true])], Budget(60))
    _, proved = prover.prove_demanded(lambda demand: [*map(demand, [TRUE] * true)], Budget(60))
    assert proved == true


@pytest.mark.parametrize("reply", ["unknown", "", '(error "line 1")\nunsat'])
def test_only_unsat_proves(monkeypatch, reply):
    monkeypatch.setattr(prover, "_run", lambda *_: reply)
    with pytest.raises(Undecided, match="proves nothing"):
        prove(1, Budget(60))
