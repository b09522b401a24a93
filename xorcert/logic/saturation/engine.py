"""Resolution with selection and subsumption, modulo XOR, the smallest clause first.

A solved clause is a generator. An unsolved one is a lemma, whose selected goal is inverted: each
generator gives a case. A space's closure clause is never used. Instead one summand of att(a + rest)
is cancelled: against another, or against b in a generator's head att(b + more), which leaves
att(rest + more). So the search leaves a proof by induction behind it, in the logs of its cases.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence

from xorcert.logic.index import Index, Prints
from xorcert.logic.matching import Redexes
from xorcert.logic.preparation import Prepared
from xorcert.logic.saturation import subsumption
from xorcert.logic.saturation.agenda import Agenda
from xorcert.logic.saturation.cases import after, consistent
from xorcert.logic.saturation.clauses import (
    NO_LARGER,
    SMALLER,
    UNRELATED,
    Derived,
    Finish,
    Inversion,
    Origin,
    Scope,
    State,
    Uses,
    is_wanted,
)
from xorcert.logic.saturation.kept import Kept
from xorcert.logic.saturation.knowledge import Assumptions, Knowledge
from xorcert.logic.saturation.selection import Selected, Selector
from xorcert.logic.saturation.simplification import Simplified, Simplifier
from xorcert.logic.saturation.subsumption import Subject
from xorcert.logic.saturation.widening import Widener
from xorcert.logic.store import Bindings, Replacer
from xorcert.logic.unifier import Leaf, Log, compose, partners
from xorcert.logic.variants import Case, Variant

CLAUSE_WORK = 24
WHOLE = -1  # in place of a space: literals that are resolved as they are
TOP_LEVEL = Scope(None, ())


class Saturation:
    """One search. `on_demand` takes a clause only for a goal that needs it, as tabling does.

    `gap` says why the logs are no proof of an invariant, if they are not. `takers` get the clauses
    whose heads are a query's: each says whether it has dealt with the clause, given that it is
    solved or not. Generators are widened where `names` nest deep.
    """

    def __init__(
        self,
        prepared: Prepared,
        redexes: Redexes,
        assumptions: Assumptions,
        max_clauses: int,
        on_demand: bool,
        cuts_loops: bool,
        names: Collection[str],
    ) -> None:
        self.prepared, self.redexes, self.assumptions = prepared, redexes, assumptions
        self.on_demand, self.cuts_loops = on_demand, cuts_loops
        self.bit = 1  # for the next lemma that is watched for loops
        self.store, self.unify = prepared.store, redexes.matcher.unify
        self.knowledge = Knowledge(prepared, redexes.matcher)
        self.spans = self.knowledge.spans
        self.select = Selector(self.knowledge, self.sources, on_demand)
        self.simplify = Simplifier(self.knowledge, assumptions, self.select.loops)
        self.widener = Widener(self.store, names, assumptions.functional)
        self.prints = prints = Prints(self.store)
        self.agenda = Agenda(self.store, max_clauses)
        self.kept = Kept(prints, self.knowledge, assumptions)
        self.unused: Index[Variant] = Index(prints)
        # By space: the summands of generators' heads, and those that lemmas wait for.
        self.heads: dict[int, Index[tuple[Derived, int]]] = defaultdict(lambda: Index(prints))
        self.waiting: dict[int, Index[Inversion]] = defaultdict(lambda: Index(prints))
        self.generators: dict[int, list[Derived]] = defaultdict(list)  # by predicate
        self.linear: dict[int, list[Inversion]] = defaultdict(list)
        self.facts: list[Derived] = []  # the spans' labels have a bit for each
        self.takers: dict[int, Callable[[Derived, bool], bool]] = {}
        self.is_started = self.has_widened = False
        self.gap = ""
        self.degree = 2  # to which a space is followed through the homomorphism
        if on_demand or not prepared.is_faithful:
            self.gap = "it has changed the clauses"
        if self.store.linear is not None:
            self.gap = "none covers a homomorphism; if its law is not needed, leave the symbol free"

    def load(self, cases: Sequence[Case], scope: Scope = TOP_LEVEL) -> None:
        """Take in clauses of the program, or of a query. They come before all that is derived."""
        store, prepared = self.store, self.prepared
        self.is_started = False
        special = {variant: place for place, (variant, _) in prepared.constructors.items()}
        states, inclusions = [], []
        for variant, log, taken in cases:
            goals = dict.fromkeys(variant.body, UNRELATED)
            origin = Origin(variant.mask(store), variant)
            state = State(variant.head, goals, taken, log, origin, scope)
            if store.linear is not None:
                self.degree += store.degree([variant.head, *variant.body])
            if store.symbol[variant.head] not in self.spans:
                self.select.loops.learn(variant.head, variant.body)
            if variant in special:
                self.knowledge.constructors[special[variant]] = clause = self._as_it_is(state)
                self.add_generator(clause)
            elif variant in prepared.inclusions:
                inclusions.append(self._as_it_is(state))
            elif self._is_for_later(variant):
                self.unused.add(variant.head, variant)
            else:
                states.append(state)
        for clause in self.knowledge.include(inclusions):
            self._add_lemma(clause, Selected(clause.known[0], None))
        for state in states:
            self._advance(state)
        self.is_started = True

    def _is_for_later(self, variant: Variant) -> bool:
        symbol = self.store.symbol[variant.head]
        is_plain = symbol not in self.spans and symbol not in self.takers
        return self.on_demand and is_plain and bool(variant.body)

    def _as_it_is(self, state: State) -> Derived:
        clause = Derived(self.store, state.head, known=tuple(state.goals))
        clause.origin, clause.scope = state.origin, state.scope
        state.log.append(Finish(state.head, tuple(state.goals), [(clause, {})]))
        return clause

    def step(self) -> bool:
        """Take up one clause, and say whether there was any. Raises `Undecided` at a limit."""
        self.unify.budget.remaining()
        is_input, clause = self.agenda.has_input(), self.agenda.take()
        self.select.is_under_way |= not is_input
        if clause is not None and self.knowledge.is_fact(clause):
            self._add_fact(clause)
        elif self._publish():
            if clause is not None:  # it may be stale now, and keeps its place
                self.agenda.add(clause, is_input)
        elif clause is None:
            return False
        elif self.kept.subsumes(clause, is_proving=not self.gap):
            self.store.work += CLAUSE_WORK
        elif not self._is_thinned(clause, is_input):
            self.store.work += CLAUSE_WORK
            self._keep(clause)
        return True

    def _advance(self, arisen: State, may_open: bool = True) -> None:
        """Bring a case to its simplest clauses. Its plainest goals are inverted in passing."""
        self.store.work += CLAUSE_WORK
        for state in consistent(arisen, self.assumptions, self.redexes):
            if may_open and (selected := self.select.in_passing(state.goals)):
                inversion = Inversion(state, selected.literal, selected.atom, True)
                state.log.append(inversion)
                self._wait(inversion)
            else:
                simplified = self.simplify(state.head, state.goals, None, state.scope.may_join)
                uses = self._push(simplified, state.origin, state.scope, not self.is_started)
                state.log.append(Finish(state.head, tuple(state.goals), uses))

    def _push(
        self,
        simplified: Simplified,
        parent: Origin,
        scope: Scope,
        is_input: bool,
        helpers: Uses = (),
    ) -> Uses:
        """Queue the clauses, and return how they give back what they were made from."""
        back: Bindings = {}
        for shift in reversed(simplified.shifts):
            back = compose(self.store, dict(shift), dict(back))
        for clause in simplified.clauses:
            clause.origin = Origin(clause.mask, parent, simplified.shifts, None, helpers)
            clause.scope = scope
            self.agenda.add(clause, is_input)
        return [*helpers, *((clause, back) for clause in simplified.clauses)]

    def _add_fact(self, fact: Derived) -> None:
        space, (term,) = self.store.symbol[fact.head], self.store.args[fact.head]
        self.store.work += len(term)
        fact.uses = ()
        if self.spans[space].add(term, 1 << len(self.facts)) is not None:
            self.facts.append(fact)

    def _publish(self) -> bool:
        """Make generators of the spans' new rows, and say whether there were any."""
        store, rows, new = self.store, self.knowledge.rows, []
        for space, span in self.spans.items():
            for pivot in span.changed:
                if old := rows.get((space, pivot)):
                    old.is_gone, old.uses = True, ()
                row = rows[space, pivot] = Derived(store, store.atom(space, (span.row(pivot),)))
                row.scope = TOP_LEVEL
                new.append(row)
            span.changed.clear()
        for row in new:
            self.add_generator(row)
        return bool(new)

    def _is_thinned(self, clause: Derived, is_input: bool) -> bool:
        """Drop what the generators give anyway, or what a second copy of a goal says again."""
        store, knowledge, goals = self.store, self.knowledge, clause.marked_goals()
        if self.spans:
            subject = Subject(clause, knowledge, self.assumptions)
            simplified = self.simplify(
                subject.lowered_head(), goals, subject.thin, clause.scope.may_join
            )
            forms = [(each.head, each.body) for each in simplified.clauses]
            if forms != [(clause.head, clause.body)]:
                origin, scope = clause.origin, clause.scope
                clause.uses = self._push(simplified, origin, scope, is_input, subject.helpers)
                return True
        if len(clause.assumed) > 1 and (
            values := subsumption.condensed(clause, knowledge, self.assumptions)
        ):
            fewer = set(map(Replacer(store, values).literal, goals))
            simplified = self.simplify(clause.head, {g: goals[g] for g in goals if g in fewer})
            origin = Origin(clause.mask, clause.origin, (values,))
            clause.uses = self._push(simplified, origin, clause.scope, is_input)
            return True
        return False

    def _keep(self, clause: Derived) -> None:
        taker = self.takers.get(self.store.symbol[clause.head])
        selected = self.select(clause, taker is not None)
        if taker and taker(clause, selected is None):
            return
        if selected is None:
            if not self._is_split(clause) and not self._is_widened(clause):
                self.add_generator(clause)
            return
        if selected.literal in clause.body:  # else it subsumes its own cases
            self.kept.add(clause)
        if clause.scope.lemma:
            mark = clause.marks.get(selected.literal, UNRELATED)
            clause.cited_by.append((clause.scope.lemma, mark))
        self._add_lemma(clause, selected)

    def _is_split(self, clause: Derived) -> bool:
        """Take apart a tuple that was kept whole for goals which have since been deferred."""
        if not clause.body or self.store.symbol[clause.head] not in self.spans:
            return False
        simplified = self.simplify(clause.head, clause.marked_goals())
        if len(simplified.clauses) < 2:
            return False
        clause.uses = self._push(simplified, clause.origin, clause.scope, is_input=False)
        return True

    def _is_widened(self, clause: Derived) -> bool:
        if not (hidden := self.widener.hidden(clause)):
            return False
        head, *goals = self.widener.without(hidden, [clause.head, *clause.goals])
        marks = dict(zip(goals, clause.marked_goals().values(), strict=True))
        wide, simplified = Derived(self.store, head, tuple(goals)), self.simplify(head, marks)
        # A variable of a goal that is now dropped gets its value from the names.
        mask = self.store.mask_of(
            g for each in simplified.clauses for g in (each.head, *each.goals)
        )
        origin = Origin(mask, clause.origin, hidden=hidden)
        wide.uses = self._push(simplified, origin, clause.scope, is_input=False)
        clause.uses, self.has_widened = [(wide, hidden)], True
        return True

    def _add_lemma(self, clause: Derived, selected: Selected) -> None:
        literal, atom, is_exhaustive = selected
        if not is_exhaustive:
            name = self.store.symbols[self.store.symbol[literal]].name
            self._give_up(f"a variable is a summand in a goal of {name}")
        goals = dict.fromkeys(clause.goals, UNRELATED) | {literal: NO_LARGER}
        # Another lemma may come to cite this one, so it outlasts the generators that it came from.
        outer = clause.scope
        query = outer.sources[:1] if self.store.symbol[clause.head] in self.takers else ()
        scope = Scope(clause, query, outer.fed, outer.fed_back, outer.depth + 1)
        state = State(clause.head, goals, clause.mask, [], clause.origin, scope)
        clause.inversion = Inversion(state, literal, atom, False)
        if self.cuts_loops and atom and not query and self.select.may_defer(clause, literal):
            clause.inversion.bit, self.bit = self.bit, self.bit << 1
        self._wait(clause.inversion)
        if not is_exhaustive:
            self._equate(clause.inversion, self.store.args[literal][0], [])

    def _give_up(self, cause: str) -> None:
        self.gap = self.gap or f"{cause}; bind it by another goal, or give it a sort without sums"

    def sources(self, space: int, atom: int) -> list[tuple[Derived, int]]:
        """List the generators that may give an atom, each with the summand that would be it."""
        return [each for each in self.heads[space].find(atom) if not each[0].is_gone]

    def _wait(self, inversion: Inversion) -> None:
        store, literal, atom = self.store, inversion.literal, inversion.atom
        space = store.symbol[literal]
        if atom is None:
            self.linear[space].append(inversion)
            for generator in list(self.generators[space]):
                self._resolve(inversion, generator, generator.head)
            return
        index = space if space in self.spans else WHOLE
        self.waiting[index].add(atom, inversion)
        for generator, summand in self.sources(index, atom):
            self._resolve(inversion, generator, summand)
        if index == WHOLE:
            self._demand(literal)
            return
        for other in partners(store, atom, store.args[literal][0] - store.open):
            log = inversion.cases[None, other] = []
            self._equate(inversion, frozenset((atom, other)), log)

    def _equate(self, inversion: Inversion, equation: frozenset[int], log: Log) -> None:
        state = inversion.state
        for leaf in self.unify.logged([equation], state.taken, log):
            self._advance(after(self.store, state, leaf), not inversion.is_nested)

    def _demand(self, literal: int) -> None:
        """Take up the instances of the program's clauses that could prove `literal`."""
        store = self.store
        for variant in self.unused.find(literal):
            copy = Derived(store, literal)
            goal, mask = copy.apart(store)[literal], variant.mask(store)
            goals = dict.fromkeys(variant.body, UNRELATED)
            state = State(variant.head, goals, mask, [], Origin(mask, variant), TOP_LEVEL)
            for leaf in self.unify.logged([goal ^ {variant.head}], mask | copy.mask << 1, []):
                self._advance(after(store, state, leaf, copy, is_noted=False))

    def add_generator(self, generator: Derived) -> None:
        store, knowledge = self.store, self.knowledge
        space = store.symbol[generator.head]
        self.kept.add(generator)
        self.kept.retire(generator)
        self.generators[space].append(generator)
        summands, index = [generator.head], WHOLE
        if space in self.spans:
            summands, index = sorted(store.args[generator.head][0]), space
            if not store.open.isdisjoint(summands):
                self._give_up(f"a variable is a summand in a head of {store.symbols[space].name}")
            knowledge.note(generator)
        # Cases that arise here may begin to wait, and will find the generator for themselves.
        due = [(each, atom) for atom in summands for each in self.waiting[index].find(atom)]
        due += [(each, generator.head) for each in self.linear[space]]
        for atom in summands:
            self.heads[index].add(atom, (generator, atom))
        for inversion, atom in due:
            self._resolve(inversion, generator, atom)

    def _resolve(self, inversion: Inversion, generator: Derived, summand: int) -> None:
        """Take the case in which the inverted summand is this one of the generator's head."""
        store, state, literal = self.store, inversion.state, inversion.literal
        if generator.is_gone or inversion.shortcut is not None or not is_wanted(state.scope):
            return
        apart, space = generator.apart(store), store.symbol[literal]
        taken, log = state.taken | generator.mask << 1, list[object]()
        parts = list(map(apart.literal, generator.goals))
        if inversion.atom is None:
            if store.linear is not None and store.degree([generator.head]) > self.degree:
                return
            value = apart.sum(store.args[generator.head][0])
            leaves = [Leaf({min(store.args[literal][0]): value}, log, taken)]
        else:
            leaves = self.unify.logged([apart[summand] ^ {inversion.atom}], taken, log)
            if leaves and space in self.spans:
                rest = store.args[literal][0] ^ apart.sum(store.args[generator.head][0])
                if rest != apart[summand] ^ {inversion.atom}:
                    parts.append(store.atom(space, (rest,)))
        inversion.cases[generator, summand] = log
        if not leaves:
            return
        goals = dict.fromkeys(parts, SMALLER if state.goals[literal] else UNRELATED)
        for other, mark in state.goals.items():
            if other != literal and (mark or other not in goals):
                goals[other] = max(mark, goals.get(other, mark))
        own, theirs, bit = state.scope, generator.scope, inversion.bit
        if theirs.fed_back & bit and self._cut(inversion, leaves[0].sigma):
            return
        fed_back = own.fed_back | theirs.fed_back | theirs.fed & bit
        fed = own.fed | theirs.fed | bit
        scope = Scope(own.lemma, (*own.sources, generator), fed, fed_back, own.depth)
        if not parts and space not in self.spans and self._is_apart(state, literal):
            # One fact is enough for a goal that shares no variable.
            inversion.shortcut, scope = [], state.scope
            leaves = [leaves[0]._replace(log=[])]
        # The attacker's own steps are not noted, but found again when a proof is written.
        is_built = self.knowledge.constructors.get((space, store.symbol[summand])) is generator
        state = State(state.head, goals, state.taken, state.log, state.origin, scope)
        for leaf in leaves:
            case = after(store, state, leaf, generator, is_noted=not is_built)
            if inversion.shortcut is not None:
                case = case._replace(log=inversion.shortcut)
            self._advance(case, is_built or not inversion.is_nested)

    def _cut(self, inversion: Inversion, sigma: Bindings) -> bool:
        """Defer a goal that keeps being given larger values by its own consequences."""
        store, state, literal = self.store, inversion.state, inversion.literal
        kept = store.variables(store.mask[literal] & store.mask[state.head])
        growing = [x for x in kept if x in sigma and store.lone_variable(sigma[x]) is None]
        if not growing:
            return False
        self.select.loops.add(literal, growing)
        inversion.shortcut = []
        self._advance(state._replace(log=inversion.shortcut), may_open=False)
        return True

    def _is_apart(self, state: State, literal: int) -> bool:
        others = [each for each in state.goals if each != literal]
        return not self.store.mask[literal] & self.store.mask_of([state.head, *others])
