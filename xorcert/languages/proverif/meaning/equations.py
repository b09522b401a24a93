"""A model's equations as a theory. What the theory cannot hold is kept apart, as omitted."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain, combinations
from typing import NamedTuple

from xorcert.algebra.rewriting import applier_in
from xorcert.algebra.signatures import Signature
from xorcert.checker.admission import Inadmissible, admit
from xorcert.errors import Undecided
from xorcert.languages.proverif.checking import symbols as model
from xorcert.languages.proverif.meaning.vocabulary import (
    Vocabulary,
    lone_variable,
    name_of,
    term_of,
    variables_of,
)
from xorcert.protocols.consistency import find_tables
from xorcert.protocols.laws import functions_in, groups_of, has_xor
from xorcert.protocols.processes import Omitted, source_name
from xorcert.substitutions import applier, rewriter
from xorcert.terms import ZERO, Atom, Term, atoms_in, cancel
from xorcert.theories import FREE, Rule, Theory

_MAX_SWAPPED = 12  # variables of an equation in which a swap is looked for


class Equation(NamedTuple):
    left: Term
    right: Term
    at: int


# Functions that equations tie to each other, with those equations.
_Group = tuple[set[str], list[Equation]]


class Equations(NamedTuple):
    """`idle` functions and their equations have no bearing on the model, and are left out.

    `doubtful` maps each function that equations tie to an omitted one to the place of that.
    `joined` is the place of one that is not shown to keep `true` and `false` apart.
    With `may_collapse`, they are not shown to keep any two messages apart.
    """

    theory: Theory
    omitted: tuple[Omitted, ...]
    idle: frozenset[str]
    doubtful: Mapping[str, str]
    joined: str | None
    may_collapse: bool
    notes: tuple[str, ...]


def without_sums(terms: Sequence[Term], patterns: int) -> list[Term]:
    """Change variables to rid the first terms of sums: (x + y, y, x) becomes (x, y, x + y)."""

    def sums(terms: Sequence[Term]) -> list[Term]:
        inner = chain.from_iterable(atom.args for atom in atoms_in(terms[:patterns]))
        return [term for term in (*terms[:patterns], *inner) if len(term) > 1]

    while found := sums(terms):
        # Where x is in no other summand, x -> x + rest is its own inverse, so nothing is lost.
        changes = (
            applier({x.name: term})
            for term in found
            for x in term
            if x.is_variable and x not in atoms_in([[atom for atom in term if atom is not x]])
        )
        changed = (list(map(change, terms)) for change in changes)
        if (better := next((t for t in changed if len(sums(t)) < len(found)), None)) is None:
            break
        terms = better
    return list(terms)


def theory_of(words: Vocabulary, stated: Sequence[model.Rule], used: Collection[str]) -> Equations:
    """`used` names the functions that occur outside of equations."""
    equations = []
    for rule in stated:
        values: dict[model.Symbol, Term] = {}
        left, right = (words.constructed(side, values) for side in (*rule.left, rule.right))
        if left != right:
            equations.append(Equation(left, right, rule.at))
    groups = groups_of(equations)
    # If the equations of these are consistent, what the attacker builds with them is as good as a
    # new name.
    unused = [
        (names, members)
        for names, members in groups
        if names.isdisjoint(used) and not any(has_xor(each[:2]) for each in members)
    ]
    idle = {name for names, members in unused if _is_linear(members) for name in names}
    builder = _Builder(words)
    for equation in equations:
        if idle.isdisjoint(functions_in(equation[:2])):
            builder.add(equation)
    theory = builder.theory()
    sources = words.symbols.sources
    omitted = [(each, why) for each, why in builder.omitted if not _holds(theory, each)]
    for names, members in unused:  # the costlier test, only where it saves proofs
        others = [(each, why) for each, why in omitted if each not in members]
        if others != omitted and find_tables([each[:2] for each in members]) is not None:
            idle, omitted = idle | names, others
    notes = [
        f"the equation on {sources.where(each.at)} is left out, as {why}; "
        "a query is proved only if it does not need it"
        for each, why in omitted
    ]
    kept = [Omitted(each.left, each.right, why, sources.line(each.at)) for each, why in omitted]
    doubtful: dict[str, str] = {}
    may_collapse = False
    for names, members in groups:
        if places := [each.at for each, _ in omitted if each in members]:
            doubtful |= dict.fromkeys(names, sources.where(min(places)))
            may_collapse = may_collapse or find_tables([each[:2] for each in members]) is None
    joined = _joined(words, groups, doubtful)
    return Equations(
        theory, tuple(kept), frozenset(idle), doubtful, joined, may_collapse, tuple(notes)
    )


def _joined(words: Vocabulary, groups: Sequence[_Group], doubtful: Mapping[str, str]) -> str | None:
    true, false = name_of(words.symbols.true), name_of(words.symbols.false)
    apart = {true: frozenset([0]), false: frozenset[int]()}
    for names, members in groups:
        is_doubtful = bool(names & {true, false}) and true in doubtful and false in doubtful
        if is_doubtful and find_tables([each[:2] for each in members], apart) is None:
            return doubtful[true]
    return None


def _is_linear(equations: Sequence[Equation]) -> bool:
    """Say whether they are true if each function is 0, or if each sums its arguments."""
    if not any(lone_variable(side) for equation in equations for side in equation[:2]):
        return True
    summed = rewriter(
        lambda leaf: (leaf,) if leaf.is_variable else ZERO,
        reduce=lambda atom: cancel(chain.from_iterable(atom.args)),
    )
    return all(summed(left) == summed(right) for left, right, _ in equations)


def _holds(theory: Theory, equation: Equation) -> bool:
    normalise = applier_in(Signature(theory))
    try:
        return normalise(equation.left) == normalise(equation.right)
    except Undecided:
        return False


def _homomorphism(equation: Equation) -> str | None:
    """Return h if the equation is h(x + y) = h(x) + h(y)."""
    difference, variables = cancel(equation.left ^ equation.right), variables_of(equation[:2])
    if len(variables) != 2:
        return None
    x, y = map(term_of, variables)
    name = difference[0].name
    return name if difference == cancel(Atom(name, (t,)) for t in (x, y, cancel(x ^ y))) else None


def _swapped(equation: Equation) -> tuple[Atom, Atom] | None:
    """Return two variables whose swap turns one side into the other."""
    variables = variables_of([equation.left])
    for x, y in combinations(variables[:_MAX_SWAPPED], 2):
        if applier({x.name: term_of(y), y.name: term_of(x)})(equation.left) == equation.right:
            return x, y
    return None


class _Builder:
    def __init__(self, words: Vocabulary) -> None:
        self.words = words
        symbols = words.symbols
        functions = [*symbols.declared.values(), *symbols.tuples.values()]
        functions += [symbols.zero, symbols.successor]
        built = [each for each in functions if each.role in ("constructor", "free name")]
        built = [each for each in built if each is not words.xor and each not in words.zeros]
        self.data = {name_of(each) for each in built if each.data}
        self.sorts = {name_of(each): words.sort(each.type) for each in built}
        self.commutative: dict[str, None] = {}
        self.homomorphisms: list[tuple[Equation, str]] = []
        # Each equation with the sets of rules that could stand for it, the best first.
        self.choices: list[tuple[Equation, list[list[Rule]]]] = []
        self.shared: dict[Rule, str] = {}  # the commutative symbol that a rule brings with it
        self.omitted: list[tuple[Equation, str]] = []

    def add(self, equation: Equation) -> None:
        left, right, _ = equation
        if (name := _homomorphism(equation)) and name not in self.data:
            self.homomorphisms.append((equation, name))
        elif self._may_head(left) and (swapped := _swapped(equation)):
            self._add_swap(equation, *swapped)
        elif rules := [*self._rules(left, right), *self._rules(right, left)]:
            rules.sort(key=lambda rule: len(atoms_in([rule.left])) < len(atoms_in([rule.right])))
            self.choices.append((equation, [*([rule] for rule in rules), *self._meeting(equation)]))
        elif any(len(side) != 1 for side in (left, right)):
            self.omitted.append((equation, "it reaches XOR and is none of its laws"))
        else:
            self.omitted.append((equation, "neither side can be rewritten to the other"))

    def _may_head(self, term: Term) -> bool:
        """A rule for a data function would leave open what its projections give."""
        return len(term) == 1 and not term[0].is_variable and term[0].name not in self.data

    def _rules(self, left: Term, right: Term) -> Iterable[Rule]:
        if self._may_head(left):
            left, right = without_sums([left, right], 1)
            if set(variables_of([right])) <= set(variables_of([left])):
                yield Rule(left, right)

    def _meeting(self, equation: Equation) -> Iterable[list[Rule]]:
        """Where each way round is recursive, both sides may be rewritten to a new function."""
        left, right, _ = equation
        variables = variables_of([left])
        variables_alike = set(variables) == set(variables_of([right]))
        if self._may_head(left) and self._may_head(right) and variables_alike:
            value = term_of(Atom(self._new_function(left[0]), tuple(map(term_of, variables))))
            yield [Rule(left, value), Rule(right, value)]

    def _new_function(self, head: Atom) -> str:
        name = f"_{source_name(head.name)}.s{len(self.choices) + 1}"
        self.sorts[name] = self.sorts[head.name]
        return name

    def _add_swap(self, equation: Equation, x: Atom, y: Atom) -> None:
        """Both sides of Diffie-Hellman's equation become one term, commutative in `x` and `y`."""
        head, pair = equation.left[0], (term_of(x), term_of(y))
        if head.args in (pair, pair[::-1]):
            self.commutative[head.name] = None
            return
        name = symmetric = self._new_function(head)
        if rest := [term_of(z) for z in variables_of([equation.left]) if z not in (x, y)]:
            symmetric = f"_both.s{len(self.choices) + 1}"
            if symmetric == name:  # the model's own function is called `both`
                symmetric += "s"
            value = Atom(name, (term_of(Atom(symmetric, pair)), *rest))
        else:
            value = Atom(name, pair)
        rule = Rule(equation.left, term_of(value))
        self.shared[rule] = symmetric
        self.choices.append((equation, [[rule]]))

    def _sorted(self) -> Theory:
        words = self.words
        if not words.sorts:
            return FREE
        return Theory(
            tuple((sort, ()) for sort in words.sorts.values()),
            (words.sort(words.xor.type),) if words.xor else (),
            tuple(self.sorts.items()),
        )

    def theory(self) -> Theory:
        while True:
            rules = tuple(rule for _, ways in self.choices for rule in ways[0])
            commutative = (*self.commutative, *(self.shared[r] for r in rules if r in self.shared))
            theory = self._sorted()._replace(rules=rules, commutative=commutative)
            try:
                admit(theory)
            except Inadmissible as error:
                self._give_way(error)
            else:
                return self._with_homomorphism(FREE if theory == FREE else theory)

    def _give_way(self, error: Inadmissible) -> None:
        """Try the next way for an equation that is to blame, or else give up the last of them."""
        if not error.rules:
            raise self.words.symbols.sources.places[-1].error(error.cause)
        owners = [n for n, (_, ways) in enumerate(self.choices) for _ in ways[0]]
        blamed = sorted((owners[number - 1] for number in error.rules), reverse=True)
        index = next((n for n in blamed if len(self.choices[n][1]) > 1), blamed[0])
        equation, ways = self.choices[index]
        del ways[0]
        if not ways:
            del self.choices[index]
            self.omitted.append((equation, _reason(error)))

    def _with_homomorphism(self, theory: Theory) -> Theory:
        """The rules stay in its stead, as without them not even the honest runs would work."""
        if self.homomorphisms and theory is FREE:
            theory = Theory(homomorphism=self.homomorphisms[0][1])
        why = "a homomorphism cannot be combined with other equations, or with respected types"
        self.omitted += [(equation, why) for equation, _ in self.homomorphisms]
        return theory


def _reason(error: Inadmissible) -> str:
    if "two normal forms" in error.cause or "recursive" in error.cause:
        return "no rules for it were found that end and agree with the others"
    if "holds a sum" in error.cause:
        return "it reaches XOR and is none of its laws"
    return f"it makes no rule that is admitted ({error.cause.rpartition('): ')[2]})"
