"""Matching is unification with the subject's variables frozen."""

from collections.abc import Iterable, Sequence

from xorcert.certificates import Derivation
from xorcert.limits import Budget
from xorcert.problems import Problem
from xorcert.substitutions import Substitution, applier, compose, freezing, image, rewriter
from xorcert.terms import ZERO, Term, atoms_in, variable_term, variables_in
from xorcert.unify.search import first_unifier, fresh_names, unify


def _frozen(pairs: Sequence[tuple[Term, Term]]) -> tuple[Problem, Substitution]:
    freeze = freezing(subject for _, subject in pairs)
    apply = applier(freeze)
    return Problem((pattern, apply(subject)) for pattern, subject in pairs), freeze


def _thawed(matcher: Substitution, freeze: Substitution) -> dict[str, Term]:
    variables = {term[0]: variable_term(name) for name, term in freeze.items()}
    thaw = rewriter(lambda atom: variables.get(atom) or (atom,))
    images = {name: thaw(term) for name, term in matcher.items()}
    return {name: term for name, term in images.items() if term != variable_term(name)}


def matchers(pairs: Sequence[tuple[Term, Term]], budget: Budget) -> list[Substitution]:
    """Return a minimal complete set of the δ with δ(pattern) = subject for all pairs."""
    problem, freeze = _frozen(pairs)
    atoms = atoms_in(term for pair in pairs for term in pair)
    found: list[Substitution] = []
    for matcher in unify(problem, budget).unifiers:
        # A parameter must not be taken for the subject's variable of the same name.
        images = [image(matcher, x) for x in problem.variables]
        fresh = fresh_names(atoms + atoms_in(images))
        apart = {x: variable_term(next(fresh)) for x in variables_in(images) if x in freeze}
        renamed = compose(apart, matcher)
        found.append(_thawed({x: renamed[x] for x in problem.variables if x in renamed}, freeze))
    return found


def instantiation(
    general: Substitution, special: Substitution, variables: Iterable[str], budget: Budget
) -> Substitution | Derivation:
    """Return a δ with δ(general(x)) = special(x) for all `variables`, or the proof of none."""
    problem, freeze = _frozen([(image(general, x), image(special, x)) for x in variables])
    outcome = first_unifier(problem, budget)
    if isinstance(outcome, tuple):
        return outcome
    # Any value serves for a new variable, and 0 cannot clash with the caller's names.
    new = set(variables_in(outcome.values())) - set(problem.variables)
    ground = applier(dict.fromkeys(new, ZERO), budget)
    return _thawed({x: ground(term) for x, term in outcome.items()}, freeze)
