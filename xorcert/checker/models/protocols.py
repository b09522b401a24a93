"""The certificate of a model's query: a run that breaks it, or evidence for each of its parts."""

from functools import cached_property

from xorcert.checker.calculi import require_admitted
from xorcert.checker.obligations import Demand
from xorcert.checker.programs import correspondences
from xorcert.checker.prover import prove_demanded
from xorcert.clauses.invariants import Invariant
from xorcert.errors import Rejected
from xorcert.limits import Budget
from xorcert.problems import Problem, with_theory
from xorcert.programs import Model, Program, ProgramCertificate, unguarded
from xorcert.protocols import processes as p
from xorcert.protocols.casts import cast_of, require_playable, unplayed
from xorcert.protocols.runs import Run
from xorcert.translation import VERSION
from xorcert.translation.parts import parts_of
from xorcert.translation.stand_ins import require_lawful
from xorcert.translation.translator import Translation, Translator
from xorcert.verdicts import ModelCertificate, Proved, unreachable

Translated = list[tuple[Translation, Invariant | Model]]


class Checker:
    """Checks evidence for one protocol. What the invariants of its queries share is proved once."""

    def __init__(self, protocol: p.Protocol) -> None:
        self.protocol = protocol
        self.closed: dict[object, Invariant] = {}  # the last one for each set of clauses

    @cached_property
    def translator(self) -> Translator:
        return Translator(self.protocol)

    def prove(self, query: p.Query, evidence: Run | Proved, budget: Budget) -> int:
        """Return how many obligations Z3 proved, or raise `Rejected` or `Undecided`."""
        if isinstance(evidence, Run):
            from xorcert.checker.models.breaches import check_run

            return prove_demanded(
                lambda demand: check_run(self.protocol, query, evidence, demand, budget), budget
            )[1]
        found = self.translations(query, evidence, budget)
        return sum(self._prove_part(translation, own, budget) for translation, own in found)

    def translations(self, query: p.Query, proved: Proved, budget: Budget) -> Translated:
        """Return what must be shown for the query to hold, each with its evidence."""
        if proved.translation != VERSION:
            raise Rejected(f"this release has no translation of version {proved.translation}")
        # The clauses have only what stand-ins and played functions leave of the theory.
        require_admitted(with_theory(Problem(()), self.protocol.theory), budget)
        parts = parts_of(unreachable(query) if proved.vacuous else query)
        if len(parts) != len(proved.parts):
            raise Rejected(f"the query has {len(parts)} parts, but the proof {len(proved.parts)}")
        found: Translated = []
        for part, (options, context, evidence) in zip(parts, proved.parts, strict=True):
            budget.remaining()
            cast = cast_of(self.protocol, options.played)
            require_playable(self.protocol, cast, budget)
            require_lawful(unplayed(self.protocol, cast), dict(options.stand_ins))
            found.append((self.translator.translate(part, options, context, budget), evidence))
        return found

    def _prove_part(self, translation: Translation, own: Invariant | Model, budget: Budget) -> int:
        if isinstance(own, Model):
            from xorcert.checker.programs.horn import prove_program

            return prove_program(ProgramCertificate(for_countermodel(translation), own), budget)[1]
        program, claim, _, settings = translation
        last = self.closed.get(settings)
        is_closed = last is not None and last.program is own.program and last.spaces == own.spaces

        def lay_out(demand: Demand) -> None:
            if not is_closed:
                correspondences.closed(program, claim, own, demand, budget)
            correspondences.follows(program, claim, own, demand, budget)

        _, proved = prove_demanded(lay_out, budget)
        self.closed[settings] = own
        return proved


def translations(certificate: ModelCertificate, budget: Budget) -> Translated:
    """As `Checker.translations`. A run needs none."""
    protocol, query, evidence, *_ = certificate
    if isinstance(evidence, Run):
        return []
    return Checker(protocol).translations(query, evidence, budget)


def for_countermodel(translation: Translation) -> Program:
    return unguarded(translation.program, translation.claim.assumed)
