"""What a clause stands for. It guides the search for a run, and has no part in a proof."""

from typing import NamedTuple

from xorcert.substitutions import Substitution
from xorcert.terms import Term

# The way to a process from the whole one: 0 for `then`, 1 for `otherwise`, or the index of a part.
Path = tuple[int, ...]


class Origin(NamedTuple):
    """The clause's head comes from the process at `path`, which runs in `phase`.

    `sessions` has a variable for each `Replicate` above it. `values` has the term of each variable
    that is bound above it. Such a term may hold variables that only an earlier clause has.
    """

    path: Path
    sessions: tuple[Term, ...]
    values: Substitution
    phase: int = 0


class Applied(NamedTuple):
    """The attacker applies an operation, counted from 1."""

    operation: int
    arguments: tuple[Term, ...]
