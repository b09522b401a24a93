"""A run of a protocol as plain data, and why it breaks a query.

Steps, threads and operations count from 1. What the attacker knows, a row and an event are each
cited by the number of the step that gave it. Thread 1 runs the whole process, and each thread that
`Parallel` or `Replicate` starts takes the next number. All terms are ground. A name is a frozen
variable, so it has its sort in its name, and no protocol holds it.
"""

from __future__ import annotations

from typing import NamedTuple

from xorcert.certificates import Derivation
from xorcert.protocols.casts import Played
from xorcert.substitutions import FROZEN, Substitution
from xorcert.terms import Atom
from xorcert.theories import Rule, sorted_variable


class Matched(NamedTuple):
    """With these values for their variables, the patterns equal the terms."""

    values: Substitution


class Unmatched(NamedTuple):
    """No values do that. `derivation` refutes the equations pattern = term.

    If it is empty, one of the equations is ground, and its sides have different normal forms.
    """

    derivation: Derivation = ()


Outcome = Matched | Unmatched


class Invent(NamedTuple):
    """The attacker knows a new name."""

    name: Atom


class Compute(NamedTuple):
    """The attacker applies an operation. `outcomes` go through its rewrites, up to a match."""

    operation: int
    arguments: tuple[int, ...]
    outcomes: tuple[Outcome, ...]


class Echo(NamedTuple):
    """The attacker sends himself a message. Only a premise `Sent` has a use for that."""

    channel: int
    message: int


class Begin(NamedTuple):
    """A later phase begins."""

    phase: int


class Proceed(NamedTuple):
    """A thread passes `Call`, `Event`, `Insert` or the present `Phase`, or starts others.

    At `Parallel` it ends, and each part starts. At `Replicate` it stays, and one copy starts.
    """

    thread: int


class Create(NamedTuple):
    """A thread at `New` makes a name."""

    thread: int
    name: Atom


class Send(NamedTuple):
    """A thread at `Output` sends to the attacker, who knows the channel, and now the message."""

    thread: int
    channel: int


class Receive(NamedTuple):
    """A thread at `Input` reads from the attacker."""

    thread: int
    channel: int
    message: int


class Pass(NamedTuple):
    """A thread at `Output` sends to one at `Input`. If the attacker cites the channel, he hears."""

    thread: int
    reader: int
    channel: int | None = None


class Decide(NamedTuple):
    """A thread at `Match` takes a branch."""

    thread: int
    outcome: Outcome


class Fetch(NamedTuple):
    """A thread at `Get` takes a row. The row's tests are steps of their own."""

    thread: int
    row: int


class Miss(NamedTuple):
    """A thread at `Get` takes `otherwise`. Each of the table's rows has its way to `Unfit`."""

    thread: int
    rows: tuple[tuple[Outcome, ...], ...]


AttackerStep = Invent | Compute | Echo | Begin
ThreadStep = Proceed | Create | Send | Receive | Pass | Decide | Fetch | Miss
Step = AttackerStep | ThreadStep


class Split(NamedTuple):
    """Takes up the first goal that is left of the conclusion.

    `AnyOf` has a case for each part. `Happened` has one for each event of its name and length: in
    the run, or if it is nested, up to the outer event. It adds the equations goal's argument =
    event's argument, and `after` becomes the first goal. All else has one case: `AllOf` puts its
    parts first, `Equal` and `Different` are noted, and any other fact is granted.
    """


class Refuted(NamedTuple):
    """Each solution of the case's equations is an instance of a unifier, as `derivation` shows.

    Each unifier makes the sides of a noted `Different` equal. With no unifiers this is as
    `Unmatched`. The empty derivation also does if the sides of a `Different` are equal already.
    """

    derivation: Derivation = ()
    unifiers: tuple[Substitution, ...] = ()


class Shared(NamedTuple):
    """The case may hold, but it uses up the event of its injective goal number `goal`."""

    goal: int


Case = Split | Refuted | Shared


class Breach(NamedTuple):
    """With `values`, each premise holds by the step in `premises`; `=` and `<>` have 0 there.

    `cases` is the tree of the ways in which the conclusion could hold, depth first.
    """

    values: Substitution
    premises: tuple[int, ...]
    cases: tuple[Case, ...]


class Run(NamedTuple):
    """`breaches` differ in their injective premises' events, and outnumber those that are `Shared`.

    The last two are for a protocol with omitted equations. Terms differ only if they do whatever
    the `played` functions give, and with the meanings of `blur`: rules f(X, ...) -> t, under which
    all other equations hold.
    """

    steps: tuple[Step, ...]
    breaches: tuple[Breach, ...]
    blur: tuple[Rule, ...] = ()
    played: tuple[Played, ...] = ()


def new_name(stem: str, sort: str) -> Atom:
    return Atom(FROZEN + sorted_variable(stem, sort).name)


def is_name(atom: Atom) -> bool:
    return not atom.is_variable and not atom.args and atom.name.startswith(FROZEN)
