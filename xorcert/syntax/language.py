"""A theory together with the notation in which its problems are written."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, Protocol

from xorcert.errors import InputError
from xorcert.messages import quoted
from xorcert.problems import Problem, notation_of
from xorcert.syntax.names import ANSWER, Scope, looks_like_variable
from xorcert.theories import FREE, Theory


class Notation(Protocol):
    """Another tool's way to write terms."""

    def scope(self, theory: Theory) -> Scope: ...


class Language(NamedTuple):
    """`refused` holds the symbols of a model that the theory lacks, each with the reason."""

    theory: Theory = FREE
    tamarin: Notation | None = None
    refused: tuple[tuple[str, str], ...] = ()
    notes: tuple[str, ...] = ()

    def scope(self) -> Scope:
        scope = self.tamarin.scope(self.theory) if self.tamarin else Scope(theory=self.theory)
        scope.refused = dict(self.refused)
        return scope


PLAIN = Language()


def _new_in_answer(name: str) -> bool:
    if not looks_like_variable(name):
        raise InputError(
            f"the problem does not use {quoted(name)}; if it is meant, "
            "list it under the answer's own 'variables' or 'constants'"
        )
    return True


def answer_scope(problem: Problem, is_variable: Callable[[str], bool] = _new_in_answer) -> Scope:
    """Return the scope in which answers to `problem` are read, in the problem's own notation."""
    language = notation_of(problem)
    language = language if isinstance(language, Language) else PLAIN
    scope = language._replace(theory=problem.theory).scope().knowing(problem)
    scope.is_variable, scope.mode = is_variable, ANSWER
    return scope
