"""What became of a model's query, and its certificate, as plain data."""

from typing import NamedTuple

from xorcert import programs
from xorcert.certificates import MODEL_CLAIMS
from xorcert.clauses.invariants import Invariant
from xorcert.protocols.processes import AnyOf, Protocol, Query
from xorcert.protocols.runs import Run
from xorcert.translation import VERSION
from xorcert.translation.walk import Options

TIMEOUT = 60.0  # seconds for each query; the question is undecidable, so there is always a limit

TRUE, FALSE, UNDECIDED, UNSUPPORTED = "true", "false", "undecided", "unsupported"
BROKEN, HOLDS, VACUOUS = CLAIMS = MODEL_CLAIMS


class PartProof(NamedTuple):
    """Evidence for one part of a query, when it is translated with `options` and `context`."""

    options: Options
    context: bool
    evidence: Invariant | programs.Model


class Proved(NamedTuple):
    """With `vacuous`, `parts` are for the query that the premises never hold."""

    parts: tuple[PartProof, ...]
    vacuous: bool = False
    translation: int = VERSION


class ModelCertificate(NamedTuple):
    """A protocol and a query, with a proof or with a run that breaks it.

    It means nothing until `check` has proved it. `xor` and the texts only say what was read.
    """

    protocol: Protocol
    query: Query
    evidence: Run | Proved
    xor: tuple[str, ...] = ()
    text: str = ""
    libraries: tuple[str, ...] = ()

    @property
    def result(self) -> str:
        """`"true"` or `"false"`."""
        return FALSE if isinstance(self.evidence, Run) else TRUE

    @property
    def vacuous(self) -> bool:
        """Whether the query is true since its premises never hold."""
        return isinstance(self.evidence, Proved) and self.evidence.vacuous

    def __repr__(self) -> str:
        return f"ModelCertificate({self.query.label!r}, {self.result!r})"


class QueryResult(NamedTuple):
    """`result` is `"true"`, `"false"`, `"undecided"` or `"unsupported"`.

    The first two have a `certificate` that the checker has accepted, and the others a `reason`.
    """

    query: str
    line: int
    result: str
    vacuous: bool = False
    reason: str = ""
    certificate: ModelCertificate | None = None


def unreachable(query: Query) -> Query:
    """Return the query that the premises never hold."""
    return query._replace(conclusion=AnyOf(()))


def claims_of(certificate: ModelCertificate) -> tuple[str, ...]:
    if certificate.result == FALSE:
        return (BROKEN,)
    return (HOLDS, VACUOUS) if certificate.vacuous else (HOLDS,)
