"""Notes on what looks like a slip in a program. Most would make a protocol look safe."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from itertools import chain, islice

from xorcert.errors import Place
from xorcert.languages.horn.clauses import Read
from xorcert.messages import plural, quoted
from xorcert.programs import DIF, EQUALS, Signature, arguments_of
from xorcert.syntax.names import Scope, is_numeral
from xorcert.syntax.notes import notes_on
from xorcert.syntax.survey import Passage
from xorcert.terms import Atom, Term, atoms_in
from xorcert.theories import Theory, equations_of

MAX_NOTES = 20  # of one kind
MAX_COMPARED = 2_000  # names, in looking for one that is spelt alike

_NEVER_HOLD = {("fail", 0), ("false", 0), ("$false", 0)}
# Clauses build and take apart terms under these names all the time, with no rule meant.
_EVERYDAY = {"left", "right", "head", "tail"}
_UNITS = {"zero", "null"}
_EMPTIES = {"nil", "empty", "false", "unit", "identity"}  # doubtful only as summands


def name_notes(clauses: Sequence[Read], declared: Set[Signature], theory: Theory) -> list[str]:
    """Note misspelt names. The query is the last of `clauses`."""
    places = _first_places(clauses)
    kinds = _arities(places), _predicates(clauses, places, declared), _symbols(clauses, theory)
    return [note for kind in (*kinds, _laws(clauses, theory)) for note in islice(kind, MAX_NOTES)]


def _alike(name: str, names: Iterable[str], cutoff: float) -> str:
    """Find a name that is spelt almost like this one. Numbered names differ on purpose."""
    from difflib import get_close_matches

    stem = re.sub("[0-9]", "", name)
    others = [each for each in islice(names, MAX_COMPARED) if re.sub("[0-9]", "", each) != stem]
    return "".join(get_close_matches(name[:100], others, 1, cutoff))


def _first_places(clauses: Sequence[Read]) -> dict[Signature, Place]:
    places: dict[Signature, Place] = {}
    for clause in clauses:
        for literal in clause.literals:
            places.setdefault(literal.signature, clause.place)
    return places


def _arities(places: Mapping[Signature, Place]) -> Iterator[str]:
    first: dict[str, int] = {}
    for (name, arity), place in places.items():
        if (other := first.setdefault(name, arity)) != arity:
            yield (
                f"{place}: {quoted(name)} has {plural(arity, 'argument')} here but {other} "
                "earlier, and was read as two predicates; rename one if that is meant"
            )


def _predicates(
    clauses: Sequence[Read], places: Mapping[Signature, Place], declared: Set[Signature]
) -> Iterator[str]:
    defined = Counter(each.head.signature for each in clauses if each.head)
    used = {literal.signature for each in clauses for literal in each.body}
    meant = {*declared, *_NEVER_HOLD, (EQUALS, 2), (DIF, 2)}
    for name, arity in (each for each in places if each not in defined and each not in meant):
        alike = _alike(name, (other for other, _ in defined), 0.6)
        advice = f"did you mean {quoted(alike)}?" if alike else "give it a clause"
        yield (
            f"{places[name, arity]}: the predicate {quoted(f'{name}/{arity}')} is used but never "
            f"defined, so it never holds; {advice}"
        )
    unused = (each for each, count in defined.items() if count == 1 and each not in used)
    for name, arity in islice(unused, MAX_NOTES):
        others = (
            x for x, n in defined if n == arity and abs(len(x) - len(name)) <= 1 and (x, n) in used
        )
        if alike := _alike(name, others, 0.65 if len(name) <= 4 else 0.8):
            yield (
                f"{places[name, arity]}: the predicate {quoted(f'{name}/{arity}')} is defined but "
                f"never used, so this clause has no effect; did you mean {quoted(alike)}?"
            )


def _symbols(clauses: Sequence[Read], theory: Theory) -> Iterator[str]:
    """A misspelt secret stays secret, and a misspelt pattern matches nothing."""
    terms = [*arguments_of(each.head for each in clauses if each.head), *chain(*theory.rules)]
    seen = set(built := atoms_in(terms))
    known = dict.fromkeys(atom.name for atom in built if not atom.is_variable)
    new: dict[str, Place] = {}
    for clause in reversed(clauses):
        seen.update(atoms := atoms_in(arguments_of(clause.body), seen))
        for atom in atoms:
            if not atom.is_variable and atom.name not in known:
                new.setdefault(atom.name, clause.place)
    for name, place in islice(new.items(), MAX_NOTES):
        if alike := _alike(name, known, 0.8):
            yield (
                f"{place}: {quoted(name)} is in no clause's head, and was read as a new symbol; "
                f"did you mean {quoted(alike)}?"
            )


def _laws(clauses: Sequence[Read], theory: Theory) -> Iterator[str]:
    """A law for a name that the program does not use as a symbol has no effect."""
    lawful = {(left[0].name, len(left[0].args)) for left, _ in equations_of(theory)}
    terms = arguments_of(literal for each in clauses for literal in each.literals)
    unused = (
        lawful - {(atom.name, len(atom.args)) for atom in atoms_in(terms)} if lawful else lawful
    )
    for (name, arity), place in _first_places(clauses).items():
        if (name, arity) in unused:
            yield (
                f"{place}: {quoted(name)} is a predicate here, so the theory's law for the symbol "
                "of that name does not apply; say it with a clause"
            )
    if (h := theory.homomorphism) and (h, 1) in unused:
        yield f"{clauses[-1].place}: the homomorphism {quoted(h)} is in no clause; check its name"


def term_notes(clauses: Sequence[Read], scope: Scope) -> list[str]:
    """Note what is doubtful in any problem too, such as `sdec` without a rule, and some more."""
    # Wrapped, so that a whole argument such as `nil` is not taken for a side of an equation.
    passages: list[Passage] = [
        ([Term((Atom("", literal.args),)) for literal in each.literals], each.place, None)
        for each in clauses
    ]
    atoms = atoms_in(term for terms, _, _ in passages for term in terms)
    lengths = {len(term) for atom in atoms for term in atom.args}
    has_sums = max(lengths, default=1) > 1
    scope.meant |= _EVERYDAY | (_UNITS if lengths <= {1} else set())
    summands = {x.name for atom in atoms for term in atom.args if len(term) > 1 for x in term}
    scope.meant |= _EMPTIES - summands
    numerals = [name for name in scope.known if is_numeral(name)]
    scope.meant.update(numerals)
    notes = [*notes_on(passages, scope, ()), *islice(_universal(clauses), MAX_NOTES)]
    return notes + list(islice(_numerals(clauses, numerals), 1) if has_sums and numerals else ())


def _numerals(clauses: Sequence[Read], numerals: Collection[str]) -> Iterator[str]:
    """A numeral is added, as in N + 1; or several are arguments of a predicate that adds."""
    adding = {x.signature for each in clauses for x in each.literals if any(t[1:] for t in x.args)}
    seen: set[Atom] = set()
    for clause in clauses:
        terms = arguments_of(clause.literals)
        seen.update(new := atoms_in(terms, seen))
        sums = [term for term in chain(terms, *(atom.args for atom in new)) if len(term) > 1]
        if len(numerals) > 2:
            sums += arguments_of(each for each in clause.literals if each.signature in adding)
        for atom in filter(lambda atom: is_numeral(atom.name), chain(*sums)):
            yield (
                f"{clause.place}: {quoted(atom.name)} was read as an opaque constant; '+' is XOR, "
                "and with --bits numerals are bit patterns"
            )


def _universal(clauses: Sequence[Read]) -> Iterator[str]:
    """`att(Na).` gives the intruder everything, and makes the other clauses for it pointless."""
    counts = Counter(each.head.signature for each in clauses if each.head)
    for head, body, place, _ in clauses:
        if (
            head
            and len(head.args) == len(head.args and head.args[0]) == 1
            and counts[head.signature] > 1
        ):
            x = head.args[0][0]
            is_any = x.is_variable and x.name[0] != "_" and ":" not in x.name
            if is_any and head.predicate[0] != "$" and x not in atoms_in(arguments_of(body)):
                yield (
                    f"{place}: {quoted(x.name)} is a variable that occurs only here, so "
                    f"{quoted(head.predicate)} holds of every term; a constant begins in lower "
                    "case, and '_' is any term"
                )
