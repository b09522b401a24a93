"""A protocol as plain data: its process, what the attacker can do, and the queries.

This is a small core of the applied pi calculus. A reader expands macros, and turns each
destructor, pattern and condition into `Match`. So terms hold only constructors, and never fail.
They are equal as the protocol's theory says. A variable has its sort in its name, and no two
binders on one path bind the same variable. `line` and `label` have no part in the meaning.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from xorcert.terms import Atom, Term
from xorcert.theories import Theory

# A name is the model's own, and then perhaps a dot and what tells it from its namesakes: `na.2`.
# Every variable has the dot. The names that a reader makes up begin with an underscore.
TEMPORARY = "_"
TUPLE = "_tuple"  # and its arity
ZERO_OF_NAT = "_0"
SUCCESSOR = "_succ"


def source_name(name: str) -> str:
    """Return a variable's or a symbol's name as the model writes it."""
    stem = name.partition(":")[0].partition(".")[0]
    return stem.removeprefix("_") or TEMPORARY


def is_temporary(variable: Atom) -> bool:
    """Say whether the model has no name for this variable."""
    return variable.name.startswith(TEMPORARY)


def is_meeting(atom: Atom) -> bool:
    """Say whether a reader made the symbol up, for both sides of an equation to be rewritten to."""
    return bool(atom.args) and re.fullmatch(r"_.*\.s[0-9]+", atom.name) is not None


def tuple_arity(name: str) -> int | None:
    """Return the number of a tuple symbol's arguments, or None for any other name."""
    return int(name.partition(".")[0][len(TUPLE) :]) if name.startswith(TUPLE) else None


class Stop(NamedTuple):
    line: int = 0


class Parallel(NamedTuple):
    parts: tuple[Process, ...]
    line: int = 0


class Replicate(NamedTuple):
    then: Process
    line: int = 0


class Call(NamedTuple):
    """Marks where the process macro `label` begins, and does nothing."""

    label: str
    then: Process
    line: int = 0


class New(NamedTuple):
    """Binds a new name, of the variable's sort."""

    variable: Atom
    then: Process
    line: int = 0


class Input(NamedTuple):
    """Binds any message of the variable's sort. `precise` only guides the translation."""

    channel: Term
    variable: Atom
    precise: bool
    then: Process
    line: int = 0


class Output(NamedTuple):
    """Waits until a process reads the message, or the attacker, who must know the channel."""

    channel: Term
    message: Term
    then: Process
    line: int = 0


class Match(NamedTuple):
    """Binds `variables` so that `terms` equal `patterns`. If no values do, `otherwise` runs.

    With no variables this is a test, and with a lone variable as its pattern it is `let`.
    """

    terms: tuple[Term, ...]
    patterns: tuple[Term, ...]
    variables: tuple[Atom, ...]
    then: Process
    otherwise: Process
    line: int = 0


class Event(NamedTuple):
    """`hidden` events are the reader's. They mark the values that `secret x` or `new n` mean."""

    name: str
    args: tuple[Term, ...]
    hidden: bool
    then: Process
    line: int = 0


class Insert(NamedTuple):
    table: str
    args: tuple[Term, ...]
    then: Process
    line: int = 0


class Get(NamedTuple):
    """Binds `variables` to a row. If each row leads to `Unfit`, `otherwise` runs.

    `then` begins with the row's tests: `Unfit` stands only here, with nothing but `Match` above it.
    """

    table: str
    variables: tuple[Atom, ...]
    precise: bool
    then: Process
    otherwise: Process
    line: int = 0


class Unfit(NamedTuple):
    line: int = 0


class Phase(NamedTuple):
    """Waits for a phase. When one begins, each process that waits for no phase as late ends."""

    number: int
    then: Process
    line: int = 0


Process = (
    Stop
    | Parallel
    | Replicate
    | Call
    | New
    | Input
    | Output
    | Match
    | Event
    | Insert
    | Get
    | Unfit
    | Phase
)


class Rewrite(NamedTuple):
    """On arguments that match `patterns` an operation gives `result`, or fails if that is None."""

    patterns: tuple[Term, ...]
    result: Term | None


class Operation(NamedTuple):
    """What the attacker can apply: a public name, constructor, projection or destructor, or XOR.

    The first of `rewrites` that matches decides. Besides, he has endless names of each sort.
    """

    label: str
    rewrites: tuple[Rewrite, ...]


class Omitted(NamedTuple):
    """An equation of the model that the theory lacks. With it, more terms are equal."""

    left: Term
    right: Term
    reason: str
    line: int = 0


class Protocol(NamedTuple):
    """With `passive`, the attacker reads and computes, but sends nothing."""

    theory: Theory
    omitted: tuple[Omitted, ...]
    operations: tuple[Operation, ...]
    passive: bool
    process: Process


class Happened(NamedTuple):
    """An event. In a conclusion, `after` is what held when it happened: a nested correspondence."""

    event: str
    args: tuple[Term, ...]
    injective: bool = False
    after: Formula | None = None


class Knows(NamedTuple):
    """The attacker can compute `term` in `phase`."""

    term: Term
    phase: int


class Sent(NamedTuple):
    channel: Term
    message: Term
    phase: int


class Stored(NamedTuple):
    table: str
    args: tuple[Term, ...]
    phase: int


class Equal(NamedTuple):
    left: Term
    right: Term


class Different(NamedTuple):
    left: Term
    right: Term


class AllOf(NamedTuple):
    parts: tuple[Formula, ...]


class AnyOf(NamedTuple):
    parts: tuple[Formula, ...]


Fact = Happened | Knows | Sent | Stored | Equal | Different
Formula = Fact | AllOf | AnyOf


def terms_of(fact: Fact) -> tuple[Term, ...]:
    match fact:
        case Happened() | Stored():
            return fact.args
        case Knows():
            return (fact.term,)
        case Sent():
            return fact.channel, fact.message
    return fact.left, fact.right


class Query(NamedTuple):
    """Whenever all `premises` hold, so does `conclusion`, for some values of its own variables.

    Secrecy and reachability have the conclusion `AnyOf(())`. `label` is the query as ProVerif
    prints it.
    """

    premises: tuple[Fact, ...]
    conclusion: Formula
    label: str = ""
    line: int = 0


class Unsupported(NamedTuple):
    """A query that cannot be taken. `reason` names the feature."""

    reason: str
    label: str = ""
    line: int = 0


class Model(NamedTuple):
    """A file as it was read. `xor` names its XOR function, if it has one.

    `why_xor` is a sentence that says which that is and why, or that there is none.
    """

    protocol: Protocol
    queries: tuple[Query | Unsupported, ...]
    xor: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    text: str = ""
    why_xor: str = ""
    libraries: tuple[str, ...] = ()  # their texts
