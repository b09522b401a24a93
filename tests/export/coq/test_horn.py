"""What `coqc` says about proofs and countermodels of Horn programs, honest and forged."""

import os
import re
from pathlib import Path
from random import Random

import pytest

import xorcert
from tests.checker.programs.test_horn import (
    KNOWN,
    MODEL,
    PAD,
    SAFE,
    SUM,
    UNDO,
    step,
    with_rows,
    with_symbol,
)
from tests.export.coq.harness import CLOSED, PROOFS, proof, verdicts
from tests.logic.test_random import with_xor
from xorcert import ProgramCertificate, parse_program
from xorcert import parse_term as term
from xorcert.export.coq.document import to_coq
from xorcert.programs import Clause, Literal, Model, Proof, Table
from xorcert.theories import Rule

EXAMPLES = Path(__file__).parents[3] / "examples" / "programs"
COUNT = int(os.environ.get("XORCERT_PROGRAMS", "8"))

PAIRS = {"rules": ["fst(pair(X, Y)) -> X", "snd(pair(X, Y)) -> Y"]}
NAMES = {"sorts": {"Name": []}, "symbols": {"a": "Name"}}
SWAP, LINEAR = {"commutative": ["f"]}, {"homomorphism": "h"}


def decided(text, theory=None):
    return xorcert.query(parse_program(text, theory=theory)).certificate


def given(text, evidence, theory=None):
    return ProgramCertificate(parse_program(text, theory=theory), evidence)


def is_a_name(constant):
    """No reader gives a program's variable a sort, but a certificate may."""
    clauses = (Clause(Literal("p", (xorcert.var("X:Name"),))),)
    steps = (step(f"p({constant})", 1, **{"X:Name": constant}),)
    program, evidence = given(f"?- p({constant}).", Proof({}, steps, (1,)), NAMES)
    return ProgramCertificate(program._replace(clauses=clauses), evidence)


def test_the_examples_and_the_saved_certificates_are_proved(accept):
    names = "bull", "cca_bond", "cca_fix", "parity_bipartite"
    programs = {name: xorcert.load_program(EXAMPLES / f"{name}.pl") for name in names}
    found = {name: xorcert.query(program).certificate for name, program in programs.items()}
    saved = {path.stem: xorcert.load_certificate(path) for path in PROOFS.rglob("program-*.json")}
    assert saved
    accept({name: proof(each) for name, each in (found | saved).items()})


def test_each_theory_has_both_verdicts(accept):
    sorted_rule = {**NAMES, "rules": ["f(X:Name) -> b"]}
    cases = [
        (None, "p(a + b). q(X) :- p(X + a), X = b.", "q(b)", "q(a)"),
        (UNDO, "p(enc(m, k)). p(dec(X, k)) :- p(X).", "p(m)", "q"),
        (SWAP, "p(f(a, b)).", "p(f(b, X))", "p(f(a, a))"),
        (sorted_rule, "p(f(a)).", "p(b)", "p(a)"),
        (PAIRS, "p(pair(a, b)). q(fst(X)) :- p(X).", "q(a)", "r"),
        (LINEAR, "p(h(a + b)). p(X + h(a)) :- p(X).", "p(h(b))", "p(h(a))"),
        ({"numerals": "bits"}, "p(5). p(X + 3) :- p(X).", "p(6)", "p(4)"),
    ]
    proofs = {"a sorted variable": proof(is_a_name("a"))}
    for number, (theory, clauses, yes, no) in enumerate(cases):
        for goal, theorem in (yes, "query_follows"), (no, "query_does_not_follow"):
            text = proofs[f"{theorem} {number}"] = proof(decided(f"{clauses} ?- {goal}.", theory))
            assert f"Theorem {theorem} " in text
    accept(proofs)


def test_a_model_need_not_obey_rules_that_the_program_cannot_reach(accept):
    # No finite model with two values has both projections.
    certificate = decided("p(pair(a, b)). q(fst(X)) :- p(X). ?- q(b).", PAIRS)
    assert ("snd", 1) not in certificate.evidence.symbols
    accept({"one projection": proof(certificate)})


