"""Seeded problems, each aimed at a place where unifiers tend to go wrong."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, count, islice
from random import Random
from typing import NamedTuple, TypeVar

from xorcert.challenge.editing import Sides, arities, problem_of, replaced, size, unused
from xorcert.problems import Problem
from xorcert.terms import ZERO, Atom, Term, cancel, variable_term, variables_in, xor
from xorcert.theories import FREE, TOP, Theory, bit_atom, sort_of_variable

T = TypeVar("T")

VARIABLES, CONSTANTS = "XYZUVWABCD", "abcd"
FUNCTIONS = {"f": 1, "g": 2, "k": 1}
MAX_LEVEL = 3
ROUND = 1_000  # problems are sorted by size this many at a time


class Aimed(NamedTuple):
    aim: str
    problem: Problem


class Maker:
    """Draws the parts of one problem. `below(n)` gives a number under n; 0 is the plainest choice.

    A higher `level` gives more names, longer sums and deeper terms.
    """

    def __init__(
        self, below: Callable[[int], int], level: int, theory: Theory, symbols: bool
    ) -> None:
        self.below, self.level, self.theory = below, level, theory
        self.depth = 0 if not symbols else 1 + (level > 1)
        declared = arities(theory)
        self.spare = unused(VARIABLES, theory)
        self.sorts: dict[str, str] = {}
        for _ in range(2 + level):
            self.new_variable(self.pick([TOP, self.pick([TOP, *dict(theory.sorts)])]))
        # With few symbols in a problem, its applications have a chance to be equal.
        own = [Atom(name) for name, arity in declared.items() if not arity]
        self.constants = [
            Term([Atom(name)]) for name in unused(CONSTANTS[: 2 + level // 2], theory)
        ]
        if own:
            self.constants += [Term([self.pick(own)]) for _ in range(2)]
        if theory.bits:
            self.constants += [self.numeral() for _ in range(3)]
        self.functions = list(zip(unused(FUNCTIONS, theory), FUNCTIONS.values(), strict=True))
        self.functions = [self.functions[0], *self.functions[: 2 + level // 2]]
        if applied := [each for each in declared.items() if each[1]]:
            self.functions += [self.pick(applied)] * 2 + [self.pick(applied)]

    def pick(self, items: Sequence[T]) -> T:
        return items[self.below(len(items))]

    def one_in(self, number: int) -> bool:
        return self.below(number) == number - 1

    def several(self, make: Callable[[], T], least: int, most: int) -> list[T]:
        return [make() for _ in range(least + self.below(most - least + 1))]

    def shuffled(self, *terms: Term) -> Term:
        atoms = list(chain(*terms))
        return Term([atoms.pop(self.below(len(atoms))) for _ in range(len(atoms))])

    def new_variable(self, sort: str) -> Term:
        if not self.spare:
            return self.variable()
        self.sorts[name := self.spare.pop(0)] = sort
        return variable_term(name)

    def variable(self, sort: str | None = None) -> Term:
        names = [x for x in self.sorts if sort in (None, self.sorts[x])]
        return variable_term(self.pick(names)) if names else self.new_variable(sort or TOP)

    def two_variables(self) -> tuple[Term, Term]:
        names = list(self.sorts)
        return variable_term(names.pop(self.below(len(names)))), variable_term(self.pick(names))

    def numeral(self) -> Term:
        number = 1 + self.below(7)
        return Term(bit_atom(position) for position in range(3) if number >> position & 1)

    def constant(self) -> Term:
        return self.pick(self.constants)

    def leaf(self) -> Term:
        return self.constant() if self.one_in(3) else self.variable()

    def atom(self, depth: int) -> Term:
        if depth and self.one_in(2):
            return self.around(self.term(depth - 1, 2))
        return self.leaf()

    def term(self, depth: int, longest: int) -> Term:
        if self.one_in(12):
            return ZERO
        return xor(*self.several(lambda: self.atom(depth), 1, longest))

    def around(self, inner: Term, function: tuple[str, int] | None = None) -> Term:
        """Apply a symbol to `inner`, and to leaves if it takes more arguments."""
        name, arity = function or self.pick(self.functions)
        arguments = [self.leaf() for _ in range(arity - 1)]
        arguments.insert(self.below(arity), inner)
        return Term([Atom(name, tuple(arguments))])

    def equation(self, *terms: Term) -> Sides:
        """Say that the terms add up to 0, with the `=` anywhere."""
        total = self.shuffled(*terms)
        cut = len(total) - self.below(len(total) or 1)
        return Term(total[:cut]), Term(total[cut:])

    def noise(self) -> Term:
        return self.leaf() if self.level and self.one_in(3) else ZERO

    def blurred(self, term: Term) -> Term:
        """Change a few subterms, so that the result is likely to unify with `term`."""
        return replaced(term, lambda atom: self.term(0, 2) if self.one_in(4) else [atom])


def cancelling(make: Maker) -> list[Sides]:
    """A summand that occurs two to four times, on one side or both, or inside an argument."""
    repeated = xor(*[make.variable() if make.below(3) < 2 else make.atom(make.depth)] * 2)
    repeated = Term((repeated * 2)[: len(repeated) + make.below(3)])
    rest = make.term(0, 1 + make.level)
    if make.depth and make.one_in(3):
        hidden = make.around(make.shuffled(repeated, rest))
        other = replaced(hidden, lambda atom: [] if atom in repeated else [atom])
        return [make.equation(hidden, make.pick([other, Term(repeated[:1])]), make.noise())]
    return [make.equation(repeated, rest)]


def systems(make: Maker) -> list[Sides]:
    """Equations that share variables. The last may follow from the others, or contradict them."""
    rows = make.several(lambda: make.variable() ^ make.term(0, 1 + make.level), 1, 1 + make.level)
    last = xor(*rows[-2:], make.noise()) if make.one_in(3) else make.variable() ^ make.term(0, 2)
    return [make.equation(row) for row in (*rows, last)]


def cycles(make: Maker) -> list[Sides]:
    """A variable inside its own value, at once or through another. XOR can break some cycles."""
    x, y = make.two_variables()
    function = make.pick(make.functions)
    if make.one_in(2):
        back = make.around(x) if make.one_in(2) else x
        return [
            make.equation(x, make.around(y), make.noise()),
            make.equation(y, back, make.noise()),
        ]
    inner = make.around(x) if make.level and make.one_in(3) else x
    escape = make.around(make.leaf(), function) if make.one_in(2) else ZERO
    return [make.equation(x, make.around(inner, function), escape, make.noise())]


def several_unifiers(make: Maker) -> list[Sides]:
    """Applications of one symbol, which can pair off in several ways."""
    function = make.pick(make.functions)
    pairs = 3 if make.level == MAX_LEVEL and make.one_in(3) else 2
    x, y = make.two_variables()
    left = [x, y ^ make.noise(), make.variable()][:pairs]
    right = [make.variable() if make.one_in(4) else make.constant() for _ in left]
    lhs, rhs = (xor(*(make.around(t, function) for t in side)) for side in (left, right))
    another = make.equation(make.term(0, 3))
    return [(lhs, rhs), another] if make.level > 1 and make.one_in(3) else [(lhs, rhs)]


def new_variables(make: Maker) -> list[Sides]:
    """As X = f(X + Y), whose most general unifier needs a variable of its own."""
    x, y = make.two_variables()
    knot = make.around(make.shuffled(x, y, make.noise()))
    more = make.around(make.pick([x, y, x ^ y])) if make.level > 1 and make.one_in(3) else ZERO
    return [make.equation(x, knot, more, make.noise())]


def near_misses(make: Maker) -> list[Sides]:
    """Terms of nearly one shape: decomposition, clashes, and arguments equal only modulo XOR."""
    term = make.around(make.term(make.depth - 1, 2 + make.level // 2))
    (atom,) = term
    arguments = tuple(make.shuffled(make.blurred(argument)) for argument in atom.args)
    other = make.around(arguments[0]) if make.one_in(4) else Term([Atom(atom.name, arguments)])
    return [(term ^ make.noise(), other)]


def mixtures(make: Maker) -> list[Sides]:
    def equation() -> Sides:
        return make.term(make.depth, 1 + make.level), make.term(min(make.depth, 1), 2)

    return make.several(equation, 1, 1 + make.level // 2)


def sorts(make: Maker) -> list[Sides]:
    """Variables of low sorts against each other, against sums, and against 0."""
    names = [name for name, _ in make.theory.sorts]
    variables = make.several(lambda: make.new_variable(make.pick(names)), 1, 2 + make.level // 2)
    return [make.equation(*variables, make.term(min(make.depth, make.level // 2), 2))]


def rules(make: Maker) -> list[Sides]:
    """A left side with holes in it, against its right side or anything else."""
    rule = make.pick(make.theory.rules)
    values = {}
    for name in variables_in(rule):
        sort = sort_of_variable(name, make.theory, {})
        values[name] = make.leaf() if sort == TOP or make.one_in(4) else make.variable(sort)
    left, right = (
        replaced(side, lambda atom: values[atom.name] if atom.is_variable else [atom])
        for side in rule
    )

    def holed() -> Term:
        parts = [make.variable() if make.one_in(2) else make.blurred(t) for t in left[0].args]
        return Term([Atom(left[0].name, tuple(parts))])

    return [(holed() ^ make.noise(), make.pick([right, make.leaf(), holed()]))]


def commutativity(make: Maker) -> list[Sides]:
    function = make.pick(make.theory.commutative), 2
    terms = [make.around(make.term(0, 1 + make.level // 2), function) for _ in range(4)]
    return [make.equation(*terms[: 4 if make.level > 1 and make.one_in(4) else 2], make.noise())]


def homomorphism(make: Maker) -> list[Sides]:
    """Powers of h, whose polynomials may or may not divide each other."""

    def power() -> Term:
        term = make.atom(make.level // 2) ^ make.noise()
        for _ in range(make.below(3 + make.level // 2)):
            term = Term([Atom(str(make.theory.homomorphism), (term,))])
        return term

    return make.several(lambda: make.equation(*make.several(power, 2, 4)), 1, 1 + make.level // 2)


def bit_patterns(make: Maker) -> list[Sides]:
    """Three numerals that meet only through a variable, and that may add up to 0."""
    x, m, n = make.variable(), make.numeral(), make.numeral()
    return [(x ^ m, n), (x ^ make.noise(), make.numeral() if make.one_in(3) else cancel(m ^ n))]


Aim = Callable[[Maker], list[Sides]]


def aims(theory: Theory, symbols: bool) -> list[Aim]:
    """List the aims that apply. The theory's own take about half of the turns."""
    plain: list[Aim] = [cancelling, systems, mixtures]
    features: dict[Aim, object] = {sorts: theory.sorts, bit_patterns: theory.bits}
    if symbols:
        plain += [cycles, several_unifiers, new_variables, near_misses]
        features[rules] = theory.rules
        features[commutativity] = theory.commutative
        features[homomorphism] = theory.homomorphism
    own = [aim for aim, feature in features.items() if feature]
    own = own * (len(plain) // len(own)) if own else []
    return [aim for at, each in enumerate(plain) for aim in (*own[at : at + 1], each)]


def draw(aim: Aim, below: Callable[[int], int], level: int, theory: Theory, symbols: bool) -> Aimed:
    make = Maker(below, level, theory, symbols)
    equations = aim(make)
    return Aimed(aim.__name__, problem_of(equations, theory, make.sorts))


def generate(
    seed: int, number: int, theory: Theory = FREE, symbols: bool = True
) -> Iterator[Aimed]:
    """Yield `number` different problems, smallest first. A larger number only adds to them."""
    stream = islice(_distinct(seed, theory, symbols), number)
    while batch := list(islice(stream, ROUND)):
        yield from sorted(batch, key=lambda each: size(each.problem))


def _distinct(seed: int, theory: Theory, symbols: bool) -> Iterator[Aimed]:
    below = Random(str(seed)).randrange  # as an integer, -1 would give the problems of 1
    turns = aims(theory, symbols)
    seen: set[Problem] = set()
    for turn in count():
        level = below(1 + min(MAX_LEVEL, turn // 20))
        aimed = draw(turns[turn % len(turns)], below, max(level, turn > 60), theory, symbols)
        if aimed.problem not in seen:
            seen.add(aimed.problem)
            yield aimed
