"""The formulas of a TPTP file, with those of the files that it includes."""

import os
from collections.abc import Iterator

from xorcert.errors import InputError, Place
from xorcert.languages.horn.listing import Listing
from xorcert.languages.tptp.formulas import Annotated, Include, read_formulas
from xorcert.limits import Budget
from xorcert.messages import quoted
from xorcert.storage.files import open_source

MAX_INCLUDE_DEPTH = 32


class Includes:
    def __init__(self, main: str, budget: Budget) -> None:
        self.main, self.budget = main, budget
        self.notes: list[str] = []
        self.read: dict[str, list[Annotated]] = {}

    def formulas(self, source: Listing, within: tuple[str, ...]) -> Iterator[Annotated]:
        within = (*within, os.path.realpath(source.whole.file))
        seen: set[int] = set()  # a formula that is included twice counts once
        for each in read_formulas(source, self.budget):
            if not isinstance(each, Include):
                yield each
                continue
            for formula in self._included(each, within):
                if id(formula) not in seen:
                    seen.add(id(formula))
                    yield formula
        self.notes += source.notes

    def _included(self, include: Include, within: tuple[str, ...]) -> list[Annotated]:
        path = self._find(include)
        if (real := os.path.realpath(path)) in within:
            raise include.place.error(f"{quoted(include.path)} includes itself")
        if len(within) > MAX_INCLUDE_DEPTH:
            raise include.place.error(f"includes are nested past the limit of {MAX_INCLUDE_DEPTH}")
        if real not in self.read:
            with open_source(path, self.budget) as source:
                text = "".join(source.lines)
            self.notes += [f"{Place(path)}: {note}" for note in source.notes]
            self.read[real] = list(self.formulas(Listing(text, Place(path)), within))
        found, wanted = self.read[real], set(include.names)
        if missing := wanted - {each.name for each in found}:
            name = quoted(min(missing))
            raise include.place.error(f"{quoted(include.path)} has no formula {name}")
        return [each for each in found if not wanted or each.name in wanted]

    def _find(self, include: Include) -> str:
        """Look beside the including file, under $TPTP, and where TPTP's own folders have it."""
        main = os.path.dirname(self.main)
        folders = [os.path.dirname(include.place.file), main, os.environ.get("TPTP", main)]
        for folder in *folders, os.path.join(main, ".."), os.path.join(main, "..", ".."):
            if os.path.isfile(path := os.path.join(folder, include.path)):
                return path
        raise InputError(
            f"cannot find the included file {quoted(include.path)}; put it beside this one, or "
            "set the variable TPTP to the folder that holds it",
            include.place,
        )
