"""An attack on a flawed model, however it is altered, does not pass for one on the mended model."""

import random
from typing import get_args

import pytest

from tests.attacks.models import checked, first_run, model_of
from xorcert.errors import Rejected
from xorcert.formats.records import terms_in
from xorcert.protocols import runs as r
from xorcert.terms import Atom, Term, atoms_in

SECRET = "attacker(s)"
AGREES = "event(end(x)) ==> event(begin(x))"
INJECTIVE = "inj-event(end(x)) ==> inj-event(begin(x))"

# A process with a hole, its query, and what makes it flawed and what safe.
TWINS = [
    ("(!in(c, x:b); out(c, xor(x, {}))) | out(c, enc(s, k))", SECRET, "k", "l"),
    ("out(c, xor(s, k)); out(c, xor(k, l)); out(c, {}(l))", SECRET, "", "h"),
    ("({}in(c, x:b); out(c, seal(x))) | in(c, =(seal(a), seal(b))); out(c, s)", SECRET, "!", ""),
    ("(out(d, a); out(c, s)) | !in({}, x:b)", SECRET, "d", "e"),
    ("insert keys({}); get keys(=a) in 0 else out(c, s)", SECRET, "b", "a"),
    ("in(c, x:b); let y = dec(enc(x, {}), a) in 0 else out(c, s)", SECRET, "b", "a"),
    ("(phase {}; in(c, =k); out(c, s)) | phase 2; out(c, k)", SECRET, "2", "1"),
    (
        "(!new n:b; event begin(n); out(c, (n, seal({}))))"
        "| !in(c, (x:b, y:b)); if y = seal({}) then event end(x)",
        AGREES,
        "k k",
        "n x",
    ),
    (
        "(!in(c, x:b); event begin(x); out(c, seal(x)))"
        "| !new n:b; out(c, n); in(c, =seal({0})); event end({0})",
        INJECTIVE,
        "a",
        "n",
    ),
]


def mutated(value, rng, terms):
    """Change one part of plain data, keeping its type."""
    if isinstance(value, Term):
        return rng.choice([rng.choice(terms), value ^ rng.choice(terms), Term(value[1:])])
    if isinstance(value, Atom):
        return rng.choice(terms)[0]
    if value is None or isinstance(value, int):
        return rng.choice([rng.randrange(-1, 12), (value or 0) + rng.choice([-1, 1])])
    if isinstance(value, dict) and value:
        key = rng.choice(sorted(value))
        return value | {key: mutated(value[key], rng, terms)}
    if isinstance(value, r.Matched | r.Unmatched) and rng.random() < 0.5:
        return rng.choice([r.Matched({}), r.Unmatched()])
    if isinstance(value, get_args(r.Case)):
        return rng.choice([r.Split(), r.Refuted(), r.Shared(1)])
    if not isinstance(value, tuple) or not value:
        return value
    items, index = list(value), rng.randrange(len(value))
    if type(value) is not tuple or rng.random() < 0.7:
        items[index] = mutated(items[index], rng, terms)
    elif rng.random() < 0.5:
        items.insert(rng.randrange(len(items)), items[index])
    else:
        del items[index]
    return tuple(items) if type(value) is tuple else type(value)(*items)


@pytest.mark.parametrize(("process", "query", "flaw", "remedy"), TWINS, ids=range(len(TWINS)))
def test_no_forged_run_breaks_a_safe_model(process, query, flaw, remedy):
    flawed, safe = (model_of(process.format(*x.split(" ")), query) for x in (flaw, remedy))
    run = first_run(flawed)
    assert checked(flawed, run)
    terms = [Term((atom,)) for atom in atoms_in(terms_in(run))]
    terms += [Term((Atom(name),)) for name in "abks"]
    rng, forged = random.Random(process), run
    for _ in range(80):
        with pytest.raises(Rejected):
            checked(safe, forged)
        forged = mutated(rng.choice([run, forged]), rng, terms)
