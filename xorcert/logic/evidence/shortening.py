"""A shorter proof, in which one message does the work of two.

A search forges a message for each need, and each has its own sessions. So try one in place of
another, match the clauses anew, and drop the instances that the query can then do without. All
facts are computed from instances of clauses, so the result is a proof however the matching goes.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice, permutations
from typing import NamedTuple

from xorcert.clauses.literals import DIF, Literal, variables_of
from xorcert.programs import Program, Proof, ProofStep, literals_of
from xorcert.substitutions import Substitution, rewriter
from xorcert.terms import Atom, Term, same_symbol
from xorcert.theories import FREE

MAX_STEPS, MAX_TRIES, MAX_MATCHES = 100, 8, 20


class _Instance(NamedTuple):
    fact: Literal
    clause: int
    substitution: Substitution
    body: tuple[Literal, ...]


def shortened(program: Program, proof: Proof) -> Proof:
    """Only a small proof is shortened, and only in the free theory with no `dif`."""
    if len(proof.steps) > MAX_STEPS or program.theory != FREE:
        return proof
    pairs = list(islice(_rivals(program, proof), MAX_TRIES))
    if pairs and any(literal.predicate == DIF for literal in literals_of(program)):
        return proof
    for old, new in pairs:
        found = _with(program, proof, old, new)
        if found and len(found.steps) < len(proof.steps):
            return shortened(program, found)
    return proof


def _rivals(program: Program, proof: Proof) -> Iterator[tuple[Atom, Atom]]:
    """Yield two values of one variable, in a clause that has side conditions."""
    values: dict[tuple[int, str], dict[Atom, None]] = defaultdict(dict)
    for fact, number, sigma, _ in proof.steps:
        if any(goal.predicate != fact.predicate for goal in program.clauses[number - 1].body):
            for name, term in sigma.items():
                if len(term) == 1 and term[0].args:
                    values[number, name][term[0]] = None
    pairs = (pair for atoms in values.values() for pair in permutations(atoms, 2))
    return iter(dict.fromkeys(pair for pair in pairs if same_symbol(*pair)))


def _with(program: Program, proof: Proof, old: Atom, new: Atom) -> Proof | None:
    replace = rewriter(lambda atom: (atom,), reduce=lambda atom: (new if atom is old else atom,))
    facts = [Literal(s.fact.predicate, tuple(map(replace, s.fact.args))) for s in proof.steps]
    instances = []
    for fact, (_, number, sigma, premises) in zip(facts, proof.steps, strict=True):
        head, body, *_ = program.clauses[number - 1]
        values = _match((head, *body), (fact, *(facts[n - 1] for n in premises)), {}) or {}
        instances.append(
            _instance(program, number, {x: replace(t) for x, t in sigma.items()} | values)
        )
    instances += _other_ways(program, sorted({step.clause for step in proof.steps}), facts)
    answer = {x: replace(term) for x, term in proof.answer.items()}
    goals = _applied(answer, program.query)
    if not _proves(instances, goals):
        return None
    for each in list(instances):
        if _proves(rest := [other for other in instances if other is not each], goals):
            instances = rest
    return _proof(instances, answer, goals)


def _other_ways(
    program: Program, numbers: Sequence[int], facts: Sequence[Literal]
) -> Iterator[_Instance]:
    """Derive facts from each other anew, but for the commonest predicate's: the attacker's."""
    ((common, _),) = Counter(fact.predicate for fact in facts).most_common(1)
    others = [fact for fact in dict.fromkeys(facts) if fact.predicate != common]
    for number in numbers:
        head, body, *_ = program.clauses[number - 1]
        ways: list[dict[str, Term]] = [{}]
        for literal in (head, *body):
            found = (_match([literal], [fact], way) for way in ways for fact in others)
            ways = list(islice((way for way in found if way is not None), MAX_MATCHES))
        for way in ways:
            if body and way.keys() == set(variables_of([head, *body])):
                yield _instance(program, number, way)


def _match(
    patterns: Sequence[Literal], facts: Sequence[Literal], known: dict[str, Term]
) -> dict[str, Term] | None:
    """Match all but the sums, which determine nothing here."""
    values = dict(known)
    pairs: list[tuple[Term, Term]] = []
    for pattern, fact in zip(patterns, facts, strict=True):
        if pattern.signature != fact.signature:
            return None
        pairs += zip(pattern.args, fact.args, strict=True)
    for one, other in pairs:  # grows as it goes
        if len(one) != 1:
            continue
        if one[0].is_variable:
            if values.setdefault(one[0].name, other) != other:
                return None
        elif len(other) == 1 and same_symbol(one[0], other[0]):
            pairs += zip(one[0].args, other[0].args, strict=True)
        else:
            return None
    return values


def _applied(sigma: Substitution, literals: Sequence[Literal]) -> list[Literal]:
    """The values are normal already, and to walk through them would take most of the time."""
    apply = rewriter(lambda atom: sigma.get(atom.name, (atom,)) if atom.is_variable else (atom,))
    return [Literal(name, tuple(map(apply, args))) for name, args in literals]


def _instance(program: Program, number: int, sigma: Substitution) -> _Instance:
    clause = program.clauses[number - 1]
    fact, *body = _applied(sigma, [clause.head, *clause.body])
    return _Instance(fact, number, sigma, tuple(body))


def _derived(instances: Sequence[_Instance]) -> dict[Literal, _Instance]:
    """Return the instance that first gives each fact, in an order in which they follow."""
    derived: dict[Literal, _Instance] = {}
    count = -1
    while count < len(derived):
        count = len(derived)
        for each in instances:
            if each.fact not in derived and all(map(derived.__contains__, each.body)):
                derived[each.fact] = each
    return derived


def _proves(instances: Sequence[_Instance], goals: Sequence[Literal]) -> bool:
    return _derived(instances).keys() >= set(goals)


def _proof(instances: Sequence[_Instance], answer: Substitution, goals: Sequence[Literal]) -> Proof:
    derived = _derived(instances)
    numbers = {fact: number for number, fact in enumerate(derived, 1)}
    steps = (
        ProofStep(fact, clause, sigma, tuple(numbers[goal] for goal in body))
        for fact, clause, sigma, body in derived.values()
    )
    return Proof(answer, tuple(steps), tuple(numbers[goal] for goal in goals))
