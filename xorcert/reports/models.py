"""The evidence for a model's query as people read it, and its attack as JSON."""

import re
from collections.abc import Callable, Iterator, Sequence
from string import digits
from typing import Any

from xorcert import programs
from xorcert.checker.models.protocols import for_countermodel, translations
from xorcert.clauses.invariants import Invariant
from xorcert.limits import Budget
from xorcert.messages import listing, plural, printable
from xorcert.protocols.casts import Played, cast_of, names_of
from xorcert.protocols.processes import Protocol, Replicate, source_name
from xorcert.protocols.runs import Run
from xorcert.reports.attacks.account import Account
from xorcert.reports.attacks.runs import account_of_run
from xorcert.reports.attacks.text import account_lines, steps_to_json
from xorcert.reports.dialects import (
    ATTACKERS_NAME,
    PAIR,
    TRANSLATED_NAME,
    is_hidden,
    model_dialect,
    words_of,
)
from xorcert.reports.notation import Notation
from xorcert.reports.safety import (
    Description,
    Entry,
    Listing,
    Vocabulary,
    describe,
    description_lines,
    why_query_fails,
)
from xorcert.terms import Atom, Term, atoms_in
from xorcert.translation.outline import Outline, below
from xorcert.translation.stand_ins import StandIn
from xorcert.translation.translator import EVER, Translation
from xorcert.verdicts import ModelCertificate

_LEGEND = {
    "[": "n[x] is the name n of any session that had read x.",
    "*": "* is any value that the attacker makes up.",
}
_CLOSED = "No step leads out of this list, and nothing in it breaks the query."


def account_of(certificate: ModelCertificate) -> Account | None:
    """Tell the attack, if the checked certificate has one."""
    protocol, query, evidence, xor, *_ = certificate
    if not isinstance(evidence, Run):
        return None
    return account_of_run(protocol, query, evidence, xor[0] if xor else "")


def trace_to_json(certificate: ModelCertificate) -> list[dict[str, Any]]:
    account = account_of(certificate)
    return steps_to_json(account) if account else []


def evidence_lines(certificate: ModelCertificate, explain: bool) -> list[str]:
    """Show the attack. With `explain`, add the values that it sends, or show the proof."""
    if account := account_of(certificate):
        return account_lines(account, explain)
    described = descriptions(certificate, Budget()) if explain else ()
    return [line for each in described for line in description_lines(each)]


def descriptions(certificate: ModelCertificate, budget: Budget) -> Iterator[Description]:
    """Describe the evidence for each part of a query that is proved."""
    for translation, evidence in translations(certificate, budget):
        vocabulary = _vocabulary(certificate, translation)
        if isinstance(evidence, Invariant):
            described = _invariant(certificate.protocol, evidence, vocabulary)
        else:
            described = _countermodel(translation, evidence, vocabulary)
        options = translation.settings[0]
        said = [*_played(certificate.protocol, options.played), *map(_stand_in, options.stand_ins)]
        yield described._replace(legend=(*described.legend, *said))


def _played(protocol: Protocol, played: Sequence[Played]) -> Iterator[str]:
    if played:
        names = names_of(cast_of(protocol, played))
        yield printable(
            f"In this proof the attacker plays {listing(names)}: he sees their arguments, and "
            f"gives any result that he knows. {PAIR} joins the parts of a result."
        )


def _stand_in(stand_in: StandIn) -> str:
    terms = [f"its argument {number}" for number in sorted(stand_in.summed)]
    value = " + ".join([*terms, "any term that the attacker knows"])
    return printable(f"For {source_name(stand_in.symbol)}, this proof takes {value}.")


def _invariant(protocol: Protocol, invariant: Invariant, vocabulary: Vocabulary) -> Description:
    forget = _without_sessions(protocol)

    def plain(literal: programs.Literal) -> programs.Literal:
        return literal._replace(args=tuple(map(forget, literal.args)))

    generators = [
        programs.Clause(plain(head), tuple(map(plain, body)))
        for head, body, *_ in _of_interest(invariant.program.generators)
    ]
    has_xor = bool(vocabulary.dialect.xor)
    spaces = tuple(name for name in invariant.spaces if has_xor and name in vocabulary.knows)
    own = invariant.program._replace(generators=tuple(generators))
    described = describe(Invariant(spaces, own, invariant.query), vocabulary)
    text = "".join(description_lines(described))
    legend = tuple(said for sign, said in _LEGEND.items() if sign in text)
    return described._replace(conclusion=_CLOSED, legend=legend)


