"""Generated problems, which E decides too."""

import os
import re
import subprocess
from collections import Counter
from random import Random

from tests.languages.horn.reading import AXIOMS, needs
from xorcert import Undecided, parse_program, query
from xorcert.programs import INCOMPLETE

pytestmark = needs("eprover")

SCALE = int(os.environ.get("XORCERT_SCALE", "1"))
STATUSES = {
    **dict.fromkeys(("Theorem", "Unsatisfiable", "ContradictoryAxioms"), "derivable"),
    **dict.fromkeys(("CounterSatisfiable", "Satisfiable"), "not-derivable"),
}
CONSTANTS = ["a", "b", "sk1", "'A'", r"'it\'s'", "nil", '"x"', '"y"']
EQUATIONS = [
    "a = b",
    "! [X] : f(f(X)) = X",
    "! [X, Y] : xor(X, Y) = xor(Y, X)",
    "! [X, Y] : X = f(xor(X, Y))",
    "! [X] : (p(X) => X = a)",
    "a != b",
]
CONNECTIVES = ["=>", "=>", "=>", "<=", "&", "&", "|", "<=>", "<~>", "~|", "~&"]
ROLES = ["axiom", "hypothesis", "definition", "assumption", "lemma", "theorem", "plain"]
REMARKS = ["", "", ", file('x.p', q)", ", inference(r, [status(thm)], [f0]), [note(p(a))]"]


class Generator:
    def __init__(self, seed):
        self.chance = Random(seed)
        self.constants = self.chance.sample(CONSTANTS, 2)

    def term(self, bound):
        leaves = [*self.constants, *bound, *bound]
        shape = self.chance.choice(["{}"] * 10 + ["f({})", "xor({}, {})"])
        return shape.format(*self.chance.choices(leaves, k=2))

    def atom(self, bound):
        shapes = ["p({})", "q({})", "dif({}, {})", "true"] * 5 + ["{} = {}", "{} != {}"]
        shape = self.chance.choice([*shapes, "$true", "$false"])
        return shape.format(self.term(bound), self.term(bound))

    def formula(self, depth, bound=()):
        kind = self.chance.choice("aqqbbbn") if depth else "a"
        if kind == "q":
            x = self.chance.choice("XY")
            return f"{self.chance.choice('!!?')} [{x}] : {self.formula(depth - 1, (*bound, x))}"
        if kind == "b":
            left, right = self.formula(depth - 1, bound), self.formula(depth - 1, bound)
            return f"({left} {self.chance.choice(CONNECTIVES)} {right})"
        return f"~ ({self.formula(depth - 1, bound)})" if kind == "n" else self.atom(bound)

    def clause(self):
        signs = self.chance.choice([[""], [""], ["", "~ "], ["~ ", "", "~ "], ["~ "], ["", ""]])
        atoms = (self.atom("XY").replace("!=", "=") for _ in signs)
        return " | ".join(map(str.__add__, signs, atoms))

    def problem(self):
        chance = self.chance
        lines = [AXIOMS.replace("plus", "xor")] if chance.random() < 0.25 else []
        for number in range(chance.randint(1, 4)):
            language, formula = chance.choice(
                [("cnf", self.clause()), ("fof", self.formula(2))] * 3
                + [("fof", chance.choice(EQUATIONS))]
            )
            role, remark = chance.choice(ROLES), chance.choice(REMARKS)
            lines.append(f"{language}(f{number}, {role}, {formula}{remark}).")
        goals = [
            f"fof(g, conjecture, {self.formula(2)}).",
            f"fof(g, conjecture, ? [X] : {self.atom('X')}).",
            f"fof(g, conjecture, ? [X] : {self.atom('X')}).",
            f"cnf(g, negated_conjecture, {self.clause()}).",
            "",
        ]
        return chance.choice(["\n", " % :- ~ p(a).\n", " /* ) */ "]).join(
            [*lines, chance.choice(goals)]
        )


def by_e(text):
    command = ["eprover", "--auto", "--silent", "--tstp-in", "--processed-clauses-limit=300"]
    run = subprocess.run(command, input=text, capture_output=True, text=True, timeout=60)
    found = re.search(r"SZS status (\w+)", run.stdout)
    assert found, (text, run.stderr)
    return STATUSES.get(found[1])


def test_problems_get_the_same_verdict():
    outcomes = Counter()
    for seed in range(100 * SCALE):
        text = Generator(seed).problem()
        if (expected := by_e(text)) is None:
            continue
        program = parse_program(text)
        try:
            verdict = query(program, certify=True, timeout=1).status
        except Undecided:
            is_whole = all(clause.head != INCOMPLETE for clause in program.clauses)
            outcomes["undecided" if is_whole else "left out"] += 1
        else:
            assert verdict == expected, text
            outcomes[verdict] += 1
    assert min(outcomes["derivable"], outcomes["not-derivable"]) > outcomes.total() / 6
    assert outcomes["undecided"] < outcomes.total() / 10
