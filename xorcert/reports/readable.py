"""Problems and answers as people read them."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from xorcert import certificates as c
from xorcert.algebra.signatures import signature_of
from xorcert.messages import plural
from xorcert.problems import Problem, new_names
from xorcert.spelling import first_written, written
from xorcert.substitutions import Substitution
from xorcert.syntax.printer import Printer
from xorcert.terms import Atom, Term, atoms_in
from xorcert.theories import BIT, TOP, Theory, sort_of_variable

# People need sharing long before programs do.
HUGE = 500
NAMES_SHOWN = 40


def printer_for(terms: Iterable[Term]) -> Printer:
    return Printer(terms, huge=HUGE)


def where_lines(printer: Printer) -> list[str]:
    shared = [f"  {name} = {text}" for name, text in printer.where.items()]
    return ["where", *shared] if shared else []


def names_lines(problem: Problem, shown: int | None = NAMES_SHOWN) -> list[str]:
    """Show how each name was taken, since a misread problem makes any proof worthless.

    With `shown` None, nothing is left out, of the names or of the theory.
    """

    def listed(names: Sequence[str]) -> str:
        more = f", ... ({len(names):,} in all)" if shown and len(names) > shown else ""
        return ", ".join(map(with_sort, names[:shown])) + more or "(none)"

    def with_sort(name: str) -> str:
        if not theory.sorts:
            return first_written(name) if ":" in name else written(name)
        sort = sorts.get(name, TOP)
        # A name such as `X:Nonce` says a sort by itself, which need not be the true one.
        is_said = sort == sort_of_variable(name, theory, {})
        return written(name) if is_said else f"{written(name)}:{written(sort)}"

    theory = problem.theory
    sorts = dict(theory.symbols)
    if theory.sorts:
        sorts |= {x: sort_of_variable(x, theory, problem.sorts) for x in problem.variables}
    constants = [name for name in problem.constants if not name.startswith(BIT)]
    return [
        *(theory_lines(theory) if shown is None else _theory_summary(theory)),
        f"Variables: {listed(problem.variables)}",
        f"Constants: {listed(constants)}",
    ]


def _laws(theory: Theory) -> list[str]:
    laws = []
    if theory.homomorphism is not None:
        h = written(theory.homomorphism)
        laws.append(f"{h}(x + y) = {h}(x) + {h}(y)")
    if theory.bits:
        laws.append("numerals are bit patterns")
    return laws


def _theory_summary(theory: Theory) -> list[str]:
    sorts = {name for sort, above in theory.sorts for name in (sort, *above)} - {TOP}
    counts = {"sort": sorts, "commutative symbol": theory.commutative, "rule": theory.rules}
    parts = [plural(len(each), noun) for noun, each in counts.items() if each] + _laws(theory)
    return [f"Theory: {', '.join(parts)}"] if parts else []


def theory_lines(theory: Theory) -> list[str]:
    """Show the whole theory, since a proof holds in it alone."""
    from xorcert.formats.theory import rule_text  # most problems have none

    def names(each: Iterable[str]) -> str:
        return ", ".join(map(written, each))

    by_sort: dict[str, list[str]] = {}
    for name, sort in theory.symbols:
        by_sort.setdefault(sort, []).append(name)
    lines = [f"sort {written(sort)} < {names(above or [TOP])}" for sort, above in theory.sorts]
    if theory.sums:
        lines.append(f"closed under XOR: {names(theory.sums)}")
    lines += [f"symbols of sort {written(sort)}: {names(each)}" for sort, each in by_sort.items()]
    if theory.commutative:
        lines.append(f"commutative: {names(theory.commutative)}")
    lines += [f"rule {rule_text(rule)}" for rule in theory.rules] + _laws(theory)
    return ["Theory:", *(f"  {line}" for line in lines)] if lines else []


def answer_atoms(certificate: c.Certificate) -> list[Atom]:
    """List the atoms of the answer, and of any unifier that it is said to miss."""
    missed = [each.missed for each in certificate.counterexamples if isinstance(each, c.Missed)]
    return atoms_in(term for sigma in (*certificate.unifiers, *missed) for term in sigma.values())


def new_names_lines(certificate: c.Certificate) -> list[str]:
    """Show how the answer's own names were taken: a constant `Z` is not the variable `Z`."""
    new = new_names(certificate.problem, answer_atoms(certificate))
    new = [atom for atom in new if not atom.name.startswith(BIT)]
    kinds = groupby(new, lambda atom: "variables" if atom.is_variable else "constants")
    signature = signature_of(certificate.problem)

    def named(atom: Atom) -> str:
        # `~n` and 'b' would pass for fresh and public, so the sort is said even if it is Msg.
        is_said = not signature.theory.sorts or (atom.is_variable and ":" in atom.name)
        return str(atom) if is_said else f"{atom}:{signature.sort(atom)}"

    return [f"New {kind}: {', '.join(map(named, atoms))}" for kind, atoms in kinds]


def equation_lines(problem: Problem, numbers: Sequence[int]) -> list[str]:
    pairs = {number: problem.equations[number - 1] for number in numbers}
    printer = printer_for(side for pair in pairs.values() for side in pair)
    lines = [
        f"  ({n}) {printer.term(lhs)} = {printer.term(rhs)}" for n, (lhs, rhs) in pairs.items()
    ]
    return lines + where_lines(printer)


def unifier_lines(unifiers: Sequence[Substitution], title: str = "Unifier") -> list[str]:
    printer = printer_for(term for sigma in unifiers for term in sigma.values())
    lines = []
    for number, sigma in enumerate(unifiers, 1):
        lines.append(f"{title} {number} of {len(unifiers)}:" if len(unifiers) > 1 else f"{title}:")
        lines += [f"  {written(x)} ↦ {printer.term(term)}" for x, term in sigma.items()]
        lines += [] if sigma else ["  the identity: it binds no variable"]
    return lines + where_lines(printer) if unifiers else ["No unifier."]
