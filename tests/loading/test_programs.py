"""Loading a program: its format, its expectation, and damaged text."""

import re
from contextlib import suppress
from random import Random

import pytest

from tests.languages.horn.reading import AXIOMS
from xorcert import InputError, Undecided, load_program, parse_program, query
from xorcert.errors import Place
from xorcert.formats.program_certificate import (
    program_certificate_from_json,
    program_certificate_to_json,
)
from xorcert.loading.programs import expectation
from xorcert.programs import Model, ProgramCertificate


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("p. % expect: derivable", "derivable"),
        ("%% Expected: Not derivable.\n", "not-derivable"),
        ("% Status   : Theorem\n", "derivable"),
        ("% Status   : Open\n% we expect nothing", None),
    ],
)
def test_expectations(text, expected):
    assert expectation(text, Place()) == expected


@pytest.mark.parametrize(
    "text", ["% expect: derivible", "% expect: derivable\n%expect:not-derivable"]
)
def test_an_unclear_expectation_is_refused(text):
    with pytest.raises(InputError, match="expect"):
        expectation(text, Place())


SEEDS = [
    ":- table p/2.\np([a, X | _], <b + 0, 'C d'>) :- "
    "(q(f(X)), X = xor(a, 1) ; (X, \"s\") = k - 'a\\n'). % c\n?- p(Y, Y).",
    AXIOMS + "fof(c, axiom, ! [X] : ((p(X) & ~ $false) => ? [Y] : q(plus(X, Y), 'A')), f(a)).\n"
    "cnf(g, negated_conjecture, ~ q(e, Z) | d(Z) != a). cnf(r, axiom, d(d(X)) = X).",
]
PIECES = [*"()[]<>,.|+=~!?&:'\"`%\\ \n_0X", ":-", "?-", "/*", "=>", "é", "\u0301", "⊕", "xor", "$a"]


@pytest.mark.parametrize("seed", SEEDS, ids=["prolog", "tptp"])
def test_fuzz(seed):
    """Whatever is read must be written into a certificate and read back as the same."""
    chance, read = Random(0), 0
    for _ in range(600):
        tokens = re.findall(r"\w+|.", seed, re.DOTALL)
        for _ in range(chance.randint(1, 2)):
            at = chance.randrange(len(tokens))
            new = chance.choice([[], [chance.choice(PIECES)], [chance.choice(tokens)]])
            tokens[at : at + chance.randint(0, 2)] = new
        with suppress(Undecided):
            try:
                program = parse_program("".join(tokens))._replace(notes=())
            except InputError as error:
                assert error.place  # noqa: PT017
                continue
            certificate = ProgramCertificate(program, Model(1, {}, {}))
            value = program_certificate_to_json(certificate)
            assert program_certificate_from_json(value, Place()) == certificate
            read += 1
    assert read > 40


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.fof", "% att(X) :- sent(X)\nfof(a, axiom, att(s))."),
        ("a.txt", "fof(':-', axiom, att(s)). /* ?- */"),
        ("a.pl", "include(a). cnf(b). att(s)."),
        ("a.pl", "fof(a, b, c). att(s) :- fof(a, b, c)."),
        ("xsb.P", "att(s) :- true."),
    ],
)
def test_the_format_is_told_by_the_tokens(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    assert query(load_program(tmp_path / name, query="att(s)")).status == "derivable"


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("pred know/1.\nquery know:gold[].\nreduc\nknow:pad[].", "ProVerif's format"),
        ("(* a model *)\nfree c: channel.\nprocess 0", "xorcert verify"),
        ("begin_problem(x).\nlist_of_symbols.\nfunctions[(f, 1)].\nend_of_list.", "DFG"),
        ("formulas(sos).\np(x) -> q(x).\nend_of_list.", "Prover9"),
        ("(set-logic HORN)\n(check-sat)", "SMT-LIB"),
        ("theory T begin\nend", "Tamarin"),
    ],
)
def test_another_format_is_named(text, name):
    with pytest.raises(InputError, match=name):
        parse_program(text)


@pytest.mark.parametrize("text", ["p('a'). % 表\n", "fof(f, axiom, p('a')). /* 表 */"])
def test_only_a_comment_may_be_in_another_encoding(tmp_path, text):
    (path := tmp_path / "program").write_bytes(text.replace("表", "、表").encode("shift_jis"))
    assert query(load_program(path, query="p(a)")).status == "derivable"
    path.write_bytes(text.replace("'a'", "'、a'").encode("shift_jis"))
    with pytest.raises(InputError, match="UTF-8"):
        load_program(path, query="p(a)")
