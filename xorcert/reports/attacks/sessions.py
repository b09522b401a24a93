"""Who is who in a run: the sessions that its threads belong to, and what its names are called."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from xorcert.checker.models.runs import Moment
from xorcert.messages import printable
from xorcert.protocols import processes as p
from xorcert.protocols import runs as r
from xorcert.reports.attacks.account import NOBODY, Column
from xorcert.terms import Atom

MAIN, UNNAMED = "main", "session"


class Session(NamedTuple):
    """A stretch of one thread. `is_called` says that it began with a macro, or reached one."""

    label: str
    is_called: bool = False


class Cast(NamedTuple):
    """`columns` has the column of each step of each thread: NOBODY if it only makes names."""

    heads: tuple[Column, ...]
    columns: dict[tuple[int, int], int]
    names: dict[Atom, str]


def sides(moments: Sequence[Moment]) -> Iterator[tuple[int, Moment]]:
    """Yield each step's number with what each thread does in it."""
    for number, moment in enumerate(moments, 1):
        yield number, moment
        if moment.reader:
            yield number, moment.reader


def is_visible(node: p.Process | None) -> bool:
    if isinstance(node, p.Event):
        return not node.hidden
    return isinstance(node, p.Input | p.Output | p.Insert | p.Get)


def cast_of(moments: Sequence[Moment], taken: Collection[str]) -> Cast:
    """A macro begins a session, unless it only continues one. `taken` has the model's symbols."""
    sessions, current = [Session(MAIN)], {1: 0}
    owners: dict[tuple[int, int], int] = {}
    lines: dict[int, int] = {}  # where each session that shows is first seen
    for number, moment in sides(moments):
        if not moment.thread:
            continue
        own, node = current[moment.thread], moment.node
        if isinstance(node, p.Call) and not sessions[own].is_called:
            if own in lines or not own:
                own = current[moment.thread] = len(sessions)
                sessions.append(Session(""))
            sessions[own] = Session(node.label, is_called=True)
        for thread in moment.started:
            current[thread] = len(sessions)
            sessions.append(Session(sessions[own].label if own else UNNAMED))
        if node and is_visible(node):
            lines.setdefault(own, node.line)
        owners[number, moment.thread] = own
    shown = {own: column for column, own in enumerate(lines, 1)}
    heads, ordinals = _heads([(sessions[own].label, line) for own, line in lines.items()])
    columns = {key: shown.get(own, NOBODY) for key, own in owners.items()}
    return Cast(heads, columns, _names(moments, columns, ordinals, taken))


def _heads(sessions: Sequence[tuple[str, int]]) -> tuple[tuple[Column, ...], dict[int, int]]:
    """Number the sessions that share a label."""
    heads, ordinals = [Column("attacker")], {}
    totals = Counter([label for label, _ in sessions] + ["attacker"])
    seen: Counter[str] = Counter()
    for column, (label, line) in enumerate(sessions, 1):
        seen[label] += 1
        title = printable(label)
        if totals[label] > 1:
            ordinals[column] = seen[label]
            title += f" #{seen[label]}"
        heads.append(Column(title, f"from line {line}" if label == UNNAMED and line else ""))
    return tuple(heads), ordinals


def _names(
    moments: Sequence[Moment],
    columns: dict[tuple[int, int], int],
    ordinals: dict[int, int],
    taken: Collection[str],
) -> dict[Atom, str]:
    """Names of one spelling get the numbers of their sessions, if those tell them apart."""
    made: dict[str, dict[Atom, int]] = defaultdict(dict)
    for number, (step, _, thread, node, *_) in enumerate(moments, 1):
        if isinstance(step, r.Create) and isinstance(node, p.New):
            stem = p.source_name(node.variable.name)
            made[stem][step.name] = ordinals.get(columns[number, thread], 0)
    names: dict[Atom, str] = {}
    for stem, numbers in made.items():
        if len(numbers) == 1 and stem not in taken:
            names |= dict.fromkeys(numbers, stem)
            continue
        are_apart = all(numbers.values()) and len(set(numbers.values())) == len(numbers)
        for place, (name, number) in enumerate(numbers.items(), 1):
            names[name] = f"{stem}#{number if are_apart else place}"
    return names
