"""Finding stand-ins under which a proof needs neither the omitted equations nor a homomorphism."""

from collections.abc import Iterator

from xorcert.errors import Rejected
from xorcert.limits import Budget
from xorcert.protocols.processes import Protocol
from xorcert.terms import depth_of
from xorcert.translation.stand_ins import StandIn, Summed, laws_for, require_lawful, residue

MAX_TRIES = 2_000


def find_stand_ins(protocol: Protocol, budget: Budget) -> list[tuple[StandIn, ...]]:
    """Return up to two sets. One keeps arguments secret, and the other lets none be solved for."""
    found = [_search(protocol, is_summing, budget) for is_summing in (True, False)]
    return list(dict.fromkeys(filter(None, found)))


def _search(protocol: Protocol, is_summing: bool, budget: Budget) -> tuple[StandIn, ...]:
    """Mend one failing equation at a time, at its outermost function first."""
    waiting: list[Summed] = [{}]
    if (h := protocol.theory.homomorphism) is not None:
        waiting = [{h: frozenset([1] if is_summing else [])}]
    for _ in range(MAX_TRIES):
        if not waiting:
            break
        budget.remaining()
        summed = waiting.pop()
        residues = (residue(law, summed) for law in laws_for(protocol, summed))
        if failing := next(filter(None, residues), None):
            applications = [atom for atom in failing if not atom.is_variable]
            for atom in sorted(applications, key=depth_of):
                ways = list(_sums(0 if protocol.theory.sorts else len(atom.args)))
                if not is_summing:
                    ways.reverse()
                waiting += [{**summed, atom.name: way} for way in ways]
        elif _is_lawful(protocol, summed):
            return tuple(StandIn(*each) for each in summed.items())
    return ()


def _sums(arity: int) -> Iterator[frozenset[int]]:
    """Yield no argument, each alone, and all."""
    yield frozenset()
    for number in range(1, arity + 1):
        yield frozenset([number])
    if arity > 1:
        yield frozenset(range(1, arity + 1))


def _is_lawful(protocol: Protocol, summed: Summed) -> bool:
    try:
        require_lawful(protocol, summed)
    except Rejected:
        return False
    return True
