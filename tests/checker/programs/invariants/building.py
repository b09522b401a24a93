"""Invariants written by hand. Terms are in Python's syntax, with `==` for `=` and `X:Sort`."""

import ast
import re
from typing import NamedTuple

import xorcert
from xorcert.checker.programs import correspondences
from xorcert.checker.prover import prove_demanded
from xorcert.clauses import invariants as i
from xorcert.clauses.literals import DIF, EQUALS, Clause, Literal
from xorcert.limits import Budget
from xorcert.programs import REFLEXIVITY, Program, literals_of
from xorcert.terms import Atom, Term

SORTS = {
    "sorts": {"Name": [], "Key": []},
    "symbols": {"a": "Name", "b": "Name", "k": "Key"},
}
SWAP = {"commutative": ["g"]}
UNDO = {"rules": ["d(e(X)) -> X"]}
PREDICATES = {"dif": DIF, "goal": i.GOAL, "owner": i.OWNER}


def _tree(text):
    return ast.parse(re.sub(r"(?<=\w):(?=\w)", "__", text.strip()), mode="eval").body


def _term(node):
    match node:
        case ast.BinOp(left, _, right):
            return _term(left) ^ _term(right)
        case ast.Call(ast.Name(name), args):
            return Term((Atom(name, tuple(map(_term, args))),))
        case ast.Name(name):
            return Term((Atom(name.replace("__", ":"), (), name[0].isupper()),))
    return Term()


def _literal(node):
    if isinstance(node, ast.Compare):
        return Literal(EQUALS, (_term(node.left), _term(node.comparators[0])))
    (found,) = _term(node)
    return Literal(PREDICATES.get(found.name, found.name), found.args)


def term(text):
    return _term(_tree(text))


def atom(text):
    return text and term(text)[0]


def atoms(text):
    return tuple(map(atom, text.split()))


def literals(text):
    return tuple(map(_literal, _tree(f"[{text}]").elts))


def clauses(text):
    parts = [each.partition(":-") for each in text.split(".") if each.strip()]
    return tuple(Clause(*literals(head), literals(body)) for head, _, body in parts)


def sigma(values):
    return {name.replace("__", ":"): term(text) for name, text in values.items()}


def bind(variable):
    return i.Bind(atom(variable))


def case(generator, summand, *steps):
    return i.Case(generator, atom(summand), steps)


def whole(generator, *steps):
    return case(generator, None, *steps)


def cancel(summand, *cases):
    return i.Cancel(atom(summand), cases)


def equate(left, right):
    return i.Equate(term(left), term(right))


def differ(left, right, *steps):
    return i.Differ(term(left), term(right), steps)


def rename(old, new):
    return i.Rename(atoms(old), atoms(new))


def unfold(application, irreducible, *cases):
    rewritten = tuple(i.Rewritten(atoms(new), tuple(steps)) for new, *steps in cases)
    return i.Unfold(atom(application), tuple(irreducible), rewritten)


def reducible(application):
    return i.Reducible(atom(application))


def add(space, *terms):
    return i.Add(space, tuple(map(term, terms)))


def generate(number, **values):
    return i.Generate(number, sigma(values))


def cite(number, **values):
    return i.Cite(number, sigma(values))


def invert(literal, *cases, at=None):
    return i.Invert(*literals(literal), atom(at), cases)


def span(space, *cases):
    return i.Span(space, cases)


def lemma(text, *steps, main=1, rank=0):
    return i.Lemma(*clauses(text), main, rank, steps)


def solve(equations, *cases, unifiers=None):
    """With the solver's derivation for these equations, and by default with its unifiers."""
    found = xorcert.solve(xorcert.parse_problem(equations.split(";"))).certificate
    given = found.unifiers if unifiers is None else tuple(map(sigma, unifiers))
    return i.Solve(given, found.derivation, tuple(map(tuple, cases)))


def concluding(*alternatives, assumed="e", axioms="", begins="", end="0"):
    """A claim. Each assumed predicate has one argument."""
    identities = tuple(map(term, begins.split()))
    conclusion = tuple(i.Alternative(literals(each), identities) for each in alternatives)
    signatures = tuple((PREDICATES.get(name, name), 1) for name in assumed.split())
    return i.Claim(signatures, clauses(axioms), conclusion, term(end))


class Shown(NamedTuple):
    program: Program
    claim: i.Claim
    invariant: i.Invariant

    @property
    def certificate(self):
        return xorcert.ProgramCertificate(self.program, self.invariant)

    def check(self):
        def lay_out(demand):
            correspondences.closed(*self, demand, budget)
            correspondences.follows(*self, demand, budget)

        budget = Budget()
        prove_demanded(lay_out, budget)


def shown(text, *steps, lemmas=(), spaces="", theory=None, claim=None, **parts):
    """`steps` prove the query of the program `text`, which also closes each space under XOR.

    Each clause is its own generator, unless `generators` and their `proofs` are given. The query
    may have generators of its `own`, and a proof that `owners` are unique.
    """
    stated, query = text.split("?-")
    stated = clauses(stated)
    generators = clauses(parts["generators"]) if "generators" in parts else stated
    proofs = parts.get("proofs", [[generate(n + 1)] for n in range(len(stated))])
    for space in spaces.split():
        if parts.get("closing", True):
            stated += clauses(f"{space}(X + Y) :- {space}(X), {space}(Y)")
            proofs = [*proofs, [add(space, "X", "Y")]]
    theory = xorcert.parse_program("?- true.", theory=theory).theory
    program = Program(stated, literals(query.rstrip(".")), theory)
    if any(each.predicate == EQUALS for each in literals_of(program)):
        program, proofs = program._replace(clauses=(*stated, REFLEXIVITY)), [*proofs, []]
    closure = i.Closure(generators, (), tuple(map(tuple, proofs)))
    owners = (tuple(parts["owners"]),) if "owners" in parts else ()
    own = i.Closure(clauses(parts.get("own", "")), tuple(lemmas), (steps, *owners))
    names = tuple(PREDICATES.get(name, name) for name in spaces.split())
    return Shown(program, claim or i.Claim(), i.Invariant(names, closure, own))
