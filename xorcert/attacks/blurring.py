"""Other meanings for some symbols, under which the omitted equations hold too."""

from collections.abc import Iterator, Sequence

from xorcert.checker.models.ground import Blur, Values
from xorcert.programs import equations_of
from xorcert.protocols.processes import Protocol
from xorcert.terms import ZERO, Atom, Term, atoms_in, variable_term, xor
from xorcert.theories import Rule

MAX_TRIES = 2_000


def find_blur(protocol: Protocol, values: Values) -> tuple[Rule, ...]:
    """Mend one failing equation at a time. With no rules, a run can rest on no difference."""
    laws = [left ^ right for left, right, *_ in protocol.omitted]
    laws += [left ^ right for left, right in equations_of(protocol.theory)]
    waiting: list[tuple[Rule, ...]] = [()]
    for _ in range(MAX_TRIES if protocol.omitted else 0):
        if not waiting:
            break
        rules = waiting.pop()
        blur = Blur(values.layout, rules)
        failing = next((law for law in laws if values.normal(blur(law))), None)
        if failing is None:
            return rules
        mended = [(*rules, rule) for rule in _meanings(failing, rules, values)]
        waiting += reversed(mended)
    return ()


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
