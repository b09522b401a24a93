"""Refutations, minimality, pairing and bit patterns, as `coqc` judges them."""

import re

import xorcert
from tests.export.coq.harness import CLOSED, PRINT, proof, verdicts
from tests.forgery import BOTH, HASHES, clash, decompose, instance, overlap, read, written
from xorcert.certificates import FailedEquation, Missed, MovedTwice
from xorcert.export.coq.document import to_coq
from xorcert.steps.minimality import Classify, Unmatched, divide
from xorcert.steps.pairing import Otherwise, Pairing, Suppose


def refutation(equations, answer):
    return xorcert.audit(xorcert.parse_problem(equations), answer).certificate


def theorems(certificate):
    return dict(re.findall(r"^Theorem (\w+) : (.*)\.$", proof(certificate), re.MULTILINE))


def forged(equations, unifiers, *steps, status=None):
    return read(written(equations, unifiers, *steps, status=status) | {"format": "xorcert/2"})


def test_each_claim_is_refuted(accept):
    wrong = {
        "fails": refutation(HASHES, [*BOTH, {"X": "Y"}]),
        "moves": refutation(["X + Y = Y + X"], [{"X": "f(Y)", "Y": "X"}, {}]),
        "misses": refutation(HASHES, BOTH[:1]),
        "has one": refutation(["X + f(X + Y) = 0"], []),
    }
    incomplete = {
        "missed1_solves": "solves missed1 problem",
        "answer_incomplete": "~ complete_set variables answer problem",
    }
    uncovered = "forall sigma, In sigma answer -> ~ instance_of variables missed1 sigma"
    assert list(map(theorems, wrong.values())) == [
        {"unifier3_fails": "~ solves unifier3 problem"},
        {"unifier1_not_idempotent": "~ idempotent unifier1"},
        incomplete | {"missed1_is_missed": uncovered},
        incomplete | {"is_unifiable": "unifiable problem"},
    ]
    accept({name: proof(each) for name, each in wrong.items()})


def test_a_right_answer_is_not_refuted(reject):
    def against(unifiers, example):
        return forged(HASHES, unifiers, status="unifiable")._replace(
            status="refuted", counterexamples=(example,)
        )

    [missed] = refutation(HASHES, BOTH[:1]).counterexamples
    [failed] = refutation(HASHES, [{"X": "Y"}, *BOTH]).counterexamples
    a, b = xorcert.const("a"), xorcert.const("b")
    forgeries = [
        ("BadStep 1", against(BOTH, failed)),
        ("Unfinished", against(BOTH, FailedEquation(1, 1, ()))),
        ("BadCounterexample", against(BOTH, failed._replace(unifier=3))),
        ("BadCounterexample", against(BOTH, failed._replace(equation=2))),
        ("BadStep 1", against(BOTH, MovedTwice(1, "X", failed.derivation))),
        ("Unfinished", against(BOTH, missed)),  # no derivation for the second unifier
        ("BadStep 1", against(BOTH, missed._replace(derivations=missed.derivations * 2))),
        ("DoesNotSolve 1", against([], Missed({"X": a ^ b}, ()))),
    ]
    assert verdicts(reject, forgeries) == [verdict for verdict, _ in forgeries]


def test_a_subject_must_be_frozen(reject):
    """Left as it is, Y = f(Y) would show that f(Y) is no instance of the variable Y."""
    free = {"variables": ["Y"], "equations": []}
    occurs = {"premises": [1], "application": "f(Y)", "others": "0", "arguments": [[1, 1]]}
    example = {"claim": "most_general", "missed": {"Y": "f(Y)"}}
    example["derivations"] = [[{"rule": "cycle", "members": [occurs]}]]
    text = proof(forged(free, [{}], example, status="refuted"))
    thawed = re.sub(r"freezing := .*;", "freezing := ([], []);", text)
    frozen, unfrozen = reject([text, thawed])
    assert '"BadStep 1"' in frozen
    assert '"BadCounterexample"' in unfrozen


def minimal(equations):
    return xorcert.solve(xorcert.parse_problem(equations), certify=True, minimal=True).certificate


def test_minimality(accept):
    sets = {
        "one": minimal(["X = a"]),
        "two": minimal(HASHES),
        "fifteen": minimal([" + ".join(f"f(X{n})" for n in range(6)) + " = 0"]),
    }
    assert [len(each.unifiers) for each in sets.values()] == [1, 2, 15]
    assert theorems(sets["two"])["answer_minimal"] == "minimal variables answer"
    accept({name: proof(each) for name, each in sets.items()})


def test_a_redundant_set_is_not_minimal(reject):
    honest = minimal(HASHES)
    tree, evidence = divide(honest.derivation)
    classify, *sections = evidence
    repeated = honest._replace(unifiers=(*honest.unifiers, honest.unifiers[0]))
    first, second = sorted(classify.classes)

    def with_evidence(certificate, *steps):
        return certificate._replace(derivation=(*tree, *steps))

    apart = classify._replace(classes=(first, (*second, 3)))
    itself = Classify(classify.probes, ((1,), (3,))), Unmatched(1, 2), *sections[1:2]
    foreign = classify._replace(probes=(*classify.probes, xorcert.var("Z")))
    forgeries = [
        ("NotShownMinimal 1", repeated),
        ("NotShownMinimal 1", with_evidence(honest, classify)),
        ("BadClass", with_evidence(repeated, apart, *sections)),
        ("BadClass", with_evidence(honest, foreign, *sections)),
        ("BadClass", with_evidence(honest, classify, Unmatched(1, 3))),
        ("BadStep 1", with_evidence(repeated, *itself)),
    ]
    assert verdicts(reject, forgeries) == [verdict for verdict, _ in forgeries]


