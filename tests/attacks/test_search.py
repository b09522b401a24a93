"""An attack on the clauses becomes a run if there is one near it, and else says why not."""

import pytest

from tests.attacks.models import attack_on, count, first_run, model_of, sessions
from xorcert.attacks.search import NoRun
from xorcert.protocols import processes as p
from xorcert.protocols import runs as r

AGREES = "event(end(x)) ==> event(begin(x))"
INJECTIVE = "inj-event(end(x)) ==> inj-event(begin(x))"
PASSIVE = "set attacker = passive."
DIFFIE_HELLMAN = """const g:b. fun exp(bitstring, bitstring):b.
    equation forall x:b, y:b; exp(exp(g, x), y) = exp(exp(g, y), x)."""
HOMOMORPHISM = """fun rot(bitstring):b.
    equation forall x:b, y:b; rot(xor(x, y)) = xor(rot(x), rot(y))."""
ASSOCIATIVE = """fun cat(bitstring, bitstring):b.
    equation forall x:b, y:b, z:b; cat(cat(x, y), z) = cat(x, cat(y, z))."""
TYPED = "set ignoreTypes = false. type key. fun pad(key):b [private]."

# Each has a process, and perhaps a query and declarations.
BROKEN = {
    "a sum of three messages": ["out(c, xor(s, k)); out(c, xor(k, l)); out(c, l)"],
    "a summand that is built": ["out(c, xor(s, h(xor(k, a)))); out(c, enc(k, b))"],
    "a ciphertext inside a sum": ["out(c, xor(enc(s, k), h(a))); out(c, k)"],
    "zero": ["in(c, x:b); if x = zero then out(c, s)"],
    "two uses of one input that agree": [
        "in(c, (x:b, y:b)); (out(c, seal(x)) | out(c, enc(s, y)))",
        "attacker((s, seal(a)))",
    ],
    "two sessions of an oracle": [
        "(!in(c, x:b); out(c, seal(x))) | in(c, =(seal(a), seal(b))); out(c, s)"
    ],
    "two sessions under one key": [
        "!new n:b; ((!in(c, x:b); out(c, h((x, n))))| in(c, =(h((a, n)), h((b, n)))); out(c, s))"
    ],
    "an output that needs a reader": ["(out(d, a); out(c, s)) | !in(d, x:b)"],
    "a reader behind an input and a test": [
        "(out(d, a); out(c, s)) | new n:b; out(c, n); in(c, y:b); if y <> n then in(d, x:b)"
    ],
    "a reader behind a guard": [
        "(out(d, a); out(c, s)) | new n:b; out(c, n); in(c, =h(n)); in(d, x:b)"
    ],
    "a reader behind another private channel": [
        "(out(d, a); out(c, s)) | (in(e, y:b); in(d, x:b)) | out(e, b)"
    ],
    "the second of two readers": [
        "(out(d, a); out(c, s)) | (in(c, =k); in(d, x:b)) | in(c, y:b); in(c, z:b); in(d, x:b)"
    ],
    "a private message that is read twice": ["!out(d, a) | in(d, x:b); in(d, y:b); out(c, s)"],
    "a lock": [
        "out(d, a) | (!in(d, x:b); in(c, y:b); out(c, seal(y)); out(d, x))"
        "| in(c, =(seal(a), seal(b))); out(c, s)"
    ],
    "a cell that changes": [
        "out(d, a) | (!in(d, x:b); in(c, y:b); out(c, seal(y)); out(d, h(x)))"
        "| in(c, =(seal(a), seal(b))); out(c, s)"
    ],
    "a counter": ["out(d, a) | !in(d, x:b); if x = h(h(a)) then out(c, s) else out(d, h(x))"],
    "a channel that leaks": ["out(d, s) | out(e, d) | in(e, x: channel); out(c, x)"],
    "a new channel": ["new f: channel; (out(c, f) | out(f, s))"],
    "a message to oneself": ["out(c, k)", "mess(c, h(k))"],
    "an overheard message": [
        "out(c, k) | in(c, x:b); out(c, enc(s, x))",
        "attacker(s)",
        PASSIVE,
    ],
    "a row": ["(!in(c, x:b); insert keys(seal(x))) | get keys(=seal(a)) in out(c, s)"],
    "a row that comes too late": [
        "(insert keys(a); out(c, k)) | get keys(=a) in 0 else in(c, =k); out(c, s)"
    ],
    "rows that are unfit": [
        "insert keys(a); insert keys(h(b)); get keys(x) suchthat dec(x, k) = a in 0 else out(c, s)"
    ],
    "a stored premise": ["in(c, x:b); insert keys(h(x))", "table(keys(h(x)))"],
    "a failing destructor": ["in(c, x:b); let y = dec(x, a) in 0 else out(c, s)"],
    "phases": ["(!new n:b; out(c, enc(n, k)); phase 2; in(c, =n); out(c, s)) | phase 1; out(c, k)"],
    "knowledge of an earlier phase": [
        "out(c, k); phase 1; event end(h(k))",
        "attacker(x) phase 0 && event(end(h(x))) ==> false",
    ],
    "a premise with a variable": ["in(c, x:b); out(c, seal((x, a)))", "attacker(seal(x))"],
    "a difference": [
        "in(c, (x:b, y:b)); event begin(y); event end(x)",
        "event(end(x)) ==> event(begin(y)) && x <> y",
    ],
    "a replay": [
        "(!new n:b; event begin(n); out(c, enc(n, k))) | !in(c, x:b); event end(dec(x, k))",
        INJECTIVE,
    ],
    "two ends in one session": ["!new n:b; event begin(n); event end(n); event end(n)", INJECTIVE],
    "two ends in two threads": ["event begin(a); (event end(a) | event end(a))", INJECTIVE],
    "a begin that comes too late": [
        "new n:b; ((out(c, n); event begin(n)) | in(c, =n); event end(n))",
        AGREES,
    ],
    "events out of order": [
        "(event begin(a); out(c, k)) | (event middle(a); out(c, l)) | in(c, =(k, l)); event end(a)",
        "event(end(x)) ==> (event(middle(x)) ==> event(begin(x)))",
    ],
    "Diffie-Hellman": [
        "new n:b; out(c, exp(g, n)); in(c, y:b); if y <> g then out(c, enc(s, exp(y, n)))",
        "attacker(s)",
        DIFFIE_HELLMAN,
    ],
    "a homomorphism": [
        "out(c, xor(k, l)); out(c, xor(s, xor(rot(rot(k)), rot(rot(l)))))",
        "attacker(s)",
        HOMOMORPHISM,
    ],
    "a difference despite an omitted equation": [
        "in(c, x:b); if cat(x, k) <> cat(a, k) then out(c, s)",
        "attacker(s)",
        ASSOCIATIVE,
    ],
    "types": [
        "(in(c, x: key); out(c, (x, xor(s, pad(x))))) | in(c, y: key); out(c, pad(y))",
        "attacker(s)",
        TYPED,
    ],
}


