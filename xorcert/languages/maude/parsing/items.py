"""Cutting a source file into definitions, directives and commands, as Maude's own grammar does.

Between items Maude skips every word that is no keyword. Keywords that make no command are skipped
too, up to the next lone period, and that may swallow what follows them.
"""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from xorcert.errors import InputError
from xorcert.languages.maude.parsing.commands import Command, named_module, read_command
from xorcert.languages.maude.parsing.statements import ENDS, Definition, read_definition
from xorcert.languages.maude.parsing.tokens import (
    POSES_PROBLEM,
    Cursor,
    File,
    Token,
    texts,
    without_period,
)
from xorcert.messages import quoted

_DIRECTIVES = {"load", "sload", "in", "cd", "pushd", "ls", "ll"}  # these take the rest of the line
_BARE_DIRECTIVES = {"pwd", "popd", "eof", "quit", "q"}
_KEYWORD = re.compile(
    r"""[.()\[\]{}]|0|[1-9][0-9]*|(?:on|off)\.?|[fso]?(?:th|mod)|obj|oo|views?|in|s?load|pwd|cd
    |pushd|popd|ls|ll|q|quit|eof|parse|norm(?:alize)?|[cs]?red(?:uce)?|(?:[efs]|ds)?rew(?:rite)?
    |check|loop|cont(?:inue)?|nar(?:row)?|(?:xg|f?vu)-narrow|get|variants?|x?match|(?:smt-)?search
    |unify|set|show|trace|advis(?:e|ory|ories)|verbose|do|clear|body|builtin|whole|(?:de)?select
    |conceal|reveal|cond(?:ition)?|subst(?:itution)?|print|attr(?:ibute)?|newline|color|graph|mixfix
    |flat(?:tened)?|with|paren(?:s|theses)?|alias(?:es)?|const(?:ants?)?|gc|time|stats|timing|cmd
    |command|all|modules?|(?:sort|op|var|mb|eq|rl|rule|strat|sd|label)s?|summary|kinds|components
    |compiler?|count|protect|extend|include|exclude|generate-by|debug|irred(?:undant)?|filtered
    |resume|abort|step|where|dump|break(?:down)?|path|profile|number|rat(?:ional)?|test|v?fold
    |desugared|memo|format""",
    re.VERBOSE,
)
# The keywords after which Maude reads terms or names, up to a period that ends a line.
_OPENING = re.compile(
    r"""(?P<ours>(?:debug\ )?(?:(?:filtered\ )?variant\ unify|variant\ match))
    | (?P<unbounded>parse|[cs]red(?:uce)?|(?:debug\ )?red(?:uce)?|check|test|loop)
    | (?P<bounded>x?match|(?:irred(?:undant)?\ )?unify|(?:debug\ )?(?:d?s)?rew(?:rite)?
        | (?:debug\ )?get\ (?:irred(?:undant)?\ )?variants)
    | (?P<twice_bounded>(?:debug\ )?(?:[ef]rew(?:rite)?|(?:smt-)?search|nar(?:row)?
        | (?:xg|fvu)-narrow|(?:\{\ (?:(?:v?fold|path)\ )+\}\ )?vu-narrow))
    | (?P<select>select|dump)
    | (?P<show>do\ clear\ memo|show\ (?:[fso]?(?:th|mod)|obj|module|all|desugared|summary|kinds
        | components|profile|(?:sort|op|var|mb|eq|rl|rule|strat|sd)s?))
    | (?P<names>show\ view|(?:trace|break)\ (?:de)?select|trace\ (?:in|ex)clude
        | print\ (?:conceal|reveal))
    | (?P<imports>set\ (?:oo\ )?(?:protect|extend|include|generate-by))""",
    re.VERBOSE,
)
_LONGEST_OPENING = 8
_BOUNDS = {
    "unbounded": re.compile(""),
    "bounded": re.compile(r"(\[ [1-9]\d* \] )?"),
    "twice_bounded": re.compile(r"(\{ ((filter|delay|,) )+\} )?(\[ (\d+ |(\d+ )?, \d+ )\] )?"),
}
_PROBLEMS = re.compile(r"(debug )?(get .*|x?match|(irred\w* )?unify)")
# What would have changed the meaning of later commands, had Maude not skipped it.
_WEIGHTY = {"select", "show", "load", "sload", "in", "cd", "pushd", "popd", "include", *ENDS}
_BEGINNINGS = _WEIGHTY | {"variant", "filtered", "debug"}


