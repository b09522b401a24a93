"""Finding stand-ins under which a proof needs neither the omitted equations nor a homomorphism."""

from collections.abc import Iterator

from xorcert.algebra.signatures import Signature
from xorcert.errors import Rejected
from xorcert.limits import Budget
from xorcert.protocols.processes import Protocol, Rewrite
from xorcert.terms import ZERO, Atom, Term, cancel, depth_of
from xorcert.theories import Rule
from xorcert.translation.stand_ins import (
    StandIn,
    Summed,
    laws_for,
    may_sum,
    require_lawful,
    residue,
)

MAX_TRIES = 2_000


def find_stand_ins(protocol: Protocol, budget: Budget) -> list[tuple[StandIn, ...]]:
    """Return up to three sets.

    One keeps arguments secret, and another lets none be solved for. If a destructor would give the
    attacker everything with the first, a set with which none does goes before them.
    """
    summing = _lawful(protocol, True, budget)
    if (first := next(summing, None)) is None:
        return []
    found = [first, next(_lawful(protocol, False, budget), {})]
    if opened(protocol, first):
        found.insert(0, next((each for each in summing if not opened(protocol, each)), {}))
    sets = (tuple(StandIn(*pair) for pair in sorted(each.items())) for each in found if each)
    return list(dict.fromkeys(sets))


def _lawful(protocol: Protocol, is_summing: bool, budget: Budget) -> Iterator[Summed]:
    """Mend the failing equation that leaves the least choice, at its outermost function first."""
    signature = Signature(protocol.theory)
    waiting: list[Summed] = [{}]
    if (h := protocol.theory.homomorphism) is not None:
        waiting = [{h: frozenset([1] if is_summing else [])}]
    for _ in range(MAX_TRIES):
        if not waiting:
            break
        budget.remaining()
        summed = waiting.pop()
        residues = (residue(law, summed) for law in laws_for(protocol, summed))
        failing = [[atom for atom in each if not atom.is_variable] for each in residues if each]
        for atom in sorted(min(failing, key=len, default=()), key=depth_of):
            ways = _sums(atom, signature)
            if not is_summing:
                ways.reverse()
            waiting += [{**summed, atom.name: way} for way in ways]
        if not failing and _is_lawful(protocol, summed):
            yield summed


def _sums(application: Atom, signature: Signature) -> list[frozenset[int]]:
    """List no argument, each alone, and all that have a sort to be summed."""
    arguments = enumerate(application.args, 1)
    numbers = [number for number, term in arguments if may_sum(application, term, signature)]
    ways = [frozenset(), *(frozenset([number]) for number in numbers), frozenset(numbers)]
    return list(dict.fromkeys(ways))


def _is_lawful(protocol: Protocol, summed: Summed) -> bool:
    try:
        require_lawful(protocol, summed)
    except Rejected:
        return False
    return True


def opened(protocol: Protocol, summed: Summed) -> list[str]:
    """Name the attacker's operations that seem to give him whatever he likes."""
    return [
        label
        for label, rewrites in protocol.operations
        if any(_is_open(rewrite, summed) for rewrite in rewrites)
    ]


def _is_open(rewrite: Rewrite, summed: Summed) -> bool:
    """It takes a stand-in apart, and gives a variable that is no sum of what it takes."""
    patterns, result = rewrite
    takes_apart = any(atom.name in summed for term in patterns for atom in term)
    if not (takes_apart and result and result[0].is_variable):
        return False
    *given, wanted = (residue(Rule(term, ZERO), summed) for term in (*patterns, result))
    while given:
        if pivot := given.pop():
            *given, wanted = (_cleared(term, pivot) for term in (*given, wanted))
    return bool(wanted)


def _cleared(term: Term, pivot: Term) -> Term:
    return cancel(term ^ pivot) if pivot[0] in term else term
