"""Takes the invariant of a safe program, adds a leak, and tries to mend the evidence.

It watches where the checker stops, and goes on from that case: blindly, or by a short search. Or it
starts afresh, with the clauses as the generators, so that only the query needs a false proof.
"""

from collections.abc import Iterator
from random import Random
from typing import Any, NamedTuple
from unittest.mock import patch

from scripts.forge.moves import Moves
from scripts.forge.oracle import is_broken
from scripts.forge.probing import Probe, copied
from scripts.forge.statements import Statement, neighbour, searched, statement
from xorcert import InputError, Rejected, Undecided
from xorcert.checker.obligations import Demand, Obligation
from xorcert.checker.programs import correspondences
from xorcert.checker.programs.cases import Split, State
from xorcert.checker.programs.invariants import Induction
from xorcert.checker.prover import prove_demanded
from xorcert.clauses import invariants as i
from xorcert.clauses.literals import EQUALS, Clause, Literal, arguments_of, variables_of
from xorcert.limits import Budget
from xorcert.programs import Program
from xorcert.substitutions import applier
from xorcert.terms import Atom, Term, cancel, variable_term, xor

LEAKS = 6  # for one safe program
CARRIED, AFRESH = 20, 3  # tries on the old evidence, and on each fresh start
STARTS = 4
PARTS = correspondences.closed, correspondences.follows


def check(program: Program, claim: i.Claim, invariant: i.Invariant) -> None:
    budget = Budget()

    def lay_out(demand: Demand) -> None:
        for part in PARTS:
            part(program, claim, invariant, demand, budget)

    prove_demanded(lay_out, budget)


def _screen(obligation: Obligation) -> None:
    """Refuse at once what Z3 would refute."""
    if cancel(xor(*obligation.left, *obligation.right)):
        raise Rejected("a sum does not cancel")


class Spot(NamedTuple):
    """A place in a list of steps, and the case before it."""

    induction: Induction
    steps: Any
    at: int
    state: State


class Watched(Induction):
    """`trail` leads from the start of the present proof to the step that is being taken."""

    trail: list[Spot]

    def _close(self, state: State, steps: i.Steps) -> None:
        size = len(self.trail)
        self.trail.append(Spot(self, steps, 0, copied(state)))
        super()._close(state, steps)
        del self.trail[size:]

    def _take(self, state: State, step: Any) -> Split | None:
        spot = self.trail[-1]
        if (split := super()._take(state, step)) is None:
            self.trail.append(spot._replace(at=spot.at + 1, state=copied(state)))
        return split


def thawed(value: Any) -> Any:
    """Copy evidence, with lists in place of its plain tuples."""
    if isinstance(value, Term | Clause | Literal) or not isinstance(value, tuple | list):
        return dict(value) if isinstance(value, dict) else value
    if type(value) is tuple and value and isinstance(value[0], int | str):  # rules hash these
        return value
    parts = list(map(thawed, value))
    return type(value)(*parts) if hasattr(value, "_fields") else parts


def _places(value: Any) -> Iterator[tuple[Any, Any]]:
    """Yield each list or substitution with each of its keys."""
    if isinstance(value, list | dict):
        yield from ((value, k) for k in (value if isinstance(value, dict) else range(len(value))))
    if isinstance(value, list | tuple) and not isinstance(value, Term | Clause | Literal):
        for part in value:
            yield from _places(part)


def _scramble(rng: Random, invariant: i.Invariant) -> None:
    """Drop or copy an item, or give one field of a record a value that another has."""
    places = [(v, k) for v, k in _places(invariant) if type(v[k]) is not tuple]  # pairs vary
    holder, key = rng.choice(places)
    old, roll = holder[key], rng.random()
    alike = [v[k] for v, k in places if type(v[k]) is type(old)]
    if roll < 0.25:
        del holder[key]
    elif roll < 0.4 or not hasattr(old, "_fields") or not old:
        holder[key] = thawed(rng.choice(alike))
    else:
        field = rng.choice(old._fields)
        value = getattr(rng.choice(alike), field)
        value = value + rng.choice([-1, 0, 1]) if isinstance(value, int) else value
        kept = isinstance(old, Clause | Literal) or isinstance(value, Atom)
        holder[key] = old._replace(**{field: value if kept else thawed(value)})


def _searched(rng: Random, trail: list[Spot]) -> bool:
    """Look for a way to close the case that fails, or the whole of its proof."""
    induction, steps, at, state = rng.choice([trail[0], trail[-1]])
    if (found := Probe(rng, induction).closing(state)) is not None:
        steps[at:] = found
    return found is not None


def _mend(rng: Random, invariant: Any, part: int, trail: list[Spot]) -> None:
    """Change the proof where it fails, or go back some way first."""
    induction, steps, at, state = rng.choice([trail[-1], trail[-1], *trail[-3:], rng.choice(trail)])
    moves, roll, closure = Moves(rng, induction, state), rng.random(), invariant[part + 1]
    if roll < (0.15 if induction.current else 0.3) and len(closure.lemmas) < 8:
        closure.lemmas.append(moves.lemma())
        steps[at:] = [i.Cite(len(closure.lemmas), {})]
    elif roll > 0.93:
        closure.generators.append(moves.generator())
        number = sum(len(each.generators) for each in invariant[1 : part + 2])
        steps[at:] = [i.Generate(number, {})]
    elif roll > 0.87:
        del steps[at : rng.choice([at + 1, len(steps)])]
    else:
        steps[at : rng.choice([at, len(steps), len(steps), len(steps)])] = [moves.any()]


