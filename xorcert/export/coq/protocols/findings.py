"""What a run needs of the theory, as lemmas for Facts.v. The solver finds their evidence anew."""

from collections.abc import Iterable, Sequence

from xorcert.algebra.rewriting import applier_in
from xorcert.algebra.signatures import Signature
from xorcert.certificates import UNIFIABLE, Certificate, status_of
from xorcert.export.coq import unification
from xorcert.export.coq.evidence import Evidence
from xorcert.export.coq.protocols.statement import ProtocolStatement
from xorcert.export.coq.source import Source
from xorcert.limits import Budget
from xorcert.problems import Problem, with_theory
from xorcert.substitutions import Substitution, applier
from xorcert.terms import Atom, Term, atoms_in, is_ground, variables_in, xor
from xorcert.theories import TOP, Rule, sorted_variable
from xorcert.unify.search import unify

Pairs = Sequence[tuple[Term, Term]]


class Findings:
    """Collects normal forms, sorts and solved problems. It judges nothing: Coq does."""

    def __init__(self, signature: Signature, budget: Budget, blur: Sequence[Rule] | None) -> None:
        """With a `blur`, terms differ only if they do with its meanings for symbols."""
        self._blur = None if blur is None else {left[0].name: (left, right) for left, right in blur}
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

    def _normal_pair(self, pair: Iterable[Term]) -> tuple[Term, Term]:
        left, right = self.normal({}, pair)
        return left, right

    def blurred(self, pair: tuple[Term, Term]) -> tuple[Term, Term]:
        """Return the normal forms of both sides under the blur."""
        images: dict[Atom, Term] = {}

        def image(term: Term) -> Term:
            return xor(*map(images.__getitem__, term))

        for atom in atoms_in(pair):
            args = tuple(map(image, atom.args))
            images[atom] = Term((Atom(atom.name, args, atom.is_variable),))
            if self._blur and atom.name in self._blur and not atom.is_variable:
                left, right = self._blur[atom.name]
                values = dict(zip((x.name for (x,) in left[0].args), args, strict=True))
                (images[atom],) = self.instances(values, [right])
        return self._normal_pair(map(image, pair))

    def refute(self, equations: Pairs, differences: Pairs = ()) -> bool:
        """Say whether each solution of the normal equations undoes one of the differences."""
        if self._blur is not None:
            if any(left == right for left, right in map(self._normal_pair, differences)):
                return True
            equations, differences = list(map(self.blurred, equations)), ()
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
        source.define("relied_on", f"index_reliable _ the_laws found {reasons}")
        return modules, "\n".join(source.lines)


def _solved(module: str) -> str:
    return f"{module}.variables {module}.problem {module}.answer"
