"""Tamarin's notation for terms. What it says of sorts ends up in an ordinary theory."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from xorcert.errors import InputError
from xorcert.messages import plural, quoted
from xorcert.substitutions import substitute
from xorcert.syntax.names import ANSWER, Scope, is_numeral, require_sort
from xorcert.terms import ZERO, Atom, Term, atoms_in, depth_of
from xorcert.theories import TOP, Theory

FRESH, PUB = "Fresh", "Pub"
SORTS = ((FRESH, (TOP,)), (PUB, (TOP,)))
MAX_MACRO_ATOMS = 100_000

_SIGILS = {"~": FRESH, "$": PUB}
_SUFFIXES = {"fresh": "~", "pub": "$", "msg": "", "nat": "%", "node": "#"}
_INDEX = re.compile(r"(.*)\.([0-9]+)")

_DH = "Diffie-Hellman is not supported"
_BILINEAR = "bilinear pairing is not supported"
_MULTISET = "multisets are not supported"
_NATURAL = "natural numbers are not supported"
_OPERATORS = {
    "^": f"in Tamarin '^' is a power, and {_DH}; XOR is written XOR or ⊕",
    "*": f"in Tamarin '*' is a product, and {_DH}; XOR is written XOR or ⊕",
    "+": f"in Tamarin '+' is multiset union, and {_MULTISET}; XOR is written XOR or ⊕",
    "++": f"in Tamarin '++' is multiset union, and {_MULTISET}",
    "%'": f"in Tamarin %'c' is a natural number, and {_NATURAL}",
    "%+": f"in Tamarin '%+' is addition, and {_NATURAL}",
}
# Tamarin lets no model declare these.
_RESERVED = {
    **dict.fromkeys(("exp", "inv", "mult", "one", "DH_neutral"), _DH),
    **dict.fromkeys(("pmult", "em"), _BILINEAR),
    **dict.fromkeys(("mun", "union"), _MULTISET),
    "diff": "it stands for two problems; write one for each side",
}


class Macro(NamedTuple):
    name: str
    parameters: tuple[str, ...]
    body: Term


class Signature(NamedTuple):
    """What a model declares. Without a `file`, any other function may be used too."""

    functions: tuple[tuple[str, int], ...]
    macros: tuple[Macro, ...] = ()
    file: str = ""

    def scope(self, theory: Theory) -> TamarinScope:
        return TamarinScope(self, theory)


class TamarinScope(Scope):
    """`~x`, `$x` and `x` are three variables, and `'x'` is a public constant."""

    is_plain = False
    has_braces = True

    def __init__(self, signature: Signature, theory: Theory) -> None:
        super().__init__(theory=theory)
        self.signature = signature
        self.arities = dict(signature.functions)
        self.meant = set(self.arities)
        self.macros = {macro.name: macro for macro in signature.macros}

    def canonical(self, name: str) -> str:
        name = super().canonical(name)
        if name not in self.known and (indexed := _INDEX.fullmatch(name)):
            index = indexed[2].lstrip("0")
            return f"{indexed[1]}.{index}" if index else indexed[1]
        return name

    def term(self, name: str) -> Term:
        known = self.known.get(name)
        if name in self.macros and not self.macros[name].parameters:
            return self.apply(name, ())
        is_nullary = self.arities.get(name, 0 if name in self.refused else 1) == 0
        is_nullary |= name == "DH_neutral"
        if name == "zero" or is_numeral(name) or is_nullary or name[-1] == name[0] == "'":
            return self.constant(name)
        if known is not None and not known.args:
            return Term((known,))
        return Term((self.variable(name),))

    def constant(self, name: str) -> Term:
        if name == "zero":
            return ZERO
        if name == "1" and not self.theory.bits:
            raise InputError(f"in Tamarin 1 is the unit of products, and {_DH}; a constant is '1'")
        if is_numeral(name) and name != "0" and not self.theory.bits:
            raise InputError(f"Tamarin has no numerals; a public constant is {quoted(name)}")
        if name == "DH_neutral":
            raise InputError(f"{quoted(name)} is built into Tamarin, but {_DH}")
        is_new = name not in self.known and name not in self.symbols
        if is_new and self.mode == ANSWER and name[-1] == "'":
            raise InputError(f"the problem does not use the constant {name[:50]}")
        return super().constant(name)

    def variable(self, name: str) -> Atom:
        if name in self.aliases or name in self.sorts:
            return super().variable(name)
        if name[0] in "%#" and self.mode != ANSWER:
            what = f"a natural number, and {_NATURAL}" if name[0] == "%" else "a time point"
            raise InputError(f"in Tamarin {quoted(name)} is {what}")
        if name == "zero" or self.arities.get(name) == 0:
            raise InputError(f"{quoted(name)} is a constant in Tamarin, and cannot be a variable")
        if name in self.arities:  # Tamarin keeps the variable apart, and calls it x.0 too
            self.pending.append(("renamed", name))
            name += ".0"
        sort = _SIGILS.get(name[0])
        if sort and self.mode == ANSWER:
            return super().variable(name if ":" in name else f"{name}:{sort}")
        if sort:
            self.sorts[name] = sort
        return super().variable(name)

    def sorted(self, stem: str, sort: str) -> Atom:
        if sort not in _SUFFIXES:
            given = _SIGILS.get(stem[0])
            if given and require_sort(sort, self.theory) != given:
                raise InputError(f"{quoted(stem)} has the sort {given}, not {sort}")
            return super().sorted(stem, sort)
        sigil = _SUFFIXES[sort]
        if stem[0] in "~$%#" and stem[0] != sigil:
            raise InputError(f"{quoted(stem)} cannot have the sort {sort}")
        if sort == "nat":
            raise InputError(f"{quoted(stem)} is a natural number, and {_NATURAL}")
        return self.variable(sigil + stem.removeprefix(sigil))

    def apply(self, symbol: str, arguments: tuple[Term, ...]) -> Term:
        arity = self.arities.get(symbol)
        if arity is None and symbol in _RESERVED:
            raise InputError(f"{quoted(symbol)} is built into Tamarin, but {_RESERVED[symbol]}")
        if symbol[0] in "~$%#'":
            raise InputError(f"{quoted(symbol)} cannot be a function")
        if arity == 1 and len(arguments) > 1:
            arguments = (self.paired(arguments),)
        if arity is not None and arity != len(arguments):
            wanted = plural(arity, "argument")
            raise InputError(f"{quoted(symbol)} takes {wanted} in Tamarin, not {len(arguments)}")
        if symbol in self.macros:
            return self._expanded(self.macros[symbol], arguments)
        if arity is None and self.signature.file:
            self.pending.append(("undeclared", symbol))
        return super().apply(symbol, arguments) if arguments else self.constant(symbol)

    def _expanded(self, macro: Macro, arguments: Sequence[Term]) -> Term:
        result = substitute(dict(zip(macro.parameters, arguments, strict=True)), macro.body)
        atoms = atoms_in([result])
        if len(atoms) > MAX_MACRO_ATOMS or (atoms and depth_of(atoms[-1]) > self.max_nesting):
            limits = f"{MAX_MACRO_ATOMS:,} subterms, {self.max_nesting:,} deep"
            raise InputError(f"the macro {quoted(macro.name)} expands past the limit of {limits}")
        for atom in atoms:
            if atom.is_variable:
                self.variable(atom.name)
            else:
                self.use(atom)
        return result

    def spell(self, spelling: str) -> None:
        # xorcert prints XOR as `+`, and must be able to read its own answers.
        if spelling == "^" or (spelling == "+" and self.mode != ANSWER):
            raise InputError(_OPERATORS[spelling])
        self.spellings.add(spelling)
        if "+" in self.spellings and len(self.spellings) > 1:
            raise InputError(f"'+' is used beside another XOR; {_OPERATORS['+']}")

    def refusal(self, operator: str) -> str | None:
        return _OPERATORS.get(operator)

    def final_theory(self) -> Theory:
        """Constants such as 'a' and ~'n' have sorts, which the theory must list."""
        sorts = {**_SIGILS, "'": PUB}
        new = (
            x for x, atom in self.known.items() if not atom.is_variable and x not in self.symbols
        )
        more = [(name, sorts[name[0]]) for name in new if name[0] in sorts]
        theory = self.theory
        return theory._replace(symbols=(*theory.symbols, *sorted(more))) if more else theory
