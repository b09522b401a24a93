"""The Coq proof that a run breaks a query. Nothing here is trusted."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xorcert.algebra.signatures import Signature
from xorcert.checker.models.breaches import witnessed
from xorcert.checker.models.runs import replay
from xorcert.export.coq.evidence import Evidence
from xorcert.export.coq.horn.statement import setting_of
from xorcert.export.coq.protocols.data import Data, Many, Name, Writer
from xorcert.export.coq.protocols.findings import Findings
from xorcert.export.coq.protocols.moves import Moves
from xorcert.export.coq.protocols.statement import (
    Position,
    ProtocolStatement,
    all_equations,
    in_pairs,
)
from xorcert.export.coq.source import Proof, quoted
from xorcert.limits import Budget
from xorcert.protocols import processes as p
from xorcert.protocols import runs as r
from xorcert.substitutions import FROZEN, Substitution
from xorcert.terms import Term

# An injective event of the conclusion, and the step that serves it.
Use = tuple[Position, int]


class Way(NamedTuple):
    """As in Breaches.v, with normal equations."""

    needs: tuple[tuple[Term, Term], ...] = ()
    differences: tuple[tuple[Term, Term], ...] = ()
    uses: tuple[Use, ...] = ()

    def join(self, other: "Way") -> "Way":
        return Way(
            self.needs + other.needs, self.differences + other.differences, self.uses + other.uses
        )


def has_all(protocol: p.Protocol, run: r.Run) -> bool:
    """Say whether the theorem about a run has all the model's equations."""
    return not protocol.omitted or not (protocol.theory.sorts or run.played)


def proof(protocol: p.Protocol, query: p.Query, run: r.Run, budget: Budget) -> Proof:
    is_blurred = bool(protocol.omitted) and has_all(protocol, run)
    statement = ProtocolStatement(protocol, query, in_theory=False, whole=is_blurred)
    for step in run.steps:
        if isinstance(step, r.Create | r.Invent):
            mark = "#" if isinstance(step, r.Create) else "@"
            statement.string.spell(step.name, mark + step.name.name.removeprefix(FROZEN))
    found = Findings(Signature(protocol.theory), budget, run.blur if is_blurred else None)
    if is_blurred:
        for equation in all_equations(protocol):
            found.blurred(equation)
    moves = Moves(protocol, replay(protocol, run), found)
    breaches = Many("breach", tuple(_breach(query, each, moves) for each in run.breaches))
    attack = "Build_attack", Many("move", tuple(moves.moves)), breaches, _scarce(query, run, moves)
    evidence = setting_of(protocol.theory, in_theory=False).evidence
    modules, findings = found.lemmas(statement, evidence)
    files, laws = _laws(protocol, statement, evidence)
    index, reasons = "(index_of found)", "the_laws relied_on"
    if is_blurred:
        findings += "\n" + _blur(protocol, run, statement)
        files += ("Blur",)
        index = f"(Blur.blurred_index the_equations meanings {index})"
        reasons = "(Blur.modulo_laws _) blur_relied_on"
    text = f"""\
{modules}Module Run.
Import Messages Facts Steps Breaches.
Local Open Scope string_scope.

{Writer("evidence", attack, found.signature, statement)}

Definition the_laws : laws ({statement.algebra}) := {laws}.
{findings}

Lemma accepted : check_attack the_protocol {index} the_query evidence = Accepted.
Proof. vm_compute. reflexivity. Qed.

Definition verdict := attack_sound _ _ _ _ {reasons} _ accepted.
End Run."""
    theorem = "~ holds the_algebra the_protocol the_query", "exact Run.verdict."
    return Proof((*files, "Breaches"), str(statement), text, {"query_is_false": theorem})


def _laws(
    protocol: p.Protocol, statement: ProtocolStatement, evidence: type[Evidence]
) -> tuple[tuple[str, ...], str]:
    """Return the files for the theory, and the proof that its messages obey the laws."""
    if statement.in_theory:
        return (*evidence.files, "InTheory"), "InTheory.theory_laws Example.Run.admitted"
    if (h := protocol.theory.homomorphism) is not None:
        laws = f"WithHomomorphism.homomorphism_laws {quoted(h)}"
        return (*evidence.files, "WithHomomorphism"), laws
    return evidence.files, "free_laws"


