"""A short search for steps that close a case. It asks the checker which steps it would take."""

from collections.abc import Iterator
from copy import copy
from random import Random
from typing import Any

from scripts.forge.moves import Moves
from xorcert import InputError, Rejected
from xorcert.checker.programs.cases import State
from xorcert.checker.programs.invariants import Induction
from xorcert.clauses import invariants as i
from xorcert.terms import ordered
from xorcert.theories import sorted_variable

FUEL, DEPTH = 40, 3  # steps that are offered, and those on one branch that are not on equations


def copied(state: State) -> State:
    """`State.case` would do, but it may be the function that is weakened."""
    twin = copy(state)
    twin.known, twin.bindings = dict(state.known), dict(state.bindings)
    twin.equations, twin.decomposed = list(state.equations), set()
    return twin


class Probe:
    def __init__(self, rng: Random, induction: Induction) -> None:
        self.rng, self.induction, self.fuel = rng, copy(induction), FUEL
        self.induction.__class__ = Induction  # so that it leaves no trail
        self.taken = set().union(*map(induction.context.variables_in, induction.generators))

    def closing(self, state: State, depth: int = DEPTH) -> list[i.Step] | None:
        """Return steps by which the checker closes this case, if they are found in time."""
        moves = Moves(self.rng, self.induction, copied(state))
        try:
            self.induction._close(moves.state, ())
            return []
        except Rejected:
            pass
        for step in self._offers(moves, depth):
            if self.fuel <= 0:
                break
            self.fuel -= 1
            if (steps := self._after(state, step, moves.state, depth)) is not None:
                return steps
        return None

    def _after(self, state: State, step: Any, settled: State, depth: int) -> list[i.Step] | None:
        is_equation = isinstance(step, i.Bind | i.Cancel | i.Commute | i.Rename)
        if is_equation:
            state = copied(state)
        else:
            state, depth = copied(settled), depth - 1
        try:
            split = self.induction._take(state, step)
        except (Rejected, InputError):
            return None
        if split is None:
            if not is_equation and not state.equations and state.known == settled.known:
                return None
            rest = self.closing(state, depth)
            return None if rest is None else [step, *rest]
        for case, own in split:
            if (rest := self.closing(case, depth)) is None or not isinstance(own, list):
                return None
            own[:] = rest
        return [step]

    def _offers(self, moves: Moves, depth: int) -> Iterator[i.Step]:
        rng, state = self.rng, moves.state
        if moves.equation:
            atoms = rng.sample(moves.equation, len(moves.equation))
            yield from map(moves.solving, atoms)
            if any(moves.signature.rigid(atom) for atom in atoms):
                return
        stale = ordered(self.taken & state.variables())
        if stale and rng.random() < 0.8:
            sort, stem = moves.signature.sort, f"N{rng.randrange(999)}x"
            new = [sorted_variable(f"{stem}{n}", sort(x)) for n, x in enumerate(stale)]
            yield i.Rename(tuple(stale), tuple(new))
            return
        if depth:
            offers = moves.plausible()
            yield from rng.sample(offers, len(offers))
