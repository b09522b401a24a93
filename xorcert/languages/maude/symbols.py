"""A whole module as the theory of problems that are written in another format."""

from collections.abc import Mapping, Sequence

from xorcert.errors import InputError
from xorcert.languages.maude.parsing.tokens import Token
from xorcert.languages.maude.session import last_module
from xorcert.languages.maude.signatures.signature import Operator, Variable
from xorcert.languages.maude.signatures.trees import Tree
from xorcert.languages.maude.theories.flat import FlatModule
from xorcert.languages.maude.theories.theory import Reading
from xorcert.limits import Budget
from xorcert.messages import printable, quoted
from xorcert.spelling import XOR_CALLS, XOR_WORDS
from xorcert.syntax.names import looks_like_variable
from xorcert.theories import TOP, Theory


def maude_theory(
    text: str, source: str, budget: Budget | None = None
) -> tuple[Theory, tuple[str, ...], dict[str, str]]:
    """Return the theory of the module that is current at the end, and notes on its reading.

    The symbols that reach something unsupported are left out, and returned with their reasons.
    """
    module, notes = last_module(text, source, budget)
    signature, xor = module.signature, next(iter(module.xors), None)
    library = {token for each in module.modules if each.is_library for token, *_ in each.operators}
    uses = {
        op: _use(op, op.token) for op in signature.operators if op.token and op.token not in library
    }
    if not uses:
        raise module.modules[0].span[0].error(f"{quoted(signature.name)} declares no operator")
    kind = xor.operator.kind if xor else signature.kinds.get(TOP, next(iter(uses)).kind)
    trees, top, reasons = _usable(module, uses, kind)
    # A problem can write a sum without naming any symbol.
    if xor and xor.operator in reasons:
        raise InputError(reasons[xor.operator])
    if not trees:
        raise InputError(next(iter(reasons.values())))
    reading = Reading(module, (), trees, top)
    translator, theory = reading.translator, reading.theory
    signs = {xor.unit: "0", xor.operator: "+"} if xor else {}
    names = {translator.name(op): op for op in reading.reach.operators if op not in signs}
    refused = {op.name: reason for op, reason in reasons.items() if op.name not in names}
    refused |= {
        op.name: f"it belongs to XOR in {printable(source)}; write {sign}"
        for op, sign in signs.items()
        if op.name not in ("0", *XOR_WORDS)
    }
    # Unless the theory lists it, a constant such as KM would be read as a variable.
    if doubtful := [
        name for name, op in names.items() if not op.domain and looks_like_variable(name)
    ]:
        symbols = dict.fromkeys(doubtful, TOP) | dict(theory.symbols)
        theory = theory._replace(symbols=tuple(sorted(symbols.items())))
    # A new name matters only where a problem could hold the old one, and mean this symbol by it.
    namesakes = (op for op in names.values() if op.kind == kind and op.name.isalnum())
    notes += (*module.notes, *reading.missing_axioms(), *translator.renamings(namesakes))
    for name in sorted({*XOR_WORDS, *XOR_CALLS}.intersection(names)):
        notes += (f"a problem's {name}(s, t) is taken as XOR; the module's own is `{name}`(s, t)",)
    if not xor:
        notes += (f"{quoted(signature.name)}, which is current at the end, has no XOR of its own",)
    return theory, notes, refused


def _usable(
    module: FlatModule, uses: Mapping[Operator, Tree], kind: str
) -> tuple[list[Tree], str | None, dict[Operator, str]]:
    """Return terms that reach all that can be read, the top sort, and why the rest cannot be."""
    # Of namesakes, the first keeps its name; and of two that cannot be combined, the first stays.
    order = sorted(
        uses, key=lambda op: (op not in module.homomorphisms, not op.axioms, op.kind != kind)
    )
    reasons = {op: error for op in order if (error := _objection(module, [uses[op]], None))}
    usable = [operator for operator in order if operator not in reasons]
    sorts = {sort for each in module.modules if not each.is_library for sort in each.sorts}
    is_sorted = len(sorts) > 1 and module.homomorphisms.keys().isdisjoint(usable)
    top = _top(module, usable, kind) if is_sorted else None
    near, kinds = next(iter(uses.values())).token, module.signature.kinds
    within = (sort for sort in sorted(sorts) if top and _is_within(module, sort, top))
    variables = (Tree(Variable("X", sort, kinds[sort]), (), near) for sort in within)
    trees = [tree for tree in variables if not _objection(module, [tree], top)]
    for operator in usable:
        if not all(_is_within(module, s, top) for d, r in operator.ranks for s in (*d, r)):
            reasons[operator] = f"{uses[operator].token.place}: it has a sort outside {top}"
    usable = [operator for operator in usable if operator not in reasons]
    if not _objection(module, everything := [*trees, *map(uses.__getitem__, usable)], top):
        return everything, top, reasons
    for operator in usable:
        if error := _objection(module, [*trees, uses[operator]], top):
            reasons[operator] = error
        else:
            trees.append(uses[operator])
    return trees, top, reasons


def _use(operator: Operator, token: Token) -> Tree:
    """Apply an operator to variables."""
    sorts = zip(operator.ranks[0][0], operator.domain, strict=True)
    variables = (Variable(f"X{at}", *each) for at, each in enumerate(sorts))
    return Tree(operator, tuple(Tree(x, (), token) for x in variables), token)


def _objection(module: FlatModule, trees: Sequence[Tree], top: str | None) -> str:
    try:
        if trees:
            Reading(module, (), trees, top).require_consequences()
    except InputError as error:
        return f"{error.place}: {error.cause}"
    return ""


def _top(module: FlatModule, operators: Sequence[Operator], kind: str) -> str:
    """Choose the sort of a problem's undeclared names: Msg, or the widest that is an argument."""
    signature = module.signature
    if signature.kinds.get(TOP) == kind:
        return TOP
    arguments = {s for op in operators for domain, _ in op.ranks for s in domain}
    arguments = {sort for sort in arguments if signature.kinds[sort] == kind != sort}
    return next((s for s in arguments if all(s in signature.above(t) for t in arguments)), TOP)


def _is_within(module: FlatModule, sort: str, top: str | None) -> bool:
    kinds = module.signature.kinds
    return top not in kinds or kinds[sort] != kinds[top] or top in module.signature.above(sort)
