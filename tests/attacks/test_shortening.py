"""A run has no session and no step that the attack can do without."""

import pytest

from tests.attacks.models import attack_on, checked, count, model_of, sessions
from xorcert.attacks.search import find_run
from xorcert.clauses.invariants import Attack, Instance
from xorcert.clauses.literals import variables_of
from xorcert.limits import Budget
from xorcert.protocols import processes as p
from xorcert.protocols import runs as r
from xorcert.terms import ZERO, Atom, Term, variable_term
from xorcert.translation.origins import Origin
from xorcert.translation.parts import parts_of
from xorcert.translation.translator import Translator
from xorcert.translation.walk import Options


def wasteful(process, query="attacker(s)", copies=3, choose=variable_term):
    """Give the search each clause of the process several times, with inputs from `choose`."""
    model = model_of(process, query)
    protocol, (query,) = model.protocol, model.queries
    translation = Translator(protocol).translate(parts_of(query)[0], Options(), False, Budget())
    instances = []
    for copy in range(copies):
        for number, origin in enumerate(translation.origins, 1):
            if isinstance(origin, Origin):
                head, body, *_ = translation.program.clauses[number - 1]
                values = {
                    x: (choose if x in origin.values else variable_term)(f"{x}_{copy}")
                    for x in variables_of([head, *body])
                }
                instances.append(Instance(number, values))
    attack = Attack(({},), tuple(instances))
    return checked(model, find_run(protocol, query, translation, attack, Budget(30)))


def received(moments):
    return [each.terms[1] for each in moments if isinstance(each.step, r.Receive)]


def test_sessions_and_steps_that_are_not_used_go():
    moments = wasteful("(!new n:b; out(c, n)) | !in(c, x:b); out(c, xor(s, x)); out(c, k)")
    assert (sessions(moments), count(moments, p.Output)) == (1, 1)


def test_one_session_does_the_work_of_two():
    process = "!in(c, x:b); in(c, y:b); (out(c, enc(k, x)) | out(c, enc(s, (k, y))))"
    assert sessions(attack_on(process)) == 1


def test_a_step_goes_if_the_attacker_can_do_it_himself():
    moments = wasteful("(!out(c, h(a))) | out(c, enc(s, h(a)))")
    assert (sessions(moments), count(moments, p.Output)) == (0, 1)


def test_the_attacker_uses_his_own_name_rather_than_a_session_for_one():
    def nonce(_):
        return Term((Atom("$n2_n.1", (variable_term("$S1_0"),)),))

    moments = wasteful("(!new n:b; out(c, n)) | in(c, x:b); out(c, enc(s, x))", choose=nonce)
    assert (sessions(moments), count(moments, r.Invent)) == (0, 1)


def test_an_honest_message_is_forwarded_rather_than_forged():
    moments = attack_on("out(c, (a, h(b))); in(c, =(a, h(b))); out(c, s)")
    assert count(moments, r.Compute) == 1  # the channel


def test_an_honest_message_will_do_for_a_free_choice():
    moments = attack_on("new n:b; out(c, (n, h(n))); in(c, (x:b, y:b)); if y = h(x) then out(c, s)")
    assert received(moments) == [
        next(each.learnt for each in moments if isinstance(each.step, r.Send))
    ]


def test_a_name_is_preferred_to_zero():
    moments = wasteful("in(c, x:b); out(c, enc(s, x))", copies=1, choose=lambda _: ZERO)
    ((name,),) = received(moments)
    assert r.is_name(name)


def test_zero_stays_where_the_attack_needs_it():
    assert received(attack_on("in(c, x:b); if xor(x, k) = k then out(c, s)")) == [ZERO]


def test_a_free_choice_stands_for_its_whole_sum():
    def padded(name):
        return variable_term(name) ^ Term((Atom("h", (Term((Atom("a"),)),)),))

    moments = wasteful("in(c, x:b); out(c, s)", copies=1, choose=padded)
    assert count(moments, r.Compute) == 1


@pytest.mark.parametrize("order", [1, -1])
def test_the_shorter_recipe_is_taken(order):
    outputs = ["out(c, xor(k, l))", "out(c, xor(l, h(s)))", "out(c, h(s))", "out(c, k)"][::order]
    moments = attack_on("; ".join([*outputs, "in(c, =k); out(c, s)"]))
    assert count(moments, r.Compute) == 1


def test_a_thread_goes_on_until_it_must_wait():
    process = """(in(c, x:b); in(c, =k); event end(x))
        | (event begin(a); out(c, enc(k, l))) | (event middle(a); out(c, l))"""
    moments = attack_on(process, "event(end(x)) ==> event(begin(x))")
    actions = (p.Input, p.Output, p.Event)
    threads = [each.thread for each in moments if isinstance(each.node, actions)]
    assert sorted(threads, key=threads.index) == threads
