"""Steps and other evidence as JSON. The annotations of a record's fields give its shape."""

import re
from collections.abc import Callable, Container, Iterator, Mapping
from functools import cache
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

from xorcert import certificates as c
from xorcert.errors import InputError, Place
from xorcert.limits import Budget
from xorcert.messages import quoted
from xorcert.syntax.names import Scope, canonical
from xorcert.syntax.parser import parse_term
from xorcert.syntax.printer import Printer
from xorcert.syntax.strict_json import choice, expect, fields
from xorcert.syntax.trees import read_term
from xorcert.terms import Atom, Term

# Steps may hold derivations, and reading them recurses.
MAX_INNER = 20

Read = Callable[["Reader", Any, Place], Any]

_STEPS = {name: step for step, name in c.RULES.items()}


class Reader:
    """Reads values whose terms are in `scope`. `newer` is the first thing that needs version 2."""

    def __init__(self, scope: Scope, budget: Budget | None = None) -> None:
        self.budget = budget or Budget()
        self.scope = scope
        self.newer: Place | None = None
        self.depth = 0

    def read(self, hint: Any, value: Any, place: Place, what: str = "item") -> Any:
        """Read a value of the type `hint`. `what` names the items of a list."""
        return _reader(hint, what)(self, value, place)

    def record(self, kind: Any, value: Any, place: Place, what: str, *tag: str) -> Any:
        required = [key for key in kind._fields if key not in kind._field_defaults]
        fields(value, place, what, (*tag, *required), kind._field_defaults)
        found = {
            key: read(self, value[key], place.inside(key))
            for key, read in _field_readers(kind)
            if key in value
        }
        if not self.newer and (kind not in c.FIRST_RECORDS or len(found) > len(required)):
            self.newer = place
        return kind(**found)

    def step(self, value: Any, place: Place) -> Any:
        self.budget.remaining()
        kind = _STEPS[_tag(value, place, "a step", "rule", _STEPS)]
        self.depth += 1
        if self.depth > MAX_INNER:
            raise place.error(f"derivations are nested past the limit of {MAX_INNER}")
        step = self.record(kind, value, place, "a step", "rule")
        self.depth -= 1
        return step

    def one_of(self, kinds: Mapping[str, Any], value: Any, place: Place, what: str) -> Any:
        """Read a record that says which of `kinds` it is."""
        kind = kinds[_tag(value, place, what, "kind", kinds)]
        return self.record(kind, value, place, what, "kind")

    def counterexample(self, value: Any, place: Place) -> Any:
        """Kinds that refute one claim are told apart by their keys."""
        claims = dict.fromkeys(claim for each in c.REFUTES.values() for claim in each)
        claim = _tag(value, place, "a counterexample", "claim", claims)
        kinds: list[Any] = [kind for kind, refuted in c.REFUTES.items() if claim in refuted]
        kind = max(kinds, key=lambda kind: len(value.keys() & kind._fields))
        return self.record(kind, value, place, "a counterexample", "claim")

    def numbers(self, value: Any, place: Place) -> tuple[int, ...]:
        if set(map(type, expect(value, list, place, "this"))) <= {int}:
            return tuple(value)
        try:
            return tuple([expect(each, int, place, "this") for each in value])
        except InputError:
            raise place.error("this must be a list of whole numbers") from None

    def name(self, value: Any, place: Place) -> str:
        if expect(value, str, place, "a name") in self.scope.known:
            return str(value)
        try:
            return canonical(value)
        except InputError as error:
            raise place.error(error.cause) from None

    def signature(self, value: str, place: Place) -> tuple[str, int]:
        if not (match := re.fullmatch(r"(.+)/(0|[1-9][0-9]{0,8})", value)):
            raise place.error("this is written name/arity, as in f/2")
        return match[1], int(match[2])

    def term(self, value: Any, place: Place) -> Term:
        self.budget.remaining()
        return parse_term(expect(value, str, place, "a term"), self.scope, place)

    def atom(self, value: Any, place: Place) -> Atom:
        if len(term := self.term(value, place)) != 1:
            raise place.error("this must be one variable or application, not a sum")
        return term[0]

    def substitution(self, value: Any, place: Place) -> dict[str, Term]:
        found: dict[str, Term] = {}
        for key, term in expect(value, dict, place, "a substitution").items():
            self.budget.remaining()
            if (name := self.name(key, place)) in found:
                raise place.error(f"{quoted(name)} is bound twice")
            found[name] = read_term(term, self.scope, place.inside(f"binding of {quoted(name)}"))
        return found


def _tag(value: Any, place: Place, what: str, tag: str, known: Mapping[str, object]) -> str:
    if tag not in expect(value, dict, place, what):
        raise place.error(f"{what} lacks the key '{tag}'")
    return choice(value[tag], known, place, tag)


@cache
def _field_readers(kind: Any) -> list[tuple[str, Read]]:
    hints = get_type_hints(kind)
    return [(key, _reader(hints[key], key.removesuffix("s"))) for key in kind._fields]