def test_forged_proofs_are_rejected(reject):
    def pad(steps, goals):
        return given(PAD, Proof({}, tuple(steps), goals))

    def third(*premises, **values):
        return pad([*KNOWN, step("att(m)", 1, premises, **values)], (3,))

    def one(text, fact, theory=None, **values):
        return given(text, Proof({}, (step(fact, 1, **values),), (1,)), theory)

    forgeries = [
        ("BadStep 1", pad([step("att(m)", 2)], (1,))),
        ("BadStep 1", pad([step("att(m)", 4)], (1,))),
        ("BadStep 1", pad([step("att(m)", 5)], (1,))),
        ("BadStep 3", third(X="m", Y="0")),
        ("BadStep 3", third(1, X="m + k", Y="k")),
        ("BadStep 3", third(1, 1, X="m + k", Y="k")),
        ("BadStep 3", third(3, 3, X="m", Y="m")),
        ("BadStep 3", third(1, 2, X="m + k")),
        ("BadAnswer", pad([*KNOWN, SUM], (2,))),
        ("BadAnswer", pad([*KNOWN, SUM], ())),
        ("BadAnswer", pad([*KNOWN, SUM], (4,))),
        ("BadAnswer", pad([step("other(m)", 4)], (1,))),
        ("BadAnswer", given("p(a). ?- p(X).", Proof({"X": term("b")}, (step("p(a)", 1),), (1,)))),
        ("BadStep 1", one("p(a, b). ?- p(a).", "p(a)")),
        ("BadStep 1", one("p(f(X)). ?- p(f(b)).", "p(f(b))", X="a")),
        ("BadStep 1", one("p(dec(enc(m, k), k)). ?- p(m).", "p(m)")),
        ("BadStep 1", one("p(dec(enc(m, k), j)). ?- p(m).", "p(m)", UNDO)),
        ("BadStep 1", one("p(g(a, b)). ?- p(g(b, a)).", "p(g(b, a))", SWAP)),
        ("BadStep 1", one("p(h(a)). ?- p(a).", "p(a)", LINEAR)),
        ("BadStep 1", is_a_name("b")),
    ]
    assert verdicts(reject, forgeries) == [verdict for verdict, _ in forgeries]


def test_forged_models_are_rejected(reject):
    def lawless(text, theory, symbols):
        return given(text, Model(1, {("a", 0): Table(1), **symbols}, {("p", 1): ((0,),)}), theory)

    program = parse_program("p(a). ?- p(b).", theory={"rules": ["f(X) -> a"]})
    model = Model(1, {("a", 0): Table(0), ("b", 0): Table(1)}, {("p", 1): ((0,),)})
    rules = (*program.theory.rules, Rule(term("f(X)"), term("b")))  # and so a = b
    two_normal_forms = program._replace(theory=program.theory._replace(rules=rules))
    zeros = {("dec", 2): Table(0), ("enc", 2): Table(0)}
    forgeries = [
        ("ClauseFails 1", given(SAFE, with_rows((1,)))),
        ("ClauseFails 2", given(SAFE, with_symbol("h", 1, Table(0, ((1, 2),))))),
        ("ClauseFails 2", given(SAFE, with_symbol("h", 1, Table(2, ((0, 0),))))),
        ("ClauseFails 2", given(SAFE, MODEL._replace(symbols={}))),
        ("ClauseFails 3", given(SAFE, with_symbol("k", 0, Table(0)))),
        ("ClauseFails 3", given(SAFE, with_rows())),
        ("ClauseFails 1", lawless("p(X). ?- q.", None, {})),
        ("QueryHolds", given(SAFE, with_rows((0,), (1,), (2,), (3,)))),
        ("QueryHolds", lawless("p(0). ?- p(X + a).", None, {})),
        ("EquationFails 1", lawless("p(dec(enc(a, a), a)). ?- p(a).", UNDO, zeros)),
        (
            "EquationFails 1",
            lawless("p(f(0, a)). ?- p(f(a, 0)).", SWAP, {("f", 2): Table(0, ((1, 0, 1),))}),
        ),
        ("EquationFails 1", lawless("p(0). ?- p(h(0)).", LINEAR, {("h", 1): Table(1)})),
        (
            "EquationFails 1",  # f(a) is g(a), which is a
            lawless(
                "p(f(a)). ?- p(a).", {"rules": ["f(X) -> g(X)", "g(X) -> X"]}, {("f", 1): Table(0)}
            ),
        ),
    ]
    *found, last = verdicts(reject, [*forgeries, ("", ProgramCertificate(two_normal_forms, model))])
    assert found == [verdict for verdict, _ in forgeries]
    assert "OverlapDoesNotJoin" in last


