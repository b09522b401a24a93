"""Tamarin's notation, and the theories of its models."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import xorcert
from tests.formats.test_fuzz import returns_or_refuses
from xorcert import InputError, audit, parse_problem, solve
from xorcert.loading.theories import given_language

MODEL = """\
theory Demo begin
/* builtins: signing /* nested */ functions: no/1 */
section{* equations: no(x) = x *}
builtins: xor, hashing, // symmetric-encryption,
          diffie-hellman, multiset
functions: mac/2 [private], ok/0, check/3, wrap(bitstring, key):bitstring, unwrap/2,
equations: check(mac(m, k), m, k) = ok
equations [convergent]: unwrap(wrap{m}~k, ~k) = m, fst(<x.1, x.2>) = x.1
macros: tag(x, y) = h(x XOR y, 'tag'), share(x) = 'g'^x, me() = $A
rule functions: [ Fr(~k) ] --[ Note('functions: f/1 //') ]-> [ Out(~k + 'g'^~k) ]
tactic: t prio: regex ".*/*functions: f/1'"
lemma equations: "All #i. A() @ i /* " */ ==> F"
end
"""


def tamarin(text, theory="tamarin"):
    return parse_problem(text, theory=theory)


def solved(problem):
    unifiers = solve(problem, certify=True).unifiers
    return [{x: str(term) for x, term in sigma.items()} for sigma in unifiers]


@pytest.fixture
def model(tmp_path):
    def write(text, name="m.spthy"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    ("text", "unifiers"),
    [
        ("h(x XOR x) = h(zero)", [{}]),
        ("~s = 'a' XOR 'b'", []),
        ("~s = $A", []),
        ("~s = 'a'", []),
        ("$A = 'alice'", [{"$A": "'alice'"}]),
        ("~s = ~'n'", [{"~s": "~'n'"}]),
        ("$A = ~'n'", []),
        ("constants: ~k, g\n<~s, x> = <~k, g>", [{"x": "g", "~s": "~k"}]),
        ("x ⊕ ~x = $x", [{"x": "$x + ~x"}]),
        ("fst(<x, 'b'>) = 'a'", [{"x": "'a'"}]),
        ("snd(<'a', 'b', 'c'>) = x", [{"x": "pair('b', 'c')"}]),
        ("sdec(senc(x, ~k), ~k) = 'm'", [{"x": "'m'"}]),
        ("adec(x, ~k) = 'm'", [{"x": "aenc('m', pk(~k))"}]),
        ("verify(s, 'm', pk(~k)) = true", [{"s": "sign('m', ~k)"}]),
        ("getMessage(revealSign('m', ~k)) = x", [{"x": "'m'"}]),
        ("kdf(x, 'a') = kdf('b', y)", [{"x": "'b'", "y": "'a'"}]),
    ],
)
def test_the_builtins(text, unifiers):
    assert solved(tamarin(text)) == unifiers


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("h(a, b, c)", "h(<a, <b, c>>)"),
        ("senc{a, b}k XOR c", "senc(<a, b>, k) XOR c"),
        ("senc{a}aenc{b}pk(k)", "senc(a, aenc(b, pk(k)))"),
        ("aenc{a}(k XOR c)", "aenc(a, k XOR c)"),
        ("<a:fresh, b:pub, c:msg>", "<~a, $b, c>"),
        ("<a.0, a.01, true()>", "<a, a.1, true>"),
        ("<a>", "a"),
    ],
)
def test_two_ways_to_write_a_term(text, same):
    assert tamarin(f"x = {text}") == tamarin(f"x = {same}")


def test_comments_in_plain_text():
    assert tamarin("// why\nx = 'a // b' // and why\n") == tamarin("x = 'a // b'")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = 'g'^y", "1:8: in Tamarin '^' is a power, and Diffie-Hellman is not supported"),
        ("x = a * b", "Diffie-Hellman"),
        ("x = inv(a)", "'inv' is built into Tamarin, but Diffie-Hellman"),
        ("x = DH_neutral", "Diffie-Hellman"),
        ("x = 1", "Diffie-Hellman"),
        ("x = em(a, b)", "bilinear pairing"),
        ("x = a + b", "multiset"),
        ("x = a ++ b", "multiset"),
        ("x = a %+ b", "natural numbers"),
        ("x = %n", "natural number"),
        ("x = n:nat", "natural number"),
        ("x = %'c'", "natural number"),
        ("x = 2", "a public constant is '2'"),
        ("x = diff(a, b)", "two problems"),
        ("x = senc(a)", "'senc' takes 2 arguments in Tamarin, not 1"),
        ("x = ~a:pub", "cannot have the sort pub"),
        ("x = senc{a}", "the text ends here"),
        ('{"variables": {"~n": "Pub"}, "equations": []}', "the sort Pub here, but Fresh"),
        ('{"variables": ["zero"], "equations": []}', "cannot be a variable"),
    ],
)
def test_what_is_refused_by_name(text, message):
    with pytest.raises(InputError) as caught:
        tamarin(text)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("answer", "verdict"),
    [
        ("x -> ~n XOR y XOR zero", "correct"),
        ("x -> ~n + y", "correct"),
        ("x -> ~m.7 ⊕ z.1, ~n -> ~m.7, y -> z.1", "correct"),
        ("x -> _1:Fresh + y, ~n -> _1:Fresh", "correct"),
        ("x -> fst(<~n XOR y, y>)", "correct"),
        ("~n -> x XOR y", "wrong"),
        ("x -> ~n XOR $p, y -> $p", "wrong"),
    ],
)
def test_answers_are_in_the_same_notation(answer, verdict):
    assert audit(tamarin("x XOR y = ~n"), answer).verdict == verdict


@pytest.mark.parametrize(
    ("answer", "message"), [("x -> (~n + y) XOR y", "multiset"), ("x -> 'new'", "does not use")]
)
def test_answers_that_are_refused(answer, message):
    with pytest.raises(InputError, match=message):
        audit(tamarin("x XOR y = ~n"), answer)


def test_a_certificate_needs_no_tamarin(tmp_path):
    problem = tamarin("<$A, pk, x> = <'a b', pk(~k), sdec(y, ~k)>")
    xorcert.save_certificate(solve(problem).certificate, tmp_path / "c.json")
    assert "tamarin" not in (tmp_path / "c.json").read_text("utf-8")
    xorcert.check(xorcert.load_certificate(tmp_path / "c.json"), problem=problem)


@pytest.mark.parametrize(
    ("text", "unifiers"),
    [
        ("check(x, 'm', ~k) = ok", [{"x": "mac('m', ~k)"}]),
        ("unwrap(wrap('m', ~k), ~k) = 'm'", [{}]),
        ("unwrap(wrap('m', $k), $k) = 'm'", []),
        ("tag(x, ~n) = h(zero, y)", [{"x": "~n", "y": "'tag'"}]),
        ("me() = 'a'", [{"$A": "'a'"}]),
        ("true = 'a'", [{"true": "'a'"}]),
    ],
)
def test_a_model(model, text, unifiers):
    problem = tamarin(text, model(MODEL))
    assert solved(problem) == unifiers
    assert len(problem.theory.rules) == 4


def test_a_function_that_the_model_lacks_gets_a_note(model):
    problem = tamarin("sdec(senc('m', k), k) = 'm'", model(MODEL))
    assert solved(problem) == []
    assert "1:6: the model does not declare 'senc'" in problem.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [("x = share(y)", "m.spthy:9:5"), ("x = one", "Diffie-Hellman"), ("x = y + z", "multiset")],
)
def test_what_a_model_has_is_refused_only_when_used(model, text, message):
    with pytest.raises(InputError, match=message):
        tamarin(text, model(MODEL))


def test_the_preprocessor(model):
    model("functions: inner/1\n#define LATER\n", "part.splib")
    path = model(
        "theory T begin\n#define A\n"
        "#ifdef A & not B\nfunctions: a/1\n#else\nfunctions: no/1\n#endif\n"
        "#ifdef B\n#ifdef A\n#endif\nrule R: [] --> []\n#else\nfunctions: b/1\n#endif\n"
        '#include "part.splib"\n#ifdef B | LATER\nequations: a(inner(x)) = x\n#endif\nend'
    )
    language = given_language(path)
    assert dict(language.tamarin.functions).keys() == {"pair", "fst", "snd", "a", "b", "inner"}
    assert len(language.theory.rules) == 3
    (note,) = language.notes
    assert "m.spthy:5: the declarations under '#else' are left out" in note


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("builtins: hashnig", "m.spthy:2:11: unknown builtin 'hashnig'; did you mean 'hashing'?"),
        ("functions: f/1 g/1", "2:16: expected a comma"),
        ("functions: f", "expected a function with its arity"),
        ("functions: f/1, f/2", "'f' has the arity 2 here, but 1 earlier"),
        ("functions: xor/2", "builtins: xor"),
        ("equations: f(x) = x", "the function 'f' is not declared"),
        ("functions: f/1\nequations: f(x) x", "3:17: expected '='"),
        ("functions: f/1\nequations:\n f(f(x)) = y", "m.spthy:4: rule 3 (f(f(X)) -> Y)"),
        ("functions: f/2\nequations: f(x, y) = f(y, x)", "recursive"),
        ("functions: f/1\nequations: f(x XOR y) = x", "holds a sum"),
        ("/* open", "2:1: this is never closed by */"),
        ("#ifdef A", "never closed by #endif"),
        ("#endif", "has no #ifdef"),
        ('#include "m.spthy"', "includes itself"),
        ('#include "missing.spthy"', "there is no file"),
    ],
)
def test_a_bad_model(model, body, message):
    with pytest.raises(InputError) as caught:
        given_language(model(f"theory T begin\n{body}\nend\n"))
    assert message in str(caught.value)


def test_macros_cannot_expand_without_bound(model):
    macros = ", ".join(f"m{n + 1}(x) = m{n}(m{n}(x))" for n in range(40))
    path = model(f"theory T begin builtins: hashing macros: m0(x) = h(x), {macros} end")
    assert tamarin("x = m1(y)", path) == tamarin("x = h(h(y))", path)
    with pytest.raises(InputError, match="'m40' is not supported"):
        tamarin("x = m40(y)", path)


@given(st.integers(0, len(MODEL)), st.integers(0, 9), st.text("(){}<>,=:'\"/*#~$x1 \n", max_size=2))
def test_a_damaged_model_is_read_or_refused(tmp_path_factory, at, cut, inserted):
    path = tmp_path_factory.getbasetemp() / "damaged.spthy"
    path.write_text(MODEL[:at] + inserted + MODEL[at + cut :], "utf-8")
    returns_or_refuses(given_language, path)
