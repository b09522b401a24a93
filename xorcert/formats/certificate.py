"""Certificates as JSON. Reading checks only their shape: what they say is the checker's job."""

from __future__ import annotations

import json
from collections.abc import Container, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from xorcert import certificates as c
from xorcert.errors import Place
from xorcert.formats.answer import declare
from xorcert.formats.problem import problem_from_json, problem_to_json
from xorcert.formats.records import Reader, Writer, terms_in
from xorcert.limits import EVIDENCE_FRAMES, Budget, more_frames
from xorcert.messages import quoted
from xorcert.problems import Problem, atoms_of, new_names
from xorcert.programs import ProgramCertificate
from xorcert.substitutions import FROZEN, Substitution
from xorcert.syntax.names import Scope, looks_like_variable
from xorcert.syntax.printer import Printer, needs_quotes
from xorcert.syntax.strict_json import choice, expect, fields
from xorcert.syntax.trees import read_where
from xorcert.terms import Atom, atoms_in
from xorcert.theories import FREE

if TYPE_CHECKING:  # most commands need none of a model's data
    from xorcert.verdicts import ModelCertificate

    AnyCertificate = c.Certificate | ProgramCertificate | ModelCertificate


def is_certificate(value: Any) -> bool:
    return isinstance(value, dict) and bool(value.keys() & {"format", "derivation"})


def any_certificate_from_json(
    value: Any, place: Place, budget: Budget | None = None
) -> AnyCertificate:
    if isinstance(value, dict) and "protocol" in value:
        from xorcert.formats.model_certificate import model_certificate_from_json

        with more_frames(EVIDENCE_FRAMES):
            return model_certificate_from_json(value, place, budget)
    if isinstance(value, dict) and "program" in value:
        from xorcert.formats.program_certificate import program_certificate_from_json

        with more_frames(EVIDENCE_FRAMES):
            return program_certificate_from_json(value, place, budget)
    return certificate_from_json(value, place, budget)


def certificate_from_json(value: Any, place: Place, budget: Budget | None = None) -> c.Certificate:
    if isinstance(value, list) or (isinstance(value, dict) and "equations" in value):
        raise place.error("this is a problem, not a certificate; `xorcert solve -o` writes one")
    version = version_of(value, place)
    is_first = version == c.FORMATS[0]
    required = ("format", "problem", "status", "unifiers", "derivation")
    fields(value, place, "a certificate", required, ("where", "variables", "constants", "$schema"))
    status = choice(value["status"], (c.UNIFIABLE, c.NOT_UNIFIABLE, c.REFUTED), place, "status")
    inner, where = place.inside("problem"), value.get("where")
    problem, _ = problem_from_json(value["problem"], inner, where, budget=budget, version=version)
    scope = Scope.of(problem, looks_like_variable)
    scope.first = is_first
    scope.frozen = status == c.REFUTED or not is_first
    if isinstance(value.get("variables"), dict):
        raise place.error("'variables' must be a list here; a new variable is named with its sort")
    declare(scope, value, place)
    read_where(value.get("where", {}), scope, place)
    reader = Reader(scope, budget)
    scope.frozen = False
    unifiers = reader.read(tuple[Substitution, ...], value["unifiers"], place, "unifier")
    scope.frozen = status == c.REFUTED or not is_first
    derivation: c.Derivation = ()
    examples: tuple[c.Counterexample, ...] = ()
    if status == c.REFUTED:
        examples = _counterexamples(reader, value["derivation"], place, bool(unifiers))
    else:
        derivation = reader.read(c.Derivation, value["derivation"], place)
    missed = tuple(each.missed for each in examples if isinstance(each, c.Missed))
    if any(atom.name.startswith(FROZEN) for atom in atoms_in(terms_in((unifiers, missed)))):
        raise place.error("a unifier holds a frozen name, which only a derivation may")
    newer = place.inside("problem").inside("theory") if problem.theory != FREE else reader.newer
    if is_first and newer:
        raise newer.error(f"this needs the format '{c.FORMATS[1]}', not '{c.FORMATS[0]}'")
    return c.Certificate(problem, status, unifiers, derivation, examples)


