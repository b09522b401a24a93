"""From a model's declarations to a theory. What is unsupported bars only what it reaches."""

from collections import Counter
from collections.abc import Callable, Iterable

from xorcert.checker.admission import Inadmissible, admit
from xorcert.errors import InputError, Place
from xorcert.languages.tamarin.builtins import BUILTINS, builtin_language
from xorcert.languages.tamarin.notation import (
    CONSTANT_SORTS,
    SIGILS,
    Macro,
    Signature,
    expanded,
)
from xorcert.limits import MAX_NESTING, Budget
from xorcert.messages import quoted
from xorcert.spelling import RESERVED
from xorcert.substitutions import Rewrite, applier, rewriter
from xorcert.syntax.language import Language
from xorcert.terms import ZERO, Atom, Term, atoms_in, variable_term, variables_in, xor
from xorcert.theories import Rule

Equation = tuple[Rule, Place]


class Declarations:
    """`refused` gives a reason for each symbol that no problem may use."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.builtins: list[str] = []
        self.functions = dict(BUILTINS["pairing"][0])
        self.blame: dict[str, Callable[[str], InputError]] = {}  # points at a declaration
        self.associative: dict[str, Place] = {}
        self.equations: list[Equation] = []
        self.macros: list[Macro] = []
        self.macro_names: set[str] = set()
        self.refused: dict[str, str] = {}

    def refuse(self, name: str, objection: InputError) -> None:
        self.refused.setdefault(name, f"{objection.place}: {objection.cause}")


def language_of(declared: Declarations, budget: Budget) -> Language:
    _refuse_macros_in_equations(declared)
    own = _own_xor(declared)
    _require_free_names(declared, own)
    macros = _expanded_macros(declared, own, budget)
    theory = builtin_language(declared.builtins).theory
    equations = [(rule, Place(declared.file)) for rule in theory.rules]
    equations += _with_sums(declared, own, budget)
    rules: dict[Rule, Equation] = {}
    for rule, place in _supported(equations, declared.refused, budget):
        # Tamarin prints the builtins' equations into the theories that it saves.
        numbered = {x: f"X{n}:{x.partition(':')[2]}" for n, x in enumerate(variables_in(rule))}
        rules.setdefault(_renamed(rule, numbered), (rule, place))
    constants = _symbols(side for rule, _ in rules.values() for side in rule)
    theory = theory._replace(
        rules=tuple(rule for rule, _ in rules.values()),
        symbols=tuple((x, CONSTANT_SORTS[x[0]]) for x in constants if x[0] in CONSTANT_SORTS),
    )
    try:
        admit(theory, budget)
    except Inadmissible as error:
        places = [place for _, place in rules.values()]
        blamed = [Place(declared.file), *(places[number - 1] for number in error.rules)]
        raise max(blamed, key=lambda place: place.line).error(error.cause) from None
    signature = Signature(
        tuple(declared.functions.items()),
        tuple(macros),
        declared.file,
        infixes=tuple(macro.name for macro in own if macro.parameters),
        has_zero="xor" in declared.builtins or "zero" in declared.functions,
    )
    return Language(theory, signature, tuple(declared.refused.items()))


def _symbols(terms: Iterable[Term]) -> list[str]:
    return list(dict.fromkeys(atom.name for atom in atoms_in(terms) if not atom.is_variable))


def _head(rule: Rule) -> str | None:
    return rule.left[0].name if len(rule.left) == 1 and not rule.left[0].is_variable else None


def _refuse_macros_in_equations(declared: Declarations) -> None:
    """Tamarin expands no macro there, so the equation does not mean what it seems to."""
    for rule, place in declared.equations:
        used = [name for name in _symbols(rule) if name in declared.macro_names]
        if used and (head := _head(rule)):
            cause = f"its equation holds the macro {quoted(used[0])}, which Tamarin does not expand"
            declared.refuse(head, place.error(f"{cause} there; write the term out"))


def _own_xor(declared: Declarations) -> list[Macro]:
    """Return, as macros, the AC symbol that is XOR and its unit. Refuse the other AC symbols."""
    own: list[Macro] = []
    for name, place in declared.associative.items():
        found = _as_xor(name, declared)
        if not found:
            reason = "but its equations are not just those of XOR"
        elif own or "xor" in declared.builtins:
            reason = (
                "with the equations of XOR, but the model has another XOR, and only one is read"
            )
        else:
            own = found
            continue
        declared.refused.setdefault(name, f"{place} declares it 'AC', {reason}")
    return own


def _as_xor(name: str, declared: Declarations) -> list[Macro]:
    """Its equations must hold of XOR. Any two of x+x = 0, x+0 = x and x+x+y = y give the third."""
    laws = [rule for rule, _ in declared.equations if _head(rule) == name]
    units = [x for x in _symbols(side for law in laws for side in law) if x != name]
    if len(units) != 1 or declared.functions.get(units[0]) != 0:
        return []
    unit, x, y = units[0], variable_term("x"), variable_term("y")
    is_defined = any(_head(rule) == unit for rule, _ in declared.equations)
    if is_defined or name in declared.refused or unit in declared.refused:
        return []
    macros = [Macro(name, ("x", "y"), xor(x, y)), Macro(unit, (), ZERO)]
    as_sum = _expander({macro.name: macro for macro in macros}, Budget())
    if any(as_sum(left) != as_sum(right) for left, right in laws):
        return []
    shapes = {_shape(law) for law in laws}
    wanted = {((0, 2), 1), ((1, 1), 0), ((0, 1, 2), 0)}
    return macros if len(shapes & wanted) >= 2 else []


def _shape(law: Rule) -> tuple[tuple[int, ...], int] | None:
    """Count the units and each variable on the left, and the units on the right."""
    summands: Counter[Atom] = Counter()
    waiting = list(law.left)
    while waiting:
        if (atom := waiting.pop()).args:
            waiting += xor(*atom.args)
        else:
            summands[atom] += 1
    variables = [atom for atom in summands if atom.is_variable]
    has_sorts = any(atom.name[0] in SIGILS for atom in variables)
    if has_sorts or len(law.right) != 1 or law.right[0].args:
        return None
    counts = sorted(summands[atom] for atom in variables)
    return (summands.total() - sum(counts), *counts), int(not law.right[0].is_variable)


def _require_free_names(declared: Declarations, own: list[Macro]) -> None:
    """A problem reads these names as XOR, its unit and numerals, whatever the model says."""
    allowed = {m.name for m in own if m.name in (RESERVED if m.parameters else ("zero", "0"))}
    for name, blame in declared.blame.items():
        if name not in allowed and (name in ("zero", *RESERVED) or name.isdigit()):
            cause = f"{quoted(name)} is reserved, and cannot be declared"
            raise blame(cause if name.isdigit() else f"{cause}; for XOR, write `builtins: xor`")


def _expander(macros: dict[str, Macro], budget: Budget) -> Rewrite:
    def expand(atom: Atom) -> tuple[Atom, ...]:
        if atom.is_variable or atom.name not in macros:
            return (atom,)
        return expanded(macros[atom.name], atom.args, MAX_NESTING)

    return rewriter(expand, budget, expand)


def _expanded_macros(declared: Declarations, own: list[Macro], budget: Budget) -> list[Macro]:
    """Expand the macros in each other, and give their variables the names that a problem would."""
    macros = {macro.name: macro for macro in own}
    for name, parameters, body in declared.macros:
        for other in sorted(declared.refused.keys() & _symbols([body]) & declared.macro_names):
            declared.refused.setdefault(name, declared.refused[other])
        if name in declared.refused:
            continue
        variables = {*parameters, *variables_in([body])}
        names = {x: f"{x}.0" for x in variables if x in declared.functions or _is_special(x)}
        rename = applier({old: variable_term(new) for old, new in names.items()})
        try:
            body = _expander(macros, budget)(rename(body))
        except InputError as error:
            declared.refuse(name, declared.blame[name](error.cause))
        else:
            macros[name] = Macro(name, tuple(names.get(x, x) for x in parameters), body)
    return list(macros.values())


def _is_special(name: str) -> bool:
    return name in ("zero", *RESERVED) or name.isdigit()


def _with_sums(declared: Declarations, own: list[Macro], budget: Budget) -> list[Equation]:
    """Return the equations as rules, in which the model's own XOR is ours."""
    as_sum = _expander({macro.name: macro for macro in own}, budget)
    operators = {macro.name for macro in own if macro.parameters}
    rules = []
    for rule, place in declared.equations:
        head = _head(rule)
        if head in operators:
            continue
        if head and operators.intersection(_symbols([rule.left])):
            declared.refuse(head, place.error("the left side of its equation holds a sum"))
        if own:
            rule = Rule(*map(as_sum, rule))
        rules.append((_renamed(rule, _rule_variables(rule, declared)), place))
    return rules


