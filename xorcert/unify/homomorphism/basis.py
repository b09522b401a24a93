"""A basis of the terms that a problem speaks of, changed by Euclid's algorithm as facts come in.

Terms of interest are numbered as columns. A vector of polynomials, one for each column, is packed
into one integer: the bit `exponent * width + column`. Multiplying by h is then a shift by `width`,
and the highest bit is the leading monomial. A single polynomial is kept spread out in the same way.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from xorcert.algebra.polynomials import add_to, require_degree
from xorcert.errors import Undecided
from xorcert.limits import Budget
from xorcert.unify.bits import positions

MAX_BITS = 2**31

# Facts by number, each with its multiplier.
History = dict[int, int]
# Distinct columns, which stand for their sum.
Probe = Sequence[int]


class Row:
    """A member of the basis. `values` holds its coefficient in each column, and `term` itself as a
    sum of columns. Once it is known to be 0, `history` says which facts add up to it."""

    __slots__ = ("history", "term", "values")

    def __init__(self, values: int, term: int, history: History) -> None:
        self.values = values
        self.term = term
        self.history = history

    def copy(self) -> Row:
        return Row(self.values, self.term, self.history)

    def add(self, other: Row, shift: int) -> None:
        """Add a shift of the other's values. Its term changes so that each column stays true."""
        self.values ^= other.values << shift
        other.term ^= self.term << shift


