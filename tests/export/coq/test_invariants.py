"""What `coqc` says about invariants and programs with `dif`, honest and forged."""

import os
import re
from contextlib import suppress
from random import Random

import pytest

import xorcert
from tests.checker.programs.invariants.building import clauses, invert, literals, shown
from tests.checker.programs.invariants.forgeries import FORGED
from tests.checker.programs.invariants.test_conditions import ACCEPTED
from tests.export.coq.harness import CLOSED, PROOFS, alone
from tests.logic.test_random import random_program
from xorcert import ProgramCertificate, parse_program
from xorcert import parse_term as term
from xorcert.algebra.signatures import Signature
from xorcert.checker.programs import candidates, equations
from xorcert.checker.programs import invariants as checker
from xorcert.checker.programs.cases import State, with_steps
from xorcert.clauses import invariants as i
from xorcert.clauses.literals import Clause, Literal
from xorcert.export.coq.horn import packing, parts, programs, recording
from xorcert.limits import Budget
from xorcert.logic.searching import FAITHFUL
from xorcert.logic.turns import Searches
from xorcert.programs import Model, Table
from xorcert.terms import Atom

COUNT = int(os.environ.get("XORCERT_INVARIANTS", "24"))

SORTS = {
    "sorts": {"Name": ["Sum"], "Key": [], "Sum": []},
    "sums": ["Sum"],
    "symbols": {"a": "Name", "b": "Key", "f": "Sum"},
}
SWAP, UNDO = {"commutative": ["g"]}, {"rules": ["g(f(X), X) -> a"]}
THEORIES = [
    None,
    SWAP,
    UNDO,
    SORTS,
    {"rules": ["f(f(X)) -> X"]},
    {**SWAP, "rules": ["f(g(X, a)) -> X + b"]},
    {**SORTS, "rules": ["g(X:Name, f(Y)) -> Y"]},
]
SPACE = "p(X + Y) :- p(X), p(Y). "


def exported(program, evidence, claim=None):
    return alone(programs.proof(ProgramCertificate(program, evidence), Budget(None), claim))


def searched(program, claim=None):
    """The invariant that saturation finds in a fixed amount of work, if any."""
    claim = claim or i.Claim()
    searches = Searches(program.clauses, program.theory, claim.assumed, claim.axioms)
    search, work = searches.search(FAITHFUL, program.query, Budget(None)), 0
    question = search.ask(program.query, claim)
    for outcome in search.run(question):
        if not isinstance(outcome, int) or (work := work + outcome) > 8_000:
            return None
    return None if search.gap() else search.invariant(question)


@pytest.fixture
def kinds(monkeypatch):
    """The kinds of step that have been written."""
    seen, write = set(), recording.Recorder._write

    def noting(self, kind, *parts):
        seen.add(kind)
        write(self, kind, *parts)

    monkeypatch.setattr(recording.Recorder, "_write", noting)
    return seen


def session_claim(begins):
    """Each `done(X, S)` needs `began(X)`, and by the axiom each X serves one session S."""
    once = clauses("S == T :- once(X, S), once(X, T).")
    alternative = i.Alternative(literals("began(X)"), (term("X"),) if begins else ())
    return i.Claim((("began", 1), ("once", 2)), once, (alternative,), term("S"))


SESSIONS = parse_program("done(X, S) :- began(X), once(X, S). ?- done(X, S).")


