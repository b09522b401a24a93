"""Normal forms in a theory: modulo XOR, commutativity and rules, or a homomorphism."""

from collections.abc import Iterator
from functools import partial
from itertools import count

from xorcert.algebra.signatures import InTheory, Signature, signature_of
from xorcert.errors import Undecided
from xorcert.limits import MAX_SUMMANDS, Budget
from xorcert.substitutions import Replace, Rewrite, Substitution, applier, rewriter
from xorcert.terms import Atom, Term, atoms_in, same_symbol
from xorcert.theories import sort_of_variable

# Rules multiply sizes, so a small problem could have an enormous normal form.
MAX_BUILT = 500_000


def matches(
    signature: Signature, pairs: list[tuple[Term, Term]], match: Substitution
) -> Iterator[Substitution]:
    """Extend `match` so that each pattern, which holds no sum, becomes its normal form."""
    if not pairs:
        yield match
        return
    *rest, (pattern, term) = pairs
    if not pattern:
        if not term:
            yield from matches(signature, rest, match)
    elif (p := pattern[0]).is_variable:
        sort = sort_of_variable(p.name, signature.theory, {})
        if match.get(p.name, term) == term and signature.fits(term, sort):
            yield from matches(signature, rest, {**match, p.name: term})
    elif len(term) == 1 and same_symbol(p, term[0]):
        for arguments in signature.orders(term[0]):
            yield from matches(signature, [*rest, *zip(p.args, arguments, strict=True)], match)


def redex(signature: Signature, atom: Atom) -> tuple[int, Substitution] | None:
    """Return the number of a rule that rewrites `atom`, whose arguments are normal, and how."""
    for number, rule in signature.rules.get(atom.name, ()):
        for match in matches(signature, [(rule.left, Term((atom,)))], {}):
            return number, match
    return None


def rewriter_in(problem: InTheory, replace: Replace, budget: Budget | None = None) -> Rewrite:
    """Return `substitutions.rewriter` for the problem's theory."""
    theory = problem.theory
    if theory.homomorphism is not None:
        from xorcert.algebra import polynomials  # most problems do not need it

        return polynomials.rewriter(theory.homomorphism, replace, budget)
    if not theory.rules and not theory.commutative:
        return rewriter(replace, budget)
    return _rewriter(signature_of(problem), replace, budget, count(1))


def _rewriter(
    signature: Signature, replace: Replace, budget: Budget | None, built: Iterator[int]
) -> Rewrite:
    def reduce(atom: Atom) -> tuple[Atom, ...]:
        atom = signature.oriented(atom)
        if (found := redex(signature, atom)) is None:
            return (atom,)
        number, match = found
        right = signature.theory.rules[number - 1].right
        atoms = atoms_in([right])
        uses = len(right) + sum(len(argument) for each in atoms for argument in each.args)
        summands = uses * max(map(len, match.values()), default=0)
        for _ in range(len(atoms) + summands * MAX_BUILT // MAX_SUMMANDS):  # in terms' worth
            require_built(next(built))
            if budget:
                budget.remaining()

        def bind(leaf: Atom) -> tuple[Atom, ...]:
            return match[leaf.name] if leaf.is_variable else (leaf,)

        return _rewriter(signature, bind, budget, built)(right)

    def leaf(atom: Atom) -> tuple[Atom, ...]:
        value = replace(atom)
        return reduce(atom) if value == (atom,) and not atom.is_variable else value

    return rewriter(leaf, budget, reduce)


def require_built(atoms: int) -> None:
    if atoms > MAX_BUILT:
        raise Undecided(f"rewriting builds more than its limit of {MAX_BUILT:,} terms")


def applier_in(
    problem: InTheory, substitution: Substitution | None = None, budget: Budget | None = None
) -> Rewrite:
    """Return a function that applies `substitution`, and normalises in the problem's theory."""
    return applier(substitution or {}, budget, partial(rewriter_in, problem))
