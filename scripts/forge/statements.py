"""Random small programs with claims, leaks in them, and the search's evidence."""

import re
from collections.abc import Sequence
from functools import cache
from random import Random
from typing import Any, NamedTuple

from xorcert import Undecided, parse_program
from xorcert.clauses.invariants import Alternative, Claim, Invariant
from xorcert.clauses.literals import Clause, Literal
from xorcert.errors import Place
from xorcert.limits import Budget
from xorcert.loading.programs import program_from_text
from xorcert.loading.theories import given_language
from xorcert.logic.turns import Searches
from xorcert.programs import Program
from xorcert.syntax.language import Language
from xorcert.terms import ZERO, variable_term

WORK = 4_000
SECONDS = 2  # only in case the search fails to count its work
ARITIES = {"p": 1, "q": 2, "r": 1}
SORTS = {
    "sorts": {"Name": ["Sum"], "Key": [], "Sum": []},
    "sums": ["Sum"],
    "symbols": {"a": "Name", "b": "Key", "f": "Sum"},
}
# `oracle` implements each of these for itself, and goes by the words in the name.
THEORIES: dict[str, Any] = {
    "free": None,
    "swap": {"commutative": ["g"]},
    "undo": {"rules": ["h(f(X)) -> X"]},
    "sorts": SORTS,
    "swap mask": {"commutative": ["g"], "rules": ["h(g(X, a)) -> X + b"]},
    "sorts open": {**SORTS, "rules": ["g(X:Name, f(Y)) -> Y"]},
}
CONCLUSIONS = "e(X)", "e(X)", "e(f(X))", "e(X); X = a", "e(X), dif(X, b)", "e(X + a); e(X)"
# Clauses that give a term away.
DISGUISES = (
    "({}).",
    "(Y) :- Y = {}.",
    "(Y + a) :- Y = {} + a.",
    "({} + f(X) + f(Y)).",
    "({} + f(X) + f(b)).",
    "(h(f({}))).",
)


class Statement(NamedTuple):
    """Clauses, one to a line. With a `conclusion`, the predicates e and `once` are assumed."""

    theory: str
    lines: tuple[str, ...]
    query: str
    conclusion: str = ""
    injective: bool = False

    def program(self) -> Program:
        text, place = "\n".join(self.lines), Place("a.pl")
        return program_from_text(text, place, self.query, _language(self.theory), Budget())

    def claim(self) -> Claim:
        if not self.conclusion:
            return Claim()
        begins = (variable_term("X"),) if self.injective else ()
        conclusion = tuple(Alternative(_goals(each), begins) for each in self.conclusion.split(";"))
        head, *body = _goals("Y = Z, once(X, Y), once(X, Z)")
        end = variable_term("Y") if self.injective else ZERO
        return Claim((("e", 1), ("once", 2)), (Clause(head, tuple(body)),), conclusion, end)

    def __str__(self) -> str:
        conclusion = f" ==> {'injective ' * self.injective}{self.conclusion}"
        shown = conclusion if self.conclusion else ""
        return f"[{self.theory}] {' '.join(self.lines)} ?- {self.query}{shown}"


@cache
def _language(theory: str) -> Language:
    return given_language(THEORIES[theory])


@cache
def _goals(text: str) -> tuple[Literal, ...]:
    return parse_program(f"?- {text}.").query


def _term(rng: Random, variables: Sequence[str], depth: int = 1) -> str:
    shapes = [*"ab", *variables, *variables, *["f({})", "f({})", "h({})", "g({}, {})"] * depth]
    if depth and "Y" in variables and rng.random() < 0.12:
        return "f(X) + f(Y)"
    summands = rng.choices(shapes, k=rng.choice([1, 1, 1, 1, 1, 2, 2, 3]))
    inner = int(depth > 0 and rng.random() < 0.15)
    return " + ".join(re.sub("{}", lambda _: _term(rng, variables, inner), s) for s in summands)


def _literal(rng: Random, variables: Sequence[str]) -> str:
    name = rng.choice("pppqr")
    return f"{name}({', '.join(_term(rng, variables) for _ in range(ARITIES[name]))})"