def _rule_variables(rule: Rule, declared: Declarations) -> dict[str, str]:
    """Name variables as a theory's rules do: with a capital, and with their sorts."""
    stems: dict[str, str] = {}
    for name in variables_in(rule):
        stem = name.lstrip("~$")
        stem = stem[0].upper() + stem[1:] if stem[0].upper().isupper() else f"X{stem}"
        while stem in stems.values() or stem in declared.functions or stem in RESERVED:
            stem += "'"
        stems[name] = stem
    return {x: f"{stem}:{SIGILS[x[0]]}" if x[0] in SIGILS else stem for x, stem in stems.items()}


def _supported(
    equations: list[Equation], refused: dict[str, str], budget: Budget
) -> list[Equation]:
    """Drop the rules that reach a refused symbol, and refuse the symbols that they rewrite."""
    while True:
        budget.remaining()
        kept = []
        for rule, place in equations:
            name = next(filter(refused.__contains__, _symbols(rule)), None)
            if name is None or (head := _head(rule)) is None:
                kept.append((rule, place))
            else:
                refused.setdefault(head, f"its equation needs {quoted(name)}: {refused[name]}")
        if len(kept) == len(equations):
            return kept
        equations = kept


def _renamed(rule: Rule, names: dict[str, str]) -> Rule:
    return Rule(*map(applier({old: variable_term(new) for old, new in names.items()}), rule))
