"""A derivation as a foldable tree, in which each citation is a link."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from xorcert import certificates as c
from xorcert.export.page.markup import Markup, citing, joined, runs, step, tag
from xorcert.reports.walk import Line

# A deeper case is drawn apart: it would run off the page, and browsers flatten deep nesting.
MAX_DEPTH = 16
UNFOLDED = 400  # the cases of a longer derivation start folded


@dataclass
class _Case:
    summary: Markup
    key: str
    nesting: int
    items: list[Markup] = field(default_factory=list)


def tree(lines: Sequence[Line], given: Sequence[str], keys: Iterator[str]) -> Markup:
    """Draw the lines. `given` holds the keys of the first facts, and `keys` gives new ones."""
    facts = dict(enumerate(given, 1))
    root = _Case(Markup(), "", 0)
    stack = [root]
    apart: dict[str, Markup] = {}

    def close(depth: int) -> None:
        while len(stack) > depth + 1:
            case = stack.pop()
            body = tag("div", runs(case.items, "Lines"))
            drawn = tag("details", case.summary, body, open=len(lines) <= UNFOLDED, class_="case")
            if case.key in apart:
                back = tag("a", "From above", href=f"#to-{case.key}")
                apart[case.key] = joined([tag("p", back, class_="faint"), drawn])
                on = tag("a", "The next case is drawn below", href=f"#{case.key}")
                drawn = tag("div", on, id=f"to-{case.key}", class_="line")
            stack[-1].items.append(drawn)

    for line, key in zip(lines, keys, strict=False):
        close(line.depth)
        drawn = _line(line, key, {number: facts[number] for number in line.cites})
        facts |= dict.fromkeys(line.facts, key)
        if line.opens:
            stack.append(_Case(drawn, key, stack[-1].nesting % MAX_DEPTH + 1))
            if stack[-2].nesting == MAX_DEPTH:
                apart[key] = Markup()  # its place, in the order of the derivation
        else:
            stack[-1].items.append(drawn)
    close(0)
    return joined([runs(root.items, "Lines"), *apart.values()])


def _line(line: Line, key: str, cited: Mapping[int, str]) -> Markup:
    sign = "■" if line.closes else "•" if line.opens else "◆"
    label = " ".join(f"({number})" for number in line.facts) or sign
    kind = "closed" if line.closes else ""
    if isinstance(line.step, c.Instance):
        kind = "solved"
    name = "summary" if line.opens else "div"
    text = citing(line.text.replace(" ⊕ ", " + "), cited)  # as in the problem
    rule = c.RULES[type(line.step)]
    return step(key, label, *text, cites=cited.values(), kind=kind, name=name, rule=rule)
