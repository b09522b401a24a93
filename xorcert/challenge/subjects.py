"""What is challenged: something that takes a problem, and replies or raises `NoAnswer`."""

import json
import tempfile
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from xorcert.answers import Answer
from xorcert.challenge.running import UNREADABLE, NoAnswer, last_words, run
from xorcert.errors import InputError, Place
from xorcert.formats.problem import problem_to_json
from xorcert.loading.answers import is_json, read_answer
from xorcert.messages import quoted
from xorcert.problems import Problem
from xorcert.storage.files import read_text
from xorcert.theories import BIT


class Reply(NamedTuple):
    """An answer, and the JSON value or text that a saved case holds for it."""

    answer: Answer
    written: Any


Subject = Callable[[Problem], Reply]


def posed(problem: Problem) -> dict[str, Any]:
    """Return the JSON that a command is given."""
    value = problem_to_json(problem, {})
    equations = value.pop("equations")
    constants = [name for name in problem.constants if not name.startswith(BIT)]
    return {**value, "constants": constants, "equations": equations}


def command_subject(command: Sequence[str], timeout: float) -> Subject:
    def ask(problem: Problem) -> Reply:
        out, err = run(command, json.dumps(posed(problem)) + "\n", timeout)
        try:
            return reply_of(_decoded(out), problem)
        except InputError as error:
            raise unreadable(error, out, err) from None

    return ask


def reply_of(text: str, problem: Problem) -> Reply:
    answer = read_answer(text, problem, Place("output"))
    is_shallow = text.count("[") + text.count("{") < 200  # Python's `json` recurses
    return Reply(answer, json.loads(text) if is_json(text) and is_shallow else text)


def unreadable(error: InputError, out: bytes, err: bytes) -> NoAnswer:
    began = f"; it began {quoted(out[:200].decode(errors='replace'))}" if out.strip() else ""
    return NoAnswer(UNREADABLE, f"{error.cause}{began}{last_words(err)}")


def _decoded(out: bytes) -> str:
    """Decode output as `audit` would the same bytes in a file."""
    with tempfile.NamedTemporaryFile() as file:
        file.write(out)
        file.flush()
        return read_text(file.name)[1]
