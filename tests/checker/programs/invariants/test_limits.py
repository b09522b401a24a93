"""Crafted certificates end quickly and cleanly, and large honest ones are accepted."""

import json
import sys

import pytest

import xorcert
from tests.checker.programs.invariants.building import (
    UNDO,
    add,
    atom,
    cancel,
    generate,
    invert,
    lemma,
    literals,
    shown,
    term,
    unfold,
)
from xorcert.checker.programs import cases
from xorcert.clauses import invariants as i
from xorcert.clauses.literals import DIF, EQUALS, Clause, Literal
from xorcert.limits import MAX_NESTING, Budget
from xorcert.querying import check_program
from xorcert.terms import ZERO, Atom, Term, variable_term, xor

SAFE, DONE, X = "p(a). ?- q.", invert("q"), term("X")
WIDE = 200  # each certificate below is about this long, and asks for the square of it


def applied(name, *args):
    return Term((Atom(name, args),))


def named(template, count=WIDE):
    return [term(template.format(n)) for n in range(count)]


def with_goals(goals, *steps, generators=(), spaces=""):
    """A true certificate with one more lemma, whose first goal has no generator."""
    extra = i.Lemma(Clause(*literals("r"), (*literals("q"), *goals)), 1, 0, steps)
    found = shown(SAFE, DONE, lemmas=[extra], spaces=spaces)
    query = found.invariant.query._replace(generators=tuple(generators))
    return found._replace(invariant=found.invariant._replace(query=query)).certificate


def bound(*args):
    """X becomes a long sum, in a literal with these arguments."""
    long = xor(*named("c{}"))
    goals = Literal(EQUALS, (X, long)), Literal("s", args)
    return with_goals(goals, i.Equate(X, long), i.Bind(X[0]), DONE)


def many_variables_below_many_atoms():
    shared = applied("f", *named("Y{}"))
    goals = [Literal("s", (applied(f"g{n}", shared),)) for n in range(WIDE)]
    return with_goals(goals, i.Rename((), ()), DONE)


def renamed_again_and_again():
    goal = Literal("s", tuple(named("f{}(X0)")))
    steps = [i.Rename((atom(f"X{n}"),), (atom(f"X{n + 1}"),)) for n in range(WIDE)]
    return with_goals([goal], *steps, DONE)


def many_cases_that_know_much():
    goals = [Literal("s"), *(Literal(f"t{n}") for n in range(WIDE))]
    step = i.Invert(Literal("s"), None, tuple(i.Case(n + 2, None, (DONE,)) for n in range(WIDE)))
    return with_goals(goals, step, generators=[Clause(Literal("s"))] * WIDE)


def all_pairs():
    """Two terms in which each of many variables lies opposite each other one."""
    row, column = applied("f", *named("Y{}")), [applied("f", *[z] * WIDE) for z in named("Z{}")]
    return applied("g", *[row] * WIDE), applied("g", *column)


def all_pairs_decomposed():
    return with_goals([], i.Differ(*all_pairs(), (i.Defer(),) * WIDE * WIDE))


def all_pairs_compared():
    left, right = all_pairs()
    goal = Literal("s", (left,))
    return with_goals([goal], i.Invert(goal, None, ()), generators=[Clause(Literal("s", (right,)))])


LARGE = {
    "a sum of long sums": lambda: bound(xor(*named("f{}(X)"))),
    "a long sum many times": lambda: bound(*[X] * WIDE),
    "many variables below many atoms": many_variables_below_many_atoms,
    "renamed again and again": renamed_again_and_again,
    "many cases that know much": many_cases_that_know_much,
    "all pairs decomposed": all_pairs_decomposed,
    "all pairs compared": all_pairs_compared,
}


