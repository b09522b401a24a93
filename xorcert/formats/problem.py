"""Problems as JSON and as plain text."""

import re
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any

from xorcert.certificates import FORMATS
from xorcert.errors import InputError, Place
from xorcert.limits import Budget
from xorcert.messages import quoted, suggestion
from xorcert.problems import (
    Problem,
    as_written,
    atoms_of,
    texts_of,
    with_notation,
    with_notes,
    with_theory,
)
from xorcert.spelling import QUOTED, SORTED, XOR_CALLS, lazy_pattern, stray
from xorcert.syntax.language import PLAIN, Language
from xorcert.syntax.names import PROBLEM, Scope, declared_scope
from xorcert.syntax.notes import notes_on
from xorcert.syntax.parser import parse_equation
from xorcert.syntax.printer import Printer
from xorcert.syntax.slips import notes_on_slips
from xorcert.syntax.strict_json import expect, fields, kind
from xorcert.syntax.trees import declare_leaves, read_declared, read_term, read_where
from xorcert.terms import Term, arguments_in
from xorcert.theories import FREE, TOP, sort_of_variable

KEYS = ("name", "theory", "variables", "constants", "expect", "answer", "note", "source", "$schema")
_KNOWN = frozenset(("equations", *KEYS))

# Text in which punctuation is part of a name. A quote after a letter is a prime.
LITERAL = r"`[^`]*`|(?<![\w'.])'[^']*'"
# `#1` is one of Maude's names, and `a#b` is a mistake. Any other `#` starts a comment.
_COMMENT = lazy_pattern(LITERAL + r"|((?<!\w)#(?![0-9]).*)")
_TAMARIN_COMMENT = lazy_pattern(LITERAL + r"|(//.*|/\*.{0,1000}?\*/)")
_LISTED = lazy_pattern(r"`([^`]+)`|'[^']+'|[^\s,]+")
_DECLARATION = lazy_pattern(r"\s*(\w+)\s*:(?!=)")
# What the reader of `xorcert/1` would refuse, or read in another way.
_NEWER = lazy_pattern(rf"[:\[]|(?<![\w'.])'|{'|'.join(XOR_CALLS)}")

Notes = tuple[str, ...]
Names = list[str] | dict[str, str] | None


def problem_from_json(
    value: Any,
    place: Place,
    where: Any = None,
    language: Language = PLAIN,
    budget: Budget | None = None,
    version: str | None = None,
) -> tuple[Problem, Notes]:
    """Read a problem. `where` and `version` are those of the certificate that holds it."""
    if isinstance(value, list):
        if any(isinstance(item, dict) and "equations" in item for item in value):
            raise place.error("this is a list of problems; write one on each line (JSON Lines)")
        value = {"equations": value}
    if not isinstance(value, dict):
        raise place.error(f"a problem must be an object or a list of equations, not {kind(value)}")
    _require_keys(value, place)
    name = expect(value["name"], str, place, "'name'") if "name" in value else None
    if "theory" in value:
        from xorcert.formats.languages import own_language

        # A certificate's theory is left for the checker to admit.
        language = own_language(
            value["theory"], language, place.inside("theory"), not version, budget
        )
    variables, constants = [
        read_declared(value[key], place, key) if key in value else None
        for key in ("variables", "constants")
    ]
    equations = expect(value["equations"], list, place, "'equations'")
    draft = _Draft(language, variables, constants, place, budget)
    scope = draft.scope
    scope.first = version == FORMATS[0]
    trees = [equation for equation in equations if not isinstance(equation, str)]
    declare_leaves(trees, scope, place, strict=variables is not None or constants is not None)
    if where is not None:
        _read_problem_where(where, equations, scope, place)
    for number, equation in enumerate(equations, 1):
        inner = place.inside(f"equation {number}")
        text = equation if isinstance(equation, str) else None
        draft.passages.append((_equation(equation, scope, inner), inner, text))
    return draft.finish(name)


def _require_keys(value: dict[str, Any], place: Place) -> None:
    if "format" in value and "derivation" in value:
        raise place.error("this is a certificate, not a problem; `xorcert check` re-proves it")
    if value.keys() <= _KNOWN and "equations" in value:
        return
    from xorcert.formats.theory import KEYS as THEORY_KEYS

    if misplaced := [key for key in THEORY_KEYS if key in value]:
        if "equations" in value:
            raise place.error(f"the key '{misplaced[0]}' belongs inside 'theory'")
        raise place.error("this is a theory, not a problem; give it with --theory")
    if "unifiers" in value and "equations" not in value:
        raise place.error("this is an answer, not a problem: it lacks the key 'equations'")
    fields(value, place, "a problem", ["equations"], KEYS)


