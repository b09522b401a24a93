"""The part of a Coq file that the user reads: the problem and the answer, in terms of Spec.v."""

import re
from collections.abc import Iterable
from itertools import chain

from xorcert.certificates import Certificate
from xorcert.export.coq_source import Source, quoted
from xorcert.terms import Atom, Term, atoms_in

# An application with more atoms than this gets a name, which bounds both nesting and repetition.
_MAX_INLINE = 24
_MAX_TITLE = 100
_PLAIN = re.compile(r"[A-Za-z0-9_']{1,60}")


class Statement:
    """Defines `variables`, `problem`, `unifier1`, `unifier2`, ... and `answer`."""

    def __init__(self, certificate: Certificate) -> None:
        problem, unifiers = certificate.problem, certificate.unifiers
        self.names: dict[Atom, str] = {}  # the atoms that have a definition
        self._written: dict[Atom, str] = {}
        self._identifiers: dict[tuple[str, str], str] = {}
        self._source = source = Source("part")

        if problem.name is not None:
            source.define("title", quoted(problem.name[:_MAX_TITLE]))
        values = chain.from_iterable(unifier.values() for unifier in unifiers)
        self._introduce(atoms_in(chain(*problem.equations, values)))

        self._paragraph("variables", map(quoted, problem.variables), "var", tall=False)
        equations = (f"({self._term(lhs)}, {self._term(rhs)})" for lhs, rhs in problem.equations)
        self._paragraph("problem", equations, "term * term")
        members = []
        for number, unifier in enumerate(unifiers, 1):
            source.lines.append("")
            bindings = (f"({quoted(x)}, {self._term(value)})" for x, value in unifier.items())
            listed = source.list_of(bindings, "var * term", tall=True)
            body = f"bind {listed}".replace(" \n", "\n", 1)
            members.append(source.define(f"unifier{number}", body, "sub"))
        self._paragraph("answer", members, "sub", tall=False)

    def __str__(self) -> str:
        return "\n".join(self._source.lines).strip()

    def _paragraph(self, name: str, items: Iterable[str], kind: str, tall: bool = True) -> None:
        self._source.lines.append("")
        listed = f"list ({kind})" if " " in kind else f"list {kind}"
        self._source.define(name, self._source.list_of(items, kind, tall), listed)

    def _introduce(self, atoms: list[Atom]) -> None:
        sizes: dict[Atom, int] = {}
        shared = 0
        for atom in atoms:
            sizes[atom] = 1
            if not atom.args:
                prefix, constructor = ("v", "V") if atom.is_variable else ("c", "C")
                text = self.names[atom] = self._identifier(prefix, constructor, atom.name)
            else:
                symbol = self._identifier("fn", "App", atom.name)
                text = f"{symbol} {self._source.list_of(map(self._term, atom.args), 'term')}"
                size = 1 + sum(sum(map(sizes.__getitem__, s)) or 1 for s in atom.args)
                if size > _MAX_INLINE:
                    shared += 1
                    text = self.names[atom] = self._source.define(f"w{shared}", text)
                else:
                    sizes[atom] = size
            self._written[atom] = text

    def _identifier(self, prefix: str, constructor: str, name: str) -> str:
        """Define a name once. The prefix keeps it from hiding one that the proof uses.

        For symbols `f` would not do: `equal` would hide Coq's `f_equal`.
        """
        if (prefix, name) not in self._identifiers:
            suffix = f"_{name}" if _PLAIN.fullmatch(name) else len(self._identifiers) + 1
            body = f"{constructor} {quoted(name)}"
            self._identifiers[prefix, name] = self._source.define(f"{prefix}{suffix}", body)
        return self._identifiers[prefix, name]

    def _term(self, term: Term) -> str:
        return self._source.sum_of(map(self._written.__getitem__, term))
