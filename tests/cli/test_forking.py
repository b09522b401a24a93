"""Jobs side by side. They run in a fresh process, since one with threads does not fork."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")

MODEL = """free c: channel. free s, k: bitstring [private].
fun xor(bitstring, bitstring): bitstring.
equation forall x: bitstring, y: bitstring; xor(xor(x, y), y) = x.
fun mac(bitstring, bitstring): bitstring. event sent(bitstring). event taken(bitstring).
query attacker(k).
query x: bitstring; event(taken(x)) ==> event(sent(x)).
noninterf s.
query attacker(s).
query x: bitstring; inj-event(taken(x)) ==> inj-event(sent(x)).
process (! new m: bitstring; event sent(m); out(c, (m, xor(m, s), mac(m, k))))
  | ! in(c, (x: bitstring, t: bitstring)); if t = mac(x, k) then event taken(x)
"""
# A worker says its number, and `change` runs before query `line` is decided.
SCRIPT = """
import os, sys, time
from xorcert.cli import forking, main
from xorcert.verifying.deciding import Verifier
reader, decide, forking.cores = os.getpid(), Verifier.decide, lambda: {cores}

def changed(verifier, query, budget):
    if os.getpid() != reader:
        os.write(2, b"%d\\n" % os.getpid())
        if query.line == 9:
            {change}
    return decide(verifier, query, budget)

Verifier.decide = changed
{start}
main()
"""


def started(folder, *options, cores=2, change="pass", start=""):
    (path := folder / "model.pv").write_text(MODEL)
    script = SCRIPT.format(cores=cores, change=change, start=start)
    command = [sys.executable, "-c", script, "verify", *options, path]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, text=True, start_new_session=True, **pipes)


def outcome(folder, **changes):
    process = started(folder, "-o", folder / "out", **changes)
    out, err = process.communicate(timeout=60)
    certificates = {each.name: each.read_text() for each in (folder / "out").iterdir()}
    return (process.returncode, out, certificates), {int(pid) for pid in err.split()}


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    results, workers = outcome(tmp_path_factory.mktemp("alone"), cores=1)
    assert not workers
    assert (results[0], results[1].count("RESULT"), len(results[2])) == (3, 5, 4)
    return results


@pytest.mark.parametrize(
    ("changes", "workers"),
    [
        ({}, 2),
        ({"change": "os.kill(os.getpid(), 9)"}, 2),
        ({"start": "del os.fork"}, 0),
        ({"start": "os.fork = lambda: os.close(-1)"}, 0),
    ],
)
def test_the_results_are_those_of_one_core(alone, tmp_path, changes, workers):
    results, pids = outcome(tmp_path, **changes)
    assert (results, len(pids)) == (alone, workers)


def stuck(folder):
    """Return a process that has told four verdicts, and waits for a worker."""
    process = started(folder, "--json", "--explain", change="time.sleep(600)")
    verdicts = 0
    while verdicts < 4:
        line = process.stderr.readline()
        assert line
        verdicts += line.count("RESULT")
    return process


def test_ctrl_c_keeps_the_verdicts_so_far_and_ends_the_workers(tmp_path):
    process = stuck(tmp_path)
    time.sleep(0.1)
    os.killpg(process.pid, signal.SIGINT)
    out, err = process.communicate(timeout=30)
    results = [each["result"] for each in json.loads(out)["queries"]]
    assert results == ["true", "true", "unsupported", "false", "undecided"]
    assert (process.returncode, "Traceback" in err) == (130, False)
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)


def test_the_workers_end_when_their_reader_is_killed(tmp_path):
    process = stuck(tmp_path)
    process.kill()
    out, _ = process.communicate(timeout=30)  # which waits for all that hold the pipes
    assert not out
