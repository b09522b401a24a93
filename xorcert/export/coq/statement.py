"""The part of a Coq file that the user reads: the theory, the problem and the answer."""

import re
from collections.abc import Iterable
from itertools import chain

from xorcert.algebra.signatures import Signature, signature_of
from xorcert.certificates import Certificate, Missed
from xorcert.export.coq.source import Source, quoted
from xorcert.substitutions import Substitution, normal_form
from xorcert.terms import Atom, Term, atoms_in
from xorcert.theories import BIT, TOP, Rule, Theory

# An application with more atoms than this gets a name, which bounds both nesting and repetition.
_MAX_INLINE = 24
_MAX_TITLE = 100
_PLAIN = re.compile(r"[A-Za-z0-9_']{1,60}")
_BIT = re.compile(rf"{BIT}(0|[1-9][0-9]{{0,2}})")


def stated_rules(theory: Theory) -> list[Rule]:
    """Return the rules, their right sides without summands that cancel: those have no sort."""
    return [Rule(left, normal_form(right)) for left, right in theory.rules]


class Names:
    """The Coq string for each name. In TheorySpec.v a name ends in its sort."""

    def __init__(self, signature: Signature, with_sorts: bool = False) -> None:
        self._signature = signature
        self._with_sorts = with_sorts or signature.refined
        self._strings: dict[tuple[bool, str], str] = {}
        self._taken: set[tuple[bool, str]] = set()

    def __call__(self, atom: Atom) -> str:
        kind, name = key = atom.is_variable, atom.name
        if key not in self._strings:
            if self._with_sorts:
                sort = self._signature.sort(atom)
                while _sort_in(name) != sort or (kind, name) in self._taken:
                    name += f":{sort}"
                self._taken.add((kind, name))
            self._strings[key] = quoted(name)
        return self._strings[key]

    def spell(self, atom: Atom, text: str) -> None:
        """Give a constant another name in Coq. It must end in the constant's sort."""
        self._strings[atom.is_variable, atom.name] = quoted(text)


def _sort_in(name: str) -> str:
    return name.rpartition(":")[2] if ":" in name else TOP


