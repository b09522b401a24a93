"""A problem made ready for the search, and the unifiers of its solved branches."""

from collections.abc import Sequence
from functools import partial
from itertools import chain, filterfalse
from operator import attrgetter

from xorcert.algebra.signatures import signature_of
from xorcert.certificates import Derivation
from xorcert.limits import Budget
from xorcert.problems import Problem, atoms_of
from xorcert.substitutions import Rewrite, Substitution, applier, image, rewriter
from xorcert.terms import (
    Atom,
    Term,
    arguments_in,
    atoms_in,
    cancel,
    named,
    ordered,
    variable_term,
)
from xorcert.theories import TOP, sorted_variable
from xorcert.unify.cases.branch import Branch
from xorcert.unify.cases.leaf import Leaf, build_leaf
from xorcert.unify.cases.shortcuts import Shortcuts
from xorcert.unify.cases.space import Space
from xorcert.unify.cases.splits import Solved
from xorcert.unify.cases.tree import Explored, explore
from xorcert.unify.elimination import Log, eliminate, solved_form
from xorcert.unify.unifications import fresh_names

_name = attrgetter("name")
_is_variable = attrgetter("is_variable")


class Root:
    """A problem in normal form. Unless it is `proving`, it takes short cuts."""

    def __init__(self, problem: Problem, budget: Budget, proving: bool = True) -> None:
        self.problem = problem
        self.budget = budget
        self.proving = proving
        self.signature = signature_of(problem)
        self.atoms = atoms_of(problem)
        self.equations: Sequence[Sequence[Atom]] = [(*lhs, *rhs) for lhs, rhs in problem.equations]
        self._inside: set[Atom] = set()  # the summands of arguments
        self._shortcuts: Shortcuts | None = None
        self._log: Log | None = None
        self._solved_form: dict[Atom, Term] | None = None
        # A rule or commutativity can come into play only through a symbol of the problem.
        special = (*self.signature.rules, *problem.theory.commutative)
        self._equational = bool(special) and not set(map(_name, self.atoms)).isdisjoint(special)
        if self._equational or (self.atoms and self.atoms[-1].args):
            self._normalise()
            self._shortcuts = None if proving else Shortcuts(self.atoms, self.signature, budget)

    def _applier(self, substitution: Substitution) -> Rewrite:
        if not self._equational:
            return applier(substitution, self.budget)
        from xorcert.algebra.rewriting import applier_in  # here, for a quick start without a theory

        return applier_in(self.signature, substitution, self.budget)

    def _normalise(self) -> None:
        """Put arguments in normal form, so that applications which are equal are one atom."""
        has_sums = max(map(len, arguments_in(self.atoms)), default=0) > 1
        normalise = self._applier({}) if has_sums or self._equational else cancel
        self.equations = list(map(normalise, self.equations))
        self.budget.remaining()
        applications = list(filterfalse(_is_variable, atoms_in(self.equations)))
        # A variable that stands in no argument makes the better pivot.
        self._inside = set(chain.from_iterable(arguments_in(applications)))
        variables = sorted(filter(_is_variable, self.atoms), key=self._inside.__contains__)
        self.atoms = variables + applications

    def log(self) -> Log:
        if self._log is None:
            self._log = eliminate(self.equations, self.atoms, self.budget, self._held())
        return self._log

    def solved_form(self) -> dict[Atom, Term]:
        if self._solved_form is None:
            self._solved_form = solved_form(self.log(), self.atoms, self.budget)
        return self._solved_form

    def evident_unifiers(self) -> tuple[Substitution, ...] | None:
        """Answer without a search, if a sum is plainly not 0 or elimination leaves nothing open."""
        if self._shortcuts and any(map(self._shortcuts.is_never_zero, map(set, self.equations))):
            return ()
        if self.log().relations or not self._inside.isdisjoint(self.log().pivots):
            return None
        solved = self.solved_form()
        return ({x.name: solved[x] for x in ordered(solved)},)

    def _held(self) -> set[Atom]:
        """Return the variables whose sort does not hold every sum of the equations' summands."""
        signature = self.signature
        if not signature.theory.sorts:
            return set()
        used = set(map(signature.sort, set(chain.from_iterable(self.equations))))
        wide = [TOP] + [sort for sort in signature.theory.sums if used <= signature.below[sort]]
        return {x for x in self.atoms if x.is_variable and signature.sort(x) not in wide}

    def branch(self) -> Branch:
        log, shortcuts = self.log(), self._shortcuts
        rigid = frozenset(shortcuts.irreducible if shortcuts else ())
        branch = Branch(Space(self.atoms, log, self.budget, self.signature, rigid), shortcuts)
        for cited, term in log.relations:
            if not branch.closed:
                branch.add(branch.space.locate(term)[0], sum([1 << fact for fact in cited]))
        return branch

    def explore(self, first: bool = False) -> Explored:
        if explored := explore(self.branch(), self.budget, first):
            return explored
        from xorcert.unify.learning import parts  # most problems need neither
        from xorcert.unify.learning import search as learning

        decide = partial(first_unifier, budget=self.budget, proving=self.proving)
        if (refutation := parts.refute_part(self.problem, decide)) is not None:
            return [], lambda: refutation
        return learning.Learning(self.branch(), self.budget).explore(first)

    def leaf(self, solved: Solved) -> Leaf:
        fresh = fresh_names(atoms_of(self.problem))
        leaf = build_leaf(*solved, self.solved_form(), fresh, self.proving)
        return self._tidied(leaf) if self._equational or self.problem.theory.sorts else leaf

    def _tidied(self, leaf: Leaf) -> Leaf:
        """Normalise a unifier, and name its new variables: after the user's, or in order."""
        signature, sigma = self.signature, leaf.sigma
        if self._equational:
            sigma = dict(zip(sigma, map(self._applier({}), sigma.values()), strict=True))
        own = set(self.problem.variables)
        inside = atoms_in(sigma.values()) if leaf.gamma or leaf.branch.space.new else []
        new = [x for x in inside if x.is_variable and x.name not in own]
        if not new:
            return Leaf(leaf.branch, sigma, leaf.gamma, leaf.bindings)
        renamed: dict[Atom, Atom] = {}
        for name, term in sigma.items():
            x = named(name, True)
            if len(term) == 1 and term[0] in new and signature.sort(x) == signature.sort(term[0]):
                renamed.setdefault(term[0], x)
        fresh = fresh_names(atoms_of(self.problem))
        for x in ordered(set(new).difference(renamed)):
            renamed[x] = sorted_variable(next(fresh), signature.sort(x))
        orient = (lambda atom: (signature.oriented(atom),)) if self._equational else None
        rename = rewriter(lambda atom: (renamed.get(atom, atom),), self.budget, orient)
        sigma = {name: rename(term) for name, term in sigma.items()}
        sigma = {name: term for name, term in sigma.items() if term != variable_term(name)}
        gamma = {y.name: image(leaf.gamma, x.name) for x, y in renamed.items()}
        return Leaf(leaf.branch, sigma, gamma, leaf.bindings)


def first_unifier(
    problem: Problem, budget: Budget, proving: bool = True
) -> Substitution | Derivation:
    """Return some unifier, or else the steps which show that there is none, if it is `proving`."""
    if problem.theory.homomorphism is not None:
        from xorcert.unify.homomorphism import search  # most problems do not need it

        return search.first_unifier(problem, budget)
    root = Root(problem, budget, proving)
    if not proving and (evident := root.evident_unifiers()) is not None:
        return evident[0] if evident else ()
    solved, derivation = root.explore(first=True)
    if solved:
        return root.leaf(solved[0]).sigma
    return derivation() if proving else ()
