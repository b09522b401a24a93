"""The value of `theory`, and how a problem's own goes with one given from outside."""

from collections.abc import Mapping
from typing import Any

from xorcert.errors import Place
from xorcert.formats.theory import at, theory_from_json
from xorcert.limits import Budget
from xorcert.messages import quoted
from xorcert.syntax.language import Language
from xorcert.syntax.strict_json import kind
from xorcert.syntax.theory_notes import notes_on_rules
from xorcert.theories import FREE, theory_difference

TAMARIN = "tamarin"

_KEPT = 16
_recent: dict[tuple[str, Language, bool], Language] = {}


def language_from_json(value: Any, place: Place, budget: Budget | None = None) -> Language:
    if value == TAMARIN:
        from xorcert.languages.tamarin.builtins import tamarin_language

        return tamarin_language()
    if isinstance(value, str):
        advice = f'write "{TAMARIN}" or an object; a file is given with --theory'
        raise place.error(f"unknown theory {quoted(value)}; {advice}")
    if not isinstance(value, Mapping):
        raise place.error(f'a theory must be an object or "{TAMARIN}", not {kind(value)}')
    theory = theory_from_json(value, place, budget)
    return Language(theory, notes=notes_on_rules(theory, value.get("rules", []), place))


def own_language(
    value: Any, given: Language, place: Place, admit: bool, budget: Budget | None = None
) -> Language:
    """Read a problem's `theory`. The lines of a stream mostly repeat one, so the last are kept."""
    try:
        key = repr(value), given, admit
    except (RecursionError, ValueError):  # too deep, or a number that is too long: no theory
        key = "", given, admit
    if (language := _recent.get(key)) is None:
        language = combined(language_from_json(value, place, budget), given, place, admit, budget)
        if type(value) in (dict, str) and key[0] and not language.notes:  # notes hold the place
            if len(_recent) >= _KEPT:
                _recent.clear()
            _recent[key] = language
    return language


def combined(
    own: Language, given: Language, place: Place, admit: bool = True, budget: Budget | None = None
) -> Language:
    """Add a homomorphism and bits to a theory. Two theories must be the same in all else."""
    mine, other = own.theory.homomorphism, given.theory.homomorphism
    if mine and other and mine != other:
        cause = f"only one homomorphism is supported, but {quoted(mine)} and {quoted(other)}"
        raise place.error(f"{cause} are both given")
    core, other_core = _core(own), _core(given)
    has_core = _has_core(core)
    if has_core and _has_core(other_core) and _differ(core, other_core):
        cause = "the problem has a theory of its own, and --theory gives another"
        raise place.error(f"{cause}; leave out one of them")
    base = own if has_core else given
    bits = own.theory.bits or given.theory.bits
    theory = base.theory._replace(homomorphism=mine or other, bits=bits)
    if admit and theory != FREE:
        from xorcert.checker import admission  # a problem without a theory does not need it

        with at(place):
            admission.admit(theory, budget)
    # A module may have no theory but XOR, and yet symbols that are not free.
    refused, notes = own.refused + given.refused, tuple(dict.fromkeys(own.notes + given.notes))
    return Language(theory, base.tamarin, refused, notes)


def _core(language: Language) -> Language:
    return language._replace(theory=language.theory._replace(homomorphism=None, bits=False))


def _has_core(core: Language) -> bool:
    return core.theory != FREE or core.tamarin is not None


def _differ(one: Language, other: Language) -> bool:
    return one.tamarin != other.tamarin or theory_difference(one.theory, other.theory) is not None
