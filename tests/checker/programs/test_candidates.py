"""The sieve changes nothing of what is found, and spares most comparisons."""

from random import Random

from xorcert.algebra.signatures import Signature
from xorcert.checker.programs import candidates
from xorcert.checker.programs.candidates import Heads, clash
from xorcert.checker.programs.cases import Context
from xorcert.clauses.literals import Clause, Literal
from xorcert.limits import Budget
from xorcert.terms import Atom, Term, variable_term
from xorcert.theories import Theory

CONTEXT = Context(Signature(Theory(commutative=("c",))), None, Budget(None))
SYMBOLS = [("a", 0), ("b", 0), ("f", 1), ("f", 2), ("g", 3), ("c", 2)]


def applied(name, *args):
    return Term((Atom(name, args),))


def random_term(chance, depth):
    kind = chance.random()
    if kind < 0.25 or not depth:
        return variable_term(chance.choice("XY"))
    if kind < 0.35:
        return random_term(chance, depth - 1) ^ random_term(chance, depth - 1)
    name, arity = chance.choice(SYMBOLS)
    return applied(name, *(random_term(chance, depth - 1) for _ in range(arity)))


def test_just_the_heads_that_clash_are_left_out(monkeypatch):
    monkeypatch.setattr("xorcert.checker.programs.sieve.BLOCK", 64)
    chance = Random(0)
    literals = [Literal("p", (random_term(chance, 4), random_term(chance, 4))) for _ in range(150)]
    clauses = [Clause(each, ()) for each in literals]
    heads, numbered = Heads(CONTEXT, clauses), list(enumerate(clauses, 1))
    for literal in literals:
        (s, t), a = literal.args, literal.args[0][0]
        assert list(heads.like(literal)) == [
            (number, each)
            for number, each in numbered
            if not clash(CONTEXT, s, each.head.args[0]) and not clash(CONTEXT, t, each.head.args[1])
        ]
        assert list(heads.with_summand(literal, a)) == [
            (number, each, b)
            for number, each in numbered
            for b in each.head.args[0]
            if not clash(CONTEXT, Term((a,)), Term((b,)))
        ]


def test_a_head_under_another_key_is_not_compared(monkeypatch):
    terms = [applied("mac", applied(f"k{n}"), variable_term("X")) for n in range(50)]
    heads, compared = Heads(CONTEXT, [Clause(Literal("p", (t,)), ()) for t in terms]), []
    monkeypatch.setattr(candidates, "clash", lambda _, s, t: compared.append(t))
    literal = Literal("p", (terms[7],))
    assert len([*heads.like(literal), *heads.with_summand(literal, terms[7][0])]) == 2
    assert compared == [terms[7]] * 2
