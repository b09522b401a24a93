"""DIMACS: XOR lines as CryptoMiniSat reads them, and clauses that amount to XORs.

Variable n is Xn, and truth is the constant 1.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from xorcert.errors import InputError, Place
from xorcert.limits import Budget
from xorcert.messages import quoted
from xorcert.problems import Problem, with_notes, with_theory
from xorcert.storage.files import lines_of
from xorcert.syntax.language import PLAIN, Language
from xorcert.terms import ZERO, Atom, Term
from xorcert.theories import bit_atom

_TOKEN = re.compile(r"\S+")
_LITERAL = re.compile(r"(-?)0*([1-9][0-9]*)")
_HEADER = re.compile(r"p\s+(\w+)(?:\s+-?[0-9]+)*\s*")


class _Parity(NamedTuple):
    """The XOR of these variables is true if `odd`."""

    variables: tuple[str, ...]
    odd: bool


class _Clause(NamedTuple):
    """Each member is a literal or, in XNF, a sum of literals."""

    members: list[_Parity]
    line: int
    column: int


def problem_from_dimacs(
    text: str, source: str, language: Language = PLAIN, budget: Budget | None = None
) -> Problem:
    budget = budget or Budget()
    reader = _Reader(lines_of(text), source, budget)
    reader.read()
    parities = sorted([*reader.parities, *_encoded(reader)], key=lambda each: each[0])
    if not parities and not reader.tautologies:
        where = " after the header" if reader.kind else ""
        raise Place(source).error(f"there is no XOR line{where}")
    true = Term((bit_atom(0) if language.theory.bits else Atom("1"),))
    equations = []
    for _, (variables, odd) in parities:
        budget.remaining()
        equations.append((Term([Atom(x, (), True) for x in variables]), true if odd else ZERO))
    problem = Problem(equations, variables=reader.tautologies)
    problem = with_notes(problem, reader.notes) if reader.notes else problem
    return problem if language == PLAIN else with_theory(problem, language.theory)


class _Reader:
    """An XOR line ends at its line's end. A clause may span lines, or share one."""

    def __init__(self, lines: list[str], source: str, budget: Budget) -> None:
        self.lines = lines
        self.source = source
        self.budget = budget
        self.kind = ""  # the header's
        self.promised = 0, 0  # its line and its count of clauses, which is often too low
        self.parities: list[tuple[tuple[int, int], _Parity]] = []  # with line and column
        self.clauses: list[_Clause] = []
        self.open: _Clause | None = None
        self.tautologies: list[str] = []  # the variables of clauses that always hold
        self.notes: list[str] = []

    def error(self, number: int, column: int, cause: str) -> InputError:
        return Place(self.source, number).error_at(self.lines[number - 1], column, cause)

    def read(self) -> None:
        for number, line in enumerate(self.lines, 1):
            self.budget.remaining()
            start = len(line) - len(line.lstrip())
            first = line[start : start + 1]
            if first in ("", "c"):
                continue
            if re.match(r"-?[0-9]", line[start : start + 2]):
                self.clause_line(number, line, start)
            elif self.open:
                break
            elif first == "x":
                self.parities.append(((number, start), self.xor_line(number, line, start + 1)))
            elif header := _HEADER.fullmatch(line, start):
                self.kind = header[1]
                if len(counts := line.split()[2:]) == 2 and len(counts[1]) < 20:
                    self.promised = number, int(counts[1])
            elif line.strip() == "%" and "".join(self.lines[number:]).strip() in ("", "0"):
                break  # how SATLIB's files end
            else:
                cause = "expected an XOR line 'x1 2 0', a clause, 'c ...' or 'p cnf'"
                raise self.error(number, start, cause)
        if self.open:
            cause = "this clause lacks its closing 0; is it cut off?"
            raise self.error(self.open.line, self.open.column, cause)
        number, promised = self.promised
        if (found := len(self.parities) + len(self.clauses)) < promised:
            self.notes.append(
                f"{Place(self.source, number)}: the header counts {promised:,} clauses, but the "
                f"{found:,} in the file are taken as all; if it is not cut off, correct the header"
            )

    def literals(self, texts: list[str], number: int, column: int) -> _Parity:
        """Read literals that are added up."""
        variables, odd = [], True
        for text in texts:
            if not (literal := _LITERAL.fullmatch(text)):
                cause = f"expected a literal such as 3 or -3, found {quoted(text)}"
                found = re.compile(rf"(?<![^\s+x]){re.escape(text)}(?![^\s+])")
                at = found.search(self.lines[number - 1], column)
                raise self.error(number, at.start() if at else column, cause)
            odd ^= bool(literal[1])
            variables.append(f"X{literal[2]}")
        return _Parity(tuple(variables), odd)

    def xor_line(self, number: int, line: str, start: int) -> _Parity:
        texts = line[start:].split()
        end = texts.index("0") if "0" in texts else len(texts)
        parity = self.literals(texts[:end], number, start)
        if end == len(texts):
            cause = "the line lacks its closing 0; is it cut off?"
            raise self.error(number, len(line.rstrip()), cause)
        if texts[end + 1 :] and texts[end + 1][0] != "c":
            rest = list(_TOKEN.finditer(line, start))[end + 1]
            raise self.error(number, rest.start(), "the line goes on after its closing 0")
        return parity

    def clause_line(self, number: int, line: str, start: int) -> None:
        if self.kind not in ("", "cnf", "xnf"):  # in wcnf, for one, the first number is a weight
            cause = f"clauses are read only under 'p cnf' or 'p xnf', not {quoted(self.kind)}"
            raise self.error(number, start, cause)
        for token in _TOKEN.finditer(line, start):
            if token[0][0] == "c" and not self.open:
                return
            clause = self.open = self.open or _Clause([], number, token.start())
            if token[0] != "0":
                clause.members.append(self.literals(token[0].split("+"), number, token.start()))
                continue
            if not clause.members and not self.notes:
                self.notes.append(
                    f"{Place(self.source, number, (), token.start() + 1)}: a 0 on its own is "
                    "taken as the empty clause, which is false; delete it if it ends nothing"
                )
            self.clauses.append(clause)
            self.open = None