@cache
def _reader(hint: Any, what: str) -> Read:
    simple: dict[Any, Read] = {
        Term: lambda reader, value, place: reader.term(value, place),
        Atom: Reader.atom,
        str: lambda reader, value, place: reader.name(value, place),
        Mapping[str, Term]: lambda reader, value, place: reader.substitution(value, place),
        tuple[int, ...]: Reader.numbers,
        c.Counterexample: Reader.counterexample,
    }
    origin, parts = get_origin(hint), get_args(hint)
    if hint in simple:
        return simple[hint]
    if hint in (int, bool):
        return lambda _, value, place: expect(value, hint, place, "this")
    if is_step(hint):
        return Reader.step
    if origin in (Union, UnionType):
        return _union_reader(parts, what)
    if origin is frozenset:
        items = _list_reader(parts[0], what)
        return lambda reader, value, place: frozenset(items(reader, value, place))
    if origin is Mapping:
        return _table_reader(parts[1], what)
    if origin is tuple and parts[-1] is ...:
        return _list_reader(parts[0], "step" if is_step(parts[0]) else what)
    if origin is tuple:
        return _row_reader([_reader(part, what) for part in parts])
    return lambda reader, value, place: reader.record(hint, value, place, f"each {what}")


def is_step(hint: Any) -> bool:
    """Say whether a field of this type holds a step of any kind, which names its rule."""
    return hint in (Any, c.Step)


@cache
def kind_name(kind: Any) -> str:
    """Return the name of a record among others that may stand in its place."""
    return re.sub("(?<=.)(?=[A-Z])", "-", kind.__name__).lower()


def _union_reader(parts: tuple[Any, ...], what: str) -> Read:
    kinds = [part for part in parts if part is not NoneType]
    if len(kinds) < len(parts):
        read = _reader(kinds[0], what) if len(kinds) == 1 else _union_reader(tuple(kinds), what)
        return lambda reader, value, place: None if value is None else read(reader, value, place)
    named = {kind_name(kind): kind for kind in kinds}
    return lambda reader, value, place: reader.one_of(named, value, place, f"each {what}")


def _table_reader(item: Any, what: str) -> Read:
    """The keys are names with their numbers of arguments."""

    def read(reader: Reader, value: Any, place: Place) -> Any:
        found = {}
        for key, part in expect(value, dict, place, f"the {what}s").items():
            inner = place.inside(f"{what} {quoted(key)}")
            found[reader.signature(key, inner)] = reader.read(item, part, inner, "row")
        return found

    return read


def _list_reader(item: Any, what: str) -> Read:
    def read(reader: Reader, value: Any, place: Place) -> Any:
        items = enumerate(expect(value, list, place, f"the {what}s"), 1)
        each = _reader(item, what)
        return tuple([each(reader, part, place.inside(f"{what} {n}")) for n, part in items])

    return read


def _row_reader(readers: list[Read]) -> Read:
    def read(reader: Reader, value: Any, place: Place) -> Any:
        if len(expect(value, list, place, "this")) != len(readers):
            size = "a pair" if len(readers) == 2 else f"a list of {len(readers)} items"
            raise place.error(f"this must be {size}")
        return tuple([each(reader, part, place) for each, part in zip(readers, value, strict=True)])

    return read


def terms_in(value: Any) -> Iterator[Term]:
    """Yield the terms that stand anywhere in steps or counterexamples."""
    if isinstance(value, Term):
        yield value
    elif isinstance(value, Atom):
        yield Term((value,))
    elif isinstance(value, Mapping):
        yield from value.values()
    elif isinstance(value, tuple) and not _is_numbers(value):
        for part in value:
            yield from terms_in(part)


def _is_numbers(value: tuple[Any, ...]) -> bool:
    if type(value) is not tuple or (value and type(value[0]) is not int):
        return False
    return len(value) > 8 or all(type(each) is int for each in value)  # rows are short


class Writer:
    """Writes values whose terms `printer` knows. `is_newer` says whether any needs version 2.

    The records in `tagged` stand where others may too, and so say what kind they are.
    """

    def __init__(
        self, printer: Printer, has_unifiers: bool = True, tagged: Container[type] = ()
    ) -> None:
        self.tagged = tagged
        self.printer = printer
        self.has_unifiers = has_unifiers
        self.is_newer = False

    def write(self, value: Any) -> Any:
        if isinstance(value, Term | Atom):
            return self.printer.term(value if isinstance(value, Term) else [value])
        if isinstance(value, Mapping):
            return self.printer.substitution(value)
        if isinstance(value, frozenset):
            return sorted(value)
        if not isinstance(value, tuple):
            return value
        if type(value) is tuple:
            return list(value if _is_numbers(value) else map(self.write, value))
        return self.record(value)

    def record(self, value: Any) -> dict[str, Any]:
        kind: Any = type(value)
        defaults = value._field_defaults
        record = {
            key: self.write(part)
            for key, part in zip(kind._fields, value, strict=True)
            if key not in defaults or part != defaults[key]
        }
        self.is_newer |= kind not in c.FIRST_RECORDS or not record.keys().isdisjoint(defaults)
        if kind in c.REFUTES:
            return {"claim": c.claim_against(value, self.has_unifiers), **record}
        if kind in self.tagged:
            return {"kind": kind_name(kind), **record}
        return {"rule": c.RULES[kind], **record} if kind in c.RULES else record
