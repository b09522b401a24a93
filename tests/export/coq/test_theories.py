"""Sorts, commutative symbols and rules, as `coqc` judges them."""

import re

import pytest

import xorcert
from scripts.benchmark.sorted_families import problems
from tests.checker.test_admission import (
    ADMITTED,
    BITS,
    DIAMOND,
    KEY,
    NAME,
    certificate_in,
    rules,
    unadmitted,
)
from tests.checker.theories import test_theories as t
from tests.export.coq.harness import CLOSED, PRINT, proof, verdicts
from tests.forgery import cancel, clash, decompose, instance, overlap
from xorcert.export.coq.document import to_coq
from xorcert.steps import theories


def solved(theory, variables, equations):
    problem = t.certificate(theory, variables, equations, []).problem
    return xorcert.solve(problem, certify=True, minimal=True).certificate


def test_the_statement_shows_the_theory_and_each_sort():
    theory = t.SUMS | {"commutative": ["key"], "rules": ["own(key(N:Nonce, X)) -> N + X"]}
    text = proof(solved(theory, "B:Bits X", "own(X) + X = own(X) + B + n"))
    assert (
        """
Definition the_theory : theory := {|
  subsorts :=
  [("Nonce", "Bits");
   ("Bits", "Field")];
  sums := ["Bits"];
  sort_of_zero := "Bits";
  commutative := ["key"];
  rules := [(fn_own [fn_key [V "N:Nonce"; V "X"]], V "N:Nonce" +' V "X")] |}.

Definition variables : list var := ["B:Bits"; "X"].
"""
        in text
    )
    assert 'Definition c_n := C "n:Nonce".' in text
    assert "Theorem answer_complete : complete_set the_theory variables answer problem." in text


def test_each_step_of_a_theory(accept):
    calls = rules("f(X) -> g(X) + c", "g(a) -> b", "c -> 0")
    found = {
        "meet": solved(*t.MET),
        "shape": solved(t.SUMS, "F:Field G:Field", "F + G = n"),
        "zero": solved(t.NULL, "S:Type T:Type", "S + T = pin"),
        "commute": solved(*t.COMMUTED),
        "the same order twice": solved(KEY, "X Y", "key(X, Y) = key(a, a)"),
        "unfold": solved(t.DECRYPT, "K X Y", "d(K, X) = d(K, Y)"),
        "crossed": solved(KEY | rules("key(a, g(X)) -> h(X)"), "Y Z", "key(Y, Z) = h(b)"),
        "calls": solved(calls, "X", "f(X) = b"),
        "none": solved(t.NAMED, "A:Name", "own(A) = g(A)"),
    }
    steps = {type(step) for each in found.values() for step in each.derivation}
    assert steps >= set(theories.RULES)
    accept({name: proof(each) for name, each in found.items()})


def test_random_problems_and_their_wrong_answers(accept):
    found = {}
    for number, document in enumerate(problems(1, 20)):
        problem = xorcert.parse_problem(document)
        certificate = xorcert.solve(problem, certify=True, minimal=True).certificate
        if number % 2 and certificate.unifiers:
            certificate = xorcert.audit(problem, certificate.unifiers[1:]).certificate
        found[f"{number} {certificate.status}"] = proof(certificate)
    assert len({name.split()[1] for name in found}) == 3
    accept(found)


def test_names_with_colons_keep_their_sorts(accept):
    x, twin, plain = (xorcert.var(name) for name in ("X", "X:Name", "Y:Other"))
    problem = xorcert.problems.with_theory(
        xorcert.Problem([(x, twin), (plain, xorcert.const("c:Name"))]),
        unadmitted(NAME),
        {"X": "Name", "X:Name": "Name", "Y:Other": "Msg"},
    )
    text = proof(xorcert.solve(problem).certificate)
    assert '["X:Name"; "X:Name:Name"; "Y:Other:Msg"]' in text
    assert 'C "c:Name:Msg"' in text
    accept({"colons": text})


def test_a_matching_problem_may_reuse_a_name_of_the_problem(accept):
    steps = [*t.STUCK, t.rewritten("d(k, X)", "U", "V"), clash([3, 5], "e(U, V)", "b")]
    missed = {"U": "a", "V": "b", "X": "b"}
    example = {"claim": "most_general", "missed": missed, "derivations": [steps]}
    answer = [{"U": "d(k, X)", "V": "b"}]
    certificate = t.certificate(t.DECRYPT, "U V X", "V = b", answer, example, status="refuted")
    assert xorcert.check(certificate).claims == {"most_general": "refuted"}
    accept({"reused": proof(certificate)})


def test_an_ill_sorted_unifier_is_refuted(accept, reject):
    wrong = xorcert.audit(solved(*t.MET).problem, [*t.BOTH, {"K": "k", "P": "k"}]).certificate
    assert [type(each) for each in wrong.counterexamples] == [theories.IllSorted]
    accept({"wrong": proof(wrong)})
    right = wrong._replace(unifiers=wrong.unifiers[::-1])
    assert verdicts(reject, [("", right)]) == ["BadStep 1"]


