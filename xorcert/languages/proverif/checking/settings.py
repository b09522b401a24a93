"""What `set` means for the truth of a query."""

from collections.abc import Iterable
from typing import NamedTuple

from xorcert.languages.proverif.parsing.tree import Node, Sources
from xorcert.messages import quoted

_YES, _NO = ("true", "yes"), ("false", "no")
# Each setting that bears on the meaning, with its values.
_VALUES = {
    "attacker": ("active", "passive"),
    "ignoreTypes": (*_YES, "all", *_NO, "none", "attacker"),
    "keyCompromise": ("none", "approx", "strict"),
    "preciseActions": (*_YES, *_NO, "trueWithoutArgsInNames", "yesWithoutArgsInNames"),
    "privateCommOnPublicTerms": (*_YES, *_NO),
}
# These only steer ProVerif's search or its output, or concern equivalence.
_HARMLESS = """
    abbreviateClauses abbreviateDerivation allowDiffPatterns cleanupThreshold color
    displayDerivation eqInNames eqTreatment expandIfTermsToTerms expandSimplifyIfCst
    explainDerivation feature featureDepth featureEvents featureFuns featureNames
    featurePredicates featureTables featureWidth inductionLemmas inductionQueries
    interactiveSwapping maxDepth maxHyp maxInequalityChain movelet movenew nounifIgnoreAFewTimes
    nounifIgnoreNtimes preciseLetExpand predicatesImplementable reconstructDerivation
    reconstructTrace redundancyElim redundantHypElim rejectChoiceTrueFalse rejectNoSimplif
    removeEventsForLemma removeUselessClausesBeforeDisplay saturationApplication selFun simpEqAll
    simpEqFinal simplifyDerivation simplifyProcess stopTerm swapping symbOrder traceBacktracking
    traceDisplay unifyDerivation unifyTrieTermMaxDepth verboseBase verboseClauses verboseCompleted
    verboseDestructors verboseEq verboseGoalReachable verboseLemmas verboseRedundant verboseRules
    verboseStatistics verboseTerm verificationApplication
"""


class Settings(NamedTuple):
    """`obstacles` are settings under which no query is supported."""

    typed: bool
    passive: bool
    precise: bool
    obstacles: tuple[str, ...]


def settings_of(sources: Sources, declarations: Iterable[Node]) -> Settings:
    """A setting holds for the whole model, wherever it stands. The last of a name counts."""
    values: dict[str, str] = {}
    harmless = _HARMLESS.split()
    for setting in (each.parts[0] for each in declarations if each.kind == "set"):
        name, value = setting.text, setting.parts[0]
        if name not in _VALUES and name not in harmless:
            from difflib import get_close_matches

            close = get_close_matches(name[:50], [*_VALUES, *harmless], 1)
            advice = f"did you mean '{close[0]}'?" if close else "remove it"
            raise sources.error(setting.at, f"unknown setting {quoted(name)}; {advice}")
        if name in _VALUES and value.text not in _VALUES[name]:
            cause = f"'{name}' cannot be {quoted(value.text)}"
            raise sources.error(value.at, f"{cause}; use one of: {', '.join(_VALUES[name])}")
        values[name] = value.text
    obstacles = []
    if values.get("keyCompromise", "none") != "none":
        obstacles.append(f"'set keyCompromise = {values['keyCompromise']}' is not supported")
    if values.get("privateCommOnPublicTerms") in _NO:
        obstacles.append("'set privateCommOnPublicTerms = false' is not supported")
    return Settings(
        values.get("ignoreTypes", "all") not in (*_YES, "all"),
        values.get("attacker") == "passive",
        values.get("preciseActions", "no") not in _NO,
        tuple(obstacles),
    )
