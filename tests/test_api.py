"""No argument lets the API succeed without proving what was asked."""

import base64
import pickle

import pytest

import xorcert
from tests.forgery import read, written

PROBLEM = xorcert.parse_problem(["a = b"])
FALSE = xorcert.Certificate(PROBLEM, "unifiable", ({},))


@pytest.mark.parametrize("wrap", [iter, list, set, dict.fromkeys, lambda c: map(str.strip, c)])
def test_claims_in_any_collection_are_proved(wrap):
    with pytest.raises(xorcert.Rejected, match="claim solves"):
        xorcert.check(FALSE, claims=wrap(["solves", "idempotent"]))
    audit = xorcert.audit(PROBLEM, {}, claims=wrap(["solves", "idempotent"]))
    assert audit.claims == {"solves": "refuted", "idempotent": "proved"}


@pytest.mark.parametrize("claims", [[], (), set(), "", "solves", iter([]), [""], ["solve"]])
def test_claims_that_name_nothing_are_refused(claims):
    with pytest.raises(xorcert.InputError):
        xorcert.check(FALSE, claims=claims)
    with pytest.raises(xorcert.InputError):
        xorcert.audit(PROBLEM, {}, claims=claims)


@pytest.mark.parametrize(
    "certificate",
    [
        FALSE._replace(unifiers=iter([{}])),
        FALSE._replace(status="refuted", counterexamples=iter([])),
        FALSE._replace(problem=["a = b"]),
        tuple(FALSE),
    ],
)
def test_a_certificate_that_can_be_read_only_once_is_refused(certificate):
    with pytest.raises(TypeError):
        xorcert.check(certificate, claims=None if certificate[1] == "refuted" else ["solves"])


@pytest.mark.parametrize("problem", [[], "", {}, False])
def test_an_empty_problem_argument_is_not_skipped(problem):
    certificate = xorcert.solve(PROBLEM).certificate
    with pytest.raises(TypeError):
        xorcert.check(certificate, problem=problem)


@pytest.mark.parametrize("proved", [{}, {"idempotent": "proved"}])
def test_a_report_must_hold_the_claims_asked_for(monkeypatch, proved):
    monkeypatch.setattr("xorcert.checker.prover.prove", lambda *_: (proved, 0))
    with pytest.raises(xorcert.Rejected, match="what was asked"):
        xorcert.check(FALSE, claims=["solves"] if proved else None)


def test_a_time_out_that_never_comes_is_refused():
    with pytest.raises(xorcert.InputError, match="NaN"):
        xorcert.solve(PROBLEM, timeout=float("nan"))


def test_a_theory_that_came_in_a_certificate_is_admitted_before_solving():
    problem = {"theory": {"rules": ["f(g(X)) -> a", "g(b) -> c"]}, "equations": ["f(c) = a"]}
    forged = read(written([], []) | {"format": "xorcert/2", "problem": problem})
    with pytest.raises(xorcert.InputError, match="two normal forms"):
        xorcert.solve(forged.problem)


def test_the_released_tuples_unpack_as_they_did():
    certificate, claims = xorcert.solve(PROBLEM, certify=True)
    problem, status, unifiers, derivation, counterexamples = certificate
    proved, obligations = xorcert.check(xorcert.Certificate(problem, status, unifiers, derivation))
    assert (proved, counterexamples) == (claims, ())
    assert obligations > 0


def test_a_pickle_of_the_first_release_opens():
    certificate = pickle.loads(PICKLE)
    assert certificate.problem == xorcert.parse_problem(["f(X) = f(a)"])
    assert xorcert.check(certificate).claims["most_general"] == "proved"


PICKLE = base64.b64decode(
    "gASVnQEAAAAAAACMFHhvcmNlcnQuY2VydGlmaWNhdGVzlIwLQ2VydGlmaWNhdGWUk5QojBB4b3JjZXJ0LnByb2JsZW1z"
    "lIwHUHJvYmxlbZSTlCmBlH2UKIwGX2F0b21zlF2UKIwNeG9yY2VydC50ZXJtc5SMBEF0b22Uk5SMAViUKYiHlFKUaAyM"
    "AWGUKYmHlFKUaAyMAWaUaAqMBFRlcm2Uk5RoD4WUhZSBlIWUiYeUUpRoDGgTaBVoEoWUhZSBlIWUiYeUUpRljAhfd3Jp"
    "dHRlbpSMC2YoWCkgPSBmKGEplIWUjAljb25zdGFudHOUaBCFlIwJZXF1YXRpb25zlGgDjAhFcXVhdGlvbpSTlGgVaBuF"
    "lIWUgZRoFWghhZSFlIGUhpSBlIWUjARuYW1llE6MCXZhcmlhYmxlc5RoDYWUdWKMCXVuaWZpYWJsZZR9lGgNaBVoEoWU"
    "hZSBlHOFlGgAjAlEZWNvbXBvc2WUk5QoSwGFlGgbaCFLAXSUgZRoAIwISW5zdGFuY2WUk5RLAX2UaA1LAoWUhpSFlIeU"
    "gZSGlCl0lIGULg=="
)


def test_only_a_correct_audit_is_true():
    problem = xorcert.parse_problem(["X + a = b"])
    assert xorcert.audit(problem, {"X": "a + b"})
    assert not xorcert.audit(problem, {"X": "a"})
    assert not xorcert.audit(problem, None)
    assert not xorcert.audit(problem, {"X": "a + b"})._replace(verdict="undecided")


def test_plus_is_xor():
    x, a = xorcert.var("X"), xorcert.const("a")
    assert (type(x + a), x + a) == (xorcert.Term, x ^ a)
    for misuse in (lambda: x + "a", lambda: x + 1):
        with pytest.raises(TypeError):
            misuse()


@pytest.mark.parametrize("value", ["@1", "g(@1)", "@2"])
def test_a_frozen_name_cannot_reach_a_unifier_through_where(value):
    where = {"@1": "`frozen X`", "@2": "g(a + @1)"}
    forged = written(["X = X"], [{"X": value}]) | {"format": "xorcert/2", "where": where}
    with pytest.raises(xorcert.InputError, match="a unifier holds a frozen name"):
        read(forged)


def test_a_missed_unifier_holds_no_frozen_name():
    example = {"claim": "unsatisfiable", "missed": {"X": "`frozen X`"}, "derivations": []}
    forged = written(["X = X"], [], example) | {"status": "refuted"}
    with pytest.raises(xorcert.InputError, match="a unifier holds a frozen name"):
        read(forged)
