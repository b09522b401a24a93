"""The whole solver: go through the cases, and keep the most general leaves."""

from collections.abc import Iterator, Sequence
from itertools import chain, count

from xorcert.algebra.polynomials import Vectors
from xorcert.certificates import Case, Derivation, Instance, Step
from xorcert.limits import Budget
from xorcert.problems import Problem, atoms_of
from xorcert.substitutions import Substitution, image
from xorcert.terms import Atom, Term, variable_term, variables_in
from xorcert.unify.generality import most_general
from xorcert.unify.homomorphism.branch import Branch, Space
from xorcert.unify.homomorphism.leaf import Leaf, build_leaf
from xorcert.unify.homomorphism.splits import Frame, cases_of
from xorcert.unify.unifications import Cover, Unification, fresh_names


def _leaves(space: Space, segments: list[list[Step]]) -> Iterator[Leaf]:
    """Go through the tree depth first. The steps of each branch are added to `segments`."""
    budget = space.budget
    branch = Branch(space)
    waiting: list[tuple[Branch, list[Case], int]] = []
    for searched in count(1):
        segments.append(branch.steps)
        if branch.saturate():
            frame = Frame(branch)
            if split := frame.split():
                branch.steps.append(split)
                cases = cases_of(split)
                waiting += [(branch, cases, index) for index in reversed(range(len(cases)))]
            else:
                yield build_leaf(frame, fresh_names(atoms_of(space.problem)))
        if not waiting:
            return
        budget.require_cases(searched)
        budget.activity = f"searching case {searched:,}"
        parent, cases, index = waiting.pop()
        branch = parent.fork(cases, index)


def unify(problem: Problem, budget: Budget) -> Unification:
    space = Space(problem, budget)
    segments: list[list[Step]] = []
    leaves = list(_leaves(space, segments))

    def values(number: int, applications: set[Atom]) -> dict[Atom, object]:
        branch = leaves[number].branch
        table = branch.coordinates(branch.basis.live) if applications else {}
        return {atom: table[space.column[atom]] for atom in applications}

    cover = most_general([leaf.branch.cases for leaf in leaves], values, budget)
    kept = {index: number for number, index in enumerate(sorted(set(cover)))}
    for leaf in leaves:
        leaf.branch.steps.append(Instance(0, {}, ()))  # filled in by `derive`

    def derive(members: Sequence[Cover] | None) -> Derivation:
        for leaf, index in zip(leaves, cover, strict=True):
            general = leaves[index]
            own: Cover = kept[index] + 1, general.sigma, {}
            number, member, delta = own if members is None else members[kept[index]]
            gamma: dict[str, Term] = {}
            if delta or leaf is not general:
                used = variables_in(image(member, x) for x in problem.variables)
                gamma = {x: image(delta, x) for x in used}
            if leaf is not general:
                for sigma in (general.defined, leaf.sigma):
                    gamma = _applied(sigma, gamma, space)
            gamma = {x: term for x, term in gamma.items() if term != variable_term(x)}
            leaf.branch.steps[-1] = Instance(number, gamma, leaf.bindings)
        return tuple(chain.from_iterable(segments))

    return Unification(tuple(leaves[index].sigma for index in kept), derive)


def _applied(sigma: Substitution, gamma: Substitution, space: Space) -> dict[str, Term]:
    def replace(atom: Atom) -> tuple[Atom, ...]:
        return image(sigma, atom.name) if atom.is_variable else (atom,)

    apply = Vectors(space.vectors.h, space.budget, replace)
    return {x: apply(term) for x, term in gamma.items()}


def first_unifier(problem: Problem, budget: Budget) -> Substitution | Derivation:
    """Return some unifier, or the derivation which shows that there is none."""
    segments: list[list[Step]] = []
    if (leaf := next(_leaves(Space(problem, budget), segments), None)) is not None:
        return leaf.sigma
    return tuple(chain.from_iterable(segments))
