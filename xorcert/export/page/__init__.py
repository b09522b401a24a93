"""A certificate as one self-contained page."""

from xorcert.certificates import Certificate
from xorcert.export.page import programs, unification
from xorcert.export.page.document import document
from xorcert.limits import Budget
from xorcert.programs import ProgramCertificate
from xorcert.querying import check_program
from xorcert.solving import check_within
from xorcert.verdicts import ModelCertificate


def to_html(
    certificate: Certificate | ProgramCertificate | ModelCertificate, budget: Budget
) -> str:
    """Check the certificate, and draw it. The page's claims are the outcome of this check."""
    if isinstance(certificate, ModelCertificate):
        from xorcert.export.page.models import certificate_page

        return certificate_page(certificate, budget)
    if isinstance(certificate, ProgramCertificate):
        report = check_program(certificate, budget)
        budget.activity = "drawing"
        return document(programs.content(certificate), *report)
    report = check_within(certificate, budget)
    budget.activity = "drawing"
    return document(unification.content(certificate, budget), *report)