class Directive(NamedTuple):
    token: Token
    argument: str = ""


class Selection(NamedTuple):
    """Any command that names a module makes it current."""

    token: Token
    module: str


class Setting(NamedTuple):
    """`set print graph on .` has the name 'print graph'."""

    token: Token
    name: str
    is_on: bool


class Unread(NamedTuple):
    """A command that has Maude compute something other than we read."""

    token: Token
    name: str

    @property
    def is_like_ours(self) -> bool:
        return bool(_PROBLEMS.fullmatch(self.name))


class Doubt(NamedTuple):
    """Maude does something here that the author probably did not mean."""

    note: str


Item = Definition | Command | Directive | Selection | Setting | Unread | Doubt | InputError


def items(file: File) -> Iterator[Item]:
    cursor = Cursor(file)
    while True:
        try:
            if (first := next(cursor, None)) is None:
                return
            yield from _item(first, cursor)
        except InputError as error:
            yield error


def _item(first: Token, cursor: Cursor) -> Iterator[Item]:
    word = first.text
    if word in ENDS:
        definition = read_definition(first, cursor)
        yield definition
        yield from _lost_in(definition)
    elif word in _DIRECTIVES:
        yield Directive(first, cursor.rest_of_line())
    elif word in _BARE_DIRECTIVES:
        yield Directive(first)
    elif word == "(":
        _skip_full_maude(first, cursor)
    elif _KEYWORD.fullmatch(word):
        yield from _command(first, cursor)
    elif re.match(r"[ \t]+(variant[ \t]+)?unify\s", first.file.text[first.end : first.end + 100]):
        _to_period([first], cursor, 1)
        raise first.error(f"{quoted(word)} is not a command of Maude")
    elif not word.isprintable():
        parts = "".join(char if char.isprintable() else " " for char in word).split()
        if _BEGINNINGS.intersection(parts[:1]):
            odd = next(char for char in word if not char.isprintable())
            raise first.error(
                f"Maude skips {quoted(word)}: U+{ord(odd):04X} is no white space to it; "
                "write a plain space"
            )


def _command(first: Token, cursor: Cursor) -> Iterator[Item]:
    keywords, imported = [first], []
    while keywords[-1].text not in (".", "on.", "off."):
        is_short = len(keywords) <= _LONGEST_OPENING
        opening = _OPENING.fullmatch(" ".join(texts(keywords))) if is_short else None
        if opening and opening.lastgroup != "imports":
            yield from _with_terms(opening, keywords, cursor)
            return
        if opening:
            imported = [token.text for _, token in zip([0], cursor, strict=False)]
        if not (token := next((each for each in cursor if _KEYWORD.fullmatch(each.text)), None)):
            break
        keywords.append(token)
    words = texts(without_period(keywords) if keywords[-1].text[-1] == "." else keywords)
    skipped = first.file.text[first.start : cursor.position]
    is_setting = words[:1] == ["set"] and words[-1] in ("on", "off")
    if is_setting and {"on", "off", "on.", "off."}.isdisjoint(words[:-1]):
        name = f"include {imported[0]}" if imported and words[1] != "oo" else " ".join(words[1:-1])
        yield Setting(first, name, words[-1] == "on")
        yield from _glued_period(keywords[-1], cursor)
    elif POSES_PROBLEM.search(skipped) and {"variant"} <= set(words):
        lost = next(token for token in keywords if token.text == "variant")
        raise lost.error(f"Maude skips this command after a syntax error at {first.place}")
    elif _WEIGHTY.intersection(words[1:]):
        end = keywords[-1].place.line
        yield Doubt(f"Maude skips from the syntax error at {first.place} to line {end}, as do we")


