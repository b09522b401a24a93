"""What the search holds: clauses, where each came from, and how each is accounted for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from xorcert.logic.matching import twins
from xorcert.logic.store import Bindings, Replacer, Store
from xorcert.logic.unifier import Log
from xorcert.logic.variants import Variant

# How the derivation of a goal compares with that of the main goal of the lemma that is proved.
UNRELATED, NO_LARGER, SMALLER = range(3)

JOINED_DEPTH = 12

Goals = dict[int, int]  # literals with those marks
# Clauses, each with values for its variables.
Uses = Sequence[tuple["Derived", Bindings]]


class Origin(NamedTuple):
    """A clause with the variables in `mask` follows from `parent` and the copy of `partner`.

    `steps` lead from their variables to its own. The generators in `helpers`, with values over
    the parent's variables, gave what was dropped. A widened clause is more general than its
    parent, which it gives back if its new variables take the names in `hidden`.
    """

    mask: int
    parent: Origin | Variant
    steps: Sequence[Bindings] = ()
    partner: Derived | None = None
    helpers: Uses = ()
    hidden: Bindings | None = None


class Scope(NamedTuple):
    """Where a clause stands in the proof. It is not needed once any of `sources` is gone.

    `fed` has a bit for each lemma that it comes from, and `fed_back` for each that took its own.
    `depth` is the number of lemmas between it and the program's clause.
    """

    lemma: Derived | None
    sources: tuple[Derived, ...]
    fed: int = 0
    fed_back: int = 0
    depth: int = 0

    @property
    def may_join(self) -> bool:
        """A long line of lemmas may end only once each part of a tuple is subsumed by itself."""
        return self.depth < JOINED_DEPTH


class State(NamedTuple):
    """A case in a proof, which goes on in `log`. `taken` has all variables that it has used."""

    head: int
    goals: Goals
    taken: int
    log: Log
    origin: Origin
    scope: Scope


class Finish(NamedTuple):
    """The end of a case: its head follows from its goals by `uses`, adding and building."""

    head: int
    goals: Sequence[int]
    uses: Uses


class Inversion:
    """A goal that waits for generators. `cases` has the log for each of them and its summand.

    In a space it waits at `atom`; if that is None, for whole heads, as in an inclusion.
    """

    __slots__ = ("atom", "bit", "cases", "is_nested", "literal", "shortcut", "state")

    def __init__(self, state: State, literal: int, atom: int | None, is_nested: bool) -> None:
        self.state, self.literal, self.atom, self.is_nested = state, literal, atom, is_nested
        self.cases: dict[tuple[Derived | None, int], Log] = {}
        self.bit = 0  # of its lemma, if that is watched for loops
        self.shortcut: Log | None = None  # a proof that does without the goal


class Derived:
    """`head :- body, known, assumed`. The literals in `known` put a variable in a space.

    It ends as a generator; or as a lemma, with an `inversion`; or it follows by its `uses`.
    """

    __slots__ = (
        "_apart",
        "assumed",
        "body",
        "cited_by",
        "defined",
        "goals",
        "head",
        "inversion",
        "is_done",
        "is_gone",
        "known",
        "lasting",
        "marks",
        "mask",
        "origin",
        "patterns",
        "scope",
        "signs",
        "uses",
    )

    origin: Origin
    scope: Scope

    def __init__(
        self,
        store: Store,
        head: int,
        body: tuple[int, ...] = (),
        known: tuple[int, ...] = (),
        assumed: tuple[int, ...] = (),
    ) -> None:
        self.head, self.body, self.known, self.assumed = head, body, known, assumed
        self.goals = body + known + assumed
        mask, signs = store.mask[head], store.signs[head]
        for literal in self.goals:
            mask |= store.mask[literal]
            signs |= store.signs[literal]
        self.mask, self.signs = mask, signs
        self.lasting = 0  # symbols that each clause has which this one subsumes
        self.defined: frozenset[int] | None = None  # its applications that have rules
        self.marks: Mapping[int, int] = {}
        self.uses: Uses | None = None
        self.inversion: Inversion | None = None
        self.cited_by: list[tuple[Derived, int]] = []  # lemmas, each with the main goal's mark
        self.patterns: Sequence[int] = ()  # the copies of the goals, in the order of matching
        self.is_done = self.is_gone = False
        self._apart: Replacer | None = None

    def marked_goals(self) -> Goals:
        return {literal: self.marks.get(literal, UNRELATED) for literal in self.goals}

    def apart(self, store: Store) -> Replacer:
        if self._apart is None:
            self._apart = twins(store, self.mask)
        return self._apart

    def values(self, store: Store, matcher: Bindings) -> Bindings:
        """Turn values for the variables of the copy into values for the clause's own."""
        return {x: matcher[min(store.twin[x])] for x in store.variables(self.mask)}


def is_wanted(scope: Scope) -> bool:
    return not any(source.is_gone for source in scope.sources)


def may_cite(lemma: Derived, other: Derived, mark: int) -> bool:
    """Round any circle of lemmas, the main goal must never grow, and must shrink once."""
    waiting, seen = [(lemma, mark)], {(lemma, mark)}
    while waiting:
        here, so_far = waiting.pop()
        if here is other and so_far != SMALLER:
            return False
        for user, step in here.cited_by:
            node = user, max(so_far, step) if so_far and step else UNRELATED
            if node not in seen:
                seen.add(node)
                waiting.append(node)
    return True
