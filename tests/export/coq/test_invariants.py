"""What `coqc` says about invariants and programs with `dif`, honest and forged."""

import os
import re
from pathlib import Path
from random import Random

import pytest

import xorcert
from tests.export.coq.harness import CLOSED, PRINT
from tests.logic.test_random import random_program
from xorcert import ProgramCertificate, parse_program
from xorcert import invariants as i
from xorcert import parse_term as term
from xorcert.checker import invariants as checker
from xorcert.checker.cases import State
from xorcert.export.coq.document import assemble
from xorcert.export.coq.horn import packing, parts, programs, recording
from xorcert.limits import Budget
from xorcert.literals import EQUALS, Clause, Literal
from xorcert.logic.searching import FAITHFUL
from xorcert.logic.turns import Searches
from xorcert.programs import Model, Table
from xorcert.signatures import Signature
from xorcert.terms import Atom
from xorcert.theories import sorted_variable

MODELS = Path(__file__).parents[3] / "examples" / "models"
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
GOAL = Literal(i.GOAL)


def text_of(proof):
    return assemble(proof, [f"(* needs {' '.join(proof.files)} *)"], []).replace(PRINT, "")


def exported(program, evidence, claim=None):
    return text_of(programs.proof(ProgramCertificate(program, evidence), Budget(None), claim))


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


def clauses(text, theory=None):
    found = parse_program(f"{text} ?- true.", theory=theory).clauses
    return tuple(Clause(*each[:2]) for each in found if each.label != "equality")


def literal(text):
    return clauses(f"{text}.")[0].head


def atom(text):
    return term(text)[0]


@pytest.fixture
def kinds(monkeypatch):
    """The kinds of step that have been written."""
    seen, write = set(), recording.Recorder._write

    def noting(self, kind, *parts):
        seen.add(kind)
        write(self, kind, *parts)

    monkeypatch.setattr(recording.Recorder, "_write", noting)
    return seen


def by_hand():
    """Two inversions of one generator, with a renaming between; and a difference by cases."""
    program = parse_program("p(f(X)). q(X) :- p(X), dif(a, b). ?- p(U), p(V), r.")
    x, y = term("X"), term("Y")
    generators = clauses("p(f(Z)). q(Y) :- p(Y), dif(a, b).")
    proofs = (i.Generate(1, {"Z": x}),), (i.Generate(2, {"Y": x}),)
    last = (
        i.Differ(term("a"), term("b"), (i.Cancel(atom("a"), ()),)),
        i.Invert(literal("r"), None, ()),
    )
    second = (
        i.Bind(atom("U")),
        i.Rename((atom("Z"),), y),
        i.Invert(literal("p(V)"), None, (i.Case(1, None, last),)),
    )
    steps = (i.Invert(literal("p(U)"), None, (i.Case(1, None, second),)),)
    return program, i.Invariant((), i.Closure(generators, (), proofs), i.Closure((), (), (steps,)))


def session_claim(begins):
    """Each `done(X, S)` needs `began(X)`, and by the axiom each X serves one session S."""
    same = Literal(EQUALS, (term("S"), term("T")))
    once = (Clause(same, (literal("once(X, S)"), literal("once(X, T)"))),)
    goals = (literal("began(X)"),)
    alternative = i.Alternative(goals, (term("X"),) if begins else ())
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
    proofs = {"by hand": exported(*by_hand())}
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


def test_the_clauses_of_the_example_models_are_proved(accept):
    proofs = {}
    for path in sorted(MODELS.glob("*.pv")):
        for number, result in enumerate(xorcert.verify(xorcert.load_model(path)), 1):
            if result.result == "true":
                proof = parts.proof(result.certificate, Budget(None))
                proofs[f"{path.stem} {number}"] = text_of(proof)
    assert len(proofs) >= 5
    accept(proofs)


def test_each_part_of_a_nested_query_has_its_theorem(accept, tmp_path):
    (tmp_path / "nested.pv").write_text(
        "event a. event b. event c.\nquery event(c) ==> (event(b) ==> event(a)).\n"
        "process event a; event b; event c"
    )
    (result,) = xorcert.verify(xorcert.load_model(tmp_path / "nested.pv"))
    proof = parts.proof(result.certificate, Budget(None))
    assert list(proof.theorems) == ["claim_holds_1", "claim_holds_2"]
    accept({"nested": text_of(proof)})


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


def forged(text, generators, proofs, steps, lemmas=(), spaces=(), theory=None):
    own = i.Closure(clauses(generators, theory) if generators else (), (), proofs)
    invariant = i.Invariant(spaces, own, i.Closure((), lemmas, (steps,)))
    return parse_program(text, theory=theory), invariant


