"""The order of the induction: a rank and a place for each lemma."""

from collections.abc import Mapping, Sequence
from graphlib import TopologicalSorter

from xorcert.logic.saturation.clauses import SMALLER, Derived


def ranked(lemmas: Sequence[Derived]) -> dict[Derived, int]:
    """Put the lemmas in order, with their ranks. Those on one circle share a rank."""
    ranks = {}
    for rank, circle in enumerate(reversed(_circles(dict.fromkeys(lemmas)))):
        # Where the main goal does not shrink, the cited lemma must stand before its user.
        users = {
            each: [user for user, mark in each.cited_by if mark != SMALLER and user in circle]
            for each in circle
        }
        places = list(TopologicalSorter(users).static_order()) if len(circle) > 1 else list(circle)
        ranks.update(dict.fromkeys(reversed(places), rank))
    return ranks


def _circles(lemmas: Mapping[Derived, None]) -> list[dict[Derived, None]]:
    """Return the strongly connected components, each after those that cite it (Tarjan)."""
    index: dict[Derived, int] = {}
    low: dict[Derived, int] = {}
    stack: list[Derived] = []
    found: list[dict[Derived, None]] = []
    for root in lemmas:
        path = [] if root in index else [(root, iter(root.cited_by))]
        while path:
            here, users = path[-1]
            if here not in index:
                index[here] = low[here] = len(index)
                stack.append(here)
            for user, _ in users:
                if user in lemmas and user not in index:
                    path.append((user, iter(user.cited_by)))
                    break
                if user in low:
                    low[here] = min(low[here], low[user])
            else:
                path.pop()
                if path:
                    low[path[-1][0]] = min(low[path[-1][0]], low[here])
                if low[here] == index[here]:
                    found.append({})
                    while here in low:
                        found[-1][member := stack.pop()] = None
                        del low[member]
    return found
