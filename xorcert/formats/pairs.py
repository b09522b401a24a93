"""Pairing the problems of one file with the answers of another."""

from collections.abc import Iterator
from itertools import chain

from xorcert.errors import InputError
from xorcert.formats.answer import Answer, answer_from_text, is_maude_output
from xorcert.formats.documents import MAUDE, Document, Entry, documents, entries
from xorcert.formats.files import Path, read_text
from xorcert.formats.messages import Place

Pair = tuple[Entry, Answer]


def read_pairs(problems: Path, answers: Path) -> Iterator[Pair | InputError]:
    """Yield each problem with its answer. Several problems need a line of answer each."""
    parts = documents(problems)
    first = next(parts)
    name, text = read_text(answers)
    if first.format == MAUDE and is_maude_output(text):
        from xorcert.formats.maude import maude_pairs

        yield from maude_pairs(first.text, first.place.source, text, name)
        return
    found = _entries(first, parts)
    replies = [(Place(name), text)]
    if len(found) > 1:
        lines = enumerate(text.split("\n"), 1)
        replies = [(Place(name, number), line) for number, line in lines if line.strip()]
    if len(replies) != len(found):
        cause = (
            f"{len(replies)} lines of answer, but {first.place.source} has {len(found)} problems"
        )
        raise Place(name).error(cause)
    for entry, (place, reply) in zip(found, replies, strict=True):
        try:
            yield (
                entry
                if isinstance(entry, InputError)
                else (entry, answer_from_text(reply, entry.problem, place))
            )
        except InputError as error:
            yield error


def _entries(first: Document, rest: Iterator[Document]) -> list[Entry | InputError]:
    return [entry for document in chain([first], rest) for entry in entries(document)]
