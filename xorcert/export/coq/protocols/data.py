"""Evidence as nested data, and its text."""

from typing import NamedTuple

from xorcert.algebra.signatures import Signature
from xorcert.checker.models.ground import terms_within
from xorcert.export.coq.source import quoted
from xorcert.export.coq.statement import Vocabulary
from xorcert.terms import Atom, Term, atoms_in


class Text(NamedTuple):
    """A string, as it stands."""

    text: str


class Name(NamedTuple):
    """The string for a variable or a symbol."""

    atom: Atom


class Many(NamedTuple):
    """A list, with the Coq type of its items."""

    kind: str
    items: tuple["Data", ...]


# A `str` is Coq's own text, and a plain tuple is an application. "pair" is a constructor too.
Data = str | int | bool | Term | Text | Name | Many | tuple["Data", ...]


def option(value: Data | None) -> Data:
    return "None" if value is None else ("Some", value)


class Writer(Vocabulary):
    """Defines `name` as the data, and spells names as `within` does."""

    def __init__(self, name: str, data: Data, signature: Signature, within: Vocabulary) -> None:
        super().__init__(signature)
        self.string, self.in_theory = within.string, within.in_theory
        self._introduce(atoms_in(terms_within(data)))
        kind = f"list ({data.kind})" if isinstance(data, Many) else ""
        self._source.define(name, self._text(data), kind)

    def _text(self, data: Data) -> str:
        match data:
            case bool():
                return str(data).lower()
            case str() | int():
                return str(data)
            case Term():
                return f"({self._term(data)})"
            case Text(text):
                return quoted(text)
            case Name(atom):
                return self.string(atom)
            case Many(kind, items):
                return self._source.list_of(map(self._text, items), kind, tall=kind == "move")
        text = f"({' '.join(map(self._text, data))})"
        # A plan is as deep as its process, and coqc recurses on that.
        return self._source.part(text) if data[0] == "Plan" and len(text) > 1_000 else text
