"""`xorcert export`."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

import click

from xorcert.api import read_certificate
from xorcert.certificates import Certificate
from xorcert.cli import console, options
from xorcert.errors import Place
from xorcert.limits import Budget
from xorcert.programs import ProgramCertificate
from xorcert.querying import check_program
from xorcert.solving import check_within
from xorcert.storage.files import write_text

if TYPE_CHECKING:
    from xorcert.verdicts import ModelCertificate

TARGETS = {".smt2": "smtlib", ".smt": "smtlib", ".v": "coq", ".html": "html", ".htm": "html"}


@click.command(short_help="Write a certificate's evidence for another prover, or as a page.")
@click.argument("path", metavar="CERT")
@click.option(
    "--to",
    "target",
    type=click.Choice(["smtlib", "coq", "html"]),
    help="SMT-LIB 2.6 for any solver, a Coq file for `coqc`, or a page for people.  "
    "[default: by the ending of -o]",
)
@click.option("-o", "--output", metavar="FILE", help="Write here, not to standard output.")
@options.timeout
def export(path: str, target: str | None, output: str | None, timeout: float | None) -> int:
    """Write self-contained evidence that does not need xorcert's checker.

    The certificate is checked first, so that a false one fails here with its reason.

    \b
    Examples:
      xorcert export -o proof.smt2 cert.json && cvc5 -i proof.smt2
      xorcert export -o Proof.v cert.json && coqc Proof.v
      xorcert export -o proof.html cert.json
    """
    ending = os.path.splitext(output or "")[1].lower()
    target = target or TARGETS.get(ending)
    if target is None:
        endings = ", ".join(TARGETS)
        raise click.UsageError(f"give --to smtlib, coq or html; or an -o that ends in {endings}")
    options.require_distinct(output, [path])
    budget = Budget(timeout)
    with console.progress(lambda: budget.activity):
        text = _translate(read_certificate(path, budget), target, budget)
    if output and output != "-":
        write_text(output, [text])
        if target == "coq" and not _is_coq_name(os.path.basename(output)):
            advice = "it needs a letter, then letters, digits or _, then .v, as in Proof.v"
            console.complain(f"warning: {Place(output)}: coqc will refuse this name; {advice}")
    else:
        console.say(text.removesuffix("\n"))
    return console.OK


def _translate(
    certificate: Certificate | ProgramCertificate | ModelCertificate, target: str, budget: Budget
) -> str:
    if target == "html":
        from xorcert.export.page import to_html

        return to_html(certificate, budget)  # which checks it, to say what was proved
    if not isinstance(certificate, Certificate | ProgramCertificate):
        return _translate_model(certificate, target, budget)
    if isinstance(certificate, ProgramCertificate):
        check_program(certificate, budget)
    else:
        check_within(certificate, budget)
    budget.activity = "exporting"
    if target == "coq":
        from xorcert.export.coq.document import to_coq

        return to_coq(certificate, budget)
    if isinstance(certificate, ProgramCertificate):
        from xorcert.export.smtlib.programs import program_to_smtlib

        return program_to_smtlib(certificate)
    from xorcert.export.smtlib.unification import to_smtlib

    return to_smtlib(certificate)


def _translate_model(certificate: ModelCertificate, target: str, budget: Budget) -> str:
    from xorcert.export.coq.document import to_coq
    from xorcert.export.smtlib.models import model_to_smtlib
    from xorcert.verifying.checking import check_model

    check_model(certificate, budget)
    budget.activity = "exporting"
    return to_coq(certificate, budget) if target == "coq" else model_to_smtlib(certificate)


def _is_coq_name(name: str) -> bool:
    """A file is a module to Coq, so its stem must be an identifier."""
    stem = name.removesuffix(".v")
    return stem != name and (stem[:1] + stem[1:].replace("'", "_")).isidentifier()
