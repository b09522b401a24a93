"""What every reader of problems gives."""

from typing import Any, NamedTuple

from xorcert.errors import Place
from xorcert.problems import Problem, atoms_of, with_notes
from xorcert.storage.files import notes_that_matter


class Entry(NamedTuple):
    """A problem as read. `raw` is its JSON object, if it came as one."""

    place: Place
    problem: Problem
    notes: tuple[str, ...] = ()
    raw: dict[str, Any] | None = None

    def noting(self, notes: tuple[str, ...]) -> "Entry":
        """Put more notes first. The problem carries them all, for those who see no entry."""
        if notes:
            names = [atom.name for atom in atoms_of(self.problem)]
            others = self.problem.name or "", repr(self.problem.theory)
            notes = notes_that_matter(notes, [*names, *others])
        notes += self.notes
        if notes == self.notes == self.problem.notes:
            return self
        return self._replace(problem=with_notes(self.problem, notes), notes=notes)
