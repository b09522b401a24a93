"""Finding the file that `load` names, as Maude does."""

import os
import re

_EXTENSIONS = (".maude", ".fm", ".obj")
_NAME = re.compile(r'[ \t\r]*(?:"(?P<quoted>[^"\t\r]*)|(?P<plain>(?:\\[ "\\]|[^ \t\r])*))')


def file_name(argument: str) -> str:
    """Read the name at the start of a directive's line. Maude ignores what follows it."""
    match = _NAME.match(argument)
    if match and match["quoted"] is not None:
        return match["quoted"]
    return re.sub(r'\\([ "\\])', r"\1", match["plain"] if match else "")


def resolved(folder: str, name: str) -> str:
    """Maude takes `link/..` as text, and so not to the parent of the link's target."""
    if "\0" not in name:
        name = os.path.expanduser(name)
    path = os.path.normpath(os.path.join(folder, name))
    here = os.environ.get("PWD", "")
    is_linked = here != os.getcwd() and os.path.realpath(here) == os.getcwd()
    if path.split(os.sep)[0] == os.pardir and os.path.isabs(here) and is_linked:
        return os.path.normpath(os.path.join(here, path))
    return path


def find_file(folders: list[str], name: str) -> str | None:
    extensions = ("",) if name.endswith(_EXTENSIONS) else ("", *_EXTENSIONS)
    paths = (resolved(folder, name + extension) for folder in folders for extension in extensions)
    return next(filter(os.path.exists, paths), None)


def library_folders(name: str) -> list[str]:
    """List where Maude looks for a bare name that is not in the current folder."""
    return [] if "/" in name else list(filter(None, os.environ.get("MAUDE_LIB", "").split(":")))