def forgeries():
    """Yield a fault for our checker, evidence for a false claim that it lets by, and Coq's word."""
    p_a, used, cite = literal("p(a)"), ((i.Generate(1, {}),),), (i.Cite(1, {}),)
    in_query, in_lemma = "OfQuery (ClauseFails 1)", "OfQuery (BadLemma 1)"
    trusting = checker.Induction, "_cite", lambda _, state, *__: state.learn(state.head)
    blind = checker, "clash", lambda *_: True
    inverted = (i.Invert(p_a, None, ()),)

    unknown = State, "require", lambda *_: None
    yield unknown, forged("p(a). ?- p(a).", "", ((),), inverted), "ClauseFails 1"
    yield blind, forged("p(a). ?- p(a).", "p(a).", used, inverted), in_query

    circle = i.Lemma(Clause(GOAL, (p_a,)), 1, 1, cite)
    yield trusting, forged("p(a). ?- p(a).", "p(a).", used, cite, (circle,)), in_lemma
    for rank in 1, 2:
        pair = circle._replace(steps=(i.Cite(2, {}),)), circle._replace(rank=rank)
        yield trusting, forged("p(a). ?- p(a).", "p(a).", used, cite, pair), in_lemma

    # A summand may cancel within its sum, and then the sum is no smaller.
    text, twins = "p(0). ?- p(f(X) + f(Y)).", literal("p(f(X) + f(Y))")
    zero = ((i.Add("p", ()),),)
    again = i.Case(0, atom("f(Y)"), (i.Bind(atom("X")), i.Cite(1, {"X": term("Y")})))
    lemma = i.Lemma(Clause(GOAL, (twins,)), 1, 1, (i.Invert(twins, atom("f(X)"), (again,)),))
    yield trusting, forged(text, "", zero, cite, (lemma,), ("p",)), in_lemma
    yield blind, forged(text, "", zero, (i.Invert(twins, atom("f(X)"), ()),), (), ("p",)), in_query

    # A generator's summand is not rigid, and its case is left out.
    steps = (i.Invert(p_a, atom("a"), ()),)
    hidden = checker.Induction, "_admit", lambda *_: None
    yield hidden, forged("p(X). ?- p(a).", "p(X).", used, steps, (), ("p",)), in_query

    captured = i.Case(1, None, (i.Cancel(atom("f(X)"), ()),))
    steps = (i.Invert(literal("p(X)"), None, (captured,)),)
    stale = State, "require_new", lambda *_: None
    yield stale, forged("p(f(X)). ?- p(X).", "p(f(X)).", used, steps), in_query

    name = sorted_variable("X", "Name")
    proofs = ((i.Generate(1, {name.name: term("b")}),),)
    steps = (i.Invert(literal("p(b)"), None, (i.Case(1, None, (i.Cancel(name, ()),)),)),)
    evidence = forged("p(b). ?- p(b).", "p(X:Name).", proofs, steps, theory=SORTS)
    yield (Signature, "fits", lambda *_: True), evidence, "ClauseFails 1"

    steps = (i.Invert(literal("p(g(f(b), b))"), None, ()),)
    evidence = forged("p(a). ?- p(g(f(b), b)).", "p(a).", used, steps, theory=UNDO)
    yield (State, "require_irreducible", lambda *_: None), evidence, in_query


def verdict(reason):
    found = re.search(r'unify "Accepted" with "(.*?)"', reason)
    return found[1] if found else reason


def test_coq_refuses_what_a_faulty_checker_lets_by(reject, monkeypatch):
    texts, expected = [], []
    for fault, (program, invariant), word in forgeries():
        assert xorcert.query(program, timeout=20).status == "derivable"
        with pytest.raises(xorcert.Rejected):
            exported(program, invariant)
        with monkeypatch.context() as patch:
            patch.setattr(*fault)
            texts.append(exported(program, invariant))
        expected.append(word)
    assert list(map(verdict, reject(texts))) == expected


def test_a_claim_cannot_be_changed(reject):
    claim = session_claim(begins=True)
    text = exported(SESSIONS, searched(SESSIONS, claim), claim)

    def changed(pattern, new):
        forgery, count = re.subn(pattern, new, text, count=1, flags=re.DOTALL)
        assert count
        return forgery

    goal_assumed = i.Claim(((i.GOAL, 0),), (Clause(GOAL),))
    evidence = forged("p. ?- p.", "p.", ((i.Generate(1, {}),),), (i.Assume(1, {}),))
    forgeries = {
        changed(r"axioms := .*?;\n  conclusion", "axioms := []; conclusion"): "OfQuery",
        changed(r":- \[p_began \[v_X\]; ", ":- ["): "ClauseFails 1",
        changed(r"end_event := v_S", "end_event := v_T"): "BadClaim",
        changed(r"assumed := \[", 'assumed := [("done", 2); '): "ClauseFails 1",
        changed(r"assumed := \[", 'assumed := [("=", 2); '): "BadClaim",
        changed(r"Alternative \[p_began \[v_X\]\]", "Alternative [p_began [v_S]]"): "OfQuery",
        exported(*evidence, goal_assumed): "BadClaim",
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
    assert run(script, "ClaimSpec", "Model") == ""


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
    program, invariant = forged("p(a). ?- q.", "p(X).", (), (i.Invert(literal("q"), None, ()),))
    program = program._replace(clauses=(Clause(Literal("p", (doubled,))),))
    own = invariant.program._replace(proofs=((i.Generate(1, {"X": doubled}),),))
    with pytest.raises(xorcert.InputError, match="written out"):
        exported(program, invariant._replace(program=own))