def _read_problem_where(where: Any, equations: list[Any], scope: Scope, place: Place) -> None:
    """Read those entries of a certificate's `where` that its problem uses: they come first."""
    used = {
        name for text in equations if isinstance(text, str) for name in re.findall(r"@\d+", text)
    }
    entries = list(expect(where, dict, place, "'where'").items())
    last = max((number for number, (name, _) in enumerate(entries, 1) if name in used), default=0)
    read_where(dict(entries[:last]), scope, place)


def _equation(value: Any, scope: Scope, place: Place) -> tuple[Term, Term]:
    if isinstance(value, str):
        return parse_equation(value, scope, place)
    if isinstance(value, dict):
        fields(value, place, "an equation", ["lhs", "rhs"])
        value = [value["lhs"], value["rhs"]]
    if not isinstance(value, list) or len(value) != 2:
        raise place.error('an equation must be "s = t", [s, t] or {"lhs": s, "rhs": t}')
    lhs = read_term(value[0], scope, place.inside("left side"))
    return lhs, read_term(value[1], scope, place.inside("right side"))


def without_comment(line: str) -> str:
    if "#" not in line:
        return line
    for match in _COMMENT.finditer(line):
        if match[1]:
            return line[: match.start()]
    return line


def declaration(line: str, place: Place, has_sorts: bool = False) -> tuple[str, list[str]] | None:
    """Read `variables: x, y` or `constants: a, b`, if the line is of that form."""
    match = _DECLARATION.match(line) if ":" in line else None
    if not match:
        return None
    key = match[1].lower()
    if key not in ("variables", "constants"):
        if re.match(r"[^\W\d].*[=≈>↦→]", line[match.end() :]) and line[match.end(1)] == ":":
            return None  # X:Name = a
        advice = suggestion(key, ["variables", "constants"])
        if key in ("theory", "builtins", "functions", "sorts", "rules", "homomorphism", "numerals"):
            advice = "plain text holds no theory; give it with --theory, --homomorphism or --bits"
        raise place.error_at(line, match.start(1), f"unknown heading {quoted(match[1])}; {advice}")
    names = list(_LISTED.finditer(line, match.end()))
    for name in names:
        sorted_name = SORTED.fullmatch(name[0]) if key == "variables" else None
        stem = sorted_name[1] if sorted_name and has_sorts else name[0]
        if not name[1] and not QUOTED.fullmatch(stem) and (offset := stray(stem)) is not None:
            cause = f"expected names parted by commas, found {quoted(stem[offset])}"
            if sorted_name and not has_sorts:
                cause += "; a sort needs a theory, given with --theory"
            raise place.error_at(line, name.start() + offset, cause)
    return key, [name[1] or name[0] for name in names]


def problem_from_lines(
    lines: Iterable[tuple[Place, str]],
    whole: Place,
    language: Language = PLAIN,
    budget: Budget | None = None,
) -> tuple[Problem, Notes]:
    """Read plain text: an equation or a declaration on each line."""
    lists: dict[str, list[str]] = {}
    equations = []
    for place, line in lines:
        if budget:
            budget.remaining()
        if language.tamarin:
            line = _TAMARIN_COMMENT.sub(lambda x: " " * len(x[0]) if x[1] else x[0], line)
        line = without_comment(line).rstrip()
        if declared := declaration(line, place, bool(language.theory.sorts)):
            lists.setdefault(declared[0], []).extend(declared[1])
            whole = place
        elif line:
            equations.append((place, line))
    if not equations:
        raise Place(whole.file).error("there is no equation")
    draft = _Draft(language, lists.get("variables"), lists.get("constants"), whole, budget)
    for place, line in equations:
        draft.passages.append((parse_equation(line, draft.scope, place), place, line))
    return draft.finish(None)