def _blur(protocol: p.Protocol, run: r.Run, statement: ProtocolStatement) -> str:
    """Return the definitions of `meanings` and `blur_relied_on`."""
    meanings = tuple(
        ("Blur.Meaning", Name(left), Many("var", tuple(Name(x) for (x,) in left.args)), right)
        for (left,), right in run.blur
    )
    top, within = "fun _ => I", "modulo_xor _"
    if statement.in_theory:
        top = "fun m => theory_sorts _ m _ (or_intror eq_refl)"
        within = "Blur.theory_within the_equations the_theory eq_refl eq_refl"
    elif (h := protocol.theory.homomorphism) is not None:
        within = f"Blur.homomorphism_within the_equations {quoted(h)} eq_refl"
    signature = Signature(protocol.theory)
    return f"""\
Module Meanings.
{Writer("all", Many("Blur.meaning", meanings), signature, statement)}
End Meanings.
Definition meanings := Meanings.all.
Definition blur_relied_on :=
  Blur.blur_reliable the_equations _ _ meanings the_laws relied_on ({top}) ({within})."""


def _breach(query: p.Query, breach: r.Breach, moves: Moves) -> Data:
    values, cited = moves.normal_values(breach.values), []
    for fact, number in zip(query.premises, breach.premises, strict=True):
        terms = moves.found.normal(values, p.terms_of(fact))
        step = moves.moments[number - 1].step if number else None
        ages: tuple[int, ...] = ()
        if isinstance(fact, p.Different):
            moves.found.refute([(terms[0], terms[1])])
        elif isinstance(fact, p.Knows):
            ages = (moves.known(number),)
        elif isinstance(fact, p.Sent) and isinstance(step, r.Echo | r.Receive):
            ages = moves.known(step.channel), moves.known(step.message)
        elif not isinstance(fact, p.Equal):
            ages = (moves.step(number),)
        cited.append(Many("nat", ages))
    return "Breach", moves.named_values(values), Many("list nat", tuple(cited))


def _ways(
    formula: p.Formula, here: Position, until: int, values: Substitution, moves: Moves
) -> Iterator[Way]:
    """Yield the ways of Breaches.v, in which the formula could hold by step `until`."""
    match formula:
        case p.Happened(_, args, injective, after):
            terms = moves.found.normal(values, args)
            for number, moment in enumerate(moves.moments[:until], 1):
                if (given := witnessed(formula, moment)) is not None:
                    uses = ((here, number),) if injective else ()
                    way = Way(tuple(zip(terms, given, strict=True)), (), uses)
                    before = p.AllOf(()) if after is None else after
                    yield from map(way.join, _ways(before, (0, *here), number, values, moves))
        case p.Equal():
            left, right = moves.found.normal(values, formula)
            yield Way(needs=((left, right),))
        case p.Different():
            left, right = moves.found.instances(values, formula)
            yield Way(differences=((left, right),))
        case p.AllOf((first, second)):
            others = list(_ways(second, (1, *here), until, values, moves))
            for way in _ways(first, (0, *here), until, values, moves):
                yield from map(way.join, others)
        case p.AnyOf(parts):
            for index, part in enumerate(parts):
                yield from _ways(part, (index, *here), until, values, moves)
        case _:
            yield Way()


def _scarce(query: p.Query, run: r.Run, moves: Moves) -> Data:
    """Refute the ways that can be refuted, and return events of which each other way needs one."""
    left_open = []
    for breach in run.breaches:
        values = moves.normal_values(breach.values)
        for way in _ways(in_pairs(query.conclusion), (), len(moves.moments), values, moves):
            if not moves.found.refute(way.needs, way.differences):
                left_open.append(way.uses)
    uses: list[Data] = []
    for most in range(len(run.breaches)):
        if (scarce := _hitting(left_open, most)) is not None:
            for position, number in scarce:
                branches, sessions = moves.places[number]
                place = "Build_place", Many("nat", branches), Many("nat", sessions)
                uses.append(("pair", Many("nat", position), place))
            break
    return Many("use", tuple(uses))


def _hitting(choices: Sequence[tuple[Use, ...]], most: int) -> list[Use] | None:
    """Return at most `most` uses, with one of each choice among them."""
    if not choices:
        return []
    if most:
        for use in choices[0]:
            others = _hitting([each for each in choices if use not in each], most - 1)
            if others is not None:
                return [use, *others]
    return None
