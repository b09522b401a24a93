"""Equations that share no variable can be decided apart."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import chain

from xorcert.certificates import Derivation
from xorcert.problems import Problem, atoms_of, with_theory
from xorcert.substitutions import Substitution
from xorcert.terms import Atom, atoms_in
from xorcert.unify.learning.segments import renumbered


def parts(problem: Problem) -> list[list[int]]:
    """Number the equations in groups that share no variable, the smallest group first."""
    leader: dict[Atom | int, Atom | int] = {}  # of the atoms that hold a variable, and equations

    def find(item: Atom | int) -> Atom | int:
        while leader[item] != item:
            leader[item] = leader[leader[item]]
            item = leader[item]
        return item

    def join(item: Atom | int, inside: Iterable[Atom]) -> None:
        for atom in filter(leader.__contains__, inside):
            leader[find(atom)] = find(leader.setdefault(item, item))

    for atom in atoms_of(problem):
        if atom.is_variable:
            leader[atom] = atom
        join(atom, chain(*atom.args))
    for number, equation in enumerate(problem.equations, 1):
        leader[number] = number
        join(number, chain(*equation))
    groups = defaultdict(list)
    for number in range(1, len(problem.equations) + 1):
        groups[find(number)].append(number)

    def size(group: list[int]) -> int:
        return sum(len(side) for number in group for side in problem.equations[number - 1])

    return sorted(groups.values(), key=size)


def refute_part(
    problem: Problem, decide: Callable[[Problem], Substitution | Derivation]
) -> Derivation | None:
    """Decide the parts one by one, if there are several. Refute the whole from one that fails."""
    groups = parts(problem)
    if len(groups) < 2:
        return None
    # The names that cases bring in begin with "_", and must be new to the other parts too.
    taken = {atom.name for atom in atoms_of(problem) if atom.name.startswith("_")}
    for numbers in groups:
        equations = [problem.equations[number - 1] for number in numbers]
        others = taken - {atom.name for atom in atoms_in(chain(*equations))}
        part = Problem(equations, variables=others)
        outcome = decide(with_theory(part, problem.theory, problem.sorts))
        if isinstance(outcome, tuple):
            return _within(problem, numbers, outcome)
    return None


def _within(problem: Problem, numbers: list[int], refutation: Derivation) -> Derivation:
    """Turn the refutation of a part into one of the whole problem."""
    others = len(problem.equations) - len(numbers)

    def number(old: int) -> int:
        return numbers[old - 1] if old <= len(numbers) else old + others

    return tuple(renumbered(step, number) for step in refutation)
