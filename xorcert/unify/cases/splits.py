"""Choosing how to go on from a branch: it is closed, or solved, or needs a split.

A variable is split by Shape, and an application by Unfold, only when it stands in the way.
Done first, these would cost 2^k cases.
"""

from collections.abc import Iterator, Sequence
from itertools import filterfalse
from typing import NamedTuple

from xorcert.certificates import Cancel, Clash, Step
from xorcert.steps import theories as s
from xorcert.terms import Atom, Term
from xorcert.theories import TOP
from xorcert.unify.bits import positions
from xorcert.unify.cases.branch import AnyCase, Branch, premises
from xorcert.unify.cases.peeling import Peeling
from xorcert.unify.cases.shortcuts import MAX_SUMMANDS

# In a sum this short it matters little which summand is cancelled first.
SHORT_SUM = 4

Split = tuple[Step, Sequence[AnyCase]]


class Solved(NamedTuple):
    """A branch with one most general unifier. `order` is as `build_leaf` takes it."""

    branch: Branch
    order: list[int] | None


def examine(branch: Branch) -> Solved | Sequence[AnyCase]:
    """Take all steps that need no split; then find the branch solved, or split it."""
    if not (branch.live or branch.rows):  # elimination has left nothing, as in most linear systems
        return Solved(branch, [])
    branch.saturate()
    if branch.closed:
        return []
    splits: list[Split] = [_cancel(branch, *each) for each in branch.rigid_sums()]
    splits += theory_splits(branch)
    outcome = min(splits, key=lambda split: len(split[1])) if splits else _occurs_check(branch)
    if isinstance(outcome, Solved):
        return outcome
    step, cases = outcome
    branch.steps.append(Clash(*step) if isinstance(step, Cancel) and not cases else step)
    return cases


def _cancel(branch: Branch, vector: int, history: int) -> Split:
    if not branch.shortcuts or not SHORT_SUM < vector.bit_count() <= MAX_SUMMANDS:
        return branch.cancellation(vector, history)
    fact = branch.space.term(vector)
    step, cases = _expel(branch, branch.shortcuts.most_constrained(fact), fact, history)
    return step, list(filterfalse(branch.shortcuts.is_dead, cases))


def theory_splits(branch: Branch) -> list[Split]:
    """List the splits that the theory asks of a saturated branch."""
    space = branch.space
    splits = _commute(branch) if branch.commuting else []
    if space.signature.theory.sorts:
        splits += _for_sorts(branch)
    if space.rigid < space.applications:
        splits += _for_rules(branch)
    return splits


def _occurs_check(branch: Branch) -> Solved | Split:
    peeling = Peeling(branch)
    order, stuck = peeling.peel(None)
    if not stuck:
        return Solved(branch, order)
    _, stuck = peeling.peel([])
    space = branch.space
    if stuck:
        cycle, cases = peeling.cycle(stuck)
        for member in cycle.members:
            for atom in (member.application, *member.others):
                if not atom.is_variable and not branch.rigid(atom):
                    return _settle(branch, atom)
        return cycle, cases
    # Variables must now take up applications, which only those of sum sorts can do.
    for bit in range(space.applications, space.variables):
        sort = space.signature.sort(space.atoms[bit])
        if space.signature.core[sort] != sort and any(v >> bit & 1 for v in peeling.vectors):
            return _settle(branch, space.atoms[bit])
    return Solved(branch, None)


def _settle(branch: Branch, atom: Atom) -> Split:
    """Split on whether an atom is rigid."""
    signature = branch.space.signature
    if atom.is_variable:
        return s.Shape(atom), s.shapes(signature, atom)
    return s.Unfold(atom), s.unfoldings(signature, atom)


def _commute(branch: Branch) -> list[Split]:
    space = branch.space
    branch.commuting = tuple([pair for pair in branch.commuting if not _agree(branch, *pair)])
    splits: list[Split] = []
    for left, right in branch.commuting:
        orders = space.signature.orders(right)
        cases = [s.Arguments(left, Atom(right.name, args)) for args in orders]
        history = branch.reduce(1 << space.bit[left] ^ 1 << space.bit[right])[1]
        splits.append((s.Commute(premises(history), left, right), cases))
    return splits


def _agree(branch: Branch, left: Atom, right: Atom) -> bool:
    """Say whether the arguments are known to be equal, straight or crossed."""
    a, b, c, d = [branch.rest(branch.space.locate(term)[0]) for term in left.args + right.args]
    return (a, b) in ((c, d), (d, c))


def _for_rules(branch: Branch) -> Iterator[Split]:
    """An application that a fact determines must be unfolded."""
    space = branch.space
    for bit in range(space.rigid, space.applications):
        if bit in branch.rows and (bit in branch.live or not space.atoms[bit].args):
            yield _settle(branch, space.atoms[bit])


def _for_sorts(branch: Branch) -> Iterator[Split]:
    """A variable that a fact determines must have a value of its sort."""
    space, signature = branch.space, branch.space.signature
    for bit in positions(branch.pivots):
        x = space.atoms[bit]
        if not x.is_variable or x in space.gone or (sort := signature.sort(x)) == TOP:
            continue
        vector, history = branch.value(bit)
        alien = vector & ~space.within(sort)
        top = space.atoms[alien.bit_length() - 1]
        if bit < space.rigid:
            if alien and vector.bit_count() == 1 and top.is_variable:
                yield s.Meet(premises(history), x, top), s.narrowings(signature, x, [top])
        elif signature.fits(space.term(vector), sort):
            continue
        elif signature.core[sort] != sort:
            yield _settle(branch, x)
        elif alien >> space.rigid:
            yield _settle(branch, top)
        else:
            fact = space.term(vector ^ 1 << bit)
            for t in space.term(alien):
                yield _expel(branch, t, fact, history)


def _expel(branch: Branch, t: Atom, fact: Term, history: int) -> Split:
    """Cancel a rigid atom against the rest of a fact whose variables cannot hold it as it is."""
    others = Term(atom for atom in fact if atom is not t)
    loose = [u for u in others if not branch.rigid(u)]
    cases: list[AnyCase] = [*branch.pairs(t, others)]
    cases += s.narrowings(branch.space.signature, t, loose)
    return Cancel(premises(history), t, others), cases
