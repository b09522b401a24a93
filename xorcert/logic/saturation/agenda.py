"""The clauses that are still to be taken up, and their order."""

from collections import deque
from heapq import heappop, heappush

from xorcert.errors import Undecided
from xorcert.logic.saturation.clauses import Derived, is_wanted
from xorcert.logic.store import Store

OLDEST_EVERY = 6  # so that small clauses without end do not starve a large one


class Agenda:
    """The program's own clauses come first, and then the smallest. `added` counts them all."""

    def __init__(self, store: Store, limit: int) -> None:
        self.store, self.limit = store, limit
        self.smallest: list[tuple[bool, int, int, Derived]] = []
        self.oldest: deque[Derived] = deque()
        self.added = self.taken = 0

    def add(self, clause: Derived, is_input: bool) -> None:
        self.added += 1
        if self.added > self.limit:
            raise Undecided(f"passed its limit of {self.limit:,} clauses")
        clause.is_done = False
        parts = clause.head, *clause.assumed, *clause.body, *clause.body  # open goals count twice
        size = sum(map(self.store.size.__getitem__, parts))
        heappush(self.smallest, (not is_input, size, self.added, clause))
        self.oldest.append(clause)

    def has_input(self) -> bool:
        return bool(self.smallest) and not self.smallest[0][0]

    def take(self) -> Derived | None:
        self.taken += 1
        while self.smallest:
            by_age = self.taken % OLDEST_EVERY == 0 and self.oldest and not self.has_input()
            clause = self.oldest.popleft() if by_age else heappop(self.smallest)[-1]
            if not clause.is_done and is_wanted(clause.scope):
                clause.is_done = True
                return clause
        return None
