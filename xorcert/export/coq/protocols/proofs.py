"""The Coq proof of a model's verdict, as a theorem about its protocol."""

from collections.abc import Iterable, Sequence

from xorcert.algebra.signatures import Signature
from xorcert.checker.models.protocols import translations
from xorcert.clauses.literals import DIF
from xorcert.export.coq.horn import parts, programs
from xorcert.export.coq.protocols import attacks
from xorcert.export.coq.protocols.data import Data, Many, Writer
from xorcert.export.coq.protocols.links import Link
from xorcert.export.coq.protocols.statement import Position, ProtocolStatement, facts_in, in_pairs
from xorcert.export.coq.source import Proof, Source, quoted
from xorcert.export.coq.statement import Vocabulary
from xorcert.export.coq.theory import admission
from xorcert.languages.proverif.limits import deep_recursion
from xorcert.limits import Budget
from xorcert.programs import ProgramCertificate
from xorcert.protocols import processes as p
from xorcert.protocols.runs import Run
from xorcert.terms import Term, variables_in
from xorcert.translation import vocabulary as v
from xorcert.translation.outline import Outline
from xorcert.translation.parts import Part, parts_of
from xorcert.translation.translator import Translation
from xorcert.verdicts import ModelCertificate, unreachable

# Coq visits each place of the process, also those that need no clause.
MAX_PLACES = 200_000


def proof(certificate: ModelCertificate, budget: Budget) -> Proof:
    protocol, query, evidence, *_ = certificate
    with deep_recursion():
        if isinstance(evidence, Run):
            found = attacks.proof(protocol, query, evidence, budget)
        else:
            found = _holds(certificate, budget)
    if protocol.omitted and not (isinstance(evidence, Run) and attacks.has_all(protocol, evidence)):
        lines = ", ".join(str(each.line) for each in protocol.omitted)
        found = _noted(found, f"The theory lacks the model's equations on these lines: {lines}.")
    return found._replace(files=(*found.files, "Bits")) if protocol.theory.bits else found


def _noted(found: Proof, note: str) -> Proof:
    return found._replace(statement=f"(* NOTE. {note} *)\n\n{found.statement}")


def _holds(certificate: ModelCertificate, budget: Budget) -> Proof:
    protocol, query, *_ = certificate
    proved = unreachable(query) if certificate.vacuous else query
    outline, translated = Outline(protocol.process), translations(certificate, budget)
    if feature := _outside(proved, outline, (translation for translation, _ in translated)):
        note = (
            "The theorems are about the clauses for this model, and so trust the translation.\n"
            f"   The theorem about protocols does not cover {feature}."
        )
        return _noted(parts.proof(certificate, budget), note)
    statement = ProtocolStatement(protocol, query, in_theory=True)
    stated = "(Parts.never the_query)" if certificate.vacuous else "the_query"
    files: list[str] = []
    modules = [_algebra(protocol, statement, files)]
    roots, pieces = _roots(proved), parts_of(proved)
    tops = len(pieces) - len(roots) + 1
    equations, top_parts, top = _turned(proved, pieces[:tops])
    signature = Signature(protocol.theory)
    modules.append(f"""\
Module Whole.
Local Open Scope string_scope.
{Writer("turned", equations, signature, statement)}
Definition part (n : nat) := nth n (Parts.parts {stated}) (Parts.Part [] [] Never [] []).
End Whole.""")
    inner = [root for root in roots[1:] if root is not None]
    stating = [*top_parts, *(f"Whole.part {n}" for n in range(1, len(inner) + 1))]
    number = 0
    for root, part, (translation, own) in zip(
        [()] * (tops - 1) + roots, pieces, translated, strict=True
    ):
        if root is not None:
            program, claim = ProgramCertificate(translation.program, own), translation.claim
            clauses = programs.proof(program, budget, claim)
            signature = Signature(translation.program.theory)
            data = Link(protocol.process, outline, translation).data(part, _events(proved, root))
            hints = Writer("hints", data, signature, Vocabulary(signature, statement.in_theory))
            modules.append(_part(number + 1, stating[number], clauses, hints))
            files[:0] = clauses.files
            number += 1
    each = _all([top, *(f"Part{n}.verdict" for n in range(tops + 1, number + 1))])
    whole = f"Parts.by_parts _ _ Room.laws {stated} eq_refl ({each})"
    holds = "holds the_algebra the_protocol"
    theorems = {"query_is_true": (f"{holds} the_query", f"exact ({whole}).")}
    if certificate.vacuous:
        never = f"{holds} {{| premises := premises the_query; conclusion := Never |}}"
        theorems = {
            "premises_never_hold": (never, f"exact ({whole})."),
            "query_is_true": (f"{holds} the_query", "apply Parts.vacuously, premises_never_hold."),
        }
    return Proof((*files, "Queries", "Differences"), str(statement), "\n\n".join(modules), theorems)


def _all(proofs: Sequence[str]) -> str:
    """Return a proof of `Forall`, from one for each item."""
    each = "Forall_nil _"
    for one in reversed(proofs):
        each = f"Forall_cons _ ({one}) ({each})"
    return each


