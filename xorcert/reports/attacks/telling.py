"""Telling an attack step by step: what the attacker holds, and his recipes over it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from xorcert.reports.attacks.account import ATTACKER, Cancellation, Point, Step, Summand
from xorcert.reports.notation import LONG, SHORT, Notation
from xorcert.terms import Term, atoms_in, cancel, xor

# What a recipe does last.
HOLD, BUILD, SPLIT, OPEN, ADD = "hold", "build", "split", "open", "add"
# In a recipe h(k) says that the attacker knows k, but nobody reads pk(k) so.
_KEY = re.compile("pk|vk|pub", re.IGNORECASE)


class Recipe(NamedTuple):
    """How the attacker gets `value`. `label` and `line` are those of a destructor."""

    kind: str
    value: Term
    args: tuple[Recipe, ...] = ()
    label: str = ""
    line: int = 0


class Phrase(NamedTuple):
    """A recipe as text, with the steps that it cites."""

    text: str
    uses: tuple[int, ...] = ()


class Teller:
    """Collects steps. `constructors` are the symbols that the attacker can apply."""

    def __init__(self, notation: Notation, constructors: Collection[str]) -> None:
        self.notation, self.constructors = notation, constructors
        self.steps: list[Step] = []
        self.held: dict[Term, Phrase] = {}
        self._cited_part = ""
        self._built: dict[Term, Phrase] = {}
        self._parts: set[Term] = set()
        self._shown: set[tuple[tuple[Summand, ...], ...]] = set()

    def add(self, step: Step) -> int:
        uses = tuple(sorted(set(step.uses)))
        self.steps.append(step._replace(names=self.notation.new_names(), uses=uses))
        return len(self.steps)

    def point(self, text: str, details: Sequence[str], uses: Iterable[int]) -> Point:
        return Point(text, tuple(details), self.notation.new_names(), tuple(sorted(set(uses))))

    def legend(self) -> list[str]:
        whole, _, place = self._cited_part.rpartition(".")
        return [f"{self._cited_part} is part {place} of {whole}."] if whole else []

    def hear(self, step: Step, message: Term) -> int:
        """Add an output that the attacker reads."""
        if self.is_plain(message):
            name, text = "", self.notation.term(message)
        else:
            name, text = self.notation.define(message, "m")
        said = f"{name} = {text}" if name else text
        number = self.add(step._replace(text=said, message=text, peer=step.peer or ATTACKER))
        self.hold(message, name, number)
        return number

    def send(self, step: Step, recipes: Sequence[Recipe]) -> int:
        """Add an input that the attacker supplies, after the work that it takes."""
        phrases = [self.phrase(recipe) for recipe in recipes]
        message = " and ".join(self.notation.quoted(recipe.value) for recipe in recipes)
        texts = [self._forged(r.value, each.text) for r, each in zip(recipes, phrases, strict=True)]
        step = step._replace(text=" and ".join(texts), uses=step.uses + _uses(phrases))
        return self.add(step._replace(message=message, peer=ATTACKER))

    def _forged(self, value: Term, text: str) -> str:
        """Name a message that the attacker builds, if it is long and later ones hold it."""
        notation = self.notation
        if value in self.held or len(value) != 1 or len(notation.quoted(value)) <= SHORT:
            return text
        notation.count(value)
        if value[0] not in notation.repeated:
            return text
        name = notation.fresh("m")
        notation.call(value, name)
        self.held[value] = Phrase(name, (len(self.steps) + 1,))
        return f"{name} = {text}"

    def fold(self, step: Step) -> int:
        """Add a step, as a part of the last one if the same session did the same there."""
        last = self.steps[-1] if self.steps else None
        if not last or (last.action, last.column) != (step.action, step.column):
            return self.add(step)
        self.steps.pop()
        self.steps.append(
            last._replace(
                text=f"{last.text}, {step.text}",
                details=last.details + step.details,
                sums=last.sums + step.sums,
                names=last.names + self.notation.new_names(),
                uses=tuple(sorted({*last.uses, *step.uses} - {len(self.steps) + 1})),
                more_lines=(*last.more_lines, step.line),
            )
        )
        return len(self.steps)

    def amend(
        self, details: Sequence[str], sums: Sequence[Cancellation], lines: Sequence[int]
    ) -> None:
        last = self.steps[-1]
        self.steps[-1] = last._replace(
            details=(*last.details, *details),
            sums=(*last.sums, *sums),
            names=last.names + self.notation.new_names(),
            more_lines=(*last.more_lines, *lines),
        )

    def hold(self, value: Term, name: str, number: int) -> None:
        """From step `number` on, the attacker has `value`, and each part of it."""
        stack = [(value, name)]
        while stack:
            part, path = stack.pop()
            if part in self.held:
                continue
            stands_alone = self.is_plain(part) and not (name and part == value)
            text = self.notation.quoted(part) if stands_alone else path
            self.held[part] = Phrase(text, (number,))
            if text != name and text == path:
                self._parts.add(part)
            if self.notation.is_tuple(part):
                parts = enumerate(self.notation.parts(part), 1)
                stack += reversed([(inner, f"{path}.{place}") for place, inner in parts])

    def is_plain(self, value: Term) -> bool:
        """Say whether a value can stand for itself in a recipe, as `na` or `pk(skB)` can."""
        if len(self.notation.quoted(value)) > SHORT:
            return False
        if self.notation.is_named(value):
            return True
        if self.notation.is_tuple(value):
            return all(map(self.is_plain, value[0].args))
        if len(value) != 1:
            return not value
        (atom,) = value
        if atom.name not in self.constructors or not atom.args:
            return all(len(argument) < 2 for argument in atom.args)
        return bool(_KEY.search(atom.name)) and len(atom.args) == 1 and self.is_plain(atom.args[0])

    def phrase(self, recipe: Recipe) -> Phrase:
        """Write a recipe. Building and splitting stay in line; all other work becomes steps."""
        value = recipe.value
        if recipe.kind == SPLIT and value not in self.held:
            self.phrase(recipe.args[0])
        if value in self.held:
            if value in self._parts:
                self._cited_part = self._cited_part or self.held[value].text
            return self.held[value]
        if value in self._built:
            return self._built[value]
        if not value or not recipe.args:
            return Phrase(self.notation.term(value))
        if recipe.kind == SPLIT:
            return self._piece(recipe)
        if recipe.kind == ADD:
            return self._sum(recipe)
        args = [self.phrase(each) for each in recipe.args]
        if recipe.kind == OPEN:
            return self._learn(recipe, _applied(recipe.label, args))
        built = self._construct(recipe, args)
        if len(built.text) > 2 * LONG:
            return self._learn(recipe, built)
        self._built[value] = built
        return built

    def _construct(self, recipe: Recipe, args: list[Phrase]) -> Phrase:
        notation, last = self.notation, args[-1]
        if recipe.value[0].name == notation.dialect.successor and last.text.isdecimal():
            return Phrase(notation.term(recipe.value))
        are_tuples = notation.is_tuple(recipe.value) and notation.is_tuple(recipe.args[-1].value)
        if are_tuples and notation.dialect.nests and last.text.startswith("("):
            args[-1] = last._replace(text=last.text[1:-1])
        return _applied(recipe.label, args)

    def _piece(self, recipe: Recipe) -> Phrase:
        """The tail of a flat tuple has no number. Nor has a part of what the attacker built."""
        if self.notation.is_tuple(recipe.value):
            parts = self.notation.parts(recipe.value)
            if all(part in self.held for part in parts):
                return _applied("", [self.phrase(Recipe(HOLD, part)) for part in parts])
        return self._learn(recipe, _applied(recipe.label or "part", [self.phrase(recipe.args[0])]))

    def _sum(self, recipe: Recipe) -> Phrase:
        operands = self._operands(recipe)
        args = [self.phrase(each) for each in operands]
        if len(args) == 1:
            return args[0]
        written = Phrase(" + ".join(each.text for each in args), _uses(args))
        shown = self.cancellation("", [each.value for each in operands])
        if shown is None:
            self._built[recipe.value] = written
            return written
        return self._learn(recipe, written, (shown,))

    def _operands(self, recipe: Recipe) -> list[Recipe]:
        """Flatten a sum, but keep a name that is won on the way: that is a step worth telling."""
        operands: dict[Term, Recipe] = {}
        stack = list(recipe.args[::-1])
        while stack:
            each = stack.pop()
            is_won = len(each.value) == 1 and self.is_plain(each.value)
            if each.kind == ADD and each.value and not is_won and each.value not in self.held:
                stack += each.args[::-1]
            elif each.value and operands.pop(each.value, None) is None:
                operands[each.value] = each
        return list(operands.values())

    def _learn(self, recipe: Recipe, how: Phrase, sums: tuple[Cancellation, ...] = ()) -> Phrase:
        value, details = recipe.value, []
        if self.is_plain(value):
            name, text = "", f"{self.notation.term(value)} = {how.text}"
        elif recipe.kind == BUILD:
            name = self.notation.fresh("d")
            text = f"{name} = {how.text}"
        else:
            name, written = self.notation.define(value, "d")
            text = f"{name} = {how.text}"
            details = [] if sums else [f"= {written}"]
        verb = "computes" if name else "learns"
        line = recipe.line if recipe.kind == OPEN else 0
        step = Step("compute", ATTACKER, verb, text, line, sums=sums, uses=how.uses)
        message = self.notation.quoted(value)
        self.hold(value, name, self.add(step._replace(details=tuple(details), message=message)))
        return self.held[value]

    def cancellation(self, written: str, values: Sequence[Term]) -> Cancellation | None:
        """Show the sum of normal forms, if something cancels in it."""
        result = cancel(xor(*values))
        if len(result) == sum(map(len, values)):
            return None
        left = Counter(result)
        addends = []
        for value in filter(None, values):
            addends.append(
                tuple(Summand(self.notation.term(Term((x,))), left[x] != 1) for x in value)
            )
            left.subtract(value)
        return Cancellation(written, tuple(addends), self.notation.term(result))

    def cancellations(
        self,
        terms: Iterable[Term],
        evaluate: Callable[[Term], Term],
        write: Callable[[Term], str],
    ) -> tuple[Cancellation, ...]:
        """Show what cancels in the sums of an honest step. `write` gives them as in the source."""
        found = []
        for each in dict.fromkeys(_sums_in(terms)):
            shown = self.cancellation(write(each), [evaluate(Term((atom,))) for atom in each])
            if shown and shown.addends not in self._shown:
                self._shown.add(shown.addends)
                found.append(shown)
        return tuple(found)


def _sums_in(terms: Iterable[Term]) -> Iterator[Term]:
    terms = list(terms)
    inner = [argument for atom in atoms_in(terms) for argument in atom.args]
    return (term for term in (*inner, *terms) if len(term) > 1)


def _uses(phrases: Iterable[Phrase]) -> tuple[int, ...]:
    return tuple(dict.fromkeys(number for each in phrases for number in each.uses))


def _applied(name: str, args: Sequence[Phrase]) -> Phrase:
    return Phrase(f"{name}({', '.join(each.text for each in args)})", _uses(args))
