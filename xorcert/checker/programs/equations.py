"""The steps by which a case of a lemma comes by equations, and solves them.

A step changes its case, or returns cases that cover it, each with its steps.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from xorcert.algebra.rewriting import redex
from xorcert.checker.calculi import layout_for, root
from xorcert.checker.programs.candidates import partners
from xorcert.checker.programs.cases import Due, Image, Split, State, summands, with_steps
from xorcert.checker.rules import argument_pairs, replay
from xorcert.clauses import invariants as i
from xorcert.clauses.literals import EQUALS, Literal
from xorcert.errors import Rejected
from xorcert.problems import Problem, with_theory
from xorcert.steps import theories
from xorcert.terms import ZERO, Atom, Term, ordered, same_symbol, variable_term


def _require_new(state: State, variables: Iterable[Atom]) -> None:
    taken = state.variables()
    for x in variables:
        if not x.is_variable or x in taken:
            raise Rejected(f"{x} is not a new variable")


def _renaming(old: Iterable[Atom], new: Iterable[Atom]) -> dict[Term, Term]:
    return dict(zip(summands(old), summands(new), strict=True))


def bind(state: State, step: i.Bind) -> None:
    x, equation = step.variable, state.first()
    value = Term(atom for atom in equation if atom is not x)
    if not x.is_variable or x not in equation:
        raise Rejected(f"{x} is not a variable that is a summand of {equation}")
    if x in state.context[value]:
        raise Rejected(f"the occurs check fails: {x} lies in {value}")
    binding = {Term((x,)): value}
    image = Image(state.context, binding)
    for y, term in state.bindings.items():
        if x in state.context[term]:
            state.bindings[y] = image[term]
    state.bindings |= binding


def defer(state: State, _: i.Defer) -> None:
    equation = state.first()
    state.equations.insert(0, equation)
    state.decomposed.clear()


def cancel(state: State, step: i.Cancel) -> Split:
    context, equation = state.context, state.first()
    atom, due = context.normal.atom(step.atom), []
    for other in partners(context, equation, atom):
        a, b = summands([atom, other])
        due.append(Due(0, other, state.case([(a, b), (context.total([equation, a, b]), ZERO)])))
    return with_steps(context, due, step.cases)


def commute(state: State, step: i.Commute) -> Split:
    normal, equation = state.context.normal, state.first()
    if normal[Term((step.left, step.right))] != equation:
        raise Rejected(f"the first equation is {equation} = 0")
    straight = [(normal[s], normal[t]) for s, t in argument_pairs(step.left, step.right)]
    crossed = [(s, t) for (s, _), (_, t) in zip(straight, reversed(straight), strict=True)]
    return [(state.case(straight), step.straight), (state.case(crossed), step.crossed)]


def solve(state: State, step: i.Solve) -> Split:
    """The applications in the equations are irreducible, so the equations hold without rules."""
    context, first = state.context, state.first()
    rest = map(Image(context, state.bindings).sum, reversed(state.equations))
    equations = [first, *filter(None, rest)]
    state.settle()
    theory = context.signature.theory._replace(rules=())
    problem = with_theory(Problem((term, ZERO) for term in equations), theory)
    if len(step.cases) != len(step.unifiers):
        raise Rejected("each unifier needs one case")
    branch = root(layout_for(problem, context.demand, context.budget), problem, step.unifiers)
    replay(branch, step.derivation, context.label)
    own, split = context.variables(equations), []
    for sigma, steps in zip(step.unifiers, step.cases, strict=True):
        values = {variable_term(x): context.normal[t] for x, t in sigma.items()}
        if not own.issuperset(x for (x,) in values):
            raise Rejected("a unifier binds a variable that is not in the equations")
        _require_new(state, ordered(context.variables(sigma.values()) - own))
        case = state.case([])
        case.replace(values)
        split.append((case, steps))
    return split


def equate(state: State, step: i.Equate) -> None:
    sides = state.sides(step.left, step.right)
    state.require(Literal(EQUALS, sides))
    state.equate([sides])


def rename(state: State, step: i.Rename) -> None:
    state.settle()
    sort, (old, new) = state.context.signature.sort, step
    if not all(x.is_variable for x in old) or list(map(sort, old)) != list(map(sort, new)):
        raise Rejected("each variable must get a new one, of its own sort")
    if len(set(new)) != len(new):
        raise Rejected("two variables get the same name")
    _require_new(state, ordered(set(new) - set(old)))
    state.replace(_renaming(old, new))


def unfold(state: State, step: i.Unfold) -> Split:
    """With its arguments in normal form, an application is normal too, or matches a left side."""
    context, signature = state.context, state.context.signature
    state.settle()
    t = context.normal.atom(step.application)
    if t.is_variable or t.name not in signature.rules:
        raise Rejected(f"no rule is for {t}")
    state.require_irreducible(context.defined(t.args))
    ways = signature.orders(step.application)
    rules = [rule for _, rule in signature.rules[t.name] if same_symbol(t, rule.left[0])]
    due = [(rule, args) for rule in rules for args in ways]
    if len(step.cases) != len(due):
        raise Rejected(f"{t} needs {len(due)} cases in which it is rewritten")
    plain = state.case([])
    plain.irreducible |= {t}
    split = [(plain, step.irreducible)]
    for (rule, args), (new, steps) in zip(due, step.cases, strict=True):
        _require_new(plain, new)
        sorts = theories.rule_sorts(signature, rule)
        if list(map(signature.sort, new)) != sorts or len(set(new)) != len(new):
            raise Rejected(f"this case needs distinct variables of the sorts {', '.join(sorts)}")
        rename = Image(context, _renaming(theories.rule_variables(rule.left), new))
        *patterns, right = context.normal.terms(rename.terms([*rule.left[0].args, rule.right]))
        case = state.case(list(zip(context.normal.terms(args), patterns, strict=True)))
        case.replace({Term((t,)): right})
        case.irreducible |= context.defined(patterns)
        split.append((case, steps))
    return split


def reducible(state: State, step: i.Reducible) -> Split:
    state.settle()
    term = state.context.normal[Term((step.application,))]
    state.require_irreducible(state.context.defined([term]))
    if redex(state.context.signature, term[0]) is None:
        raise Rejected(f"no rule rewrites {term}")
    return []


RULES: Mapping[type, Callable[[State, Any], Split | None]] = {
    i.Bind: bind,
    i.Defer: defer,
    i.Cancel: cancel,
    i.Commute: commute,
    i.Solve: solve,
    i.Equate: equate,
    i.Rename: rename,
    i.Unfold: unfold,
    i.Reducible: reducible,
}
