"""State something false in a theory, then mutate the evidence: the checker must never accept it.

A statement counts as false when an audit proves a counterexample, and the oracle confirms it.
"""

import random
from contextlib import suppress

import pytest

import xorcert
from scripts.benchmark.sorted_families import FAMILIES, draw
from tests.theory_oracle import Model, random_problem, random_theory
from xorcert import certificates as c
from xorcert.answers import Answer
from xorcert.auditing.verdict import audit_within
from xorcert.limits import Budget
from xorcert.steps import theories as s
from xorcert.terms import Atom, Term, atoms_in
from xorcert.theories import sorted_variable

REFUSALS = xorcert.Rejected, xorcert.InputError


def honest(rng):
    """Return a problem as JSON, and its certificate, which has a split and mostly a unifier."""
    while True:
        family = rng.choice([None, *FAMILIES.values()] + [None] * 5)
        document = draw(family, rng) if family else random_problem(rng)
        if len("".join(document["equations"])) < 60:
            certificate = xorcert.solve(xorcert.parse_problem(document)).certificate
            is_wanted = certificate.unifiers or rng.random() < 0.15
            if is_wanted and any(isinstance(step, s.Step) for step in certificate.derivation):
                return document, certificate


def false_claims(certificate):
    problem, unifiers = certificate.problem, certificate.unifiers
    audit = audit_within(problem, Answer(unifiers), Budget())
    model = Model(problem)
    for finding in audit.findings:
        if finding.missed is not None:
            assert model.solves(model.values(finding.missed))
        elif finding.claim == "solves":
            assert not model.solves(model.values(unifiers[finding.unifier - 1]))
    return [claim for claim, outcome in audit.claims.items() if outcome == "refuted"]


def with_answer(certificate, unifiers):
    return certificate._replace(
        unifiers=tuple(unifiers), status="unifiable" if unifiers else "not-unifiable"
    )


def other_theory(document, rng):
    """Change one thing in the theory, or in the sorts of the variables."""
    theory, variables = dict(document["theory"]), dict(document["variables"])
    sorts = dict(theory["sorts"])
    pick = rng.choice([*sorts, "Msg"])
    match rng.choice(["rules", "rules", "commutative", "sums", "symbols", "sorts", "variables"]):
        case "rules":
            rules = [*theory.get("rules", ()), *random_theory(rng)["rules"], "pair(X, X) -> X"]
            theory["rules"] = [rule for rule in rules if rng.random() < 0.6]
        case "commutative":
            toggled = set(theory.get("commutative", ())) ^ {rng.choice(["key", "pair", "e", "mix"])}
            theory["commutative"] = sorted(toggled)
        case "sums":
            theory["sums"] = sorted(set(theory.get("sums", ())) ^ {pick})
        case "symbols":
            theory["symbols"] = theory["symbols"] | {rng.choice([*theory["symbols"], "0"]): pick}
        case "sorts" if sorts:
            theory["sorts"] = sorts | {rng.choice(list(sorts)): [pick]}
        case _:
            variables = {x: pick if rng.random() < 0.5 else old for x, old in variables.items()}
    return xorcert.parse_problem(document | {"theory": theory, "variables": variables})


def lie(document, certificate, rng):
    unifiers = certificate.unifiers
    match rng.choice(["drop", "deny", "specialise", "theory", "theory"]):
        case "drop":
            return with_answer(certificate, unifiers[:-1])
        case "deny":
            return with_answer(certificate, ())
        case "specialise" if unifiers and certificate.problem.variables:
            x = rng.choice(certificate.problem.variables)
            sorts = ["Msg", *document["theory"]["sorts"]]
            value = Term((sorted_variable("_7", rng.choice(sorts)),))
            delta = {x: rng.choice([value, xorcert.ZERO])}
            return with_answer(certificate, [*unifiers[:-1], xorcert.compose(delta, unifiers[-1])])
    return certificate._replace(problem=other_theory(document, rng))