def test_each_kind_of_step_is_accepted(accept, kinds):
    cases = [
        (None, SPACE + "p(f(a) + b). p(f(X)) :- p(X). q(X) :- p(f(X) + f(b)). ?- q(a)."),
        (None, SPACE + "r(X + Y) :- r(X), r(Y). p(a). p(f(X)) :- p(X). r(X) :- p(X). ?- r(b)."),
        (None, "p(X, f(X + Y) + Y). q(X) :- p(Y, Y), r(X). r(a). ?- q(b)."),
        (None, "p(f(X) + f(Y), X) :- r(Y). r(a). q(X) :- p(f(b) + f(Z), X), X = a. ?- q(b)."),
        (None, "p(a). p(f(X)) :- p(X), dif(X, a). ?- p(f(a))."),
        (SWAP, "p(g(a, X)). q(X) :- p(g(X, b)). ?- q(b)."),
        (UNDO, "p(f(b)). p(g(X, Y)) :- p(X), p(Y). q(g(f(b), b)). ?- p(b)."),
        (SORTS, "p(X:Name). q(X) :- p(X + Y:Sum), r(Y). r(a). ?- q(b)."),
        ({"numerals": "bits"}, SPACE + "p(5). p(3). ?- p(4)."),
    ]
    proofs = {
        name: exported(one.program, one.invariant, one.claim) for name, one in ACCEPTED.items()
    }
    for number, (theory, text) in enumerate(cases):
        program = parse_program(text, theory=theory)
        invariant = searched(program)
        assert isinstance(invariant, i.Invariant), text
        proofs[f"case {number}"] = exported(program, invariant)
    for begins, theorem in (False, "correspondence"), (True, "injective_correspondence"):
        claim = session_claim(begins)
        proofs[theorem] = exported(SESSIONS, searched(SESSIONS, claim), claim)
        assert f"Theorem claim_holds : {theorem} " in proofs[theorem]
    assert kinds == set(packing.KINDS)
    accept(proofs)


def guarded_program(chance):
    theory = chance.choice(THEORIES)

    def random_term(variables, depth=1):
        shapes = [*"ab", *variables, *variables, *["f({})", "g({}, {})"] * 2 * depth]
        summands = chance.choices(shapes, k=chance.choice([1, 1, 1, 1, 2, 2, 3]))
        return " + ".join(
            s.format(*(random_term(variables, 0) for _ in range(s.count("{")))) for s in summands
        )

    text, goal = random_program(chance, random_term)
    lines = []
    for line in text.splitlines():
        if "X" in line and "Y" in line and chance.random() < 0.3:
            line = f"{line[:-1]}, dif({random_term('X')}, {random_term('XY')})."
        if theory and "sorts" in theory:
            line = line.replace("X", chance.choice(["X:Name", "X:Sum", "X:Key", "X"]), 1)
        lines.append(line)
    lines += [SPACE, SPACE.replace("p", "r")][: chance.choice([0, 1, 1, 2])]
    return parse_program("\n".join(lines), query=goal, theory=theory)


def test_coq_accepts_the_invariants_of_random_programs(accept):
    proofs = {}
    for seed in range(COUNT):
        program = guarded_program(Random(seed))
        if isinstance(invariant := searched(program), i.Invariant):
            proofs[f"seed {seed}"] = exported(program, invariant)
    assert len(proofs) >= COUNT // 4
    accept(proofs)


def test_the_clauses_of_the_saved_models_are_proved(accept):
    saved = {path.stem: xorcert.load_certificate(path) for path in PROOFS.rglob("model-*.json")}
    proofs = {
        name: alone(parts.proof(certificate, Budget(None)))
        for name, certificate in saved.items()
        if certificate.result == "true"
    }
    assert len(proofs) >= 4
    accept(proofs)


def test_each_part_of_a_nested_query_has_its_theorem(accept, tmp_path):
    (tmp_path / "nested.pv").write_text(
        "event a. event b. event c.\nquery event(c) ==> (event(b) ==> event(a)).\n"
        "process event a; event b; event c"
    )
    (result,) = xorcert.verify(xorcert.load_model(tmp_path / "nested.pv"))
    proof = parts.proof(result.certificate, Budget(None))
    assert list(proof.theorems) == ["claim_holds_1", "claim_holds_2"]
    accept({"nested": alone(proof)})


