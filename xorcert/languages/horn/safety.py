"""Notes on a program that may be safe for no good reason."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import chain, islice

from xorcert.errors import Place
from xorcert.languages.horn.clauses import Read
from xorcert.languages.horn.names import own_key
from xorcert.languages.horn.slips import MAX_NOTES
from xorcert.messages import quoted
from xorcert.programs import DIF, EQUALS, Literal, arguments_of, variables_of
from xorcert.spelling import written
from xorcert.substitutions import applier
from xorcert.terms import Atom, Term, atoms_in, is_ground
from xorcert.theories import Theory

# An argument of a predicate (True) or of a symbol: its name, its arity and which argument.
Slot = tuple[bool, str, int, int]

_OF_TESTS = [(True, name, 2, n) for name in (EQUALS, DIF) for n in (0, 1)]


def safety_notes(
    clauses: Sequence[Read],
    queries: Sequence[Read],
    theory: Theory,
    keys: Container[str],
    earlier: Sequence[str],
) -> list[str]:
    """`keys` are those of the names that the user wrote, and `earlier` the notes so far."""
    queries = _unfolded(queries, clauses)
    absent = [
        f"{place}: the query needs {quoted(written(name))}, which is in no clause's head, so it is "
        "safe for no good reason; check its name, or add the clause that sends it"
        for name, place in islice(_absent(clauses, queries, theory), MAX_NOTES)
        if own_key(name) in keys and not any(f"{quoted(name)} is " in note for note in earlier)
    ]
    return [*absent, *_never_added(clauses, queries)]


def _unfolded(queries: Sequence[Read], clauses: Sequence[Read]) -> list[Read]:
    """A clause such as `leak :- att(secret)`, or one made for `;`, is a part of the query."""
    parts = defaultdict(list)
    for clause in clauses:
        if clause.head and (not clause.head.args or clause.head.predicate[0] == "$"):
            parts[clause.head.signature].append(clause)
    found = list(queries)
    for query in found:  # grows as it goes
        for goal in query.body:
            found += parts.pop(goal.signature, ())
    return found


def _arguments(is_predicate: bool, name: str, args: Sequence[Term]) -> list[tuple[Slot, Term]]:
    return [((is_predicate, name, len(args), n), term) for n, term in enumerate(args)]


def _slots(literals: Sequence[Literal]) -> Iterator[tuple[Slot, Term]]:
    for literal in literals:
        yield from _arguments(True, *literal)
    for atom in atoms_in(arguments_of(literals)):
        yield from _arguments(False, atom.name, atom.args)


def _variable_slots(literals: Sequence[Literal]) -> dict[Atom, set[Slot]]:
    found = defaultdict(set)
    for slot, term in _slots(literals):
        for atom in term:
            if atom.is_variable:
                found[atom].add(slot)
    return found


def _open_slots(clauses: Sequence[Read]) -> set[Slot]:
    """Find the arguments that can hold any term, as the first of `member(X, [X | _])` can."""
    # A head's variable opens its slots once all of its slots in the body are open.
    waiting: dict[Slot, list[tuple[set[Slot], set[Slot]]]] = defaultdict(list)
    ready = list(_OF_TESTS)
    for head, body, *_ in clauses:
        if head and not all(map(is_ground, chain(*head.args))):
            bound = _variable_slots(body)
            for x, slots in _variable_slots([head]).items():
                for slot in bound[x]:
                    waiting[slot].append((bound[x], slots))
                if not bound[x]:
                    ready += slots
    found = set(ready)
    while ready:
        for needed, slots in waiting.pop(ready.pop(), ()):
            if needed <= found:
                ready += slots - found
                found |= slots
    return found


def _absent(
    clauses: Sequence[Read], queries: Sequence[Read], theory: Theory
) -> Iterator[tuple[str, Place]]:
    """Find the symbols of the query that no clause can produce."""
    equations = [goal for each in clauses for goal in each.body if goal.predicate == EQUALS]
    built = arguments_of([*(each.head for each in clauses if each.head), *equations])
    built += [rule.right for rule in theory.rules]
    known = {atom.name for atom in atoms_in(built)} | {theory.homomorphism}
    rewritten = {rule.left[0].name for rule in theory.rules}
    if all(x.name in known for q in queries for x in atoms_in(arguments_of(q.body))):
        return
    defined = {each.head.signature for each in clauses if each.head}
    open_slots, normalise = _open_slots(clauses), applier({})
    for query in queries:
        goals = [x for x in query.body if x.signature in defined and not _computes(x, open_slots)]
        stack = [each for goal in goals for each in _arguments(True, *goal)]
        seen: set[Atom] = set()
        while stack:
            slot, term = stack.pop()
            if slot in open_slots or any(atom.is_variable for atom in normalise(term)):
                continue
            for atom in normalise(term):
                if atom.name in rewritten or atom in seen:
                    continue
                seen.add(atom)
                if atom.name in known:
                    stack += _arguments(False, atom.name, atom.args)
                else:
                    known.add(atom.name)
                    yield atom.name, query.place


def _computes(goal: Literal, open_slots: Container[Slot]) -> bool:
    """A goal such as reverse([a, b], X) brings terms of its own, and asks for no secret."""
    is_open = any(slot in open_slots for slot, _ in _arguments(True, *goal))
    return is_open and bool(variables_of([goal]))


def _is_sum(term: Term) -> bool:
    return len(term) > 1


def _adds(clause: Read, seeds: Counter[str]) -> bool:
    """Say whether a clause adds what is known, as `att(X + Y) :- att(X), att(Y)` does."""
    slots = list(_slots(clause.literals))
    alone = {(slot, term[0]) for slot, term in slots if len(term) == 1}
    for slot, term in slots:
        variables = [atom for atom in term if atom.is_variable] if _is_sum(term) else []
        if variables and slot in _OF_TESTS:
            return True
        # A predicate may add, as in plus(X, Y, X + Y).
        beside = {x for other, x in alone if other[:3] == slot[:3]}.intersection(variables)
        # A clause that adds one term is a move in a puzzle, if there is one place to start from.
        is_move = clause.head is not None and seeds[clause.head.predicate] <= 1
        if beside and (len(variables) > 1 or is_move):
            return True
    return False


def _sends_sum(head: Literal) -> bool:
    return any(_is_sum(term) for _, term in _slots([head]))


def _never_added(clauses: Sequence[Read], queries: Sequence[Read]) -> Iterable[str]:
    """Without such a clause, XOR only ever hides: the intruder cannot use it."""
    heads = [each.head for each in clauses if each.head]
    sender = next((each for each in clauses if each.head and _sends_sum(each.head)), None)
    goals = [goal for query in queries for goal in query.body]
    if sender is None or sender.head is None or set(heads).issuperset(goals):
        return ()
    if len({head.signature for head in heads}) == len(heads):  # there is nothing to add it to
        return ()
    if any(_is_sum(term) and not all(map(is_ground, term)) for _, term in _slots(goals)):
        return ()
    seeds = Counter(
        head.predicate
        for head, body, *_ in clauses
        if head and all(goal.predicate != head.predicate for goal in body)
    )
    if any(_adds(each, seeds) for each in clauses):
        return ()
    unary = (each.predicate for each in (*goals, sender.head) if len(each.args) == 1)
    p = written(next((name for name in unary if name[0] != "$"), "att"))
    return [
        f"{sender.place}: this clause gives a sum, but no clause lets the intruder add two terms, "
        f"so attacks that use XOR are missed; add '{p}(X + Y) :- {p}(X), {p}(Y).'"
    ]
