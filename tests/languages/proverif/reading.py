"""A common head for small models, and ways to look at what is read."""

import re

import pytest

from xorcert import InputError, parse_model, verify
from xorcert.protocols import processes as p

HEAD = (
    "type key. free c: channel. const a, b: bitstring. free k: key [private]. "
    "free s: bitstring [private]. fun h(bitstring): bitstring. "
    "fun senc(bitstring, key): bitstring. "
    "reduc forall m: bitstring, y: key; sdec(senc(m, y), y) = m. "
    "table t(bitstring). event yes. event no. event e(bitstring). event f(bitstring). "
)
XOR = "fun xor(bitstring, bitstring): bitstring. "
XY = "forall x, y: bitstring; "
XYZ = "forall x, y, z: bitstring; "


def read(declarations="", process="0", **options):
    return parse_model(f"{HEAD}{declarations} process {process}", **options)


def refusal(declarations="", process="0", **options):
    with pytest.raises(InputError) as caught:
        read(declarations, process, **options)
    return caught.value.cause


def results(declarations, process, **options):
    model = read(declarations, process, **options)
    return " ".join(each.result for each in verify(model, timeout=30))


def reached(process, declarations=""):
    """Name those of the events `yes` and `no` that can happen."""
    found = results(f"{declarations} query event(yes); event(no).", process).split()
    assert set(found) <= {"true", "false"}
    pairs = zip(("yes", "no"), found, strict=True)
    return " ".join(event for event, result in pairs if result == "false")


def plain(*terms):
    return re.sub(r"\.\d+", "", ", ".join(map(str, terms)))


def shown(process):
    """Write a process in short, with all of its structure."""
    match process:
        case p.Stop():
            return "0"
        case p.Unfit():
            return "unfit"
        case p.Parallel(parts):
            return f"({' | '.join(map(shown, parts))})"
        case p.Match(terms, patterns, variables, then, otherwise):
            head = f"{'let' if variables else 'if'} {plain(*patterns)} = {plain(*terms)}"
            return f"{head} {{{shown(then)}}} {{{shown(otherwise)}}}"
        case p.Get(table, variables, _, then, otherwise):
            return f"get {table}({plain(*variables)}) {{{shown(then)}}} {{{shown(otherwise)}}}"
        case p.Replicate():
            head = "!"
        case p.Event(name, args):
            head = f"{name}({plain(*args)})" if args else name
        case p.Output(_, message):
            head = f"out {plain(message)}"
        case p.New(variable) | p.Input(_, variable):
            head = f"{type(process).__name__.lower()} {plain(variable)}"
        case _:
            head = str(process[0])
    return head if isinstance(process.then, p.Stop) else f"{head}; {shown(process.then)}"
