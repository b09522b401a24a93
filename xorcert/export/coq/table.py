"""Terms as data for Table.v: numbered atoms, and hints about their images and normal forms."""

from collections.abc import Iterable, Iterator
from itertools import chain

from xorcert.algebra.rewriting import applier_in
from xorcert.algebra.signatures import Signature
from xorcert.errors import InputError
from xorcert.export.coq.source import Source
from xorcert.export.coq.statement import Vocabulary
from xorcert.substitutions import Substitution
from xorcert.terms import Atom, Term, atoms_in

# Levels of the table's trie in one definition.
_LEVELS = 6


class Table:
    """Numbers atoms as they are written, each after those in its arguments."""

    def __init__(self, statement: Vocabulary, signature: Signature) -> None:
        self.statement = statement
        self.signature = signature
        self.source = Source("data")
        self.numbers: dict[Atom, int] = {}
        self.normalise = applier_in(signature)
        self._symbols: dict[str, str] = {}

    def atom(self, atom: Atom) -> str:
        if atom not in self.numbers:
            for inner in atoms_in([[atom]], self.numbers):
                self.numbers[inner] = len(self.numbers) + 1
        return str(self.numbers[atom])

    def variable(self, name: str) -> str:
        return self.atom(Atom(name, (), True))

    def sum(self, atoms: Iterable[Atom]) -> str:
        return self.source.list_of(map(self.atom, atoms), "positive")

    def sums(self, terms: Iterable[Term]) -> str:
        return self.source.list_of(map(self.sum, terms), "sum")

    def cited(self, numbers: Iterable[int]) -> str:
        return self.source.list_of(map(positive, numbers), "positive")

    def pairs(self, pairs: Iterable[tuple[str, str]], kinds: str) -> str:
        return self.source.list_of((f"({a}, {b})" for a, b in pairs), kinds)

    def bindings(self, substitution: Substitution) -> str:
        pairs = ((self.variable(x), self.sum(value)) for x, value in substitution.items())
        return self.pairs(pairs, "positive * sum")

    def hints(self, substitution: Substitution, terms: Iterable[Term]) -> str:
        """List what each application in `terms` becomes. Coq confirms each from those before it."""
        if not substitution:
            return "[]"
        apply = applier_in(self.signature, substitution)
        moves = ((a, Atom(a.name, tuple(map(apply, a.args)))) for a in atoms_in(terms) if a.args)
        return self.pairs(((self.atom(a), self.atom(b)) for a, b in moves), "positive * positive")

    def mapping(self, substitution: Substitution, terms: Iterable[Term]) -> str:
        return f"({self.bindings(substitution)}, {self.hints(substitution, terms)})"

    def identity(self, atom: Atom) -> tuple[str, Iterable[Atom]] | None:
        """Return an atom's first step to its normal form, and the atoms that this step uses."""
        if not atom.args:
            return None
        like = self.signature.oriented(Atom(atom.name, tuple(map(self.normalise, atom.args))))
        return None if like is atom else (f"Like {self.atom(atom)} {self.atom(like)}", [like])

    def identities(self) -> Iterator[str]:
        """Yield the steps that take all atoms to normal form, each after those that it needs."""
        seen: set[Atom] = set()
        waiting: list[Atom | str] = [*reversed(self.numbers)]
        while waiting:
            if isinstance(atom := waiting.pop(), str):
                yield atom
            elif atom not in seen:
                seen.add(atom)
                if step := self.identity(atom):
                    waiting += [step[0], *step[1]]
                waiting += (inner for inner in chain(*atom.args) if inner not in seen)

    def finish(self) -> str:
        """Define `terms`, and return the table. No atom may be numbered after this."""
        source, string = self.source, self.statement.string
        names = dict(self.statement.names)
        entries = []
        for atom, number in self.numbers.items():
            if atom.args:
                if atom.name not in self._symbols:
                    self._symbols[atom.name] = source.part(f"{string(atom)}%string")
                symbol = self._symbols[atom.name]
                node = f"NApp {symbol} {self.sums(atom.args)}"
            else:
                symbol = f"{string(atom)}%string"
                node = f"NVar {symbol}" if atom.is_variable else f"NApp {symbol} []"
            if atom not in names:
                arguments = (source.sum_of(map(names.__getitem__, s)) for s in atom.args)
                term = f"App {symbol} {source.list_of(arguments, 'term')}"
                names[atom] = source.define(
                    f"t{number}", f"V {symbol}" if atom.is_variable else term
                )
            entries.append(f"({node})")
        # Conversion must unfold these last. It then meets the same name on both sides and stops.
        source.lines.extend(f"Local Strategy 100 [{name}]." for name in names.values())
        source.define("terms", self._trie([names[atom] for atom in self.numbers]), "trie term")
        return self._trie(entries)

    def _trie(self, entries: list[str], level: int = 0) -> str:
        """Lay out entries 1, 2, ... by their lowest bits first. The recursion is logarithmic."""
        if not entries:
            return "Leaf"
        even, odd = self._trie(entries[1::2], level + 1), self._trie(entries[2::2], level + 1)
        text = f"(Entry {entries[0]} {even} {odd})"
        return self.source.part(text) if level % _LEVELS == 0 and len(entries) > 8 else text


def positive(number: int) -> str:
    if not 0 < number < 2**63:
        raise InputError(
            "cannot export to Coq: a step cites a fact, an argument or a unifier by a number "
            "that is below 1 or absurdly large"
        )
    return str(number)
