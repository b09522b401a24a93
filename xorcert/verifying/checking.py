"""Checking the certificate of a query, alone or against a model."""

from __future__ import annotations

from collections.abc import Iterable

from xorcert.checker.models.protocols import Checker
from xorcert.errors import InputError, Rejected, Undecided
from xorcert.limits import Budget
from xorcert.messages import printable, quoted
from xorcert.protocols import processes as p
from xorcert.solving import Report
from xorcert.verdicts import (
    CLAIMS,
    ModelCertificate,
    claims_of,
)


def check_model(
    certificate: ModelCertificate,
    budget: Budget,
    model: object = None,
    claims: Iterable[str] | None = None,
) -> Report:
    """With `model`, the certificate must be for a query of it. With `claims`, it must make them."""
    if not isinstance(certificate, ModelCertificate):
        raise TypeError("expected a Certificate; load_certificate reads one from a file")
    if isinstance(model, p.Model):
        number_in(model, certificate)
    elif model is not None:
        raise Rejected("the certificate is for a ProVerif model, but this is not one")
    made = claims_of(certificate)
    wanted = made if claims is None else [claims] if isinstance(claims, str) else list(claims)
    if not wanted:
        raise InputError(f"name at least one claim of: {', '.join(CLAIMS)}")
    if missing := set(wanted) - set(made):
        claim = printable(min(missing))
        raise Rejected(f"this certificate claims {' and '.join(made)}, not {claim}")
    protocol, query, evidence, *_ = certificate
    try:
        proved = Checker(protocol).prove(query, evidence, budget)
    except RecursionError:
        raise Undecided("the certificate is nested too deep to be checked") from None
    return Report(dict.fromkeys(made, "proved"), proved)


def number_in(model: p.Model, certificate: ModelCertificate) -> int:
    """Return the number of the model's query that the certificate is for, or reject it."""
    from xorcert.formats.model_certificate import meaning, query_meaning

    other = "the certificate is for another model"
    if model.xor != certificate.xor:
        ours, theirs = (", ".join(map(quoted, x.xor)) or "none" for x in (certificate, model))
        raise Rejected(f"{other}: its XOR is {ours}, not {theirs}; see --xor and --as-written")
    if meaning(model.protocol) != meaning(certificate.protocol):
        raise Rejected(f"{other}: their processes, functions or equations differ")
    wanted = query_meaning(certificate.query)
    for number, query in enumerate(model.queries, 1):
        if isinstance(query, p.Query) and query_meaning(query) == wanted:
            return number
    raise Rejected(f"the model lacks the certificate's query, {quoted(certificate.query.label)}")
