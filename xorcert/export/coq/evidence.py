"""A certificate as data for Certificate.v. Nothing here is trusted, or judges a step."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

from xorcert import certificates as c
from xorcert.algebra.rewriting import applier_in
from xorcert.algebra.signatures import signature_of
from xorcert.errors import InputError
from xorcert.export.coq.statement import Vocabulary
from xorcert.export.coq.table import Table, positive
from xorcert.steps import minimality, pairing, theories
from xorcert.substitutions import Substitution, freezing, image
from xorcert.terms import Atom, Term, variable_term


class Evidence(Table):
    """Writes the tasks of a certificate without a theory. A theory's subclass adds its steps."""

    files: tuple[str, ...] = ("AuditSpec", "Free")
    # The Coq types of the theory's own identities and steps.
    law_type = step_type = "Empty_set"
    checker = "check_free"
    soundness = "free_sound"  # takes `about` and `accepted`
    setting = ""  # what the specification's claims take before their other arguments

    def __init__(self, certificate: c.Certificate, statement: Vocabulary) -> None:
        super().__init__(statement, signature_of(certificate.problem))
        self.problem, self.unifiers = certificate.problem, certificate.unifiers
        self.auxiliary: dict[Atom, None] = {}  # the variables that steps introduce
        self.asks_variables = False  # whether a step asks which variables an atom holds
        self._subjects: list[Term] = []  # the terms that are frozen
        self._probes: dict[int, dict[Term, None]] = {}  # by unifier
        self._examples: list[Substitution] = []
        self._unknowns = self.sum(Atom(x, (), True) for x in self.problem.variables)

    def lemmas(self) -> list[str]:
        """Return what `soundness` needs besides."""
        return []

    def covers(self, derivation: c.Derivation) -> tuple[str, bool]:
        """Return the task, and whether it shows one unifier general on all variables there are."""
        steps, known = self.steps(derivation), set(self.problem.variables)
        gammas = (step.gamma for step in derivation if isinstance(step, c.Instance))
        everywhere = len(self.unifiers) == 1 and all(map(known.issuperset, gammas))
        everywhere &= not self.auxiliary
        return f"Covers {str(everywhere).lower()} {steps}", everywhere

    def minimal(self, evidence: c.Derivation) -> str:
        self.asks_variables = True
        parts: list[tuple[str, list[str]]] = []
        for head, steps in minimality.sections(evidence):
            if isinstance(head, minimality.Classify):
                families = (self._family(head.probes, numbers) for numbers in head.classes)
                parts.append((f"{self.sums(head.probes)} {self.pairs(families, 'family')}", []))
            else:
                numbers = ", ".join(map(positive, head))
                parts[-1][1].append(f"({numbers}, {self.inner(steps)})")
        kind = f"positive * positive * list (step {self.step_type})"
        listed = (f"Classify {text} {self.source.list_of(pairs, kind)}" for text, pairs in parts)
        return f"Minimal {self.source.list_of(listed, f'classification {self.step_type}', True)}"

    def _family(self, probes: tuple[Term, ...], numbers: tuple[int, ...]) -> tuple[str, str]:
        for number in numbers:
            self._probes.setdefault(number, {}).update(dict.fromkeys(probes))
        apply = applier_in(self.signature, self._unifier(numbers[0]) if numbers else {})
        self._subjects += (images := list(map(apply, probes)))
        return self.cited(numbers), self.sums(images)

    def refutes(self, example: c.Counterexample) -> str:
        if isinstance(example, c.Missed):
            self._examples.append(example.missed)
            self._subjects += (image(example.missed, x) for x in self.problem.variables)
            derivations = map(self.inner, example.derivations)
            listed = self.source.list_of(derivations, f"list (step {self.step_type})")
            return f"Misses {len(self._examples)} {listed}"
        number, sigma = positive(example.unifier), self._unifier(example.unifier)
        apply, steps = applier_in(self.signature, sigma), self.inner(example.derivation)
        if isinstance(example, c.FailedEquation):
            sides = self.problem.equations[example.equation - 1 : example.equation]
            self._subjects.append(leftover := apply(Term(chain(*chain(*sides)))))
            return (
                f"FailsEquation {number} {positive(example.equation)} {self.sum(leftover)} {steps}"
            )
        x, value = self.variable(example.variable), image(sigma, example.variable)
        if isinstance(example, theories.IllSorted):
            self._subjects.append(value)
            return f"LeavesSort {number} {x} {steps}"
        self._subjects.append(leftover := apply(value ^ variable_term(example.variable)))
        return f"MovesTwice {number} {x} {self.sum(leftover)} {steps}"

    def _unifier(self, number: int) -> Substitution:
        # If there is no such unifier, Coq is the one to say so.
        return self.unifiers[number - 1] if 0 < number <= len(self.unifiers) else {}

    def inner(self, derivation: Sequence[Any]) -> str:
        """Write the derivation that a matching problem has no solution."""
        return self.steps(derivation)

    def steps(self, derivation: Sequence[Any]) -> str:
        listed = self.source.list_of(map(self.step, derivation), f"step {self.step_type}", True)
        return self.source.part(listed, f"list (step {self.step_type})")

    def step(self, step: Any) -> str:
        atom, terms, cite = self.atom, self.sum, self.cited
        match step:
            case c.Trivial(premises):
                return f"Trivial {cite(premises)}"
            case c.Substitute(premises, variable, value):
                return f"Substitution {cite(premises)} {atom(variable)} {terms(value)}"
            case c.Sum(premises, result):
                return f"Sum {cite(premises)} {terms(result)}"
            case c.Decompose(premises, left, right, argument):
                return f"Decompose {cite(premises)} {atom(left)} {atom(right)} {positive(argument)}"
            case c.Congruence(left, right, arguments):
                cited = self.source.list_of(map(cite, arguments), "premises")
                return f"Congruence {atom(left)} {atom(right)} {cited}"
            case c.Cancel(premises, t, others) | c.Clash(premises, t, others):
                return f"{type(step).__name__} {cite(premises)} {atom(t)} {terms(others)}"
            case c.Cycle(members):
                return f"Cycle {self.source.list_of(map(self._member, members), 'member')}"
            case (
                c.Case(left, right) | pairing.Suppose(left, right) | pairing.Otherwise(left, right)
            ):
                return f"{type(step).__name__} {atom(left)} {atom(right)}"
            case c.Overlap(premises, left, right):
                return f"Overlap {cite(premises)} {atom(left)} {atom(right)}"
            case c.Instance(number, gamma, bindings):
                hints = self.hints(gamma, self._unifier(number).values())
                pairs = ((self.variable(x), cite(premises)) for x, premises in bindings)
                listed = self.pairs(pairs, "positive * premises")
                return f"Instance {positive(number)} {self.bindings(gamma)} {hints} {listed}"
            case pairing.Pairing(premises, removed, groups):
                return f"Pairing {cite(premises)} {terms(removed)} {self.sums(groups)}"
        raise InputError(
            f"cannot export to Coq: the rule '{c.RULES[type(step)]}' is not one of this theory's"
        )

    def _member(self, member: c.Member) -> str:
        arguments = ((positive(m), positive(i)) for m, i in member.arguments)
        return (
            f"Member {self.cited(member.premises)} {self.atom(member.application)} "
            f"{self.sum(member.others)} {self.pairs(arguments, 'positive * positive')}"
        )

    def define(self, tasks: Iterable[str]) -> str:
        """Return the definitions of `terms` and `evidence`, given the tasks written above."""
        listed, equations = self.source.list_of, self.problem.equations
        sides = [*chain(*equations)]
        unifiers = (
            self.mapping(sigma, chain(sides, sigma.values(), self._probes.get(number, ())))
            for number, sigma in enumerate(self.unifiers, 1)
        )
        examples = (self.mapping(theta, sides) for theta in self._examples)
        auxiliary = ((self.atom(x), str(n)) for n, x in enumerate(self.auxiliary, 1))
        masked = self.asks_variables or self.auxiliary or self._subjects
        fields = {
            "unknowns": self._unknowns,
            "auxiliary": self.pairs(auxiliary, "positive * positive"),
            "sides": listed(
                (f"({self.sum(s)}, {self.sum(t)})" for s, t in equations), "sum * sum", True
            ),
            "unifiers": listed(unifiers, "bindings * hints", tall=True),
            "examples": listed(examples, "bindings * hints", tall=True),
            "freezing": self.mapping(freezing(self._subjects), self._subjects),
            "tasks": listed(tasks, f"task {self.step_type}", tall=True),
            "normal_forms": listed(self.identities(), f"identity {self.law_type}"),
            "masked": f"{len(self.numbers) if masked else 0}%N",
            "atom_table": self.finish(),
        }
        self.source.record("evidence", fields, f"certificate {self.law_type} {self.step_type}")
        return "\n".join(self.source.lines)
