"""What a countermodel must satisfy, and how one is written down."""

from collections import Counter
from collections.abc import Container, Iterator, Mapping, Sequence
from random import Random

from xorcert.limits import Budget
from xorcert.logic.models.evaluation import Evaluation, Function, Row, TooLarge
from xorcert.logic.spaces import closure_of
from xorcert.logic.store import Store, Symbol
from xorcert.logic.variants import GOAL, as_written, clauses_of
from xorcert.programs import Literal, Model, Program, Table, arguments_of, literals_of
from xorcert.terms import atoms_in
from xorcert.theories import FREE, Rule, equations_of

ZERO = "is zero"  # an equation is a fact of this predicate
MAX_ROWS = 100_000  # of all tables of a model
MAX_BITS = 16
SPARE_BITS = 6
CHECK_WORK = 20  # for each row


def reachable_equations(program: Program) -> list[Rule]:
    """Return the equations for the program's symbols, and for those that they bring in."""
    terms = arguments_of(literals_of(program))
    waiting, found = list(equations_of(program.theory)), []
    used: set[tuple[str, int]] = set()
    while terms:
        used |= {(a.name, len(a.args)) for a in atoms_in(terms) if not a.is_variable}
        reached = [rule for rule in waiting if (rule.left[0].name, len(rule.left[0].args)) in used]
        waiting = [rule for rule in waiting if rule not in reached]
        found += reached
        terms = [side for rule in reached for side in rule]
    return found


class Conditions:
    """The clauses, the equations and the query's failure, all as clauses over free symbols.

    `space` is a predicate of one argument that `closure` closes under XOR, if `inhabited` names
    one. The finder lets it hold of 0, which an empty predicate would not.
    """

    def __init__(self, program: Program, inhabited: Container[Symbol]) -> None:
        self.store = store = Store(FREE)
        equations = [(Literal(ZERO, (s ^ t,)),) for s, t in reachable_equations(program)]
        literals = [*clauses_of(program), *equations]
        self.clauses = [as_written(each, n, store) for n, each in enumerate(literals)]
        terms = arguments_of(literal for each in literals for literal in each)
        self.symbols = list(  # with those that cancel, for the checker will look for them
            dict.fromkeys(
                store.number(Symbol(atom.name, len(atom.args)))
                for atom in atoms_in(terms)
                if not atom.is_variable
            )
        )
        self.goal = store.number(Symbol(*GOAL.signature, is_predicate=True))
        self.zero = store.number(Symbol(ZERO, 1, is_predicate=True))
        self.predicates = [n for n, symbol in enumerate(store.symbols) if symbol.is_predicate]
        closures = (each for each in self.clauses if closure_of(store, each))
        named = (each for each in closures if store.symbols[store.symbol[each.head]] in inhabited)
        self.closure = next(named, None)
        self.space = None if self.closure is None else store.symbol[self.closure.head]

    def evaluation(
        self, bits: int, functions: Mapping[int, Function], public: int | None, budget: Budget
    ) -> tuple[Evaluation, Iterator[int]]:
        """Begin to evaluate. With `public`, the space is just the values below that."""
        given: dict[int, list[Row]] = {self.goal: [], self.zero: [(0,)]}
        clauses = self.clauses
        if self.space is not None and public is not None:
            given[self.space] = [(value,) for value in range(public)]
            clauses = [each for each in clauses if each is not self.closure]
        evaluation = Evaluation(self.store, bits, functions, given, budget)
        return evaluation, evaluation.rounds(clauses)

    def model(self, evaluation: Evaluation) -> Model:
        """Write the tables down. An entry that was never read can have any value."""
        store, bits = self.store, len(evaluation.domain).bit_length() - 1
        entries = sum(map(len, evaluation.functions.values()))
        if entries + sum(map(len, evaluation.relations.values())) > MAX_ROWS:
            raise TooLarge
        symbols = {store.symbols[n][:2]: _table(evaluation.functions[n]) for n in self.symbols}
        predicates = {
            store.symbols[n][:2]: tuple(sorted(evaluation.relations[n]))
            for n in self.predicates
            if n not in (self.goal, self.zero)
        }
        return Model(bits, dict(sorted(symbols.items())), dict(sorted(predicates.items())))


def _table(function: Function) -> Table:
    counts = Counter(function.values())
    default = max(sorted(counts), key=counts.__getitem__, default=0)
    return Table(default, tuple(sorted((*args, v) for args, v in function.items() if v != default)))


def guesses(conditions: Conditions, budget: Budget) -> Iterator[Model | int]:
    """Try tables that keep the program's ground terms apart, with more and more bits.

    Without XOR and functions, the first of these is the least model. Yields the work done.
    """
    store = conditions.store
    literals = [literal for each in conditions.clauses for literal in (each.head, *each.body)]
    ground = [
        atom
        for atom in store.below(literals)
        if not store.mask[atom] and not store.symbols[store.symbol[atom]].is_predicate
    ]
    least = max(len(ground).bit_length(), 1)
    chance = Random(0)
    for bits in range(least, min(least + SPARE_BITS, MAX_BITS) + 1):
        functions = {symbol: Function(lambda _: 0) for symbol in conditions.symbols}
        evaluation, rounds = conditions.evaluation(bits, functions, None, budget)
        values: Sequence[int] = range(1, 1 << bits)
        if bits >= len(ground):  # independent values keep all sums apart too
            values = [1 << n for n in range(bits)]
        elif bits > least:
            values = chance.sample(values, len(ground))
        for atom, value in zip(ground, values, strict=False):
            args = tuple(map(evaluation.value, store.args[atom]))
            functions[store.symbol[atom]].setdefault(args, value)
        try:
            yield from rounds
            if not evaluation.violations:
                model = conditions.model(evaluation)
                # Large tables cost time to check and to read, so small ones get longer.
                yield CHECK_WORK * sum(map(len, model.predicates.values()))
                yield model
        except TooLarge:
            return
