"""One case in the proof of a lemma.

A case stands for values of its variables. They make each known literal true, each equation 0, and
each application in `irreducible` one that no rule rewrites. All those in an equation are such.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain

from xorcert.algebra.signatures import Signature
from xorcert.checker.obligations import Demand, Obligation
from xorcert.checker.rules import argument_pairs
from xorcert.clauses import invariants as i
from xorcert.clauses.literals import DIF, EQUALS, Literal
from xorcert.errors import Rejected, Undecided
from xorcert.limits import Budget
from xorcert.terms import Atom, Term, atoms_in, cancel, depth_of, same_symbol, xor

MAX_SIZE = 5_000_000  # summands that the proof of one lemma may build
APPLICATION = 12  # takes the memory of this many summands
SHALLOW = 20

# How the derivation of a known literal compares with that of the lemma's main goal.
UNRELATED, NO_LARGER, SMALLER = range(3)

Atoms = frozenset[Atom]
Branch = tuple["State", i.Steps]
Split = list[Branch]


class Context(dict[Atom, Atoms]):
    """What all cases share. It maps an atom to its variables, and its applications with rules."""

    def __init__(self, signature: Signature, demand: Demand, budget: Budget) -> None:
        self.signature, self.demand, self.budget = signature, demand, budget
        self.label = "the invariant"
        self.size = 0  # what the present proof has built
        self.kept = 0  # what earlier ones may have left in the tables
        self.normal = Image(self, None)
        self.totals: dict[Term, Term] = {}

    def begin(self, label: str) -> None:
        """Start a proof. The tables only save time, so they are emptied when they grow large."""
        self.label, self.size, self.kept = label, 0, self.kept + self.size
        if self.kept > MAX_SIZE // 4:
            self.kept = 0
            for table in self, self.normal, self.totals:
                table.clear()

    def spend(self, size: int) -> None:
        """Count what is about to be built: a short proof could ask for far too much."""
        self.budget.remaining()
        self.size += size
        if self.size > MAX_SIZE:
            raise Undecided(f"{self.label} expands past the limit of {MAX_SIZE:,} summands")

    def __missing__(self, atom: Atom) -> Atoms:
        _fill_below(self, atom)
        found = self.within(atom.args)
        if atom.is_variable or atom.name in self.signature.rules:
            found |= {atom}
        self.spend(len(found))
        self[atom] = found
        return found

    def within(self, terms: Iterable[Iterable[Atom]]) -> Atoms:
        return frozenset().union(*map(self.__getitem__, set().union(*terms)))

    def defined(self, terms: Iterable[Iterable[Atom]]) -> Atoms:
        """Return the applications, at any depth, whose symbol has rules."""
        if not self.signature.rules:
            return frozenset()
        return frozenset(atom for atom in self.within(terms) if not atom.is_variable)

    def total(self, terms: Sequence[Term]) -> Term:
        """Add up terms. `cancel` proposes the result, and Z3 confirms it."""
        self.spend(sum(map(len, terms)))
        if (written := xor(*terms)) not in self.totals:
            self.totals[written] = normal = cancel(written)
            if normal != written:
                self.demand(Obligation(self.label, terms, [normal]))
        return self.totals[written]


def _fill_below(table: Mapping[Atom, object], atom: Atom) -> None:
    """Look up what lies in a deep atom from the inside out, so that recursion stays shallow."""
    if depth_of(atom) > SHALLOW:
        for inner in atoms_in(atom.args, table):
            table[inner]


class Image(dict[Atom, Term]):
    """Replaces variables or rules' applications, all at once. With None, it sorts each sum."""

    def __init__(self, context: Context, values: Mapping[Atom, Term] | None) -> None:
        super().__init__(values or {})
        self.context = context
        self.replaced = None if values is None else frozenset(values)

    def __missing__(self, atom: Atom) -> Term:
        image = atom
        if self.replaced is None or not self.replaced.isdisjoint(self.context[atom]):
            _fill_below(self, atom)
            image = self.rebuilt(atom)
        self[atom] = term = Term((image,))
        return term

    def rebuilt(self, atom: Atom) -> Atom:
        """Return an application with the images of its arguments."""
        args = tuple(map(self.term, atom.args))
        if args != atom.args:
            self.context.spend(APPLICATION + len(args))
            atom = Atom(atom.name, args)
        return self.context.signature.oriented(atom)

    def term(self, term: Term) -> Term:
        if len(term) != 1:
            return self.context.total([self[atom] for atom in term])
        if len(image := self[term[0]]) > 1:
            self.context.spend(len(image))
        return image

    def literal(self, literal: Literal) -> Literal:
        args = tuple(map(self.term, literal.args))
        return literal if args == literal.args else Literal(literal.predicate, args)


