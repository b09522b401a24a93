"""Terms and substitutions as text: in full, or cut short for a message."""

from collections.abc import Iterable
from itertools import islice

from xorcert.messages import shortened
from xorcert.spelling import (
    HUGE,
    NEVER_IN_BACKTICKS,
    Spelling,
    first_written,
    leaf_written,
    written,
)
from xorcert.substitutions import FROZEN, Substitution
from xorcert.terms import Atom, Term, atoms_in, depth_of

BRIEF = 400


class Printer(Spelling[Atom]):
    """Prints the terms that it was made for, and their subterms.

    With `first`, it keeps to the notation of `xorcert/1`, unless `needs_quotes` says it cannot.
    """

    def __init__(
        self,
        terms: Iterable[Term],
        names: dict[str, str] | None = None,
        huge: int = HUGE,
        first: bool = False,
    ) -> None:
        terms = list(terms)
        atoms = atoms_in(terms)
        spell = _first_written if first else leaf_written
        super().__init__(terms, atoms, depth_of(atoms[-1]) if atoms else 0, names, huge, spell)

    def substitution(self, substitution: Substitution) -> dict[str, str]:
        return {name: self.term(term) for name, term in substitution.items()}


def _first_written(atom: Atom) -> str:
    return first_written(atom.name)


def needs_quotes(atoms: Iterable[Atom]) -> bool:
    """Say whether a name such as 'a b' is among these: `xorcert/1` has no way to write it."""
    return any(atom.name[-1] == "'" and _only_in_quotes(atom.name) for atom in atoms)


def _only_in_quotes(name: str) -> bool:
    return bool(NEVER_IN_BACKTICKS.search(name.removeprefix(FROZEN)))


def brief(value: object) -> str:
    return shortened(str(value), BRIEF)


def brief_unifier(sigma: Substitution) -> str:
    bindings = islice(sigma.items(), BRIEF)
    return f"{{{brief(', '.join(f'{written(x)} ↦ {term}' for x, term in bindings))}}}"
