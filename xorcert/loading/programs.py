"""Reading a program: in Prolog's syntax, or in TPTP's with the files that it includes."""

import os
import re
from collections.abc import Iterator

from xorcert.errors import InputError, Place
from xorcert.formats.theory import at
from xorcert.languages.horn.clauses import Draft, Read, finished
from xorcert.languages.horn.slips import name_notes, term_notes
from xorcert.languages.prolog import reader as prolog
from xorcert.languages.tptp.formulas import (
    CONJECTURES,
    NEGATED,
    Annotated,
    Include,
    is_tptp,
    read_tptp,
)
from xorcert.limits import Budget
from xorcert.messages import quoted, suggestion
from xorcert.programs import (
    CLAIMS,
    DERIVABLE,
    EQUALS,
    NOT_DERIVABLE,
    Literal,
    Program,
    arguments_of,
)
from xorcert.storage.files import Path, open_source, suffix_of
from xorcert.syntax.language import Language
from xorcert.terms import atoms_in

TPTP_SUFFIXES = (".p", ".ax", ".tptp")
MAX_INCLUDE_DEPTH = 32

_EXPECT = re.compile(
    r"(?:%|/\*)[ \t*]*+expect(?:ed|s)?[ \t]*+(?:[:=][ \t]*+|(?=(?:not.)?derivable))(.*?)(?:\*/|$)",
    re.IGNORECASE | re.MULTILINE,
)
_STATUS = re.compile(r"^% Status +: (\w+)", re.MULTILINE)
_STATUSES = {
    **dict.fromkeys(("Theorem", "Unsatisfiable", "ContradictoryAxioms"), DERIVABLE),
    **dict.fromkeys(("CounterSatisfiable", "Satisfiable"), NOT_DERIVABLE),
}


def read_program(path: Path, goal: str | None, language: Language, budget: Budget) -> Program:
    with open_source(path, budget) as source:
        text = "".join(source.lines)
    program = program_from_text(text, Place(source.name), goal, language, budget)
    return program._replace(notes=source.notes + program.notes)


def program_from_text(
    text: str, place: Place, goal: str | None, language: Language, budget: Budget
) -> Program:
    """`goal`, if given, is the query, in place of the program's own."""
    if not text.strip():
        raise place.error("the file is empty")
    if re.match(r'\s*(\{|\[\s*")', text):
        advice = "`xorcert solve` takes a problem, and `xorcert check` a certificate"
        raise place.error(f"this is JSON, not a Horn program; {advice}")
    is_other = suffix_of(place.file) in TPTP_SUFFIXES or is_tptp(text)
    program = (_from_tptp if is_other else _from_prolog)(text, place, goal, language, budget)
    return program._replace(notes=language.notes + program.notes)


def expectation(text: str, place: Place) -> str | None:
    """Return the status that a comment `% expect: ...` gives, or else TPTP's own header."""
    found = None
    for match in _EXPECT.finditer(text):
        status = re.sub(r"^not[ _]", "not-", match[1].strip().rstrip(".").lower())
        if status not in CLAIMS:
            cause = f"unknown expectation {quoted(match[1])}; {suggestion(status, CLAIMS)}"
            raise place.error_at(text, match.start(1), cause)
        if found not in (None, status):
            raise place.error_at(text, match.start(1), f"an earlier comment expects '{found}'")
        found = status
    header = _STATUS.search(text)
    return found or (header and _STATUSES.get(header[1]))


def _last_line(text: str, place: Place) -> Place:
    return place._replace(line=text.rstrip().count("\n") + 1)


def _from_prolog(
    text: str, place: Place, goal: str | None, language: Language, budget: Budget
) -> Program:
    scope = prolog.scope_for(language)
    notation = prolog.notation_for(text, scope)
    draft = prolog.read_prolog(text, place, scope, notation, budget)
    if goal is not None:
        given = prolog.read_goal(goal, scope, notation, budget)
        draft = draft._replace(queries=given.queries, notes=draft.notes + given.notes)
    if not draft.queries:
        advice = "end the program with one, such as '?- att(secret).', or give it with -q"
        raise _last_line(text, place).error(f"there is no query; {advice}")
    for second in draft.queries[1:]:
        advice = "join goals that must all hold with ',', or choose a query with -q"
        raise second.place.error(f"this is a second query, but a program has one; {advice}")
    everything, theory = [*draft.clauses, *draft.queries], scope.final_theory()
    draft.notes.extend(
        name_notes(everything, draft.declared, theory) + term_notes(everything, scope)
    )
    return finished(draft, draft.queries[0], theory)


