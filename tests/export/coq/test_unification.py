"""What `coqc` says about the theory, about exported proofs, and about forgeries."""

import re

import xorcert
from tests.export.coq.harness import CLOSED, PRINT, PROOFS, SOURCES, modules_named, proof, solved
from tests.forgery import (
    BOTH,
    FIRST,
    HASHES,
    SECOND,
    SPLIT,
    THIRD,
    branch,
    cancel,
    case,
    clash,
    congruence,
    cycle,
    decompose,
    instance,
    member,
    overlap,
    read,
    substitution,
    sum_,
    trivial,
    written,
)
from xorcert.certificates import FIRST_RULES, RULES, Certificate
from xorcert.export.coq.document import needed, to_coq
from xorcert.export.coq.source import MAX_NAME_BYTES, MAX_RUN
from xorcert.terms import Atom, Term


def test_the_theory_assumes_nothing(run):
    names = [
        f"@{path.stem}.{name}"
        for path in SOURCES
        for name in re.findall(
            r"^ *(?:Theorem|Lemma|Corollary|Definition) ([\w']+)", path.read_text("utf-8"), re.M
        )
    ]
    assert {"@OneHot.one_hot_exact", "@Claims.check_sound"} < set(names)
    used = "".join(f"let _ := {name.replace('@Spec.', '@')} in\n" for name in names)
    assert run(f"Definition theorems := {used} tt.\n{PRINT}").strip() == CLOSED


def test_each_file_of_the_theory_imports_those_that_it_names():
    assert len({path.stem for path in SOURCES}) == len(SOURCES)  # modules are found by name
    for path in SOURCES:
        assert modules_named(path.read_text("utf-8")) <= set(needed([path.stem])), path


def test_most_general_means_one_gamma_for_all_variables(run):
    output = run(
        """
        Lemma theorems : ~ most_general (fun _ => V "z"%string) [].
        Proof.
          intro general. destruct (general (fun x => if (x =? "x")%string then T0 else V x))
            as [gamma same]; [easy|].
          pose proof (eqv_trans _ _ _ (same "x"%string) (eqv_sym _ _ (same "y"%string))) as E.
          now apply (Model.eval_sound (fun _ => BinNat.N.one)) in E.
        Qed.
        Print Assumptions theorems."""
    )
    assert output.strip() == CLOSED


def test_every_saved_certificate(accept):
    saved = {path: xorcert.load_certificate(path) for path in sorted(PROOFS.rglob("*.json"))}
    saved = {path: each for path, each in saved.items() if isinstance(each, Certificate)}
    assert {type(step) for each in saved.values() for step in each.derivation} == set(RULES)
    distinct = {proof(each): path.relative_to(PROOFS).as_posix() for path, each in saved.items()}
    accept({name: text for text, name in distinct.items()})


def test_plain_coqc_accepts_what_the_command_writes(coqc, cli, tmp_path):
    # With these names the statement's definitions come nearest to hiding those of the proof.
    problem = "equal(X) + equal(Y) = equal(Qed) + equal2(true, answer) + equal(a) + Z"
    assert cli("solve", "-o", tmp_path / "cert.json", "-e", problem, "-e", "X = Y").code == 0
    assert (
        cli("export", "--to", "coq", "-o", tmp_path / "Proof.v", tmp_path / "cert.json").code == 0
    )
    result = coqc(tmp_path, "Proof.v")
    assert (result.returncode, result.stdout.strip()) == (0, CLOSED)


def test_plain_coqc_rejects_a_forgery(coqc, tmp_path):
    forged = read(written(["X = a"], [], clash([1], "a")))
    (tmp_path / "Proof.v").write_text(to_coq(forged), "utf-8")
    result = coqc(tmp_path, "Proof.v")
    assert result.returncode != 0
    assert "BadStep 1" in result.stdout
    assert CLOSED not in result.stdout


def test_deep_shared_and_long_terms(accept):
    nested = "h(" * 200 + "{}" + ")" * 200
    problems = {
        "nested": [f"{nested.format('X')} = {nested.format('a + Y')}"],
        "doubling": [f"X{i + 1} = g(X{i}, X{i})" for i in range(60)],
        "long sum": ["X = " + " + ".join(f"c{i % 7}" for i in range(2 * MAX_RUN + 1))],
        "many equations": ["X = a"] * (MAX_RUN + 1),
        "many arguments": [f"Y = f({', '.join('X' * (MAX_RUN + 1))})"],
    }
    accept({name: proof(solved(equations)) for name, equations in problems.items()})


