from hypothesis import strategies as st

from xorcert import ZERO, Problem, const, fn, var, xor

NAMES = ("X", "Y", "Z")
VARIABLES = [var(name) for name in NAMES]
CONSTANTS = [const("a"), const("b")]


def sums(atoms, longest=4):
    return st.lists(atoms, max_size=longest).map(lambda summands: xor(*summands))


def terms(depth=2, leaves=(*VARIABLES, *CONSTANTS, ZERO)):
    """Sums as people write them, with repeats. Depth 0 is the paper's fragment."""
    leaf = st.sampled_from(leaves)
    if depth == 0:
        return sums(leaf)
    inner = terms(depth - 1, leaves)
    unary = st.builds(fn, st.just("f"), inner)
    return sums(st.one_of(leaf, leaf, unary, unary, st.builds(fn, st.just("g"), inner, inner)), 3)


def problems(depth=2, equations=3):
    pairs = st.lists(st.tuples(terms(depth), terms(depth)), min_size=1, max_size=equations)
    return pairs.map(Problem)


def substitutions(depth=1):
    return st.dictionaries(st.sampled_from(NAMES), terms(depth))


def random_term(rng, depth, leaves=("X", "Y", "Z", "a", "b")):
    """Text for a term. Unlike Hypothesis's, these are seldom trivial."""

    def atom():
        if depth == 0 or rng.random() < 0.45:
            return rng.choice(leaves)
        if rng.random() < 0.8:
            return f"f({random_term(rng, depth - 1, leaves)})"
        return f"g({random_term(rng, depth - 1, leaves)}, {random_term(rng, 0, leaves)})"

    return " + ".join(atom() for _ in range(rng.choice([1, 1, 2, 2, 3])))


def random_equations(rng, depth):
    count = rng.choice([1, 1, 2])
    return [f"{random_term(rng, depth)} = {random_term(rng, depth)}" for _ in range(count)]