class Packing:
    """The arithmetic of packed vectors of one width."""

    def __init__(self, width: int, budget: Budget) -> None:
        self.width = max(width, 1)
        self.budget = budget
        self.comb = 1  # all of column 0, up to the highest degree so far
        self.require_room([self.width**2 // 2])

    def require_room(self, sizes: Iterable[int]) -> None:
        if sum(sizes) > MAX_BITS:
            raise Undecided(f"the matrix of polynomials passes its limit of {MAX_BITS >> 23} MB")

    def reach(self, rows: Iterable[Row]) -> None:
        """Take in that these rows have changed."""
        sizes = [row.values.bit_length() for row in rows]
        self.require_room(sizes)
        longest = max(sizes, default=0)
        require_degree((longest - 1) // self.width)
        while (covered := self.comb.bit_length() + self.width - 1) < longest:
            self.comb |= self.comb << covered

    def pack(self, vector: dict[int, int]) -> int:
        degrees = max(vector.values(), default=0).bit_length()
        if degrees < 2:
            return sum(1 << column for column in vector)
        self.require_room([degrees * self.width * 8])
        digits = bytearray(b"0") * (degrees * self.width)
        for column, p in vector.items():
            digits[self.width - 1 - column :: self.width] = f"{p:0{degrees}b}".encode()
        return int(digits, 2)

    def polynomial(self, spread: int) -> int:
        return spread if spread < 2 else int(f"{spread:b}"[:: self.width], 2)

    def unpack(self, packed: int) -> dict[int, int]:
        width, columns = self.width, packed
        if packed.bit_length() <= width:
            return dict.fromkeys(positions(packed), 1)
        while (degrees := -(-columns.bit_length() // width)) > 1:
            half = degrees // 2 * width
            columns = columns >> half | columns & (1 << half) - 1
        digits = f"{packed:b}"[::-1]
        return {column: int(digits[column::width][::-1], 2) for column in positions(columns)}

    def mask(self, columns: Iterable[int]) -> int:
        return self.comb * sum(1 << column for column in set(columns))

    def value(self, row: Row, probe: Probe) -> int:
        total = 0
        for column in probe:
            total ^= row.values >> column & self.comb
        return total

    def values(self, rows: Iterable[Row], probe: Probe) -> list[tuple[int, Row]]:
        """List the rows that have a part in the probe, each after its coefficient."""
        mask = sum(self.comb << column for column in probe)
        found = [(self.value(row, probe), row) for row in rows if row.values & mask]
        return [pair for pair in found if pair[0]]

    def history(self, rows: Iterable[Row], probe: Probe) -> History:
        total: History = {}
        for value, row in self.values(rows, probe):
            add_to(total, row.history, self.polynomial(value))
        return total

    def reduce(self, row: Row, value: int, pivot: Row, divisor: int) -> int:
        """Take multiples of the pivot from a row, and return the remainder of its value."""
        length = divisor.bit_length()
        while (shift := value.bit_length() - length) >= 0:
            value ^= divisor << shift
            row.add(pivot, shift)
        return value

    def gather(
        self, rows: list[Row], probe: Probe, tidy: bool = True
    ) -> tuple[int, Row | None, list[Row]]:
        """Change the basis until one row has the whole probe, and take that row out of `rows`.

        Returns its coefficient, which is the greatest common divisor, and the row; or 0 and None.
        The list holds the rows whose degrees were lowered, if `tidy`, in weak Popov form.
        """
        self.budget.remaining()
        left = self.values(rows, probe)
        if not left:
            return 0, None, []
        touched = [row for _, row in left]
        rounds = 0
        while True:
            divisor, pivot = min(left, key=lambda pair: pair[0].bit_length())
            left = [(self.reduce(r, v, pivot, divisor), r) for v, r in left if r is not pivot]
            left = [pair for pair in left if pair[0]]
            if not left:
                break
            left.append((divisor, pivot))
            rounds += 1
            self.budget.remaining()
        rows.remove(pivot)
        # A unit pivot is a plain substitution, and leaves the user's variables as they are.
        tidy &= bool(rounds or divisor > 1)
        short = self.shorten(row for row in touched if row is not pivot) if tidy else []
        self.reach(touched)
        return divisor, pivot, short

    def shorten(self, rows: Iterable[Row]) -> list[Row]:
        """Give the rows leading monomials in distinct columns (Mulders and Storjohann)."""
        placed: dict[int, Row] = {}
        for row in rows:
            self.budget.remaining()
            while True:
                length = row.values.bit_length()
                other = placed.setdefault(length % self.width, row)
                if other is row:
                    break
                shift = length - other.values.bit_length()
                if shift < 0:
                    placed[length % self.width] = row
                    row, other, shift = other, row, -shift
                row.values ^= other.values << shift
                other.term ^= row.term << shift
        return list(placed.values())

    def lower(self, rows: Iterable[Row], short: list[Row]) -> None:
        """Lower the degrees of `rows` by multiples of rows in weak Popov form."""
        width = self.width
        leading = {(n := row.values.bit_length()) % width: (n, row.values, row) for row in short}
        if short:
            for row in rows:
                values, term = row.values, row.term
                while found := leading.get((length := values.bit_length()) % width):
                    if (shift := length - found[0]) < 0:
                        break
                    values ^= found[1] << shift
                    found[2].term ^= term << shift
                row.values = values

    def adopt(self, pivot: Row, probe: Probe, others: Iterable[Row]) -> list[Row]:
        """Make the probe itself a member of the basis, in place of a row whose value on it is 1.

        `others` must hold all other rows that have a part in it. Returns those that had.
        """
        changed = self.values(others, probe)
        for value, row in changed:
            while value:
                shift = value.bit_length() - 1
                value ^= 1 << shift
                row.values ^= pivot.values << shift
        pivot.term = sum(1 << column for column in probe)
        rows = [row for _, row in changed]
        self.reach(rows)
        return rows


class Basis:
    """The `live` rows are independent modulo the facts, and the `dead` ones are facts."""

    def __init__(self, packing: Packing, live: Iterable[Row], dead: Iterable[Row] = ()) -> None:
        self.packing = packing
        self.live = [row.copy() for row in live]
        self.dead = [row.copy() for row in dead]

    def copy(self) -> Basis:
        return Basis(self.packing, self.live, self.dead)

    def is_zero(self, probe: Probe) -> bool:
        return not self.packing.values(self.live, probe)

    def kill(self, probe: Probe, history: History) -> int:
        """Take in that `history` adds up to the probe. Unless that is old news, one row dies.

        Returns a polynomial g, or 0. The history of the last dead row adds up to g times its term.
        """
        packing = self.packing
        # One fact cannot pile up degrees, and tidying would spread its own over all variables.
        divisor, pivot, short = packing.gather(self.live, probe, tidy=bool(self.dead))
        if pivot is None:
            return 0
        if divisor == 1:
            changed = packing.adopt(pivot, probe, self.dead)
            pivot.history = history
            packing.lower([pivot, *changed], short)
        else:
            pivot.history = add_to(packing.history(self.dead, probe), history)
        self.dead.append(pivot)
        return packing.polynomial(divisor)
