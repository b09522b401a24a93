"""JSON that refuses repeated keys and survives deep nesting, and checks on the values in it."""

import json
import math
from collections.abc import Collection
from typing import Any, NoReturn

from xorcert.errors import Place
from xorcert.limits import MAX_JSON_DEPTH, Budget
from xorcert.messages import quoted, suggestion
from xorcert.spelling import lazy_pattern

CUT_OFF = "the JSON is cut off"

_SPACE = lazy_pattern(r"[ \t\n\r]*")
_KINDS: dict[type, str] = {
    dict: "an object",
    list: "a list",
    str: "a string",
    int: "a whole number",
    float: "a fraction",
    bool: "true or false",
    type(None): "null",
}


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        raise ValueError("repeated key")
    return result


class _NotJson(ValueError):
    pass


def _constant(text: str) -> NoReturn:
    raise _NotJson(text)


def _fraction(text: str) -> int | float:
    """Return 1.0 and 1e3 as whole numbers, as JSON Schema counts them. Floats would round."""
    from decimal import Decimal

    if math.isinf(rounded := float(text)):
        raise ValueError("too long")
    if not rounded:
        return rounded if text.lower().partition("e")[0].strip("-.0") else 0
    return int(exact) if (exact := Decimal(text)) == int(exact) else rounded


# Not strict about control characters, so that a tab typed into an equation is a space.
_decoder = json.JSONDecoder(
    object_pairs_hook=_unique, parse_constant=_constant, parse_float=_fraction, strict=False
)


def loads(text: str, place: Place, budget: Budget | None = None) -> Any:
    try:
        return _decoder.decode(text)
    except (ValueError, RecursionError):
        # The library recurses, and cannot say where a key is repeated.
        return _walk(text, place, budget)


def _walk(text: str, place: Place, budget: Budget | None = None) -> Any:
    """Read the nesting with a stack of our own. The library still reads strings and numbers."""
    at = 0

    def peek() -> str:
        nonlocal at
        at = _SPACE.match(text, at).end()  # type: ignore[union-attr]
        return text[at : at + 1]

    def fail(expected: str) -> Exception:
        if not text[at:].strip():
            cause = f"{CUT_OFF}: expected {expected}"
            return place.error_at(text, len(text.rstrip()), cause)
        is_after_comma = text[at] in "]}" and text[:at].rstrip().endswith(",")
        hint = " (JSON allows no comma at the end)" if is_after_comma else ""
        return place.error_at(text, at, f"invalid JSON: expected {expected}{hint}")

    def scalar(expected: str) -> Any:
        nonlocal at
        try:
            value, at = _decoder.raw_decode(text, at)
        except json.JSONDecodeError as error:
            if error.msg.startswith("Unterminated"):
                raise place.error_at(text, at, f"{CUT_OFF} inside this string") from None
            if error.pos > at:
                raise place.error_at(text, error.pos, "invalid escape in a JSON string") from None
            raise fail(expected) from None
        except _NotJson as error:
            raise place.error_at(
                text, at, f"{error} is not JSON; write null, or a string"
            ) from None
        except ValueError:
            raise place.error_at(text, at, "this number is too long") from None
        return value

    result: list[Any] = []
    stack: list[Any] = [result]
    while True:
        if budget:
            budget.remaining()
        key = None
        if isinstance(container := stack[-1], dict):
            if peek() != '"':
                raise fail("a key in double quotes")
            start, key = at, scalar("a key")
            if key in container:
                raise place.error_at(text, start, f"the key {quoted(key)} is repeated")
            if peek() != ":":
                raise fail("':'")
            at += 1
        opener = peek()
        value = {} if opener == "{" else [] if opener == "[" else scalar("a value")
        if key is None:
            container.append(value)
        else:
            container[key] = value
        if opener in "{[":
            if len(stack) > MAX_JSON_DEPTH:
                raise place.error_at(text, at, f"JSON nested past the limit of {MAX_JSON_DEPTH:,}")
            stack.append(value)
            at += 1
            if peek() != ("}" if opener == "{" else "]"):
                continue
        while len(stack) > 1 and peek() != ",":
            closer = "}" if isinstance(stack.pop(), dict) else "]"
            if peek() != closer:
                raise fail(f"',' or '{closer}'")
            at += 1
        if len(stack) == 1:
            if peek():
                raise fail("nothing more after the value")
            return result[0]
        at += 1


def kind(value: object) -> str:
    return _KINDS.get(type(value), f"a {type(value).__name__}")


def expect(value: Any, wanted: type, place: Place, what: str) -> Any:
    """Return `value` if it has exactly the type `wanted`: true is no number here."""
    if type(value) is not wanted:
        raise place.error(f"{what} must be {_KINDS[wanted]}, not {kind(value)}")
    return value


def choice(value: Any, known: Collection[str], place: Place, what: str) -> str:
    """Return `value` if it is one of the `known` strings."""
    if expect(value, str, place, f"a {what}") not in known:
        raise place.error(f"unknown {what} {quoted(value)}; {suggestion(value, known)}")
    return str(value)


def fields(
    value: Any, place: Place, what: str, required: Collection[str], optional: Collection[str] = ()
) -> dict[str, Any]:
    """Return `value` if it is an object with all required keys and no unknown one."""
    found: dict[str, Any] = expect(value, dict, place, what)
    for key in found:
        if key not in required and key not in optional:
            advice = suggestion(str(key), [*required, *optional])
            raise place.error(f"unknown key {quoted(str(key))} in {what}; {advice}")
    for key in required:
        if key not in found:
            raise place.error(f"{what} lacks the key '{key}'")
    return found
