"""Other unifiers' answers, as JSON and as text."""

import re
from collections.abc import Mapping
from typing import Any

from xorcert.answers import Answer
from xorcert.certificates import status_of
from xorcert.errors import InputError, Place
from xorcert.formats.problem import LITERAL, declaration, without_comment
from xorcert.limits import Budget
from xorcert.messages import quoted
from xorcert.problems import Problem, atoms_of, role
from xorcert.spelling import SORTED, lazy_pattern, stray
from xorcert.storage.files import lines_of
from xorcert.substitutions import Substitution
from xorcert.syntax.language import answer_scope
from xorcert.syntax.names import Scope
from xorcert.syntax.notes import notes_on
from xorcert.syntax.parser import parse_term
from xorcert.syntax.strict_json import expect, fields, kind
from xorcert.syntax.trees import declare_leaves, read_declared, read_term, read_where
from xorcert.terms import Term, atoms_in, variables_in
from xorcert.theories import FREE

_KEYS = ("status", "name", "variables", "constants", "where", "claims")
_REMARKS = ("reason", "notes", "note", "source", "$schema")
_ARROW = lazy_pattern(r"\s*(`[^`]*`|[^\s`]+?)\s*(?:\|?--?>|↦|→|:=|=)")
NO_UNIFIER = lazy_pattern(r"none|null|no unifiers?\.?", re.IGNORECASE)


def answer_from_text(
    text: str, problem: Problem, place: Place, budget: Budget | None = None
) -> Answer:
    """Read bindings such as `X -> Y + a`."""
    reader = _TextAnswer(problem, place)
    reader.scope.budget = budget
    return reader.read(text)


def answer_from_json(
    value: Any, problem: Problem, place: Place, budget: Budget | None = None
) -> Answer:
    """Read an answer from JSON values, or from Python's, where terms may also be `Term`s."""
    if value is None or isinstance(value, list | tuple):
        value = {"unifiers": list(value or ())}
    if not isinstance(value, Mapping):
        raise place.error(f"an answer must be an object, a list or null, not {kind(value)}")
    if "error" in value and "error" not in problem.variables:
        raise place.error(f"this is an error, and no answer: {quoted(str(value['error']))}")
    if "format" in value and "derivation" in value:
        raise place.error("this is a certificate, not an answer; `xorcert check` re-proves it")
    value = _wrapped(dict(value), problem)
    fields(value, place, "an answer", ["unifiers"], (*_KEYS, *_REMARKS))
    listed = value["unifiers"]
    members = expect([] if listed is None else listed, list, place, "'unifiers'")
    status = expect(value.get("status", ""), str, place, "'status'")
    if "status" in value and status != status_of(members):
        cause = f"the status {quoted(status)} with {len(members)} unifiers is no answer to judge"
        raise place.error(cause)
    scope = answer_scope(problem)
    scope.budget = budget
    declare(scope, value, place)
    declare_leaves(
        [each for member in members if isinstance(member, dict) for each in member.values()],
        scope,
        place,
        strict=False,
    )
    read_where(value.get("where", {}), scope, place)
    unifiers: list[Substitution] = []
    for number, member in enumerate(members, 1):
        inner = place.inside(f"unifier {number}")
        bindings = _Bindings(problem, scope)
        member = dict(member) if isinstance(member, Mapping) else member
        for name, term in expect(member, dict, inner, "a unifier").items():
            at = inner.inside(f"binding of {quoted(str(name))}")
            bindings.add(expect(name, str, inner, "a variable's name"), term, at)
        unifiers.append(bindings.found)
    return _answer(unifiers, scope, problem, place)


def _answer(unifiers: list[Substitution], scope: Scope, problem: Problem, place: Place) -> Answer:
    """The problem's names have had their notes. An answer can only add new ones."""
    scope.meant |= {atom.name for atom in atoms_of(problem)}
    scope.spellings.clear()
    passages = [
        (list(sigma.values()), place.inside(f"unifier {number}"), None)
        for number, sigma in enumerate(unifiers, 1)
    ]
    notes = notes_on(passages, scope, ())
    if not problem.theory.sorts:
        return Answer(tuple(unifiers), tuple(notes))
    for terms, inner, _ in passages:
        names = set(variables_in(terms)).difference(problem.variables)
        if twins := sorted(x for x in names if x.rpartition(":")[0] in names):
            stem = quoted(twins[0].rpartition(":")[0])
            notes.append(
                f"{inner}: {stem} and {quoted(twins[0])} are taken as two variables; "
                "if they are one, write its sort each time"
            )
    return Answer(tuple(unifiers), tuple(notes))


def _wrapped(value: dict[str, Any], problem: Problem) -> dict[str, Any]:
    """Put a bare substitution into the full form. Its values are terms, and so never lists."""
    lists = {
        key: value[key] for key in ("variables", "constants") if isinstance(value.get(key), list)
    }
    if isinstance(value.get("variables"), dict) and "variables" not in problem.variables:
        lists["variables"] = value["variables"]
    bare = {key: term for key, term in value.items() if key not in lists}
    full = ("unifiers", "status", "where", "claims")
    if any(isinstance(term, list | None) for term in bare.values()) and not bare.keys() <= set(
        problem.variables
    ):
        return value
    if any(key in bare and key not in problem.variables for key in full):
        return value
    return {**lists, "unifiers": [bare]}


def declare(scope: Scope, value: Mapping[str, Any], place: Place) -> None:
    for key in ("variables", "constants"):
        names = read_declared(value.get(key, []), place, key)
        try:
            scope.declare(names, key == "variables")
        except InputError as error:
            raise place.error(error.cause) from None


