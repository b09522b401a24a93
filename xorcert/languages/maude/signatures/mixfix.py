"""Parsing mixfix terms. Every reading is followed, so an ambiguous term is never guessed at.

This is a shift-reduce parser whose stacks fork and share their tails. A fork that the next token
or the enclosing argument rules out is never made, which keeps long sums linear.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from xorcert.errors import InputError
from xorcert.languages.maude.parsing.tokens import Token
from xorcert.languages.maude.signatures.grammar import (
    A_TERM,
    END,
    MATCHING,
    SYSTEM,
    Grammar,
    Hole,
    Level,
    Rule,
    glued,
)
from xorcert.languages.maude.signatures.signature import Signature
from xorcert.languages.maude.signatures.trees import Head, Tree
from xorcert.messages import quoted

# The steps allowed before a term counts as ambiguous. One with a single reading takes about five.
STEPS_PER_TOKEN, SPARE_STEPS = 60, 50_000

_Item = tuple[Rule, int]


class _State:
    """The rules that fit what has been read of one term, each with its position."""

    def __init__(self, items: tuple[_Item, ...]) -> None:
        self.finished = [rule for rule, at in items if at == len(rule.items)]
        self.waiting = [
            (rule.items[at], rule, at + 1) for rule, at in items if at < len(rule.items)
        ]
        self.waiting += [
            (",", rule, at - 1) for rule, at in items if rule.variadic and at == len(rule.items) - 1
        ]
        self.holes = {item for item, _, _ in self.waiting if isinstance(item, Hole)}
        self.continuations: dict[str | Level, _State | None] = {}
        self.beginnings: dict[str | Level, _State | None] = {}


class _Frame(NamedTuple):
    """An unfinished term. `parent` is the one whose argument it will be, or begin."""

    state: _State
    parent: _Frame | None
    token: Token
    args: _Arguments | None


class _Arguments(NamedTuple):
    last: Tree
    before: _Arguments | None


# A frame, and perhaps a finished term that it has not yet taken.
_Stack = tuple[_Frame, tuple[Tree, Level] | None]


class Parser:
    def __init__(self, signature: Signature) -> None:
        self.signature = signature
        self.grammar = Grammar(signature)
        self._states: dict[tuple[_Item, ...], _State] = {}
        self._goals: dict[str, Rule] = {
            kind: Rule((Hole(kind), END), Level(kind))
            for kind in (*signature.kinds.values(), SYSTEM.kind, MATCHING.kind)
        }

    def system(self, tokens: Sequence[Token], near: Token, is_match: bool = False) -> list[Tree]:
        """Parse `s =? t /\\ ...`, and list the sides in order."""
        tree = self.term(tokens, near, (MATCHING if is_match else SYSTEM).kind)
        sides: list[Tree] = []
        while len(tree.args) == 3:
            sides += tree.args[:0:-1]
            tree = tree.args[0]
        return [*tree.args, *reversed(sides)]

    def term(self, tokens: Sequence[Token], near: Token, kind: str | None = None) -> Tree:
        """Parse a term of one kind, or of any. `near` is blamed if there are no tokens."""
        if not tokens:
            raise near.error("expected a term after this")
        kinds = [kind] if kind else dict.fromkeys(self.signature.kinds.values())
        goal = self._state((self._goals[each], 0) for each in kinds)
        stacks: list[_Stack] = [(_Frame(goal, None, near, None), None)] if goal else []
        steps = SPARE_STEPS + STEPS_PER_TOKEN * len(tokens)
        for token in [*glued(tokens, self.signature), tokens[-1]._replace(text=END)]:
            token.file.budget.remaining()
            leaves = self._leaves(token.text)
            stacks, steps = self._advance(stacks, token, leaves, steps)
            if not stacks:
                raise self._stuck(token, bool(leaves))
        trees = [frame.args.last for frame, _ in stacks if frame.args]
        if len(trees) > 1:
            raise _first_difference(trees[0], trees[1]).error(
                "the term can be parsed in more than one way from here; "
                "add parentheses, or a sort as in (t).Msg"
            )
        return trees[0]

    def _leaves(self, word: str) -> list[Head]:
        signature = self.signature
        found = signature.variables.get(word), signature.variable(word), signature.literal(word)
        return [head for head in found if head]

    def _advance(
        self, stacks: list[_Stack], token: Token, leaves: list[Head], steps: int
    ) -> tuple[list[_Stack], int]:
        """Return every stack that can result from reading `token`, and the steps left."""
        word = token.text
        opens = bool(leaves or self.grammar.leading(word))
        shifted: list[_Stack] = []
        while stacks:
            if (steps := steps - 1) < 0:
                raise token.error("the term is too ambiguous (add parentheses) or iterates too far")
            frame, term = stacks.pop()
            state, parent, start, args = frame
            if term:
                tree, level = term
                if after := self._continued(state, level):
                    stacks.append((_Frame(after, parent, start, _Arguments(tree, args)), None))
                if after := self._begun(state, level):
                    stacks.append((_Frame(after, frame, tree.token, _Arguments(tree, None)), None))
                continue
            for rule in state.finished:
                followers = self.grammar.followers(rule.level)
                if parent and (word in followers or (opens and A_TERM in followers)):
                    steps -= rule.times - 1
                    stacks.append((parent, (_build(rule, frame), rule.level)))
            if after := self._continued(state, word):
                shifted.append((_Frame(after, parent, start, args), None))
            if opens and state.holes:
                if after := self._begun(state, word):
                    shifted.append((_Frame(after, frame, token, None), None))
                shifted += [(frame, (Tree(head, (), token), Level(head.kind))) for head in leaves]
        return shifted, steps

    def _continued(self, state: _State, by: str | Level) -> _State | None:
        """Return the state of a term that goes on with a token, or with an argument."""
        if by not in state.continuations:
            state.continuations[by] = self._state(
                (rule, at)
                for item, rule, at in state.waiting
                if (
                    isinstance(item, Hole) and item.takes(by)
                    if isinstance(by, Level)
                    else item == by
                )
            )
        return state.continuations[by]

    def _begun(self, state: _State, by: str | Level) -> _State | None:
        """Return the state of a new term, which starts so and can become the next argument."""
        if by not in state.beginnings:
            if isinstance(by, Level):
                rules = [rule for hole, rule in self.grammar.trailing if hole.takes(by)]
            else:
                rules = self.grammar.leading(by)
            state.beginnings[by] = self._state(
                (rule, 1)
                for rule in rules
                if any(
                    h.takes(level) for level in self.grammar.outer(rule.level) for h in state.holes
                )
            )
        return state.beginnings[by]

    def _state(self, items: Iterable[_Item]) -> _State | None:
        if (key := tuple(items)) and key not in self._states:
            self._states[key] = _State(key)
        return self._states.get(key)

    def _stuck(self, token: Token, is_leaf: bool) -> InputError:
        word, module = token.text, quoted(self.signature.name)
        if word == END:
            return token.error("the text ends here, but the term or equation does not")
        if is_leaf or word in self.grammar.words or self.grammar.leading(word):
            return token.error(
                f"did not expect {quoted(word)}; check the brackets, "
                "and the operators' arities, sorts and precedence"
            )
        hint = ""
        if odd := next((char for char in word if char.isspace() or not char.isprintable()), None):
            hint = f"; to Maude, U+{ord(odd):04X} is part of a name, and no white space"
        elif word == "in":
            hint = "; 'in MODULE :' needs a space on each side of the colon"
        elif any(len(each) < len(word) and each in word for each in self._infixes()):
            hint = "; Maude needs a space on each side of an operator"
        elif any(word in pieces for pieces in self.signature.reserved) or self.signature.sealed:
            hint = "; the prelude's operators are not free, and are not read"
        return token.error(f"{quoted(word)} is not declared in {module}{hint}")

    def _infixes(self) -> list[str]:
        seconds = (rule.items[1] for _, rule in self.grammar.trailing)
        return [word for word in seconds if isinstance(word, str) and not word.isalnum()]


def _build(rule: Rule, frame: _Frame) -> Tree:
    args, link = [], frame.args
    while link:
        args.append(link.last)
        link = link.before
    if rule.head is None:
        return args[0]
    tree = Tree(rule.head, tuple(args[::-1]), frame.token)
    for _ in range(1, rule.times):
        tree = Tree(rule.head, (tree,), frame.token)
    return tree


def _first_difference(one: Tree, other: Tree) -> Token:
    pairs = [(one, other)]
    while pairs:
        left, right = pairs.pop()
        if left.head != right.head or len(left.args) != len(right.args):
            return min(left.token, right.token, key=lambda token: token.start)
        if left is not right:
            pairs += zip(left.args[::-1], right.args[::-1], strict=True)
    return one.token
