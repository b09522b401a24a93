"""A query that does not need an omitted equation is proved, and one that it breaks never is."""

import pytest

import xorcert
from xorcert.checker.models.protocols import Checker
from xorcert.clauses.literals import Literal
from xorcert.limits import Budget
from xorcert.logic.turns import Searches
from xorcert.protocols import processes as p
from xorcert.protocols.laws import remaining
from xorcert.reports.models import evidence_lines
from xorcert.terms import ZERO, Atom, Term
from xorcert.theories import Rule, Theory, sorted_variable
from xorcert.translation.parts import parts_of
from xorcert.translation.stand_ins import StandIn, in_goals, laws_for, require_lawful
from xorcert.translation.translator import Translator
from xorcert.translation.walk import Options
from xorcert.verifying.stand_ins import find_stand_ins

HEAD = """free c: channel. free a, b: bitstring. free k, s: bitstring [private].
fun xor(bitstring, bitstring): bitstring. fun f(bitstring, bitstring): bitstring.
fun h(bitstring): bitstring. fun g(bitstring): bitstring. const one: bitstring.
event A(bitstring). event B(bitstring).
"""
CONCATENATION = "equation forall x, y, z: bitstring; f(f(x, y), z) = f(x, f(y, z)).\n"
ASSOCIATIVE = CONCATENATION + "equation forall x, y: bitstring; f(x, y) = f(y, x).\n"
UNIT = ASSOCIATIVE + "equation forall x: bitstring; f(x, one) = x.\n"
LINEAR = "equation forall x, y: bitstring; g(xor(x, y)) = xor(g(x), g(y)).\n"
RESPECTED = "set ignoreTypes = false.\n"
TYPED = RESPECTED + ASSOCIATIVE
FIRST = CONCATENATION + "reduc forall x, y: bitstring; first(f(x, y)) = x.\n"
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
        (RESPECTED + UNIT, SECRET, "out(c, xor(s, h(f(k, a))))"),
        (FIRST, SECRET, "out(c, xor(s, h(k))); out(c, f(a, k))"),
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
        (CONCATENATION, SECRET, f"if {ONE_WAY} = {OTHER_WAY} then out(c, s)"),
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


def test_it_says_which_stand_ins_gave_no_proof():
    why = "left out on line 5, which may matter: no proof was found with stand-ins for 'f', 'one'"
    assert why in result(UNIT, SECRET, "out(c, f(s, a))").reason


def test_unrelated_equations_do_not_multiply_the_search():
    groups = [UNIT.replace("f(", f"f{n}(").replace("one", f"one{n}") for n in range(8)]
    declared = [
        f"fun f{n}(bitstring, bitstring): bitstring. const one{n}: bitstring." for n in range(8)
    ]
    used = "; ".join(f"out(c, f{n}(a, b))" for n in range(8))
    protocol = model("".join(declared + groups) + LINEAR, SECRET, used).protocol
    assert len(find_stand_ins(protocol, Budget())) == 2


def is_proved(query, process, summed=()):
    """Search the clauses with a stand-in for f. With its equation the reader decides no test."""
    read = model(CONCATENATION, query, process)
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
        (
            "query x: bitstring; event(B(x)) ==> (event(A(x)) && h(x) <> h(f(a, a))) || x = b.",
            "event A(f(a, a)); event B(f(a, a))",
        ),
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
    assert "cannot pass over" in refusal(stating(f, h), f=[], h=[])
    assert "cannot pass over" in refusal(stating(f, ZERO), f=[])


SORTED = Theory((("Key", ()), ("Data", ())), ("Data",), (("f", "Key"), ("h", "Data")))


def applied(name, *args):
    return Term((Atom(name, args),))


@pytest.mark.parametrize(
    ("name", "sort", "is_lawful"),
    [("h", "Data", True), ("h", "Key", False), ("h", "Msg", False), ("f", "Key", False)],
)
def test_a_stand_in_sums_only_within_a_sort_that_holds_sums(name, sort, is_lawful):
    x = Term((sorted_variable("X", sort),))
    once, summed = applied(name, x), {name: frozenset([1])}
    omitted = (p.Omitted(applied(name, once), once, ""),)
    protocol = p.Protocol(SORTED, omitted, (), False, p.Stop())
    goals = [Literal("p", (once,))]
    if is_lawful:
        require_lawful(protocol, summed)
        assert len(in_goals(goals, summed, SORTED, Budget())[0].args[0]) == 2
    else:
        assert "cannot pass over" in refusal(protocol, **summed)
        with pytest.raises(xorcert.Rejected, match="not of its sort"):
            in_goals(goals, summed, SORTED, Budget())


