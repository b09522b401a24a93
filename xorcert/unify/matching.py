"""All the ways to match patterns against subjects."""

from collections.abc import Sequence

from xorcert.algebra.signatures import PLAIN, InTheory, signature_of
from xorcert.limits import Budget
from xorcert.substitutions import Substitution, compose, image
from xorcert.terms import Atom, Term, atoms_in, variables_in
from xorcert.theories import sorted_variable
from xorcert.unify.covering import frozen, thawed
from xorcert.unify.covering import instantiation as instantiation
from xorcert.unify.search import unifiers_of
from xorcert.unify.unifications import fresh_names


def matchers(
    pairs: Sequence[tuple[Term, Term]], budget: Budget, within: InTheory = PLAIN
) -> list[Substitution]:
    """Return a minimal complete set of the δ with δ(pattern) = subject for all pairs."""
    problem, freeze = frozen(pairs, within, budget)
    sort = signature_of(within).sort
    atoms = atoms_in(term for pair in pairs for term in pair)
    found: list[Substitution] = []
    for matcher in unifiers_of(problem, budget):
        # A parameter must not be taken for the subject's variable of the same name.
        images = [image(matcher, x) for x in problem.variables]
        fresh = fresh_names(atoms + atoms_in(images))
        apart = {
            x: Term((sorted_variable(next(fresh), sort(Atom(x, (), True))),))
            for x in variables_in(images)
            if x in freeze
        }
        renamed = compose(apart, matcher)
        own = {x: renamed[x] for x in problem.variables if x in renamed}
        found.append(thawed(own, freeze, within))
    return found
