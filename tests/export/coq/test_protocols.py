"""A model's verdicts as theorems about its protocol."""

import re
from functools import cache

import pytest

import xorcert
from tests.export.coq.harness import CLOSED, PROOFS, alone, proof
from xorcert.export.coq.document import proof_of, to_coq
from xorcert.export.coq.protocols import proofs
from xorcert.export.coq.protocols.statement import ProtocolStatement

MODELS = PROOFS.parent / "tests" / "verifying" / "models"
HEAD = """
free c: channel. free d: channel [private]. const a, b: bitstring. free s, k: bitstring [private].
fun h(bitstring): bitstring. table t(bitstring).
event e(bitstring). event f(bitstring). event g(bitstring).
"""
X = "query x: bitstring, y: bitstring;"
LINEAR = """
fun xor(bitstring, bitstring): bitstring.
equation forall x: bitstring, y: bitstring; h(xor(x, y)) = xor(h(x), h(y)).
"""
TYPED = "set ignoreTypes = false. type key. fun w(key): bitstring [data]."
OPEN = """
fun box(bitstring, bitstring): bitstring [private].
fun open(bitstring): bitstring reduc forall x: bitstring; open(box(a, x)) = a
  otherwise forall x: bitstring, y: bitstring; open(box(y, x)) = x.
"""
ASSOCIATIVE = """
fun cat(bitstring, bitstring): bitstring.
equation forall x: bitstring, y: bitstring, z: bitstring; cat(cat(x, y), z) = cat(x, cat(y, z)).
"""
SECRET = "query attacker(s). process"
READ = "in(c, x: bitstring);"
INJECTIVE = f"{X} inj-event(e(x)) ==> inj-event(f(x)). process"


@cache
def certificate(text):
    (result,) = xorcert.verify(xorcert.parse_model(HEAD + text))
    return result.certificate


def forged(text):
    """The evidence for a model, under the statement of another. `{old/new}` is what differs."""
    real, other = (re.sub(r"\{(.*?)/(.*?)\}", side, text) for side in (r"\1", r"\2"))
    found, model = proof_of(certificate(real)), xorcert.parse_model(HEAD + other)
    statement = ProtocolStatement(
        model.protocol, model.queries[0], "query_is_true" in found.theorems
    )
    return alone(found._replace(statement=str(statement)))


def refusals(reject, texts):
    return verdicts(reject, [forged(text) for text in texts])


def verdicts(reject, texts):
    reasons = reject(texts)
    found = (re.search(r'unify "\w+" with "(\w+)', reason) for reason in reasons)
    return [match[1] if match else reason for match, reason in zip(found, reasons, strict=True)]


def test_each_verdict_on_these_models_is_a_theorem_about_the_protocol(accept):
    names = "diffie_hellman nested_order passive_attacker phase_forward_secrecy"
    names += " read_once table_suchthat types_respected vacuous_swapped_arguments xor_rfid_replay"
    texts = {}
    for name in names.split():
        for number, result in enumerate(xorcert.verify(xorcert.load_model(MODELS / f"{name}.pv"))):
            texts[f"{name} {number}"] = text = proof(result.certificate)
            claim = "~ holds" if result.result == "false" else "holds"
            assert f"query_is_{result.result} : {claim} the_algebra the_protocol the_query." in text
            assert ("premises_never_hold" in text) == result.vacuous
    accept(texts)


