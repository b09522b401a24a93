"""Protocols and runs, written by hand. In a term, `n1`, `n2`, ... are a run's names."""

import re

import pytest

import xorcert
from xorcert.checker.models.breaches import check_run
from xorcert.checker.models.runs import replay
from xorcert.checker.prover import prove_demanded
from xorcert.limits import Budget
from xorcert.problems import Problem, with_theory
from xorcert.protocols import processes as p
from xorcert.protocols import runs as r
from xorcert.substitutions import FROZEN
from xorcert.terms import ZERO, Atom, Term
from xorcert.theories import FREE, Theory
from xorcert.unify.roots import first_unifier

STOP = p.Stop()
SORTED = Theory(sorts=(("Key", ()), ("Nonce", ())), symbols=(("k", "Key"),))


def t(text):
    """`X_Key` is the variable X of the sort Key, and `n1_Key` a name of that sort."""

    def renamed(atom):
        if atom.args:
            return Atom(atom.name, tuple(Term(map(renamed, each)) for each in atom.args))
        name = atom.name.replace("_", ":")
        return Atom(FROZEN + name) if re.match(r"n\d", name) else Atom(name, (), atom.is_variable)

    return Term(map(renamed, xorcert.parse_problem(f"{text} = 0").equations[0].lhs))


def ts(*texts):
    return tuple(map(t, texts))


def atom(text):
    return t(text)[0]


def values(**texts):
    return {name.replace("_", ":"): t(text) for name, text in texts.items()}


def matched(**texts):
    return r.Matched(values(**texts))


def unmatched(*equations, theory=FREE):
    problem = with_theory(Problem((t(each), ZERO) for each in equations), theory)
    derivation = first_unifier(problem, Budget())
    assert isinstance(derivation, tuple)
    return r.Unmatched(derivation)


def new(variable, then=STOP):
    return p.New(atom(variable), then)


def read(channel, variable, then=STOP):
    return p.Input(t(channel), atom(variable), False, then)


def out(channel, message, then=STOP):
    return p.Output(t(channel), t(message), then)


def event(name, *args, then=STOP):
    return p.Event(name, ts(*args), False, then)


def match(term, pattern, *variables, then=STOP, otherwise=STOP):
    return p.Match(ts(term), ts(pattern), tuple(map(atom, variables)), then, otherwise)


def parallel(*parts):
    return p.Parallel(parts)


def operation(*rewrites):
    """Each rewrite lists its patterns, and then its result."""
    found = [p.Rewrite(ts(*each[:-1]), each[-1] and t(each[-1])) for each in rewrites]
    return p.Operation("it", tuple(found))


OPERATIONS = (
    operation(["c"]),
    operation(["X", "Y", "X + Y"]),
    operation(["enc(X, Y)", "Y", "X"]),
    operation(["c", None], ["X", "f(X)"]),
)
CHANNEL = r.Compute(1, (), (matched(),))


def protocol(process, theory=FREE, passive=False, omitted=()):
    laws = tuple(p.Omitted(*ts(*each), "") for each in omitted)
    return p.Protocol(theory, laws, OPERATIONS, passive, process)


def replayed(process, *steps, blur=(), **options):
    run = r.Run(steps, (), blur)
    model = protocol(process, **options)
    return prove_demanded(lambda demand: replay(model, run, demand), Budget())[0]


def checked(model, query, run):
    return prove_demanded(lambda demand: check_run(model, query, run, demand), Budget())[0]


def refused(reason):
    return pytest.raises(xorcert.Rejected, match=reason)
