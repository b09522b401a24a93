"""The theory in which some terms of a module are read: no more of the module than they reach."""

from collections.abc import Sequence

from xorcert.algebra.rewriting import applier_in
from xorcert.checker.admission import Inadmissible, admit
from xorcert.errors import InputError
from xorcert.languages.maude.signatures.signature import Variable
from xorcert.languages.maude.signatures.trees import Tree
from xorcert.languages.maude.theories.equations import Equation
from xorcert.languages.maude.theories.flat import FlatModule, Reach
from xorcert.languages.maude.theories.hierarchy import Hierarchy
from xorcert.languages.maude.theories.translation import Translator
from xorcert.languages.maude.theories.xor_axioms import COHERENCE, Xor, foreign
from xorcert.messages import quoted
from xorcert.theories import FREE, TOP, UNIT, Rule, Theory


class Reading:
    """`terms` are the `sides` as ours, in `theory`, and `sorts` are their variables' sorts.

    The theory covers `others` too. With `top`, sorts are kept even where they exclude nothing.
    """

    def __init__(
        self,
        module: FlatModule,
        sides: Sequence[Tree],
        others: Sequence[Tree] = (),
        top: str | None = None,
    ) -> None:
        self.module = module
        self.reach = reach = module.reach([*sides, *others])
        is_plain = module.sorting.can_drop(reach.trees, reach.xor, reach.rules, reach.homomorphisms)
        hierarchy, xor = None, reach.xor
        if top or not is_plain:
            hierarchy, xor = _hierarchy(module, reach, top or TOP)
        self.translator = Translator(xor, hierarchy.name_of if hierarchy else lambda _: TOP)
        self.terms = [self.translator.term(side) for side in sides]
        self.sorts = {
            name: sort
            for head, name in self.translator.names.items()
            if isinstance(head, Variable) and (sort := self.translator.sort_of(head)) != TOP
        }
        self.theory = self._theory(hierarchy, xor)
        self._hierarchy = hierarchy

    def notes(self) -> list[str]:
        sorts = self._hierarchy.renamings() if self._hierarchy else []
        renamings = [*self.translator.renamings(self.translator.names), *sorts]
        return [*self.missing_axioms(), *([", ".join(renamings)] if renamings else [])]

    def require_consequences(self) -> None:
        """Refuse an equation that is no rule, unless it says nothing new."""
        follows = self.module.follows
        for operator, equation, remark in self.reach.doubtful:
            if equation not in follows:
                follows[equation] = _follows(self.module, equation)
            if not follows[equation]:
                raise self.reach.refusal(operator, foreign(equation, remark))

    def _theory(self, hierarchy: Hierarchy | None, xor: Xor | None) -> Theory:
        reach, name = self.reach, self.translator.name
        rules: dict[Rule, Equation] = {}
        for equation in sorted(reach.rules, key=lambda each: each.token.place):
            if equation.sides:
                rules.setdefault(self.translator.rule(*equation.sides), equation)
        commutative = [name(each) for each in reach.operators if each.axioms == ["comm"]]
        theory = Theory(commutative=tuple(sorted(commutative)), rules=tuple(rules))
        if hierarchy and (sorts := hierarchy.supersorts()):
            names, unit = hierarchy.names, xor.unit if xor else None
            symbols = {
                UNIT if operator is unit else name(operator): names[sort]
                for operator, sort in hierarchy.results.items()
                if names[sort] != TOP and not (operator is unit and sort in hierarchy.sums)
            }
            sums = tuple(names[sort] for sort in hierarchy.sums if names[sort] != TOP)
            theory = theory._replace(sorts=sorts, sums=sums, symbols=tuple(sorted(symbols.items())))
        for h, equation in reach.homomorphisms.items():
            if theory != FREE:
                other = next(key for key, value in theory._asdict().items() if value)
                raise reach.refusal(
                    h,
                    f"is a homomorphism by the equation at {equation.token.place}, "
                    f"which cannot be combined with {_WHAT[other]}",
                )
            theory = Theory(homomorphism=name(h))
        try:
            admit(theory, reach.trees[0].token.file.budget if reach.trees else None)
        except Inadmissible as error:
            blamed = [list(rules.values())[number - 1] for number in error.rules]
            if not blamed:
                raise reach.trees[0].token.error(error.cause) from None
            places = " and ".join(str(equation.token.place) for equation in blamed)
            head = next(each for each in reach.operators if each in blamed[0].heads)
            cause = f"is subject to the equation at {places}, which is not admissible"
            raise reach.refusal(head, f"{cause}: {error.cause}") from None
        return FREE if theory == FREE else theory

    def missing_axioms(self) -> list[str]:
        xor = self.reach.xor
        if not xor or not self.reach.has_sums:
            return []
        notes = []
        for pattern, text in xor.written().items():
            stated = [axiom.equation for axiom in xor.axioms if axiom.pattern == pattern]
            if xor.has_identity and pattern != COHERENCE:
                continue
            if not stated:
                remedy = f" (to mend that, {xor.remedy()})" if xor.has_identity else ""
                notes.append(
                    f"{quoted(self.module.signature.name)} lacks the XOR axiom {text}{remedy}"
                )
            elif not any(equation.is_variant for equation in stated):
                notes.append(
                    f"Maude unifies without the XOR axiom {text} at {stated[0].token.place}, "
                    "which is not an executable [variant] equation"
                )
        return [f"{note}; the problem is taken modulo full XOR" for note in notes]


_WHAT = {
    "sorts": "sorts",
    "commutative": "commutative symbols",
    "rules": "other equations",
    "homomorphism": "a second homomorphism",
}


def _hierarchy(module: FlatModule, reach: Reach, top: str) -> tuple[Hierarchy, Xor | None]:
    """An XOR that cannot be sorted is left out where no sum is reached."""
    try:
        return Hierarchy(module, reach, reach.xor, top), reach.xor
    except InputError:
        if reach.has_sums or not reach.xor:
            raise
    return Hierarchy(module, reach, None, top), None


def _follows(module: FlatModule, equation: Equation) -> bool:
    try:
        reading = Reading(module, equation.sides or ())
    except InputError:
        return False
    lhs, rhs = map(applier_in(reading, {}, equation.token.file.budget), reading.terms)
    return lhs == rhs