TRUE = {
    "homomorphism": f"{LINEAR} {SECRET} out(c, h(s))",
    "or differs": f"{X} event(e(x)) ==> x <> a || event(f(x)). process {READ} "
    "if x = a then event f(x); event e(x) else event e(x)",
    "and differs": f"{X} event(e(x)) ==> x <> s && event(f(x)). process {READ} "
    "event f(x); event e(x)",
    "differs from an event's argument": f"{X} event(e(x)) ==> event(f(y)) && x <> y. process "
    f"{READ} in(c, y: bitstring); if x <> y then event f(y); event e(x)",
    "nested and injective": f"{X} inj-event(e(x)) ==> (inj-event(f(x)) ==> inj-event(g(x))). "
    "process !new n: bitstring; event g(n); event f(n); event e(n)",
    "nested, for what the premise allows": f"{X} event(e(x)) ==> (event(f(x)) ==> event(g(x))). "
    "process event f(b) | (event g(a); event f(a); event e(a))",
    "channel": "query mess(d, s). process out(d, k) | in(d, x: bitstring)",
    "table": f"query table(t(s)). process {READ} insert t(x)",
    "idle sessions": f"{SECRET} out(c, a) | !!{READ} !event e(x)",
}
FALSE = {
    "homomorphism": f"{LINEAR} {SECRET} out(c, h(xor(k, a))); {READ} if x = h(k) then out(c, s)",
    "differs": f"{X} event(e(x)) ==> event(f(y)) && x <> y. process event f(a); event e(a)",
    "premises": f"{X} event(e(x)) && attacker(x) && x <> a ==> false. process event e(b)",
    "channel": "query mess(d, s). process out(d, s) | in(d, x: bitstring)",
    "the attacker's message": "query mess(c, a). process 0",
    "table": f"query table(t(h(a))). process {READ} insert t(x)",
    "macro": "query attacker(s). let P(x: bitstring) = out(c, x). process P(a) | !P(s)",
}


def test_each_kind_of_query_and_theory_is_covered(accept):
    texts = {}
    for verdict, models in ("true", TRUE), ("false", FALSE):
        for name, model in models.items():
            texts[f"{name}: {verdict}"] = text = proof(certificate(model))
            assert f"query_is_{verdict}" in text, name
    accept(texts)


def test_a_run_is_refused_for_a_protocol_that_it_does_not_break(reject):
    forgeries = {
        f"{SECRET} out({{c/d}}, s)": "BadMove",
        f"{SECRET} in({{c/d}}, x: bitstring); out(c, s)": "BadMove",
        f"{SECRET} out(c, {{s/h(s)}})": "BadMove",
        f"{{/set attacker = passive.}} {SECRET} {READ} out(c, s)": "BadMove",
        f"{SECRET} {READ} if x = {{a/k}} then out(c, s)": "BadMove",
        f"{SECRET} if a = {{b/a}} then 0 else out(c, s)": "BadMove",
        f"{SECRET} out(d, s) | in({{d/c}}, x: bitstring); out(c, x)": "BadMove",
        f"{SECRET} insert t({{a/b}}); get t(=a) in out(c, s)": "BadMove",
        f"{SECRET} insert t({{b/a}}); get t(=a) in 0 else out(c, s)": "BadMove",
        f"{SECRET} (phase {{1/3}}; out(c, k)) | phase 2; in(c, =k); out(c, s)": "BadMove",
        f"{OPEN.replace('box(a', 'box({a/b}')} {SECRET} out(c, box(b, s))": "BadMove",
        "query attacker({s/k}). process out(c, s)": "BadBreach",
        "query attacker(s) phase {1/0}. process phase 1; out(c, s)": "BadBreach",
        f"{X} event(e(x)) ==> event(f(x)). process event f({{b/a}}); event e(a)": "BadBreach",
        f"{X} {{inj-/}}event(e(x)) ==> {{inj-/}}event(f(x)). process event f(a); !event e(a)": (
            "BadBreach"
        ),
    }
    assert refusals(reject, forgeries) == list(forgeries.values())


def test_a_run_is_refused_if_it_cheats(reject):
    replayed = proof(certificate(f"{INJECTIVE} event f(a); !event e(a)"))
    first, second = re.findall(r"\(Enter \d+ (\d+)\)", replayed)
    breach = re.findall(r"\(Breach .*?\]\]\)", replayed)
    named = proof(certificate(f"{SECRET} new n: bitstring; new m: bitstring; out(c, s)"))
    names = re.findall(r'\(Create 0 (".*?")\)', named)
    typed = proof(certificate(f"{TYPED} {SECRET} in(c, x: key); out(c, s)"))
    found = verdicts(
        reject,
        [
            re.sub(rf"(\(Enter \d+) {second}\)", rf"\1 {first})", replayed),  # one session twice
            replayed.replace(breach[1], breach[0]),  # one end twice
            named.replace(names[1], names[0]),  # a name that is not new
            re.sub(r'(Invent "[^"]*):key"', r'\1:bitstring"', typed),  # a message of another sort
        ],
    )
    assert found == ["BadMove", "EnoughEvents", "BadMove", "BadMove"]


