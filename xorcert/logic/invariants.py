"""From the logs of a search that has ended to an invariant, with only the lemmas that it cites."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from xorcert import invariants as i
from xorcert.errors import Undecided
from xorcert.literals import Clause, variables_of
from xorcert.logic.saturation.clauses import Derived, Finish, Inversion, Uses
from xorcert.logic.saturation.engine import Saturation
from xorcert.logic.saturation.order import ranked
from xorcert.logic.span import Span
from xorcert.logic.store import VARIABLE, Bindings, Replacer, Sum, Translation
from xorcert.logic.unifier import Log, clash, may_equal
from xorcert.logic.variants import EQUALITY
from xorcert.terms import Atom, Term
from xorcert.unify.bits import positions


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
        store = self.store
        # As the checker goes through them: by predicate, and in a space by summand.
        self.sources: dict[int, dict[int, list[tuple[Derived, int]]]] = defaultdict(dict)
        for each in generators:
            symbol = store.symbol[each.head]
            summands = store.args[each.head][0] if symbol in search.spans else [each.head]
            for atom in summands:
                self.sources[symbol].setdefault(store.symbol[atom], []).append((each, atom))

    def closure(self, own: Sequence[Derived], logs: Sequence[Log]) -> i.Closure:
        """Write the generators `own`, and the proofs in `logs` with their lemmas."""
        knowledge = self.search.knowledge
        inclusions = [each for found in knowledge.inclusions.values() for each in found]
        # Any lemma may cite an inclusion, so those rank lowest, and the smaller spaces first.
        inclusions.sort(key=lambda each: -len(knowledge.above[self.store.symbol[each.head]]))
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
            elif isinstance(item, list | tuple):
                waiting += [each for each in item if isinstance(each, list | tuple | Inversion)]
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

    def atom(self, atom: int | Atom) -> Atom:
        return atom if isinstance(atom, Atom) else self.plain(self.store.alone[atom])[0]

    def steps(self, log: Log) -> i.Steps:
        self.search.unify.budget.remaining()
        found: list[i.Step] = []
        for entry in log:
            if isinstance(entry, Finish):
                found += _Ending(self, entry).steps
            elif not isinstance(entry, Inversion):
                found.append(self._step(*entry))
            elif entry.shortcut is not None:
                found += self.steps(entry.shortcut)
            else:
                found.append(self._inversion(entry))
        return tuple(found)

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
        for symbol, sources in self.sources[store.symbol[inversion.literal]].items():
            if VARIABLE != symbol != store.symbol[atom] != VARIABLE:
                continue
            for source, summand in sources:
                key: tuple[Derived | None, int] = source, summand
                if key in inversion.cases or not may_equal(store, atom, summand):
                    continue
                if not clash(store, atom, summand):
                    found[key] = self.refutation(source.apart(store)[summand] ^ {atom})
        return found

    def refutation(self, equation: Sum) -> Log:
        log: Log = []
        if self.search.unify.logged([equation], self.store.mask_of(equation), log):
            raise Undecided("a case of the invariant was passed over")
        return log


class _Ending:
    """The steps that lead from the goals of a case to its head."""

    def __init__(self, writer: Writer, finish: Finish) -> None:
        self.writer, self.store = writer, writer.store
        self.knowledge, self.plain = writer.search.knowledge, writer.plain
        self.known = dict.fromkeys(finish.goals)
        self.steps: list[i.Step] = []
        self._trying: set[int] = set()
        self._use(finish.uses, {})
        self._require(finish.head)

    def _use(self, uses: Uses, outer: Bindings) -> None:
        store = self.store
        replace = Replacer(store, outer)
        for clause, inner in uses:
            values = {
                x: replace.sum(inner.get(x, store.alone[x])) for x in store.variables(clause.mask)
            }
            self._apply(clause, {x: term for x, term in values.items() if term != store.alone[x]})

    def _apply(self, clause: Derived, values: Bindings) -> None:
        store, writer = self.store, self.writer
        replace = Replacer(store, values)
        head = replace.literal(clause.head)
        if head in self.known:
            return
        if clause not in writer.generators and clause.inversion is None:
            if clause.uses is None:
                raise Undecided("a case of the invariant was left open")
            self._use(clause.uses, values)
            self._require(head)
            return
        for goal in clause.goals:
            self._require(replace.literal(goal))
        self.known[head] = None
        if clause.inversion:
            number = writer.lemmas.setdefault(clause, len(writer.lemmas) + 1)
            sigma = {writer.atom(x).name: self.plain(term) for x, term in values.items()}
            self.steps.append(i.Cite(number, sigma))
            return
        names, sigma = writer.names.get(clause), {}
        for x in store.variables(clause.mask):
            name = writer.atom(min(store.twin[x])).name if names is None else names[x]
            sigma[name] = self.plain(replace[x])
        self.steps.append(i.Generate(writer.generators[clause], sigma))

    def _require(self, literal: int) -> None:
        store, args = self.store, self.store.args[literal]
        symbol = store.symbol[literal]
        if literal in self.known:
            return
        if symbol == self.writer.search.assumptions.dif:
            if store.atom(symbol, args[::-1]) not in self.known:
                log = self.writer.refutation(args[0] ^ args[1])
                sides = self.plain(args[0]), self.plain(args[1])
                self.steps.append(i.Differ(*sides, self.writer.steps(log)))
                self.known[literal] = None
        elif store.symbols[symbol] == EQUALITY and args[0] == args[1]:
            return
        elif symbol not in self.knowledge.spans or not self._show(symbol, args[0]):
            raise Undecided(f"{self.writer.translation.plain_literal(literal)} was not shown")

    def _show(self, space: int, term: Sum) -> bool:
        """Make a term known in a space, by building and adding."""
        literal = self.store.atom(space, (term,))
        if literal in self.known:
            return True
        if literal in self._trying:
            return False
        self._trying.add(literal)
        is_shown = (
            (len(term) == 1 and self._build(space, min(term)))
            or self._include(space, term)
            or self._add(space, term)
        )
        self._trying.remove(literal)
        return is_shown

    def _build(self, space: int, atom: int) -> bool:
        store, knowledge = self.store, self.knowledge
        if atom in knowledge.spans[space].atoms:
            self._apply(knowledge.rows[space, atom], {})
            return True
        if not knowledge.builds(space, atom):
            return False
        if not all(self._show(space, term) for term in store.args[atom]):
            return False
        constructor = knowledge.constructors[space, store.symbol[atom]]
        patterns = store.args[min(store.args[constructor.head][0])]
        self._apply(constructor, dict(zip(map(min, patterns), store.args[atom], strict=True)))
        return True

    def _include(self, space: int, term: Sum) -> bool:
        """Carry a known term over from a space that this one includes."""
        store = self.store
        for inclusion in self.knowledge.inclusions.get(space, ()):
            lower, literal = store.symbol[inclusion.known[0]], store.atom(space, (term,))
            below = store.atom(lower, (term,))
            if below not in self._trying and literal not in self.known:
                self._trying.add(below)
                is_below = below in self.known or self._include(lower, term)
                self._trying.remove(below)
                if is_below:
                    self._apply(inclusion, {min(store.args[inclusion.head][0]): term})
                    return True
        return False

    def _add(self, space: int, term: Sum) -> bool:
        store, span = self.store, self.knowledge.spans[space]
        atoms = [store.alone[atom] for atom in term] if len(term) != 1 else []
        shown = [each for each in atoms if self._show(space, each)]
        if len(shown) == len(term):
            return self._added(space, term, shown)
        if self._eliminated(space, term):
            return True
        known = [store.args[each][0] for each in self.known if store.symbol[each] == space]
        sums = [row for row in known if len(row) > 1]
        reduced = [span.reduce(row) for row in (term, *known)]
        for atom in sorted(set[int]().union(*sums, *reduced)):
            if store.atom(space, (store.alone[atom],)) not in self.known:
                self._try(space, atom)
        return self._eliminated(space, term)

    def _try(self, space: int, atom: int) -> None:
        literal = self.store.atom(space, (self.store.alone[atom],))
        if literal not in self._trying:
            self._trying.add(literal)
            if not self._build(space, atom):
                self._include(space, self.store.alone[atom])
            self._trying.remove(literal)

    def _eliminated(self, space: int, term: Sum) -> bool:
        """Write a term as a sum of known terms and of the ground facts, if it is one."""
        store, ground = self.store, self.knowledge.spans[space]
        known = [store.args[each][0] for each in self.known if store.symbol[each] == space]
        span = Span(store)
        for number, row in enumerate(known):
            span.add(ground.reduce(row), 1 << number)
        if span.reduce(rest := ground.reduce(term)):
            return False
        terms, left = [known[number] for number in positions(span.label(rest))], term
        for row in terms:
            left ^= row
        for pivot in sorted(atom for atom in left if atom in ground.labels):
            fact = self.knowledge.rows[space, pivot]
            self._apply(fact, {})
            terms.append(store.args[fact.head][0])
        return self._added(space, term, terms)

    def _added(self, space: int, term: Sum, terms: Sequence[Sum]) -> bool:
        literal = self.store.atom(space, (term,))
        if literal not in self.known:
            plain: list[Term] = list(map(self.plain, terms))
            self.steps.append(i.Add(self.store.symbols[space].name, tuple(plain)))
            self.known[literal] = None
        return True