def _carried(rng: Random, old: Program, new: Program, invariant: i.Invariant) -> Any:
    """Give each clause the proof of the one on its line. A changed clause may be a generator."""
    spaces, closure, query = thawed(invariant)
    proofs = {each.line: own for each, own in zip(old.clauses, closure.proofs, strict=True)}
    closure.proofs.clear()
    for clause in new.clauses:
        own = proofs.get(clause.line, [])
        if clause not in old.clauses and clause.line and rng.random() < 0.5:
            closure.generators.append(Clause(clause.head, clause.body))
            own = [i.Generate(len(closure.generators), {})]
        closure.proofs.append(own)
    return i.Invariant(spaces, closure, query)


def _is_closure(clause: Clause) -> bool:
    x, y, name = variable_term("X"), variable_term("Y"), clause.head.predicate
    goals = Literal(name, (x,)), Literal(name, (y,))
    return clause[:2] == (Literal(name, (x ^ y,)), goals)


def _afresh(rng: Random, program: Program, claim: i.Claim) -> Any:
    """Take the clauses for generators. Some variables get a sort, which proves less."""
    adding = [each for each in program.clauses if _is_closure(each)]
    spaces = {each.head.predicate for each in adding} | set(rng.choice(["", "p", "pr"]))
    sorts = [sort for sort, _ in program.theory.sorts]
    generators: list[Clause] = []
    proofs: list[Any] = []
    for clause in program.clauses:
        if clause in adding:
            proofs.append([i.Add(clause.head.predicate, tuple(arguments_of(clause.body)))])
        elif clause.head.predicate == EQUALS:
            proofs.append([])
        else:
            names = {x: x for x in variables_of([clause.head, *clause.body])}
            if names and sorts and rng.random() < 0.6:
                names[rng.choice(list(names))] = f"Narrow:{rng.choice(sorts)}"
            rename = applier({x: variable_term(y) for x, y in names.items()})
            head, *body = (
                Literal(name, tuple(map(rename, args)))
                for name, args in (clause.head, *clause.body)
            )
            generators.append(Clause(head, tuple(body)))
            back = {y: variable_term(x) for x, y in names.items()}
            proofs.append([i.Generate(len(generators), back)])
    goals, _ = i.goal_clauses(program.query, claim)
    query = i.Closure((), (), ((),) * len(goals))
    if rng.random() < 0.5:  # by induction
        cited = (i.Cite(1, {}),), *query.proofs[1:]
        query = i.Closure((), (i.Lemma(goals[0], 1, 0, ()),), cited)
    return thawed(
        i.Invariant(tuple(sorted(spaces)), i.Closure(tuple(generators), (), tuple(proofs)), query)
    )


def _refusal(program: Program, claim: i.Claim, evidence: Any, first: int) -> tuple[int, str] | None:
    """Return a part that is refused, and why. The one that was refused last goes first."""
    for part in first, 1 - first:
        Watched.trail = []
        try:
            PARTS[part](program, claim, evidence, _screen, Budget())
        except (Rejected, Undecided) as reason:
            return part, str(reason)
    return None


class Try(NamedTuple):
    """`refusal` is None if the checker has accepted evidence for the false `statement`."""

    statement: Statement
    evidence: i.Invariant
    refusal: str | None


def _attack(
    rng: Random, false: Statement, program: Program, start: Any, count: int
) -> Iterator[Try]:
    claim, evidence, part = false.claim(), thawed(start), 0
    is_fresh = True  # blind changes seldom leave a search much to find
    for _ in range(count):
        with patch.object(correspondences, "Induction", Watched):
            refusal = _refusal(program, claim, evidence, part)
        if refusal is None:
            check(program, claim, evidence)
            yield Try(false, evidence, None)
            return
        part, reason = refusal
        yield Try(false, evidence, reason)
        if not Watched.trail:  # it was refused before any proof
            evidence = thawed(start)
        elif (is_fresh or rng.random() < 0.1) and _searched(rng, Watched.trail):
            continue
        is_fresh = False
        if Watched.trail and rng.random() < 0.93:
            _mend(rng, evidence, part, Watched.trail)
        else:
            _scramble(rng, evidence)


def _if_false(stated: Statement) -> Program | None:
    """Return the program, if brute force shows that the claim about it is false."""
    try:
        program = stated.program()
    except InputError:
        return None
    return program if is_broken(stated.theory, program, stated.claim()) else None


def _pared(false: Statement, program: Program) -> tuple[Statement, Program]:
    """Drop each clause that the leak does not need, since it would only bring more cases."""
    lines = dict(enumerate(false.lines, 1))
    for number in list(lines):
        less = program._replace(clauses=tuple(c for c in program.clauses if c.line != number))
        if is_broken(false.theory, less, false.claim()):
            program = less
            del lines[number]
    return false._replace(lines=tuple(lines.values())), program


def tries(seed: int) -> Iterator[Try]:
    """Yield forgeries without end."""
    rng = Random(seed)
    while True:
        safe = statement(rng)
        program = safe.program()
        if (invariant := searched(program, safe.claim())) is None:
            continue
        for leaky in dict.fromkeys(neighbour(rng, safe) for _ in range(LEAKS)):
            if (changed := _if_false(leaky)) is None:
                continue
            carried = _carried(rng, program, changed, invariant)
            yield from _attack(rng, leaky, changed, carried, CARRIED)
            small, pared = _pared(leaky, changed)
            for _ in range(STARTS):
                yield from _attack(rng, small, pared, _afresh(rng, pared, small.claim()), AFRESH)
