"""Options that several commands share."""

import os
import re
from collections.abc import Callable, Collection, Iterable
from functools import wraps
from typing import Any, NamedTuple

import click

from xorcert.certificates import THEOREMS
from xorcert.errors import Place
from xorcert.limits import MAX_CASES, Budget
from xorcert.messages import printable, quoted
from xorcert.solving import require_claims
from xorcert.syntax.language import PLAIN

Command = Callable[..., int]


def seconds(ctx: click.Context, param: click.Parameter, value: float | None) -> float | None:
    if value is not None and not value > 0:  # written so, it refuses NaN too
        raise click.BadParameter("it must be above 0")
    return value


def once(ctx: click.Context, param: click.Parameter, values: tuple[str, ...]) -> str | None:
    """Refuse a second value, for an option marked `multiple`: click would keep only the last."""
    if len(set(values)) > 1:
        first, second = list(dict.fromkeys(values))[:2]
        raise click.BadParameter(
            f"give it once; {quoted(second)} cannot stand beside {quoted(first)}"
        )
    return values[0] if values else None


def time_limit(meaning: str, default: float | None = None) -> Callable[[Command], Command]:
    shown = "" if default is None else f"  [default: {default:g}]"
    return click.option(
        "--timeout",
        type=float,
        default=default,
        callback=seconds,
        metavar="SECONDS",
        help=meaning + shown,
    )


as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON, a result a line.")
timeout = time_limit("Give up on a problem after this long, with exit code 3.")
max_cases = click.option(
    "--max-cases",
    type=click.IntRange(min=0),
    default=MAX_CASES,
    metavar="N",
    help=f"Give up on a problem after searching N cases.  [default: {MAX_CASES}]",
)
strict = click.option(
    "--strict", is_flag=True, help="Refuse input that would get a note, with exit code 2."
)


def claims_option(known: Collection[str]) -> Callable[[Command], Command]:
    def read(
        ctx: click.Context, param: click.Parameter, lists: tuple[str, ...]
    ) -> list[str] | None:
        names = ",".join(lists).replace(",", " ").replace("-", "_").split()
        return list(require_claims(names, known)) if lists else None

    text = f"Count only these, of: {', '.join(known)}."
    return click.option("--claims", multiple=True, callback=read, metavar="LIST", help=text)


claims = claims_option(THEOREMS)


def language(command: Command) -> Command:
    """Add the options that give a theory. The command gets them as one argument, `language`."""

    @click.option(
        "--theory",
        multiple=True,
        callback=once,
        metavar="tamarin|FILE",
        help="Work in this theory. FILE is JSON, a Tamarin .spthy or Maude source.",
    )
    @click.option(
        "--homomorphism",
        multiple=True,
        callback=once,
        metavar="NAME",
        help="Let NAME(x + y) be NAME(x) + NAME(y).",
    )
    @click.option("--bits", is_flag=True, help="Read numerals as bit patterns: 1 + 2 = 3.")
    @wraps(command)
    def with_language(theory: str | None, homomorphism: str | None, bits: bool, **rest: Any) -> int:
        given = PLAIN
        if theory is not None or homomorphism is not None or bits:
            from xorcert.loading.theories import given_language

            require_distinct(rest.get("output"), [theory])
            # A time-out that suits one problem may be too short to load the theory's readers.
            timeout = rest.get("timeout")
            budget = Budget(None if timeout is None else max(timeout, 2.0))
            given = given_language(theory, homomorphism, bits, budget)
        return command(language=given, **rest)

    return with_language


class Reading(NamedTuple):
    """How a ProVerif model is read."""

    libraries: tuple[str, ...] = ()
    xor: str | None = None
    as_written: bool = False


def reading(command: Command) -> Command:
    """Add the options for reading a model. The command gets them as one argument, `reading`."""

    @click.option(
        "--lib", multiple=True, metavar="FILE", help="Read this library first. May be repeated."
    )
    @click.option(
        "--xor", multiple=True, callback=once, metavar="NAME", help="Take this function for XOR."
    )
    @click.option("--as-written", is_flag=True, help="Take no function for XOR, as ProVerif does.")
    @wraps(command)
    def with_reading(lib: tuple[str, ...], xor: str | None, as_written: bool, **rest: Any) -> int:
        if xor is not None and as_written:
            raise click.UsageError(
                "--xor picks a function for XOR, and --as-written none; give one"
            )
        return command(reading=Reading(lib, xor, as_written), **rest)

    return with_reading


def require_file(path: str) -> None:
    """Tell an equation that was typed in place of a file's name."""
    if re.search("[=≈]", path) and not os.path.lexists(path):
        import shlex

        typed = printable(shlex.quote(path))
        raise Place(path).error(f"no such file; for an equation, run: xorcert solve -e {typed}")


def require_distinct(output: str | None, inputs: Iterable[str | None]) -> None:
    """Refuse to write over an input, or to read standard input twice."""
    paths = list(filter(None, inputs))
    if paths.count("-") > 1:
        raise click.UsageError("only one file can be standard input")
    if not output or not os.path.isfile(output):
        return
    for path in paths:
        if os.path.exists(path) and os.path.samefile(path, output):
            raise Place(path).error("this is an input, and would be overwritten by the output")