class Vocabulary:
    """Defines names for atoms, and writes terms, substitutions and the theory with them.

    With `in_theory`, the claims are those of TheorySpec.v even if the theory is free.
    """

    def __init__(self, signature: Signature, in_theory: bool = False) -> None:
        self.names: dict[Atom, str] = {}  # the atoms that have a definition
        self.in_theory = in_theory or signature.refined
        self.string = Names(signature, in_theory)
        self.rule_string = Names(Signature(signature.theory))  # a rule's variables are its own
        self._theory = signature.theory
        self._bits: dict[Atom, int] = {}
        self._written: dict[Atom, str] = {}
        self._identifiers: dict[tuple[str, str], str] = {}
        self._source = Source("part")

    def __str__(self) -> str:
        return "\n".join(self._source.lines).strip()

    def _paragraph(self, name: str, items: Iterable[str], kind: str, tall: bool = True) -> None:
        self._source.lines.append("")
        listed = f"list ({kind})" if " " in kind else f"list {kind}"
        self._source.define(name, self._source.list_of(items, kind, tall), listed)

    def _substitutions(self, stem: str, substitutions: Iterable[Substitution]) -> list[str]:
        source, names = self._source, []
        for number, sigma in enumerate(substitutions, 1):
            source.lines.append("")
            bindings = (f"({self._variable(x)}, {self._term(term)})" for x, term in sigma.items())
            body = f"bind {source.list_of(bindings, 'var * term', tall=True)}"
            names.append(source.define(f"{stem}{number}", body.replace(" \n", "\n", 1), "sub"))
        return names

    def _state_theory(self) -> None:
        theory, listed = self._theory, self._source.list_of
        edges = (f"({quoted(s)}, {quoted(t)})" for s, above in theory.sorts for t in above)
        rules = (f"({self._pattern(a)}, {self._pattern(b)})" for a, b in stated_rules(theory))
        fields = {
            "subsorts": listed(edges, "sort * sort", tall=True),
            "sums": listed(map(quoted, theory.sums), "sort"),
            "sort_of_zero": quoted(Signature(theory).zero),
            "commutative": listed((self.string(Atom(f)) for f in theory.commutative), "string"),
            "rules": listed(rules, "term * term", tall=True),
        }
        self._source.lines.append("")
        self._source.record("the_theory", fields, "theory")

    def _pattern(self, term: Term) -> str:
        """Write a side of a rule. Admission bounds its depth."""
        summands = []
        for atom in term:
            if atom.is_variable:
                summands.append(f"V {self.rule_string(atom)}")
            elif atom.args:
                arguments = self._source.list_of(map(self._pattern, atom.args), "term")
                summands.append(f"{self._identifier('fn', 'App', atom)} {arguments}")
            else:
                summands.append(self._identifier("c", "C", atom))
        return self._source.sum_of(summands)

    def _variable(self, name: str) -> str:
        return self.string(Atom(name, (), True))

    def _introduce(self, atoms: list[Atom]) -> None:
        sizes: dict[Atom, int] = {}
        shared = 0
        for atom in atoms:
            sizes[atom] = 1
            if (position := self._bit(atom)) is not None:
                self._bits[atom] = position
                continue
            if not atom.args:
                prefix, constructor = ("v", "V") if atom.is_variable else ("c", "C")
                text = self.names[atom] = self._identifier(prefix, constructor, atom)
            else:
                symbol = self._identifier("fn", "App", atom)
                text = f"{symbol} {self._source.list_of(map(self._term, atom.args), 'term')}"
                size = 1 + sum(sum(map(sizes.__getitem__, s)) or 1 for s in atom.args)
                if size > _MAX_INLINE:
                    shared += 1
                    text = self.names[atom] = self._source.define(f"w{shared}", text)
                else:
                    sizes[atom] = size
            self._written[atom] = text

    def _bit(self, atom: Atom) -> int | None:
        if not self._theory.bits or atom.args or atom.is_variable:
            return None
        found = _BIT.fullmatch(self.string(atom)[1:-1])
        return int(found[1]) if found else None

    def _identifier(self, prefix: str, constructor: str, atom: Atom) -> str:
        """Define a name once. The prefix keeps it from hiding one that the proof uses.

        For symbols `f` would not do: `equal` would hide Coq's `f_equal`.
        """
        name = atom.name
        if (prefix, name) not in self._identifiers:
            suffix = f"_{name}"
            if not _PLAIN.fullmatch(name):
                suffix = "_".join([str(len(self._identifiers) + 1), *_PLAIN.findall(name)[:4]])
            body = f"{constructor} {self.string(atom)}"
            self._identifiers[prefix, name] = self._source.define(f"{prefix}{suffix}", body)
        return self._identifiers[prefix, name]

    def _term(self, term: Term) -> str:
        """Write a sum. A run of rising bits is one numeral."""
        parts: list[str | int] = []
        for atom in term:
            if atom not in self._bits:
                parts.append(self._written[atom])
            elif parts and isinstance(last := parts[-1], int) and not last >> self._bits[atom]:
                parts[-1] = last | 1 << self._bits[atom]
            else:
                parts.append(1 << self._bits[atom])
        return self._source.sum_of(parts)


class Statement(Vocabulary):
    """Defines `variables`, `problem`, `unifier1`, ..., `answer`, and as needed `the_theory` and
    `missed1`, .... If it is a lemma `within` another statement, it spells names as that does."""

    def __init__(self, certificate: Certificate, within: Vocabulary | None = None) -> None:
        problem, unifiers = certificate.problem, certificate.unifiers
        super().__init__(signature_of(problem))
        if within is not None:
            self.string, self.in_theory = within.string, within.in_theory
        if problem.name is not None:
            self._source.define("title", quoted(problem.name[:_MAX_TITLE]))
        variables = [self._variable(x) for x in problem.variables]
        missed = [each.missed for each in certificate.counterexamples if isinstance(each, Missed)]
        values = chain.from_iterable(sigma.values() for sigma in (*unifiers, *missed))
        self._introduce(atoms_in(chain(*problem.equations, values)))
        if self.in_theory:
            self._state_theory()

        self._paragraph("variables", variables, "var", tall=False)
        equations = (f"({self._term(lhs)}, {self._term(rhs)})" for lhs, rhs in problem.equations)
        self._paragraph("problem", equations, "term * term")
        self._paragraph("answer", self._substitutions("unifier", unifiers), "sub", tall=False)
        self.missed = self._substitutions("missed", missed)
