"""The clauses for the attacker. Each phase has its own predicates."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from xorcert.clauses.literals import Clause, Literal
from xorcert.protocols.processes import Protocol, Rewrite
from xorcert.terms import Term
from xorcert.translation import vocabulary as v
from xorcert.translation.origins import Applied
from xorcert.translation.vocabulary import Vocabulary, X, Y


def public_names(protocol: Protocol) -> set[Term]:
    """Return terms that the attacker knows from the start."""
    firsts = [rewrite for each in protocol.operations for rewrite in each.rewrites[:1]]
    return {result for patterns, result in firsts if not patterns and result is not None}


def sum_clause(phase: int) -> Clause:
    return Clause(v.knows(X ^ Y, phase), (v.knows(X, phase), v.knows(Y, phase)))


def attacker_clauses(
    protocol: Protocol, phases: Sequence[int], vocabulary: Vocabulary
) -> Iterator[tuple[Clause, Applied | None]]:
    for phase in phases:
        yield sum_clause(phase), None
        for sort in vocabulary.sorts():
            yield Clause(v.knows(vocabulary.name(f"attacker_{sort}", sort, X), phase)), None
        for number, (label, rewrites) in enumerate(protocol.operations, 1):
            for patterns, result, guards in _guarded(rewrites, vocabulary):
                body = (*(v.knows(each, phase) for each in patterns), *guards)
                yield Clause(v.knows(result, phase), body, label=label), Applied(number, patterns)
        yield Clause(v.knows(Y, phase), (v.sent(X, Y, phase), v.knows(X, phase))), None
        if not protocol.passive:
            yield Clause(v.sent(X, Y, phase), (v.knows(X, phase), v.knows(Y, phase))), None
    for phase, later in pairwise(phases):
        yield Clause(v.knows(X, later), (v.knows(X, phase),)), None


def _guarded(
    rewrites: Sequence[Rewrite], vocabulary: Vocabulary
) -> Iterator[tuple[tuple[Term, ...], Term, list[Literal]]]:
    """Yield each rewrite that succeeds, with the goals that no earlier one matches."""
    for index, (patterns, result) in enumerate(rewrites):
        if result is not None:
            earlier = [each.patterns for each in rewrites[:index]]
            yield patterns, result, [vocabulary.unmatched(patterns, each) for each in earlier]