def version_of(value: Any, place: Place) -> str:
    found = value.get("format", c.FORMATS[0]) if isinstance(value, dict) else c.FORMATS[0]
    if expect(found, str, place, "'format'") not in c.FORMATS:
        known = " and ".join(map(quoted, c.FORMATS))
        raise place.error(f"the format is {quoted(found)}, but this release reads only {known}")
    return str(found)


def _counterexamples(reader: Reader, entries: Any, place: Place, has_unifiers: bool) -> Any:
    examples = reader.read(tuple[c.Counterexample, ...], entries, place, "counterexample")
    for entry, example in zip(entries, examples, strict=True):
        if entry["claim"] != c.claim_against(example, has_unifiers):
            raise place.error(f"this answer does not make the claim '{entry['claim']}'")
    return examples


def certificate_to_json(certificate: c.Certificate) -> dict[str, Any]:
    problem, status, unifiers, derivation, counterexamples = certificate
    evidence = counterexamples if status == c.REFUTED else derivation
    names: dict[str, str] = {}
    written = problem_to_json(problem, names)
    is_free = problem.theory == FREE
    answer = Printer(terms_in(unifiers), names, first=is_free)
    printer = Printer(terms_in(evidence), names, huge=0, first=is_free)
    writer = Writer(printer, bool(unifiers))
    steps = writer.write(evidence)
    has_quotes = needs_quotes([*atoms_of(problem), *answer.text, *printer.text])
    result = {
        "format": c.FORMATS[writer.is_newer or not is_free or has_quotes],
        "problem": written,
        "status": status,
        "unifiers": [answer.substitution(sigma) for sigma in unifiers],
    }
    result |= declarations(problem, [*answer.text, *printer.text])
    return result | ({"where": printer.where} if names else {}) | {"derivation": steps}


def declarations(problem: Problem, atoms: Iterable[Atom]) -> dict[str, Any]:
    """List, under `variables` or `constants`, the new names that would be taken for the other."""
    lists: dict[str, list[str]] = {}
    for atom in new_names(problem, atoms):
        if atom.is_variable != looks_like_variable(atom.name):
            lists.setdefault("variables" if atom.is_variable else "constants", []).append(atom.name)
    return lists


def certificate_text(certificate: AnyCertificate) -> Iterator[str]:
    """Yield JSON with a step to a line, which reads and diffs well."""
    if not isinstance(certificate, c.Certificate | ProgramCertificate):
        from xorcert.formats import model_certificate as model

        with more_frames(EVIDENCE_FRAMES):
            yield from _laid_out(model.model_certificate_to_json(certificate), 0, model.LONG_KEYS)
    elif isinstance(certificate, ProgramCertificate):
        from xorcert.formats.program_certificate import LONG_KEYS, program_certificate_to_json

        with more_frames(EVIDENCE_FRAMES):
            yield from _laid_out(program_certificate_to_json(certificate), 0, LONG_KEYS)
    else:
        long = "problem", "equations", "unifiers", "where", "derivation"
        yield from _laid_out(certificate_to_json(certificate), 0, long)
    yield "\n"


def _laid_out(
    value: dict[str, Any] | list[Any], depth: int, long: Container[str | None]
) -> Iterator[str]:
    opener, closer = "{}" if isinstance(value, dict) else "[]"
    items = value.items() if isinstance(value, dict) else ((None, item) for item in value)
    yield opener
    for number, (key, item) in enumerate(items):
        label = "" if key is None else f"{_dumps(key)}: "
        comma = "," if number else ""
        yield f"{comma}\n{'  ' * (depth + 1)}{label}"
        if item and key in long and isinstance(item, dict | list):
            yield from _laid_out(item, depth + 1, long)
        else:
            yield _dumps(item)
    yield f"\n{'  ' * depth}{closer}"


_dumps = json.JSONEncoder(ensure_ascii=False).encode