def test_proofs_and_countermodels_take_dif_in_each_theory(accept):
    proofs = {}
    for number, theory in enumerate([None, UNDO, SORTS, {"homomorphism": "f"}]):
        variable = "X:Name" if theory is SORTS else "X"
        text = f"p(a). p(b). q({variable}, Y) :- dif(g(X, b), g(Y, b)), p(X), p(Y), X = a."
        for goal, theorem in ("q(X, Y), dif(f(X), 0)", "query_follows"), ("r", "does_not_follow"):
            program, evidence = xorcert.query(
                parse_program(text, query=goal, theory=theory)
            ).certificate
            if goal == "r":
                rows = {("p", 1): ((0,), (1,)), ("=", 2): ((0, 0), (1, 1)), ("r", 0): ()}
                rows["q", 2] = (0, 0), (0, 1)
                evidence = Model(1, {("a", 0): Table(0), ("b", 0): Table(0)}, rows)
            proofs[f"{theorem} {number}"] = exported(program, evidence)
            assert f"{theorem} : " in proofs[f"{theorem} {number}"]
    claim = i.Claim(assumed=(("began", 1),))
    model = Model(1, {}, {("p", 1): ((0,), (1,)), ("r", 0): ()})
    proofs["assumed"] = exported(parse_program("p(X) :- began(X). ?- began(X), r."), model, claim)
    accept(proofs)


def test_a_guard_cannot_be_forged(reject):
    program, proof = xorcert.query(parse_program("p(a) :- dif(a, b). ?- p(a).")).certificate
    equal = parse_program("p(a) :- dif(a + b, b + a). ?- p(a).")
    with pytest.raises(xorcert.InputError, match="which is false"):
        exported(equal, proof)
    # A model that takes the guard for false, and a proof whose guard is changed afterwards.
    model = Model(1, {("a", 0): Table(0)}, {("p", 1): ()})
    changed = exported(program, proof).replace("[c_a; c_b]", "[c_a; c_a]")
    by_model, by_proof = reject([exported(program, model), changed])
    assert "ClauseFails 1" in by_model
    assert "Differences.pairs" in by_proof


def verdict(reason):
    found = re.search(r'unify "Accepted" with "(.*?)"', reason)
    return found[1] if found else reason


def test_coq_refuses_what_a_lenient_checker_lets_by(reject, monkeypatch):
    def cite(self, state, number, instance):
        self._apply(state, self.lemmas[number - 1].clause, instance)

    def with_any_steps(context, due, listed):
        due = list(due)
        return with_steps(context, due, [*(i.Case(*each[:2], ()) for each in due), *listed])

    for name in "require", "require_irreducible":
        monkeypatch.setattr(State, name, lambda *_: None)
    monkeypatch.setattr(State, "variables", lambda _: frozenset())
    monkeypatch.setattr(equations, "_require_new", lambda *_: None)
    for module in checker, candidates:
        monkeypatch.setattr(module, "is_rigid", lambda *_: True)
    for module in checker, equations:
        monkeypatch.setattr(module, "with_steps", with_any_steps)
    monkeypatch.setattr(checker.Induction, "_cite", cite)
    monkeypatch.setattr(Signature, "fits", lambda *_: True)
    texts = {}
    for name, (_, (program, _, invariant)) in FORGED.items():
        with suppress(xorcert.Rejected, xorcert.InputError):
            texts[name] = exported(program, invariant)
    assert len(texts) > len(FORGED) // 2
    verdicts = dict(zip(texts, map(verdict, reject(list(texts.values()))), strict=True))
    assert verdicts["the clauses are proved"] == "ClauseFails 1"
    assert verdicts["a lemma does not cite itself"] == "OfQuery (BadLemma 1)"
    assert verdicts["no generator for the goal"] == "BadClaim"
    for name, found in verdicts.items():
        assert re.match("OfQuery|ClauseFails|BadClaim|BadStep", found), name


