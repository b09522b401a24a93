"""Showing that equations do not make all terms equal, by a meaning for them on two values."""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from itertools import islice, product
from operator import and_, or_, xor

from xorcert.languages.proverif.meaning.vocabulary import variables_of
from xorcert.terms import Atom, Term, atoms_in

_MAX_VARIABLES = 10
_MAX_STEPS = 500_000  # each evaluates one atom

# A value has a bit for each assignment to the variables, so -1 is always true.
_Meaning = Callable[[Sequence[int]], int]
_CONSTANT: tuple[_Meaning, ...] = (lambda _: 0, lambda _: -1)
_UNARY = (*_CONSTANT, lambda args: args[0], lambda args: ~args[0])
_WIDER = (
    *_UNARY[:3],
    lambda args: args[-1],
    lambda args: reduce(xor, args),
    lambda args: reduce(and_, args),
    lambda args: reduce(or_, args),
)


def has_two_valued_model(equations: Sequence[tuple[Term, Term]]) -> bool:
    """Try the usual connectives, as for a ring or a lattice. Each term must be one atom."""
    atoms = atoms_in(side for equation in equations for side in equation)
    arities = {atom.name: len(atom.args) for atom in atoms if not atom.is_variable}
    if any(len(variables_of(equation)) > _MAX_VARIABLES for equation in equations):
        return False
    tables = [(equation, _columns(variables_of(equation))) for equation in equations]
    choices = [(_CONSTANT, _UNARY, _WIDER)[min(arity, 2)] for arity in arities.values()]
    for meanings in islice(product(*choices), _MAX_STEPS // len(atoms)):
        chosen = dict(zip(arities, meanings, strict=True))
        if all(_holds(equation, columns, chosen) for equation, columns in tables):
            return True
    return False


def _columns(variables: Sequence[Atom]) -> dict[Atom, int]:
    rows = range(1 << len(variables))
    return {x: sum(1 << row for row in rows if row >> n & 1) for n, x in enumerate(variables)}


def _holds(
    equation: tuple[Term, Term], columns: Mapping[Atom, int], meanings: Mapping[str, _Meaning]
) -> bool:
    values: dict[Atom, int] = {}
    for atom in atoms_in(equation):
        args = [values[inner] for (inner,) in atom.args]
        values[atom] = columns[atom] if atom.is_variable else meanings[atom.name](args)
    (left,), (right,) = equation
    return values[left] == values[right]
