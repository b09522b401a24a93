"""The whole solver: eliminate, go through the cases, and keep the most general leaves."""

from collections.abc import Sequence

from xorcert.certificates import Case, Derivation, Instance
from xorcert.limits import Budget
from xorcert.problems import Problem
from xorcert.substitutions import Substitution, compose, image
from xorcert.terms import Atom, variables_in
from xorcert.unify.cases.branch import Branch
from xorcert.unify.cases.leaf import Leaf
from xorcert.unify.generality import most_general
from xorcert.unify.roots import Root
from xorcert.unify.roots import first_unifier as first_unifier
from xorcert.unify.unifications import Cover, Unification
from xorcert.unify.unifications import fresh_names as fresh_names


def _most_general(branches: Sequence[Branch], budget: Budget) -> list[int]:
    def values(number: int, applications: set[Atom]) -> dict[Atom, int]:
        branch = branches[number]
        return {atom: branch.rest(1 << branch.space.bit[atom]) for atom in applications}

    assumed = [[case for case in branch.cases if isinstance(case, Case)] for branch in branches]
    return most_general(assumed, values, budget)


def _only_pairs(branches: Sequence[Branch]) -> bool:
    """A theory's cases exclude nothing, and rules can meet a case behind the facts' back."""
    return all(
        b.space.rigid == b.space.applications and set(map(type, b.cases)) <= {Case}
        for b in branches
    )


def _redundant(root: Root, leaves: list[Leaf]) -> dict[int, tuple[int, Substitution]]:
    from xorcert.unify.covering import Profile, redundant_members  # only theories need it

    profiles = [Profile(leaf.sigma, root.problem, root.budget, root.signature) for leaf in leaves]
    return redundant_members(dict(enumerate(profiles)))


def _covers(root: Root, leaves: list[Leaf]) -> list[tuple[int, Substitution]]:
    """Return, for each leaf, the one that is kept and covers it, and the δ by which it does."""
    if len(leaves) < 2:
        return [(0, {})] * len(leaves)
    if _only_pairs(branches := [leaf.branch for leaf in leaves]):
        return [
            (index, {} if leaf is leaves[index] else compose(leaf.sigma, leaves[index].gamma))
            for leaf, index in zip(leaves, _most_general(branches, root.budget), strict=True)
        ]
    cover = _redundant(root, leaves)
    return [cover.get(number, (number, {})) for number in range(len(leaves))]


def unifiers_of(problem: Problem, budget: Budget) -> tuple[Substitution, ...]:
    """Return a minimal complete set without a derivation, which is quicker."""
    if problem.theory.homomorphism is not None:
        return unify(problem, budget).unifiers
    root = Root(problem, budget, proving=False)
    if (evident := root.evident_unifiers()) is not None:
        return evident
    solved = root.explore()[0]
    if len(solved) < 2:
        return (root.leaf(solved[0]).sigma,) if solved else ()
    budget.activity = f"building {len(solved):,} unifiers"
    if _only_pairs(branches := [each.branch for each in solved]):
        kept = sorted(set(_most_general(branches, budget)))
        return tuple([root.leaf(solved[index]).sigma for index in kept])
    leaves = list(map(root.leaf, solved))
    redundant = _redundant(root, leaves)
    return tuple([leaf.sigma for number, leaf in enumerate(leaves) if number not in redundant])


def unify(problem: Problem, budget: Budget) -> Unification:
    if problem.theory.homomorphism is not None:
        from xorcert.unify.homomorphism import search  # most problems do not need it

        return search.unify(problem, budget)
    root = Root(problem, budget)
    solved, derivation = root.explore()
    budget.activity = f"building {len(solved):,} unifiers"
    leaves = [root.leaf(each) for each in solved]
    covers = _covers(root, leaves)
    kept = {index: number for number, index in enumerate(sorted({index for index, _ in covers}))}
    for leaf in leaves:
        leaf.branch.steps.append(Instance(0, {}, ()))  # filled in by `derive`

    def derive(members: Sequence[Cover] | None) -> Derivation:
        for leaf, (index, delta) in zip(leaves, covers, strict=True):
            budget.remaining()
            number, member = kept[index] + 1, leaves[index].sigma
            if members is not None:
                number, member, theirs = members[kept[index]]
                delta = compose(delta, theirs)
            gamma = compose(leaf.gamma, delta) if delta else leaf.gamma
            if gamma:
                used = variables_in(image(member, x) for x in problem.variables)
                gamma = {name: gamma[name] for name in used if name in gamma}
            leaf.branch.steps[-1] = Instance(number, gamma, leaf.bindings)
        return derivation()

    return Unification(tuple(leaves[index].sigma for index in kept), derive)
