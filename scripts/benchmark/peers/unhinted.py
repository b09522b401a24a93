"""Z3 is asked whether the equations imply the unifier, without the derivation as a hint."""

import sys
from functools import reduce
from operator import xor

import z3

import xorcert


def holds(lhs: xorcert.Term, rhs: xorcert.Term) -> object:
    return reduce(xor, (z3.BitVec(atom.name, 1) for atom in lhs ^ rhs), z3.BitVecVal(0, 1)) == 0


if __name__ == "__main__":
    problem = xorcert.load_problem(sys.argv[1])
    (sigma,) = xorcert.solve(problem).unifiers
    solver = z3.SolverFor("QF_BV")
    solver.add([holds(*equation) for equation in problem.equations])
    solver.add(z3.Not(z3.And([holds(xorcert.var(x), term) for x, term in sigma.items()])))
    sys.exit(solver.check() != z3.unsat)
