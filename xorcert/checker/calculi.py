"""The layout and the rules that go with each theory. A step outside its table is refused."""

from collections.abc import Sequence
from typing import Any

from xorcert import programs as p
from xorcert.algebra.signatures import Signature, signature_of
from xorcert.checker import pairing, rules
from xorcert.checker.obligations import Demand, Layout
from xorcert.checker.rules import Branch, Rules, replay
from xorcert.errors import InputError, Rejected
from xorcert.limits import Budget
from xorcert.problems import Problem, with_theory
from xorcert.substitutions import Substitution, freezing
from xorcert.terms import ZERO, Term
from xorcert.theories import FREE

FREE_RULES: Rules = {**rules.RULES, **pairing.RULES}


def _calculus(signature: Signature) -> tuple[type[Layout], Rules]:
    if signature.theory.homomorphism is not None:
        from xorcert.checker.theories import homomorphism  # most problems need no theory's file

        return homomorphism.HomomorphicLayout, homomorphism.RULES
    if not signature.refined:
        return Layout, FREE_RULES
    from xorcert.checker.theories import commutativity, rewriting, sorts

    return rewriting.RewritingLayout, {
        **FREE_RULES,
        **sorts.RULES,
        **commutativity.RULES,
        **rewriting.RULES,
    }


def require_admitted(problem: Problem, budget: Budget | None) -> None:
    if problem.theory != FREE or problem.sorts:
        from xorcert.checker.admission import admit_problem

        try:
            admit_problem(problem, budget)
        except InputError as reason:
            raise Rejected(f"the theory is not admitted: {reason.cause}") from None


def layout_for(problem: Problem, demand: Demand, budget: Budget | None = None) -> Layout:
    """Admit the problem's theory, and return its layout."""
    require_admitted(problem, budget)
    signature = signature_of(problem)
    return _calculus(signature)[0](demand, signature)


def layout_of(program: p.Program, demand: Demand, budget: Budget | None = None) -> Layout:
    """Admit a program's theory and its use of `=` and `dif`, and return the theory's layout."""
    literals = list(p.literals_of(program))
    if any(literal.predicate == p.EQUALS for literal in literals):
        defining = {clause[:2] for clause in program.clauses if clause.head.predicate == p.EQUALS}
        if defining != {p.REFLEXIVITY[:2]}:
            raise Rejected(
                "a program that uses '=' must have the clause X = X for it, and no other"
            )
    if any(clause.head.predicate == p.DIF for clause in program.clauses):
        raise Rejected("dif can have no clause")
    if any(literal.predicate == p.DIF and len(literal.args) != 2 for literal in literals):
        raise Rejected("dif takes two arguments")
    terms = p.arguments_of(literals) if program.theory != FREE else ()
    problem = with_theory(Problem((term, ZERO) for term in terms), program.theory)
    return layout_for(problem, demand, budget)


def branch_of(
    layout: Layout,
    facts: list[Term],
    variables: Sequence[str] = (),
    unifiers: Sequence[Substitution] = (),
) -> Branch:
    """Return the branch at which a derivation from `facts`, which are laid out, starts."""
    return Branch(_calculus(layout.signature)[1], layout, facts, variables, unifiers)


def root(layout: Layout, problem: Problem, unifiers: Sequence[Substitution]) -> Branch:
    facts = [layout(lhs ^ rhs) for lhs, rhs in problem.equations]
    return branch_of(layout, facts, problem.variables, unifiers)


def matching(layout: Layout, patterns: Sequence[Term], subjects: Sequence[Term]) -> Branch:
    """Return the branch for pattern = frozen subject. A frozen variable keeps its sort."""
    frozen = map(layout.under(freezing(subjects)), subjects)
    return branch_of(layout, [layout(p) ^ s for p, s in zip(patterns, frozen, strict=True)])


def unmatched(
    layout: Layout,
    patterns: Sequence[Term],
    subjects: Sequence[Term],
    derivation: Sequence[Any],
    label: str,
) -> None:
    """No δ turns all patterns into their subjects: frozen, it would solve these equations."""
    replay(matching(layout, patterns, subjects), derivation, label)
