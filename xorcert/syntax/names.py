"""What a name is, and which names are variables."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from operator import itemgetter
from typing import Self

from xorcert.errors import InputError, Place
from xorcert.limits import MAX_NESTING, Budget
from xorcert.messages import quoted
from xorcert.problems import Problem, atoms_of, listed, role
from xorcert.spelling import NEVER_IN_BACKTICKS, PLAIN, QUOTED, SORTED, XOR_WORDS, lazy_pattern
from xorcert.terms import ZERO, Atom, Term, atoms_in, named
from xorcert.theories import FREE, TOP, Theory, bit_atom, sort_of_variable, unknown_sort

GLUED = "'=?x' could be '=? x' or '= ?x'; add a space"

MAX_BITS = 8_192
MAX_NESTING_WITH_HOMOMORPHISM = 100_000

# What `X:Sort` means. In a problem it gives X its sort. In an answer it is a new variable of that
# sort, or the problem's X. Anywhere else it is just a name.
PROBLEM, ANSWER, EXACT = "problem", "answer", "exact"

_BITS = lazy_pattern(r"0[xX][0-9a-fA-F_]+|0[bB][01_]+|0o[0-7_]+")
_DECIMAL = lazy_pattern(r"[0-9][0-9_]*")
_BASES = {"x": 16, "b": 2, "o": 8}


def is_numeral(name: str) -> bool:
    return name.isascii() and name.isdigit()


def canonical(name: str) -> str:
    """Return the one spelling of a name, or refuse what can be no name even in backticks."""
    if name.isascii() and name.isidentifier():
        return name
    name = unicodedata.normalize("NFC", name)
    if is_numeral(name):
        return name.lstrip("0") or "0"
    is_parted = NEVER_IN_BACKTICKS.search(name) and not QUOTED.fullmatch(name)
    if not name or not name.isprintable() or is_parted:
        raise InputError(f"{quoted(name)} is not a name")
    if _BITS.fullmatch(name):
        raise InputError(
            f"{quoted(name)} looks like a bit string, but numerals are opaque constants "
            "(1 + 2 is not 3); use --bits to read bit patterns, or give the constant a name"
        )
    return name


def looks_like_variable(name: str) -> bool:
    return name[0].isupper() or name[0] in "_%#?"


def require_sort(sort: str, theory: Theory) -> str:
    if sort == TOP or sort in map(itemgetter(0), theory.sorts):
        return sort
    raise InputError(unknown_sort(sort, theory))


@lru_cache(maxsize=16)
def symbols_of(theory: Theory) -> Mapping[str, Atom | None]:
    """Map each symbol that a theory names to an atom of its arity, if the theory fixes that."""
    symbols: dict[str, Atom | None] = dict.fromkeys(name for name, _ in theory.symbols)
    inside = atoms_in(side for rule in theory.rules for side in rule)
    symbols |= {atom.name: atom for atom in inside if not atom.is_variable}
    symbols |= {name: Atom(name, (ZERO, ZERO)) for name in theory.commutative}
    if theory.homomorphism:
        symbols[theory.homomorphism] = Atom(theory.homomorphism, (ZERO,))
    return symbols


class Scope(dict[str, Atom]):
    """The names of one problem and its answers. Each keeps one role.

    As a dictionary it holds the variables and constants that may stand unquoted, which lets the
    parser read a flat sum without tokenising it. Another notation overrides its methods.
    """

    is_plain = True  # whether the parser may take that short cut
    has_braces = False  # whether f{s}t is f(s, t)
    infixes: tuple[str, ...] = ()  # further words for XOR

    def __init__(
        self, is_variable: Callable[[str], bool] = looks_like_variable, theory: Theory = FREE
    ) -> None:
        self.is_variable = is_variable  # for names that are new; it may raise `InputError`
        self.theory = theory
        self.symbols = symbols_of(theory) if theory != FREE else {}
        self.max_nesting = MAX_NESTING_WITH_HOMOMORPHISM if theory.homomorphism else MAX_NESTING
        self.mode = EXACT
        self.known: dict[str, Atom] = {}
        self.sorts: dict[str, str] = {}  # of the problem's variables, where they were given
        self.aliases: dict[str, Atom] = {}  # an answer's X, if it declared the sort of X
        self.shared: dict[str, Atom] = {}  # the entries of `where`
        self.spellings: set[str] = set()  # of XOR
        self.refused: Mapping[str, str] = {}  # symbols that cannot be supported, and why
        self.meant: set[str] = set()  # names that need no note, such as those in backticks
        self.events: dict[tuple[str, str], Place] = {}  # for notes: what happened to which name
        self.pending: list[tuple[str, str]] = []  # events to which the parser gives a place
        self.budget: Budget | None = None
        self.glued = False  # whether '=?x' has been read as '=? x'
        self.frozen = False  # whether a refutation's frozen constants may be named
        self.first = False  # whether to read as `xorcert/1` does: see `XOR_CALLS`

    @classmethod
    def of(cls, problem: Problem, is_variable: Callable[[str], bool]) -> Scope:
        return cls(is_variable, problem.theory).knowing(problem)

    def knowing(self, problem: Problem) -> Self:
        self.known = {atom.name: atom for atom in atoms_of(problem)}
        theory, sorts = problem.theory, problem.sorts
        if theory.sorts:
            self.sorts = {x: sort_of_variable(x, theory, sorts) for x in problem.variables}
        return self

    def loosened(self) -> Self:
        """Return a copy in which every new name is a variable."""
        scope = type(self).__new__(type(self))
        vars(scope).update(vars(self))
        scope.is_variable, scope.known = lambda _: True, dict(self.known)
        return scope

    def __missing__(self, name: str) -> Atom:
        if not self.is_plain or name in XOR_WORDS:
            raise KeyError(name)
        is_word = name.isascii() and name.isidentifier()
        if not is_word and not self._is_simple(name):
            raise KeyError(name)
        try:
            is_special = name in self.known or name in self.symbols or self.refused or self.aliases
            if is_word and not is_special:
                # Nothing can be wrong with it, and a small problem is mostly such names.
                atom = self[name] = self.known[name] = named(name, self.is_variable(name))
            else:
                atom = self[name] = self.bare(name)
        except InputError:
            raise KeyError(name) from None  # the full parser will say where
        return atom

    def _is_simple(self, name: str) -> bool:
        """Say whether a name that is no identifier is one atom, and needs no note of the parser."""
        if not PLAIN.fullmatch(name) or name[0] == "0" or name[-1] == ".":
            return False
        return not (self.theory.bits and name[0].isdigit())

    def canonical(self, name: str) -> str:
        """As `canonical`, but a bit pattern in any base becomes a decimal numeral."""
        if not self.theory.bits or not name[:1].isdigit():
            return canonical(name)
        is_decimal = bool(_DECIMAL.fullmatch(name))
        if not is_decimal and not (_BITS.fullmatch(name) and name[2:].strip("_")):
            raise InputError(f"{quoted(name)} is no numeral; write 31, 0x1f, 0b11111 or 0o37")
        digits = name.replace("_", "") if is_decimal else name[2:].replace("_", "")
        digits = digits.lstrip("0") or "0"
        base = 10 if is_decimal else _BASES[name[1].lower()]
        is_short = len(digits) <= (MAX_BITS // 3 if is_decimal else MAX_BITS)
        if not is_short or (number := int(digits, base)) >> MAX_BITS:
            raise InputError(f"{quoted(name)} is wider than the limit of {MAX_BITS:,} bits")
        return str(number)

    def bare(self, name: str) -> Atom:
        """Return the variable or constant that a canonical name stands for."""
        known = self.known.get(name)
        if known is not None and not known.args:
            return known
        if name in self.aliases:
            return self.aliases[name]
        is_taken = known or name in self.symbols or name in self.refused
        is_new = not is_taken and (name[0] > "9" or not is_numeral(name))
        return self.use(named(name, is_new and self.is_variable(name)))

    def term(self, name: str) -> Term:
        if is_numeral(name):
            return self.constant(name)
        return Term((self.bare(name),))

    def ticked(self, name: str) -> Term:
        """Read a name that stands in backticks."""
        return self.term(name)

    def quoted(self, name: str) -> Term:
        """Read a name such as 'tag', which is a constant unless it was declared otherwise."""
        return self.term(name) if name in self.known else self.constant(name)

    def constant(self, name: str) -> Term:
        if name == "0":
            return ZERO
        if self.theory.bits and is_numeral(name):
            digits = reversed(f"{int(name):b}")
            return Term([bit_atom(n) for n, digit in enumerate(digits) if digit == "1"])
        return Term((self.use(Atom(name)),))

    def variable(self, name: str) -> Atom:
        return self.aliases.get(name) or self.use(named(name, True))

    def named_variable(self, name: str) -> Atom:
        """Return the variable that a list or a tree names, perhaps with its sort."""
        may_have_sort = self.mode != EXACT and self.theory.sorts and name not in self.known
        if may_have_sort and (has_sort := SORTED.fullmatch(name)):
            return self.sorted(has_sort[1], has_sort[2])
        return self.variable(name)

    def sorted(self, stem: str, sort: str) -> Atom:
        """Read `stem:sort`."""
        name = f"{stem}:{sort}"
        if name in self.known or self.mode == EXACT:
            return self.bare(name)
        require_sort(sort, self.theory)
        is_symbol = stem in self.symbols or (
            stem in self.known and not self.known[stem].is_variable
        )
        if self.mode == PROBLEM or stem in self.sorts or is_symbol:
            return self.give_sort(stem, sort)
        return self.variable(stem if sort == TOP else name)

    def give_sort(self, name: str, sort: str) -> Atom:
        atom = self.variable(name)
        if (other := self.sorts.setdefault(atom.name, sort)) != sort:
            raise InputError(f"{quoted(name)} has the sort {sort} here, but {other} elsewhere")
        return atom

    def apply(self, symbol: str, arguments: tuple[Term, ...]) -> Term:
        return Term((self.use(Atom(symbol, arguments)),))

    def paired(self, fields: Sequence[Term]) -> Term:
        """Return the tuple of these fields, as pairs nested to the right."""
        *firsts, rest = fields
        for field in reversed(firsts):
            rest = Term((self.use(Atom("pair", (field, rest))),))
        return rest

    def spell(self, spelling: str) -> None:
        """Record that XOR was written in this way."""
        self.spellings.add(spelling)
        if "^" in self.spellings and len(self.spellings) > 1:
            raise InputError(
                f"'^' is used beside '{min(self.spellings - {'^'})}', so it probably means a "
                "power; write XOR one way, and a power as a function such as exp(g, X)"
            )

    def refusal(self, operator: str) -> str | None:
        """Say why an operator cannot be read, if this notation has a reason of its own."""
        return None

    def final_theory(self) -> Theory:
        """Return the theory of the problem that has been read."""
        return self.theory

    def use(self, atom: Atom) -> Atom:
        """Record the role that `atom` gives its name."""
        name = atom.name
        if self.glued and name[0] == "?":
            raise InputError(f"beside {quoted(name)}, an earlier {GLUED}")
        other = self.known.get(name)
        if other is None:
            if name[0] <= "9" or ":" in name or name in self.symbols or name in self.refused:
                self._admit(atom)
            self.known[name] = atom
        elif other.is_variable != atom.is_variable or len(other.args) != len(atom.args):
            self._admit(atom)
            raise InputError(f"{quoted(name)} is {role(atom)} here, but {role(other)} elsewhere")
        return atom

    def _admit(self, atom: Atom) -> None:
        name = atom.name
        if (atom.is_variable or atom.args) and is_numeral(name):
            raise InputError(f"the numeral {name[:50]} is a constant, and cannot be {role(atom)}")
        if name in self.refused and not atom.is_variable:
            raise InputError(f"{quoted(name)} is not supported: {self.refused[name]}")
        if name in self.symbols:
            given = self.symbols[name]
            if atom.is_variable or (given and len(given.args) != len(atom.args)):
                what = role(given) if given else "listed under 'symbols'"
                what = f"the homomorphism, {what}," if name == self.theory.homomorphism else what
                raise InputError(f"{quoted(name)} is {role(atom)} here, but {what} in the theory")
        elif atom.is_variable and self.mode == ANSWER and self.theory.sorts and ":" in name:
            require_sort(name.rpartition(":")[2], self.theory)

    def declare(self, names: Iterable[str], is_variable: bool) -> None:
        """Declare variables or constants. Variables may be a mapping to their sorts."""
        sorts = names if names and isinstance(names, Mapping) else {}
        for text in names:
            name, sort = self.canonical(text), sorts.get(text)
            other = self.known.get(name)
            if other is not None and not other.args and other.is_variable != is_variable:
                raise InputError(f"{quoted(name)} is declared both a variable and a constant")
            if not is_variable:
                self.constant(name)
            elif sort is None:
                is_new, variable = other is None, self.named_variable(name)
                if is_new and self.mode == ANSWER and self.theory.sorts and ":" in variable.name:
                    self.aliases[variable.name.rpartition(":")[0]] = variable
            elif self.mode != ANSWER or name in self.sorts:
                self.give_sort(name, require_sort(sort, self.theory))
            else:
                self.aliases[name] = self.sorted(name.removesuffix(f":{sort}"), sort)


def declared_scope(
    variables: Iterable[str] | None, constants: Iterable[str] | None, scope: Scope | None = None
) -> Scope:
    """Return the scope of a problem that declares these lists. None is a list left out."""

    def unlisted(name: str) -> bool:
        if variables is None:
            return constants is not None or looks_like_variable(name)
        if constants is not None:
            raise InputError(f"{quoted(name)} is listed under neither variables nor constants")
        return False

    scope = Scope() if scope is None else scope
    scope.is_variable = unlisted
    scope.declare(listed(variables or (), "variables"), True)
    scope.declare(listed(constants or (), "constants"), False)
    return scope
