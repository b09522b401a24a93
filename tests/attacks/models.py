"""Small models, and the run that the search makes of the first attack on their clauses."""

from xorcert.attacks.search import find_run
from xorcert.checker.models.breaches import check_run
from xorcert.checker.prover import prove_demanded
from xorcert.clauses.invariants import Attack
from xorcert.errors import Place
from xorcert.languages.proverif.reader import read_model
from xorcert.limits import Budget
from xorcert.logic.turns import Searches
from xorcert.protocols import processes as p
from xorcert.translation.parts import parts_of
from xorcert.translation.translator import Translator
from xorcert.translation.walk import Options

PRELUDE = """
free c: channel. free d, e: channel [private].
free a, b: bitstring. free s, k, l: bitstring [private].
fun h(bitstring): bitstring. fun seal(bitstring): bitstring [private].
fun enc(bitstring, bitstring): bitstring.
reduc forall x: bitstring, y: bitstring; dec(enc(x, y), y) = x.
fun xor(bitstring, bitstring): bitstring. const zero: bitstring.
equation forall x: bitstring; xor(x, x) = zero.
table keys(bitstring).
event begin(bitstring). event middle(bitstring). event end(bitstring).
"""


def model_of(process, query="attacker(s)", declarations=""):
    """`:b` is short for `: bitstring`."""
    text = f"{PRELUDE}{declarations}\nquery x:b, y:b; {query}.\nprocess {process}"
    return read_model(text.replace(":b", ": bitstring"), Place("model.pv"))


def first_run(model):
    protocol, (query,), budget = model.protocol, model.queries, Budget(30)
    *_, part = parts_of(query)
    translation = Translator(protocol).translate(part, Options(), True, budget)
    program, claim, *_ = translation
    searches = Searches(program.clauses, program.theory, claim.assumed, claim.axioms)
    attack = next(filter(callable, searches.steps(program.query, claim, budget)))()
    assert isinstance(attack, Attack)
    return find_run(protocol, query, translation, attack, budget)


def checked(model, run):
    def lay_out(demand):
        return check_run(model.protocol, model.queries[0], run, demand)

    return prove_demanded(lay_out, Budget())[0]


def attack_on(*parts):
    """Return the moments of a run that the checker has accepted."""
    model = model_of(*parts)
    run = first_run(model)
    assert not hasattr(run, "reason"), run
    return checked(model, run)


def count(moments, kind):
    return sum(isinstance(each.node, kind) or isinstance(each.step, kind) for each in moments)


def sessions(moments):
    return count(moments, p.Replicate)
