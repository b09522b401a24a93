"""Evidence for Homomorphism.v: its steps, and the monomials that normal forms consist of."""

from collections.abc import Iterable
from functools import reduce
from operator import xor
from typing import Any

from xorcert.algebra.polynomials import MAX_DEGREE, Vector, add_to
from xorcert.certificates import Certificate
from xorcert.errors import InputError
from xorcert.export.coq.evidence import Evidence
from xorcert.export.coq.statement import Vocabulary
from xorcert.export.coq.table import positive
from xorcert.steps import homomorphism as s
from xorcert.terms import Atom, Term, atoms_in

# Coq writes out every level of a term in Horner form.
MAX_MONOMIALS = 3_000_000


class HomomorphismEvidence(Evidence):
    files = ("Homomorphism",)
    law_type, step_type = "positive", "homomorphism_step"

    def __init__(self, certificate: Certificate, statement: Vocabulary) -> None:
        super().__init__(certificate, statement)
        self._h = str(self.problem.theory.homomorphism)
        name = statement.string(Atom(self._h))
        self.setting = f"{name} "
        self.checker = f"check_homomorphism {name}%string"
        self.soundness = f"homomorphism_sound {name}%string"
        self._vectors: dict[Atom, Vector] = {}
        self._powers: dict[Atom, list[Atom]] = {}
        self._monomials = 0

    def step(self, step: Any) -> str:
        match step:
            case s.Divide(multiples, divisor, result):
                parts = self._multiples(multiples), _polynomial(divisor), self.sum(result)
                return f"Extra (Divide {' '.join(parts)})"
            case s.Define(variable, value):
                self.auxiliary[variable] = None
                return f"Extra (Define {self.atom(variable)} {self.sum(value)})"
            case s.CancelModulo():
                return self.step(s.CycleModulo((s.MemberModulo(*step, ()),)))
            case s.CycleModulo(members):
                listed = self.source.list_of(map(self._relation, members), "relation")
                return f"Extra (CycleModulo {listed})"
        return super().step(step)

    def _multiples(self, multiples: Iterable[s.Multiple]) -> str:
        return self.pairs(((positive(n), _polynomial(p)) for n, p in multiples), "positive * N")

    def _relation(self, member: s.MemberModulo) -> str:
        others = ((self.atom(u), _polynomial(p)) for u, p in member.others)
        inner = ((f"{positive(m)}, {positive(i)}", _polynomial(p)) for m, i, p in member.arguments)
        return (
            f"Relation {self._multiples(member.multiples)} {self.atom(member.application)} "
            f"{_polynomial(member.coefficient)} {_polynomial(member.modulus)} "
            f"{self.sum(member.quotient)} {self.pairs(others, 'positive * N')} "
            f"{self.pairs(inner, 'positive * positive * N')}"
        )

    def identity(self, atom: Atom) -> tuple[str, Iterable[Atom]] | None:
        if not self._is_image(atom):
            return super().identity(atom)
        vector = self._vector(atom)
        highest = [self._power(a, p.bit_length() - 1) for a, p in vector.items()]
        if highest == [atom]:
            return None
        self._monomials += sum(p.bit_count() for p in vector.values())
        if self._monomials > MAX_MONOMIALS:
            raise InputError(
                f"cannot export to Coq: it would take over {MAX_MONOMIALS:,} monomials"
            )
        return f"Law {self.atom(atom)}", ()

    def _is_image(self, atom: Atom) -> bool:
        return atom.name == self._h and len(atom.args) == 1

    def _vector(self, atom: Atom) -> Vector:
        for each in atoms_in([[atom]], self._vectors):
            vector = self._vectors[each] = {}
            if self._is_image(each):
                for inner in each.args[0]:
                    add_to(vector, self._vectors[inner], 0b10)
            else:
                vector[self.normalise([each])[0]] = 1
        return self._vectors[atom]

    def _power(self, atom: Atom, exponent: int) -> Atom:
        """Return a monomial. It and all lower ones are in the table, where Coq looks for them."""
        powers = self._powers.setdefault(atom, [atom])
        while len(powers) <= exponent:
            powers.append(Atom(self._h, (Term((powers[-1],)),)))
            self.atom(powers[-1])
        return powers[exponent]


def _polynomial(exponents: s.Polynomial) -> str:
    if not all(0 <= exponent <= MAX_DEGREE for exponent in exponents):
        raise InputError(f"cannot export to Coq: an exponent is not from 0 to {MAX_DEGREE:,}")
    return f"{reduce(xor, (1 << exponent for exponent in exponents), 0):#x}%N"
