"""Generated terms and programs, read by SWI-Prolog too."""

import json
import os
import subprocess
from collections import Counter
from random import Random

from tests.languages.horn.reading import needs
from xorcert import InputError, parse_program, query
from xorcert.errors import Place
from xorcert.languages.horn.listing import Listing
from xorcert.languages.prolog.builtins import FIXED, LIBRARY, SYSTEM
from xorcert.languages.prolog.sentences import Text
from xorcert.limits import Budget

pytestmark = needs("swipl")

SCALE = int(os.environ.get("XORCERT_SCALE", "1"))


def swipl(tmp_path, script):
    (path := tmp_path / "main.pl").write_text(f":- encoding(utf8).\n{script}\n", "utf-8")
    command = ["swipl", "-q", "-g", "main", "-t", "halt", path]
    environment = os.environ | {"LC_ALL": "C.UTF-8"}
    run = subprocess.run(command, capture_output=True, text=True, timeout=300, env=environment)
    assert "ERROR" not in run.stderr
    return run.stdout.splitlines()


def test_each_built_in_predicate_is_known(tmp_path):
    goal = (
        "forall((predicate_property(system:H, iso), functor(H, N, A)), format('~w ~w~n', [N, A]))"
    )
    listed = [line.split() for line in swipl(tmp_path, f"main :- {goal}.")]
    named = {(name, int(arity)) for name, arity in listed if name[0].isalpha()}
    assert len(named) > 100
    assert named <= FIXED | SYSTEM | LIBRARY


OPERATORS = """:- op(700, xfx, has), op(200, xfy, to), op(200, yfx, on), op(200, fy, no),
    op(500, fx, some), op(150, yf, up), op(600, xf, done), op(700, xfy, ~>), op(300, yfx, &)."""
INFIX = r"has to on ~> & - * / = : ; , mod ** -> :- ^ \= |".split()  # noqa: SIM905
PREFIX = ["no", "some", "-", "\\", "\\+", "dynamic"]
LEAVES = r"""a é 'A' '' 'it''s' '\x41\' '\101\' '\u00e9' '\n\\' "s" "a""b" [] {} '[]' ! 0 12 -3 007
    1_000 0x1F 0b11 0o17 16'fF 0'a 0''' 0'\n 1.5 2.0e3 1e3 2r4 has no - * ; table""".split()  # noqa: SIM905

# Writes a term as JSON, with each name as its codes.
SHAPE = """
shape(T, ["number", C]) :- number(T), !, format(codes(C), "~w", [T]).
shape(T, ["string", C]) :- string(T), !, string_codes(T, C).
shape([], ["nil"]) :- !.
shape(T, ["atom", C]) :- atom(T), !, atom_codes(T, C).
shape(T, ["atom", C | S]) :-
    compound_name_arguments(T, N, A), atom_codes(N, C), maplist(shape, A, S).
main :- forall(text(C), (
    catch((string_codes(S, C), term_string(T, S), shape(T, J)), _, J = []), print(J), nl)).
"""


def random_text(chance, depth):
    """Brackets are left to chance, so that priorities decide, and some texts are no terms."""

    def part():
        return random_text(chance, depth - 1)

    if not depth:
        return chance.choice(LEAVES)
    gap = chance.choice([" ", " ", " /* . */ ", " % '\n"])
    return chance.choice(
        [
            lambda: chance.choice(LEAVES),
            lambda: f"{part()} {chance.choice(INFIX)}{gap}{part()}",
            lambda: f"{part()} {chance.choice(INFIX)}{gap}{part()}",
            lambda: f"{chance.choice(PREFIX)}{gap}{part()}",
            lambda: f"{part()} {chance.choice(['up', 'done'])}",
            lambda: f"({part()})",
            lambda: chance.choice(["f", "'g h'", "-", "no", "has"]) + f"({part()})",
            lambda: f"[{part()}{chance.choice(',|')}{part()}]",
            lambda: f"{{{part()}}}",
        ]
    )()


def shape(node):
    args = list(map(shape, node.args))
    if node.kind == "list":
        rest = args.pop() if args else ["nil"]
        for item in reversed(args):
            rest = ["atom", list(b"[|]"), item, rest]
        return rest
    return [node.kind if node.atom is None else "atom", list(map(ord, node.name)), *args]


def our_shape(text):
    parsed = Text(Budget())
    try:
        parsed.read(Listing(f"{OPERATORS}\n{text} .", Place()))
    except InputError:
        return []
    return shape(parsed.clauses[0].node)


def test_terms_are_parsed_alike(tmp_path):
    chance = Random(0)
    texts = [f"p({random_text(chance, chance.randint(1, 3))})" for _ in range(700 * SCALE)]
    facts = "\n".join(f"text({list(map(ord, text))})." for text in texts)
    theirs = map(json.loads, swipl(tmp_path, f"{OPERATORS}\n{SHAPE}\n{facts}"))
    outcomes, different = Counter(), []
    for text, expected in zip(texts, theirs, strict=True):
        ours = our_shape(text)
        outcomes[bool(ours), bool(expected)] += 1
        if ours and expected and ours != expected:
            different.append(text)
    assert not different
    assert outcomes[True, True] > len(texts) / 2
    # SWI-Prolog takes a few more than the standard does, with an operator as an operand.
    assert outcomes[False, True] < len(texts) / 50


