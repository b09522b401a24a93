"""A ProVerif model as a case. It travels as text, and is read where it is judged."""

import re
from typing import NamedTuple

from xorcert.errors import InputError, Place, Undecided
from xorcert.limits import Budget
from xorcert.messages import quoted, suggestion
from xorcert.storage.files import open_source

SUFFIX = ".pv"
EXPECT = r"\(\*+\s*(?i:expect)\s*:((?s:.*?))\*\)"
REFUSED = "refused"
# The results that each word allows.
ALLOWED = {
    "true": ("true",),
    "false": ("false",),
    "not-false": ("true", "undecided"),
    "not-true": ("false", "undecided"),
    "unsupported": ("unsupported",),
}


class ModelCase(NamedTuple):
    """`expected` is None if the model states nothing. Then each query must be decided."""

    place: Place
    text: str
    expected: tuple[str, ...] | None


def read_model_case(path: str, budget: Budget) -> ModelCase:
    with open_source(path, budget) as source:
        text, place = "".join(source.lines), Place(source.name)
    return ModelCase(place, text, _expectation(text, place))


def _expectation(text: str, place: Place) -> tuple[str, ...] | None:
    comments = list(re.finditer(EXPECT, text))
    if not comments:
        return None
    if len(comments) > 1:
        cause = "an earlier comment states an expectation; give one, with a word for each query"
        raise place.error_at(text, comments[1].start(), cause)
    words, start = tuple(comments[0][1].split()), comments[0].start(1)
    if words[:1] == (REFUSED,):
        return words
    for word in re.finditer(r"\S+", comments[0][1]):
        if word[0] not in ALLOWED:
            cause = f"unknown expectation {quoted(word[0])}; {suggestion(word[0], ALLOWED)}"
            raise place.error_at(text, start + word.start(), cause)
    return words


def model_differences(case: ModelCase, budget: Budget, notes: list[str]) -> list[str]:
    """Verify the model, and say how its results differ from those expected."""
    from xorcert.languages.proverif.reader import read_model
    from xorcert.verdicts import TIMEOUT
    from xorcert.verifying.deciding import verify_within

    place, text, expected = case
    if expected and expected[0] == REFUSED:
        return _refusal_differences(case, " ".join(expected[1:]))
    model = read_model(text, place)
    notes += model.notes
    if expected is not None and len(expected) != len(model.queries):
        counts = f"{len(expected)} expected, {len(model.queries)} in the model"
        raise place.error(f"the expectation needs a word for each query: {counts}")
    if not model.queries:
        raise place.error("the model has no query, so nothing would be tested")
    differences, open_ones = [], []
    for number, found in enumerate(verify_within(model, None, budget.timeout or TIMEOUT), 1):
        word = expected[number - 1] if expected else None
        if found.result in (ALLOWED[word] if word else ("true", "false")):
            continue
        title = f"query {number}, {found.query}"
        if word is None or found.result == "undecided":
            open_ones.append(f"{title}: {found.reason}")
        else:
            differences.append(f"{title}: expected {word}, but it is {found.result}")
    if open_ones and not differences:
        raise Undecided("\n".join(open_ones))
    return differences + open_ones


def _refusal_differences(case: ModelCase, words: str) -> list[str]:
    from xorcert.languages.proverif.reader import read_model

    try:
        read_model(case.text, case.place)
    except InputError as error:
        if words.lower() in error.cause.lower():
            return []
        return [f"expected a refusal that holds {quoted(words)}, but it says: {error.cause}"]
    return ["expected a refusal, but the model is read"]
