"""The one door to Z3. Only `unsat` proves."""

import math
import threading
from collections.abc import Collection, Sequence

import z3

from xorcert.certificates import Certificate
from xorcert.checker.claims import obligations
from xorcert.checker.encoding import query
from xorcert.checker.obligations import Obligation, require_size
from xorcert.errors import Rejected, Undecided
from xorcert.limits import Budget
from xorcert.terms import cancel, xor

# Few queries are quick, and bounded ones keep memory flat.
BATCH_OBLIGATIONS = 50_000
BATCH_SUMMANDS = 200_000_000

_thread = threading.local()


class _Refuted(Exception):
    """Z3 found an obligation false. Unlike `Rejected`, it passes through the rules unchanged."""


def prove(
    certificate: Certificate, budget: Budget, only: Collection[str] | None = None
) -> tuple[dict[str, str], int]:
    """Return what was shown of each claim, and how many obligations Z3 proved for it."""
    batch: list[Obligation] = []
    proved = size = 0

    def flush() -> None:
        nonlocal proved, size
        budget.activity = f"proving obligations {proved + 1:,} to {proved + len(batch):,}"
        if not hold(batch, budget):
            raise _Refuted(first_false(batch, budget))
        proved, size = proved + len(batch), 0
        batch.clear()

    def demand(obligation: Obligation) -> None:
        nonlocal size
        budget.remaining()
        size += require_size([*obligation.left, *obligation.right])
        batch.append(obligation)
        if len(batch) >= BATCH_OBLIGATIONS or size >= BATCH_SUMMANDS:
            flush()

    budget.activity = "laying out obligations"
    try:
        try:
            claims = obligations(certificate, demand, only)
        except Rejected:
            flush()  # an earlier false step is the better thing to report
            raise
        flush()
    except _Refuted as reason:
        raise Rejected(str(reason)) from None
    return claims, proved


def hold(batch: Sequence[Obligation], budget: Budget) -> bool:
    reply = ask(query(batch), budget.remaining())
    if reply not in ("sat", "unsat"):
        budget.remaining()
        raise Undecided(f"Z3 replied '{reply[:200]}', which proves nothing")
    return reply == "unsat"


def first_false(batch: Sequence[Obligation], budget: Budget) -> str:
    while len(batch) > 1:
        half = len(batch) // 2
        batch = batch[half:] if hold(batch[:half], budget) else batch[:half]
    label, left, right = batch[0]
    s, t = cancel(xor(*left)), cancel(xor(*right))
    return f"{label}: Z3 refutes {brief(s)} = {brief(t)}; they differ by {brief(cancel(s ^ t))}"


def brief(term: object) -> str:
    text = str(term)
    return text if len(text) <= 200 else f"{text[:200]}..."


def ask(script: str, seconds: float) -> str:
    """Run a script in this thread's context, which is kept only after a clean reply."""
    context = _thread.__dict__.pop("context", None) or z3.Context()
    alarm = threading.Timer(min(seconds, threading.TIMEOUT_MAX), context.interrupt)
    alarm.daemon = True
    if seconds < math.inf:
        alarm.start()
    try:
        reply = str(z3.Z3_eval_smtlib2_string(context.ref(), script)).strip()
    except z3.Z3Exception as error:
        return f"error: {error}"
    finally:
        rang = alarm.finished.is_set()
        alarm.cancel()
    if reply in ("sat", "unsat") and not rang:
        _thread.context = context
    return reply
