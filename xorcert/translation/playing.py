"""Clauses in which the attacker plays some functions: he sees the arguments, and gives the result.

Given the conditions of `protocols.casts`, each message is either built by the other functions, or
is a class of played terms over such messages, its parts. The parts of a result are among those of
the arguments. If each equation has the same variables on both sides, they are all of them.

Write such a class as a nest of pairs, of its own sort, with a tag that the attacker knows and with
its parts. That keeps different messages different, and he knows the nest just if he knows the
parts. So each run maps to these clauses. Where XOR is played, sums are such classes too, but 0
stays itself. Any other pair or sum reads back as a new name, so a match or a conclusion without
played terms that holds in the clauses holds in the run.
"""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from xorcert.clauses.literals import Clause, Literal, arguments_of
from xorcert.protocols.casts import Cast
from xorcert.terms import ZERO, Atom, Term, atoms_in, cancel
from xorcert.theories import TOP, sorted_variable
from xorcert.translation import vocabulary as v
from xorcert.translation.vocabulary import Vocabulary, X, Y


def pair_clauses(phase: int, vocabulary: Vocabulary) -> Iterator[Clause]:
    """Without pairs, a value that a match chooses freely could hold a secret, and never give it."""
    yield Clause(v.knows(ZERO, phase))
    parts = v.knows(X, phase), v.knows(Y, phase)
    for sort in vocabulary.sorts():
        pair = v.knows(vocabulary.name(f"pair_{sort}", sort, X, Y), phase)
        yield Clause(pair, parts)
        yield from (Clause(part, (pair,)) for part in parts)


class _Use(NamedTuple):
    """A played term, as the variable `result`. In a pattern, `args` are still to be chosen."""

    result: Term
    args: Sequence[Term]
    is_pattern: bool


class _Uses:
    """Puts a variable for each played term in the literals of one clause, taken in order."""

    def __init__(self, cast: Cast) -> None:
        self.cast = cast
        self.images: dict[Atom, Term] = {}
        self.results: dict[Term, Term] = {}

    def replace(self, literal: Literal) -> tuple[Literal, list[_Use]]:
        """List the uses that are new, innermost first."""
        uses: list[_Use] = []
        unbound: set[Atom] = set()

        def result(term: Term, sort: str, args: Sequence[Term]) -> Term:
            if term not in self.results:
                variable = sorted_variable(f"{v.RESERVED}P{len(self.results) + 1}", sort)
                self.results[term] = Term((variable,))
                uses.append(_Use(self.results[term], args, not unbound.isdisjoint(term)))
            return self.results[term]

        def image(term: Term) -> Term:
            summands = [self.images[atom] for atom in term]
            if self.cast.has_xor and len(term) > 1:
                return result(term, TOP, summands)
            return cancel(chain.from_iterable(summands))

        for atom in atoms_in(literal.args, self.images):
            args, term = tuple(map(image, atom.args)), Term((atom,))
            is_free = atom.is_variable and not atom.name.startswith(v.RESERVED)  # so no session
            if is_free or not unbound.isdisjoint(chain.from_iterable(atom.args)):
                unbound.add(atom)
            if atom.is_variable:
                self.images[atom] = term
            elif atom.name in self.cast.tables:
                self.images[atom] = result(term, self.cast.signature.sort(atom), args)
            else:
                self.images[atom] = Term((Atom(atom.name, args),))
        return literal._replace(args=tuple(map(image, literal.args))), uses


def in_query(goals: Sequence[Literal], cast: Cast) -> list[Literal]:
    """A query shows the attacker nothing, so a played term in it may be any message."""
    uses = _Uses(cast)
    return [uses.replace(goal)[0] for goal in goals]


def in_clause(clause: Clause, cast: Cast, phase: int) -> Iterator[Clause]:
    """Yield the clauses that show arguments to the attacker, and then the clause itself.

    To show a pattern's arguments would give him every message, so its result is left open.
    """
    if not cast.is_in(list(arguments_of([clause.head, *clause.body]))):
        yield clause
        return
    uses, body = _Uses(cast), dict[Literal, None]()

    def exchange(shown: Sequence[Term], given: Sequence[Term]) -> Iterator[Clause]:
        for head in dict.fromkeys(v.knows(term, phase) for term in shown):
            if head not in body:
                yield clause._replace(head=head, body=tuple(body))
        body.update(dict.fromkeys(v.knows(term, phase) for term in given))

    for written in clause.body:
        goal, new = uses.replace(written)
        for use in new:
            if not use.is_pattern:
                yield from exchange(use.args, [use.result])
        body[goal] = None
        for use in reversed(new):
            if use.is_pattern and cast.is_regular:
                yield from exchange([use.result], use.args)
    head, new = uses.replace(clause.head)
    for use in new:
        yield from exchange(use.args, [use.result])
    yield clause._replace(head=head, body=tuple(body))
