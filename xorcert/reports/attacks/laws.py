"""Whether an attack needs a law of XOR that its model does not state.

Most runs carry over to the model as it is written. If one does not, another might still do without
the law, so the query is decided once more.
"""

from collections.abc import Sequence
from functools import cached_property

from xorcert.attacks.scenes import Scene
from xorcert.attacks.transferring import transferred
from xorcert.checker.models.protocols import Checker
from xorcert.checker.models.runs import Moment, replay
from xorcert.errors import InputError, Place, Rejected, Undecided
from xorcert.languages.proverif.reader import read_model
from xorcert.limits import Budget
from xorcert.messages import printable
from xorcert.protocols import processes as p
from xorcert.protocols.runs import Run
from xorcert.reports.dialects import model_dialect
from xorcert.reports.notation import Notation, in_words
from xorcert.terms import atoms_in
from xorcert.verdicts import FALSE, TIMEOUT, TRUE, ModelCertificate
from xorcert.verifying.deciding import Verifier


class AsWritten:
    """A model's text, read with no XOR when that is first needed."""

    def __init__(
        self, text: str, libraries: Sequence[str] = (), timeout: float | None = None
    ) -> None:
        self.text, self.libraries = text, [(each, Place("")) for each in libraries]
        self.seconds = timeout or TIMEOUT
        self.notes: dict[int, str] = {}

    @cached_property
    def _verifier(self) -> Verifier | None:
        try:
            model = read_model(self.text, Place(""), self.libraries, as_written=True)
        except InputError:  # it uses an XOR that it does not declare
            return None
        return Verifier(model, is_hasty=True)

    def note(self, certificate: ModelCertificate, number: int) -> str:
        """Return a sentence on the attack on query `number`, or "" if there is nothing to say."""
        if number not in self.notes:
            self.notes[number] = self._note(certificate, number)
        return self.notes[number]

    def _note(self, certificate: ModelCertificate, number: int) -> str:
        run = certificate.evidence
        if not certificate.xor or not isinstance(run, Run):
            return ""
        moments = replay(certificate.protocol, run)
        if not _has_sums(moments) or self._verifier is None:
            return ""
        model, checker, xor = self._verifier.model, self._verifier.checker, certificate.xor[0]
        omitted = [side for law in model.protocol.omitted for side in (law.left, law.right)]
        if xor in {p.source_name(atom.name) for atom in atoms_in(omitted)}:  # such as the full laws
            return ""
        query, budget = model.queries[number - 1], Budget(self.seconds)
        if isinstance(query, p.Query) and _carries_over(
            checker, certificate, moments, query, budget
        ):
            result = FALSE
        else:
            result = self._verifier.decide(query, budget).result
        stated = _stated(model.protocol, xor)
        if result == TRUE:
            needs = "The attack needs a law of XOR that the model does not state"
            return f"{needs}: with {stated}, no attack exists."
        if result == FALSE:
            return f"The query fails even with {stated}."
        return f"Whether the query fails with {stated} is not decided; --as-written tries longer."


def _carries_over(
    checker: Checker,
    certificate: ModelCertificate,
    moments: Sequence[Moment],
    query: p.Query,
    budget: Budget,
) -> bool:
    """Say whether the run gives one that the checker of the written model accepts."""
    try:
        scene = Scene(checker.protocol, query, budget)
        checker.prove(query, transferred(scene, certificate, moments), budget)
    except (Rejected, Undecided, InputError, RecursionError):
        return False
    return True


def _has_sums(moments: Sequence[Moment]) -> bool:
    values = [term for moment in moments for term in moment.terms]
    values += [argument for atom in atoms_in(values) for argument in atom.args]
    return any(len(value) != 1 for value in values)


def _stated(protocol: p.Protocol, xor: str) -> str:
    """Quote the equations and the destructors' rules that hold the function."""
    notation = Notation(model_dialect(protocol, "", {}, ()))
    laws = [
        f"{notation.quoted(left)} = {notation.quoted(right)}"
        for left, right in protocol.theory.rules
    ]
    for label, rewrites in protocol.operations:
        for patterns, result in rewrites:
            left = f"{printable(label)}({', '.join(map(notation.quoted, patterns))})"
            if result is not None and left != notation.quoted(result):
                laws.append(f"{left} = {notation.quoted(result)}")
    name = printable(xor)
    if any(p.source_name(each) == xor for each in protocol.theory.commutative):
        laws.append(f"{name}(x, y) = {name}(y, x)")
    own = [
        law
        for law in laws
        if law.startswith(f"{name}(") or f"({name}(" in law or f" {name}(" in law
    ]
    if not own:
        return f"no law for {name}"
    return f"only {in_words(own)}" if len(own) < 3 else f"only the model's laws for {name}"
