"""Terms as the search holds them: an atom is a number, and a sum is a set of numbers.

A search builds millions of terms. Sets of numbers are quick to add, hash and compare, and are
gone through in the same order in every run. A literal is an atom whose symbol is a predicate.
Variables come in pairs: clauses use the first, and their copies, which are apart, its twin.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from xorcert.algebra.signatures import Signature
from xorcert.clauses.literals import Literal, arguments_of
from xorcert.errors import Undecided
from xorcert.substitutions import FROZEN
from xorcert.terms import Atom, Term, atoms_in, ordered
from xorcert.theories import TOP, Theory, sorted_variable

Sum = frozenset[int]
Bindings = Mapping[int, Sum]

NOTHING: Sum = frozenset()
VARIABLE = -1  # in place of a symbol
SIGNS = 509
# A limit on memory. A long sum counts as one term for each `SUMMANDS_PER_TERM` summands.
MAX_ATOMS = 1_000_000
SUMMANDS_PER_TERM = 8
SHORT_SUM = 16


class Symbol(NamedTuple):
    name: str
    arity: int
    is_predicate: bool = False


class Store:
    """All atoms of one search. Each list says one thing of every atom."""

    def __init__(self, theory: Theory) -> None:
        self.theory = theory
        self.signature = Signature(theory)
        self.work = 0  # done on its terms; see `turns`
        self.symbols: list[Symbol] = []
        self._numbers: dict[tuple[str, int, bool], int] = {}
        self.atoms: list[dict[tuple[Sum, ...], int]] = []  # of each symbol, by their arguments
        self._variables: list[int] = []
        self._pools: dict[str, int] = {}  # the mask of each sort's variables, without their twins
        self._sorts: list[str] = []  # of each symbol
        self._summands = 0
        self.defined: set[int] = set()  # the symbols that have rules
        self.defined_signs = 0
        self.variable_sort: dict[int, str] = {}
        self.twin: dict[int, Sum] = {}
        self.symbol: list[int] = []
        self.args: list[tuple[Sum, ...]] = []
        self.mask: list[int] = []  # a bit for each variable in it
        self.size: list[int] = []
        self.signs: list[int] = []  # a bit for each symbol in it, shared among some symbols
        self.lasting: list[int] = []  # those of them that no substitution can cancel
        self.alone: list[Sum] = []  # the sum of just this atom
        self.open: set[int] = set()  # can become a sum: X if its sort allows, or h(X)
        self.commutative = {self.number(Symbol(name, 2)) for name in theory.commutative}
        h = theory.homomorphism
        self.linear = None if h is None else self.number(Symbol(h, 1))

    def number(self, symbol: Symbol) -> int:
        if symbol not in self._numbers:
            self._numbers[symbol] = len(self.symbols)
            self.symbols.append(symbol)
            self.atoms.append({})
            if symbol.name in self.signature.rules and not symbol.is_predicate:
                self.defined.add(self._numbers[symbol])
                self.defined_signs |= 1 << self._numbers[symbol] % SIGNS
            self._sorts.append(self.signature.sort(Atom(symbol.name)))
        return self._numbers[symbol]

    def named(self, name: str, arity: int, is_predicate: bool = False) -> int:
        """Return a symbol's number. To look it up, a plain tuple will do."""
        found = self._numbers.get((name, arity, is_predicate))
        return self.number(Symbol(name, arity, is_predicate)) if found is None else found

    def _add(self, symbol: int, args: tuple[Sum, ...], mask: int = 0) -> int:
        atom = len(self.symbol)
        if atom + self._summands // SUMMANDS_PER_TERM >= MAX_ATOMS:
            raise Undecided(f"passed its limit of {MAX_ATOMS:,} terms")
        size, signs = 1, 0 if symbol == VARIABLE else 1 << symbol % SIGNS
        lasting = signs
        masks, sizes, all_signs = self.mask, self.size, self.signs
        for argument in args:
            for inner in argument:
                mask |= masks[inner]
                size += sizes[inner]
                signs |= all_signs[inner]
            if len(argument) == 1:
                lasting |= self.lasting[inner]
            else:
                self._summands += len(argument)
                self.work += len(argument) // 4
                lasting |= self._lasting_in(argument)
        self.work += len(args)
        self.symbol.append(symbol)
        self.args.append(args)
        masks.append(mask)
        sizes.append(size)
        all_signs.append(signs)
        self.lasting.append(lasting)
        self.alone.append(frozenset((atom,)))
        return atom

    def _lasting_in(self, term: Sum) -> int:
        """A summand lasts if no other can be made equal to it."""
        symbols = [self.symbol[atom] for atom in term]
        lasting = 0
        if len(term) <= SHORT_SUM and VARIABLE not in symbols and self.linear not in symbols:
            for atom, symbol in zip(term, symbols, strict=True):
                if symbols.count(symbol) == 1 or all(
                    b == atom or self.clash(atom, b) for b in term
                ):
                    lasting |= self.lasting[atom]
        return lasting

    def clash(self, a: int, b: int) -> bool:
        """Say whether two atoms have different symbols at a place with no sum above it."""
        symbols, args = self.symbol, self.args
        waiting, seen = [(a, b)], set()
        for pair in waiting:  # grows as it goes
            a, b = pair
            if symbols[a] != symbols[b]:
                if VARIABLE not in (symbols[a], symbols[b]) and self.open.isdisjoint(pair):
                    return True
            elif pair not in seen and symbols[a] not in self.commutative:
                seen.add(pair)
                for s, t in zip(args[a], args[b], strict=True):
                    if s is not t and len(s) == 1 == len(t):
                        (a,), (b,) = s, t
                        waiting.append((a, b))
        return False

    def fresh(self, taken: int, sort: str = TOP) -> int:
        """Return the first variable of this sort that is outside the mask `taken`."""
        if free := self._pools.get(sort, 0) & ~taken:
            return self._variables[(free & -free).bit_length() - 1]
        self._pools[sort] = self._pools.get(sort, 0) | 1 << len(self._variables)
        for _ in range(2):
            self._variables.append(x := self._add(VARIABLE, (), 1 << len(self._variables)))
            self.variable_sort[x] = sort
            if self.signature.holds_zero(sort):
                self.open.add(x)
        x, twin = self._variables[-2:]
        self.twin[x] = self.alone[twin]
        return x

    def variables(self, mask: int) -> list[int]:
        found = []
        while mask:
            found.append(self._variables[(mask & -mask).bit_length() - 1])
            mask &= mask - 1
        return found

    def sort(self, atom: int) -> str:
        symbol = self.symbol[atom]
        return self.variable_sort[atom] if symbol == VARIABLE else self._sorts[symbol]

    def fits(self, term: Sum, sort: str) -> bool:
        """Say whether a sum has this sort."""
        if sort == TOP:
            return True
        if not term:
            return self.signature.holds_zero(sort)
        bound = sort if len(term) == 1 else self.signature.core[sort]
        return bound is not None and self.signature.below[bound].issuperset(map(self.sort, term))

    def atom(self, symbol: int, args: tuple[Sum, ...] = ()) -> int:
        found = self.atoms[symbol].get(args)
        if found is None:
            if symbol in self.commutative and sorted(args[1]) < sorted(args[0]):
                return self.atom(symbol, args[::-1])
            found = self.atoms[symbol][args] = self._add(symbol, args)
            if symbol == self.linear and args[0] <= self.open:
                self.open.add(found)
        return found

    def apply(self, symbol: int, args: tuple[Sum, ...]) -> Sum:
        if symbol == self.linear:
            return frozenset(self.atom(symbol, (self.alone[a],)) for a in args[0])
        return self.alone[self.atom(symbol, args)]

    def lone_variable(self, term: Sum) -> int | None:
        """Return the variable that `term` is, if it is one."""
        if len(term) == 1:
            (atom,) = term
            if self.symbol[atom] == VARIABLE:
                return atom
        return None

    def mask_of(self, atoms: Iterable[int]) -> int:
        mask = 0
        for atom in atoms:
            mask |= self.mask[atom]
        return mask

    def degree(self, atoms: Iterable[int]) -> int:
        """Return how deep the homomorphism is nested in these atoms."""
        depths: dict[int, int] = {}
        for atom in self.below(atoms):
            inner = [depths[each] for term in self.args[atom] for each in term]
            depths[atom] = max(inner, default=0) + (self.symbol[atom] == self.linear)
        return max(depths.values(), default=0)

    def rank(self, atom: int) -> tuple[int, int]:
        return self.size[atom], atom

    def below(self, atoms: Iterable[int], seen: set[int] | None = None) -> list[int]:
        """List the atoms at any depth that are not yet in `seen`, each after its arguments."""
        seen = set() if seen is None else seen
        found = list(set(atoms) - seen)
        seen.update(found)
        for atom in found:  # grows as it goes
            for argument in self.args[atom]:
                for inner in argument:
                    if inner not in seen:
                        seen.add(inner)
                        found.append(inner)
        found.sort()
        return found


