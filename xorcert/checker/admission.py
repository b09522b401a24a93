"""Admission: a theory is used only if each term has one normal form, and keeps its sort.

The rules end because none is recursive. They are confluent because, besides that, all their
overlaps join; a left side holds no sum, so none overlaps with an axiom of XOR.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from itertools import chain, count, pairwise
from weakref import WeakValueDictionary

from xorcert.algebra.rewriting import applier_in
from xorcert.algebra.signatures import Signature, subsorts
from xorcert.errors import InputError, Undecided
from xorcert.limits import Budget
from xorcert.messages import quoted, shortened
from xorcert.problems import Problem, atoms_of, require_signature, role
from xorcert.substitutions import FROZEN, applier, rewriter
from xorcert.terms import Atom, Term, atoms_in, same_symbol
from xorcert.theories import (
    TOP,
    UNIT,
    Rule,
    Theory,
    sort_names,
    sort_of_variable,
    sorted_variable,
    unknown_sort,
)

MAX_SORTS = 500
MAX_RULES = 500
MAX_RULE_SIZE = 200  # symbols and variables on one side
MAX_COMMUTATIVE = 8  # in one left side, as matching tries both orders of each
MAX_CALL_DEPTH = 16
MAX_GROWTH = 10_000  # applications that rewriting one application can build
MAX_OVERLAP_STEPS = 300_000  # each builds or compares one term

# Readers, the solver and the checker all ask for admission. The work is done once.
_KEPT = 64
_admitted_theories: set[Theory] = set()
_admitted_problems: WeakValueDictionary[int, Problem] = WeakValueDictionary()


class Inadmissible(InputError):
    """A theory is refused. `rules` holds the numbers of the rules to blame, from 1."""

    rules: tuple[int, ...] = ()


def _blame(theory: Theory, numbers: Iterable[int], cause: str) -> Inadmissible:
    rules = {number: theory.rules[number - 1] for number in numbers}
    named = [f"rule {n} ({_brief(left)} -> {_brief(right)})" for n, (left, right) in rules.items()]
    error = Inadmissible(f"{' with '.join(named)}: {cause}")
    error.rules = tuple(rules)
    return error


def _brief(term: Term) -> str:
    return shortened(str(term), 100)


def admit(theory: Theory, budget: Budget | None = None) -> None:
    """Raise `Inadmissible`, naming the rule or sort and the reason, unless the theory will do.

    Past the budget's deadline it raises `Undecided`, which says nothing of the theory.
    """
    if theory not in _admitted_theories:
        _admit(theory, budget or Budget())
        if len(_admitted_theories) >= _KEPT:
            _admitted_theories.clear()
        _admitted_theories.add(theory)


def _admit(theory: Theory, budget: Budget) -> None:
    for what, size, limit in (
        ("sorts", len(theory.sorts), MAX_SORTS),
        ("rules", len(theory.rules), MAX_RULES),
    ):
        if size > limit:
            raise Inadmissible(f"the theory has {size:,} {what}; the limit is {limit}")
    if theory.homomorphism is not None:
        for what in ("sorts", "commutative", "rules"):
            if getattr(theory, what):
                name = quoted(theory.homomorphism)
                raise Inadmissible(f"the homomorphism {name} cannot be combined with '{what}'")
    _admit_sorts(theory)
    for number in range(1, len(theory.rules) + 1):
        budget.remaining()
        _admit_form(theory, number)
    _admit_names(theory, [])
    signature = Signature(theory)
    for number, (left, right) in enumerate(theory.rules, 1):
        if not signature.fits(applier({})(right), sort := signature.sort(left[0])):
            cause = f"its right side does not have the sort of its left side, {quoted(sort)}"
            raise _blame(theory, [number], cause)
    _admit_calls(signature)
    _admit_overlaps(signature, _Steps(budget))


def admit_problem(problem: Problem, budget: Budget | None = None) -> None:
    """Admit a problem's theory, and refuse sorts and uses of names that do not go with it."""
    if _admitted_problems.get(id(problem)) is problem:
        return
    theory = problem.theory
    admit(theory, budget)
    known = sort_names(theory)
    for name in (*problem.sorts, *problem.variables):
        if (sort := sort_of_variable(name, theory, problem.sorts)) not in known:
            raise Inadmissible(
                f"the variable {quoted(name)} names the {unknown_sort(sort, theory)}"
            )
        if ":" in name and (named := sort_of_variable(name, theory, {})) in known - {sort}:
            cause = f"has the sort {quoted(sort)}, but its name says {quoted(named)}; rename it"
            raise Inadmissible(f"the variable {quoted(name)} {cause}")
    _admit_names(theory, atoms_of(problem))
    _admitted_problems[id(problem)] = problem


@lru_cache(maxsize=64)
def symbols_of(theory: Theory) -> list[Atom]:
    """List the applications in the rules, which show how many arguments each symbol takes."""
    return [atom for atom in atoms_in(chain(*theory.rules)) if not atom.is_variable]


