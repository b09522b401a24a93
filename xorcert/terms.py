"""Terms modulo XOR. A term is a flat sum of atoms; an atom is a variable or an application."""

from __future__ import annotations

import threading
import weakref
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import chain, filterfalse
from operator import attrgetter
from typing import Any, NoReturn, TypeVar
from zlib import crc32

from xorcert.spelling import Spelling, written

# Deeper applications of one symbol are sorted by a digest first. Comparing their arguments alone
# would take time in proportion to their depth.
READABLE_DEPTH = 8

T = TypeVar("T")


class _Fields:
    """An atom while it is made. To set the slots of an immutable one takes far longer."""

    __slots__ = (
        "__weakref__",
        "_depth",
        "_digest",
        "_is_ground",
        "_order",
        "args",
        "is_variable",
        "name",
    )

    name: str
    args: tuple[Term, ...]
    is_variable: bool
    _depth: int
    _digest: str | None
    _is_ground: bool
    _order: str


class Atom(_Fields):
    """A variable, or a free symbol with its arguments. A constant has no arguments.

    Atoms are interned, so equality and hashing take constant time however much is shared.
    """

    __slots__ = ()

    def __new__(cls, name: str, args: tuple[Term, ...] = (), is_variable: bool = False) -> Atom:
        key = name if is_variable else (name, args)
        if (known := _atoms.get(key)) is not None:
            return known
        atom: Any = _Fields()
        atom.name, atom.is_variable = name, is_variable
        if is_variable or not args:
            atom.args, atom._depth, atom._digest, atom._is_ground = (), 0, name, not is_variable
            atom._order = _order_of_name("0" if is_variable else "1", name)
        else:
            _fill_application(atom, args)
        atom.__class__ = Atom
        with _interning:
            return _atoms.setdefault(key, atom)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("atoms are immutable")

    def __reduce__(self) -> tuple[type[Atom], tuple[str, tuple[Term, ...], bool]]:
        return Atom, (self.name, self.args, self.is_variable)

    def __lt__(self, other: Atom) -> bool:
        """Variables, then constants, then applications; by name, then by arguments."""
        left, right = self, other
        while left is not right:
            if left._order != right._order:
                return left._order < right._order
            if len(left.args) != len(right.args):
                return len(left.args) < len(right.args)
            s, t = next(pair for pair in zip(left.args, right.args, strict=True) if _differ(pair))
            first = next(filter(_differ, zip(s, t, strict=False)), None)
            if first is None:
                return len(s) < len(t)
            left, right = first
        return False

    def __repr__(self) -> str:
        return repr(Term((self,)))


class Term(tuple[Atom, ...]):
    """A sum of atoms as written: in order, with repeats. The empty sum is 0.

    `==` compares the writing. `equivalent` compares modulo XOR.
    """

    __slots__ = ()

    def __xor__(self, other: Term) -> Term:
        return Term((*self, *other)) if isinstance(other, Term) else NotImplemented

    def __add__(self, other: tuple[Atom, ...]) -> Term:  # type: ignore[override]
        """XOR, as in the text of problems."""
        return Term((*self, *other)) if isinstance(other, tuple) else NotImplemented

    def __repr__(self) -> str:
        if len(self) == 1 and not self[0].args:
            return written(self[0].name)
        atoms = atoms_in([self])
        return Spelling([self], atoms, depth_of(atoms[-1]) if atoms else 0).line(self)


ZERO = Term()

_atoms: weakref.WeakValueDictionary[object, Atom] = weakref.WeakValueDictionary()
_interning = threading.RLock()
_order_of = attrgetter("_order")
_KEY = 200  # characters of a sort key that spell out the arguments
depth_of: Callable[[Atom], int] = attrgetter("_depth")
args_of: Callable[[Atom], tuple[Term, ...]] = attrgetter("args")
is_ground: Callable[[Atom], bool] = attrgetter("_is_ground")


