"""The steps by which a case of a lemma comes by equations, and solves them.

A step changes its case, or returns cases that cover it, each with its steps.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from xorcert.algebra.rewriting import redex
from xorcert.algebra.signatures import Signature
from xorcert.checker.calculi import layout_for, root
from xorcert.checker.programs.cases import Context, Image, Split, State
from xorcert.checker.rules import argument_pairs, replay
from xorcert.clauses import invariants as i
from xorcert.clauses.literals import EQUALS, Literal
from xorcert.errors import Rejected
from xorcert.problems import Problem, with_theory
from xorcert.steps import theories
from xorcert.terms import ZERO, Atom, Term, ordered, same_symbol

Cases = Mapping[tuple[int, Atom | None], i.Steps]


def is_rigid(signature: Signature, atom: Atom) -> bool:
    """Say whether the value is one atom. This is asked only where applications are irreducible."""
    return not atom.is_variable or signature.rigid(atom)


def clash(context: Context, s: Term, t: Term) -> bool:
    """Say whether two terms have different symbols at a place with no sum above it."""
    waiting, seen = [(s, t)], set()
    while waiting:
        s, t = pair = waiting.pop()
        if s == t or len(s) != 1 or len(t) != 1 or s[0].is_variable or t[0].is_variable:
            continue
        if not same_symbol(s[0], t[0]):
            return True
        if pair not in seen and not context.signature.commutes(s[0]):
            context.spend(len(s[0].args))
            seen.add(pair)
            waiting += zip(s[0].args, t[0].args, strict=True)
    return False


def _smaller_than(atom: Atom) -> set[Atom]:
    """Return what lies in an application with no sum above it, so that its value is smaller."""
    inside: set[Atom] = set()
    waiting = [atom]
    while waiting:
        lone = {term[0] for term in waiting.pop().args if len(term) == 1} - inside
        inside |= lone
        waiting += lone
    return inside


def partners(signature: Signature, term: Term, atom: Atom) -> list[Atom]:
    """List the other summands that `atom` must equal one of, or be a summand of `term`'s value."""
    if atom not in term or not is_rigid(signature, atom):
        raise Rejected(f"{atom} is not a rigid summand of {term}")
    others = [u for u in term if u is not atom and signature.may_equal(atom, u)]
    if others:
        smaller = _smaller_than(atom)
        others = [u for u in others if u not in smaller]
    for u in others:
        if not is_rigid(signature, u):
            raise Rejected(f"the value of {u} may have {atom} as a summand")
    return others


def listed(context: Context, cases: Sequence[i.Case]) -> Cases:
    found = {}
    for generator, summand, steps in cases:
        found[generator, None if summand is None else context.normal[summand][0]] = steps
    return found


def steps_for(cases: Cases, generator: int, summand: Atom | None) -> i.Steps:
    if (generator, summand) not in cases:
        source = f" of generator {generator}" if generator else ""
        raise Rejected(f"the case for {summand or 'the head'}{source} is missing")
    return cases[generator, summand]


def bind(state: State, step: i.Bind) -> None:
    x, equation = step.variable, state.first()
    value = Term(atom for atom in equation if atom is not x)
    if not x.is_variable or len(value) != len(equation) - 1:
        raise Rejected(f"{x} is not a variable that is a summand of {equation}")
    if x in state.context.within([value]):
        raise Rejected(f"the occurs check fails: {x} lies in {value}")
    image = Image(state.context, {x: value})
    for y, term in state.bindings.items():
        if len(term) != 1 or x in state.context[term[0]]:
            state.bindings[y] = image.term(term)
    state.bindings[x] = value


def defer(state: State, _: i.Defer) -> None:
    equation = state.first()
    state.equations.insert(0, equation)
    state.decomposed.clear()


def cancel(state: State, step: i.Cancel) -> Split:
    context, equation = state.context, state.first()
    a, cases = context.normal[step.atom], listed(context, step.cases)
    split = []
    for other in partners(context.signature, equation, a[0]):
        if not clash(context, a, b := Term((other,))):
            rest = context.total([equation, a, b])
            split.append((state.case([(a, b), (rest, ZERO)]), steps_for(cases, 0, other)))
    return split


def commute(state: State, step: i.Commute) -> Split:
    normal, equation = state.context.normal, state.first()
    if normal.term(Term((step.left, step.right))) != equation:
        raise Rejected(f"the first equation is {equation} = 0")
    straight = [(normal.term(s), normal.term(t)) for s, t in argument_pairs(step.left, step.right)]
    crossed = [(s, t) for (s, _), (_, t) in zip(straight, reversed(straight), strict=True)]
    return [(state.case(straight), step.straight), (state.case(crossed), step.crossed)]


def solve(state: State, step: i.Solve) -> Split:
    """The applications in the equations are irreducible, so the equations hold without rules."""
    context, first = state.context, state.first()
    rest = map(Image(context, state.bindings).term, reversed(state.equations))
    equations = [first, *filter(None, rest)]
    state.settle()
    theory = context.signature.theory._replace(rules=())
    problem = with_theory(Problem((term, ZERO) for term in equations), theory)
    if len(step.cases) != len(step.unifiers):
        raise Rejected("each unifier needs one case")
    branch = root(layout_for(problem, context.demand, context.budget), problem, step.unifiers)
    replay(branch, step.derivation, context.label)
    own, split = context.within(equations), []
    for sigma, steps in zip(step.unifiers, step.cases, strict=True):
        case = state.case([])
        case.bindings = {Atom(x, (), True): context.normal.term(t) for x, t in sigma.items()}
        if not own.issuperset(case.bindings):
            raise Rejected("a unifier binds a variable that is not in the equations")
        state.require_new(x for x in context.within(sigma.values()) - own if x.is_variable)
        case.settle()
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
    state.require_new(ordered(set(new) - set(old)))
    state.replace({x: Term((y,)) for x, y in zip(old, new, strict=True)})


def unfold(state: State, step: i.Unfold) -> Split:
    """With its arguments in normal form, an application is normal too, or matches a left side."""
    context, signature = state.context, state.context.signature
    state.settle()
    (t,) = context.normal[step.application]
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
        plain.require_new(new)
        sorts = theories.rule_sorts(signature, rule)
        if list(map(signature.sort, new)) != sorts or len(set(new)) != len(new):
            raise Rejected(f"this case needs distinct variables of the sorts {', '.join(sorts)}")
        renaming = zip(theories.rule_variables(rule.left), new, strict=True)
        rename = Image(context, {old: Term((x,)) for old, x in renaming})
        patterns = [context.normal.term(rename.term(each)) for each in rule.left[0].args]
        case = state.case(list(zip(map(context.normal.term, args), patterns, strict=True)))
        case.replace({t: context.normal.term(rename.term(rule.right))})
        case.irreducible |= context.defined(patterns)
        split.append((case, steps))
    return split


def reducible(state: State, step: i.Reducible) -> Split:
    state.settle()
    term = state.context.normal[step.application]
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
