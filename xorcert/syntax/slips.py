"""Notes on equations that are legal, but whose "no unifier" would answer another question."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain

from xorcert.messages import quoted
from xorcert.problems import Problem, atoms_of
from xorcert.syntax.names import is_numeral, symbols_of
from xorcert.syntax.notes import noted_at
from xorcert.syntax.survey import Passage
from xorcert.terms import Atom, arguments_in, atoms_in
from xorcert.theories import BIT


def notes_on_slips(problem: Problem, passages: Sequence[Passage]) -> Iterator[str]:
    yield from _assignments(passages)
    atoms, h = atoms_of(problem), problem.theory.homomorphism
    if atoms and atoms[-1].args:
        yield from _indexed_unknowns(problem, passages)
        if problem.theory.bits or h is not None:
            yield from _equated_to_numerals(problem, passages)


def _assignments(passages: Sequence[Passage]) -> Iterator[str]:
    """A lone `X = f(X)`, or `X = a` and then `X = b`, is a textbook's problem and no program."""
    assigned: dict[Atom, int] = {}
    for number, ((left, right), place, text) in enumerate(passages):
        if len(left) != 1 or left[0].args or left == right:
            continue
        x = left[0]
        before = assigned.get(x)
        assigned[x] = number
        if before is None and text and text.count(x.name) < 2:
            continue
        is_word = len(x.name.strip("0123456789_'~$.")) > 1
        if _is_number(x) or x.name[-1] == "'" == x.name[0]:
            continue
        if x in atoms_in([right]):
            is_assignment = is_word or before is not None or (len(passages) > 1 and x in right)
        elif before is not None:
            between = (terms[1] for terms, _, _ in passages[before + 1 : number])
            is_assignment = is_word or x in atoms_in(between)
        else:
            continue
        if is_assignment:
            says = (
                f"{quoted(x.name)} has one value in all the equations, so this assigns nothing "
                "to it; if it is an assignment, give the new value a name of its own"
            )
            yield noted_at(place, says)
            return


def _is_number(atom: Atom) -> bool:
    return is_numeral(atom.name) or atom.name.startswith(BIT)


def _indexed_unknowns(problem: Problem, passages: Sequence[Passage]) -> Iterator[str]:
    """Sage and Bosphorus write unknowns as x(1)."""
    indexed: dict[str, Atom] = {}
    others = set()
    for atom in atoms_of(problem):
        if atom.args and all(map(_is_number, chain(*atom.args))):
            indexed.setdefault(atom.name, atom)
        else:
            others.add(atom.name)
    for name, atom in indexed.items():
        is_function = (
            name in others or name in symbols_of(problem.theory) or name in ("f", "g", "h")
        )
        is_like_unknown = len(name) == 1 or name[0].isupper() or not problem.variables
        if is_like_unknown and not is_function and name != "pair":
            place = next(place for terms, place, _ in passages if atom in atoms_in(terms))
            says = (
                f"{quoted(str(atom))} is taken as a free symbol applied to a numeral, and so as a "
                "constant; an unknown is written X1"
            )
            yield noted_at(place, says)
            return


def _equated_to_numerals(problem: Problem, passages: Sequence[Passage]) -> Iterator[str]:
    """No application is a sum of numerals, unless a variable that is free to do so takes it up."""
    theory = problem.theory
    uses = Counter(chain(*chain(*problem.equations), *arguments_in(atoms_of(problem))))
    for (left, right), place, _ in passages:
        summands = (*left, *right)
        if any(x.is_variable and uses[x] == 1 for x in summands):
            continue
        if not any(map(_is_number, summands)):
            continue
        for atom in summands:
            if atom.args and atom.name == theory.homomorphism:
                says = (
                    f"{quoted(atom.name)} has no law but that it distributes over XOR, so its "
                    'value is never a numeral: "no unifier" says nothing of a real CRC or '
                    "rotation; for one of those, write an equation for each bit"
                )
            elif atom.args and theory.bits and atom.name not in symbols_of(theory):
                says = (
                    f"{quoted(atom.name)} is taken as a free symbol, whose value is never a bit "
                    'pattern: "no unifier" says nothing of a real function on bits; for a '
                    "linear one, write an equation for each bit"
                )
            else:
                continue
            yield noted_at(place, says)
            return
