"""Each condition on a proof or a countermodel has a forgery that only it stops."""

import pytest

from xorcert import ProgramCertificate, Rejected, Undecided, check, parse_program, query, var
from xorcert import parse_term as term
from xorcert.checker.programs import horn
from xorcert.programs import Clause, Literal, Model, Proof, ProofStep, Table
from xorcert.theories import Rule

XOR = "att(X + Y) :- att(X), att(Y).\n"
PAD = XOR + "att(m + k). att(k). other(m). ?- att(m)."
UNDO = {"rules": ["dec(enc(M, K), K) -> M"]}


def step(fact, clause, premises=(), **values):
    ((predicate, args),) = parse_program(f"?- {fact}.").query
    sigma = {x: term(text) for x, text in values.items()}
    return ProofStep(Literal(predicate, args), clause, sigma, tuple(premises))


def checked(text, evidence, theory=None):
    return check(ProgramCertificate(parse_program(text, theory=theory), evidence)).claims


KNOWN = step("att(m + k)", 2), step("att(k)", 3)
SUM = step("att(m)", 1, (1, 2), X="m + k", Y="k")


def test_a_proof_written_by_hand():
    assert checked(PAD, Proof({}, (*KNOWN, SUM), (3,))) == {"derivable": "proved"}


@pytest.mark.parametrize(
    ("steps", "goals", "reason"),
    [
        ((step("att(m)", 2),), (1,), "step 1: Z3 refutes"),
        ((step("att(m)", 4),), (1,), "step 1: the facts do not have the clause's predicates"),
        ((step("att(m)", 5),), (1,), "there is no clause 5"),
        ((step("att(m)", 0),), (1,), "there is no clause 0"),
        ((step("att(m)", 1, X="m", Y="0"),), (1,), "do not have the clause's predicates"),
        ((*KNOWN, step("att(m)", 1, (1, 1), X="m + k", Y="k")), (3,), "step 3: Z3 refutes"),
        ((*KNOWN, step("att(m)", 1, (3, 2), X="m", Y="0")), (3,), "no earlier step 3"),
        ((*KNOWN, step("att(m)", 1, (0, 2), X="m + k", Y="k")), (3,), "no earlier step 0"),
        ((*KNOWN, step("att(m)", 1, (1, 2), X="m + k")), (3,), "must bind each"),
        ((*KNOWN, step("att(m)", 1, (1, 2), X="m + k", Y="k", Z="k")), (3,), "and no other"),
        ((*KNOWN, step("att(m)", 1, (1, 2), X="m + k", Y="k + Z + Z")), (3,), "not ground"),
        ((*KNOWN, SUM), (2,), "the query: Z3 refutes"),
        ((*KNOWN, SUM), (), "the query: the facts do not"),
        ((*KNOWN, SUM), (4,), "there is no step 4"),
        ((step("other(m)", 4),), (1,), "the query: the facts do not"),
    ],
)
def test_a_false_proof(steps, goals, reason):
    with pytest.raises(Rejected, match=reason):
        checked(PAD, Proof({}, steps, goals))


def test_only_a_guard_needs_different_arguments():
    assert checked("p(a, a). ?- p(a, a).", Proof({}, (step("p(a, a)", 1),), (1,)))


def test_the_answer_is_checked():
    text, steps = "p(a). ?- p(X).", (step("p(a)", 1),)
    assert checked(text, Proof({"X": term("a")}, steps, (1,)))
    for answer in {"X": term("b")}, {}:
        with pytest.raises(Rejected, match="the query"):
            checked(text, Proof(answer, steps, (1,)))


def test_a_proof_holds_only_in_its_theory():
    text, proof = "p(dec(enc(m, k), k)). ?- p(m).", Proof({}, (step("p(m)", 1),), (1,))
    assert checked(text, proof, UNDO)
    with pytest.raises(Rejected, match="Z3 refutes"):
        checked(text, proof)


