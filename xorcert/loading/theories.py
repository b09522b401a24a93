"""A theory from outside a problem: `--theory`, `--homomorphism` and `--bits`."""

import os
from collections.abc import Mapping
from typing import Any

from xorcert.errors import Place
from xorcert.limits import Budget
from xorcert.loading.documents import JSON, MAUDE, sniff
from xorcert.storage.files import Path, notes_that_matter, open_source
from xorcert.syntax import strict_json
from xorcert.syntax.language import PLAIN, Language
from xorcert.theories import Theory


def given_language(
    theory: Path | Mapping[str, Any] | Theory | None = None,
    homomorphism: str | None = None,
    bits: bool = False,
    budget: Budget | None = None,
) -> Language:
    """Read and admit a theory: "tamarin", a file, a JSON object, or one that has been read."""
    if theory is None and homomorphism is None and not bits:
        return PLAIN
    from xorcert.formats.languages import TAMARIN, combined, language_from_json
    from xorcert.formats.theory import function_name

    if homomorphism is not None:
        homomorphism = function_name(homomorphism, Place(path=("--homomorphism",)))
    place = Place(path=("theory",))
    if theory is None or isinstance(theory, Theory):
        own = PLAIN if theory is None else Language(theory)
    elif theory == TAMARIN or not isinstance(theory, str | os.PathLike):
        own = language_from_json(theory, place)
    else:
        place = Place(os.fspath(theory))
        own = _from_file(place.file, budget)
    return combined(
        own, Language(Theory(homomorphism=homomorphism, bits=bits)), place, budget=budget
    )


def _from_file(path: str, budget: Budget | None) -> Language:
    from xorcert.formats.languages import TAMARIN, language_from_json

    if not os.path.lexists(path) and os.path.basename(path) == path and "." not in path:
        advice = f"a theory is '{TAMARIN}', or a JSON, .spthy or .maude file"
        raise Place(path).error(f"no such file; {advice}")
    with open_source(path, budget) as source:
        text, place = "".join(source.lines), Place(source.name)
        form = None if source.suffix == ".spthy" else sniff(text, source.suffix)
        text = source.exact() if form != JSON and source.exact else text
    if not text.strip():
        raise place.error("the file is empty")
    if form == JSON:
        value = strict_json.loads(text, place, budget)
        if isinstance(value, dict) and "theory" in value:  # a problem, or just that part of one
            value, place = value["theory"], place.inside("theory")
        found = language_from_json(value, place, budget)
    elif form == MAUDE:
        from xorcert.languages.maude import maude_theory

        theory, notes, refused = maude_theory(text, source.name, budget)
        found = Language(theory, None, tuple(refused.items()), tuple(notes))
    else:
        from xorcert.languages.tamarin.model import language_from_spthy

        found = language_from_spthy(text, source.name, budget)
    read = found.theory, found.tamarin and found.tamarin.scope(found.theory).meant
    return found._replace(notes=notes_that_matter(source.notes, map(repr, read)) + found.notes)
