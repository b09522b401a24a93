"""What lies below each point of a process, so that clauses are written only where they matter.

A reader may share one process among many places. All here takes time by the distinct ones.
"""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from xorcert.errors import Undecided
from xorcert.protocols import processes as p
from xorcert.terms import Atom, Term
from xorcert.translation.vocabulary import variables

MAX_TREE = 2**256
MAX_LISTED = 5_000_000  # variables, each counted for every process above it


def below(process: p.Process) -> tuple[p.Process, ...]:
    match process:
        case p.Stop() | p.Unfit():
            return ()
        case p.Parallel():
            return process.parts
        case p.Match() | p.Get():
            return process.then, process.otherwise
    return (process.then,)


def terms_of(process: p.Process) -> tuple[Term, ...]:
    """Return the terms of the first action, and the variables that it binds."""
    match process:
        case p.New():
            return (Term((process.variable,)),)
        case p.Input():
            return process.channel, Term((process.variable,))
        case p.Output():
            return process.channel, process.message
        case p.Match():
            return *process.terms, *process.patterns, Term(process.variables)
        case p.Event() | p.Insert():
            return process.args
        case p.Get():
            return (Term(process.variables),)
    return ()


def upward(whole: p.Process) -> Iterator[p.Process]:
    """Yield each distinct process, after those below it."""
    seen, waiting = set(), [(whole, False)]
    while waiting:
        process, is_ready = waiting.pop()
        if is_ready:
            yield process
        elif id(process) not in seen:
            seen.add(id(process))
            waiting.append((process, True))
            waiting += [(each, False) for each in below(process)]


class Needs(NamedTuple):
    """What the clauses for a process need of the way to it."""

    heads: int = 0  # how many of its actions get a clause
    variables: frozenset[Atom] = frozenset()
    history: bool = False  # whether it makes a name, or identifies an event


class Outline:
    """`size` and `variables` are by the `id` of a process. `events` has each one's last phase."""

    def __init__(self, whole: p.Process) -> None:
        self.processes = list(upward(whole))
        self.size: dict[int, int] = {}
        self.variables: dict[int, frozenset[Atom]] = {}
        for process in self.processes:
            self.size[id(process)] = 1 + sum(self.size[id(each)] for each in below(process))
            self.variables[id(process)] = variables(terms_of(process))
            if self.size[id(process)] > MAX_TREE:
                raise Undecided("as a tree, the process is too large to number its places")
        self.events: dict[str, int] = {}
        phase = dict.fromkeys(self.size, 0)
        for process in reversed(self.processes):
            now = max(phase[id(process)], process.number if isinstance(process, p.Phase) else 0)
            if isinstance(process, p.Event):
                self.events[process.name] = max(now, self.events.get(process.name, 0))
            for each in below(process):
                phase[id(each)] = max(now, phase[id(each)])
        # `phase` has only the last in which each runs, but a shared one may run in several.
        numbers = {each.number for each in self.processes if isinstance(each, p.Phase)}
        self.phases = [0, *sorted(number for number in numbers if number > 0)]

    def needs(
        self, ends: Collection[str], identified: Collection[str], last: int
    ) -> dict[int, Needs]:
        """Only the events in `ends` get clauses, and nothing does after the phase `last`."""
        found: dict[int, Needs] = {}
        listed = 0
        for process in self.processes:
            parts = [found[id(each)] for each in below(process)]
            event = process.name if isinstance(process, p.Event) else None
            is_head = isinstance(process, p.Output | p.Insert) or event in ends
            heads = sum(part.heads for part in parts) + (1 if is_head else 0)
            if not heads or (isinstance(process, p.Phase) and process.number > last):
                found[id(process)] = Needs()
                continue
            used = self.variables[id(process)].union(*(part.variables for part in parts))
            if (listed := listed + len(used)) > MAX_LISTED:
                raise Undecided(f"the process's places pass the limit of {MAX_LISTED:,} variables")
            history = isinstance(process, p.New) or event in identified
            found[id(process)] = Needs(heads, used, history or any(n.history for n in parts))
        return found
