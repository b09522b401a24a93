"""The generators and lemmas, as what may make a new clause redundant."""

from collections import defaultdict

from xorcert.logic.index import BySigns, Index, Prints
from xorcert.logic.saturation.clauses import UNRELATED, Derived, may_cite
from xorcert.logic.saturation.knowledge import Assumptions, Knowledge
from xorcert.logic.saturation.subsumption import Subject, prepare
from xorcert.logic.store import Replacer
from xorcert.unify.bits import positions


class Kept:
    """A head that is a sum with variables has no fixed positions, so it is found by its signs."""

    def __init__(self, prints: Prints, knowledge: Knowledge, assumptions: Assumptions) -> None:
        self.store, self.knowledge, self.assumptions = prints.store, knowledge, assumptions
        self.index: Index[Derived] = Index(prints)
        self.sums: BySigns[Derived] = BySigns()
        self.generators: dict[int, list[Derived]] = defaultdict(list)  # by each sign

    def add(self, clause: Derived) -> None:
        prepare(clause, self.knowledge, self.assumptions)
        if self._has_open_sum(clause):
            self.sums.add(clause.lasting, clause)
        else:
            self.index.add(clause.head, clause)

    def _has_open_sum(self, clause: Derived) -> bool:
        store, head = self.store, clause.head
        if store.symbol[head] not in self.knowledge.spans or not store.mask[head]:
            return False
        (term,) = store.args[head]
        return len(term) > 1 or term <= store.open

    def subsumes(self, clause: Derived, is_proving: bool) -> bool:
        """Account for a clause by a kept one. In a proof, that must close no bad circle."""
        store, lemma = self.store, clause.scope.lemma
        absent = ~clause.signs
        is_sum = self._has_open_sum(clause)
        candidates = [] if is_sum else self.index.find(clause.head, only_general=True)
        candidates += self.sums.within(clause.signs)
        store.work += len(candidates) // 25
        candidates = [c for c in candidates if not c.lasting & absent and not c.is_gone]
        if not candidates:
            return False
        subject = Subject(clause, self.knowledge, self.assumptions)
        candidates.sort(key=lambda each: each.inversion is not None)  # a generator closes no circle
        for general in candidates:
            if general.inversion and not self._may_subsume(general, clause):
                continue
            if (sigma := subject.matcher_of(general)) is None:
                continue
            if general.inversion and lemma and is_proving:
                main = general.apart(store).literal(general.inversion.literal)
                mark = clause.marks.get(Replacer(store, sigma).literal(main), UNRELATED)
                if not may_cite(lemma, general, mark):
                    continue
                general.cited_by.append((lemma, mark))
            clause.uses = [(general, general.values(store, sigma))]
            return True
        return False

    def _may_subsume(self, lemma: Derived, clause: Derived) -> bool:
        """A lemma with more goals would hide progress, and an inclusion may cite no lemma."""
        if lemma.inversion is None or lemma.inversion.shortcut is not None:
            return False
        owner = clause.scope.lemma
        if owner and owner.inversion and owner.inversion.atom is None:
            return False
        return len(lemma.body) <= len(clause.body)

    def retire(self, generator: Derived) -> None:
        """Replace the generators that a new one subsumes."""
        store, knowledge = self.store, self.knowledge
        head = generator.apart(store).literal(generator.head)
        if self._has_open_sum(generator):
            others = min((self.generators[sign] for sign in positions(generator.lasting)), key=len)
        else:
            others = self.index.find(generator.head)
        for old in others:
            if old.inversion or old.is_gone or generator.lasting & ~old.signs:
                continue
            if old is generator or knowledge.is_routine(old):
                continue
            if knowledge.matcher.begun(head, old.head) is None:
                continue
            if (
                sigma := Subject(old, knowledge, self.assumptions).matcher_of(generator)
            ) is not None:
                old.is_gone, old.uses = True, [(generator, generator.values(store, sigma))]
        if not knowledge.is_routine(generator):
            for sign in positions(generator.signs):
                self.generators[sign].append(generator)
