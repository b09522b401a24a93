"""Hints for Queries.v, which tests that a part's clauses cover the protocol. None is trusted."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xorcert.clauses.literals import arguments_of
from xorcert.export.coq.protocols.data import Data, Many, Name, Text, option
from xorcert.export.coq.protocols.statement import Position, phase
from xorcert.programs import literals_of
from xorcert.protocols import processes as p
from xorcert.terms import Atom, Term, atoms_in
from xorcert.translation import vocabulary as v
from xorcert.translation.origins import Origin, Path
from xorcert.translation.outline import Outline, below
from xorcert.translation.parts import Part, Premise, facts_of
from xorcert.translation.translator import EVER, Translation

# The symbols that belong to a place: a name, where something happens, and that with its inputs.
_OF_PLACE = re.compile(r"\$(n|at|after)(\d+)(_.*)?", re.DOTALL)
_INVENTION = f"{v.RESERVED}attacker_"


class _Spot(NamedTuple):
    """A place: its number and its path in the translation, and its branches and sessions in Coq."""

    number: int = 0
    path: Path = ()
    branches: tuple[int, ...] = ()
    sessions: int = 0


class Link:
    """Reads off a translation which clauses and symbols belong to each place."""

    def __init__(self, whole: p.Process, outline: Outline, translation: Translation) -> None:
        self._whole, self._outline, self._translation = whole, outline, translation
        self._symbols: dict[int, dict[str, Atom]] = {}
        self._inventions: dict[str, Atom] = {}
        self._labels: dict[int, Data] = {}
        for atom in atoms_in(arguments_of(literals_of(translation.program))):
            if found := _OF_PLACE.fullmatch(atom.name):
                self._symbols.setdefault(int(found[2]), {})[found[1]] = atom
            elif atom.name.startswith(_INVENTION):
                self._inventions[atom.name] = atom

    def data(self, part: Part, events: Sequence[Position]) -> Data:
        """`events` are the positions in the query of those in the part's conclusion."""
        first = self._copy("", part.premises)
        second = None
        if len(self._translation.settings) > 1:
            second = "pair", self._copy(EVER, part.context), _wheres(part.context)
        inventions = Many("string", tuple(map(Name, self._inventions.values())))
        glossary = "Build_glossary", Many("label", tuple(self._labels.values())), inventions
        facts = enumerate(facts_of(part.conclusion), 1)
        symbols = [f"{v.RESERVED}slot{n}" for n, fact in facts if isinstance(fact, p.Happened)]
        slots = tuple(
            ("pair", Many("nat", position), Text(symbol))
            for position, symbol in zip(events, symbols, strict=False)
        )
        wheres = _wheres(part.premises)
        return "Build_link", glossary, first, wheres, option(second), Many("_", slots)

    def _copy(self, stem: str, premises: tuple[Premise, ...]) -> Data:
        program, _, origins, settings = self._translation
        clauses: dict[Path, list[int]] = {(): []}
        for number, (clause, origin) in enumerate(zip(program.clauses, origins, strict=True), 1):
            if clause.head.predicate.startswith(EVER) != bool(stem):
                continue
            if isinstance(origin, Origin):
                for length in range(len(origin.path), 0, -1):
                    if origin.path[:length] in clauses:
                        break
                    clauses[origin.path[:length]] = []
                clauses[origin.path].append(number)
            elif origin is not None and not clause.body:
                clauses[()].insert(0, number)  # a public name, which may be a channel
        facts = [each.fact for each in premises]
        events = [Text(each.event) for each in facts if isinstance(each, p.Happened)]
        phases = [each.phase for each in facts if isinstance(each, p.Knows | p.Sent | p.Stored)]
        last = max([settings[1 if stem else 0].phase, *phases])
        return (
            "Build_copy_of_clauses",
            Text(stem),
            Many("nat", tuple(map(phase, self._outline.phases))),
            phase(last),
            Many("string", tuple(events)),
            not stem,
            f"{self._height()}%positive",
            self._plan(self._whole, _Spot(), clauses, []),
        )

    def _height(self) -> int:
        heights: dict[int, int] = {}
        for process in self._outline.processes:
            heights[id(process)] = 1 + max(
                (heights[id(each)] for each in below(process)), default=0
            )
        return heights[id(self._whole)]

    def _plan(
        self, process: p.Process, at: _Spot, clauses: dict[Path, list[int]], pending: list[int]
    ) -> Data:
        """`pending` are the clauses of the calls just above, which are no places in Coq."""
        applied = [*pending, *clauses.get(at.path, ())]
        if isinstance(process, p.Call):
            inner = at._replace(number=at.number + 1, path=(*at.path, 0))
            return self._plan(process.then, inner, clauses, applied)
        self._label(at)
        plans = []
        if at.path in clauses:
            plans = [self._plan(each, spot, clauses, []) for each, spot in self._below(process, at)]
        numbers = Many("positive", tuple(f"{number}%positive" for number in applied))
        session = f"{v.RESERVED}S{at.number}" if isinstance(process, p.Replicate) else ""
        return "Plan", numbers, Text(session), Many("plan", tuple(plans))

    def _below(self, process: p.Process, at: _Spot) -> Iterator[tuple[p.Process, _Spot]]:
        number = at.number + 1
        sessions = at.sessions + 1 if isinstance(process, p.Replicate) else at.sessions
        for index, each in enumerate(below(process)):
            yield each, _Spot(number, (*at.path, index), (index, *at.branches), sessions)
            number += self._outline.size[id(each)]

    def _label(self, at: _Spot) -> None:
        if symbols := self._symbols.get(at.number):
            symbol = symbols.get("n") or symbols.get("at") or symbols["after"]
            title = symbols.get("after", symbol)
            further = Many("var", tuple(Name(_only(term)) for term in title.args[at.sessions :]))
            path = Many("nat", at.branches)
            self._labels[at.number] = "Label", Name(symbol), Name(title), path, at.sessions, further


def _only(term: Term) -> Atom:
    (variable,) = term
    return variable


def _wheres(premises: tuple[Premise, ...]) -> Data:
    """A premise that is no event needs no variable for its place, but Queries.v takes one."""
    wheres = (each.where or v.own_variable(f"Nowhere{n}") for n, each in enumerate(premises))
    return Many("var", tuple(Name(_only(each)) for each in wheres))
