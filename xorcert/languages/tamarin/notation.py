"""Tamarin's notation for terms. What it says of sorts ends up in an ordinary theory."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from xorcert.errors import InputError
from xorcert.messages import plural, quoted
from xorcert.substitutions import substitute
from xorcert.syntax.names import ANSWER, Scope, is_numeral, require_sort
from xorcert.terms import ZERO, Atom, Term, atoms_in, depth_of, xor
from xorcert.theories import TOP, Theory

FRESH, PUB = "Fresh", "Pub"
SORTS = ((FRESH, (TOP,)), (PUB, (TOP,)))
MAX_MACRO_ATOMS = 100_000

SIGILS = {"~": FRESH, "$": PUB}
CONSTANT_SORTS = {**SIGILS, "'": PUB}
SUFFIXES = {"fresh": "~", "pub": "$", "msg": "", "nat": "%", "node": "#"}
_INDEX = re.compile(r"(.*)\.([0-9]+)")

DH = "Diffie-Hellman is not supported"
_BILINEAR = "bilinear pairing is not supported"
_MULTISET = "multisets are not supported"
NATURAL = "natural numbers are not supported"
OPERATORS = {
    "^": f"in Tamarin '^' is a power, and {DH}; XOR is written XOR or ⊕",
    "*": f"in Tamarin '*' is a product, and {DH}; XOR is written XOR or ⊕",
    "+": f"in Tamarin '+' is multiset union, and {_MULTISET}; XOR is written XOR or ⊕",
    "++": f"in Tamarin '++' is multiset union, and {_MULTISET}",
    "%'": f"in Tamarin %'c' is a natural number, and {NATURAL}",
    "%+": f"in Tamarin '%+' is addition, and {NATURAL}",
}
# Tamarin lets no model declare these.
RESERVED = {
    **dict.fromkeys(("exp", "inv", "mult", "one", "DH_neutral"), DH),
    **dict.fromkeys(("pmult", "em"), _BILINEAR),
    **dict.fromkeys(("mun", "union"), _MULTISET),
    "diff": "it stands for two problems; write one for each side",
}


class Macro(NamedTuple):
    name: str
    parameters: tuple[str, ...]
    body: Term


def expanded(macro: Macro, arguments: Sequence[Term], max_nesting: int) -> Term:
    result = substitute(dict(zip(macro.parameters, arguments, strict=True)), macro.body)
    atoms = atoms_in([result])
    if len(atoms) > MAX_MACRO_ATOMS or (atoms and depth_of(atoms[-1]) > max_nesting):
        limits = f"{MAX_MACRO_ATOMS:,} subterms, {max_nesting:,} deep"
        raise InputError(f"the macro {quoted(macro.name)} expands past the limit of {limits}")
    return result


def constant_name(text: str) -> str:
    """Tamarin drops white space before and after the opening quote."""
    sigil, quote, rest = text.partition("'")
    return sigil.strip() + quote + (rest.lstrip() if rest.strip() != "'" else rest)


class Signature(NamedTuple):
    """What a model declares. Without a `file`, any other function may be used too."""

    functions: tuple[tuple[str, int], ...]
    macros: tuple[Macro, ...] = ()
    file: str = ""
    infixes: tuple[str, ...] = ()  # an AC symbol that is XOR; it and its unit are macros too
    has_zero: bool = True  # whether Tamarin too takes `zero` for the unit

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
        self.infixes = signature.infixes
        self.macros = {macro.name: macro for macro in signature.macros}

    def canonical(self, name: str) -> str:
        name = super().canonical(constant_name(name) if name.startswith(("'", "~'")) else name)
        if name not in self.known and (indexed := _INDEX.fullmatch(name)):
            index = indexed[2].lstrip("0")
            return f"{indexed[1]}.{index}" if index else indexed[1]
        return name

    def term(self, name: str) -> Term:
        known = self.known.get(name)
        is_nullary = self.arities.get(name, 0 if name in self.refused else 1) == 0
        is_nullary |= name == "DH_neutral"
        if name == "zero" or is_numeral(name) or is_nullary or name[-1] == name[0] == "'":
            return self.constant(name)
        if known is not None and not known.args:
            return Term((known,))
        return Term((self.variable(name),))

    def constant(self, name: str) -> Term:
        if name in self.macros:
            return self.apply(name, ())
        if name == "zero":
            if not self.signature.has_zero and self.mode != ANSWER:
                self.pending.append(("zero", name))
            return ZERO
        if name == "1" and not self.theory.bits:
            raise InputError(f"in Tamarin 1 is the unit of products, and {DH}; a constant is '1'")
        if is_numeral(name) and name != "0" and not self.theory.bits:
            raise InputError(f"Tamarin has no numerals; a public constant is {quoted(name)}")
        if name == "DH_neutral":
            raise InputError(f"{quoted(name)} is built into Tamarin, but {DH}")
        is_new = name not in self.known and name not in self.symbols
        if is_new and self.mode == ANSWER and name[-1] == "'":
            raise InputError(f"the problem does not use the constant {name[:50]}")
        return super().constant(name)

    def variable(self, name: str) -> Atom:
        if name in self.aliases or name in self.sorts:
            return super().variable(name)
        if name[0] in "%#" and self.mode != ANSWER:
            what = f"a natural number, and {NATURAL}" if name[0] == "%" else "a time point"
            raise InputError(f"in Tamarin {quoted(name)} is {what}")
        if name == "zero" or self.arities.get(name) == 0:
            raise InputError(f"{quoted(name)} is a constant in Tamarin, and cannot be a variable")
        if name in self.arities:  # Tamarin keeps the variable apart, and calls it x.0 too
            self.pending.append(("renamed", name))
            name += ".0"
        sort = SIGILS.get(name[0])
        if sort and self.mode == ANSWER:
            return super().variable(name if ":" in name else f"{name}:{sort}")
        if sort:
            self.sorts[name] = sort
        return super().variable(name)

    def sorted(self, stem: str, sort: str) -> Atom:
        if sort not in SUFFIXES:
            given = SIGILS.get(stem[0])
            if given and require_sort(sort, self.theory) != given:
                raise InputError(f"{quoted(stem)} has the sort {given}, not {sort}")
            return super().sorted(stem, sort)
        sigil = SUFFIXES[sort]
        if stem[0] in "~$%#" and stem[0] != sigil:
            raise InputError(f"{quoted(stem)} cannot have the sort {sort}")
        if sort == "nat":
            raise InputError(f"{quoted(stem)} is a natural number, and {NATURAL}")
        return self.variable(sigil + stem.removeprefix(sigil))

    def apply(self, symbol: str, arguments: tuple[Term, ...]) -> Term:
        arity = self.arities.get(symbol)
        if arity is None and symbol in RESERVED:
            raise InputError(f"{quoted(symbol)} is built into Tamarin, but {RESERVED[symbol]}")
        if symbol[0] in "~$%#'":
            raise InputError(f"{quoted(symbol)} cannot be a function")
        if symbol in self.infixes and len(arguments) > 1:
            return xor(*arguments)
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
        result = expanded(macro, arguments, self.max_nesting)
        for atom in atoms_in([result]):
            if atom.is_variable:
                self.variable(atom.name)
            else:
                self.use(atom)
        return result

    def spell(self, spelling: str) -> None:
        # xorcert prints XOR as `+`, and must be able to read its own answers.
        if spelling == "^" or (spelling == "+" and self.mode != ANSWER):
            raise InputError(OPERATORS[spelling])
        self.spellings.add(spelling)
        if "+" in self.spellings and len(self.spellings) > 1:
            raise InputError(f"'+' is used beside another XOR; {OPERATORS['+']}")

    def refusal(self, operator: str) -> str | None:
        return OPERATORS.get(operator)

    def final_theory(self) -> Theory:
        """Constants such as 'a' and ~'n' have sorts, which the theory must list."""
        sorts = CONSTANT_SORTS
        new = (
            x for x, atom in self.known.items() if not atom.is_variable and x not in self.symbols
        )
        more = [(name, sorts[name[0]]) for name in new if name[0] in sorts]
        theory = self.theory
        return theory._replace(symbols=(*theory.symbols, *sorted(more))) if more else theory
