"""The one scope of a program's names: those of its file, its query, the theory and its macros.

Readers know a name by its key, which is the same however the name was quoted or escaped.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, count

from xorcert.errors import InputError, Place
from xorcert.languages.tamarin.notation import PUB, TamarinScope
from xorcert.messages import plural, quoted
from xorcert.spelling import QUOTED, stray
from xorcert.syntax.language import Language
from xorcert.syntax.names import Scope, is_numeral, looks_like_variable
from xorcert.terms import ZERO, Atom, Term, atoms_in, depth_of, variables_in
from xorcert.theories import TOP, Theory

# Begins the key of a string, and of a number in TPTP. No atom's key begins so.
OBJECT = "~"

_BARE = re.compile(r"[a-z][A-Za-z0-9_]*")


@lru_cache(maxsize=1024)
def atom_key(text: str) -> str:
    """Write an atom's characters as Prolog would, but with escapes that our own terms allow."""
    if _BARE.fullmatch(text):
        return text
    text = unicodedata.normalize("NFC", text)
    is_word = text[:1].isalpha() and not text[0].isupper() and stray(text) is None
    if is_word and "'" not in text and "." not in text:
        return text
    escaped = (c if c.isprintable() and c not in "'`\\" else f"\\x{ord(c):x}\\" for c in text)
    return "'" + ("".join(escaped) or "\\c") + "'"


def string_key(text: str) -> str:
    return OBJECT + atom_key(f'"{text}"')


def own_key(name: str) -> str:
    """Return the key of one of our own names: the theory's `A` is the atom 'A'."""
    if QUOTED.fullmatch(name):
        return name if name[0] == OBJECT else atom_key(name[1:-1])
    return name if is_numeral(name) else atom_key(name)


