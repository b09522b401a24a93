"""The stated limits on a model."""

from contextlib import AbstractContextManager

from xorcert.limits import more_frames

MAX_CHARACTERS = 2_000_000  # of a model with its libraries
MAX_TOKENS = 200_000  # of one file
MAX_NESTING = 1_000  # of the text; each step of a process lies one deeper than the last
MAX_NUMBER = 1_000  # a number is a term that deep
MAX_ARGUMENTS = 1_000
MAX_RULES = 200  # equations, and again rules of one destructor
MAX_MAY_FAIL = 8  # arguments of one destructor, as the attacker may try each subset
# The rest hold once macros are expanded.
MAX_EXPANDED = 100_000  # nodes that `expand` copies, and again expressions that are evaluated
MAX_EVALUATED = 20_000  # expressions evaluated on one path
MAX_PATH = 2_000  # steps on one path
MAX_STEPS = 100_000  # steps of the process, as a tree
MAX_TERM_DEPTH = 2_000


def deep_recursion() -> AbstractContextManager[None]:
    """Let Python recurse as far as these limits allow."""
    return more_frames(16 * MAX_EVALUATED)
