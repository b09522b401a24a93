"""A program in the form that the search works on."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from xorcert.logic.spaces import Move, Spaces, move_of
from xorcert.logic.store import VARIABLE, Store, Symbol
from xorcert.logic.variants import Variant
from xorcert.theories import TOP

Place = tuple[int, int]  # a space and a symbol


class Prepared:
    """The clauses to search with.

    The `queries` are changed to suit them, and kept apart. With `plain`, moves and contexts are
    left as they are. With `guarded`, a space holds 0 only if
    it holds anything. `is_faithful` says that no clause has changed, as an invariant requires.
    """

    def __init__(
        self,
        store: Store,
        variants: Sequence[Variant],
        queries: Sequence[Variant],
        plain: bool,
        guarded: bool,
    ) -> None:
        self.store = store
        self.located = Spaces(store, [*variants, *queries], plain)
        self.clauses = self.located.clauses()
        self.spaces = set(self.located.symbols)
        self.spaces.update(self.located.unary())
        self.seeds = {
            store.symbol[each.head]: each
            for each in reversed(self.clauses)
            if not each.body and store.symbol[each.head] in self.spaces
        }
        self.unseeded = self.spaces - self.seeds.keys()
        self.moves: dict[int, int] = {}  # the space of each predicate's moves
        if not plain:
            self.clauses = list(self._with_moves())
        self.guards: dict[int, int] = {}  # that a space holds anything
        if guarded:
            for space in sorted(self.unseeded):
                self.guards[space] = store.atom(store.number(Symbol(f"some {space}", 0, True)))
        self.clauses = list(self._guarded(self.clauses))
        self.is_faithful = self.clauses == self.located.others and not self.guards
        self.is_faithful &= len(self.located.unary()) == len(self.located.closures)
        numbers = {each.clause for each in queries}
        self.queries = [each for each in self.clauses if each.clause in numbers]
        self.clauses = [each for each in self.clauses if each.clause not in numbers]
        is_ground = not any(each.body or each.mask(store) for each in self.clauses)
        self.is_linear = is_ground and bool(self.spaces)  # only facts, and their sums
        self.constructors: dict[Place, tuple[Variant, int]] = {}  # each with its application
        self.projections: dict[Place, dict[int, tuple[Variant, int]]] = defaultdict(dict)
        self.inclusions: list[Variant] = []  # of one space in another
        for each in self.clauses:
            self._classify(each)
        self.data = {
            place
            for place in self.constructors
            if len(self.projections.get(place, ())) == store.symbols[place[1]].arity
        }

    def _with_moves(self) -> Iterator[Variant]:
        """Turn each move into a fact of a space, and let the other clauses add any member of it."""
        store = self.store
        moves: list[Move | None] = [
            None if store.symbol[each.head] in self.spaces else move_of(store, each)
            for each in self.clauses
        ]
        for predicate in (store.symbol[move.start] for move in moves if move):
            self.moves[predicate] = store.number(Symbol(f"moves {predicate}", 1, True))
        self.spaces.update(self.moves.values())
        for each, move in zip(self.clauses, moves, strict=True):
            predicate = store.symbol[each.head]
            if move:
                body = tuple(literal for literal in each.body if literal != move.start)
                yield each._replace(head=store.atom(self.moves[predicate], (move.step,)), body=body)
            elif predicate in self.moves:
                x = store.alone[store.fresh(each.mask(store))]
                head = store.atom(predicate, (store.args[each.head][0] ^ x,))
                body = (*each.body, store.atom(self.moves[predicate], (x,)))
                yield each._replace(head=head, body=body)
            else:
                yield each

    def _guarded(self, clauses: Sequence[Variant]) -> Iterator[Variant]:
        store, guard = self.store, self.guards
        for each in clauses:
            used = dict.fromkeys(store.symbol[literal] for literal in each.body)
            guarded = each._replace(body=(*(guard[s] for s in used if s in guard), *each.body))
            yield guarded
            if store.symbol[each.head] in guard:
                yield guarded._replace(head=guard[store.symbol[each.head]])

    def _classify(self, clause: Variant) -> None:
        """Note a clause that builds an application, takes one apart, or includes a space."""
        store, space = self.store, self.store.symbol[clause.head]
        sources = {store.symbol[literal] for literal in clause.body}
        if space not in self.spaces or len(sources) != 1 or not sources <= self.spaces:
            return
        (top,), parts = store.args[clause.head], [store.args[each][0] for each in clause.body]
        x = store.lone_variable(top)
        if sources != {space}:
            if x is not None and parts == [top] and store.sort(x) == TOP:
                self.inclusions.append(clause)
            return
        whole = top if x is None else parts[0]
        if len(whole) != 1 or store.symbol[atom := min(whole)] in (VARIABLE, store.linear):
            return
        args, place = store.args[atom], (space, store.symbol[atom])
        if len(set(map(store.lone_variable, args)) - {None}) < len(args):
            return
        if x is not None and len(parts) == 1 and top in args:
            self.projections[place][args.index(top)] = clause, atom
        elif x is None and set(parts) == set(args):
            self.constructors.setdefault(place, (clause, atom))
