"""The frame of the page: its head, its verdict, and its claims."""

import base64
import hashlib
from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import NamedTuple

from xorcert.export.page.chart import ROOMY, chart_style
from xorcert.export.page.markup import Markup, joined, plain, section, table, tag
from xorcert.messages import plural
from xorcert.reports.readable import theory_lines
from xorcert.syntax.printer import Printer
from xorcert.theories import FREE, Theory
from xorcert.version import __version__

MEANINGS = {
    "solves": "Each unifier solves each equation.",
    "most_general": "Every solution is an instance of one of the unifiers.",
    "idempotent": "Applying a unifier twice is the same as applying it once.",
    "unsatisfiable": "There is no unifier.",
    "minimal": "No unifier of the answer is an instance of another.",
    "derivable": "The query follows from the clauses.",
    "not_derivable": "The query does not follow from the clauses.",
}
_CAUTION = (
    "A page can be edited, so it is no evidence by itself: run xorcert check on the certificate."
)
CHART_KEYS = "Choose a step to mark its line and what it uses. ↑ and ↓ move, Esc clears the marks."
_KEYS = (
    "Choose a step to mark the facts that it cites. "
    "↑ and ↓ move, ← and → fold and unfold, Esc clears the marks."
)


class Feature(NamedTuple):
    """What comes first on a page, beside its source. `columns` are those of its widest chart."""

    shown: Markup
    source: Markup
    columns: int


class Content(NamedTuple):
    """Sections by title: the short ones that stand side by side, and then the evidence."""

    title: str
    summary: str
    statement: Mapping[str, str]
    evidence: Mapping[str, str]
    verdict: str = "Certified."
    colour: str = "good"  # never for an attack
    feature: Feature | None = None


def controls(has_cases: bool, hint: str = _KEYS) -> Markup:
    """The script shows these, since they would do nothing without it."""
    buttons = [tag("button", f"{word} all cases", value=word.lower()) for word in ("Open", "Fold")]
    said = tag("span", hint, class_="faint")
    return tag("p", *(buttons if has_cases else ()), said, class_="controls", hidden=True)


def theory_section(theory: Theory) -> Markup:
    laws = "+ is exclusive-or: associative and commutative, with X + 0 = X and X + X = 0."
    free = "Every other symbol is free." if theory == FREE else "No other law holds."
    lines = [line.strip() for line in theory_lines(theory)[1:]]
    return joined([plain(lines), tag("p", f"{laws} {free}", class_="faint")])


def shared_terms(printer: Printer) -> dict[str, Markup]:
    """Call this last: printing may name more terms."""
    lines = [f"{name} = {text}" for name, text in printer.where.items()]
    return {"Shared terms": plain(lines, "Terms")} if lines else {}


def document(content: Content, claims: Mapping[str, str], obligations: int) -> str:
    """`claims` and `obligations` must come from a check of what `content` shows."""
    if "refuted" in claims.values():
        content = content._replace(verdict="Refuted.", colour="bad")
    rows = [
        (claim, tag("b", outcome, class_=content.colour), MEANINGS[claim])
        for claim, outcome in claims.items()
    ]
    statement = {**content.statement, "Claims": tag("div", table((), rows), class_="claims")}
    titles = [*statement, *content.evidence]
    links = (tag("a", title, href=f"#{title.lower().replace(' ', '-')}") for title in titles)
    said = tag("b", content.verdict), " ", tag("span", content.summary)
    header = [
        tag("p", *said, class_=f"verdict {content.colour}"),
        "" if content.feature else tag("nav", *links, aria_label="Sections"),
    ]
    main = [
        tag("div", *(section(*each) for each in statement.items()), class_="columns"),
        *(section(*each) for each in content.evidence.items()),
    ]
    checked = (
        f"xorcert {__version__} checked the certificate when it wrote this page, and Z3 confirmed "
        f"{plural(obligations, 'obligation')}."
    )
    return frame(content.title, header, content.feature, main, checked)


def frame(
    title: str, header: Sequence[str], feature: Feature | None, main: Sequence[str], checked: str
) -> str:
    """Return the whole page. `checked` says what was checked before it was written."""
    style, script = _resource("page.css"), _resource("page.js")
    top = tag("header", tag("h1", title), *header)
    if feature:
        style += _resource("chart.css") + chart_style(feature.columns)
        sides = tag("div", top, feature.shown), tag("div", feature.source, class_="source")
        kind = "beside roomy" if feature.columns <= ROOMY else "beside"
        main = [tag("div", *sides, class_=kind), *main]
    body = [
        "" if feature else top,
        tag("main", *main),
        tag("footer", f"{checked} {_CAUTION}"),
        tag("aside", id="cited", aria_live="polite", aria_label="Cited facts"),
        tag("script", Markup(script)),
    ]
    policy = f"default-src 'none'; style-src {_digest(style)}; script-src {_digest(script)}"
    head = [
        Markup('<meta charset="utf-8">'),
        Markup(f'<meta http-equiv="Content-Security-Policy" content="{policy}">'),
        Markup('<meta name="viewport" content="width=device-width, initial-scale=1">'),
        tag("title", f"{title} · xorcert"),
        tag("style", Markup(style)),
    ]
    width = "wide" if feature else None
    page = tag("html", tag("head", *head), tag("body", *body, class_=width), lang="en")
    # ASCII, so that the page is the same whatever the console's or the shell's encoding.
    return f"<!DOCTYPE html>\n{page}\n".encode("ascii", "xmlcharrefreplace").decode()


def _resource(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