class _Draft:
    """A problem while it is read."""

    def __init__(
        self,
        language: Language,
        variables: Names,
        constants: Names,
        place: Place,
        budget: Budget | None,
    ) -> None:
        self.language = language
        self.variables = variables
        self.constants = constants
        self.passages: list[tuple[tuple[Term, Term], Place, str | None]] = []
        self.scope = language.scope()
        self.scope.mode, self.scope.budget = PROBLEM, budget
        if variables is None and constants is None:
            self.listed: set[str] = set()
            return
        try:
            declared_scope(variables, constants, self.scope)
        except InputError as error:
            raise place.error(error.cause) from None
        self.listed = set(self.scope.known)

    def finish(self, name: str | None) -> tuple[Problem, Notes]:
        scope, language = self.scope, self.language
        pairs, _, texts = zip(*self.passages, strict=True) if self.passages else ((), (), ())
        variables = [name for name in self.listed if scope.known[name].is_variable]
        constants = self.listed.difference(variables)
        problem = Problem(pairs, variables=variables, constants=constants, name=name)
        if language != PLAIN:
            problem = with_theory(problem, scope.final_theory(), self._sorts(problem))
            problem = with_notation(problem, language)
        if not language.tamarin:
            problem = as_written(
                problem, [x.strip() if x and "@" not in x else None for x in texts]
            )
        notes = (
            *language.notes,
            *self._notes_on_names(problem),
            *notes_on(self.passages, scope, self.listed),
            *notes_on_slips(problem, self.passages),
        )
        return with_notes(problem, notes) if notes else problem, notes

    def _sorts(self, problem: Problem) -> dict[str, str]:
        if not self.language.theory.sorts:
            return {}
        given = self.scope.sorts
        # A name that ends in a sort has that one, unless the map says otherwise.
        return {x: s for x in problem.variables if (s := given.get(x)) and (s != TOP or ":" in x)}

    def _notes_on_names(self, problem: Problem) -> Iterable[str]:
        variables, constants, known = self.variables, self.constants, self.scope.known
        is_undeclared = variables is None and constants is None and not self.language.tamarin
        # Numerals, quoted names and the theory's symbols are plainly meant as constants.
        is_ground = is_undeclared and not problem.variables
        if is_ground and any(
            x in known and x[0] not in "0123456789'" and x not in self.scope.symbols
            for x in problem.constants
        ):
            yield (
                "no name was taken as a variable, since none begins with an upper-case letter. "
                'Declare them with "variables": ["x"] in JSON, or a line `variables: x` in text'
            )
        if variables or constants:  # a misspelt name here turns the real one into the other kind
            sums = chain(*problem.equations, arguments_in(atoms_of(problem)))
            used = {atom.name for atom in set(chain.from_iterable(sums))}
            what, names = (
                ("variable", problem.variables) if variables else ("constant", problem.constants)
            )
            if unused := [name for name in names if name not in used]:
                yield f"the {what} {quoted(unused[0])} is declared, but is in no equation"
        is_listing = variables and self.language.tamarin
        if is_listing and (
            unlisted := [x for x in problem.variables if x not in self.listed and x[0] not in "~$"]
        ):
            yield (
                f"{quoted(unlisted[0])} is not listed, but Tamarin's notation takes it as a "
                "variable; for a constant, put it in quotes or list it under 'constants'"
            )
        if problem.theory != FREE and not self.language.tamarin:
            from xorcert.syntax.theory_notes import notes_on_symbols

            yield from notes_on_symbols(self.scope)


def problem_to_json(problem: Problem, names: dict[str, str]) -> dict[str, Any]:
    """Write the equations as the user did, where every version reads that text alike.

    `names` gains any subterms that must be shared.
    """
    theory = problem.theory
    texts = [
        text if text and _is_timeless(text) else None
        for text in texts_of(problem) or (None,) * len(problem.equations)
    ]
    if not all(texts) and any(text and "^" in text for text in texts):  # it may not stand beside +
        texts = [None] * len(texts)
    unwritten = [pair for pair, text in zip(problem.equations, texts, strict=True) if text is None]
    printer = Printer((side for pair in unwritten for side in pair), names, first=theory == FREE)
    equations = [
        text or f"{printer.term(lhs)} = {printer.term(rhs)}"
        for (lhs, rhs), text in zip(problem.equations, texts, strict=True)
    ]
    result: dict[str, Any] = {} if problem.name is None else {"name": problem.name}
    if theory != FREE:
        from xorcert.formats.theory import theory_to_json

        result["theory"] = theory_to_json(theory)
    return {**result, "variables": variables_to_json(problem), "equations": equations}


def variables_to_json(problem: Problem) -> list[str] | Mapping[str, str]:
    """List the variables or, if the theory has sorts, map each to its sort."""
    if not problem.theory.sorts:
        return list(problem.variables)
    return {x: sort_of_variable(x, problem.theory, problem.sorts) for x in problem.variables}


def _is_timeless(text: str) -> bool:
    is_suspect = any(mark in text for mark in ("'", ":", "[", "or", "OR"))
    return not text.endswith(".") and not (is_suspect and _NEWER.search(text))
