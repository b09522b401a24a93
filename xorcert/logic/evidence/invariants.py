"""From the logs of a search that has ended to an invariant, with only the lemmas that it cites."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from xorcert.checker.programs.sieve import Sieve, Symbols
from xorcert.clauses import invariants as i
from xorcert.clauses.literals import Clause, variables_of
from xorcert.errors import Undecided
from xorcert.logic.evidence.endings import Added, Differs, Move, ending
from xorcert.logic.evidence.order import ranked
from xorcert.logic.saturation.clauses import Derived, Finish, Inversion
from xorcert.logic.saturation.engine import Saturation
from xorcert.logic.store import Sum, Translation
from xorcert.logic.unifier import Log, may_equal
from xorcert.terms import Atom, Term, named

Plain = Callable[[Sum], Term]
SPLITS = frozenset([i.Cancel, i.Commute, i.Solve, i.Unfold])


def _cases_of(kind: type, *fields: Any) -> list[Log]:
    """List the logs within a step of one of the `SPLITS`."""
    if kind is i.Commute:
        return list(fields[-2:])
    if kind is i.Solve:
        return list(fields[-1])
    logs = [log for _, log in fields[-1]]
    return [fields[1], *logs] if kind is i.Unfold else logs


def _is_plain(moves: Sequence[Move]) -> bool:
    return not any(isinstance(move, Differs) for move in moves)


class Writer:
    """Writes proofs over `generators`. Those of the goal have `names` for their variables."""

    def __init__(
        self,
        search: Saturation,
        translation: Translation,
        generators: Sequence[Derived],
        names: dict[Derived, dict[int, str]],
    ) -> None:
        self.search, self.store, self.translation = search, search.store, translation
        self.plain, self.names = translation.plain, names
        self.generators = {each: number for number, each in enumerate(generators, 1)}
        self.lemmas: dict[Derived, int] = {}
        self._by_predicate: dict[int, list[Derived]] = defaultdict(list)
        for each in generators:
            self._by_predicate[self.store.symbol[each.head]].append(each)
        self._sieves: dict[int, Sieve[tuple[Derived, int]]] = {}

    def _sources(self, predicate: int, atom: int) -> list[tuple[Derived, int]]:
        """List generators as the checker goes through them: in a space, by their summands."""
        if predicate not in self._sieves:
            sieve = self._sieves[predicate] = Sieve()
            is_space = predicate in self.search.spans
            for each in self._by_predicate[predicate]:
                for summand in self.store.args[each.head][0] if is_space else [each.head]:
                    sieve.add(self._symbols(summand), (each, summand))
        return self._sieves[predicate].find(self._symbols(atom))

    def _symbols(self, atom: int) -> Symbols:
        """To the checker, sums never clash."""
        prints = self.search.prints
        return prints.listed(prints[atom].symbols & ~prints.sums)

    def closure(self, own: Sequence[Derived], logs: Sequence[Log]) -> i.Closure:
        """Write the generators `own`, and the proofs in `logs` with their lemmas."""
        inclusions = self.search.knowledge.inclusions  # any lemma may cite them
        order = ranked([each for each in self._cited(logs) if each not in inclusions])
        self.lemmas = {lemma: number for number, lemma in enumerate(order, 1)}
        ranks = {lemma: rank + len(inclusions) for lemma, rank in order.items()}
        ranks |= {lemma: rank for rank, lemma in enumerate(inclusions)}
        proofs = tuple(map(self.steps, logs))
        lemmas: list[i.Lemma] = []
        while len(lemmas) < len(self.lemmas):  # an inclusion is numbered when it is first cited
            due = list(self.lemmas)[len(lemmas) :]
            lemmas += [self._lemma(lemma, ranks[lemma]) for lemma in due]
        return i.Closure(tuple(map(self.generator, own)), tuple(lemmas), proofs)

    def _cited(self, logs: Iterable[Log]) -> list[Derived]:
        """List the lemmas that these proofs lead to."""
        found: dict[Derived, None] = {}
        waiting: list[Any] = list(logs)
        while waiting:
            item = waiting.pop()
            if isinstance(item, Finish):
                waiting += [clause for clause, _ in item.uses]
            elif isinstance(item, Derived):
                if item not in found and item not in self.generators:
                    found[item] = None
                    waiting += (
                        [item.inversion] if item.inversion else [c for c, _ in item.uses or ()]
                    )
            elif isinstance(item, Inversion):
                waiting += self._logs(item)
            elif isinstance(item, list):
                waiting += item
            elif isinstance(item, tuple) and item[0] in SPLITS:
                waiting += _cases_of(*item)
        return [each for each in found if each.inversion]

    def _logs(self, inversion: Inversion) -> list[Log]:
        if inversion.shortcut is not None:
            return [inversion.shortcut]
        cases = inversion.cases.items()
        return [log for (source, _), log in cases if source is None or source in self.generators]

    def generator(self, clause: Derived) -> Clause:
        head, *goals = map(clause.apart(self.store).literal, (clause.head, *clause.goals))
        literal = self.translation.plain_literal
        return Clause(literal(head), tuple(map(literal, goals)))

    def _lemma(self, lemma: Derived, rank: int) -> i.Lemma:
        literal, goals = self.translation.plain_literal, lemma.goals
        if lemma.inversion is None:
            raise Undecided("a lemma has no proof")
        clause = Clause(literal(lemma.head), tuple(map(literal, goals)))
        main = goals.index(lemma.inversion.literal) + 1
        return i.Lemma(clause, main, rank, self.steps([lemma.inversion]))

    def atom(self, atom: int | str) -> Atom:
        """A variable that is not the store's own is given by its name."""
        return named(atom, True) if isinstance(atom, str) else self.plain(self.store.alone[atom])[0]

    def steps(self, log: Log) -> i.Steps:
        self.search.unify.budget.remaining()
        found: list[i.Step] = []
        for entry in log:
            if isinstance(entry, Finish):
                moves = ending(self.search, self.generators, entry)
                plain: Plain = self.plain
                # To rename is to build the whole case anew, and the last steps can do without.
                if found and isinstance(last := found[-1], i.Rename) and _is_plain(moves):
                    found.pop()
                    plain = self.translation.renaming(dict(zip(last.new, last.old, strict=True)))
                found += [self._use(move, plain) for move in moves]
            elif not isinstance(entry, Inversion):
                found.append(self._step(*entry))
            elif entry.shortcut is not None:
                found += self.steps(entry.shortcut)
            else:
                found.append(self._inversion(entry))
        return tuple(found)

    def _use(self, move: Move, plain: Plain) -> i.Step:
        store = self.store
        if isinstance(move, Added):
            return i.Add(store.symbols[move.space].name, tuple(map(plain, move.terms)))
        if isinstance(move, Differs):
            left, right = move
            return i.Differ(plain(left), plain(right), self.steps(self.refutation(left ^ right)))
        clause, values = move
        variables = store.variables(clause.mask)
        terms = [plain(values.get(x, store.alone[x])) for x in variables]
        if clause.inversion:
            number = self.lemmas.setdefault(clause, len(self.lemmas) + 1)
            pairs = zip(map(self.atom, variables), terms, strict=True)
            return i.Cite(number, {x.name: term for x, term in pairs if term != (x,)})
        if own := self.names.get(clause):
            names = [own[x] for x in variables]
        else:
            names = [self.plain(store.twin[x])[0].name for x in variables]
        return i.Generate(self.generators[clause], dict(zip(names, terms, strict=True)))

    def _step(self, kind: Any, *fields: Any) -> i.Step:
        atom, steps = self.atom, self.steps
        match fields:
            case (a, cases) if kind is i.Cancel:
                return i.Cancel(atom(a), tuple(i.Case(0, atom(b), steps(s)) for b, s in cases))
            case (a, b, straight, crossed) if kind is i.Commute:
                return i.Commute(
                    self._as_stored(a), self._as_stored(b), steps(straight), steps(crossed)
                )
            case (unifiers, derivation, cases) if kind is i.Solve:
                return i.Solve(unifiers, derivation, tuple(map(steps, cases)))
            case (left, right) if kind is i.Equate:
                return i.Equate(self.plain(left), self.plain(right))
            case (old, new) if kind is i.Rename:
                return i.Rename(tuple(map(atom, old)), tuple(map(atom, new)))
            case (a, plain, cases) if kind is i.Unfold:
                rewritten = [i.Rewritten(tuple(map(atom, new)), steps(s)) for new, s in cases]
                return i.Unfold(self._as_stored(a), steps(plain), tuple(rewritten))
            case (number, values) if kind is i.Assume:
                names = variables_of(self.search.assumptions.axioms[number])
                return i.Assume(number + 1, dict(zip(names, map(self.plain, values), strict=True)))
        step: i.Step = kind(*map(atom, fields))
        return step

    def _as_stored(self, atom: int) -> Atom:
        """Keep the order in which the search has a commutative symbol's arguments."""
        store = self.store
        name = store.symbols[store.symbol[atom]].name
        return Atom(name, tuple(map(self.plain, store.args[atom])))

    def _inversion(self, inversion: Inversion) -> i.Step:
        store, literal, atom = self.store, inversion.literal, inversion.atom
        symbol = store.symbol[literal]
        is_whole = atom is None or symbol not in self.search.spans
        cases = []
        for (source, summand), log in (inversion.cases | self._unmet(inversion)).items():
            if source is None:
                cases.append(i.Case(0, self.atom(summand), self.steps(log)))
            elif source in self.generators:
                copy = None if is_whole else self.atom(source.apart(store).literal(summand))
                cases.append(i.Case(self.generators[source], copy, self.steps(log)))
        if atom is None:
            return i.Span(store.symbols[symbol].name, tuple(cases))
        plain = self.translation.plain_literal(literal)
        return i.Invert(plain, None if is_whole else self.atom(atom), tuple(cases))

    def _unmet(self, inversion: Inversion) -> dict[tuple[Derived | None, int], Log]:
        """Refute the cases that the index has spared the search. The checker wants them too."""
        store, atom, found = self.store, inversion.atom, {}
        if atom is None:
            return {}
        for source, summand in self._sources(store.symbol[inversion.literal], atom):
            key: tuple[Derived | None, int] = source, summand
            if key in inversion.cases or not may_equal(store, atom, summand):
                continue
            if not store.clash(atom, summand):
                found[key] = self.refutation(source.apart(store)[summand] ^ {atom})
        return found

    def refutation(self, equation: Sum) -> Log:
        log: Log = []
        if self.search.unify.logged([equation], self.store.mask_of(equation), log):
            raise Undecided("a case of the invariant was passed over")
        return log
