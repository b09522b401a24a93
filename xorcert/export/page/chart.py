"""The account of an attack as a message sequence chart.

It is text in a grid rather than a picture, so it wraps, and a narrow window shows it as a list.
Each column has two tracks, with its lifeline between them.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from xorcert.export.page.markup import Markup, joined, step, tag
from xorcert.reports.attacks import text
from xorcert.reports.attacks.account import (
    ATTACKER,
    NOBODY,
    Account,
    Cancellation,
    Column,
    Step,
    Summand,
)

ROOMY = 4  # a chart with more columns needs a wider window to stand beside its source
CROWDED = 8  # one with more scrolls sideways


class _Layout(NamedTuple):
    """`order` lists the columns from the left. `keys_at` gives the keys of a line's source."""

    account: Account
    prefix: str
    keys_at: Callable[[int], Sequence[str]]
    order: list[int]


def chart_style(columns: int) -> str:
    """The page's policy forbids style attributes, so each place in the grid has a class."""
    rules = [f".n{n}{{--columns:{n}}}" for n in range(1, columns + 1)]
    for edge in range(2 * columns + 1):
        rules.append(
            f".a{edge}{{grid-column-start:{edge + 2}}}.z{edge}{{grid-column-end:{edge + 2}}}"
        )
    return "".join(rules)


def chart(account: Account, prefix: str, keys_at: Callable[[int], Sequence[str]]) -> Markup:
    """The key of step 3 is `prefix` and 3. The attacker stands in the middle."""
    order = list(range(1, len(account.columns)))
    order.insert((len(order) + 1) // 2, ATTACKER)
    layout = _Layout(account, prefix, keys_at, order)
    heads = [_head(account.columns[each], each, place) for place, each in enumerate(order)]
    lifelines = [
        tag("i", class_=f"a{2 * place + 1} {_side(each)}") for place, each in enumerate(order)
    ]
    drawn = tag(
        "div",
        tag("div", *heads, class_="heads"),
        tag("div", *lifelines, class_="lifelines", aria_hidden="true"),
        *(_row(layout, number, each) for number, each in enumerate(account.steps, 1)),
        class_=f"chart n{len(order)}",
    )
    comments = (tag("li", f"line {line}: ", tag("q", said)) for line, said in account.comments)
    return joined(
        [
            tag("ul", *comments, class_="comments") if account.comments else "",
            tag("div", drawn, class_="crowded" if len(order) > CROWDED else None),
            _point(layout),
            tag("p", " ".join(_legend(account)), class_="faint"),
        ]
    )


def _side(column: int | None) -> str:
    return "attacker" if column == ATTACKER else "honest"


def _head(column: Column, number: int, place: int) -> Markup:
    detail = tag("small", column.detail) if column.detail else ""
    box = tag("div", tag("b", column.title), detail, class_=_side(number))
    return tag("div", box, class_=f"a{2 * place} z{2 * place + 2}")


def _row(layout: _Layout, number: int, told: Step) -> Markup:
    columns = layout.account.columns
    who = tag("span", f"{text.actor(columns, told)} ", class_="who")
    below = list(_below(told.details, told.sums, told.names))
    if told.peer is None:
        said = tag("span", who, tag("em", told.verb), " ", tag("code", told.text))
        parts = [_note(layout, told.column, told.action, said, *below)]
    else:
        verb = tag("span", f"{text.verb(columns, told)} ", class_="who")
        channel = [tag("em", " on "), tag("code", told.channel)] if told.channel else []
        parts = _arrow(layout, told, joined([who, verb, tag("code", told.text), *channel]))
        if below:
            parts.append(_note(layout, told.column, "aside", *below))
    lines = [line for line in (told.line, *told.more_lines) if line]
    sources = [key for line in lines for key in layout.keys_at(line)]
    if told.line and sources:
        parts.append(tag("a", f" line {told.line}", href=f"#{sources[0]}", class_="place"))
    cites = [*sources, *(f"{layout.prefix}{each}" for each in told.uses)]
    return step(f"{layout.prefix}{number}", f"{number}.", *parts, cites=cites, kind="row")


def _arrow(layout: _Layout, told: Step, label: Markup) -> list[Markup]:
    ends = told.column, told.peer or ATTACKER
    sender, receiver = ends[::-1] if told.action == "in" else ends
    start, end = layout.order.index(sender), layout.order.index(receiver)
    left, right = 2 * min(start, end), 2 * max(start, end) + 2
    way = "right" if start < end else "left"
    room = min(left, 2 * len(layout.order) - right, 2)  # a label may be wider than its arrow
    span = f"a{left - room} z{right + room}"
    return [
        tag("span", tag("span", label), class_=f"message {_side(sender)} {span}"),
        tag("span", class_=f"arrow {way} {_side(sender)} a{left + 1} z{right - 1}"),
    ]


def _note(layout: _Layout, column: int, kind: str, *lines: str) -> Markup:
    last = len(layout.order) - 1
    if column == NOBODY:
        box = tag("span", *lines, class_="note banner")
        return tag("span", box, class_=f"cell a0 z{2 * last + 2}")
    place = layout.order.index(column)
    edge = "only" if not last else "first" if not place else "last" if place == last else "inner"
    box = tag("span", *lines, class_=f"note {kind} {_side(column)}")
    return tag("span", box, class_=f"cell {edge} {_side(column)} a{2 * place} z{2 * place + 2}")


def _below(
    details: Sequence[str], sums: Sequence[Cancellation], names: Sequence[tuple[str, str]]
) -> Iterator[Markup]:
    for each in details:
        yield tag("code", f" {each}")
    for shown in sums:
        effect = tag("em", f", {shown.effect}") if shown.effect else ""
        result = tag("span", f"= {shown.result}", effect, class_="whole") if shown.written else ""
        addends = _separated([_addend(each) for each in shown.addends])
        yield tag("code", f" {shown.written} = ", addends, " ", result)
    for name, definition in names:
        yield tag("code", " ", tag("em", "where"), f" {name} = {definition}")


def _addend(summands: Sequence[Summand]) -> Markup:
    inside = _separated([tag("del" if cancels else "b", each) for each, cancels in summands])
    return tag("span", "(", inside, ")", class_="whole") if len(summands) > 1 else inside


def _separated(summands: Sequence[Markup]) -> Markup:
    return Markup(" + ".join(summands))


def _point(layout: _Layout) -> Markup:
    said, details, names, uses = layout.account.point
    cites = [f"{layout.prefix}{each}" for each in uses]
    lines = [*(tag("span", f" {each}") for each in details), *_below((), (), names)]
    return step(f"{layout.prefix}end", "✗", tag("b", said), *lines, cites=cites, kind="point")


def _legend(account: Account) -> Iterator[str]:
    if any(each.action == "in" for each in account.steps):
        yield "A dashed arrow is the attacker's, and shows how he makes the message."
    if any(each.sums for each in account.steps):
        yield "What is struck out cancels."
    yield from account.legend
