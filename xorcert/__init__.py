"""Unification modulo exclusive-or, with machine-checked evidence for every answer.

The names in `__all__` are the public API. All else is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from xorcert.version import __version__ as __version__

if TYPE_CHECKING:
    from xorcert.api import (
        audit,
        check,
        const,
        fn,
        load_certificate,
        load_model,
        load_problem,
        load_program,
        match,
        more_general,
        parse_model,
        parse_problem,
        parse_program,
        parse_term,
        query,
        save_certificate,
        solve,
        var,
        verify,
    )
    from xorcert.auditing.findings import Finding
    from xorcert.auditing.verdict import Audit
    from xorcert.certificates import Certificate
    from xorcert.errors import InputError, Rejected, Undecided
    from xorcert.problems import Problem
    from xorcert.programs import Program, ProgramCertificate
    from xorcert.protocols.processes import Model
    from xorcert.querying import Verdict
    from xorcert.regression.runner import CaseResult, Regression, regress
    from xorcert.solving import Report, Solution
    from xorcert.substitutions import Substitution, compose, equivalent, normal_form, substitute
    from xorcert.terms import ZERO, Term, xor
    from xorcert.verdicts import ModelCertificate, QueryResult

__all__ = [
    "ZERO",
    "Audit",
    "CaseResult",
    "Certificate",
    "Finding",
    "InputError",
    "Model",
    "ModelCertificate",
    "Problem",
    "Program",
    "ProgramCertificate",
    "QueryResult",
    "Regression",
    "Rejected",
    "Report",
    "Solution",
    "Substitution",
    "Term",
    "Undecided",
    "Verdict",
    "audit",
    "check",
    "compose",
    "const",
    "equivalent",
    "fn",
    "load_certificate",
    "load_model",
    "load_problem",
    "load_program",
    "match",
    "more_general",
    "normal_form",
    "parse_model",
    "parse_problem",
    "parse_program",
    "parse_term",
    "query",
    "regress",
    "save_certificate",
    "solve",
    "substitute",
    "var",
    "verify",
    "xor",
]

# Each name is imported when it is first used, so that a command loads only what it needs, and a
# program that only checks never loads the solver. The rest are in `api`.
_HOMES = {
    "auditing.verdict": ("Audit", "Finding"),
    "certificates": ("Certificate",),
    "errors": ("InputError", "Rejected", "Undecided"),
    "problems": ("Problem",),
    "protocols.processes": ("Model",),
    "programs": ("Program", "ProgramCertificate"),
    "querying": ("Verdict",),
    "regression.runner": ("CaseResult", "Regression", "regress"),
    "solving": ("Report", "Solution"),
    "substitutions": ("Substitution", "compose", "equivalent", "normal_form", "substitute"),
    "terms": ("ZERO", "Term", "xor"),
    "verdicts": ("ModelCertificate", "QueryResult"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'xorcert' has no attribute '{name}'")
        home = next((module for module, names in _HOMES.items() if name in names), "api")
        globals()[name] = value = getattr(import_module(f"xorcert.{home}"), name)
        return value

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