def test_a_variable_keeps_its_sort():
    theory = {"sorts": {"Name": []}, "symbols": {"a": "Name"}}
    clauses = (Clause(Literal("p", (var("X:Name"),))),)
    program = parse_program("?- p(b).", theory=theory)._replace(clauses=clauses)
    proof = Proof({}, (step("p(b)", 1, **{"X:Name": "b"}),), (1,))
    with pytest.raises(Rejected, match="ill sorted"):
        check(ProgramCertificate(program, proof))


def test_every_altered_step_of_an_attack_is_rejected():
    program, proof = query(parse_program(XOR + "att(h(X)) :- att(X). att(a + k). att(a). "
                                         "att(m + h(k)). ?- att(m).")).certificate  # fmt: skip
    noise = term("noise")
    for number, each in enumerate(proof.steps):
        (argument,) = each.fact.args
        changes = [each._replace(fact=Literal("att", (argument ^ noise,)))]
        changes += [each._replace(clause=each.clause % len(program.clauses) + 1)]
        changes += [each._replace(premises=(*each.premises, 1))]
        for x, value in each.substitution.items():
            changes += [each._replace(substitution={**each.substitution, x: value ^ noise})]
        for change in changes:
            steps = (*proof.steps[:number], change, *proof.steps[number + 1 :])
            with pytest.raises(Rejected, match=f"step {number + 1}"):
                check(ProgramCertificate(program, proof._replace(steps=steps)))


SAFE = XOR + "att(h(X)) :- att(X). att(m + k). ?- att(m)."
SYMBOLS = {("m", 0): Table(2), ("k", 0): Table(3), ("h", 1): Table(0, ((2, 3),))}
MODEL = Model(2, SYMBOLS, {("att", 1): ((0,), (1,))})


def with_symbol(name, arity, table):
    return MODEL._replace(symbols={**SYMBOLS, (name, arity): table})


def with_rows(*rows):
    return MODEL._replace(predicates={("att", 1): rows})


def test_a_model_written_by_hand():
    assert checked(SAFE, MODEL) == {"not_derivable": "proved"}


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        (with_rows((1,)), "clause 1 fails"),
        (with_symbol("h", 1, Table(0, ((1, 2),))), "clause 2 fails"),
        (with_symbol("h", 1, Table(2, ((0, 0),))), "clause 2 fails"),
        (with_symbol("k", 0, Table(0)), "clause 3 fails"),
        (with_rows(), "clause 3 fails"),
        (with_rows((0,), (1,), (2,), (3,)), "the query holds"),
        (with_symbol("m", 0, Table(6)), "does not fit in 2 bits"),
        (with_symbol("m", 0, Table(-2)), "does not fit in 2 bits"),
        (with_rows((0,), (1,), (4,)), "does not fit in 2 bits"),
        (with_rows((0,), (1,), (0, 1)), "wrong length"),
        (with_rows((0, 1), (0,), (1,)), "wrong length"),
        (with_symbol("h", 1, Table(0, ((),))), "wrong length"),
        (with_symbol("h", 1, Table(0, ((1, 2), (1, 0)))), "is repeated"),
        (MODEL._replace(predicates={}), "no table for the predicate att/1"),
        (MODEL._replace(symbols={}), "no table for the symbol h/1"),
        (MODEL._replace(bits=0), "from 1 to 64 bits"),
        (MODEL._replace(bits=65), "from 1 to 64 bits"),
    ],
)
def test_a_false_model(model, reason):
    with pytest.raises(Rejected, match=reason):
        checked(SAFE, model)


def test_each_entry_of_a_table_is_read_as_it_is_written():
    rows = ((1, 6, 5), (6, 1, 2), (1, 7, 5), (0, 0, 7))
    for a in range(8):
        for b in range(8):
            value = {row[:2]: row[2] for row in rows}.get((a, b), 3)
            symbols = {("a", 0): Table(a), ("b", 0): Table(b), ("f", 2): Table(3, rows)}
            assert checked("p(f(a, b)). ?- p(0).", Model(3, symbols, {("p", 1): ((value,),)}))


