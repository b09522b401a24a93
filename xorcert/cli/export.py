"""`xorcert export`."""

import click

from xorcert.api import load_certificate
from xorcert.cli import console, options
from xorcert.formats.files import write_text
from xorcert.limits import Budget
from xorcert.solving import check_within


@click.command(short_help="Write a certificate's evidence for another prover.")
@click.argument("path", metavar="CERT")
@click.option(
    "--to",
    "target",
    type=click.Choice(["smtlib", "coq"]),
    required=True,
    help="SMT-LIB 2.6 for any solver, or a Coq file for `coqc`.",
)
@click.option("-o", "--output", metavar="FILE", help="Write here, not to standard output.")
@options.timeout
def export(path: str, target: str, output: str | None, timeout: float | None) -> int:
    """Write self-contained evidence that does not need xorcert's checker.

    The certificate is checked first, so that a false one fails here with its reason.

    \b
    Examples:
      xorcert export --to smtlib -o proof.smt2 cert.json && cvc5 -i proof.smt2
      xorcert export --to coq -o Proof.v cert.json && coqc Proof.v
    """
    options.require_distinct(output, [path])
    budget = Budget(timeout)
    with console.progress(lambda: budget.activity):
        certificate = load_certificate(path)
        check_within(certificate, budget)
        budget.activity = "exporting"
        if target == "coq":
            from xorcert.export.coq import to_coq as translate
        else:
            from xorcert.export.smtlib import to_smtlib as translate
        text = translate(certificate)
    if output and output != "-":
        write_text(output, [text])
    else:
        console.say(text.removesuffix("\n"))
    return console.OK
