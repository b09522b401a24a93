"""Telling an answer's format."""

import re
from typing import Any

from xorcert.answers import Answer
from xorcert.errors import Place
from xorcert.formats.answer import NO_UNIFIER, answer_from_json, answer_from_text
from xorcert.formats.printed import is_printed, printed_to_json
from xorcert.limits import Budget
from xorcert.problems import Problem
from xorcert.spelling import lazy_pattern
from xorcert.syntax import strict_json

_MAUDE = lazy_pattern(
    r"^((Unifier|Matcher) \d+|No (more )?(unifiers|matchers)\.|={20,}|.*Welcome to Maude.*)\s*$",
    re.MULTILINE,
)


def is_maude_output(text: str) -> bool:
    return bool(_MAUDE.search(text)) and not NO_UNIFIER.fullmatch(text.strip())


def is_json(text: str) -> bool:
    """Tell JSON from text such as `{X -> a}`, which also opens with a brace."""
    return bool(re.match(r'[\s\[]*\{\s*"|\s*(null\s*$|\[\s*\]\s*$)', text))


def read_answer(value: Any, problem: Problem, place: Place, budget: Budget | None = None) -> Answer:
    """Read an answer from JSON values, from Python's, or from text in any format."""
    if not isinstance(value, str):
        return answer_from_json(value, problem, place, budget)
    if is_json(value):
        return answer_from_json(strict_json.loads(value, place, budget), problem, place, budget)
    if is_printed(value):
        return answer_from_json(printed_to_json(value, place), problem, place, budget)
    if is_maude_output(value):
        from xorcert.languages.maude import answer_from_maude

        return answer_from_maude(value, problem, place.file)
    return answer_from_text(value, problem, place, budget)
