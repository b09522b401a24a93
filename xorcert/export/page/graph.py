"""Facts and their premises as a layered graph in SVG."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from xorcert.export.page.markup import Markup, tag

MAX_BOXES = 150
LABEL = 56  # characters; the whole fact is in the box's title, and in the list of steps
CHARACTER, HEIGHT, GAP, RISE = 7.9, 26, 14, 66  # pixels
PAGE, SMALLEST = 1100, 0.65  # a wider graph is scaled down this far, and then scrolls

Point = tuple[int, int]


class Node(NamedTuple):
    key: str
    text: str
    premises: Sequence[str]


def nearest(nodes: Sequence[Node], goals: Sequence[str]) -> list[Node]:
    """Keep the `MAX_BOXES` facts that are fewest steps from the goals, in their order."""
    by_key = {node.key: node for node in nodes}
    queue = list(dict.fromkeys(goals))
    seen = set(queue)
    for key in queue:  # grows as it goes
        queue += [each for each in dict.fromkeys(by_key[key].premises) if each not in seen]
        seen.update(by_key[key].premises)
    kept = set([*queue, *(key for key in by_key if key not in seen)][:MAX_BOXES])
    return [node for node in nodes if node.key in kept]


def graph(nodes: Sequence[Node], goals: Sequence[str]) -> Markup:
    """Draw nodes, each of which comes after its premises. Arrows run down to the goals."""
    labels = {n.key: n.text if len(n.text) <= LABEL else f"{n.text[: LABEL - 1]}…" for n in nodes}
    widths = {key: len(label) * CHARACTER + GAP for key, label in labels.items()}
    points = _layout(nodes, widths)
    centres = {key: each[0] for key, each in points.items()}
    arrows = [
        _arrow(points[premise], centres[node.key], widths[node.key], node.key)
        for node in nodes
        for premise in dict.fromkeys(node.premises)
        if premise in centres
    ]
    boxes = []
    for node in nodes:
        (x, y), width = centres[node.key], widths[node.key]
        corner = {"x": round(x - width / 2), "y": y - HEIGHT // 2}
        kind = "goal" if node.key in goals else None if node.premises else "given"
        parts = (
            tag("title", node.text),
            tag("rect", **corner, width=round(width), height=HEIGHT, rx=5),
            tag("text", labels[node.key], x=x, y=y + 4),
        )
        boxes.append(tag("a", *parts, href=f"#{node.key}", id=f"box-{node.key}", class_=kind))
    rights = [x + widths[key] / 2 for key, (x, _) in centres.items()]
    right = round(max(*rights, *(x for each in points.values() for x, _ in each))) + GAP
    bottom = max(y for _, y in centres.values()) + HEIGHT
    tip = tag("path", d="M0 0 7 3 0 6z")
    size = {"markerWidth": 7, "markerHeight": 6, "markerUnits": "userSpaceOnUse"}
    return tag(
        "svg",
        tag("marker", tip, id="tip", refX=7, refY=3, orient="auto", **size),
        *arrows,
        *boxes,
        viewBox=f"0 0 {right} {bottom}",
        width=min(right, max(PAGE, round(right * SMALLEST))),
        role="group",
        aria_label="Each fact, with an arrow from each of its premises",
    )


def _layout(nodes: Sequence[Node], widths: Mapping[str, float]) -> dict[str, list[Point]]:
    """Return each fact's centre, and then a free point below it in each row down to its last user.

    A fact stands in the row above its highest user. Row by row upwards, each box or point goes as
    near to those that it leads to as there is room.
    """
    users: dict[str, list[str]] = defaultdict(list)
    level: dict[str, int] = {}
    rows: dict[int, list[str]] = defaultdict(list)
    for node in reversed(nodes):
        levels = [level[user] for user in users[node.key]] or [-1]
        level[node.key] = max(levels) + 1
        for number in range(min(levels) + 1, max(levels) + 2):
            rows[number].insert(0, node.key)
        for premise in node.premises:
            users[premise].append(node.key)
    across: list[dict[str, float]] = []
    lefts: list[float] = []
    for number in range(len(rows)):
        below = across[-1] if across else {}
        wish = {}
        for key in rows[number]:
            led = [below[each] for each in users[key] if level[each] == number - 1]
            wish[key] = fmean([*led, below[key]] if key in below else led or [0])
        taken = {key: widths[key] if level[key] == number else 0 for key in wish}  # edges take none
        across.append(_spread(wish, taken))
        lefts += [x - taken[key] / 2 for key, x in across[-1].items()]
    left = min(lefts)
    points: dict[str, list[Point]] = defaultdict(list)
    for number, row in enumerate(reversed(across)):
        for key, x in row.items():
            points[key].append((round(x - left) + GAP, number * RISE + HEIGHT))
    return points


def _spread(wish: Mapping[str, float], widths: Mapping[str, float]) -> dict[str, float]:
    """Place a row as near to its wishes as it fits, by pooling neighbours that would overlap."""
    offsets, edge = {}, 0.0  # as if the whole row were packed
    pools: list[list[float]] = []  # of the shifts that their members wish for
    for key in sorted(wish, key=wish.__getitem__):
        offsets[key], edge = edge + widths[key] / 2, edge + widths[key] + GAP
        pools.append([wish[key] - offsets[key]])
        while len(pools) > 1 and fmean(pools[-2]) > fmean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    shifts = (shift for pool in pools for shift in [fmean(pool)] * len(pool))
    return {key: offsets[key] + shift for key, shift in zip(offsets, shifts, strict=True)}


def _arrow(points: Sequence[Point], end: Point, width: float, key: str) -> Markup:
    """Lead from a box through its free points, so that no arrow passes behind another box."""
    (x, y), *between = [point for point in points if point[1] < end[1]]
    came = between[-1][0] if between else x
    aside = max(-width / 3, min(width / 3, (came - end[0]) / 3))  # so that tips do not pile up
    half, bend = HEIGHT // 2, RISE // 2
    path = f"M{x} {y + half}"
    for to, row in (*between, (round(end[0] + aside), end[1])):
        path += f"C{x} {y + bend} {to} {y + bend} {to} {row - half}"
        if row < end[1]:
            path += f"v{HEIGHT}"
        x, y = to, row
    return tag("path", d=path, marker_end="url(#tip)", data_to=key)
