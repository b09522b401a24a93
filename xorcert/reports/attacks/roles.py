"""Which clauses of a Horn program are the attacker's own. Nothing says so: their shapes do."""

from collections import Counter
from typing import NamedTuple

from xorcert import programs as p
from xorcert.reports.attacks.telling import ADD, BUILD, OPEN, SPLIT
from xorcert.reports.notation import Dialect
from xorcert.terms import Atom, Term, atoms_in, cancel, xor

COMMENT = "% "  # begins a label that is the comment above a clause


class Powers(NamedTuple):
    """`knows` is the attacker's predicate, and `kinds` says what each of his clauses does."""

    knows: str
    kinds: dict[int, str]
    constructors: frozenset[str]
    tuples: frozenset[p.Signature]


def adds(clause: p.Clause) -> bool:
    """Say whether this is `att(X + Y) :- att(X), att(Y)`, perhaps with further arguments."""
    literals = clause.head, *clause.body
    if len(literals) != 3 or len({each.signature for each in literals}) != 1:
        return False
    varied = [c for c in zip(*(each.args for each in literals), strict=True) if len(set(c)) > 1]
    summands = xor(*varied[0]) if len(varied) == 1 else Term()
    return bool(summands) and all(x.is_variable for x in summands) and not cancel(summands)


def _are_variables(terms: tuple[Term, ...]) -> bool:
    return len(set(terms)) == len(terms) and all(len(t) == 1 and t[0].is_variable for t in terms)


def _kind(clause: p.Clause) -> str | None:
    """A clause with a constant may hold an honest party's key, so it is never the attacker's."""
    literals = clause.head, *clause.body
    if not clause.body or {each.signature for each in literals} != {(clause.head.predicate, 1)}:
        return None
    head, *body = p.arguments_of(literals)
    if any(not atom.is_variable and not atom.args for atom in atoms_in([head, *body])):
        return None
    if adds(clause):
        return ADD
    if len(head) != 1:
        return None
    if not head[0].is_variable:
        return BUILD if _are_variables(head[0].args) and set(head[0].args) == set(body) else None
    is_split = len(body) == len(body[0]) == 1 and _are_variables(body[0][0].args)
    return SPLIT if is_split and head in body[0][0].args else OPEN


def powers_of(program: p.Program) -> Powers | None:
    """The attacker's is the predicate with the most clauses that add or build, if there is one."""
    numbered = enumerate(program.clauses, 1)
    kinds = {number: kind for number, clause in numbered if (kind := _kind(clause))}
    heads = {number: program.clauses[number - 1].head for number in kinds}
    votes = Counter(heads[n].predicate for n, kind in kinds.items() if kind in (ADD, BUILD))
    if not votes:
        return None
    knows = votes.most_common(1)[0][0]
    kinds = {number: kind for number, kind in kinds.items() if heads[number].predicate == knows}
    if not {ADD, SPLIT, OPEN} & set(kinds.values()):  # such as nat(s(X)) :- nat(X)
        return None
    built = {_signature(heads[n].args[0][0]) for n, kind in kinds.items() if kind == BUILD}
    places = set()
    for number in (number for number, kind in kinds.items() if kind == SPLIT):
        whole = program.clauses[number - 1].body[0].args[0][0]
        places.add((_signature(whole), whole.args.index(heads[number].args[0])))
    splits = Counter(signature for signature, _ in places)
    open_ones = {each for each in built if splits[each] == each[1] > 1}
    arities = Counter(arity for _, arity in open_ones)  # two of one arity would look the same
    tuples = frozenset(each for each in open_ones if arities[each[1]] == 1)
    return Powers(knows, kinds, frozenset(name for name, _ in built), tuples)


def _signature(atom: Atom) -> p.Signature:
    return atom.name, len(atom.args)


def dialect_of(program: p.Program, powers: Powers | None) -> Dialect:
    tuples = powers.tuples if powers else frozenset()
    plain = Dialect().spell

    def spell(atom: Atom) -> str:
        return "" if _signature(atom) in tuples else plain(atom)

    atoms = atoms_in(p.arguments_of(p.literals_of(program)))
    taken = {atom.name for atom in atoms if not atom.is_variable}
    return Dialect(spell, nests=[arity for _, arity in tuples] == [2], taken=taken)


def tuple_legend(powers: Powers) -> list[str]:
    said = []
    for name, arity in sorted(powers.tuples):
        if arity == 2 and len(powers.tuples) == 1:
            said.append(f"(x, y, z) is {p.spelt(name, ['x', p.spelt(name, ['y', 'z'])])}.")
        else:
            args = [f"x{place}" for place in range(1, arity + 1)]
            said.append(f"({', '.join(args)}) is {p.spelt(name, args)}.")
    return said


def places_text(program: p.Program, numbers: list[int]) -> str:
    """Say where these clauses are, as in `lines 6-12, 15`."""
    lines = [program.clauses[number - 1].line for number in numbers]
    noun, places = ("line", sorted(set(lines))) if all(lines) else ("clause", sorted(set(numbers)))
    spans: list[list[int]] = []
    for place in places:
        if spans and spans[-1][-1] == place - 1:
            spans[-1][1:] = [place]
        else:
            spans.append([place])
    listed = ", ".join("-".join(map(str, span)) for span in spans)
    return f"{noun}{'s' if len(places) > 1 else ''} {listed}"
