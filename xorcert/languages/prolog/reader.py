"""A program in Prolog's syntax."""

from collections.abc import Iterator
from itertools import islice

from xorcert.errors import Place
from xorcert.languages.horn.clauses import finished
from xorcert.languages.horn.listing import Listing
from xorcert.languages.horn.names import Names
from xorcert.languages.horn.safety import safety_notes
from xorcert.languages.horn.slips import MAX_NOTES, name_notes, term_notes
from xorcert.languages.prolog.builtins import FIXED, LIBRARY, LISTS, SYSTEM
from xorcert.languages.prolog.clauses import Clauses
from xorcert.languages.prolog.modes import unground_tests
from xorcert.languages.prolog.sentences import Text
from xorcert.languages.prolog.terms import ARITHMETIC, Terms
from xorcert.limits import Budget
from xorcert.messages import quoted
from xorcert.programs import Program, Signature
from xorcert.syntax.language import Language

_ON_NUMBERS = ("succ", "plus", "between", "length")


def read_prolog(source: Listing, goal: str | None, language: Language, budget: Budget) -> Program:
    """`goal`, if given, is the query, in place of the program's own."""
    text = Text(budget)
    text.read(source)
    if goal is not None:
        text.ask(goal)
    names = Names(language, text.keys())
    clauses = Clauses(text, names, Terms(names, text.operators, frozenset()))
    clauses.add(text.clauses)
    if not text.queries:
        advice = "end the program with one, such as '?- att(secret).', or give it with -q"
        raise source.place(len(source.text.rstrip())).error(f"there is no query; {advice}")
    query = clauses.query(text.queries[0])
    if len(text.queries) > 1:
        advice = "join goals that must all hold with ',', or choose a query with -q"
        place = text.queries[1].place
        raise place.error(f"this is a second query, but a program has one; {advice}")
    own = [*clauses.found, query]
    notes = [*source.notes, *_settle_built_ins(clauses, text)]
    theory, everything = names.theory(), [*clauses.found, query]
    notes += names.notes.values()
    if clauses.tests:
        notes += islice(unground_tests(everything, clauses.tests, budget), MAX_NOTES)
    slips = name_notes(own, text.dynamic | LISTS.keys(), theory) + term_notes(own, names.scope)
    notes += slips + safety_notes(clauses.found, [query], theory, names.written, slips)
    return finished(clauses.found, query, theory, notes)


def _settle_built_ins(clauses: Clauses, text: Text) -> Iterator[str]:
    """Each goal that Prolog would answer by itself is given clauses, refused, or noted."""
    defined = {each.head.signature for each in clauses.found if each.head}
    for signature, (sentence, node) in list(clauses.calls.items()):
        name = quoted("{}/{}".format(*signature))
        if signature in defined and signature in FIXED:
            yield (
                f"{sentence.place}: {name} means just this program's clauses for it, where Prolog "
                "would use its built-in predicate; rename it"
            )
        elif signature in defined or (signature in text.dynamic and signature not in FIXED):
            continue
        elif signature in LISTS:
            _load(signature, clauses, text.budget)
            if "lists" not in text.libraries:
                yield (
                    f"{sentence.place}: {name} has no clause here, and was taken from Prolog's "
                    "library; if that is meant, add ':- use_module(library(lists)).'"
                )
        elif signature in FIXED or signature in SYSTEM or signature in LIBRARY:
            cause = f"{name} is one of Prolog's built-in predicates, which are not supported"
            advice = "remove it, or give it clauses"
            raise sentence.source.error(
                node.at, ARITHMETIC if signature[0] in _ON_NUMBERS else f"{cause}; {advice}"
            )


def _load(signature: Signature, clauses: Clauses, budget: Budget) -> None:
    library = Text(budget)
    library.read(Listing(LISTS[signature], Place()))
    clauses.add(library.clauses, "library(lists)")
