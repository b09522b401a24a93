"""The summands of a sum of rigid atoms that is 0 pair off into equal ones: a perfect matching."""

from collections import Counter
from typing import NamedTuple

from xorcert.certificates import Case
from xorcert.steps.pairing import Pairing
from xorcert.terms import Atom, Term, ordered
from xorcert.unify.bits import positions
from xorcert.unify.cases.branch import Branch, premises
from xorcert.unify.learning.blossoms import Barrier, complete


class Unpairable(NamedTuple):
    """The step that closes a branch, and the excluded pairs on which it rests."""

    step: Pairing
    lemmas: list[Case]


class Choice(NamedTuple):
    """A pair to try, for an atom that has only `partners`, and the matchings that it is from."""

    atom: Atom
    pair: Case
    partners: int
    matched: list[Case]
    edges: dict[int, int]


class Partners:
    """The graph of the atoms that may be equal. Its vertices outlast a branch's coordinates."""

    def __init__(self, root: Branch) -> None:
        self.root = root
        self.atoms: list[Atom] = []
        self.vertex: dict[Atom, int] = {}
        self.compared: list[int] = []
        self.alike: list[int] = []  # of those compared, the ones that do not plainly differ
        self.excluded: list[int] = []
        self.mate: dict[int, int] = {}  # the last matching, which seldom needs much repair

    def toggle(self, pair: Case) -> None:
        """Exclude a pair that `choose` gave, or take that back."""
        u, v = map(self.vertex.__getitem__, pair)
        self.excluded[u] ^= 1 << v
        self.excluded[v] ^= 1 << u

    def choose(self, branch: Branch, begun: Atom | None) -> Unpairable | Choice | None:
        """Pair off each sum of rigid atoms, and choose `begun`, or an atom with few partners."""
        sums = [(branch.space.term(vector), history) for vector, history in branch.rigid_sums()]
        for term, history in sums:
            if groups := _odd_groups(term, branch):
                return Unpairable(Pairing(premises(history), Term(), groups), [])
        options: list[tuple[int, int, int]] = []
        matched: list[Case] = []
        edges: dict[int, int] = {}
        for term, history in sums:
            graph = self._graph(term)
            mate = {
                u: v
                for u in graph
                if graph[u] >> (v := self.mate.get(u, u)) & 1 and self.mate[v] == u
            }
            if barrier := complete(graph, mate, branch.space.budget):
                return self._unpairable(barrier, history)
            self.mate |= mate
            if len(term) > 2:
                atoms = [u for u in graph if self.atoms[u] is begun] if begun else graph
                options += [(graph[u].bit_count(), u, mate[u]) for u in atoms]
                matched += [self._pair(u, v) for u, v in mate.items() if u < v]
                edges |= {u: others | edges.get(u, 0) for u, others in graph.items()}
        if not options:
            return None
        partners, u, v = min(options)
        return Choice(self.atoms[u], self._pair(u, v), partners, matched, edges)

    def pairs(self, atom: Atom, choice: Choice) -> list[Case]:
        """List the pairs that an atom can still be in."""
        u = self.vertex[atom]
        return [self._pair(u, v) for v in positions(choice.edges[u] & ~self.excluded[u])]

    def _pair(self, u: int, v: int) -> Case:
        return Case(self.atoms[min(u, v)], self.atoms[max(u, v)])

    def _graph(self, term: Term) -> dict[int, int]:
        atoms, compared, alike, root = self.atoms, self.compared, self.alike, self.root
        for atom in term:
            if atom not in self.vertex:
                self.vertex[atom] = len(atoms)
                compared.append(1 << len(atoms))
                alike.append(0)
                self.excluded.append(0)
                atoms.append(atom)
        vertices = list(map(self.vertex.__getitem__, term))
        summands = sum(1 << u for u in vertices)
        for u in vertices:
            if new := summands & ~compared[u]:
                root.space.budget.remaining()
                compared[u] |= new
                for v in positions(new):
                    compared[v] |= 1 << u
                    if not root.differ(atoms[u], atoms[v]):
                        alike[u] |= 1 << v
                        alike[v] |= 1 << u
        return {u: alike[u] & summands & ~self.excluded[u] for u in vertices}

    def _unpairable(self, barrier: Barrier, history: int) -> Unpairable:
        lemmas, earlier = [], 0
        for group in barrier.groups:
            for u in positions(group):
                lemmas += [self._pair(u, v) for v in positions(self.alike[u] & earlier)]
            earlier |= group
        removed, *groups = (
            Term(ordered(map(self.atoms.__getitem__, positions(part))))
            for part in (barrier.removed, *barrier.groups)
        )
        return Unpairable(Pairing(premises(history), removed, tuple(sorted(groups))), lemmas)


def _odd_groups(term: Term, branch: Branch) -> tuple[Term, ...]:
    """Find by counting alone that the whole sum is odd, or the applications of some symbol."""
    if len(term) % 2:
        return (term,)
    sorts = {branch.space.signature.sort(x): x for x in term if x.is_variable}
    for name, count in Counter(atom.name for atom in term if not atom.is_variable).items():
        if count % 2:
            group = Term(atom for atom in term if atom.name == name)
            if not any(branch.may_equal(x, group[0]) for x in sorts.values()):
                return group, Term(atom for atom in term if atom.name != name)
    return ()
