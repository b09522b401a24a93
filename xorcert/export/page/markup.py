"""Building HTML. A string is escaped unless it is `Markup`, so users' text stays text."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape

from xorcert.messages import printable

# A list longer than this is cut into folded runs, which a browser lays out only when opened.
RUN = 100
LINKS = 20  # in one step; a dense system has steps that cite hundreds of facts
_CITATION = re.compile(r"(?<=[ ·])\(([0-9]{1,9})\)")  # unlike f(1), and perhaps with a multiplier


class Markup(str):
    """Text that is HTML already."""


def joined(parts: Iterable[str]) -> Markup:
    return Markup("".join(p if isinstance(p, Markup) else escape(printable(p)) for p in parts))


def tag(name: str, *children: str, **attributes: object) -> Markup:
    """`class_` is written `class`, and `data_x` `data-x`. False or None leaves an attribute out."""
    written = ""
    for key, value in attributes.items():
        if value is not None and value is not False:
            written += f" {key.rstrip('_').replace('_', '-')}"
            if value is not True:
                written += f'="{escape(str(value))}"'
    return Markup(f"<{name}{written}>{joined(children)}</{name}>")


def fold(title: str, *children: str, is_open: bool = False, kind: str | None = None) -> Markup:
    return tag("details", tag("summary", title), *children, open=is_open, class_=kind)


def runs(items: Sequence[Markup], noun: str, first: int = 1) -> Markup:
    """Join the items. If they are many, fold them so that no list is longer than `RUN`."""
    if len(items) <= RUN:
        return joined(items)
    size = RUN
    while size * RUN < len(items):
        size *= RUN
    return joined(
        fold(
            f"{noun} {first + at:,} to {first + min(at + size, len(items)) - 1:,}",
            runs(items[at : at + size], noun, first + at),
            kind="run",
        )
        for at in range(0, len(items), size)
    )


def table(head: Sequence[str], rows: Iterable[Sequence[str]], caption: str = "") -> Markup:
    """The first cell of each row is its heading."""
    top = tag("tr", *(tag("th", cell, scope="col") for cell in head))
    body = (
        tag("tr", tag("th", name, scope="row"), *(tag("td", cell) for cell in cells))
        for name, *cells in rows
    )
    title = tag("caption", caption) if caption else ""
    return tag("table", title, tag("thead", top) if head else "", tag("tbody", *body))


def step(
    key: str,
    label: str,
    *text: str,
    cites: Iterable[str] = (),
    kind: str = "",
    name: str = "div",
    rule: str | None = None,
) -> Markup:
    """A line that can be chosen and cited. `cites` holds the keys of other lines."""
    return tag(
        name,
        tag("a", label, href=f"#{key}", class_="label"),
        " ",
        tag("span", *text),
        id=key,
        class_=f"step {kind}".strip(),
        data_cites=" ".join(dict.fromkeys(cites)) or None,
        data_rule=rule,
    )


def citing(text: str, cited: Mapping[int, str]) -> Iterator[str]:
    """Make a link of each number such as (3) in `text`, and add those that it leaves out."""
    pieces = _CITATION.split(text, LINKS)
    for at, piece in enumerate(pieces):
        yield _link(int(piece), cited) if at % 2 else piece
    named = set(map(int, _CITATION.findall(text)))
    if rest := [number for number in cited if number not in named]:
        links = (joined([" ", _link(number, cited)]) for number in rest[:LINKS])
        more = f" and {len(rest) - LINKS:,} more" if len(rest) > LINKS else ""
        yield tag("span", " by", *links, more, class_="faint")


def _link(number: int, cited: Mapping[int, str]) -> str:
    return tag("a", f"({number})", href=f"#{cited[number]}") if number in cited else f"({number})"


def plain(lines: Iterable[str], noun: str = "Lines") -> Markup:
    return runs([tag("div", line, class_="line") for line in lines], noun)


def section(title: str, *children: str) -> Markup:
    return tag("section", tag("h2", title), *children, id=title.lower().replace(" ", "-"))