def _order_of_name(kind: str, name: str) -> str:
    # X2 comes before X10. One string sorts several times faster than a tuple.
    return f"{kind}{name.rstrip('0123456789')}\0{str(len(name)).rjust(10)}{name}"


_order_of_symbol = lru_cache(maxsize=256)(partial(_order_of_name, "2"))


def _fill_application(atom: _Fields, args: tuple[Term, ...]) -> None:
    depth, ground, inside = 0, True, f"\0{str(len(args)).rjust(10)}"
    for argument in args:
        for inner in argument:
            if inner._depth > depth:
                depth = inner._depth
            if not inner._is_ground:
                ground = False
            if len(inside) < _KEY:
                inside += inner._order
        inside += "\0"
    atom.args, atom._depth, atom._digest, atom._is_ground = args, depth + 1, None, ground
    inside = inside[:_KEY] if depth < READABLE_DEPTH else _digest_of(atom) + "\0"
    atom._order = _order_of_symbol(atom.name) + inside


def _digest_of(atom: _Fields) -> str:
    """A deep atom gets its digest when it is made, so this recurses through shallow ones only."""
    if (digest := atom._digest) is None:
        inside = ",".join(["+".join(map(_digest_of, argument)) for argument in atom.args])
        digest = str(crc32(f"{atom._depth} {atom.name}({inside})".encode(errors="replace")))
        object.__setattr__(atom, "_digest", digest)
    return digest


def _differ(pair: tuple[object, object]) -> bool:
    return pair[0] != pair[1]


@lru_cache(maxsize=1024)
def named(name: str, is_variable: bool) -> Atom:
    """Return a variable or a constant. The last are kept, as the next problem will name them."""
    return Atom(name, (), is_variable)


def variable_term(name: str) -> Term:
    return Term((named(name, True),))


def xor(*terms: Term) -> Term:
    """Return the sum of `terms`, with nothing cancelled."""
    return Term(chain.from_iterable(terms))


def same_symbol(left: Atom, right: Atom) -> bool:
    """Say whether both are applications, or constants, of one symbol."""
    if left.is_variable or right.is_variable:
        return False
    return left.name == right.name and len(left.args) == len(right.args)


def ordered(atoms: Iterable[Atom]) -> list[Atom]:
    """Sort atoms as normal forms list them."""
    # Sorting by key is far quicker, and leaves only ties between large applications to settle.
    result = sorted(atoms, key=_order_of)
    if len(result) > 1 and result[-2].args and len(set(map(_order_of, result))) < len(result):
        result.sort()
    return result


def odd_ones(items: Sequence[T]) -> set[T]:
    """Return the items that occur an odd number of times."""
    odd = set(items)
    if len(odd) < len(items):
        odd.clear()
        for item in items:
            odd ^= {item}
    return odd


def cancel(atoms: Iterable[Atom]) -> Term:
    """Sort a sum and drop equal atoms in pairs. Arguments are left as they are."""
    summands = Term(atoms)
    if len(summands) < 2:
        return summands
    odd = odd_ones(summands)
    # Sums mostly come in order, which a set would lose.
    return Term(ordered(odd if len(odd) < len(summands) else summands))


def atoms_in(terms: Iterable[Iterable[Atom]], skip: Container[Atom] = ()) -> list[Atom]:
    """List the distinct atoms at any depth, each after those in its arguments.

    The walk does not enter atoms in `skip`, so a memo table makes repeated walks cheap.
    """
    seen = dict.fromkeys(chain.from_iterable(terms))
    found = list(filterfalse(skip.__contains__, seen) if skip else seen)
    for atom in found:  # grows as it goes
        for argument in atom.args:
            for inner in argument:
                if inner not in seen and inner not in skip:
                    seen[inner] = None
                    found.append(inner)
    found.sort(key=depth_of)
    return found


def arguments_in(atoms: Iterable[Atom]) -> Iterator[Term]:
    return chain.from_iterable(map(args_of, atoms))


def variables_in(terms: Iterable[Iterable[Atom]]) -> list[str]:
    return [atom.name for atom in atoms_in(terms) if atom.is_variable]
