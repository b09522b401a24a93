"""Which function of a model is XOR, and which constants are its 0."""

from collections.abc import Sequence
from typing import NamedTuple

from xorcert.languages.proverif.checking.symbols import (
    BITSTRING,
    BOOL,
    Expression,
    Rule,
    Symbol,
    Symbols,
)
from xorcert.languages.proverif.meaning.vocabulary import Vocabulary, name_of
from xorcert.messages import quoted
from xorcert.protocols.processes import source_name
from xorcert.terms import Term, cancel

_CANCELS = "f(f(x,y),y)", "x"
# XOR's full laws are one equation of each line. `c` is any constant.
_LAWS = (
    {("f(f(x,y),z)", "f(x,f(y,z))")},
    {("f(x,y)", "f(y,x)")},
    {("f(x,c)", "x"), ("f(c,x)", "x")},
    {("f(x,x)", "c")},
)
_NONE = "no function is read as XOR, as none has its name or its equations; --xor NAME picks one"
_FUNCTIONS = ("constructor", "destructor", "letfun")


class Xor(NamedTuple):
    function: Symbol | None
    why: str
    zeros: tuple[Symbol, ...] = ()
    notes: tuple[str, ...] = ()


def recognised(symbols: Symbols, equations: Sequence[Rule], wanted: str | None) -> Xor:
    functions = [each for each in symbols.declared.values() if each.role in _FUNCTIONS]
    functions += symbols.implicit.values()
    if wanted is None:
        candidates = _candidates(symbols, functions, equations)
    else:
        candidates = {_named(symbols, functions, wanted): "--xor names it"}
    if len(candidates) > 1:
        several = "; ".join(f"{each}, as {why}" for each, why in list(candidates.items())[:5])
        cause = f"several functions could be XOR ({several})"
        advice = "pick one with --xor NAME, or none with --as-written"
        raise symbols.error(list(candidates)[1].at, f"{cause}; {advice}")
    notes = [
        f"{each} is not taken for XOR, whatever its name says: {_why_not(each, wanted)}"
        for each in functions
        if _has_the_word(each) and each not in candidates and not _is_built_on(each, candidates)
    ]
    if not candidates:
        if zero := symbols.implicit.get("zero"):
            cause = "'zero' is not declared, and the model has no XOR"
            raise symbols.error(zero.at, f"{cause}; declare it with 'const'")
        return Xor(None, _NONE, (), tuple(notes))
    [(function, why)] = candidates.items()
    _require_fit(symbols, function)
    zeros = _zeros(symbols, function, equations)
    why = f"{function} is read as XOR, because {why}"
    if zeros:
        why += f"; its 0 is {' and also '.join(map(str, zeros))}"
    names = [each for each in symbols.declared.values() if each.role == "free name"]
    for each in (*functions, *names):
        if source_name(each.name).lower() == "zero" and not each.arguments and each not in zeros:
            notes.append(f"{each} is not XOR's 0, as no equation says so")
    return Xor(function, why, tuple(zeros), tuple(notes))


def _has_the_word(function: Symbol) -> bool:
    return "xor" in function.name.lower()


def _is_built_on(function: Symbol, candidates: dict[Symbol, str]) -> bool:
    """Nobody takes `unxor`, which rules define beside an XOR, for an XOR of its own."""
    return bool(candidates) and function.role != "constructor"


def _why_not(function: Symbol, wanted: str | None) -> str:
    if len(function.arguments) != 2:
        return "it does not take two arguments"
    if wanted is not None:
        return "--xor names another"
    return f"it is a {function.role} with a meaning of its own; --xor NAME picks a function"


