"""The ways in which a proof can answer for a model's omitted equations."""

from collections.abc import Sequence
from typing import NamedTuple

from xorcert.errors import Undecided
from xorcert.limits import Budget
from xorcert.messages import listing
from xorcert.protocols.casts import Played, cast_of, names_of, unplayed
from xorcert.protocols.consistency import find_casts
from xorcert.protocols.processes import Protocol, source_name
from xorcert.translation.stand_ins import StandIn
from xorcert.verifying.stand_ins import find_stand_ins, opened


class Way(NamedTuple):
    played: tuple[Played, ...]
    stand_ins: tuple[StandIn, ...]


def find_ways(protocol: Protocol, budget: Budget) -> list[Way]:
    """Stand-ins keep more secret, so those ways come first in which the attacker plays least."""
    ways: list[Way] = []
    for played in find_casts(protocol, lambda part: _has_stand_ins(part, budget), budget):
        rest = unplayed(protocol, cast_of(protocol, played))
        ways += [Way(played, each) for each in find_stand_ins(rest, budget)]
        if not rest.omitted:
            ways.append(Way(played, ()))
    return ways


def why_unproved(protocol: Protocol, found: Sequence[Way], limit: Undecided | None) -> str:
    """Say why a proof without the omitted equations gave none in the ways `found`."""
    lines = [str(line) for line in sorted({each.line for each in protocol.omitted})]
    what = "the equation" if len(protocol.omitted) == 1 else "the equations"
    where = f"on line {lines[0]}" if len(lines) == 1 else f"on lines {', '.join(lines)}"
    if limit:
        why = str(limit)
    elif not found:
        why = "it is not shown that any two messages still differ"
    else:
        played, stand_ins = found[0]
        tried = []
        if played:
            tried.append(f"the attacker playing {listing(names_of(cast_of(protocol, played)))}")
        if stand_ins:
            tried.append(f"stand-ins for {listing([source_name(name) for name, _ in stand_ins])}")
        why = f"no proof was found with {' and '.join(tried)}"
    return f"it holds without {what} left out {where}, which may matter: {why}"


def _has_stand_ins(protocol: Protocol, budget: Budget) -> bool:
    return any(not opened(protocol, dict(each)) for each in find_stand_ins(protocol, budget))
