"""Brute force, sharing no code with xorcert.

A term is a frozenset of atoms, so that XOR is `^`. An atom is a variable's name, or a tuple of a
symbol and its arguments.
"""

from functools import reduce
from itertools import product
from operator import xor

ZERO = frozenset()


def total(terms):
    return reduce(xor, terms, ZERO)


def var(name):
    return frozenset([name])


def app(symbol, *arguments):
    return frozenset([(symbol, *arguments)])


def of(term):
    """Convert one of xorcert's terms."""
    return total(var(a.name) if a.is_variable else app(a.name, *map(of, a.args)) for a in term)


def substitution_of(sigma):
    return {name: of(term) for name, term in sigma.items()}


def equations_of(problem):
    return [(of(lhs), of(rhs)) for lhs, rhs in problem.equations]


def apply(sigma, term):
    return total(
        sigma.get(atom, var(atom))
        if isinstance(atom, str)
        else app(atom[0], *(apply(sigma, argument) for argument in atom[1:]))
        for atom in term
    )


def subterms(terms):
    """The terms, their summands and all arguments."""
    found = set()
    for term in terms:
        found |= {term, *(frozenset([atom]) for atom in term)}
        found |= subterms(each for atom in term if not isinstance(atom, str) for each in atom[1:])
    return found


def variables(terms):
    return sorted({atom for term in subterms(terms) for atom in term if isinstance(atom, str)})


def span(terms):
    found = {ZERO}
    for term in terms:
        found |= {each ^ term for each in found}
    return found


def solves(sigma, equations):
    return all(apply(sigma, lhs) == apply(sigma, rhs) for lhs, rhs in equations)


def idempotent(sigma):
    return all(apply(sigma, term) == term for term in sigma.values())


def assignments(names, values):
    return (dict(zip(names, chosen, strict=True)) for chosen in product(values, repeat=len(names)))


def solutions(equations, names, values):
    return [theta for theta in assignments(names, values) if solves(theta, equations)]


def covers(sigma, theta):
    """Look for one δ with δσ = θ, where θ binds all of the problem's variables."""
    images = {x: sigma.get(x, var(x)) for x in theta}
    known = {y: theta[x] for x, image in images.items() for y in image if image == {y}}
    known = {y: value for y, value in known.items() if isinstance(y, str)}
    unknown = [y for y in variables(images.values()) if y not in known]
    parts = subterms([*theta.values(), *images.values()]) if unknown else ()
    values = span(part for part in parts if not variables([part]))
    return any(
        all(apply(known | delta, image) == theta[x] for x, image in images.items())
        for delta in assignments(unknown, values)
    )


def ground_values(equations):
    """Values for variables. In the paper's fragment one new constant stands for all else."""
    atoms = {atom for term in subterms(t for pair in equations for t in pair) for atom in term}
    symbols = [atom for atom in atoms if not isinstance(atom, str)]
    values = span(app(*atom) for atom in symbols if len(atom) == 1)
    if all(len(atom) == 1 for atom in symbols):
        return span([*values, app("other")])
    return values | {app("f", ZERO), app("f", app("a")), app("f", app("b")) ^ app("a")}


def judge(problem, unifiers):
    """Return the claims that brute force refutes.

    This is exact for the paper's fragment. With function symbols it may overlook a missed unifier.
    """
    equations = equations_of(problem)
    members = [substitution_of(sigma) for sigma in unifiers]
    refuted = set()
    if not all(solves(sigma, equations) for sigma in members):
        refuted.add("solves")
    if not all(map(idempotent, members)):
        refuted.add("idempotent")
    for theta in solutions(equations, problem.variables, ground_values(equations)):
        if not any(covers(sigma, theta) for sigma in members):
            return refuted | {"most_general" if members else "unsatisfiable"}
    return refuted
