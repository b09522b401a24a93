"""The search's own evidence for a random statement, beside brute force."""

import json
from random import Random

import xorcert
from scripts.forge.forger import check
from scripts.forge.oracle import is_broken
from scripts.forge.statements import Statement, searched, statement
from xorcert.errors import Place
from xorcert.formats.certificate import any_certificate_from_json, certificate_text

MISSED = "the search misses a proof"
HARMLESS = {"safe", "broken", "open", MISSED}


def compared(seed: int) -> tuple[Statement, str]:
    """Return a statement with "safe", "broken" or "open", or else with what went wrong."""
    stated = statement(Random(seed))
    try:
        return stated, _outcome(stated)
    except xorcert.Rejected as reason:
        return stated, f"the search's evidence is rejected ({reason})"
    except xorcert.Undecided:
        return stated, MISSED


def _outcome(stated: Statement) -> str:
    program, claim = stated.program()._replace(notes=()), stated.claim()
    broken = is_broken(stated.theory, program, claim)
    if (invariant := searched(program, claim)) is not None:
        check(program, claim, invariant)
        certificate = xorcert.ProgramCertificate(program, invariant)
    elif broken and not stated.conclusion:
        certificate = xorcert.query(program, certify=True, timeout=5).certificate
    else:
        return "broken" if broken else "open"
    if broken and certificate.status != "derivable":
        return "evidence is accepted for a false claim"
    text = "".join(certificate_text(certificate))
    if any_certificate_from_json(json.loads(text), Place()) != certificate:
        return "the certificate is not read back as it was written"
    return "broken" if broken else "safe"
