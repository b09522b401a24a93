"""Running a command on one problem or on many."""

import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import TypeVar

import click

from xorcert.cli import console
from xorcert.cli.outcomes import FAILURES, report_failure
from xorcert.errors import InputError, Place, Rejected, Undecided
from xorcert.limits import Budget
from xorcert.loading.documents import Document, documents
from xorcert.messages import plural, printable
from xorcert.storage.files import place_of_file
from xorcert.syntax.language import Language

T = TypeVar("T")

# What became of a problem, in a word for the summary, and its exit code.
Outcome = tuple[str, int]

_FAILED = {
    console.REFUTED: "rejected",
    console.BAD_INPUT: "refused",
    console.UNDECIDED: "undecided",
}


class Batch:
    """Goes through problems in order. One that fails does not stop the others."""

    def __init__(self, as_json: bool, timeout: float | None, max_cases: int, key: str) -> None:
        self.key = key  # under which a result in JSON has its outcome
        self.as_json = as_json
        self.budget = Budget(timeout, max_cases)
        self.budget.activity = "reading"
        self.many = False
        self.number = 0
        self.reading = Place()
        self.on_a_line = False

    def read(
        self,
        paths: Sequence[str],
        language: Language,
        items_of: Callable[[Document, Budget], Iterable[T | InputError]],
        streaming: bool = False,
    ) -> Iterator[T | InputError | Undecided]:
        """Yield what the files hold. A fault ends no more than the file or line that has it."""
        for path in paths:
            self.reading = place_of_file(path)
            try:
                for document in documents(path, language, self.budget, streaming):
                    self.reading, self.on_a_line = document.place, bool(document.place.line)
                    if self.on_a_line:  # the wait for a line is no work on it
                        self.budget.restart()
                    yield from guarded(items_of, document, self.budget)
            except (InputError, Undecided) as error:
                yield error

    def run(
        self,
        items: Iterator[T | InputError | Undecided],
        handle: Callable[[T], Outcome],
        place_of: Callable[[T], Place],
        output: str | None,
        streaming: bool = False,
    ) -> int:
        """With `streaming`, each result is out before the next item is asked for."""
        outcomes: Counter[Outcome] = Counter()
        with console.progress(self._describe):
            head = list(islice(items, 1 if streaming else 2))
            self.many = len(head) > 1 or (streaming and self.on_a_line)
            if not head:
                raise self.reading.error("there is no problem here")
            if self.many and output:
                raise click.UsageError("-o writes one certificate, but there are several problems")
            if len(head) > 1:
                self.budget.restart()
            for item in chain(head, items):
                self.number += 1
                self.many |= self.number > 1
                if isinstance(item, InputError | Undecided):
                    outcomes[self._failed(item, self.reading)] += 1
                else:
                    try:
                        outcomes[handle(item)] += 1
                    except FAILURES as error:
                        outcomes[self._failed(error, place_of(item))] += 1
                if streaming:
                    sys.stdout.flush()
                self.budget.activity = "reading"
                self.budget.restart()
        if self.number > 1:
            counts = [f"{number:,} {word}" for (word, _), number in outcomes.most_common()]
            console.complain(f"{plural(self.number, 'problem')}: {', '.join(counts)}")
        return console.worst(code for _, code in outcomes)

    def heading(self, place: Place, name: str | None) -> list[str]:
        """Return the lines that open a readable result."""
        title = [str(place)] if self.many else []
        if name:
            title.append(printable(name))
        lines = [""] if self.number > 1 else []
        if title:
            lines.append(console.coloured(": ".join(title), "blue"))
        return lines

    def _failed(self, error: InputError | Rejected | Undecided, place: Place) -> Outcome:
        if self.as_json and isinstance(error, Undecided):
            console.say_json({self.key: "undecided", "claims": {}, "reason": str(error)})
        elif self.as_json and self.many:  # so that the lines of output still match the problems
            console.say_json({"error": str(error).partition("\n")[0]})
        code = report_failure(error, place)
        return _FAILED[code], code

    def _describe(self) -> str:
        activity = self.budget.activity
        return f"problem {self.number:,}: {activity}" if self.many else activity


def guarded(
    read: Callable[..., Iterable[T | InputError]], *arguments: object
) -> Iterator[T | InputError | Undecided]:
    """Yield what `read` gives, and then the failure that ended it, if one did."""
    try:
        yield from read(*arguments)
    except (InputError, Undecided) as error:
        yield error
