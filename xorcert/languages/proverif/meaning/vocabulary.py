"""The terms, variables and sorts that stand for a model's symbols and types."""

from collections import Counter
from collections.abc import Iterable, Sequence

from xorcert.languages.proverif.checking.symbols import Expression, Symbol, Symbols
from xorcert.languages.proverif.limits import MAX_TERM_DEPTH
from xorcert.protocols.processes import TEMPORARY, source_name
from xorcert.spelling import RESERVED
from xorcert.terms import ZERO, Atom, Term, atoms_in, cancel, depth_of, ordered
from xorcert.theories import TOP, sorted_variable


def term_of(atom: Atom) -> Term:
    return Term((atom,))


def lone_variable(term: Term) -> Atom | None:
    return term[0] if len(term) == 1 and term[0].is_variable else None


def variables_of(terms: Iterable[Term]) -> list[Atom]:
    return ordered(atom for atom in atoms_in(terms) if atom.is_variable)


def name_of(symbol: Symbol) -> str:
    """Our own notation reads `xor(a, b)` as a sum, so a free symbol must be spelt otherwise."""
    return f"{symbol.name}.0" if symbol.name in RESERVED else symbol.name


class Vocabulary:
    """`xor` is the function that is XOR, and `zeros` are the constants that are 0."""

    def __init__(
        self, symbols: Symbols, xor: Symbol | None = None, zeros: Sequence[Symbol] = ()
    ) -> None:
        self.symbols = symbols
        self.xor = xor
        self.zeros = zeros
        self.sorts: dict[str, str] = {}
        self._made: Counter[str] = Counter()
        if symbols.typed:
            self._name_sorts()
        self.true = self.applied(symbols.true, ())
        self.false = self.applied(symbols.false, ())

    def _name_sorts(self) -> None:
        taken = {TOP}
        for symbol in self.symbols.declared.values():
            if symbol.role == "type":
                sort = symbol.name.replace("'", "_").replace(".", "_")
                while sort in taken:
                    sort += "_"
                taken.add(sort)
                self.sorts[symbol.name] = sort

    def sort(self, type_name: str) -> str:
        return self.sorts.get(type_name, TOP)

    def variable(self, type_name: str, name: str = TEMPORARY) -> Atom:
        """Return a variable that is new to the whole model."""
        return self._variable(source_name(name), self.sort(type_name))

    def copy(self, variable: Atom) -> Atom:
        return self._variable(TEMPORARY, variable.name.partition(":")[2] or TOP)

    def _variable(self, stem: str, sort: str) -> Atom:
        self._made[stem] += 1
        return sorted_variable(f"{stem}.{self._made[stem]}", sort)

    def applied(self, symbol: Symbol, arguments: Sequence[Term]) -> Term:
        if symbol is self.xor:
            return cancel((*arguments[0], *arguments[1]))
        if symbol in self.zeros:
            return ZERO
        return Term((Atom(name_of(symbol), tuple(arguments)),))

    def plus(self, term: Term, number: int) -> Term:
        for _ in range(number):
            term = self.applied(self.symbols.successor, [term])
        return term

    def bounded(self, term: Term, at: int) -> Term:
        if len(term) > MAX_TERM_DEPTH or max(map(depth_of, term), default=0) > MAX_TERM_DEPTH:
            cause = f"with macros expanded, this term is deeper or wider than {MAX_TERM_DEPTH:,}"
            raise self.symbols.error(at, f"{cause}, which is the limit; make it smaller")
        return term

    def constructed(self, expression: Expression, values: dict[Symbol, Term]) -> Term:
        """Build a term of constructors. Its variables are added to `values` as they are met."""
        symbol = expression.symbol
        if expression.kind != "variable":
            parts = [self.constructed(part, values) for part in expression.parts]
            if expression.kind == "+":
                return self.bounded(self.plus(parts[0], expression.value), expression.at)
            return self.bounded(self.applied(symbol, parts), expression.at)
        if symbol not in values and symbol.body is not None:
            values[symbol] = self.constructed(symbol.body, values)
        elif symbol not in values:
            values[symbol] = term_of(self.variable(symbol.type, symbol.name))
        return values[symbol]