def test_a_claim_cannot_be_changed(reject):
    claim = session_claim(begins=True)
    text = exported(SESSIONS, searched(SESSIONS, claim), claim)

    def changed(pattern, new):
        forgery, count = re.subn(pattern, new, text, count=1, flags=re.DOTALL)
        assert count
        return forgery

    assuming = i.Claim(((i.GOAL, 0),), clauses("goal."))
    program, _, invariant = shown("p. ?- p.", i.Assume(1, {}))
    forgeries = {
        changed(r"axioms := .*?;\n  conclusion", "axioms := []; conclusion"): "OfQuery",
        changed(r":- \[p_began \[v_X\]; ", ":- ["): "ClauseFails 1",
        changed(r"end_event := v_S", "end_event := v_T"): "BadClaim",
        changed(r"assumed := \[", 'assumed := [("done", 2); '): "ClauseFails 1",
        changed(r"assumed := \[", 'assumed := [("=", 2); '): "BadClaim",
        changed(r"Alternative \[p_began \[v_X\]\]", "Alternative [p_began [v_S]]"): "OfQuery",
        exported(program, invariant, assuming): "BadClaim",
    }
    for reason, word in zip(reject(list(forgeries)), forgeries.values(), strict=True):
        assert verdict(reason).startswith(word)


def test_the_specification_refutes_a_replay(run):
    """Without the axiom, one begin event serves two sessions. So the claims can be false."""
    script = """
Import HornSpec ClaimSpec. Open Scope string_scope.
Definition done := Literal "done" [V "S"].
Definition began := Literal "began" [].
Definition c := Build_claim [("began", 0)] [] [Alternative [began] [T0]] (V "S").
Goal ~ injective_correspondence eqv any_substitution [done :- [began]] [done] c.
Proof.
  assert (some : possible eqv any_substitution c (eq began)).
  { split; [intros p args [= <- <-]; now left | easy]. }
  intro H. destruct (H _ some) as (owner & unique & each).
  assert (owns : forall t, owner T0 t).
  { intro t. destruct (each (eq began) (fun _ => t)) as (a & tau & [<-|[]] & _ & owned); auto.
    - split; [exact I|]. intros goal [<-|[]].
      apply (from_clause _ _ _ _ done [began]); cbn; try easy; [now left|].
      intros goal [<-|[]]. apply from_given, (given_fact _ _ _ []); constructor.
    - exact (owned T0 (or_introl eq_refl)). }
  generalize (unique _ _ _ _ (owns T0) (owns (V "X")) (eqv_ref _)).
  intros E%(Model.eval_sound (fun _ => BinNat.N.one)). discriminate.
Qed."""
    assert run(script) == ""


def test_plain_coqc_accepts_what_the_command_writes(coqc, cli, tmp_path):
    # With these names the statement's definitions come nearest to hiding those of the proof.
    (tmp_path / "p.pl").write_text(
        """claim(query). claim('a:"b" *)'(X, Y)) :- claim(X), claim(Y), dif(X, Y).
        ?- claim('a:"b" *)'(X, X))."""
    )
    assert cli("query", "-o", tmp_path / "cert.json", tmp_path / "p.pl").code == 0
    assert cli("export", "-o", tmp_path / "P.v", tmp_path / "cert.json").code == 0
    assert "check_invariant" in (tmp_path / "P.v").read_text()
    assert coqc(tmp_path, "P.v").stdout.strip() == CLOSED


def test_terms_that_are_huge_as_trees_are_refused():
    doubled = term("a")
    for _ in range(40):
        doubled = xorcert.Term((Atom("g", (doubled, doubled)),))
    program, _, invariant = shown("p(X). ?- q.", invert("q"))
    program = program._replace(clauses=(Clause(Literal("p", (doubled,))),))
    own = invariant.program._replace(proofs=((i.Generate(1, {"X": doubled}),),))
    with pytest.raises(xorcert.InputError, match="written out"):
        exported(program, invariant._replace(program=own))


def test_an_invariant_cites_no_instance_in_which_a_redex_cancels(accept):
    text = "r(X) :- q(f(X), Y + b), p(Z + Y + f(Y)). q(a, b). ?- r(b)."
    program = parse_program(text, theory={"rules": ["f(f(X)) -> X"]})
    accept({"involution": exported(program, searched(program))})
