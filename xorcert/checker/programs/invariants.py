"""That clauses hold in an invariant, by induction.

The invariant is the least set of facts that holds the assumed ones, is closed under the generators,
and is closed under XOR in each space. The size of a derivation in it is its number of uses of
generators. A generator or a lemma speaks only of the instances in which each of its applications
is irreducible. Lemmas are proved by induction on their rank, then the size of the main goal's
derivation, and then their place in the list.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from xorcert.checker.programs import equations
from xorcert.checker.programs.cases import (
    NO_LARGER,
    SMALLER,
    UNRELATED,
    Branch,
    Context,
    Image,
    Split,
    State,
)
from xorcert.checker.programs.equations import Cases, clash, is_rigid, partners, steps_for
from xorcert.checker.rules import pick
from xorcert.clauses import invariants as i
from xorcert.clauses.literals import DIF, EQUALS, Clause, Literal, Signature, arguments_of
from xorcert.errors import Rejected
from xorcert.substitutions import Substitution
from xorcert.terms import Atom, Term

# Only a case that is absurd knows this.
FALSE = Literal(DIF, (Term(), Term()))


class Induction:
    """Generators and lemmas, with their terms in normal form."""

    def __init__(
        self,
        context: Context,
        claim: i.Claim,
        spaces: Collection[str],
        generators: Sequence[Clause],
        lemmas: Sequence[i.Lemma],
    ) -> None:
        self.context = context
        self.assumed = {(EQUALS, 2), (DIF, 2), *claim.assumed}
        self.spaces = {(name, 1) for name in spaces}
        self.axioms = list(map(self.normal, claim.axioms))
        self.generators = list(map(self.normal, generators))
        self.lemmas = [lemma._replace(clause=self.normal(lemma.clause)) for lemma in lemmas]
        self.current = 0  # the lemma that is being proved, if any
        self.sources: dict[Signature, list[int]] = defaultdict(list)  # each predicate's generators
        self.givers: dict[object, list[tuple[int, Atom]]] = {}
        for name, _ in self.spaces & self.assumed:
            raise Rejected(f"the assumed predicate {name} cannot be a space")
        for number, generator in enumerate(self.generators, 1):
            self._admit(number, generator.head)

    def normal(self, clause: Clause) -> Clause:
        literal = self.context.normal.literal
        return Clause(literal(clause.head), tuple(map(literal, clause.body)))

    def _admit(self, number: int, head: Literal) -> None:
        if head.signature in self.assumed:
            raise Rejected(f"generator {number} is for an assumed predicate")
        if head.signature in self.spaces:
            for atom in head.args[0]:
                if not is_rigid(self.context.signature, atom):
                    raise Rejected(f"generator {number} has the summand {atom}, which is not rigid")
        self.sources[head.signature].append(number)

    def prove(self, clauses: Sequence[Clause], proofs: Sequence[i.Steps], label: str) -> None:
        """Prove the lemmas, and then that every instance of each clause holds."""
        if len(proofs) != len(clauses):
            raise Rejected(f"{label}: there are {len(clauses)} clauses, but {len(proofs)} proofs")
        for number, (clause, main, _, steps) in enumerate(self.lemmas, 1):
            self.current = number
            state = self._start(clause, f"{label}, lemma {number}")
            state.learn(pick(clause.body, main, "goal", f" in lemma {number}"), NO_LARGER)
            state.irreducible = self._defined(clause)
            self._go_through(state, steps)
        self.current = 0
        for number, (clause, steps) in enumerate(zip(clauses, proofs, strict=True), 1):
            self._go_through(self._start(self.normal(clause), f"{label}, clause {number}"), steps)

    def _start(self, clause: Clause, label: str) -> State:
        self.context.begin(label)
        return State(self.context, clause.head, dict.fromkeys(clause.body, UNRELATED))

    def _defined(self, clause: Clause) -> frozenset[Atom]:
        return self.context.defined(arguments_of([clause.head, *clause.body]))

    def _go_through(self, state: State, steps: i.Steps) -> None:
        try:
            self._close(state, steps)
        except Rejected as reason:
            raise Rejected(f"{self.context.label}: {reason}") from None

    def _close(self, state: State, steps: i.Steps) -> None:
        """After its steps a case must have split, know its head, or know that s differs from s."""
        for number, step in enumerate(steps, 1):
            self.context.spend(1)
            if (split := self._take(state, step)) is not None:
                if number < len(steps):
                    raise Rejected("a step follows the end of its case")
                for case, own in split:
                    self._close(case, own)
                return
        state.settle()
        differences = [each.args for each in state.known if each.signature == (DIF, 2)]
        if not any(s == t for s, t in differences):
            state.require(state.head)

    def _take(self, state: State, step: Any) -> Split | None:
        if type(step) in equations.RULES:
            return equations.RULES[type(step)](state, step)
        state.settle()
        match step:
            case i.Invert():
                return self._invert(state, step)
            case i.Span(space, cases):
                return list(self._span(state, space, equations.listed(self.context, cases)))
            case i.Add(space, terms):
                self._add(state, space, terms)
            case i.Generate(number, sigma):
                self._apply(state, pick(self.generators, number, "generator"), sigma)
            case i.Assume(number, sigma):
                self._apply(state, pick(self.axioms, number, "axiom"), sigma)
            case i.Cite(number, sigma):
                self._cite(state, number, sigma)
            case i.Differ(left, right, steps):
                sides = state.sides(left, right)
                equal = state.case([sides])
                equal.head = FALSE
                self._close(equal, steps)
                state.learn(Literal(DIF, sides))
            case _:
                raise Rejected("there is no such rule")
        return None

    def _add(self, state: State, space: str, terms: Sequence[Term]) -> None:
        """The sum is not marked: its derivation can be larger than that of each term."""
        if (space, 1) not in self.spaces:
            raise Rejected(f"{space} is no space")
        terms = list(map(self.context.normal.term, terms))
        for term in terms:
            state.require(Literal(space, (term,)))
        state.learn(Literal(space, (self.context.total(terms),)))

    def _instance(self, sigma: Substitution) -> Image:
        signature, normal = self.context.signature, self.context.normal
        values = {Atom(name, (), True): normal.term(term) for name, term in sigma.items()}
        for x, value in values.items():
            if not signature.fits(value, signature.sort(x)):
                raise Rejected(f"{x} has the sort {signature.sort(x)}, unlike {value}")
        return Image(self.context, values)

    def _apply(self, state: State, clause: Clause, sigma: Substitution) -> None:
        image = self._instance(sigma)
        state.require_irreducible(map(image.rebuilt, self._defined(clause)))
        for goal in clause.body:
            state.require(image.literal(goal))
        state.learn(image.literal(clause.head))

    def _cite(self, state: State, number: int, sigma: Substitution) -> None:
        clause, main, rank, _ = pick(self.lemmas, number, "lemma")
        if self.current and rank >= self.lemmas[self.current - 1].rank:
            if rank > self.lemmas[self.current - 1].rank:
                raise Rejected(f"lemma {number} has a higher rank")
            goal = self._instance(sigma).literal(pick(clause.body, main, "goal"))
            needed = NO_LARGER if number < self.current else SMALLER
            if state.known.get(goal, UNRELATED) < needed:
                raise Rejected(f"citing lemma {number} is circular: {goal} does not shrink")
        self._apply(state, clause, sigma)

    def _invert(self, state: State, step: i.Invert) -> Split:
        literal = self.context.normal.literal(step.literal)
        if literal.signature in self.assumed:
            raise Rejected(f"{literal} is assumed, so it comes from no generator")
        state.require(literal)
        state.require_irreducible(self.context.defined(literal.args))
        cases = equations.listed(self.context, step.cases)
        if literal.signature not in self.spaces:
            return list(self._whole(state, literal, cases))
        if step.atom is None:
            raise Rejected(f"{literal} is in a space, so it is inverted at a summand")
        return list(self._at(state, literal, self.context.normal[step.atom], cases))

    def _whole(self, state: State, literal: Literal, cases: Cases) -> Iterator[Branch]:
        """The derivation ends in a use of a generator."""
        for number in self.sources[literal.signature]:
            generator = self.generators[number - 1]
            pairs = list(zip(literal.args, generator.head.args, strict=True))
            if not any(clash(self.context, s, t) for s, t in pairs):
                case = self._from(state, literal, generator, pairs, generator.body)
                yield case, steps_for(cases, number, None)

    def _at(self, state: State, literal: Literal, a: Term, cases: Cases) -> Iterator[Branch]:
        """The summand cancels within its sum, or else a use of a generator has brought it in."""
        context, (u,) = self.context, literal.args
        for other in partners(context.signature, u, a[0]):
            if not clash(context, a, b := Term((other,))):
                yield state.case([(a, b)]), steps_for(cases, 0, other)  # and u is no smaller
        for number, atom in self._givers(literal.signature, a[0]):
            if not clash(context, a, b := Term((atom,))):
                generator = self.generators[number - 1]
                rest = Literal(literal.predicate, (context.total([u, *generator.head.args]),))
                case = self._from(state, literal, generator, [(a, b)], (rest, *generator.body))
                yield case, steps_for(cases, number, atom)

    def _givers(self, space: Signature, a: Atom) -> list[tuple[int, Atom]]:
        """List the generators' summands that may equal `a`. Only its symbol or sort matters."""
        key = space, a if a.is_variable else (a.name, len(a.args))
        if key not in self.givers:
            self.givers[key] = [
                (number, atom)
                for number in self.sources[space]
                for atom in self.generators[number - 1].head.args[0]
                if self.context.signature.may_equal(a, atom)
            ]
        return self.givers[key]

    def _span(self, state: State, space: str, cases: Cases) -> Iterator[Branch]:
        """The term is a sum of generators' heads, so the head's space need only hold each."""
        literal = Literal(space, state.head.args)
        if not self.spaces.issuperset([literal.signature, state.head.signature]):
            raise Rejected(f"{literal} and {state.head} are not both in spaces")
        state.require(literal)
        for number in self.sources[literal.signature]:
            generator = self.generators[number - 1]
            case = self._from(state, literal, generator, [], generator.body)
            case.head = Literal(state.head.predicate, generator.head.args)
            yield case, steps_for(cases, number, None)

    def _from(
        self,
        state: State,
        literal: Literal,
        generator: Clause,
        pairs: Sequence[tuple[Term, Term]],
        parts: Sequence[Literal],
    ) -> State:
        """Return the case in which the derivation of `literal` has those of `parts` inside it."""
        inside = self.context.within(arguments_of([generator.head, *generator.body]))
        state.require_new(x for x in inside if x.is_variable)
        self.context.spend(len(parts) + len(state.irreducible))
        case = state.case(pairs)
        case.irreducible |= self._defined(generator)
        for part in parts:
            case.learn(part, SMALLER if state.known[literal] else UNRELATED)
        return case
