"""The bookkeeping of terms in a proof by cases.

A case stands for values of its variables. They make each known literal true, each equation 0, and
each application in `irreducible` one that no rule rewrites. All those in an equation are such.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import NamedTuple

from xorcert.algebra.signatures import Signature
from xorcert.checker.obligations import Demand, Obligation
from xorcert.checker.rules import argument_pairs
from xorcert.clauses import invariants as i
from xorcert.clauses.literals import DIF, EQUALS, Clause, Literal, arguments_of
from xorcert.errors import Rejected, Undecided
from xorcert.limits import Budget
from xorcert.substitutions import Substitution
from xorcert.terms import Atom, Term, cancel, depth_of, same_symbol, variable_term, xor

MAX_SIZE = 5_000_000  # summands that the proof of one lemma may build
APPLICATION = 12  # takes the memory of this many summands
SHALLOW = 40

Atoms = frozenset[Atom]
Pairs = Sequence[tuple[Term, Term]]
Split = list[tuple["State", i.Steps]]


def summands(atoms: Iterable[Atom]) -> Iterator[Term]:
    """Make a term of each atom."""
    return map(Term, zip(atoms))


class Context(dict[Term, Atoms]):
    """What all cases share. It maps a term to its variables, and its applications with rules."""

    def __init__(self, signature: Signature, demand: Demand, budget: Budget) -> None:
        self.signature, self.demand, self.budget = signature, demand, budget
        self.label = "the invariant"
        self.size = 0  # what the present proof has built
        self.kept = 0  # what earlier ones may have left in the tables
        self.normal = Image(self, None)
        self.totals: dict[Term, Term] = {}

    @contextmanager
    def proving(self, label: str) -> Iterator[None]:
        """Name one proof. The tables only save time, so they are emptied when they grow large."""
        self.label, self.size, self.kept = label, 0, self.kept + self.size
        if self.kept > MAX_SIZE // 4:
            self.kept = 0
            for table in self, self.normal, self.totals:
                table.clear()
        try:
            yield
        except Rejected as reason:
            raise Rejected(f"{label}: {reason}") from None

    def spend(self, size: int) -> None:
        """Count what is about to be built: a short proof could ask for far too much."""
        self.size += size
        if self.size > MAX_SIZE:
            raise Undecided(f"{self.label} expands past the limit of {MAX_SIZE:,} summands")
        self.budget.remaining()

    def __missing__(self, term: Term) -> Atoms:
        if len(term) != 1:
            found = self.within(summands(term))
        else:
            if depth_of(atom := term[0]) > SHALLOW:
                _fill_below(self, atom)
            found = self.within(atom.args)
            if atom.is_variable or atom.name in self.signature.rules:
                found |= {atom}
        self.spend(len(found))
        self[term] = found
        return found

    def within(self, terms: Iterable[Term]) -> Atoms:
        return frozenset().union(*map(self.__getitem__, set(terms)))

    def variables(self, terms: Iterable[Term]) -> Atoms:
        return frozenset([atom for atom in self.within(terms) if atom.is_variable])

    def defined(self, terms: Iterable[Term]) -> Atoms:
        """Return the applications, at any depth, whose symbol has rules."""
        return frozenset([atom for atom in self.within(terms) if not atom.is_variable])

    def variables_in(self, clause: Clause) -> Atoms:
        return self.variables(arguments_of([clause.head, *clause.body]))

    def defined_in(self, clause: Clause) -> Atoms:
        return self.defined(arguments_of([clause.head, *clause.body]))

    def total(self, terms: Sequence[Term]) -> Term:
        """Add up terms. `cancel` proposes the result, and Z3 confirms it."""
        self.spend(sum(map(len, terms)))
        if (written := xor(*terms)) not in self.totals:
            self.totals[written] = normal = cancel(written)
            if normal != written:
                self.demand(Obligation(self.label, terms, [normal]))
        return self.totals[written]


def _fill_below(table: Mapping[Term, object], atom: Atom) -> None:
    """Look up what lies in a deep atom from the inside out, so that recursion stays shallow."""
    waiting, missing = [atom], set()
    while waiting:
        for term in summands(chain(*waiting.pop().args)):
            if term not in table and term not in missing:
                missing.add(term)
                waiting += term
    for term in sorted(missing, key=lambda term: depth_of(term[0])):
        table[term]


class Image(dict[Term, Term]):
    """Maps normal forms to normal forms, replacing variables or rules' applications all at once.

    With None it replaces nothing, and maps any term to its normal form.
    """

    def __init__(self, context: Context, values: Mapping[Term, Term] | None) -> None:
        super().__init__(values or {})
        self.context = context
        self.replaced = None if values is None else frozenset(chain(*values))

    def __missing__(self, term: Term) -> Term:
        if self.replaced is not None and self.replaced.isdisjoint(self.context[term]):
            image = term
        elif len(term) != 1:
            image = self.sum(term)
        else:
            if depth_of(term[0]) > SHALLOW:
                _fill_below(self, term[0])
            image = Term((self.rebuilt(term[0]),))
        self[term] = image
        return image

    def rebuilt(self, atom: Atom) -> Atom:
        """Return an application with the images of its arguments."""
        args = tuple(map(self.__getitem__, atom.args))
        if args != atom.args:
            self.context.spend(APPLICATION + sum(map(len, args)))
            atom = Atom(atom.name, args)
        return self.context.signature.oriented(atom)

    def sum(self, atoms: Iterable[Atom]) -> Term:
        """Add up the images of atoms, which may be in any order."""
        return self.context.total(self.terms(summands(atoms)))

    def atom(self, atom: Atom) -> Atom:
        return self[Term((atom,))][0]

    def terms(self, terms: Iterable[Term]) -> tuple[Term, ...]:
        return tuple(map(self.__getitem__, terms))

    def literal(self, literal: Literal) -> Literal:
        args = tuple(map(self.__getitem__, literal.args))
        if args == literal.args:
            return literal
        self.context.spend(sum(map(len, args)))
        return Literal(literal.predicate, args)

    def clause(self, clause: Clause) -> Clause:
        return Clause(self.literal(clause.head), tuple(map(self.literal, clause.body)))


class State:
    """`head` is to be shown. `bindings` are solved equations that have not been applied yet.

    All terms but the equations are in normal form. A known literal has the caller's notes on it.
    """

    def __init__(self, context: Context, head: Literal, known: Iterable[Literal] = ()) -> None:
        self.context, self.head = context, head
        self.known: dict[Literal, frozenset[str]] = dict.fromkeys(known, frozenset())
        self.irreducible: Atoms = frozenset()
        self.equations: list[Term] = []  # the first is at the end
        self.bindings: dict[Term, Term] = {}
        self.decomposed: set[Term] = set()  # shared subterms bring the same pair up many times

    def case(self, pairs: Pairs) -> State:
        """Return a copy, in which these equations come first."""
        parts = self.known, self.irreducible, self.bindings, self.equations
        self.context.spend(sum(map(len, parts)))
        state = State(self.context, self.head)
        state.known, state.irreducible = dict(self.known), self.irreducible
        state.bindings, state.equations = dict(self.bindings), list(self.equations)
        state.equate(pairs)
        return state

    def equate(self, pairs: Pairs) -> None:
        """Put these equations first, in their order."""
        self.context.spend(sum(map(len, chain(*pairs))))
        self.equations += [s ^ t for s, t in reversed(pairs)]

    def notes(self, literal: Literal) -> frozenset[str]:
        return self.known.get(literal, frozenset())

    def learn(self, literal: Literal, *notes: str) -> None:
        self.context.spend(1)
        self.known[literal] = self.notes(literal).union(notes)

    def holds(self, literal: Literal) -> bool:
        if literal in self.known:
            return True
        if literal.signature == (DIF, 2):
            return Literal(DIF, literal.args[::-1]) in self.known
        return literal.signature == (EQUALS, 2) and literal.args[0] == literal.args[1]

    def require(self, literal: Literal) -> None:
        if not self.holds(literal):
            raise Rejected(f"{literal} is not known")

    def require_irreducible(self, applications: Iterable[Atom]) -> None:
        for atom in applications:
            if atom not in self.irreducible:
                raise Rejected(f"{atom} is not known to be irreducible")

    def variables(self) -> Atoms:
        """Return all that a settled case speaks of. Any other variable may be given any value."""
        terms = arguments_of([self.head, *self.known])
        return self.context.variables([*terms, *summands(self.irreducible)])

    def instance(self, sigma: Substitution) -> Image:
        """Return the image under a substitution, which must be well sorted."""
        signature, normal = self.context.signature, self.context.normal
        values = {variable_term(name): normal[term] for name, term in sigma.items()}
        for (x,), value in values.items():
            if not signature.fits(value, signature.sort(x)):
                raise Rejected(f"{x} has the sort {signature.sort(x)}, unlike {value}")
        return Image(self.context, values)

    def replace(self, values: Mapping[Term, Term]) -> None:
        """Put equals for equals."""
        self.context.spend(len(self.known))
        image, known = Image(self.context, values), dict[Literal, frozenset[str]]()
        for old, notes in self.known.items():
            literal = image.literal(old)
            known[literal] = known.get(literal, notes) | notes
        self.known, self.head = known, image.literal(self.head)
        self.irreducible = frozenset(map(image.rebuilt, self.irreducible))

    def settle(self) -> None:
        """Apply the bindings, and forget any equations that are left."""
        if self.bindings:
            self.replace(self.bindings)
        self.equations, self.bindings, self.decomposed = [], {}, set()

    def sides(self, left: Term, right: Term) -> tuple[Term, Term]:
        """Return terms that may become an equation."""
        self.settle()
        sides = self.context.normal[left], self.context.normal[right]
        self.require_irreducible(self.context.defined(sides))
        return sides

    def first(self) -> Term:
        """Take out the first equation that is neither 0 nor just a pair to be decomposed."""
        image = Image(self.context, self.bindings)
        while self.equations:
            equation = self.equations.pop()
            if not self._decomposes(equation):
                equation = image.sum(equation)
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


class Due(NamedTuple):
    """A case of a split, with the generator and the summand by which the evidence names it."""

    generator: int
    summand: Atom | None
    state: State


def with_steps(context: Context, due: Iterable[Due], listed: Sequence[i.Case]) -> Split:
    """Give each case that is due its steps."""
    steps = {}
    for generator, summand, own in listed:
        steps[generator, None if summand is None else context.normal.atom(summand)] = own
    split = []
    for generator, summand, state in due:
        if (generator, summand) not in steps:
            source = f" of generator {generator}" if generator else ""
            raise Rejected(f"the case for {summand or 'the head'}{source} is missing")
        split.append((state, steps[generator, summand]))
    return split
