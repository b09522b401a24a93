"""The rules for pairing off the summands of a fact, and for lemmas that two atoms differ."""

from collections import defaultdict
from itertools import chain

from xorcert.certificates import Case
from xorcert.checker.obligations import LONG
from xorcert.checker.rules import Branch, Rules, case
from xorcert.errors import Rejected
from xorcert.steps.pairing import Otherwise, Pairing, Suppose, differ
from xorcert.terms import ZERO, Atom, xor


def suppose(branch: Branch, step: Suppose) -> None:
    branch.split([Case(*step), Otherwise(*step)])
    case(branch, Case(*step))


def otherwise(branch: Branch, step: Otherwise) -> None:
    branch.begin(step)  # which excludes the case before it


def pairing(branch: Branch, step: Pairing) -> None:
    """In a group of odd size some value occurs an odd number of times. It is in no other group,
    so it is among the removed summands. Those are too few to hold a value for each group."""
    premises, removed, groups = step
    if len(groups) <= len(removed):
        raise Rejected(f"there are {len(groups)} groups, and no fewer removed summands")
    if any(len(group) % 2 == 0 for group in groups):
        raise Rejected("a group has an even number of summands")
    branch.require_rigid(*chain(removed, *groups))
    branch.derive(premises, xor(removed, *groups))
    # Rigid applications of two symbols differ, and need not be compared.
    earlier: dict[str | None, list[Atom]] = defaultdict(list)
    for group in sorted(groups, key=len, reverse=True):
        if earlier:
            for t in group:
                rivals = earlier.values() if t.is_variable else (earlier[t.name], earlier[None])
                _require_apart(branch, t, list(chain(*rivals)))
        for t in group:
            earlier[None if t.is_variable else t.name].append(t)
    branch.split([])


def _require_apart(branch: Branch, t: Atom, rivals: list[Atom]) -> None:
    if len(rivals) > LONG:
        branch.derive((), ZERO)  # a demand also tests the deadline
    for u in rivals:
        excluded = (t, u) in branch.excluded or (u, t) in branch.excluded
        if not excluded and not differ(t, u, branch.rigid, branch.signature):
            raise Rejected(f"{u} and {t} are in different groups, but may be equal")


RULES: Rules = {Suppose: suppose, Otherwise: otherwise, Pairing: pairing}