def _clause(rng: Random, theory: str, assumed: bool) -> str:
    goals = [_literal(rng, "XXY") for _ in range(rng.choice([0, 0, 1, 1, 1, 2]))]
    if assumed and rng.random() < 0.7:
        goals.append(rng.choice(["e(X)", "e(X)", "e(X), once(X, Y)", f"e({_term(rng, 'X')})"]))
    if goals and rng.random() < 0.25:
        goals.append(rng.choice(["dif(X, {})", "dif(X, {})", "X = {}"]).format(_term(rng, "Y")))
    used = [x for x in "XY" if x in "".join(goals) or rng.random() < 0.15]
    line = _literal(rng, used) + (f" :- {', '.join(goals)}." if goals else ".")
    if "sorts" in theory:
        line = line.replace("X", rng.choice(["X:Name", "X:Sum", "X:Key", "X"]), 1)
    return line


def statement(rng: Random) -> Statement:
    theory, assumed = rng.choice([*THEORIES, "free"]), rng.random() < 0.3
    lines = [_clause(rng, theory, assumed) for _ in range(rng.randint(2, 4))]
    lines += [
        f"{name}(X + Y) :- {name}(X), {name}(Y)." for name in "pr"[: rng.choice([0, 1, 1, 2])]
    ]
    if not assumed:
        goals = [_literal(rng, rng.choice(["", "X", "XY"]))]
        if rng.random() < 0.2:
            goals.append(rng.choice([f"dif(X, {_term(rng, 'Y')})", _literal(rng, "X")]))
        return Statement(theory, tuple(lines), ", ".join(goals))
    if rng.random() < 0.4:
        lines.append(f"q(X, Y) :- {rng.choice(['e(X)', 'p(X)'])}, once(X, Y).")
        return Statement(theory, tuple(lines), "q(X, Y)", "e(X)", injective=True)
    query = rng.choice(["p(X)", "r(X)", "q(X, Y)", "p(f(X))", "p(f(X) + f(Y))"])
    return Statement(theory, tuple(lines), query, rng.choice(CONCLUSIONS))


def neighbour(rng: Random, old: Statement) -> Statement:
    """Add a clause, drop a goal or a sort, or change a name, the query or the theory."""
    lines, roll = list(old.lines), rng.random()
    at = rng.randrange(len(lines))
    if roll < 0.2:
        lines.append(_clause(rng, old.theory, False))
    elif roll < 0.5 and not old.conclusion:
        lines.append(f"{old.query.split(', dif')[0].split('), ')[0].removesuffix(')')}).")
        lines[-1] = re.sub(r"\b[XY]\b", lambda _: rng.choice("abX"), lines[-1])
        name, _, term = lines[-1].removesuffix(").").partition("(")
        if ARITIES[name] == 1:
            lines[-1] = name + rng.choice(DISGUISES).format(term)
    elif roll < 0.6:
        lines[at] = re.sub(r"( :- .*|, (dif|once|e|p|q|r)\(.*)(?=\.$)", "", lines[at], count=1)
    elif roll < 0.75:
        names = [*re.finditer(r"\b[abXY]\b(:\w+)?", lines[at])]
        start, end = rng.choice(names).span()
        lines[at] = lines[at][:start] + _term(rng, "XY", 0) + lines[at][end:]
    elif roll < 0.9 and not old.conclusion:
        query = _literal(rng, rng.choice(["", "X", "XY"]))
        return old._replace(query=rng.choice([query, query, "p(f(X) + f(Y))"]))
    else:
        alike = [name for name in THEORIES if ("sorts" in name) == ("sorts" in old.theory)]
        return old._replace(theory=rng.choice(alike))
    return old._replace(lines=tuple(lines))


def searched(program: Program, claim: Claim) -> Invariant | None:
    """Return the invariant that a fixed amount of search finds, if any."""
    searches = Searches(program.clauses, program.theory, claim.assumed, claim.axioms)
    work = 0
    try:
        for outcome in searches.steps(program.query, claim, Budget(SECONDS)):
            if not isinstance(outcome, int):
                return outcome if isinstance(outcome, Invariant) else None
            if (work := work + outcome) > WORK:
                break
    except Undecided:
        pass
    return None
