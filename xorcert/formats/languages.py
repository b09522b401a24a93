"""The value of `theory`, and how a problem's own goes with one given from outside."""

from collections.abc import Mapping
from typing import Any

from xorcert.errors import Place
from xorcert.formats.theory import at, theory_from_json
from xorcert.messages import quoted
from xorcert.syntax.language import Language
from xorcert.syntax.strict_json import kind
from xorcert.syntax.theory_notes import notes_on_rules
from xorcert.theories import FREE, Theory

TAMARIN = "tamarin"

_KEPT = 16
_recent: dict[tuple[str, Language, bool], Language] = {}


def language_from_json(value: Any, place: Place) -> Language:
    if value == TAMARIN:
        from xorcert.languages.tamarin.builtins import tamarin_language

        return tamarin_language()
    if isinstance(value, str):
        advice = f'write "{TAMARIN}" or an object; a file is given with --theory'
        raise place.error(f"unknown theory {quoted(value)}; {advice}")
    if not isinstance(value, Mapping):
        raise place.error(f'a theory must be an object or "{TAMARIN}", not {kind(value)}')
    theory = theory_from_json(value, place)
    return Language(theory, notes=notes_on_rules(theory, value.get("rules", []), place))


def own_language(value: Any, given: Language, place: Place, admit: bool) -> Language:
    """Read a problem's `theory`. The lines of a stream mostly repeat one, so the last are kept."""
    try:
        key = repr(value), given, admit
    except (RecursionError, ValueError):  # too deep, or a number that is too long: no theory
        key = "", given, admit
    if (language := _recent.get(key)) is None:
        language = combined(language_from_json(value, place), given, place, admit)
        if type(value) in (dict, str) and key[0] and not language.notes:  # notes hold the place
            if len(_recent) >= _KEPT:
                _recent.clear()
            _recent[key] = language
    return language


def combined(own: Language, given: Language, place: Place, admit: bool = True) -> Language:
    """Add a homomorphism and bits to a theory. Two theories must be the same in all else."""
    mine, other = own.theory.homomorphism, given.theory.homomorphism
    if mine and other and mine != other:
        cause = f"only one homomorphism is supported, but {quoted(mine)} and {quoted(other)}"
        raise place.error(f"{cause} are both given")
    if _core(own) and _core(given) and _core(own) != _core(given):
        cause = "the problem has a theory of its own, and --theory gives another"
        raise place.error(f"{cause}; leave out one of them")
    base = own if _core(own) else given
    bits = own.theory.bits or given.theory.bits
    theory = base.theory._replace(homomorphism=mine or other, bits=bits)
    if admit and theory != FREE:
        with at(place):
            require_admissible(theory)
    # A module may have no theory but XOR, and yet symbols that are not free.
    refused, notes = own.refused + given.refused, tuple(dict.fromkeys(own.notes + given.notes))
    return Language(theory, base.tamarin, refused, notes)


def _core(language: Language) -> list[object]:
    """Return what a language says apart from those two, in a form that ignores order."""
    theory = language.theory
    parts = map(set, (theory.sums, theory.symbols, theory.commutative, theory.rules))
    found: list[object] = [{x: set(above) for x, above in theory.sorts}, *parts, language.tamarin]
    return found if any(found) else []


def require_admissible(theory: Theory) -> None:
    from xorcert.checker.admission import admit  # a problem without a theory does not need it

    admit(theory)