def test_clauses_are_refused_for_a_protocol_that_they_do_not_cover(reject):
    nested = f"{X} event(e(x)) ==> (event(f(x)) ==> event(g(x))). process"
    forgeries = {
        f"{SECRET} out(c, {{h(s)/s}})": "NotCovered",
        f"{SECRET} out({{d/c}}, s)": "NotCovered",
        f"{SECRET} out(c, a){{/; out(c, s)}}": "NotCovered",
        f"{SECRET} {READ} if x = {{k/a}} then out(c, s)": "NotCovered",
        f"{SECRET} if a = {{a/b}} then 0 else out(c, s)": "NotCovered",
        f"{SECRET} insert t({{a/s}}); get t(x) in out(c, x)": "NotCovered",
        f"{SECRET} (phase {{3/1}}; out(c, k)) | phase 2; in(c, =k); out(c, s)": "NotCovered",
        f"{{set attacker = passive./}} {SECRET} {READ} out(c, s)": "NotCovered",
        f"fun u(bitstring): bitstring{{/ [data]}}. {SECRET} out(c, u(s))": "NotCovered",
        f"{OPEN.replace('box(a', 'box({a/b}')} {SECRET} out(c, box(a, s))": "NotCovered",
        f"{X} event(e(x)) ==> event(f(x)). process event {{f/g}}(a); event e(a)": "NotCovered",
        f"{INJECTIVE} !{{event f(a); event e(a)/event f(a); !event e(a)}}": "NotCovered",
        f"{nested} event {{g/f}}(a); event {{f/g}}(a); event e(a)": "NotCovered",
        "query attacker({s/h(s)}). process out(c, h(s))": "OtherQuery",
        f"{X} event(e(x)) ==> event({{f/g}}(x)). process event f(a); event e(a)": "OtherConclusion",
        f"{X} {{/inj-}}event(e(x)) ==> {{/inj-}}event(f(x)). process event f(a); !event e(a)": (
            "OtherConclusion"
        ),
    }
    assert refusals(reject, forgeries) == list(forgeries.values())


def test_what_the_theorem_does_not_cover_is_named_and_left_to_the_clauses(accept, monkeypatch):
    inside = f"{X} event(e(x)) ==> event(f(h(y))) && x <> y. process {READ} in(c, y: bitstring); "
    texts = {
        "<> on a variable": proof(certificate(f"{inside}if x <> y then event f(h(y)); event e(x)"))
    }
    monkeypatch.setattr(proofs, "MAX_PLACES", 1)
    texts["a process that expands"] = proof(certificate(f"{SECRET} out(c, h(s))"))
    for feature, text in texts.items():
        assert f"does not cover {feature}" in text
        assert "claim_holds" in text
        assert "query_is_true" not in text
    accept(texts)


def test_a_run_is_one_of_the_model_with_the_equations_that_the_theory_lacks(accept, reject):
    test = f"{ASSOCIATIVE} {SECRET} if cat(cat(a, b), a) = cat(k, cat(b, s)) then 0 else out(c, s)"
    texts = {"free": proof(certificate(test)), "linear": proof(certificate(LINEAR + test))}
    for text in texts.values():
        assert "unsorted (modulo the_equations)" in text
        assert "NOTE" not in text
    accept(texts)
    regrouped = texts["free"].replace("[c_k; fn_cat [c_b; c_s]]", "[c_a; fn_cat [c_b; c_a]]")
    equated = texts["free"].replace(
        "list (term * term) :=", "list (term * term) := (c_a, c_k) ::", 1
    )
    assert verdicts(reject, [regrouped, equated]) == ["BadMove", "BadMove"]


def test_a_long_process_is_cut_into_definitions(accept):
    accept({"long": proof(certificate(f"{SECRET} {'event e(a); ' * 300} out(c, h(s))"))})


@pytest.mark.parametrize("name", ["pad_fresh", "pad_reuse"])
def test_plain_coqc_accepts_the_whole_file(name, coqc, tmp_path):
    model = xorcert.load_model(PROOFS.parent / "examples" / "models" / f"{name}.pv")
    (result,) = xorcert.verify(model, queries=[1])
    (tmp_path / "Proof.v").write_text(to_coq(result.certificate), "utf-8")
    ended = coqc(tmp_path, "Proof.v")
    assert (ended.returncode, ended.stdout.strip()) == (0, CLOSED)