_MEET, _COMMUTE = t.meet([1], "K", "P"), t.commute([1], "key(X, Y)", "key(a, b)")
_PEEL = {"rules": ["f(g(Y)) -> Y"]}, "X", "X = X", [{}]
_UNFOLD = t.unfold("f(X)"), t.rigid("f(X)"), instance(), t.rewritten("f(X)", "V")
_ONE = t.shape("F"), t.rigid("F"), clash([1], "F")
_KEYS = decompose([1], "key(a, X)", "key(b, Y)"), clash([2], "a", "b")
_CROSSED = {
    "rule": "pairing",
    "premises": [1],
    "removed": "0",
    "groups": ["key(a, X)", "key(b, Y)"],
}

# The verdict, and the theory, variables, equations, unifiers and steps.
FORGED = [
    ("BadStep 1", t.SUMS, "N:Bits", "N = 0", [], clash([1], "N")),
    ("BadStep 1", t.NULL, "T:Type", "T = 0", [], clash([1], "T")),
    ("BadStep 1", t.SUMS, "B:Bits", "B = n", [], clash([1], "n", "B")),
    ("BadStep 1", t.SORTS, "K:Key", "K = a", [], clash([1], "K", "a")),
    ("BadStep 1", *t.MET, [], clash([1], "K", "P")),
    (
        "Unfinished",
        DIAMOND | {"sums": ["Key"]},
        "K:Key P:Public",
        "K = P",
        [],
        cancel([1], "P", "K"),
    ),
    ("Unfinished", *t.MET, t.BOTH[:1], _MEET, *t.met("Name", 1)),
    ("BadStep 4", *t.MET, t.BOTH[:1], _MEET, *t.met("Name", 1), *t.met("Name", 1)),
    ("BadStep 2", *t.MET, t.BOTH, _MEET, t.narrowed("K", "Name", "a")),
    (
        "BadStep 2",
        t.SORTS,
        "K:Key P:Public A:Name",
        "K = P",
        [],
        _MEET,
        t.narrowed("K", "Name", "A"),
    ),
    ("BadStep 1", t.SORTS, "A:Name T:Tag", "A = a", [], t.meet([1], "A", "T")),
    ("Unfinished", t.SUMS, "F:Field", "F = 0", [], *_ONE),
    ("Unfinished", t.NULL, "F:Type", "F = 0", [], *_ONE),
    ("BadStep 4", t.NULL, "F:Type", "F = 0", [], *_ONE, t.zero("pin"), clash([2], "pin")),
    ("IllSorted 1", t.SUMS, "N:Nonce", "N = N", [{"N": "n + m"}]),
    ("IllSorted 1", t.SUMS, "F:Field", "F = F", [{"F": "mac + n"}]),
    ("BadStep 1", t.SORTS, "K:Key", "K = K", [{"K": "_1:Name"}], instance(1, {"_1:Name": "K"})),
    ("DoesNotSolve 1", KEY, "X Y", "mix(X, Y) = mix(Y, X)", [{}], instance()),
    ("BadStep 1", KEY, "X Y", "key(a, X) = key(b, Y)", [], *_KEYS),
    ("BadStep 1", KEY, "X Y", "key(a, X) = key(b, Y)", [], _CROSSED),
    ("Unfinished", *t.COMMUTED, t.ORDERS[:1], _COMMUTE, *t.STRAIGHT),
    ("BadStep 5", *t.COMMUTED, t.ORDERS[:1], _COMMUTE, *t.STRAIGHT, *t.STRAIGHT),
    ("BadStep 3", *t.COMMUTED, [], _COMMUTE, t.STRAIGHT[0], overlap([1], "key(X, Y)", "key(a, b)")),
    ("DoesNotSolve 1", t.NAMED, "X", "own(X) = X", [{}], instance()),
    ("BadStep 1", *t.DECRYPTED, [], t.STUCK[-1]),
    ("BadStep 1", t.DECRYPT, "X Y", "d(k, X) = d(k, Y)", [], decompose([1], "d(k, X)", "d(k, Y)")),
    ("Unfinished", *t.DECRYPTED, [], *t.STUCK),
    ("BadStep 4", *t.DECRYPTED, [], *t.STUCK, t.rewritten("d(k, X)", "U", "U")),
    ("BadStep 4", *t.DECRYPTED, [], *t.STUCK, t.rewritten("d(k, X)", "U")),
    ("BadStep 5", *t.DECRYPTED, [], *t.STUCK, t.rewritten("d(k, X)", "U", "V"), t.STUCK[-1]),
    (
        "BadStep 4",
        t.DECRYPT | NAME,
        "X",
        "d(k, X) = a",
        [],
        *t.STUCK,
        t.rewritten("d(k, X)", "U:Name", "V"),
    ),
    ("BadStep 5", *_PEEL, t.SUPPOSED[0], *_UNFOLD),
    ("BadStep 7", *_PEEL, t.SUPPOSED[0], instance(), t.SUPPOSED[1], *_UNFOLD),
    ("BadStep 6", *_PEEL, t.shape("V"), t.rigid("V"), *_UNFOLD),
    ("BadStep 4", *_PEEL, t.unfold("f(V)"), t.rigid("f(V)"), instance(), t.rewritten("f(V)", "V")),
]


