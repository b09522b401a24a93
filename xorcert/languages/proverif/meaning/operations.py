"""All that the attacker can compute."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import product

from xorcert.languages.proverif.checking.symbols import Symbol
from xorcert.languages.proverif.limits import MAX_MAY_FAIL
from xorcert.languages.proverif.meaning.destructors import Reduction
from xorcert.languages.proverif.meaning.vocabulary import Vocabulary, name_of, term_of
from xorcert.protocols.processes import Operation, Rewrite, source_name
from xorcert.terms import ZERO


def operations_of(
    words: Vocabulary, destructors: Mapping[Symbol, Sequence[Reduction]], idle: Collection[str]
) -> tuple[Operation, ...]:
    """A tuple of a kind that the model never uses is as good as a new name, and so is left out."""
    symbols = words.symbols
    functions = [*symbols.declared.values(), *symbols.implicit.values(), *symbols.tuples.values()]
    if symbols.uses_nat:
        functions += [symbols.zero, symbols.successor]
    found: list[Operation] = []
    for symbol in functions:
        vanishes = symbol.converter and not symbols.typed
        if symbol.private or vanishes or symbol in words.zeros or name_of(symbol) in idle:
            continue
        if symbol is words.xor or symbol.role in ("constructor", "free name"):
            found += _constructor(words, symbol)
        elif symbol in destructors:
            found += _destructor(words, symbol, destructors[symbol])
    if words.xor:
        label = source_name(words.zeros[0].name) if words.zeros else "0"
        found.append(Operation(label, (Rewrite((), ZERO),)))
    return tuple(found)


def _constructor(words: Vocabulary, symbol: Symbol) -> Iterator[Operation]:
    arguments = tuple(term_of(words.variable(each)) for each in symbol.arguments)
    label, built = source_name(symbol.name), words.applied(symbol, arguments)
    yield Operation(label, (Rewrite(arguments, built),))
    if symbol.data:
        for number, argument in enumerate(arguments, 1):
            yield Operation(f"{number}-proj-{label}", (Rewrite((built,), argument),))


def _destructor(
    words: Vocabulary, symbol: Symbol, reductions: Sequence[Reduction]
) -> Iterator[Operation]:
    """The attacker can make any argument fail. Each way to do so is an operation of its own."""
    ways = [[False] for _ in symbol.arguments]
    for rule in reductions:
        for position, pattern in enumerate(rule.patterns):
            if pattern is None or rule.may_fail.intersection(pattern):
                ways[position] = [False, True]
    if sum(len(way) - 1 for way in ways) > MAX_MAY_FAIL:
        cause = f"more than {MAX_MAY_FAIL} arguments of {symbol} may fail, which is the limit"
        raise words.symbols.error(symbol.at, f"{cause}; split it in two")
    for failed in product(*ways):
        rewrites = [rewrite for rule in reductions if (rewrite := rule.given(failed))]
        while rewrites and rewrites[-1].result is None:
            rewrites.pop()
        label = source_name(symbol.name)
        if any(failed):
            label += f"[{', '.join('fail' if fails else '_' for fails in failed)}]"
        if rewrites:
            yield Operation(label, tuple(rewrites))
