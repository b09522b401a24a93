"""A comment may hold any bytes, in every language. Outside one they are refused."""

import json

import pytest

MAUDE = """
--- {0}
fmod X is sort S . ***( {0}
  )
  op 0 : -> S . op a : -> S . op _+_ : S S -> S [assoc comm] . *** {0}
  eq X:S + X:S = 0 [variant] . eq X:S + X:S + Y:S = Y:S [variant] . eq X:S + 0 = X:S [variant] .
endfm
variant unify X:S + a =? 0 .
"""
FILES = {
    "a.txt": ("solve", "# {0}\nX + a = b # {0}\n"),
    "a.cnf": ("solve", "c {0}\np cnf 2 1\nx1 2 0\n"),
    "a.maude": ("solve", MAUDE),
    "a.pl": ("query", "% {0}\np(a). /* {0} */ p(b). % {0}\n?- p(b).\n"),
    "a.p": ("query", "% {0}\nfof(a, axiom, p(a)). /* {0} */\nfof(b, conjecture, p(a)).\n"),
}
# Some of these are valid Windows-1252 by chance. The second byte of 表 is a backslash in Shift JIS.
COMMENTS = [
    "异或运算".encode("gbk"),
    "丂亐 協議".encode("gbk"),
    "排他的論理和、表".encode("shift_jis"),
    "исключающее или".encode("koi8-r"),
    "é".encode() + "é".encode("cp1252"),
    b"\xe2\x8a",
]


def with_comment(text, comment):
    return text.encode().replace(b"{0}", comment)


@pytest.mark.parametrize("comment", COMMENTS, ids=bytes.hex)
@pytest.mark.parametrize("name", FILES)
def test_a_comment_changes_nothing(cli, tmp_path, name, comment):
    command, text = FILES[name]
    results = []
    for each in (b"plain", comment):
        (tmp_path / name).write_bytes(with_comment(text, each))
        outcome = cli(command, "--json", "-o", tmp_path / "cert.json", tmp_path / name)
        assert outcome.code == cli("check", tmp_path / "cert.json").code == 0
        result = json.loads(outcome.out)
        results.append((result["status"], result.get("unifiers")))
        assert "UTF-8" not in outcome.err
    assert results[0] == results[1]


@pytest.mark.parametrize("comment", COMMENTS, ids=bytes.hex)
def test_standard_input_answers_and_models(cli, tmp_path, comment):
    problem = with_comment("# {0}\nX ⊕ a = b\n", comment)
    assert cli("solve", "--strict", "-", stdin=problem).code == 0
    assert cli("solve", "--strict", "-", stdin=b"\xef\xbb\xbf" + problem).code == 0
    (tmp_path / "p.txt").write_bytes(problem)
    answer = with_comment("X -> a + b # {0}\n", comment)
    assert cli("audit", "--strict", tmp_path / "p.txt", "-", stdin=answer).code == 0
    model = "// {0}\ntheory T begin /* {0} */ builtins: hashing text{* {0} *} end"
    (tmp_path / "m.spthy").write_bytes(with_comment(model, comment))
    assert cli("solve", "--strict", "--theory", tmp_path / "m.spthy", "-e", "x = h(y)").code == 0


@pytest.mark.parametrize(
    "text",
    ["X = a{0}", "X = `a{0}`", "X = 'a{0}'", '["X = a{0}"]'],
)
def test_a_stray_byte_outside_a_comment(cli, tmp_path, text):
    (tmp_path / "input").write_bytes(with_comment(text, b"\x81\x41"))
    outcome = cli("solve", tmp_path / "input")
    assert (outcome.code, "save it as UTF-8" in outcome.err) == (2, True)
    assert "\\x81" in outcome.err