class Replacer(dict[int, Sum]):
    """Applies simultaneous bindings of variables. As a dictionary it holds each atom's image."""

    __slots__ = ("mask", "store")

    def __init__(self, store: Store, bindings: Bindings) -> None:
        self.update(bindings)
        self.store = store
        self.mask = store.mask_of(bindings)

    def __missing__(self, atom: int) -> Sum:
        return self._rebuilt(atom) if self.store.mask[atom] & self.mask else self.store.alone[atom]

    def _rebuilt(self, atom: int) -> Sum:
        """The search's innermost loop, so it calls nothing in the usual case."""
        store, mask = self.store, self.mask
        masks, args = store.mask, []
        for term in store.args[atom]:
            if len(term) == 1:
                (inner,) = term
                if masks[inner] & mask:
                    term = self[inner] if inner in self else self._rebuilt(inner)
            else:
                term = self.sum(term)
            args.append(term)
        store.work += 1
        symbol, key = store.symbol[atom], tuple(args)
        found = store.atoms[symbol].get(key)
        image = self[atom] = store.apply(symbol, key) if found is None else store.alone[found]
        return image

    def sum(self, term: Sum) -> Sum:
        if len(term) == 1:
            (atom,) = term
            return self[atom]
        masks, mask = self.store.mask, self.mask
        changed = [atom for atom in term if masks[atom] & mask]
        if changed:
            term = term.difference(changed)
            for atom in changed:
                term ^= self[atom]
        return term

    def literal(self, literal: int) -> int:
        if not self.store.mask[literal] & self.mask:
            return literal
        (image,) = self[literal] if literal in self else self._rebuilt(literal)
        return image


