"""A run as JSON. Reading checks only its shape."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, get_args

from xorcert import runs as r
from xorcert.errors import Place
from xorcert.formats.records import Reader, Writer
from xorcert.syntax.strict_json import choice, expect, fields
from xorcert.theories import Rule

# The keys whose items are each worth a line of their own.
LONG_KEYS = ("run", "steps", "breaches")

_STEPS = {kind.__name__.lower(): kind for kind in get_args(r.Step)}
_CASES = {kind.__name__.lower(): kind for kind in get_args(r.Case)}


def run_to_json(run: r.Run, writer: Writer) -> dict[str, Any]:
    """The writer's printer must know `records.terms_in(run)`."""

    def tagged(tag: str, record: r.Step | r.Case) -> dict[str, Any]:
        return {tag: type(record).__name__.lower(), **writer.record(record)}

    breaches = [
        {
            "values": writer.write(values),
            "premises": list(premises),
            "cases": [tagged("case", case) for case in cases],
        }
        for values, premises, cases in run.breaches
    ]
    value = {"steps": [tagged("step", step) for step in run.steps], "breaches": breaches}
    return value | ({"blur": writer.write(run.blur)} if run.blur else {})


def run_from_json(value: Any, reader: Reader, place: Place) -> r.Run:
    fields(value, place, "a run", ("steps", "breaches"), ("blur",))
    blur = reader.read(tuple[Rule, ...], value.get("blur", []), place, "blurring rule")
    before, reader.scope.frozen = reader.scope.frozen, True
    try:
        steps = _each(partial(_step, reader), "step", value["steps"], place)
        breaches = _each(partial(_breach, reader), "breach", value["breaches"], place)
    finally:
        reader.scope.frozen = before
    return r.Run(steps, breaches, blur)


def _each(
    read: Callable[[Any, Place], Any], what: str, value: Any, place: Place
) -> tuple[Any, ...]:
    items = enumerate(expect(value, list, place, f"the list of each {what}"), 1)
    return tuple([read(item, place.inside(f"{what} {number}")) for number, item in items])


def _kind(tag: str, kinds: Mapping[str, Any], value: Any, place: Place) -> Any:
    if tag not in expect(value, dict, place, f"a {tag}"):
        raise place.error(f"a {tag} lacks the key '{tag}'")
    return kinds[choice(value[tag], kinds, place, tag)]


def _step(reader: Reader, value: Any, place: Place) -> Any:
    kind = _kind("step", _STEPS, value, place)
    outcome = partial(_outcome, reader)
    outcomes = partial(_each, outcome, "outcome")
    reads: dict[str, Callable[[Any, Place], Any]] = {
        "thread": partial(reader.read, int),
        "operation": partial(reader.read, int),
        "arguments": reader.numbers,
        "outcome": outcome,
        "outcomes": outcomes,
        "rows": partial(_each, outcomes, "row"),
    }
    if kind not in (r.Compute, r.Decide, r.Miss):
        return reader.record(kind, value, place, "a step", "step")
    fields(value, place, "a step", ("step", *kind._fields))
    return kind(*(reads[key](value[key], place.inside(key)) for key in kind._fields))


def _outcome(reader: Reader, value: Any, place: Place) -> Any:
    kind = r.Matched if "values" in expect(value, dict, place, "an outcome") else r.Unmatched
    return reader.record(kind, value, place, "an outcome")


def _case(reader: Reader, value: Any, place: Place) -> Any:
    return reader.record(_kind("case", _CASES, value, place), value, place, "a case", "case")


def _breach(reader: Reader, value: Any, place: Place) -> r.Breach:
    fields(value, place, "a breach", r.Breach._fields)
    return r.Breach(
        reader.substitution(value["values"], place.inside("values")),
        reader.numbers(value["premises"], place.inside("premises")),
        _each(partial(_case, reader), "case", value["cases"], place),
    )