def test_a_query_with_variables_must_fail_for_all_values():
    with pytest.raises(Rejected, match="the query holds"):
        checked("p(a). ?- p(X + a).", Model(1, {("a", 0): Table(1)}, {("p", 1): ((1,),)}))


@pytest.mark.parametrize(
    ("text", "theory", "symbols"),
    [
        ("p(dec(enc(a, a), a)). ?- p(a).", UNDO, {("dec", 2): Table(0), ("enc", 2): Table(0)}),
        ("p(f(0, a)). ?- p(f(a, 0)).", {"commutative": ["f"]}, {("f", 2): Table(0, ((1, 0, 1),))}),
        ("p(0). ?- p(h(0)).", {"homomorphism": "h"}, {("h", 1): Table(1)}),
    ],
)
def test_a_model_must_satisfy_the_theory(text, theory, symbols):
    model = Model(1, {("a", 0): Table(1), **symbols}, {("p", 1): ((0,),)})
    assert checked(text, model)
    with pytest.raises(Rejected, match="equation 1 of the theory fails"):
        checked(text, model, theory)


def test_rules_out_of_reach_are_passed_over_only_in_an_admitted_theory():
    program = parse_program("p(a). ?- p(b).", theory={"rules": ["f(X) -> a"]})
    model = Model(1, {("a", 0): Table(0), ("b", 0): Table(1)}, {("p", 1): ((0,),)})
    assert check(ProgramCertificate(program, model)).claims
    rules = (*program.theory.rules, Rule(term("f(X)"), term("b")))  # and so a = b
    forged = program._replace(theory=program.theory._replace(rules=rules))
    with pytest.raises(Rejected, match="not admitted"):
        check(ProgramCertificate(forged, model))


def test_a_rule_in_reach_needs_tables_for_all_its_symbols():
    model = Model(1, {("dec", 2): Table(0), ("a", 0): Table(1)}, {("p", 1): ((0,),)})
    with pytest.raises(Rejected, match="no table for the symbol enc/2"):
        checked("p(dec(X, Y)). ?- p(a).", model, UNDO)


def test_a_table_too_wide_to_write_is_undecided():
    model = Model(64, {}, {("p", 33): ((0,) * 33,)})
    with pytest.raises(Undecided, match="limit of 2,048 bits"):
        checked(f"p({', '.join('0' * 33)}). ?- p({', '.join('0' * 33)}).", model)


def test_an_empty_table_may_be_of_any_width():
    assert checked(f"?- p({', '.join('0' * 33)}).", Model(64, {}, {("p", 33): ()}))


def test_only_a_symbol_with_unknown_arguments_counts_gates(monkeypatch):
    monkeypatch.setattr(horn, "MAX_GATES", 0)
    symbols = {("a", 0): Table(0), ("f", 2): Table(0, ((1, 1, 1),))}
    model = Model(1, symbols, {("p", 1): ((1,),), ("q", 0): ()})
    assert checked("q :- p(X), p(f(a, a)). ?- q.", model)
    with pytest.raises(Undecided, match="limit of 0 gates"):
        checked("?- p(f(a, X)).", model)


def test_tables_that_expand_too_far_are_undecided(monkeypatch):
    monkeypatch.setattr(horn, "MAX_NODES", 8)
    with pytest.raises(Undecided, match="limit of 8 nodes"):
        checked(SAFE, MODEL)


def test_equality_has_just_its_own_clause():
    without = parse_program("?- a = a.")._replace(clauses=())
    model = Model(1, {("a", 0): Table(0)}, {("=", 2): ()})
    program = parse_program("?- a = b.")
    more = program._replace(clauses=(*program.clauses, Clause(program.query[0])))
    proof = Proof({}, (ProofStep(program.query[0], 2, {}, ()),), (1,))
    for forged in ProgramCertificate(without, model), ProgramCertificate(more, proof):
        with pytest.raises(Rejected, match="the clause X = X"):
            check(forged)
