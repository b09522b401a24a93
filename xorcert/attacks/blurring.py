"""Other meanings for some symbols, under which the omitted equations hold too."""

from collections.abc import Iterator, Sequence

from xorcert.checker.models.ground import Blur, Values
from xorcert.protocols.casts import Played, cast_of, laws_of, unplayed
from xorcert.protocols.consistency import find_casts
from xorcert.protocols.laws import functions_in
from xorcert.protocols.processes import Different, Protocol, Query, terms_of
from xorcert.terms import ZERO, Atom, Term, atoms_in, variable_term, variables_in, xor
from xorcert.theories import Rule
from xorcert.translation.parts import facts_of

MAX_TRIES = 2_000


def find_meanings(
    protocol: Protocol, query: Query, values: Values
) -> tuple[tuple[Played, ...], tuple[Rule, ...]]:
    """Play only what has no blur. With neither, a run can rest on no difference.

    A `<>` on a variable of the conclusion's own needs all unifiers, which a blur does not give.
    """
    if not protocol.omitted:
        return (), ()
    casts = find_casts(protocol, lambda part: find_blur(part, values) is not None, values.budget)
    for played in reversed(casts) if _has_open_difference(query) else casts:
        if (blur := find_blur(unplayed(protocol, cast_of(protocol, played)), values)) is not None:
            return played, blur
    return (), ()


def _has_open_difference(query: Query) -> bool:
    given = set(variables_in(term for fact in query.premises for term in terms_of(fact)))
    differences = [fact for fact in facts_of(query.conclusion) if isinstance(fact, Different)]
    return any(not given.issuperset(variables_in(fact)) for fact in differences)


def find_blur(protocol: Protocol, values: Values) -> tuple[Rule, ...] | None:
    """Mend one failing equation at a time, or give up where all its symbols have meanings."""
    laws = {left ^ right: functions_in([left, right]) for left, right in laws_of(protocol)}
    waiting: list[tuple[Rule, ...]] = [()]
    seen: set[frozenset[Rule]] = set()
    for _ in range(MAX_TRIES):
        if not waiting:
            break
        rules = waiting.pop()
        blur = Blur(values.layout, rules)
        settled_first = sorted(laws, key=lambda law: not laws[law] <= blur.rules.keys())
        failing = next((law for law in settled_first if values.normal(blur(law))), None)
        if failing is None:
            return rules
        mended = [(*rules, rule) for rule in _meanings(failing, rules, values)]
        waiting += [each for each in reversed(mended) if frozenset(each) not in seen]
        seen.update(map(frozenset, mended))
    return None


def _meanings(law: Term, rules: Sequence[Rule], values: Values) -> Iterator[Rule]:
    """Yield rules for the outermost symbols first, and first those that lose the least."""
    taken = {left[0].name for left, _ in rules}
    arities = {a.name: len(a.args) for a in reversed(atoms_in([law])) if not a.is_variable}
    constants = [Term((Atom(name, (ZERO,) * arity),)) for name, arity in arities.items()]
    for name, arity in arities.items():
        if name in taken:
            continue
        parameters = tuple(variable_term(f"Blurred{number}") for number in range(1, arity + 1))
        left = Atom(name, parameters)
        for right in dict.fromkeys([xor(*parameters), *parameters, ZERO, *constants]):
            if values.signature.fits(values.normal(right), values.signature.sort(left)):
                yield Rule(Term((left,)), right)
