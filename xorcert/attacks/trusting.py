"""Values for trial runs, which take the search at its word. The checker sees the last run anew."""

from collections.abc import Iterable, Sequence

from xorcert.checker.models.ground import Pairs, Values
from xorcert.limits import Budget
from xorcert.protocols.casts import Played
from xorcert.protocols.processes import Protocol, Stop
from xorcert.protocols.runs import Unmatched
from xorcert.substitutions import Substitution
from xorcert.terms import Term, variables_in
from xorcert.theories import Rule


class Trusting(Values):
    """Remembers each value, since trials mostly repeat the steps of earlier ones."""

    def __init__(
        self,
        protocol: Protocol,
        blur: Sequence[Rule],
        budget: Budget,
        played: Sequence[Played] = (),
    ) -> None:
        bare = protocol._replace(operations=(), process=Stop())
        super().__init__(bare, blur, (), lambda _: None, budget, played)
        self._variables: dict[Term, list[str]] = {}
        self._instances: dict[object, Term] = {}

    def instance(self, values: Substitution, term: Term) -> Term:
        """Return a normal form, in which the variables without values are left."""
        if (variables := self._variables.get(term)) is None:
            variables = self._variables[term] = variables_in([term])
        key = term, *map(values.get, variables)
        if (found := self._instances.get(key)) is None:
            found = self._instances[key] = self.normal(self.layout.under(values)(term))
        return found

    def evaluate(self, values: Substitution, terms: Iterable[Term]) -> tuple[Term, ...]:
        return tuple([self.instance(values, term) for term in terms])

    def bind(self, variables: Iterable[str], values: Substitution) -> dict[str, Term]:
        return {name: self.normal(term) for name, term in values.items()}

    def require_equal(self, pairs: Iterable[tuple[Term, Term]]) -> None:
        pass

    def require_unsolvable(self, pairs: Pairs, evidence: Unmatched) -> None:
        pass
