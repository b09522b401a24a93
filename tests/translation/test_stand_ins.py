"""A query that does not need an omitted equation is proved, and one that it breaks never is."""

import pytest

import xorcert
from xorcert.limits import Budget
from xorcert.logic.turns import Searches
from xorcert.protocols import processes as p
from xorcert.reports.models import evidence_lines
from xorcert.terms import ZERO
from xorcert.theories import Theory
from xorcert.translation.parts import parts_of
from xorcert.translation.stand_ins import StandIn, require_lawful
from xorcert.translation.translator import Translator
from xorcert.translation.walk import Options

HEAD = """free c: channel. free a, b: bitstring. free k, s: bitstring [private].
fun xor(bitstring, bitstring): bitstring. fun f(bitstring, bitstring): bitstring.
fun h(bitstring): bitstring. fun g(bitstring): bitstring. const one: bitstring.
event A(bitstring). event B(bitstring).
"""
ASSOCIATIVE = """equation forall x, y, z: bitstring; f(f(x, y), z) = f(x, f(y, z)).
equation forall x, y: bitstring; f(x, y) = f(y, x).
"""
UNIT = ASSOCIATIVE + "equation forall x: bitstring; f(x, one) = x.\n"
LINEAR = "equation forall x, y: bitstring; g(xor(x, y)) = xor(g(x), g(y)).\n"
TYPED = "set ignoreTypes = false.\n" + ASSOCIATIVE
SECRET = "query attacker(s)."
AGREED = "query x: bitstring; inj-event(B(x)) ==> inj-event(A(x))."
HANDSHAKE = """!(in(c, x: bitstring); event A(x); out(c, h((x, k))))
| !(new n: bitstring; out(c, n); in(c, =h((n, k))); event B(n); out(c, f(g(n), a)))"""
ONE_WAY, OTHER_WAY = "f(f(k, a), b)", "f(k, f(a, b))"


def model(equations, query, process):
    return xorcert.parse_model(f"{HEAD}{equations}{query}\nprocess {process}")


def result(*parts):
    (found,) = xorcert.verify(model(*parts), timeout=20)
    return found


@pytest.mark.parametrize(
    ("equations", "query", "process"),
    [
        (ASSOCIATIVE, SECRET, "out(c, f(s, a))"),
        (ASSOCIATIVE, SECRET, "out(c, xor(s, h(f(k, a)))); out(c, h(f(a, b)))"),
        (UNIT, SECRET, "out(c, xor(s, h(f(k, a))))"),
        (TYPED, SECRET, "out(c, f(s, a)); out(c, xor(s, k))"),
        (ASSOCIATIVE + LINEAR, SECRET, "out(c, f(g(s), a))"),
        (ASSOCIATIVE, AGREED, HANDSHAKE),
        (LINEAR, AGREED, HANDSHAKE),
    ],
)
def test_a_query_that_does_not_need_the_equation(equations, query, process, tmp_path):
    found = result(equations, query, process)
    assert (found.result, found.vacuous) == ("true", False)
    xorcert.save_certificate(found.certificate, tmp_path / "proof.json")
    assert xorcert.check(xorcert.load_certificate(tmp_path / "proof.json")).claims == {
        "holds": "proved"
    }
    assert "this proof takes" in "".join(evidence_lines(found.certificate, True))


@pytest.mark.parametrize(
    ("equations", "query", "process"),
    [
        (ASSOCIATIVE, SECRET, f"out(c, xor(s, h({ONE_WAY}))); out(c, h({OTHER_WAY}))"),
        (TYPED, SECRET, f"if {ONE_WAY} = {OTHER_WAY} then out(c, s)"),
        (
            ASSOCIATIVE,
            f"query attacker(h({ONE_WAY})).",
            f"out(c, h({OTHER_WAY}))",
        ),
        (
            ASSOCIATIVE,
            f"query event(B(a)) ==> {ONE_WAY} <> {OTHER_WAY}.",
            "event B(a)",
        ),
    ],
)
def test_a_query_that_only_the_equation_breaks(equations, query, process):
    found = result(equations, query, process)
    assert found.result == "undecided"
    assert "may matter" in found.reason


