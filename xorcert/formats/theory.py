"""Theories as JSON, and rewrite rules as text."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from xorcert.errors import InputError, Place
from xorcert.limits import Budget
from xorcert.messages import quoted
from xorcert.spelling import SORTED, Spelling, in_backticks, stray, written
from xorcert.syntax.names import Scope, canonical, is_numeral, looks_like_variable, require_sort
from xorcert.syntax.parser import parse_term
from xorcert.syntax.strict_json import choice, expect, fields, kind
from xorcert.terms import Atom, Term, atoms_in
from xorcert.theories import TOP, Rule, Theory

KEYS = ("sorts", "sums", "symbols", "commutative", "rules", "homomorphism", "numerals")
_REMARKS = ("note", "source", "$schema")

_ARROW = re.compile(r"`[^`]*`|(?<![\w'.])'[^']*'|(-+>|→|=>)")


@contextmanager
def at(place: Place) -> Iterator[None]:
    """Give a place to an error that has none."""
    try:
        yield
    except InputError as error:
        raise (error if error.place else place.error(error.cause)) from None


def theory_from_json(value: Any, place: Place, budget: Budget | None = None) -> Theory:
    """Read a theory's shape and names. Whether it is admissible is asked elsewhere."""
    budget = budget or Budget()
    value = dict(value) if isinstance(value, Mapping) else value
    fields(value, place, "a theory", (), (*KEYS, *_REMARKS))
    numerals = choice(value.get("numerals", "opaque"), ("bits", "opaque"), place, "kind of numeral")
    declared = expect(value.get("sorts", {}), dict, place, "'sorts'")
    with at(place.inside("sorts")):
        theory = Theory(tuple((_sort_name(name), ()) for name in declared), bits=numerals == "bits")
    sorts = []
    for name, above in declared.items():
        budget.remaining()
        inner = place.inside(f"sort {quoted(name)}")
        sorts.append((name, _sorts(above, theory, inner, "the list of supersorts")))
    symbols: dict[str, str] = {}
    for name, sort in expect(value.get("symbols", {}), dict, place, "'symbols'").items():
        budget.remaining()
        with at(inner := place.inside(f"symbol {quoted(str(name))}")):
            if (name := _symbol(name, inner)) in symbols:
                raise InputError("this symbol is listed twice")
            if theory.bits and is_numeral(name) and name != "0":
                raise InputError("a bit pattern is a sum, and cannot be given a sort")
            symbols[name] = require_sort(expect(sort, str, inner, "a symbol's sort"), theory)
    with at(inner := place.inside("commutative")):
        listed = expect(value.get("commutative", []), list, place, "'commutative'")
        commutative = tuple(dict.fromkeys(function_name(name, inner) for name in listed))
    theory = theory._replace(
        sorts=tuple(sorts),
        sums=_sorts(value.get("sums", []), theory, place.inside("sums"), "'sums'"),
        symbols=tuple(symbols.items()),
        commutative=commutative,
        homomorphism=_homomorphism(value.get("homomorphism"), place.inside("homomorphism")),
    )
    scope = _RuleScope(theory)
    scope.budget = budget
    rules = enumerate(expect(value.get("rules", []), list, place, "'rules'"), 1)
    return theory._replace(
        rules=tuple(_rule(x, scope, place.inside(f"rule {n}")) for n, x in rules)
    )


def _sort_name(name: Any) -> str:
    if not isinstance(name, str) or not SORTED.fullmatch(f"X:{name}") or ":" in name:
        raise InputError(f"{quoted(str(name))} is no name for a sort; use letters, digits and '_'")
    return name


def _sorts(value: Any, theory: Theory, place: Place, what: str) -> tuple[str, ...]:
    with at(place):
        names = [expect(name, str, place, "a sort") for name in expect(value, list, place, what)]
        return tuple(require_sort(name, theory) for name in dict.fromkeys(names))


def _symbol(value: Any, place: Place) -> str:
    return canonical(expect(value, str, place, "a symbol").strip().strip("`"))


