"""Time `xorcert query --certify` beside the prover E, which is given the XOR axioms."""

import argparse
import shutil
import sys
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

import xorcert
from scripts.benchmark.timing import Run, race
from scripts.benchmark.timing import xorcert as command
from xorcert.errors import Place
from xorcert.loading.programs import expectation
from xorcert.programs import DERIVABLE, EQUALS, Literal, Program
from xorcert.terms import Atom, Term, atoms_in
from xorcert.theories import equations_of

EXAMPLES = Path(__file__).parents[2] / "examples" / "programs"
OUR_LIMIT = 60
AXIOMS = (
    "xor(X, Y) = xor(Y, X)",
    "xor(X, xor(Y, Z)) = xor(xor(X, Y), Z)",
    "xor(X, zero) = X",
    "xor(X, X) = zero",
)


def to_tptp(program: Program) -> str:
    """Write the program as clauses. Prefixes keep predicates, symbols and XOR apart."""
    text: dict[Atom, str] = {}

    def applied(name: str, args: Iterable[Term]) -> str:
        inside = ", ".join(map(term, args))
        return f"{name}({inside})" if inside else name

    def term(summands: Term) -> str:
        for atom in atoms_in([summands], text):
            name = f"{'V' if atom.is_variable else 'f'}_{atom.name}"
            text[atom] = applied(name, atom.args)
        *firsts, last = [text[atom] for atom in summands] or ["zero"]
        return "".join(f"xor({each}, " for each in firsts) + last + ")" * len(firsts)

    def literal(each: Literal) -> str:
        if each.predicate == EQUALS:
            return " = ".join(map(term, each.args))
        return applied(f"p_{each.predicate}", each.args)

    def denied(literals: Sequence[Literal]) -> list[str]:
        return [f"~ {literal(each)}" for each in literals]

    axioms = [*AXIOMS, *(f"{term(s)} = {term(t)}" for s, t in equations_of(program.theory))]
    axioms += (" | ".join([literal(each.head), *denied(each.body)]) for each in program.clauses)
    lines = [f"cnf(a{number}, axiom, {axiom})." for number, axiom in enumerate(axioms, 1)]
    goal = " | ".join(denied(program.query)) or "$false"
    return "\n".join([*lines, f"cnf(goal, negated_conjecture, {goal}).\n"])


def compare(path: Path, limit: float, rounds: int) -> tuple[Run, Run]:
    """E's exit code is 0 only if it found a proof."""
    print(path.name, file=sys.stderr)
    with tempfile.TemporaryDirectory() as folder:
        problem = path
        if path.suffix != ".p":
            problem = Path(folder) / "problem.p"
            problem.write_text(to_tptp(xorcert.load_program(path)), "utf-8")
        ours = race({"": command("query", "--certify", "--json", path)}, OUR_LIMIT, rounds)[""]
        return ours, race({"": ["eprover", "--auto", "--silent", problem]}, limit, 1)[""]


def row(title: str, ours: Run, theirs: Run) -> str:
    over = "over " if theirs.failure else ""
    ratio = "" if ours.failure else f"{over}{theirs.seconds / ours.seconds:,.2f}×"
    return f"| {title} | {ours} | {theirs} | {ratio} |"


def table(tptp: Path | None, limit: float, rounds: int) -> list[str]:
    lines = ["| attack | query --certify | E | E ÷ xorcert |", "| --- | --- | --- | --- |"]
    runs = {
        path.stem: compare(path, limit, rounds)
        for path in sorted(EXAMPLES.glob("*.pl"))
        if expectation(path.read_text("utf-8"), Place(path.name)) == DERIVABLE
    }
    ours, theirs = (sum(pair[side].seconds for pair in runs.values()) for side in (0, 1))
    unfinished = any(pair[1].failure for pair in runs.values())
    failure = "failed" if any(pair[0].failure for pair in runs.values()) else ""
    runs["all of these"] = (
        Run(ours, 0, failure),
        Run(theirs, 0, f"over {theirs:.0f} s" if unfinished else ""),
    )
    if tptp:
        for path in sorted(tptp.glob("*.p")):
            runs[path.stem] = compare(path, limit, rounds)
    return lines + [row(title, *pair) for title, pair in runs.items()]


def main() -> None:
    parser = argparse.ArgumentParser("python -m scripts.benchmark.programs", description=__doc__)
    parser.add_argument("tptp", nargs="?", type=Path, help="a folder of TPTP problems to add")
    parser.add_argument("--rounds", type=int, default=5, help="runs of xorcert for a median (5)")
    parser.add_argument("--limit", type=float, default=60, help="seconds for E (60)")
    options = parser.parse_args()
    if not shutil.which("eprover"):
        parser.error("E is not installed; on Debian, the package is eprover")
    print("\n".join(table(options.tptp, options.limit, options.rounds)))


if __name__ == "__main__":
    main()