def _candidates(
    symbols: Symbols, functions: Sequence[Symbol], equations: Sequence[Rule]
) -> dict[Symbol, str]:
    shapes: dict[Symbol, set[tuple[str, str]]] = {}
    for equation in equations:
        for left, right in ((equation.left[0], equation.right), (equation.right, equation.left[0])):
            letters: dict[Symbol, str] = {}
            shape = _shape(left, left.symbol, letters), _shape(right, left.symbol, letters)
            shapes.setdefault(left.symbol, set()).add(shape)
    found = {}
    binary = [each for each in functions if len(each.arguments) == 2]
    for function in binary:
        stated = shapes.get(function, set())
        if function is symbols.implicit.get("xor"):
            found[function] = "it is used but not declared"
        elif all(stated & law for law in _LAWS):
            found[function] = "it has XOR's laws"
        elif _CANCELS in stated:
            name = source_name(function.name)
            found[function] = f"it has the equation {name}({name}(x, y), y) = x"
        elif _has_the_word(function) and function.role == "constructor":
            found[function] = "its name holds the word 'xor'"
    if found:
        return found
    by_rules = [each for each in binary if _has_the_word(each) and _rules_are_laws(symbols, each)]
    return dict.fromkeys(by_rules, "its name holds the word 'xor', and its rules are XOR's laws")


def _shape(term: Expression, function: Symbol, letters: dict[Symbol, str]) -> str:
    """Spell a term with `f` for the function, and its variables in the order in which they come."""
    symbol = term.symbol
    if term.kind == "variable" and symbol.body is None:
        return letters.setdefault(symbol, "xyz?"[min(len(letters), 3)])
    if term.kind == "apply" and not term.parts:
        return "c"
    if term.kind != "apply" or symbol is not function:
        return "?"
    return f"f({','.join([_shape(part, function, letters) for part in term.parts])})"


def _rules_are_laws(symbols: Symbols, function: Symbol) -> bool:
    if not function.rules:
        return False
    words = Vocabulary(symbols, function, _zeros(symbols, function, ()))
    return not any(_sum_of_sides(words, rule) for rule in function.rules)


def _sum_of_sides(words: Vocabulary, rule: Rule) -> set[str]:
    """Name the summands that do not cancel."""
    values: dict[Symbol, Term] = {}
    atoms = [atom for side in (*rule.left, rule.right) for atom in words.constructed(side, values)]
    return {"" if atom.args else atom.name for atom in cancel(atoms)}


def _named(symbols: Symbols, functions: Sequence[Symbol], name: str) -> Symbol:
    binary = {each.name: each for each in functions if len(each.arguments) == 2}
    if name in binary:
        return binary[name]
    known = ", ".join(map(str, list(binary.values())[:10]))
    advice = f"use one of {known}" if known else "leave it out"
    cause = f"--xor names {quoted(name)}, but the model has no such function of two arguments"
    raise symbols.sources.places[-1].error(f"{cause}; {advice}")


def _require_fit(symbols: Symbols, function: Symbol) -> None:
    if function.data:
        cause, advice = "it is [data], and no sum can be taken apart", "remove [data]"
    elif function.private:
        cause, advice = "it is [private], and anyone can add", "remove [private]"
    elif symbols.typed and set(function.arguments) != {function.type}:
        cause, advice = "types are respected, and it mixes them", "give it a single type"
    elif symbols.typed and "zero" in symbols.implicit and function.type != BITSTRING:
        cause, advice = "the undeclared 'zero' has another type", "declare 'zero' with its law"
    else:
        return
    cause = f"{function} cannot be XOR: {cause}"
    raise symbols.error(function.at, f"{cause}; {advice}, or use --as-written")


def _zeros(symbols: Symbols, function: Symbol, equations: Sequence[Rule]) -> list[Symbol]:
    """A constant is 0 if an equation says just that, once XOR's laws have been used."""
    zeros = [symbols.implicit["zero"]] if "zero" in symbols.implicit else []
    constants = {
        name_of(each): each
        for each in symbols.declared.values()
        if each.role == "constructor" and not each.arguments and each.type != BOOL
    }
    words = Vocabulary(symbols, function, zeros)
    for rule in (*equations, *function.rules):
        left = _sum_of_sides(words, rule)
        if len(left) == 1 and (constant := constants.get(left.pop())):
            zeros.append(constant)
    return zeros
