"""Notes on doubtful readings. Each names the place, the reading and how to get the other."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache

from xorcert.errors import Place
from xorcert.messages import quoted
from xorcert.syntax.doubts import TABLE, Doubt
from xorcert.syntax.names import Scope, looks_like_variable
from xorcert.syntax.survey import Passage, Survey
from xorcert.terms import Atom

_BY_NAME = {name: doubt for doubt in TABLE for name in doubt.names.split()}
_BY_STEM = {name: doubt for name, doubt in _BY_NAME.items() if doubt.is_numbered}
_BY_EVENT = {doubt.event: doubt for doubt in TABLE if doubt.event}


def notes_on(passages: Sequence[Passage], scope: Scope, listed: Collection[str]) -> list[str]:
    """Return a note for each row of the table that matters, at the first name that it fits."""
    survey = Survey(passages, scope, listed)
    notes: dict[Doubt, str] = {}
    for doubt, atom, place in _suspects(survey):
        if doubt not in notes and (what := doubt.matters(atom, survey)):
            place = place or survey.place_of(atom.name)
            role = "a variable" if atom.is_variable else "a constant"
            if place is not None:
                says = doubt.says.format(name=quoted(atom.name), role=role, what=what)
                notes[doubt] = noted_at(place, says)
    return list(notes.values())


def noted_at(place: Place, note: str) -> str:
    return f"{place}: {note}" if str(place) else note


def _suspects(survey: Survey) -> Iterator[tuple[Doubt, Atom, Place | None]]:
    scope = survey.scope
    for (event, name), place in scope.events.items():
        yield _BY_EVENT[event], Atom(name), place
    if len(scope.spellings) > 1:
        for _, place, text in survey.passages:
            if text and "+" in text:
                yield _BY_EVENT["plus"], Atom("+"), place._replace(column=text.index("+") + 1)
                break
    if scope.sorts and survey.listed and all(map(looks_like_variable, scope.sorts)):
        for name, atom in scope.known.items():
            is_suspect = name[0].isupper() and not atom.is_variable
            if is_suspect and name not in scope.meant and name not in scope.symbols:
                yield _BY_EVENT["unlisted"], atom, None
    for name in filter(_doubts_on, scope.known):
        if name not in scope.meant and name not in scope.symbols:
            yield from ((doubt, scope.known[name], None) for doubt in _doubts_on(name))


@lru_cache(maxsize=1024)
def _doubts_on(name: str) -> list[Doubt]:
    lowered = name.lower()
    doubt = _BY_NAME.get(lowered) or _BY_STEM.get(lowered.rstrip("0123456789").replace("_", ""))
    known = [doubt] if doubt else []
    is_word = name.isidentifier() and name.isascii() and name[-1] != "_"
    if (is_word and "xor" not in lowered) or len(name) > 1000:
        return known
    return known + [doubt for doubt in TABLE if doubt.shape and re.fullmatch(doubt.shape, name)]
