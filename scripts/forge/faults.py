"""Checkers that are weakened on purpose, to show that the forger can succeed."""

import ast
import inspect
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from types import CodeType
from typing import Any

from xorcert.checker.programs.candidates import clash, partners
from xorcert.checker.programs.cases import State
from xorcert.checker.programs.invariants import Induction

# A function, some of its text, and what replaces that.
FAULTS: dict[str, tuple[Any, str, str]] = {
    "a lemma cites itself": (Induction._cite, "number < self.current", "number <= self.current"),
    "a higher rank is cited": (Induction._cite, "rank > own_rank", "False"),
    "a pair of summands is smaller": (
        Induction._invert,
        "Due(0, b, state.case([(Term((a,)), Term((b,)))]))",
        "Due(0, b, case := state.case([(Term((a,)), Term((b,)))])); case.learn(literal, SMALLER)",
    ),
    "a sum is smaller": (Induction._add, "total(terms),))", "total(terms),)), SMALLER"),
    "anything is added": (Induction._add, "for term in terms", "for term in ()"),
    "goals need not be known": (Induction._apply, "in clause.body", "in ()"),
    "anything is inverted": (Induction._invert, "state.require(literal)", "state.learn(literal)"),
    "assumed facts are inverted": (Induction._invert, "in self.assumed", "in ()"),
    "assumed facts are generated": (Induction.__init__, "in self.assumed", "in ()"),
    "a generator's summand is loose": (Induction.__init__, "in head.args[0]", "in ()"),
    "a summand has no partner": (partners, "return [u for u in others", "return [u for u in ()"),
    "a partner is loose": (partners, "for u in others:", "for u in ():"),
    "variables need not be new": (Induction._by, "state.variables()", "set()"),
    "sorts are ignored": (State.instance, "in values.items()", "in ()"),
    "all is irreducible": (State.require_irreducible, "in applications", "in ()"),
    "a sum clashes": (clash, "len(s) != 1 or len(t) != 1", "not s or not t"),
    "cases share what they know": (State.case, "dict(self.known)", "self.known"),
}


@contextmanager
def weakened(name: str) -> Iterator[None]:
    function, old, new = FAULTS[name]
    source, code = textwrap.dedent(inspect.getsource(function)), function.__code__
    if source.count(old) != 1:
        raise ValueError(f"{function.__name__} no longer has {old!r} just once")
    module = compile(ast.parse(source.replace(old, new)), name, "exec")
    function.__code__ = next(each for each in module.co_consts if isinstance(each, CodeType))
    try:
        yield
    finally:
        function.__code__ = code
