"""Unification problems."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, filterfalse, repeat
from typing import NamedTuple, NoReturn

from xorcert.errors import InputError
from xorcert.messages import plural
from xorcert.terms import Atom, Term, args_of, atoms_in, is_ground, named, ordered
from xorcert.theories import FREE, Theory


class Equation(NamedTuple):
    lhs: Term
    rhs: Term


class Problem:
    """Equations between terms. `variables` holds those that occur, and any others declared.

    `sorts` gives variables their sorts in `theory`. `notes` says where the text from which the
    problem was read could have meant something else.
    """

    equations: tuple[Equation, ...]
    variables: tuple[str, ...]
    constants: tuple[str, ...]
    name: str | None
    _atoms: list[Atom]
    # The defaults also serve problems that an earlier release pickled.
    theory: Theory = FREE
    sorts: Mapping[str, str] = {}
    notes: tuple[str, ...] = ()
    _notation: object = None
    _written: tuple[str | None, ...] = ()

    def __init__(
        self,
        equations: Iterable[tuple[Term, Term]],
        *,
        variables: Iterable[str] = (),
        constants: Iterable[str] = (),
        name: str | None = None,
    ) -> None:
        pairs = tuple(map(_equation, equations))
        declared = [*map(named, listed(variables, "variables"), repeat(True))]
        declared += map(named, listed(constants, "constants"), repeat(False))
        atoms = atoms_in(_with_new_atoms([*chain.from_iterable(pairs), declared]))
        require_signature(atoms)
        leaves = ordered(filterfalse(args_of, atoms))
        names = tuple([atom.name for atom in leaves])
        first_constant = len(leaves) - sum(map(is_ground, leaves))
        vars(self).update(
            equations=pairs,
            variables=names[:first_constant],
            constants=names[first_constant:],
            name=name,
            _atoms=atoms,
        )

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("problems are immutable")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Problem):
            return NotImplemented
        fields = "equations", "variables", "theory", "sorts"
        return all(getattr(self, field) == getattr(other, field) for field in fields)

    def __hash__(self) -> int:
        return hash((self.equations, self.variables))

    def __repr__(self) -> str:
        equations = [f"{lhs} = {rhs}" for lhs, rhs in self.equations]
        return f"Problem({equations}, variables={list(self.variables)})"


def atoms_of(problem: Problem) -> list[Atom]:
    """Return all the problem's atoms, each after those in its arguments."""
    return problem._atoms


def texts_of(problem: Problem) -> tuple[str | None, ...]:
    """Return the user's text of each equation, where it is known. Certificates repeat it."""
    return problem._written


def as_written(problem: Problem, texts: Iterable[str | None]) -> Problem:
    """Return the same problem, with the text from which each equation was read."""
    return _changed(problem, _written=tuple(texts))


def with_theory(problem: Problem, theory: Theory, sorts: Mapping[str, str] = {}) -> Problem:
    """Return the same equations in `theory`, with these sorts for their variables."""
    return _changed(problem, theory=theory, sorts=dict(sorts))


def notation_of(problem: Problem) -> object:
    """Return what the reader left here, so that answers are read in the problem's notation."""
    return problem._notation


def with_notation(problem: Problem, notation: object) -> Problem:
    return _changed(problem, _notation=notation)


def with_notes(problem: Problem, notes: Iterable[str]) -> Problem:
    return _changed(problem, notes=tuple(notes))


def _changed(problem: Problem, **fields: object) -> Problem:
    copy = object.__new__(Problem)
    vars(copy).update(vars(problem), **fields)
    return copy


def _with_new_atoms(terms: Iterable[Sequence[Atom]]) -> list[Sequence[Atom]]:
    """Skip terms whose summands have all come before, as most in a dense system have."""
    seen: set[Atom] = set()
    found = []
    for term in terms:
        if not seen.issuperset(term):
            seen.update(term)
            found.append(term)
    return found


def _equation(sides: object) -> Equation:
    match sides:
        case (Term() as lhs, Term() as rhs):
            return Equation(lhs, rhs)
    raise InputError("an equation is a pair of terms; for text, use parse_problem")


def listed(names: Iterable[str], what: str) -> Iterable[str]:
    """Refuse one string, which would be taken letter by letter."""
    if isinstance(names, str):
        raise InputError(f"'{what}' must be a list of names, not a string")
    return names


def new_names(problem: Problem, atoms: Iterable[Atom]) -> list[Atom]:
    """List the variables and constants among `atoms` that the problem does not use."""
    known = set(problem._atoms)
    return ordered({atom for atom in atoms if not atom.args and atom not in known})


def role(atom: Atom) -> str:
    """Say how an atom uses its name. A name has one role in a problem and its answers."""
    if atom.is_variable:
        return "a variable"
    if not atom.args:
        return "a constant"
    return f"a function of {plural(len(atom.args), 'argument')}"


def require_signature(atoms: Iterable[Atom]) -> None:
    """Refuse a name with two roles: it could not be written down and read back."""
    first: dict[str, Atom] = {}
    for atom in atoms:
        other = first.setdefault(atom.name, atom)
        if other is not atom and (not atom.args or len(other.args) != len(atom.args)):
            raise InputError(f"'{atom.name}' is used as {role(other)} and as {role(atom)}")