@pytest.mark.parametrize("name", BROKEN)
def test_an_attack_becomes_a_run(name):
    assert attack_on(*BROKEN[name])


def test_a_replay_needs_two_ends_and_one_begin():
    moments = attack_on(*BROKEN["a replay"])
    events = [each.node.name for each in moments if isinstance(each.node, p.Event)]
    assert (events, sessions(moments)) == (["begin", "end", "end"], 3)


def test_a_passive_attacker_only_listens():
    moments = attack_on(*BROKEN["an overheard message"])
    assert (count(moments, r.Pass), count(moments, r.Receive)) == (1, 0)


def test_the_input_that_is_used_twice_is_named():
    model = model_of("(\nin(c, x:b); out(c, seal(x))) | in(c, =(seal(a), seal(b))); out(c, s)")
    found = first_run(model)
    oracle = model.protocol.process.parts[0]
    assert found == NoRun(
        f"it needs one session to read two messages on line {oracle.line}", ((0,),)
    )


@pytest.mark.parametrize(
    ("parts", "reason"),
    [
        (["out(d, a); out(c, s)"], "no process reads the output"),
        (["out(d, a) | in(d, x:b); in(d, y:b); out(c, s)"], "cannot be sent to the input"),
        (["insert keys(a); get keys(=a) in 0 else out(c, s)"], "the table is not as it needs"),
        (
            [
                "if cat(cat(a, b), k) <> cat(a, cat(b, k)) then out(c, s)",
                "attacker(s)",
                ASSOCIATIVE,
            ],
            "an omitted equation could change the outcome",
        ),
    ],
)
def test_an_attack_that_is_no_run_says_why(parts, reason):
    assert reason in first_run(model_of(*parts)).reason
