"""Finding truth tables that show that equations do not make all messages equal."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product

from xorcert.errors import Rejected
from xorcert.limits import Budget
from xorcert.protocols.casts import Played, cast_of, laws_of, require_playable
from xorcert.protocols.laws import Tables, functions_in, groups_of, has_xor, holds, mentions
from xorcert.protocols.processes import Protocol
from xorcert.terms import Term, atoms_in
from xorcert.theories import Rule

MAX_WORK = 100_000  # atoms evaluated
_MAX_ARITY = 8  # a function of more arguments is tried only as 0

_Sides = tuple[Term, Term]
_Group = tuple[set[str], list[Rule]]


def find_casts(
    protocol: Protocol, is_answered: Callable[[Protocol], bool], budget: Budget
) -> list[tuple[Played, ...]]:
    """Play the omitted equations that are not answered for otherwise, and then all of them."""
    groups = groups_of(laws_of(protocol))
    omitted = [group for group in groups if _only(protocol, group).omitted]
    stubborn = [group for group in omitted if not is_answered(_only(protocol, group))]
    choices = [omitted] if stubborn == omitted else [stubborn, omitted]
    found: list[tuple[Played, ...]] = []
    for chosen in choices:
        if any(map(_reaches_xor, chosen)):
            chosen = [group for group in groups if group in chosen or _reaches_xor(group)]
        if (played := _played(protocol, chosen, budget)) is not None:
            found.append(played)
    return list(dict.fromkeys(found))


def _reaches_xor(group: _Group) -> bool:
    return any(map(has_xor, group[1]))


def _only(protocol: Protocol, group: _Group) -> Protocol:
    """Keep the omitted equations of one group."""
    kept = [each for each in protocol.omitted if mentions(each[:2], group[0])]
    return protocol._replace(omitted=tuple(kept))


def _played(
    protocol: Protocol, groups: Sequence[_Group], budget: Budget
) -> tuple[Played, ...] | None:
    played: list[Played] = []
    for _, laws in groups:
        budget.remaining()
        if (tables := find_tables(laws)) is None:
            return None
        played += map(Played._make, tables.items())
    try:
        require_playable(protocol, cast_of(protocol, played), budget)
    except Rejected:
        return None
    return tuple(sorted(played))


def find_tables(laws: Sequence[_Sides], given: Tables | None = None) -> Tables | None:
    """Extend `given`, one equation at a time. That with the fewest new functions comes next."""
    waiting: list[tuple[Iterator[Tables], _Sides | None, Sequence[_Sides]]]
    waiting, work = [(iter([given or {}]), None, laws)], 0
    while waiting and work < MAX_WORK:
        choices, law, rest = waiting[-1]
        if (tables := next(choices, None)) is None:
            waiting.pop()
            continue
        if law:
            work += len(atoms_in(law))
            if not holds(*law, tables):
                continue
        if not rest:
            return tables
        law, *rest = sorted(rest, key=lambda each: len(functions_in(each).difference(tables)))
        work += len(rest)
        waiting.append((_extended(tables, law), law, rest))
    return None


def _extended(tables: Tables, law: _Sides) -> Iterator[Tables]:
    applied = [atom for atom in atoms_in(law) if not atom.is_variable]
    arities = {atom.name: len(atom.args) for atom in applied if atom.name not in tables}
    for chosen in product(*map(_tables, arities.values())):
        yield {**tables, **dict(zip(arities, chosen, strict=True))}


def _tables(arity: int) -> list[frozenset[int]]:
    """List the usual connectives first, and then all others if they are few."""
    if arity > _MAX_ARITY:
        return [frozenset()]
    rows = range(1 << arity)
    usual = [frozenset(), frozenset(rows)]
    usual += [frozenset(row for row in rows if row >> k & 1) for k in range(arity)]
    usual += [frozenset(row for row in rows if row.bit_count() % 2)]
    usual += [frozenset(rows[-1:]), frozenset(rows[1:])]
    codes = range(1 << len(rows) if arity <= 3 else 0)
    others = (frozenset(row for row in rows if code >> row & 1) for code in codes)
    return list(dict.fromkeys([*usual, *others]))
