"""The words of a ProVerif model: its names for what the reader and the translation have renamed."""

import re
from collections.abc import Collection, Mapping

from xorcert.checker.models.ground import terms_within
from xorcert.protocols import processes as p
from xorcert.reports.notation import Dialect
from xorcert.terms import Atom, Term, atoms_in

TRANSLATED_NAME = re.compile(r"\$n([0-9]+)_")  # with the number of its place
ATTACKERS_NAME = "$attacker_"
PAIR = "$pair"


def model_dialect(
    protocol: p.Protocol, xor: str, names: Mapping[Atom, str], taken: Collection[str]
) -> Dialect:
    """`names` spells the names of a run."""

    def spell(atom: Atom) -> str:
        if atom in names:
            return names[atom]
        if atom.name.startswith(ATTACKERS_NAME):
            return "*"
        if atom.name.startswith(f"{PAIR}_"):
            return PAIR
        if atom.name == p.ZERO_OF_NAT:
            return "0"
        if re.fullmatch(rf"{p.TUPLE}[0-9]{{1,9}}(\..*)?", atom.name):
            return ""
        return p.source_name(TRANSLATED_NAME.sub("", atom.name))

    zeros = [label for label, rules in protocol.operations if rules == (p.Rewrite((), Term()),)]
    # Both sides of Diffie-Hellman's equation are rewritten to a symbol of the reader's.
    rules = [rule for rule in protocol.theory.rules if len(rule.right) == 1]
    shared = {rule.right[0].name: rule for rule in rules if p.is_meeting(rule.right[0])}
    zero = zeros[0] if zeros else "0"
    return Dialect(
        spell, xor, zero, taken=taken, unfolded=shared, indexed="$n", successor=p.SUCCESSOR
    )


def is_hidden(event: str) -> bool:
    """The reader's own events mark the values that `secret x` or `new n` mean."""
    return event.startswith(p.TEMPORARY)


def words_of(data: object, variables: bool) -> set[str]:
    """Return the model's names for the variables in plain data, or else for its symbols."""
    atoms = atoms_in(terms_within(data))
    return {p.source_name(atom.name) for atom in atoms if atom.is_variable == variables}


def constructors_of(protocol: p.Protocol) -> set[str]:
    """Return the symbols that the attacker can apply."""
    rewrites = [rewrite for each in protocol.operations for rewrite in each.rewrites]
    results = [(patterns, result[0]) for patterns, result in rewrites if result]
    applied = {atom.name for patterns, atom in results if atom.args == patterns}
    return applied | {atom.name for rule in protocol.theory.rules for atom in rule.right}
