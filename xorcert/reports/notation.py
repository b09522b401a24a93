"""Terms in the words of a model or a program, with each long term named once and then cited."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import count
from typing import NamedTuple, TypeVar

from xorcert.messages import printable
from xorcert.spelling import leaf_written, symbol_written
from xorcert.terms import Atom, Term, atoms_in
from xorcert.theories import BIT

SHORT = 26  # characters; a term that is no longer is always written out
LONG = 72  # a longer one is named even if it occurs only once, unless it stands alone
CUT = 400  # where `Notation.quoted` cuts a term

T = TypeVar("T")


def _spelt(atom: Atom) -> str:
    return symbol_written(atom.name) if atom.args else leaf_written(atom)


class Dialect(NamedTuple):
    """How a language writes terms.

    `spell` gives the name of a leaf or a symbol, and "" for a tuple. With `nests`, tuples are
    pairs, and one that ends in a pair is written flat. `taken` holds the names that are in use.
    """

    spell: Callable[[Atom], str] = _spelt
    xor: str = ""  # the function; if none, sums have +
    zero: str = "0"
    nests: bool = False
    taken: Collection[str] = ()


class Notation:
    """Writes terms in the order in which they are read. `with_notation` makes one."""

    def __init__(self, dialect: Dialect, repeated: Collection[Atom] = ()) -> None:
        self.dialect, self.repeated = dialect, repeated
        self.uses: Counter[Atom] = Counter()
        self._names: dict[Term, str] = {}
        self._named: set[Atom] = set()
        self._taken = set(dialect.taken)
        self._numbers: dict[str, count[int]] = {}
        self._new: list[tuple[str, str]] = []

    def term(self, term: Term) -> str:
        self.count(term)
        return self._write(term, names=True)

    def terms(self, terms: Iterable[Term]) -> str:
        return ", ".join(map(self.term, terms))

    def applied(self, name: str, args: Sequence[Term]) -> str:
        return f"{printable(name)}({self.terms(args)})" if args else printable(name)

    def quoted(self, term: Term) -> str:
        """Write a term with the names so far, and give no new one."""
        return self._write(term, names=False)

    def in_full(self, term: Term) -> str:
        """Write a term itself rather than its name."""
        if len(term) != 1 or not term[0].args:
            return self.term(term)
        (atom,) = term
        return self._joined(atom, list(map(self.term, atom.args)))

    def define(self, term: Term, stem: str) -> tuple[str, str]:
        """Give `term` a new name, and return that with its text."""
        self.count(term)
        text = self._write(term, names=True, spares=True)
        name = self.fresh(stem)
        if len(text) > SHORT:
            self.call(term, name)
        return name, text

    def call(self, term: Term, name: str) -> None:
        self._names.setdefault(term, name)
        if len(term) == 1:
            self._named.add(term[0])

    def fresh(self, stem: str) -> str:
        """Return a new name. If the user has `m1`, ours are `m_1`, `m_2` and so on."""
        while stem not in self._numbers and f"{stem}1" in self.dialect.taken:
            stem += "_"
        names = (f"{stem}{number}" for number in self._numbers.setdefault(stem, count(1)))
        name = next(name for name in names if name not in self._taken)
        self._taken.add(name)
        return name

    def new_names(self) -> tuple[tuple[str, str], ...]:
        """Return the definitions of the names that were given since the last call."""
        new, self._new = self._new, []
        return tuple(new)

    def count(self, term: Term) -> None:
        for atom in atoms_in([term], self.uses):
            self.uses[atom] = 0
            self.uses.update(inner for argument in atom.args for inner in argument)
        self.uses.update(term)

    def is_tuple(self, term: Term) -> bool:
        return len(term) == 1 and bool(term[0].args) and not self.dialect.spell(term[0])

    def parts(self, term: Term) -> list[Term]:
        """List the parts of a tuple as it is written."""
        parts = list(term[0].args)
        while self.dialect.nests and self.is_tuple(parts[-1]) and parts[-1] not in self._names:
            parts[-1:] = parts[-1][0].args
        return parts

    def _write(self, term: Term, names: bool, spares: bool = False) -> str:
        """With `spares`, the term itself gets no name. Nothing recurses, since terms are deep."""
        texts: dict[Atom, str] = {}
        for atom in atoms_in([term], self._named):
            text, is_inner = self._application(atom, texts), atom not in term
            is_repeated = atom in self.repeated and (is_inner or not spares or len(term) > 1)
            if not names:
                text = text if len(text) <= CUT else f"{text[:CUT]}..."
            elif atom.args and len(text) > (SHORT if is_repeated else LONG if is_inner else 1e9):
                symbol = self.dialect.spell(atom)
                name = self.fresh(symbol if symbol.isidentifier() and len(symbol) < 9 else "t")
                self._new.append((name, text))
                self.call(Term((atom,)), name)
            texts[atom] = text
        return self._sum(term, texts)

    def _application(self, atom: Atom, texts: dict[Atom, str]) -> str:
        return self._joined(atom, [self._sum(argument, texts) for argument in atom.args])

    def _joined(self, atom: Atom, args: list[str]) -> str:
        symbol = printable(self.dialect.spell(atom))
        if not args:
            return symbol or "()"
        last = atom.args[-1]
        if not symbol and self.dialect.nests and self.is_tuple(last) and last not in self._names:
            args[-1] = args[-1][1:].removesuffix(")")
        return f"{symbol}({', '.join(args)})"

    def _sum(self, term: Term, texts: dict[Atom, str]) -> str:
        if term in self._names:
            return self._names[term]
        summands = [self._names.get(Term((atom,))) or texts[atom] for atom in term]
        bits = {texts[atom] for atom in term if atom.name.startswith(BIT) and not atom.args}
        if len(bits) > 1:
            summands = [text for text in summands if text not in bits]
            summands.append(str(sum(map(int, bits))))
        if len(summands) > 1 and self.dialect.xor:
            return f"{printable(self.dialect.xor)}({', '.join(summands)})"
        return " + ".join(summands) or self.dialect.zero


def with_notation(dialect: Dialect, write: Callable[[Notation], T]) -> T:
    """Call `write` twice, the first time only to learn which terms it repeats."""
    draft = Notation(dialect)
    write(draft)
    return write(Notation(dialect, {atom for atom, uses in draft.uses.items() if uses > 1}))
