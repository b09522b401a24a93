"""What a view, given for a parameter, makes of that parameter's sorts and operators."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

from xorcert.languages.maude.parsing.expressions import OperatorMapping
from xorcert.languages.maude.parsing.modules import Module, View


class Argument(NamedTuple):
    """A view with its own arguments and the modules that it leads to, or else a parameter."""

    stem: str
    view: View | None
    given: Bound
    targets: tuple[Module, ...]

    @property
    def name(self) -> str:
        """As it stands in the names of sorts: `Nat`, `List{Nat}` or `X`."""
        inner = ",".join(each.name for each in self.given.values())
        return f"{self.stem}{{{inner}}}" if inner else self.stem

    @property
    def key(self) -> Hashable:
        """A view may be defined again under its name. Its target, as written, tells which."""
        view = self.view and self.view.target
        return self.stem, view, *(each.key for each in self.given.values())

    def sort(self, own: str) -> str:
        if self.view is None:
            return f"{self.stem}${own}"
        return actual_sort(self.given, self.view.sorts.get(own, own))


Bound = Mapping[str, Argument]


def formal(name: str) -> Argument:
    return Argument(name, None, {}, ())


def actual_sort(given: Bound, sort: str) -> str:
    """Return what a sort such as `X$Elt` or `List{X}` becomes."""
    parameter, dollar, own = sort.partition("$")
    if dollar and parameter in given:
        return given[parameter].sort(own)
    return re.sub(r"(?<=[{,])[^{},]+", lambda m: given[m[0]].name if m[0] in given else m[0], sort)


def operator_mappings(modules: Sequence[Module], given: Bound) -> list[OperatorMapping]:
    """Map the operators of the parameters' theories to those of the views' targets.

    One that may stand for a term gets a name that nothing has, and is refused if it is reached.
    """
    mappings = []
    for module in modules:
        if module.parameter not in given or (view := given[module.parameter].view) is None:
            continue
        for declared in module.operators:
            rank = (*declared.domain, declared.result)
            own = tuple(sort.removeprefix(f"{module.parameter}$") for sort in rank)
            named = [each for each in view.operators if each.old == declared.pieces]
            is_unclear = named or view.has_terms
            default = (*declared.pieces, "(of a view)") if is_unclear else declared.pieces
            new = next((each.new for each in named if each.rank in (None, own)), default)
            mappings.append(OperatorMapping(declared.token, declared.pieces, rank, new, {}))
    return mappings
