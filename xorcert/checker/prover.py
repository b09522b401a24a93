"""The one door to Z3. Only `unsat` proves."""

import operator
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Collection, Sequence
from contextlib import closing
from functools import reduce
from itertools import chain, repeat
from typing import TypeVar

from xorcert.certificates import Certificate
from xorcert.checker.claims import obligations
from xorcert.checker.encoding import atoms_declared, query
from xorcert.checker.libz3 import Context, Z3Error, megabytes
from xorcert.checker.obligations import Demand, Obligation, require_size
from xorcert.errors import Rejected, Undecided
from xorcert.limits import Budget
from xorcert.terms import Term, cancel, xor

# Small batches stay in the processor's cache, and let Z3 work while the next one is laid out.
BATCH_OBLIGATIONS = 4_000
BATCH_SUMMANDS = 30_000_000
THREADS = 2
# Z3 answers a query of fewer characters within milliseconds, so it needs no thread of its own.
SHORT_QUERY = 8_000
# Z3 takes gigabytes to refute a sum of many atoms, and is slow to stop. So a batch with more atoms
# is screened first. That takes time, so any other is screened only if Z3 is slower than usual.
SCREENED_ATOMS = 5_000
USUAL_SECONDS = 0.3
USUAL_SUMMANDS_A_SECOND = 15_000_000
# What Z3 may take for a query that needs a search, which nothing can screen.
MAX_SEARCH_MEGABYTES = 300

T = TypeVar("T")

_idle: list[Context] = []


class _Refuted(Exception):
    """Z3 found an obligation false. Unlike `Rejected`, it passes through the rules unchanged."""


def prove(
    certificate: Certificate, budget: Budget, only: Collection[str] | None = None
) -> tuple[dict[str, str], int]:
    """Return what was shown of each claim, and how many obligations Z3 proved for it."""

    return prove_demanded(lambda demand: obligations(certificate, demand, only, budget), budget)


def prove_demanded(lay_out: Callable[[Demand], T], budget: Budget) -> tuple[T, int]:
    """Prove all that `lay_out` demands. Return its result, and the number of obligations."""
    budget.activity = "proving"
    with closing(_Prover(budget)) as prover:
        try:
            try:
                result = lay_out(prover.demand)
            except Rejected:
                prover.finish()  # an earlier false step is the better thing to report
                raise
            prover.finish()
        except _Refuted as reason:
            raise Rejected(str(reason)) from None
        return result, prover.proved