# Each name, and the text of the Coq string that stands for it.
NAMES = {
    name: name
    for name in (
        *("Qed", "true", "T0", "problem", "evidence", "1", "_", "x'", "x.y", "%1", "été", "σ"),
        *("*)", "(*", '"', '""', '". Axiom no : False. (*', "x" * MAX_NAME_BYTES),
    )
} | {
    "\x1b[2J": r"\u{1b}[2J",
    r"\u{1b}[2J": r"\u{5c}u{1b}[2J",
    "a\nb": r"a\u{a}b",
    "\0": r"\u{0}",
    "\u202e": r"\u{202e}",
    "\ud800": r"\u{d800}",
}


def spelt(text):
    """A Coq string, byte by byte, so that the test does not share the exporter's quoting."""
    return f"(string_of_list_byte [{'; '.join(f'Byte.x{byte:02x}' for byte in text.encode())}])"


def test_hostile_names_stay_text(accept):
    roles = {
        "variables": (lambda name: Atom(name, (), True), "V {}"),
        "constants": (Atom, "C {}"),
        "symbols": (lambda name: Atom(name, (xorcert.ZERO,)), "App {} [T0]"),
    }
    proofs = {}
    for role, (atom, meaning) in roles.items():
        equations = [(Term([atom(name)]), xorcert.ZERO) for name in NAMES]
        problem = xorcert.Problem(equations, name='*) "\n\x1b')
        expected = "; ".join(f"({meaning.format(spelt(text))}, T0)" for text in NAMES.values())
        proofs[role] = proof(xorcert.solve(problem).certificate)
        proofs[role] += f"Goal problem = [{expected}]. reflexivity. Qed.\n"
        assert proofs[role].replace("\n", "").isprintable()
    accept(proofs)


START, LAST = [SPLIT, *FIRST, *SECOND], THIRD
FREE = {"variables": ["X", "Y"], "equations": []}

# For each rule: the number of its false step, the problem, the answer and the derivation.
FALSE_STEPS = {
    "trivial": [
        (1, ["X = a"], [], [trivial([1])]),
        (1, ["1 + 2 = 3"], [], [trivial([1])]),
        (1, ["f(a + b) = f(a) + f(b)"], [], [trivial([1])]),
        (1, ["g(a, b) = g(b, a)"], [], [trivial([1])]),
        (1, ["a = a"], [], [trivial([2])]),
        (2, ["a = b"], [], [clash([1], "a", "b"), trivial([])]),
    ],
    "substitution": [
        (1, ["X = a"], [], [substitution([1], "X", "b"), clash([1, 2], "a", "b")]),
        (1, ["X = a"], [], [substitution([1], "a", "X")]),
        (1, ["X = a"], [], [substitution([], "X", "X")]),
    ],
    "sum": [
        (1, ["X = a"], [], [sum_([1], "a"), clash([2], "a")]),
        (1, ["X = a"], [], [sum_([2], "a"), clash([2], "a")]),
    ],
    "decompose": [
        (1, ["f(a) = f(b) + X"], [], [decompose([1], "f(a)", "f(b)"), clash([2], "a", "b")]),
        (1, ["f(a) = h(b)"], [], [decompose([1], "f(a)", "h(b)")]),
        (1, ["f(X) = f(a)"], [], [decompose([1], "f(X)", "f(a)", 2)]),
    ],
    "congruence": [
        (1, ["f(X) + f(Y) = Z"], [], [congruence("f(X)", "f(Y)", [])]),
        (1, ["X = Y"], [], [congruence("g(X, a)", "g(Y, b)", [1])]),
        (1, ["X = Y"], [], [congruence("f(X)", "h(Y)", [1]), clash([2], "f(X)", "h(Y)")]),
    ],
    "cancel": [
        (1, HASHES, BOTH[:1], [cancel([1], "f(X)", "f(Y) + f(a)"), *START[1:]]),
        (1, ["f(X) = Y"], [], [cancel([1], "f(X)", "Y")]),
    ],
    "cycle": [
        (1, ["X = a"], [], [cycle()]),
        (1, ["X + f(X + Y) = 0"], [], [cycle(member([1], "f(X + Y)", "0", (1, 1)))]),
        (1, ["X = f(Y)"], [], [cycle(member([1], "f(Y)", "X"))]),
        (1, ["X = f(Y)"], [], [cycle(member([1], "f(Y)", "0", (2, 1)))]),
    ],
    "case": [
        (1, ["X = X"], [], [case("a", "b"), clash([2], "a", "b")]),
        (5, HASHES, [], [SPLIT, *FIRST, *FIRST, *FIRST]),
    ],
    "clash": [
        (1, ["f(X) = f(a)"], [], [clash([1], "f(X)", "f(a)")]),
        (1, ["X = a"], [], [clash([1], "a", "X")]),
        (1, ["X = a"], [], [clash([1], "X", "a")]),
        (6, HASHES, [], [*START[:5], clash([3], "a", "b")]),  # a sibling branch's fact
    ],
    "overlap": [
        (1, ["f(X) = f(a)"], [], [overlap([1], "f(X)", "f(a)")]),
        (6, HASHES, [], [*START[:5], overlap([2], "f(X)", "f(a)")]),
        (6, HASHES, [], [*START[:5], overlap([2], "f(X)", "f(Y)")]),
    ],
    "instance": [
        (1, ["X + a = Y + b"], [{"X": "b", "Y": "a"}], [instance(X=[1], Y=[1])]),
        (1, ["X = X"], [{"X": "0"}], [instance()]),
        (1, ["X = X"], [{"X": "0"}], [instance(X=[2])]),
        (1, FREE, [{"X": "Z", "Y": "Z"}], [instance(gamma={"Z": "X"})]),
        (12, HASHES, BOTH[:1], [*START, *LAST]),
        (12, HASHES, BOTH[:1], [*START, *branch("b", "a", 1)]),
    ],
}


