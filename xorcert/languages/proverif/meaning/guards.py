"""The equations that must all hold for a process to go on, as few `Match` steps."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from xorcert.algebra.signatures import Signature
from xorcert.languages.proverif.meaning.destructors import clash
from xorcert.languages.proverif.meaning.vocabulary import (
    Vocabulary,
    lone_variable,
    term_of,
    variables_of,
)
from xorcert.protocols.processes import Match, Process, Rewrite, Stop, is_temporary
from xorcert.terms import Atom, Term, atoms_in, cancel

Branch = Callable[[], Process]
Pair = tuple[Term, Term]  # a term and its pattern
_MAX_JOINED = 16  # as each join rewrites the whole step


def _instance(values: Mapping[str, Term]) -> Callable[[Term], Term]:
    """Return a substitution that does not walk its values, which may be large, and are normal."""
    images: dict[Atom, Sequence[Atom]] = {}

    def apply(term: Term) -> Term:
        for atom in term:
            if atom.is_variable:
                images[atom] = values.get(atom.name, (atom,))
            elif atom not in images:
                images[atom] = (Atom(atom.name, tuple([apply(each) for each in atom.args])),)
        return cancel([inner for atom in term for inner in images[atom]])

    return apply


class _Step(NamedTuple):
    """No term of a step holds one of its variables."""

    pairs: list[Pair]
    variables: list[Atom]

    def always_matches(self) -> bool:
        patterns = {pattern for _, pattern in self.pairs}
        return len(patterns) == len(self.pairs) and patterns == set(map(term_of, self.variables))


class Guard:
    """Terms that were made under a guard must pass through `settled` before they are used.

    `signature` tells which terms are never equal. It is None if the theory lacks an equation.
    """

    def __init__(self, words: Vocabulary, signature: Signature | None) -> None:
        self.words = words
        self.signature = signature
        self.fails = False
        self._steps: list[_Step] = []
        self._replaced: list[Callable[[Term], Term]] = []
        self._gone: set[Atom] = set()  # the variables that were replaced
        self._untouched: set[Atom] = set()  # atoms that hold none of them

    def settled(self, term: Term) -> Term:
        if not self._replaced:
            return term
        atoms = atoms_in([term], self._untouched)
        if self._gone.isdisjoint(atoms):
            self._untouched.update(atoms)
            return term
        for replace in self._replaced:
            term = replace(term)
        return term

    def rewritten(self, rule: Rewrite, arguments: Sequence[Term]) -> Term | None:
        """Demand that a destructor's rule matches, and return its result."""
        values: dict[str, Term] = {}
        pairs = []
        for argument, pattern in zip(arguments, rule.patterns, strict=True):
            if (x := lone_variable(pattern)) and x.name not in values:
                values[x.name] = argument
            else:
                pairs.append((argument, pattern))
        unbound = [x for x in variables_of(p for _, p in pairs) if x.name not in values]
        new = [self.words.copy(x) for x in unbound]
        values |= {x.name: term_of(copy) for x, copy in zip(unbound, new, strict=True)}
        apply = _instance(values)
        self.demand([(argument, apply(pattern)) for argument, pattern in pairs], new)
        return None if rule.result is None else apply(rule.result)

    def equate(self, left: Term, right: Term) -> None:
        left, right = self.settled(left), self.settled(right)
        swap = self._steps and lone_variable(right) in self._steps[-1].variables
        self.demand([(right, left) if swap else (left, right)], [])

    def demand(self, pairs: Sequence[Pair], variables: Sequence[Atom]) -> None:
        """Bind `variables` so that each term equals its pattern."""
        pairs = [(self.settled(term), self.settled(pattern)) for term, pattern in pairs]
        pairs = [(term, pattern) for term, pattern in pairs if term != pattern]
        if self.signature and clash(self.signature, pairs):
            self.fails = True
        elif pairs and not self._joins_last_step(pairs, variables):
            self._steps.append(_Step(pairs, list(variables)))

    def _joins_last_step(self, pairs: Sequence[Pair], variables: Sequence[Atom]) -> bool:
        """Where the last step binds a temporary, and a pattern is for that, it takes its place."""
        if not self._steps or len(self._replaced) == _MAX_JOINED:
            return False
        step = self._steps[-1]
        bound, values, added = set(step.variables), {}, []
        for term, pattern in pairs:
            x = lone_variable(term)
            if not bound.isdisjoint(atoms_in([pattern])):
                return False
            if x and x in bound and is_temporary(x) and x.name not in values:
                values[x.name] = pattern
            elif bound.isdisjoint(atoms_in([term])):
                added.append((term, pattern))
            else:
                return False
        replace = _instance(values)
        if values:
            self._replaced.append(replace)
            self._gone.update(x for x in step.variables if x.name in values)
            self._untouched.clear()
        kept = [x for x in step.variables if x.name not in values]
        pairs = [(term, replace(pattern)) for term, pattern in step.pairs]
        self._steps[-1] = _Step([*pairs, *added], [*kept, *variables])
        return True

    def process(self, then: Branch, otherwise: Branch, line: int) -> Process:
        if self.fails:
            return otherwise()
        process = then()
        for step in reversed(self._steps):
            terms, patterns = zip(*step.pairs, strict=True)
            other = Stop(line) if step.always_matches() else otherwise()
            match = Match(terms, patterns, tuple(step.variables), process, other, line)
            process = _merged(match)
        return process


def _merged(match: Match) -> Match:
    """Make one test of two in a row, if they are of one line and fail alike."""
    inner = match.then
    if not isinstance(inner, Match) or match.variables or inner.variables:
        return match
    if inner.otherwise is not match.otherwise or inner.line != match.line:
        return match
    return inner._replace(terms=match.terms + inner.terms, patterns=match.patterns + inner.patterns)