def test_a_statement_or_a_plan_cannot_be_changed(reject):
    attack, safe = proof(given(PAD, Proof({}, (*KNOWN, SUM), (3,)))), proof(given(SAFE, MODEL))
    ruled = proof(decided("p(a). ?- p(b).", {"rules": ["f(X) -> a"]}))
    false = proof(given(SAFE, with_rows((1,))))
    changes = [
        (attack, "p_att [c_k] :- []", "p_att [c_k] :- [p_att [c_m]]", "program"),
        (attack, "literal := [p_att [c_m]]", "literal := [p_att [c_m +' c_m]]", "query"),
        (attack, "bind []", 'bind [("X", c_m)]', "answer1"),
        (safe, "p_att [c_m +' c_k] :- []", "p_att [c_m] :- []", "program"),
        (ruled, '[V "X"], c_a)', '[V "X"], c_b)', "equations_of"),
        (false, "Conclude [[0%nat; 1%nat]]", "Conclude [[0%nat]]", "ClauseFails 1"),
        (false, "Join 2 [None]", "Join 2 [Some []]", "ClauseFails 1"),
        (false, "Join 2 [None]", "Agree [0%nat]", "ClauseFails 1"),
    ]
    assert all(text.count(old) == 1 for text, old, _, _ in changes)
    reasons = reject([text.replace(old, new) for text, old, new, _ in changes])
    for reason, (*_, word) in zip(reasons, changes, strict=True):
        assert word in reason


def test_the_specification_has_true_and_false_claims(run):
    """These proofs use the definitions alone, and neither checker."""
    script = """
Import HornSpec. Open Scope string_scope.
Definition p t := Literal "p" [t].
Definition program := [p (C "a") :- []; p (V "X" +' V "X") :- [p (V "X")]].

Goal follows eqv any_substitution program [p T0].
Proof.
  exists V. split; [exact I|]. intros goal [<-|[]].
  apply (by_equality _ _ _ _ [C "a" +' C "a"]); [repeat constructor|].
  apply (by_clause _ _ _ (p (V "X" +' V "X")) [p (V "X")] (fun _ => C "a")); [cbn; auto | easy |].
  intros goal [<-|[]]. apply (by_clause _ _ _ (p (C "a")) [] V); [cbn; auto | easy | easy].
Qed.

Goal ~ follows eqv any_substitution [p (V "X") :- [p (V "X")]] [p (V "Y")].
Proof.
  intros (sigma & _ & H). specialize (H _ (or_introl eq_refl)).
  induction H as [head body theta [[= <- <-]|[]] _ _ IH|]; [apply (IH _ (or_introl eq_refl))|easy].
Qed.
"""
    assert run(script) == ""


def altered(model, chance):
    """Change one entry of one table."""
    signature = chance.choice([*model.symbols, *model.predicates])
    row = tuple(chance.randrange(2**model.bits) for _ in range(signature[1]))
    if signature in model.predicates:
        rows = tuple(sorted({*model.predicates[signature]} ^ {row}))
        return model._replace(predicates={**model.predicates, signature: rows})
    default, rows = model.symbols[signature]
    rows = (*(each for each in rows if each[:-1] != row), (*row, chance.randrange(2**model.bits)))
    return model._replace(symbols={**model.symbols, signature: Table(default, rows)})


