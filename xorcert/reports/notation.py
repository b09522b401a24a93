"""Terms in the words of a model or a program, with each long term named once and then cited."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import count
from math import inf
from typing import NamedTuple, TypeVar

from xorcert.messages import printable, shortened
from xorcert.spelling import leaf_written, symbol_written
from xorcert.terms import Atom, Term, atoms_in, is_ground, same_symbol
from xorcert.theories import BIT, Rule

SHORT = 26  # characters; a term that is no longer is always written out
HINTED = 14  # but one that the source has a name for is called so from this length on
LONG = 72  # a longer one is named even if it occurs only once, unless it stands alone
STEM = 8  # a longer symbol does not lend its name
CUT = 400  # where `Notation.quoted` cuts a term

T = TypeVar("T")


def _spelt(atom: Atom) -> str:
    return symbol_written(atom.name) if atom.args else leaf_written(atom)


class Dialect(NamedTuple):
    """How a language writes terms.

    `spell` gives the name of a leaf or a symbol, and "" for a tuple. With `nests`, tuples are
    pairs, and one that ends in a pair is written flat. `taken` holds the names that are in use,
    and `hints` has the source's names for some terms. A symbol in `unfolded` is written as the left
    side of the rule that makes it.
    """

    spell: Callable[[Atom], str] = _spelt
    xor: str = ""  # the function; if none, sums have +
    zero: str = "0"
    nests: bool = False
    taken: Collection[str] = ()
    hints: Mapping[Term, str] = {}
    unfolded: Mapping[str, Rule] = {}
    indexed: str = ""  # begins each symbol that has its arguments in square brackets
    successor: str = ""  # the symbol that numerals are made of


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
        return self._joined(atom, self.term)

    def define(self, term: Term, stem: str) -> tuple[str, str]:
        """Give `term` a new name, and return that with its text."""
        self.count(term)
        text = self._write(term, names=True, spares=True)
        name = self.dialect.hints.get(term) or self.fresh(stem)
        if len(text) > SHORT or term in self.dialect.hints:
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

    def is_named(self, term: Term) -> bool:
        return term in self._names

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

        def write(part: Term) -> str:
            text = self._names.get(part) or self._sum(part, texts)
            if len(part) < 2 or not names or (spares and part == term):
                return text
            is_due = part in self.dialect.hints and part not in self._names and len(text) > HINTED
            return self._introduce(part, text, "") if is_due else text

        for atom in atoms_in([term], self._named):
            text = texts[atom] = self._joined(atom, write)
            if not names:
                texts[atom] = shortened(text, CUT)
            elif (
                atom.args
                and len(text) > self._longest(atom, term)
                and not (spares and term == (atom,))
            ):
                self._introduce(Term((atom,)), text, self.dialect.spell(atom))
        return write(term)

    def _longest(self, atom: Atom, whole: Term) -> float:
        if Term((atom,)) in self.dialect.hints:
            return HINTED
        if atom in self.repeated:
            return SHORT
        return inf if atom in whole else LONG

    def _introduce(self, term: Term, text: str, symbol: str) -> str:
        """A term is called as the model calls it, or else after its symbol."""
        stem = symbol if symbol.isidentifier() and len(symbol) <= STEM else "t"
        name = self.dialect.hints.get(term) or self.fresh(stem)
        if not all(map(is_ground, term)):  # the name takes the term's variables as arguments
            variables = (self.dialect.spell(x) for x in atoms_in([term]) if x.is_variable)
            name += f"({', '.join(map(printable, variables))})"
        self._new.append((name, text))
        self.call(term, name)
        return name

    def _joined(self, atom: Atom, write: Callable[[Term], str]) -> str:
        if (rule := self.dialect.unfolded.get(atom.name)) and (values := _match(rule.right, atom)):
            return self._instance(rule.left, values, write)
        symbol, args = printable(self.dialect.spell(atom)), list(map(write, atom.args))
        if not args:
            return symbol or "()"
        if atom.name == self.dialect.successor and args[0].isdecimal():
            return str(int(args[0]) + 1)
        last = atom.args[-1]
        if not symbol and self.dialect.nests and self.is_tuple(last) and last not in self._names:
            args[-1] = args[-1][1:].removesuffix(")")
        if self.dialect.indexed and atom.name.startswith(self.dialect.indexed):
            return f"{symbol}[{', '.join(args)}]"
        return f"{symbol}({', '.join(args)})"

    def _instance(
        self, pattern: Term, values: dict[Atom, Term], write: Callable[[Term], str]
    ) -> str:
        if len(pattern) != 1:
            return self.dialect.zero
        if pattern[0] in values:
            return write(values[pattern[0]])
        args = [self._instance(each, values, write) for each in pattern[0].args]
        symbol = printable(self.dialect.spell(pattern[0]))
        return f"{symbol}({', '.join(args)})" if args else symbol

    def _sum(self, term: Term, texts: dict[Atom, str]) -> str:
        summands = [self._names.get(Term((atom,))) or texts[atom] for atom in term]
        bits = {texts[atom] for atom in term if atom.name.startswith(BIT) and not atom.args}
        if len(bits) > 1 and all(map(str.isdecimal, bits)):
            summands = [text for text in summands if text not in bits]
            summands.append(str(sum(map(int, bits))))
        if len(summands) > 1 and self.dialect.xor:
            return f"{printable(self.dialect.xor)}({', '.join(summands)})"
        return " + ".join(summands) or printable(self.dialect.zero)


def _match(pattern: Term, atom: Atom) -> dict[Atom, Term]:
    """Return the values of the variables of a pattern with no sums, or none if it does not fit."""
    values, pairs = {}, [(pattern, Term((atom,)))]
    for one, other in pairs:  # grows as it goes
        if len(one) == 1 and one[0].is_variable:
            values[one[0]] = other
        elif len(one) == len(other) == 1 and same_symbol(one[0], other[0]):
            pairs += zip(one[0].args, other[0].args, strict=True)
        else:
            return {}
    return values


def with_notation(dialect: Dialect, write: Callable[[Notation], T]) -> T:
    """Call `write` twice, the first time only to learn which terms it repeats."""
    draft = Notation(dialect)
    write(draft)
    return write(Notation(dialect, {atom for atom, uses in draft.uses.items() if uses > 1}))


def in_words(items: Sequence[str], word: str = "and") -> str:
    return f"{', '.join(items[:-1])} {word} {items[-1]}" if len(items) > 1 else "".join(items)
