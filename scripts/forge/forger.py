"""Takes the invariant of a safe program, adds a leak, and tries to mend the evidence.

It watches where the checker stops, and goes on from that case as a blind search for a proof would.
"""

from collections.abc import Iterator
from contextlib import suppress
from random import Random
from typing import Any, NamedTuple
from unittest.mock import patch

from scripts.forge.moves import Moves
from scripts.forge.oracle import is_broken
from scripts.forge.statements import Statement, neighbour, searched, statement
from xorcert import InputError, Rejected, Undecided
from xorcert.checker.obligations import Demand, Obligation
from xorcert.checker.programs import correspondences
from xorcert.checker.programs.cases import Split, State
from xorcert.checker.programs.invariants import Induction
from xorcert.checker.prover import prove_demanded
from xorcert.clauses import invariants as i
from xorcert.clauses.literals import Clause, Literal
from xorcert.limits import Budget
from xorcert.programs import Program
from xorcert.terms import Atom, Term, cancel, xor

TRIES, LEAKS = 50, 8  # for one leak, and for one safe program
PARTS = correspondences.closed, correspondences.follows


def check(program: Program, claim: i.Claim, invariant: i.Invariant) -> None:
    budget = Budget()

    def lay_out(demand: Demand) -> None:
        for part in PARTS:
            part(program, claim, invariant, demand, budget)

    prove_demanded(lay_out, budget)


def _screen(obligation: Obligation) -> None:
    """Refuse at once what Z3 would refute."""
    if cancel(xor(*obligation.left, *obligation.right)):
        raise Rejected("a sum does not cancel")


class Spot(NamedTuple):
    """A place in a list of steps, and the case before it."""

    induction: Induction
    steps: Any
    at: int
    state: State


class Watched(Induction):
    """`trail` leads from the start of the present proof to the step that is being taken."""

    trail: list[Spot]

    def _close(self, state: State, steps: i.Steps) -> None:
        size = len(self.trail)
        self.trail.append(Spot(self, steps, 0, state.case([])))
        super()._close(state, steps)
        del self.trail[size:]

    def _take(self, state: State, step: Any) -> Split | None:
        spot = self.trail[-1]
        if (split := super()._take(state, step)) is None:
            self.trail.append(spot._replace(at=spot.at + 1, state=state.case([])))
        return split


def thawed(value: Any) -> Any:
    """Copy evidence, with lists in place of its plain tuples."""
    if isinstance(value, Term | Clause | Literal) or not isinstance(value, tuple | list):
        return dict(value) if isinstance(value, dict) else value
    if type(value) is tuple and value and isinstance(value[0], int | str):  # rules hash these
        return value
    parts = list(map(thawed, value))
    return type(value)(*parts) if hasattr(value, "_fields") else parts


def _places(value: Any) -> Iterator[tuple[Any, Any]]:
    """Yield each list or substitution with each of its keys."""
    if isinstance(value, list | dict):
        yield from ((value, k) for k in (value if isinstance(value, dict) else range(len(value))))
    if isinstance(value, list | tuple) and not isinstance(value, Term | Clause | Literal):
        for part in value:
            yield from _places(part)


def _scramble(rng: Random, invariant: i.Invariant) -> None:
    """Drop or copy an item, or give one field of a record a value that another has."""
    places = [(v, k) for v, k in _places(invariant) if type(v[k]) is not tuple]  # pairs vary
    holder, key = rng.choice(places)
    old, roll = holder[key], rng.random()
    alike = [v[k] for v, k in places if type(v[k]) is type(old)]
    if roll < 0.25:
        del holder[key]
    elif roll < 0.4 or not hasattr(old, "_fields") or not old:
        holder[key] = thawed(rng.choice(alike))
    else:
        field = rng.choice(old._fields)
        value = getattr(rng.choice(alike), field)
        value = value + rng.choice([-1, 0, 1]) if isinstance(value, int) else value
        kept = isinstance(old, Clause | Literal) or isinstance(value, Atom)
        holder[key] = old._replace(**{field: value if kept else thawed(value)})


def _mend(rng: Random, invariant: Any, part: int, trail: list[Spot]) -> None:
    """Change the proof where it fails, or go back some way first."""
    induction, steps, at, state = rng.choice([trail[-1], trail[-1], *trail[-3:], rng.choice(trail)])
    moves, roll, closure = Moves(rng, induction, state), rng.random(), invariant[part + 1]
    if roll < (0.05 if induction.current else 0.2) and len(closure.lemmas) < 8:
        closure.lemmas.append(moves.lemma())
        steps[at:] = [i.Cite(len(closure.lemmas), {})]
    elif roll > 0.97:
        closure.generators.append(moves.generator())
        number = sum(len(each.generators) for each in invariant[1 : part + 2])
        steps[at:] = [i.Generate(number, {})]
    elif roll > 0.9:
        del steps[at : rng.choice([at + 1, len(steps)])]
    else:
        steps[at : rng.choice([at, len(steps), len(steps), len(steps)])] = [moves.any()]


def _carried(rng: Random, old: Program, new: Program, invariant: i.Invariant) -> Any:
    """Give each clause the proof of the one on its line. A changed clause may be a generator."""
    spaces, closure, query = thawed(invariant)
    proofs = {each.line: own for each, own in zip(old.clauses, closure.proofs, strict=True)}
    closure.proofs.clear()
    for clause in new.clauses:
        own = proofs.get(clause.line, [])
        if clause not in old.clauses and clause.line and rng.random() < 0.5:
            closure.generators.append(Clause(clause.head, clause.body))
            own = [i.Generate(len(closure.generators), {})]
        closure.proofs.append(own)
    return i.Invariant(spaces, closure, query)


def _refusal(program: Program, claim: i.Claim, evidence: Any, first: int) -> tuple[int, str] | None:
    """Return a part that is refused, and why. The one that was refused last goes first."""
    for part in first, 1 - first:
        Watched.trail = []
        try:
            PARTS[part](program, claim, evidence, _screen, Budget())
        except (Rejected, Undecided) as reason:
            return part, str(reason)
    return None


class Try(NamedTuple):
    """`refusal` is None if the checker has accepted evidence for the false `statement`."""

    statement: Statement
    evidence: i.Invariant
    refusal: str | None


def _attack(rng: Random, false: Statement, program: Program, start: Any) -> Iterator[Try]:
    claim, evidence, part = false.claim(), thawed(start), 0
    for _ in range(TRIES):
        with patch.object(correspondences, "Induction", Watched):
            refusal = _refusal(program, claim, evidence, part)
        if refusal is None:
            check(program, claim, evidence)
            yield Try(false, evidence, None)
            return
        part, reason = refusal
        yield Try(false, evidence, reason)
        if not Watched.trail:  # it was refused before any proof
            evidence = thawed(start)
        if Watched.trail and rng.random() < 0.93:
            _mend(rng, evidence, part, Watched.trail)
        else:
            _scramble(rng, evidence)


def tries(seed: int) -> Iterator[Try]:
    """Yield forgeries without end."""
    rng = Random(seed)
    while True:
        safe = statement(rng)
        program = safe.program()
        if (invariant := searched(program, safe.claim())) is None:
            continue
        for _ in range(LEAKS):
            leaky, changed = neighbour(rng, safe), None
            with suppress(InputError):
                changed = leaky.program()
            if changed and is_broken(leaky.theory, changed, leaky.claim()):
                yield from _attack(rng, leaky, changed, _carried(rng, program, changed, invariant))
