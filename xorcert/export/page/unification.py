"""What the page shows of a unification problem's certificate."""

from collections.abc import Iterable, Sequence
from itertools import chain, count
from typing import assert_never

from xorcert import certificates as c
from xorcert.algebra.rewriting import applier_in
from xorcert.export.page.document import Content, controls, shared_terms, theory_section
from xorcert.export.page.markup import Markup, fold, joined, plain, runs, step, tag
from xorcert.export.page.tree import tree
from xorcert.formats.records import terms_in
from xorcert.limits import Budget
from xorcert.messages import plural
from xorcert.reports import readable
from xorcert.reports.walk import walk
from xorcert.spelling import written
from xorcert.steps.minimality import Classify, Unmatched, divide, sections
from xorcert.steps.theories import IllSorted
from xorcert.substitutions import Substitution, applier, freezing, image
from xorcert.syntax.printer import Printer
from xorcert.terms import Atom, Term, variable_term
from xorcert.theories import sort_of_variable

Sides = tuple[Term, Term]

FROZEN = "A name such as `frozen X` stands for the variable X taken as a constant."


def content(certificate: c.Certificate, budget: Budget) -> Content:
    problem, status, unifiers, derivation, counterexamples = certificate
    drawing = _Drawing(certificate, budget)
    keys = [f"e{number}" for number in range(1, len(problem.equations) + 1)]
    names = readable.names_lines(problem, shown=None)[-2:]  # the theory has its own section
    statement = {"Problem": joined([drawing.equations(problem.equations, keys), _notes(names)])}
    statement["Theory"] = theory_section(problem.theory)
    cards = [drawing.card(f"Unifier {n}", sigma) for n, sigma in enumerate(unifiers, 1)]
    answer = (
        tag("div", runs(cards, "Unifiers"), class_="cards") if cards else tag("p", "No unifier.")
    )
    title = "Refuted answer" if status == c.REFUTED else "Answer"
    statement[title] = joined([answer, _notes(readable.new_names_lines(certificate))])
    given = plural(len(unifiers), "unifier") if unifiers else "no unifier"
    if status == c.REFUTED:
        summary = f"The answer, which gives {given}, is wrong."
        examples = [drawing.counterexample(each) for each in counterexamples]
        evidence = {"Counterexample": joined([controls(True), runs(examples, "Counterexamples")])}
    else:
        summary = f"The problem has a complete set of {given}."
        summary = summary if unifiers else "The problem has no unifier."
        cases, minimality = divide(derivation)
        drawn = drawing.tree(cases, keys, unifiers)
        evidence = {"Derivation": joined([controls('class="case"' in drawn), drawn])}
        if minimality:
            evidence["Minimality"] = drawing.minimality(minimality)
    evidence |= shared_terms(drawing.printer)
    return Content(problem.name or "Unification modulo XOR", summary, statement, evidence)


def _notes(lines: Iterable[str]) -> Markup:
    return joined(
        tag("p", line, class_="faint")
        if len(line) < 500
        else fold(line.partition(":")[0], tag("p", line, class_="faint"), kind="run")
        for line in lines
    )