def function_name(value: Any, place: Place) -> str:
    with at(place):
        if is_numeral(name := _symbol(value, place)) or name.lower() == "xor":
            raise InputError(f"{quoted(name)} cannot be the name of a function here")
        return name


def _homomorphism(value: Any, place: Place) -> str | None:
    if isinstance(value, list) and len(value) > 1:
        second = quoted(str(value[1]))
        raise place.error(f"only one homomorphism is supported, and {second} is a second")
    if value is not None and not isinstance(value, str):
        raise place.error(f"the homomorphism must be the name of one symbol, not {kind(value)}")
    return None if value is None else function_name(value, place)


class _RuleScope(Scope):
    """Symbols keep their roles over all rules. Each rule has variables of its own."""

    is_plain = False

    def __init__(self, theory: Theory) -> None:
        super().__init__(lambda _: False, theory)

    def term(self, name: str) -> Term:
        if name in self.sorts:
            return Term((Atom(f"{name}:{self.sorts[name]}", (), True),))
        return Term((Atom(name, (), True),)) if looks_like_variable(name) else self.constant(name)

    def ticked(self, name: str) -> Term:
        is_variable = name.rpartition(":")[2] in (*dict(self.theory.sorts), TOP) and ":" in name[1:]
        return Term((Atom(name, (), True),)) if is_variable else self.constant(name)

    def sorted(self, stem: str, sort: str) -> Atom:
        if (other := self.sorts.setdefault(stem, require_sort(sort, self.theory))) != sort:
            raise InputError(f"{quoted(stem)} has the sort {sort} here, but {other} elsewhere")
        return Atom(f"{stem}:{sort}", (), True)


def _rule(text: Any, scope: _RuleScope, place: Place) -> Rule:
    arrows = [found for found in _ARROW.finditer(expect(text, str, place, "a rule")) if found[1]]
    if len(arrows) != 1:
        offset = arrows[1].start() if arrows else max(text.find("="), 0)
        raise place.error_at(text, offset, "a rule is written 'left -> right', with one arrow")

    def read() -> Rule:
        left = parse_term(text[: arrows[0].start()], scope, place)
        return Rule(left, parse_term(text, scope, place, arrows[0].end()))

    scope.sorts, known = {}, dict(scope.known)
    rule = read()
    if scope.sorts:  # a sort given once holds for the variable's earlier uses too
        scope.known = known
        rule = read()
    return rule


def rule_text(rule: Rule, theory: Theory | None = None) -> str:
    """Write a rule so that it reads back, whatever the case of its names."""
    atoms = atoms_in(rule)
    sorts = None if theory is None else (*dict(theory.sorts), TOP)
    parts = {atom: _stem_and_sort(atom, sorts) for atom in atoms if not atom.args}
    stems = Counter(stem for stem, _ in parts.values())

    def spell(atom: Atom) -> str:
        stem, sort = parts[atom]
        is_plain = stray(stem) is None and written(stem) == stem
        if not atom.is_variable:
            is_doubtful = looks_like_variable(stem) or ":" in stem
            return in_backticks(stem) if is_doubtful else written(stem)
        if not sort and is_plain and looks_like_variable(stem):
            return stem
        name = f"{stem}:{sort or TOP}"
        return name if is_plain and stems[stem] == 1 else in_backticks(name)

    spelling = Spelling(rule, atoms, 0, huge=2**62, spell=spell)
    return f"{spelling.term(rule.left)} -> {spelling.term(rule.right)}"


def _stem_and_sort(atom: Atom, sorts: tuple[str, ...] | None) -> tuple[str, str]:
    found = SORTED.fullmatch(atom.name) if atom.is_variable else None
    return (found[1], found[2]) if found and (not sorts or found[2] in sorts) else (atom.name, "")


def theory_to_json(theory: Theory) -> dict[str, Any]:
    parts = (
        {name: list(above) for name, above in theory.sorts},
        list(theory.sums),
        dict(theory.symbols),
        list(theory.commutative),
        [rule_text(rule, theory) for rule in theory.rules],
        theory.homomorphism,
        "bits" if theory.bits else None,
    )
    return {key: part for key, part in zip(KEYS, parts, strict=True) if part}