def bound_name(text: str, scope: Scope) -> str:
    """Return the name of the variable that a binding is for. It may be written with its sort."""
    name = scope.canonical(text.strip().strip("`"))
    has_sort = SORTED.fullmatch(name) if name not in scope.known else None
    if has_sort and (scope.theory.sorts or has_sort[1] in scope.known):
        return scope.sorted(scope.canonical(has_sort[1]), has_sort[2]).name
    is_renamed = not scope.is_plain and name not in scope.known and f"{name}.0" in scope.known
    if name in scope.aliases:
        return scope.aliases[name].name
    return f"{name}.0" if is_renamed else name


class _Bindings:
    """One unifier, as its bindings are read."""

    def __init__(self, problem: Problem, scope: Scope) -> None:
        self.variables = set(problem.variables)
        self.symbols = {atom.name: atom for atom in atoms_of(problem) if not atom.is_variable}
        self.scope = scope
        self.found: dict[str, Term] = {}

    def add(self, name: str, value: Any, place: Place, start: int = 0) -> None:
        try:
            name = bound_name(name, self.scope)
            if name in self.symbols:
                cause = f"{quoted(name)} is {role(self.symbols[name])} of the problem"
                raise InputError(f"{cause}, and cannot be bound")
            if name in self.scope.symbols:
                raise InputError(f"{quoted(name)} is a symbol of the theory, and cannot be bound")
            if name in self.found:
                raise InputError(f"{quoted(name)} is bound twice in one unifier")
            if isinstance(value, Term) and self.scope.theory == FREE:  # else `read_term` does
                for atom in atoms_in([value]):
                    self.scope.use(atom)
        except InputError as error:
            raise place.error(error.cause) from None
        scope = self.scope
        if name not in self.variables:  # a helper: its term may name other helpers freely
            scope = scope.loosened()
        is_text = isinstance(value, str)
        self.found[name] = (
            parse_term(value, scope, place, start) if is_text else read_term(value, scope, place)
        )


class _TextAnswer:
    """Bindings end at a comma, a semicolon or a line's end; unifiers at a bracket or blank line."""

    def __init__(self, problem: Problem, place: Place) -> None:
        self.problem = problem
        self.place = place
        self.scope = answer_scope(problem)
        self.unifiers: list[Substitution] = []
        self.current: _Bindings | None = None
        self.brace: tuple[Place, str, int] | None = None  # where the open one stands

    def read(self, text: str) -> Answer:
        lines: list[tuple[Place, str]] = []
        for number, line in enumerate(lines_of(text), max(self.place.line, 1)):
            place = self.place if self.place.path else self.place._replace(line=number)
            code = without_comment(line)
            if declared := declaration(code, place, bool(self.problem.theory.sorts)):
                declare(self.scope, dict([declared]), place)
            elif code.strip() or not line.strip():  # a comment alone is no blank line
                lines.append((place, code))
        filled = [line.strip() for _, line in lines if line.strip()]
        if not filled:
            raise self.place.error("the answer is empty; write None for 'no unifier'")
        if len(filled) == 1 and NO_UNIFIER.fullmatch(filled[0]):
            return Answer(())
        for place, line in lines:
            self.line(place, line)
        if self.brace:
            place, line, at = self.brace
            raise place.error_at(line, at, "this is never closed by '}'; is the answer cut off?")
        outside = re.sub(LITERAL, "", " ".join(filled))
        if outside.count("[") != outside.count("]"):
            raise self.place.error("a '[' is never closed; is the answer cut off?")
        if not self.unifiers:
            raise self.place.error("the answer holds no unifier; write None if there is none")
        return _answer(self.unifiers, self.scope, self.problem, self.place)

    def line(self, place: Place, line: str) -> None:
        if not line.strip() and not self.brace:
            self.current = None
        start = depth = 0
        for mark in re.finditer(LITERAL + r"|\|?--?>|(?i:xor)\[|[(<)>,;{}\[\]]|$", line):
            if mark[0].lower() == "xor[" or (mark[0] == "]" and depth > 0):  # as in BitXor[a, b]
                depth += -1 if mark[0] == "]" else 1
                continue
            depth += (mark[0] in ("(", "<")) - (mark[0] in (")", ">"))
            if mark[0] in ("{", "}", "[", "]", ";", "") or (mark[0] == "," and depth <= 0):
                if line[start : mark.start()].strip():
                    self.binding(place, line[: mark.start()], start)
                start, depth = mark.end(), 0
            if mark[0] in ("[", "]") and not self.brace:
                self.current = None
                if re.match(r"\[\s*\]", line[mark.start() :]):
                    raise place.error_at(line, mark.start(), "write {} for the identity")
            if mark[0] in ("{", "}"):
                if (mark[0] == "{") == bool(self.brace):
                    raise place.error_at(line, mark.start(), f"unexpected '{mark[0]}'")
                self.brace = (place, line, mark.start()) if mark[0] == "{" else None
                self.current = self.begin() if self.brace else None

    def begin(self) -> _Bindings:
        bindings = _Bindings(self.problem, self.scope)
        self.unifiers.append(bindings.found)
        return bindings

    def binding(self, place: Place, line: str, start: int) -> None:
        arrow = _ARROW.match(line, start)
        if not arrow or (arrow[1][0] != "`" and stray(arrow[1].partition(":")[0]) is not None):
            at = len(line) - len(line[start:].lstrip())
            raise place.error_at(line, at, "expected a binding such as 'X -> Y + a'")
        self.current = self.current or self.begin()
        self.current.add(arrow[1], line, place, arrow.end())
