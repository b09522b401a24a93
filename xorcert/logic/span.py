"""The span of ground sums, in reduced echelon form."""

from xorcert.logic.store import Store, Sum
from xorcert.unify.bits import positions


class Span:
    """Each row's pivot is its largest atom. A label is a set of bits, and is added with its row."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.labels: dict[int, int] = {}  # by pivot
        self.atoms: set[int] = set()  # the rows of one atom
        self.changed: dict[int, None] = {}  # pivots of new rows, until the user clears them
        self._rests: dict[int, int] = {}  # the row without its pivot, as a vector, unless that is 0
        self._atoms: list[int] = []
        self._position: dict[int, int] = {}

    def reduce(self, term: Sum) -> Sum:
        """Return the one sum without a pivot that differs from `term` by a member of the span."""
        pivots = [atom for atom in term if atom in self.labels]
        if not pivots:
            return term
        vector = 0
        for pivot in pivots:
            vector ^= self._rests.get(pivot, 0)
        rest = term.difference(pivots)
        return rest ^ self._sum(vector) if vector else rest

    def label(self, term: Sum) -> int:
        """Return the label of the member by which `term` and `reduce(term)` differ."""
        label = 0
        for atom in term:
            label ^= self.labels.get(atom, 0)
        return label

    def add(self, term: Sum, label: int = 0) -> int | None:
        """Take in a sum. Return the new pivot, or None if the sum was a member."""
        rest = self.reduce(term)
        if not rest:
            return None
        label ^= self.label(term)
        pivot = max(rest, key=self.store.rank)
        vector = 0
        for atom in rest - {pivot}:
            if atom not in self._position:
                self._position[atom] = len(self._atoms)
                self._atoms.append(atom)
            vector |= 1 << self._position[atom]
        if pivot in self._position:
            bit = 1 << self._position[pivot]
            for other in [other for other, row in self._rests.items() if row & bit]:
                self._rests[other] ^= vector | bit
                self.labels[other] ^= label
                self.changed[other] = None
                if not self._rests[other]:
                    self.atoms.add(other)
        self.labels[pivot] = label
        self.changed[pivot] = None
        if vector:
            self._rests[pivot] = vector
        else:
            self.atoms.add(pivot)
        return pivot

    def rows(self) -> list[Sum]:
        return list(map(self.row, self.labels))

    def row(self, pivot: int) -> Sum:
        return self._sum(self._rests.get(pivot, 0)) | {pivot}

    def _sum(self, vector: int) -> Sum:
        return frozenset(map(self._atoms.__getitem__, positions(vector)))
