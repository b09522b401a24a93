"""The theory of a Tamarin model: its builtins, functions, equations and macros.

Rules, lemmas and processes are passed over.
"""

import re
from collections.abc import Callable

from xorcert.checker.admission import admit
from xorcert.errors import InputError, Place
from xorcert.languages.tamarin.builtins import BUILTINS, builtin_language
from xorcert.languages.tamarin.notation import SORTS, Macro, Signature, TamarinScope
from xorcert.languages.tamarin.source import HEADING, Model, Part
from xorcert.limits import Budget
from xorcert.messages import quoted, suggestion
from xorcert.spelling import XOR_CALLS, XOR_WORDS
from xorcert.substitutions import applier
from xorcert.syntax.language import Language
from xorcert.syntax.names import PROBLEM
from xorcert.syntax.parser import parse_term
from xorcert.terms import Term, atoms_in, variable_term, variables_in
from xorcert.theories import Rule, Theory

_NAMED = r"\b(?:rule|lemma|diffLemma|restriction|axiom|test|new|export|tactic:)\s+\w+"
_SECTION = re.compile(rf"'[^'\n]+'|{_NAMED}|(?<![\w~$%#]){HEADING}")
# What can follow a list.
_NEXT = re.compile(
    rf"\s*(?:$|{HEADING}|(?:rule|lemma|diffLemma|equivLemma|diffEquivLemma|restriction|axiom|test"
    r"|options|predicates?|heuristic|tactic|export|process|let|end)\b(?!\s*[/(](?!\s*modulo)))"
)
_COMMA = re.compile(r"\s*,")
_BUILTIN = re.compile(r"\s*([\w-]+)")
_FUNCTION = re.compile(
    r"\s*(\w+)\s*(?:/\s*([0-9]{1,4})\b|\(([\w\s,]*)\)\s*:\s*\w+)(?:\s*\[([^\]]*)\])?"
)
_MACRO = re.compile(r"\s*(\w+)\s*\(([^()]*)\)\s*=")
_HEAD = re.compile(r"\s*(\w+)")
_EQUALS = re.compile(r"\s*=")
_ATOM = re.compile(r"\s*(?:[~%]?'[^'\n]+'|[~$%]?\w+(?:\.[0-9]+)?(?::\w+)?)?\s*")
_BRACKET = re.compile(r"'[^'\n]+'|[(){}<>]")
_INFIX = re.compile(r"\s*(?:XOR\b|[⊕^*]|%?\++)")


def language_from_spthy(text: str, file: str, budget: Budget | None = None) -> Language:
    model = Model(budget or Budget())
    reader = _Reader(file, model.budget)
    has_begun = False
    for part in model.parts(text, file):
        has_begun |= bool(
            re.search(r"\btheory\s+\w+\s+(?:configuration\s*:\s*)?begin\b", part.text)
        )
        reader.read(part)
    if not has_begun and not reader.has_section:
        raise Place(file).error(
            "this is no theory: not JSON, nor Maude's source, nor a Tamarin model"
        )
    return reader.language()._replace(notes=tuple(model.notes))