class Translation:
    """Takes terms into a store and back. `names` has the number of each variable met.

    New variables are outside the mask `taken`, which grows. Those in `frozen` become constants.
    """

    def __init__(self, store: Store, taken: int = 0, frozen: int = 0) -> None:
        self.store, self.taken, self.frozen = store, taken, frozen
        self.names: dict[str, int] = {}
        self._stored: dict[Atom, Sum] = {}
        self._plain: dict[int, Atom] = {}
        self._terms: dict[Sum, Term] = {}
        self._seen: set[int] = set()

    def stored(self, term: Term) -> Sum:
        self.take_in([term])
        return self._total(term)

    def take_in(self, terms: Iterable[Term]) -> None:
        """Store some terms. `names` gains their variables in the order of `variables_in`."""
        store, stored = self.store, self._stored
        for atom in atoms_in(terms, stored):
            if atom.is_variable:
                x = self.names[atom.name] = store.fresh(self.taken, store.signature.sort(atom))
                self.taken |= store.mask[x]
                stored[atom] = store.alone[x]
            else:
                symbol = store.named(atom.name, len(atom.args))
                stored[atom] = store.apply(symbol, tuple(map(self._total, atom.args)))

    def _total(self, term: Term) -> Sum:
        if len(term) == 1:
            return self._stored[term[0]]
        total: set[int] = set()
        for atom in term:
            total ^= self._stored[atom]
        return frozenset(total)

    def literals(self, literals: Sequence[Literal]) -> list[int]:
        self.take_in(arguments_of(literals))
        store, found = self.store, []
        for name, args in literals:
            symbol = store.named(name, len(args), is_predicate=True)
            found.append(store.atom(symbol, tuple(map(self._total, args))))
        return found

    def plain(self, term: Sum) -> Term:
        """Return a term in normal form, but for the theory's rules."""
        if (found := self._terms.get(term)) is None:
            if not term <= self._seen:
                for atom in self.store.below(term, self._seen):
                    self._plain[atom] = self._atom(atom)
            found = self._listed(term)
        return found

    def renaming(self, names: Mapping[Atom, Atom]) -> Callable[[Sum], Term]:
        """Return `plain`, but with other names for some of the variables that it has written."""
        store = self.store
        renamed = {min(self._stored[x]): name for x, name in names.items()}
        mask = store.mask_of(renamed)

        def plain(term: Sum) -> Term:
            if not store.mask_of(term) & mask:
                return self.plain(term)
            return Term(ordered(map(summand, term)))

        def summand(atom: int) -> Atom:
            if not store.mask[atom] & mask:
                return self.plain(store.alone[atom])[0]
            if atom not in renamed:
                name = store.symbols[store.symbol[atom]].name
                args = tuple(map(plain, store.args[atom]))
                renamed[atom] = store.signature.oriented(Atom(name, args))
            return renamed[atom]

        return plain

    def write_as(self, atom: int, plain: Atom) -> None:
        self._plain[atom] = plain
        self._seen.add(atom)

    def plain_literal(self, literal: int) -> Literal:
        name = self.store.symbols[self.store.symbol[literal]].name
        return Literal(name, tuple(map(self.plain, self.store.args[literal])))

    def _atom(self, atom: int) -> Atom:
        store = self.store
        if store.symbol[atom] != VARIABLE:
            name = store.symbols[store.symbol[atom]].name
            return store.signature.oriented(Atom(name, tuple(map(self._listed, store.args[atom]))))
        pair, is_twin = divmod(store.mask[atom].bit_length() - 1, 2)
        x = sorted_variable(f"_{'Y' if is_twin else 'X'}{pair + 1}", store.sort(atom))
        if store.mask[atom] & self.frozen:
            x = Atom(FROZEN + x.name)
        self._stored[x] = store.alone[atom]
        return x

    def _listed(self, term: Sum) -> Term:
        if (found := self._terms.get(term)) is None:
            found = self._terms[term] = Term(ordered(map(self._plain.__getitem__, term)))
        return found
