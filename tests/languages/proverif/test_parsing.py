"""The grammar: how far each construct reaches, `def` and libraries, and syntax errors."""

import pytest

from tests.languages.proverif.reading import HEAD, read, refusal, results, shown
from xorcert import InputError, load_model, parse_model

CIPHER = """
def Cipher(plain, lock, unlock) {
  fun inner(plain): bitstring.
  letfun lock(m: plain) = inner(m).
  reduc forall m: plain; unlock(inner(m)) = m.
}
"""


@pytest.mark.parametrize(
    ("process", "structure"),
    [
        ("!event yes | event no", "(!; yes | no)"),
        ("!new n: key; event yes | event no", "!; new n; (yes | no)"),
        ("if a = b then event yes | event no", "if b = a {(yes | no)} {0}"),
        ("if a = b then 0 else event yes | event no", "if b = a {0} {(yes | no)}"),
        ("if a = b then if a = s then 0 else event no", "if b = a {if s = a {0} {no}} {0}"),
        ("if a = b then let x = a else event no", "if b = a {let x = a {0} {0}} {no}"),
        ("event yes | event no | 0", "(yes | no | 0)"),
        ("if a = b || a = s && a = b then 0", "if b = a {0} {if s, b = a, a {0} {0}}"),
        ("out(c, 1 + 2 - 1)", "let _succ(_) = _succ(_succ(_succ(_0))) {out _} {0}"),
        ("n <-R key; x <- senc(a, n); out(c, x)", "new n; let x = senc(a, n) {out x} {0}"),
        ("!i <= N event yes", "!; yes"),
        ("foreach i <= N do yield", "!"),
        ("role [x > file] { out(c, a) }; event yes", "out a; yes"),
        ("(* a (* nested *) ⊕ comment *) event yes.", "yes"),
        ("new n'[]: key; event yes[]", "new n'; yes"),
    ],
)
def test_reach(process, structure):
    model = read("param N.", f"in(c, a: bitstring); {process}")
    assert shown(model.protocol.process.then) == structure


def test_cryptoverifs_declarations_are_passed_over():
    declarations = """
    proba P(time, length^2). letproba Q(n: number) = 1.5 * P(time(let f), #O) / |key|.
    proof { crypto "x"; simplify } implementation type key = 128 [pred = "p"]; fun h = "h".
    channel c1, c2. type block [fixed, large]. query attacker(c1).
    """
    assert [query.label for query in read(declarations).queries] == ["not attacker(c1)"]
    assert "'.'" in refusal("proba P query attacker(s).")


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("free c: channel\nprocess 0", 2, "expected '.' to end this 'free'"),
        ("free c: channel.\rprocess\r\nout(c, c);", 3, "write no ';'"),
        ("\n(* open (* shut *)\nprocess 0", 2, "comment has no end"),
        ("free secret: bitstring. process 0", 1, "the keyword 'secret'"),
        ("free c: channel.", 1, "'process'"),
        ("", 1, "'process'"),
        ("process\n\nout(c, a + b)", 3, "xor(x, y)"),
        ("process out(c, a, b)", 1, "one tuple"),
        ("process let x = a; 0", 1, "expected 'in'"),
        ("process P; Q", 1, "use '|'"),
        ("process if a = b = c then 0", 1, "does not chain"),
        ("process phase 0; 0", 1, "counts from 1"),
        ("process 1", 1, "a process"),
        ("process out(c, a) ?", 1, "unexpected character '?'"),
        ("reduc f(a) = a otherwise f(b) = b.", 1, "fun f(...): type reduc"),
        ("reduc a = b.", 1, "f(...) = result"),
        ("process out(c,\ndiff[a, b])", 2, "'choice' or 'diff' asks for an equivalence"),
        ("equivalence 0 0", 1, "'equivalence' asks for an equivalence"),
        ("expand M(a). process 0", 1, "--lib"),
        ("def M(x) { expand M(x). }\nexpand M(a). process 0", 1, "'M' is not defined"),
        ("def M(x) {}\nexpand M(). process 0", 2, "takes 1 argument"),
        ("def M() {} def M() {} process 0", 1, "defined twice"),
        ("def M(x, x) {} process 0", 1, "same name"),
        ("def M() { set attacker = passive. } expand M(). process 0", 1, "inside 'def'"),
    ],
)
def test_syntax_errors(text, line, words):
    with pytest.raises(InputError) as caught:
        parse_model(text)
    assert words in caught.value.cause
    assert caught.value.at.line == line


def test_each_expansion_has_names_of_its_own():
    expansions = "expand Cipher(bitstring, l1, u1). expand Cipher(bitstring, l2, u2)."
    declarations = f"{CIPHER} {expansions} query event(yes); event(no)."
    process = "(let x = u1(l1(a)) in event yes) | (let x = u1(l2(a)) in event no)"
    assert results(declarations, process) == "false true"


def test_a_macro_sees_only_the_names_before_its_definition():
    macro = "def M(g) { letfun g = late. }"
    assert "'late' is not declared" in refusal(f"{macro} const late: key. expand M(g).")
    model = read(f"const late: key. {macro} expand M(g).", "out(c, g)")
    assert shown(model.protocol.process) == "out late"


def test_a_step_in_a_library_has_the_line_of_its_call(tmp_path):
    (tmp_path / "roles.pvl").write_text(f"{HEAD}\n\n\nlet P = event yes.")
    (tmp_path / "m.pv").write_bytes(b"(* \x81\xff *)\r\nprocess\r\nP")
    process = load_model(tmp_path / "m.pv", libraries=[tmp_path / "roles"]).protocol.process
    assert (process.label, process.line, process.then.line) == ("P", 3, 3)


def test_an_error_in_a_library_names_the_library(tmp_path):
    (tmp_path / "bad.pvl").write_text("\nfree c: chanel.")
    (tmp_path / "m.pv").write_text("process 0")
    with pytest.raises(InputError, match=r"bad\.pvl:2:9: .*did you mean 'channel'"):
        load_model(tmp_path / "m.pv", libraries=[tmp_path / "bad.pvl"])
