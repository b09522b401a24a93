"""What the page shows of the evidence that there is no attack: an invariant, or a countermodel."""

from collections.abc import Iterator, Mapping, Sequence

from xorcert import programs as p
from xorcert.export.page.markup import Markup, joined, plain, runs, table, tag
from xorcert.messages import plural
from xorcert.reports.safety import Description

GRID_BITS = 4  # a table over more values lists only its rows

Cells = Mapping[tuple[int, ...], str]


def described(description: Description) -> Markup:
    parts: list[Markup] = []
    for heading, entries in description.listings:
        items = [tag("li", tag("code", text), " ", tag("span", when)) for text, when in entries]
        parts += tag("h3", heading), tag("ul", runs(items, "Entries"), class_="entries")
    names = plain([f"where {name} = {text}" for name, text in description.names], "Terms")
    legend = tag("p", " ".join(description.legend), class_="faint")
    return joined([*parts, names, tag("p", description.conclusion), legend])


def countermodel(model: p.Model) -> Markup:
    values = f"The values are the numbers of {plural(model.bits, 'bit')}, which + adds bit by bit."
    constants = [
        f"{p.spelt(name, [])} = {rows[0][-1] if rows else default}"
        for (name, arity), (default, rows) in model.symbols.items()
        if not arity
    ]
    cards = list(_tables(model))
    if constants:
        listed = plain(constants, "Constants")
        cards.insert(0, tag("div", tag("h3", "Constants"), listed, class_="card"))
    return joined(
        [
            tag("p", f"{values} A predicate holds where it has ✓.", class_="faint"),
            tag("div", runs(cards, "Tables"), class_="cards"),
        ]
    )


def _tables(model: p.Model) -> Iterator[Markup]:
    for (name, arity), (default, rows) in model.symbols.items():
        if arity:
            cells = {row[:-1]: str(row[-1]) for row in rows[::-1]}  # the first row wins
            yield _table(name, arity, dict(sorted(cells.items())), str(default), model.bits)
    for (name, arity), holds in model.predicates.items():
        yield _table(name, arity, dict.fromkeys(holds, "✓"), "·", model.bits)


def _table(name: str, arity: int, cells: Cells, default: str, bits: int) -> Markup:
    names = list("xyz"[:arity]) if arity < 4 else [f"x{n}" for n in range(1, arity + 1)]
    title = p.spelt(name, names)
    if arity not in (1, 2) or bits > GRID_BITS:
        lines = [f"{p.spelt(name, list(map(str, row)))}: {cell}" for row, cell in cells.items()]
        if arity or not cells:
            lines.append(f"{'elsewhere' if cells else 'always'}: {default}")
        return tag("div", tag("h3", title), plain(lines, "Rows"), class_="card")
    values = range(2**bits)

    def row(*first: int) -> Sequence[str]:
        return [cells.get((*first, last), default) for last in values]

    rows = [["", *row()]] if arity == 1 else [[str(x), *row(x)] for x in values]
    head = ["x" if arity == 1 else "x \\ y", *map(str, values)]
    return tag("div", table(head, rows, title), class_="scroll")