def _admit_names(theory: Theory, atoms: list[Atom]) -> None:
    atoms = symbols_of(theory) + atoms
    try:
        require_signature(atoms)
    except InputError as error:
        raise Inadmissible(f"{error.cause}, in the theory's rules or beside them") from None
    arity = dict.fromkeys(theory.commutative, 2)
    symbols = dict(theory.symbols)
    for atom in atoms:
        if arity.get(atom.name, len(atom.args)) != len(atom.args):
            cause = "is commutative, so it takes 2 arguments"
        elif atom.name == theory.homomorphism and len(atom.args) != 1:
            cause = "is the homomorphism, so it takes 1 argument"
        elif atom.is_variable and atom.name in symbols:
            cause = "is one of the theory's symbols"
        else:
            continue
        raise Inadmissible(f"{quoted(atom.name)} {cause}, but it is used as {role(atom)}")


def _admit_sorts(theory: Theory) -> None:
    for what, pairs in (("sort", theory.sorts), ("symbol", theory.symbols)):
        for one, other in pairwise(sorted(name for name, _ in pairs)):
            if one == other:
                raise Inadmissible(f"the {what} {quoted(one)} is declared twice")
    known = sort_names(theory)
    uses = [(s, f"the sort {quoted(name)}") for name, above in theory.sorts for s in above]
    uses += [(sort, "'sums'") for sort in theory.sums]
    uses += [(sort, f"the symbol {quoted(name)}") for name, sort in theory.symbols]
    for sort, user in uses:
        if sort not in known:
            raise Inadmissible(f"{user} names the {unknown_sort(sort, theory)}")
    for sort, _ in theory.sorts:
        if ":" in sort or not sort:
            raise Inadmissible(f"the sort {quoted(sort)} needs a name without a colon")
    graph = {sort: {*above, TOP} if sort != TOP else set(above) for sort, above in theory.sorts}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        cycle = " < ".join(map(quoted, reversed(error.args[1])))
        raise Inadmissible(f"the subsorts form a cycle: {cycle}") from None
    below = subsorts(theory)
    sums = sorted({*theory.sums, TOP}, key=lambda sort: (len(below[sort]), sort))
    for low, high in pairwise(sums):
        if low not in below[high]:
            pair = f"{quoted(low)} and {quoted(high)}"
            raise Inadmissible(f"'sums' is no chain: neither of {pair} is a subsort of the other")
    if (zero := dict(theory.symbols).get(UNIT, sums[0])) not in below[sums[0]]:
        raise Inadmissible(f"the sort of 0, {quoted(zero)}, is no subsort of {quoted(sums[0])}")


def _size(term: Term, names: Iterable[str] | None = None) -> int:
    """Count the atoms of a term written out in full, or only the applications of `names`."""
    sizes: dict[Atom, int] = {}
    for atom in atoms_in([term]):
        own = int(names is None or atom.name in names)
        sizes[atom] = own + sum(sizes[inner] for inner in chain(*atom.args))
    return sum(sizes[atom] for atom in term)


def _admit_form(theory: Theory, number: int) -> None:
    rule = theory.rules[number - 1]
    left, inside, atoms = rule.left, atoms_in([rule.left]), atoms_in(rule)
    sorts = {sort_of_variable(x.name, theory, {}) for x in atoms if x.is_variable}
    widths = [max(1, sum(map(len, atom.args)), len(atom.args)) for atom in atoms]
    if len(left) != 1 or left[0].is_variable:
        cause = "its left side must be one application or constant"
    elif max(map(_size, rule)) > MAX_RULE_SIZE or sum(widths) > 2 * MAX_RULE_SIZE:
        cause = f"a side may hold at most {MAX_RULE_SIZE} symbols and variables"
    elif any(len(argument) > 1 for atom in inside for argument in atom.args):
        cause = "its left side holds a sum"
    elif _size(left, theory.commutative) > MAX_COMMUTATIVE:
        cause = f"its left side may hold at most {MAX_COMMUTATIVE} commutative applications"
    elif new := [x for x in atoms if x.is_variable and x not in inside]:
        cause = f"the variable {quoted(new[0].name)} is on its right side only"
    elif unknown := sorts - sort_names(theory):
        cause = f"it names the {unknown_sort(min(unknown), theory)}"
    elif any(atom.name.startswith(FROZEN) for atom in atoms):
        cause = f"names that begin with {quoted(FROZEN)} are reserved"
    else:
        return
    raise _blame(theory, [number], cause)


