"""TPTP's equations as a theory: the XOR axioms pick the operator, and the rest are rules."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import chain

from xorcert.checker.admission import Inadmissible, admit
from xorcert.languages.horn.clauses import Read
from xorcert.messages import quoted
from xorcert.programs import Literal
from xorcert.substitutions import equivalent
from xorcert.terms import ZERO, Atom, Term, atoms_in, variables_in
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


def xor_reading(equations: Sequence[Read]) -> Callable[[Term], Term]:
    """Return what turns the operator of which the XOR axioms hold into sums, and its unit into 0.

    Commutativity may be left out beside x + x = 0, since it follows.
    """
    laws: dict[tuple[str, str], set[str]] = defaultdict(set)
    for law, function, constant in (_law(*each.head.args) for each in equations if each.head):
        laws[function, constant].add(law)
    operator = unit = ""
    for (function, constant), found in list(laws.items()):
        found = found | laws[function, ""]
        is_inverse = "nilpotent" in found or {"cancels", "commutative"} <= found
        if {"associative", "unit"} <= found and is_inverse and not operator:
            operator, unit = function, constant
    images: dict[Atom, Term] = {}

    def read(term: Term) -> Term:
        return Term(chain.from_iterable(map(images.__getitem__, term)))

    def reading(term: Term) -> Term:
        for atom in atoms_in([term], images):
            args = tuple(map(read, atom.args))
            if atom.name == operator and len(args) == 2:
                images[atom] = args[0] ^ args[1]
            else:
                is_unit = atom.name == unit and not args and not atom.is_variable
                images[atom] = ZERO if is_unit else Term((Atom(atom.name, args, atom.is_variable),))
        return read(term)

    return reading


def under(reading: Callable[[Term], Term], clause: Read) -> Read:
    def read(literal: Literal) -> Literal:
        return Literal(literal.predicate, tuple(map(reading, literal.args)))

    return clause._replace(
        head=clause.head and read(clause.head), body=tuple(map(read, clause.body))
    )


def with_equations(theory: Theory, equations: Sequence[Read]) -> Theory:
    """Add the equations that XOR does not already give, or refuse one that is not admitted."""
    sources: list[Read | None] = [None] * len(theory.rules)
    for equation in equations:
        left, right = equation.head.args if equation.head else (ZERO, ZERO)
        if equivalent(left, right):
            continue
        if (
            h := _homomorphism(left, right) or _homomorphism(right, left)
        ) and not theory.homomorphism:
            theory = theory._replace(homomorphism=h)
        elif name := _commutative(left, right):
            theory = theory._replace(commutative=tuple(dict.fromkeys([*theory.commutative, name])))
        else:
            rule = max(Rule(left, right), Rule(right, left), key=_fitness)
            theory = theory._replace(rules=(*theory.rules, rule))
            sources.append(equation)
    try:
        admit(theory)
    except Inadmissible as error:
        blamed = [*filter(None, (sources[number - 1] for number in error.rules)), *equations]
        if not blamed:
            raise
        cause = f"the equations cannot be used together: {error.cause}"
        if error.rules:
            cause = f"{quoted(blamed[0].label)} cannot be used as a rule: {error.cause}"
        if _is_associative(blamed[0]):
            cause += "; if this is XOR, add the axioms for its unit and for x + x = 0"
        raise blamed[0].place.error(cause) from None
    return theory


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