class _Prover:
    """Sends obligations to Z3 in batches. They are all proved once `finish` has returned."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.batch: list[Obligation] = []
        self.size = self.proved = 0
        self.sent: deque[tuple[list[Obligation], _Call, float]] = deque()

    def demand(self, obligation: Obligation) -> None:
        self.budget.remaining()
        self.size += require_size([*obligation.left, *obligation.right])
        self.batch.append(obligation)
        if len(self.batch) >= BATCH_OBLIGATIONS or self.size >= BATCH_SUMMANDS:
            self.send(query(self.batch))

    def send(self, script: str) -> None:
        self.settle(THREADS - 1)
        if atoms_declared(script) > SCREENED_ATOMS and (false := plainly_false(self.batch)):
            self.settle(0)  # an earlier false step is the better thing to report
            raise _uncancelled(false)
        usual = time.monotonic() + USUAL_SECONDS + self.size / USUAL_SUMMANDS_A_SECOND
        self.sent.append((self.batch, call := _Call(script), usual))
        self.batch, self.size = [], 0
        call.start()

    def finish(self) -> None:
        script = query(self.batch)
        if self.sent or len(script) > SHORT_QUERY or self.size > SCREENED_ATOMS:
            self.send(script)
            self.settle(0)
        else:
            context = _context()
            self.accept(self.batch, _keep(context, _run(context, script)))

    def settle(self, leave: int) -> None:
        while len(self.sent) > leave:
            batch, call, usual = self.sent[0]
            is_late = not call.done.wait(min(usual - time.monotonic(), self.budget.remaining()))
            if is_late and (false := plainly_false(batch)):
                raise _uncancelled(false)
            self.accept(batch, call.wait(self.budget))
            self.sent.popleft()
            self.budget.activity = f"proving: {self.proved:,} obligations so far"

    def accept(self, batch: list[Obligation], reply: str) -> None:
        if not is_unsat(reply, self.budget):
            raise _Refuted(first_false(batch, self.budget))
        self.proved += len(batch)

    def close(self) -> None:
        for _, call, _ in self.sent:
            call.close()


def is_unsat(reply: str, budget: Budget) -> bool:
    if reply not in ("sat", "unsat"):
        budget.remaining()
        raise Undecided(f"Z3 replied '{reply[:200]}', which proves nothing")
    return reply == "unsat"


def first_false(batch: Sequence[Obligation], budget: Budget) -> str:
    while len(batch) > 1:
        half = len(batch) // 2
        batch = batch[half:] if is_unsat(ask(query(batch[:half]), budget), budget) else batch[:half]
    return refutation(batch[0], "Z3 refutes")


def _uncancelled(false: Obligation) -> _Refuted:
    return _Refuted(refutation(false, "the summands do not cancel in"))


def plainly_false(batch: Sequence[Obligation]) -> Obligation | None:
    """Find an obligation whose atoms' hashes do not cancel. This can only reject."""
    salt = repeat(int.from_bytes(os.urandom(7)))  # bare addresses cancel far too readily
    terms = {id(term): term for _, left, right in batch for term in chain(left, right)}
    digest = {
        key: reduce(operator.xor, map(hash, zip(term, salt, strict=False)), 0)
        for key, term in terms.items()
    }
    for each in batch:
        if reduce(operator.xor, map(digest.__getitem__, map(id, chain(each.left, each.right))), 0):
            return each
    return None


def refutation(obligation: Obligation, verb: str) -> str:
    label, left, right = obligation
    s, t = cancel(xor(*left)), cancel(xor(*right))
    return f"{label}: {verb} {brief(s)} = {brief(t)}; they differ by {brief(cancel(s ^ t))}"


def brief(term: Term) -> str:
    text = str(Term(term[:100]))
    return text if len(text) <= 200 else f"{text[:200]}..."


def ask(script: str, budget: Budget) -> str:
    """Return Z3's reply to a script. The deadline, Ctrl-C and a cap on memory each end the wait."""
    most = megabytes() + MAX_SEARCH_MEGABYTES
    with closing(_Call(script)) as call:
        call.start()
        while not call.done.wait(min(budget.remaining(), 0.02)):
            if megabytes() > most:  # Z3's own cap would end the process
                raise Undecided(f"Z3 passes its limit of {MAX_SEARCH_MEGABYTES} MB on one query")
        return call.wait(budget)


class _Call(threading.Thread):
    """Z3 at work on a script. Python sees Ctrl-C only in a main thread that is not inside Z3."""

    def __init__(self, script: str) -> None:
        super().__init__(daemon=True)
        self.script = script
        self.z3 = _context()
        self.reply = "nothing"
        self.done = threading.Event()

    def run(self) -> None:
        try:
            self.reply = _run(self.z3, self.script)
        finally:
            self.done.set()

    def wait(self, budget: Budget) -> str:
        while not self.done.wait(min(budget.remaining(), 0.1)):  # a signal may go to Z3's thread
            pass
        return _keep(self.z3, self.reply)

    def close(self) -> None:
        while self.ident and not self.done.is_set():  # Z3 forgets an interrupt that comes early
            self.z3.interrupt()
            self.done.wait(0.02)


def _context() -> Context:
    try:
        return _idle.pop()
    except IndexError:
        return Context()


def _run(context: Context, script: str) -> str:
    try:
        return context.evaluate(script).strip()
    except Z3Error as error:
        return f"error: {error}"


def _keep(context: Context, reply: str) -> str:
    """Use a context again only after a clean reply."""
    if reply in ("sat", "unsat"):
        _idle.append(context)
    return reply
