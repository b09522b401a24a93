"""What a term may be equal to. This is asked only where its applications are irreducible."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

from xorcert.checker.programs.cases import Context
from xorcert.checker.programs.sieve import Sieve, Symbols
from xorcert.clauses.literals import Clause, Literal, Signature
from xorcert.errors import Rejected
from xorcert.terms import Atom, Term, same_symbol

WIDTH = 16  # positions of a term that are sieved

Summand = tuple[int, Clause, Atom]


def is_rigid(context: Context, atom: Atom) -> bool:
    """Say whether each value is one atom."""
    return not atom.is_variable or context.signature.rigid(atom)


def clash(context: Context, s: Term, t: Term) -> bool:
    """Say whether two terms have different symbols at a place with no sum above it."""
    waiting, seen = [(s, t)], set()
    while waiting:
        s, t = pair = waiting.pop()
        if s == t or len(s) != 1 or len(t) != 1 or s[0].is_variable or t[0].is_variable:
            continue
        if not same_symbol(s[0], t[0]):
            return True
        if pair not in seen and not context.signature.commutes(s[0]):
            context.spend(len(s[0].args))
            seen.add(pair)
            waiting += zip(s[0].args, t[0].args, strict=True)
    return False


def _inside(atom: Atom) -> set[Atom]:
    """Return what lies in an application with no sum above it, so that its value is less deep."""
    inside: set[Atom] = set()
    waiting = [atom]
    while waiting:
        lone = {term[0] for term in waiting.pop().args if len(term) == 1} - inside
        inside |= lone
        waiting += lone
    return inside


def partners(context: Context, term: Term, atom: Atom) -> list[Atom]:
    """List the other summands that `atom` must equal one of, or be a summand of `term`'s value."""
    if atom not in term or not is_rigid(context, atom):
        raise Rejected(f"{atom} is not a rigid summand of {term}")
    others = [u for u in term if u is not atom and context.signature.may_equal(atom, u)]
    if others:
        inside = _inside(atom)
        others = [u for u in others if u not in inside]
    for u in others:
        if not is_rigid(context, u):
            raise Rejected(f"the value of {u} may have {atom} as a summand")
    return [u for u in others if not clash(context, Term((atom,)), Term((u,)))]


def _symbols(context: Context, terms: Sequence[Term]) -> Symbols:
    """Yield the topmost symbols that `clash` looks at. A position has the symbols above it."""
    waiting: list[tuple[object, Term]] = list(enumerate(terms))
    for position, term in islice(waiting, WIDTH):  # grows as it goes
        if len(term) == 1 and not (atom := term[0]).is_variable:
            symbol = atom.name, len(atom.args)
            yield position, symbol
            if not context.signature.commutes(atom):
                waiting += [((position, symbol, n), t) for n, t in enumerate(atom.args[:WIDTH])]


class Heads:
    """Finds clauses, with their numbers, by their heads. A sieve drops only those that clash."""

    def __init__(self, context: Context, clauses: Sequence[Clause]) -> None:
        self.context = context
        self._clauses: dict[Signature, list[tuple[int, Clause]]] = defaultdict(list)
        self._heads: dict[Signature, Sieve[tuple[int, Clause]]] = {}
        self._summands: dict[Signature, Sieve[Summand]] = {}
        for number, clause in enumerate(clauses, 1):
            self._clauses[clause.head.signature].append((number, clause))

    def of(self, literal: Literal) -> list[tuple[int, Clause]]:
        """List those for the literal's predicate."""
        return self._clauses[literal.signature]

    def like(self, literal: Literal) -> Iterator[tuple[int, Clause]]:
        """Yield those whose head may equal the literal."""
        context, key = self.context, literal.signature
        if key not in self._heads:
            sieve = Sieve[tuple[int, Clause]]()
            for number, clause in self.of(literal):
                sieve.add(_symbols(context, clause.head.args), (number, clause))
            self._heads[key] = sieve
        for number, clause in self._heads[key].find(_symbols(context, literal.args)):
            pairs = zip(literal.args, clause.head.args, strict=True)
            if not any(clash(context, s, t) for s, t in pairs):
                yield number, clause

    def with_summand(self, literal: Literal, a: Atom) -> Iterator[Summand]:
        """Yield each summand that may equal `a`, of the heads for the literal's predicate."""
        context, key = self.context, literal.signature
        if key not in self._summands:
            sieve = Sieve[Summand]()
            for number, clause in self.of(literal):
                for b in clause.head.args[0]:
                    sieve.add(_symbols(context, [Term((b,))]), (number, clause, b))
            self._summands[key] = sieve
        for number, clause, b in self._summands[key].find(_symbols(context, [Term((a,))])):
            if context.signature.may_equal(a, b) and not clash(context, Term((a,)), Term((b,))):
                yield number, clause, b