class Names:
    """Builds every term of one program.

    `written` holds the keys and variables of all its texts, so that a name made here is new.
    """

    def __init__(self, language: Language, written: Iterable[str]) -> None:
        self.language, self.scope = language, language.scope()
        self.place = Place()  # of what is being read
        self.notes: dict[object, str] = {}
        self.operator = self.unit = ""  # the keys of XOR and of 0, if the program chooses them
        self.quoted: set[str] = (
            set()
        )  # constants that stood in quotes, as public ones do in Tamarin
        self.arities = _theory_names(self.scope)
        self._own: dict[str, list[str]] = {}
        for name in self.arities:
            self._own.setdefault(own_key(name), []).append(name)
        self.written = frozenset(written)
        self._taken = {*self.written, *self.arities, *self._own}
        self._symbols: dict[str, dict[int, str]] = {}
        self._variables: dict[str, str] = {}

    def note(self, topic: object, text: str) -> None:
        """Say something once for each topic."""
        self.notes.setdefault(topic, f"{self.place}: {text}")

    def in_theory(self, key: str) -> bool:
        return key in self._own

    def fresh(self, stem: str) -> Iterator[str]:
        for number in count(1):
            name = f"{stem}{number}"
            if name not in self._taken and own_key(name) not in self._taken:
                self._taken.add(name)
                yield name

    def variable(self, name: str, sort: str = TOP) -> Term:
        if name in self.arities and name not in self._variables:
            self._variables[name] = next(self.fresh(f"{name}_"))
            self.note(
                ("variable", name),
                f"{quoted(name)} is read as a variable, and shown as {self._variables[name]}; "
                "for the theory's symbol of that name, put it in single quotes",
            )
        name = self._variables.get(name, name)
        return Term((self.scope.use(Atom(name if sort == TOP else f"{name}:{sort}", (), True)),))

    def symbol(self, key: str, args: Sequence[Term] = (), spelling: str = "") -> Term:
        """Apply the symbol with this key. If it is new, it is named `spelling`, or else `key`."""
        if key == self.operator and len(args) == 2:
            return args[0] ^ args[1]
        if key == self.unit and not args:
            return ZERO
        term = self._apply(self._name(key, len(args), spelling), tuple(args))
        if args and term and depth_of(term[0]) > (limit := self.scope.max_nesting):
            raise InputError(f"functions and lists are nested past the limit of {limit:,}")
        while self.scope.pending:
            self.scope.events.setdefault(self.scope.pending.pop(), self.place)
        return term

    def _name(self, key: str, arity: int, spelling: str) -> str:
        if own := self._own.get(key):
            return self._chosen(own, arity, spelling or key)
        named = self._symbols.setdefault(key, {})
        if arity not in named and named:
            other, name = next(iter(named.items()))
            name = f"{name[:-1]}/{arity}'" if QUOTED.fullmatch(name) else f"{name}/{arity}"
            is_taken = own_key(name) in self._taken
            named[arity] = next(self.fresh("symbol")) if is_taken else name
            if key[0] != "'":  # an operator such as `-` has two arities as a matter of course
                self.note(
                    ("arity", key),
                    f"{quoted(key)} has {plural(arity, 'argument')} here but {other} earlier, and "
                    "was read as two symbols; rename one if that is meant",
                )
        return named.setdefault(arity, spelling or key)

    def _chosen(self, own: list[str], arity: int, spelling: str) -> str:
        """Choose among the theory's names for one atom, such as Tamarin's `true` and 'true'."""
        fitting = [name for name in own if self.arities[name] in (arity, None)]
        if len(fitting) > 1:
            name = spelling if spelling in fitting else fitting[0]
            self.note(
                ("twins", own[0]),
                f"the theory has both {fitting[0]} and {fitting[1]}, so here quotes do tell them "
                "apart; rename one of them",
            )
            return name
        if fitting:
            return fitting[0]
        # A constant such as 'h' leaves the name h free for a function, and the other way round.
        bare = [name for name in own if name[0] != "'"]
        if bare and self.language.tamarin and not arity:
            return f"'{bare[0]}'"
        return bare[0] if bare else own_key(own[0])

    def _apply(self, name: str, args: tuple[Term, ...]) -> Term:
        scope = self.scope
        if name in self.arities and self.language.tamarin and name[0] != "'" and name[0] != OBJECT:
            return scope.apply(name, args)  # perhaps a macro, even without arguments
        if not args:
            return scope.constant(name)
        # Tamarin has no such functions, but Prolog's operators need them.
        return Scope.apply(scope, name, args) if name[0] == "'" else scope.apply(name, args)

    def converted(self, terms: Sequence[Term]) -> tuple[Term, ...]:
        """Rebuild terms whose symbols are named by their keys."""
        images: dict[Atom, Term] = {}

        def image(term: Term) -> Term:
            return Term(chain.from_iterable(map(images.__getitem__, term)))

        for atom in atoms_in(terms):
            if atom.is_variable:
                images[atom] = self.variable(atom.name)
            else:
                images[atom] = self.symbol(atom.name, list(map(image, atom.args)))
        return tuple(map(image, terms))

    def theory(self) -> Theory:
        """Return the theory, with what it must say of the program's constants."""
        given, known = self.language.theory, self.scope.known
        constants = [name for name, atom in known.items() if not (atom.args or atom.is_variable)]
        declared = dict(given.symbols)
        sorts = dict(self.scope.final_theory().symbols)
        more = {x: sorts[x] for x in constants if x in sorts and not x.startswith(f"{OBJECT}'")}
        variables = chain(known, variables_in(chain(*given.rules)))
        if self.language.tamarin and any(name.endswith(f":{PUB}") for name in variables):
            more |= {x: PUB for x in constants if x in self.quoted and x not in self.arities}
        for name in constants:  # or a certificate's reader would take it for a variable
            if looks_like_variable(name) and name not in self.scope.symbols:
                more.setdefault(name, TOP)
        added = sorted((name, sort) for name, sort in more.items() if name not in declared)
        return given._replace(symbols=(*given.symbols, *added)) if added else given

    def is_free_for(self, arities: dict[str, int]) -> bool:
        """Say whether a notation may use these names: the program itself does not use them."""
        for name, arity in arities.items():
            if self.arities.get(name, arity) not in (arity, None):
                return False
            if name in self.written and name not in self.arities:
                return False
        return True


def _theory_names(scope: Scope) -> dict[str, int | None]:
    """Map each name that the theory or a macro uses to its arity, if that is fixed."""
    names: dict[str, int | None] = dict.fromkeys(scope.refused)
    for name, atom in scope.symbols.items():
        names[name] = len(atom.args) if atom else 0 if QUOTED.fullmatch(name) else None
    if isinstance(scope, TamarinScope):
        bodies = atoms_in(macro.body for macro in scope.macros.values())
        names |= {atom.name: len(atom.args) for atom in bodies if not atom.is_variable}
        names |= scope.arities
    return {name: arity for name, arity in names.items() if not is_numeral(name)}