# Each list holds ways to write one term. The lists differ, though some look alike.
CONSTANTS = [
    ["a", "'a'", r"'\x61\'", r"'\141\'"],
    ["'A'", r"'\u0041'"],
    ["clé", "'clé'"],
    ["'it''s'", r"'it\'s'"],
    ['"a"', r'"\x61\"'],
    ["97", "0'a", "0x61", "0b1100001", "0o141", "9_7", "36'2p", "097"],
    ["'97'"],
    ["-97"],
    ["97.0", "9.7e1"],
    ["[]", "[ ]"],
    ["'[]'"],
    ["nil"],
    ["f"],
    ["end_of_file"],
]
COMPOUNDS = [
    ["f({}, {})", "'f'({},{})"],
    ["({}, {})", "','({}, {})"],
    ["pair({}, {})"],
    ["[{} | {}]", "'[|]'({}, {})"],
    ["cons({}, {})"],
    ["(({}) to ({}))", "to({}, {})"],
    ["{{{}, {}}}", "'{{}}'(({}, {}))"],
]
GOALS = {
    "p": ["p({}, {})", "'p'({}, {})"],
    "has": ["{} has {}", "has({}, {})"],
    "end_of_file": ["end_of_file({}, {})"],
}


class Generator:
    """Only facts and queries build terms, so that tabling ends. Each clause grounds X and Y."""

    def __init__(self, seed):
        self.chance = chance = Random(seed)
        start = chance.randrange(len(CONSTANTS))
        self.constants = (CONSTANTS * 2)[start : start + 2]
        self.compounds = chance.sample(COMPOUNDS, 2)

    def spelt(self, ways):
        return self.chance.choice(self.chance.choice(ways))

    def term(self, depth=1):
        if depth and self.chance.random() < 0.25:
            return self.spelt(self.compounds).format(self.term(depth - 1), self.term(depth - 1))
        return self.spelt(self.constants)

    def literal(self, *args):
        return self.spelt(list(GOALS.values())).format(*args)

    def binder(self):
        one, other = (self.literal(*self.chance.sample("XY", 2)) for _ in "12")
        return self.chance.choice(
            [one, one, f"({one} ; {other})", f"({one} | {other})", f"call(({one}))"]
        )

    def test(self):
        s, t = self.chance.choice("XY"), self.chance.choice(["X", "Y", self.term()])
        return self.chance.choice(
            [
                f"{s} = {t}",
                f"{s} \\= {t}",
                f"dif({s}, {t})",
                f"\\+ {s} = {t}",
                f"unify_with_occurs_check({s}, {t})",
                f"member({s}, [{t}, {self.term()}])",
                f"{s} = " + self.spelt(self.compounds).format("_", "_"),
                f"({self.literal(s, '_')} ; fail)",
                "true",
            ]
        )

    def program(self):
        chance = self.chance
        facts = [self.literal(self.term(), self.term()) for _ in range(chance.randint(2, 5))]
        rules = [
            f"{self.literal(*chance.choices('XY', k=2))} :- {self.binder()}, {self.test()}"
            for _ in range(chance.randint(0, 3))
        ]
        lines = chance.sample(facts + rules, len(facts + rules))
        ends = [".\n", ". % p(a, a).\n", ". /* ' */ "]
        text = ":- op(700, xfx, has), op(200, xfy, to).\n:- table p/2, (has)/2, end_of_file/2.\n"
        text += "".join(f"{name}(_, _) :- false.\n" for name in GOALS)
        text += "".join(line + chance.choice(ends) for line in lines)
        goals = [self.literal(self.term(), self.term()), f"{self.binder()}, {self.test()}"]
        return text + chance.choice(["", "end_of_file.\np(_, _).\n"]), chance.choice(goals)


def test_programs_get_the_same_verdict(tmp_path):
    programs = [Generator(seed).program() for seed in range(80 * SCALE)]
    script = [":- style_check(-singleton), style_check(-discontiguous).", "main."]
    for number, (text, goal) in enumerate(programs):
        header = f":- module(m{number}, []).\n:- encoding(utf8).\n:- style_check(-discontiguous).\n"
        asked = f":- op(700, xfx, has), op(200, xfy, to).\nasked :- {goal}.\n"
        (tmp_path / f"m{number}.pl").write_text(header + asked + text, "utf-8")
        script.append(f":- use_module(m{number}).")
        script.append(f":- m{number}:asked -> writeln(derivable) ; writeln('not-derivable').")
    theirs = swipl(tmp_path, "\n".join(script))
    for (text, goal), expected in zip(programs, theirs, strict=True):
        verdict = query(parse_program(text, query=goal), certify=True, timeout=20)
        assert verdict.status == expected, (text, goal)
    assert min(Counter(theirs).values()) > len(programs) / 5
