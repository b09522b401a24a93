"""Following a source file as Maude does: modules, selections, loads and commands, in order."""

import os
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from xorcert.errors import InputError, Place
from xorcert.languages.maude.parsing.commands import Command
from xorcert.languages.maude.parsing.items import (
    Directive,
    Doubt,
    Item,
    Selection,
    Setting,
    Unread,
    items,
)
from xorcert.languages.maude.parsing.modules import Module, read_module, read_view
from xorcert.languages.maude.parsing.statements import Definition
from xorcert.languages.maude.parsing.tokens import File, Token
from xorcert.languages.maude.paths import file_name, find_file, library_folders, resolved
from xorcert.languages.maude.signatures import prelude
from xorcert.languages.maude.signatures.imports import Database
from xorcert.languages.maude.theories.flat import FlatModule
from xorcert.limits import Budget
from xorcert.messages import quoted
from xorcert.storage.files import read_text

MAX_LOADS = 1_000
MAX_DOUBTS = 5


class Request(NamedTuple):
    """A command with its module resolved: `module` is what that name meant at the time.

    `settings` holds those that are on, and `notes` what may have gone otherwise than meant.
    """

    command: Command
    module: FlatModule | InputError
    settings: Mapping[str, Place]
    notes: tuple[str, ...]


def requests(text: str, source: str, budget: Budget | None = None) -> list[Request | InputError]:
    """List the commands that pose problems, and the faults that may have hidden one."""
    return commands(text, source, budget)[0]


def commands(
    text: str, source: str, budget: Budget | None = None
) -> tuple[list[Request | InputError], list[Unread]]:
    """Return the `requests`, and the commands that were passed over."""
    session = _Session(File(source, text, budget))
    return list(session.run()) or [_nothing_asked(session, source)], session.unread


def _nothing_asked(session: "_Session", source: str) -> InputError:
    wanted = "'variant unify' or 'variant match' command"
    if unread := next((each for each in session.unread if each.is_like_ours), None):
        cause = f"{quoted(unread.name)} is not read, and this source holds no {wanted}"
        return unread.token.error(cause)
    return Place(source).error("; ".join([f"this Maude source holds no {wanted}", *session.notes]))


def last_module(
    text: str, source: str, budget: Budget | None = None
) -> tuple[FlatModule, tuple[str, ...]]:
    """Return the module that is current at the end of a source, with any notes."""
    file = File(source, text, budget)
    session = _Session(file)
    faults = [each for each in session.run() if isinstance(each, InputError)]
    if faults:
        raise faults[0]
    module = session.flattened(session.current, Token("", len(text.rstrip()), file))
    return module, (*session.notes, *session.staying)


class _Open(NamedTuple):
    """A file that is being read. The last of `folders` is the current one."""

    path: str
    items: Iterator[Item]
    folders: list[str]


