"""The most general unifier of a solved branch, with the steps which show that it covers it."""

from collections.abc import Iterator
from typing import NamedTuple

from xorcert.algebra.polynomials import Vector, add_to
from xorcert.certificates import Congruence, Premises
from xorcert.limits import Budget
from xorcert.steps.homomorphism import Define
from xorcert.substitutions import Substitution
from xorcert.terms import Atom, Term, ordered
from xorcert.unify.homomorphism.basis import History, Packing, Row
from xorcert.unify.homomorphism.branch import Branch
from xorcert.unify.homomorphism.splits import Frame

# From this degree on, it pays to lower the multipliers in the proof of a binding.
HIGH = 8


class Leaf(NamedTuple):
    """On `branch`, the `bindings` show that x + σ(x) is 0. The new variables are `defined`."""

    branch: Branch
    sigma: Substitution
    defined: Substitution
    bindings: tuple[tuple[str, Premises], ...]


class _Shortcuts:
    """Lowers the degree of a history, by what the histories before it have shown.

    In a dense system each binding is a sum of all equations, with multipliers of the degree of the
    determinant. Given k other bindings, a k-th of that degree will do.
    """

    def __init__(self, histories: list[History], budget: Budget) -> None:
        self.facts = sorted(set().union(*histories))
        self.column = {fact: column for column, fact in enumerate(self.facts)}
        self.packing = Packing(len(self.facts) + len(histories), budget)
        self.zeros: list[Row] = []  # sums of facts that come to nothing

    def lowered(self, history: History, fact: int) -> History:
        """Return another history with the same sum, which is about to become `fact`."""
        row = Row(self.packing.pack({self.column[n]: p for n, p in history.items()}), 0, {})
        self.packing.lower([row], self.zeros)
        history = {self.facts[n]: p for n, p in self.packing.unpack(row.values).items()}
        row.values ^= 1 << len(self.facts)
        self.facts.append(fact)
        self.zeros = self.packing.shorten([*self.zeros, row])
        return history


def build_leaf(frame: Frame, fresh: Iterator[str]) -> Leaf:
    branch, space = frame.branch, frame.space
    term = space.vectors.term
    named = {**frame.kept, **frame.applications}
    rows = [*named.values(), *frame.free, *frame.dead]
    table = branch.coordinates(rows)

    # Each live row has an atom as its image, and its history adds up to its term plus that atom.
    parts = [space.atoms[column] for column in named]
    defined: dict[str, Term] = {}
    for row in frame.free:
        parts.append(parameter := Atom(next(fresh), (), True))
        defined[parameter.name] = space.term(row.term)
        row.history = {branch.infer(Define(parameter, defined[parameter.name])): 1}

    def image(column: int) -> tuple[Vector, History]:
        history: History = {}
        for index, p in table[column].items():
            add_to(history, rows[index].history, p)
        return {parts[i]: p for i, p in table[column].items() if i < len(parts)}, history

    place = {column: index for index, column in enumerate(named)}
    for t in reversed(frame.order):
        application = space.atoms[t]
        images = [(term(vector), history) for vector, history in map(image, space.arguments[t])]
        parts[place[t]] = built = Atom(application.name, tuple(s for s, _ in images))
        if built is not application:
            pairs = zip(application.args, images, strict=True)
            cited = tuple(branch.premises(history, r ^ s) for r, (s, history) in pairs)
            named[t].history = {branch.infer(Congruence(application, built, cited)): 1}

    # For each atom that moves: its image, and the number of the fact that says so.
    moved: dict[Atom, tuple[Vector, int]] = {}
    sigma: dict[Atom, Term] = {}

    def bind(atom: Atom, vector: Vector, history: History) -> None:
        if history:
            sigma[atom] = term(vector)
            if len(history) > 1 or 1 not in history.values():
                history = {branch.derive(history, Term((atom, *sigma[atom]))): 1}
            moved[atom] = vector, next(iter(history))

    needed = {atom for pivot in space.pivots.values() for atom in pivot.value}
    core = {a: image(n) for a, n in space.column.items() if a.is_variable or a in needed}
    high = {a: h for a, (_, h) in core.items() if len(h) > 1 and max(h.values()) >> HIGH}
    shortcuts = _Shortcuts(list(high.values()), space.budget)
    for atom, (vector, history) in core.items():
        if atom in high:
            sigma[atom] = term(vector)
            history = shortcuts.lowered(history, branch.facts + 1)
            moved[atom] = vector, branch.derive(history, Term((atom, *sigma[atom])))
        else:
            bind(atom, vector, history)
    for fact, x, value in reversed(space.pivots.values()):
        vector = {atom: p for atom, p in value.items() if atom not in moved}
        history = {fact: 1}
        for atom in value.keys() & moved.keys():
            add_to(vector, moved[atom][0], value[atom])
            add_to(history, {moved[atom][1]: value[atom]})
        bind(x, vector, history)

    bound = ordered(x for x in sigma if x.is_variable and sigma[x] != (x,))
    bindings = tuple((x.name, (moved[x][1],)) for x in bound)
    return Leaf(branch, {x.name: sigma[x] for x in bound}, defined, bindings)
