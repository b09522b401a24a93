"""A derivation in the paper's Γ ‖ Λ notation, and then as a tree of cases."""

from collections.abc import Iterable, Iterator
from itertools import takewhile

from xorcert import certificates as c
from xorcert.algebra.rewriting import applier_in
from xorcert.algebra.signatures import signature_of
from xorcert.formats.records import terms_in
from xorcert.reports.readable import printer_for, where_lines
from xorcert.reports.reasons import Show, clash_reason
from xorcert.reports.sentences import cite
from xorcert.reports.walk import Line, walk
from xorcert.steps.minimality import divide
from xorcert.terms import Atom, Term, cancel

# The whole system after each rule is cubic in its size, so it is shown for small ones only.
FULL_STATE = 30


def explain(certificate: c.Certificate) -> Iterator[str]:
    """Yield the lines that explain a derivation of our own solver."""
    problem, unifiers = certificate.problem, certificate.unifiers
    derivation, theory = divide(certificate.derivation)[0], problem.theory
    normalise = applier_in(problem)
    equations = [normalise(lhs ^ rhs) for lhs, rhs in problem.equations]
    printer = printer_for([*equations, *terms_in(derivation)])

    def show(term: Iterable[Atom]) -> str:
        return printer.term(term).replace(" + ", " ⊕ ")

    rewrites: list[c.Step] = []
    if theory.homomorphism is None:
        rewrites += takewhile(lambda s: isinstance(s, c.Trivial | c.Substitute), derivation)
        yield from _rewriting(equations, rewrites, show)
    else:
        yield from (f"({number}) {show(term)} ≈ 0" for number, term in enumerate(equations, 1))
    rest = derivation[len(rewrites) :]
    tree = _tree(walk(problem, unifiers, rest, len(equations) + len(rewrites), show))
    if theory.homomorphism is not None:
        yield from tree
    elif signature_of(problem).refined:
        yield ""
        held = ", and so was each variable that cannot take every value" if theory.sorts else ""
        yield f"So far each application was an opaque atom{held}. Now the theory:"
        yield from tree
    elif any(atom.args for atom in printer.text) or len(rest) > 1:
        yield ""
        yield "So far each application was an opaque atom. Now the free symbols:"
        yield from tree
    elif isinstance(last := derivation[-1], c.Clash):
        yield f"No rule applies, and Γ is not empty: {clash_reason(last, show, '≈')}."
    else:
        yield "Γ is empty, so Λ is in solved form."
    yield from (line.replace(" + ", " ⊕ ") for line in where_lines(printer))


def _rewriting(equations: list[Term], steps: list[c.Step], show: Show) -> Iterator[str]:
    """Replay the lazy log eagerly, as the paper does."""
    full = len(equations) <= FULL_STATE
    gamma = dict(enumerate(equations, 1))
    solved: dict[Atom, Term] = {}

    def state() -> str:
        unsolved = ", ".join(f"{show(term)} ≈ 0" for term in gamma.values())
        bound = ", ".join(f"{show([x])} ≈ {show(term)}" for x, term in solved.items())
        return f"    {f'{{{unsolved}}}' if gamma else '∅'} ‖ {f'{{{bound}}}' if solved else '∅'}"

    yield "Start: Γ ‖ Λ" if full else f"Γ has over {FULL_STATE} equations, so Γ ‖ Λ is not shown."
    if full:
        yield state()
    for fact, step in enumerate(steps, len(equations) + 1):
        if isinstance(step, c.Substitute):
            x, value = step.variable, step.value
            rule, result = "Variable Substitution", f"{show([x])} ↦ {show(value)}"
            if full:
                for terms in (gamma, solved):
                    for key, term in terms.items():
                        terms[key] = cancel((x, *value, *term)) if x in term else term  # type: ignore[index]
            solved[x] = value
        else:
            rule, result = "Trivial", "0 ≈ 0 is deleted"
        equation, *earlier = step.premises  # type: ignore[union-attr]
        del gamma[equation]
        yield f"({fact}) {rule} on equation {equation}{cite(earlier, ', after ')}: {result}"
        if full:
            yield state()


def _tree(lines: Iterable[Line]) -> Iterator[str]:
    indents = [""]  # for each depth
    for line in lines:
        indent = indents[line.depth]
        numbers = "".join(f"({number}) " for number in line.facts)
        if line.opens:
            indents[line.depth + 1 :] = [indent + ("   " if line.last else "│  ")]
            indent += "└─ " if line.last else "├─ "
        yield f"{indent}{numbers}{line.text}"
