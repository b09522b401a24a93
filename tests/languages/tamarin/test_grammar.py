"""A model is read by Tamarin's grammar, and its names mean what they mean to Tamarin."""

from random import Random

import pytest

import xorcert
from xorcert import InputError
from xorcert.loading.theories import given_language

LAW = "equations: g(f(x)) = x"
OWN_XOR = "functions: mix/2 [AC], none/0, h/1\nequations [convergent]: "
LAWS = ["mix(p, p) = none", "mix(p, none) = p", "mix(mix(p, q), p) = q"]


@pytest.fixture
def model(tmp_path):
    def write(body, after=""):
        (tmp_path / "m.spthy").write_text(f"theory T begin\n{body}\nend\n{after}", "utf-8")
        return tmp_path / "m.spthy"

    return write


def solved(text, theory):
    problem = xorcert.parse_problem(text, theory=theory)
    solution = xorcert.solve(problem, certify=True)
    saved = theory.with_suffix(".json")
    xorcert.save_certificate(solution.certificate, saved)
    xorcert.check(xorcert.load_certificate(saved), problem=problem)
    return [{x: str(term) for x, term in sigma.items()} for sigma in solution.unifiers]


# Each holds words that would begin or end a declaration, if they stood where an item does.
ITEMS = [
    "rule end: [ Fr(~end) ] --[ functions(end) ]-> [ Out(<'end', equations>) ]",
    "rule (modulo E) equations [color=#ff00aa, role=\"a]'\"]: let end = f(x) macros = 'in' in "
    "[ ] --> [ ]",
    "rule a: [ ] --> [ ] variants rule (modulo AC) b: [ ] --> [ ], rule (modulo AC) c: [] --> []",
    "rule a: [ ] --> [ ] left rule a: [ ] --> [ ] right rule a: [ ] --> [ ]",
    "rule r: [ ] --[ _restrict(All x #i. A(x) @ #i ==> not(x (<) y)) /* ] */ ]-> [ ]",
    'lemma end [heuristic=o "a]", hide_lemma=functions]: exists-trace "Ex #i. A(\'"\') @ i"',
    'lemma l: "F // "\n" simplify solve( A( x ) ▶₀ #i ) case end by sorry next case macros '
    "SOLVED qed",
    'lemma a: end, functions accounts for "T"',
    "diffLemma d: rule-equivalence case end backward-search by step( simplify ) qed",
    'restriction functions [left]: "T"',
    'test end: "T"',
    "predicates: P(end) <=> Ex z #i. A(<z, end>) @ #i & not (z = end) | #i < #j, Q(x) <=> x = end",
    'heuristic: sO "oracle\'" {end}',
    'tactic: end presort: s prio: {smallest} regex "a\'/*" | not regex "b" deprio: isFactName "c"',
    "options: translation-progress, translation-compress-events",
    'export queries: "equations: f(x) = x \\" end"',
    "text{* equations: f(x) = x \\*} end *}",
    "let P(a) = new functions:key; in(c, <=x, end:t>); insert end, f{x}end; lock end; event E(end)",
    "process: !(P(a) | 0)@'l' + lookup end as macros:t in if end = x then out(x) else "
    "let <a, end> = x in [ ] --> [ ]; delete end",
    "equivLemma: out(a) out(b)",
    "// only a line feed ends this\requations: f(x) = x\u2028equations: f(x) = x",
    "/* equations: f(x) = x /* end */ */ // end",
    "#ifdef A\n// #ifdef B\nequations: f(x) = x ' \" /*\n#endif",
]


@pytest.mark.parametrize("seed", range(len(ITEMS)))
def test_other_items_neither_hide_nor_add_a_declaration(model, seed):
    wanted = given_language(model(f"functions: f/1, g/1\n{LAW}"))
    random = Random(seed)
    first, second, third = ("\n".join([*random.sample(ITEMS, 4), ITEMS[seed]]) for _ in range(3))
    comma = random.choice(["", ","])
    body = f"{first}\nfunctions: f/1, g/1{comma}\n{second}\n{LAW}{comma}\n{third}"
    found = given_language(model(body))
    assert (found.theory, found.tamarin) == (wanted.theory, wanted.tamarin)