def is_proved(query, process, summed=()):
    """Search the clauses with a stand-in for f. The model has no equation, so any is lawful."""

    read = model("", query, process)
    options = Options(stand_ins=(StandIn("f", frozenset(summed)),))
    part = parts_of(read.queries[0])[0]
    program, claim, *_ = Translator(read.protocol).translate(part, options, False, Budget())
    searches = Searches(program.clauses, program.theory, claim.assumed, claim.axioms)
    steps = searches.steps(program.query, claim, Budget(20))
    return not callable(next(each for each in steps if not isinstance(each, int)))


def test_a_stand_in_proves_what_is_true():
    assert is_proved(SECRET, "out(c, f(s, a))")
    assert is_proved("query x: bitstring; event(B(x)) ==> event(A(x)).", "event A(a); event B(a)")


@pytest.mark.parametrize("summed", [(), (1,), (1, 2)])
@pytest.mark.parametrize(
    ("query", "process"),
    [
        (SECRET, "if f(a, b) <> f(b, a) then out(c, s)"),
        (SECRET, "out(c, xor(s, f(a, b)))"),
        ("query attacker(f(k, a)).", "out(c, f(k, a))"),
        ("query event(B(a)) ==> event(A(f(a, a))).", "event A(f(a, b)); event B(a)"),
        ("query x: bitstring; event(B(f(a, x))) ==> event(A(x)).", "event A(a); event B(f(a, b))"),
        (
            "reduc forall x: bitstring; first(f(x, x)) = x. " + SECRET,
            "let x = first(f(a, b)) in 0 else out(c, s)",
        ),
    ],
)
def test_no_stand_in_proves_what_is_false(query, process, summed):
    assert not is_proved(query, process, summed)


def refusal(protocol, **summed):
    with pytest.raises(xorcert.Rejected) as caught:
        require_lawful(protocol, {name: frozenset(each) for name, each in summed.items()})
    return str(caught.value)


def test_the_stand_ins_answer_for_each_equation():
    protocol = model(UNIT, SECRET, "out(c, f(s, a))").protocol
    require_lawful(protocol, {"f": frozenset([1, 2]), "one": frozenset()})
    assert "cannot pass over" in refusal(protocol)
    assert "cannot pass over" in refusal(protocol, f=[1, 2])
    assert "cannot pass over" in refusal(protocol, f=[], one=[])  # the rule for the unit
    assert "cannot pass over" in refusal(protocol, f=[1], one=[])  # commutativity


def test_a_stand_in_below_another_function_answers_for_nothing():
    one, other = xorcert.parse_term("h(f(X, Y))"), xorcert.parse_term("h(f(Y, X))")
    protocol = p.Protocol(Theory(), (p.Omitted(one, other, ""),), (), False, p.Stop())
    assert "cannot pass over" in refusal(protocol, f=[])


def test_what_can_have_no_stand_in():
    plain = p.Protocol(Theory(), (), (), False, p.Stop())
    assert "reserved" in refusal(plain, **{"$all2": []})
    assert "bit patterns" in refusal(plain._replace(theory=Theory(bits=True)), f=[])


def test_stand_ins_keep_the_sorts():
    symbols = (("f", "Key"), ("g", "Key"), ("h", "Data"))
    theory = Theory((("Key", ()), ("Data", ())), ("Data",), symbols)
    f, g, h = (xorcert.fn(name, xorcert.var("X")) for name in "fgh")

    def stating(left, right):
        return p.Protocol(theory, (p.Omitted(left, right, ""),), (), False, p.Stop())

    for protocol in stating(f, g), stating(h, ZERO):
        require_lawful(protocol, dict.fromkeys("fgh", frozenset()))
    assert "may sum no argument" in refusal(stating(f, g), f=[1], g=[1])
    assert "cannot pass over" in refusal(stating(f, h), f=[], h=[])
    assert "cannot pass over" in refusal(stating(f, ZERO), f=[])
