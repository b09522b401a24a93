"""The account of an attack as lines of text, and as JSON."""

from collections.abc import Iterator, Sequence
from typing import Any

from xorcert.reports.attacks.account import (
    ATTACKER,
    NOBODY,
    Account,
    Cancellation,
    Column,
    Step,
    Summand,
)

WIDEST = 28  # a longer name of a session pushes its step to the right


def account_lines(account: Account, values: bool = False) -> list[str]:
    """One numbered line for each step, with what cancels and the new names below it.

    With `values`, each recipe is followed by the message that it makes.
    """
    who = [actor(account.columns, step) for step in account.steps]
    places = [f"line {step.line}" if step.line else "" for step in account.steps]
    width = max((len(each) for each in who if len(each) <= WIDEST), default=0)
    digits, margin = len(str(len(who))), max(map(len, places), default=0)
    indent = " " * (digits + margin + width + 10)
    lines = [f"  {title}: {detail}" for title, detail in account.columns if detail]
    for number, step in enumerate(account.steps, 1):
        start = f"  {number:>{digits}}. {places[number - 1]:<{margin}}  {who[number - 1]:<{width}}"
        lines.append(f"{start}  {deed(account.columns, step)}")
        below = [*step.details, *map(sum_text, step.sums), *_definitions(step.names)]
        if values and _is_supplied(step) and not step.text.endswith(step.message):
            below.insert(0, f"that is {step.message}")
        lines += [indent + each for each in below]
    point = account.point
    lines.append(f"  {point.text}")
    lines += [f"    {each}" for each in (*point.details, *_definitions(point.names))]
    return lines + legend_lines(account.legend)


def legend_lines(legend: Sequence[str]) -> list[str]:
    return [f"  {'    ' if number else 'Key:'} {each}" for number, each in enumerate(legend)]


def _is_supplied(step: Step) -> bool:
    return step.action == "in" and step.peer == ATTACKER


def actor(columns: Sequence[Column], step: Step) -> str:
    """An input is told from the side of the attacker, whose recipe it is."""
    if step.column == NOBODY:
        return ""
    return columns[ATTACKER if _is_supplied(step) else step.column].title


def verb(columns: Sequence[Column], step: Step) -> str:
    if _is_supplied(step):
        return f"sends to {columns[step.column].title}:"
    return f"{step.verb} to {columns[step.peer].title}:" if step.peer else step.verb


def deed(columns: Sequence[Column], step: Step) -> str:
    said = f"{verb(columns, step)} {step.text}".strip()
    return f"{said} on {step.channel}" if step.channel else said


def _definitions(names: Sequence[tuple[str, str]]) -> Iterator[str]:
    return (f"where {name} = {text}" for name, text in names)


def sum_text(shown: Cancellation) -> str:
    addends = " + ".join(map(_addend, shown.addends))
    gone = list(dict.fromkeys(x.text for each in shown.addends for x in each if x.cancels))
    names = f"{', '.join(gone[:-1])} and {gone[-1]} cancel" if gone[1:] else f"{gone[0]} cancels"
    if not shown.written:
        return f"= {addends}, in which {names}"
    said = f"{shown.written} = {addends} = {shown.result}, as {names}"
    return f"{said}, {shown.effect}" if shown.effect else said


def _addend(summands: Sequence[Summand]) -> str:
    text = " + ".join(each.text for each in summands)
    return f"({text})" if len(summands) > 1 else text


def steps_to_json(account: Account) -> list[dict[str, Any]]:
    """Only a step of a process has a `line`. The last entry is the point."""
    found = [_step_to_json(account.columns, step) for step in account.steps]
    text, details, names, uses = account.point
    point = {"text": text, "details": list(details), "where": dict(names), "uses": list(uses)}
    return [*found, {"action": "goal", **{key: value for key, value in point.items() if value}}]


def _step_to_json(columns: Sequence[Column], step: Step) -> dict[str, Any]:
    keys = {
        "line": step.line,
        "action": step.action,
        "by": None if step.column == NOBODY else columns[step.column].title,
        "peer": None if step.peer is None else columns[step.peer].title,
        "text": step.text,
        "channel": step.channel,
        "message": step.message,
        "details": [*step.details, *map(sum_text, step.sums)],
        "where": dict(step.names),
        "uses": list(step.uses),
    }
    return {key: value for key, value in keys.items() if value}