class State:
    """`head` is to be shown. `bindings` are solved equations that have not been applied yet."""

    def __init__(self, context: Context, head: Literal, known: dict[Literal, int]) -> None:
        self.context, self.head, self.known = context, head, known
        self.irreducible: Atoms = frozenset()
        self.equations: list[Term] = []  # the first is at the end
        self.bindings: dict[Atom, Term] = {}
        self.decomposed: set[Term] = set()  # shared subterms bring the same pair up many times

    def case(self, pairs: Sequence[tuple[Term, Term]]) -> State:
        """Return a copy, in which these equations come first."""
        self.context.spend(len(self.known) + len(self.bindings) + len(self.equations))
        state = State(self.context, self.head, dict(self.known))
        state.irreducible, state.bindings = self.irreducible, dict(self.bindings)
        state.equations = list(self.equations)
        state.equate(pairs)
        return state

    def equate(self, pairs: Sequence[tuple[Term, Term]]) -> None:
        """Put these equations first, in their order."""
        self.context.spend(sum(map(len, chain(*pairs))))
        self.equations += [s ^ t for s, t in reversed(pairs)]

    def learn(self, literal: Literal, mark: int = UNRELATED) -> None:
        self.known[literal] = max(mark, self.known.get(literal, UNRELATED))

    def holds(self, literal: Literal) -> bool:
        if literal.signature == (EQUALS, 2) and literal.args[0] == literal.args[1]:
            return True
        if literal.signature == (DIF, 2) and Literal(DIF, literal.args[::-1]) in self.known:
            return True
        return literal in self.known

    def require(self, literal: Literal) -> None:
        if not self.holds(literal):
            raise Rejected(f"{literal} is not known")

    def require_irreducible(self, applications: Iterable[Atom]) -> None:
        for atom in applications:
            if atom not in self.irreducible:
                raise Rejected(f"{atom} is not known to be irreducible")

    def atoms(self) -> Atoms:
        terms = [term for literal in (self.head, *self.known) for term in literal.args]
        return self.context.within([*terms, self.irreducible])

    def require_new(self, variables: Iterable[Atom]) -> None:
        """A case can be extended by any values for these, since nothing speaks of them."""
        taken = self.atoms()
        for x in variables:
            if not x.is_variable or x in taken:
                raise Rejected(f"{x} is not a new variable")

    def replace(self, values: Mapping[Atom, Term]) -> None:
        """Put equals for equals."""
        self.context.spend(len(self.known))
        image, known, self.known = Image(self.context, values), self.known, {}
        for literal, mark in known.items():
            self.learn(image.literal(literal), mark)
        self.head = image.literal(self.head)
        self.irreducible = frozenset(map(image.rebuilt, self.irreducible))

    def settle(self) -> None:
        """Apply the bindings, and forget any equations that are left."""
        if self.bindings:
            self.replace(self.bindings)
        self.equations, self.bindings, self.decomposed = [], {}, set()

    def sides(self, left: Term, right: Term) -> tuple[Term, Term]:
        """Return terms that may become an equation."""
        self.settle()
        sides = self.context.normal.term(left), self.context.normal.term(right)
        self.require_irreducible(self.context.defined(sides))
        return sides

    def first(self) -> Term:
        """Take out the first equation that is neither 0 nor just a pair to be decomposed."""
        image = Image(self.context, self.bindings)
        while self.equations:
            equation = self.equations.pop()
            if not self._decomposes(equation):
                equation = image.term(equation)
            if equation in self.decomposed:
                continue
            if self._decomposes(equation):
                self.decomposed.add(equation)
                self.equate([(s, t) for s, t in argument_pairs(*equation) if s != t])
            elif equation:
                return equation
        raise Rejected("no equation is left")

    def _decomposes(self, equation: Term) -> bool:
        if len(equation) != 2 or not same_symbol(*equation):
            return False
        return not self.context.signature.commutes(equation[0])
