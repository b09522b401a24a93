"""Maude source as cases: solved, or audited against the output beside it."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest

import xorcert
from tests.languages.maude.sources import module, reply, unify


@pytest.fixture
def session(tmp_path):
    (tmp_path / "s.maude").write_text(module() + unify("X * a =? b", "h(X) =? h(a)"))
    return tmp_path


@pytest.mark.parametrize(("value", "outcome"), [("a", "passed"), ("b", "failed")])
def test_the_output_is_audited(cli, session, value, outcome):
    output = reply("a * X =? b", "X --> a * b") + reply("h(X) =? h(a)", f"X --> {value}")
    (session / "s.out").write_text(output)
    results = []
    run = xorcert.regress(session, audit_maude=True, on_result=results.append)
    assert ([each.outcome for each in results], run.left_out) == (["passed", outcome], ())
    assert cli("regress", "--audit-maude", session).code == (outcome == "failed")


def test_without_the_option_the_output_is_left_out(session):
    (session / "s.out").write_text(reply("a * X =? b"))
    run = xorcert.regress(session)
    assert (bool(run), run.left_out) == (True, (str(session / "s.out"),))


@pytest.mark.parametrize("output", [None, "", reply("a * X =? b", "X --> a * b")])
def test_an_answer_that_is_missing_is_an_error(session, output):
    if output is not None:
        (session / "s.out").write_text(output)
    assert xorcert.regress(session, audit_maude=True).errors == 1


def test_a_worker_needs_none_of_the_loaded_files(tmp_path):
    deep = "h(" * 1500 + "a" + ")" * 1500
    (tmp_path / "theory.maude").write_text(module())
    (tmp_path / "main.maude").write_text("load theory.maude\n" + unify("X =? a", f"X =? {deep}"))

    class Elsewhere(ThreadPoolExecutor):
        def submit(self, call):
            (tmp_path / "theory.maude").unlink(missing_ok=True)
            return super().submit(pickle.loads(pickle.dumps(call)))

    with Elsewhere(1) as pool:
        assert xorcert.regress(tmp_path / "main.maude", executor=pool, jobs=1)[:4] == (2, 0, 0, 0)
