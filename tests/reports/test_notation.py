from random import Random

from xorcert import parse_term
from xorcert.reports.notation import LONG, Dialect, Notation, with_notation
from xorcert.substitutions import normal_form, rewriter
from xorcert.terms import Atom, Term
from xorcert.theories import bit_atom

PAIRS = Dialect(lambda atom: "" if atom.name == "pair" else atom.name, nests=True)


def written(terms, dialect=PAIRS):
    return with_notation(dialect, lambda n: (list(map(n.term, terms)), dict(n.new_names())))


def test_tuples_are_flat_only_to_the_right():
    term = parse_term("pair(pair(a, b), pair(c, pair(d, 0)))")
    assert written([term]) == (["((a, b), c, d, 0)"], {})


def test_a_long_term_is_named_only_if_it_comes_again():
    long = "hash(first_argument, second_argument)"
    once, twice = parse_term(f"f({long})"), parse_term(f"g({long}, k)")
    assert written([once]) == ([f"f({long})"], {})
    assert written([once, twice]) == (["f(hash1)", "g(hash1, k)"], {"hash1": long})


def test_a_name_is_never_one_of_the_users():
    notation = Notation(Dialect(taken={"m1", "t2"}))
    assert [notation.fresh(stem) for stem in "mmtt"] == ["m_1", "m_2", "t1", "t3"]


def test_sums_use_the_models_function_and_its_zero():
    dialect = Dialect(xor="XOR", zero="nought")
    assert written([parse_term("h(a + b + c, 0)")], dialect)[0] == ["h(XOR(a, b, c), nought)"]


def test_bits_are_one_numeral():
    assert written([Term((bit_atom(0), bit_atom(2), Atom("k")))], Dialect())[0] == ["k + 5"]


def test_a_deep_or_doubling_term_takes_little_text():
    deep = wide = parse_term("a")
    for _ in range(3_000):
        deep, wide = Term((Atom("s", (deep,)),)), Term((Atom("f", (wide, wide)),))
    texts, names = written([deep, wide])
    assert max(map(len, [*texts, *names.values()])) < 2 * LONG
    assert len(Notation(PAIRS).quoted(wide)) < 1_000


def test_the_text_with_its_names_reads_back_as_the_terms():
    chance = Random(0)
    pool = [parse_term(name) for name in ("alpha", "beta", "gamma")]
    for _ in range(200):
        args = tuple(normal_form(chance.choice(pool) ^ chance.choice(pool)) for _ in range(2))
        pool.append(Term((Atom(chance.choice("fgh"), args),)))
    texts, names = written(pool, Dialect())
    values = {}

    def read(text):
        return rewriter(lambda atom: values.get(atom.name, (atom,)))(parse_term(text))

    for name, text in names.items():
        values[name] = read(text)
    assert len(names) > 50
    assert list(map(read, texts)) == pool