@pytest.mark.parametrize("word", ["test", "end", "lemma", "process", "options", "equations"])
def test_an_entry_may_begin_like_an_item(model, word):
    declared = f"functions: ok/0, {word}/0, f/1, g/1\n"
    for laws in (f"{word} = ok, g(f(x)) = x", f"g(f(x)) = x, {word} = ok"):
        path = model(f"{declared}equations: {laws}")
        assert solved(f"<g(f('a')), {word}> = <'a', ok>", path) == [{}]
    path = model(f"functions: {word}/1, f/1\nequations: {word} (f(x)) = x\nmacros: m() = 'a'")
    assert solved(f"{word}(f(m)) = 'a'", path) == [{}]


def test_what_follows_the_end_is_not_read(model):
    path = model("functions: f/1, g/1", after=f"{LAW} ' /* ")
    assert solved("g(f('a')) = 'a'", path) == []
    assert "m.spthy:4: as in Tamarin, what follows" in given_language(path).notes[0]


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("A /* or */ | B", True),
        ("A // | B", False),
        ("B\n & A", False),
        ("B | A & A", True),
        ("not (A | B)", False),
        ("¬A ∧ B", True),
        ("nothing", True),
    ],
)
def test_a_condition(model, condition, holds):
    path = model(f"functions: f/1, g/1\n#define B\n#ifdef {condition}\n{LAW}\n#endif")
    assert solved("g(f('a')) = 'a'", path) == ([{}] if holds else [])


@pytest.mark.parametrize(
    ("body", "text", "unifiers"),
    [
        ("functions: p/2\nequations: p(zero, y) = zero", "p('a', 'b') = 'a'", [{}]),
        ("builtins: xor functions: p/2 equations: p(zero, y) = y", "p('a', 'b') = 'b'", []),
        ("functions: p/2 equations: p(zero, y) = y builtins: xor", "p('a', 'b') = 'b'", [{}]),
        ("functions: p/2\nequations: p(0, 2) = 0", "p('a', 'b') = 'a'", [{}]),
        ("functions: p/2\nequations: p(xor, one) = xor", "p('a', 'b') = 'a'", [{}]),
        ("functions: p/1 equations: p(ok) = ok functions: ok/0", "p('a') = 'a'", [{}]),
        ("functions: p/2\nequations: p(x, X) = X", "p('a', 'b') = 'b'", [{}]),
        ("functions: p/2\nequations: p(x . 0, x : msg) = x", "p('a', 'b') = 'a'", []),
        ("functions: p/2\nequations: p(~x, x) = x", "p(~'n', 'b') = 'b'", [{}]),
        ("functions: X/0, p/2\nequations: p(x, X) = x", "p('a', y) = 'a'", [{"y": "X"}]),
        ("builtins: signing functions: K/0, M/1", "verify(sign(K, M(K)), K, y) = K", []),
        ("macros: m(zero) = <zero, 0>", "m('a') = <'a', 'b'>", [{"0.0": "'b'"}]),
        ("functions: ok/0 macros: m(ok) = <ok, ok>", "m('a') = <y, ok>", [{"y": "ok"}]),
        ("macros: m(x) = <x, k> functions: k/1", "m(k('a')) = <y, 'b'>", None),
        ("macros: m() = ' a'", "m = 'a'", [{}]),
        ("macros: m(x) = <x, 'a'>, n(y) = m(m(y))", "n(z) = <<'b', 'a'>, 'a'>", [{"z": "'b'"}]),
    ],
)
def test_what_a_name_means(model, body, text, unifiers):
    found = solved(text, model(body))
    assert found == ([{"k.0": "'b'", "y": "k('a')"}] if unifiers is None else unifiers)


def test_zero_without_the_builtin_is_noted(model):
    for body, count in ("builtins: xor", 0), ("builtins: hashing", 1):
        assert len(xorcert.parse_problem("x XOR y = zero", theory=model(body)).notes) == count


