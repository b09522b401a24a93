"""TPTP's equations as a theory: the XOR axioms pick the operator, and the rest are rules."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import reduce
from itertools import chain
from typing import NamedTuple

from xorcert.algebra.rewriting import applier_in
from xorcert.algebra.signatures import Signature
from xorcert.checker.admission import MAX_RULES, Inadmissible, admit
from xorcert.errors import Undecided
from xorcert.languages.horn.clauses import Read
from xorcert.limits import Budget
from xorcert.substitutions import equivalent
from xorcert.terms import Atom, Term, atoms_in, variables_in
from xorcert.theories import Rule, Theory

# An equation's shape: its function is f, its constant e, and its variables are numbered.
_LAWS = {
    "f(0,1)=f(1,0)": "commutative",
    "f(0,f(1,2))=f(f(0,1),2)": "associative",
    "f(0,e)=0": "unit",
    "f(e,0)=0": "unit",
    "f(0,0)=e": "nilpotent",
    "f(0,f(0,1))=1": "cancels",
    "f(f(0,1),1)=0": "cancels",
}
_SMALL = 8  # atoms in the largest law


def _law(left: Term, right: Term) -> tuple[str, str, str]:
    """Return which law an equation is, if any, with its function and its constant."""
    atoms = atoms_in([left, right])
    functions = {atom.name for atom in atoms if atom.args}
    constants = {atom.name for atom in atoms if not atom.args and not atom.is_variable}
    if len(atoms) > _SMALL or len(functions) != 1 or len(constants) > 1:
        return "", "", ""

    def shape(term: Term, numbers: dict[Atom, int]) -> str:
        if term[0].is_variable:
            return str(numbers.setdefault(term[0], len(numbers)))
        return f"f({','.join(shape(t, numbers) for t in term[0].args)})" if term[0].args else "e"

    for s, t in (left, right), (right, left):
        numbers: dict[Atom, int] = {}
        if law := _LAWS.get(f"{shape(s, numbers)}={shape(t, numbers)}"):
            return law, min(functions), min(constants, default="")
    return "", "", ""


def xor_symbols(equations: Iterable[Sequence[Term]]) -> tuple[str, str]:
    """Return the operator of which the XOR axioms hold, and its unit, if there is one.

    Commutativity may be left out beside x + x = 0, since it follows.
    """
    laws: dict[tuple[str, str], set[str]] = defaultdict(set)
    for law, function, constant in (_law(*sides) for sides in equations):
        laws[function, constant].add(law)
    for (function, constant), found in list(laws.items()):
        found = found | laws[function, ""]
        is_inverse = "nilpotent" in found or {"cancels", "commutative"} <= found
        if {"associative", "unit"} <= found and is_inverse:
            return function, constant
    return "", ""


class _Law(NamedTuple):
    """What an equation adds to a theory: a rule, or else a name to `kind`."""

    equation: Read
    kind: str
    name: str
    rule: Rule


def with_equations(
    given: Theory, equations: Sequence[Read], used: Collection[str], budget: Budget
) -> tuple[Theory, list[tuple[Read, str]]]:
    """Add the equations that can be admitted, and list the others, each with the reason.

    Of two that cannot go together, one that is about a symbol in `used` is kept.
    """
    laws = [_as_law(each) for each in equations if not equivalent(*each.literals[0].args)]
    laws.sort(key=lambda law: law.name not in used)
    dropped: list[tuple[_Law, str]] = []
    kept: list[_Law] = []
    theory = given
    for law in laws:
        budget.remaining()
        if cause := _obstacle(theory, law, budget):
            dropped.append((law, cause))
        else:
            theory = _extended(theory, law)
            kept.append(law)
    while True:  # only now, since a later rule may join what two earlier ones leave apart
        budget.remaining()
        try:
            admit(theory, budget)
            break
        except Inadmissible as error:
            if not kept:
                raise
            blamed = {theory.rules[number - 1] for number in error.rules}
            law = next((each for each in reversed(kept) if each.rule in blamed), kept[-1])
            kept.remove(law)
            dropped.append((law, _cause(error)))
            theory = reduce(_extended, kept, given)
    lost = [(law.equation, cause) for law, cause in dropped if not _follows(theory, law, budget)]
    advice = "; if this is XOR, add the axioms for its unit and for x + x = 0"
    return theory, [(x, cause + advice if _is_associative(x) else cause) for x, cause in lost]


def _as_law(equation: Read) -> _Law:
    left, right = equation.literals[0].args
    rule = max(Rule(left, right), Rule(right, left), key=_fitness)
    if name := _homomorphism(left, right) or _homomorphism(right, left):
        return _Law(equation, "homomorphism", name, rule)
    if name := _commutative(left, right):
        return _Law(equation, "commutative", name, rule)
    return _Law(equation, "rule", rule.left[0].name if rule.left else "", rule)


def _extended(theory: Theory, law: _Law) -> Theory:
    if law.kind == "homomorphism":
        return theory._replace(homomorphism=law.name)
    if law.kind == "commutative":
        return theory._replace(commutative=tuple(dict.fromkeys([*theory.commutative, law.name])))
    return theory._replace(rules=(*theory.rules, law.rule))


def _obstacle(theory: Theory, law: _Law, budget: Budget) -> str:
    """Say why a law cannot be added, whatever is added after it."""
    if law.kind == "homomorphism":
        if theory.rules or theory.commutative or theory.sorts:
            return "a homomorphism cannot be combined with other equations, or with sorts"
        return "" if theory.homomorphism in (None, law.name) else "it is a second homomorphism"
    if law.kind == "rule":
        try:
            admit(theory._replace(rules=(law.rule,), commutative=(), homomorphism=None), budget)
        except Inadmissible as error:
            if "two normal forms" not in error.cause:
                return _cause(error)
        if len(theory.rules) == MAX_RULES:
            return f"it is past the limit of {MAX_RULES} rules"
    return "a homomorphism cannot be combined with other equations" if theory.homomorphism else ""


def _cause(error: Inadmissible) -> str:
    """The numbers of the rules mean nothing in a TPTP file."""
    return re.sub(r"^rule [0-9]+ .*?\): ", "", error.cause)


def _follows(theory: Theory, law: _Law, budget: Budget) -> bool:
    normalise = applier_in(Signature(theory), {}, budget)
    try:
        return normalise(law.rule.left) == normalise(law.rule.right)
    except Undecided:
        budget.remaining()
        return False


def _is_associative(equation: Read) -> bool:
    sides = equation.literals[0].args
    is_plain = all(len(term) == 1 for term in chain(sides, *(a.args for a in atoms_in(sides))))
    return is_plain and _law(*sides)[0] == "associative"


def _fitness(rule: Rule) -> tuple[bool, bool, int]:
    left, right = rule
    is_application = len(left) == 1 and not left[0].is_variable
    return (
        is_application,
        set(variables_in([right])) <= set(variables_in([left])),
        len(atoms_in([left])),
    )


def _commutative(left: Term, right: Term) -> str:
    if len(left) != 1 or len(args := left[0].args) != 2:
        return ""
    is_general = all(len(term) == 1 and term[0].is_variable for term in args)
    return left[0].name if is_general and right == (Atom(left[0].name, args[::-1]),) else ""


def _homomorphism(left: Term, right: Term) -> str:
    if len(left) != 1 or len(left[0].args) != 1:
        return ""
    name, (summands,) = left[0].name, left[0].args
    is_general = len(set(summands)) == len(summands) == 2 and all(x.is_variable for x in summands)
    images = Term(Atom(name, (Term((x,)),)) for x in summands)
    return name if is_general and equivalent(images, right) else ""
