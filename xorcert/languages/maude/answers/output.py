"""Cutting what Maude printed into replies: an echoed command, and its unifiers as tokens."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from xorcert.errors import InputError
from xorcert.languages.maude.parsing.commands import Command, read_command
from xorcert.languages.maude.parsing.tokens import Cursor, File, Token
from xorcert.limits import Budget
from xorcert.messages import plural, printable

# Maude breaks lines only to keep within 80 columns.
WRAPPED_WIDTHS = range(60, 81)

_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_PROMPT = re.compile(r"^(?:Maude|Debug\(\d+\))>(?: (?:Maude|Debug\(\d+\))?>)* ?", re.MULTILINE)
_LINE = re.compile(
    r"""(?P<echo>(?:debug\s+)?(?:filtered\s+)?variant\s+(?:unify|match)\s
        (?:\s*\[\s*\d+\s*\])?\s*in(?:\s.*)?)
      | (?P<other>={20,}|Bye\..*|[a-z][a-z -]{0,30}\s(?:\[[\d, ]+\]\s)?in\s\S+\s:(?:\s.*)?)
      | (?P<unifier>(?:Unifier|Matcher)\s+\#?(?P<number>[0-9]{1,18}))
      | (?P<none>No\s+(?:unifier|matcher)s\.)
      | (?P<end>No\s+more\s+(?:unifier|matcher)s\.)
      | (?P<trace>\*{11}\s.*)
      | (?P<remark>(?:Warning:|Advisory:|rewrites:|\*\*\*|---).*)
      | (?P<binding>\S+\s+-->(?:\s.*)?)""",
    re.VERBOSE,
)


class Binding(NamedTuple):
    variable: Token
    term: list[Token]


@dataclass
class _Span:
    """The lines of an echo or a binding. Those past `wrapped` are not indented."""

    start: int
    wrapped: int
    end: int


@dataclass(eq=False)
class Reply:
    file: File
    start: int
    echo: _Span | None = None
    members: list[tuple[int, list[_Span]]] = field(default_factory=list)
    is_closed: bool = False  # by "No unifiers." or "No more unifiers."
    is_last: bool = True  # nothing at all follows it
    damage: InputError | None = None
    warning: str = ""
    end: int = 0  # of its last line

    def command(self) -> Command | None:
        """Return the command as Maude echoed it, if the echo is there and whole."""
        try:
            tokens = list(Cursor(self.file, self.echo.start, self.echo.end)) if self.echo else []
        except InputError:
            return None
        return read_command(tokens[:-1]) if tokens and tokens[-1].text == "." else None

    def unifiers(
        self, bound: int | None, has_formats: bool = False
    ) -> Iterator[tuple[int, list[Binding]]]:
        """Yield each unifier with its offset, unless some of the reply may be missing."""
        self._require_whole(bound, has_formats)
        for start, spans in self.members:
            bindings = []
            for span in spans:
                # After a bounded list, other commands' output follows with nothing to mark it.
                is_final = not self.is_closed and spans is self.members[-1][1] and span is spans[-1]
                tokens = list(Cursor(self.file, span.start, span.wrapped if is_final else span.end))
                arrow = next((at for at, token in enumerate(tokens) if token.text == "-->"), 0)
                if not arrow:
                    raise self.file.error(span.start, "expected a binding such as 'X --> a'")
                name = "".join(token.text for token in tokens[:arrow])
                bindings.append(Binding(tokens[0]._replace(text=name), tokens[arrow + 1 :]))
            yield start, bindings

    def notes(self, bound: int | None) -> list[str]:
        if self.is_closed:
            return []
        return [
            f"Maude stopped after {plural(len(self.members), 'unifier')} because of the bound "
            f"[{bound}], and did not claim that the list is complete"
        ]

    def _require_whole(self, bound: int | None, has_formats: bool) -> None:
        if self.damage:
            raise self.damage
        if self.is_closed:
            return
        count = len(self.members)
        if not count and self.warning:
            raise self.file.error(self.start, f"Maude gave no answer ({self.warning})")
        if not count:
            raise self.file.error(
                self.start,
                "the output is cut off: neither a unifier nor 'No unifiers.' follows this command",
            )
        start, spans = self.members[-1]
        if bound is None or count < bound or (count > bound and self.is_last):
            raise self.file.error(
                start, "the output is cut off: 'No more unifiers.' does not follow this unifier"
            )
        text = self.file.text
        line = text[text.rfind("\n", 0, -1) + 1 :]
        may_go_on = not line.endswith("\n") or len(line) - 1 in WRAPPED_WIDTHS
        if self.is_last and may_go_on:
            raise self.file.error(
                start,
                "the output may be cut off inside this unifier; "
                "end the session with 'quit', so that Maude's 'Bye.' follows",
            )
        if has_formats and spans and spans[-1].wrapped < spans[-1].end:
            cause = "with 'format' attributes, it is not clear where this binding ends"
            raise self.file.error(spans[-1].start, cause)


def printed(text: str, name: str, budget: Budget | None = None) -> File:
    return File(name, _PROMPT.sub("", _COLOUR.sub("", text)), budget)


def replies(file: File) -> list[Reply]:
    reader = _Reader(file)
    for line in re.finditer(r"^([^\S\n]*+)(\S.*)", file.text, re.MULTILINE):
        file.budget.remaining()
        reader.read(line[2].rstrip(), line.start(2), bool(line[1]))
    return reader.replies


class _Reader:
    def __init__(self, file: File) -> None:
        self.file = file
        self.replies: list[Reply] = []
        self.reply: Reply | None = None  # the one that can still take lines
        self.span: _Span | None = None
        self.is_foreign = False  # in the output of another kind of command
        self.is_trace = False  # in a traced step, which has bindings of its own

    def read(self, line: str, start: int, is_indented: bool) -> None:
        match = _LINE.fullmatch(line)
        kind = match.lastgroup if match else None
        end = start + len(line)
        if kind is None:
            self.go_on(end, is_indented)
            return
        self.span = None
        if self.reply:
            self.reply.is_last, self.reply.end = False, end
        self.is_trace = kind == "trace" or (self.is_trace and kind in ("binding", "remark"))
        if self.is_trace:
            return
        if kind == "echo":
            self.span = _Span(start, end, end)
            self.begin(start).echo = self.span
        elif kind == "other":
            self.reply, self.is_foreign = None, not line.startswith("=")
        elif kind == "remark":
            if self.reply and not self.reply.warning and line.startswith("Warning:"):
                self.reply.warning = printable(line[:200])
        elif match and not self.is_foreign:
            self.result(match, start)

    def go_on(self, end: int, is_indented: bool) -> None:
        span = self.span
        if span and is_indented and span.wrapped == span.end:
            span.wrapped = span.end = end
            return
        if self.reply:
            self.reply.is_last = False
        is_echo = self.reply and span is self.reply.echo
        if span and not (is_echo and self.file.text[span.end - 2 : span.end].strip() == "."):
            span.end = end

    def result(self, line: re.Match[str], start: int) -> None:
        kind, reply = line.lastgroup, self.reply
        if kind == "binding":
            if reply and reply.members:
                self.span = _Span(start, start + line.end(), start + line.end())
                reply.members[-1][1].append(self.span)
                reply.is_last = True
            elif reply:
                self.spoil(reply, start, "no 'Unifier' line comes before this binding")
            return
        is_opening = kind == "none" or line["number"] == "1"
        if reply is None or (is_opening and reply.members):
            reply = self.begin(start)
        if kind == "unifier":
            reply.members.append((start, []))
            reply.is_last = True
            if int(line["number"]) != len(reply.members):
                self.spoil(reply, start, f"expected unifier {len(reply.members)} here")
            return
        if kind == "end" and not reply.members:
            self.spoil(reply, start, "no unifier comes before this line")
        reply.is_closed, self.reply = True, None

    def spoil(self, reply: Reply, start: int, cause: str) -> None:
        reply.damage = reply.damage or self.file.error(start, f"{cause}; is some output missing?")

    def begin(self, start: int) -> Reply:
        self.reply, self.is_foreign = Reply(self.file, start), False
        self.replies.append(self.reply)
        return self.reply