@pytest.mark.parametrize("law", ["open(tag(x)) = x", "open(x) = tag(x)", "open(c) = h(c)"])
def test_a_macro_in_an_equation_bars_its_symbol(model, law):
    path = model(f"functions: h/1, open/1\nmacros: tag(x) = h(x), c() = 'c'\nequations: {law}")
    assert solved("tag(x) = h('a')", path) == [{"x": "'a'"}]
    with pytest.raises(InputError, match=r"m\.spthy:4: its equation holds the macro"):
        solved("open(h('a')) = 'a'", path)


@pytest.mark.parametrize(
    "laws",
    [
        ", ".join(LAWS),
        ", ".join(LAWS[:2]),
        "x mix x = none, (none mix x) = x, x mix y mix x = y",
        "mix(x, y, x) = y, mix(none, x) = x, mix(none, none) = none",
    ],
)
def test_an_ac_symbol_with_the_equations_of_xor(model, laws):
    path = model(f"{OWN_XOR}{laws}\nmacros: pad(x) = x mix h(x)\nprocess: lock a mix end")
    assert solved("mix(x, ~k) = ~m", path) == [{"x": "~k + ~m"}]
    assert solved("x mix 'a' mix (h('b')) = mix(none, 'a', pad('b'))", path) == [{"x": "'b'"}]
    assert solved("mix(~a, ~b) = ~c", path) == []
    program = xorcert.parse_program("p(mix(a, b)). ?- p(b + a + none).", theory=path)
    assert xorcert.query(program).status == "derivable"


def test_its_names_may_be_ours(model):
    path = model("functions: xor/2 [AC], zero/0 equations: xor(x, x) = zero, xor(x, zero) = x")
    assert solved("xor(x, 'a') = zero", path) == [{"x": "'a'"}]


def test_rules_beside_an_own_xor(model):
    laws = ", ".join([*LAWS, "un(h(x), y) = mix(x, y)", "hom(mix(x, y)) = x"])
    path = model(f"functions: un/2, hom/1\n{OWN_XOR}{laws}")
    assert solved("un(h('a'), 'a') = none", path) == [{}]
    with pytest.raises(InputError, match="the left side of its equation holds a sum"):
        solved("hom(x) = x", path)


@pytest.mark.parametrize(
    "body",
    [
        "functions: mix/2 [AC]",
        OWN_XOR + LAWS[0],
        OWN_XOR + LAWS[1],
        OWN_XOR + "mix(p, p) = p, mix(p, none) = p",
        OWN_XOR + "mix(~p, ~p) = none, mix(p, none) = p",
        OWN_XOR + "mix(p, p, p, p) = none, mix(p, none) = p",
        OWN_XOR + ", ".join([*LAWS, "mix(h(p), p) = p"]),
        OWN_XOR + ", ".join([*LAWS, "mix(p, q) = p"]),
        OWN_XOR + ", ".join([*LAWS, "none = h('a')"]),
        f"functions: nil/0\n{OWN_XOR}mix(p, p) = none, mix(p, nil) = p",
        f"builtins: xor\n{OWN_XOR}{', '.join(LAWS)}",
    ],
)
def test_another_ac_symbol_is_refused_when_it_is_used(model, body):
    assert solved("x = 'a'", model(body)) == [{"x": "'a'"}]
    for text in ("mix(x, y) = 'a'", "x mix y = 'a'"):
        with pytest.raises(InputError, match="mix"):
            solved(text, model(body))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("functions: f/3 [AC]", "an AC function takes 2 arguments"),
        ("rule r: [ ( ] --> [ ]", "2:13: expected ')'"),
        ("equation: f(x) = x", "2:1: expected an item of a model"),
        ('lemma l: "T', "never closed by a double quote"),
        ("process: lock", "never closed by 'end'; is the file cut off?"),
        (f"macros: m() = {'<' * 1000}", "nested past the limit of 200"),
    ],
)
def test_what_is_outside_the_grammar(model, body, message):
    with pytest.raises(InputError) as caught:
        given_language(model(body))
    assert message in str(caught.value)
