"""The page of a ProVerif model: a summary of its queries, and the evidence for each."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from xorcert.errors import InputError, Place, Rejected
from xorcert.export.page import safety
from xorcert.export.page.chart import chart
from xorcert.export.page.document import CHART_KEYS, Feature, controls, frame
from xorcert.export.page.markup import Markup, fold, joined, section, step, tag
from xorcert.languages.proverif.reader import read_model
from xorcert.limits import Budget
from xorcert.messages import plural
from xorcert.reports.attacks.account import Account
from xorcert.reports.attacks.laws import AsWritten
from xorcert.reports.models import account_of, descriptions
from xorcert.reports.safety import Description
from xorcert.verdicts import FALSE, TRUE, UNDECIDED, UNSUPPORTED, ModelCertificate, QueryResult
from xorcert.verifying.checking import check_model, number_in
from xorcert.version import __version__

_Proofs = dict[tuple[Description, ...], int]


class Outcome(NamedTuple):
    """Outcomes differ in their word, their sign and their frame, and not just in colour."""

    word: str
    sign: str
    meaning: str


BROKEN = Outcome("broken", "✗", "A checked run of the model breaks it.")
VACUOUS = Outcome("vacuous", "∅", "Its premise can never happen, so it tests nothing.")
OUTCOMES = {
    FALSE: BROKEN,
    TRUE: Outcome("proved", "✓", "It holds for any number of sessions."),
    UNDECIDED: Outcome("undecided", "?", "Neither a proof nor an attack was found."),
    UNSUPPORTED: Outcome("unsupported", "–", "It was not tried."),
}


class Source(NamedTuple):
    """A model as the page shows it. `remarks` say how it was read."""

    name: str
    text: str
    remarks: Sequence[str]
    as_written: AsWritten | None


def certificate_page(certificate: ModelCertificate, budget: Budget) -> str:
    """No check covers the certificate's text, so it is read again and compared."""
    report = check_model(certificate, budget)
    budget.activity = "drawing"
    xor, text = certificate.xor, certificate.text
    remarks = [f"{name} is read as XOR." for name in xor]
    query, as_written = certificate.query, None
    try:
        libraries = [(each, Place("")) for each in certificate.libraries]
        model = read_model(text, Place(""), libraries, xor[0] if xor else None, as_written=not xor)
        number = number_in(model, certificate)
        label, line = model.queries[number - 1].label, query.line
        as_written = AsWritten(text, model.libraries)
    except (InputError, Rejected):
        number, label, line = 0, query.label, query.line
        remarks.append(
            "Caution: the model's text and the query's wording are only as the certificate states. "
            "The text does not give the process that was checked. "
            "xorcert check --problem compares a model."
        )
    result = QueryResult(label, line, certificate.result, certificate.vacuous, "", certificate)
    checked = (
        f"xorcert {__version__} checked the certificate when it wrote this page, and Z3 confirmed "
        f"{plural(report.obligations, 'obligation')}."
    )
    return _page(
        Source("ProVerif model", text, remarks, as_written), {number: result}, checked, budget
    )


def results_page(source: Source, results: Mapping[int, QueryResult]) -> str:
    """`results` are by their queries' numbers, and the checker has accepted their evidence."""
    checked = f"xorcert {__version__} checked each proof and each attack before it wrote this page."
    return _page(source, results, checked, Budget())


def _page(source: Source, results: Mapping[int, QueryResult], checked: str, budget: Budget) -> str:
    lines = re.split("\r\n|\r|\n", source.text.rstrip()) if source.text else []
    accounts = {n: account_of(each.certificate) for n, each in results.items() if each.certificate}
    shown = []
    proofs: _Proofs = {}
    for number, result in sorted(results.items(), key=lambda each: each[1].result != FALSE):
        if account := accounts.get(number):
            body = _attack(source, number, result, account, len(lines))
        else:
            body = _no_attack(number, result, proofs, budget, is_open=len(results) == 1)
        shown.append(tag("section", _heading(number, result, len(lines)), body, id=f"q{number}"))
    if any(accounts.values()):
        shown.append(controls(False, CHART_KEYS))
    listed = (step(f"L{n}", str(n), line.expandtabs(4)) for n, line in enumerate(lines, 1))
    columns = max((len(each.columns) for each in accounts.values() if each), default=0)
    feature = Feature(joined(shown), section("Model", *listed), columns)
    header = [_summary(results)] if len(results) != 1 else []
    header += [tag("p", remark, class_="faint") for remark in source.remarks]
    return frame(source.name, header, feature, [], checked)


def _outcome(result: QueryResult) -> Outcome:
    return VACUOUS if result.vacuous else OUTCOMES[result.result]


def _badge(outcome: Outcome) -> Markup:
    return tag("span", f"{outcome.sign} {outcome.word}", class_=f"badge {outcome.word}")


def _summary(results: Mapping[int, QueryResult]) -> Markup:
    rows = []
    for number, result in results.items():
        outcome = _outcome(result)
        link = tag("a", tag("code", result.query), href=f"#q{number}")
        warning = tag("span", f" {outcome.meaning}", class_="faint") if result.vacuous else ""
        cells = tag("td", _badge(outcome)), tag("td", link, warning)
        rows.append(tag("tr", tag("th", f"{number}.", scope="row"), *cells))
    counts = Counter(_outcome(result).word for result in results.values())
    said = ", ".join(f"{count} {word}" for word, count in counts.items())
    caption = tag("caption", f"Queries: {said}." if said else "The model has no query.")
    return tag("table", caption, tag("tbody", *rows), class_="summary", id="summary")


def _heading(number: int, result: QueryResult, lines: int) -> Markup:
    title = f" Query {number}: " if number else " "
    place = tag("a", f"line {result.line}", href=f"#L{result.line}", class_="faint")
    link = place if 0 < result.line <= lines else ""
    return tag("h2", _badge(_outcome(result)), title, tag("code", result.query), " ", link)


def _attack(
    source: Source, number: int, result: QueryResult, account: Account, lines: int
) -> Markup:
    written, certificate = source.as_written, result.certificate
    if written and certificate and (note := written.note(certificate, number)):
        point = account.point
        account = account._replace(point=point._replace(details=(*point.details, note)))
    return chart(account, f"q{number}-", lambda line: [f"L{line}"] if 0 < line <= lines else [])


def _no_attack(
    number: int, result: QueryResult, proofs: _Proofs, budget: Budget, is_open: bool
) -> Markup:
    """`proofs` has the first query for each proof so far, since many share one."""
    meaning = _outcome(result).meaning
    if result.certificate is None:
        return tag("p", f"{meaning} The reason: {result.reason}")
    described = tuple(descriptions(result.certificate, budget))
    if (first := proofs.setdefault(described, number)) != number:
        same = tag("a", f"query {first}", href=f"#q{first}")
        return tag("p", f"{meaning} The proof rests on the same list as that of ", same, ".")
    evidence = map(safety.described, described)
    return joined([tag("p", meaning), fold("What the proof rests on", *evidence, is_open=is_open)])
