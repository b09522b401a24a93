"""The Horn clauses that follow from one that is not Horn, where axioms deny its other conclusions.

From `h = ann | listed(h)` and the axiom `h != ann` follows `listed(h)`. So what the axioms deny
gets a predicate of its own, and stands in a body as any other goal does.
"""

from collections.abc import Iterator, Sequence

from xorcert.languages.horn.clauses import Read
from xorcert.languages.tptp.clausal import Sequent
from xorcert.programs import EQUALS, Literal, Signature

_DIFFER = "$differ"


def _denial(literal: Literal) -> Literal:
    """No predicate of TPTP's has such a name."""
    name = _DIFFER if literal.predicate == EQUALS else f"~{literal.predicate}"
    return Literal(name, literal.args)


def consequences(others: Sequence[Sequent], horn: Sequence[Sequent]) -> Iterator[Read]:
    """Yield what follows from `others`, which are not Horn, with the axioms among `horn`."""
    denying = [each for each in horn if not each.heads and not each.is_goal]
    denied = {literal.signature for each in denying for literal in each.body}
    needed: set[Signature] = set()
    for heads, body, place, label, _ in others:
        open_ = [head for head in heads if head.signature not in denied]
        if len(open_) > 1:
            continue
        for head in open_ or heads:
            if head.predicate != EQUALS:
                rest = [each for each in heads if each != head]
                needed.update(each.signature for each in rest)
                yield Read(head, (*body, *map(_denial, rest)), place, label)
    for _, body, place, label, _ in denying:
        for literal in body:
            if literal.signature in needed:
                premises = tuple(each for each in body if each != literal)
                yield Read(denial := _denial(literal), premises, place, label)
                if literal.predicate == EQUALS:
                    yield Read(denial._replace(args=denial.args[::-1]), premises, place, label)