class _Reader:
    """Declarations count from where they stand, as in Tamarin."""

    def __init__(self, file: str, budget: Budget) -> None:
        self.file = file
        self.budget = budget
        self.functions = dict(BUILTINS["pairing"][0])
        self.builtins: list[str] = []
        self.rules: list[tuple[Rule, Place]] = []
        self.macros: list[Macro] = []
        self.symbols: dict[str, str] = {}  # the sorts of quoted constants in equations
        self.refused: dict[str, str] = {}
        self.has_section = False
        self.text, self.place = "", Place()

    def error(self, at: int, cause: str) -> InputError:
        blank = len(self.text[at : at + 1000]) - len(self.text[at : at + 1000].lstrip())
        return self.place.error_at(self.text, at + blank, cause)

    def read(self, part: Part) -> None:
        self.text, self.place, at = part.text, Place(part.file), part.start
        items: dict[str, Callable[[int], int]] = {
            "builtins": self.builtin,
            "function": self.function,
            "functions": self.function,
            "equations": self.equation,
            "macros": self.macro,
        }
        while found := _SECTION.search(self.text, at):
            at = found.end()
            self.has_section |= bool(found[1])
            while found[1] and not _NEXT.match(self.text, at):
                self.budget.remaining()
                at = items[found[1]](at)
                if comma := _COMMA.match(self.text, at):
                    at = comma.end()
                elif not _NEXT.match(self.text, at):
                    raise self.error(at, f"expected a comma, or the end of the {found[1]}")

    def declare(self, name: str, arity: int, at: int) -> None:
        if name in ("zero", *XOR_WORDS, *XOR_CALLS) or name.isdigit():
            cause = f"{quoted(name)} is reserved, and cannot be declared"
            raise self.error(at, cause + "; for XOR, write `builtins: xor`" * (not name.isdigit()))
        if (other := self.functions.setdefault(name, arity)) != arity:
            raise self.error(at, f"{quoted(name)} has the arity {arity} here, but {other} earlier")

    def builtin(self, at: int) -> int:
        found = _BUILTIN.match(self.text, at)
        if not found or found[1] not in BUILTINS:
            name = found[1] if found else ""
            raise self.error(at, f"unknown builtin {quoted(name)}; {suggestion(name, BUILTINS)}")
        self.builtins.append(found[1])
        for name, arity in BUILTINS[found[1]][0].items():
            self.declare(name, arity, at)
        if found[1] in ("diffie-hellman", "bilinear-pairing"):
            self.refused["one"] = "it is the unit of products in Diffie-Hellman"
        return found.end()

    def function(self, at: int) -> int:
        if not (found := _FUNCTION.match(self.text, at)):
            raise self.error(at, "expected a function with its arity, such as mac/2")
        name, arity, types, attributes = found.groups()
        self.declare(name, int(arity) if arity else len(re.findall(r"\w+", types)), at)
        for attribute in re.findall(r"[^\s,]+", attributes or ""):
            if attribute not in ("private", "destructor", "constructor"):  # such as AC
                self.refused[name] = f"{self.line(at)} declares it {quoted(attribute)}"
        return found.end()

    def line(self, at: int) -> Place:
        blank = re.compile(r"\s*").match(self.text, at)
        return self.place._replace(line=self.text.count("\n", 0, blank.end() if blank else at) + 1)

    def scope(self) -> TamarinScope:
        signature = Signature(tuple(self.functions.items()), tuple(self.macros), self.file)
        scope = TamarinScope(signature, Theory(SORTS))
        scope.mode, scope.budget = PROBLEM, self.budget
        return scope

    def end_of_term(self, at: int) -> int:
        """Find where a term ends: nothing marks the end of a list."""
        at = self.end_of_operand(at)
        while infix := _INFIX.match(self.text, at):
            at = self.end_of_operand(infix.end())
        return at

    def end_of_operand(self, at: int) -> int:
        while True:
            at, closer = _ATOM.match(self.text, at).end(), ""  # type: ignore[union-attr]
            if self.text.startswith(("(", "{", "<"), at):
                depth, opened = 0, at
                for bracket in _BRACKET.finditer(self.text, at):
                    depth += (bracket[0] in "({<") - (bracket[0] in ")}>")
                    if not depth:
                        at, closer = bracket.end(), bracket[0]
                        break
                else:
                    raise self.error(opened, "this is never closed")
            if closer != "}":  # f{s}t goes on
                return at

    def term(self, at: int, end: int, scope: TamarinScope) -> Term:
        term = parse_term(self.text[:end], scope, self.place, at)
        for event, name in scope.events:
            if event == "undeclared":
                raise self.error(at, f"the function {quoted(name)} is not declared before this")
        return term

    def equation(self, at: int) -> int:
        scope, middle = self.scope(), self.end_of_term(at)
        if not (equals := _EQUALS.match(self.text, middle)):
            self.term(at, middle, scope)  # a fault in it is the better thing to report
            raise self.error(middle, "expected '='")
        end = self.end_of_term(equals.end())
        try:
            left, right = self.term(at, middle, scope), self.term(equals.end(), end, scope)
        except InputError as error:  # such as Diffie-Hellman, which a problem may not need
            head = _HEAD.match(self.text, at)
            is_call = head and self.end_of_operand(at) == middle and head[1] in self.functions
            if not (head and is_call and "not supported" in error.cause):
                raise
            self.refused[head[1]] = f"{error.place}: {error.cause}"
            return end
        self.symbols |= dict(scope.final_theory().symbols)
        names: dict[str, str] = {}
        for name in variables_in([left, right]):
            stem = name.lstrip("~$")
            stem = stem[0].upper() + stem[1:] if stem[0].upper().isupper() else f"X{stem}"
            while stem in names.values():
                stem += "'"
            names[name] = stem
        for name, sort in scope.sorts.items():
            names[name] += f":{sort}"
        self.rules.append((_renamed(Rule(left, right), names), self.line(at)))
        return end

    def macro(self, at: int) -> int:
        if not (found := _MACRO.match(self.text, at)):
            raise self.error(at, "expected a macro such as m(x) = h(x)")
        scope, end = self.scope(), self.end_of_term(found.end())
        texts = [text for text in found[2].split(",") if text.strip()]
        if found[1] in self.functions:
            raise self.error(at, f"{quoted(found[1])} is declared already")
        try:
            parameters = [parse_term(text, scope, self.line(at)) for text in texts]
            names = tuple(dict.fromkeys(x[0].name for x in parameters if x and x[0].is_variable))
            if len(names) < len(texts):
                raise self.error(at, "its parameters must be different variables")
            scope.refused = self.refused
            self.macros.append(Macro(found[1], names, self.term(found.end(), end, scope)))
        except InputError as error:  # such as Diffie-Hellman, which a problem may not need
            self.refused[found[1]] = f"{error.place}: {error.cause}"
        self.declare(found[1], len(texts), at)
        return end

    def supported(self, rules: list[tuple[Rule, Place]]) -> list[tuple[Rule, Place]]:
        """Drop the rules that reach a refused symbol, and refuse the symbols that they rewrite."""
        while True:
            self.budget.remaining()
            kept = []
            for rule, place in rules:
                names = (atom.name for atom in atoms_in(rule) if not atom.is_variable)
                name = next(filter(self.refused.__contains__, names), None)
                if name is None or len(rule.left) != 1 or rule.left[0].is_variable:
                    kept.append((rule, place))
                else:
                    reason = f"its equation needs {quoted(name)}: {self.refused[name]}"
                    self.refused.setdefault(rule.left[0].name, reason)
            if len(kept) == len(rules):
                return kept
            rules = kept

    def language(self) -> Language:
        theory = builtin_language(self.builtins).theory
        rules: dict[Rule, tuple[Rule, Place]] = {}
        built_in = [(rule, Place(self.file)) for rule in theory.rules]
        for rule, place in self.supported([*built_in, *self.rules]):
            # Tamarin prints the builtins' equations into the theories that it saves.
            names = enumerate(variables_in(rule))
            same = _renamed(rule, {x: f"X{n}:{x.partition(':')[2]}" for n, x in names})
            rules.setdefault(same, (rule, place))
        places = [place for _, place in rules.values()]
        theory = theory._replace(
            rules=tuple(rule for rule, _ in rules.values()), symbols=tuple(self.symbols.items())
        )
        try:
            admit(theory)
        except InputError as error:
            blamed = [places[number - 1] for number in getattr(error, "rules", ())]
            raise max([Place(self.file), *blamed], key=lambda at: at.line).error(
                error.cause
            ) from None
        signature = Signature(tuple(self.functions.items()), tuple(self.macros), self.file)
        return Language(theory, signature, tuple(self.refused.items()))


def _renamed(rule: Rule, names: dict[str, str]) -> Rule:
    return Rule(*map(applier({old: variable_term(new) for old, new in names.items()}), rule))
