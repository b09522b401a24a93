"""The public functions that read, solve, check, audit and save."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar, cast

from xorcert.certificates import Certificate
from xorcert.errors import InputError, Place, Rejected
from xorcert.formats.problem import problem_from_json
from xorcert.languages.entries import Entry
from xorcert.limits import MAX_CASES, Budget
from xorcert.loading.documents import IS_PROVERIF, entries, read_entries, split
from xorcert.loading.theories import given_language
from xorcert.problems import Problem, listed, with_notes
from xorcert.programs import Program, ProgramCertificate
from xorcert.querying import MAX_CLAUSES, TIMEOUT, Verdict, check_program, query_within
from xorcert.solving import (
    Report,
    Solution,
    check_within,
    require_claims,
    require_problem,
    solve_within,
)
from xorcert.storage.files import Path, read_text, text_source, write_text
from xorcert.substitutions import Substitution
from xorcert.syntax import parser, strict_json
from xorcert.syntax.names import Scope, canonical, declared_scope
from xorcert.terms import ZERO, Atom, Term

if TYPE_CHECKING:
    from xorcert.auditing.verdict import Audit
    from xorcert.protocols.processes import Model
    from xorcert.verdicts import ModelCertificate, QueryResult

T = TypeVar("T")
GivenTheory = Path | Mapping[str, Any] | None


def var(name: str) -> Term:
    """Return the variable called `name`, whatever its case."""
    return Term((Scope().use(Atom(canonical(name), (), True)),))


def const(name: str | int) -> Term:
    """Return the constant called `name`. `const(0)` is the unit, and other numerals are opaque."""
    return fn(str(name))


def fn(symbol: str, *arguments: Term) -> Term:
    """Apply a free function symbol."""
    if not all(isinstance(argument, Term) for argument in arguments):
        raise InputError(f"the arguments of '{symbol}' must be terms; for text, use parse_term")
    atom = Scope().use(Atom(canonical(symbol), arguments))
    return ZERO if atom.name == "0" else Term((atom,))


def parse_term(
    text: str, *, variables: Iterable[str] | None = None, constants: Iterable[str] | None = None
) -> Term:
    """Read one term. The two lists say which names are variables, as in a problem file."""
    return parser.parse_term(text, declared_scope(variables, constants), Place())


def parse_problem(
    problem: str | Sequence[Any] | Mapping[str, Any], *, theory: GivenTheory = None
) -> Problem:
    """Read a problem from a list of equations, a JSON object, or the text of any problem file.

    `theory` is "tamarin", the path of a file, or an object as under a problem's key "theory".
    """
    language = given_language(theory)
    if not isinstance(problem, str):
        value = dict(problem) if isinstance(problem, Mapping) else list(problem)
        return problem_from_json(value, Place(), language=language)[0]
    source = text_source(problem)
    found = (entry for part in split(source, language) for entry in entries(part))
    return _noted(only_problem(found, source.name))


def load_problem(path: Path, *, theory: GivenTheory = None) -> Problem:
    """Read a file that holds one problem, in any format."""
    return _noted(only_problem(read_entries(path, given_language(theory)), str(path)))


def _noted(entry: Entry) -> Problem:
    return with_notes(entry.problem, entry.notes)


def only_problem(found: Iterable[Entry | InputError], source: str) -> Entry:
    stream = iter(found)
    first = next(stream, None)
    if isinstance(first, InputError):
        raise first
    if first is None or next(stream, None) is not None:
        raise Place(source).error("one problem is needed here, but this does not hold exactly one")
    return first


def solve(
    problem: Problem,
    *,
    certify: bool = False,
    minimal: bool = False,
    timeout: float | None = None,
    max_cases: int = MAX_CASES,
) -> Solution:
    """Find a minimal complete set of unifiers. With `certify`, Z3 proves it before it is returned.

    With `minimal`, the certificate also claims that no member is an instance of another.
    Raises `Undecided` after `timeout` seconds or `max_cases` cases.
    """
    return solve_within(require_problem(problem), Budget(timeout, max_cases), certify, minimal)


def parse_program(text: str, *, query: str | None = None, theory: GivenTheory = None) -> Program:
    """Read Horn clauses in Prolog's syntax or TPTP's. `query` takes the place of their own."""
    from xorcert.loading.programs import program_from_text

    source = text_source(text)
    text, place = "".join(source.lines), Place(source.name)
    return program_from_text(text, place, query, given_language(theory), Budget())


def load_program(path: Path, *, query: str | None = None, theory: GivenTheory = None) -> Program:
    """Read a `.pl` or `.p` file. `query` takes the place of its own."""
    from xorcert.loading.programs import read_program

    return read_program(path, query, given_language(theory), Budget())


def query(
    program: Program,
    *,
    certify: bool = False,
    timeout: float | None = TIMEOUT,
    max_clauses: int = MAX_CLAUSES,
) -> Verdict:
    """Find a proof of the program's query, or evidence that it has none, or raise `Undecided`.

    An invariant or a countermodel is always checked. With `certify`, a proof is too.
    """
    return query_within(program, Budget(timeout), certify, max_clauses)


def parse_model(
    text: str, *, libraries: Iterable[str] = (), xor: str | None = None, as_written: bool = False
) -> Model:
    """Read a ProVerif model from its text, after the texts of `libraries`.

    `xor` names the function that is XOR. With `as_written`, none is.
    """
    from xorcert.languages.proverif.reader import read_model

    def text_of(given: str, name: str) -> tuple[str, Place]:
        return "".join(text_source(given).lines), Place(name)

    texts = enumerate(_libraries(libraries, xor, as_written), 1)
    first = [text_of(each, f"<library {number}>") for number, each in texts]
    return read_model(*text_of(text, "<text>"), first, xor, as_written)


def load_model(
    path: Path, *, libraries: Iterable[Path] = (), xor: str | None = None, as_written: bool = False
) -> Model:
    """Read a `.pv` file, after the files in `libraries`. The rest is as for `parse_model`."""
    from xorcert.languages.proverif import reader

    return reader.load_model(path, _libraries(libraries, xor, as_written), xor, as_written)


def _libraries(libraries: Iterable[T], xor: str | None, as_written: bool) -> list[T]:
    if isinstance(libraries, str):
        raise TypeError("'libraries' must be a list, not one string")
    if xor is not None and as_written:
        raise InputError("'xor' picks a function for XOR, and 'as_written' none; give one")
    return list(libraries)


def verify(
    model: Model, *, queries: Iterable[int] | None = None, timeout: float | None = TIMEOUT
) -> list[QueryResult]:
    """Decide each query of a model, or those with the numbers in `queries`, counted from 1.

    `timeout` is for each. All evidence is checked before its result is given.
    """
    from xorcert.verifying.deciding import verify_within

    return verify_within(model, queries, timeout)


def check(
    certificate: Certificate | ProgramCertificate | ModelCertificate,
    *,
    problem: Problem | Program | Model | None = None,
    claims: Iterable[str] | None = None,
    timeout: float | None = None,
) -> Report:
    """Prove a certificate, or raise `Rejected` or `Undecided`.

    With `problem`, it must be for that problem, program or model. With `claims`, only those are
    proved.
    """
    if not isinstance(certificate, Certificate | ProgramCertificate):
        from xorcert.verifying.checking import check_model

        return check_model(certificate, Budget(timeout), problem, claims)
    if isinstance(certificate, ProgramCertificate):
        return check_program(certificate, Budget(timeout), problem, claims)
    if isinstance(problem, Program):
        raise Rejected("the certificate is for a unification problem, not for a Horn program")
    wanted = None if problem is None else require_problem(cast(Problem, problem))
    return check_within(certificate, Budget(timeout), wanted, claims)


def audit(
    problem: Problem,
    answer: Sequence[Mapping[str, Term | str]] | Mapping[str, Any] | str | None,
    *,
    claims: Iterable[str] | None = None,
    timeout: float | None = None,
    max_cases: int = MAX_CASES,
) -> Audit:
    """Judge another unifier's answer: a list of substitutions, one, None, or an answer's text."""
    from xorcert.auditing.verdict import audit_within
    from xorcert.loading.answers import read_answer

    budget = Budget(timeout, max_cases)
    read = read_answer(answer, require_problem(problem), Place("<answer>"), budget)
    wanted = None if claims is None else require_claims(claims)
    result = audit_within(problem, read, budget, wanted)
    return result._replace(notes=problem.notes + result.notes)


def match(
    pairs: Iterable[tuple[Term, Term]], *, timeout: float | None = None, max_cases: int = MAX_CASES
) -> list[Substitution]:
    """Find the substitutions that turn each pattern into its subject, for (pattern, subject) pairs.

    The list is minimal and complete, and is empty if there is no match. It is not certified.
    """
    from xorcert.unify.matching import matchers

    return matchers(list(pairs), Budget(timeout, max_cases))


def more_general(
    sigma: Substitution,
    theta: Substitution,
    variables: Iterable[str],
    *,
    timeout: float | None = None,
    max_cases: int = MAX_CASES,
) -> bool:
    """Say whether one δ gives δ(sigma(x)) = theta(x), modulo XOR, for all of `variables`."""
    from xorcert.unify.matching import instantiation

    names = listed(variables, "variables")
    return not isinstance(instantiation(sigma, theta, names, Budget(timeout, max_cases)), tuple)


def save_certificate(
    certificate: Certificate | ProgramCertificate | ModelCertificate, path: Path
) -> None:
    """Write a certificate. The file is replaced whole or not at all."""
    from xorcert.formats.certificate import certificate_text

    write_text(path, certificate_text(certificate))


# `Any` stands for the other kinds, so that code that expects a `Certificate` stays typed.
def load_certificate(path: Path) -> Certificate | Any:
    """Read a certificate, of a problem, a program or a model.

    Nothing in it is known to be true until `check` has proved it.
    """
    return read_certificate(path, Budget())


def read_certificate(
    path: Path, budget: Budget
) -> Certificate | ProgramCertificate | ModelCertificate:
    from xorcert.formats.certificate import any_certificate_from_json

    name, text = read_text(path, budget)
    if not text.strip():
        raise Place(name).error("the file is empty")
    if name.endswith(".pv") and not text.lstrip().startswith("{"):
        raise Place(name).error(f"{IS_PROVERIF}, and with -o writes their certificates")
    return any_certificate_from_json(
        strict_json.loads(text, Place(name), budget), Place(name), budget
    )