def test_forged_steps_and_claims(reject):
    forgeries = [(verdict, t.certificate(*rest)) for verdict, *rest in FORGED]
    assert verdicts(reject, forgeries) == [verdict for verdict, _ in forgeries]


def test_a_rewrite_must_match_its_rule(reject):
    text = proof(solved(t.NAMED | t.DECRYPT, "X", "d(a, e(a, X)) = X"))
    edits = [('fn_e [V "K"; V "M"]], V "M"', 'fn_e [V "K"; V "M"]], V "K"'), ('"K"', '"K:Nonce"')]
    for reason in reject([text.replace(*edit) for edit in edits]):
        assert '"BadTable"' in reason


REFUSED = [
    ("SumsAreNoChain", {"sorts": {"A": [], "B": []}, "sums": ["A", "B"]}),
    ("SumsAreNoChain", BITS | {"symbols": {"0": "Msg"}}),
    ("BadRule", rules("f(g(X + a)) -> X")),
    ("BadRule", rules("f(X) -> g(Y)")),
    ("BadRule", NAME | rules("own(X) -> X")),
    ("BadRule", NAME | rules("own(A:Name) -> A + a")),
    ("OverlapDoesNotJoin", rules("f(g(X)) -> a", "g(b) -> c")),
    ("OverlapDoesNotJoin", rules("f(X) -> a", "f(0) -> b")),
    ("OverlapDoesNotJoin", rules("f(f(X)) -> a")),
    ("OverlapDoesNotJoin", KEY | rules("key(X, Y) -> X")),
    (
        "OverlapDoesNotJoin",
        DIAMOND | rules("f(K:Key) -> g(K)", "f(P:Public) -> b", "g(A:Name) -> b"),
    ),
]


def _admission(theory):
    """The part of an export that ends with the theory's admission."""
    text = proof(certificate_in(unadmitted(theory)))
    return text[: text.index("Lemma accepted")] + "End Run.\n"


def test_coq_admits_what_the_checker_admits(run):
    either = "f(K:Key) -> g(K)", "f(P:Public) -> b", "g(A:Name) -> b", "g(T:Tag) -> b"
    texts = map(_admission, [*ADMITTED, DIAMOND | rules(*either)])
    assert not run("".join(f"Module M{n}.\n{text}End M{n}.\n" for n, text in enumerate(texts)))


def test_coq_tests_admission_itself(reject):
    looping = _admission(rules("f(s(X)) -> g(X)")).replace('fn_g := App "g"', 'fn_g := App "f"')
    looping = looping.replace('fn_g [V "X"]', 'fn_g [fn_s [V "X"]]')
    reasons = reject([*(_admission(theory) for _, theory in REFUSED), looping])
    found = [re.search(r'with "Overlaps\.(\w+)"', reason)[1] for reason in reasons]
    assert found == [*(verdict for verdict, _ in REFUSED), "RuleMayLoop"]


def test_recursive_rules_are_refused():
    with pytest.raises(xorcert.InputError, match="rules are recursive"):
        to_coq(certificate_in(unadmitted(rules("a -> b", "b -> a"))))


def test_rules_hold_in_both_directions_and_only_at_their_sorts(run):
    """Without admission the search finds no unifier of f(c) = a. The specification knows better."""
    script = """
        Import TheorySpec. Open Scope string_scope.
        Definition th := {| subsorts := []; sums := []; sort_of_zero := "Msg"; commutative := [];
          rules := [(App "f" [App "g" [V "X"]], C "a"); (App "g" [C "b"], C "c")] |}.
        Definition mu x := if x =? "X" then C "b" else V x.
        Lemma sorted x : has_sort th (mu x) (sort_of x).
        Proof. unfold mu. destruct (String.eqb_spec x "X") as [->|]; constructor. Qed.
        Lemma joined : equal th (App "f" [C "c"]) (C "a").
        Proof.
          eapply equal_trans; [apply (equal_app th "f" [] []), equal_sym|].
          - apply (by_rule th (App "g" [C "b"]) (C "c") mu); [simpl; auto | apply sorted].
          - apply (by_rule th (App "f" [App "g" [V "X"]]) (C "a") mu); [now left | apply sorted].
        Qed.
        Lemma unsorted : ~ has_sort th (C "b") "Name".
        Proof. intro H. now inversion H. Qed.
        Definition theorems := (joined, unsorted).
    """
    assert run(script + PRINT).strip() == CLOSED


def test_plain_coqc_accepts_a_theory_with_bit_patterns(coqc, tmp_path):
    theory = t.NAMED | {"numerals": "bits", "commutative": ["theory"]}
    certificate = solved(theory, "A:Name X", "theory(own(A), X + 5) = theory(3, a)")
    (tmp_path / "Proof.v").write_text(to_coq(certificate), "utf-8")
    result = coqc(tmp_path, "Proof.v")
    assert (result.returncode, result.stdout.strip()) == (0, CLOSED)