def _encoded(reader: _Reader) -> Iterator[tuple[tuple[int, int], _Parity]]:
    """Yield the XORs that the clauses amount to, each with the place of its first clause.

    A clause on k variables forbids one assignment. An XOR forbids the 2^(k-1) of one parity.
    """
    groups: dict[tuple[frozenset[str], bool], tuple[_Clause, set[frozenset[str]]]] = {}
    for clause in reader.clauses:
        reader.budget.remaining()
        members = list(dict.fromkeys(clause.members))
        if len(members) == 1:
            yield (clause.line, clause.column), members[0]
            continue
        if any(len(member.variables) > 1 for member in members):
            cause = "an OR of several XORs is no XOR equation, and is not supported"
            raise reader.error(clause.line, clause.column, cause)
        names = frozenset(member.variables[0] for member in members)
        if len(names) < len(members):
            reader.tautologies += names
            continue
        negated = frozenset(member.variables[0] for member in members if not member.odd)
        groups.setdefault((names, len(negated) % 2 == 0), (clause, set()))[1].add(negated)
    for (names, odd), (first, found) in groups.items():
        if names and len(found) < 1 << (len(names) - 1):
            needed = f"{1 << (len(names) - 1):,}" if len(names) < 40 else f"2^{len(names) - 1}"
            cause = (
                "an ordinary clause is no XOR equation, and this one is part of none: an XOR of "
                f"its {len(names)} variables takes {needed} clauses, not {len(found):,}"
            )
            raise reader.error(first.line, first.column, cause)
        variables = tuple(dict.fromkeys(member.variables[0] for member in first.members))
        yield (first.line, first.column), _Parity(variables, odd)
