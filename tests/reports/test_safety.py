import xorcert
from xorcert import programs as p
from xorcert.checker.models.protocols import Checker, for_countermodel
from xorcert.limits import Budget
from xorcert.reports.models import evidence_lines
from xorcert.reports.safety import why_query_fails
from xorcert.translation.parts import parts_of
from xorcert.translation.walk import Options
from xorcert.verdicts import PartProof, Proved

GUARDED = """att(X + Y) :- att(X), att(Y).
att(pair(X, Y)) :- att(X), att(Y). att(X) :- att(pair(X, Y)). att(Y) :- att(pair(X, Y)).
att(h(X)) :- att(X).
att(guest). att(admin).
att(mac(pair(U, one), k)) :- att(U), U \\= admin.
?- att(mac(pair(admin, one), k)).
"""


def test_an_invariant_is_a_list_of_what_the_attacker_can_know(cli, tmp_path):
    told = cli("query", "--explain", "-o", tmp_path / "c.json", "-", stdin=GUARDED).out
    assert "mac((X, one), k)  if he knows X and dif(" in told
    assert "what he makes of these with XOR, tuples and h" in told
    assert "followed the induction" in told
    assert "can ever know" not in cli("check", tmp_path / "c.json").out
    assert "can ever know" in cli("check", "--explain", tmp_path / "c.json").out
    assert "can ever know" in cli("export", "--to", "html", tmp_path / "c.json").out


def test_a_proof_says_that_its_differences_were_checked(cli):
    told = cli("query", "--certify", "-q", "att(mac(pair(guest, one), k))", "-", stdin=GUARDED).out
    assert "sends to session 1: guest" in told
    assert "the terms of each dif differ" in told


def test_explain_is_refused_for_a_unifier(cli, tmp_path):
    cli("solve", "-o", tmp_path / "c.json", "-e", "X = a")
    code, _, err = cli("check", "--explain", tmp_path / "c.json")
    assert (code, "export --to html" in err) == (2, True)


def test_a_countermodel_names_the_goal_that_fails():
    symbols = {("a", 0): p.Table(1), ("b", 0): p.Table(2), ("f", 1): p.Table(0, ((3, 2),))}
    model = p.Model(2, symbols, {("p", 1): ((1,), (0,)), ("q", 1): ((3,),), ("r", 0): ()})

    def why(query):
        return why_query_fails(xorcert.parse_program(f"p(a). ?- {query}."), model)

    assert why("p(a), p(f(a + b))").endswith("f(a + b) is 2, but p holds only of 0 and 1.")
    assert why("p(X), r").endswith("it never holds that r.")
    assert why("p(X), q(X)").endswith("for no values does it hold that p(X) and q(X).")


def test_a_models_invariant_is_in_its_own_words():
    text = """free c: channel. free k: bitstring [private].
    fun mac(bitstring, bitstring): bitstring.
    event sent(bitstring). event taken(bitstring).
    query x: bitstring; event(taken(x)) ==> event(sent(x)).
    process !(new m: bitstring; event sent(m); out(c, (m, mac(m, k))))
      | !(in(c, (x: bitstring, t: bitstring)); if t = mac(x, k) then event taken(x))"""
    (result,) = xorcert.verify(xorcert.parse_model(text))
    lines = [line.strip() for line in evidence_lines(result.certificate, explain=True)]
    assert "mac(m, k)  if sent(m) has happened" in lines
    assert "taken(m) happens  if sent(m) has happened" in lines
    assert "and what he makes of these with mac and tuples" in lines
    assert not any("$" in line or "is sent on" in line for line in lines)


def test_a_models_countermodel_says_what_the_attacker_lacks():
    model = xorcert.parse_model(
        "free c: channel. free s: bitstring [private]. query attacker(s). process out(c, c)"
    )
    (query,) = model.queries
    translator = Checker(model.protocol).translator
    translation = translator.translate(parts_of(query)[0], Options(), False, Budget())
    found = xorcert.query(for_countermodel(translation)).certificate.evidence
    evidence = Proved((PartProof(Options(), False, found),))
    lines = evidence_lines(xorcert.ModelCertificate(model.protocol, query, evidence), explain=True)
    assert lines[1].strip() == "The query fails in it, since s is 1, but the attacker knows only 0."