@pytest.mark.parametrize("name", LARGE)
def test_a_proof_may_not_build_without_limit(name, monkeypatch):
    monkeypatch.setattr(cases, "MAX_SIZE", WIDE * WIDE // 4)
    with pytest.raises(xorcert.Undecided, match="expands past the limit"):
        xorcert.check(LARGE[name]())


def test_the_deadline_holds_within_one_step():
    class Counted(Budget):
        left = 50

        def remaining(self):
            self.left -= 1
            if self.left < 0:
                raise xorcert.Undecided("timed out")
            return 1

    with pytest.raises(xorcert.Undecided, match="timed out"):
        check_program(all_pairs_compared(), Counted())


def test_tables_do_not_grow_from_proof_to_proof(monkeypatch):
    sizes, proving = [], cases.Context.proving

    def noting(context, label):
        sizes.append(len(context) + len(context.normal) + len(context.totals))
        return proving(context, label)

    monkeypatch.setattr(cases, "MAX_SIZE", 400)
    monkeypatch.setattr(cases.Context, "proving", noting)
    steps = [(add("p", "0", "0"), i.Equate(*[term(f"c{n} + b + a")] * 2), DONE) for n in range(99)]
    lemmas = [lemma("r :- q, p(0)", *each) for each in steps]
    shown(SAFE, DONE, lemmas=lemmas, spaces="p").check()
    assert max(sizes) < 50


def reloaded(certificate, path):
    xorcert.save_certificate(certificate, path)
    return xorcert.load_certificate(path)


def test_terms_may_be_as_deep_as_a_program_has_them(tmp_path):
    def tower(leaf):
        for _ in range(MAX_NESTING - 1):
            leaf = applied("f", leaf)
        return leaf

    program, _, invariant = shown("p(X). ?- q.", DONE)
    own = invariant.program._replace(
        generators=(Clause(Literal("p", (tower(variable_term("Y")),))),),
        proofs=((generate(1, Y="X"),),),
    )
    program = program._replace(clauses=(Clause(Literal("p", (tower(X),))),))
    certificate = xorcert.ProgramCertificate(program, invariant._replace(program=own))
    assert xorcert.check(reloaded(certificate, tmp_path / "cert.json")).claims


def test_a_shared_subterm_is_visited_once():
    left, right = term("Y"), term("Z")
    for _ in range(60):
        left, right = applied("f", left, left), applied("f", right, right)
    goal = Literal("s", (left, X, term("a")))
    source = Clause(Literal("s", (right, term("W"), term("W + b"))))
    steps = i.Bind(atom("Y")), i.Bind(atom("X")), i.Bind(atom("W")), DONE
    step = i.Invert(goal, None, (i.Case(2, None, steps),))
    assert xorcert.check(with_goals([goal], step, generators=[source])).claims


def nested(depth):
    step = DONE
    for n in range(depth):
        step = unfold(f"d(c{n})", [step], ("Y", cancel("e(Y)")))
    return shown(SAFE, step, theory=UNDO).certificate


def test_cases_that_can_be_checked_can_be_stored(tmp_path):
    assert xorcert.check(reloaded(nested(300), tmp_path / "cert.json")).claims


def test_cases_too_deep_to_follow_are_undecided():
    step = DONE
    for _ in range(sys.getrecursionlimit()):
        step = i.Differ(ZERO, ZERO, (step,))
    with pytest.raises(xorcert.Undecided, match="nested too deep to be checked"):
        shown(SAFE, step).check()


@pytest.mark.parametrize(("depth", "code"), [(1_200, 3), (3_000, 2)])
def test_deeper_cases_are_refused(cli, tmp_path, depth, code):
    xorcert.save_certificate(shown(SAFE, i.Defer()).certificate, path := tmp_path / "cert.json")
    opening = '{"kind": "differ", "left": [], "right": [], "steps": ['
    path.write_text(path.read_text().replace('{"kind": "defer"}', opening * depth + "]}" * depth))
    outcome = cli("check", path)
    assert outcome.code == code
    assert "nested too deep" in outcome.err


@pytest.mark.parametrize("name", ["bit 99999999999999", "a\x1b[2J\nproved", "\ud800", ""])
@pytest.mark.parametrize("old", ["Atom", "inverted", "closed", "Key", "summed"])
def test_a_name_must_be_fit_to_show(cli, tmp_path, old, name):
    steps = generate(1, Key="Atom"), add("summed"), invert("inverted(Atom)")
    certificate = shown(SAFE, *steps, spaces="closed", closing=False).certificate
    xorcert.save_certificate(certificate, path := tmp_path / "cert.json")
    path.write_text(path.read_text().replace(f'"{old}"', json.dumps(name)))
    outcome = cli("check", path)
    assert outcome.code == 2
    assert outcome.err.strip().isprintable()


def test_the_guard_and_a_predicate_called_dif_stay_apart(cli, tmp_path):
    guard, plain = (Literal(name, (term("a"), ZERO)) for name in (DIF, "dif"))
    program, _, invariant = shown("?- q.", i.Invert(plain, None, ()))
    safe = xorcert.ProgramCertificate(program._replace(query=(guard, plain)), invariant)
    path = tmp_path / "cert.json"
    assert reloaded(safe, path) == safe
    assert "?- dif(a, 0), `dif`(a, 0)." in cli("check", path).out
    path.write_text(path.read_text().replace("`dif`", "dif"))
    assert "is assumed" in cli("check", path).err
    path.write_text(path.read_text().replace("xorcert/3", "xorcert/2"))
    assert "needs the format 'xorcert/3'" in cli("check", path).err


def test_in_the_second_format_dif_is_a_predicate(cli, tmp_path):
    (source := tmp_path / "p.pl").write_text("?- dif(a, b).")
    model = {"bits": 1, "symbols": {"a/0": {"default": 0}, "b/0": {"default": 1}}}
    value = {
        "format": "xorcert/2",
        "program": {"clauses": [], "query": [["dif", "a", "b"]]},
        "status": "not-derivable",
        "model": model | {"predicates": {"dif/2": []}},
    }
    (path := tmp_path / "cert.json").write_text(json.dumps(value))
    assert "?- `dif`(a, b)." in cli("check", path).out
    assert "another program" in cli("check", "--problem", source, path).err
    xorcert.save_certificate(xorcert.load_certificate(path), path)
    assert json.loads(path.read_text())["format"] == "xorcert/2"
    path.write_text(json.dumps(value | {"format": "xorcert/3"}))
    assert "the query holds in the model" in cli("check", path).err