def test_a_false_step_of_each_rule(reject):
    assert set(FALSE_STEPS) == set(FIRST_RULES.values())
    forgeries = [(rule, *each) for rule, listed in FALSE_STEPS.items() for each in listed]
    reasons = reject([proof(read(written(p, a, *steps))) for _, _, p, a, steps in forgeries])
    for (rule, number, problem, _, steps), reason in zip(forgeries, reasons, strict=True):
        assert steps[number - 1]["rule"] == rule
        assert f'"BadStep {number}"' in reason, (rule, problem)


def test_a_false_claim_of_each_kind(reject):
    renamed = instance(gamma={"X": "Y", "Y": "X"})
    foreign = read(written(["X = X"], [{}], instance()))._replace(unifiers=({"Z": xorcert.ZERO},))
    forgeries = [
        ("DoesNotSolve 1", read(written(["X = a"], [{}], instance()))),
        ("DoesNotSolve 3", read(written(HASHES, [*BOTH, {"X": "Y"}], *START, *LAST))),
        ("NotIdempotent 1", read(written(FREE, [{"X": "Y", "Y": "X"}], renamed))),
        ("NotIdempotent 1", read(written(FREE, [{"X": "f(X)"}], instance()))),
        ("BindsOtherVariable 1", foreign),
        ("Unfinished", read(written(HASHES, BOTH[:1], *START))),
        ("Unfinished", read(written(HASHES, [], SPLIT, *FIRST))),
        ("Unfinished", read(written(HASHES, BOTH, SPLIT, *FIRST, *LAST))),
        ("Unfinished", read(written(["X = a"], []))),
    ]
    reasons = reject([proof(certificate) for _, certificate in forgeries])
    for (verdict, _), reason in zip(forgeries, reasons, strict=True):
        assert f'"{verdict}"' in reason


def test_evidence_proves_its_own_statement_and_no_other(accept, reject):
    honest = read(written(HASHES, BOTH, *START, *LAST))
    text = proof(honest)
    accept({"honest": text})
    edits = [
        ('Definition c_b := C "b".', 'Definition c_b := C "a".'),
        (':= ["X"; "Y"].', ':= ["X"; "Y"; "Z"].'),
        ("[(fn_f [v_X] +' fn_f [v_Y],", "[(fn_f [v_X] +' fn_f [v_X],"),
        ("[unifier1; unifier2]", "[unifier1]"),
    ]
    statuses = [
        honest._replace(status="not-unifiable"),
        solved(["a = b"])._replace(status="unifiable"),
    ]
    reasons = reject([text.replace(*edit) for edit in edits] + [proof(c) for c in statuses])
    expected = [
        "faithful (atom_table evidence) terms",
        "variables = variables",
        "problem = problem",
        "answer = answer",
        'expected to have type "answer = []"',
        "Not a discriminable equality",
    ]
    for part, reason in zip(expected, reasons, strict=True):
        assert part in reason
