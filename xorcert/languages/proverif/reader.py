"""A ProVerif model, read as a protocol and its queries. Proofs rest on this being exact."""

import os
from collections.abc import Iterable, Iterator, Sequence

from xorcert.errors import InputError, Place
from xorcert.languages.proverif.checking.declarations import checked
from xorcert.languages.proverif.checking.symbols import (
    BITSTRING,
    BOOL,
    Symbol,
    Symbols,
    expressions_in,
)
from xorcert.languages.proverif.limits import deep_recursion
from xorcert.languages.proverif.meaning.destructors import reductions_of, require_one_result
from xorcert.languages.proverif.meaning.equations import Equations, theory_of
from xorcert.languages.proverif.meaning.operations import operations_of
from xorcert.languages.proverif.meaning.process import Compiler
from xorcert.languages.proverif.meaning.queries import Queries
from xorcert.languages.proverif.meaning.vocabulary import Vocabulary, name_of
from xorcert.languages.proverif.meaning.xor import Xor, recognised
from xorcert.languages.proverif.parsing.tree import Sources
from xorcert.messages import quoted
from xorcert.protocols.processes import Model, Protocol, Query, Unsupported, source_name
from xorcert.storage.files import read_text

_AS_WRITTEN = Xor(None, "no function is read as XOR, because of --as-written")
_Path = str | os.PathLike[str]


def load_file(path: _Path, is_library: bool = False) -> tuple[str, Place]:
    """As in ProVerif, the name of a library may lack its '.pvl'."""
    if is_library and not os.path.isfile(path) and os.path.isfile(f"{os.fspath(path)}.pvl"):
        path = f"{os.fspath(path)}.pvl"
    name, text = read_text(path)
    return text, Place(name)


def load_model(
    path: _Path, libraries: Iterable[_Path] = (), xor: str | None = None, as_written: bool = False
) -> Model:
    text, place = load_file(path)
    return read_model(text, place, [load_file(each, True) for each in libraries], xor, as_written)


def read_model(
    text: str,
    place: Place,
    libraries: Sequence[tuple[str, Place]] = (),
    xor: str | None = None,
    as_written: bool = False,
) -> Model:
    """`xor` names the function that is XOR. With `as_written`, none is."""
    if xor is not None and as_written:
        raise InputError("--xor picks an XOR, and --as-written picks none; give only one of them")
    sources = Sources([*libraries, (text, place)])
    with deep_recursion():
        try:
            model = _read(sources, xor, as_written)
            return model._replace(text=text, libraries=tuple(each for each, _ in libraries))
        except RecursionError:  # each limit holds, but a chain of `let` multiplies them
            cause = "with its definitions put in, a term is nested too deep; make it smaller"
    raise place.error(cause)


def _read(sources: Sources, wanted: str | None, as_written: bool) -> Model:
    model = checked(sources, as_written)
    symbols, settings = model.symbols, model.settings
    xor = _AS_WRITTEN if as_written else recognised(symbols, model.equations, wanted)
    words = Vocabulary(symbols, xor.function, xor.zeros)
    queries = Queries(words, model)
    declared = [each for each in symbols.declared.values() if each is not xor.function]
    equations = theory_of(words, model.equations, _in_use(declared, queries.used, symbols))
    if any(name in equations.doubtful for name in _opened(declared, symbols)):
        # A match may then give any value, which may hide a secret in an unused function.
        _add_unused_tuples(symbols)
        equations = theory_of(words, model.equations, _in_use(declared, set(declared), symbols))
    destructors = {each: reductions_of(words, each) for each in declared if each.rules}
    for destructor, reductions in destructors.items():
        require_one_result(words, equations.theory, destructor, reductions)
    compiler = Compiler(words, destructors, equations, queries.marks, settings.precise)
    process = compiler.main(model.process)
    operations = operations_of(words, destructors, equations.idle)
    protocol = Protocol(equations.theory, equations.omitted, operations, settings.passive, process)
    found = queries.found
    obstacles = [*settings.obstacles, *queries.obstacles, *compiler.obstacles]
    if obstacles := [*obstacles, *_joined_booleans(equations)]:
        found = [
            Unsupported(obstacles[0], each.label, each.line) if isinstance(each, Query) else each
            for each in found
        ]
    names = (source_name(xor.function.name),) if xor.function else ()
    notes = (*xor.notes, *equations.notes, *_taken_in_order(destructors, equations))
    notes += (*queries.notes, *_never_true(declared, protocol))
    return Model(protocol, tuple(found), names, notes, why_xor=xor.why)


def _in_use(declared: Sequence[Symbol], used: set[Symbol], symbols: Symbols) -> set[str]:
    """Name the functions in the process, the queries and the destructors, and the data ones."""
    sides = [side for each in declared for rule in each.rules for side in (*rule.left, rule.right)]
    used = used | {part.symbol for side in sides for part in expressions_in(side)}
    data = [*symbols.tuples.values(), symbols.zero, symbols.successor]
    return {name_of(each) for each in (*used, *data, *(each for each in declared if each.data))}


def _opened(declared: Sequence[Symbol], symbols: Symbols) -> Iterator[str]:
    """Name the functions that a destructor or a projection takes apart."""
    for each in (*declared, *symbols.tuples.values(), symbols.successor):
        yield from _matched_by(each)
        if each.data and each.arguments:
            yield name_of(each)


def _matched_by(destructor: Symbol) -> list[str]:
    patterns = [pattern for rule in destructor.rules for pattern in rule.left]
    return [name_of(part.symbol) for side in patterns for part in expressions_in(side)]


def _add_unused_tuples(symbols: Symbols) -> None:
    """Nests of these, which are wider than the model's own, can stand for all other tuples."""
    width = max((len(each.arguments) for each in symbols.tuples.values()), default=1)
    for each in symbols.declared.values():
        if each.role == "type":
            symbols.tuple([each.name, *[BITSTRING] * width])


def _joined_booleans(equations: Equations) -> Iterator[str]:
    """The process is built on `false` not being `true`: a comparison leads straight to a branch."""
    if (place := equations.joined) is not None:
        yield (
            f"the equation on {place} is left out and could make 'true' equal 'false', which is "
            "not supported; define the functions that return them with 'reduc'"
        )


def _taken_in_order(destructors: Iterable[Symbol], equations: Equations) -> Iterator[str]:
    """Note each destructor whose rules could overlap in a way that the theory does not show."""
    for each in destructors:
        names = _matched_by(each)
        places = [equations.doubtful[name] for name in names if name in equations.doubtful]
        if places and len(each.rules) > 1 and not each.ordered:
            yield (
                f"if the equation on {places[0]} lets several rules of {each} match, the first "
                "one counts; join them with 'otherwise' to say so"
            )


def _never_true(declared: Sequence[Symbol], protocol: Protocol) -> Iterator[str]:
    """Note each constructor of booleans that no equation gives a value. It looks like a test."""
    sides = [rule.left for rule in protocol.theory.rules]
    sides += [side for law in protocol.omitted for side in (law.left, law.right)]
    defined = {source_name(atom.name) for side in sides for atom in side}
    for each in declared:
        is_test = each.role == "constructor" and each.type == BOOL and each.arguments
        if is_test and each.name not in defined:
            yield (
                f"{quoted(each.name)} is a constructor, so it is never true and no test of it "
                "passes; define it with 'reduc'"
            )
