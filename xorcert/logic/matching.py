"""Matching a clause's copy, whose variables are twins, to terms that stay as they are."""

from collections.abc import Iterator, Sequence

from xorcert.logic.store import NOTHING, SIGNS, VARIABLE, Replacer, Store, Sum, Translation
from xorcert.logic.unifier import Unifier, Unifiers, compose
from xorcert.terms import Term

# The images of variables and of applications so far, and the sums that must still become 0.
Match = tuple[Unifier, tuple[Sum, ...]]


class Matcher:
    def __init__(self, unify: Unifiers) -> None:
        self.unify, self.store = unify, unify.store
        self.has_sorts = bool(self.store.theory.sorts)

    def extended(self, match: Match, pattern: int, subject: int) -> Match | None:
        """Go as far as is forced in making one atom into another."""
        store = self.store
        symbols, masks, args, alone = store.symbol, store.mask, store.args, store.alone
        images, hard = dict(match[0]), match[1]
        todo = [(alone[pattern], alone[subject])]
        store.work += 1
        while todo:
            s, t = todo.pop()
            if len(s) != 1:
                if store.mask_of(s):
                    hard += (s ^ t,)
                elif s != t:
                    return None
                continue
            (a,) = s
            if not masks[a] or a in images:
                if images.get(a, s) != t:
                    return None
                continue
            symbol = symbols[a]
            if symbol == VARIABLE:
                if self.has_sorts and not store.fits(t, store.variable_sort[a]):
                    return None
            elif symbol == store.linear:
                hard += (s ^ t,)
            else:
                if len(t) != 1:
                    return None
                (b,) = t
                if symbols[b] != symbol:
                    return None
                if symbol in store.commutative:
                    hard += (s ^ t,)
                else:
                    todo += zip(args[a], args[b], strict=True)
            images[a] = t
        store.work += len(images) // 4
        return images, hard

    def completions(self, match: Match, mask: int, frozen: int) -> Iterator[Unifier]:
        """Yield values for all the variables in `mask`. One that nothing fixes becomes 0."""
        store, (images, hard) = self.store, match
        sigma = {x: term for x, term in images.items() if store.symbol[x] == VARIABLE}
        ways = [sigma]
        if hard:
            sums = list(map(Replacer(store, sigma).sum, hard))
            ways = [sigma | tau for tau in self.unify(sums, mask | frozen, frozen)]
        for way in ways:
            left = mask & ~store.mask_of(way)
            if hard:
                left |= store.mask_of(atom for term in way.values() for atom in term) & ~frozen
            if not left:
                yield way
            elif store.open.issuperset(free := store.variables(left)):
                yield compose(store, dict.fromkeys(free, NOTHING), way)

    def matches(self, pattern: int, subject: int) -> Iterator[Unifier]:
        if match := self.extended(({}, ()), pattern, subject):
            yield from self.completions(match, self.store.mask[pattern], self.store.mask[subject])


def twins(store: Store, mask: int) -> Replacer:
    """Return what makes the copy of a clause that has these variables."""
    return Replacer(store, {x: store.twin[x] for x in store.variables(mask)})


class Redexes(dict[int, int | None]):
    """Finds in an atom one that a rule rewrites. No normal form is an instance of those."""

    def __init__(self, matcher: Matcher) -> None:
        self.matcher, self.store = matcher, matcher.store
        self.patterns: dict[int, list[int]] = {}
        self.signs = 0
        for left, _ in self.store.theory.rules:
            pattern = self._copy(left)
            self.patterns.setdefault(self.store.symbol[pattern], []).append(pattern)
            self.signs |= 1 << self.store.symbol[pattern] % SIGNS

    def _copy(self, left: Term) -> int:
        translation = Translation(self.store)
        (pattern,) = translation.stored(left)
        return twins(self.store, translation.taken).literal(pattern)

    def first_in(self, atoms: Sequence[int]) -> int | None:
        signs = self.store.signs
        for atom in atoms:
            if signs[atom] & self.signs and self[atom] is not None:
                return self[atom]
        return None

    def __missing__(self, atom: int) -> int | None:
        store = self.store
        found = self.first_in([inner for term in store.args[atom] for inner in term])
        if found is None:
            for pattern in self.patterns.get(store.symbol[atom], ()):
                if next(self.matcher.matches(pattern, atom), None) is not None:
                    found = atom
                    break
        self[atom] = found
        return found
