"""Pairing the problems of one file with the answers of another."""

from collections.abc import Iterator
from itertools import chain

from xorcert.answers import Answer
from xorcert.errors import InputError, Place
from xorcert.formats.printed import is_printed, results
from xorcert.languages.entries import Entry
from xorcert.limits import Budget
from xorcert.loading.answers import is_maude_output, read_answer
from xorcert.loading.documents import MAUDE, documents, entries, require_plain
from xorcert.messages import plural
from xorcert.storage.files import Path, read_text
from xorcert.syntax.language import PLAIN, Language

Pair = tuple[Entry, Answer]


def read_pairs(
    problems: Path, answers: Path, language: Language = PLAIN, budget: Budget | None = None
) -> Iterator[Pair | InputError]:
    """Yield each problem with its answer. Several problems need a line of answer each."""
    parts = documents(problems, language, budget)
    first = next(parts)
    name, text = read_text(answers, budget)
    if first.format == MAUDE and is_maude_output(text):
        from xorcert.languages.maude import maude_pairs

        require_plain(first)
        for pair in maude_pairs(first.text, first.place.file, text, name, budget):
            yield pair if isinstance(pair, InputError) else (pair[0].noting(first.notes), pair[1])
        return
    found: list[Entry | InputError] = []
    for document in chain([first], parts):
        if budget and document.place.line:  # the time limit is for each problem
            budget.restart()
        found += entries(document, budget)
    replies = [(Place(name), text)]
    if len(found) > 1 and is_printed(text):
        replies = [(Place(name, line), result) for line, result in results(text)]
        if len(replies) != len(found):
            cause = f"{plural(len(replies), 'result')} of `solve` for {len(found)} problems"
            raise Place(name).error(cause)
    elif len(found) > 1:
        lines = enumerate(text.split("\n"), 1)
        replies = [(Place(name, number), line) for number, line in lines if line.strip()]
    if len(replies) != len(found):
        cause = f"{plural(len(replies), 'line')} of answer for {len(found)} problems"
        if not replies:
            cause = "the file is empty"
        elif first.format == MAUDE:
            cause = f"this is not Maude's output, and has {cause}"
        raise Place(name).error(cause)
    for entry, (place, reply) in zip(found, replies, strict=True):
        try:
            if isinstance(entry, InputError):
                yield entry
            else:
                yield entry, read_answer(reply, entry.problem, place, budget)
        except InputError as error:
            yield error