def test_minimal_can_be_false(run):
    script = """
        Import AuditSpec.
        Lemma theorems : ~ minimal ["X"%string] [V; fun _ => T0].
        Proof.
          intro H. enough (1 = 0) by discriminate. eapply H; try reflexivity.
          exists (fun _ => T0). intros. apply eqv_ref.
        Qed.
    """
    assert run(script + PRINT).strip() == CLOSED


def hashes(*arguments):
    return " + ".join(f"h({each})" for each in arguments)


def test_parity_matching_and_lemmas(accept, monkeypatch):
    monkeypatch.setattr("xorcert.unify.cases.tree.PATIENCE", -1)
    variables = [f"X{n}" for n in range(13)]
    tagged = [f"p({x}, {x})" for x in variables[:3]] + [f"p(a{n}, b{n})" for n in range(3)]
    problems = {
        "odd": [f"{hashes(*variables)} = 0"],
        "pigeons": [f"{hashes(*variables[:6])} = {hashes(*'abcdefgi')}".replace("h(", "k(")],
        "lemmas": [f"{hashes(*tagged)} = 0"],
        "solvable": HASHES,
    }
    found = {
        name: xorcert.solve(xorcert.parse_problem(p)).certificate for name, p in problems.items()
    }
    steps = {type(step) for each in found.values() for step in each.derivation}
    assert steps >= {Suppose, Otherwise, Pairing}
    accept({name: proof(each) for name, each in found.items()})


def pairing(removed, *groups, premises=(1,)):
    return {
        "rule": "pairing",
        "premises": list(premises),
        "removed": removed,
        "groups": list(groups),
    }


def lemma(rule, left, right):
    return {"rule": rule, "left": left, "right": right}


def test_false_pairings_and_lemmas(reject):
    suppose, otherwise = (lemma(rule, "f(X)", "f(a)") for rule in ("suppose", "otherwise"))
    leaf = decompose([2], "f(X)", "f(a)"), instance(X=[3])
    solvable = ["f(X) = f(a)"]
    forgeries = [
        ("BadStep 1", forged(solvable, [], pairing("0", "f(X) + f(a)"))),  # even
        ("BadStep 1", forged(solvable, [], pairing("0", "f(X)", "f(a)"))),  # may be equal
        ("BadStep 1", forged(solvable, [], pairing("f(X)", "f(a)"))),  # enough partners
        ("BadStep 1", forged(solvable, [], pairing("0", "f(a)"))),  # not the fact
        ("BadStep 1", forged(solvable, [], pairing("0", "f(a)", premises=()))),
        ("BadStep 1", forged(["X = a + b"], [], pairing("X", "a", "b"))),  # not rigid
        ("BadStep 1", forged(["f(a + X) = f(b)"], [], pairing("0", "f(a + X)", "f(b)"))),
        ("BadStep 2", forged(solvable, [], suppose, overlap([1], "f(X)", "f(a)"))),
        ("BadStep 1", forged(solvable, [], otherwise, overlap([1], "f(X)", "f(a)"))),
        ("Unfinished", forged(["X = X"], [{"X": "a"}], suppose, *leaf)),
        ("BadStep 5", forged(["X = X"], [{"X": "a"}], suppose, *leaf, otherwise, *leaf)),
        (
            "BadStep 3",
            forged(solvable, [], lemma("suppose", "a", "b"), clash([2], "a", "b"), otherwise),
        ),
    ]
    assert verdicts(reject, forgeries) == [verdict for verdict, _ in forgeries]


def bits(*equations):
    return xorcert.parse_problem({"theory": {"numerals": "bits"}, "equations": list(equations)})


def test_bit_patterns(accept, reject):
    true = xorcert.solve(bits("X + 1 + 3 = 0xdeadbeef", "f(Y + 6) = f(2 + Z)")).certificate
    false = xorcert.solve(bits("1 + 2 = 4")).certificate
    assert "(v_X +# 1 +# 3, numeral 0xdeadbeef)" in proof(true)
    assert '("X", numeral 0xdeadbeed)' in proof(true)
    assert theorems(false) == {"not_unifiable": "~ unifiable problem", "numerals": "bit_patterns"}
    accept({"true": proof(true), "false": proof(false)})
    edited = proof(true).replace('("X", numeral 0xdeadbeed)', '("X", numeral 0xdeadbeee)')
    other, refuted = reject([edited, proof(false._replace(problem=bits("1 + 2 = 3")))])
    assert "answer = answer" in other
    assert '"BadStep 1"' in refuted


def test_an_export_holds_only_the_files_that_it_needs():
    def modules(problem):
        text = to_coq(xorcert.solve(xorcert.parse_problem(problem)).certificate)
        return set(re.findall(r"^Module (\w+)\.$", text, re.MULTILINE))

    free = modules(["X = 1"])
    assert not any(re.match("Theory|Admission|Bits|Homomorphism|Horn|OneHot", m) for m in free)
    assert modules({"theory": {"numerals": "bits"}, "equations": ["X = 1"]}) - free == {
        "BitsSpec",
        "Bits",
    }
    commutative = modules({"theory": {"commutative": ["f"]}, "equations": ["X = 1"]})
    assert {"TheorySpec", "Admission"} <= commutative - free
