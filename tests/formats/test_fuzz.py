"""Every reader returns, or raises our input error."""

import json
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xorcert
from tests.checker.test_mutations import slots
from tests.forgery import read
from xorcert import InputError
from xorcert.errors import Place
from xorcert.formats.theory import KEYS as THEORY_KEYS
from xorcert.languages.dimacs.reader import problem_from_dimacs
from xorcert.syntax import strict_json

CORPUS = sorted((Path(__file__).parents[2] / "proofs" / "corpus").glob("*.json"))
PROBLEM = xorcert.parse_problem(["f(X) + Y = a"])
SORTS = {"sorts": {"S": []}}
SORTED = xorcert.parse_problem(["f(X:S) + Y = a"], theory=SORTS)

WORDS = (
    "X Y a f f( xor xor( 0 1 0x1 -1 x1 c p cnf None variables: constants: -> := =? ⊕ ≈ ↦ é @1 #1 "
    "' 'a' ~ $ % . :S :fresh Xor[ senc{ h( zero XOR"
)
pieces = st.sampled_from([*WORDS.split(), *'+^=()<>{}[],;:`#@?"\\ \n\t\0\ud800', " + ", " = "])
texts = st.lists(pieces | st.characters(), max_size=12).map("".join)

KEYS = "equations variables constants name lhs rhs var const xor fn args unifiers status where X @1"
values = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | texts
    | st.sampled_from(["X", "X = a"]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(KEYS.split()), inner, max_size=3)
    ),
    max_leaves=8,
)

READERS = {
    "term": xorcert.parse_term,
    "problem": xorcert.parse_problem,
    "answer": lambda text: xorcert.audit(PROBLEM, text),
    "tamarin": lambda text: xorcert.parse_problem(f"x = {text}", theory="tamarin"),
    "bits": lambda text: xorcert.parse_problem(f"X = {text}", theory={"numerals": "bits"}),
    "rule": lambda text: xorcert.parse_problem([], theory=SORTS | {"rules": [f"f({text}) -> a"]}),
    "sorted answer": lambda text: xorcert.audit(SORTED, f"X -> {text}"),
    "dimacs": lambda text: problem_from_dimacs(text, "fuzz"),
}


def returns_or_refuses(reader, value):
    try:
        assert reader(value) is not None
    except InputError as error:
        message = str(error)
        assert message.replace("\n", "").isprintable(), message


@pytest.mark.parametrize("reader", READERS)
@given(texts)
def test_text(reader, text):
    returns_or_refuses(READERS[reader], text)


@pytest.mark.parametrize("reader", ["problem", "answer"])
@given(values)
def test_json(reader, value):
    for wrapped in (value, [[value, "a"]], {"X": value}, {"equations": [], "variables": value}):
        returns_or_refuses(READERS[reader], json.dumps(wrapped))


@given(st.sampled_from(THEORY_KEYS), values)
def test_theories(key, value):
    for theory in (value, {key: value}, SORTS | {key: {"S": value}}):
        returns_or_refuses(xorcert.parse_problem, {"theory": theory, "equations": ["X = a"]})


@given(st.binary(max_size=20) | texts.map(lambda text: text.encode("utf-16", "replace")))
def test_bytes(tmp_path_factory, data):
    (path := tmp_path_factory.getbasetemp() / "fuzz").write_bytes(data)
    returns_or_refuses(xorcert.load_problem, path)
    returns_or_refuses(xorcert.load_certificate, path)


@settings(max_examples=300)
@given(st.sampled_from(CORPUS), st.integers(0, 10**6), values)
def test_certificates(path, index, value):
    def check(document):
        with suppress(xorcert.Rejected):
            return xorcert.check(read(document))
        return "rejected"

    document = json.loads(path.read_text("utf-8"))
    places = list(slots(document))
    container, key = places[index % len(places)]
    container[key] = value
    returns_or_refuses(check, document)


@given(values.map(json.dumps), st.integers(0, 60), st.sampled_from(["", *'[]{},:" 1']))
def test_the_reader_for_deep_json_agrees_with_the_standard_one(text, cut, inserted):
    text = text[:cut] + inserted + text[cut + 1 :]
    try:
        expected = json.dumps(strict_json._decoder.decode(text))
    except ValueError:
        with pytest.raises(InputError):
            strict_json._walk(text, Place())
    else:
        assert json.dumps(strict_json._walk(text, Place())) == expected