class _Drawing:
    """All parts share one numbering of the page's lines, and one set of names for huge terms."""

    def __init__(self, certificate: c.Certificate, budget: Budget) -> None:
        self.budget = budget
        self.problem, self.unifiers = certificate.problem, certificate.unifiers
        evidence = certificate.derivation, certificate.counterexamples
        terms = chain(*self.problem.equations, terms_in((self.unifiers, *evidence)))
        self.printer = readable.printer_for(terms)
        self.keys = (f"s{number}" for number in count(1))

    def show(self, atoms: Iterable[Atom]) -> str:
        self.budget.remaining()
        term = Term(atoms)
        try:
            return self.printer.term(term)
        except KeyError:  # it follows from the certificate, and does not stand in it
            return Printer([term], self.printer.names, readable.HUGE).term(term)

    def equations(self, pairs: Iterable[Sides], keys: Sequence[str]) -> Markup:
        numbered = enumerate(zip(keys, pairs, strict=True), 1)
        lines = [
            step(k, f"({n})", f"{self.show(s)} = {self.show(t)}") for n, (k, (s, t)) in numbered
        ]
        return runs(lines, "Equations")

    def card(self, title: str, sigma: Substitution) -> Markup:
        bindings = [f"{written(x)} ↦ {self.show(term)}" for x, term in sigma.items()]
        body = plain(bindings or ["the identity"], "Bindings")
        return tag("div", tag("h3", title), body, class_="card")

    def tree(
        self, derivation: c.Derivation, given: Sequence[str], unifiers: Sequence[Substitution] = ()
    ) -> Markup:
        lines = list(walk(self.problem, unifiers, derivation, len(given), self.show))
        return tree(lines, given, self.keys)

    def unsolvable(self, pairs: Sequence[Sides], derivation: c.Derivation) -> Markup:
        keys = [next(self.keys) for _ in pairs]
        return joined([self.equations(pairs, keys), self.tree(derivation, keys)])

    def no_instance(
        self,
        general: Substitution,
        special: Substitution,
        probes: Sequence[Term],
        derivation: c.Derivation,
    ) -> Markup:
        patterns, subjects = (
            list(map(applier_in(self.problem, sigma), probes)) for sigma in (general, special)
        )
        frozen = map(applier(freezing(subjects)), subjects)
        return self.unsolvable(list(zip(patterns, frozen, strict=True)), derivation)

    def counterexample(self, example: c.Counterexample) -> Markup:
        heading = tag("h3", f"Against {c.claim_against(example, bool(self.unifiers))}")
        if isinstance(example, c.Missed):
            return joined([heading, *self._missed(example)])
        apply = applier_in(self.problem, self.unifiers[example.unifier - 1])
        if isinstance(example, c.FailedEquation):
            s, t = map(apply, self.problem.equations[example.equation - 1])
            said = f"fails equation {example.equation}: its sides become"
        elif isinstance(example, c.MovedTwice):
            s, t = (once := apply(variable_term(example.variable))), apply(once)
            said = f"moves {written(example.variable)} twice: once and twice it gives"
        elif isinstance(example, IllSorted):
            s, t = (x := variable_term(example.variable)), apply(x)
            sort = sort_of_variable(example.variable, self.problem.theory, self.problem.sorts)
            said = f"is ill sorted, since {x} has the sort {sort}: it equates"
        else:
            assert_never(example)
        terms = tag("code", self.show(s)), " and ", tag("code", self.show(t))
        freeze = applier(freezing([s, t]))
        pair = (s if isinstance(example, IllSorted) else freeze(s)), freeze(t)
        return joined(
            [
                heading,
                tag("p", f"Unifier {example.unifier} {said} ", *terms, ", which cannot be equal:"),
                self.unsolvable([pair], example.derivation),
                _notes([FROZEN] if pair != (s, t) else []),
            ]
        )

    def _missed(self, example: c.Missed) -> list[Markup]:
        variables = [variable_term(x) for x in self.problem.variables]
        pairs = enumerate(zip(self.unifiers, example.derivations, strict=True), 1)
        proofs = [
            fold(
                f"It is no instance of unifier {number}, since these equations have no solution",
                tag("div", self.no_instance(sigma, example.missed, variables, derivation)),
                is_open=len(self.unifiers) < 4,
                kind="case",
            )
            for number, (sigma, derivation) in pairs
        ]
        has_variables = bool(freezing(image(example.missed, x) for x in self.problem.variables))
        return [
            tag("p", "This solves the problem, and the answer does not cover it:"),
            tag("div", self.card("Missed unifier", example.missed), class_="cards"),
            runs(proofs, "Unifiers"),
            _notes([FROZEN] if proofs and has_variables else []),
        ]

    def minimality(self, evidence: c.Derivation) -> Markup:
        """An instance agrees with its pattern on every term, so a few probes tell classes apart."""
        groups: list[tuple[Classify, list[Markup]]] = []
        for head, derivation in sections(evidence):
            if isinstance(head, Classify):
                groups.append((head, []))
            else:
                groups[-1][1].append(self._unmatched(groups[-1][0], head, derivation))
        drawn = [self._classes(*group) for group in groups if group[1]]
        if not drawn:
            return tag("p", "The answer has no two unifiers to compare.")
        return joined([controls(True), runs(drawn, "Comparisons"), _notes([FROZEN])])

    def _unmatched(self, classify: Classify, pair: Unmatched, derivation: c.Derivation) -> Markup:
        general, special = (self.unifiers[classify.classes[n - 1][0] - 1] for n in pair)
        return fold(
            f"No unifier of class {pair.special} is an instance of one of class {pair.general}",
            tag("div", self.no_instance(general, special, classify.probes, derivation)),
            kind="case",
        )

    def _classes(self, classify: Classify, proofs: list[Markup]) -> Markup:
        classes = []
        for number, members in enumerate(classify.classes, 1):
            noun = "unifiers" if len(members) > 1 else "unifier"
            classes.append(f"Class {number}: {noun} {', '.join(map(str, members))}")
        probes = ", ".join(map(self.show, classify.probes))
        body = tag("div", plain(classes, "Classes"), runs(proofs, "Pairs"))
        return fold(f"Classes of unifiers that agree on {probes}", body, kind="case")
