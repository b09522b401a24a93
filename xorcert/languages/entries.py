"""What every reader of problems gives."""

from typing import Any, NamedTuple

from xorcert.errors import Place
from xorcert.problems import Problem, with_notes


class Entry(NamedTuple):
    """A problem as read. `raw` is its JSON object, if it came as one."""

    place: Place
    problem: Problem
    notes: tuple[str, ...] = ()
    raw: dict[str, Any] | None = None

    def noting(self, notes: tuple[str, ...]) -> "Entry":
        """Put more notes first. The problem carries them all, for those who see no entry."""
        notes += self.notes
        if notes == self.notes == self.problem.notes:
            return self
        return self._replace(problem=with_notes(self.problem, notes), notes=notes)
