"""The account of an attack, as plain data. Terms are text already, and steps count from 1."""

from typing import NamedTuple

ATTACKER = 0  # his column
NOBODY = -1  # stands for the column of a step that concerns all, such as a new phase


class Column(NamedTuple):
    """The attacker, or a session. `detail` says what it runs."""

    title: str
    detail: str = ""


class Summand(NamedTuple):
    text: str
    cancels: bool


class Cancellation(NamedTuple):
    """A sum in which something cancels. `addends` has the summands of each operand's value."""

    written: str
    addends: tuple[tuple[Summand, ...], ...]
    result: str
    effect: str = ""


class Step(NamedTuple):
    """What `column` does. `verb` and `text` say it to people, and `action` to programs.

    The action `out` sends to the column `peer`, and `in` receives from it. `names` defines the
    long terms that first occur here. `message` is the value that is sent or computed. A step that
    folds several has its first `line`, and `more_lines`.
    """

    action: str
    column: int
    verb: str
    text: str
    line: int = 0
    peer: int | None = None
    message: str = ""
    details: tuple[str, ...] = ()
    sums: tuple[Cancellation, ...] = ()
    names: tuple[tuple[str, str], ...] = ()
    uses: tuple[int, ...] = ()
    more_lines: tuple[int, ...] = ()
    channel: str = ""  # unless it is the usual one


class Point(NamedTuple):
    """Why the steps break the query. `uses` are those that it speaks of."""

    text: str
    details: tuple[str, ...] = ()
    names: tuple[tuple[str, str], ...] = ()
    uses: tuple[int, ...] = ()


class Account(NamedTuple):
    """`legend` explains the notation, and says what was taken for granted.

    `comments` are the source's own on what the attack uses, each with its line.
    """

    columns: tuple[Column, ...]
    steps: tuple[Step, ...]
    point: Point
    legend: tuple[str, ...] = ()
    comments: tuple[tuple[int, str], ...] = ()
