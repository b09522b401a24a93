"""Saving failures as cases for `regress`."""

import hashlib
import json
import os
from typing import Any

from xorcert.auditing.verdict import WRONG
from xorcert.challenge.hunting import Failure
from xorcert.challenge.subjects import posed
from xorcert.errors import Place
from xorcert.formats.certificate import certificate_text
from xorcert.storage.files import write_text


def make_folder(folder: str) -> None:
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        cause = "a file has this name" if os.path.isfile(folder) else str(error.strerror).lower()
        raise Place(folder).error(f"cannot make the folder: {cause}") from None
    if not os.access(folder, os.W_OK | os.X_OK):
        raise Place(folder).error("cannot write in this folder")


def case_of(failure: Failure) -> dict[str, Any]:
    """Where a run gave nothing to judge, the answer says so, and `regress` cannot pass it."""
    kind, trial = failure.kind, failure.trial
    message = trial.faults[kind]
    answer = trial.reply.written if trial.reply else {"status": kind, "unifiers": []}
    return {"name": kind, **posed(trial.problem), "answer": answer, "note": message}


def save(failure: Failure, folder: str, source: str) -> list[str]:
    """Write the case and any refutation. The name follows the content, so no other is replaced."""
    case = case_of(failure)
    identity = json.dumps([posed(failure.trial.problem), case["answer"]]).encode()
    stem = os.path.join(folder, f"{failure.kind}-{hashlib.sha256(identity).hexdigest()[:8]}")
    lines = (f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in (case | {"source": source}).items())
    write_text(f"{stem}.json", ["{\n", ",\n".join(lines), "\n}\n"])
    audit = failure.trial.audit
    if audit is None or audit.verdict != WRONG or audit.certificate is None:
        return [f"{stem}.json"]
    # Under a name that `regress` skips: a true refutation would count there as a passing case.
    write_text(f"{stem}.cert", certificate_text(audit.certificate))
    return [f"{stem}.json", f"{stem}.cert"]
