"""Which unifiers are instances of which. Matching is unification with the subjects frozen."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain

from xorcert.algebra.rewriting import applier_in, rewriter_in
from xorcert.algebra.signatures import PLAIN, InTheory, Signature, signature_of
from xorcert.certificates import Derivation
from xorcert.limits import Budget
from xorcert.problems import Problem, atoms_of, with_theory
from xorcert.substitutions import Substitution, compose, freezing, image
from xorcert.terms import (
    ZERO,
    Atom,
    Term,
    atoms_in,
    cancel,
    same_symbol,
    variable_term,
    variables_in,
)
from xorcert.unify.roots import first_unifier
from xorcert.unify.unifications import Cover

# `Profile.classes` costs as much as several tries of `forced`, so this many comparisons put it off.
FEW = 4

Pairs = Sequence[tuple[Term, Term]]


def frozen(pairs: Pairs, within: InTheory, budget: Budget) -> tuple[Problem, Substitution]:
    """Return the problem pattern = frozen subject, and the substitution that froze them."""
    freeze = freezing(subject for _, subject in pairs)
    apply = applier_in(within, freeze, budget)
    problem = Problem((pattern, apply(subject)) for pattern, subject in pairs)
    return with_theory(problem, within.theory, within.sorts), freeze


def thawed(matcher: Substitution, freeze: Substitution, within: InTheory) -> dict[str, Term]:
    variables = {term[0]: variable_term(name) for name, term in freeze.items()}
    thaw = rewriter_in(within, lambda atom: variables.get(atom) or (atom,))
    images = {name: thaw(term) for name, term in matcher.items()}
    return {name: term for name, term in images.items() if term != variable_term(name)}


def match(
    pairs: Pairs, budget: Budget, within: InTheory = PLAIN, prove: bool = True
) -> Substitution | Derivation:
    """Return a δ with δ(pattern) = subject for all pairs, or else the derivation of none.

    Unless it is to `prove`, it takes short cuts, and that derivation proves nothing.
    """
    problem, freeze = frozen(pairs, within, budget)
    outcome = first_unifier(problem, budget, prove)
    if isinstance(outcome, tuple):
        return outcome
    # Any value of its sort serves for a new variable, and 0 cannot clash with the caller's names.
    signature, own = signature_of(within), set(problem.variables)
    new = [x for x in atoms_in(outcome.values()) if x.is_variable and x.name not in own]
    ground = applier_in(within, {x.name: ZERO for x in new if not signature.rigid(x)}, budget)
    return thawed({x: ground(term) for x, term in outcome.items()}, freeze, within)


def instantiation(
    general: Substitution,
    special: Substitution,
    variables: Iterable[str],
    budget: Budget,
    within: InTheory = PLAIN,
    prove: bool = True,
) -> Substitution | Derivation:
    """Return a δ with δ(general(x)) = special(x) for all `variables`, or the proof of none."""
    pairs = [(image(general, x), image(special, x)) for x in variables]
    return match(pairs, budget, within, prove)


def forced(pairs: Pairs, signature: Signature, budget: Budget) -> dict[str, Term] | None:
    """Return bindings that every matcher of these normal forms has, or None if there is none.

    If they bind all the patterns' variables, they are a matcher. Most pairs of unifiers are
    decided so, at a tenth of the cost of a search.
    """
    delta: dict[str, Term] = {}
    waiting, later = dict.fromkeys(pairs), []
    while waiting:
        found = list(waiting)
        for pattern, subject in found:  # grows as it goes
            p = pattern[0] if len(pattern) == 1 else None
            if p and p.is_variable:
                is_same = delta.setdefault(p.name, subject) == subject
                if not is_same or not signature.fits(subject, signature.sort(p)):
                    return None
            elif not p or not signature.rigid(p):
                later.append((pattern, subject))
            elif len(subject) != 1 or not same_symbol(p, subject[0]):
                return None
            elif signature.commutes(p):
                later.append((pattern, subject))
            else:
                for pair in zip(p.args, subject[0].args, strict=True):
                    if pair not in waiting:
                        found.append(pair)
                    waiting[pair] = None
        if not later:
            break
        apply, waiting, unsettled = applier_in(signature, delta, budget), {}, []
        unbound: set[Atom] = set()
        for atom in atoms_in(pattern for pattern, _ in later):
            if (atom.is_variable and atom.name not in delta) or unbound & set(chain(*atom.args)):
                unbound.add(atom)
        for pattern, subject in later:
            unknown = [atom for atom in pattern if atom in unbound]
            if not unknown and apply(pattern) != subject:
                return None
            if len(unknown) == 1 and unknown[0].is_variable:
                rest = apply([atom for atom in pattern if atom is not unknown[0]])
                waiting[Term(unknown), cancel(subject ^ rest)] = None
            elif unknown:
                unsettled.append((pattern, subject))
        later = unsettled
    return delta


class Profile:
    """A substitution, and which of the problem's applications it makes equal.

    An instance keeps them equal. That rules out most pairs of unifiers without any matching.
    The substitution may be given as `normal` in a signature, and is then taken as it is.
    """

    def __init__(
        self,
        substitution: Substitution,
        problem: Problem,
        budget: Budget,
        normal: Signature | None = None,
    ) -> None:
        self.substitution = substitution
        self.problem = problem
        self.budget = budget
        self.signature = normal or signature_of(problem)
        names = problem.variables if self.signature.refined else ()
        self.values = [image(substitution, x) for x in names]
        if not normal:
            self.values = list(map(applier_in(self.signature, {}, budget), self.values))
        self._comparisons = 0

    @cached_property
    def parameters(self) -> set[str]:
        return set(variables_in(self.values))

    @cached_property
    def classes(self) -> list[int]:
        apply = applier_in(self.signature, self.substitution, self.budget)
        atoms = [atom for atom in atoms_of(self.problem) if atom.args or self.signature.refined]
        first: dict[Term, int] = {}
        return [first.setdefault(apply([atom]), n) for n, atom in enumerate(atoms)]

    @cached_property
    def merged(self) -> list[tuple[int, int]]:
        return [(n, earlier) for n, earlier in enumerate(self.classes) if n != earlier]

    def match(self, special: "Profile", prove: bool = True) -> Substitution | Derivation:
        """Return the δ that turns this into `special`, or the proof that there is none."""
        pair = self.substitution, special.substitution
        return instantiation(*pair, self.problem.variables, self.budget, self.signature, prove)

    def matcher(self, special: "Profile") -> Substitution | None:
        self._comparisons += 1
        is_early = self.signature.refined and self._comparisons <= FEW
        if not is_early and self._merges_more(special):
            return None
        if self.signature.refined:
            pairs = list(zip(self.values, special.values, strict=True))
            if (delta := forced(pairs, self.signature, self.budget)) is None:
                return None
            if delta.keys() >= self.parameters:
                return {x: term for x, term in delta.items() if term != variable_term(x)}
        if is_early and self._merges_more(special):
            return None
        outcome = self.match(special, prove=False)
        return None if isinstance(outcome, tuple) else outcome

    def _merges_more(self, other: "Profile") -> bool:
        classes = other.classes
        for left, right in self.merged:  # noqa: SIM110 (a generator would double the time)
            if classes[left] != classes[right]:
                return True
        return False


def covering_member(members: Sequence[Profile], special: Profile) -> Cover | None:
    """Return the number of a member that `special` is an instance of, that member, and δ."""
    for number, member in enumerate(members, 1):
        if (delta := member.matcher(special)) is not None:
            return number, member.substitution, delta
    return None


def redundant_members(members: dict[int, Profile]) -> dict[int, tuple[int, Substitution]]:
    """Map each member that can be left out to one that stays and covers it, and to its δ."""
    kept: dict[int, Profile] = {}
    cover: dict[int, tuple[int, Substitution]] = {}
    for number, member in members.items():
        member.budget.remaining()
        for general, each in kept.items():
            if (delta := each.matcher(member)) is not None:
                cover[number] = general, delta
                break
        else:
            weaker = {n: d for n, each in kept.items() if (d := member.matcher(each)) is not None}
            if weaker:
                for n, (by, delta) in cover.items():
                    if by in weaker:
                        cover[n] = number, compose(delta, weaker[by])
            for n, delta in weaker.items():
                del kept[n]
                cover[n] = number, delta
            kept[number] = member
    return dict(sorted(cover.items()))