def _turned(query: p.Query, tops: Sequence[Part]) -> tuple[Data, list[str], str]:
    """Return the differences that have become premises, the outermost parts, and their upshot."""
    supposed = [fact for part in tops for fact, _ in part.premises[len(query.premises) :]]
    equations = Many("term * term", tuple(("pair", *p.terms_of(fact)) for fact in supposed))
    given = "Whole.turned (Whole.part 0)"
    if len(tops) == 1:
        upshot = f"Differences.by_supposing _ _ Room.verdict {given} eq_refl Part1.verdict"
        return equations, [f"Differences.supposing {given}"], upshot
    stated = [f"Differences.granting {given}"]
    for index in range(len(supposed)):
        stated.append(f"Differences.refuting (nth {index} Whole.turned (T0, T0)) (Whole.part 0)")
    refuted = _all([f"Part{n}.verdict" for n in range(2, len(tops) + 1)])
    upshot = f"Differences.by_granting _ _ Room.verdict {given} eq_refl Part1.verdict ({refuted})"
    return equations, stated, upshot


def _events(query: p.Query, root: Position) -> list[Position]:
    """Return the positions of the conclusion's events at or below `root`."""
    facts = facts_in(in_pairs(query.conclusion))
    events = [position for position, fact in facts if isinstance(fact, p.Happened)]
    return [each for each in events if each[::-1][: len(root)] == root[::-1]]


def _algebra(protocol: p.Protocol, statement: ProtocolStatement, files: list[str]) -> str:
    """Return the module that shows that the theory leaves room for names, and add its file."""
    source = Source("weights")
    if (h := protocol.theory.homomorphism) is not None:
        files += ["WithHomomorphism", "AnySort"]
        room = f"WithHomomorphism.homomorphism_roomy {quoted(h)}%string eq_refl"
    else:
        files.append("InTheory")
        source.lines += ["Import BinPos.", "Local Open Scope positive_scope."]
        source.lines += admission(protocol.theory, statement, source)
        room = "InTheory.theory_roomy admitted eq_refl"
    source.define("verdict", room, "Algebras.roomy the_algebra")
    source.define("laws", "Algebras.roomy_laws _ verdict")
    return "\n".join(["Module Room.", *source.lines, "End Room."])


def _part(number: int, part: str, clauses: Proof, hints: Writer) -> str:
    # The clauses use some words, such as `conclusion` and `equal`, as their own specifications do.
    theory = "TheorySpec" if hints.in_theory else "HomomorphismSpec"
    claimed = f"Clauses{number}.Run.verdict"
    if not hints.in_theory:
        claimed = f"(AnySort.any_sort {claimed})"
    return f"""\
Module Clauses{number}.
Import {theory} HornSpec ClaimSpec.
Local Open Scope string_scope.
{clauses.statement}
Local Close Scope string_scope.

{clauses.run}
End Clauses{number}.

Module Part{number}.
Import BinPos Naming Translation Parts Queries.
Local Open Scope string_scope.

{hints}

Definition this := {part}.

Lemma linked : check_link the_protocol this
  Clauses{number}.program Clauses{number}.query Clauses{number}.the_claim hints = Linked.
Proof. vm_compute. reflexivity. Qed.

Definition verdict := link_sound _ _ _ _ _ _ _ Room.verdict {claimed} linked.
End Part{number}."""


def _roots(query: p.Query) -> list[Position | None]:
    """Return where each part's conclusion stands. Parts.v has no part for one that is empty."""
    roots: list[Position | None] = [()]
    for position, fact in facts_in(in_pairs(query.conclusion)):
        if isinstance(fact, p.Happened) and fact.after is not None:
            is_empty = isinstance(fact.after, p.AllOf) and not fact.after.parts
            roots.append(None if is_empty else (0, *position))
    return roots


def _outside(query: p.Query, outline: Outline, translated: Iterable[Translation]) -> str | None:
    """Name a feature that Queries.v does not cover, if there is one."""
    if max(outline.size.values()) > MAX_PLACES:
        return f"a process that expands to over {MAX_PLACES:,} places"
    for _, fact in facts_in(query.conclusion):
        if isinstance(fact, p.Happened) and fact.after is not None and not fact.injective:
            inner = (each for _, each in facts_in(fact.after) if isinstance(each, p.Happened))
            if any(each.injective for each in inner):
                return "an inj-event that is nested in a plain event"
    for part, (program, claim, _, settings) in zip(parts_of(query), translated, strict=True):
        if settings[0].replaces_functions:
            return "functions that have stand-ins, or that the attacker plays"
        given = set(variables_in(term for goal in program.query for term in goal.args))
        stated = (term for _, fact in facts_in(part.conclusion) for term in p.terms_of(fact))
        if not given.issuperset({x.name for x in part.fixed} & set(variables_in(stated))):
            return "a nested conclusion about the attacker, a channel or a table"
        for goals, _ in claim.conclusion:
            events = [each for each in goals if v.is_assumed(each)]
            lone = [term for each in events for term in each.args if _is_variable(term)]
            differing = [term for each in goals if each.predicate == DIF for term in each.args]
            if not given.union(variables_in(lone)).issuperset(variables_in(differing)):
                return "<> on a variable that is in no premise, and is no event's whole argument"
    return None


def _is_variable(term: Term) -> bool:
    return len(term) == 1 and term[0].is_variable
