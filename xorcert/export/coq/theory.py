"""Evidence for Theory.v: the steps for sorts, commutative symbols and rules, and for admission."""

from collections.abc import Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import chain
from typing import Any

from xorcert.algebra.rewriting import redex
from xorcert.certificates import Certificate
from xorcert.errors import InputError
from xorcert.export.coq.evidence import Evidence
from xorcert.export.coq.source import Source
from xorcert.export.coq.statement import Vocabulary, stated_rules
from xorcert.steps import theories as s
from xorcert.terms import Atom, Term, atoms_in, xor
from xorcert.theories import Rule, Theory, sorted_variable


class TheoryEvidence(Evidence):
    files = ("TheorySteps", "Theory")
    law_type, step_type = "rewriting", "theory_step"
    checker = "check_theory the_theory"
    soundness = "theory_sound admitted"
    setting = "the_theory "

    def __init__(self, certificate: Certificate, statement: Vocabulary) -> None:
        self._twins: dict[str, Term] = {}
        super().__init__(certificate, statement)
        self._rules = stated_rules(self.problem.theory)
        self._admission = admission(self.problem.theory, statement, self.source)

    def lemmas(self) -> list[str]:
        return self._admission

    def inner(self, derivation: Sequence[Any]) -> str:
        """A matching problem may take a name of the problem for new. In Coq that gets another."""
        news = {x for step in derivation for x in _introduced(step)}
        self._twins = {
            x.name: Term((sorted_variable(f"new {x.name}", self.signature.sort(x)),))
            for x in news
            if x.is_variable and x.name in self.problem.variables
        }
        text = self.steps(derivation)
        self._twins = {}
        return text

    def atom(self, atom: Atom) -> str:
        return super().atom(self._twin(atom))

    def _twin(self, atom: Atom) -> Atom:
        return _written_with(self._twins, Term((atom,)))[0] if self._twins else atom

    def step(self, step: Any) -> str:
        atom, cite = self.atom, self.cited
        self.auxiliary |= dict.fromkeys(map(self._twin, _introduced(step)))
        match step:
            case s.Narrowed(x, _, new):
                return f"Narrowed {atom(x)} {atom(new)}"
            case s.Shape(x) | s.Unfold(x) | s.Rigid(x) | s.Zero(x):
                return f"Extra ({type(step).__name__} {atom(x)})"
            case s.Meet(premises, left, right) | s.Commute(premises, left, right):
                return f"Extra ({type(step).__name__} {cite(premises)} {atom(left)} {atom(right)})"
            case s.Arguments():
                return "Extra Arguments"
            case s.Rewritten(_, number, _, news):
                if not 0 < number <= len(self._rules):
                    raise InputError(f"cannot export to Coq: there is no rule {number}")
                rule, self.asks_variables = self._rules[number - 1], True
                pairs = list(zip(s.rule_variables(rule.left), news, strict=False))
                renamed = self.pairs(((self._name(x), atom(y)) for x, y in pairs), "var * positive")
                written, _ = self._instance(rule, {x.name: Term((y,)) for x, y in pairs})
                return f"Extra (Rewritten {renamed} {written})"
        return super().step(step)

    def identity(self, atom: Atom) -> tuple[str, Iterable[Atom]] | None:
        if (like := super().identity(atom)) or atom.is_variable:
            return like
        if (found := redex(self.signature, atom)) is None:
            return None
        number, match = found
        pairs = ((self._name(Atom(x, (), True)), self.sum(value)) for x, value in match.items())
        matched = self.pairs(pairs, "var * sum")
        written, atoms = self._instance(self._rules[number - 1], match)
        return f"Law (Rewrite {self.atom(atom)} {number} {matched} {written})", atoms

    def _name(self, variable: Atom) -> str:
        return f"{self.statement.rule_string(variable)}%string"

    def _instance(self, rule: Rule, values: Mapping[str, Term]) -> tuple[str, Term]:
        """Write a rule with these values for its variables, and return its summands too."""
        arguments = [_written_with(values, term) for term in rule.left[0].args]
        right = _written_with(values, rule.right)
        return f"({self.sums(arguments)}, {self.sum(right)})", xor(right, *arguments)


def admission(theory: Theory, statement: Vocabulary, source: Source) -> list[str]:
    """Return the lemma `admitted`, after the weights that it needs."""
    weights = factors(stated_rules(theory)).items()
    pairs = (f"({statement.string(Atom(f))}%string, {hex(n)})" for f, n in weights)
    return [
        f"Definition weights := Overlaps.factors {source.list_of(pairs, 'string * positive')}.",
        "Lemma admitted : Overlaps.examine the_theory weights = Overlaps.Admissible.\n"
        "Proof. vm_compute. reflexivity. Qed.",
    ]


def _introduced(step: Any) -> tuple[Atom, ...]:
    if isinstance(step, s.Narrowed):
        return (step.new,)
    return step.new if isinstance(step, s.Rewritten) else ()


def _written_with(values: Mapping[str, Term], term: Term) -> Term:
    """Substitute summand for summand, and neither sort nor cancel."""
    images: dict[Atom, Term] = {}
    for atom in atoms_in([term]):
        if atom.is_variable:
            images[atom] = values.get(atom.name, Term((atom,)))
        else:
            arguments = tuple(xor(*map(images.__getitem__, each)) for each in atom.args)
            images[atom] = Term((Atom(atom.name, arguments),))
    return xor(*map(images.__getitem__, term))


def factors(rules: Sequence[Rule]) -> dict[str, int]:
    """Give each symbol with rules a factor by which it outweighs their right sides (Patterns.v)."""
    built: dict[str, list[tuple[Term, list[Atom]]]] = {}
    for left, right in rules:
        new = atoms_in([right], set(atoms_in(left[0].args)))
        built.setdefault(left[0].name, []).append((right, new))
    calls = {
        f: {a.name for _, new in sides for a in new} & set(built) for f, sides in built.items()
    }
    try:
        order = list(TopologicalSorter(calls).static_order())
    except CycleError:
        raise InputError("cannot export to Coq: the theory's rules are recursive") from None
    found: dict[str, int] = {}
    for f in order:
        found[f] = 2
        for right, new in built[f]:
            cost: dict[Atom, int] = {}
            for atom in new:
                inside = sum(max((cost.get(a, 1) for a in arg), default=1) for arg in atom.args)
                cost[atom] = found.get(atom.name, 1) * (1 + inside)
            found[f] = max(chain([found[f]], (cost.get(atom, 1) + 1 for atom in right)))
    return found
