"""The equations that the search for a run meets, and the evidence for their outcomes."""

from collections.abc import Callable, Iterable, Sequence
from itertools import count

from xorcert.algebra.rewriting import applier_in
from xorcert.algebra.signatures import Signature
from xorcert.checker.models.ground import Values
from xorcert.errors import Rejected, Undecided
from xorcert.limits import Budget
from xorcert.problems import Problem, with_theory
from xorcert.protocols.runs import Matched, Outcome, Unmatched
from xorcert.substitutions import Substitution
from xorcert.terms import ZERO, Atom, Term, atoms_in, is_ground, same_symbol, variables_in
from xorcert.theories import TOP, sorted_variable
from xorcert.unify.covering import forced
from xorcert.unify.roots import first_unifier
from xorcert.unify.search import unifiers_of

# A guess is not worth a long search.
GUESS_SECONDS, GUESS_CASES = 2.0, 500

Pairs = Sequence[tuple[Term, Term]]


class Equations:
    """Solves equations in a protocol's theory, and remembers: a search meets most of them often."""

    def __init__(self, values: Values, budget: Budget) -> None:
        self.values, self.budget = values, budget
        self.signature = values.signature
        self._normal = applier_in(self.signature)
        self._numbers = count(1)
        self._variables: dict[Term, frozenset[str]] = {}
        self._outcomes: dict[object, Outcome | None] = {}
        self._refutations: dict[object, Unmatched | None] = {}

    def variable(self, sort: str = TOP) -> Term:
        return Term((sorted_variable(f"$v{next(self._numbers)}", sort),))

    def declare(self, symbol: str, sort: str) -> None:
        """Give a symbol that only plans hold its sort."""
        if sort != TOP:
            theory = self.signature.theory
            self.signature = Signature(theory._replace(symbols=(*theory.symbols, (symbol, sort))))
            self._normal = applier_in(self.signature)

    def applier(self, substitution: Substitution) -> Callable[[Term], Term]:
        """Most terms of a plan lack its variables, and have been normalised before."""
        apply = applier_in(self.signature, substitution)

        def rewrite(term: Term) -> Term:
            if (variables := self._variables.get(term)) is None:
                variables = self._variables[term] = frozenset(variables_in([term]))
            return self._normal(term) if variables.isdisjoint(substitution) else apply(term)

        return rewrite

    def problem(self, pairs: Iterable[tuple[Term, Term]], variables: Iterable[str] = ()) -> Problem:
        return with_theory(Problem(pairs, variables=variables), self.signature.theory)

    def outcome(self, pairs: Pairs, variables: Sequence[str]) -> Outcome | None:
        """Match patterns against ground terms. None means that neither outcome can be shown."""
        key = tuple(pairs), tuple(variables)
        if key not in self._outcomes:
            values = self._matcher(pairs, variables)
            self._outcomes[key] = self.refutation(pairs) if values is None else Matched(values)
        return self._outcomes[key]

    def _matcher(self, pairs: Pairs, variables: Sequence[str]) -> Substitution | None:
        pairs = [(self._normal(pattern), self._normal(term)) for pattern, term in pairs]
        values = forced(pairs, self.signature, self.budget)
        if values is None or values.keys() >= set(variables):
            return values
        unifier = first_unifier(self.problem(pairs), self.budget, proving=False)
        if isinstance(unifier, tuple):
            return None
        images = {x: unifier.get(x, Term((Atom(x, (), True),))) for x in variables}
        ground = applier_in(self.signature, dict.fromkeys(variables_in(images.values()), ZERO))
        return {x: ground(term) for x, term in images.items()}

    def refutation(self, pairs: Pairs) -> Unmatched | None:
        """Show that the equations have no solution, if that is so despite any omitted ones."""
        key = tuple(pairs)
        if key not in self._refutations:
            self._refutations[key] = self._refutation(pairs)
        return self._refutations[key]

    def _refutation(self, pairs: Pairs) -> Unmatched | None:
        try:
            facts = self.values.blurred([left ^ right for left, right in pairs])
        except Rejected:
            return None
        if any(fact and all(map(is_ground, fact)) for fact in map(self.values.normal, facts)):
            return Unmatched()
        found = first_unifier(self.problem((fact, ZERO) for fact in facts), self.budget)
        return Unmatched(found) if isinstance(found, tuple) else None

    def unifiers(self, pairs: Pairs) -> list[Substitution]:
        """List unifiers, whose new variables are new to the whole search. Some may be missing."""
        found: dict[str, Term] = {}
        hard: list[Term] = []
        apply, waiting = self._normal, [left ^ right for left, right in pairs]
        while waiting:
            if not (total := apply(waiting.pop())):
                continue
            if all(map(is_ground, total)):
                return []
            if (x := self._pivot(total)) is not None:
                found = self.composed({x.name: Term(a for a in total if a is not x)}, found)
                apply, waiting, hard = applier_in(self.signature, found), waiting + hard, []
            elif len(total) != 2 or not all(map(self._is_free, total)):
                hard.append(total)
            elif same_symbol(*total):
                waiting += [s ^ t for s, t in zip(total[0].args, total[1].args, strict=True)]
            else:
                return []
        return [self.composed(each, found) for each in self._searched(hard)]

    def composed(self, second: Substitution, first: Substitution) -> dict[str, Term]:
        apply = self.applier(second)
        return {**second, **{x: apply(term) for x, term in first.items()}}

    def _is_free(self, atom: Atom) -> bool:
        signature = self.signature
        return not atom.is_variable and signature.rigid(atom) and not signature.commutes(atom)

    def _pivot(self, total: Term) -> Atom | None:
        """Return a variable whose value the equation `total = 0` gives."""
        for x in total:
            if x.is_variable:
                rest = [atom for atom in total if atom is not x]
                if self.signature.fits(rest, self.signature.sort(x)) and x not in atoms_in([rest]):
                    return x
        return None

    def _searched(self, sums: Sequence[Term]) -> list[Substitution]:
        if not sums:
            return [{}]
        problem = self.problem((total, ZERO) for total in sums)
        try:
            budget = Budget(min(GUESS_SECONDS, self.budget.remaining()), GUESS_CASES)
            unifiers = unifiers_of(problem, budget)
        except Undecided:
            self.budget.remaining()
            return []
        found: list[Substitution] = []
        for unifier in unifiers:
            new = [x for x in atoms_in(unifier.values()) if x.is_variable]
            apart = {
                x.name: self.variable(self.signature.sort(x))
                for x in new
                if x.name not in problem.variables
            }
            rename = applier_in(self.signature, apart)
            found.append({x: rename(term) for x, term in unifier.items()})
        return found
