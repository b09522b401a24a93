"""Maude's `filtered variant unify`. Prints the seconds that it takes once Maude has started."""

import sys
import time

import maude

import xorcert


def seconds(problem: xorcert.Problem) -> float:
    symbols: dict[tuple[str, int], str] = {}

    def written(term: xorcert.Term) -> str:
        summands = []
        for atom in term:
            if atom.is_variable:
                summands.append(f"V{problem.variables.index(atom.name)}:M")
                continue
            name = symbols.setdefault((atom.name, len(atom.args)), f"s{len(symbols)}")
            summands.append(f"{name}({', '.join(map(written, atom.args))})" if atom.args else name)
        # In prefix form, since Maude's parser is slow on long infix sums.
        return f"sum({', '.join(summands)})" if len(summands) > 1 else "".join(summands) or "unit"

    equations = [(written(lhs), written(rhs)) for lhs, rhs in problem.equations]
    free = " ".join(f"op {name} : {'M ' * arity}-> M ." for (_, arity), name in symbols.items())
    maude.init(loadPrelude=False)
    maude.input(f"""
        fmod XOR is sort M . op unit : -> M . op sum : M M -> M [assoc comm] . {free}
          vars X Y : M .
          eq sum(X, X) = unit [variant] .
          eq sum(X, X, Y) = Y [variant] .
          eq sum(X, unit) = X [variant] .
        endfm
    """)
    module = maude.getModule("XOR")
    pairs = [(module.parseTerm(lhs), module.parseTerm(rhs)) for lhs, rhs in equations]
    start = time.perf_counter()
    list(module.variant_unify(pairs, filtered=True))
    return time.perf_counter() - start


if __name__ == "__main__":
    print(seconds(xorcert.load_problem(sys.argv[1])))
