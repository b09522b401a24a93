"""A certificate holds a protocol as data, which need not be what a reader would give."""

import pytest

import xorcert
from xorcert.limits import Budget
from xorcert.protocols import processes as p
from xorcert.terms import Atom
from xorcert.translation.parts import parts_of
from xorcert.translation.translator import Translator
from xorcert.translation.walk import Options

HEAD = "free c: channel. free s: bitstring [private]. "
SAFE = HEAD + "query attacker(s). process out(c, c)"


def test_a_process_that_two_phases_share_runs_in_both():
    model = xorcert.parse_model(
        HEAD + "query attacker(s) phase 1. process (phase 1; out(c, s)) | (phase 2; 0)"
    )
    early, late = model.protocol.process.parts
    shared = p.Parallel((early, late._replace(then=early.then)))
    (found,) = xorcert.verify(model._replace(protocol=model.protocol._replace(process=shared)))
    assert found.result == "false"


def doubled(protocol):
    idle = p.Stop()
    for _ in range(15_000):
        idle = p.Parallel((idle, idle))
    last = p.New(Atom("n.1", (), True), protocol.process)
    return protocol._replace(process=p.Parallel((idle, last)))


def many_names(protocol):
    process = protocol.process
    for number in range(300):
        process = p.New(Atom(f"n.{number}", (), True), process)
    return protocol._replace(process=process)


def long_path(protocol):
    process = protocol.process
    for _ in range(1_000):
        process = protocol.process._replace(then=process)
    return protocol._replace(process=process)


def many_rewrites(protocol):
    (label, rewrites), *_ = protocol.operations
    return protocol._replace(operations=(p.Operation(label, rewrites * 200),))


@pytest.mark.parametrize("change", [doubled, many_names, long_path, many_rewrites])
def test_a_small_protocol_cannot_ask_for_enormous_clauses(change, monkeypatch):
    (found,) = xorcert.verify(xorcert.parse_model(SAFE))
    monkeypatch.setattr("xorcert.translation.outline.MAX_LISTED", 10_000)
    monkeypatch.setattr("xorcert.translation.translator.MAX_LITERALS", 10_000)
    monkeypatch.setattr("xorcert.translation.walk.MAX_PLACES", 2_000)
    crafted = found.certificate._replace(protocol=change(found.certificate.protocol))
    with pytest.raises(xorcert.Undecided, match=r"too large|limit of|literals"):
        xorcert.check(crafted)


def test_both_copies_of_the_attacker_s_clauses_count_toward_one_limit(monkeypatch):
    query = "event e. event f. event g. query event(e) ==> (event(f) ==> event(g)). "
    model = xorcert.parse_model(HEAD + query + "process 0")
    part = parts_of(model.queries[0])[1]
    one = Translator(model.protocol).translate(part, Options(), False, Budget()).program.clauses
    size = sum(1 + len(each.body) for each in one)
    monkeypatch.setattr("xorcert.translation.translator.MAX_LITERALS", size)
    Translator(model.protocol).translate(part, Options(), False, Budget())
    with pytest.raises(xorcert.Undecided, match="literals"):
        Translator(model.protocol).translate(part, Options(), True, Budget())
