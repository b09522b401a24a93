"""The rules of destructors as terms, and the test that each has one result."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from xorcert.algebra.rewriting import applier_in
from xorcert.algebra.signatures import Signature
from xorcert.errors import InputError, Undecided
from xorcert.languages.proverif.checking.symbols import Rule, Symbol, expressions_in
from xorcert.languages.proverif.meaning.equations import without_sums
from xorcert.languages.proverif.meaning.vocabulary import Vocabulary, term_of, variables_of
from xorcert.limits import Budget
from xorcert.problems import Problem, with_theory
from xorcert.protocols.processes import Rewrite
from xorcert.substitutions import applier
from xorcert.terms import ZERO, Atom, Term, atoms_in
from xorcert.theories import Theory

Value = Term | None  # None is failure
_MAX_CASES = 2_000


class Reduction(NamedTuple):
    """A destructor's rule. A variable in `may_fail` matches a failure too."""

    patterns: tuple[Value, ...]
    result: Value
    may_fail: frozenset[Atom]
    at: int

    def given(self, failed: Sequence[bool]) -> Rewrite | None:
        """Return the rule for the other arguments, if it allows just these to fail."""
        failures, patterns = set(), []
        for pattern, fails in zip(self.patterns, failed, strict=True):
            if pattern is None:
                if not fails:
                    return None
            elif not fails:
                patterns.append(pattern)
            elif len(pattern) == 1 and pattern[0] in self.may_fail:
                failures.add(pattern)
            else:
                return None
        if not failures.isdisjoint(patterns):
            return None
        return Rewrite(tuple(patterns), None if self.result in failures else self.result)


def reductions_of(words: Vocabulary, destructor: Symbol) -> list[Reduction]:
    return [_reduction(words, destructor, rule) for rule in destructor.rules]


def _reduction(words: Vocabulary, destructor: Symbol, rule: Rule) -> Reduction:
    values: dict[Symbol, Term] = {}
    sides = (*rule.left, rule.right)
    terms = [
        ZERO if side.kind == "fail" else words.constructed(side, values) for side in sides[:-1]
    ]
    known = set(values)
    terms.append(ZERO if rule.right.kind == "fail" else words.constructed(rule.right, values))
    for symbol in values:
        if symbol not in known and symbol.body is None:
            cause = f"the variable {symbol} is only in the result of {destructor}"
            raise words.symbols.error(rule.at, f"{cause}; use it in an argument too")
    terms = without_sums(terms, len(rule.left))
    pairs = zip(sides, terms, strict=True)
    *patterns, result = (None if side.kind == "fail" else term for side, term in pairs)
    may_fail = frozenset(term[0] for symbol, term in values.items() if symbol.may_fail)
    return Reduction(tuple(patterns), result, may_fail, rule.at)


def require_one_result(
    words: Vocabulary, theory: Theory, destructor: Symbol, reductions: Sequence[Reduction]
) -> None:
    """Refuse a rule that can match in two ways, or two rules at once, with different results."""
    signature = Signature(theory)
    pairs = [(rule, rule) for rule in reductions if not _is_syntactic(signature, rule)]
    if not destructor.ordered:
        pairs += combinations(reductions, 2)
    for one, other in pairs:
        try:
            is_single = _agree(words, signature, one, other)
        except Undecided:
            cause = f"it is too hard to tell whether {destructor} has only one result"
            raise _refusal(words, destructor, one, other, cause) from None
        if not is_single:
            cause = f"{destructor} can give two results for the same arguments"
            raise _refusal(words, destructor, one, other, cause)


def _refusal(
    words: Vocabulary, destructor: Symbol, one: Reduction, other: Reduction, cause: str
) -> InputError:
    if one is not other:
        cause += f", by this rule and the one on {words.symbols.sources.where(one.at)}"
        advice = "put them in order with 'otherwise'"
    elif words.xor and _meets_xor(destructor, words.xor):
        cause += ", as real XOR does not tell its operands"
        advice = "remove the rule, or use --as-written"
    else:
        cause += ", as the equations let this rule match in several ways"
        advice = "remove the rule or the equation"
    return words.symbols.error(other.at, f"{cause}; {advice}")


def _meets_xor(destructor: Symbol, xor: Symbol) -> bool:
    patterns = [pattern for rule in destructor.rules for pattern in rule.left]
    return any(part.symbol is xor for each in patterns for part in expressions_in(each))


def _is_syntactic(signature: Signature, rule: Reduction) -> bool:
    patterns = [pattern for pattern in rule.patterns if pattern is not None]
    atoms = atoms_in(patterns)
    if not set(variables_of([rule.result or ZERO])) <= set(atoms):
        return False
    if any(len(term) > 1 for term in (*patterns, *(t for atom in atoms for t in atom.args))):
        return False
    applications = [atom for atom in atoms if not atom.is_variable]
    return all(signature.rigid(atom) and not signature.commutes(atom) for atom in applications)


def clash(signature: Signature, pairs: Sequence[tuple[Term, Term]]) -> bool:
    """Say quickly that the terms of some pair are never equal."""
    waiting, seen = list(pairs), set(pairs)
    for left, right in waiting:
        if len(left) != 1 or len(right) != 1:
            continue
        s, t = left[0], right[0]
        if s.is_variable or t.is_variable or not (signature.rigid(s) and signature.rigid(t)):
            continue
        if s.name != t.name:
            return True
        if not signature.commutes(s):
            waiting += (new := set(zip(s.args, t.args, strict=True)) - seen)
            seen |= new
    return False


def _agree(words: Vocabulary, signature: Signature, one: Reduction, other: Reduction) -> bool:
    if one.result is None or other.result is None:
        return True
    sides = zip(one.patterns, other.patterns, strict=True)
    pairs = [(s, t) for s, t in sides if s is not None and t is not None]
    if clash(signature, pairs):
        return True
    theirs = variables_of([other.result, *(t for _, t in pairs)])
    rename = applier({x.name: term_of(words.copy(x)) for x in theirs})
    equations = [(s, rename(t)) for s, t in pairs]
    from xorcert.unify.search import unifiers_of  # most models do not need it

    results = one.result, rename(other.result)
    variables = [x.name for x in variables_of(results)]
    problem = with_theory(Problem(equations, variables=variables), signature.theory)
    for unifier in unifiers_of(problem, Budget(max_cases=_MAX_CASES)):
        apply = applier_in(signature, unifier)
        if apply(results[0]) != apply(results[1]):
            return False
    return True