def _from_tptp(
    text: str, place: Place, goal: str | None, language: Language, budget: Budget
) -> Program:
    from xorcert.languages.tptp.axioms import under, with_equations, xor_reading
    from xorcert.languages.tptp.clausal import horn_clauses

    notes: list[str] = []
    formulas = list(_Includes(place.file, notes, budget).formulas(text, place, ()))
    if goal is not None:
        formulas = [each for each in formulas if each.role not in (*CONJECTURES, NEGATED)]
    draft = horn_clauses(formulas, place.file, budget)
    scope = prolog.scope_for(language)
    if goal is not None:
        given = prolog.read_goal(goal, prolog.scope_for(language), prolog.Notation(), budget)
        draft = draft._replace(queries=draft.queries + given.queries, notes=given.notes)
    equations = [each for each in draft.clauses if each.head and each.head.predicate == EQUALS]
    reading = xor_reading(equations)
    equations, queries = ([under(reading, x) for x in xs] for xs in (equations, draft.queries))
    clauses = [under(reading, x) for x in draft.clauses if x.head and x.head.predicate != EQUALS]
    for clause in *equations, *clauses, *queries:
        with at(clause.place):  # each name must keep one role, to be written down and read back
            for atom in atoms_in(arguments_of(clause.literals)):
                scope.use(atom)
    if not queries:
        cause = "there is no query: no conjecture, and no clause without a conclusion"
        raise _last_line(text, place).error(f"{cause}; add a conjecture, or give a goal with -q")
    query = queries[0]
    if len(queries) > 1:
        query = Read(None, (false := Literal("$false"),), queries[-1].place)
        clauses += [each._replace(head=false) for each in queries]
        if goal is not None or any(each.role in CONJECTURES for each in formulas):
            notes.append(
                f"{queries[0].place}: {len(queries)} clauses have no conclusion, so the query is "
                "$false, which follows from any of them, and so from axioms that contradict"
            )
    theory = with_equations(language.theory, equations)
    notes += [*draft.notes, *name_notes([*clauses, query], set(), theory)]
    if (xor := scope.known.get("xor")) and len(xor.args) == 2:
        advice = "for XOR, give it axioms for associativity, a unit and xor(X, X) = that unit"
        notes.append(f"{place}: 'xor' lacks XOR's axioms, and was not read as XOR; {advice}")
    return finished(Draft(clauses, [], set(), notes), query, theory)


class _Includes:
    def __init__(self, main: str, notes: list[str], budget: Budget) -> None:
        self.main, self.notes, self.budget = main, notes, budget
        self.read: dict[str, list[Annotated]] = {}

    def formulas(self, text: str, place: Place, within: tuple[str, ...]) -> Iterator[Annotated]:
        within = (*within, os.path.realpath(place.file))
        seen: set[int] = set()  # a formula that is included twice counts once
        for each in read_tptp(text, place, self.budget):
            for formula in self._included(each, within) if isinstance(each, Include) else [each]:
                if formula is each or id(formula) not in seen:
                    seen.add(id(formula) * (formula is not each))
                    yield formula

    def _included(self, include: Include, within: tuple[str, ...]) -> list[Annotated]:
        path = self._find(include)
        if (real := os.path.realpath(path)) in within:
            raise include.place.error(f"{quoted(include.path)} includes itself")
        if len(within) > MAX_INCLUDE_DEPTH:
            raise include.place.error(f"includes are nested past the limit of {MAX_INCLUDE_DEPTH}")
        if real not in self.read:
            with open_source(path, self.budget) as source:
                text = "".join(source.lines)
            self.notes += [f"{Place(path)}: {note}" for note in source.notes]
            self.read[real] = list(self.formulas(text, Place(path), within))
        found, wanted = self.read[real], set(include.names)
        for name in sorted(wanted - {each.name for each in found}):
            raise include.place.error(f"{quoted(include.path)} has no formula {quoted(name)}")
        return [each for each in found if not wanted or each.name in wanted]

    def _find(self, include: Include) -> str:
        """Look beside the including file, under $TPTP, and where TPTP's own folders have it."""
        main = os.path.dirname(self.main)
        folders = [os.path.dirname(include.place.file), main, os.environ.get("TPTP", main)]
        for folder in *folders, os.path.join(main, ".."), os.path.join(main, "..", ".."):
            if os.path.isfile(path := os.path.join(folder, include.path)):
                return path
        raise InputError(
            f"cannot find the included file {quoted(include.path)}; put it beside this one, or "
            "set the variable TPTP to the folder that holds it",
            include.place,
        )
