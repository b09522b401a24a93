"""The most general unifier of a solved branch, with the steps which show that it covers it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from operator import itemgetter
from typing import NamedTuple

from xorcert.certificates import Congruence, Premises, Sum
from xorcert.substitutions import Rewrite, Substitution, applier
from xorcert.terms import Atom, Term, cancel, ordered
from xorcert.theories import TOP, sorted_variable
from xorcert.unify.bits import positions
from xorcert.unify.cases.branch import Branch, premises
from xorcert.unify.cases.peeling import Peeling
from xorcert.unify.cases.space import Located

_NONE: frozenset[Atom] = frozenset()


class Leaf(NamedTuple):
    """On `branch`, the `bindings` show that x + γσ(x) is 0 for each variable x."""

    branch: Branch
    sigma: Substitution
    gamma: Substitution
    bindings: tuple[tuple[str, Premises], ...]


class _Images:
    """Finds the image of a term under σ, and the history of term + γσ(term)."""

    def __init__(self, branch: Branch) -> None:
        self.branch = branch
        self.rows: dict[int, tuple[int, int, frozenset[Atom]]] = {}  # of the chosen parameters
        self.built: dict[int, tuple[Atom, int]] = {}

    def _reduce(self, located: Located) -> tuple[int, int, frozenset[Atom]]:
        vector, history = self.branch.reduce(*located)
        parameters = _NONE
        while row := self.rows.get(vector.bit_length()):
            vector, history, parameters = vector ^ row[0], history ^ row[1], parameters ^ row[2]
        return vector, history, parameters

    def novelty(self, located: Located) -> int:
        """Return the part that the parameters do not span, or 0 if it holds no free variable."""
        vector = self._reduce(located)[0]
        return vector if vector >> self.branch.space.applications else 0

    def add_parameter(self, parameter: Atom, located: Located) -> None:
        vector, history, parameters = self._reduce(located)
        self.rows[vector.bit_length()] = vector, history, parameters | {parameter}

    def needed(self, order: list[int], bits: list[int]) -> list[int]:
        """Keep of `order` the applications that the images of these atoms hold."""
        held, kept = 0, []
        for bit in bits:
            held |= self._reduce((1 << bit, 0))[0]
        for bit in reversed(order):
            if held >> bit & 1:
                kept.append(bit)
                for located in self.branch.live[bit]:
                    held |= self._reduce(located)[0]
        return kept[::-1]

    def of(self, located: Located) -> tuple[Term, int]:
        vector, history, parameters = self._reduce(located)
        summands = list(parameters)
        for bit in positions(vector):
            atom, proof = self.built.get(bit) or (self.branch.space.atoms[bit], 0)
            summands.append(atom)
            history ^= proof
        return Term(ordered(summands)), history


def build_leaf(
    branch: Branch,
    order: list[int] | None,
    solved: Mapping[Atom, Term],
    fresh: Iterator[str],
    proving: bool,
) -> Leaf:
    """Build the unifier. `order` is a peeling that keeps all free variables, if there is one."""
    space = branch.space
    images = _Images(branch)
    gamma: dict[str, Term] = {}
    moved = branch.pivots | sum([1 << bit for bit in branch.live])
    if order is None:
        order = _choose_parameters(images, solved)
        moved = (1 << len(space.atoms)) - 1
        gamma = _new_parameters(images, order, fresh)
    values = map(itemgetter(1), space.log.pivots.values() if moved else ())
    summands = set(chain.from_iterable(values))
    applications: list[int] = []
    variables: list[int] = []
    for bit in positions(moved):
        if (atom := space.atoms[bit]) not in space.new and (atom.is_variable or atom in summands):
            (variables if atom.is_variable else applications).append(bit)

    apply_gamma: Rewrite = applier(gamma) if gamma else Term
    needed = order if proving else images.needed(order, applications + variables)
    for bit in needed:
        space.budget.remaining()
        arguments, histories = zip(*map(images.of, branch.live[bit]), strict=True)
        image = Atom(space.atoms[bit].name, arguments)
        proof = _congruence(branch, bit, apply_gamma([image])[0], histories) if proving else 0
        images.built[bit] = image, proof

    # `fact[t]` is the number of the fact t + γσ(t). Applications go first, so that their steps
    # are all logged before the first binding is numbered.
    sigma: dict[Atom, Term] = {}
    fact: dict[Atom, int] = {}
    bindings: list[tuple[str, Premises]] = []
    for bit in applications + variables:
        atom = space.atoms[bit]
        sigma[atom], history = images.of((1 << bit, 0))
        if not (proving and history):
            continue
        if atom.is_variable:
            bindings.append((atom.name, premises(history)))
            fact[atom] = branch.facts + len(bindings)
        elif history.bit_count() == 1:
            fact[atom] = history.bit_length() - 1
        else:
            branch.infer(Sum(premises(history), Term((atom, *apply_gamma(sigma[atom])))))
            fact[atom] = branch.facts
    changed = set(sigma)
    for x, (own, value) in reversed(space.log.pivots.items()):
        bindings.append((x.name, (own, *filter(None, map(fact.get, value)))))
        fact[x] = branch.facts + len(bindings)
        sigma[x] = solved[x]
        if changed and not changed.isdisjoint(solved[x]):
            sigma[x] = cancel(chain.from_iterable(sigma.get(a, (a,)) for a in solved[x]))
    bound = ordered([x for x, term in sigma.items() if x.is_variable and term != (x,)])
    return Leaf(branch, {x.name: sigma[x] for x in bound}, gamma, tuple(bindings))


def _congruence(branch: Branch, bit: int, instance: Atom, histories: Iterable[int]) -> int:
    """Return the history of an application plus `instance`, given those of their arguments."""
    space = branch.space
    if instance in space.bit:
        rest, proof = branch.reduce(1 << bit ^ 1 << space.bit[instance])
        if not rest:
            return proof
    return branch.infer(Congruence(space.atoms[bit], instance, tuple(map(premises, histories))))


def _new_parameters(images: _Images, order: list[int], fresh: Iterator[str]) -> dict[str, Term]:
    """Name each argument that the parameters do not span, and return what the names stand for."""
    branch = images.branch
    space = branch.space
    gamma: dict[str, Term] = {}
    for bit in order:
        for argument, located in zip(space.atoms[bit].args, branch.live[bit], strict=True):
            if new := images.novelty(located):
                sort = space.signature.sort(space.atoms[new.bit_length() - 1])
                if sort != TOP:  # the rest of the argument is built already
                    located = new & space.within(sort), 0
                    argument = space.term(located[0])
                parameter = sorted_variable(next(fresh), sort)
                gamma[parameter.name] = argument
                images.add_parameter(parameter, located)
    return gamma


def _choose_parameters(images: _Images, solved: Mapping[Atom, Term]) -> list[int]:
    """Keep as parameters all of the user's variables that peeling allows; return its order."""
    branch = images.branch
    space = branch.space
    peeling = Peeling(branch)
    free = space.atoms[space.applications : space.variables]
    sort = space.signature.sort
    candidates = sorted(free, key=lambda x: space.bit[x] in branch.rows) + list(solved)
    vector = {x: branch.rest(space.locate(solved.get(x, (x,)))[0]) for x in candidates}

    def independent(chosen: Sequence[Atom]) -> list[Atom]:
        basis: dict[int, int] = {}
        kept = []
        for x in chosen:
            rest = vector[x] >> space.applications
            while row := basis.get(rest.bit_length()):
                rest ^= row
            # To stand for a variable of a lower sort would make the unifier ill sorted.
            if rest and sort(x) == sort(free[rest.bit_length() - 1]):
                basis[rest.bit_length()] = rest
                kept.append(x)
        return kept

    # Greedy, but in halves: most variables can be taken together.
    chosen: list[Atom] = []
    order = peeling.peel([])[0]
    waiting = [candidates]
    while waiting:
        group = waiting.pop()
        trial = independent(chosen + group)
        trial_order, stuck = peeling.peel(vector[x] for x in trial)
        if not stuck:
            chosen, order = trial, trial_order
        elif len(group) > 1:
            waiting += [group[len(group) // 2 :], group[: len(group) // 2]]
    for x in chosen:
        images.add_parameter(x, space.locate([x]))
    return order