def _glued_period(last: Token, cursor: Cursor) -> Iterator[Doubt]:
    if last.text != "." and _BEGINNINGS.intersection(cursor.peek()):
        yield Doubt(
            f"{quoted(last.text)} at {last.place} was taken to end its command, as in Maude 3.5; "
            "Maude 3.2 skips the next command too, unless a space comes before the period"
        )


def _with_terms(opening: re.Match[str], keywords: list[Token], cursor: Cursor) -> Iterator[Item]:
    form, first = opening.lastgroup, keywords[0]
    # Maude takes a period for the term where there is none yet, and reads on.
    least = 0 if form in ("ours", "show", "names") else 1
    tokens = _to_period(keywords, cursor, len(keywords) + least)
    rest = tokens[len(keywords) :]
    words = texts(rest)
    swallowed = next((rest[at] for at in range(len(rest)) if _begins_item(words, at)), None)
    if form == "ours" and (command := read_command(tokens)):
        if not swallowed:
            yield command
        elif command.module is not None:
            yield Selection(first, command.module)
    elif form in ("select", "show") and rest:
        yield Selection(first, " ".join(words))
    elif form in _BOUNDS:
        bounds = _BOUNDS[form].match(" ".join([*words[:12], ""]))
        module, _ = named_module(rest[bounds[0].count(" ") if bounds else 0 :])
        if module is not None:
            yield Selection(first, module)
        yield Unread(first, opening[0])
    if swallowed:
        raise swallowed.error("the command before this lacks a period at the end of a line")
    for before, token in pairwise(rest):
        is_apart = before.text[-1] == "." or token.file.text[token.start - 1] == "\n"
        if is_apart and token.text in ("select", "show", "load", "sload"):
            yield Doubt(
                f"to Maude, {quoted(token.text)} at {token.place} is part of the command before "
                "it, which only a period at the end of a line can end"
            )


def _begins_item(words: list[str], at: int) -> bool:
    """The meta-level's modules, which are terms, have quoted names."""
    if words[at] in ENDS:
        return words[at + 2 : at + 3] == ["is"] and words[at + 1][0] != "'"
    return words[at] == "variant" and words[at + 1 : at + 2] in (["unify"], ["match"])


def _to_period(begun: list[Token], cursor: Cursor, least: int) -> list[Token]:
    """Read on to a period that ends a line, outside parentheses and after `least` tokens."""
    tokens, depth = list(begun), 0
    enclosed = None  # the first period that only an open parenthesis kept from ending it
    for token in cursor:
        tokens.append(token)
        depth = max(depth + (token.text == "(") - (token.text == ")"), 0)
        enclosed = enclosed if depth else None
        if token.ends_command and len(tokens) - (token.text == ".") >= least:
            if not depth:
                return without_period(tokens)
            enclosed = enclosed or token
        elif enclosed and token.text == "variant" and cursor.peek() in (["unify"], ["match"]):
            cursor.position = enclosed.end
            break
    if enclosed:
        raise enclosed.error("a '(' is still open here, so Maude reads on past this period")
    raise begun[0].error("this command has no period at the end of a line; is the file cut off?")


def _lost_in(definition: Definition) -> Iterator[InputError]:
    if definition.fault and not definition.is_closed:
        yield definition.fault
        return
    first, last = definition.header[0], definition.last
    if POSES_PROBLEM.search(first.file.text, first.start, last.start):
        for statement in definition.statements:
            for token, after in pairwise(statement):
                if token.text == "variant" and after.text in ("unify", "match"):
                    yield token.error(
                        f"to Maude, this command is inside the module at {first.place}; "
                        "is a period or a parenthesis missing there?"
                    )


def _skip_full_maude(first: Token, cursor: Cursor) -> None:
    words, depth = [], 1
    for token in cursor:
        words.append(token.text)
        depth += (token.text == "(") - (token.text == ")")
        if not depth:
            break
    if depth:
        raise first.error("this is never closed by ')'")
    if "unify" in words[:3] or words[:2] == ["variant", "match"]:
        raise first.error("a command in parentheses is for Full Maude, which is not read")