def mutated(steps, at, rng):
    """Edit a derivation, mostly near the step at which the checker stopped."""
    steps = list(steps)
    at = min(at if rng.random() < 0.7 else rng.randrange(len(steps) + 1), len(steps))
    atoms = [part for step in steps for part in step if isinstance(part, Atom)] or [Atom("a")]
    atoms = atoms_in([atoms])
    t, u, cited = rng.choice(atoms), rng.choice(atoms), (rng.randint(1, at + 2),)
    cited = getattr(steps[at], "premises", cited) if at < len(steps) else cited
    cases = [n for n, step in enumerate(steps) if isinstance(step, c.Case | s.Case)]
    end = rng.choice([at, at + 1, len(steps), min([n for n in cases if n > at], default=at)])
    invented = [
        [],
        [c.Clash(cited, t, Term(rng.sample(atoms, min(len(atoms), rng.randrange(3)))))],
        [c.Overlap(cited, t, u)],
        [c.Decompose(cited, t, u, rng.randint(1, 2))],
        [s.Meet(cited, t, u)],
        [s.Shape(t), s.Rigid(t)],
        [s.Unfold(t), s.Rigid(t)],
        [s.Rigid(t)],
        steps[rng.randrange(len(steps) + 1) :][: rng.choice([1, 2, 99])],
        [step for step in steps if isinstance(step, c.Clash | c.Instance)][-1:],
    ]
    if at < len(steps) and rng.random() < 0.3:
        key = rng.choice(steps[at]._fields)
        old = getattr(steps[at], key)
        alike = [getattr(step, key) for step in steps if key in step._fields]
        new = rng.choice([each for each in (*alike, t) if type(each) is type(old)])
        return (*steps[:at], steps[at]._replace(**{key: new}), *steps[at + 1 :])
    return (*steps[:at], *rng.choice(invented), *steps[max(at, end) :])


def forge(seed, tries=15):
    """Return how many forgeries were tried."""
    rng = random.Random(seed)
    try:
        forged = lie(*honest(rng), rng)
        claims = false_claims(forged)
    except xorcert.InputError:  # the changed theory is not admitted, or lacks a sort
        return 0
    reached = 0
    for claim in claims:
        for number in range(tries if claim in ("most_general", "unsatisfiable") else 1):
            steps = mutated(forged.derivation, reached, rng) if number else forged.derivation
            with pytest.raises(REFUSALS) as refusal:
                xorcert.check(forged._replace(derivation=steps), claims=[claim])
            with suppress(IndexError, ValueError):
                step = int(str(refusal.value).split("step ")[1].split()[0]) - 1
                if step >= reached:
                    forged, reached = forged._replace(derivation=steps), step
    return tries * bool(claims)


@pytest.mark.parametrize("first", range(0, 200, 50))
def test_no_mutation_proves_a_false_statement(first):
    assert sum(map(forge, range(first, first + 50))) > 150


def changed(seed):
    """Return whether a certificate survives a change of its theory, or None if that is refused."""
    rng = random.Random(seed)
    document, certificate = honest(rng)
    try:
        moved = certificate._replace(problem=other_theory(document, rng))
        false = false_claims(moved)
    except xorcert.InputError:
        return None
    try:
        xorcert.check(moved)
    except xorcert.Rejected:
        return False
    assert not false
    return True


def test_a_changed_theory_leaves_no_false_claim_proved():
    outcomes = [changed(seed) for seed in range(150)]
    assert min(outcomes.count(True), outcomes.count(False)) > 20


def test_a_changed_theory_never_refutes_a_right_answer():
    theory = FAMILIES["diamond"][0]
    narrow, wide = (
        xorcert.parse_problem({"theory": theory, "variables": {"X": sort}, "equations": ["X = t"]})
        for sort in ("Name", "Key")
    )
    for wrong, right, answer in (narrow, wide, [{"X": "t"}]), (wide, narrow, None):
        refutation = xorcert.audit(wrong, answer).certificate
        assert set(xorcert.check(refutation).claims.values()) == {"refuted"}
        with pytest.raises(xorcert.Rejected):
            xorcert.check(refutation._replace(problem=right))
