"""Points of a process in its sessions, and the names that are made there."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from xorcert.attacks.equations import Equations
from xorcert.protocols import processes as p
from xorcert.protocols.runs import new_name
from xorcert.substitutions import rewriter
from xorcert.terms import Atom, Term
from xorcert.translation.origins import Path
from xorcert.translation.outline import below


class Place:
    """A point of the process as a tree. Each is made once, when it is first asked for."""

    def __init__(self, process: p.Process, parent: Place | None = None, index: int = 0) -> None:
        self.process, self.parent, self.index = process, parent, index
        self._children: dict[int, Place] = {}

    def child(self, index: int = 0) -> Place:
        if index not in self._children:
            self._children[index] = Place(below(self.process)[index], self, index)
        return self._children[index]

    @property
    def path(self) -> Path:
        indices, place = [], self
        while place.parent is not None:
            indices.append(place.index)
            place = place.parent
        return tuple(reversed(indices))


class Spot(NamedTuple):
    """A place, with a variable for each session around it. At most one thread ever gets there."""

    place: Place
    sessions: tuple[Term, ...] = ()

    def next(self, index: int = 0) -> Spot:
        return Spot(self.place.child(index), self.sessions)

    def copy(self, session: Term) -> Spot:
        return Spot(self.place.child(), (*self.sessions, session))

    def previous(self) -> Spot | None:
        if (parent := self.place.parent) is None:
            return None
        is_copy = isinstance(parent.process, p.Replicate)
        return Spot(parent, self.sessions[:-1] if is_copy else self.sessions)


def ways_to(goals: Iterable[Spot]) -> dict[Spot, list[Spot]]:
    """Map each spot before a goal to the spots that come next on the way to one."""
    ahead: dict[Spot, list[Spot]] = {}
    seen = set()
    for spot in goals:
        while spot not in seen and (before := spot.previous()) is not None:
            seen.add(spot)
            ahead.setdefault(before, []).append(spot)
            spot = before
    return ahead


class Names:
    """Turns the terms of plans into those of runs, and back.

    In a plan, a process's name is its place's symbol applied to its sessions, and any other
    variable is a free choice of the attacker. In a run both are constants.
    """

    def __init__(self, equations: Equations) -> None:
        self.equations = equations
        self.places: dict[str, Place] = {}
        self.own: set[Atom] = set()  # the attacker's names
        self._symbols: dict[Place, str] = {}
        self._sessions: set[Atom] = set()
        self._names: dict[Atom, Atom] = {}
        self._meanings: dict[Atom, Atom] = {}
        self._ground = rewriter(self._name, reduce=self._name)
        self.planned = rewriter(lambda atom: (self._meanings.get(atom, atom),))

    def session(self) -> Term:
        session = self.equations.variable()
        self._sessions.update(session)
        return session

    def is_choice(self, atom: Atom) -> bool:
        return atom.is_variable and atom not in self._sessions

    def made_at(self, spot: Spot) -> Term:
        """Return a plan's term for the name that `New` makes at this spot."""
        place = spot.place
        if place not in self._symbols:
            symbol = self._symbols[place] = f"$new{len(self._symbols)}"
            self.places[symbol] = place
            self.equations.declare(symbol, self.equations.signature.sort(_variable(place)))
        return Term((Atom(self._symbols[place], spot.sessions),))

    def ground(self, term: Term) -> Term:
        return self.equations.values.normal(self._ground(term))

    def invented(self, sort: str) -> Term:
        return self.ground(self.equations.variable(sort))

    def _name(self, atom: Atom) -> tuple[Atom]:
        if atom.name not in self.places and not self.is_choice(atom):
            return (atom,)
        if atom not in self._names:
            stem = "attacker" if atom.is_variable else _stem(self.places[atom.name])
            name = new_name(f"{stem}_{len(self._names) + 1}", self.equations.signature.sort(atom))
            self._names[atom], self._meanings[name] = name, atom
            if atom.is_variable:
                self.own.add(name)
        return (self._names[atom],)


def _variable(place: Place) -> Atom:
    if not isinstance(place.process, p.New):
        raise TypeError("only `New` makes a name")
    return place.process.variable


def _stem(place: Place) -> str:
    found = re.search("[A-Za-z][A-Za-z0-9_]*", _variable(place).name)
    return found[0] if found else "name"
