"""Whether an attack needs a law of XOR that its model does not state.

One run cannot tell, since another might do without the law. So the query is decided once more, as
it is written.
"""

from collections.abc import Sequence
from functools import cached_property

from xorcert.checker.models.runs import replay
from xorcert.errors import InputError, Place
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
            verifier = Verifier(read_model(self.text, Place(""), self.libraries, as_written=True))
        except InputError:  # it uses an XOR that it does not declare
            return None
        verifier.refiner.is_hasty = True
        return verifier

    def note(self, certificate: ModelCertificate, number: int) -> str:
        """Return a sentence on the attack on query `number`, or "" if there is nothing to say."""
        if number not in self.notes:
            self.notes[number] = self._note(certificate, number) if _has_sums(certificate) else ""
        return self.notes[number]

    def _note(self, certificate: ModelCertificate, number: int) -> str:
        if self._verifier is None:
            return ""
        model, xor = self._verifier.model, certificate.xor[0]
        omitted = [side for law in model.protocol.omitted for side in (law.left, law.right)]
        if xor in {p.source_name(atom.name) for atom in atoms_in(omitted)}:  # such as the full laws
            return ""
        result = self._verifier.decide(model.queries[number - 1], Budget(self.seconds)).result
        stated = _stated(model.protocol, xor)
        if result == TRUE:
            needs = "The attack needs a law of XOR that the model does not state"
            return f"{needs}: with {stated}, no attack exists."
        if result == FALSE:
            return f"The query fails even with {stated}."
        return f"Whether the query fails with {stated} is not decided; --as-written tries longer."


def _has_sums(certificate: ModelCertificate) -> bool:
    if not certificate.xor or not isinstance(certificate.evidence, Run):
        return False
    moments = replay(certificate.protocol, certificate.evidence)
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