@pytest.mark.parametrize("name", ["0", "frozen y"])
def test_a_stand_in_has_the_sort_that_its_function_really_has(name):
    """The theory lists a sort for each, but an application of it has none."""
    theory = Theory((("Key", ()),), (), ((name, "Key"), ("g", "Key")))
    term, summed = applied(name, applied("a")), dict.fromkeys([name, "g"], frozenset())
    goal, _ = in_goals([Literal("p", (term,))], summed, theory, Budget())
    assert goal.args == (Term((sorted_variable("$D1", "Msg"),)),)
    protocol = p.Protocol(theory, (p.Omitted(term, applied("g"), ""),), (), False, p.Stop())
    assert "cannot pass over" in refusal(protocol, **summed)


def test_a_constant_has_a_stand_in_and_a_variable_none():
    summed, variable = {"f": frozenset()}, Term((Atom("f", (), True),))
    goal, _ = in_goals([Literal("p", (applied("f"), variable))], summed, Theory(), Budget())
    assert goal.args == (Term((sorted_variable("$D1", "Msg"),)), variable)
    protocol = p.Protocol(Theory(), (p.Omitted(variable, ZERO, ""),), (), False, p.Stop())
    assert "cannot pass over" in refusal(protocol, f=[])


def test_neither_an_axiom_nor_a_conclusion_holds_a_stand_in():
    query = "query x: bitstring; event(B(x)) ==> event(A(x)) || event(A(f(x, x)))."
    rules = (
        "reduc forall x: bitstring; half(f(x, x)) = x. reduc forall x: bitstring; unh(h(x)) = x."
    )
    process = """in(c, y: bitstring); let x = half(y) in 0 else let z = unh(y) in 0
    else event A(y); event B(y)"""
    read = model(CONCATENATION + rules, query, process)
    part, translator = parts_of(read.queries[0])[0], Translator(read.protocol)
    for stand_ins, left in ((), 2), ((StandIn("f"),), 1):
        claim = translator.translate(part, Options(stand_ins=stand_ins), False, Budget()).claim
        assert len(claim.axioms) == len(claim.conclusion) == left


def test_the_equations_of_a_stand_in_leave_the_theory():
    x = xorcert.var("X")
    rules = (Rule(applied("g", x), applied("f", x, x)), Rule(applied("e", x), x))
    theory = Theory(commutative=("f", "d"), rules=rules, homomorphism="g")
    left = remaining(theory, dict.fromkeys("fg", frozenset()))
    assert left == Theory(commutative=("d",), rules=rules[1:])
    assert remaining(theory, {"e": frozenset()}).homomorphism == "g"


def test_a_homomorphism_answers_for_its_stand_in():
    protocol = p.Protocol(Theory(homomorphism="h"), (), (), False, p.Stop())
    assert len(laws_for(protocol, {"h": frozenset()})) == 1
    assert laws_for(protocol, {"f": frozenset()}) == []


@pytest.mark.parametrize("dropped", [0, 1])
def test_each_part_needs_its_stand_ins(dropped):
    query = "query event(B(a)) ==> event(A(a)) && a <> b."
    protocol, query, proved, *_ = result(
        ASSOCIATIVE, query, "event A(a); event B(a); out(c, f(a, b))"
    ).certificate
    parts = list(proved.parts)
    parts[dropped] = parts[dropped]._replace(options=Options())
    with pytest.raises(xorcert.Rejected, match="cannot pass over"):
        Checker(protocol).translations(query, proved._replace(parts=tuple(parts)), Budget())


def test_stand_ins_hide_no_rule_from_admission():
    protocol, query, proved, *_ = result(ASSOCIATIVE, SECRET, "out(c, f(s, a))").certificate
    x = xorcert.var("X")
    endless = Rule(applied("f", x, x), applied("f", applied("f", x, x), applied("f", x, x)))
    protocol = protocol._replace(theory=protocol.theory._replace(rules=(endless,)))
    with pytest.raises(xorcert.Rejected, match="not admitted"):
        Checker(protocol).prove(query, proved, Budget())


def test_an_omitted_equation_holds_no_reserved_name():
    omitted = (p.Omitted(applied("$all2"), applied("a"), ""),)
    with pytest.raises(xorcert.Rejected, match="reserved"):
        Translator(p.Protocol(Theory(), omitted, (), False, p.Stop()))