def _admit_calls(signature: Signature) -> None:
    """Refuse recursion. What stands inside the left side is normal already, and may be reused."""
    theory = signature.theory
    built = []
    calls: dict[str, dict[str, int]] = {name: {} for name in signature.rules}
    for number, (left, right) in enumerate(theory.rules, 1):
        reused = set(atoms_in(left[0].args))
        built.append([atom.name for atom in atoms_in([right], reused)])
        calls[left[0].name] |= {name: number for name in built[-1] if name in calls}
    try:
        order = list(TopologicalSorter(calls).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        cause = f"rules may not be recursive, but {' calls '.join(map(quoted, cycle))}"
        raise _blame(theory, [calls[f][g] for f, g in pairwise(cycle)][:3], cause) from None
    depth: dict[str, int] = {}
    growth: dict[str, int] = {}
    for name in order:
        depth[name] = 1 + max(map(depth.__getitem__, calls[name]), default=0)
        for number, _ in signature.rules[name]:
            size = sum(1 + growth.get(each, 0) for each in built[number - 1])
            growth[name] = max(size, growth.get(name, 0))
            if size > MAX_GROWTH or depth[name] > MAX_CALL_DEPTH:
                limits = f"{MAX_CALL_DEPTH} deep, and build at most {MAX_GROWTH:,} applications"
                raise _blame(theory, [number], f"rules may call each other at most {limits}")


class _Steps(Budget):
    """A budget in steps as well as seconds: whether a theory is refused must not vary."""

    def __init__(self, outer: Budget) -> None:
        super().__init__()
        self.outer = outer
        self.taken = 0

    def remaining(self, steps: int = 1) -> float:
        self.taken += steps
        if self.taken > MAX_OVERLAP_STEPS:
            raise Undecided(f"testing overlaps passes its limit of {MAX_OVERLAP_STEPS:,} steps")
        return self.outer.remaining()


def _admit_overlaps(signature: Signature, steps: _Steps) -> None:
    theory = signature.theory
    names = map("X{}".format, count(1))
    normalise = applier_in(signature, {}, steps)
    # Two copies with different variables, since a rule can overlap with itself.
    outer = [_renamed(signature, rule, names) for rule in theory.rules]
    inner = [_renamed(signature, rule, names) for rule in theory.rules]

    def conflict(rule: Rule, part: Atom, other: Rule) -> str | None:
        peak = [*rule, _replaced(rule.left, part, other.right, steps)]
        for term, *results in _unified(
            signature, [(Term((part,)), other.left)], peak, names, steps
        ):
            if (s := normalise(results[0])) != (t := normalise(results[1])):
                forms = f"{_brief(s)} and {_brief(t)}"
                return f"{_brief(term)} has two normal forms, {forms}; add a rule that joins them"
        return None

    for number, rule in enumerate(outer, 1):
        applications = [atom for atom in atoms_in([rule.left]) if not atom.is_variable]
        for part in applications:
            for other, _ in signature.rules.get(part.name, ()):
                try:
                    cause = conflict(rule, part, inner[other - 1])
                except Undecided as limit:
                    steps.outer.remaining()  # a time-out is no fault of the rules
                    cause = str(limit)
                if cause:
                    raise _blame(theory, [number, other], cause)


def _renamed(signature: Signature, rule: Rule, names: Iterator[str]) -> Rule:
    old = [x for x in atoms_in([rule.left]) if x.is_variable]
    new = {x.name: Term((sorted_variable(next(names), signature.sort(x)),)) for x in old}
    return Rule(*map(applier(new), rule))


def _replaced(term: Term, old: Atom, new: Term, steps: _Steps) -> Term:
    def replace(atom: Atom) -> tuple[Atom, ...]:
        return new if atom is old else (atom,)

    return rewriter(replace, steps, replace)(term)


def _unified(
    signature: Signature,
    pairs: list[tuple[Term, Term]],
    terms: list[Term],
    names: Iterator[str],
    steps: _Steps,
) -> Iterator[list[Term]]:
    """Yield `terms` under each unifier of a complete set.

    The pairs hold no sums, so this is syntactic unification, in both orders of a commutative
    symbol and at each greatest common subsort of two variables.
    """
    waiting = [(pairs, terms)]
    while waiting:
        pairs, terms = waiting.pop()
        steps.remaining()
        if not pairs:
            yield terms
            continue
        *rest, pair = pairs
        s, t = sorted(pair, key=lambda side: not (side and side[0].is_variable))
        bindings: list[dict[str, Term]] = []
        if s == t:
            waiting.append((rest, terms))
        elif t and t[0].is_variable:
            steps.remaining(len(signature.below) // 10)
            for sort in signature.meets(s[0], t):
                new = Term((sorted_variable(next(names), sort),))
                bindings.append({s[0].name: new, t[0].name: new})
        elif s and s[0].is_variable:
            if s[0] not in atoms_in([t]) and signature.fits(t, signature.sort(s[0])):
                bindings.append({s[0].name: t})
        elif s and t and same_symbol(s[0], t[0]):
            for order in signature.orders(t[0]):
                waiting.append(([*rest, *zip(s[0].args, order, strict=True)], terms))
        for bind in (applier(each, steps) for each in bindings):
            waiting.append(([(bind(u), bind(v)) for u, v in rest], list(map(bind, terms))))