class _Session:
    def __init__(self, file: File) -> None:
        self.budget = file.budget
        self.database = Database()
        self.flat: dict[Module, FlatModule] = {}
        self.current: str | None = None
        self.settings = {"include BOOL": Place("prelude")}
        self.reading: list[_Open] = []
        self.loaded: list[str] = []
        self.may_know_more = False  # whether Maude has read files that we have not
        self.notes: list[str] = []
        self.staying: list[str] = []  # why the current module is not the last one named
        self.unread: list[Unread] = []
        self.open(file)

    def open(self, file: File) -> None:
        if "\r" in file.text and "\n" not in file.text:
            file = File(file.name, file.text.replace("\r", "\n"), self.budget)
            self.notes.append(
                f"the carriage returns of {Place(file.name)} were taken to end its lines; "
                "to Maude the file is one line"
            )
        folders = [os.path.dirname(file.name)]
        self.reading.append(_Open(os.path.realpath(file.name), items(file), folders))

    def run(self) -> Iterator[Request | InputError]:
        while self.reading:
            self.budget.remaining()
            match item := next(self.reading[-1].items, None):
                case None:
                    self.reading.pop()
                case InputError():
                    yield item
                case Command():
                    yield self.request(item)
                case Definition():
                    self.define(item)
                case Directive():
                    self.direct(item)
                case Selection():
                    self.select(item)
                case Setting():
                    others = {name: at for name, at in self.settings.items() if name != item.name}
                    self.settings = others | ({item.name: item.token.place} if item.is_on else {})
                case Unread():
                    self.unread.append(item)
                case Doubt():
                    self.notes = [*self.notes, item.note][-MAX_DOUBTS:]

    def define(self, definition: Definition) -> None:
        if len(definition.header) < 2:
            return
        keyword, name, *_ = definition.header
        if keyword.text == "view":
            self.database.views[name.text] = read_view(definition)
            return
        included = (each.partition(" ") for each in self.settings)
        implicit = [module for verb, _, module in included if verb == "include"]
        self.database.modules[name.text] = read_module(definition, implicit)
        self.current, self.staying = name.text, []

    def select(self, selection: Selection) -> None:
        name = selection.module
        may_exist = self.may_know_more and " " not in name
        if name in self.database.modules or may_exist or prelude.OTHERS.fullmatch(name):
            self.current, self.staying = name, []
        elif self.current:
            self.staying = [
                f"{quoted(name)} at {selection.token.place} is no module that Maude knows, "
                f"so {quoted(self.current)} stays current"
            ]

    def request(self, command: Command) -> Request:
        name = self.current if command.module is None else command.module
        notes = (*self.notes, *(self.staying if command.module is None else ()))
        if command.module is not None:
            self.select(Selection(command.token, command.module))
        module: FlatModule | InputError
        try:
            module = self.flattened(name, command.token)
        except InputError as error:
            module = error
        return Request(command._replace(module=name), module, self.settings, notes)

    def flattened(self, name: str | None, at: Token) -> FlatModule:
        blind = self.database.blind
        if name is None:
            raise at.error(f"no module of this source is current here{blind}")
        if name not in self.database.modules:
            raise at.error(f"the module {quoted(name)} is not defined in this source{blind}")
        module = self.database.resolved(at._replace(text=name))
        if module not in self.flat:
            self.flat[module] = FlatModule(module)
        return self.flat[module]

    def direct(self, directive: Directive) -> None:
        word, name = directive.token.text, file_name(directive.argument)
        folders = self.reading[-1].folders
        if word in ("quit", "q"):
            self.reading.clear()
        elif word == "eof":
            self.reading.pop()
        elif word in ("load", "sload", "in"):
            self.load(directive.token, name)
        elif word == "popd" and len(folders) > 1:
            folders.pop()
        elif word in ("cd", "pushd") and os.path.isdir(folder := resolved(folders[-1], name)):
            folders[len(folders) - (word == "cd") :] = [folder]

    def load(self, keyword: Token, name: str) -> None:
        path = find_file(self.reading[-1].folders[-1:], name)
        library = name.removesuffix(".maude")
        if path is None and library in prelude.LIBRARY:
            self.load_library(keyword, library)
            return
        path = path or find_file(library_folders(name), name)
        try:
            if path is None or not os.path.isfile(path):
                raise InputError("is not a file" if path else "is not found")
            real = os.path.realpath(path)
            if keyword.text == "sload" and real in self.loaded:
                return
            if any(real == each.path for each in self.reading) or len(self.loaded) == MAX_LOADS:
                raise InputError(f"loads itself, or passes the limit of {MAX_LOADS:,} loads")
            self.loaded.append(real)
            self.open(File(*read_text(real if path == "-" else path, exact=True), self.budget))
        except InputError as error:
            why = f"cannot be read ({error.cause})" if error.place else error.cause
            # The file may have replaced any module so far.
            self.database.forget(
                f"; it may come from {quoted(name)}, loaded at {keyword.place}, which {why}"
            )
            self.current, self.may_know_more = None, True

    def load_library(self, keyword: Token, library: str) -> None:
        if keyword.text == "sload" and library in self.loaded:
            return
        self.loaded.append(library)
        self.database.modules |= prelude.LIBRARY[library]
        self.current, self.may_know_more = None, True
        if library == "smt":  # that file has its own Booleans imported in place of BOOL
            others = {name: at for name, at in self.settings.items() if name != "include BOOL"}
            self.settings = others | {"include BOOLEAN": keyword.place}