def test_coq_and_the_checker_agree_on_random_programs(accept, reject):
    true, false = {}, []
    for seed in range(COUNT):
        chance = Random(seed)
        try:
            program, evidence = xorcert.query(with_xor(chance), timeout=2).certificate
        except xorcert.Undecided:
            continue
        others = [altered(evidence, chance) for _ in range(3 * isinstance(evidence, Model))]
        for number, each in enumerate([evidence, *others]):
            certificate = ProgramCertificate(program, each)
            try:
                xorcert.check(certificate)
                true[f"{seed} {number}"] = proof(certificate)
            except xorcert.Rejected as reason:
                found = re.search(r"(clause|equation) (\d+)", str(reason))
                verdict = f"{found[1].title()}Fails {found[2]}" if found else "QueryHolds"
                false.append((verdict, certificate))
    assert true
    assert false
    accept(true)
    assert verdicts(reject, false) == [verdict for verdict, _ in false]


def test_a_model_is_not_checked_value_by_value(accept):
    constants = {(f"c{n}", 0): Table(n << 50) for n in range(8)}
    edges = tuple((m << 50, n << 50) for m in range(8) for n in range(8))
    walk = ", ".join(f"e(X{n}, X{n + 1})" for n in range(30))  # which has 8 ** 31 instances
    text = f"e(c0, c7). e(X0, X30) :- {walk}. e(X + Y, Y) :- e(X + c1, Y). ?- e(X, X + c1), q(X)."
    model = Model(64, constants, {("e", 2): edges, ("q", 1): ((1,),)})
    accept({"64 bits": proof(given(text, model))})


def test_plain_coqc_accepts_what_the_command_writes(coqc, cli, tmp_path):
    # With these names the statement's definitions come nearest to hiding those of the proof.
    (tmp_path / "p.pl").write_text(
        """program(query). 'a "b" *)'(X) :- program(X). ?- equal(Qed)."""
    )
    assert cli("query", "-o", tmp_path / "cert.json", tmp_path / "p.pl").code == 0
    assert cli("export", "--to", "coq", "-o", tmp_path / "P.v", tmp_path / "cert.json").code == 0
    assert coqc(tmp_path, "P.v").stdout.strip() == CLOSED


def test_an_export_holds_only_the_files_that_it_needs():
    def modules(certificate):
        return set(re.findall(r"^Module (\w+)\.$", to_coq(certificate), re.MULTILINE))

    attack, safe = modules(decided(PAD)), modules(decided(SAFE))
    assert "HornProof" in attack - safe
    assert "HornModel" in safe - attack
    assert not (attack | safe) & {"Checker", "TheorySpec", "HomomorphismSpec", "BitsSpec"}


@pytest.mark.parametrize(
    ("certificate", "reason"),
    [
        (given(SAFE, MODEL._replace(bits=65)), "from 1 to 64 bits"),
        (given(SAFE, with_rows((4,))), "does not fit in 2 bits"),
        (given(PAD, Proof({}, (step("att(m)", 0),), (1,))), "below 1"),
        (
            given("p(f(X)). ?- q.", Model(40, {("f", 1): Table(0)}, {("p", 1): ((0,),)})),
            "clause 1 would take over",
        ),
    ],
)
def test_what_is_refused(certificate, reason):
    with pytest.raises(xorcert.InputError, match=reason):
        to_coq(certificate)


def test_a_homomorphism_with_rules_is_refused():
    program = parse_program(SAFE, theory=UNDO)
    both = program._replace(theory=program.theory._replace(homomorphism="h"))
    with pytest.raises(xorcert.InputError, match="no other equations"):
        to_coq(ProgramCertificate(both, MODEL))
