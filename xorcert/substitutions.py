"""Substitutions, and the normal form that decides equivalence modulo XOR."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain

from xorcert.limits import Budget
from xorcert.terms import Atom, Term, atoms_in, cancel, variable_term, variables_in

# Variables by name. The bindings are simultaneous, and a variable left out maps to itself.
Substitution = Mapping[str, Term]

# No problem or answer may use a name with a space, so frozen names are always new.
FROZEN = "frozen "


Replace = Callable[[Atom], tuple[Atom, ...]]
Rewrite = Callable[[Sequence[Atom]], Term]


def rewriter(
    replace: Replace, budget: Budget | None = None, reduce: Replace | None = None
) -> Rewrite:
    """Return a function that replaces variables and constants, and normalises.

    It visits each distinct atom once over all its calls. `reduce` replaces each application once
    its arguments are done. Both must give normal forms.
    """
    images: dict[Atom, Term] = {}

    def combine(term: Sequence[Atom]) -> Term:
        if budget:
            budget.remaining()
        if len(term) == 1:
            return images[term[0]]
        return cancel(chain.from_iterable(map(images.__getitem__, term)))

    def rewrite(term: Sequence[Atom]) -> Term:
        if len(term) == 1 and term[0] in images:
            return images[term[0]]
        for atom in atoms_in([term], images):
            if atom.args:
                args = tuple(map(combine, atom.args))
                built = atom if args == atom.args else Atom(atom.name, args)
                images[atom] = Term(reduce(built) if reduce else (built,))
            else:
                images[atom] = Term(replace(atom))
        return combine(term)

    return rewrite


def applier(
    substitution: Substitution,
    budget: Budget | None = None,
    rewriter: Callable[[Replace, Budget | None], Rewrite] = rewriter,
) -> Rewrite:
    """Return a function that applies `substitution` and normalises."""
    normalise = rewriter(lambda atom: (atom,), budget)

    def replace(atom: Atom) -> tuple[Atom, ...]:
        bound = atom.is_variable and atom.name in substitution
        return normalise(substitution[atom.name]) if bound else (atom,)

    return rewriter(replace, budget) if substitution else normalise


def normal_form(term: Term) -> Term:
    """Return the one sorted, repeat-free term that equals `term` modulo XOR."""
    return applier({})(term)


def equivalent(left: Term, right: Term) -> bool:
    """Say whether two terms are equal modulo XOR."""
    return not normal_form(left ^ right)


def substitute(substitution: Substitution, term: Term) -> Term:
    """Apply all bindings at once, and return the normal form."""
    return applier(substitution)(term)


def compose(second: Substitution, first: Substitution) -> dict[str, Term]:
    """Return the substitution that applies `first` and then `second`."""
    apply = applier(second)
    images = {name: apply(image(first, name)) for name in {**first, **second}}
    return {name: term for name, term in images.items() if term != variable_term(name)}


def image(substitution: Substitution, name: str) -> Term:
    return substitution[name] if name in substitution else variable_term(name)


def freezing(terms: Iterable[Term]) -> dict[str, Term]:
    """Return the substitution that turns each variable of `terms` into a new constant."""
    return {name: Term((Atom(FROZEN + name),)) for name in variables_in(terms)}
