"""What a run needs of the theory, as lemmas for Facts.v. The solver finds their evidence anew."""

from collections.abc import Iterable, Sequence

from xorcert.certificates import UNIFIABLE, Certificate, status_of
from xorcert.export.coq import unification
from xorcert.export.coq.evidence import Evidence
from xorcert.export.coq.protocols.statement import ProtocolStatement
from xorcert.export.coq.source import Source
from xorcert.limits import Budget
from xorcert.problems import Problem, with_theory
from xorcert.rewriting import applier_in
from xorcert.signatures import Signature
from xorcert.substitutions import Substitution, applier
from xorcert.terms import Atom, Term, is_ground, variables_in
from xorcert.theories import TOP, sorted_variable
from xorcert.unify.search import unify

Pairs = Sequence[tuple[Term, Term]]


class Findings:
    """Collects normal forms, sorts and solved problems. It judges nothing: Coq does."""

    def __init__(self, signature: Signature, budget: Budget) -> None:
        self.signature, self._budget = signature, budget
        self._normalise = applier_in(signature, budget=budget)
        self._normal_forms: dict[Term, Term] = {}
        self._sorted: dict[tuple[Term, str], None] = {}
        self._solved: dict[Problem, Certificate] = {}
        self._needed: dict[Problem, Certificate] = {}

    def instances(self, values: Substitution, terms: Iterable[Term]) -> list[Term]:
        return list(map(applier(values, self._budget), terms))

    def normal(self, values: Substitution, terms: Iterable[Term]) -> list[Term]:
        """Return the normal forms of the instances."""
        found = []
        for term in self.instances(values, terms):
            found.append(normal := self._normalise(term))
            if normal != term:
                self._normal_forms[term] = normal
        return found

    def suit(self, variable: Atom, value: Term) -> None:
        if (sort := self.signature.sort(variable)) != TOP:
            self._sorted[value, sort] = None

    def refute(self, equations: Pairs, differences: Pairs = ()) -> bool:
        """Say whether each solution of the normal equations undoes one of the differences."""
        for left, right in equations:
            if left != right and all(map(is_ground, left ^ right)):
                equations, differences = [(left, right)], ()
                break
        variables = variables_in(side for pair in differences for side in pair)
        open_ones = [(left, right) for left, right in equations if left != right]
        problem = with_theory(Problem(open_ones, variables=variables), self.signature.theory)
        if problem not in self._solved:
            unifiers, derive = unify(problem, self._budget)
            self._solved[problem] = Certificate(
                problem, status_of(unifiers), unifiers, derive(None)
            )
        for unifier in self._solved[problem].unifiers:
            sides = [self.normal(unifier, pair) for pair in differences]
            if all(left != right for left, right in sides):
                return False
        self._needed[problem] = self._solved[problem]
        return True

    def _example(self) -> Certificate:
        values = {
            sorted_variable(f"$value{number}", sort).name: value
            for number, (value, sort) in enumerate(self._sorted)
        }
        problem = Problem(self._normal_forms.items(), variables=values)
        return Certificate(with_theory(problem, self.signature.theory), UNIFIABLE, (values,))

    def lemmas(self, statement: ProtocolStatement, evidence: type[Evidence]) -> tuple[str, str]:
        """Return a module for each problem, and then the definitions of `found` and `relied_on`.

        The latter needs `the_laws`.
        """
        source, kind, setting = Source("finding"), statement.kind, statement.setting
        modules, shown = unification.lemma("Example", self._example(), evidence, statement, True)
        example = f"{kind}_exemplary {setting} {_solved('Example')} (proj1 {shown})"
        problems, covered = [], "Forall_nil _"
        for number, certificate in enumerate(self._needed.values(), 1):
            module, shown = unification.lemma(f"Problem{number}", certificate, evidence, statement)
            modules += module
            solved = _solved(f"Problem{number}")
            problems.append(f"Solved {solved}")
            lemma = f"{kind}_covers {setting} {solved} (proj1 {shown})"
            covered = source.part(f"Forall_cons _ ({lemma}) ({covered})")
        fields = {
            "has_sorts": str(statement.in_theory).lower(),
            "example": f"Solved {_solved('Example')}",
            "problems": source.list_of(reversed(problems), "solved", tall=True),
        }
        source.record("found", fields, "findings")
        reasons = f"({kind}_sorts {setting}) ({example}) ({covered})"
        source.define("relied_on", f"index_reliable the_algebra the_laws found {reasons}")
        return modules, "\n".join(source.lines)


def _solved(module: str) -> str:
    return f"{module}.variables {module}.problem {module}.answer"