def _of_interest(generators: Sequence[programs.Clause]) -> list[programs.Clause]:
    """Leave out the translation's own: points that nothing here cites, and the second copy.

    Nor is it news that the attacker can send what he knows.
    """
    kept = []
    for each in generators:
        is_sending = each.head.predicate.startswith("mess") and all(
            len(term) == 1 and term[0].is_variable for term in each.head.args
        )
        if not each.head.predicate.startswith((EVER, "place")) and not is_sending:
            kept.append(each)
    cited = set()
    for each in kept:  # grows as it goes
        for name in (goal.predicate for goal in each.body):
            if name.startswith("place") and name not in cited:
                cited.add(name)
                kept += [other for other in generators if other.head.predicate == name]
    return kept


def _without_sessions(protocol: Protocol) -> Callable[[Term], Term]:
    """A name's first arguments are its sessions, which tell a reader nothing."""
    size = Outline(protocol.process).size

    def sessions(place: int) -> int:
        process, count = protocol.process, 0
        while 0 < place < size[id(process)]:
            count += isinstance(process, Replicate)
            place -= 1
            for part in below(process):
                process = part
                if place < size[id(process)]:
                    break
                place -= size[id(process)]
        return count

    def forget(term: Term) -> Term:
        images: dict[Atom, Atom] = {}
        for atom in atoms_in([term]):
            args = tuple(Term(map(images.__getitem__, each)) for each in atom.args)
            if atom.name.startswith(ATTACKERS_NAME):
                args = ()
            elif match := TRANSLATED_NAME.match(atom.name):
                args = args[sessions(int(match[1])) :]
            images[atom] = Atom(atom.name, args, atom.is_variable)
        return Term(map(images.__getitem__, term))

    return forget


def _countermodel(
    translation: Translation, model: programs.Model, vocabulary: Vocabulary
) -> Description:
    heading = (
        f"A model with values of {plural(model.bits, 'bit')} holds all that the process and the "
        "attacker can do."
    )
    why = why_query_fails(for_countermodel(translation), model, vocabulary)
    return Description((Listing(heading, (Entry(why),)),), ())


def _vocabulary(certificate: ModelCertificate, translation: Translation) -> Vocabulary:
    protocol, query, _, xor, *_ = certificate
    clauses = translation.program.clauses
    lines = {clause.head.predicate: clause.line for clause in clauses}
    found = (re.fullmatch("attacker([0-9]+)", name) for name in lines)
    phases = {match[0]: f" in phase {match[1]}" for match in found if match}
    knows = phases if len(phases) > 1 else dict.fromkeys(phases, "")

    def say(literal: programs.Literal, notation: Notation) -> str:
        name, args = literal.predicate.removeprefix(EVER), literal.args
        start, _, rest = name.partition("_")
        kind = start.rstrip(digits)
        phase = start[len(kind) :]
        when = knows.get(f"attacker{phase}", "")
        match kind:
            case "attacker":
                return f"the attacker knows {notation.term(args[0])}{when}"
            case "mess" if len(args) == 2:
                return f"{notation.term(args[1])} is sent on {notation.term(args[0])}{when}"
            case "table":
                return f"{notation.applied(rest, args)} is inserted{when}"
            case "end" | "begin" if is_hidden(rest):
                values = notation.terms(args[:-1] if kind == "end" else args)
                return f"{values} is a value of {printable(source_name(rest))}"
            case "end":
                return f"{notation.applied(rest, args[:-1])} happens"
            case "begin" | "inj":
                shown = args if kind == "begin" else args[:-1]
                return f"{notation.applied(rest, shown)} has happened"
            case "place":
                return _place(lines.get(name, 0), phase, args, notation)
            case "once" | "unmatched":  # without a condition, the list holds all the more
                return ""
        if name == programs.DIF:
            return " <> ".join(map(notation.term, args))
        return printable(programs.spelt(name, list(map(notation.term, args))))

    taken = words_of((protocol, query), variables=False)
    return Vocabulary(
        model_dialect(protocol, xor[0] if xor else "", {}, taken), knows, say, "xyzuvw"
    )


def _place(line: int, number: str, args: tuple[Term, ...], notation: Notation) -> str:
    where = f"line {line}" if line else f"point {number}"
    return f"{where} is reached with {notation.terms(args)}" if args else f"{where} is reached"
