"""Matching a clause's copy, whose variables are twins, to terms that stay as they are."""

from collections.abc import Iterator, Sequence

from xorcert.logic.store import NOTHING, VARIABLE, Replacer, Store, Sum, Translation
from xorcert.logic.unifier import Unifier, Unifiers, compose
from xorcert.terms import Term

MAX_COMPARED = 6  # summands of one symbol that are compared with each other
MAX_REMEMBERED = 200_000  # images, in the matches that are kept

Pair = tuple[Sum, Sum]  # a pattern, and what it must become
# The images of variables and of applications so far, and the pairs that need unification.
Match = tuple[Unifier, tuple[Pair, ...]]


class Matcher:
    def __init__(self, unify: Unifiers) -> None:
        self.unify, self.store = unify, unify.store
        self.has_sorts = bool(self.store.theory.sorts)
        self._begun: dict[tuple[int, int], Match | None] = {}
        self._remembered = 0

    def extended(self, match: Match, pattern: int, subject: int) -> Match | None:
        """Go as far as is forced in making one atom into another."""
        own = self.begun(pattern, subject)
        if own is None:
            return None
        images = match[0] | own[0]
        self.store.work += 1 + len(images) // 16
        if not match[0].items() <= images.items():
            return None
        if hard := [*match[1], *own[1]]:
            todo, hard = self._eased(images, hard)
            return self._forced(todo, images, hard)
        return images, ()

    def begun(self, pattern: int, subject: int) -> Match | None:
        """Do so from no values. The same two meet again and again, so the result is shared."""
        store, key = self.store, (pattern, subject)
        store.work += 1
        if key not in self._begun:
            if self._remembered > MAX_REMEMBERED:
                self._begun, self._remembered = {}, 0
            images: Unifier = {}
            self._begun[key] = self._forced(
                [(store.alone[pattern], store.alone[subject])], images, []
            )
            self._remembered += 4 + len(images)
            store.work += 3 + len(images) // 2
        return self._begun[key]

    def _forced(self, todo: list[Pair], images: Unifier, hard: list[Pair]) -> Match | None:
        while todo:
            if not self._descend(todo, images, hard):
                return None
            if hard:
                todo, hard = self._eased(images, hard)
        return images, tuple(hard)

    def _descend(self, todo: list[Pair], images: Unifier, hard: list[Pair]) -> bool:
        store = self.store
        symbols, masks, args = store.symbol, store.mask, store.args
        while todo:
            s, t = pair = todo.pop()
            if len(s) != 1:
                if store.mask_of(s):
                    hard.append(pair)
                elif s != t:
                    return False
                continue
            (a,) = s
            if not masks[a] or a in images:
                if images.get(a, s) != t:
                    return False
                continue
            symbol = symbols[a]
            if symbol == VARIABLE:
                if self.has_sorts and not store.fits(t, store.variable_sort[a]):
                    return False
            elif symbol == store.linear:
                hard.append(pair)
                continue
            else:
                if len(t) != 1:
                    return False
                (b,) = t
                if symbols[b] != symbol:
                    return False
                if symbol in store.commutative:
                    hard.append(pair)
                    continue
                todo += zip(args[a], args[b], strict=True)
            images[a] = t
        return True

    def _eased(self, images: Unifier, hard: Sequence[Pair]) -> tuple[list[Pair], list[Pair]]:
        """Return the pairs that the values so far have made easy, and those that are still hard."""
        store = self.store
        symbols, masks = store.symbol, store.mask
        replace = Replacer(store, {x: t for x, t in images.items() if symbols[x] == VARIABLE})
        replace.update(images)
        easy, left, unbound = [], [], ~replace.mask
        for s, t in hard:
            store.work += 4
            if done := frozenset([a for a in s if not masks[a] & unbound]):
                easy.append((s - done, t ^ replace.sum(done)))
            elif len(s) > 1 and store.open.isdisjoint(s):
                paired = self._paired(s, t)
                easy += paired
                if not paired:
                    left.append((s, t))
            else:
                left.append((s, t))
        return easy, left

    def _paired(self, s: Sum, t: Sum) -> list[Pair]:
        """Split a sum of rigid atoms into groups, so that only those of one group can cancel."""
        symbols = self.store.symbol
        kinds = {symbols[atom] for atom in s}
        if VARIABLE in kinds:
            return []
        if not kinds.issuperset([symbols[atom] for atom in t]):
            return [(NOTHING, t)]
        if len(kinds) == 1:
            return self._unlike(s, t) if len(s) <= MAX_COMPARED else []
        return [
            (frozenset(a for a in s if symbols[a] == k), frozenset(b for b in t if symbols[b] == k))
            for k in kinds
        ]

    def _unlike(self, s: Sum, t: Sum) -> list[Pair]:
        """Split off a summand that clashes with the others, and has one that it can become."""
        store = self.store
        for a in sorted(s):
            store.work += len(s) + len(t)
            if all(store.clash(a, other) for other in s if other != a):
                options = [store.alone[b] for b in t if not store.clash(a, b)]
                if not options:
                    return [(store.alone[a], NOTHING)]
                if len(options) == 1:
                    return [(store.alone[a], options[0]), (s - {a}, t - options[0])]
        return []

    def completions(self, match: Match, mask: int, frozen: int) -> Iterator[Unifier]:
        """Yield values for all the variables in `mask`. One that nothing fixes becomes 0."""
        store, (images, hard) = self.store, match
        sigma = {x: term for x, term in images.items() if store.symbol[x] == VARIABLE}
        ways = [sigma]
        if hard:
            replace = Replacer(store, sigma)
            sums = [replace.sum(s) ^ t for s, t in hard]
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
        if match := self.begun(pattern, subject):
            yield from self.completions(match, self.store.mask[pattern], self.store.mask[subject])


def twins(store: Store, mask: int) -> Replacer:
    """Return what makes the copy of a clause that has these variables."""
    return Replacer(store, {x: store.twin[x] for x in store.variables(mask)})


class Redexes(dict[int, int | None]):
    """Finds in an atom one that a rule rewrites. No normal form is an instance of those."""

    def __init__(self, matcher: Matcher) -> None:
        self.matcher, self.store = matcher, matcher.store
        self.patterns: dict[int, list[int]] = {}
        for left, _ in self.store.theory.rules:
            pattern = self._copy(left)
            self.patterns.setdefault(self.store.symbol[pattern], []).append(pattern)
        self.signs = self.store.defined_signs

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
